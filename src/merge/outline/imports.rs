//! Lists a stub's module-level imports, name by name.

use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::{Ranged, TextRange};

use super::{ItemId, Outline, ROOT};
use crate::model::Module;

pub(in crate::merge) struct Imported<'a> {
    pub item: ItemId,
    /// Its position among the names of its statement.
    pub position: usize,
    pub range: TextRange,
    /// What follows `from`, as written.
    pub from: Option<String>,
    pub name: &'a str,
    pub alias: Option<&'a str>,
    /// The name that it binds, or `*`.
    pub bound: &'a str,
    /// The absolute dotted name of what is imported; for a star, of the module.
    pub path: String,
}

impl Imported<'_> {
    pub(in crate::merge) fn is_star(&self) -> bool {
        self.bound == "*"
    }

    pub(in crate::merge) fn is_reexport(&self) -> bool {
        self.alias == Some(self.name)
    }

    /// `import a.b`, of which several may bind one name.
    pub(in crate::merge) fn is_plain(&self) -> bool {
        self.from.is_none() && self.alias.is_none()
    }

    /// The absolute dotted name of what the bound name refers to.
    pub(in crate::merge) fn target(&self) -> &str {
        if self.is_plain() { self.bound } else { &self.path }
    }
}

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
