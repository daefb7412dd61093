//! Finds the arguments that a package's own code passes to one of its functions.
//!
//! Calls are indexed by their callee's last name, and those of one name are resolved when first asked for.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::infer::Inference;
use crate::infer::conventions::is_constructor;
use crate::model::{Argument, Calls, Expr, Known, Passed, Place, Route, Slot};
use crate::resolve::{Cache, Id, ModuleRef, Site, Symbol};

#[derive(Default)]
pub(in crate::infer) struct Callers<'p> {
    /// By top-level package and callee's name.
    index: OnceLock<FxHashMap<(&'p str, &'p str), Namesakes<'p>>>,
    pub(super) examples: Cache<Id, Arc<[Flow<'p>]>>,
}

#[derive(Default)]
struct Namesakes<'p> {
    sites: Vec<(u32, &'p [Passed])>,
    resolved: OnceLock<Box<ByCallee<'p>>>,
}

/// Under `None` are the calls that may reach any method of the name.
type ByCallee<'p> = FxHashMap<Option<Id>, Vec<Flow<'p>>>;

/// An argument on its way to a function.
#[derive(Clone, PartialEq)]
pub(super) struct Flow<'p> {
    /// `None` if it may fill any parameter.
    pub slot: Option<Slot>,
    /// The call names a method through its class, so it may pass `self` itself.
    pub is_through_class: bool,
    pub source: Source<'p>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source<'p> {
    None,
    Plain(Known),
    Instance(Symbol<'p>),
    /// A class, function or variable, by its name.
    Value(Symbol<'p>),
    Parameter(Symbol<'p>, u8),
    /// The `**kwargs` of this function, which its docstring may describe.
    Keywords(Symbol<'p>),
    Unknown,
}

impl<'p> Flow<'p> {
    pub(super) fn new(calls: &Calls, passed: &Passed, find: impl Fn(&str) -> Option<Symbol<'p>>) -> Self {
        let source = match passed.value {
            Argument::None => Some(Source::None),
            Argument::Plain(class) => Some(Source::Plain(class)),
            Argument::Named(name) => find(calls.text(name)).map(Source::Value),
            Argument::Instance(name) => {
                find(calls.text(name)).filter(|it| it.class().is_some()).map(Source::Instance)
            }
            Argument::Parameter(name, position) => {
                find(calls.text(name)).map(|it| Source::Parameter(it, position))
            }
            Argument::Keywords(name) => find(calls.text(name)).map(Source::Keywords),
            Argument::Unknown => None,
        };
        let slot = match passed.place {
            Place::Position(position) => Some(Slot::Position(position.into())),
            Place::Keyword(name) => Some(Slot::Keyword(calls.text(name).into())),
            Place::Anywhere => None,
        };
        Self { slot, is_through_class: false, source: source.unwrap_or(Source::Unknown) }
    }
}

pub(super) fn is_initializer(function: Symbol<'_>) -> bool {
    function.owner().is_some() && matches!(function.name().as_str(), "__init__" | "__new__")
}

impl<'p> Inference<'p> {
    pub(super) fn global_named(&self, module: ModuleRef<'p>, dotted: &str) -> Option<Symbol<'p>> {
        let mut parts = dotted.split('.');
        let name = Expr::name(parts.next()?);
        self.definition(Site::top_of(module), &parts.fold(name, Expr::attribute)).symbol()
    }

    fn call_index(&self) -> &'p FxHashMap<(&'p str, &'p str), Namesakes<'p>> {
        self.shared.callers.index.get_or_init(|| {
            let mut index: FxHashMap<_, Namesakes<'p>> = FxHashMap::default();
            for (position, unit) in (0..).zip(self.project.units()) {
                for (name, passed) in unit.module.calls.by_callee() {
                    index.entry((unit.module.name.root(), name)).or_default().sites.push((position, passed));
                }
            }
            index
        })
    }

    /// It asks nothing of inference, which might come back here while the answer's cell is locked.
    fn resolve_calls(&self, name: &str, sites: &[(u32, &'p [Passed])]) -> Box<ByCallee<'p>> {
        let mut resolved = ByCallee::default();
        for &(position, all) in sites {
            let module = self.project.module_at(position as usize);
            let find = |dotted: &str| self.global_named(module, dotted);
            for passed in all.chunk_by(|a, b| a.route == b.route) {
                let route = passed[0].route;
                let named = |name| find(module.model.calls.text(name));
                let callee = match route {
                    Route::Global(path) => named(path),
                    Route::Instance(class) => named(class).and_then(|it| self.member(it, name).found()),
                    Route::Super(class) => {
                        named(class).and_then(|it| self.member_after(it, it, name).found())
                    }
                    Route::Unknown => None,
                };
                let is_through_class =
                    matches!(route, Route::Global(_)) && callee.is_some_and(|it| it.function().is_some());
                let flows = resolved.entry(callee.map(Symbol::id)).or_default();
                flows.extend(
                    passed
                        .iter()
                        .map(|it| Flow { is_through_class, ..Flow::new(&module.model.calls, it, find) }),
                );
            }
        }
        resolved.values_mut().for_each(Vec::shrink_to_fit);
        Box::new(resolved)
    }

    /// The calls by the name of `callee` that reach `id`.
    fn calls_named(&self, callee: Symbol<'p>, id: Option<Id>) -> &'p [Flow<'p>] {
        let name = callee.name().as_str();
        let Some(namesakes) = self.call_index().get(&(callee.module.model.name.root(), name)) else {
            return &[];
        };
        let resolved = namesakes.resolved.get_or_init(|| self.resolve_calls(name, &namesakes.sites));
        resolved.get(&id).map_or(&[], Vec::as_slice)
    }

    /// The classes whose calls run this `__init__` or `__new__`.
    pub(super) fn classes_made_by(&self, function: Symbol<'p>) -> Vec<Symbol<'p>> {
        let Some(class) = function.owner().filter(|_| is_initializer(function)) else { return Vec::new() };
        let inherits = |it: &Symbol<'p>| self.member(*it, function.name()).found() == Some(function);
        std::iter::once(class).chain(self.descendants(class).iter().copied().filter(inherits)).collect()
    }

    pub(super) fn flows_into(&self, function: Symbol<'p>) -> impl Iterator<Item = &'p Flow<'p>> {
        let callees = self.classes_made_by(function).into_iter().chain([function]);
        let is_private_method = function.owner().is_some() && crate::model::is_private(function.name());
        let unplaced = if is_private_method { self.calls_named(function, None) } else { &[] };
        callees.flat_map(|it| self.calls_named(it, Some(it.id()))).chain(unplaced)
    }

    /// A call of a base's method may run this one.
    pub(super) fn flows_into_bases(&self, method: Symbol<'p>) -> Vec<&'p Flow<'p>> {
        let Some(class) = method.owner().filter(|_| !is_constructor(method.name())) else {
            return Vec::new();
        };
        let mro = self.mro(class);
        let bases = mro.classes().skip(1).filter(|it| !it.module.is_stub);
        let overridden = bases.filter_map(|it| self.own_member(it, method.name()));
        overridden
            .flat_map(|it| self.calls_named(it, Some(it.id())))
            .filter(|it| !it.is_through_class)
            .collect()
    }
}
