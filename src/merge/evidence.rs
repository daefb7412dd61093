//! What the source proves about a name: that it is there, that it is not, or neither.

use super::request::Source;
use super::syntax::is_private;
use crate::infer::{ClassKind, Inference, Knowledge};
use crate::model::{Declaration, Environments, Expr, Known, ModuleName, Name, Opening, is_dunder};
use crate::resolve::{Binding, Member, ModuleRef, Site, Symbol, Target, Unit};

/// No class is nested deeper than this.
const MAX_NESTING: usize = 16;

pub(super) struct Evidence<'p> {
    pub infer: Inference<'p>,
    pub unit: &'p Unit,
    knowledge: &'p Knowledge<'p>,
    module: Option<ModuleRef<'p>>,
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

pub(super) fn other_constructor_name(name: &str) -> Option<&'static str> {
    match name {
        "__init__" => Some("__new__"),
        "__new__" => Some("__init__"),
        _ => None,
    }
}

impl<'p> Evidence<'p> {
    pub(super) fn new(&Source { knowledge, unit, .. }: &Source<'_, 'p>) -> Self {
        let infer = Inference::new(knowledge);
        Self { module: infer.project.own_module(unit.module.name.as_str()), infer, unit, knowledge }
    }

    /// The unformatted stub of some names of another unit.
    pub(super) fn excerpt(&self, unit: usize, names: &[Name]) -> Option<String> {
        crate::generate::excerpt(self.knowledge, unit, names)
    }

    pub(super) fn top(&self) -> Option<Site<'p>> {
        self.module.map(Site::top_of)
    }

    pub(super) fn supported(&self) -> Environments {
        self.infer.project.supported()
    }

    /// What a dotted name of a stub refers to. One with no module is the source's own, or a builtin.
    pub(super) fn target(&self, path: &str) -> Target<'p> {
        let Some(top) = self.top() else { return Target::Opaque };
        let in_module = path.rmatch_indices('.').find_map(|(at, _)| {
            self.infer.project.module(&ModuleName::new(&path[..at]))?;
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
        self.infer.definition(top, &parts.take(MAX_NESTING).fold(start, Expr::attribute))
    }

    /// Whether `module.name` names a module of the project that has no such name.
    pub(super) fn is_missing_from_project(&self, path: &str) -> bool {
        path.rsplit_once('.').is_some_and(|(module, name)| match self.infer.project.own_module(module) {
            Some(module) => {
                matches!(self.infer.module_binding(module, name), Binding::Unbound)
                    && self.infer.module_member(module, name) == Target::Missing
            }
            // The module itself may have been renamed.
            None => {
                module
                    .rsplit_once('.')
                    .is_some_and(|(package, _)| self.infer.project.own_module(package).is_some())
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
        match self.infer.module_binding(self.module?, name) {
            Binding::Declared(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// Whether `from module import *` may bring a name.
    pub(super) fn star_offers(&self, module: &str, name: &str) -> bool {
        self.infer.project.module(&ModuleName::new(module)).is_none_or(|module| {
            let found = self.infer.module_member(module, name) != Target::Missing && !name.starts_with('_');
            self.infer.all(module).filter(|all| !all.is_partial).map_or(found, |all| all.contains(name))
        })
    }

    /// What `from module import *` brings, less the module's own imports. `None` if it cannot be read.
    pub(super) fn star_names(&self, module: &str) -> Option<Vec<&'p Name>> {
        let module = self.infer.project.module(&ModuleName::new(module))?;
        let is_offered = |it: &&Declaration| {
            !it.name.starts_with('_')
                && !it.is_hidden
                && it.as_import().is_none_or(|it| self.infer.is_reexport(module, it))
                && it.as_variable().is_none_or(|it| !it.is_scratch)
        };
        let mut names: Vec<_> = match self.infer.all(module) {
            Some(all) => all.names.iter().map(|(name, _)| name).collect(),
            None => module.model.scope.declarations().iter().filter(is_offered).map(|it| &it.name).collect(),
        };
        names.sort_unstable();
        names.dedup();
        Some(names)
    }

    pub(super) fn imports_from(&self, module: &str) -> bool {
        let own = &self.unit.module;
        let imports = [&own.scope, &own.inner_imports].into_iter().flat_map(|it| it.declarations());
        let named = imports.filter_map(|it| it.as_import()?.module.as_ref());
        named.chain(own.star_imports.iter().map(|it| &it.module)).any(|it| it.as_str() == module)
    }

    /// Whether the source's `__all__` lists a name, as far as it can be read. `None` if there is none.
    pub(super) fn lists(&self, name: &str) -> Option<bool> {
        Some(self.infer.all(self.module?)?.contains(name))
    }

    /// The `def` or `class` in the project's source that a name stands for, where the scope only
    /// imports it or gives it a second name.
    pub(super) fn behind(&self, site: Site<'p>, name: &str) -> Option<Symbol<'p>> {
        let is_plain = |it: &Declaration| {
            it.guard.environments().covers(self.supported())
                && (it.as_import().is_some() || it.as_variable().is_some_and(|it| it.other_values.is_empty()))
        };
        let mut supported =
            site.scope().named(name).filter(|it| it.guard.environments().overlaps(self.supported()));
        if !supported.all(is_plain) || (site.class.is_some() && !site.scope().contains(name)) {
            return None;
        }
        let found = self.infer.definition(site, &Expr::name(name)).symbol()?;
        let is_definition = found.class().is_some() || found.function().is_some();
        let is_alike = found.is_top_level() == site.class.is_none();
        (is_definition && is_alike && found.module.is_in_project() && !found.module.is_stub).then_some(found)
    }

    /// An extension type's `__new__` for `__init__`, or the reverse, if it has only that one. A stub may write either.
    pub(super) fn other_constructor(&self, site: Site<'p>, name: &str) -> Option<Symbol<'p>> {
        let other = other_constructor_name(name)
            .filter(|_| site.module.is_extension && !site.scope().contains(name))?;
        self.infer.own_member(site.class?, other)
    }

    /// For a declaration of the stub. `is_data` says that it is an attribute, which others may set.
    pub(super) fn presence(&self, site: Site<'p>, name: &str, is_data: bool) -> Presence<'p> {
        match (self.behind(site, name), site.class) {
            (Some(definition), _) => Presence::Declared(definition),
            (None, Some(class)) => self.in_class(class, name, is_data),
            (None, None) => self.lookup(site, name),
        }
    }

    /// What the scope itself says of a name, with no import followed.
    pub(super) fn lookup(&self, site: Site<'p>, name: &str) -> Presence<'p> {
        if let Some(class) = site.class {
            return self.in_class(class, name, false);
        }
        let module = site.module;
        if let Binding::Declared(symbol) = self.infer.module_binding(module, name) {
            return Presence::Declared(symbol);
        }
        let is_implicit =
            matches!(name, "__getattr__" | "__doc__" | "__path__" | "__file__" | "__name__" | "__spec__");
        let is_bound = module.scope.named(name).any(|it| !it.is_hidden)
            || self.infer.star_name(module, name).is_some()
            || self.infer.submodule(module, name).is_some();
        if is_implicit || is_bound {
            Presence::Elsewhere
        } else if let Some(opening) = self.infer.opening(site) {
            Presence::Unproven(opening.reason())
        } else if self.infer.all(module).is_some_and(|all| all.contains(name)) {
            Presence::Unproven("its `__all__` lists it")
        } else if is_private(name) {
            // It is a stub's own helper far more often than not, and not worth a search of the project.
            Presence::Absent
        } else if self.is_set_from_outside(module.name.last(), name)
            || self.is_set_from_outside(module.name.root(), name)
        {
            Presence::Unproven("code outside the module may set it")
        } else if self.is_stand_in(&module.name, name) {
            Presence::Unproven("another stub imports it in place of a definition that has no stub")
        } else {
            Presence::Absent
        }
    }

    /// Whether a stub takes a name from this module, while its source takes it from one that checkers cannot use.
    pub(super) fn is_stand_in(&self, module: &ModuleName, name: &str) -> bool {
        self.importers(module, name).any(|importer| {
            self.infer.module_member(importer, name).symbol().is_some_and(|it| {
                !it.module.is_stub && self.infer.project.unit(it.module).is_some_and(|it| !it.gets_stub)
            })
        })
    }

    /// Whether others look for a name here only through star imports, which `__all__` keeps from bringing it.
    pub(super) fn is_sought_by_stars_alone(&self, name: &str) -> bool {
        let module = &self.unit.module.name;
        let has_star = |importer: ModuleRef<'p>| importer.star_imports.iter().any(|it| it.module == *module);
        let mut importers = self.importers(module, name).peekable();
        self.lists(name) == Some(false) && importers.peek().is_some() && importers.all(has_star)
    }

    /// The modules whose hand-written stubs may take a name from `module`.
    fn importers(&self, module: &ModuleName, name: &str) -> impl Iterator<Item = ModuleRef<'p>> {
        let project = self.infer.project;
        (0..project.units().len()).map(|index| project.module_at(index)).filter(move |importer| {
            importer
                .stub_needs
                .binary_search_by(|it| (&it.module, it.name.as_str()).cmp(&(module, name)))
                .is_ok()
        })
    }

    fn in_class(&self, class: Symbol<'p>, name: &str, is_data: bool) -> Presence<'p> {
        let (mro, member) = (self.infer.mro(class), self.infer.member(class, name).found());
        let is_hidden = member.is_some_and(|it| it.declaration.is_hidden);
        // Python sees past what only C can reach.
        let mut namesakes = mro.classes().filter_map(|it| self.infer.own_member(it, name));
        match if is_hidden { namesakes.find(|it| !it.declaration.is_hidden) } else { member } {
            Some(symbol) if symbol.module.is_in_project() => return Presence::Declared(symbol),
            Some(_) => return Presence::Elsewhere,
            None => {}
        }
        let is_constructed_otherwise = || !matches!(self.infer.member(class, "__new__"), Member::Absent);
        let is_slot = |it: Symbol<'p>| {
            let mut slots =
                it.inside().scope().named("__slots__").filter_map(|it| it.as_variable()?.value.as_ref());
            slots.any(|value| value.any(&mut |part| matches!(part, Expr::Str(slot) if slot == name)))
        };
        if (self.of_object(name).is_some() && (name != "__init__" || is_constructed_otherwise()))
            || matches!(name, "__getattr__" | "__slots__" | "__class_getitem__" | "__weakref__")
            || (name.starts_with('_') && mro.has(Known::NamedTuple))
            || mro.classes().any(is_slot)
        {
            return Presence::Elsewhere;
        }
        // Even the standard library's decorators add special methods.
        let is_decorated = |class: Symbol<'p>| {
            let is_mark =
                |it| matches!(it, Known::FinalDecorator | Known::DisjointBase | Known::TypeCheckOnly);
            let mut decorators = class.declaration.decorators().iter();
            class.module.is_in_project()
                && decorators.any(|it| !self.infer.known(class.site(), it).is_some_and(is_mark))
        };
        let opening = self.infer.opening(class.inside()).filter(|it| is_data || *it != Opening::SetattrHook);
        let opening =
            opening.or((is_dunder(name) && mro.classes().any(is_decorated)).then_some(Opening::Decorator));
        let trace = || (!is_hidden).then(|| self.trace_of(class, name, is_data)).flatten();
        let reason = opening.map(Opening::reason).or_else(trace);
        reason.map_or(Presence::Absent, Presence::Unproven)
    }

    /// Why a class may have a member of its own in the place of one that it seems to inherit.
    pub(super) fn may_override(&self, class: Symbol<'p>, member: Symbol<'p>) -> Option<Opening> {
        let is_inherited =
            member.owner().is_some_and(|it| it != class) && !class.inside().scope().contains(member.name());
        let opening = is_inherited.then(|| self.infer.opening(class.inside())).flatten();
        opening.filter(|it| matches!(it, Opening::Decorator | Opening::UnreadFile))
    }

    /// What shows that a class's instances have a member that the class does not declare.
    fn trace_of(&self, class: Symbol<'p>, name: &str, is_data: bool) -> Option<&'static str> {
        let mro = self.infer.mro(class);
        let reads = |is_called: bool| {
            mro.classes().any(|class| {
                let wanted = (&class.top.name, name, is_called);
                class
                    .module
                    .traces
                    .reads
                    .binary_search_by(|it| (&it.class, it.name.as_str(), it.is_called).cmp(&wanted))
                    .is_ok()
            })
        };
        let top = Site::top_of(class.module);
        let classes =
            top.scope().declarations().iter().filter(|it| it.as_class().is_some()).map(|it| top.symbol(it));
        let subclasses = classes.filter(|it| self.infer.mro(*it).classes().skip(1).any(|it| it == class));
        let (having, lacking): (Vec<_>, Vec<_>) =
            subclasses.partition(|it| self.infer.member(*it, name).found().is_some());
        if is_data && (reads(false) || reads(true)) {
            Some("the class reads it")
        } else if (is_data || reads(true)) && !having.is_empty() {
            Some("a subclass has it")
        } else if having.len() > 1 && lacking.is_empty() {
            Some("all its subclasses have it")
        } else {
            self.is_set_from_outside(class.name(), name).then_some("code outside the class may set it")
        }
    }

    /// Whether a module that binds the name `owner` assigns to some object's attribute `name`.
    fn is_set_from_outside(&self, owner: &str, name: &str) -> bool {
        self.infer.project.units().iter().any(|Unit { module, .. }| {
            module.stored_attributes.binary_search_by(|it| it.as_str().cmp(name)).is_ok()
                && module.scope.contains(owner)
        })
    }

    pub(super) fn of_object(&self, name: &str) -> Option<Symbol<'p>> {
        let object = self.infer.definition(self.top()?, &Known::Object.expr()).class()?;
        self.infer.own_member(object, name)
    }

    /// Whether the order of a class's fields is that of its constructor's parameters, or of a tuple.
    pub(super) fn is_record(&self, class: Symbol<'p>) -> bool {
        let kind = self.infer.class_kind(class);
        kind.has_fields() && !matches!(kind, ClassKind::TypedDict | ClassKind::Pydantic)
    }

    pub(super) fn is_structural(&self, class: Symbol<'p>) -> bool {
        matches!(self.infer.class_kind(class), ClassKind::Protocol | ClassKind::TypedDict)
    }

    /// The class that a stub's dotted name refers to, unless that is one which takes every value.
    pub(super) fn nominal_class(&self, path: &str) -> Option<Symbol<'p>> {
        self.target(path).class().filter(|it| !matches!(it.known(), Some(Known::Object | Known::Any)))
    }

    /// Whether an instance of one class may pass for one of another. `None` is the class of `None`.
    pub(super) fn may_be_kind_of(&self, class: Option<Symbol<'p>>, base: Option<Symbol<'p>>) -> bool {
        let (Some(class), Some(base)) = (class, base) else { return class.is_none() && base.is_none() };
        let mro = self.infer.mro(class);
        let is_promoted = matches!(
            class.known().zip(base.known()),
            Some(
                (Known::Int | Known::Bool, Known::Float | Known::Complex)
                    | (Known::Float, Known::Complex)
                    | (Known::ByteArray | Known::MemoryView, Known::Bytes)
            )
        );
        self.is_structural(base)
            || is_promoted
            || mro.has_unknown_base()
            || mro.classes().any(|it| it == base)
    }
}
