//! The modules that can be imported: the project's, typeshed's and the search path's.

use std::borrow::Cow;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use camino::Utf8PathBuf;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::exports::ExportCache;
use super::{Cache, Resolver, typeshed};
use crate::config::ModuleSettings;
use crate::model::{Environments, Import, Module, ModuleName, Name};

/// A module with the file that it came from.
pub(crate) struct Unit {
    pub module: Module,
    /// Where its diagnostics point.
    pub path: Utf8PathBuf,
    pub settings: Arc<ModuleSettings>,
    /// False for a module that is only read: one that is ignored, excluded or broken, or a stub with no source.
    pub gets_stub: bool,
}

/// Reads and lowers a module of the search path. It is asked at most once for each name.
pub(crate) type Loader = Box<dyn Fn(&ModuleName) -> Option<Module> + Send + Sync>;

/// A module from outside the project. It is loaded when first asked for.
#[derive(Default)]
struct Outside {
    model: OnceLock<Option<Cow<'static, Module>>>,
    exports: ExportCache,
}

pub(crate) struct Project {
    units: Vec<Unit>,
    namespace_packages: Vec<Module>,
    /// For the units, then the namespace packages.
    exports: Vec<ExportCache>,
    index: FxHashMap<ModuleName, usize>,
    outside: boxcar::Vec<Outside>,
    outside_index: Cache<ModuleName, usize>,
    builtins: OnceLock<usize>,
    /// The units whose models are no longer as they were given.
    altered: Vec<usize>,
    search_path: Option<Loader>,
    target_minor: u8,
}

/// A module of any origin.
#[derive(Clone, Copy)]
pub(crate) struct ModuleRef<'p> {
    pub model: &'p Module,
    is_own: bool,
    /// Tells it from every other module that the project can reach. Only for lookups: threads race for it.
    pub(super) id: u32,
}

impl Deref for ModuleRef<'_> {
    type Target = Module;
    fn deref(&self) -> &Module {
        self.model
    }
}

impl PartialEq for ModuleRef<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.model, other.model)
    }
}

impl ModuleRef<'_> {
    pub(crate) fn is_in_project(self) -> bool {
        self.is_own
    }
}

impl Project {
    /// Module names must be unique. Parent packages that have no unit are namespace packages.
    pub(crate) fn new(mut units: Vec<Unit>, search_path: Option<Loader>, target_minor: u8) -> Self {
        units.par_iter_mut().for_each(|unit| unit.module.number_classes());
        let mut index: FxHashMap<_, _> =
            units.iter().enumerate().map(|(index, unit)| (unit.module.name.clone(), index)).collect();
        let mut namespace_packages = Vec::new();
        for unit in &units {
            for parent in std::iter::successors(unit.module.name.parent(), ModuleName::parent) {
                index.entry(parent.clone()).or_insert_with(|| {
                    let mut package = Module::empty(parent, true, false);
                    // Other distributions may add to it.
                    package.scope.is_dynamic = true;
                    namespace_packages.push(package);
                    units.len() + namespace_packages.len() - 1
                });
            }
        }
        let exports = std::iter::repeat_with(ExportCache::default)
            .take(units.len() + namespace_packages.len())
            .collect();
        let mut project = Self {
            units,
            namespace_packages,
            exports,
            index,
            outside: boxcar::Vec::new(),
            outside_index: Cache::default(),
            altered: Vec::new(),
            builtins: OnceLock::new(),
            search_path,
            target_minor,
        };
        project.use_fallbacks();
        project
    }

    /// The definition in an `except ImportError` says more than an import that is not there to be read.
    fn use_fallbacks(&mut self) {
        let resolver = Resolver::new(self);
        let is_absent = |importer: &Module, import: &Import| match (&import.module, &import.name) {
            (Some(source), Some(name)) if self.own_module(source.as_str()).is_none() => {
                match self.module(source) {
                    Some(module) => !resolver
                        .module_member(module, name)
                        .symbol()
                        .is_some_and(|it| it.environments().covers(self.supported())),
                    None => source.root() == importer.name.root() || source.root().starts_with('_'),
                }
            }
            _ => false,
        };
        let absent_in = |unit: &Unit| -> Vec<Name> {
            let declarations = unit.module.scope.declarations().iter();
            declarations
                .filter(|it| {
                    it.as_import().is_some_and(|it| it.fallback.is_some() && is_absent(&unit.module, it))
                })
                .map(|it| it.name.clone())
                .collect()
        };
        let absent: Vec<_> = self.units.par_iter().map(absent_in).collect();
        for (index, (unit, names)) in self.units.iter_mut().zip(absent).enumerate() {
            self.altered.extend((!names.is_empty()).then_some(index));
            names.iter().for_each(|name| unit.module.scope.fall_back(name));
        }
    }

    /// The project's own modules, in the order given.
    pub(crate) fn units(&self) -> &[Unit] {
        &self.units
    }

    /// How many modules are its own: the units and the namespace packages.
    pub(super) fn own_count(&self) -> usize {
        self.exports.len()
    }

    /// Gives the units back, each if it can serve another project.
    pub(crate) fn into_units(self) -> Vec<Option<Unit>> {
        let mut units: Vec<_> = self.units.into_iter().map(Some).collect();
        self.altered.into_iter().for_each(|index| units[index] = None);
        units
    }

    pub(crate) fn unit_index(&self, module: ModuleRef<'_>) -> Option<usize> {
        Some(module.id as usize).filter(|&index| index < self.units.len())
    }

    pub(crate) fn unit(&self, module: ModuleRef<'_>) -> Option<&Unit> {
        self.units.get(self.unit_index(module)?)
    }

    pub(crate) fn module_at(&self, index: usize) -> ModuleRef<'_> {
        let model = self
            .units
            .get(index)
            .map_or_else(|| &self.namespace_packages[index - self.units.len()], |unit| &unit.module);
        ModuleRef { model, is_own: true, id: index as u32 }
    }

    pub(crate) fn own_module(&self, name: &str) -> Option<ModuleRef<'_>> {
        self.index.get(name).map(|&index| self.module_at(index))
    }

    /// The project's module, else the standard library's, else one on the search path.
    pub(crate) fn module(&self, name: &ModuleName) -> Option<ModuleRef<'_>> {
        self.own_module(name.as_str()).or_else(|| self.outside_module(self.load(name)))
    }

    pub(crate) fn builtins(&self) -> Option<ModuleRef<'_>> {
        self.outside_module(*self.builtins.get_or_init(|| self.load(&ModuleName::new("builtins"))))
    }

    /// Gives its position among the outside modules.
    fn load(&self, name: &ModuleName) -> usize {
        let position = self.outside_index.with(name, |map| match map.get(name) {
            Some(&position) => position,
            None => *map.entry(name.clone()).or_insert(self.outside.push(Outside::default())),
        });
        self.outside[position].model.get_or_init(|| {
            let is_standard =
                typeshed::lifetime(name.as_str()).is_some_and(|(_, last)| last >= self.target_minor);
            let module = if is_standard {
                Cow::Borrowed(typeshed::load(name)?)
            } else {
                let mut module = self.search_path.as_ref()?(name)?;
                module.number_classes();
                Cow::Owned(module)
            };
            Some(module)
        });
        position
    }

    fn outside_module(&self, position: usize) -> Option<ModuleRef<'_>> {
        let model = self.outside[position].model.get()?.as_ref()?;
        Some(ModuleRef { model, is_own: false, id: (self.exports.len() + position) as u32 })
    }

    pub(super) fn exports_of(&self, module: ModuleRef<'_>) -> &ExportCache {
        let id = module.id as usize;
        self.exports.get(id).unwrap_or_else(|| &self.outside[id - self.exports.len()].exports)
    }

    /// Whether every supported Python has this module in its standard library.
    pub(crate) fn is_always_standard(&self, module: &str) -> bool {
        typeshed::lifetime(module).is_some_and(|(first, _)| first <= self.target_minor)
    }

    /// Whether any Python that typeshed describes has this module in its standard library.
    pub(crate) fn is_standard(&self, module: &str) -> bool {
        typeshed::lifetime(module).is_some()
    }

    /// The versions that the project supports.
    pub(crate) fn supported(&self) -> Environments {
        Environments::since(self.target_minor)
    }
}
