//! The globs of `exclude` and `[[overrides]]`.

use camino::{Utf8Path, Utf8PathBuf};
use globset::{Glob, GlobBuilder, GlobSet, GlobSetBuilder};

use crate::diagnostics::Fatal;
use crate::paths;

pub(crate) fn is_glob(text: &str) -> bool {
    text.contains(['*', '?', '[', '{'])
}

fn compile(text: &str) -> Result<Glob, String> {
    let glob = GlobBuilder::new(text).literal_separator(true).backslash_escape(false).build();
    glob.map_err(|error| error.kind().to_string())
}

/// Splits a glob into the folder that it starts from and a glob over absolute paths.
pub(crate) fn glob_below(base: &Utf8Path, text: &str) -> Result<(Utf8PathBuf, Glob), String> {
    let path = Utf8Path::new(text);
    let literal = path.ancestors().find(|ancestor| !is_glob(ancestor.as_str())).unwrap_or("".into());
    let rest = paths::with_slashes(path.strip_prefix(literal).unwrap_or(path));
    let folder = paths::absolute(base, literal);
    // The last name may be a link to a source, which is known by the link's name.
    let folder = match folder.file_name() {
        Some(name) if rest.is_empty() => paths::real(paths::parent(&folder)).join(name),
        _ => paths::real(&folder),
    };
    let whole = format!("{}/{rest}", globset::escape(paths::with_slashes(&folder).trim_end_matches('/')));
    Ok((folder, compile(whole.trim_end_matches('/'))?))
}

#[derive(Clone, Debug)]
pub(crate) enum Pattern {
    /// With no `/` inside: matches a name at any depth.
    Name(Glob),
    Path(Glob),
}

impl Pattern {
    pub(crate) fn new(base: &Utf8Path, text: &str) -> Result<Self, String> {
        let trimmed = text.trim_end_matches(std::path::is_separator);
        let pattern = if trimmed.is_empty() {
            Err("it is empty".to_owned())
        } else if trimmed.contains(std::path::is_separator) || trimmed == "." {
            glob_below(base, trimmed).map(|(_, glob)| Self::Path(glob))
        } else {
            compile(trimmed).map(Self::Name)
        };
        pattern.map_err(|reason| format!("`{text}` is not a valid glob: {reason}"))
    }
}

/// Matches a path when a pattern matches it or a folder above it.
#[derive(Debug)]
pub(super) struct Patterns {
    root: Utf8PathBuf,
    names: GlobSet,
    paths: GlobSet,
}

impl Patterns {
    pub(super) fn new(root: &Utf8Path, patterns: &[Pattern]) -> Result<Self, Fatal> {
        let (mut names, mut paths) = (GlobSetBuilder::new(), GlobSetBuilder::new());
        for pattern in patterns {
            match pattern {
                Pattern::Name(glob) => names.add(glob.clone()),
                Pattern::Path(glob) => paths.add(glob.clone()),
            };
        }
        let build =
            |set: GlobSetBuilder| set.build().map_err(|error| Fatal(format!("invalid glob: {error}")));
        Ok(Self { root: root.to_owned(), names: build(names)?, paths: build(paths)? })
    }

    pub(super) fn matches(&self, path: &Utf8Path) -> bool {
        // The names of the folders that hold the project differ from one checkout to the next.
        let mut own_names = path.ancestors().take_while(|ancestor| !self.root.starts_with(ancestor));
        (!self.names.is_empty()
            && own_names.any(|at| at.file_name().is_some_and(|name| self.names.is_match(name))))
            || (!self.paths.is_empty() && path.ancestors().any(|ancestor| self.paths.is_match(ancestor)))
    }
}
