//! The version and platform tests around a block, in a form that compares by meaning.

use std::rc::Rc;

use ruff_python_ast::{self as ast, CmpOp};
use ruff_text_size::Ranged;

use crate::merge::syntax::{dotted, elements, string_value};
use crate::model::{Condition, Environments, Name};

/// An arm further down an `elif` chain is told by its number, which keeps the work linear.
const MAX_EARLIER_ARMS: usize = 32;
const MAX_DEPTH: u8 = 16;

#[derive(Clone)]
pub(crate) struct Guard {
    /// All that must hold within the scope, as Python, sorted.
    pub key: Rc<[String]>,
    /// The part of that which the innermost `if` adds, in order.
    pub own: Rc<[String]>,
    /// Where it may hold. A test that cannot be read may go either way.
    pub environments: Environments,
}

impl Default for Guard {
    fn default() -> Self {
        Self { key: Rc::default(), own: Rc::default(), environments: Environments::ALL }
    }
}

impl Guard {
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self.key == other.key || self.environments.overlaps(other.environments)
    }

    /// The guard of each arm of an `if` that stands under this one. An `else` has no test.
    pub(super) fn arms(&self, tests: &[Option<&ast::Expr>], text: &str) -> Vec<Self> {
        let mut earlier = (Vec::new(), self.environments);
        let add = |(terms, environments): &mut (Vec<String>, Environments), test: &ast::Expr, holds: bool| {
            let Some(known) = condition(test, MAX_DEPTH) else {
                return terms.push(format!("{}({})", if holds { "" } else { "not " }, &text[test.range()]));
            };
            let known = if holds { known } else { known.negated() };
            *environments = *environments & known.environments();
            let parts = if let Condition::All(parts) = known { parts } else { vec![known] };
            terms.extend(parts.iter().map(|part| match part {
                Condition::Any(_) => format!("({part})"),
                _ => part.to_string(),
            }));
        };
        let mut guards = Vec::new();
        for (index, test) in tests.iter().enumerate() {
            let mut this = earlier.clone();
            if let Some(test) = test {
                add(&mut this, test, true);
                if index < MAX_EARLIER_ARMS {
                    add(&mut earlier, test, false);
                }
            }
            let mut key: Vec<_> = self.key.iter().chain(&this.0).cloned().collect();
            key.extend((index > MAX_EARLIER_ARMS).then(|| index.to_string()));
            key.sort();
            key.dedup();
            guards.push(Self { key: key.into(), own: this.0.into(), environments: this.1 });
        }
        guards
    }
}

/// Reads the forms that are portable in a stub.
fn condition(test: &ast::Expr, depth: u8) -> Option<Condition> {
    let depth = depth.checked_sub(1)?;
    let is = |expr, name: &str| dotted(expr).is_some_and(|(_, path)| path == name);
    let platform = |name, is_prefix, holds| {
        Some(Condition::Platform { name: Name::new(string_value(name)?), is_prefix, holds })
    };
    match test {
        ast::Expr::UnaryOp(it) if it.op.is_not() => Some(condition(&it.operand, depth)?.negated()),
        ast::Expr::BoolOp(it) => {
            let parts = it.values.iter().map(|value| condition(value, depth)).collect::<Option<_>>()?;
            Some(if it.op.is_and() { Condition::All(parts) } else { Condition::Any(parts) })
        }
        ast::Expr::Call(it) if is(&it.func, "sys.platform.startswith") => {
            platform(it.arguments.args.first()?, true, true)
        }
        ast::Expr::Compare(it) => match (&*it.ops, &*it.comparators) {
            ([op @ (CmpOp::Eq | CmpOp::NotEq)], [name]) if is(&it.left, "sys.platform") => {
                platform(name, false, op.is_eq())
            }
            ([op @ (CmpOp::GtE | CmpOp::Lt)], [version]) if is(&it.left, "sys.version_info") => {
                let number = |expr: &ast::Expr| expr.as_number_literal_expr()?.value.as_int()?.as_u8();
                let [major, minor] = elements(version)? else { return None };
                (number(major)? == 3)
                    .then_some(Condition::Version { minor: number(minor)?, holds: op.is_gt_e() })
            }
            _ => None,
        },
        _ => None,
    }
}
