//! What the source proves about a name: that it is there, that it is not, or neither.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::Source;
use super::outline::{Item, Kind};
use crate::model::{Environments, Expr, ModuleName};
use crate::resolve::{Binding, Member, ModuleRef, Resolver, Site, Symbol, Target, Unit};

pub(super) struct Evidence<'p> {
    pub resolver: Resolver<'p>,
    module: Option<ModuleRef<'p>>,
    /// For each class, the names that its subclasses in this module declare.
    names_below: OnceCell<FxHashSet<(crate::resolve::Id, &'p str)>>,
}

#[derive(Clone, Copy)]
pub(super) enum Presence<'p> {
    /// In this scope, or in a base class of the project.
    Declared(Symbol<'p>),
    /// It exists, but there is nothing to compare it with.
    Elsewhere,
    /// With the reason why it may exist all the same.
    Unproven(&'static str),
    Absent,
}

/// What a decorator does to a function, as far as a stub cares.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    None,
    Overload,
    Static,
    Class,
    Property,
    /// A property that can be assigned to without a setter.
    CachedProperty,
    Setter,
    Deleter,
    /// One of the project's own that gives a function back, which may take or supply an argument.
    Wrapper,
    Unknown,
}

impl Effect {
    /// `path` is absolute, but for a builtin.
    pub(super) fn of(path: &str) -> Self {
        match path.strip_prefix("builtins.").unwrap_or(path) {
            "typing.overload" => Self::Overload,
            "staticmethod" | "abc.abstractstaticmethod" => Self::Static,
            "classmethod" | "abc.abstractclassmethod" => Self::Class,
            "property" | "abc.abstractproperty" | "enum.property" | "types.DynamicClassAttribute" => {
                Self::Property
            }
            "functools.cached_property" => Self::CachedProperty,
            "abc.abstractmethod"
            | "warnings.deprecated"
            | "functools.cache"
            | "functools.lru_cache"
            | "functools.singledispatch"
            | "functools.singledispatchmethod"
            | "functools.total_ordering"
            | "contextlib.contextmanager"
            | "contextlib.asynccontextmanager"
            | "dataclasses.dataclass"
            | "enum.unique"
            | "atexit.register"
            | "reprlib.recursive_repr" => Self::None,
            other if other.starts_with("typing.") => Self::None,
            other if other.ends_with(".setter") => Self::Setter,
            other if other.ends_with(".deleter") => Self::Deleter,
            _ => Self::Unknown,
        }
    }
}

pub(super) fn is_dunder(name: &str) -> bool {
    name.len() > 4 && name.starts_with("__") && name.ends_with("__")
}

pub(super) fn is_private(name: &str) -> bool {
    name.starts_with('_') && !is_dunder(name)
}

impl<'p> Evidence<'p> {
    pub(super) fn new(source: &Source<'p>) -> Self {
        let module = source.project.own_module(source.unit.module.name.as_str());
        Self { resolver: Resolver::new(source.project), module, names_below: OnceCell::new() }
    }

    pub(super) fn top(&self) -> Option<Site<'p>> {
        self.module.map(Site::top_of)
    }

    pub(super) fn supported(&self) -> Environments {
        self.resolver.project.supported()
    }

    /// What a dotted name of a stub refers to. One with no module is the source's own, or a builtin.
    pub(super) fn target(&self, path: &str) -> Target<'p> {
        let Some(top) = self.top() else { return Target::Opaque };
        let in_module = path.rmatch_indices('.').find_map(|(at, _)| {
            self.resolver.project.module(&ModuleName::new(&path[..at]))?;
            Some((&path[..at], &path[at + 1..]))
        });
        let mut parts = in_module.map_or(path, |(_, rest)| rest).split('.');
        let first = parts.next().unwrap_or_default();
        let start = match in_module {
            Some((module, _)) => Expr::reference(module, first),
            None if path.contains('.') && self.own(first).is_none_or(|it| it.class().is_none()) => {
                return Target::Opaque;
            }
            None => Expr::name(first),
        };
        self.resolver.definition(top, &parts.take(MAX_NESTING).fold(start, Expr::attribute))
    }

    /// Whether `module.name` names a module of the project that has no such name.
    pub(super) fn is_missing_from_project(&self, path: &str) -> bool {
        path.rsplit_once('.').is_some_and(|(module, name)| match self.resolver.project.own_module(module) {
            Some(module) => {
                matches!(self.resolver.module_binding(module, name), Binding::Unbound)
                    && self.resolver.module_member(module, name) == Target::Missing
            }
            // The module itself may have been renamed.
            None => {
                module
                    .rsplit_once('.')
                    .is_some_and(|(package, _)| self.resolver.project.own_module(package).is_some())
                    && self.is_missing_from_project(module)
            }
        })
    }

    /// Whether an import of `present` can give way to one of `wanted`.
    pub(super) fn may_be_same(&self, present: &str, wanted: &str) -> bool {
        if !present.contains('.') || !wanted.contains('.') {
            return false;
        }
        match (self.target(present), self.target(wanted)) {
            (Target::Opaque, _) if self.is_missing_from_project(present) => true,
            (Target::Opaque, Target::Opaque) => {
                present.split('.').next() == wanted.split('.').next()
                    && present.rsplit('.').next() == wanted.rsplit('.').next()
            }
            (present, wanted) => present == wanted || present == Target::Missing,
        }
    }

    /// The source's own top-level declaration or import of a name.
    pub(super) fn own(&self, name: &str) -> Option<Symbol<'p>> {
        match self.resolver.module_binding(self.module?, name) {
            Binding::Declared(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// Whether `from module import *` may bring a name.
    pub(super) fn star_offers(&self, module: &str, name: &str) -> bool {
        self.resolver.project.module(&ModuleName::new(module)).is_none_or(|module| {
            let found =
                self.resolver.module_member(module, name) != Target::Missing && !name.starts_with('_');
            self.resolver.all(module).filter(|all| !all.is_partial).map_or(found, |all| all.contains(name))
        })
    }

    pub(super) fn lookup(&self, site: Site<'p>, name: &str) -> Presence<'p> {
        match site.class {
            Some(class) => self.in_class(class, name),
            None => self.in_module(site.module, name),
        }
    }

    /// As `lookup`, for a hand-written declaration. A class may declare an attribute for others to set.
    pub(super) fn presence(&self, site: Site<'p>, item: &Item<'p>) -> Presence<'p> {
        let presence = self.lookup(site, item.name);
        let (Presence::Absent, Kind::Variable, Some(class)) = (presence, item.kind, site.class) else {
            return presence;
        };
        let sets_it = |unit: &Unit| {
            unit.module.stored_attributes.binary_search_by(|it| it.as_str().cmp(item.name)).is_ok()
                && unit.module.scope.contains(class.name())
        };
        if self.names_below().contains(&(class.id(), item.name)) {
            Presence::Unproven("a subclass has it")
        } else if self.resolver.project.units().iter().any(sets_it) {
            Presence::Unproven("code outside the class may set it")
        } else {
            presence
        }
    }

    fn names_below(&self) -> &FxHashSet<(crate::resolve::Id, &'p str)> {
        self.names_below.get_or_init(|| {
            let mut found = FxHashSet::default();
            let symbols = self
                .top()
                .into_iter()
                .flat_map(|top| top.scope().declarations().iter().map(move |it| top.symbol(it)));
            for (symbol, class) in symbols.filter_map(|it| Some((it, it.class()?))) {
                let members =
                    class.scope.declarations().iter().chain(class.instance_attributes.declarations());
                for base in
                    self.resolver.mro(symbol).classes().skip(1).filter(|it| it.module == symbol.module)
                {
                    found.extend(members.clone().map(|member| (base.id(), member.name.as_str())));
                }
            }
            found
        })
    }

    fn in_module(&self, module: ModuleRef<'p>, name: &str) -> Presence<'p> {
        if let Some(symbol) = self.own(name) {
            return Presence::Declared(symbol);
        }
        let is_implicit =
            matches!(name, "__getattr__" | "__doc__" | "__path__" | "__file__" | "__name__" | "__spec__");
        let is_bound = module.scope.contains(name)
            || self.resolver.star_name(module, name).is_some()
            || self.resolver.submodule(module, name).is_some();
        if is_implicit || is_bound {
            Presence::Elsewhere
        } else if self.resolver.has_hidden_names(module) {
            Presence::Unproven("the module makes names as it runs")
        } else if self.resolver.all(module).is_some_and(|all| all.contains(name)) {
            Presence::Unproven("its `__all__` lists it")
        } else {
            Presence::Absent
        }
    }

    fn in_class(&self, class: Symbol<'p>, name: &str) -> Presence<'p> {
        match self.resolver.member(class, name) {
            Member::Found(symbol) if symbol.module.is_in_project() => return Presence::Declared(symbol),
            Member::Found(_) => return Presence::Elsewhere,
            Member::Unknown => return Presence::Unproven("a base class cannot be read"),
            Member::Absent => {}
        }
        let is_constructed_otherwise = || !matches!(self.resolver.member(class, "__new__"), Member::Absent);
        if (self.of_object(name).is_some() && (name != "__init__" || is_constructed_otherwise()))
            || matches!(name, "__getattr__" | "__slots__" | "__class_getitem__" | "__weakref__")
        {
            return Presence::Elsewhere;
        }
        for ancestor in self.resolver.mro(class).classes() {
            let Some(model) = ancestor.class() else { continue };
            let mut slots = model.scope.named("__slots__").filter_map(|it| it.as_variable()?.value.as_ref());
            if slots.any(|value| value.any(&mut |part| matches!(part, Expr::Str(slot) if slot == name))) {
                return Presence::Elsewhere;
            }
            let is_own = ancestor.module.is_in_project();
            let has_hook = model.scope.contains("__getattr__")
                || (is_own
                    && ["__getattribute__", "__init_subclass__"]
                        .iter()
                        .any(|hook| model.scope.contains(hook)));
            if model.scope.is_dynamic
                || has_hook
                || (!is_own && ancestor.is("typing", "NamedTuple") && name.starts_with('_'))
            {
                return Presence::Unproven("the class makes attributes as it runs");
            }
            // Even the well-known ones add special methods.
            let adds = |decorator| is_dunder(name) || self.effect(ancestor, decorator) != Effect::None;
            if is_own && model.decorators.iter().any(adds) {
                return Presence::Unproven("a class decorator may add it");
            }
        }
        let is_plain = |it: Target<'p>| {
            it.symbol().is_some_and(|it| matches!(it.module.name.as_str(), "abc" | "enum" | "builtins"))
        };
        if self.resolver.metaclass(class).is_none_or(is_plain) {
            Presence::Absent
        } else {
            Presence::Unproven("its metaclass may add it")
        }
    }

    pub(super) fn of_object(&self, name: &str) -> Option<Symbol<'p>> {
        let object = self.resolver.definition(self.top()?, &Expr::builtin("object")).class()?;
        self.resolver.own_member(object, name)
    }

    /// What one of a declaration's decorators does.
    pub(super) fn effect(&self, decorated: Symbol<'p>, decorator: &Expr) -> Effect {
        let (site, callee) = (decorated.site(), decorator.callee());
        if let Some(path) = self.resolver.outside_path(site, callee) {
            let path = path.join(".");
            return if path == "typing.deprecated" { Effect::None } else { Effect::of(&path) };
        }
        let name = callee.last_name().unwrap_or_default();
        if let accessor @ (Effect::Setter | Effect::Deleter) = Effect::of(&format!(".{name}")) {
            return accessor;
        }
        let Some(symbol) = self.resolver.definition(site, callee).symbol() else { return Effect::Unknown };
        let gives_function = match (symbol.function(), symbol.class()) {
            (Some(function), _) => function.returns.as_ref().is_none_or(|returns| {
                returns.head().last_name() == Some("Callable")
                    || self.resolver.definition(symbol.site(), returns.head()).class().is_none()
            }),
            (_, Some(_)) => matches!(self.resolver.member(symbol, "__get__"), Member::Absent),
            _ => false,
        };
        if gives_function && !name.to_lowercase().contains("property") {
            Effect::Wrapper
        } else {
            Effect::Unknown
        }
    }

    /// Whether the order of a class's fields is that of its constructor's parameters, or of a tuple.
    pub(super) fn is_record(&self, class: Symbol<'p>) -> bool {
        let is_marked = |it: Symbol<'p>, names: &[&str]| {
            let decorators = it.class().map_or(&[][..], |model| &model.decorators);
            decorators.iter().any(|it| it.callee().last_name().is_some_and(|name| names.contains(&name)))
        };
        let mut ancestors = self.resolver.mro(class).classes().collect::<Vec<_>>();
        ancestors.extend(self.resolver.metaclass(class).and_then(Target::class));
        is_marked(class, RECORD_DECORATORS)
            || class
                .class()
                .is_some_and(|it| it.bases.iter().any(|base| base.last_name() == Some("NamedTuple")))
            || ancestors.into_iter().any(|it| is_marked(it, &["dataclass_transform"]))
    }
}

/// Those of `dataclasses`, `attrs` and their imitators.
pub(super) const RECORD_DECORATORS: &[&str] = &["dataclass", "define", "frozen", "mutable", "s", "attrs"];
/// No class is nested deeper than this.
const MAX_NESTING: usize = 16;
