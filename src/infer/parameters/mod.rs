//! The type of a parameter that has no annotation.
//!
//! A candidate comes from a docstring, a base, or else a guess. It stands only if all that is known
//! to flow there fits it. Otherwise it is widened, or dropped with its [`Reason`].

mod admission;
mod callers;
mod examples;
mod flows;
mod guesses;
mod handoffs;

mod overrides;
mod prose;
mod reason;

pub(super) use self::callers::Callers;
pub(crate) use self::reason::Reason;
use super::conventions::{passed_type, plain_operator_name};
use super::memo::Question;
use super::{Inference, Origin, Typed};
use crate::model::{Expr, Name, Parameter, ParameterUse, Ways};
use crate::resolve::Symbol;
use crate::types::{Fit, Hierarchy, Join, Type};

/// What is known of a parameter whose function has no body to read.
static UNREAD: ParameterUse =
    ParameterUse { name: Name::new_static(""), ways: Ways::OTHER, facts: Vec::new() };

/// One parameter of one function.
#[derive(Clone, Copy)]
struct Subject<'p> {
    function: Symbol<'p>,
    position: usize,
    parameter: &'p Parameter,
    usage: &'p ParameterUse,
}

impl<'p> Subject<'p> {
    fn new(symbol: Symbol<'p>, position: usize) -> Option<Self> {
        let function = symbol.function()?;
        let parameter = function.parameters.get(position)?;
        let usage = function.body.as_ref().and_then(|body| body.uses.of(&parameter.name));
        Some(Self { function: symbol, position, parameter, usage: usage.unwrap_or(&UNREAD) })
    }

    fn defaults_to_none(self) -> bool {
        self.parameter.default == Some(Expr::None)
    }
}

struct Candidate {
    ty: Type,
    origin: Origin,
    /// The first evidence that widened it.
    widened_by: Option<Reason>,
}

impl Candidate {
    fn new(ty: Type, origin: Origin) -> Self {
        Self { ty, origin, widened_by: None }
    }

    /// Nobody stated it, so one value that does not fit shows that others may not either.
    fn is_guess(&self) -> bool {
        self.origin == Origin::Inferred
    }

    fn widen_to(&mut self, ty: Type, reason: Reason) -> Result<(), Reason> {
        if ty == Type::Unknown {
            return Err(reason);
        }
        if ty != self.ty {
            self.ty = ty;
            self.widened_by.get_or_insert(reason);
        }
        Ok(())
    }
}

impl<'p> Inference<'p> {
    /// As a stub may write it.
    pub(crate) fn parameter_type(&self, symbol: Symbol<'p>, position: usize) -> Option<Typed> {
        let function = symbol.function()?;
        if let Some(annotation) = &function.parameters.get(position)?.annotation {
            return self.portable(symbol, annotation).map(|ty| Origin::stated_by(function).of(ty));
        }
        self.judged_parameter(symbol, position).map(Typed::written)
    }

    fn judged_parameter(&self, symbol: Symbol<'p>, position: usize) -> Option<Typed<Type>> {
        let subject = self.open_parameter(symbol, position).filter(|_| self.guesses_in(symbol.module))?;
        let judged = || self.judge(subject).ok().map(|it| it.origin.of(it.ty));
        self.answer(symbol, Question::Parameter(u32::try_from(position).ok()?), judged)
    }

    /// Why a parameter is blank, or has a wider type than its first evidence gives.
    fn parameter_reason(&self, symbol: Symbol<'p>, position: usize) -> Option<Reason> {
        let subject = self.open_parameter(symbol, position)?;
        if !self.guesses_in(symbol.module) {
            return Some(if symbol.module.is_stub { Reason::NoEvidence } else { Reason::InferenceOff });
        }
        self.judge(subject).map_or_else(Some, |it| it.widened_by)
    }

    /// A parameter that callers fill and that has no annotation.
    fn open_parameter(&self, symbol: Symbol<'p>, position: usize) -> Option<Subject<'p>> {
        Subject::new(symbol, position)
            .filter(|it| it.parameter.annotation.is_none() && position >= self.role(symbol).bound())
    }

    pub(super) fn taken_at(&self, symbol: Symbol<'p>, position: usize) -> Option<Type> {
        match &symbol.function()?.parameters.get(position)?.annotation {
            Some(annotation) => self.portable(symbol, annotation).map(|it| Type::of(&it)),
            None => self.judged_parameter(symbol, position).map(|it| it.ty),
        }
    }

    /// The type of a parameter of `method`, as it is for an instance of `class`.
    fn parameter_seen_by(
        &self,
        class: Option<Symbol<'p>>,
        method: Symbol<'p>,
        position: usize,
    ) -> Option<Type> {
        let ty = self.taken_at(method, position)?;
        if ty.has_variable() {
            Some(Type::of(&self.as_seen_by(class, method, &ty.expr())?))
        } else {
            Some(ty)
        }
    }

    fn documented_candidate(&self, it: Subject<'p>) -> Option<Candidate> {
        let typed = self.documented_parameter(it.function, it.position, it.parameter)?;
        Some(Candidate::new(Type::of(&typed.ty), typed.origin))
    }

    fn judge(&self, subject: Subject<'p>) -> Result<Candidate, Reason> {
        let documented = match self.documented_candidate(subject) {
            Some(it) if it.origin == Origin::Sig && subject.defaults_to_none() => {
                return Ok(Candidate { ty: it.ty.or_none(), ..it });
            }
            Some(it) if it.origin == Origin::Sig || subject.parameter.kind.is_variadic() => return Ok(it),
            _ if subject.parameter.kind.is_variadic() => return Err(Reason::NoEvidence),
            documented => documented,
        };
        if let Some(ty) = interpreters_argument(subject) {
            return Ok(Candidate::new(ty, Origin::Inferred));
        }
        let own = self.candidate(subject, documented).and_then(|it| self.admit_all(subject, it));
        match (own, self.taken_by_plain_operator(subject)) {
            (Ok(mut own), Some(plain)) => {
                own.widen_to(self.joined([own.ty.clone(), plain.ok_or(Reason::Base)?]), Reason::Base)?;
                Ok(own)
            }
            (Err(Reason::NoEvidence), Some(Some(plain))) => Ok(Candidate::new(plain, Origin::Inferred)),
            (own, _) => own,
        }
    }

    fn candidate(&self, subject: Subject<'p>, documented: Option<Candidate>) -> Result<Candidate, Reason> {
        match (documented, self.inherited_parameter(subject)) {
            (Some(mut own), Some(base)) if self.assignable(&base, &own.ty) != Fit::Yes => {
                own.widen_to(self.joined([own.ty.clone(), base]), Reason::Base)?;
                Ok(own)
            }
            (Some(own), _) => self.as_used(subject, own),
            (None, Some(base)) => Ok(Candidate::new(base, Origin::Inherited)),
            (None, None) if self.has_unread_type(subject.function, &subject.parameter.name) => {
                Err(Reason::UnreadDocstring)
            }
            (None, None) => self.guess(subject),
        }
    }

    /// What the `__add__` beside an `__iadd__` takes, and so on. Checkers want the second to take it too.
    fn taken_by_plain_operator(&self, subject: Subject<'p>) -> Option<Option<Type>> {
        let (name, class) = (plain_operator_name(subject.function.name())?, subject.function.owner()?);
        let plain = self.member(class, &name).found().filter(|it| it.function().is_some())?;
        let [only] = self.signatures(plain)[..] else { return None };
        Some(self.parameter_seen_by(Some(class), only, subject.position))
    }
}

/// What the interpreter passes to a special method.
fn interpreters_argument(Subject { function, position, parameter, .. }: Subject<'_>) -> Option<Type> {
    // A module's `__getattr__` has no `self`.
    let is_module_hook = function.owner().is_none() && function.name() == "__getattr__";
    let is_special = function.owner().is_some() || is_module_hook;
    passed_type(function.name(), position + usize::from(is_module_hook))
        .filter(|_| is_special && parameter.kind.is_positional() && parameter.default.is_none())
}
