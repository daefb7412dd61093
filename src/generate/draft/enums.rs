//! Writes the members of enums, so that their values keep their types and a call looks one up.

use super::additions::{function, parameter};
use super::context::Context;
use super::values::is_simple;
use super::{Draft, in_place_of, variable};

use crate::model::{Declaration, Expr, Known, Node, ParameterKind};
use crate::resolve::Symbol;

/// Whether a stub may give a member this value.
pub(super) fn is_member_value(value: &Expr) -> bool {
    is_simple(value) && !matches!(value, Expr::List(_) | Expr::Dict(_) | Expr::Set(_))
}

/// Whether it is an annotated `__new__` that can be called with a member's value alone, as a lookup is.
fn takes_the_value(member: Symbol<'_>) -> bool {
    let Some(function) = member.function().filter(|_| member.name() == "__new__") else { return false };
    let ([_, value, rest @ ..], Some(body)) = (&function.parameters[..], function.body.as_deref()) else {
        return false;
    };
    let mut values = body.stores.iter().filter(|it| body.flow.text(it.name) == "_value_").peekable();
    value.annotation.is_some()
        && value.kind.is_positional()
        && rest.iter().all(|it| it.default.is_some() || it.kind.is_variadic())
        && values.peek().is_some()
        && values.all(|it| body.flow.node(it.value) == Node::Parameter(1))
}

impl<'p> Draft<'p> {
    /// What a name in an enum's body becomes, where that differs from any other class.
    pub(super) fn enum_part(&mut self, class: Symbol<'p>, member: Symbol<'p>) -> Option<Vec<Declaration>> {
        let context = Context::of(member);
        // Python keeps these for making the members. Checkers would hold a lookup to them.
        if matches!(member.name().as_str(), "__new__" | "__init__") {
            if takes_the_value(member) {
                return None;
            }
            let open = [("self", ParameterKind::Ordinary), ("args", ParameterKind::Args)]
                .map(|(name, kind)| parameter(name, kind, None));
            let is_for_subclasses = member.name() == "__init__" && !self.infer.has_enum_members(class);
            return Some(
                is_for_subclasses
                    .then(|| function("__init__", open.to_vec(), Some(Expr::None), Vec::new()))
                    .into_iter()
                    .collect(),
            );
        }
        let source = member.declaration.as_variable()?;
        let value = source.value.as_ref()?;
        let written = match value
            .as_call()
            .filter(|it| self.infer.known(context.site, &it.callee) == Some(Known::EnumNonMember))
        {
            Some(call) => {
                let ty = self.infer.type_of_value(context.site, call.args.first()?);
                variable(Some(self.annotation_or_blank(context.quiet(), ty.as_ref())), None)
            }
            None if self.infer.is_enum_member(member) => {
                variable(None, Some(self.member_value(class, member, value)))
            }
            None => return None,
        };
        let mut declaration = in_place_of(member, written);
        if let crate::model::Kind::Variable(written) = &mut declaration.kind {
            written.docstring = self.docstring(source.docstring.as_ref());
        }
        Some(vec![declaration])
    }

    fn member_value(&mut self, class: Symbol<'p>, member: Symbol<'p>, value: &Expr) -> Expr {
        let (context, site) = (Context::of(member), member.site());
        let is_own = |name| {
            self.infer.member(class, name).found().is_some_and(|it| {
                !it.module.is_stub && !self.infer.project.is_standard(it.module.name.as_str())
            })
        };
        let mro = self.infer.mro(class);
        // These say what their values are.
        let is_typed =
            [Known::Int, Known::Str, Known::Flag].into_iter().any(|it| mro.has(it)) || is_own("_value_");
        match value {
            Expr::Name(other)
                if other != member.name()
                    && site.scope().named(other).any(|it| self.infer.is_enum_member(site.symbol(it))) =>
            {
                value.clone()
            }
            // Its own constructor makes the value out of what is written.
            _ if is_own("__new__") || is_own("_value_") => Expr::Ellipsis,
            _ if is_member_value(value) => value.clone(),
            _ if is_typed => Expr::Ellipsis,
            Expr::Call(call) if self.infer.known(site, &call.callee) == Some(Known::EnumAuto) => {
                match is_own("_generate_next_value_") {
                    true => Expr::Ellipsis,
                    false => self
                        .dotted_name(context, &call.callee)
                        .map_or(Expr::Ellipsis, |it| it.call(Vec::new())),
                }
            }
            _ => self.computed_value(context, value),
        }
    }

    /// `cast(type, ...)` where the type of a value can be told, and otherwise `...`.
    pub(super) fn computed_value(&mut self, context: Context<'p>, value: &Expr) -> Expr {
        // In the class's body, another member's name stands for its value.
        let is_member = |it: &Expr| matches!(it, Expr::Name(name) if context.hides(name));
        let ty = (!value.any(&mut |it| is_member(it)))
            .then(|| self.infer.type_of_value(context.site, value))
            .flatten();
        let ty = ty.filter(|it| !matches!(it.head().known(), Some(Known::Callable | Known::Object)));
        match ty.and_then(|ty| self.annotation(context.quiet(), &ty)) {
            Some(ty) => self.own(context, &Known::Cast.expr()).call(vec![ty, Expr::Ellipsis]),
            None => Expr::Ellipsis,
        }
    }
}
