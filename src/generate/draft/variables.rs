//! Writes variables, and the functions that an assignment stands for.

use super::context::Context;
use super::enums::is_member_value;
use super::{Draft, in_place_of, variable};
use crate::infer::{Assigned, ClassKind, Decorator, Receiver, Typed};
use crate::model::{
    Call, Declaration, Expr, Function, Kind, Known, Name, Parameter, ParameterKind, Variable,
};
use crate::resolve::{Symbol, Target};

/// How many `b = a` steps are followed to a function.
const MAX_RENAMINGS: usize = 8;

impl<'p> Draft<'p> {
    pub(super) fn variable(&mut self, symbol: Symbol<'p>, source: &'p Variable) -> Vec<Declaration> {
        let mut declarations = match (self.infer.assigned(symbol), &source.value) {
            (Assigned::Value, Some(value))
                if source.annotation.is_none()
                    && let Some(callables) = self.assigned_callable(symbol, value) =>
            {
                callables
            }
            (Assigned::Value, _) | (_, None) => vec![self.plain_variable(symbol)],
            (Assigned::ClassCall, Some(value)) => {
                let class = self.type_assignment(symbol, Assigned::ClassCall, value);
                vec![class.unwrap_or_else(|| {
                    in_place_of(
                        symbol,
                        variable(Some(self.own(Context::of(symbol), &Expr::incomplete())), None),
                    )
                })]
            }
            (assigned, Some(value)) => vec![
                self.type_assignment(symbol, assigned, value).unwrap_or_else(|| self.plain_variable(symbol)),
            ],
        };
        if let [Declaration { kind: Kind::Variable(written), .. }] = &mut declarations[..] {
            written.docstring = self.docstring(source.docstring.as_ref());
        }
        declarations
    }

    /// `name: type`, with a value only where that means something to a checker.
    pub(super) fn plain_variable(&mut self, symbol: Symbol<'p>) -> Declaration {
        let context = Context::of(symbol);
        let assignments = self.infer.assignments(symbol);
        let annotated =
            assignments.iter().find_map(|it| Some((*it, it.declaration.as_variable()?.annotation.as_ref()?)));
        let value = symbol.declaration.as_variable().and_then(|it| it.value.as_ref());
        let qualifier = annotated.filter(|(_, it)| {
            matches!(self.infer.known(context.site, it), Some(Known::Final | Known::ClassVar))
        });
        let kind = match (annotated, qualifier, value) {
            (_, Some((_, qualifier)), Some(value))
                if self.infer.known(context.site, qualifier) == Some(Known::Final)
                    && (is_member_value(value)
                        || self
                            .infer
                            .portable_constant(context.site, value)
                            .is_some_and(|it| it.is_dotted_name())) =>
            {
                variable(self.annotation(context, qualifier), Some(self.shown_value(context, value)))
            }
            (Some((holder, annotation)), None, _) => {
                let has_default = symbol
                    .declaration
                    .as_variable()
                    .is_some_and(|it| it.annotation.is_some() && it.method.is_none());
                // A protocol's variable without a value is one that its subclasses must give.
                let may_be_field = |qualifier| match symbol.owner().map(|it| self.infer.class_kind(it)) {
                    Some(ClassKind::Protocol) => true,
                    kind => kind == Some(ClassKind::Unknown) && qualifier != Some(Known::ClassVar),
                };
                let value = value
                    .filter(|_| {
                        has_default && may_be_field(self.infer.known(context.site, annotation.head()))
                    })
                    .map(|_| Expr::Ellipsis);
                variable(Some(self.annotation_or_blank(Context::of(holder), Some(annotation))), value)
            }
            _ => {
                let ty = self.inferred_variable(symbol);
                let is_class_level = symbol.declaration.as_variable().is_some_and(|it| it.method.is_none());
                let class_variable = Known::ClassVar.expr();
                let qualifier = qualifier.or((is_class_level && self.infer.overrides_class_variable(symbol))
                    .then_some((symbol, &class_variable)));
                variable(
                    Some(if let Some(qualifier) = qualifier.and_then(|it| self.annotation(context, it.1)) {
                        qualifier.of(vec![ty])
                    } else {
                        ty
                    }),
                    None,
                )
            }
        };
        let type_ignore =
            symbol.declaration.type_ignore.clone().or_else(|| annotated?.0.declaration.type_ignore.clone());
        Declaration { type_ignore, ..in_place_of(symbol, kind) }
    }

    pub(super) fn inferred_variable(&mut self, symbol: Symbol<'p>) -> Expr {
        let context = Context::of(symbol);
        self.check_variable_docs(symbol);
        let typed = self.infer.variable_type(symbol);
        self.inferred(context, typed).unwrap_or_else(|| self.own(context, &Expr::incomplete()))
    }

    /// The function that a name means in the value of `symbol`. In a class body that may be a method.
    pub(super) fn function_named(&self, mut symbol: Symbol<'p>, mut name: &'p Expr) -> Option<Symbol<'p>> {
        for _ in 0..MAX_RENAMINGS {
            let site = symbol.site();
            let member = match name {
                Expr::Name(name) if site.class.is_some() && name != symbol.name() => {
                    self.infer.principal(site.scope(), name).map(|it| site.symbol(it))
                }
                _ => None,
            };
            symbol = member
                .filter(|it| it.declaration.as_import().is_none())
                .or_else(|| self.infer.target(site, name).symbol())?;
            match &symbol.declaration.kind {
                Kind::Variable(alias) if alias.annotation.is_none() => {
                    name = alias.value.as_ref().filter(|it| it.is_dotted_name())?
                }
                _ => return symbol.function().map(|_| symbol),
            }
        }
        None
    }

    /// What an assignment becomes when its value is a function, a method, a property or a module.
    fn assigned_callable(&mut self, symbol: Symbol<'p>, value: &'p Expr) -> Option<Vec<Declaration>> {
        let context = Context::of(symbol);
        let in_class = symbol.owner().is_some();
        if let Some(call) = value.as_call().filter(|_| in_class) {
            return match (self.infer.decorator(context.site, &call.callee), &call.args[..]) {
                (Decorator::Property, _) => Some(self.property_call(symbol, call)),
                (Decorator::Class, [made])
                    if self.infer.known(context.site, made) == Some(Known::GenericAlias) =>
                {
                    Some(vec![self.subscript_hook(symbol)])
                }
                (effect @ (Decorator::Static | Decorator::Class), [wrapped]) => {
                    let source = self.function_named(symbol, wrapped)?;
                    self.copy_of(
                        symbol,
                        source,
                        Some(if effect == Decorator::Class {
                            Known::ClassMethod
                        } else {
                            Known::StaticMethod
                        }),
                        false,
                    )
                }
                _ => self.decorated_copy(symbol, call),
            };
        }
        if let Some(call) = value.as_call() {
            return self.decorated_copy(symbol, call);
        }
        if !value.is_dotted_name() || self.infer.assignments(symbol).len() > 1 {
            return None;
        }
        let alias = |draft: &mut Self| {
            Some(vec![in_place_of(symbol, variable(None, Some(draft.dotted_name(context.quiet(), value)?)))])
        };
        let Some(source) = self.function_named(symbol, value) else {
            if let Expr::Attribute(owner, name) = value
                && !in_class
                && let Some(method) = self.infer.method_of_value(context.site, owner, name)
            {
                return self.copy_of(symbol, method, None, true);
            }
            return matches!(self.infer.target(context.site, value), Target::Module(_) if !in_class)
                .then(|| alias(self))?;
        };
        let role = self.infer.role(source);
        if source.owner().is_some() && !in_class {
            return if role.is_property {
                None
            } else {
                self.copy_of(symbol, source, None, role.receiver == Receiver::Class)
            };
        }
        if role.is_property {
            let setter = source.namesakes().find(|it| {
                self.infer.role(*it).is_accessor && it.function().is_some_and(|it| it.parameters.len() == 2)
            });
            return Some(
                [Some(source), setter]
                    .into_iter()
                    .enumerate()
                    .filter_map(|(slot, it)| Some(self.accessor(symbol, slot, Some(it?))))
                    .collect(),
            );
        }
        let is_sibling = source.owner() == symbol.owner() && source.module == self.module;
        match value {
            // A function of a compiled module does not become a method.
            _ if in_class && source.owner().is_none() && source.module.is_stub => None,
            Expr::Name(name)
                if in_class
                    && is_sibling
                    && name == source.name()
                    && self.is_public(name)
                    && !matches!(name.as_str(), "__str__" | "__repr__")
                    && self.infer.overridden(symbol).is_empty() =>
            {
                Some(vec![in_place_of(symbol, variable(None, Some(value.clone())))])
            }
            _ if in_class
                || (is_sibling && !self.exported.contains(source.name()) && !role.is_transformed) =>
            {
                self.copy_of(symbol, source, None, false)
            }
            _ => alias(self),
        }
    }

    /// `name = decorator(function)`, where the decorator keeps the function's parameters.
    fn decorated_copy(&mut self, symbol: Symbol<'p>, call: &'p Call) -> Option<Vec<Declaration>> {
        let ([function], []) = (&call.args[..], &call.keywords[..]) else { return None };
        let source = self
            .function_named(symbol, function)
            .filter(|it| it.owner() == symbol.owner() || it.is_top_level())?;
        let decorator = self
            .infer
            .definition(symbol.site(), &call.callee)
            .symbol()
            .filter(|it| it.module.is_in_project())?;
        let (takes, gives) =
            decorator.function().and_then(|it| Some((&it.parameters.first()?.annotation, &it.returns)))?;
        let inputs = |ty: &'p Option<Expr>| {
            let ty = ty
                .as_ref()
                .filter(|it| self.infer.known(decorator.site(), it.head()) == Some(Known::Callable))?;
            ty.arguments().first().filter(|it| it.is_dotted_name())
        };
        let shares_inputs = inputs(takes).is_some() && inputs(takes) == inputs(gives);
        if self.infer.assignments(symbol).len() > 1 || symbol.declaration.as_variable()?.values().count() > 1
        {
            return None;
        }
        if self.infer.keeps_calls(symbol.site(), &call.callee, source) {
            return self.copy_of(symbol, source, None, false);
        }
        let made = self
            .infer
            .variable_type(symbol)
            .filter(|_| shares_inputs && self.infer.signatures(source).len() == 1)?;
        let returns = made.ty.arguments().last().cloned().map(|ty| Typed { ty, ..made });
        let mut copies = self.copy_of(symbol, source, None, false)?;
        if let Kind::Function(copy) = &mut copies.first_mut()?.kind {
            (copy.is_async, copy.returns) = (false, self.inferred(Context::of(symbol), returns));
        }
        Some(copies)
    }

    /// `__class_getitem__ = classmethod(GenericAlias)`.
    fn subscript_hook(&mut self, symbol: Symbol<'p>) -> Declaration {
        let context = Context::of(symbol);
        let parameter = |name| Parameter::new(Name::new_static(name), ParameterKind::PositionalOnly);
        let item = Parameter { annotation: Some(self.own(context, &Known::Any.expr())), ..parameter("item") };
        let function = Function {
            parameters: vec![parameter("cls"), item],
            returns: Some(self.own(context, &Known::GenericAlias.expr())),
            ..Function::default()
        };
        in_place_of(symbol, Kind::Function(Box::new(function)))
    }

    /// Writes `source`'s signatures under the name of `symbol`.
    fn copy_of(
        &mut self,
        symbol: Symbol<'p>,
        source: Symbol<'p>,
        wrapper: Option<Known>,
        is_bound: bool,
    ) -> Option<Vec<Declaration>> {
        let context = Context::of(symbol);
        let mut signatures = self.infer.signatures(source);
        signatures.retain(|it| it.declaration.guard == source.declaration.guard);
        let role = self.infer.role(source);
        if signatures.is_empty() || role.is_transformed || role.is_property {
            return None;
        }
        let mut decorators: Vec<Known> =
            (signatures.len() > 1).then_some(Known::Overload).into_iter().collect();
        match (wrapper, role.receiver) {
            (Some(wrapper), _) => decorators.push(wrapper),
            _ if symbol.owner().is_none() || source.owner().is_none() || symbol.name() == "__new__" => {}
            (None, Receiver::Class) => decorators.push(Known::ClassMethod),
            (None, Receiver::None) => decorators.push(Known::StaticMethod),
            (None, Receiver::Instance) => {}
        }
        let takes_receiver = symbol.owner().is_some() && !decorators.contains(&Known::StaticMethod);
        let copy = |signature: Symbol<'p>| {
            let mut function = self.signature(context, signature);
            function.decorators = decorators.iter().map(|it| self.own(context, &it.expr())).collect();
            match function.parameters.first_mut() {
                Some(first) if is_bound && first.kind.is_positional() => drop(function.parameters.remove(0)),
                Some(first) if takes_receiver && first.kind.is_positional() => first.annotation = None,
                None if takes_receiver => return None,
                _ => {}
            }
            Some(in_place_of(symbol, Kind::Function(Box::new(function))))
        };
        signatures.into_iter().map(copy).collect()
    }

    /// An import in a class body makes a member of what it imports.
    pub(super) fn imported_member(&mut self, symbol: Symbol<'p>) -> Vec<Declaration> {
        let target =
            symbol.declaration.as_import().and_then(|import| self.infer.import_target(import).symbol());
        let copied = target
            .filter(|it| it.function().is_some() && it.module.is_in_project())
            .and_then(|source| self.copy_of(symbol, source, None, false));
        copied.unwrap_or_else(|| {
            vec![in_place_of(
                symbol,
                variable(Some(self.own(Context::of(symbol), &Expr::incomplete())), None),
            )]
        })
    }
}
