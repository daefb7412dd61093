//! A TOML file, and errors that point into it.

use std::fmt::Display;
use std::ops::Range;

use camino::{Utf8Path, Utf8PathBuf};
use toml_edit::{Document, Item, TomlError};

use crate::diagnostics::{Fatal, Lines, invisible_character};
use crate::paths;
use crate::system::System;

const BOM: &str = "\u{feff}";

pub(crate) struct TomlFile {
    pub path: Utf8PathBuf,
    /// As it is on disk.
    pub original: String,
    pub document: Document<String>,
    shown: String,
}

impl TomlFile {
    /// `None` when there is no such file.
    pub(crate) fn load(system: &dyn System, path: &Utf8Path, cwd: &Utf8Path) -> Result<Option<Self>, Fatal> {
        if !system.is_file(path) {
            return Ok(None);
        }
        let shown = paths::shown(path, cwd);
        let bytes = system
            .read(path)
            .map_err(|error| Fatal(format!("cannot read {shown}: {}", paths::reason(&error))))?;
        if bytes.contains(&0) {
            return Err(Fatal(format!(
                "{shown} is UTF-16 or binary, and TOML must be UTF-8\nSave it as UTF-8."
            )));
        }
        let original = String::from_utf8(bytes).map_err(|error| {
            let before = error.as_bytes().iter().take(error.utf8_error().valid_up_to());
            let line = before.filter(|&&byte| byte == b'\n').count() + 1;
            Fatal(format!("{shown}:{line}: this line is not UTF-8, as TOML must be\nSave the file as UTF-8."))
        })?;
        let text = original.strip_prefix(BOM).unwrap_or(&original).replace("\r\n", "\n").replace('\r', "\n");
        let document = Document::parse(text.clone()).map_err(|error| invalid(&shown, &text, &error))?;
        Ok(Some(Self { path: path.to_owned(), original, document, shown }))
    }

    pub(crate) fn get(&self, keys: &[&str]) -> Option<&Item> {
        keys.iter().try_fold(self.document.as_item(), |item, key| item.get(key))
    }

    /// `text` with this file's byte-order mark and line ends.
    pub(crate) fn restyle(&self, text: &str) -> String {
        let bom = if self.original.starts_with(BOM) { BOM } else { "" };
        let line_end = if self.original.contains("\r\n") { "\r\n" } else { "\n" };
        format!("{bom}{}", text.replace('\n', line_end))
    }

    pub(super) fn error(&self, span: Option<Range<usize>>, message: impl Display) -> Fatal {
        located(&self.shown, self.document.raw(), span, message)
    }
}

fn invalid(shown: &str, text: &str, error: &TomlError) -> Fatal {
    let line = error.span().map_or("", |span| Lines::new(text).line_at(span.start).0);
    let hint = line.chars().find_map(invisible_character).map(|name| format!("\nThis line has {name}."));
    located(
        shown,
        text,
        error.span(),
        format_args!("invalid TOML: {}{}", error.message(), hint.unwrap_or_default()),
    )
}

fn located(shown: &str, text: &str, span: Option<Range<usize>>, message: impl Display) -> Fatal {
    match span.map(|span| Lines::new(text).position(span.start)) {
        Some(at) => Fatal(format!("{shown}:{}:{}: {message}", at.line, at.column)),
        None => Fatal(format!("{shown}: {message}")),
    }
}
