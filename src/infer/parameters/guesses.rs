//! The candidate type of a parameter for which nobody states one.

use super::handoffs::{Callees, is_path};
use super::{Candidate, Reason, Subject};
use crate::infer::conventions::is_measure;
use crate::infer::values::Frame;
use crate::infer::{Inference, Origin};
use crate::model::{Expr, Known, ParameterUse, Ways};
use crate::resolve::Symbol;
use crate::types::{Fit, Hierarchy, Join, Type};

/// The protocol that allows all that a body does with a value.
pub(super) fn protocol(usage: &ParameterUse) -> Option<Known> {
    // A use after the name is rebound on only some paths counts as `OTHER`, so the rebinding itself asks nothing.
    let is = |needed: Ways, allowed: Ways| {
        usage.ways.contains(needed) && usage.is_only(needed | allowed | Ways::REBOUND)
    };
    let is_understood = !usage.is_examined() && usage.compared().all(|it| *it == Expr::None);
    Some(match () {
        () if !is_understood => return None,
        () if is(Ways::CALLED, Ways::empty()) => Known::Callable,
        () if is(Ways::READ, Ways::empty()) => Known::SupportsRead,
        () if is(Ways::WRITTEN, Ways::empty()) => Known::SupportsWrite,
        () if is(Ways::ITERATED, Ways::empty()) => Known::Iterable,
        () if is(Ways::ITERATED | Ways::MEASURED, Ways::SEARCHED) => Known::Collection,
        () if is(Ways::MAPPED, Ways::CONTAINER) => Known::Mapping,
        () if is(Ways::MAPPED | Ways::MUTATED, Ways::CONTAINER) => Known::MutableMapping,
        () => return None,
    })
}

impl<'p> Inference<'p> {
    pub(super) fn guess(&self, subject: Subject<'p>) -> Result<Candidate, Reason> {
        let ty = if self.role(subject.function).is_accessor {
            self.getter_type(subject)
        } else {
            match self.demanded_type(subject) {
                Some(demanded) => Some(demanded),
                None => self.shown_by_default(subject)?.or_else(|| self.shown_by_use(subject)),
            }
        };
        let lacking = if subject.usage.is_examined() { Reason::Tested } else { Reason::NoEvidence };
        let ty = ty.filter(|ty| !ty.is_partly_any() && ty.without_none() != Type::Never).ok_or(lacking)?;
        Ok(Candidate::new(ty, Origin::Inferred))
    }

    /// A setter may accept more than its getter gives, unless both follow what was declared.
    fn getter_type(&self, Subject { function, usage, .. }: Subject<'p>) -> Option<Type> {
        let getter = function.site().symbol(self.principal(function.site().scope(), function.name())?);
        let declared = self.return_type(getter).filter(|it| it.origin != Origin::Inferred)?;
        Some(Type::of(&declared.ty)).filter(|_| !usage.has(Ways::REBOUND))
    }

    /// The type that a body insists on.
    fn demanded_type(&self, Subject { function, parameter, usage, .. }: Subject<'p>) -> Option<Type> {
        if usage.required().next().is_some() {
            let classes =
                usage.required().map(|class| self.tested_class(function, class).unwrap_or(Type::Unknown));
            return Some(self.joined(classes));
        }
        match (usage.has(Ways::TEXT), usage.has(Ways::COUNT)) {
            _ if usage.is_examined() => None,
            // `if it:` guards the use of what may be missing.
            (true, false) if usage.has(Ways::TRUTH) && parameter.default.is_none() => {
                Some(Type::STR.or_none())
            }
            (true, false) => Some(Type::STR),
            (false, true) => Some(Type::INT),
            _ => None,
        }
    }

    fn shown_by_default(&self, subject: Subject<'p>) -> Result<Option<Type>, Reason> {
        let Subject { function, parameter, usage, .. } = subject;
        let Some(own) =
            parameter.default.as_ref().and_then(|it| self.default_type(function, &parameter.name, it))
        else {
            return Ok(None);
        };
        if usage.has(Ways::HANDED_BACK) && usage.is_only(Ways::HANDED_BACK | Ways::HANDED_ON) {
            return Err(Reason::Fallback);
        }
        // A named default that the body looks for is a sentinel, whatever its class.
        let is_sentinel = |it: &Expr| {
            it.is_dotted_name()
                && own == Type::STR
                && usage.compared().eq([it])
                && !usage.has(Ways::TEXT | Ways::STRING)
        };
        if parameter.default.as_ref().is_some_and(is_sentinel) {
            return Err(Reason::Compared);
        }
        // `"auto"` is a marker where the body tells it apart, and puts something else in its place.
        let is_marker = own == Type::STR
            && usage.has(Ways::REBOUND)
            && !usage.has(Ways::TEXT | Ways::STRING | Ways::ENCODED)
            && parameter.default.as_ref().is_some_and(|default| usage.compared().eq([default]));
        if is_marker
            || (own == Type::STR
                && usage.has(Ways::AMOUNT | Ways::ORDERED)
                && usage.compared().next().is_some())
        {
            return Err(Reason::Compared);
        }
        let handed = self.handed_type(subject, Callees::All);
        // `open` takes a flag only by accident, as a file's number.
        if own == Type::BOOL && handed.as_ref().is_some_and(|ty| self.has_member_of_kind(ty, is_path)) {
            return Err(Reason::HandedOn);
        }
        if let Some(wider) = handed.filter(|ty| own != Type::BOOL && self.assignable(&own, ty) == Fit::Yes) {
            return Ok(Some(wider));
        }
        // Arithmetic takes fractions as readily, though a count is often put through it too.
        if own == Type::INT && usage.has(Ways::AMOUNT) && !usage.has(Ways::KEY) {
            return Err(Reason::Usage);
        }
        Ok(Some(own))
    }

    fn shown_by_use(&self, subject: Subject<'p>) -> Option<Type> {
        let usage = subject.usage;
        let is_only_handed = usage.is_only(Ways::HANDED_ON | Ways::REBOUND);
        let needed = || {
            let ty = self.blank_instance(protocol(usage)?);
            Some(if usage.has(Ways::TRUTH) { ty.or_none() } else { ty })
        };
        self.handed_type(subject, if is_only_handed { Callees::All } else { Callees::OwnAndCertain })
            .or_else(|| self.stated_by_overrides(subject))
            .or_else(|| self.type_from_callers(subject))
            .or_else(needed)
            .or_else(|| self.fallback_type(subject))
    }

    pub(super) fn blank_instance(&self, class: Known) -> Type {
        match class {
            Known::Callable => Type::callable(Type::Unknown),
            Known::Tuple => Type::tuple_of(Type::Unknown),
            _ => self.unspecialized(&Type::Known(class)),
        }
    }

    /// What takes the place of a missing argument says as much as a default would.
    fn fallback_type(&self, Subject { function, parameter, usage, .. }: Subject<'p>) -> Option<Type> {
        let shown =
            |value| self.as_default(&parameter.name, self.value_type(Frame::within(function), value)?);
        let types = usage.fallbacks().map(shown).collect::<Option<Vec<_>>>()?;
        let ty = self.joined(types);
        let is_amount = ty == Type::INT && usage.has(Ways::AMOUNT);
        (ty.members().len() == 1 && !is_amount && parameter.default == Some(Expr::None)).then_some(ty)
    }

    /// What a default says that its parameter takes. `None`, a container or a sentinel says nothing.
    pub(in crate::infer) fn default_type(
        &self,
        function: Symbol<'p>,
        name: &str,
        default: &Expr,
    ) -> Option<Type> {
        self.as_default(name, self.value_type(Frame::at(function.site()), default)?)
    }

    fn as_default(&self, name: &str, ty: Type) -> Option<Type> {
        let is_choice = || {
            let class = self.meaning(&ty.expr()).filter(|it| it.class().is_some() && self.is_enum(*it));
            class.is_some_and(|it| it.inside().scope().declarations().len() > 1)
        };
        match ty.known() {
            Some(Known::Int) if is_measure(name) => Some(Type::FLOAT),
            Some(Known::Bool | Known::Int | Known::Float | Known::Complex | Known::Str | Known::Bytes) => {
                Some(ty)
            }
            Some(Known::Callable) => Some(Type::callable(Type::Unknown)),
            _ if !is_choice() => None,
            // `re.I` stands for any flags, `0` among them.
            _ if self.assignable(&ty, &Type::INT) == Fit::Yes => Some(Type::INT),
            _ => Some(ty),
        }
    }
}
