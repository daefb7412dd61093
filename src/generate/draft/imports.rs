//! The imports that a stub has so far, and whether one of the source's can be repeated in it.

use std::collections::BTreeMap;

use ruff_text_size::TextRange;

use super::Draft;
use crate::diagnostics::codes::generate::UNRESOLVED_IMPORT;
use crate::generate::stub::ImportLine;
use crate::infer::is_cimport;
use crate::model::{Import, ModuleName, Name, StarImport};
use crate::resolve::{Binding, Symbol, Target};

/// A chain of re-exports that is longer than this is a cycle.
const MAX_HOPS: usize = 40;

#[derive(Default)]
pub(super) struct Imports {
    /// By the name that they bind. `import a.b` and `import a.c` share theirs.
    lines: BTreeMap<Name, Vec<ImportLine>>,
}

impl Imports {
    pub(super) fn of(&self, name: &str) -> &[ImportLine] {
        self.lines.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn add(&mut self, line: ImportLine) {
        let lines = self.lines.entry(Name::new(line.bound())).or_default();
        let is_same = |it: &ImportLine| {
            it.module == line.module
                && it.name == line.name
                && (it.guard.is_empty() || it.guard == line.guard)
        };
        if !lines.iter().any(is_same) {
            lines.retain(|it| !(line.guard.is_empty() && it.module == line.module && it.name == line.name));
            lines.push(line);
        }
    }

    pub(super) fn add_star(&mut self, star: &StarImport) {
        self.add(ImportLine {
            is_relative: star.is_relative,
            guard: star.guard.clone(),
            ..ImportLine::new(star.module.clone(), Some(Name::new_static("*")))
        });
    }

    /// Drops the imports of a name, so that it can be imported anew.
    pub(super) fn forget(&mut self, name: &str) {
        if let Some(lines) = self.lines.get_mut(name) {
            lines.retain(|it| it.name.is_none() && it.alias.is_none() && it.module.parent().is_some());
        }
    }

    pub(super) fn has_guards(&self) -> bool {
        self.lines.values().flatten().any(|it| !it.guard.is_empty())
    }

    pub(super) fn add_sys(&mut self) {
        self.add(ImportLine::new(ModuleName::new("sys"), None));
    }

    pub(super) fn into_lines(self) -> Vec<ImportLine> {
        self.lines.into_values().flatten().collect()
    }
}

impl<'p> Draft<'p> {
    /// A new import, written relative if the source writes its own that way.
    pub(super) fn import_of(&self, module: &ModuleName, name: &Name) -> ImportLine {
        let is_relative = module.root() == self.module.name.root() && self.module.prefers_relative_imports;
        ImportLine { is_relative, ..ImportLine::new(module.clone(), Some(name.clone())) }
    }

    pub(super) fn add_import(&mut self, line: ImportLine) {
        if let Some(name) = &line.name {
            self.demand(&line.module, name);
        }
        self.imports.add(line);
    }

    /// The source's import as the stub would write it, or `None` if a checker could not follow it.
    pub(super) fn checked_import(&mut self, symbol: Symbol<'p>, import: &Import) -> Option<ImportLine> {
        let declaration = symbol.declaration;
        let Some(module) = &import.module else {
            let message =
                format!("the relative import of `{}` reaches above the top-level package", declaration.name);
            self.diagnostics.push(self.diagnostic(
                &UNRESOLVED_IMPORT,
                declaration.name_range,
                message,
                "correct the import, or check the `src` setting",
            ));
            return None;
        };
        if is_cimport(import) {
            return None;
        }
        if self.is_missing_module(module) {
            self.report_unresolved(declaration.name_range, module, None);
            return None;
        }
        if let (Some(source), Some(name)) = (self.infer.project.own_module(module.as_str()), &import.name) {
            if self.is_dead_end(import)
                || (source == self.module
                    && *name == declaration.name
                    && self.infer.submodule(source, name).is_none())
            {
                self.report_unresolved(declaration.name_range, module, Some(name));
                return None;
            }
        } else if self.infer.import_target(import) == Target::Missing {
            // It may exist, but its module's stubs do not list it, so no checker would find it.
            return None;
        }
        let own_name = import.name.as_deref().unwrap_or(module.as_str());
        Some(ImportLine {
            alias: (own_name != declaration.name.as_str()).then(|| declaration.name.clone()),
            is_relative: import.is_relative,
            guard: declaration.guard.clone(),
            type_ignore: declaration.type_ignore.clone(),
            ..ImportLine::new(module.clone(), import.name.clone())
        })
    }

    /// Whether the name is not in the module that it is imported from, or only by way of a cycle.
    fn is_dead_end<'a>(&self, mut import: &'a Import) -> bool
    where
        'p: 'a,
    {
        for hop in 0..MAX_HOPS {
            let source = import.module.as_ref().and_then(|it| self.infer.project.own_module(it.as_str()));
            let (Some(source), Some(name)) = (source, &import.name) else { return false };
            match self.infer.module_binding(source, name) {
                Binding::Declared(symbol) if let Some(next) = symbol.declaration.as_import() => import = next,
                // Further on, it is that module's stub that falls back.
                Binding::Unbound => {
                    return hop == 0 && self.infer.module_member(source, name) == Target::Missing;
                }
                _ => return false,
            }
        }
        true
    }

    /// Whether a module would have to be in one of the project's regular packages, and is not.
    pub(super) fn is_missing_module(&self, module: &ModuleName) -> bool {
        let project = self.infer.project;
        let nearest = std::iter::successors(module.parent(), ModuleName::parent)
            .find_map(|it| project.own_module(it.as_str()));
        // A plain module has no files below it, though `six.moves` and its like make entries at run time.
        project.own_module(module.as_str()).is_none()
            && nearest.is_some_and(|package| project.unit(package).is_some())
            && project.module(module).is_none()
    }

    pub(super) fn report_unresolved(&mut self, range: TextRange, module: &ModuleName, name: Option<&Name>) {
        let message = name.map_or_else(
            || format!("the project has no module `{module}`"),
            |name| format!("`{module}` has no `{name}` to import"),
        );
        let remedy = "correct the import; if it is compiled or made at build time, commit a stub for it or set `execution-mode = \"auto\"`";
        self.diagnostics
            .push(self.diagnostic(&UNRESOLVED_IMPORT, range, message.clone(), remedy).cause(message));
    }

    /// Imports a name that nothing readable binds from the module's stars of packages that are not read.
    /// Says whether it has any.
    pub(super) fn import_from_foreign_stars(&mut self, name: &Name) -> bool {
        let is_foreign = |star: &&StarImport| {
            self.infer.project.module(&star.module).is_none() && !self.is_missing_module(&star.module)
        };
        let foreign: Vec<_> = self.module.model.star_imports.iter().filter(is_foreign).collect();
        if let [only] = foreign[..] {
            self.imports.forget(name);
            let is_reexport = self.exported.contains(name) && !self.is_listed(name);
            self.imports.add(ImportLine {
                alias: is_reexport.then(|| name.clone()),
                ..ImportLine::new(only.module.clone(), Some(name.clone()))
            });
        } else {
            foreign.iter().for_each(|star| self.imports.add_star(star));
        }
        !foreign.is_empty()
    }
}
