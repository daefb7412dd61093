//! Reports what is wrong with the docstrings that a stub draws on.

use ruff_text_size::{TextLen, TextRange, TextSize};

use super::Draft;
use crate::diagnostics::codes::generate::{SIG_MISMATCH, UNKNOWN_DOC_PARAMETER, UNKNOWN_DOC_TYPE};
use crate::infer::{Reading, docstring_of};
use crate::model::{Docstring, Function};
use crate::resolve::Symbol;

/// Where `word` stands on a line of a docstring. With escapes in it, only its start is certain.
fn place(docstring: &Docstring, line: u32, word: &str) -> TextRange {
    let quoting = u32::from(docstring.range.len()).wrapping_sub(docstring.text.text_len().into());
    let start: usize = docstring.text.split_inclusive('\n').take(line as usize).map(str::len).sum();
    let rest = docstring.text[start..].lines().next().unwrap_or_default();
    let (column, length) = rest.find(word).map_or_else(
        || (rest.len() - rest.trim_start().len(), rest.trim().len()),
        |column| (column, word.len()),
    );
    match (TextSize::try_from(start + column), TextSize::try_from(length)) {
        (Ok(offset), Ok(length)) if matches!(quoting, 2 | 3 | 6 | 7) => {
            TextRange::at(docstring.range.start() + TextSize::new(quoting.div_ceil(2)) + offset, length)
        }
        _ => TextRange::empty(docstring.range.start()),
    }
}

impl<'p> Draft<'p> {
    pub(super) fn check_docstring(&mut self, symbol: Symbol<'p>) {
        let (Some(documented), Some(docstring)) = (self.infer.documented(symbol), docstring_of(symbol))
        else {
            return;
        };
        // A class's docstring describes its constructor.
        let called = if symbol.class().is_some() {
            self.infer.own_member(symbol, "__init__").or(self.infer.own_member(symbol, "__new__"))
        } else {
            Some(symbol)
        };
        let function = called.and_then(Symbol::function);
        let path = symbol.path();
        if let (Some((inputs, output)), Some(called)) = (&documented.sig, called) {
            let line = docstring
                .text
                .lines()
                .position(|it| it.contains(":sig:"))
                .and_then(|it| u32::try_from(it).ok())
                .unwrap_or(0);
            let range = place(docstring, line, ":sig:");
            if let Err(needed) = self.infer.sig_positions(called, inputs.len())
                && self.infer.sig_of(called).is_some_and(|(holder, _)| holder == symbol)
            {
                let message = format!(
                    "`:sig:` has {} parameter types, and `{}` needs {needed}",
                    inputs.len(),
                    called.path()
                );
                self.diagnostics.push(
                    self.diagnostic(
                        &SIG_MISMATCH,
                        range,
                        message,
                        "give one type for each parameter but `self` or `cls`",
                    )
                    .symbol(&path),
                );
            }
            inputs.iter().chain([output]).for_each(|reading| self.report_reading(reading, range, &path));
        }

        let is_closed = |it: &Function| {
            it.parameters.iter().all(|it| !it.kind.is_variadic())
                && called
                    .is_some_and(|it| !self.infer.role(it).is_wrapped && !self.infer.role(it).is_property)
        };
        let is_closed = function.is_some_and(is_closed);
        let mut used = Vec::new();
        for entry in &documented.parameters {
            match function.map(|it| it.parameter(&entry.field.name)) {
                Some(None) if is_closed => {
                    let message = format!(
                        "the docstring describes `{}`, which is not a parameter of `{path}`",
                        entry.field.name
                    );
                    let diagnostic = self.diagnostic(
                        &UNKNOWN_DOC_PARAMETER,
                        place(docstring, entry.field.line, &entry.field.name),
                        message,
                        "rename it in the docstring, or take it out",
                    );
                    self.diagnostics.push(diagnostic.symbol(&path));
                }
                Some(parameter)
                    if parameter.is_none_or(|it| it.annotation.is_none() && !it.kind.is_variadic()) =>
                {
                    used.push(entry)
                }
                _ => {}
            }
        }
        let is_unannotated = |name: &str| {
            self.infer
                .own_member(symbol, name)
                .and_then(|it| it.declaration.as_variable())
                .is_some_and(|it| it.annotation.is_none())
        };
        used.extend(documented.attributes.iter().filter(|it| is_unannotated(&it.field.name)));
        used.extend(
            documented
                .returns
                .iter()
                .chain(&documented.yields)
                .filter(|_| symbol.function().is_some_and(|it| it.returns.is_none())),
        );
        for entry in used {
            if let Reading::UnknownName(name) = &entry.reading {
                self.report_reading(&entry.reading, place(docstring, entry.field.line, name), &path);
            }
        }
    }

    pub(super) fn check_variable_docs(&mut self, symbol: Symbol<'p>) {
        if let Some(sig) = symbol
            .declaration
            .as_variable()
            .and_then(|it| it.sig.as_ref())
            .filter(|_| self.settings.infer_types)
        {
            self.report_reading(&self.infer.read_type(symbol.site(), &sig.text), sig.range, &symbol.path());
        }
    }

    pub(super) fn report_reading(&mut self, reading: &Reading, range: TextRange, symbol: &str) {
        let Reading::UnknownName(name) = reading else { return };
        let message = format!("the documented type `{name}` is unknown or ambiguous, so it is not used");
        let remedy = format!(
            "add to `[tool.stubgen.type-map]`: {} = \"module.Type\"",
            toml_edit::Value::from(name.as_str())
        );
        self.diagnostics
            .push(self.diagnostic(&UNKNOWN_DOC_TYPE, range, message, remedy).symbol(symbol).cause(name));
    }
}
