//! An import that a stub is to gain.

use super::outline::{Imported, ItemId, Outline, ROOT};
use crate::model::{Module, ModuleName};
use crate::resolve::Symbol;

pub(super) struct NewImport {
    pub from: Option<String>,
    pub name: String,
    pub alias: Option<String>,
    /// The fresh statement, if that stands under a branch.
    pub guarded: Option<ItemId>,
    /// The source's `# type: ignore`, with the space before it.
    pub comment: String,
}

impl NewImport {
    pub(super) fn of_fresh(outline: &Outline<'_>, import: &Imported<'_>) -> Self {
        let item = &outline[import.item];
        Self {
            from: import.from.clone(),
            name: import.name.to_owned(),
            alias: import.alias.map(str::to_owned),
            guarded: (item.block != ROOT).then_some(import.item),
            comment: outline
                .comments_in(item.range)
                .iter()
                .map(|(range, _)| format!("  {}", outline.slice(*range)))
                .collect(),
        }
    }

    /// The source's own import of a name.
    pub(super) fn of_source(symbol: Symbol<'_>) -> Option<Self> {
        let import = symbol.declaration.as_import()?;
        let (module, bound) = (import.module.as_ref()?, symbol.name().as_str());
        let found = match &import.name {
            Some(name) => Self {
                from: Some(spelled(module, &symbol.module, import.is_relative)),
                ..Self::of_module(name)
            },
            None => Self::of_module(module.as_str()),
        };
        Some(Self { alias: (found.name != bound).then(|| bound.to_owned()), ..found })
    }

    /// Another stub's import, as `importer` would write it.
    pub(super) fn of_other(import: &Imported<'_>, importer: &Module) -> Self {
        let found = match import.path.rsplit_once('.').filter(|_| import.from.is_some()) {
            Some((module, name)) => Self::of_name(&ModuleName::new(module), name, importer),
            None => Self::of_module(import.name),
        };
        Self { alias: import.alias.filter(|_| !import.is_reexport()).map(str::to_owned), ..found }
    }

    pub(super) fn of_name(module: &ModuleName, name: &str, importer: &Module) -> Self {
        Self {
            from: Some(spelled(module, importer, importer.prefers_relative_imports)),
            ..Self::of_module(name)
        }
    }

    pub(super) fn of_module(name: &str) -> Self {
        Self { from: None, name: name.to_owned(), alias: None, guarded: None, comment: String::new() }
    }

    pub(super) fn reexported(self) -> Self {
        Self { alias: self.alias.or_else(|| Some(self.name.clone())), ..self }
    }

    pub(super) fn renamed(mut self, alias: String) -> Self {
        if self.from.is_none() && self.alias.is_none() {
            self.name.truncate(self.name.find('.').unwrap_or(self.name.len()));
        }
        Self { alias: Some(alias), guarded: None, ..self }
    }

    pub(super) fn entry(&self) -> String {
        self.alias.as_ref().map_or_else(|| self.name.clone(), |alias| format!("{} as {alias}", self.name))
    }

    /// One statement for imports from the same module.
    pub(super) fn statement(imports: &[Self]) -> String {
        let entries = imports.iter().map(Self::entry).collect::<Vec<_>>().join(", ");
        let Some(first) = imports.first() else { return entries };
        let from = first.from.as_ref().map(|from| format!("from {from} ")).unwrap_or_default();
        format!("{from}import {entries}{}", first.comment)
    }
}

/// What follows `from` in an import of `module`.
fn spelled(module: &ModuleName, importer: &Module, is_relative: bool) -> String {
    let package = if importer.is_package { Some(importer.name.clone()) } else { importer.name.parent() };
    let packages = std::iter::successors(package, ModuleName::parent).filter(|_| is_relative);
    let relative = (1..).zip(packages).find_map(|(level, package)| {
        let rest = module.as_str().strip_prefix(package.as_str())?;
        Some(".".repeat(level) + if rest.is_empty() { rest } else { rest.strip_prefix('.')? })
    });
    relative.unwrap_or_else(|| module.to_string())
}
