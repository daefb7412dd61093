//! Reads docstrings: text in, fields and types out.
//!
//! Invariant: everything here is a pure function of its text, and what is not
//! plainly a field or a type is left as prose.
//!
//! Each layer uses only those after it: the styles (`sections`, `fields`), their lists (`results`,
//! `entries`), the `collector`, readers of one line or description (`prose`, `heads`), `types`, and `text`.

mod collector;
#[cfg_attr(not(test), allow(dead_code))]
mod doctest;
mod entries;
mod fields;
mod heads;
mod lines;
mod parsed;
mod prose;
mod results;
mod sections;
mod sig;
#[cfg(test)]
mod tests;
mod text;
mod types;

use collector::Collector;
#[allow(unused_imports)]
pub(crate) use doctest::doctest_program;
pub(crate) use parsed::{Field, Parsed};
pub(crate) use prose::{described_type, describes_alternatives, describes_none};
pub(crate) use sig::{parse_sig, parse_sig_alias};
pub(crate) use types::{TypeError, everyday_word, parse_type};

/// Reads the value of a docstring, which still has its indentation.
pub(crate) fn parse(text: &str) -> Parsed {
    read(text, true)
}

/// As [`parse`], but every description stays empty.
pub(crate) fn parse_types_only(text: &str) -> Parsed {
    let may_open_field = |(number, line): (usize, &str)| {
        let line = line.trim_ascii();
        line.starts_with([':', '@']) || sections::opens_with_title(line) || number <= 1 && line.contains(':')
    };
    if text.split('\n').enumerate().any(may_open_field) { read(text, false) } else { Parsed::default() }
}

/// As [`parse_types_only`], but with the descriptions too where one may bear on a type.
pub(crate) fn parse_for_typing(text: &str) -> Parsed {
    let parsed = parse_types_only(text);
    let mut fields = parsed.parameters.iter().chain(&parsed.returns);
    let mentions_none = fields.clone().next().is_some() && describes_none(text);
    if mentions_none || fields.any(|field| field.type_text.is_none()) { parse(text) } else { parsed }
}

fn read(text: &str, wants_descriptions: bool) -> Parsed {
    let lines = lines::split(text);
    let mut collector = Collector::new(wants_descriptions);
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
