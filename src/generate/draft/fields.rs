//! Writes the members of records, so that their constructors type-check as they run.

use super::additions::{function, parameter};
use super::context::Context;
use super::values::is_simple;
use super::{Draft, in_place_of, variable};
use crate::infer::{ClassKind, Field, Specifier};
use crate::model::{Call, Declaration, Expr, Keyword, Kind, Known, Name, ParameterKind};
use crate::resolve::Symbol;

/// The options of a field specifier that change the constructor.
const SHAPING_OPTIONS: [&str; 5] = ["init", "kw_only", "alias", "validation_alias", "frozen"];

fn keyword(name: &'static str, value: Expr) -> Keyword {
    Keyword { name: Some(Name::new_static(name)), value }
}

impl<'p> Draft<'p> {
    /// The member as a field of its record. `None` if it is no field.
    pub(super) fn field(&mut self, member: Symbol<'p>, kind: ClassKind) -> Option<Declaration> {
        let source = member.declaration.as_variable().filter(|_| kind.has_fields())?;
        let context = Context::of(member);
        if kind == ClassKind::Pydantic
            && member.name() == "model_config"
            && let Some(call) = source.value.as_ref()?.as_call()
        {
            return Some(in_place_of(
                member,
                variable(None, Some(self.call_with_plain_keywords(context, call, Vec::new())?)),
            ));
        }
        let field = self.infer.field(member, kind)?;
        let stated = self.field_type_as_stated(member, &field);
        let annotation = self.annotation_or_blank(context, stated.as_ref());
        let default = field.default.as_ref().map(|it| self.field_default(member, stated.as_ref(), it));
        let value = match &field.specifier {
            Some(specifier) => self.specified_value(member, kind, specifier, default),
            None => default,
        };
        let mut declaration = in_place_of(member, variable(Some(annotation), value));
        if let Kind::Variable(written) = &mut declaration.kind {
            written.docstring = self.docstring(source.docstring.as_ref());
        }
        Some(declaration)
    }

    fn field_type_as_stated(&self, member: Symbol<'p>, field: &Field<'p>) -> Option<Expr> {
        let Some(annotation) = field.annotation else {
            return Some(self.module.as_type(field.specifier.as_ref()?.option("type")?.clone()));
        };
        let ([ty], Some(Known::InitVar)) =
            (annotation.arguments(), self.infer.known(member.site(), annotation.head()))
        else {
            return Some(annotation.clone());
        };
        if member.namesakes().any(|it| it.function().is_some()) {
            return Some(ty.clone());
        }
        let rejects_default = field.default == Some(Expr::None)
            && self.infer.portable(member, ty).is_some_and(|it| self.infer.rejects_none(&it));
        // `__post_init__` must take all that the field does, unless that is left open.
        let hook = member.owner().and_then(|it| self.infer.member(it, "__post_init__").found());
        let taken = hook.and_then(|hook| {
            let position = hook.function()?.parameters.iter().position(|it| it.name == *member.name())?;
            self.infer.parameter_type(hook, position)
        });
        let other = if taken.is_some_and(|it| self.infer.rejects_none(&it.ty)) {
            Expr::incomplete()
        } else {
            Expr::None
        };
        Some(if rejects_default {
            annotation.head().clone().of(vec![Expr::Union(vec![ty.clone(), other])])
        } else {
            annotation.clone()
        })
    }

    fn field_default(&mut self, member: Symbol<'p>, stated: Option<&Expr>, value: &Expr) -> Expr {
        let ty = stated.and_then(|it| self.infer.portable(member, it));
        let is_disputed = is_simple(value) && ty.is_some_and(|ty| !self.infer.may_accept(member, &ty, value));
        if is_disputed || matches!(value, Expr::List(_) | Expr::Dict(_) | Expr::Set(_)) {
            Expr::Ellipsis
        } else {
            self.shown_value(Context::of(member), value)
        }
    }

    /// A specifier stays only where it does more than give a default, or where it is what makes the field.
    fn specified_value(
        &mut self,
        member: Symbol<'p>,
        kind: ClassKind,
        specifier: &Specifier,
        default: Option<Expr>,
    ) -> Option<Expr> {
        let context = Context::of(member);
        // Its signature may set options, and its other arguments may pick the overload that does.
        if specifier.known.is_none() {
            return self.call_with_all_arguments(context, &specifier.call);
        }
        let is_shaping =
            |it: &&Keyword| it.name.as_deref().is_some_and(|name| SHAPING_OPTIONS.contains(&name));
        let shaping: Vec<_> = specifier.call.keywords.iter().filter(is_shaping).cloned().collect();
        let mut keywords = self.plain_keywords(context, &shaping);
        keywords.extend(
            specifier
                .option("converter")
                .filter(|it| **it != Expr::None)
                .map(|it| keyword("converter", self.converter(member, it))),
        );
        let makes_field = kind == ClassKind::Attrs
            && (specifier.known != Some(Known::AttrsField)
                || !self.infer.collects_annotations(member.owner()?));
        if keywords.is_empty() && !makes_field {
            return default;
        }
        match default.filter(|_| specifier.option("init") != Some(&Expr::Bool(false))) {
            Some(Expr::Ellipsis) => keywords.insert(0, keyword("default", self.any_value(context))),
            Some(default) => keywords.insert(0, keyword("default", default)),
            None => {}
        }
        Some(Expr::Call(Box::new(Call {
            callee: self.dotted_name(context, &specifier.call.callee)?,
            args: Vec::new(),
            keywords,
        })))
    }

    /// Checkers read the parameter of a function or class that is named, and refuse any other converter.
    fn converter(&mut self, member: Symbol<'p>, given: &Expr) -> Expr {
        let context = Context::of(member);
        let is_named = self.infer.definition(context.site, given).symbol().is_some_and(|it| {
            it.class().is_some()
                || (it.function().is_some() && it.is_top_level() && !self.infer.role(it).is_transformed)
        });
        is_named.then(|| self.dotted_name(context.quiet(), given)).flatten().unwrap_or_else(|| {
            let any = self.global(&Expr::incomplete());
            let value = parameter("value", ParameterKind::PositionalOnly, Some(any.clone()));
            let helper = function("", vec![value], Some(any), Vec::new());
            self.helper(member, "convert", |_| helper.kind.clone())
        })
    }

    /// Keeps a record's other variables from being taken for fields.
    pub(super) fn beside_fields(
        &mut self,
        member: Symbol<'p>,
        kind: ClassKind,
        mut declaration: Declaration,
    ) -> Option<Declaration> {
        let is_annotated = member.declaration.as_variable().is_some_and(|it| it.annotation.is_some());
        match &mut declaration.kind {
            Kind::Variable(_) if kind == ClassKind::NamedTuple => return None,
            // It gives an inherited attribute another value, and neither a field nor a `ClassVar` would say that.
            Kind::Variable(_)
                if kind.has_fields()
                    && !is_annotated
                    && !self.infer.overridden(member).is_empty()
                    && !self.infer.overrides_class_variable(member) =>
            {
                return None;
            }
            Kind::Variable(written)
                if kind.has_fields()
                    && !is_annotated
                    && written.value.is_none()
                    && !self.infer.overrides_class_variable(member) =>
            {
                written.annotation = Some(
                    self.own(Context::of(member), &Known::ClassVar.expr()).of(written
                        .annotation
                        .take()
                        .into_iter()
                        .collect()),
                );
            }
            _ => {}
        }
        Some(declaration)
    }

    /// Keeps an attribute that a method assigns out of the record's constructor.
    pub(super) fn attribute_beside_fields(
        &mut self,
        attribute: Symbol<'p>,
        kind: ClassKind,
        mut declaration: Declaration,
    ) -> Vec<Declaration> {
        let Kind::Variable(written) = &mut declaration.kind else { return vec![declaration] };
        match (kind, &written.annotation) {
            (ClassKind::Dataclass, _) => {
                let callee = self.own(Context::of(attribute), &Known::DataclassField.expr());
                written.value = Some(Expr::Call(Box::new(Call {
                    callee,
                    args: Vec::new(),
                    keywords: vec![keyword("init", Expr::Bool(false))],
                })));
            }
            (ClassKind::Attrs, _)
                if attribute.owner().is_some_and(|it| !self.infer.collects_annotations(it)) => {}
            (_, Some(ty)) if kind.has_fields() => return self.attribute_as_property(attribute, ty),
            _ => {}
        }
        vec![declaration]
    }
}
