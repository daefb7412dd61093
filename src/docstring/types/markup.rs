//! Removes reStructuredText and epytext markup from the text of a type.

use super::tokens::quoted_length;
use crate::docstring::text::role_length;

/// No type is this long, even with its remarks.
const LONGEST_TEXT: usize = 2000;

/// Stands for markup that holds no type, so that the grammar refuses it.
const UNREADABLE: char = '?';

/// Drops roles, backticks, `C{…}`, `L{…}`, `~`, `!` and escapes, and takes the target of `title <target>`.
/// `None` if the text is too long for a type.
pub(in crate::docstring) fn strip_markup(text: &str) -> Option<String> {
    if text.len() > LONGEST_TEXT {
        return None;
    }
    let mut plain = String::with_capacity(text.len());
    // For each open brace, where its content starts if it is markup.
    let mut braces: Vec<Option<usize>> = Vec::new();
    // Where the content of the open backticks starts, and their role.
    let mut span: Option<(usize, &str)> = None;
    let mut role = "";
    let mut rest = without_emphasis(text.trim());
    while let Some(c) = rest.chars().next() {
        let follows_word = plain.ends_with(char::is_alphanumeric);
        let mut length = c.len_utf8();
        match c {
            '\'' | '"' if !follows_word => {
                length = quoted_length(rest).unwrap_or(1);
                plain.push_str(&rest[..length]);
            }
            ':' | 'c' | 'p'
                if !follows_word
                    && let Some(found) = role_length(rest).or_else(|| mistyped_role_length(rest)) =>
            {
                (role, length) = (&rest[..found], found);
            }
            ':' if plain.is_empty() => {}
            '`' => {
                length = rest.bytes().take_while(|&byte| byte == b'`').count();
                match span.take() {
                    Some((start, role)) => close_link(&mut plain, start, role),
                    None => span = Some((plain.len(), std::mem::take(&mut role))),
                }
                // A link ends a word, unless a plural ending follows.
                if span.is_none() && rest[length..].starts_with('o') {
                    plain.push(' ');
                }
            }
            // In Markdown this is a link, and in reStructuredText a list.
            '[' if plain.is_empty()
                && rest.starts_with("[`")
                && rest.contains("`]")
                && !rest.contains(',') =>
            {
                plain.push(UNREADABLE)
            }
            'C' | 'L' | 'I' | 'B' if !follows_word && rest[1..].starts_with('{') => {
                braces.push(Some(plain.len()));
                length = 2;
            }
            '{' => {
                braces.push(None);
                plain.push(c);
            }
            '}' => match braces.pop().flatten() {
                Some(start) => close_link(&mut plain, start, ""),
                None => plain.push(c),
            },
            '\\' | '~' | '!' => {}
            _ => plain.push(c),
        }
        rest = &rest[length..];
    }
    Some(plain)
}

/// The length of a class role that lacks a colon or has a space after it, as many do.
fn mistyped_role_length(text: &str) -> Option<usize> {
    let rest = text.strip_prefix(':').unwrap_or(text);
    let rest = rest.strip_prefix("py:").unwrap_or(rest).strip_prefix("class")?;
    let rest = rest.strip_prefix(':').or(text.starts_with(':').then_some(rest))?.trim_start();
    rest.starts_with(|c: char| c == '`' || text.starts_with(':') && c.is_alphabetic())
        .then_some(text.len() - rest.len())
}

fn without_emphasis(text: &str) -> &str {
    let inner = text.trim_matches('*');
    if text.starts_with('*') && text.ends_with('*') && !inner.is_empty() { inner } else { text }
}

/// Rewrites the link that `plain` ends with, from `start` on.
fn close_link(plain: &mut String, start: usize, role: &str) {
    let Some(content) = plain.get(start..) else { return };
    let replacement = match content.strip_suffix('>').and_then(|it| it.rsplit_once('<')) {
        _ if [":math:", ":meth:", ":py:meth:"].contains(&role) => UNREADABLE.to_string(),
        // These point at a place in the manual, not at an object.
        Some((title, target)) if [":ref:", ":term:", ":doc:"].contains(&role) || target.contains('/') => {
            title.trim().to_owned()
        }
        // `list<int>` is no link.
        Some((title, target)) if !role.is_empty() || title.ends_with(' ') || target.contains('.') => {
            target.to_owned()
        }
        _ => return,
    };
    plain.replace_range(start.., &replacement);
}
