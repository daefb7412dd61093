//! The bundled stubs of the standard library.

use std::sync::{LazyLock, OnceLock};

use rustc_hash::FxHashMap;

use super::Cache;
use crate::model::{Module, ModuleName, lower};

/// The first and last `N` of Python 3.N that has each module.
static VERSIONS: LazyLock<FxHashMap<String, (u8, u8)>> = LazyLock::new(|| {
    let text = ty_vendored::file_system().read_to_string("stdlib/VERSIONS").unwrap_or_default();
    let minor = |version: &str| version.trim().strip_prefix("3.")?.parse().ok();
    let entry = |line: &str| {
        let (module, range) = line.split('#').next()?.split_once(':')?;
        let (first, last) = range.split_once('-')?;
        Some((module.to_owned(), (minor(first)?, minor(last).unwrap_or(u8::MAX))))
    };
    // The bundle also holds a checker's own module, which no other checker has.
    text.lines().filter_map(entry).filter(|(module, _)| !module.starts_with("ty_")).collect()
});

/// The versions that have a module. A submodule that is not listed lives as long as its parent.
pub(super) fn lifetime(module: &str) -> Option<(u8, u8)> {
    VERSIONS.get(module).copied().or_else(|| lifetime(module.rsplit_once('.')?.0))
}

/// Parses the modules that nearly every run needs, on a thread that would otherwise wait for discovery.
pub(crate) fn preload() {
    rayon::spawn(|| {
        ["builtins", "typing", "_typeshed", "_collections_abc"]
            .into_iter()
            .for_each(|name| _ = load(&ModuleName::new(name)))
    });
}

/// Each module is parsed once, when first asked for.
pub(super) fn load(name: &ModuleName) -> Option<&'static Module> {
    static MODULES: LazyLock<Cache<ModuleName, &OnceLock<Option<Module>>>> = LazyLock::new(Cache::default);
    let slot =
        MODULES.with(name, |map| *map.entry(name.clone()).or_insert_with(|| Box::leak(Box::default())));
    slot.get_or_init(|| parse(name)).as_ref()
}

fn parse(name: &ModuleName) -> Option<Module> {
    let files = ty_vendored::file_system();
    let path = name.as_str().replace('.', "/");
    let (text, is_package) = match files.read_to_string(format!("stdlib/{path}.pyi")) {
        Ok(text) => (text, false),
        Err(_) => (files.read_to_string(format!("stdlib/{path}/__init__.pyi")).ok()?, true),
    };
    let mut module = lower(&text, name.clone(), is_package, true).ok()?;
    module.number_classes();
    Some(module)
}
