//! Follows names to their definitions, in the project, in typeshed and on the search path.

use std::sync::Arc;

use camino::Utf8PathBuf;

use crate::config::ModuleSettings;
use crate::model::{Module, ModuleName};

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

pub(crate) struct Project {
    units: Vec<Unit>,
}

impl Project {
    /// Module names must be unique. Parent packages that have no unit are namespace packages.
    pub(crate) fn new(units: Vec<Unit>, _search_path: Option<Loader>, _target_minor: u8) -> Self {
        Self { units }
    }

    /// The project's own modules, in the order given.
    pub(crate) fn units(&self) -> &[Unit] {
        &self.units
    }
}
