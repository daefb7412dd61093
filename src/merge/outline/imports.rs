//! Lists a stub's module-level imports, name by name.

use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::Ranged;

use super::tree::{Imported, Outline, ROOT};
use crate::model::Module;

impl Outline<'_> {
    pub(super) fn collect_imports(&mut self, module: Option<&Module>) {
        for item in self.scope(ROOT) {
            let (aliases, from) = match self[item].statement {
                Some(Stmt::Import(it)) => (&it.names, None),
                Some(Stmt::ImportFrom(it)) => (&it.names, Some(it)),
                _ => continue,
            };
            let written =
                from.map(|it| ".".repeat(it.level as usize) + it.module.as_deref().unwrap_or_default());
            let source = from.and_then(|it| absolute(it, module)).or_else(|| written.clone());
            for (position, alias) in aliases.iter().enumerate() {
                let (name, renamed) = (alias.name.as_str(), alias.asname.as_ref().map(|it| it.as_str()));
                self.imports.push(Imported {
                    item,
                    position,
                    range: alias.range(),
                    from: written.clone(),
                    name,
                    alias: renamed,
                    bound: renamed.or(name.split('.').next()).unwrap_or(name),
                    path: match &source {
                        Some(source) if name == "*" => source.clone(),
                        Some(source) => format!("{source}.{name}"),
                        None => name.to_owned(),
                    },
                });
            }
        }
        self.bound = self.imports.iter().enumerate().rev().map(|(index, it)| (it.bound, index)).collect();
    }
}

fn absolute(from: &ast::StmtImportFrom, module: Option<&Module>) -> Option<String> {
    let module = module.filter(|_| from.level > 0)?;
    let mut package = module.name.clone();
    for _ in u32::from(module.is_package)..from.level {
        package = package.parent()?;
    }
    Some(from.module.as_ref().map_or(package.clone(), |name| package.child(name)).to_string())
}
