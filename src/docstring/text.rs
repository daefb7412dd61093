//! Small readers of one line of text that every style shares.

use ruff_python_stdlib::identifiers::is_identifier;

/// Words that open a remark with a colon, and so are neither a parameter nor a type.
#[rustfmt::skip]
const LABELS: &[&str] = &[
    "args", "arguments", "attention", "attributes", "author", "caution", "default", "defaults", "deprecated",
    "example", "examples", "fixme", "hint", "important", "internal", "nb", "note", "notes", "optional",
    "parameters", "private", "property", "raises", "references", "required", "return", "returns", "see",
    "summary", "tip", "todo", "usage", "warning", "warnings", "xxx", "yields",
];

pub(super) fn is_one_of(word: &str, words: &[&str]) -> bool {
    words.iter().any(|it| it.len() == word.len() && it.eq_ignore_ascii_case(word))
}

pub(super) fn is_label(word: &str) -> bool {
    word.starts_with(char::is_uppercase) && is_one_of(word, LABELS)
}

/// The length of the `:py:class:` that opens `text`, if a backtick follows it.
pub(super) fn role_length(text: &str) -> Option<usize> {
    const LONGEST: usize = 40;
    let is_part = |byte: &u8| byte.is_ascii_alphanumeric() || b":-+_".contains(byte);
    let length = text.bytes().take(LONGEST).take_while(is_part).count();
    let (role, rest) = text.split_at_checked(length)?;
    (length > 2 && role.starts_with(':') && role.ends_with(':') && rest.starts_with('`')).then_some(length)
}

/// The ASCII marks of `text` that stand outside brackets, backticks and roles, with their offsets.
/// An outermost bracket counts as outside.
pub(super) fn outer_marks(text: &str) -> impl Iterator<Item = (usize, u8)> {
    let (mut depth, mut is_quoted, mut resume, mut previous) = (0usize, false, 0, b' ');
    text.bytes().enumerate().filter(move |&(offset, byte)| {
        let before = std::mem::replace(&mut previous, byte);
        match byte {
            _ if offset < resume => return false,
            b'`' => {
                is_quoted ^= before != b'`';
                return false;
            }
            _ if is_quoted => return false,
            b'(' | b'[' | b'{' => {
                depth += 1;
                return depth == 1;
            }
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            // A role that lacks its first colon.
            b':' if text[..offset].ends_with("class") && text[offset..].starts_with(":`") => return false,
            b':' if !before.is_ascii_alphanumeric() => {
                if let Some(length) = role_length(&text[offset..]) {
                    resume = offset + length;
                    return false;
                }
            }
            _ => {}
        }
        depth == 0 && byte.is_ascii()
    })
}

/// What stands before and after the first outer colon, both trimmed.
pub(super) fn split_colon(text: &str) -> Option<(&str, &str)> {
    let (offset, _) = outer_marks(text).find(|&(_, mark)| mark == b':')?;
    Some((text[..offset].trim(), text[offset + 1..].trim()))
}

/// The trimmed parts between outer commas.
pub(super) fn split_commas(text: &str) -> Vec<&str> {
    let commas = outer_marks(text).filter(|&(_, mark)| mark == b',').map(|(offset, _)| offset);
    let mut start = 0;
    let part = |end: usize| text[std::mem::replace(&mut start, end + 1)..end].trim();
    commas.chain([text.len()]).map(part).collect()
}

/// `(inside) rest` as its two parts.
pub(super) fn split_parentheses(text: &str) -> Option<(&str, &str)> {
    text.strip_prefix('(')?;
    let (end, _) = outer_marks(text).nth(1).filter(|&(_, mark)| mark == b')')?;
    Some((text[1..end].trim(), text[end + 1..].trim_start()))
}

pub(super) fn has_open_bracket(text: &str) -> bool {
    let count = |marks: &[u8]| text.bytes().filter(|byte| marks.contains(byte)).count();
    count(b"([{") > count(b")]}")
}

pub(super) fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

/// A documented name and the number of stars before it.
#[derive(Clone, Debug, Default)]
pub(super) struct Label {
    pub name: String,
    pub stars: u8,
}

/// Reads `name`, `\*\*name`, `` `name` `` or `**name**`.
pub(super) fn parse_label(text: &str) -> Option<Label> {
    let mut name = text.trim_matches('`').replace('\\', "");
    let mut stars = name.bytes().take_while(|&byte| byte == b'*').count();
    name.drain(..stars);
    // Stars on both sides are emphasis.
    while stars > 0 && name.ends_with('*') {
        name.pop();
        stars -= 1;
    }
    let stars = u8::try_from(stars).ok().filter(|&stars| stars <= 2)?;
    is_identifier(&name).then_some(Label { name, stars })
}

/// Reads `a, b, *c`.
pub(super) fn parse_labels(text: &str) -> Option<Vec<Label>> {
    const MOST: usize = 32;
    let labels = text.split(',').take(MOST + 1).map(|part| parse_label(part.trim()));
    labels.collect::<Option<Vec<_>>>().filter(|labels| labels.len() <= MOST)
}
