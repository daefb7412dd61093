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

/// One line for each code, however narrow the terminal.
fn list() -> String {
    let mut all: Vec<_> = codes::all().collect();
    all.sort_by_key(|code| code.name);
    let width = all.iter().map(|code| code.name.len()).max().unwrap_or(0);
    let columns = output::columns();
    let row = |code: &Code| {
        let first_paragraph: Vec<_> = lines(code).take_while(|line| !line.is_empty()).collect();
        let head = format!("{:width$} {:7} ", code.name, code.level.name());
        let summary = shortened(&first_paragraph.join(" "), columns.saturating_sub(head.len()));
        format!("{head}{summary}\n")
    };
    all.into_iter().map(row).collect()
}

fn shortened(text: &str, columns: usize) -> String {
    if text.chars().count() <= columns {
        return text.to_owned();
    }
    let start: String = text.chars().take(columns).collect();
    let whole_words = start.rsplit_once(' ').map_or("", |(words, _)| words);
    format!("{}…", whole_words.trim_end_matches([',', ':']))
}
