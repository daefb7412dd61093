//! The place in a stub where an expression goes, and what hides a name there.

use crate::model::Environments;
use crate::resolve::{Site, Symbol};

/// Where in the stub an expression goes.
#[derive(Clone, Copy)]
pub(super) struct Context<'p> {
    pub site: Site<'p>,
    /// The declaration that it is part of.
    pub symbol: Option<Symbol<'p>>,
    /// The source wrote it, so a fault in it is worth a warning.
    pub is_written: bool,
}

impl<'p> Context<'p> {
    pub(super) fn of(symbol: Symbol<'p>) -> Self {
        Self { site: symbol.site(), symbol: Some(symbol), is_written: true }
    }

    pub(super) fn quiet(self) -> Self {
        Self { is_written: false, ..self }
    }

    pub(super) fn enclosing(self) -> impl Iterator<Item = Symbol<'p>> {
        std::iter::successors(self.symbol, |symbol| symbol.owner())
    }

    pub(super) fn is_type_parameter(self, name: &str) -> bool {
        self.enclosing().flat_map(|it| it.declaration.type_parameters()).any(|it| it.name == name)
    }

    /// Whether a member of the class, or a type parameter, hides the module's meaning of a name.
    pub(super) fn hides(self, name: &str) -> bool {
        self.is_type_parameter(name)
            || self
                .site
                .class
                .and_then(Symbol::class)
                .is_some_and(|class| class.scope.contains(name) || class.instance_attributes.contains(name))
    }

    pub(super) fn environments(self) -> Environments {
        self.enclosing().fold(Environments::ALL, |set, it| set & it.declaration.guard.environments())
    }
}
