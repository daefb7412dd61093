//! Says why a source does not parse.

use camino::Utf8Path;

use crate::diagnostics::codes::boundary::{NESTING_TOO_DEEP, PYTHON_2_SOURCE, SYNTAX_ERROR};
use crate::diagnostics::{Diagnostic, Lines, invisible_character};
use crate::model::SyntaxError;

pub(super) fn diagnose(path: &Utf8Path, text: &str, error: &SyntaxError) -> Diagnostic {
    let (line, column) = Lines::new(text).line_at(error.range.start().into());
    let (code, message, remedy) = if error.is_too_deep {
        (&NESTING_TOO_DEEP, error.message.clone(), "split the statement")
    } else if ["<<<<<<< ", ">>>>>>> "].iter().any(|mark| line.starts_with(mark)) {
        (&SYNTAX_ERROR, "this is a git conflict mark".to_owned(), "resolve the conflict")
    } else if let Some(name) = line[column..].chars().next().and_then(invisible_character) {
        (&SYNTAX_ERROR, format!("the code has {name} here"), "delete or retype it")
    } else if let Some(feature) = python_2_feature(line, column) {
        (&PYTHON_2_SOURCE, format!("this file is Python 2: it uses {feature}"), "port it to Python 3")
    } else {
        (&SYNTAX_ERROR, error.message.clone(), "mend the syntax")
    };
    Diagnostic::new(code, path, message, format!("{remedy}, or add the file to `exclude`")).at(error.range)
}

/// Judged from the text on either side of the place where parsing failed.
fn python_2_feature(line: &str, column: usize) -> Option<&'static str> {
    let (before, after) = line.split_at_checked(column)?;
    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let trimmed = before.trim_end();
    let word_before = &trimmed[trimmed.trim_end_matches(is_word).len()..];
    let is_adjacent = trimmed.len() == before.len();
    let word_after = after.split(|c| !is_word(c)).next().unwrap_or_default();
    let is_number = |word: &str| word.starts_with(|c: char| c.is_ascii_digit());
    let statement = line.trim_start();
    Some(match word_before {
        "print" if !is_adjacent || after.starts_with(['"', '\'']) => "the `print` statement",
        "exec" if !is_adjacent => "the `exec` statement",
        "ur" | "UR" | "Ur" if after.starts_with(['"', '\'']) => "a `ur` string",
        _ if is_adjacent && is_number(word_before) && ["L", "l"].contains(&word_after) => "a long integer",
        _ if word_after.len() > 1
            && word_after.starts_with('0')
            && word_after.bytes().all(|b| matches!(b, b'0'..=b'7')) =>
        {
            "an octal number without `0o`"
        }
        _ if before.ends_with('<') && after.starts_with('>') => "the `<>` operator",
        _ if after.strip_prefix('`').is_some_and(|rest| !rest.starts_with('`') && rest.contains('`')) => {
            "backticks"
        }
        _ if statement.starts_with("raise ") && is_old_raise(statement) => "`raise` with a comma",
        _ if statement.starts_with("def ") && after.starts_with('(') && trimmed.ends_with(['(', ',']) => {
            "a tuple parameter"
        }
        _ => return None,
    })
}

fn is_old_raise(statement: &str) -> bool {
    let exception = statement.trim_start_matches("raise ").trim_start();
    exception.trim_start_matches(|c: char| c.is_alphanumeric() || "_. ".contains(c)).starts_with(',')
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::parse_module;

    fn code_of(text: &str) -> &'static str {
        diagnose("a.py".into(), text, &parse_module(text).unwrap_err()).code.name
    }

    #[test]
    fn python_2_is_told_from_other_mistakes() {
        let old = [
            "print 'x'",
            "if a: print b, c",
            "exec code in scope",
            "x = ur'a'",
            "x = 10L",
            "x = 0777",
            "a <> b",
            "x = `y`",
            "raise ValueError, 'no'",
            "def f(a, (b, c)): pass",
        ];
        for text in old {
            assert_eq!(code_of(text), "python2-source", "{text}");
        }
        for text in ["print(", "def f(:", "x = = 1", "raise ValueError('a', ", "```python", "é é"] {
            assert_eq!(code_of(text), "syntax-error", "{text}");
        }
    }
}
