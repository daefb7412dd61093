//! Defaults taken from what the project tells other tools.

use std::collections::BTreeSet;

use camino::Utf8Path;
use toml_edit::Item;

use super::options::{LINE_LENGTHS, TARGET_MINORS};
use super::{ModuleOptions, TomlFile};
use crate::diagnostics::Fatal;
use crate::paths;
use crate::system::System;

#[derive(Default)]
pub(super) struct Inherited {
    pub project_name: Option<String>,
    pub options: ModuleOptions,
}

pub(super) fn load(system: &dyn System, root: &Utf8Path, cwd: &Utf8Path) -> Result<Inherited, Fatal> {
    let pyproject = TomlFile::load(system, &root.join("pyproject.toml"), cwd)?;
    let setup_cfg = system.read(&root.join("setup.cfg")).unwrap_or_default();
    let setup_cfg = String::from_utf8_lossy(&setup_cfg);
    let text = |keys: &[&str]| pyproject.as_ref()?.get(keys)?.as_str().map(str::to_owned);
    let project_name = text(&["project", "name"])
        .or_else(|| text(&["tool", "poetry", "name"]))
        .or_else(|| ini_value(&setup_cfg, "metadata", "name"));
    let versions = text(&["project", "requires-python"])
        .or_else(|| text(&["tool", "poetry", "dependencies", "python"]))
        .or_else(|| ini_value(&setup_cfg, "options", "python_requires"));
    let options = ModuleOptions {
        target_minor: versions.as_deref().and_then(oldest_minor),
        line_length: line_length(system, root, pyproject, cwd)?,
        ..ModuleOptions::default()
    };
    Ok(Inherited { project_name, options })
}

/// A value as setuptools reads it: after `=` or `:`, and going on over the lines that are indented further.
fn ini_value(text: &str, section: &str, key: &str) -> Option<String> {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let is_blank = |line: &str| line.trim().is_empty() || line.trim_start().starts_with(['#', ';']);
    let mut lines = text.trim_start_matches('\u{feff}').lines().filter(|line| !is_blank(line)).peekable();
    let mut current = "";
    while let Some(line) = lines.next() {
        if let Some((name, _)) = line.trim().strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            current = name;
            continue;
        }
        let Some((name, first)) = line.split_once(['=', ':']) else { continue };
        let rest = std::iter::from_fn(|| lines.next_if(|next| indent(next) > indent(line)));
        let value: Vec<_> = std::iter::once(first).chain(rest).map(str::trim).collect();
        if current == section && name.trim().replace('-', "_").eq_ignore_ascii_case(key) {
            return Some(value.join(" ").trim().to_owned());
        }
    }
    None
}

/// A formatter's settings often lie at the top of a repository that holds several projects.
fn line_length(
    system: &dyn System,
    root: &Utf8Path,
    mut pyproject: Option<TomlFile>,
    cwd: &Utf8Path,
) -> Result<Option<u16>, Fatal> {
    let top = system.repository_of(root).unwrap_or(root);
    // ruff reads its nearest config, and none above that one.
    let mut has_met_ruff = false;
    for folder in root.ancestors().take_while(|folder| folder.starts_with(top)) {
        if folder != root {
            pyproject = TomlFile::load(system, &folder.join("pyproject.toml"), cwd)?;
        }
        let black = pyproject.as_ref().and_then(|file| length_in(file.get(&["tool", "black"])?));
        let ruff = if has_met_ruff { None } else { ruff_config(system, folder, pyproject.take(), cwd)? };
        has_met_ruff |= ruff.is_some();
        if let Some(length) = ruff_line_length(system, ruff, cwd)?.or(black) {
            return Ok(Some(length));
        }
    }
    Ok(None)
}

fn ruff_config(
    system: &dyn System,
    folder: &Utf8Path,
    pyproject: Option<TomlFile>,
    cwd: &Utf8Path,
) -> Result<Option<TomlFile>, Fatal> {
    for name in [".ruff.toml", "ruff.toml"] {
        if let Some(file) = TomlFile::load(system, &folder.join(name), cwd)? {
            return Ok(Some(file));
        }
    }
    Ok(pyproject.filter(|file| ruff_table(file).is_some()))
}

fn ruff_table(file: &TomlFile) -> Option<&Item> {
    file.get(if file.path.file_name() == Some("pyproject.toml") { &["tool", "ruff"] } else { &[] })
}

/// Follows `extend`. A `~` or a variable in it is not expanded, as it would differ between machines.
fn ruff_line_length(
    system: &dyn System,
    mut config: Option<TomlFile>,
    cwd: &Utf8Path,
) -> Result<Option<u16>, Fatal> {
    let mut seen = BTreeSet::new();
    while let Some(file) = config.filter(|file| seen.insert(system.real(&file.path))) {
        let Some(table) = ruff_table(&file) else { break };
        if let Some(length) = length_in(table) {
            return Ok(Some(length));
        }
        let Some(base) = table.get("extend").and_then(Item::as_str) else { break };
        config = TomlFile::load(system, &paths::absolute(paths::parent(&file.path), base), cwd)?;
    }
    Ok(None)
}

fn length_in(table: &Item) -> Option<u16> {
    let item = table.get("line-length").or_else(|| table.get("line_length"))?;
    let length = item.as_integer().or_else(|| item.as_str()?.parse().ok())?;
    u16::try_from(length.clamp((*LINE_LENGTHS.start()).into(), (*LINE_LENGTHS.end()).into())).ok()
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
    fn an_ini_value_is_read_as_setuptools_reads_it() {
        let cases = [
            ("[options]\npython_requires = >=3.8\n", Some(">=3.8")),
            ("[options]  # build\r\npython-requires: >=3.8\r\n", Some(">=3.8")),
            ("[options]\npython_requires =\n  >=3.8,\n# why\n\n  <4\nzip_safe = no\n", Some(">=3.8, <4")),
            ("[options]\ninstall_requires =\n  python_requires>=1\n", None),
            ("[other]\npython_requires = >=3.8\n[options]\n", None),
        ];
        for (text, expected) in cases {
            assert_eq!(super::ini_value(text, "options", "python_requires").as_deref(), expected, "{text}");
        }
    }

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
