//! Reads the keys of `stubgen.toml` and `[tool.stubgen]`.
//!
//! Invariant: nothing is passed over in silence. A key or value that means nothing is an error with its line.

use std::collections::BTreeSet;
use std::ops::Range;

use camino::Utf8Path;
use clap::ValueEnum;
use toml_edit::{Item, TableLike, Value};

use super::{ModuleOptions, Options, Pattern, TomlFile, parse_line_length, parse_target_version};
use crate::diagnostics::{Fatal, Level, codes, nearest};
use crate::paths;

const PROJECT_KEYS: [&str; 10] = [
    "include",
    "exclude",
    "src",
    "output-dir",
    "stub-package",
    "strict",
    "python",
    "doc-dir",
    "search-path",
    "overrides",
];
const MODULE_KEYS: [&str; 14] = [
    "create-stubs",
    "cython",
    "include-private",
    "include-docstrings",
    "respect-all",
    "expand-kwargs",
    "infer-types",
    "union-style",
    "alias-style",
    "target-version",
    "line-length",
    "execution-mode",
    "type-map",
    "levels",
];

#[derive(Clone, Copy, ValueEnum)]
enum ChosenLevel {
    Ignore,
    Warning,
    Error,
}

pub(super) fn read(file: &TomlFile, table: &Item) -> Result<Options, Fatal> {
    let base = paths::parent(&file.path);
    let whole = Entry { file, key: "tool.stubgen", key_span: table.span(), item: table };
    let mut options = Options::default();
    for (key, entry) in settings(file, whole.table()?)? {
        match key.as_str() {
            "include" => {
                options.include = Some(entry.each(|text| Pattern::new(base, text).map(|_| text.to_owned()))?)
            }
            "exclude" => options.exclude = entry.each(|text| Pattern::new(base, text))?,
            "src" => options.src = Some(entry.each(|text| Options::folder(base, text))?),
            "output-dir" => {
                options.output_dir = Some(entry.parsed(|text| Options::output_folder(base, text))?)
            }
            "stub-package" => options.stub_package = Some(entry.boolean()?),
            "strict" => options.strict = Some(entry.boolean()?),
            "python" => options.python = Some(Options::interpreter(base, entry.string()?)),
            "doc-dir" => options.doc_dir = Some(entry.parsed(|text| Options::folder(base, text))?),
            "search-path" => options.search_path = Some(entry.each(|text| Options::folder(base, text))?),
            "overrides" => options.overrides = read_overrides(&entry, base)?,
            _ => read_module_key(&key, &entry, &mut options.module, &PROJECT_KEYS)?,
        }
    }
    Ok(options)
}

fn read_overrides(list: &Entry<'_>, base: &Utf8Path) -> Result<Vec<(Vec<Pattern>, ModuleOptions)>, Fatal> {
    let tables: Option<Vec<(&dyn TableLike, _)>> = match list.item {
        Item::ArrayOfTables(tables) => Some(tables.iter().map(|table| (table as _, table.span())).collect()),
        Item::Value(Value::Array(values)) => {
            values.iter().map(|value| Some((value.as_inline_table()? as _, value.span()))).collect()
        }
        _ => None,
    };
    let mut overrides = Vec::new();
    for (table, span) in
        tables.ok_or_else(|| list.expected("a list of tables, each under `[[double brackets]]`"))?
    {
        let (mut files, mut options) = (None, ModuleOptions::default());
        for (key, entry) in settings(list.file, table)? {
            if key == "files" {
                files = Some(entry.each(|text| Pattern::new(base, text))?);
            } else if PROJECT_KEYS.contains(&key.as_str()) {
                return Err(entry.key_error(format!(
                    "`{key}` holds for the whole project, so an override cannot set it"
                )));
            } else {
                read_module_key(&key, &entry, &mut options, &["files"])?;
            }
        }
        let files =
            files.ok_or_else(|| list.file.error(span, "this override needs `files`, a list of globs"))?;
        overrides.push((files, options));
    }
    Ok(overrides)
}

fn read_module_key(
    key: &str,
    entry: &Entry<'_>,
    options: &mut ModuleOptions,
    other_keys: &[&str],
) -> Result<(), Fatal> {
    match key {
        "create-stubs" => options.create_stubs = Some(entry.boolean()?),
        "cython" => options.cython = Some(entry.boolean()?),
        "include-private" => options.include_private = Some(entry.boolean()?),
        "include-docstrings" => options.include_docstrings = Some(entry.boolean()?),
        "respect-all" => options.respect_all = Some(entry.boolean()?),
        "expand-kwargs" => options.expand_kwargs = Some(entry.boolean()?),
        "infer-types" => options.infer_types = Some(entry.boolean()?),
        "union-style" => options.union_style = Some(entry.parsed(choice)?),
        "alias-style" => options.alias_style = Some(entry.parsed(choice)?),
        "execution-mode" => options.execution_mode = Some(entry.parsed(choice)?),
        "target-version" => options.target_minor = Some(entry.number(parse_target_version)?),
        "line-length" => options.line_length = Some(entry.number(parse_line_length)?),
        "type-map" => {
            for word in entries(entry.file, entry.table()?) {
                if word.item.is_table_like() {
                    return Err(word.key_error(
                        "a word with a dot in it needs quotes, as in `\"np.*\" = \"numpy.*\"`".into(),
                    ));
                }
                let check = |text: &str| {
                    if text.trim().is_empty() { Err("it is empty".into()) } else { Ok(text.into()) }
                };
                options.type_map.insert(word.key.to_owned(), word.parsed(check)?);
            }
        }
        "levels" => {
            for (name, entry) in settings(entry.file, entry.table()?)? {
                let adjustable = codes::all().filter(|code| code.level < Level::Error).map(|code| code.name);
                let code = codes::find(&name).ok_or_else(|| entry.unknown("diagnostic code", adjustable))?;
                if code.level == Level::Error {
                    return Err(entry
                        .key_error(format!("`{name}` is an error, and only a warning's level can be set")));
                }
                let level = match entry.parsed(choice)? {
                    ChosenLevel::Ignore => None,
                    ChosenLevel::Warning => Some(Level::Warning),
                    ChosenLevel::Error => Some(Level::Error),
                };
                options.levels.insert(code.name, level);
            }
        }
        _ => return Err(entry.unknown("key", MODULE_KEYS.iter().chain(other_keys).copied())),
    }
    Ok(())
}

pub(super) fn choice<T: ValueEnum>(text: &str) -> Result<T, String> {
    T::from_str(text, false).map_err(|_| {
        let values: Vec<_> = T::value_variants().iter().filter_map(T::to_possible_value).collect();
        let names: Vec<_> = values.iter().map(|value| value.get_name()).collect();
        let closest = nearest(text, names.iter().copied()).unwrap_or_default();
        format!("`{text}` is not one of `{}`\nDid you mean `{closest}`?", names.join("`, `"))
    })
}

fn entries<'a>(file: &'a TomlFile, table: &'a dyn TableLike) -> impl Iterator<Item = Entry<'a>> {
    table.iter().map(move |(key, item)| Entry {
        file,
        key,
        key_span: table.key(key).and_then(|key| key.span()),
        item,
    })
}

/// A table's entries, each with its key in kebab case.
fn settings<'a>(file: &'a TomlFile, table: &'a dyn TableLike) -> Result<Vec<(String, Entry<'a>)>, Fatal> {
    let mut seen = BTreeSet::new();
    let with_name = |entry: Entry<'a>| {
        let name = entry.key.replace('_', "-");
        if seen.insert(name.clone()) {
            Ok((name, entry))
        } else {
            Err(entry.key_error(format!("`{name}` is set twice")))
        }
    };
    entries(file, table).map(with_name).collect()
}

struct Entry<'a> {
    file: &'a TomlFile,
    key: &'a str,
    key_span: Option<Range<usize>>,
    item: &'a Item,
}

impl<'a> Entry<'a> {
    fn key_error(&self, message: String) -> Fatal {
        self.file.error(self.key_span.clone(), message)
    }

    fn unknown<'b>(&self, what: &str, valid: impl IntoIterator<Item = &'b str>) -> Fatal {
        let closest = nearest(&self.key.replace('_', "-"), valid).unwrap_or_default();
        self.key_error(format!("unknown {what} `{}`\nDid you mean `{closest}`?", self.key))
    }

    fn invalid(&self, span: Option<Range<usize>>, reason: &str) -> Fatal {
        self.file.error(span.or(self.key_span.clone()), format!("invalid `{}`: {reason}", self.key))
    }

    fn expected(&self, what: &str) -> Fatal {
        self.invalid(self.item.span(), &format!("expected {what}"))
    }

    fn boolean(&self) -> Result<bool, Fatal> {
        self.item.as_bool().ok_or_else(|| self.expected("`true` or `false`, without quotes"))
    }

    fn string(&self) -> Result<&'a str, Fatal> {
        self.item.as_str().ok_or_else(|| self.expected("a string"))
    }

    fn table(&self) -> Result<&'a dyn TableLike, Fatal> {
        self.item.as_table_like().ok_or_else(|| self.expected("a table"))
    }

    fn parsed<T>(&self, parse: impl Fn(&str) -> Result<T, String>) -> Result<T, Fatal> {
        parse(self.string()?).map_err(|reason| self.invalid(self.item.span(), &reason))
    }

    /// Read as it is written, with or without quotes: as a float, `3.10` would be `3.1`.
    fn number<T>(&self, parse: impl Fn(&str) -> Result<T, String>) -> Result<T, Fatal> {
        let written = || self.file.document.raw().get(self.item.span()?);
        let text = self.item.as_str().or_else(written).unwrap_or_default();
        parse(text).map_err(|reason| self.invalid(self.item.span(), &reason))
    }

    /// A list of strings, or a lone one.
    fn each<T>(&self, parse: impl Fn(&str) -> Result<T, String>) -> Result<Vec<T>, Fatal> {
        let values = match self.item.as_value() {
            Some(Value::Array(values)) => values.iter().collect(),
            Some(value) => vec![value],
            None => return Err(self.expected("a list of strings")),
        };
        let read = |value: &Value| {
            let text = value.as_str().ok_or_else(|| "expected a list of strings".to_owned());
            text.and_then(&parse).map_err(|reason| self.invalid(value.span(), &reason))
        };
        values.into_iter().map(read).collect()
    }
}
