//! The code of a docstring's `>>>` examples.
//!
//! Invariant: an example that its author does not claim to work is left out.

use super::text::has_open_bracket;

const PROMPT: &str = ">>>";
const CONTINUATION: &str = "...";

/// The examples that are meant to run without an error and may bear on the calls of `callee`, as one program.
///
/// It is not parsed here, so pseudo-code may still make a syntax error in it.
pub(crate) fn doctest_program(text: &str, callee: &str) -> Option<String> {
    let first = memchr::memmem::find(text.as_bytes(), PROMPT.as_bytes())?;
    let start = text[..first].rfind('\n').map_or(0, |newline| newline + 1);
    let mut lines = text[start..].lines().map(str::trim_ascii).peekable();
    let (mut program, mut wanted) = (String::new(), 0);
    while let Some(line) = lines.next() {
        let Some(code) = after(PROMPT, line) else { continue };
        let start = program.len();
        program.extend([code, "\n"]);
        while let Some(code) = lines.peek().and_then(|line| after(CONTINUATION, line)) {
            program.extend([code, "\n"]);
            lines.next();
        }
        let example = &program[start..];
        let has_call = example.contains(callee);
        let is_wanted =
            (has_call || may_bind(example)) && !lines.peek().is_some_and(|it| shows_exception(it));
        // An open bracket means that the prompts of the following lines were forgotten.
        if !is_wanted || has_open_bracket(example) || example.lines().any(disclaims) {
            program.truncate(start);
        } else if has_call {
            wanted = program.len();
        }
    }
    program.truncate(wanted);
    (wanted > 0).then_some(program)
}

/// Whether an example may give a value to a name that later ones use.
fn may_bind(example: &str) -> bool {
    example.contains(['=', ':'])
}

fn after<'a>(prompt: &str, line: &'a str) -> Option<&'a str> {
    let code = line.strip_prefix(prompt)?;
    code.strip_prefix(' ').or(code.is_empty().then_some(code))
}

/// Whether an example's output opens with a traceback, or with only its last line.
fn shows_exception(output: &str) -> bool {
    let is_exception = |name: &str| {
        !name.contains([' ', '\'', '"']) && (name.ends_with("Error") || name.ends_with("Exception"))
    };
    output.starts_with("Traceback (") || output.split(':').next().is_some_and(is_exception)
}

/// Whether a line has its example skipped, or is ready for it to fail.
fn disclaims(line: &str) -> bool {
    let is_skipped = line.split_once("doctest:").is_some_and(|(_, options)| options.contains("+SKIP"));
    let code = line.trim_ascii_start();
    is_skipped
        || code.starts_with("except ")
        || code.starts_with("except:")
        || code.contains("raises(")
        || code.contains("assertRaises")
}

#[cfg(test)]
mod tests {
    use super::doctest_program;

    #[test]
    fn examples_are_joined_without_prompts_output_or_prose() {
        let text = "Fires.\n\n    >>> kiln = Kiln()\n    >>> for tile in [1,\n    ...         2]:\n    \
                    ...     kiln.fire(tile)\n    ...\n    done\n\n    ... and then:\n\n      >>> kiln.cool()\n";
        let program = "kiln = Kiln()\nfor tile in [1,\n        2]:\n    kiln.fire(tile)\n\n";
        assert_eq!(doctest_program(text, "fire").as_deref(), Some(program));
    }

    #[test]
    fn an_example_that_may_fail_is_left_out() {
        for example in [
            ">>> fire('a')\nTraceback (most recent call last):\n  ...\nTypeError: no",
            ">>> fire('a')\nkiln.HeatError: no",
            ">>> fire(\n...     'a')  # doctest: +ELLIPSIS, +SKIP",
            ">>> try:\n...     fire('a')\n... except TypeError:\n...     pass",
            ">>> with pytest.raises(TypeError):\n...     fire('a')",
            ">>> fire(1,\n         2)",
        ] {
            let text = format!(">>> fire()\n{example}\n>>> fire(3)\n'HeatError'");
            assert_eq!(doctest_program(&text, "fire").as_deref(), Some("fire()\nfire(3)\n"), "{example}");
        }
    }

    #[test]
    fn a_prompt_must_open_its_line() {
        assert_eq!(doctest_program("Shifts as a >>> b does.\n>>>> quoted\n>>>", "b"), None);
    }
}
