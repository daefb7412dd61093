//! Every diagnostic code, declared once with the text that `stubgen explain` shows.

use super::{Level, Stage};

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Code {
    pub name: &'static str,
    pub level: Level,
    pub stage: Stage,
    /// Short enough for its line in the list of codes to fit 80 columns.
    pub title: &'static str,
    /// The lines of its doc comment: trigger, consequence and remedy.
    pub explanation: &'static [&'static str],
}

macro_rules! codes {
    ($($(#[doc = $doc:literal])+ $constant:ident = ($name:literal, $level:ident, $stage:ident, $title:literal),)*) => {
        $($(#[doc = $doc])+
        pub(crate) static $constant: super::Code = super::Code {
            name: $name,
            level: super::Level::$level,
            stage: super::Stage::$stage,
            title: $title,
            explanation: &[$($doc),+],
        };)*
        pub(super) static ALL: &[&super::Code] = &[$(&$constant),*];
    };
}

pub(crate) mod boundary;
pub(crate) mod generate;
pub(crate) mod merge;
pub(crate) mod runtime;

pub(crate) fn all() -> impl Iterator<Item = &'static Code> {
    [boundary::ALL, generate::ALL, merge::ALL, runtime::ALL].into_iter().flatten().copied()
}

pub(crate) fn find(name: &str) -> Option<&'static Code> {
    all().find(|code| code.name == name)
}

#[cfg(test)]
mod tests {
    #[test]
    fn names_are_unique_and_in_kebab_case() {
        let mut seen = std::collections::BTreeSet::new();
        for code in super::all() {
            assert!(seen.insert(code.name), "`{}` is declared twice", code.name);
            let is_word = |word: &str| word.bytes().all(|b| b.is_ascii_lowercase() || b.is_ascii_digit());
            assert!(code.name.split('-').all(is_word), "`{}` is not in kebab case", code.name);
        }
    }
}
