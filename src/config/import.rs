//! Translates stubpy's and docstub's settings into ours, for `stubgen init`.

use camino::Utf8Path;
use toml_edit::{Array, Item, Table, TableLike, value};

use super::entry::choice;
use super::{AliasStyle, ExecutionMode, Pattern, TomlFile, UnionStyle};
use crate::diagnostics::Fatal;
use crate::system::System;

#[derive(Default)]
pub(crate) struct Imported {
    pub table: Table,
    /// For the user: where settings came from, and which were left out.
    pub notes: Vec<String>,
}

pub(crate) fn import_settings(
    system: &dyn System,
    root: &Utf8Path,
    pyproject: Option<&TomlFile>,
    cwd: &Utf8Path,
) -> Result<Imported, Fatal> {
    let mut imported = Imported::default();
    for tool in ["stubpy", "docstub"] {
        let own_file = TomlFile::load(system, &root.join(format!("{tool}.toml")), cwd)?;
        let (origin, item) = match &own_file {
            Some(file) => (format!("{tool}.toml"), file.get(&["tool", tool]).or_else(|| file.get(&[]))),
            None => (format!("[tool.{tool}]"), pyproject.and_then(|file| file.get(&["tool", tool]))),
        };
        let Some(table) = item.and_then(Item::as_table_like) else { continue };
        imported.notes.push(format!("Imported the settings of {origin}."));
        for (key, item) in table.iter() {
            let outcome = match tool {
                "stubpy" => imported.stubpy_key(key, item, table, root),
                _ => imported.docstub_key(key, item, root),
            };
            if let Err(reason) = outcome {
                imported.notes.push(format!("Left out `{key}`: {reason}."));
            }
        }
    }
    Ok(imported)
}

const BAD_VALUE: &str = "its value is not valid";
const NO_COUNTERPART: &str = "stubgen has no such setting";

impl Imported {
    fn stubpy_key(
        &mut self,
        key: &str,
        item: &Item,
        all: &dyn TableLike,
        root: &Utf8Path,
    ) -> Result<(), &'static str> {
        let boolean = || item.as_bool().map(value).ok_or(BAD_VALUE);
        let word = |is_valid: fn(&str) -> bool| {
            item.as_str()
                .filter(|text| is_valid(text))
                .map(|text| value(text.replace('_', "-")))
                .ok_or(BAD_VALUE)
        };
        let key = key.replace('_', "-");
        let (key, item) = match key.as_str() {
            "include-private" | "include-docstrings" | "respect-all" | "strict" => (key.as_str(), boolean()?),
            "infer-types" if all.contains_key("infer_types_from_docstrings") => return Ok(()),
            "infer-types" | "infer-types-from-docstrings" => ("infer-types", boolean()?),
            "union-style" => ("union-style", word(|text| choice::<UnionStyle>(text).is_ok())?),
            "alias-style" => ("alias-style", word(|text| choice::<AliasStyle>(text).is_ok())?),
            "execution-mode" => ("execution-mode", word(|text| choice::<ExecutionMode>(text).is_ok())?),
            "output-dir" => ("output-dir", value(item.as_str().ok_or(BAD_VALUE)?)),
            "exclude" => return self.exclude(item, root),
            "incremental" | "incremental-update" => return Err("stubgen always merges"),
            "verbose" => return Err("pass `-v` instead"),
            _ => return Err(NO_COUNTERPART),
        };
        self.table.insert(key, item);
        Ok(())
    }

    fn docstub_key(&mut self, key: &str, item: &Item, root: &Utf8Path) -> Result<(), &'static str> {
        let translate: fn(&str, &str) -> (String, String) = match key {
            "ignore_files" => return self.exclude(item, root),
            "types" => |name, module| (name.to_owned(), format!("{module}.{name}")),
            "type_prefixes" => |prefix, module| (format!("{prefix}.*"), format!("{module}.*")),
            "type_nicknames" => |nickname, target| (nickname.to_owned(), target.to_owned()),
            _ => return Err(NO_COUNTERPART),
        };
        let pairs = item.as_table_like().ok_or(BAD_VALUE)?.iter();
        let pairs: Option<Vec<_>> = pairs.map(|(word, item)| Some(translate(word, item.as_str()?))).collect();
        for (word, target) in pairs.ok_or(BAD_VALUE)? {
            self.table.entry("type-map").or_insert_with(toml_edit::table)[word.as_str()] = value(target);
        }
        Ok(())
    }

    fn exclude(&mut self, item: &Item, root: &Utf8Path) -> Result<(), &'static str> {
        let globs = item.as_array().ok_or(BAD_VALUE)?.iter();
        let globs: Option<Vec<_>> =
            globs.map(|glob| glob.as_str().filter(|text| Pattern::new(root, text).is_ok())).collect();
        let globs = globs.ok_or(BAD_VALUE)?;
        if let Some(list) = self.table.entry("exclude").or_insert_with(|| value(Array::new())).as_array_mut()
        {
            list.extend(globs);
        }
        Ok(())
    }
}
