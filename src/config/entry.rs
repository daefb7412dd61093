//! One key of a config file with its value, and errors that point at either.

use std::collections::BTreeSet;
use std::ops::Range;

use camino::Utf8Path;
use clap::ValueEnum;
use toml_edit::{Item, TableLike, Value};

use super::TomlFile;
use crate::diagnostics::{Fatal, nearest};
use crate::paths;

pub(super) fn name_of<T: ValueEnum>(value: &T) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

pub(super) fn choice<T: ValueEnum>(text: &str) -> Result<T, String> {
    T::from_str(text, false).map_err(|_| {
        let names: Vec<_> = T::value_variants().iter().map(name_of).collect();
        let closest = nearest(text, names.iter().map(String::as_str)).unwrap_or_default();
        format!("`{text}` is not one of `{}`\nDid you mean `{closest}`?", names.join("`, `"))
    })
}

pub(super) fn entries<'a>(file: &'a TomlFile, table: &'a dyn TableLike) -> impl Iterator<Item = Entry<'a>> {
    table.iter().map(move |(key, item)| Entry {
        file,
        key,
        key_span: table.key(key).and_then(|key| key.span()),
        item,
    })
}

/// A table's entries, each with its key in kebab case.
pub(super) fn settings<'a>(
    file: &'a TomlFile,
    table: &'a dyn TableLike,
) -> Result<Vec<(String, Entry<'a>)>, Fatal> {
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

pub(super) struct Entry<'a> {
    pub file: &'a TomlFile,
    pub key: &'a str,
    key_span: Option<Range<usize>>,
    pub item: &'a Item,
}

impl<'a> Entry<'a> {
    pub(super) fn whole(file: &'a TomlFile, table: &'a Item) -> Self {
        Self { file, key: "tool.stubgen", key_span: table.span(), item: table }
    }

    /// The folder that its paths start from.
    pub(super) fn base(&self) -> &'a Utf8Path {
        paths::parent(&self.file.path)
    }

    pub(super) fn key_error(&self, message: String) -> Fatal {
        self.file.error(self.key_span.clone(), message)
    }

    pub(super) fn unknown<'b>(&self, what: &str, valid: impl IntoIterator<Item = &'b str>) -> Fatal {
        let closest = nearest(&self.key.replace('_', "-"), valid).unwrap_or_default();
        self.key_error(format!("unknown {what} `{}`\nDid you mean `{closest}`?", self.key))
    }

    fn invalid(&self, span: Option<Range<usize>>, reason: &str) -> Fatal {
        self.file.error(span.or(self.key_span.clone()), format!("invalid `{}`: {reason}", self.key))
    }

    pub(super) fn expected(&self, what: &str) -> Fatal {
        self.invalid(self.item.span(), &format!("expected {what}"))
    }

    pub(super) fn boolean(&self) -> Result<bool, Fatal> {
        self.item.as_bool().ok_or_else(|| self.expected("`true` or `false`, without quotes"))
    }

    pub(super) fn string(&self) -> Result<&'a str, Fatal> {
        self.item.as_str().ok_or_else(|| self.expected("a string"))
    }

    pub(super) fn table(&self) -> Result<&'a dyn TableLike, Fatal> {
        self.item.as_table_like().ok_or_else(|| self.expected("a table"))
    }

    pub(super) fn parsed<T>(&self, parse: impl Fn(&str) -> Result<T, String>) -> Result<T, Fatal> {
        parse(self.string()?).map_err(|reason| self.invalid(self.item.span(), &reason))
    }

    /// Read as it is written, with or without quotes: as a float, `3.10` would be `3.1`.
    pub(super) fn number<T>(&self, parse: impl Fn(&str) -> Result<T, String>) -> Result<T, Fatal> {
        let written = || self.file.document.raw().get(self.item.span()?);
        let text = self.item.as_str().or_else(written).unwrap_or_default();
        parse(text).map_err(|reason| self.invalid(self.item.span(), &reason))
    }

    /// A list of strings, or a lone one.
    pub(super) fn each<T>(&self, parse: impl Fn(&str) -> Result<T, String>) -> Result<Vec<T>, Fatal> {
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
