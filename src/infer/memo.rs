//! Remembers inferred types across threads without making them depend on who asked first.
//!
//! A question may lead to others, down to a fixed depth, so its answer is a pure function of
//! the question and the depth that is left. Cycles need no detection: they run out of depth.

use std::cell::Cell;

use smallvec::SmallVec;

use super::{Inference, Typed};
use crate::limits;
use crate::model::{Expr, Local};
use crate::resolve::{Cache, Id, Symbol};

const MAX_DEPTH: i8 = 10;
/// The steps that one answer may spend on expressions of its own.
const FUEL: u32 = 400;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Question {
    Parameter(u32),
    Return,
    Variable,
}

#[derive(Clone, Copy)]
pub(super) enum Validity {
    /// Nothing was cut off, and this much depth was needed.
    From(i8),
    /// Something was cut off, so it holds for this depth alone.
    At(i8),
}

type Answers<V> = SmallVec<[(Validity, V); 1]>;
pub(super) type Memo<V> = Cache<(Id, Question), Answers<V>>;

pub(super) struct Depth {
    left: Cell<i8>,
    /// The least depth left at any point of the answer in progress; negative once cut off.
    lowest: Cell<i8>,
}

impl Default for Depth {
    fn default() -> Self {
        Self { left: Cell::new(MAX_DEPTH), lowest: Cell::new(MAX_DEPTH) }
    }
}

impl<'p> Inference<'p> {
    pub(super) fn remembered(
        &self,
        symbol: Symbol<'_>,
        question: Question,
        compute: impl FnOnce() -> Option<Typed>,
    ) -> Option<Typed> {
        let Depth { left, lowest } = &self.depth;
        let (key, depth) = ((symbol.id(), question), left.get());
        if depth == 0 {
            lowest.set(-1);
            return None;
        }
        let known = self.shared.types.with(&key, |map| {
            map.get(&key)?.iter().find_map(|(validity, answer)| match *validity {
                Validity::From(needed) if needed <= depth => Some((depth - needed, answer.clone())),
                Validity::At(exact) if exact == depth => Some((-1, answer.clone())),
                _ => None,
            })
        });
        let (reached, answer) = known.unwrap_or_else(|| {
            left.set(depth - 1);
            let outer = lowest.replace(depth - 1);
            let answer = self.with_fuel(compute).filter(|typed| typed.ty.size() <= limits::TYPE_SIZE);
            let reached = lowest.replace(outer);
            left.set(depth);
            let validity = if reached < 0 { Validity::At(depth) } else { Validity::From(depth - reached) };
            // Few parameters are asked about again once their own signature has been written.
            if depth < MAX_DEPTH || !matches!(question, Question::Parameter(_)) {
                self.shared
                    .types
                    .with(&key, |map| map.entry(key).or_default().push((validity, answer.clone())));
            }
            (reached, answer)
        });
        lowest.set(lowest.get().min(reached));
        answer
    }

    /// Gives `compute` a full allowance of steps, for a question that is not remembered.
    pub(super) fn with_fuel<T>(&self, compute: impl FnOnce() -> T) -> T {
        let outer = (self.fuel.replace(FUEL), self.locals.take());
        let answer = compute();
        self.fuel.set(outer.0);
        self.locals.replace(outer.1);
        answer
    }

    /// A local's type, worked out once for the question at hand. Where it depends on itself, it is unknown.
    pub(super) fn remembered_local(
        &self,
        local: &'p Local,
        compute: impl FnOnce() -> Option<Expr>,
    ) -> Option<Expr> {
        if let Some((_, ty)) = self.locals.borrow().iter().find(|(known, _)| std::ptr::eq(*known, local)) {
            return ty.clone();
        }
        let position = self.locals.borrow().len();
        self.locals.borrow_mut().push((local, None));
        let ty = compute().filter(|ty| ty.size() <= limits::TYPE_SIZE);
        self.locals.borrow_mut()[position].1.clone_from(&ty);
        ty
    }

    /// Takes one step, if any is left.
    pub(super) fn step(&self) -> Option<()> {
        self.fuel.set(self.fuel.get().checked_sub(1)?);
        Some(())
    }
}
