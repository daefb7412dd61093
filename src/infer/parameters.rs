//! The type of a parameter: annotated, documented, inherited, or shown by its default and its use.

use super::conventions::{is_constructor, is_measure, passed_type, plain_operator_name};
use super::handoffs::Callees;
use super::memo::Question;
use super::relations::{
    Fit, is_any, is_literal, literal_class, numeric_rank, or_none, widened, without_none,
};
use super::values::Frame;
use super::{Inference, Origin, Typed};
use crate::model::{ContainerUse, Expr, Known, Parameter, ParameterUse};
use crate::resolve::{Member, Symbol};

impl<'p> Inference<'p> {
    pub(crate) fn parameter_type(&self, symbol: Symbol<'p>, position: usize) -> Option<Typed> {
        let function = symbol.function()?;
        let parameter = function.parameters.get(position)?;
        if let Some(annotation) = &parameter.annotation {
            let origin = if function.has_type_comment { Origin::TypeComment } else { Origin::Annotation };
            return self.portable(symbol, annotation).map(|ty| origin.of(ty));
        }
        if !self.guesses_in(symbol.module) || position < self.role(symbol).bound() {
            return None;
        }
        self.remembered(symbol, Question::Parameter(u32::try_from(position).ok()?), || {
            let own = self.infer_parameter(symbol, position, parameter);
            let Some(plain) = self.plain_operator(symbol) else { return own };
            let theirs = self.as_seen_by(symbol.owner(), plain, &self.parameter_type(plain, position)?.ty)?;
            match own {
                Some(own) => Some(own.origin.of(self.join([own.ty, theirs])?)),
                None => Some(Origin::Inferred.of(theirs)),
            }
        })
    }

    /// The `__add__` beside an `__iadd__`, and so on. Checkers want the second to take all that the first does.
    fn plain_operator(&self, method: Symbol<'p>) -> Option<Symbol<'p>> {
        let name = plain_operator_name(method.name())?;
        let plain = self.member(method.owner()?, &name).found().filter(|it| it.function().is_some())?;
        let [only] = self.signatures(plain)[..] else { return None };
        Some(only)
    }

    fn infer_parameter(
        &self,
        symbol: Symbol<'p>,
        position: usize,
        parameter: &'p Parameter,
    ) -> Option<Typed> {
        // A module's `__getattr__` has no `self`.
        let is_module_hook = symbol.owner().is_none() && symbol.name() == "__getattr__";
        if (symbol.owner().is_some() || is_module_hook)
            && parameter.kind.is_positional()
            && parameter.default.is_none()
            && let Some(ty) = passed_type(symbol.name(), position + usize::from(is_module_hook))
        {
            return Some(Origin::Inferred.of(ty));
        }
        let usage = symbol.function()?.body.as_ref().and_then(|body| body.use_of(&parameter.name));
        let inherited = self.inherited_parameter(symbol, position, parameter);
        let documented = self.documented_parameter(symbol, position, parameter);
        if parameter.kind.is_variadic() {
            return documented.filter(|it| it.origin == Origin::Sig);
        }
        let mut typed = match (documented, inherited) {
            (Some(own), Some(base)) if self.fit(&base, &own.ty) != Fit::Yes => {
                own.origin.of(self.join([own.ty, base])?)
            }
            (Some(own), _) if own.origin == Origin::Sig => {
                return Some(if parameter.default == Some(Expr::None) {
                    own.origin.of(or_none(own.ty))
                } else {
                    own
                });
            }
            (Some(own), _) => Typed { ty: self.as_used(symbol, own.ty, usage), ..own },
            (None, Some(base)) => Origin::Inherited.of(base),
            (None, None) if self.has_unread_type(symbol, &parameter.name) => return None,
            (None, None) => Origin::Inferred.of(self.undocumented_parameter(symbol, parameter, usage)?),
        };
        if let Some(default) = &parameter.default {
            typed.ty = self.admitting_default(symbol, typed.ty, default)?;
        }
        if let Some(usage) = usage.filter(|_| typed.origin != Origin::Inherited) {
            typed.ty = self.admitting_tests(symbol, &typed, usage)?;
        }
        Some(typed)
    }

    /// The method that this one overrides in each base that has it, nearest first.
    pub(crate) fn overridden(&self, member: Symbol<'p>) -> Vec<Symbol<'p>> {
        let name = member.name();
        let Some(class) = member.owner().filter(|_| !name.starts_with("__") || name.ends_with("__")) else {
            return Vec::new();
        };
        let mut found: Vec<Symbol<'p>> = Vec::new();
        for ancestor in self.mro(class).classes().skip(1) {
            // What a nearer base overrides in turn has been reconciled there.
            let is_covered = || {
                found
                    .iter()
                    .filter_map(|it| it.owner())
                    .any(|nearer| self.mro(nearer).classes().any(|it| it == ancestor))
            };
            if let Some(candidate) = self.own_member(ancestor, name)
                && !is_covered()
            {
                found.push(candidate);
            }
        }
        found
    }

    fn inherited_parameter(
        &self,
        symbol: Symbol<'p>,
        position: usize,
        parameter: &Parameter,
    ) -> Option<Expr> {
        let role = self.role(symbol);
        if is_constructor(symbol.name()) || role.is_accessor {
            return None;
        }
        let types = self.overridden(symbol).into_iter().filter_map(|base| {
            let [base] = self.signatures(base)[..] else { return None };
            let theirs = &base.function()?.parameters;
            let by_position = || {
                let index = (position + self.role(base).bound()).checked_sub(role.bound())?;
                let is_renamed = |it: &Parameter| {
                    it.kind.is_positional()
                        && symbol.function().is_some_and(|own| own.parameter(&it.name).is_none())
                };
                (parameter.kind.is_positional() && theirs.get(index).is_some_and(is_renamed)).then_some(index)
            };
            let index = theirs
                .iter()
                .position(|it| it.name == parameter.name && !it.kind.is_variadic())
                .or_else(by_position)?;
            self.as_seen_by(symbol.owner(), base, &self.parameter_type(base, index)?.ty)
        });
        self.join(types).filter(|ty| !is_any(ty))
    }

    fn undocumented_parameter(
        &self,
        symbol: Symbol<'p>,
        parameter: &Parameter,
        usage: Option<&'p ParameterUse>,
    ) -> Option<Expr> {
        if self.role(symbol).is_accessor {
            let getter = symbol.site().symbol(self.principal(symbol.site().scope(), symbol.name())?);
            // A setter may accept more than its getter gives, unless both follow what was declared.
            return self
                .return_type(getter)
                .filter(|it| it.origin != Origin::Inferred && !usage.is_some_and(|it| it.is_rebound))
                .map(|it| it.ty);
        }
        if let Some(shown) = usage.and_then(|usage| self.demanded_type(symbol, usage)) {
            return Some(shown);
        }
        let is_only_handed =
            usage.is_some_and(|it| !it.is_used_otherwise && !it.is_called && it.container_use.is_none());
        let handed = |callees| usage.and_then(|usage| self.handed_type(symbol, usage, callees));
        let Some(from_default) = parameter
            .default
            .as_ref()
            .and_then(|default| self.default_type(symbol, &parameter.name, default))
        else {
            let handed = handed(if is_only_handed { Callees::All } else { Callees::OwnAndCertain });
            return handed.or_else(|| called_type(usage?));
        };
        Some(
            handed(Callees::All)
                .filter(|ty| {
                    self.fit(&from_default, ty) == Fit::Yes && !from_default.is_ref("builtins", "bool")
                })
                .unwrap_or(from_default),
        )
    }

    /// The type that a body insists on.
    fn demanded_type(&self, symbol: Symbol<'p>, usage: &ParameterUse) -> Option<Expr> {
        if usage.required_classes.is_empty() {
            return (usage.is_text != usage.is_count && usage.tested_for.is_empty())
                .then(|| Expr::builtin(if usage.is_text { "str" } else { "int" }));
        }
        let classes = usage.required_classes.iter().map(|class| self.tested_class(symbol, class));
        self.join(classes.collect::<Option<Vec<_>>>()?)
    }

    fn tested_class(&self, symbol: Symbol<'p>, class: &Expr) -> Option<Expr> {
        let frame = Frame::within(symbol);
        let found = self.definition(frame.site, class).class().filter(|_| frame.is_global(class))?;
        Some(self.with_blank_arguments(self.reference_to(found)?))
    }

    /// Prose says "list" or "dict" of any container. Where it says no more, and the body only reads
    /// the container, the type is the widest one that supports those reads.
    fn as_used(&self, symbol: Symbol<'p>, ty: Expr, usage: Option<&'p ParameterUse>) -> Expr {
        let Some(usage) = usage.filter(|it| it.tested_for.is_empty()) else { return ty };
        let is_sequence = |it: &Expr| {
            it.is_ref("builtins", "list")
                || it.is_ref("collections.abc", "Collection")
                || it.is_ref("collections.abc", "Sequence")
        };
        // Prose also names a class where it means the class itself, as in "cursor: the `Cursor` to make".
        let is_made = |member: &Expr| {
            called_type(usage).is_some()
                && self.meaning(member).is_some_and(|class| {
                    class.module.is_in_project()
                        && class.class().is_some()
                        && matches!(self.member(class, "__call__"), Member::Absent)
                        && !self.mro(class).has(Known::Type)
                })
        };
        let widen = |member: &Expr| match usage.container_use {
            None if is_made(member) => Expr::builtin("type").of(vec![member.clone()]),
            _ if usage.is_mutated || !member.arguments().iter().all(is_any) => member.clone(),
            Some(_) if member.head().is_ref("builtins", "dict") => {
                self.with_blank_arguments(Expr::abc("Mapping"))
            }
            Some(kind) if is_sequence(member.head()) => self.with_blank_arguments(Expr::abc(match kind {
                ContainerUse::Iterated if !usage.is_used_otherwise => "Iterable",
                ContainerUse::Iterated | ContainerUse::Measured => "Collection",
                _ => "Sequence",
            })),
            _ => member.clone(),
        };
        let ty = Expr::union(ty.members().iter().map(widen));
        // What is only handed on may be whatever the project's own callees take.
        let is_only_handed = !usage.is_used_otherwise && usage.container_use.is_none();
        let is_vague =
            || ty.members().iter().any(|it| !it.arguments().is_empty() && it.arguments().iter().all(is_any));
        let is_wider = |handed: &Expr| {
            *handed == or_none(ty.clone()) || (is_vague() && self.fit(&ty, handed) == Fit::Yes)
        };
        is_only_handed
            .then(|| self.handed_type(symbol, usage, Callees::Own))
            .flatten()
            .filter(is_wider)
            .unwrap_or(ty)
    }

    /// What a default says that its parameter takes. `None`, a container or a sentinel says nothing.
    pub(super) fn default_type(&self, symbol: Symbol<'p>, name: &str, default: &Expr) -> Option<Expr> {
        let ty = self.with_fuel(|| self.type_of(Frame::at(symbol.site()), default))?;
        let is_enum = || {
            self.meaning(&ty).is_some_and(|class| {
                class.class().is_some()
                    && self.is_enum(class)
                    && class.inside().scope().declarations().len() > 1
            })
        };
        match &ty {
            _ if ty.is_ref("builtins", "int") && is_measure(name) => Some(Expr::builtin("float")),
            // `re.I` stands for any flags, `0` among them.
            _ if is_enum() && self.fit(&ty, &Expr::builtin("int")) == Fit::Yes => Some(Expr::builtin("int")),
            _ if numeric_rank(&ty).is_some()
                || ty.is_ref("builtins", "str")
                || ty.is_ref("builtins", "bytes")
                || ty.head().is_ref("collections.abc", "Callable")
                || is_enum() =>
            {
                Some(ty)
            }
            _ => None,
        }
    }

    /// Code corrects prose: a parameter takes its own default.
    pub(super) fn admitting_default(&self, symbol: Symbol<'p>, ty: Expr, default: &Expr) -> Option<Expr> {
        let actual = match default {
            Expr::None => return Some(if self.fit(&Expr::None, &ty) == Fit::Yes { ty } else { or_none(ty) }),
            _ if literal_class(default).is_some() => {
                let literal = Expr::typing("Literal").of(vec![default.clone()]);
                if self.fit(&literal, &ty) == Fit::Yes {
                    return Some(ty);
                }
                let joins_choices = ty.members().iter().any(is_literal)
                    && literal_class(default).is_some_and(|it| numeric_rank(&it) < Some(2));
                if joins_choices { literal } else { literal_class(default)? }
            }
            _ => match self.type_of(Frame::at(symbol.site()), default) {
                Some(actual)
                    if !actual.is_ref("builtins", "object")
                        && self.fit(&actual, &ty) == Fit::No
                        && self.fit(&actual, &widened(&ty)) == Fit::No =>
                {
                    self.open_tuple(actual)
                }
                _ => return Some(ty),
            },
        };
        self.join([ty, actual])
    }

    /// A parameter takes what its function goes out of its way to test for.
    fn admitting_tests(&self, symbol: Symbol<'p>, typed: &Typed, usage: &ParameterUse) -> Option<Expr> {
        let is_guess = typed.origin == Origin::Inferred;
        let mut types = vec![typed.ty.clone()];
        for value in &usage.compared_with {
            let class = literal_class(value)?;
            let is_number = numeric_rank(&class).is_some()
                && typed.ty.members().iter().any(|it| numeric_rank(it).is_some());
            if !is_number && (is_guess || *value == Expr::None) && self.fit(&class, &typed.ty) == Fit::No {
                types.push(class);
            }
        }
        if !usage.required_classes.is_empty() {
            return self.join(types);
        }
        for class in &usage.tested_for {
            match self.tested_class(symbol, class) {
                Some(class) if is_guess && self.fit(&class, &typed.ty) != Fit::Yes => types.push(class),
                Some(class)
                    if self.fit(&class, &widened(&typed.ty)) == Fit::No
                        && self.fit(&typed.ty, &class) != Fit::Yes =>
                {
                    types.push(class)
                }
                None if is_guess => return None,
                _ => {}
            }
        }
        // Testing for the default's own type shows that others are expected, but not which.
        if is_guess
            && !usage.tested_for.is_empty()
            && types.iter().filter_map(without_none).count() == 1
            && !typed.ty.is_ref("builtins", "object")
        {
            return None;
        }
        self.join(types).or_else(|| (!is_guess).then(|| typed.ty.clone()))
    }
}

/// A parameter that the body only calls is a callable.
fn called_type(usage: &ParameterUse) -> Option<Expr> {
    let is_all_known = !usage.is_used_otherwise
        && usage.handed_to.is_empty()
        && usage.tested_for.is_empty()
        && usage.compared_with.iter().all(|it| *it == Expr::None);
    (is_all_known && usage.is_called && usage.container_use.is_none()).then(super::values::blank_callable)
}
