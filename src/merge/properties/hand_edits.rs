//! What people do to a stub, at random.

use super::program::Step;
use crate::config::ModuleSettings;
use crate::generate::format;
use crate::merge::directive::{BEGIN, END};
use crate::merge::outline::{ItemId, Kind, Outline};
use crate::model::parse_module;

/// Gives the edited stub, and the comments and annotations in it that are now a person's.
pub(super) fn apply(stub: &str, steps: &[Step]) -> (String, Vec<String>) {
    let (mut text, mut precious) = (stub.to_owned(), Vec::new());
    for (number, &step) in steps.iter().enumerate() {
        let (comment, annotation) = (
            format!("# note {number}."),
            format!("tuple[bytes, {}]", ["memoryview"; 8][..=number % 8].join(", ")),
        );
        let Some(edited) = edit(&text, step, &comment, &annotation) else { continue };
        if parse_module(&edited).is_ok_and(|parsed| Outline::new(&edited, &parsed, None).is_ok()) {
            text = edited;
            precious.extend([comment, annotation]);
        }
    }
    precious.retain(|it| squeezed(&text).contains(&squeezed(it)));
    (text, precious)
}

/// Without what wrapping adds.
pub(super) fn squeezed(text: &str) -> String {
    text.replace([' ', '\n'], "").replace(",]", "]")
}

fn edit(text: &str, (change, place, how): Step, comment: &str, annotation: &str) -> Option<String> {
    let parsed = parse_module(text).ok()?;
    let outline = Outline::new(text, &parsed, None).ok()?;
    let is_declaration =
        |id: &ItemId| matches!(outline[*id].kind, Kind::Function | Kind::Variable | Kind::Class);
    let declarations: Vec<_> = outline.ids().filter(is_declaration).collect();
    let item = &outline[*declarations.get(place % declarations.len().max(1))?];
    let (above, own, below) = (
        &text[..item.lead.start().to_usize()],
        outline.slice(item.lead.cover(item.range)),
        &text[item.range.end().to_usize()..],
    );
    let indent = outline.indent(item.block);
    let retyped = match own
        .rsplit_once(')')
        .filter(|_| item.kind == Kind::Function && !own.contains('#') && !own.contains("memoryview"))
    {
        Some((head, tail)) if !tail.contains(']') || tail.starts_with(" ->") => {
            format!("{head}) -> {annotation}: ...")
        }
        _ => own.to_owned(),
    };
    let is_by_hand = item.is_hand_written();
    Some(match change % 15 {
        0 | 1 if item.kind != Kind::Class => format!("{above}{retyped}  # stubgen: keep  {comment}{below}"),
        0..=2 => format!("{above}{indent}{comment}\n{indent}# stubgen: keep\n{retyped}{below}"),
        3 if indent.is_empty() => format!("{above}{}\n{comment}\n{retyped}\n", below.strip_prefix('\n')?),
        4 if indent.is_empty() && !item.holds_hand_text => format!("{text}\n{comment}\n{retyped}\n"),
        5 => format!("{text}\ndef magic{how}() -> {annotation}: ...  # stubgen: stub-only  {comment}\n"),
        6 if indent.is_empty() && item.kind != Kind::Function => {
            format!("{above}{END}\n\n{comment}\n\n{BEGIN}\n\n{own}{below}")
        }
        7 => text.replace(&format!("{BEGIN}\n"), "").replace(&format!("{END}\n"), ""),
        8 => format(
            text,
            &ModuleSettings { line_length: [30, 60, 88, 200][how % 4], ..ModuleSettings::default() },
        )?,
        9 if is_by_hand => {
            format!("{above}{}{below}", own.replacen(", ", &format!(",  {comment}\n{indent}        "), 1))
        }
        10 if is_by_hand
            && !own.contains('#')
            && !own.contains("memoryview")
            && item.decorators().is_empty() =>
        {
            format!("{above}{}", below.strip_prefix('\n')?)
        }
        11 if is_by_hand && !indent.is_empty() && item.kind == Kind::Variable && !own.contains('#') => {
            format!("{above}{indent}{BEGIN}\n{own}\n{indent}{END}{below}")
        }
        12 => {
            let import = [
                "from zipfile import Path",
                "from datetime import datetime",
                "from typing import Callable",
                "import os",
            ][how % 4];
            let name = import.rsplit(' ').next()?;
            format!("{import}  {comment}\n\n_Own{how} = {name}\n\n{text}")
        }
        13 => text.replace("    ", ["  ", "\t"][how % 2]),
        _ => format!("{comment}\n\n{text}"),
    })
}
