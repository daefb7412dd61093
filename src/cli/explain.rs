//! `explain`: the text that each code is declared with.

use super::{Exit, output};
use crate::diagnostics::{Code, Fatal, codes, nearest};

pub(super) fn run(name: Option<&str>) -> Result<Exit, Fatal> {
    let text = match name {
        Some(name) => {
            explanation(codes::find(&name.to_lowercase().replace('_', "-")).ok_or_else(|| unknown(name))?)
        }
        None => list(),
    };
    output::print_verbatim(text.as_bytes())
}

fn unknown(name: &str) -> Fatal {
    let closest = nearest(name, codes::all().map(|code| code.name)).unwrap_or_default();
    Fatal(format!(
        "unknown diagnostic code `{name}`\nDid you mean `{closest}`? `stubgen explain` lists them all."
    ))
}

fn lines(code: &Code) -> impl Iterator<Item = &'static str> {
    code.explanation.iter().map(|line| line.strip_prefix(' ').unwrap_or(line))
}

fn explanation(code: &Code) -> String {
    let body: Vec<_> = lines(code).collect();
    format!(
        "{} ({}, in the {} stage)\n\n{}\n",
        code.name,
        code.level.name(),
        code.stage.name(),
        body.join("\n")
    )
}

fn list() -> String {
    let mut all: Vec<_> = codes::all().collect();
    all.sort_by_key(|code| code.name);
    let width = all.iter().map(|code| code.name.len()).max().unwrap_or(0);
    all.into_iter()
        .map(|code| format!("{:width$} {:7} {}\n", code.name, code.level.name(), code.title))
        .collect()
}
