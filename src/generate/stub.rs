//! A finished stub, before it is text.

use rustc_hash::FxHashSet;

use crate::diagnostics::Diagnostic;
use crate::model::{Declaration, Docstring, Guard, ModuleName, Name};

/// Every name in it is spelled as the stub's own imports and declarations bind it.
pub(super) struct Stub {
    pub docstring: Option<Docstring>,
    pub imports: Vec<ImportLine>,
    pub all: Option<Vec<(Name, Guard)>>,
    pub declarations: Vec<Declaration>,
    pub diagnostics: Vec<Diagnostic>,
    /// The names that it declares or re-exports.
    offered: FxHashSet<Name>,
}

impl Stub {
    pub(super) fn new(
        docstring: Option<Docstring>,
        imports: Vec<ImportLine>,
        all: Option<Vec<(Name, Guard)>>,
        declarations: Vec<Declaration>,
        diagnostics: Vec<Diagnostic>,
    ) -> Self {
        let reexported = imports.iter().filter(|it| it.is_reexport()).map(|it| Name::new(it.bound()));
        let listed = all.iter().flatten().map(|(name, _)| name.clone());
        let offered = declarations.iter().map(|it| it.name.clone()).chain(reexported).chain(listed).collect();
        Self { docstring, imports, all, declarations, diagnostics, offered }
    }

    pub(super) fn offers(&self, name: &str) -> bool {
        self.offered.contains(name)
    }
}

/// The import of one name.
#[derive(Clone, PartialEq)]
pub(super) struct ImportLine {
    pub module: ModuleName,
    /// `None` for `import module`, and `*` for a star import.
    pub name: Option<Name>,
    /// What follows `as`. The name itself makes it a re-export.
    pub alias: Option<Name>,
    pub is_relative: bool,
    pub is_first_party: bool,
    pub guard: Guard,
    pub type_ignore: Option<Name>,
}

impl ImportLine {
    pub(super) fn new(module: ModuleName, name: Option<Name>) -> Self {
        Self {
            module,
            name,
            alias: None,
            is_relative: false,
            is_first_party: false,
            guard: Guard::default(),
            type_ignore: None,
        }
    }

    /// The name that it binds.
    pub(super) fn bound(&self) -> &str {
        self.alias.as_ref().or(self.name.as_ref()).map_or(self.module.root(), |name| name)
    }

    pub(super) fn is_reexport(&self) -> bool {
        self.alias.as_deref() == Some(self.name.as_deref().unwrap_or(self.module.as_str()))
    }
}
