//! From a C-level name to its declaration, through cimports.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use camino::Utf8Path;
use rustc_hash::FxHashMap;

use super::fault::Fault;
use super::library::Library;
use super::standard;
use super::symbols::{Symbol, Table};
use crate::limits::CYTHON_STEPS;
use crate::model::ModuleName;

pub(super) enum Found {
    Declared(Arc<Table>, String, Arc<Symbol>),
    Module(String),
    /// Of a module whose `.pxd` is not read: one that comes with Cython, or another package's.
    Outside {
        module: String,
        name: String,
    },
}

/// By the module that asks, and the name that it asks for.
type Tables = FxHashMap<(ModuleName, String), Option<Arc<Table>>>;

pub(super) struct Names<'a> {
    pub own: Arc<Table>,
    library: &'a Library<'a>,
    import_root: &'a Utf8Path,
    tables: RefCell<Tables>,
    fuel: Cell<u32>,
    /// The first `.pxd` that could not be read.
    pub fault: RefCell<Option<Fault>>,
}

impl<'a> Names<'a> {
    pub(super) fn new(own: Table, library: &'a Library<'a>, import_root: &'a Utf8Path) -> Self {
        let (tables, fault) = Default::default();
        Self { own: Arc::new(own), library, import_root, tables, fuel: Cell::new(CYTHON_STEPS), fault }
    }

    /// Begins a new question.
    pub(super) fn refuel(&self) {
        self.fuel.set(CYTHON_STEPS);
    }

    pub(super) fn spend(&self) -> Option<()> {
        self.fuel.set(self.fuel.get().checked_sub(1)?);
        Some(())
    }

    /// What a dotted name means in the module itself.
    pub(super) fn find(&self, dotted: &str) -> Option<Found> {
        self.refuel();
        self.find_in(&self.own, dotted)
    }

    pub(super) fn find_in(&self, table: &Arc<Table>, dotted: &str) -> Option<Found> {
        let mut parts = dotted.split('.');
        let mut found = self.bound(table, parts.next()?)?;
        for part in parts {
            found = match found {
                Found::Module(module) => self.member(table, &module, part)?,
                Found::Outside { module, name } => self.member(table, &format!("{module}.{name}"), part)?,
                Found::Declared(..) => return None,
            };
        }
        Some(found)
    }

    fn bound(&self, table: &Arc<Table>, name: &str) -> Option<Found> {
        self.spend()?;
        let Some(symbol) = table.symbols.get(name) else {
            return table.stars.iter().rev().find_map(|module| match self.table(table, module) {
                Some(source) => self.bound(&source, name),
                None => standard::is_offered(module, name)
                    .then(|| Found::Outside { module: module.clone(), name: name.to_owned() }),
            });
        };
        match &**symbol {
            Symbol::Module(module) => Some(Found::Module(module.clone())),
            Symbol::Imported { module, name } => self.member(table, module, name),
            _ => Some(Found::Declared(table.clone(), name.to_owned(), symbol.clone())),
        }
    }

    fn member(&self, user: &Table, module: &str, name: &str) -> Option<Found> {
        self.spend()?;
        if let Some(below) = module.strip_prefix("cython.cimports") {
            return match below.strip_prefix('.') {
                Some(module) => self.member(user, module, name),
                None => Some(Found::Module(name.to_owned())),
            };
        }
        let (source, submodule) = (self.table(user, module), format!("{module}.{name}"));
        // A package's `.pxd` may cimport its own submodule.
        if self.table(user, &submodule).is_some() && source.as_ref().is_none_or(|it| it.is_package) {
            return Some(Found::Module(submodule));
        }
        match source {
            Some(source) => self.bound(&source, name),
            None => Some(Found::Outside { module: module.to_owned(), name: name.to_owned() }),
        }
    }

    fn table(&self, user: &Table, module: &str) -> Option<Arc<Table>> {
        if standard::is_known_package(module) {
            return None;
        }
        let look_up = || {
            let found = self.library.table(module, user, self.import_root);
            let table = found.map_err(|fault| _ = self.fault.borrow_mut().get_or_insert(fault)).ok()??;
            Some(if table.module == self.own.module { self.own.clone() } else { table })
        };
        self.tables
            .borrow_mut()
            .entry((user.module.clone(), module.to_owned()))
            .or_insert_with(look_up)
            .clone()
    }
}
