//! Writes a docstring so that it reads back as the same text.

use super::Printer;
use crate::model::Docstring;

impl Printer {
    pub(super) fn docstring(&mut self, docstring: &Docstring) {
        let text = docstring.text.as_str();
        let is_unsafe = |c: char| c.is_control() && !matches!(c, '\n' | '\t');
        if !text.contains("\"\"\"")
            && !text.ends_with(['"', '\\'])
            && !text.contains(is_unsafe)
            && !text.contains("\\\n")
        {
            let prefix = if text.contains('\\') { "r" } else { "" };
            return self.line(format_args!("{prefix}\"\"\"{text}\"\"\""));
        }
        let mut escaped = String::with_capacity(text.len());
        for (index, c) in text.char_indices() {
            match c {
                '\\' => escaped.push_str("\\\\"),
                '"' if index + 1 == text.len() || text[index..].starts_with("\"\"") => {
                    escaped.push_str("\\\"")
                }
                _ if is_unsafe(c) => escaped.push_str(&format!("\\x{:02x}", u32::from(c))),
                _ => escaped.push(c),
            }
        }
        self.line(format_args!("\"\"\"{escaped}\"\"\""));
    }
}
