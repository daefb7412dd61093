//! The commands and their flags.

use camino::{Utf8Path, Utf8PathBuf};
use clap::{Args, Parser, Subcommand};

use crate::config::{
    AliasStyle, ConfigChoice, ExecutionMode, Locator, ModuleOptions, Options, Pattern, UnionStyle,
    parse_line_length, parse_target_version,
};
use crate::diagnostics::Fatal;
use crate::paths;
use crate::report::{Format, Verbosity};

/// Keeps a Python project's committed .pyi stubs true to its source
#[derive(Parser)]
#[command(name = "stubgen", version, args_override_self = true)]
#[command(after_help = "Exit status: 0 clean, 1 errors were found, 2 the run could not go on.")]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// List every missing, stale and orphaned stub, and write nothing
    Check {
        /// Judge what is in git's index, and not the working tree
        #[arg(long, conflicts_with = "package")]
        staged: bool,
        #[command(flatten)]
        check: CheckArgs,
    },
    /// Create, update and remove stubs: all of them, or none
    Fix(FixArgs),
    /// Show how many public parameters, returns and variables have a type
    Coverage(CoverageArgs),
    /// Print one module's fresh stub
    Print {
        /// A .py file, or a .pyi file for its module
        file: String,
        /// Also show INFO diagnostics
        #[arg(short, long)]
        verbose: bool,
        #[command(flatten)]
        settings: SettingsArgs,
    },
    /// Add [tool.stubgen] to pyproject.toml
    Init,
    /// Describe a dotted name as JSON: its definition, signature and types
    Inspect {
        /// Such as pkg.Client.send
        name: String,
        #[command(flatten)]
        settings: SettingsArgs,
    },
    /// Say what a diagnostic means and how to mend it, or list all codes
    Explain { code: Option<String> },
    /// Print the JSON Schema of the settings, for editors
    Schema,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(super) struct CheckArgs {
    /// Modules, stubs, folders or quoted globs [default: the whole project]
    #[arg(value_name = "PATH")]
    pub paths: Vec<String>,
    /// full, concise, json or github [default: full, or github under GitHub Actions]
    #[arg(long, value_name = "FORMAT", hide_possible_values = true)]
    pub output_format: Option<Format>,
    /// Show every warning, INFO diagnostics, and long diffs in full
    #[arg(short, long, overrides_with = "quiet")]
    verbose: bool,
    /// Print only errors and the summary
    #[arg(short, long)]
    quiet: bool,
    /// See only the sources in git's index, and require their stubs to be there too
    #[arg(long)]
    pub tracked: bool,
    /// Run again whenever a source, stub or config file changes, until Ctrl-C
    #[arg(long)]
    pub watch: bool,
    /// Work on an installed package or module, without importing it; needs -o
    #[arg(long, value_name = "NAME", value_parser = super::installed::parse_name)]
    #[arg(requires = "output_dir", conflicts_with_all = ["paths", "tracked", "watch"])]
    pub package: Vec<String>,
    #[command(flatten)]
    pub settings: SettingsArgs,
}

impl CheckArgs {
    pub(super) fn verbosity(&self) -> Verbosity {
        match (self.quiet, self.verbose) {
            (true, _) => Verbosity::Quiet,
            (_, true) => Verbosity::Verbose,
            _ => Verbosity::Normal,
        }
    }
}

#[derive(Args)]
pub(super) struct CoverageArgs {
    /// Modules, stubs, folders or quoted globs [default: the whole project]
    #[arg(value_name = "PATH")]
    pub paths: Vec<String>,
    /// Exit 1 if less than N percent has a type
    #[arg(long, value_name = "N", value_parser = super::coverage::parse_percent)]
    pub fail_under: Option<f64>,
    /// full, concise (only the blanks), json or github [default: as for check]
    #[arg(long, value_name = "FORMAT", hide_possible_values = true)]
    pub output_format: Option<Format>,
    /// List every module, and each blank with its place and reason
    #[arg(short, long)]
    pub verbose: bool,
    #[command(flatten)]
    pub settings: SettingsArgs,
}

#[derive(Args, Default)]
pub(super) struct WriteArgs {
    /// Delete hand-written text whose declaration is gone from the source
    #[arg(long)]
    pub prune: bool,
    /// Replace each stub that has no markers with a generated one
    #[arg(long)]
    pub overwrite: bool,
    /// Exit 1 if any stub was changed
    #[arg(long)]
    pub exit_non_zero_on_fix: bool,
    /// Write every resulting stub and py.typed under DIR, and leave the project untouched
    #[arg(long, value_name = "DIR", conflicts_with_all = ["watch", "package"])]
    pub export: Option<String>,
}

#[derive(Args)]
pub(super) struct FixArgs {
    #[command(flatten)]
    pub write: WriteArgs,
    #[command(flatten)]
    pub check: CheckArgs,
}

/// Each switch has its opposite, so that a flag can undo the config. Help shows the one that is not the default.
#[derive(Args)]
#[command(next_help_heading = "Settings")]
pub(super) struct SettingsArgs {
    /// Use this stubgen.toml or pyproject.toml, not the nearest
    #[arg(long, value_name = "FILE", conflicts_with = "no_config")]
    config: Option<Utf8PathBuf>,
    /// Read no settings from any file
    #[arg(long)]
    no_config: bool,
    /// Keep stubs under DIR by module path, not beside their sources
    #[arg(short, long, value_name = "DIR")]
    output_dir: Option<String>,
    /// Leave matching modules alone, as well as those in `exclude`
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// A folder where module names start
    #[arg(long, value_name = "DIR")]
    src: Vec<String>,
    /// Keep the stubs of pkg in pkg-stubs
    #[arg(long, overrides_with = "no_stub_package")]
    stub_package: bool,
    #[arg(long, hide = true)]
    no_stub_package: bool,
    /// Raise warnings to errors
    #[arg(long, overrides_with = "no_strict")]
    strict: bool,
    #[arg(long, hide = true)]
    no_strict: bool,
    #[arg(long, hide = true, overrides_with = "no_create_stubs")]
    create_stubs: bool,
    /// Judge the stubs that exist, and ask for no others
    #[arg(long)]
    no_create_stubs: bool,
    /// Read .pyx files as sources, with their .pxd files and includes
    #[arg(long, overrides_with = "no_cython")]
    cython: bool,
    #[arg(long, hide = true)]
    no_cython: bool,
    /// Include names that start with an underscore
    #[arg(long, overrides_with = "no_include_private")]
    include_private: bool,
    #[arg(long, hide = true)]
    no_include_private: bool,
    /// Copy docstrings into stubs
    #[arg(long, overrides_with = "no_include_docstrings")]
    include_docstrings: bool,
    #[arg(long, hide = true)]
    no_include_docstrings: bool,
    #[arg(long, hide = true, overrides_with = "no_respect_all")]
    respect_all: bool,
    /// Include public names that __all__ leaves out
    #[arg(long)]
    no_respect_all: bool,
    #[arg(long, hide = true, overrides_with = "no_expand_kwargs")]
    expand_kwargs: bool,
    /// Keep forwarded *args and **kwargs as they are
    #[arg(long)]
    no_expand_kwargs: bool,
    #[arg(long, hide = true, overrides_with = "no_infer_types")]
    infer_types: bool,
    /// Use annotations only: no docstring types, no guesses
    #[arg(long)]
    no_infer_types: bool,
    /// `A | B` or `Union[A, B]` [default: modern]
    #[arg(long, value_name = "STYLE")]
    union_style: Option<UnionStyle>,
    /// How old-style type aliases are written [default: compatible]
    #[arg(long, value_name = "STYLE")]
    alias_style: Option<AliasStyle>,
    /// The oldest Python that must read the stubs [default: the project's]
    #[arg(long, value_name = "3.N", value_parser = parse_target_version)]
    target_version: Option<u8>,
    /// Where lines wrap [default: ruff's or black's setting, else 88]
    #[arg(long, value_name = "N", value_parser = parse_line_length)]
    line_length: Option<u16>,
    /// Whether modules may be imported, which runs their code [default: ast-only]
    #[arg(long, value_name = "MODE")]
    execution_mode: Option<ExecutionMode>,
    /// The interpreter or environment for imports and --package
    #[arg(long, value_name = "PATH")]
    python: Option<String>,
    /// A folder of .rst files with the signatures of compiled functions
    #[arg(long, value_name = "DIR")]
    doc_dir: Option<String>,
    /// A folder of other packages to resolve names in, such as site-packages
    #[arg(long, value_name = "DIR")]
    search_path: Vec<String>,
}

impl SettingsArgs {
    pub(super) fn config_file(&self, cwd: &Utf8Path) -> Option<Utf8PathBuf> {
        let path = paths::absolute(cwd, self.config.as_ref()?);
        Some(paths::real(paths::parent(&path)).join(path.file_name().unwrap_or_default()))
    }

    /// `--exclude`, with its paths taken from `base`.
    pub(super) fn excluded(&self, base: &Utf8Path) -> Result<Vec<Pattern>, Fatal> {
        let patterns: Result<_, _> = self.exclude.iter().map(|text| Pattern::new(base, text)).collect();
        patterns.map_err(|reason| Fatal(format!("invalid `--exclude`: {reason}")))
    }

    pub(super) fn locator(&self, cwd: &Utf8Path) -> Result<Locator, Fatal> {
        let switch = |on: bool, off: bool| (on || off).then_some(on);
        let invalid =
            |flag: &'static str| move |reason: String| Fatal(format!("invalid `--{flag}`: {reason}"));
        let folders = |flag, values: &[String]| {
            let folders: Result<Vec<_>, _> = values.iter().map(|value| Options::folder(cwd, value)).collect();
            folders.map(|folders| Some(folders).filter(|folders| !folders.is_empty())).map_err(invalid(flag))
        };
        let output_dir = self.output_dir.as_ref().map(|value| Options::output_folder(cwd, value));
        let doc_dir = self.doc_dir.as_ref().map(|value| Options::folder(cwd, value));
        let flags = Options {
            exclude: self.excluded(cwd)?,
            src: folders("src", &self.src)?,
            output_dir: output_dir.transpose().map_err(invalid("output-dir"))?,
            stub_package: switch(self.stub_package, self.no_stub_package),
            strict: switch(self.strict, self.no_strict),
            python: self.python.as_ref().map(|value| Options::interpreter(cwd, value)),
            doc_dir: doc_dir.transpose().map_err(invalid("doc-dir"))?,
            search_path: folders("search-path", &self.search_path)?,
            module: ModuleOptions {
                create_stubs: switch(self.create_stubs, self.no_create_stubs),
                cython: switch(self.cython, self.no_cython),
                include_private: switch(self.include_private, self.no_include_private),
                include_docstrings: switch(self.include_docstrings, self.no_include_docstrings),
                respect_all: switch(self.respect_all, self.no_respect_all),
                expand_kwargs: switch(self.expand_kwargs, self.no_expand_kwargs),
                infer_types: switch(self.infer_types, self.no_infer_types),
                union_style: self.union_style,
                alias_style: self.alias_style,
                target_minor: self.target_version,
                line_length: self.line_length,
                execution_mode: self.execution_mode,
                ..ModuleOptions::default()
            },
            ..Options::default()
        };
        let choice = match self.config_file(cwd) {
            Some(path) => ConfigChoice::File(path),
            None if self.no_config => ConfigChoice::None,
            None => ConfigChoice::Nearest,
        };
        Ok(Locator::new(cwd.to_owned(), flags, choice))
    }
}
