//! Tells what each decorator does: by what it resolves to, by its annotations, or by its code.
//!
//! Invariant: this is the only place that classifies a decorator, and it infers no type to do so.

mod declared;
mod descriptors;
mod known;
mod own;
mod reading;
mod wrapper;

use std::sync::Arc;

use smallvec::SmallVec;

pub(crate) use self::own::{Addition, Made};
pub(crate) use self::wrapper::{Outcome, Passed, Passing, Wrapper};
use super::Inference;
use crate::model::{Expr, Keyword, Known};
use crate::resolve::{Cache, Id, Site, Symbol};

#[derive(Clone, PartialEq)]
pub(crate) enum Decorator<'p> {
    Static,
    Class,
    Property,
    /// A property that can be assigned to without a setter.
    CachedProperty,
    /// The project's own descriptor, which gives the function's result as an attribute does.
    Descriptor,
    Getter,
    Setter,
    Deleter,
    Overload,
    Abstract,
    /// `no_type_check`: the annotations are not types.
    Unchecked,
    /// Means something to a checker, and leaves calls as they are.
    Marker,
    /// Its annotations tell a checker what it gives in the function's place.
    Transformer,
    /// From a package that is not read.
    Foreign,
    /// Leaves calls as they are.
    Transparent,
    /// Gives a function that is called differently, or gives something else back.
    Wrapper(Arc<Wrapper<'p>>),
    /// Sets attributes on what it gives.
    Adds(Arc<[Addition<'p>]>),
    /// Gives an instance of this class.
    Object(Symbol<'p>),
    /// Gives what calling the function or class gives.
    Called,
    /// The project's own, but what it gives is not known.
    Unread,
}

/// One thing that a decorator does. Most do just one.
#[derive(Clone)]
pub(crate) struct Decoration<'p> {
    pub written: &'p Expr,
    pub effect: Decorator<'p>,
    /// The known decorator that does it.
    pub known: Option<Known>,
    /// A portable spelling of that decorator with its options, where `written` only leads to it.
    pub applied: Option<Expr>,
}

pub(crate) type Decorations<'p> = SmallVec<[Decoration<'p>; 2]>;

/// An effect with the known decorator that has it, and the spelling of that if it is applied indirectly.
#[derive(Clone, PartialEq)]
struct Layer<'p>(Decorator<'p>, Option<Known>, Option<Expr>);

type Layers<'p> = Vec<Layer<'p>>;

/// What a decorator can tell about the thing that it is given.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Subject {
    is_class: bool,
    is_method: bool,
    is_property: bool,
    is_async: bool,
    is_generator: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Receiver {
    None,
    Instance,
    Class,
}

/// What a function's decorators add up to.
#[derive(Clone, Copy)]
pub(crate) struct Role {
    pub receiver: Receiver,
    pub is_property: bool,
    /// A setter or deleter.
    pub is_accessor: bool,
    pub is_overload: bool,
    pub is_abstract: bool,
    pub is_unchecked: bool,
    /// A call gives something other than what the body returns.
    pub is_transformed: bool,
    /// A wrapper may add, take or supply arguments.
    pub is_wrapped: bool,
    /// An argument may reach another parameter than its position says.
    pub moves_arguments: bool,
    /// The name may hold something that is no function.
    pub is_replaced: bool,
    pub has_additions: bool,
}

/// What is remembered of what declarations are.
#[derive(Default)]
pub(super) struct DeclarationCaches<'p> {
    readings: Cache<(Id, own::Use), Layers<'p>>,
    roles: Cache<Id, Role>,
    pub private_demands: std::sync::OnceLock<rustc_hash::FxHashSet<&'p str>>,
}

impl Subject {
    fn of(symbol: Symbol<'_>) -> Self {
        let function = symbol.function();
        Self {
            is_class: function.is_none(),
            is_method: function.is_some() && !symbol.is_top_level(),
            is_property: false,
            is_async: function.is_some_and(|it| it.is_async),
            is_generator: function.is_some_and(|it| it.is_generator()),
        }
    }

    fn is_coroutine(self) -> bool {
        self.is_async && !self.is_generator
    }
}

impl Role {
    /// How many leading parameters a call through an instance or class fills by itself.
    pub(crate) fn bound(self) -> usize {
        usize::from(self.receiver != Receiver::None)
    }
}

impl<'p> From<Decorator<'p>> for Layer<'p> {
    fn from(effect: Decorator<'p>) -> Self {
        Self(effect, None, None)
    }
}

impl Decorator<'_> {
    pub(crate) fn is_property(&self) -> bool {
        matches!(self, Self::Property | Self::CachedProperty | Self::Descriptor | Self::Getter)
    }
}

impl Decoration<'_> {
    /// The decorator as a stub would have to write it.
    pub(crate) fn expr(&self) -> &Expr {
        self.applied.as_ref().unwrap_or(self.written)
    }

    pub(crate) fn option(&self, name: &str) -> Option<&Expr> {
        self.expr().as_call()?.keyword(name)
    }
}

/// The layers of a known decorator. `options` are given where it is applied indirectly.
fn known_layers<'p>(known: Known, options: Option<&[Keyword]>) -> Option<Layers<'p>> {
    let applied = options.map(|options| {
        let mut call = known.expr().call(Vec::new());
        match &mut call {
            Expr::Call(it) if !options.is_empty() => it.keywords = options.to_vec(),
            // It takes no function without a message first.
            Expr::Call(it) if known == Known::Deprecated => it.args.push(Expr::Unknown),
            _ => call = known.expr(),
        }
        call
    });
    let effects = known::effects(known)?.into_iter().flatten();
    Some(effects.map(|effect| Layer(effect, Some(known), applied.clone())).collect())
}

impl<'p> Inference<'p> {
    /// What the decorators of a function or class do, outermost first.
    pub(crate) fn decorations(&self, symbol: Symbol<'p>) -> Decorations<'p> {
        let mut all = Decorations::new();
        let mut subject = Subject::of(symbol);
        for written in symbol.declaration.decorators().iter().rev() {
            for Layer(effect, known, applied) in
                self.layers(symbol.site(), written, subject).into_iter().rev()
            {
                subject.is_property |= effect.is_property();
                if let Decorator::Wrapper(wrapper) = &effect
                    && wrapper.changes_result(subject.is_coroutine())
                {
                    (subject.is_async, subject.is_generator) = (wrapper.is_async, false);
                }
                all.push(Decoration { written, effect, known, applied });
            }
        }
        all.reverse();
        all
    }

    /// Whether a decorator would give something that is called just as this function is.
    pub(crate) fn keeps_calls(&self, site: Site<'p>, decorator: &Expr, function: Symbol<'p>) -> bool {
        self.layers(site, decorator, Subject::of(function)).iter().all(|it| it.0 == Decorator::Transparent)
    }

    /// The main thing that a decorator would do to a plain function that stands here.
    pub(crate) fn decorator(&self, site: Site<'p>, decorator: &Expr) -> Decorator<'p> {
        let subject = Subject { is_method: site.class.is_some(), ..Subject::default() };
        self.layers(site, decorator, subject).into_iter().next().map_or(Decorator::Transparent, |it| it.0)
    }

    fn layers(&self, site: Site<'p>, decorator: &Expr, subject: Subject) -> Layers<'p> {
        let only = |effect: Decorator<'p>| vec![effect.into()];
        if let (Expr::Attribute(_, accessor), Some(_)) = (decorator, site.class) {
            match accessor.as_str() {
                "getter" => return only(Decorator::Getter),
                "setter" => return only(Decorator::Setter),
                "deleter" => return only(Decorator::Deleter),
                _ => {}
            }
        }
        let callee = decorator.callee();
        let path = self.outside_path(site, callee);
        match (path.as_deref().and_then(Known::at_path), path.as_deref()) {
            (Some(known), _) if let Some(layers) = known_layers(known, None) => return layers,
            (Some(Known::Partial), _) => {}
            (_, Some([root, ..]))
                if known::is_transparent_package(root) || self.project.is_standard(root) =>
            {
                return only(Decorator::Transparent);
            }
            _ => {}
        }
        self.own_layers(site, decorator, subject)
    }

    pub(crate) fn role(&self, symbol: Symbol<'p>) -> Role {
        if symbol.declaration.decorators().is_empty() {
            return Role::of(symbol, &[]);
        }
        self.shared
            .declarations
            .roles
            .get_or_compute(symbol.id(), || Role::of(symbol, &self.decorations(symbol)))
    }
}

impl Role {
    fn of(symbol: Symbol<'_>, decorations: &[Decoration<'_>]) -> Self {
        let receiver = match symbol.name().as_str() {
            _ if symbol.is_top_level() => Receiver::None,
            "__new__" | "__init_subclass__" | "__class_getitem__" => Receiver::Class,
            _ => Receiver::Instance,
        };
        let mut role = Role {
            receiver,
            is_property: false,
            is_accessor: false,
            is_overload: false,
            is_abstract: false,
            is_unchecked: false,
            is_transformed: false,
            is_wrapped: false,
            moves_arguments: false,
            is_replaced: false,
            has_additions: false,
        };
        let function = symbol.function();
        for decoration in decorations.iter().rev() {
            match &decoration.effect {
                Decorator::Static if symbol.name() != "__new__" => role.receiver = Receiver::None,
                Decorator::Class if !symbol.is_top_level() => role.receiver = Receiver::Class,
                effect if effect.is_property() => (role.is_property, role.is_replaced) = (true, false),
                Decorator::Setter | Decorator::Deleter => {
                    (role.is_accessor, role.is_replaced) = (true, false)
                }
                Decorator::Overload => role.is_overload = true,
                Decorator::Abstract => role.is_abstract = true,
                Decorator::Unchecked => role.is_unchecked = true,
                Decorator::Adds(_) => role.has_additions = true,
                Decorator::Transformer | Decorator::Foreign => {
                    (role.is_transformed, role.is_wrapped) = (true, true)
                }
                Decorator::Wrapper(wrapper) => {
                    role.is_transformed |= wrapper.changes_result(Subject::of(symbol).is_coroutine());
                    role.is_wrapped |= wrapper.changes_arguments();
                    role.moves_arguments |= wrapper.moves_arguments();
                }
                // Checkers take a class for itself whatever decorates it, and so does a stub unless it is proved otherwise.
                Decorator::Unread | Decorator::Object(_) if function.is_none() => {}
                Decorator::Unread | Decorator::Object(_) | Decorator::Called => {
                    (role.is_transformed, role.is_wrapped, role.moves_arguments) = (true, true, true);
                    role.is_replaced = true;
                }
                _ => {}
            }
        }
        if function.is_some_and(|it| it.parameters.first().is_none_or(|first| !first.kind.is_positional())) {
            role.receiver = Receiver::None;
        }
        role
    }
}
