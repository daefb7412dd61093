//! Writes the members of records, so that their constructors type-check as they run.

use super::context::Context;
use super::values::is_simple;
use super::{Draft, in_place_of, variable};
use crate::infer::{Assigned, ClassKind, FieldSpecifier};
use crate::model::{Call, Declaration, Expr, Keyword, Kind, Name};
use crate::resolve::Symbol;

/// The options of a field specifier that change the constructor.
const SHAPING_OPTIONS: [&str; 6] = ["init", "kw_only", "alias", "validation_alias", "converter", "frozen"];

fn keyword(name: &'static str, value: Expr) -> Keyword {
    Keyword { name: Some(Name::new_static(name)), value }
}

impl<'p> Draft<'p> {
    /// The member as a field of its record. `None` if it is no field.
    pub(super) fn field(&mut self, member: Symbol<'p>, kind: ClassKind) -> Option<Declaration> {
        let source = member.declaration.as_variable().filter(|_| kind.has_fields())?;
        let context = Context::of(member);
        let specifier =
            source.value.as_ref().and_then(|value| self.infer.field_specifier(context.site, kind, value));
        if kind == ClassKind::Pydantic
            && member.name() == "model_config"
            && let Some(call) = source.value.as_ref()?.as_call()
        {
            return Some(in_place_of(
                member,
                variable(None, Some(self.call_with_plain_keywords(context, call, Vec::new())?)),
            ));
        }
        let is_class_variable = source
            .annotation
            .as_ref()
            .is_some_and(|it| self.infer.typing_name(context.site, it.head()) == Some("ClassVar"));
        let is_declared = source.annotation.is_some() || (kind == ClassKind::Attrs && specifier.is_some());
        if !is_declared
            || is_class_variable
            || self.infer.assigned(member) != Assigned::Value
            || (kind == ClassKind::Pydantic && member.name().starts_with('_'))
        {
            return None;
        }
        let stated = source
            .annotation
            .clone()
            .or_else(|| Some(self.module.as_type(specifier.as_ref()?.call.keyword("type")?.clone())));
        let annotation = self.annotation_or_blank(context, stated.as_ref());
        let value = match (&specifier, &source.value) {
            (Some(specifier), _) => self.specified_value(member, kind, specifier),
            (None, Some(value)) => Some(self.field_default(member, value)),
            (None, None) => None,
        };
        let mut declaration = in_place_of(member, variable(Some(annotation), value));
        if let Kind::Variable(written) = &mut declaration.kind {
            written.docstring = self.docstring(source.docstring.as_ref());
        }
        Some(declaration)
    }

    fn field_default(&mut self, member: Symbol<'p>, value: &Expr) -> Expr {
        let ty = member
            .declaration
            .as_variable()
            .and_then(|it| self.infer.portable(member, it.annotation.as_ref()?));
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
        specifier: &FieldSpecifier<'_>,
    ) -> Option<Expr> {
        let context = Context::of(member);
        let has_default_method = || {
            let mut decorators = context
                .site
                .scope()
                .declarations()
                .iter()
                .filter_map(Declaration::as_function)
                .flat_map(|it| &it.decorators);
            decorators.any(|it| matches!(it, Expr::Attribute(owner, name) if name == "default" && owner.is_name(member.name())))
        };
        let default = match specifier.default {
            Some(value) => Some(self.field_default(member, value)),
            None => (specifier.factory.is_some() || (kind == ClassKind::Attrs && has_default_method()))
                .then_some(Expr::Ellipsis),
        };
        let shaping: Vec<_> = specifier
            .call
            .keywords
            .iter()
            .filter(|it| it.name.as_deref().is_some_and(|name| SHAPING_OPTIONS.contains(&name)))
            .cloned()
            .collect();
        let mut keywords = self.plain_keywords(context, &shaping);
        let makes_field = kind == ClassKind::Attrs
            && (specifier.call.callee.last_name() != Some("field") || !self.collects_annotations(member));
        // A specifier of the project's own may set `init` or `kw_only` in its signature.
        if keywords.is_empty()
            && !makes_field
            && self.infer.outside_path(context.site, &specifier.call.callee).is_some()
        {
            return default;
        }
        let is_initialised =
            !keywords.iter().any(|it| it.name.as_deref() == Some("init") && it.value == Expr::Bool(false));
        match default.filter(|_| is_initialised) {
            // As an argument, `...` would be checked against the field's type.
            Some(Expr::Ellipsis) => keywords
                .insert(0, keyword("default", self.own(context, &Expr::reference("_typeshed", "sentinel")))),
            Some(default) => keywords.insert(0, keyword("default", default)),
            None => {}
        }
        Some(Expr::Call(Box::new(Call {
            callee: self.dotted_name(context, &specifier.call.callee)?,
            args: Vec::new(),
            keywords,
        })))
    }

    /// Whether attrs takes a bare annotation in this member's class for a field.
    fn collects_annotations(&self, member: Symbol<'p>) -> bool {
        let Some((symbol, class)) = member.owner().and_then(|it| Some((it, it.class()?))) else {
            return false;
        };
        let is_unannotated_field = |it: &Declaration| {
            it.as_variable().is_some_and(|it| {
                it.annotation.is_none()
                    && it.value.as_ref().is_some_and(|it| {
                        self.infer.field_specifier(member.site(), ClassKind::Attrs, it).is_some()
                    })
            })
        };
        let collects =
            |decorator: &Expr| match decorator.as_call().and_then(|call| call.keyword("auto_attribs")) {
                Some(setting) => *setting == Expr::Bool(true),
                None => self.infer.outside_path(symbol.site(), decorator.callee()).is_some_and(|path| {
                    matches!(path[..], [_, "define" | "frozen" | "mutable" | "dataclass"])
                }),
            };
        class.decorators.iter().any(collects)
            && !class.scope.declarations().iter().take(256).any(is_unannotated_field)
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
                    self.own(Context::of(member), &Expr::typing("ClassVar")).of(written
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
                let callee = self.own(Context::of(attribute), &Expr::reference("dataclasses", "field"));
                written.value = Some(Expr::Call(Box::new(Call {
                    callee,
                    args: Vec::new(),
                    keywords: vec![keyword("init", Expr::Bool(false))],
                })));
            }
            (ClassKind::Attrs, _) if !self.collects_annotations(attribute) => {}
            (_, Some(ty)) if kind.has_fields() => return self.attribute_as_property(attribute, ty),
            _ => {}
        }
        vec![declaration]
    }
}
