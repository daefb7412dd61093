//! One layer of settings, as a config file or the command line gives it.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use camino::{Utf8Path, Utf8PathBuf};

use super::{AliasStyle, ExecutionMode, ModuleSettings, Pattern, UnionStyle};
use crate::diagnostics::{Level, Levels};
use crate::paths;

pub(super) const TARGET_MINORS: RangeInclusive<u8> = 7..=15;
pub(super) const LINE_LENGTHS: RangeInclusive<u16> = 1..=320;

/// Paths are absolute.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub include: Option<Vec<String>>,
    pub exclude: Vec<Pattern>,
    pub src: Option<Vec<Utf8PathBuf>>,
    pub output_dir: Option<Utf8PathBuf>,
    pub stub_package: Option<bool>,
    pub strict: Option<bool>,
    pub python: Option<Utf8PathBuf>,
    pub doc_dir: Option<Utf8PathBuf>,
    pub search_path: Option<Vec<Utf8PathBuf>>,
    pub module: ModuleOptions,
    pub overrides: Vec<(Vec<Pattern>, ModuleOptions)>,
}

impl Options {
    /// A bare command stays one. Links stay too: they are how a virtual environment is told from its base.
    pub(crate) fn interpreter(base: &Utf8Path, value: &str) -> Utf8PathBuf {
        let is_path = value.contains(std::path::is_separator) || base.join(value).is_dir();
        if is_path { paths::absolute(base, value) } else { value.into() }
    }

    /// A folder that is only read, and so must exist.
    pub(crate) fn folder(base: &Utf8Path, value: &str) -> Result<Utf8PathBuf, String> {
        (paths::canonical(&base.join(value)).ok())
            .filter(|path| path.is_dir())
            .ok_or_else(|| format!("there is no folder `{value}`"))
    }

    pub(crate) fn output_folder(base: &Utf8Path, value: &str) -> Result<Utf8PathBuf, String> {
        let path = paths::real(&paths::absolute(base, value));
        if path.is_file() { Err(format!("`{value}` is a file, not a folder")) } else { Ok(path) }
    }
}

/// The keys that `[[overrides]]` may set.
#[derive(Clone, Debug, Default)]
pub(crate) struct ModuleOptions {
    pub create_stubs: Option<bool>,
    pub cython: Option<bool>,
    pub include_private: Option<bool>,
    pub include_docstrings: Option<bool>,
    pub respect_all: Option<bool>,
    pub expand_kwargs: Option<bool>,
    pub infer_types: Option<bool>,
    pub union_style: Option<UnionStyle>,
    pub alias_style: Option<AliasStyle>,
    pub target_minor: Option<u8>,
    pub line_length: Option<u16>,
    pub execution_mode: Option<ExecutionMode>,
    pub type_map: BTreeMap<String, String>,
    pub levels: BTreeMap<&'static str, Option<Level>>,
}

impl ModuleOptions {
    pub(super) fn apply(&self, settings: &mut ModuleSettings, levels: &mut Levels) {
        fn set<T>(slot: &mut T, value: Option<T>) {
            if let Some(value) = value {
                *slot = value;
            }
        }
        set(&mut settings.create_stubs, self.create_stubs);
        set(&mut settings.cython, self.cython);
        set(&mut settings.include_private, self.include_private);
        set(&mut settings.include_docstrings, self.include_docstrings);
        set(&mut settings.respect_all, self.respect_all);
        set(&mut settings.expand_kwargs, self.expand_kwargs);
        set(&mut settings.infer_types, self.infer_types);
        set(&mut settings.union_style, self.union_style);
        set(&mut settings.alias_style, self.alias_style);
        set(&mut settings.target_minor, self.target_minor);
        set(&mut settings.line_length, self.line_length);
        set(&mut settings.execution_mode, self.execution_mode);
        settings.type_map.extend(self.type_map.clone());
        levels.chosen.extend(&self.levels);
    }
}

/// `3.10`, or `py310` as ruff spells it.
pub(crate) fn parse_target_version(text: &str) -> Result<u8, String> {
    (text.strip_prefix("3.").or_else(|| text.strip_prefix("py3")))
        .and_then(|minor| minor.parse().ok())
        .filter(|minor| TARGET_MINORS.contains(minor))
        .ok_or_else(|| {
            format!("expected a version from 3.{} to 3.{}", TARGET_MINORS.start(), TARGET_MINORS.end())
        })
}

pub(crate) fn parse_line_length(text: &str) -> Result<u16, String> {
    (text.parse().ok())
        .filter(|length| LINE_LENGTHS.contains(length))
        .ok_or_else(|| format!("expected a number from {} to {}", LINE_LENGTHS.start(), LINE_LENGTHS.end()))
}
