//! Writes properties: from decorators, from `property(...)` calls, and with the accessors that they inherit.

use super::context::Context;
use super::{Draft, in_place_of, variable};
use crate::infer::{Decorator, Receiver};
use crate::model::{Call, Declaration, Expr, Function, Kind, Known, Name, Parameter, ParameterKind};
use crate::resolve::Symbol;

/// How many classes a property is followed up through.
const MAX_INHERITED: usize = 16;

/// The getter, setter and deleter.
type Accessors<'p> = [Option<Symbol<'p>>; 3];

impl<'p> Draft<'p> {
    /// What the `def`s of one property become.
    pub(super) fn property(&mut self, definitions: &[Symbol<'p>]) -> Vec<Declaration> {
        let Some(&first) = definitions.first() else { return Vec::new() };
        let context = Context::of(first);
        let accessors = self.accessors(definitions, MAX_INHERITED);
        let Some(getter) = accessors[0] else {
            let ty = accessors[1].and_then(|setter| self.infer.parameter_type(setter, 1));
            let annotation =
                self.inferred(context, ty).unwrap_or_else(|| self.own(context, &Expr::incomplete()));
            return vec![in_place_of(first, variable(Some(annotation), None))];
        };
        let is_descriptor =
            self.infer.decorations(getter).iter().any(|it| it.effect == Decorator::Descriptor);
        let role = self.infer.role(getter);
        if accessors[1].is_none() && (is_descriptor || role.receiver != Receiver::Instance) {
            let returns = self
                .signature(context, getter)
                .returns
                .unwrap_or_else(|| self.own(context, &Expr::incomplete()));
            return vec![in_place_of(first, variable(Some(returns), None))];
        }
        let write = |(slot, accessor): (usize, Option<Symbol<'p>>)| {
            Some(if definitions.contains(&accessor?) {
                Declaration { guard: first.declaration.guard.clone(), ..self.function(accessor?) }
            } else {
                self.accessor(first, slot, accessor)
            })
        };
        accessors.into_iter().enumerate().filter_map(write).collect()
    }

    /// `@Base.name.setter` copies the base's property, so the other accessors are the base's.
    fn accessors(&self, definitions: &[Symbol<'p>], depth: usize) -> Accessors<'p> {
        let mut accessors: Accessors<'p> = [None; 3];
        for &definition in definitions {
            for decoration in self.infer.decorations(definition) {
                let slot = match decoration.effect {
                    Decorator::Getter => 0,
                    Decorator::Setter => 1,
                    Decorator::Deleter => 2,
                    effect if effect.is_property() => {
                        accessors = [Some(definition), None, None];
                        continue;
                    }
                    _ => continue,
                };
                if let Expr::Attribute(copied, _) = decoration.written
                    && matches!(**copied, Expr::Attribute(..))
                    && depth > 0
                {
                    let base = self
                        .infer
                        .target(definition.site(), copied)
                        .symbol()
                        .filter(|it| it.owner() != definition.owner());
                    accessors = base.map_or(accessors, |base| {
                        self.accessors(&base.namesakes().collect::<Vec<_>>(), depth - 1)
                    });
                }
                accessors[slot] = Some(definition);
            }
        }
        accessors
    }

    /// An accessor of `property` that takes its types from a function defined elsewhere, if that is known.
    pub(super) fn accessor(
        &mut self,
        property: Symbol<'p>,
        slot: usize,
        source: Option<Symbol<'p>>,
    ) -> Declaration {
        let context = Context::of(property);
        let signature = source.map(|source| self.signature(context, source)).unwrap_or_default();
        let mut parameters = vec![Parameter::new(Name::new_static("self"), ParameterKind::Ordinary)];
        if slot == 1 {
            let value = signature.parameters.get(1).filter(|it| it.kind.is_positional() && it.name != "self");
            parameters.push(Parameter {
                annotation: value.and_then(|it| it.annotation.clone()),
                ..Parameter::new(
                    value.map_or(Name::new_static("value"), |it| it.name.clone()),
                    ParameterKind::Ordinary,
                )
            });
        }
        let decorator = match slot {
            0 => self.own(context, &Known::Property.expr()),
            _ => Expr::Name(property.name().clone()).attribute(if slot == 1 { "setter" } else { "deleter" }),
        };
        let returns = if slot == 0 { signature.returns } else { Some(Expr::None) };
        let function = Function {
            decorators: vec![decorator],
            parameters,
            returns,
            docstring: signature.docstring,
            ..Function::default()
        };
        Declaration {
            type_ignore: property.declaration.type_ignore.clone().filter(|_| slot == 0),
            ..in_place_of(property, Kind::Function(Box::new(function)))
        }
    }

    /// `name = property(getter, setter, deleter)`.
    pub(super) fn property_call(&mut self, symbol: Symbol<'p>, call: &'p Call) -> Vec<Declaration> {
        let mut declarations = Vec::new();
        for (slot, keyword) in ["fget", "fset", "fdel"].into_iter().enumerate() {
            let given = call.argument(slot, keyword).filter(|it| **it != Expr::None);
            if slot == 0 || given.is_some() {
                let source = given.and_then(|it| self.function_named(symbol, it));
                declarations.push(self.accessor(symbol, slot, source));
            }
        }
        declarations
    }

    /// A read-only or writable property that stands for an attribute.
    pub(super) fn attribute_as_property(&mut self, attribute: Symbol<'p>, ty: &Expr) -> Vec<Declaration> {
        let mut accessors = vec![self.accessor(attribute, 0, None), self.accessor(attribute, 1, None)];
        for accessor in &mut accessors {
            if let Kind::Function(function) = &mut accessor.kind {
                *function
                    .parameters
                    .get_mut(1)
                    .map_or(&mut function.returns, |value| &mut value.annotation) = Some(ty.clone());
            }
        }
        accessors
    }
}
