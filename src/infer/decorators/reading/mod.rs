//! Follows a decorator's code with stand-ins for the values that it would get.
//!
//! A test that the stand-ins decide takes one arm, and any other takes both. Nothing is run.
//!
//! Invariant: it asks only the resolver, so no answer of inference can depend on itself through here.

mod attributes;
mod calls;
mod conditions;
mod expressions;
mod globals;
mod library;
mod statements;
mod value;

pub(super) use self::value::*;
use super::Subject;
use crate::infer::Inference;
use crate::limits;
use crate::model::Name;
use crate::resolve::Symbol;

pub(super) struct Reader<'i, 'p> {
    pub infer: &'i Inference<'p>,
    pub subject: Subject,
    pub objects: Vec<Object<'p>>,
    /// What has been set on the subject.
    pub subject_attributes: Vec<(Name, Value<'p>)>,
    pub seen: Seen<'p>,
    frames: Vec<Frame<'p>>,
    /// What the wrappers that are being followed declare themselves to stand for.
    wrapped: Vec<Value<'p>>,
    /// The declarations that hold the functions that are being followed.
    running: Vec<Symbol<'p>>,
    /// The decorator has returned, and what it gave is being called.
    is_calling: bool,
    /// A wrapper's own code does not call the subject, so the methods that it calls are searched.
    follows_helpers: bool,
    /// How many tests that were not decided lie around the code at hand.
    open_tests: usize,
    depth: usize,
    steps: u32,
}

/// What was done with the subject and with a wrapper's keywords.
#[derive(Default)]
pub(super) struct Seen<'p> {
    pub calls: Vec<Arguments<'p>>,
    /// Keys that are taken out of `**kwargs`, and keys that are put in.
    pub taken: Vec<Name>,
    pub supplied: Vec<Name>,
    /// The same, with keys that are not known.
    pub takes_any: bool,
    pub supplies_any: bool,
    /// An item of `args` or `kwargs` is replaced.
    pub converts_any: bool,
    pub stores_result: bool,
}

/// One call of a function.
struct Frame<'p> {
    locals: Vec<(Name, Value<'p>)>,
    outer: Option<usize>,
    /// Its first argument, for `super()`.
    receiver: Option<Value<'p>>,
    returned: Vec<Value<'p>>,
    yielded: Vec<Value<'p>>,
}

impl<'i, 'p> Reader<'i, 'p> {
    pub(super) fn new(infer: &'i Inference<'p>, subject: Subject) -> Self {
        Self {
            infer,
            subject,
            objects: Vec::new(),
            subject_attributes: Vec::new(),
            seen: Seen::default(),
            frames: Vec::new(),
            wrapped: Vec::new(),
            running: Vec::new(),
            is_calling: false,
            follows_helpers: false,
            open_tests: 0,
            depth: 0,
            steps: limits::DECORATOR_STEPS,
        }
    }

    /// Calls what a decorator gave, as any caller may at any later time.
    pub(super) fn call_later(&mut self, callee: &Value<'p>, arguments: Arguments<'p>) -> Value<'p> {
        (self.is_calling, self.follows_helpers, self.seen) = (true, false, Seen::default());
        let result = self.call(callee, arguments.clone());
        if !self.seen.calls.is_empty() {
            return result;
        }
        (self.follows_helpers, self.seen) = (true, Seen::default());
        self.call(callee, arguments)
    }

    /// Whether some code went unread for want of steps.
    pub(super) fn is_exhausted(&self) -> bool {
        self.steps == 0
    }

    fn step(&mut self) -> bool {
        self.steps = self.steps.saturating_sub(1);
        self.steps > 0
    }

    /// Follows something that may lead back here.
    fn deeper(&mut self, follow: impl FnOnce(&mut Self) -> Value<'p>) -> Value<'p> {
        if self.depth >= 4 * limits::DECORATOR_DEPTH || !self.step() {
            return Value::Unknown(Made::all());
        }
        self.depth += 1;
        let value = follow(self);
        self.depth -= 1;
        bounded(value)
    }

    fn create(&mut self, kind: ObjectKind<'p>) -> Value<'p> {
        self.objects.push(Object { kind, attributes: Vec::new() });
        Value::Object(self.objects.len() - 1)
    }
}

/// Values share their parts, so a few steps could otherwise double one's size again and again.
fn bounded(value: Value<'_>) -> Value<'_> {
    if value.fits(&mut (4 * limits::DECORATOR_VALUES)) { value } else { Value::Unknown(Made::all()) }
}
