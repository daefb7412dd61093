//! Keeps a stub's relative imports pointing where they did, when its module becomes a package or the reverse.

use ruff_python_ast::statement_visitor::{StatementVisitor, walk_stmt};
use ruff_python_ast::{Stmt, StmtImportFrom};

use crate::model::parse_module;

/// `name` is the last part of the module's name. A stub that does not parse is left for the merge to report.
pub(super) fn rebase_imports(text: &str, name: &str, is_now_package: bool) -> String {
    let Ok(parsed) = parse_module(text) else { return text.to_owned() };
    let mut imports = RelativeImports::default();
    imports.visit_body(parsed.suite());
    let mut text = text.to_owned();
    for import in imports.0.iter().rev() {
        let start = usize::from(import.range.start());
        let Some(dot) = text[start..].find('.').map(|at| start + at) else { continue };
        match (is_now_package, import.level, &import.module) {
            (true, ..) => text.insert(dot, '.'),
            (false, 1, Some(_)) => text.insert_str(dot, &format!(".{name}")),
            (false, 1, None) if text[dot + 1..].starts_with(' ') => text.insert_str(dot + 1, name),
            (false, 1, None) => text.insert_str(dot + 1, &format!("{name} ")),
            (false, ..) => _ = text.remove(dot),
        }
    }
    text
}

#[derive(Default)]
struct RelativeImports<'a>(Vec<&'a StmtImportFrom>);

impl<'a> StatementVisitor<'a> for RelativeImports<'a> {
    fn visit_stmt(&mut self, statement: &'a Stmt) {
        match statement {
            Stmt::ImportFrom(import) if import.level > 0 => self.0.push(import),
            _ => walk_stmt(self, statement),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::rebase_imports;

    #[test]
    fn imports_keep_their_targets_both_ways() {
        let module = "from . import a\nfrom x import y\nif X:\n    from ..b.c import d  # from .e\n";
        let package = "from .. import a\nfrom x import y\nif X:\n    from ...b.c import d  # from .e\n";
        assert_eq!(rebase_imports(module, "m", true), package);
        assert_eq!(rebase_imports(package, "m", false), module);
        let own = "from . import a\nfrom.import b\nfrom .c import d\n";
        assert_eq!(
            rebase_imports(own, "m", false),
            "from .m import a\nfrom.m import b\nfrom .m.c import d\n"
        );
    }
}
