//! Spells a name that means the same in every module, importing it under a name that is free.

use super::Draft;
use super::context::Context;
use crate::generate::stub::ImportLine;
use crate::model::{Expr, ModuleName, Name, Ref};
use crate::resolve::{Binding, Target};

/// How far into a module its own name for something is looked for. Imports stand at the top.
const MAX_IMPORTS_SEARCHED: usize = 200;

/// The first Python 3.N whose `typing` has a name. Typeshed tells the rest, but forgets old versions.
fn added_to_typing(name: &str) -> Option<u8> {
    Some(match name {
        "Any" | "ClassVar" | "Generic" | "NamedTuple" | "TypeVar" | "overload" | "type_check_only" => 5,
        "Final" | "Literal" | "Protocol" | "SupportsIndex" | "TypedDict" | "final" | "runtime_checkable" => 8,
        "Annotated" => 9,
        "Concatenate" | "ParamSpec" | "ParamSpecArgs" | "ParamSpecKwargs" | "TypeAlias" | "TypeGuard" => 10,
        "LiteralString"
        | "Never"
        | "NotRequired"
        | "Required"
        | "Self"
        | "TypeVarTuple"
        | "Unpack"
        | "dataclass_transform" => 11,
        "TypeAliasType" | "override" => 12,
        "NoDefault" | "ReadOnly" | "TypeIs" => 13,
        _ => return None,
    })
}

impl<'p> Draft<'p> {
    /// A name that means the same in every module, as this stub spells it.
    pub(super) fn reference(&mut self, context: Context<'p>, target: &Ref) -> Expr {
        let name = &target.name;
        let binding = self.infer.binding(self.top(), name);
        if target.module == self.module.name
            && (self.required.contains(name)
                || !matches!(self.infer.module_binding(self.module, name), Binding::Unbound))
        {
            return match binding {
                Binding::Declared(symbol) if symbol.declaration.as_import().is_none() => {
                    self.own_name(context, name)
                }
                _ => self
                    .source_name(context.quiet(), name, &[])
                    .unwrap_or_else(|| self.own(context, &Expr::incomplete())),
            };
        }
        if target.module.as_str() == "builtins" {
            let is_visible = match binding {
                Binding::Builtin => true,
                // The source's own import of that name stays out of the stub, unless it is re-exported.
                _ => {
                    self.means(name, target)
                        && !self.infer.all(self.module).is_some_and(|all| all.contains(name))
                }
            };
            if is_visible && !context.hides(name) {
                return Expr::Name(name.clone());
            }
            return self
                .reference(context, &Ref { module: ModuleName::new(""), name: Name::new_static("builtins") })
                .attribute(name);
        }
        let is_typing = matches!(target.module.as_str(), "typing" | "typing_extensions" | "collections.abc");
        if !self.can_import(context, target) {
            return self.import_under_new_name(context, target);
        }
        match binding {
            Binding::Star(star) if star.is_in_stubs => self.demand(&star.provider, name),
            Binding::Declared(_) | Binding::Star(_) if self.exported.contains(name) => {}
            Binding::Declared(symbol)
                if !is_typing
                    && let Some(found) = symbol
                        .declaration
                        .as_import()
                        .and_then(|it| self.imported_name(context, symbol, it, &[])) =>
            {
                return found;
            }
            _ => {
                let line = self.line_for(target);
                let rival = self
                    .imports
                    .of(name)
                    .iter()
                    .find(|it| it.module != line.module && (it.name.is_some() || line.name.is_some()))
                    .map(|it| it.module.clone());
                match rival.as_ref().map(ModuleName::as_str) {
                    None => self.add_import(line),
                    Some("typing") if line.module.as_str() == "typing_extensions" => {
                        self.imports.forget(name);
                        self.add_import(line);
                    }
                    Some("typing" | "typing_extensions" | "collections.abc") if is_typing => {}
                    Some(module) if self.is_same(&Expr::reference(module, name), target) => {}
                    Some(_) => return self.import_under_new_name(context, target),
                }
            }
        }
        Expr::Name(name.clone())
    }

    /// Whether something can be imported under its own name without hiding anything, or being hidden.
    pub(super) fn can_import(&self, context: Context<'p>, target: &Ref) -> bool {
        let name = &target.name;
        !context.hides(name)
            && match self.infer.binding(self.top(), name) {
                Binding::Builtin => false,
                Binding::Unbound => {
                    self.infer.submodule(self.module, name).is_none_or(|_| target.module == self.module.name)
                        && !self.is_listed(name)
                        && !self.helpers.contains_key(name)
                }
                Binding::Declared(symbol) => {
                    symbol.namesakes().all(|it| it.declaration.as_import().is_some())
                        && self.means(name, target)
                }
                Binding::Star(_) => self.means(name, target),
            }
    }

    /// Whether the source's own binding of a name is this very thing.
    fn means(&self, name: &Name, target: &Ref) -> bool {
        self.is_same(&Expr::Name(name.clone()), target)
            && !matches!(self.infer.binding(self.top(), name), Binding::Declared(it) if it.declaration.as_import().is_none())
    }

    fn is_same(&self, name: &Expr, target: &Ref) -> bool {
        let (site, target) = (self.top(), Expr::Ref(target.clone()));
        let paths = (self.infer.outside_path(site, name), self.infer.outside_path(site, &target));
        (paths.0.is_some() && paths.0 == paths.1)
            || self.canonical_name(name).is_some_and(|it| Expr::Ref(it) == target)
            || matches!(self.infer.target(site, name), found @ (Target::Symbol(_) | Target::Module(_)) if found == self.infer.target(site, &target))
    }

    /// Whether the oldest supported Python's `typing` has a name.
    fn is_in_typing(&self, target: &Ref) -> bool {
        let is_listed = || {
            self.infer
                .target(self.top(), &Expr::Ref(target.clone()))
                .symbol()
                .is_some_and(|it| it.environments().covers(self.infer.project.supported()))
        };
        added_to_typing(&target.name).map_or_else(is_listed, |minor| minor <= self.settings.target_minor)
    }

    fn line_for(&self, target: &Ref) -> ImportLine {
        match target.module.as_str() {
            "" => ImportLine::new(ModuleName::new(&target.name), None),
            "typing" if !self.is_in_typing(target) => {
                ImportLine::new(ModuleName::new("typing_extensions"), Some(target.name.clone()))
            }
            _ => self.import_of(&target.module, &target.name),
        }
    }

    pub(super) fn import_under_new_name(&mut self, context: Context<'p>, target: &Ref) -> Expr {
        let imports = self.top().scope().declarations().iter().take(MAX_IMPORTS_SEARCHED);
        let mut renamed = imports.filter(|it| {
            it.name != target.name && it.as_import().is_some_and(|it| it.name.as_ref() == Some(&target.name))
        });
        if let Some(own) = renamed.find(|it| {
            !context.hides(&it.name) && !self.exported.contains(&it.name) && self.means(&it.name, target)
        }) && let Some(found) = self.source_name(context, &own.name, &[])
        {
            return found;
        }
        // `datetime.date` reads better than `_date`.
        let root = Ref { module: ModuleName::new(""), name: Name::new(target.module.as_str()) };
        let is_free = |name: &Name| {
            !context.hides(name)
                && (self.means(name, &root)
                    || (matches!(self.infer.binding(self.top(), name), Binding::Unbound)
                        && self.imports.of(name).iter().all(|it| it.name.is_none())))
        };
        if target.module.parent().is_none()
            && !target.module.as_str().contains("typing")
            && self.infer.project.is_standard(&root.name)
            && is_free(&root.name)
        {
            return self.reference(context, &root).attribute(&target.name);
        }
        let line = self.line_for(target);
        let alias = self.private_name(context, &target.name, |draft, alias| {
            draft.imports.of(alias).iter().any(|it| it.module == line.module && it.name == line.name)
        });
        self.add_import(ImportLine { alias: (alias != target.name).then(|| alias.clone()), ..line });
        Expr::Name(alias)
    }
}
