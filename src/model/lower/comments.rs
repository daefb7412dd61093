//! The comments that carry types: `# type:`, `# type: ignore`, `# sig:` and `# sigalias:`.

use ruff_python_ast::token::{TokenKind, Tokens};
use ruff_text_size::{Ranged, TextRange, TextSize};

use crate::model::{Comment, Name};

type Found<'a> = Vec<(TextRange, &'a str)>;

pub(super) struct Comments<'a> {
    text: &'a str,
    types: Found<'a>,
    /// What stands between the brackets, or nothing for a bare `ignore`.
    ignores: Found<'a>,
    sigs: Found<'a>,
    pub sig_aliases: Vec<Comment>,
}

fn within<'f, 'a>(found: &'f Found<'a>, start: TextSize, end: TextSize) -> &'f [(TextRange, &'a str)] {
    let rest = &found[found.partition_point(|(range, _)| range.start() < start)..];
    &rest[..rest.partition_point(|(range, _)| range.start() < end)]
}

impl<'a> Comments<'a> {
    pub(super) fn collect(text: &'a str, tokens: &Tokens) -> Self {
        let mut found =
            Self { text, types: Vec::new(), ignores: Vec::new(), sigs: Vec::new(), sig_aliases: Vec::new() };
        let mentions = |word: &str| memchr::memmem::find(text.as_bytes(), word.as_bytes()).is_some();
        if !["type:", "sig:", "sigalias:"].into_iter().any(mentions) {
            return found;
        }
        for token in tokens.iter().filter(|token| token.kind() == TokenKind::Comment) {
            let range = token.range();
            for (position, part) in text[range].split('#').skip(1).map(str::trim).enumerate() {
                if let Some(rest) = part.strip_prefix("type:").map(str::trim_start) {
                    match rest
                        .strip_prefix("ignore")
                        .filter(|after| !after.starts_with(|c: char| c.is_alphanumeric() || c == '_'))
                    {
                        Some(after) => {
                            let codes =
                                after.trim_start().strip_prefix('[').and_then(|it| it.split_once(']'));
                            found.ignores.push((range, codes.map_or("", |(codes, _)| codes.trim())));
                        }
                        None if position == 0 => found.types.push((range, rest)),
                        None => {}
                    }
                } else if let Some(rest) = part.strip_prefix("sig:") {
                    found.sigs.push((range, rest.trim()));
                } else if let Some(rest) = part.strip_prefix("sigalias:") {
                    found.sig_aliases.push(Comment { text: Name::new(rest.trim()), range });
                }
            }
        }
        found
    }

    /// The end of the line, if only closing punctuation, a short body or a comment can follow.
    fn line_end(&self, offset: TextSize) -> TextSize {
        const REACH: usize = 200;
        let rest = &self.text.as_bytes()[offset.to_usize()..];
        let rest = &rest[..rest.len().min(REACH)];
        offset + TextSize::try_from(memchr::memchr(b'\n', rest).unwrap_or(rest.len())).unwrap_or_default()
    }

    /// The type comments that start between two offsets.
    pub(super) fn types(&self, start: TextSize, end: TextSize) -> impl Iterator<Item = &'a str> {
        within(&self.types, start, end).iter().map(|(_, text)| *text)
    }

    /// The type comment at the end of a statement.
    pub(super) fn trailing_type(&self, statement: TextRange) -> Option<&'a str> {
        if self.types.is_empty() {
            return None;
        }
        self.types(statement.end(), self.line_end(statement.end())).next()
    }

    pub(super) fn sig(&self, statement: TextRange) -> Option<Comment> {
        if self.sigs.is_empty() {
            return None;
        }
        let (range, text) = within(&self.sigs, statement.start(), self.line_end(statement.end())).first()?;
        Some(Comment { text: Name::new(text), range: *range })
    }

    /// Every `# type: ignore` on the lines of a header, as one comment.
    pub(super) fn type_ignore(&self, header: TextRange) -> Option<Name> {
        if self.ignores.is_empty() {
            return None;
        }
        let found = within(&self.ignores, header.start(), self.line_end(header.end()));
        if found.iter().any(|(_, codes)| codes.is_empty()) {
            return Some(Name::new_static("# type: ignore"));
        }
        let mut codes: Vec<&str> =
            found.iter().flat_map(|(_, codes)| codes.split(',')).map(str::trim).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        codes.retain(|code| seen.insert(*code));
        (!codes.is_empty()).then(|| Name::new(format!("# type: ignore[{}]", codes.join(", "))))
    }
}
