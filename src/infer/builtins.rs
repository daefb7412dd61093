//! The results of the builtins whose declarations say less than their arguments show.

use super::Inference;
use super::relations::numeric_rank;
use super::values::{Frame, type_of_class};
use crate::model::{Call, Expr};

impl<'p> Inference<'p> {
    /// The outer `None` leaves the call to its declaration. The inner one is a blank.
    pub(super) fn builtin_result(&self, frame: Frame<'p>, name: &str, call: &Call) -> Option<Option<Expr>> {
        let item_of = |items| self.type_of_each(frame, items);
        let item_or_blank = |items| item_of(items).unwrap_or_else(Expr::incomplete);
        // Arithmetic makes an `int` of a `bool`.
        let number = |ty: Option<Expr>| match numeric_rank(&ty?)? {
            0 | 1 => Some(Expr::builtin("int")),
            2 => Some(Expr::builtin("float")),
            _ => None,
        };
        let has_only_key = call.keywords.iter().all(|it| it.name.as_deref() == Some("key"));
        Some(match (name, &call.args[..]) {
            ("type", [value]) => self
                .type_of(frame, value)
                .filter(|ty| ty.members().len() == 1 && *ty != Expr::None)
                .map(type_of_class),
            ("type" | "super" | "property" | "staticmethod" | "classmethod" | "getattr", _) => None,
            // Lowering writes a generator expression as a call that no source could have written.
            ("iter", [items]) => Some(
                Expr::abc(if matches!(call.callee, Expr::Ref(_)) { "Generator" } else { "Iterator" })
                    .of(vec![item_or_blank(items)]),
            ),
            ("tuple", [items]) => Some(Expr::builtin(name).of(vec![item_or_blank(items), Expr::Ellipsis])),
            ("sorted", [items]) => Some(Expr::builtin("list").of(vec![item_or_blank(items)])),
            ("list" | "set" | "frozenset", [items]) => {
                Some(Expr::builtin(name).of(vec![item_or_blank(items)]))
            }
            ("enumerate", [items, ..]) => Some(Expr::builtin(name).of(vec![item_or_blank(items)])),
            ("next", [items]) => item_of(items),
            ("min" | "max", [items]) if has_only_key => item_of(items),
            ("sum", [items]) if call.keywords.is_empty() => number(item_of(items)),
            ("round", [_]) if call.keywords.is_empty() => Some(Expr::builtin("int")),
            ("abs" | "round", [value, ..]) => number(self.type_of(frame, value)),
            _ => return None,
        })
    }
}
