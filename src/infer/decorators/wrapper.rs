//! Describes a wrapper: what it takes, how it calls the function, and what it gives back.

use std::rc::Rc;
use std::sync::Arc;

use super::reading::{Arguments, Closure, Code, Made, ObjectKind, Reader, Value};
use super::{Decorator, Layer};
use crate::limits;
use crate::model::ParameterKind::{self, Args, KeywordOnly, Kwargs, PositionalOnly};
use crate::model::{Expr, Known, Name, Parameter, parameters_in};
use crate::resolve::Symbol;

#[derive(Clone, PartialEq)]
pub(crate) struct Wrapper<'p> {
    /// Its own, as written inside `home`. One with no name is an item that it takes from `*args`.
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) home: Option<Symbol<'p>>,
    /// It says that it stands for the function, so the function's names are the ones that callers know.
    pub(crate) is_declared: bool,
    /// `None` if it is not seen to call the function, or does so in ways that differ.
    pub(crate) passing: Option<Passing>,
    pub(crate) is_async: bool,
    /// All that it may give. Empty if that is not known.
    pub(crate) outcomes: Vec<Outcome<'p>>,
}

/// The arguments with which a wrapper calls its function.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Passing {
    pub positional: Vec<Passed>,
    pub keywords: Vec<(Name, Passed)>,
    pub passes_args: bool,
    pub passes_kwargs: bool,
    /// The keywords that it takes out of `**kwargs`, and those that it may put in.
    pub taken: Vec<Name>,
    pub supplied: Vec<Name>,
    pub takes_any: bool,
    pub supplies_any: bool,
    pub converts_any: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Passed {
    /// The wrapper's parameter at this position.
    Parameter(usize),
    /// That parameter, or on some paths something in its place.
    Converted(usize),
    Supplied,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Outcome<'p> {
    /// What the function gave.
    Same,
    None,
    /// The wrapper's first argument.
    First,
    /// A container of this class, with the items that the function gave.
    Collected(Known),
    Builtin(Known),
    /// A tuple or list.
    Sequence,
    Instance(Symbol<'p>),
    Function,
    Generator {
        is_async: bool,
        passes_items_on: bool,
    },
    /// What its own annotation says.
    Annotated(Expr),
}

fn variadics() -> Vec<Parameter> {
    vec![Parameter::new(Name::new_static("args"), Args), Parameter::new(Name::new_static("kwargs"), Kwargs)]
}

pub(super) fn parameters_of(closure: Closure<'_>) -> Vec<Parameter> {
    let Closure { code, place } = closure;
    let lower = |(it, kind, default): (
        &ruff_python_ast::Parameter,
        ParameterKind,
        Option<&ruff_python_ast::Expr>,
    )| Parameter {
        annotation: it.annotation().map(|it| place.symbol.module.as_type(place.snippet.lower(it))),
        default: default.map(|it| place.snippet.lower(it)),
        ..Parameter::new(it.name.id.clone(), kind)
    };
    code.parameters().into_iter().flat_map(parameters_in).map(lower).collect()
}

impl<'p> Wrapper<'p> {
    /// One that changes nothing.
    fn plain(is_async: bool) -> Self {
        Self {
            parameters: variadics(),
            home: None,
            is_declared: true,
            passing: Some(Passing { passes_args: true, passes_kwargs: true, ..Passing::default() }),
            is_async,
            outcomes: vec![Outcome::Same],
        }
    }

    pub(crate) fn changes_result(&self, is_coroutine: bool) -> bool {
        self.is_async != is_coroutine || self.outcomes != [Outcome::Same]
    }

    pub(crate) fn changes_arguments(&self) -> bool {
        let is_plain =
            |it: &Parameter| it.kind.is_variadic() || (it.kind.is_positional() && it.default.is_none());
        let passes_all = |passing: &Passing| {
            let named = self.parameters.iter().filter(|it| it.kind.is_positional()).count();
            let positional = (0..named).map(Passed::Parameter).collect();
            *passing == Passing { positional, passes_args: true, passes_kwargs: true, ..Passing::default() }
        };
        !self.parameters.iter().all(is_plain) || !self.passing.as_ref().is_some_and(passes_all)
    }

    pub(crate) fn moves_arguments(&self) -> bool {
        self.passing.as_ref().is_none_or(|passing| {
            let named = self.parameters.iter().filter(|it| it.kind.is_positional()).count();
            let stays = |(index, it): (usize, &Passed)| matches!(*it, Passed::Parameter(own) | Passed::Converted(own) if own == index);
            named != passing.positional.len() || !passing.positional.iter().enumerate().all(stays)
        })
    }

    /// One that takes every call that any of these takes. `None` among them stands for the function itself.
    pub(super) fn suiting(all: &[Option<Arc<Self>>], is_coroutine: bool) -> Option<Self> {
        let plain = Self::plain(is_coroutine);
        let mut each = all.iter().map(|it| it.as_deref().unwrap_or(&plain));
        let mut joined = each.next()?.clone();
        for other in each {
            if (&other.parameters, &other.passing) != (&joined.parameters, &joined.passing) {
                match (joined.changes_arguments(), other.changes_arguments()) {
                    (false, false) => {}
                    // What only adds to the function's parameters takes its calls too.
                    (true, false) if joined.only_adds() => {}
                    (false, true) if other.only_adds() => {
                        joined =
                            Self { is_async: joined.is_async, outcomes: joined.outcomes, ..other.clone() }
                    }
                    _ => (joined.parameters, joined.passing) = (variadics(), None),
                }
            }
            if (other.is_async, &other.outcomes) != (joined.is_async, &joined.outcomes) {
                (joined.is_async, joined.outcomes) = (joined.is_async && other.is_async, Vec::new());
            }
        }
        (joined != plain).then_some(joined)
    }

    fn only_adds(&self) -> bool {
        !self.moves_arguments()
            && self
                .passing
                .as_ref()
                .is_some_and(|it| it.passes_args && it.passes_kwargs && it.keywords.is_empty())
            && self.parameters.iter().all(|it| it.kind != KeywordOnly || it.default.is_some())
    }
}

impl<'p> Reader<'_, 'p> {
    /// Calls what a decorator gave, and describes it. The inner `None` is for one that changes nothing.
    /// A descriptor has already bound `receiver`, which the description takes first.
    pub(super) fn wrapper(
        &mut self,
        callee: &Value<'p>,
        receiver: Option<Value<'p>>,
    ) -> Option<Option<Layer<'p>>> {
        let (mut parameters, closure) = self.interface(callee, limits::DECORATOR_DEPTH)?;
        // A private option is the wrapper's own business.
        parameters.retain(|it| !(it.kind == KeywordOnly && it.name.starts_with('_') && it.default.is_some()));
        parameters.splice(..0, receiver.as_ref().map(|_| Parameter::new(Name::empty(), PositionalOnly)));
        let mut arguments = Arguments::default();
        for (index, parameter) in parameters.iter().enumerate().skip(usize::from(receiver.is_some())) {
            match parameter.kind {
                Args => arguments.positional.push(Value::Arguments(0)),
                Kwargs => arguments.keywords.has_kwargs = true,
                KeywordOnly => {
                    arguments.keywords.named.push((parameter.name.clone(), Value::Parameter(index)))
                }
                _ => arguments.positional.push(Value::Parameter(index)),
            }
        }
        let result = self.call_later(callee, arguments);
        let is_declared = self.wrapped_by(callee).is_some();
        let passing = self.passing(&mut parameters, is_declared);
        let (is_async, mut outcomes) = self.outcomes(&result);
        if outcomes.is_empty()
            && let Some(Closure { code: Code::Def(node), place }) = closure
            && node.is_async == is_async
        {
            let annotation =
                node.returns.as_deref().map(|it| place.symbol.module.as_type(place.snippet.lower(it)));
            outcomes.extend(annotation.map(Outcome::Annotated));
        }
        let home = closure.map(|it| it.place.symbol);
        let wrapper = Wrapper { parameters, home, is_declared, passing, is_async, outcomes };
        let is_plain = !wrapper.changes_arguments() && !wrapper.changes_result(self.subject.is_coroutine());
        Some((!is_plain).then(|| Decorator::Wrapper(Arc::new(wrapper)).into()))
    }

    /// A wrapper that gives `result` for the call that was last followed, unless that is the function's own result.
    pub(super) fn changed_result(&self, result: &Value<'p>) -> Option<Wrapper<'p>> {
        let (is_async, outcomes) = self.outcomes(result);
        Some(Wrapper { outcomes, ..Wrapper::plain(is_async) })
            .filter(|it| it.changes_result(self.subject.is_coroutine()))
    }

    /// The parameters that a callable has left to fill, and the function that has them.
    fn interface(
        &mut self,
        callee: &Value<'p>,
        depth: usize,
    ) -> Option<(Vec<Parameter>, Option<Closure<'p>>)> {
        let depth = depth.checked_sub(1)?;
        match callee {
            Value::Object(index) => match self.objects[*index].kind {
                ObjectKind::Function(closure) => Some((parameters_of(closure), Some(closure))),
                ObjectKind::Instance(_) => {
                    let method = self.attribute(callee, "__call__");
                    self.interface(&method, depth)
                }
                ObjectKind::Declared(_) => None,
            },
            Value::Partial(inner, given) => {
                let (mut parameters, closure) = self.interface(inner, depth)?;
                let filled =
                    parameters.iter().take(given.positional.len()).take_while(|it| it.kind.is_positional());
                parameters.drain(..filled.count());
                parameters.retain(|it| given.keywords.get(&it.name).is_none());
                Some((parameters, closure))
            }
            Value::Subject | Value::Applied(..) | Value::Either(_) => Some((variadics(), None)),
            _ => None,
        }
    }

    /// How all the calls that were seen pass their arguments. Items taken from `*args` become `parameters`.
    fn passing(&self, parameters: &mut Vec<Parameter>, is_declared: bool) -> Option<Passing> {
        let star = parameters.iter().position(|it| it.kind == Args);
        let rest_of = |call: &Arguments<'p>| match call.positional.last() {
            Some(Value::Arguments(from)) => Some(*from),
            _ => None,
        };
        let items = self.seen.calls.iter().filter_map(rest_of).max().unwrap_or(0);
        let position = |value: &Value<'p>| match *value {
            Value::Parameter(index) if star.is_some_and(|star| index > star) => Some(index + items),
            Value::Parameter(index) => Some(index),
            Value::Argument(index) if index < items => Some(star? + index),
            Value::Receiver | Value::Owner => Some(0),
            _ => None,
        };
        let passed =
            |value: &Value<'p>| match (position(value), value.alternatives().iter().find_map(position)) {
                (Some(index), _) => Passed::Parameter(index),
                (None, Some(index)) => Passed::Converted(index),
                (None, None) => Passed::Supplied,
            };
        let mut all: Option<Passing> = None;
        // One that stands for the function, and on some path passes its arguments on, converts them on the others.
        let is_plain = |call: &&Arguments<'p>| star.is_none() || rest_of(call).is_some();
        let skips_others = is_declared && self.seen.calls.iter().any(|it| is_plain(&it));
        for call in self.seen.calls.iter().filter(|it| !skips_others || is_plain(it)) {
            let rest = rest_of(call);
            let named = &call.positional[..call.positional.len() - usize::from(rest.is_some())];
            // Some of `args` go on, and it is not known which.
            if named.iter().any(Value::is_spread) || (star.is_some() && rest.is_none()) {
                return None;
            }
            let later = (rest.unwrap_or(items)..items).map(Value::Argument);
            let mut positional: Vec<_> = named.iter().cloned().chain(later).map(|it| passed(&it)).collect();
            // What is made from the arguments, in the place of one that does not go on, is made from that one.
            for (index, value) in named.iter().enumerate() {
                let is_spare = parameters.get(index).is_some_and(|it| it.kind.is_positional())
                    && !call.values().any(|it| matches!(passed(it), Passed::Parameter(own) | Passed::Converted(own) if own == index));
                if is_spare && positional[index] == Passed::Supplied && value.made() == Made::FROM_ARGUMENTS {
                    positional[index] = Passed::Converted(index);
                }
            }
            let own = Passing {
                positional,
                keywords: call.keywords.named.iter().map(|(name, it)| (name.clone(), passed(it))).collect(),
                passes_args: rest.is_some(),
                passes_kwargs: call.keywords.has_kwargs,
                taken: self.seen.taken.clone(),
                supplied: self.seen.supplied.clone(),
                takes_any: self.seen.takes_any || call.keywords.has_unknown,
                supplies_any: self.seen.supplies_any || call.keywords.has_unknown,
                converts_any: self.seen.converts_any,
            };
            all = Some(if let Some(all) = all { all.joined(own)? } else { own });
        }
        let at = star.unwrap_or(0);
        all.as_ref()?;
        parameters.splice(at..at, vec![Parameter::new(Name::empty(), PositionalOnly); items]);
        all
    }

    /// Whether a call must be awaited, and all that it then gives.
    fn outcomes(&self, result: &Value<'p>) -> (bool, Vec<Outcome<'p>>) {
        let is_stand_in = |it: &Value<'p>| match it {
            Value::Unknown(made) => {
                !made.contains(Made::FROM_RESULT) && (self.seen.stores_result || !made.is_empty())
            }
            other => *other == Value::Known(Known::NotImplemented, Rc::new([])),
        };
        let mut values = result.alternatives().iter().filter(|it| !is_stand_in(it)).peekable();
        let is_async = values.peek().is_some() && values.all(|it| matches!(it, Value::Coroutine(_)));
        let mut outcomes = Vec::new();
        let mut has_stand_in = false;
        for value in result.alternatives() {
            let inner = if let (Value::Coroutine(inner), true) = (value, is_async) { inner } else { value };
            for value in inner.alternatives() {
                match self.outcome(value) {
                    Some(outcome) if outcomes.contains(&outcome) => {}
                    Some(outcome) => outcomes.push(outcome),
                    // A cache or another implementation answers the same arguments in the function's place.
                    None if is_stand_in(value) => has_stand_in = true,
                    None => return (is_async, Vec::new()),
                }
            }
        }
        if has_stand_in && !outcomes.contains(&Outcome::Same) {
            if !self.seen.stores_result {
                return (is_async, Vec::new());
            }
            outcomes.push(Outcome::Same);
        }
        (is_async, outcomes)
    }

    fn outcome(&self, value: &Value<'p>) -> Option<Outcome<'p>> {
        Some(match *value {
            Value::Result => Outcome::Same,
            Value::Constant(Expr::None) => Outcome::None,
            Value::Parameter(0) | Value::Receiver => Outcome::First,
            Value::Sequence(_) => Outcome::Sequence,
            Value::Collected(class) => Outcome::Collected(class),
            Value::Generator { is_async, passes_items_on: true }
                if self.subject.is_generator && self.subject.is_async == is_async =>
            {
                Outcome::Same
            }
            Value::Generator { is_async, passes_items_on } => {
                Outcome::Generator { is_async, passes_items_on }
            }
            Value::Object(index) if let ObjectKind::Instance(class) = self.objects[index].kind => {
                Outcome::Instance(class)
            }
            Value::Object(_) | Value::Partial(..) => Outcome::Function,
            _ => Outcome::Builtin(value.builtin_class()?),
        })
    }
}

impl Passing {
    /// What holds for both of two calls.
    fn joined(mut self, other: Self) -> Option<Self> {
        if (self.positional.len(), self.passes_args) != (other.positional.len(), other.passes_args) {
            return None;
        }
        for (own, theirs) in
            self.positional.iter_mut().zip(other.positional).filter(|(own, theirs)| **own != *theirs)
        {
            let (Passed::Parameter(index) | Passed::Converted(index)) =
                (if *own == Passed::Supplied { theirs } else { *own })
            else {
                continue;
            };
            *own = Passed::Converted(index);
        }
        // What only some calls give, a caller may give in the others.
        let (common, rare) =
            self.keywords.into_iter().partition::<Vec<_>, _>(|it| other.keywords.contains(it));
        let rare = rare.into_iter().chain(other.keywords.into_iter().filter(|it| !common.contains(it)));
        self.supplied.extend(rare.map(|it| it.0).collect::<Vec<_>>());
        Some(Self {
            keywords: common,
            passes_kwargs: self.passes_kwargs || other.passes_kwargs,
            takes_any: self.takes_any || other.takes_any,
            supplies_any: self.supplies_any || other.supplies_any,
            ..self
        })
    }
}
