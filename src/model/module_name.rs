//! Absolute dotted module names.

use std::fmt;

use ruff_python_stdlib::identifiers::is_identifier;

use super::Name;

/// An absolute name such as `pkg.sub.mod`. Relative imports are resolved before one is made.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ModuleName(Name);

impl ModuleName {
    /// For text that is known to be a module's name: a literal, or an import statement's.
    pub(crate) fn new(dotted: &str) -> Self {
        Self(Name::new(dotted))
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    #[expect(clippy::manual_pattern_char_comparison, reason = "a search for a `char` is slow to start")]
    pub(crate) fn parts(&self) -> impl Iterator<Item = &str> {
        self.0.split(|it| it == '.')
    }

    /// Whether an import statement can name it. `0001_initial` is a module, but not one of these.
    pub(crate) fn is_importable(&self) -> bool {
        self.parts().all(is_identifier)
    }

    pub(crate) fn parent(&self) -> Option<Self> {
        self.0.rsplit_once('.').map(|(parent, _)| Self::new(parent))
    }

    pub(crate) fn child(&self, name: &str) -> Self {
        Self(Name::concat(&[self.as_str(), ".", name]))
    }

    /// The top-level package.
    pub(crate) fn root(&self) -> &str {
        &self.0[..self.0.bytes().position(|byte| byte == b'.').unwrap_or(self.0.len())]
    }

    pub(crate) fn last(&self) -> &str {
        self.0.rsplit_once('.').map_or(&self.0, |(_, last)| last)
    }
}

impl std::borrow::Borrow<str> for ModuleName {
    fn borrow(&self) -> &str {
        self.as_str()
    }
}

impl fmt::Display for ModuleName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
