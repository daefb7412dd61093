//! The project as checkers see it: a module is its hand-written stub, where it has one.
//!
//! The resolver reads sources, and so knows nothing of a class or a base that only a stub declares.

use rustc_hash::FxHashSet;

use super::committed::{Committed, Stubs};
use crate::model::{Declaration, Expr, Known, Module, ModuleName};
use crate::resolve::{Project, Symbol};

/// The most imports and aliases that one name is followed through. Past it, the name is unknown.
const MAX_STEPS: usize = 256;
const MAX_ANCESTORS: usize = 160;

pub(super) struct View<'v> {
    project: &'v Project,
    stubs: &'v Stubs,
    /// The module at hand, whose stub may have been edited since `stubs` was read.
    own: (&'v Module, &'v Committed),
}

/// A declaration, and the module that it stands in.
#[derive(Clone, Copy)]
pub(super) struct Seen<'v> {
    pub module: &'v Module,
    pub declaration: &'v Declaration,
}

#[derive(Clone, Copy)]
pub(super) enum Found<'v> {
    Module(&'v Module),
    Declaration(Seen<'v>),
    Unknown,
    Missing,
}

/// A class's ancestors, depth first.
#[derive(Default)]
pub(super) struct Ancestry<'v> {
    pub classes: Vec<Seen<'v>>,
    pub has_unknown_base: bool,
    pub is_typed_dict: bool,
}

impl<'v> Seen<'v> {
    /// Every declaration of a name in this class's own body and methods.
    pub(super) fn members(self, name: &str) -> Vec<Self> {
        let scopes =
            self.declaration.as_class().into_iter().flat_map(|it| [&it.scope, &it.instance_attributes]);
        scopes.flat_map(|it| it.named(name)).map(|declaration| Self { declaration, ..self }).collect()
    }

    pub(super) fn path(self) -> String {
        format!("{}.{}", self.module.name, self.declaration.name)
    }

    fn known(self) -> Option<Known> {
        Known::at(self.module.name.as_str(), &self.declaration.name)
    }
}

impl<'v> Ancestry<'v> {
    /// The nearest class that declares a name.
    pub(super) fn owner_of(&self, name: &str) -> Option<Seen<'v>> {
        self.classes.iter().copied().find(|it| !it.members(name).is_empty())
    }
}

impl<'v> View<'v> {
    pub(super) fn new(
        project: &'v Project,
        stubs: &'v Stubs,
        module: &'v Module,
        stub: &'v Committed,
    ) -> Self {
        Self { project, stubs, own: (module, stub) }
    }

    pub(super) fn stub(&self, module: &ModuleName) -> Option<&'v Committed> {
        if *module == self.own.0.name { Some(self.own.1) } else { self.stubs.get(module) }
    }

    pub(super) fn module(&self, name: &ModuleName) -> Option<&'v Module> {
        let read = self.project.module(name)?.model;
        self.stub(name).filter(|_| !read.is_stub).and_then(|stub| stub.model(read)).or(Some(read))
    }

    /// The class at a dotted path within a module, such as `Outer.Inner`.
    pub(super) fn class(&self, module: &ModuleName, path: &str) -> Option<Seen<'v>> {
        let mut names = path.split('.');
        let first = Expr::name(names.next()?);
        self.class_named(self.module(module)?, &names.fold(first, Expr::attribute))
    }

    /// How checkers see a class of the source.
    pub(super) fn twin(&self, class: Symbol<'_>) -> Option<Seen<'v>> {
        self.class(&class.module.name, &class.path())
    }

    pub(super) fn class_named(&self, module: &'v Module, name: &Expr) -> Option<Seen<'v>> {
        match self.resolve(module, name.head(), &mut { MAX_STEPS }) {
            Found::Declaration(seen) => seen.declaration.as_class().map(|_| seen),
            _ => None,
        }
    }

    /// What `from module import name` gives.
    pub(super) fn import(&self, module: &ModuleName, name: &str) -> Found<'v> {
        self.module(module).map_or(Found::Unknown, |it| self.member(it, name, &mut { MAX_STEPS }))
    }

    fn known(&self, module: &'v Module, name: &Expr) -> Option<Known> {
        match self.resolve(module, name, &mut { MAX_STEPS }) {
            Found::Declaration(seen) => seen.known(),
            _ => None,
        }
    }

    pub(super) fn is_abstract(&self, member: Seen<'v>) -> bool {
        member
            .declaration
            .decorators()
            .iter()
            .any(|it| self.known(member.module, it) == Some(Known::AbstractMethod))
    }

    pub(super) fn ancestry(&self, class: Seen<'v>) -> Ancestry<'v> {
        let (mut ancestry, mut visited) = (Ancestry::default(), FxHashSet::default());
        self.climb(class, &mut ancestry, &mut visited);
        // Each was added after all its own bases, and the last base first.
        ancestry.classes.pop();
        ancestry.classes.reverse();
        ancestry
    }

    fn climb(
        &self,
        class: Seen<'v>,
        ancestry: &mut Ancestry<'v>,
        visited: &mut FxHashSet<*const Declaration>,
    ) {
        if !visited.insert(class.declaration) {
            return;
        }
        for base in class.declaration.as_class().iter().flat_map(|it| &it.bases).rev() {
            match self.resolve(class.module, base.head(), &mut { MAX_STEPS }) {
                Found::Declaration(it)
                    if matches!(it.known(), Some(Known::Generic | Known::Protocol | Known::Object)) => {}
                Found::Declaration(it) if it.known() == Some(Known::TypedDict) => {
                    (ancestry.is_typed_dict, ancestry.has_unknown_base) = (true, true)
                }
                Found::Declaration(it)
                    if it.declaration.as_class().is_some()
                        && it.known() != Some(Known::Any)
                        && visited.len() < MAX_ANCESTORS =>
                {
                    self.climb(it, ancestry, visited)
                }
                _ => ancestry.has_unknown_base = true,
            }
        }
        ancestry.classes.push(class);
    }

    fn resolve(&self, module: &'v Module, name: &Expr, steps: &mut usize) -> Found<'v> {
        match name {
            Expr::Name(name) => match (self.bound(module, name, steps), self.project.builtins()) {
                (Found::Missing, Some(builtins)) => self.bound(builtins.model, name, steps),
                (found, _) => found,
            },
            Expr::Attribute(owner, name) => match self.resolve(module, owner, steps) {
                Found::Module(owner) => self.member(owner, name, steps),
                Found::Declaration(class) => {
                    class.members(name).pop().map_or(Found::Unknown, Found::Declaration)
                }
                other => other,
            },
            _ => Found::Unknown,
        }
    }

    fn member(&self, module: &'v Module, name: &str, steps: &mut usize) -> Found<'v> {
        match self.bound(module, name, steps) {
            Found::Missing => match self.module(&module.name.child(name)) {
                Some(submodule) => Found::Module(submodule),
                None if module.scope.contains("__getattr__") => Found::Unknown,
                None => Found::Missing,
            },
            found => found,
        }
    }

    fn bound(&self, module: &'v Module, name: &str, steps: &mut usize) -> Found<'v> {
        let Some(left) = steps.checked_sub(1) else { return Found::Unknown };
        *steps = left;
        let is_supported = |it: &&Declaration| it.guard.environments().overlaps(self.project.supported());
        let Some(declaration) = module.scope.named(name).rfind(is_supported) else {
            let mut stars = module.star_imports.iter().rev().map(|star| {
                self.module(&star.module).map_or(Found::Unknown, |it| self.bound(it, name, steps))
            });
            return stars.find(|it| !matches!(it, Found::Missing)).unwrap_or(Found::Missing);
        };
        let seen = Seen { module, declaration };
        let alias = declaration.as_variable().and_then(|it| it.value.as_ref()).map(Expr::head);
        let followed = match (declaration.as_import().map(|it| (&it.module, &it.name)), alias) {
            (Some((Some(source), Some(name))), _) if *source == module.name => {
                self.module(&source.child(name)).map(Found::Module)
            }
            (Some((Some(source), Some(name))), _) => {
                self.module(source).map(|it| self.member(it, name, steps))
            }
            (Some((source, _)), _) => source.as_ref().and_then(|it| self.module(it)).map(Found::Module),
            (None, Some(value)) if value.is_dotted_name() && seen.known().is_none() => {
                Some(self.resolve(module, value, steps))
            }
            _ => Some(Found::Declaration(seen)),
        };
        // The name is bound here, even if nothing stands behind it.
        followed.filter(|it| !matches!(it, Found::Missing)).unwrap_or(Found::Unknown)
    }
}
