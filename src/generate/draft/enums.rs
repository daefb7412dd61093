//! Writes the members of enums, so that their values keep their types and a call looks one up.

use super::additions::{function, parameter};
use super::context::Context;
use super::values::is_simple;
use super::{Draft, in_place_of, variable};
use crate::infer::Made;
use crate::model::{Declaration, Expr, Known, ParameterKind};
use crate::resolve::Symbol;

/// Whether a stub may give a member this value.
pub(super) fn is_member_value(value: &Expr) -> bool {
    is_simple(value) && !matches!(value, Expr::List(_) | Expr::Dict(_) | Expr::Set(_))
}

impl<'p> Draft<'p> {
    /// What a name in an enum's body becomes, where that differs from any other class.
    pub(super) fn enum_part(&mut self, class: Symbol<'p>, member: Symbol<'p>) -> Option<Vec<Declaration>> {
        let context = Context::of(member);
        // Python keeps these for making the members. Checkers would hold a lookup to them.
        if matches!(member.name().as_str(), "__new__" | "__init__") {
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
                let made = self.infer.made_by(context.site, call.args.first()?);
                variable(
                    Some(self.annotation_or_blank(context.quiet(), self.infer.made_type(&made).as_ref())),
                    None,
                )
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
            self.infer
                .member(class, name)
                .found()
                .is_some_and(|it| !it.module.is_stub && it.module.name.as_str() != "enum")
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

    /// `cast(type, ...)` where the type of a value is plain to see, and otherwise `...`.
    pub(super) fn computed_value(&mut self, context: Context<'p>, value: &Expr) -> Expr {
        let made =
            Some(self.infer.made_by(context.site, value)).filter(|it| !matches!(it, Made::Function(..)));
        match made
            .and_then(|it| self.infer.made_type(&it))
            .and_then(|ty| self.annotation(context.quiet(), &ty))
        {
            Some(ty) => self.own(context, &Known::Cast.expr()).call(vec![ty, Expr::Ellipsis]),
            None => Expr::Ellipsis,
        }
    }
}
