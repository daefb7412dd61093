//! Removes reStructuredText and epytext markup from the text of a type.

use super::tokens::quoted_length;
use crate::docstring::text::role_length;

/// Stands for markup that holds no type, so that the grammar refuses it.
const UNREADABLE: char = '?';

/// Drops roles, backticks, `C{…}`, `L{…}`, `~`, `!` and escapes, and takes the target of `title <target>`.
pub(in crate::docstring) fn strip_markup(text: &str) -> String {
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
            ':' if let Some(found) = role_length(rest) => {
                (role, length) = (&rest[..found], found);
                // The first colon of `:py:class:` is often forgotten.
                if plain == "py" || plain.ends_with(" py") {
                    plain.truncate(plain.len() - 2);
                }
            }
            '`' => {
                length = rest.bytes().take_while(|&byte| byte == b'`').count();
                match span.take() {
                    Some((start, role)) => close_link(&mut plain, start, role),
                    None => span = Some((plain.len(), std::mem::take(&mut role))),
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
    plain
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
