//! Finds the signature lines in a compiled function's docstring.

use rustc_hash::FxHashSet;

use super::nesting::{self, Nesting};
use super::signature::{self, Signature};

const OVERLOAD_HEADING: &str = "Overloaded function.";

#[derive(Default)]
pub(super) struct Documented {
    /// Several are overloads.
    pub signatures: Vec<Signature>,
    /// The docstring without them.
    pub prose: String,
}

/// A line counts if it opens the docstring, follows another, is in a list of overloads, or has an
/// arrow. Any other line that starts with the name is more likely an example.
pub(super) fn read(doc: &str, name: &str) -> Documented {
    let mut found = Documented::default();
    let mut seen = FxHashSet::default();
    let (mut is_at_head, mut is_in_list) = (true, false);
    let mut lines = doc.trim_start().lines().peekable();
    while let Some(line) = lines.next() {
        if line.trim() == OVERLOAD_HEADING {
            is_in_list = true;
            continue;
        }
        let entry = list_entry(line).filter(|_| is_in_list);
        let Some(start) = after_name(entry.unwrap_or(line).trim().trim_matches('`'), name) else {
            is_at_head &= line.trim().is_empty();
            found.prose.extend([line, "\n"]);
            continue;
        };
        let (mut text, mut taken, mut open) = (String::new(), vec![line], Nesting::default());
        let mut part = start;
        loop {
            nesting::characters(part).for_each(|(_, character, rest)| open.step(character, rest));
            text.extend([part.trim(), " "]);
            let continues = |next: &&str| {
                !next.trim().is_empty()
                    && (!open.is_outside_brackets() || next.trim_start().starts_with("->"))
            };
            let Some(next) = lines.next_if(continues) else { break };
            taken.push(next);
            part = next;
        }
        let signatures = signature::parse(&text);
        let counts = |first: &Signature| is_at_head || entry.is_some() || first.returns.is_some();
        if !signatures.first().is_some_and(counts) {
            is_at_head = false;
            found.prose.extend(taken.into_iter().flat_map(|line| [line, "\n"]));
        } else if seen.insert(text) {
            found.signatures.extend(signatures);
        }
    }
    // pybind11 heads its list with `name(*args, **kwargs)`.
    if found.signatures.iter().any(|it| !it.is_unknown()) {
        found.signatures.retain(|it| !it.is_unknown());
    }
    found
}

/// The text after `1. `.
fn list_entry(line: &str) -> Option<&str> {
    let (number, entry) = line.trim_start().split_once(". ")?;
    number.parse::<u32>().is_ok().then_some(entry)
}

/// The text from the `(` on, if `name` or `Owner.name` is all that comes before it.
fn after_name<'a>(line: &'a str, name: &str) -> Option<&'a str> {
    let (head, rest) = line.split_at(line.find('(')?);
    let is_dotted_name = head.chars().all(|it| it.is_alphanumeric() || matches!(it, '_' | '.'));
    (is_dotted_name && head.rsplit('.').next() == Some(name)).then_some(rest)
}

/// What may be a type in a property's first line: `type: text`, or Cython's `name: type`.
pub(super) fn property_type<'a>(doc: &'a str, name: &str) -> Option<&'a str> {
    let (before, after) = nesting::split_once(doc.trim_start().lines().next()?, ":")?;
    Some(if before.rsplit('.').next() == Some(name) { after } else { before })
}
