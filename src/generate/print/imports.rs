//! Writes imports in the order that isort and ruff give them by default.

use ruff_python_stdlib::sys::is_known_standard_library;

use super::Printer;
use crate::generate::stub::ImportLine;
use crate::model::{Module, ModuleName};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Standard,
    ThirdParty,
    FirstParty,
    Relative,
}

/// Compares without regard to case, and runs of digits by their value.
pub(crate) fn natural_key(text: &str) -> Vec<u8> {
    let mut key = Vec::with_capacity(text.len() + 2);
    for run in text.as_bytes().chunk_by(|first, second| first.is_ascii_digit() == second.is_ascii_digit()) {
        if run[0].is_ascii_digit() {
            key.extend([b'0', if run[0] == b'0' { 0 } else { u8::try_from(run.len()).unwrap_or(u8::MAX) }]);
        }
        key.extend(run.iter().map(u8::to_ascii_lowercase));
    }
    key
}

/// A star, then constants, classes and the rest.
pub(crate) fn member_rank(name: &str) -> u8 {
    match name {
        "*" => 0,
        _ if name.len() > 1 && name.contains(char::is_uppercase) && !name.contains(char::is_lowercase) => 1,
        _ if name.starts_with(char::is_uppercase) => 2,
        _ => 3,
    }
}

/// The number of leading dots, and the rest of the module's name.
fn spelling<'a>(import: &'a ImportLine, module: &Module) -> (usize, &'a str) {
    let target = import.module.as_str();
    let start = import.is_relative.then(|| module.name.clone());
    let packages = std::iter::successors(start, ModuleName::parent).skip(usize::from(!module.is_package));
    let below = |(index, package): (usize, ModuleName)| match target.strip_prefix(package.as_str())? {
        "" => Some((index + 1, "")),
        rest => Some((index + 1, rest.strip_prefix('.')?)),
    };
    packages.enumerate().find_map(below).unwrap_or((0, target))
}

fn section(import: &ImportLine, module: &Module) -> Section {
    match import.module.root() {
        _ if spelling(import, module).0 > 0 => Section::Relative,
        root if is_known_standard_library(11, root) => Section::Standard,
        _ if import.is_first_party => Section::FirstParty,
        _ => Section::ThirdParty,
    }
}

impl Printer {
    pub(super) fn imports(&mut self, imports: &[ImportLine], module: &Module) {
        let (always, mut guarded): (Vec<_>, Vec<_>) = imports.iter().partition(|it| it.guard.is_empty());
        self.import_block(always, module);
        guarded.sort_by_cached_key(|it| {
            it.guard
                .branches()
                .iter()
                .map(|it| (it.tests.iter().map(ToString::to_string).collect::<Vec<_>>(), it.arm))
                .collect::<Vec<_>>()
        });
        self.branches(&guarded, &|it| &it.guard, &mut |printer, imports| {
            printer.import_block(imports.to_vec(), module)
        });
    }

    fn import_block(&mut self, mut imports: Vec<&ImportLine>, module: &Module) {
        imports.sort_by_cached_key(|it| {
            let (dots, name) = spelling(it, module);
            let member = it.name.as_ref().map(|name| (member_rank(name), natural_key(name), name.clone()));
            (
                section(it, module),
                it.name.is_some(),
                std::cmp::Reverse(dots),
                natural_key(name),
                name,
                member,
                it.alias.clone(),
            )
        });
        for (index, group) in
            imports.chunk_by(|first, second| section(first, module) == section(second, module)).enumerate()
        {
            if index > 0 {
                self.gap();
            }
            for from_one_module in group.chunk_by(|first, second| {
                first.module == second.module && first.name.is_some() == second.name.is_some()
            }) {
                self.import_statements(from_one_module, module);
            }
        }
    }

    /// The names from one module share a statement. One with `as` or a comment has its own.
    fn import_statements(&mut self, imports: &[&ImportLine], module: &Module) {
        let can_share = |it: &ImportLine| {
            it.alias.is_none() && it.type_ignore.is_none() && it.name.as_ref().is_some_and(|name| name != "*")
        };
        let mut shared =
            Some(imports.iter().filter(|it| can_share(it)).map(|it| it.bound()).collect::<Vec<_>>());
        for import in imports {
            let (dots, source) = spelling(import, module);
            let alias = import.alias.as_ref().map(|alias| format!(" as {alias}")).unwrap_or_default();
            let comment =
                import.type_ignore.as_ref().map(|comment| format!("  {comment}")).unwrap_or_default();
            let names = match &import.name {
                None => {
                    self.line(format_args!("import {source}{alias}{comment}"));
                    continue;
                }
                Some(_)
                    if can_share(import)
                        && let Some(names) = shared.take() =>
                {
                    names.join(", ")
                }
                Some(_) if can_share(import) => continue,
                Some(name) => format!("{name}{alias}"),
            };
            let start = format!("from {:.<dots$}{source} import ", "");
            if !comment.is_empty() && names != "*" && self.depth * 4 + start.len() + names.len() > self.width
            {
                self.line(format_args!("{start}({comment}\n{names},\n)"));
            } else {
                self.line(format_args!("{start}{names}{comment}"));
            }
        }
    }
}
