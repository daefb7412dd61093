//! Tells which special name, if any, a name stands for.

use super::{Mro, Resolver, Site, Symbol};
use crate::model::{Expr, Known};

impl<'p> Resolver<'p> {
    /// What a dotted name is, through imports and aliases. It loads no module.
    pub(crate) fn known(&self, site: Site<'p>, expr: &Expr) -> Option<Known> {
        Known::at_path(&self.outside_path(site, expr)?)
    }
}

impl Known {
    /// What a dotted name outside the project is.
    pub(crate) fn at_path(path: &[&str]) -> Option<Self> {
        match *path {
            [module, name] => Known::at(module, name),
            [ref module @ .., name] => Known::at(&module.join("."), name),
            [] => None,
        }
    }
}

impl Symbol<'_> {
    /// What a definition is.
    pub(crate) fn known(self) -> Option<Known> {
        self.is_top_level().then(|| Known::at(self.module.name.as_str(), self.name()))?
    }
}

impl Mro<'_> {
    /// Whether the class is this one, or derives from it.
    pub(crate) fn has(&self, known: Known) -> bool {
        self.classes().any(|class| class.known() == Some(known))
    }
}
