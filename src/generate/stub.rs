//! A finished stub, before and after it is text.

use rustc_hash::FxHashSet;

use crate::diagnostics::Diagnostic;
use crate::model::{Declaration, Docstring, Guard, ModuleName, Name, Ref};

/// Every name in it is spelled as the stub's own imports and declarations bind it.
pub(super) struct Stub {
    pub docstring: Option<Docstring>,
    pub imports: Vec<ImportLine>,
    pub all: Option<Vec<(Name, Guard)>>,
    pub declarations: Vec<Declaration>,
}

impl Stub {
    /// The names that it declares or re-exports.
    pub(super) fn offered(&self) -> impl Iterator<Item = Name> {
        let reexported = self.imports.iter().filter(|it| it.is_reexport()).map(|it| Name::new(it.bound()));
        let listed = self.all.iter().flatten().map(|(name, _)| name.clone());
        self.declarations.iter().map(|it| it.name.clone()).chain(reexported).chain(listed)
    }
}

/// A stub's unformatted text, with what must still be checked against the other stubs.
pub(super) struct Printed {
    pub text: String,
    pub diagnostics: Vec<Diagnostic>,
    /// Its imports of single names, and its star imports.
    pub imports: Box<[Ref]>,
    /// A name that it uses and does not bind, which would be a bug.
    pub unbound: Option<Name>,
    offered: Names,
    /// The names that its draft was asked to export, whether or not it could.
    exported: Names,
}

/// Sorted. Every module has two, and hash sets would take twice the room.
struct Names(Box<[Name]>);

impl Names {
    fn new(mut names: Vec<Name>) -> Self {
        names.sort_unstable();
        Self(names[..].into())
    }

    fn contains(&self, name: &str) -> bool {
        self.0.binary_search_by_key(&name, Name::as_str).is_ok()
    }
}

impl Printed {
    pub(super) fn new(
        stub: Stub,
        text: String,
        unbound: Option<Name>,
        exported: FxHashSet<Name>,
        diagnostics: Vec<Diagnostic>,
    ) -> Self {
        let (offered, exported) =
            (Names::new(stub.offered().collect()), Names::new(exported.into_iter().collect()));
        let imports = stub
            .imports
            .iter()
            .filter_map(|it| Some(Ref { name: it.name.clone()?, module: it.module.clone() }));
        Self { text, diagnostics, imports: imports.collect(), unbound, offered, exported }
    }

    pub(super) fn offers(&self, name: &str) -> bool {
        self.offered.contains(name)
    }

    pub(super) fn has_exported(&self, name: &str) -> bool {
        self.exported.contains(name)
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
