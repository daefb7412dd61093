//! Defaults taken from what the project tells other tools.

use camino::Utf8Path;

use super::options::{LINE_LENGTHS, TARGET_MINORS};
use super::{ModuleOptions, TomlFile};
use crate::diagnostics::Fatal;

#[derive(Default)]
pub(super) struct Inherited {
    pub project_name: Option<String>,
    pub options: ModuleOptions,
}

pub(super) fn read(root: &Utf8Path, cwd: &Utf8Path) -> Result<Inherited, Fatal> {
    let mut inherited = Inherited::default();
    let pyproject = TomlFile::read(&root.join("pyproject.toml"), cwd)?;
    if let Some(file) = &pyproject {
        let text = |keys: &[&str]| file.get(keys)?.as_str();
        let name = text(&["project", "name"]).or_else(|| text(&["tool", "poetry", "name"]));
        inherited.project_name = name.map(str::to_owned);
        inherited.options.target_minor = text(&["project", "requires-python"])
            .or_else(|| text(&["tool", "poetry", "dependencies", "python"]))
            .and_then(oldest_minor);
    }
    // A formatter's settings often lie at the top of a repository that holds several projects.
    let top = root.ancestors().find(|folder| folder.join(".git").exists()).unwrap_or(root);
    let mut length = line_length(root, pyproject.as_ref(), cwd)?;
    for folder in root.ancestors().skip(1).take_while(|folder| folder.starts_with(top)) {
        if length.is_none() {
            length = line_length(folder, TomlFile::read(&folder.join("pyproject.toml"), cwd)?.as_ref(), cwd)?;
        }
    }
    inherited.options.line_length = length;
    Ok(inherited)
}

fn line_length(
    folder: &Utf8Path,
    pyproject: Option<&TomlFile>,
    cwd: &Utf8Path,
) -> Result<Option<u16>, Fatal> {
    let in_table = |file: &TomlFile, table: &[&str]| {
        let table = file.get(table)?;
        let item = table.get("line-length").or_else(|| table.get("line_length"))?;
        let length = item.as_integer().or_else(|| item.as_str()?.parse().ok())?;
        u16::try_from(length.clamp((*LINE_LENGTHS.start()).into(), (*LINE_LENGTHS.end()).into())).ok()
    };
    for name in [".ruff.toml", "ruff.toml"] {
        if let Some(length) = TomlFile::read(&folder.join(name), cwd)?.and_then(|file| in_table(&file, &[])) {
            return Ok(Some(length));
        }
    }
    Ok(pyproject
        .and_then(|file| in_table(file, &["tool", "ruff"]).or_else(|| in_table(file, &["tool", "black"]))))
}

/// The oldest Python 3 that a version specifier admits, in PEP 440's syntax or Poetry's.
fn oldest_minor(specifier: &str) -> Option<u8> {
    let lower_bound = |clause: &str| {
        let version = clause.trim_start_matches(['>', '=', '~', '^', ' ']);
        let mut numbers = version.split(|c: char| !c.is_ascii_digit()).map(str::parse::<u8>);
        match numbers.next()?.ok()? {
            3 => Some(numbers.next().and_then(Result::ok).unwrap_or(0)),
            _ => Some(0),
        }
    };
    let alternatives = specifier.split("||").filter_map(|all| all.split(',').filter_map(lower_bound).max());
    alternatives.min().map(|minor| minor.clamp(*TARGET_MINORS.start(), *TARGET_MINORS.end()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_oldest_version_is_the_lower_bound() {
        let cases = [
            (">=3.9", Some(9)),
            ("<4, >= 3.11.2", Some(11)),
            (">3.8", Some(8)),
            ("~=3.12.0", Some(12)),
            ("==3.13.*", Some(13)),
            ("^3.10 || ^3.9", Some(9)),
            (">=2.7, !=3.12.*", Some(7)),
            (">=3.14rc1", Some(14)),
            ("<3.12", None),
            ("*", None),
        ];
        for (specifier, expected) in cases {
            assert_eq!(super::oldest_minor(specifier), expected, "{specifier}");
        }
    }
}
