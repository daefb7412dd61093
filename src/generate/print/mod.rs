//! Writes a stub as text that `ruff format` leaves alone.

mod branches;
mod declarations;
mod docstring;
mod imports;
mod layout;

use std::fmt::Write;

use ruff_formatter::LineWidth;
use ruff_python_ast::{PySourceType, PythonVersion};
use ruff_python_formatter::{PyFormatOptions, format_module_source};

pub(crate) use self::imports::{member_rank, natural_key};
pub(super) use self::layout::is_layout_of;
use super::stub::Stub;
use crate::config::ModuleSettings;
use crate::model::{Expr, Guard, Module, Name};

/// Runs ruff's formatter on a stub. `None` if the text does not parse.
pub(crate) fn format(text: &str, settings: &ModuleSettings) -> Option<String> {
    let options = PyFormatOptions::from_source_type(PySourceType::Stub)
        .with_target_version(PythonVersion { major: 3, minor: settings.target_minor })
        .with_line_width(LineWidth::try_from(settings.line_length).unwrap_or_default());
    format_module_source(text, options).ok().map(|printed| printed.into_code())
}

/// The stub's text before formatting, with each statement on one line.
pub(super) fn print(stub: &Stub, module: &Module, settings: &ModuleSettings) -> String {
    let mut printer = Printer { text: String::new(), depth: 0, width: usize::from(settings.line_length) };
    if let Some(docstring) = &stub.docstring {
        printer.docstring(docstring);
        printer.gap();
    }
    printer.imports(&stub.imports, module);
    printer.gap();
    if let Some(all) = &stub.all {
        printer.all(all, module.all.first().is_some_and(|it| matches!(it.names, Expr::Tuple(_))));
        printer.gap();
    }
    printer.declarations(&stub.declarations);
    printer.text
}

struct Printer {
    text: String,
    depth: usize,
    width: usize,
}

impl Printer {
    fn line(&mut self, content: impl std::fmt::Display) {
        // Writing to a `String` cannot fail.
        let _ = writeln!(self.text, "{:indent$}{content}", "", indent = self.depth * 4);
    }

    /// One blank line, unless there is one already or a block has just opened.
    fn gap(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") && !self.text.ends_with(":\n") {
            self.text.push('\n');
        }
    }

    fn indented(&mut self, print: impl FnOnce(&mut Self)) {
        self.depth += 1;
        print(self);
        self.depth -= 1;
    }

    fn all(&mut self, names: &[(Name, Guard)], is_tuple: bool) {
        let list = |names: &[&(Name, Guard)]| {
            let names = names.iter().map(|(name, _)| Expr::Str(name.clone())).collect();
            if is_tuple { Expr::Tuple(names) } else { Expr::List(names) }
        };
        let (always, guarded): (Vec<_>, Vec<_>) = names.iter().partition(|(_, guard)| guard.is_empty());
        self.line(format_args!("__all__ = {}", list(&always)));
        self.branches(&guarded, &|(_, guard)| guard, &mut |printer, names| {
            printer.line(format_args!("__all__ += {}", list(names)))
        });
    }
}
