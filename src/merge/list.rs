//! Rewrites a comma-separated list in its own layout: parameters, imported names, `__all__`.
//!
//! Invariant: a comment is dropped only with an entry that had its line to itself, and a directive never.

use ruff_python_ast::token::TokenKind;
use ruff_text_size::{Ranged, TextRange, TextSize};

use super::directive::Directive;
use super::outline::Outline;

pub(super) struct List<'a> {
    /// All between the brackets.
    pub range: TextRange,
    /// A comment right after the opening bracket, with the space before it.
    opening: &'a str,
    pub entries: Vec<Entry<'a>>,
    has_trailing_comma: bool,
    /// White space and comment lines before the closing bracket.
    closing: &'a str,
}

pub(super) struct Entry<'a> {
    pub range: TextRange,
    pub text: &'a str,
    /// White space and comment lines.
    before: &'a str,
    /// Comments up to the end of its comma's line, with the space before them.
    comment: String,
}

/// An entry of the rewritten list.
pub(super) struct Slot {
    /// The entry whose comments and line it takes.
    pub old: Option<usize>,
    pub text: String,
}

impl<'a> List<'a> {
    /// `range` is what stands between the brackets.
    pub(super) fn read(outline: &Outline<'a>, range: TextRange) -> Self {
        let slice = |start: TextSize, end: TextSize| outline.slice(TextRange::new(start, end));
        let tokens = &outline.tokens[outline.tokens.partition_point(|token| token.start() < range.start())..];
        let mut list =
            Self { range, opening: "", entries: Vec::new(), has_trailing_comma: false, closing: "" };
        let (mut cursor, mut depth, mut lambdas) = (range.start(), 0usize, 0usize);
        let mut is_open = false;
        for token in tokens.iter().take_while(|token| token.end() <= range.end()) {
            match (token.kind(), list.entries.last_mut()) {
                (TokenKind::NonLogicalNewline, _) => {}
                (TokenKind::Comment, _) if depth > 0 || slice(cursor, token.start()).contains('\n') => {}
                (TokenKind::Comment, last) => {
                    match last {
                        Some(last) => last.comment.push_str(slice(cursor, token.end())),
                        None => list.opening = slice(cursor, token.end()),
                    }
                    cursor = token.end();
                }
                (TokenKind::Comma, Some(last)) if depth + lambdas == 0 => {
                    for line in
                        slice(cursor, token.start()).lines().map(str::trim).filter(|it| it.starts_with('#'))
                    {
                        last.comment.extend(["  ", line]);
                    }
                    (cursor, is_open) = (token.end(), false);
                }
                (kind, last) => {
                    match last.filter(|_| is_open) {
                        Some(last) => {
                            last.range = last.range.cover(token.range());
                            last.text = outline.slice(last.range);
                            last.comment.clear();
                        }
                        None => list.entries.push(Entry {
                            range: token.range(),
                            text: outline.slice(token.range()),
                            before: slice(cursor, token.start()),
                            comment: String::new(),
                        }),
                    }
                    (cursor, is_open) = (token.end(), true);
                    match kind {
                        TokenKind::Lpar | TokenKind::Lsqb | TokenKind::Lbrace => depth += 1,
                        TokenKind::Rpar | TokenKind::Rsqb | TokenKind::Rbrace => {
                            depth = depth.saturating_sub(1)
                        }
                        TokenKind::Lambda if depth == 0 => lambdas += 1,
                        TokenKind::Colon if depth == 0 => lambdas = lambdas.saturating_sub(1),
                        _ => {}
                    }
                }
            }
        }
        list.has_trailing_comma = !is_open && !list.entries.is_empty();
        list.closing = slice(cursor, range.end());
        list
    }

    /// The list inside a range that starts and ends with a bracket.
    pub(super) fn bracketed(outline: &Outline<'a>, range: TextRange) -> Self {
        Self::read(outline, range.add_start(1.into()).sub_end(1.into()))
    }

    pub(super) fn with_trailing_comma(self) -> Self {
        Self { has_trailing_comma: true, ..self }
    }

    pub(super) fn slot(&self, index: usize) -> Slot {
        Slot { old: Some(index), text: self.entries.get(index).map_or("", |entry| entry.text).to_owned() }
    }

    /// The position of the entry that covers an offset.
    pub(super) fn position(&self, offset: TextSize) -> usize {
        self.entries.partition_point(|entry| entry.range.end() <= offset)
    }

    /// The new text between the brackets.
    pub(super) fn write(&self, slots: &[Slot]) -> String {
        let line_start = |entry: &Entry<'a>| entry.before.rfind('\n').map(|at| &entry.before[at..]);
        let line_break = self.entries.iter().find_map(line_start).unwrap_or("\n    ");
        let is_one_a_line = self.entries.iter().skip(1).all(|entry| line_start(entry).is_some())
            && (self.entries.len() > 1 || (self.has_trailing_comma && self.closing.contains('\n')));
        let first = self.entries.first().map_or("", |entry| line_start(entry).unwrap_or(entry.before));

        let mut text = self.opening.to_owned();
        let mut is_in_comment = !self.opening.is_empty();
        for (index, slot) in slots.iter().enumerate() {
            let old = slot.old.and_then(|old| self.entries.get(old));
            let own = old.map(|entry| entry.before);
            text.push_str(match own {
                Some(own) if own.contains('#') => own,
                _ if is_in_comment && !own.is_some_and(|it| it.contains('\n')) => line_break,
                _ if index == 0 && !is_in_comment => first,
                Some(own) if slot.old != Some(0) || index == 0 || is_in_comment => own,
                _ if is_one_a_line => line_break,
                _ => " ",
            });
            text.push_str(&slot.text);
            if index + 1 < slots.len() || self.has_trailing_comma {
                text.push(',');
            }
            let comment = old.map_or("", |entry| &entry.comment);
            text.push_str(comment);
            is_in_comment = !comment.is_empty();
        }
        for comment in self.surviving_comments(slots) {
            text.extend([if text.is_empty() || !is_in_comment { "  " } else { line_break }, comment]);
            is_in_comment = true;
        }
        match self.closing {
            closing if is_in_comment && !closing.contains('\n') => text + line_break,
            closing if text.is_empty() && !closing.contains('#') => text,
            closing => text + closing,
        }
    }

    /// The comments of dropped entries that may be about more than those.
    fn surviving_comments(&self, slots: &[Slot]) -> Vec<&str> {
        let mut is_kept = vec![false; self.entries.len()];
        slots.iter().filter_map(|slot| is_kept.get_mut(slot.old?).map(|it| *it = true)).for_each(drop);
        let mut found = Vec::new();
        for (index, entry) in self.entries.iter().enumerate().filter(|(index, _)| !is_kept[*index]) {
            let is_alone = entry.before.contains('\n')
                && self.entries.get(index + 1).is_none_or(|next| next.before.contains('\n'))
                && entry.text.len() > 1;
            let comments = entry.before.lines().chain([entry.comment.as_str()]).map(str::trim);
            found.extend(
                comments
                    .filter(|it| it.starts_with('#') && (!is_alone || Directive::in_comment(it).is_some())),
            );
        }
        found
    }
}

/// The text of `range` with some parts of it replaced. The parts do not overlap.
pub(super) fn splice(text: &str, range: TextRange, mut parts: Vec<(TextRange, String)>) -> String {
    parts.sort_by_key(|(part, _)| (part.start(), part.end()));
    let mut spliced = String::new();
    let mut cursor = range.start();
    for (part, replacement) in &parts {
        spliced
            .extend([text.get(cursor.to_usize()..part.start().to_usize()).unwrap_or_default(), replacement]);
        cursor = part.end();
    }
    spliced + text.get(cursor.to_usize()..range.end().to_usize()).unwrap_or_default()
}
