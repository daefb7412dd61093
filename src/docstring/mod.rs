//! Reads docstrings: text in, fields and types out.
//!
//! Invariant: everything here is a pure function of its text, and what is not
//! plainly a field or a type is left as prose.

mod collector;
mod described;
mod descriptions;
#[cfg_attr(not(test), allow(dead_code))]
mod doctest;
mod entries;
mod fields;
mod lines;
mod results;
mod sections;
mod sig;
#[cfg(test)]
mod tests;
mod text;
mod types;

use collector::Collector;
pub(crate) use descriptions::{described_type, describes_alternatives, describes_none};
#[allow(unused_imports)]
pub(crate) use doctest::doctest_program;
pub(crate) use sig::{parse_sig, parse_sig_alias};
pub(crate) use types::{TypeError, everyday_word, parse_type};

/// What a docstring says, with all its styles merged.
#[derive(Default, Debug, Clone, PartialEq, Eq, serde::Serialize)]
pub(crate) struct Parsed {
    /// All the text that belongs to no field.
    pub description: String,
    pub parameters: Vec<Field>,
    pub attributes: Vec<Field>,
    /// Several make a tuple.
    pub returns: Vec<Field>,
    pub yields: Vec<Field>,
    /// The exception is in `type_text`.
    pub raises: Vec<Field>,
    /// From `type: text` on the first line, or a bare `:type:`. It counts for a property or an attribute.
    pub summary_type: Option<String>,
    /// The body of `:sig:`.
    pub sig: Option<String>,
    /// The dotted name that `@inherits:` gives.
    pub inherits: Option<String>,
}

#[derive(Default, Debug, Clone, PartialEq, Eq, serde::Serialize)]
pub(crate) struct Field {
    /// Without stars or escapes; empty if there is none.
    pub name: String,
    pub stars: u8,
    pub type_text: Option<String>,
    pub description: String,
    /// Known only where the text says so.
    pub required: Option<bool>,
    /// Whether it is documented as one of the `**kwargs`.
    pub is_keyword: bool,
    /// Counted from 0 within the docstring: the line of the type if there is one, else of the name.
    pub line: u32,
}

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
