//! The settings that shape one module's stub.

use std::collections::BTreeMap;

/// The settings that may differ from module to module, after `[[overrides]]`.
#[derive(Clone, Debug)]
pub(crate) struct ModuleSettings {
    /// False asks for no stub where there is none.
    pub create_stubs: bool,
    /// Whether a `.pyx` file is a source.
    pub cython: bool,
    pub include_private: bool,
    pub include_docstrings: bool,
    pub respect_all: bool,
    pub expand_kwargs: bool,
    pub infer_types: bool,
    pub union_style: UnionStyle,
    pub alias_style: AliasStyle,
    /// The `N` of the oldest Python 3.N that must read the stub.
    pub target_minor: u8,
    pub line_length: u16,
    pub execution_mode: ExecutionMode,
    /// A docstring's word or phrase, and the dotted type that it stands for. A key `np.*` with
    /// the value `numpy.*` maps a prefix.
    pub type_map: BTreeMap<String, String>,
}

impl Default for ModuleSettings {
    fn default() -> Self {
        Self {
            create_stubs: true,
            cython: false,
            include_private: false,
            include_docstrings: false,
            respect_all: true,
            expand_kwargs: true,
            infer_types: true,
            union_style: UnionStyle::Modern,
            alias_style: AliasStyle::Compatible,
            target_minor: 10,
            line_length: 88,
            execution_mode: ExecutionMode::AstOnly,
            type_map: BTreeMap::new(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum UnionStyle {
    Modern,
    Legacy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum AliasStyle {
    Compatible,
    Pep695,
    Auto,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum ExecutionMode {
    #[value(alias = "ast_only")]
    AstOnly,
    Auto,
    Runtime,
}
