//! Runtime mode: the only place that starts Python.
//!
//! Invariant: each module is imported by an interpreter of its own, so neither its failure nor its
//! effects reach another module's stub. A failed import leaves the model as it was.

mod augment;
mod callable;
mod declare;
mod doc_lines;
mod interpreter;
mod need;
mod nesting;
mod overloads;
mod process;
mod report;
mod rst;
mod signature;
mod special;
#[cfg(test)]
mod tests;
mod types;

use std::collections::BTreeSet;
use std::path::PathBuf;

use camino::{Utf8Path, Utf8PathBuf};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use self::declare::Declarer;
pub(crate) use self::interpreter::find as find_interpreter;
use self::process::{Failure, Imported, Prober, Request, TIME_LIMIT_VARIABLE};
use self::report::Description;
use self::rst::Manual;
use self::types::Types;
use crate::config::ExecutionMode;
use crate::diagnostics::Diagnostic;
use crate::diagnostics::codes::runtime as codes;
use crate::model::{Module, ModuleName};
use crate::resolve::Unit;

pub(crate) struct Options<'a> {
    /// The `python` setting.
    pub python: Option<&'a Utf8Path>,
    /// The project's folder, where its virtual environment is looked for.
    pub root: &'a Utf8Path,
    pub doc_dir: Option<&'a Utf8Path>,
}

/// A module that its `execution-mode` allows to be imported.
pub(crate) struct Candidate<'a> {
    /// For a compiled module: its committed stub's model if it has one, else empty, with `gets_stub` false.
    pub unit: &'a mut Unit,
    pub is_compiled: bool,
    /// The folder that holds its top-level package.
    pub import_root: Utf8PathBuf,
}

#[derive(Default)]
pub(crate) struct Findings {
    pub diagnostics: Vec<Diagnostic>,
    /// For each extension that was imported, the modules that it makes in memory, in order of name.
    pub submodules: FxHashMap<ModuleName, Vec<Module>>,
}

impl From<Box<Diagnostic>> for Findings {
    fn from(fault: Box<Diagnostic>) -> Self {
        Self { diagnostics: vec![*fault], ..Self::default() }
    }
}

/// Imports the candidates that need it, and adds what was found to their models.
/// A compiled module that imports gets a new model, and `gets_stub`.
pub(crate) fn introspect(mut candidates: Vec<Candidate<'_>>, options: &Options<'_>) -> Findings {
    let roots: BTreeSet<_> = candidates.iter().map(|it| absolute(&it.import_root)).collect();
    let compiled: BTreeSet<_> =
        candidates.iter().filter(|it| it.is_compiled).map(|it| it.unit.module.name.clone()).collect();
    candidates.retain(|Candidate { unit, is_compiled, .. }| match unit.settings.execution_mode {
        ExecutionMode::AstOnly => false,
        // Importing it would run the program.
        _ if unit.module.name.last() == "__main__" => false,
        ExecutionMode::Runtime => true,
        ExecutionMode::Auto => *is_compiled || need::needs_import(&unit.module, |it| compiled.contains(it)),
    });
    let Some(first) = candidates.first() else { return Findings::default() };
    let importer = match Importer::new(options, roots, !compiled.is_empty(), &first.unit.path) {
        Ok(importer) => importer,
        Err(diagnostic) => return diagnostic.into(),
    };

    let results: Vec<_> = candidates.par_iter_mut().with_max_len(1).map(|it| importer.import(it)).collect();
    let Findings { mut diagnostics, mut submodules } = Findings::default();
    // A broken interpreter is one fault, reported once at each level.
    let mut reported_levels = BTreeSet::new();
    for (candidate, result) in candidates.iter().zip(results) {
        match result {
            Ok((found, made)) => {
                diagnostics.extend(found);
                submodules.extend(candidate.is_compiled.then(|| (candidate.unit.module.name.clone(), made)));
            }
            Err(failure) => {
                let Some(diagnostic) = importer.failed(candidate, &failure) else { continue };
                if !matches!(failure, Failure::Interpreter(_)) || reported_levels.insert(diagnostic.level) {
                    diagnostics.push(diagnostic);
                }
            }
        }
    }
    Findings { diagnostics, submodules }
}

/// Reads text as a docstring and as an `.rst` file, and gives each signature in it as a `def`.
#[cfg(any(test, feature = "fuzzing"))]
pub(crate) fn parse_signatures(text: &str) -> Vec<String> {
    let mut manual = Manual::default();
    manual.add(text);
    let name = text.trim_start().split('(').next().unwrap_or_default();
    let documented = doc_lines::read(text, name).signatures;
    let (names, module) = (Default::default(), ModuleName::new("m"));
    let mut declarer =
        Declarer::new(Types { names: &names, module: &module, target_minor: 10 }, &manual, true);
    let written = |signature| {
        let function = declarer.typed("f", signature, false);
        let returns = function.returns.map(|it| format!(" -> {it}")).unwrap_or_default();
        format!("def f({}){returns}: ...", crate::model::Parameter::list(&function.parameters))
    };
    documented.iter().chain(manual.all()).map(written).collect()
}

struct Importer {
    prober: Prober,
    roots: BTreeSet<PathBuf>,
    manual: Manual,
    mentions: String,
}

impl Importer {
    /// `path` is where a diagnostic points that has no file of its own.
    fn new(
        options: &Options<'_>,
        roots: BTreeSet<PathBuf>,
        needs_manual: bool,
        path: &Utf8Path,
    ) -> Result<Self, Box<Diagnostic>> {
        let invalid = |path, message: String, remedy: &str| {
            Box::new(Diagnostic::new(&codes::INVALID_RUNTIME_SETTING, path, message, remedy))
        };
        let limit = std::env::var_os(TIME_LIMIT_VARIABLE).map(|it| it.to_string_lossy().into_owned());
        let time_limit = process::time_limit(limit.as_deref()).ok_or_else(|| {
            let message = format!("{TIME_LIMIT_VARIABLE} is {:?}", limit.unwrap_or_default());
            invalid(path, message, "set it to a positive number of seconds")
        })?;
        let manual = match options.doc_dir.filter(|_| needs_manual) {
            Some(folder) => Manual::load(folder).map_err(|error| {
                let remedy = "set `doc-dir` to the folder that holds the `.rst` files";
                invalid(folder, format!("cannot read `doc-dir`: {error}"), remedy)
            })?,
            None => Manual::default(),
        };
        let root = absolute(options.root);
        let python =
            find_interpreter(options.python.map(Utf8Path::as_std_path), &root, |it| std::env::var_os(it));
        let prober = Prober::new(python, root, time_limit).map_err(|error| {
            let message = format!("cannot write the probe to the temporary folder: {error}");
            invalid(path, message, "set TMPDIR to a folder that can be written")
        })?;
        Ok(Self { prober, roots, mentions: manual.mentions(), manual })
    }

    /// Gives the diagnostics, and the modules that it makes in memory.
    fn import(&self, candidate: &mut Candidate<'_>) -> Result<(Vec<Diagnostic>, Vec<Module>), Failure> {
        let (unit, is_compiled) = (&mut *candidate.unit, candidate.is_compiled);
        let name = unit.module.name.clone();
        let own_root = absolute(&candidate.import_root);
        let other_roots = self.roots.iter().filter(|root| **root != own_root);
        let stars = unit.module.star_imports.iter().filter(|_| !is_compiled);
        let Imported { description, printed, read_stdin } = self.prober.import(&Request {
            module: name.as_str(),
            is_compiled,
            roots: [&own_root].into_iter().chain(other_roots).cloned().collect(),
            star_imports: stars.map(|star| star.module.as_str()).collect(),
            mentions: if is_compiled { &self.mentions } else { "" },
        })?;

        let Description { contents, submodules, names } = &description;
        let target_minor = unit.settings.target_minor;
        let has_submodules = |name: &ModuleName| {
            let prefix = format!("{name}.");
            submodules.range(prefix.clone()..).next().is_some_and(|(first, _)| first.starts_with(&prefix))
        };
        let mut declarer =
            Declarer::new(Types { names, module: &name, target_minor }, &self.manual, is_compiled);
        declarer.prefers_relative_imports = !is_compiled && unit.module.prefers_relative_imports;
        if is_compiled {
            unit.module = declarer.compiled_module(contents, unit.module.is_package || has_submodules(&name));
            unit.gets_stub = true;
        } else {
            augment::augment(&mut unit.module, contents, &mut declarer);
        }
        let (mut unknown_types, mut made) = (declarer.unknown_types, Vec::new());
        for (name, contents) in submodules {
            let module = &ModuleName::new(name);
            let mut declarer = Declarer::new(Types { names, module, target_minor }, &self.manual, true);
            made.push(declarer.compiled_module(contents, has_submodules(module)));
            for (text, symbol) in declarer.unknown_types {
                unknown_types.entry(text).or_insert_with(|| format!("{}.{symbol}", module.last()));
            }
        }

        let effect = printed.map(|line| format!("prints `{line}`"));
        let effect = effect.or_else(|| read_stdin.then(|| "reads standard input".to_owned())).map(|effect| {
            let message = format!("importing `{name}` {effect}");
            let remedy = "move that code under `if __name__ == \"__main__\":`";
            Diagnostic::new(&codes::IMPORT_SIDE_EFFECT, &unit.path, message, remedy).cause(effect)
        });
        let blanks = unknown_types.into_iter().map(|(text, symbol)| {
            let message = format!("`{}` is not a Python type, so its slot is blank", text.escape_debug());
            let remedy = "write the type in the stub, and mark the line `# stubgen: keep`";
            Diagnostic::new(&codes::UNKNOWN_COMPILED_TYPE, &unit.path, message, remedy).symbol(symbol)
        });
        Ok((effect.into_iter().chain(blanks).collect(), made))
    }

    fn failed(&self, candidate: &Candidate<'_>, failure: &Failure) -> Option<Diagnostic> {
        let python = self.prober.python.display();
        let opt_out = "or set its `execution-mode` to \"ast-only\" in `[[overrides]]`";
        let mend = format!("make it importable with `{python}` (the `python` setting), {opt_out}");
        let (reason, remedy) = match failure {
            Failure::NotAModule => return None,
            Failure::Interpreter(what) => (
                format!("cannot run `{python}`: {what}"),
                "set `python` to the project's interpreter, which must be 3.9 or later".to_owned(),
            ),
            Failure::Raised { what, place: Some(place) } => (format!("{what} (at {place})"), mend),
            Failure::Raised { what, place: None } | Failure::Died(what) => (what.clone(), mend),
            Failure::TimedOut(limit) => (
                format!("it did not finish within {} s", limit.as_secs_f64()),
                format!("raise {TIME_LIMIT_VARIABLE}, {opt_out}"),
            ),
        };
        let unit = &candidate.unit;
        let (code, consequence) = match (unit.settings.execution_mode, candidate.is_compiled) {
            (ExecutionMode::Runtime, _) => (&codes::IMPORT_FAILED, ""),
            (_, true) => (&codes::IMPORT_FALLBACK, ", so its stub is left as it is"),
            (_, false) => (&codes::IMPORT_FALLBACK, ", so its stub comes from the source alone"),
        };
        let message = format!("cannot import `{}`{consequence}: {reason}", unit.module.name);
        Some(Diagnostic::new(code, &unit.path, message, remedy).cause(reason))
    }
}

fn absolute(path: &Utf8Path) -> PathBuf {
    std::path::absolute(Utf8Path::new(".").join(path)).unwrap_or_else(|_| path.into())
}
