//! A declaration together with where it stands.

use super::ModuleRef;
use super::cache::Key;
use crate::model::{Class, Declaration, Environments, Function, Name, Scope};

#[derive(Clone, Copy)]
pub(crate) struct Symbol<'p> {
    pub module: ModuleRef<'p>,
    /// The top-level declaration that is this one or holds it.
    pub top: &'p Declaration,
    /// The class that it is a member of.
    owner: Option<&'p Declaration>,
    pub declaration: &'p Declaration,
}

/// A declaration's place in its project, by which answers about it are kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Id {
    module: u32,
    /// The number of the class that holds it. Zero at the top level.
    owner: u32,
    position: u32,
}

impl Id {
    /// The id of the module itself.
    pub(crate) fn of_module(module: ModuleRef<'_>) -> Self {
        Self { module: module.id, owner: u32::MAX, position: 0 }
    }
}

/// The position of a declaration in two scopes, taken as one.
fn position(declaration: &Declaration, first: &Scope, second: &Scope) -> u32 {
    let (first, second) = (first.declarations(), second.declarations());
    let found = first.element_offset(declaration);
    let found = found.or_else(|| Some(first.len() + second.element_offset(declaration)?));
    found.and_then(|it| u32::try_from(it).ok()).unwrap_or(u32::MAX)
}

impl Key for Id {
    fn shard(&self) -> usize {
        self.module as usize
    }
}

impl<T: std::hash::Hash + Eq> Key for (Id, T) {
    fn shard(&self) -> usize {
        self.0.shard()
    }
}

/// The scope in which an expression's names are looked up.
#[derive(Clone, Copy)]
pub(crate) struct Site<'p> {
    pub module: ModuleRef<'p>,
    pub class: Option<Symbol<'p>>,
}

impl<'p> Site<'p> {
    pub(crate) fn top_of(module: ModuleRef<'p>) -> Self {
        Self { module, class: None }
    }

    pub(crate) fn scope(self) -> &'p Scope {
        self.class.and_then(Symbol::class).map_or(&self.module.model.scope, |class| &class.scope)
    }

    /// The symbol of a declaration that stands here.
    pub(crate) fn symbol(self, declaration: &'p Declaration) -> Symbol<'p> {
        let top = self.class.map_or(declaration, |class| class.top);
        Symbol { module: self.module, top, owner: self.class.map(|class| class.declaration), declaration }
    }
}

impl PartialEq for Symbol<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.declaration, other.declaration)
    }
}

impl<'p> Symbol<'p> {
    pub(crate) fn id(self) -> Id {
        let (scope, after) = match self.owner.and_then(Declaration::as_class) {
            Some(class) => (&class.scope, &class.instance_attributes),
            None => (&self.module.scope, &self.module.inner_imports),
        };
        Id {
            module: self.module.id,
            owner: scope.number(),
            position: position(self.declaration, scope, after),
        }
    }

    pub(crate) fn is_top_level(self) -> bool {
        self.owner.is_none()
    }

    pub(crate) fn name(self) -> &'p Name {
        &self.declaration.name
    }

    pub(crate) fn class(self) -> Option<&'p Class> {
        self.declaration.as_class()
    }

    pub(crate) fn function(self) -> Option<&'p Function> {
        self.declaration.as_function()
    }

    /// The class that it is a member of.
    pub(crate) fn owner(self) -> Option<Self> {
        let declaration = self.owner?;
        let owner = if std::ptr::eq(declaration, self.top) { None } else { parent_of(declaration, self.top) };
        Some(Self { owner, declaration, ..self })
    }

    /// Where its decorators, bases, annotations and value are evaluated.
    pub(crate) fn site(self) -> Site<'p> {
        Site { module: self.module, class: self.owner() }
    }

    /// The body of this class.
    pub(crate) fn inside(self) -> Site<'p> {
        Site { module: self.module, class: Some(self) }
    }

    /// Every declaration of its name in its scope: overloads, accessors and version branches.
    pub(crate) fn namesakes(self) -> impl DoubleEndedIterator<Item = Self> + Clone {
        let site = self.site();
        site.scope().named(self.name()).map(move |declaration| site.symbol(declaration))
    }

    /// The versions and platforms on which its scope has its name.
    pub(crate) fn environments(self) -> Environments {
        self.namesakes().fold(Environments::NONE, |set, it| set | it.declaration.guard.environments())
    }

    /// Its dotted name within its module, such as `Client.send`.
    pub(crate) fn path(self) -> String {
        self.owner()
            .map_or_else(|| self.name().to_string(), |owner| format!("{}.{}", owner.path(), self.name()))
    }
}

fn parent_of<'p>(nested: &Declaration, candidate: &'p Declaration) -> Option<&'p Declaration> {
    let scope = &candidate.as_class()?.scope;
    if scope.named(&nested.name).any(|member| std::ptr::eq(member, nested)) {
        return Some(candidate);
    }
    scope.declarations().iter().find_map(|member| parent_of(nested, member))
}
