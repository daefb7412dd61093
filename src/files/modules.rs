//! Pairs each module's source, compiled file and stub.

use std::collections::BTreeMap;

use camino::{Utf8Path, Utf8PathBuf};

use super::former::FormerStub;
use super::naming::Naming;
use super::walk::{FileKind, FoundFile, Walker};
use crate::config::Settings;
use crate::model::ModuleName;
use crate::paths;
use crate::system::System;

/// Why a module and its stub are left alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Skip {
    /// Still read, as other modules may use its names.
    Excluded,
    /// Matched by an ignore file. Never read, as other checkouts do not have it.
    Ignored,
}

/// Why a module that has no stub is given none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stubless {
    Test,
    /// `create-stubs` is off.
    BySetting,
}

#[derive(Clone, Debug)]
pub(crate) struct ModuleFiles {
    pub name: ModuleName,
    pub is_package: bool,
    /// The folder that holds its top-level package.
    pub import_root: Utf8PathBuf,
    /// Where its `.py` or `.pyx` file is, or would be. Settings are matched against this.
    pub source: Utf8PathBuf,
    pub has_source: bool,
    /// A `.pyx` file that is not read, as `cython` is off.
    pub unread_cython: Option<Utf8PathBuf>,
    pub compiled: Option<Utf8PathBuf>,
    /// Where its stub belongs.
    pub stub: Utf8PathBuf,
    /// The folder of `stub` lists it.
    pub has_stub: bool,
    pub former_stub: Option<FormerStub>,
    /// A stub beside the source. With no output folder, that is `stub`.
    pub adjacent_stub: Option<Utf8PathBuf>,
    pub skip: Option<Skip>,
    pub stubless: Option<Stubless>,
    pub is_selected: bool,
    /// No name resolves to it: another file has its name, or its whole top-level package is excluded.
    pub is_hidden: bool,
}

impl ModuleFiles {
    /// `None` when a name on the way from `import_root` to `source` cannot be part of a module's.
    fn new(source: Utf8PathBuf, import_root: Utf8PathBuf, settings: &Settings) -> Option<Self> {
        let relative = source.strip_prefix(&import_root).ok()?.as_str().strip_suffix(".py")?;
        let mut parts: Vec<_> = Utf8Path::new(relative).iter().collect();
        let is_package = parts.len() > 1 && parts.pop_if(|last| *last == "__init__").is_some();
        if relative.contains('.') || parts.is_empty() {
            return None;
        }
        let mut module = Self {
            name: ModuleName::new(&parts.join(".")),
            is_package,
            skip: settings.is_excluded(&source).then_some(Skip::Excluded),
            import_root,
            source,
            has_source: false,
            unread_cython: None,
            compiled: None,
            stub: Utf8PathBuf::new(),
            has_stub: false,
            former_stub: None,
            adjacent_stub: None,
            stubless: None,
            is_selected: false,
            is_hidden: false,
        };
        module.stub =
            module.stub_below(settings.output_dir.as_ref().unwrap_or(&module.import_root), settings);
        Some(module)
    }

    /// The module that a stub below the output folder `tree` describes, were its source in `import_root`.
    pub(super) fn of_stub(
        stub: Utf8PathBuf,
        tree: &Utf8Path,
        import_root: &Utf8Path,
        settings: &Settings,
    ) -> Option<Self> {
        let mut parts = stub.strip_prefix(tree).ok()?.iter();
        let top = parts.next()?;
        let mut source =
            import_root.join(if settings.stub_package { top.strip_suffix("-stubs")? } else { top });
        source.extend(parts);
        Some(Self {
            stub,
            has_stub: true,
            ..Self::new(source.with_extension("py"), import_root.to_owned(), settings)?
        })
    }

    /// Its stub's path in a folder that mirrors module paths.
    pub(crate) fn stub_below(&self, folder: &Utf8Path, settings: &Settings) -> Utf8PathBuf {
        stub_path(&self.name, self.is_package, folder, settings.stub_package)
    }

    pub(crate) fn is_cython(&self) -> bool {
        self.source.as_str().ends_with(".pyx")
    }

    /// What is left of the module when its `.pyx` file is a part of another.
    pub(crate) fn without_cython(&self, system: &dyn System) -> Self {
        let source = self.source.with_extension("py");
        Self { has_source: system.is_file(&source), source, ..self.clone() }
    }

    /// The file that Python would import.
    pub(crate) fn code(&self) -> Option<&Utf8Path> {
        if self.has_source { Some(&self.source) } else { self.compiled.as_deref() }
    }
}

pub(super) fn stub_path(
    name: &ModuleName,
    is_package: bool,
    folder: &Utf8Path,
    in_stub_package: bool,
) -> Utf8PathBuf {
    let mut parts: Vec<_> = name.as_str().split('.').map(str::to_owned).collect();
    // A stub package is a folder, even for a lone module.
    if is_package || (in_stub_package && parts.len() == 1) {
        parts.push("__init__".to_owned());
    }
    if let Some(top) = parts.first_mut().filter(|_| in_stub_package) {
        top.push_str("-stubs");
    }
    let mut path = folder.to_owned();
    path.extend(parts);
    path.with_extension("pyi")
}

pub(super) fn assemble(
    mut files: Vec<FoundFile>,
    settings: &Settings,
    naming: &mut Naming<'_>,
    walker: &mut Walker<'_>,
) -> Vec<ModuleFiles> {
    files.sort_unstable_by(|a, b| a.path.as_str().cmp(b.path.as_str()));
    let mut modules: BTreeMap<String, Option<ModuleFiles>> = BTreeMap::new();
    for FoundFile { path, is_ignored } in files {
        let Some((kind, stem)) = path.file_name().and_then(FileKind::of) else { continue };
        let folder = paths::parent(&path);
        let source = folder.join(format!("{stem}.py"));
        let is_output = |output: &Utf8PathBuf| path.starts_with(output) && !settings.root.starts_with(output);
        let is_read_cython = kind == FileKind::Cython && settings.for_file(&path).module.cython;
        if kind == FileKind::Cython && is_ignored && modules.contains_key(source.as_str()) {
            continue;
        }
        if kind == FileKind::Stub
            && !modules.contains_key(source.as_str())
            && (is_ignored || settings.output_dir.as_ref().is_some_and(is_output))
        {
            continue;
        }
        let new = || ModuleFiles::new(source.clone(), naming.import_root(folder), settings);
        match (modules.entry(source.to_string()).or_insert_with(new), kind) {
            (None, FileKind::Source) if !is_ignored => {
                walker.skip(&path, "a dot in this path keeps it from being a module", "rename it");
            }
            (None, _) => {}
            (Some(module), FileKind::Source) => {
                module.has_source = true;
                module.skip = is_ignored.then_some(Skip::Ignored).or(module.skip);
            }
            // Sorted after a `.py` file of its name, and an extension is what Python imports first.
            (Some(module), FileKind::Cython) if is_read_cython => {
                let excluded = module.skip.filter(|skip| *skip == Skip::Excluded);
                let excluded = excluded.or(settings.is_excluded(&path).then_some(Skip::Excluded));
                module.skip = is_ignored.then_some(Skip::Ignored).or(excluded);
                (module.has_source, module.source) = (true, path);
            }
            (Some(module), FileKind::Cython) => module.unread_cython = Some(path),
            (Some(module), FileKind::Stub) => {
                module.skip = module.skip.or(settings.is_excluded(&path).then_some(Skip::Excluded));
                module.has_stub |= path == module.stub;
                module.adjacent_stub = Some(path);
            }
            (Some(module), FileKind::Compiled) => _ = module.compiled.get_or_insert(path),
        }
    }
    modules.into_values().flatten().collect()
}
