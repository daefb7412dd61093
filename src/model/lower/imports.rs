//! Lowers import statements.

use ruff_python_ast as ast;
use ruff_text_size::Ranged;

use super::expression::literal_form;
use super::scope::ScopeBuilder;
use super::{Lowerer, Meaning};
use crate::model::{Declaration, Expr, Import, Kind, ModuleName, Name, StarImport};

impl Lowerer<'_> {
    /// Lowers an import into `scope`, or with none, among the imports that bind nothing at the top.
    pub(super) fn import(&mut self, statement: &ast::Stmt, mut scope: Option<&mut ScopeBuilder>) {
        let (aliases, from) = match statement {
            ast::Stmt::Import(it) => (&it.names, None),
            ast::Stmt::ImportFrom(it) => (&it.names, Some(it)),
            _ => return,
        };
        let source = from.and_then(|from| self.absolute_name(from));
        let is_relative = from.is_some_and(|from| from.level > 0);
        self.module.prefers_relative_imports |= is_relative;
        let type_ignore = self.comments.type_ignore(statement.range());
        for alias in aliases {
            if alias.name.as_str() == "*" {
                if let (Some(module), Some(scope)) = (source.clone(), &scope) {
                    self.module.star_imports.push(StarImport {
                        module,
                        is_relative,
                        guard: scope.place.guard.clone(),
                        range: statement.range(),
                    });
                }
                continue;
            }
            let (bound, module, name) = match (from, &alias.asname) {
                (Some(_), renamed) => (
                    renamed.as_ref().unwrap_or(&alias.name).id.clone(),
                    source.clone(),
                    Some(alias.name.id.clone()),
                ),
                (None, Some(renamed)) => (renamed.id.clone(), Some(ModuleName::new(&alias.name)), None),
                (None, None) => {
                    let whole = ModuleName::new(&alias.name);
                    let root = (Name::new(whole.root()), Some(ModuleName::new(whole.root())), None);
                    self.module.plain_imports.push(whole);
                    root
                }
            };
            let import = Import {
                module,
                name,
                is_relative,
                fallback: None,
                is_reexport: alias.asname.as_ref().is_some_and(|renamed| renamed.id == alias.name.id),
                is_type_checking_only: scope
                    .as_ref()
                    .is_some_and(|scope| scope.place.is_type_checking_only && !scope.place.has_runtime_arm),
            };
            self.module.may_have_c_names |= import.module.as_ref().is_some_and(|it| it.root() == "cython");
            self.note_meaning(&bound, &import);
            let declaration = Declaration {
                range: statement.range(),
                name_range: alias.range(),
                type_ignore: type_ignore.clone(),
                ..Declaration::new(bound, Kind::Import(Box::new(import)))
            };
            match &mut scope {
                // A module that imports a name from itself still has it.
                Some(scope)
                    if source.as_ref() == Some(&self.module.name)
                        && alias.asname.is_none()
                        && scope.contains(&declaration.name) => {}
                Some(scope) => scope.define(declaration),
                None if self.module.inner_imports.contains(&declaration.name) => {}
                None => self.module.inner_imports.push(declaration),
            }
        }
    }

    fn absolute_name(&self, from: &ast::StmtImportFrom) -> Option<ModuleName> {
        if from.level == 0 {
            return from.module.as_ref().map(|name| ModuleName::new(name));
        }
        let mut package = self.module.name.clone();
        for _ in u32::from(self.module.is_package)..from.level {
            package = package.parent()?;
        }
        Some(from.module.as_ref().map_or(package.clone(), |name| package.child(name)))
    }

    fn note_meaning(&mut self, bound: &Name, import: &Import) {
        let module = import.module.as_ref().and_then(|it| Meaning::of_module(it.as_str()));
        let meaning = match (&import.name, module) {
            (None, module) => module,
            (Some(name), Some(module)) => module.member(name),
            (Some(name), None) => Meaning::of_conventional_flag(name),
        };
        if let Some(meaning) = meaning {
            self.meanings.insert(bound.clone(), meaning);
        }
        if let Some(name) = import.name.as_ref().filter(|name| *name != bound)
            && let Some(form) = literal_form(&Expr::Name(name.clone()), &[])
        {
            self.module.literal_forms.push((bound.clone(), form));
        }
    }
}
