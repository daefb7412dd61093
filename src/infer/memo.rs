//! Remembers answers across threads, and ends the cycles among questions.
//!
//! Invariant: a question has the answer that it would get if it were the first ever asked.
//!
//! A question that is met again while it is being answered is blank there. What is worked out from
//! that blank holds only until the cycle's first question is done, so it is not shared. An answer that
//! is shared lists the questions on the cycles behind it, and is not used from inside any cycle or
//! any of those questions, where asking afresh could give something else.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Inference, Typed};
use crate::limits;
use crate::resolve::{Cache, Id, Symbol};
use crate::types::Type;

/// How often a question that depends directly on itself is answered before it must have settled.
const MAX_ROUNDS: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Question {
    Parameter(u32),
    /// What a caller is told.
    Return,
    /// What this very body returns, whatever its docstring, bases and overrides say.
    Returned,
    /// The same where the parameter at this position is `True`, or `False`.
    ReturnedIf(u16, bool),
    /// What a variable is given, whatever its docstring, bases and overrides say.
    Assigned,
    /// What a reader of the variable is told.
    Variable,
}

type Key = (Id, Question);
type Answer = Option<Typed<Type>>;
type Cyclic = Option<Arc<FxHashSet<Key>>>;
pub(super) type Memo = Cache<Key, Remembered>;

#[derive(Clone)]
pub(super) struct Remembered {
    answer: Answer,
    /// The longest chain of questions behind it, itself included.
    height: usize,
    cyclic: Cyclic,
}

struct Asking {
    key: Key,
    /// Of the highest answer that it has used.
    height: usize,
    cyclic: Cyclic,
    /// What it is told if it asks for its own answer, and whether it has.
    assumed: Option<(Type, bool)>,
}

/// The questions that one thread is in the middle of.
#[derive(Default)]
pub(super) struct Questions(RefCell<Stack>);

#[derive(Default)]
struct Stack {
    asking: Vec<Asking>,
    /// The position of the first question that has been met again.
    cycle_start: Option<usize>,
    /// The answers that hold only until that one is done.
    provisional: FxHashMap<Key, (Answer, usize)>,
    /// A limit was passed, so the first question gets no help from any other.
    is_exhausted: bool,
}

impl Stack {
    /// Notes that the question at hand rests on an answer.
    fn rest_on(&mut self, height: usize, cyclic: &Cyclic) {
        self.is_exhausted |= !self.asking.is_empty() && self.asking.len() + height > limits::QUESTION_DEPTH;
        let Some(asker) = self.asking.last_mut() else { return };
        asker.height = asker.height.max(height);
        match (&mut asker.cyclic, cyclic) {
            (Some(own), Some(theirs)) if !theirs.is_subset(own) => {
                Arc::make_mut(own).extend(theirs.iter());
                self.is_exhausted |= own.len() > limits::CYCLE_SIZE;
            }
            (own @ None, _) => own.clone_from(cyclic),
            _ => {}
        }
    }

    /// Notes that the question at hand is on a cycle.
    fn join_cycle(&mut self, height: usize) {
        let own = self.asking.last().map(|it| Arc::new(FxHashSet::from_iter([it.key])));
        self.rest_on(height, &own);
    }

    fn assumed(&mut self, key: Key) -> Option<Type> {
        let (ty, is_used) = self.asking.last_mut().filter(|it| it.key == key)?.assumed.as_mut()?;
        *is_used = true;
        Some(ty.clone())
    }

    /// The answer to a question that this thread has already begun.
    fn met_again(&mut self, key: Key) -> Option<Answer> {
        if let Some(ty) = self.assumed(key) {
            return Some(Some(super::Origin::Inferred.of(ty)));
        }
        if let Some(position) = self.asking.iter().position(|it| it.key == key) {
            self.cycle_start = Some(self.cycle_start.map_or(position, |it| it.min(position)));
            self.join_cycle(0);
            return Some(None);
        }
        let (answer, height) = self.cycle_start.and_then(|_| self.provisional.get(&key))?.clone();
        self.join_cycle(height);
        Some(answer)
    }

    fn may_use(&self, remembered: &Remembered) -> bool {
        remembered.cyclic.as_ref().is_none_or(|cyclic| {
            self.cycle_start.is_none() && !self.asking.iter().any(|it| cyclic.contains(&it.key))
        })
    }

    /// Ends the question at hand. Gives what other threads may use.
    fn finish(&mut self, answer: &Answer) -> Option<Remembered> {
        let position = self.asking.len().checked_sub(1)?;
        if self.cycle_start.is_some() && self.asking[position].cyclic.is_some() {
            self.join_cycle(0);
        }
        let Asking { key, height, cyclic, .. } = self.asking.pop()?;
        let (height, is_complete) = (height + 1, !self.is_exhausted);
        self.rest_on(height, &cyclic);
        match self.cycle_start {
            Some(start) if start == position => (self.cycle_start, self.provisional) = Default::default(),
            Some(_) if cyclic.is_some() => {
                self.provisional.insert(key, (answer.clone(), height));
                return None;
            }
            _ => {}
        }
        is_complete.then(|| Remembered { answer: answer.clone(), height, cyclic })
    }
}

impl Inference<'_> {
    /// The answer to a question about `symbol`. `compute` runs again if it passes a limit.
    pub(super) fn answer(
        &self,
        symbol: Symbol<'_>,
        question: Question,
        compute: impl Fn() -> Answer,
    ) -> Answer {
        let (key, stack) = ((symbol.id(), question), &self.questions.0);
        let is_first = {
            let mut stack = stack.borrow_mut();
            if stack.is_exhausted {
                return None;
            }
            if let Some(answer) = stack.met_again(key) {
                return answer;
            }
            if let Some(known) = self.shared.answers.get(&key).filter(|it| stack.may_use(it)) {
                stack.rest_on(known.height, &known.cyclic);
                return known.answer;
            }
            if stack.asking.len() == limits::QUESTION_DEPTH {
                stack.is_exhausted = true;
                return None;
            }
            stack.asking.push(Asking { key, height: 0, cyclic: None, assumed: None });
            stack.asking.len() == 1
        };
        let bounded = || compute().map(|it| it.map(Type::bounded)).filter(|it| it.ty != Type::Unknown);
        let answer = bounded();
        let mut shared = stack.borrow_mut().finish(&answer);
        if is_first && shared.is_none() {
            shared = Some(Remembered { answer: bounded(), height: limits::QUESTION_DEPTH, cyclic: None });
            stack.take();
        }
        let Some(shared) = shared else { return answer };
        let answer = shared.answer.clone();
        self.shared.answers.with(&key, |answers| answers.insert(key, shared));
        answer
    }

    /// The answer so far, if this is the question at hand and it is being settled.
    pub(super) fn assumed(&self, symbol: Symbol<'_>, question: Question) -> Option<Type> {
        self.questions.0.borrow_mut().assumed((symbol.id(), question))
    }

    /// The least type that `compute` gives back when the question at hand is taken to have that type as its answer.
    pub(super) fn settled(&self, compute: impl Fn() -> Type) -> Type {
        let assume = |assumed| {
            let mut stack = self.questions.0.borrow_mut();
            std::mem::replace(&mut stack.asking.last_mut()?.assumed, assumed)
        };
        let mut ty = Type::Never;
        for _ in 0..MAX_ROUNDS {
            assume(Some((ty.clone(), false)));
            let next = compute().bounded();
            let was_used = assume(None).is_some_and(|(_, is_used)| is_used);
            if !was_used || next == ty {
                return next;
            }
            ty = next;
        }
        Type::Unknown
    }
}
