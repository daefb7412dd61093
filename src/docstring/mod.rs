//! Reads docstrings: text in, fields and types out.
//!
//! Invariant: everything here is a pure function of its text, and what is not
//! plainly a field or a type is left as prose.
//!
//! Each layer uses only those after it: the styles (`sections`, `fields`), their lists (`results`,
//! `entries`), the `collector`, readers of one line or description (`prose`, `heads`), `types`, and `text`.

mod collector;
mod doctest;
mod entries;
mod fields;
mod heads;
mod lines;
mod meaning;
mod parsed;
mod prose;
mod results;
mod sections;
mod sig;
#[cfg(test)]
mod tests;
mod text;
mod types;

use collector::{Collector, Detail};
pub(crate) use doctest::doctest_program;
pub(crate) use meaning::{Slot, field_type};
pub(crate) use parsed::{Field, Parsed};
#[cfg(feature = "fuzzing")]
pub(crate) use prose::described_type;
pub(crate) use sig::{parse_sig, parse_sig_alias};
pub(crate) use types::widening::is_container;
pub(crate) use types::{TypeError, everyday_word, parse_type};

/// Reads the value of a docstring, which still has its indentation.
pub(crate) fn parse(text: &str) -> Parsed {
    read(text, Detail::All)
}

/// As [`parse`], but every description stays empty.
pub(crate) fn parse_types_only(text: &str) -> Parsed {
    if may_have_fields(text) { read(text, Detail::Types) } else { Parsed::default() }
}

/// As [`parse`], but only the fields have their descriptions, which may bear on their types.
pub(crate) fn parse_for_typing(text: &str) -> Parsed {
    if may_have_fields(text) { read(text, Detail::Fields) } else { Parsed::default() }
}

fn may_have_fields(text: &str) -> bool {
    text.split('\n').map(str::trim_ascii).enumerate().any(|(number, line)| {
        line.starts_with([':', '@']) || sections::opens_with_title(line) || number <= 1 && line.contains(':')
    })
}

fn read(text: &str, detail: Detail) -> Parsed {
    let lines = lines::split(text);
    let mut collector = Collector::new(detail);
    let mut rest = lines.as_slice();
    while let Some(line) = rest.first() {
        let taken = fields::read(rest, &mut collector).or_else(|| sections::read(rest, &mut collector));
        if taken.is_none() {
            collector.add_prose(*line);
        }
        rest = rest.get(taken.unwrap_or(1)..).unwrap_or_default();
    }
    collector.finish()
}
