//! What a module offers: its `__all__`, and the names that its star imports bring.

use std::sync::OnceLock;

use ruff_python_ast::Operator;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{ModuleRef, Resolver, Site};
use crate::model::{AllOperation, Declaration, Expr, Guard, Import, Kind, ModuleName, Name};

/// Lists can be built from lists, doubling at each step, so both steps and names are bounded.
const MAX_STEPS: usize = 1_000_000;
const MAX_DEPTH: usize = 32;

#[derive(Default)]
pub(super) struct ExportCache {
    all: OnceLock<Option<All>>,
    stars: OnceLock<Stars>,
    has_definitions: OnceLock<bool>,
}

/// An evaluated `__all__`.
#[derive(Default)]
pub(crate) struct All {
    /// In order and without repeats, each with the branch that adds it.
    pub names: Vec<(Name, Guard)>,
    /// Part of it is computed at run time, so there may be more names.
    pub is_partial: bool,
    set: FxHashSet<Name>,
}

impl All {
    pub(crate) fn contains(&self, name: &str) -> bool {
        self.set.contains(name)
    }
}

/// A name that a star import brings.
pub(crate) struct StarName {
    /// The module that declares, imports or lists it.
    pub provider: ModuleName,
    /// Whether it comes through stubs too. At run time a star also takes a module's own imports.
    pub is_in_stubs: bool,
    /// The provider offers it, rather than just importing it for its own use.
    is_offered: bool,
}

#[derive(Default)]
struct Stars {
    names: FxHashMap<Name, StarName>,
    /// Some module on the way cannot be read.
    is_open: bool,
}

struct Evaluation {
    steps: usize,
    depth: usize,
    is_partial: bool,
}

impl<'p> Resolver<'p> {
    pub(crate) fn all(&self, module: ModuleRef<'p>) -> Option<&'p All> {
        let evaluate = || {
            let mut evaluation = Evaluation { steps: 0, depth: 0, is_partial: false };
            let mut names = self.evaluate_all(module, &mut evaluation)?;
            let mut seen = FxHashMap::default();
            names.retain(|(name, guard)| {
                seen.insert(name.clone(), guard.clone()).is_none_or(|earlier| !earlier.overlaps(guard))
            });
            let set = names.iter().map(|(name, _)| name.clone()).collect();
            Some(All { names, is_partial: evaluation.is_partial, set })
        };
        self.project.exports_of(module).all.get_or_init(evaluate).as_ref()
    }

    /// Python itself knows `__all__` by that name alone.
    fn evaluate_all(&self, module: ModuleRef<'p>, evaluation: &mut Evaluation) -> Option<Vec<(Name, Guard)>> {
        let mut names: Vec<(Name, Guard)> = Vec::new();
        if module.scope.contains("__all__") {
            names.extend(
                self.strings(module, &Expr::name("__all__"), evaluation)
                    .into_iter()
                    .map(|name| (name, Guard::default())),
            );
        } else if module.all.is_empty() {
            return None;
        }
        for edit in &module.all {
            let (operation, value) = match &edit.names {
                Expr::Binary(Operator::Add, sides) if sides.0.is_name("__all__") => {
                    (AllOperation::Extend, &sides.1)
                }
                value
                    if edit.operation == AllOperation::Assign
                        && value.any(&mut |part| part.is_name("__all__"))
                        && !module.scope.contains("__all__") =>
                {
                    (AllOperation::Extend, value)
                }
                value => (edit.operation, value),
            };
            let listed = self.strings(module, value, evaluation);
            match operation {
                AllOperation::Remove => {
                    names.retain(|(name, _)| !listed.contains(name) || !edit.guard.is_empty())
                }
                AllOperation::Assign => {
                    names.retain(|(_, guard)| !edit.guard.environments().covers(guard.environments()))
                }
                AllOperation::Extend => {}
            }
            if operation != AllOperation::Remove {
                names.extend(listed.into_iter().map(|name| (name, edit.guard.clone())));
            }
        }
        Some(names)
    }

    fn strings(&self, module: ModuleRef<'p>, value: &Expr, evaluation: &mut Evaluation) -> Vec<Name> {
        evaluation.depth += 1;
        let found = (evaluation.steps < MAX_STEPS && evaluation.depth < MAX_DEPTH)
            .then(|| self.try_strings(module, value, evaluation))
            .flatten();
        evaluation.depth -= 1;
        evaluation.is_partial |= found.is_none();
        let found = found.unwrap_or_default();
        evaluation.steps += 16 + found.len();
        found
    }

    fn try_strings(
        &self,
        module: ModuleRef<'p>,
        value: &Expr,
        evaluation: &mut Evaluation,
    ) -> Option<Vec<Name>> {
        let mut names = Vec::new();
        match value {
            Expr::List(items) | Expr::Tuple(items) | Expr::Set(items) => {
                for item in items {
                    match item {
                        Expr::Str(name) => names.push(name.clone()),
                        Expr::Starred(inner) => names.extend(self.strings(module, inner, evaluation)),
                        Expr::Attribute(owner, attribute)
                            if attribute == "__name__"
                                && let Expr::Name(name) = &**owner =>
                        {
                            names.push(name.clone())
                        }
                        _ => evaluation.is_partial = true,
                    }
                }
            }
            Expr::Binary(Operator::Add, _) => {
                let (mut terms, mut rest) = (Vec::new(), value);
                while let Expr::Binary(Operator::Add, sides) = rest {
                    terms.push(&sides.1);
                    rest = &sides.0;
                }
                terms
                    .into_iter()
                    .chain([rest])
                    .rev()
                    .for_each(|term| names.extend(self.strings(module, term, evaluation)));
            }
            // The value so far, which the caller has.
            Expr::Ellipsis => {}
            Expr::Name(name) if name == "__all__" && !module.scope.contains(name) => {}
            Expr::Call(call) => match (&call.callee, &call.args[..]) {
                (Expr::Name(callee), [inner])
                    if matches!(callee.as_str(), "list" | "tuple" | "sorted" | "set") =>
                {
                    names = self.strings(module, inner, evaluation)
                }
                (Expr::Attribute(inner, method), []) if method == "copy" => {
                    names = self.strings(module, inner, evaluation)
                }
                (Expr::Attribute(text, method), [])
                    if method == "split"
                        && let Expr::Str(text) = &**text =>
                {
                    names.extend(text.split_whitespace().map(Name::new))
                }
                _ => return None,
            },
            Expr::Attribute(owner, attribute) if attribute == "__all__" => {
                return self.all_of(&self.module_named_by(module, owner)?, evaluation);
            }
            Expr::Name(name) => match &self.principal(&module.model.scope, name)?.kind {
                Kind::Import(import) if import.name.as_deref() == Some("__all__") => {
                    return self.all_of(import.module.as_ref()?, evaluation);
                }
                Kind::Import(import) => {
                    names = self.strings(
                        self.project.module(import.module.as_ref()?)?,
                        &Expr::Name(import.name.clone()?),
                        evaluation,
                    )
                }
                Kind::Variable(variable) => variable
                    .value
                    .iter()
                    .chain(&variable.other_values)
                    .for_each(|value| names.extend(self.strings(module, value, evaluation))),
                _ => return None,
            },
            _ => return None,
        }
        Some(names)
    }

    fn all_of(&self, module: &ModuleName, evaluation: &mut Evaluation) -> Option<Vec<Name>> {
        let names = self.evaluate_all(self.project.module(module)?, evaluation)?;
        Some(names.into_iter().map(|(name, _)| name).collect())
    }

    /// The module in `sub.__all__`. Star imports are not consulted, as they depend on `__all__`.
    fn module_named_by(&self, module: ModuleRef<'p>, expr: &Expr) -> Option<ModuleName> {
        match expr {
            Expr::Attribute(owner, name) => Some(self.module_named_by(module, owner)?.child(name)),
            Expr::Name(name) => match self.principal(&module.model.scope, name) {
                Some(declaration) => {
                    let import = declaration.as_import()?;
                    let source = import.module.as_ref()?;
                    Some(import.name.as_ref().map_or_else(|| source.clone(), |name| source.child(name)))
                }
                // Importing anything from a submodule binds it in its package.
                None => Some(module.name.child(name)),
            },
            _ => None,
        }
    }

    /// Whether a module that has no `__all__` means to offer what it imports.
    pub(crate) fn is_reexport(&self, module: ModuleRef<'p>, import: &Import) -> bool {
        let is_below = |source: &ModuleName| {
            source
                .as_str()
                .strip_prefix(module.name.as_str())
                .is_some_and(|rest| rest.starts_with('.') || (rest.is_empty() && import.name.is_some()))
        };
        // A subpackage with code of its own imports from its siblings in order to use them.
        let is_from_sibling = |source: &ModuleName| {
            source.root() == module.name.root() && (import.name.is_some() || source.parent().is_some())
        };
        let is_own = import.module.as_ref().is_some_and(|source| {
            is_below(source) || (is_from_sibling(source) && !self.has_definitions(module))
        });
        let is_lazy = module.scope.contains("__getattr__") || module.scope.is_dynamic;
        import.is_reexport
            || (module.is_package && !module.is_stub && is_own && (!import.is_type_checking_only || is_lazy))
    }

    fn has_definitions(&self, module: ModuleRef<'p>) -> bool {
        let is_definition = |it: &crate::model::Declaration| {
            matches!(it.kind, Kind::Function(_) | Kind::Class(_)) && !it.name.starts_with('_')
        };
        *self
            .project
            .exports_of(module)
            .has_definitions
            .get_or_init(|| module.scope.declarations().iter().any(is_definition))
    }

    /// Whether a module's stub repeats one of its star imports. One from another package is only
    /// there for the module's own use, unless the module is a facade or a package with no `__all__`.
    pub(crate) fn keeps_star(&self, module: ModuleRef<'p>, source: &ModuleName) -> bool {
        let is_meant = source.root() == module.name.root() || (module.is_package && module.all.is_empty());
        module.is_stub
            || (*source != module.name
                && match self.project.module(source) {
                    Some(source) => (is_meant || module.is_facade) && !self.redefines(module, source),
                    None => module.is_facade && source.root() != module.name.root(),
                })
    }

    /// Whether a module defines anew a name of `source`'s. In a stub, mypy refuses that after a star import.
    fn redefines(&self, module: ModuleRef<'p>, source: ModuleRef<'p>) -> bool {
        let is_own = |it: &Declaration| {
            it.as_import().is_none()
                && !it.name.starts_with('_')
                && it.as_variable().is_none_or(|it| !it.is_scratch)
        };
        let all = self.all(source).filter(|all| !all.is_partial);
        module.scope.declarations().iter().filter(|it| is_own(it)).any(|it| match all {
            Some(all) => all.contains(&it.name),
            None => source.scope.named(&it.name).any(is_own),
        })
    }

    /// What a module's stub must import by name, since a star import from its own package is not repeated.
    pub(crate) fn names_of_dropped_stars(&self, module: ModuleRef<'p>) -> Vec<&'p Name> {
        let is_own = |name: &ModuleName| name.root() == module.name.root();
        if module.star_imports.iter().all(|it| !is_own(&it.module) || self.keeps_star(module, &it.module)) {
            return Vec::new();
        }
        let is_lost = |star: &StarName| star.is_offered && !star.is_in_stubs && is_own(&star.provider);
        let names = self.stars(module).names.iter().filter(|(_, star)| is_lost(star));
        let mut names: Vec<_> = names.map(|(name, _)| name).collect();
        names.sort_unstable();
        names
    }

    pub(crate) fn star_name(&self, module: ModuleRef<'p>, name: &str) -> Option<&'p StarName> {
        if module.star_imports.is_empty() { None } else { self.stars(module).names.get(name) }
    }

    /// Whether the module may have names that reading it does not show.
    pub(crate) fn has_hidden_names(&self, module: ModuleRef<'p>) -> bool {
        self.evident_opening(module).is_some()
    }

    pub(crate) fn has_opaque_stars(&self, module: ModuleRef<'p>) -> bool {
        !module.star_imports.is_empty() && self.stars(module).is_open
    }

    /// A file that did not parse, or a compiled module, is in the project with nothing in it.
    pub(super) fn is_unread(&self, module: ModuleRef<'p>) -> bool {
        module.scope.declarations().is_empty()
            && self.project.unit(module).is_some_and(|unit| !unit.gets_stub)
    }

    fn stars(&self, module: ModuleRef<'p>) -> &'p Stars {
        self.project.exports_of(module).stars.get_or_init(|| {
            let mut stars = Stars::default();
            let mut visited = FxHashSet::from_iter([&module.model.name]);
            // The last import is taken first, as its names win.
            let imports_of = |module: ModuleRef<'p>, is_kept: bool| {
                module
                    .model
                    .star_imports
                    .iter()
                    .map(move |star| (&star.module, is_kept && self.keeps_star(module, &star.module)))
            };
            let mut pending: Vec<_> = imports_of(module, true).collect();
            while let Some((name, is_kept)) = pending.pop() {
                if !visited.insert(name) {
                    continue;
                }
                let Some(source) = self.project.module(name) else {
                    stars.is_open = true;
                    continue;
                };
                let mut add = |name: &Name, is_offered: bool| {
                    stars.names.entry(name.clone()).or_insert_with(|| StarName {
                        provider: source.name.clone(),
                        is_in_stubs: is_kept && is_offered,
                        is_offered,
                    });
                };
                let all = self.all(source);
                all.iter().flat_map(|all| &all.names).for_each(|(name, _)| add(name, true));
                if all.is_some_and(|all| !all.is_partial) {
                    continue;
                }
                let declarations = Site::top_of(source).scope().declarations();
                for declaration in declarations.iter().filter(|it| !it.name.starts_with('_') && !it.is_hidden)
                {
                    let is_offered =
                        declaration.as_import().is_none_or(|import| self.is_reexport(source, import));
                    if is_offered || !source.is_stub {
                        add(&declaration.name, is_offered);
                    }
                }
                stars.is_open |= source.scope.is_dynamic || self.is_unread(source);
                pending.extend(imports_of(source, is_kept));
            }
            stars
        })
    }
}
