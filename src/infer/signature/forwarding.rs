//! Spells out the parameters that `*args` and `**kwargs` are handed on to.
//!
//! Invariant: the result accepts every call that works at run time. Whenever that is in
//! doubt the variadic stays, and what is added beside it is optional.

use rustc_hash::FxHashSet;

use super::accepted::Accepted;
use crate::infer::callees::Callee;
use crate::infer::conventions::is_constructor;
use crate::infer::documented::DocumentedKeyword;
use crate::infer::relations::or_none;
use crate::infer::{Inference, Origin, Typed};
use crate::limits;
use crate::model::ParameterKind::{self, Args, KeywordOnly, Kwargs, Ordinary, PositionalOnly};
use crate::model::{Expr, Forward, KeyAction, Known, Name, Variadics};
use crate::resolve::Symbol;
use crate::types::{Join, Type};

/// A parameter that a signature gains.
#[derive(Clone)]
pub(crate) struct Added {
    pub name: Name,
    pub kind: ParameterKind,
    pub typed: Option<Typed>,
    /// Portable.
    pub default: Option<Expr>,
}

#[derive(Default)]
pub(crate) struct Expansion {
    /// What takes the place of `*args`, or stands before it.
    pub positional: Vec<Added>,
    pub keywords: Vec<Added>,
    pub closes_args: bool,
    pub closes_kwargs: bool,
}

/// The functions on the way to the one at hand, and the steps left.
pub(super) struct Trail<'p> {
    pub functions: Vec<Symbol<'p>>,
    pub links_left: u32,
}

impl Expansion {
    /// What is added where a parameter of this kind stands, and whether it replaces that parameter.
    pub(crate) fn in_place_of(&self, kind: ParameterKind) -> (&[Added], bool) {
        match kind {
            Args => (&self.positional, self.closes_args),
            Kwargs => (&self.keywords, self.closes_kwargs),
            _ => (&[], false),
        }
    }
}

impl Added {
    pub(super) fn make_optional(&mut self) {
        self.default.get_or_insert(Expr::Ellipsis);
    }
}

impl<'p> Inference<'p> {
    pub(crate) fn expansion(&self, symbol: Symbol<'p>) -> Expansion {
        self.expand(
            symbol,
            symbol.owner(),
            &mut Trail { functions: Vec::new(), links_left: limits::FORWARDED_LINKS },
        )
    }

    pub(super) fn expand(
        &self,
        symbol: Symbol<'p>,
        class: Option<Symbol<'p>>,
        trail: &mut Trail<'p>,
    ) -> Expansion {
        let mut expansion = Expansion::default();
        let Some(function) = symbol.function() else { return expansion };
        let Some(variadics) = function.body.as_ref().and_then(|body| body.uses.variadics.as_deref()) else {
            return expansion;
        };
        if !self.settings(symbol.module).is_some_and(|it| it.expand_kwargs) || self.role(symbol).is_overload {
            return expansion;
        }
        let is_bare = |kind| {
            function.parameters.iter().enumerate().any(|(index, it)| {
                it.kind == kind && it.annotation.is_none() && self.parameter_type(symbol, index).is_none()
            })
        };
        let has_args = is_bare(Args);
        let is_any_kwargs = self.takes_any_keywords(symbol);
        let has_kwargs = is_bare(Kwargs) || is_any_kwargs;
        if !has_args && !has_kwargs {
            return expansion;
        }
        trail.functions.push(symbol);
        let (base_takes_args, base_takes_kwargs, base_names) = self.base_variadics(symbol, trail);
        self.follow_forwards(
            symbol,
            class,
            variadics,
            (has_args && !variadics.args_escape && !base_takes_args, has_kwargs && !variadics.kwargs_escape),
            trail,
            &mut expansion,
        );
        trail.functions.pop();
        if has_kwargs {
            self.add_keys(symbol, variadics, &mut expansion);
        }

        let mut taken: FxHashSet<Name> = function.parameters.iter().map(|it| it.name.clone()).collect();
        taken.extend(expansion.positional.iter().map(|it| it.name.clone()));
        expansion.keywords.retain(|it| taken.insert(it.name.clone()));
        // An override must take what its base takes, and may not ask for more.
        let overrides = !is_constructor(symbol.name()) && !self.overridden(symbol).is_empty();
        expansion.closes_kwargs &=
            !is_any_kwargs && !base_takes_kwargs && base_names.iter().all(|name| taken.contains(name));
        if overrides || self.role(symbol).is_wrapped {
            expansion.closes_kwargs &= !self.role(symbol).is_wrapped;
            expansion
                .positional
                .iter_mut()
                .chain(&mut expansion.keywords)
                .filter(|it| !base_names.contains(&it.name))
                .for_each(Added::make_optional);
        }
        // With nothing to show in its place, a variadic is there for subclasses and mixins.
        expansion.closes_args &= !expansion.positional.is_empty();
        expansion.closes_kwargs &= !expansion.positional.is_empty() || !expansion.keywords.is_empty();
        let mut follows_default =
            function.parameters.iter().any(|it| it.kind.is_positional() && it.default.is_some());
        let follows_ordinary =
            function.parameters.iter().skip(self.role(symbol).bound()).any(|it| it.kind == Ordinary);
        for parameter in &mut expansion.positional {
            follows_default |= parameter.default.is_some();
            if follows_default {
                parameter.make_optional();
            }
            if follows_ordinary {
                parameter.kind = Ordinary;
            }
        }
        expansion
    }

    /// Whether it has a `**kwargs: Any`, which says no more than a bare one but stays as its author wrote it.
    fn takes_any_keywords(&self, symbol: Symbol<'p>) -> bool {
        let is_any = |kind| {
            let parameters = symbol.function().map_or(&[][..], |it| &it.parameters);
            let annotation =
                parameters.iter().find(|it| it.kind == kind).and_then(|it| it.annotation.as_ref());
            annotation.is_some_and(|it| self.known(symbol.site(), it) == Some(Known::Any))
        };
        // Checkers let an override of `(*args: Any, **kwargs: Any)` take whatever it likes.
        let frees_overrides = || is_any(Args) && symbol.owner().is_some() && !is_constructor(symbol.name());
        is_any(Kwargs) && !frees_overrides()
    }

    /// Whether a method that this one overrides takes any positional arguments, any keywords, and which it names.
    fn base_variadics(&self, symbol: Symbol<'p>, trail: &mut Trail<'p>) -> (bool, bool, Vec<Name>) {
        let (mut takes_args, mut takes_kwargs, mut names) = (false, false, Vec::new());
        for base in self.overridden(symbol).into_iter().filter(|_| !is_constructor(symbol.name())) {
            let callee = Callee {
                function: base,
                skipped: self.role(base).bound(),
                is_on_self: true,
                class: base.owner(),
            };
            let accepted = self.accepted(&callee, trail).unwrap_or_else(Accepted::anything);
            takes_args |= accepted.takes_args;
            takes_kwargs |= accepted.takes_kwargs;
            names.extend(
                accepted.parameters.into_iter().filter(|it| it.kind.takes_keyword()).map(|it| it.name),
            );
        }
        (takes_args, takes_kwargs, names)
    }

    fn follow_forwards(
        &self,
        symbol: Symbol<'p>,
        class: Option<Symbol<'p>>,
        variadics: &'p Variadics,
        (args, kwargs): (bool, bool),
        trail: &mut Trail<'p>,
        expansion: &mut Expansion,
    ) {
        let is_relevant = |it: &&Forward| (args && it.passes_args) || (kwargs && it.passes_kwargs);
        let forwards: Vec<_> = variadics.forwards.iter().filter(is_relevant).collect();
        let is_certain = matches!(forwards[..], [only] if !only.is_conditional && !only.unpacks_more);
        for forward in forwards {
            let Some(Accepted { mut parameters, takes_args, takes_kwargs, has_other_order }) =
                self.accepted_in_family(symbol, class, &forward.callee, trail)
            else {
                continue;
            };
            let filled =
                parameters.iter().take(forward.positional).take_while(|it| it.kind.is_positional()).count();
            parameters.drain(..filled);
            let is_given = |it: &Added| forward.keywords.contains(&it.name) && it.kind.takes_keyword();
            // Where `*args` goes on unread, it may fill any of the positional parameters.
            let is_own = |it: &Added| symbol.function().is_some_and(|own| own.parameter(&it.name).is_some());
            let has_clash =
                parameters.iter().take_while(|it| it.kind.is_positional() && !is_given(it)).any(is_own);
            let is_readable =
                args && is_certain && !has_other_order && !has_clash && variadics.forwards.len() == 1;
            let has_unread_args = forward.passes_args && !is_readable;
            if forward.passes_args && !has_unread_args {
                let reachable =
                    parameters.iter().take_while(|it| it.kind.is_positional() && !is_given(it)).count();
                let is_cut_short = parameters.get(reachable).is_some_and(|it| it.kind.is_positional());
                expansion.positional = parameters.drain(..reachable).collect();
                if !forward.passes_kwargs {
                    expansion.positional.iter_mut().for_each(|it| it.kind = PositionalOnly);
                } else if !kwargs {
                    for parameter in &mut expansion.positional {
                        parameter.typed = None;
                        parameter.make_optional();
                    }
                }
                expansion.closes_args = !takes_args || is_cut_short;
            }
            if !(kwargs && forward.passes_kwargs) {
                continue;
            }
            expansion.closes_kwargs = is_certain && !takes_kwargs;
            for mut parameter in parameters.into_iter().filter(|it| it.kind.takes_keyword() && !is_given(it))
            {
                if !is_certain || (has_unread_args && parameter.kind == Ordinary) {
                    parameter.make_optional();
                }
                parameter.kind = KeywordOnly;
                self.add_alternative(&mut expansion.keywords, parameter);
            }
        }
    }

    /// Adds a parameter that another callee, or another signature of one, may have too.
    pub(super) fn add_alternative(&self, parameters: &mut Vec<Added>, new: Added) {
        let is_full = parameters.len() >= limits::FORWARDED_PARAMETERS;
        match parameters.iter_mut().find(|it| it.name == new.name) {
            Some(old) => {
                self.join_types(old, new.typed);
                if old.default != new.default {
                    old.default = Some(Expr::Ellipsis);
                }
            }
            None if is_full => {}
            None => parameters.push(new),
        }
    }

    /// Makes a parameter take another type too. If either is unknown, so is the result.
    pub(super) fn join_types(&self, parameter: &mut Added, other: Option<Typed>) {
        let both = parameter.typed.take().zip(other);
        let joined =
            both.map(|(own, other)| own.map(|own| self.joined([Type::of(&own), Type::of(&other.ty)])));
        parameter.typed = joined.filter(|it| it.ty.is_settled()).map(Typed::written);
    }

    /// Adds the keys that the body reads or supplies, and those that its docstring lists.
    fn add_keys(&self, symbol: Symbol<'p>, variadics: &Variadics, expansion: &mut Expansion) {
        expansion.closes_kwargs &= expansion.keywords.len() < limits::FORWARDED_PARAMETERS;
        let guesses = self.guesses_in(symbol.module);
        let is_forwarded =
            |name: &str| expansion.positional.iter().chain(&expansion.keywords).any(|it| it.name == name);
        let documented = if guesses { self.documented_keywords(symbol, is_forwarded) } else { Vec::new() };
        let is_passed_on = variadics.kwargs_escape || variadics.forwards.iter().any(|it| it.passes_kwargs);
        let mut own: Vec<Added> = Vec::new();
        for usage in &variadics.keys {
            let default =
                usage.default.as_ref().map_or(Expr::Ellipsis, |it| self.portable_default(symbol, it));
            let is_replaced = variadics
                .keys
                .iter()
                .any(|it| it.key == usage.key && it.action == KeyAction::Supply && it.default.is_none());
            match expansion
                .positional
                .iter_mut()
                .chain(&mut expansion.keywords)
                .find(|it| it.name == usage.key)
            {
                Some(_) if usage.action == KeyAction::Read && !is_replaced => {}
                Some(forwarded) if usage.action == KeyAction::Supply && !is_replaced => {
                    forwarded.typed = forwarded
                        .typed
                        .take()
                        .map(|it| if default == Expr::None { it.origin.of(or_none(it.ty)) } else { it });
                    forwarded.default = Some(default);
                }
                // The callee gets something else, or nothing, so its type says nothing of ours.
                Some(forwarded) => (forwarded.typed, forwarded.default) = (None, Some(default)),
                None if own.iter().any(|it| it.name == usage.key) => {}
                None if usage.action == KeyAction::Take
                    || (usage.action == KeyAction::Read && !expansion.closes_kwargs) =>
                {
                    let ty = usage
                        .default
                        .as_ref()
                        // A key that is only looked at goes on to a function that may take more.
                        .filter(|it| {
                            guesses
                                && !it.is_dotted_name()
                                && (usage.action == KeyAction::Take || !is_passed_on)
                        })
                        .and_then(|it| self.default_type(symbol, &usage.key, it))
                        .map(|it| it.expr());
                    own.push(Added {
                        name: usage.key.clone(),
                        kind: KeywordOnly,
                        typed: ty.map(|ty| Origin::Inferred.of(ty)),
                        default: Some(default),
                    });
                }
                None => {}
            }
        }
        own.append(&mut expansion.keywords);
        expansion.keywords = own;

        for DocumentedKeyword { name, ty, is_required, is_listed_as_parameter } in
            documented.into_iter().take(limits::FORWARDED_PARAMETERS)
        {
            let existing = expansion
                .positional
                .iter_mut()
                .chain(&mut expansion.keywords)
                .find(|it| it.name == name.as_str());
            match (existing, ty) {
                (Some(existing), Some(ty))
                    if existing.typed.as_ref().is_none_or(|it| it.origin == Origin::Inferred) =>
                {
                    let ty = existing.default.as_ref().map_or(Some(ty.clone()), |default| {
                        Some(self.admitting_default(symbol, Type::of(&ty), default).expr())
                    });
                    existing.typed = ty.map(|ty| Origin::Docstring.of(ty));
                }
                (None, ty) if !expansion.closes_kwargs => {
                    let default = (!is_required).then_some(Expr::Ellipsis);
                    // Its default cannot be seen, and by far the commonest one is `None`.
                    let ty = ty.map(|ty| {
                        if is_listed_as_parameter && is_passed_on && !ty.is(Known::Bool) {
                            or_none(ty)
                        } else {
                            ty
                        }
                    });
                    expansion.keywords.push(Added {
                        name,
                        kind: KeywordOnly,
                        typed: ty.map(|ty| Origin::Docstring.of(ty)),
                        default,
                    });
                }
                _ => {}
            }
        }
    }

    pub(super) fn portable_default(&self, function: Symbol<'p>, default: &Expr) -> Expr {
        self.portable_constant(function.site(), default).unwrap_or(Expr::Ellipsis)
    }
}
