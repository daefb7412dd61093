//! What a file says about its own treatment.

use ruff_python_ast::token::TokenKind;
use ruff_text_size::Ranged;

use crate::model::parse_module;

/// `# stubgen: ignore` before any code. Read from bytes, so that it also serves a file that does not decode.
pub(super) fn asks_to_be_ignored(bytes: &[u8]) -> bool {
    let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
    let lines = bytes.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
    let header = lines.take_while(|line| line.first().is_none_or(|&first| first == b'#'));
    header.flat_map(|line| line.split(|&byte| byte == b'#')).any(|comment| {
        let Some(colon) = memchr::memchr(b':', comment) else { return false };
        let (tool, rest) = (comment[..colon].trim_ascii(), comment[colon + 1..].trim_ascii());
        let word =
            rest.split(|byte| byte.is_ascii_whitespace() || b",;.".contains(byte)).next().unwrap_or(rest);
        (tool.eq_ignore_ascii_case(b"stubgen") || tool.eq_ignore_ascii_case(b"stubpy"))
            && word.eq_ignore_ascii_case(b"ignore")
    })
}

/// Whether the module has `lazy_loader` read its stub at run time.
pub(super) fn attaches_stub(text: &str) -> bool {
    const FUNCTION: &str = "attach_stub";
    // Only the rare file that has the word is parsed again, to tell code from prose.
    memchr::memmem::find(text.as_bytes(), FUNCTION.as_bytes()).is_some()
        && parse_module(text).is_ok_and(|parsed| {
            parsed.tokens().windows(3).any(|tokens| {
                text.get(tokens[1].range().to_std_range()) == Some(FUNCTION)
                    && tokens[0].kind() != TokenKind::Def
                    && matches!(tokens[2].kind(), TokenKind::Lpar | TokenKind::As)
            })
        })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ignore_counts_only_before_any_code() {
        for text in [
            "# stubgen: ignore",
            "#!/bin/python\r\n\r\n#StubPy:IGNORE\r\nx = 1",
            "# noqa # stubgen: ignore (vendored)",
        ] {
            assert!(asks_to_be_ignored(text.as_bytes()), "{text}");
        }
        for text in
            ["x = 1\n# stubgen: ignore", "'doc'\n# stubgen: ignore", "# stubgen ignore", "# stubgen: ignored"]
        {
            assert!(!asks_to_be_ignored(text.as_bytes()), "{text}");
        }
    }

    #[test]
    fn only_a_use_of_attach_stub_counts() {
        assert!(attaches_stub("import lazy_loader as lazy\na, b, c = lazy.attach_stub(__name__, __file__)"));
        assert!(attaches_stub("from lazy_loader import attach_stub as attach"));
        assert!(!attaches_stub("def attach_stub(name, file):\n    'Call attach_stub(__name__, __file__).'"));
    }
}
