//! The type that a parameter takes from the functions that it is handed to.

use super::Inference;
use super::calls::{parameter_for, replace_self};
use super::relations::{Fit, is_any, literal_class};
use super::values::{Frame, self_type};
use crate::model::{Expr, Handoff, ParameterUse};
use crate::resolve::Symbol;

/// Which of the functions that a parameter is handed to have a say in its type.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Callees {
    All,
    /// The project's. The standard library tends to take more than its callers mean to.
    Own,
    /// The project's that every call reaches.
    OwnAndCertain,
}

impl<'p> Inference<'p> {
    pub(super) fn handed_type(
        &self,
        symbol: Symbol<'p>,
        usage: &'p ParameterUse,
        callees: Callees,
    ) -> Option<Expr> {
        if (usage.is_rebound && callees != Callees::OwnAndCertain) || !usage.tested_for.is_empty() {
            return None;
        }
        let default = symbol
            .function()?
            .parameter(&usage.name)?
            .default
            .as_ref()
            .and_then(literal_class)
            .filter(|it| *it != Expr::None);
        let taken: Vec<_> = usage
            .handed_to
            .iter()
            .map(|it| (it, self.type_taken(symbol, it, callees, default.as_ref())))
            .collect();
        // A path that leads to a callee of unknown type may take anything, so then only what every call reaches counts.
        let is_each_path_known = callees != Callees::OwnAndCertain
            && taken.iter().all(|(handoff, ty)| ty.is_some() || !handoff.is_conditional);
        // Two callees that disagree must be on different paths, so either type may be passed.
        self.join(
            taken
                .into_iter()
                .filter(|(handoff, _)| is_each_path_known || !handoff.is_conditional || default.is_some())
                .filter_map(|(_, ty)| ty),
        )
    }

    /// What one callee takes. Of overloads that differ, those count that take the parameter's default.
    fn type_taken(
        &self,
        symbol: Symbol<'p>,
        handoff: &Handoff,
        callees: Callees,
        default: Option<&Expr>,
    ) -> Option<Expr> {
        // Asked first, as finding the callee would load its module.
        if callees != Callees::All && self.outside_path(Frame::within(symbol).site, &handoff.callee).is_some()
        {
            return None;
        }
        let callee = self
            .callee(Frame::within(symbol), symbol.owner(), &handoff.callee)
            .filter(|it| callees == Callees::All || it.function.module.is_in_project())?;
        let mut types = Vec::new();
        for signature in self.signatures(callee.function) {
            let Some(position) = parameter_for(signature.function()?, callee.skipped, &handoff.slot) else {
                continue;
            };
            let ty = self.parameter_type(signature, position)?.ty;
            let ty = match callee.is_on_self {
                true => self.as_seen_by(symbol.owner(), signature, &ty)?,
                false if ty.any(&mut |it| matches!(it, Expr::Name(_))) => return None,
                false => replace_self(ty, &Expr::incomplete()),
            };
            if !types.contains(&ty) {
                types.push(ty);
            }
        }
        if types.len() > 1 {
            let default = default?;
            types.retain(|ty| self.fit(default, ty) == Fit::Yes);
        }
        let says_nothing = |it: &Expr| {
            is_any(it)
                || it.is_ref("builtins", "object")
                || it.is_ref("collections.abc", "Sized")
                || *it == self_type()
        };
        self.join(types).filter(|ty| !ty.members().iter().any(says_nothing))
    }
}
