//! Finds the files that a module includes and cimports. Each is lexed once, and comes through the caller's reader.

use std::collections::BTreeSet;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use camino::{Utf8Component, Utf8Path, Utf8PathBuf};
use rustc_hash::{FxHashMap, FxHashSet};

use super::fault::Fault;
use super::lexer::File;
use super::outline::outline;
use super::symbols::Table;
use super::tokens::Tokens;
use super::tree;
use crate::diagnostics::Diagnostic;
use crate::model::ModuleName;

/// A file's decoded text, or `None` where the repository has no such file.
pub(crate) type Reader<'a> = dyn Fn(&Utf8Path) -> Result<Option<String>, Box<Diagnostic>> + Sync + 'a;

/// A module's main file, and where it stands.
pub(crate) struct Origin<'a> {
    pub path: &'a Utf8Path,
    pub name: &'a ModuleName,
    pub is_package: bool,
    /// The folder that holds its top-level package.
    pub import_root: &'a Utf8Path,
}

/// The Cython files of one project.
pub(crate) struct Library<'a> {
    read: &'a Reader<'a>,
    /// What stands in for the build's include path, after the module's own folders.
    include_path: Vec<Utf8PathBuf>,
    files: Memo<Utf8PathBuf, Result<Option<Arc<File>>, Fault>>,
    tables: Memo<(Utf8PathBuf, ModuleName), Result<Arc<Table>, Fault>>,
}

/// Works each answer out once, without keeping threads that want other answers waiting.
struct Memo<K, V>(Mutex<FxHashMap<K, Arc<OnceLock<V>>>>);

impl<K: Hash + Eq, V: Clone> Memo<K, V> {
    fn get(&self, key: K, make: impl FnOnce() -> V) -> V {
        let slot = self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key).or_default().clone();
        slot.get_or_init(make).clone()
    }
}

impl Origin<'_> {
    pub(super) fn folder(&self) -> &Utf8Path {
        self.path.parent().unwrap_or(self.import_root)
    }

    pub(super) fn empty_table(&self, has_module: bool) -> Table {
        Table {
            module: self.name.clone(),
            is_package: self.is_package,
            folder: self.folder().to_owned(),
            has_module,
            symbols: FxHashMap::default(),
            imported: FxHashSet::default(),
            stars: Vec::new(),
        }
    }
}

impl<'a> Library<'a> {
    pub(crate) fn new(read: &'a Reader<'a>, include_path: Vec<Utf8PathBuf>) -> Self {
        Self { read, include_path, files: Memo(Mutex::default()), tables: Memo(Mutex::default()) }
    }

    pub(super) fn file(&self, path: &Utf8Path) -> Result<Option<Arc<File>>, Fault> {
        self.files.get(path.to_owned(), || self.unshared_file(path))
    }

    /// For a module's main file, which is not worth keeping.
    pub(super) fn unshared_file(&self, path: &Utf8Path) -> Result<Option<Arc<File>>, Fault> {
        let Some(text) = (self.read)(path).map_err(Fault)? else { return Ok(None) };
        Ok(Some(Arc::new(File::new(path.to_owned(), text)?)))
    }

    /// The files that a module pastes in, under any condition. None of them is a module, whatever its
    /// suffix, unless they lead back to it: that fault is for lowering to report.
    pub(crate) fn included_by(&self, origin: &Origin<'_>) -> Vec<Utf8PathBuf> {
        let may_include = |text: &String| {
            let mut words = memchr::memmem::find_iter(text.as_bytes(), "include");
            words.any(|at| text[at + "include".len()..].trim_start().starts_with(['"', '\'']))
        };
        let text = (self.read)(origin.path).ok().flatten().filter(may_include);
        let main = text.and_then(|text| File::new(origin.path.to_owned(), text).ok());
        let (mut pending, mut found) = (Vec::from_iter(main.map(Arc::new)), BTreeSet::new());
        while let Some(file) = pending.pop() {
            let names = (0..file.tokens.len()).filter_map(|at| {
                let rest = Tokens::new(&file, at..file.tokens.len());
                rest.is(0, "include").then(|| rest.string(1))?
            });
            let files = names.filter_map(|name| self.included_file(name.into(), &file, origin).ok()?);
            pending.extend(files.filter(|it| found.insert(it.path.clone())));
        }
        if found.contains(origin.path) { Vec::new() } else { found.into_iter().collect() }
    }

    pub(super) fn included_file(
        &self,
        name: &Utf8Path,
        includer: &File,
        origin: &Origin<'_>,
    ) -> Result<Option<Arc<File>>, Fault> {
        let packages = origin.folder().ancestors().take_while(|it| it.starts_with(origin.import_root));
        let folders = includer
            .path
            .parent()
            .into_iter()
            .chain(packages)
            .chain(self.include_path.iter().map(AsRef::as_ref));
        // What lies outside the project, or is named from one machine's root, no other checkout has.
        let is_inside = |path: &Utf8PathBuf| {
            !name.has_root()
                && (path.starts_with(origin.import_root)
                    || self.include_path.iter().any(|it| path.starts_with(it)))
        };
        let mut paths = folders.map(|folder| joined(folder, name)).filter(is_inside);
        paths.find_map(|path| self.file(&path).transpose()).transpose()
    }

    /// The declarations that `cimport name` finds from within `user`.
    pub(super) fn table(
        &self,
        name: &str,
        user: &Table,
        import_root: &Utf8Path,
    ) -> Result<Option<Arc<Table>>, Fault> {
        let absolute = ModuleName::new(name);
        let roots = [import_root].into_iter().chain(self.include_path.iter().map(AsRef::as_ref));
        // Builds put the module's own folder on the include path, and old versions always looked there.
        let package = if user.is_package { Some(user.module.clone()) } else { user.module.parent() };
        let sibling = (user.folder.as_path(), package.map_or(absolute.clone(), |it| it.child(name)));
        for (folder, module) in roots.map(|root| (root, absolute.clone())).chain([sibling]) {
            let stem: Utf8PathBuf = [folder.as_str()].into_iter().chain(name.split('.')).collect();
            for (path, is_package) in [(stem.with_extension("pxd"), false), (stem.join("__init__.pxd"), true)]
            {
                let Some(file) = self.file(&path)? else { continue };
                let depth = module.as_str().split('.').count() + usize::from(is_package);
                let import_root = path.ancestors().nth(depth).unwrap_or(folder);
                let origin = Origin { path: &path, name: &module, is_package, import_root };
                return self
                    .tables
                    .get((path.clone(), module.clone()), || self.declared_in(&file, &origin))
                    .map(Some);
            }
        }
        Ok(None)
    }

    fn declared_in(&self, file: &Arc<File>, origin: &Origin<'_>) -> Result<Arc<Table>, Fault> {
        let exists = |suffix| !matches!((self.read)(&file.path.with_extension(suffix)), Ok(None));
        let mut table = origin.empty_table(exists("pyx") || exists("py"));
        table.add(&outline(&tree::build(file, origin, self)?.statements)?);
        Ok(Arc::new(table))
    }
}

/// With each `..` taken out, so that a file has one path.
fn joined(folder: &Utf8Path, name: &Utf8Path) -> Utf8PathBuf {
    let mut path = folder.to_owned();
    for part in name.components() {
        match part {
            Utf8Component::ParentDir => _ = path.pop(),
            Utf8Component::Normal(part) => path.push(part),
            _ => {}
        }
    }
    path
}
