//! Bytes to text and back, by Python's rules.
//!
//! Invariant: decoded text has no byte-order mark and only `\n` line ends.

use std::borrow::Cow;

use camino::Utf8Path;
use ruff_text_size::{TextRange, TextSize};

use super::code_pages::Codec;
use crate::diagnostics::Diagnostic;
use crate::diagnostics::codes::boundary::BAD_ENCODING;

const BOM: &[u8] = b"\xef\xbb\xbf";

/// What a rewritten file keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Style {
    has_bom: bool,
    line_end: &'static str,
}

impl Default for Style {
    fn default() -> Self {
        Self { has_bom: false, line_end: "\n" }
    }
}

pub(crate) struct Text<'a> {
    pub text: Cow<'a, str>,
    pub style: Style,
}

pub(crate) fn decode<'a>(path: &Utf8Path, whole: &'a [u8]) -> Result<Text<'a>, Box<Diagnostic>> {
    let fault = |message: String, remedy: &str| {
        Diagnostic::new(&BAD_ENCODING, path, message, format!("{remedy}, or add the file to `exclude`"))
    };
    let bytes = whole.strip_prefix(BOM).unwrap_or(whole);
    let has_bom = bytes.len() < whole.len();
    let place = |index: usize| TextRange::empty(TextSize::of(lossy(&bytes[..index]).as_str()));
    let is_wide = [b"\xff\xfe", b"\xfe\xff"].iter().any(|mark| bytes.starts_with(*mark));
    if is_wide || bytes.iter().take(2).any(|&byte| byte == 0) {
        let message = "this file is UTF-16 or UTF-32, which Python does not read";
        return Err(fault(message.to_owned(), "save it as UTF-8").into());
    }
    // To Cython, its directive `c_string_encoding=ascii` is no coding line.
    let is_directive = |index: usize| {
        matches!(path.extension(), Some("pyx" | "pxd" | "pxi"))
            && bytes[..index].trim_ascii_end().ends_with(b"c_string_encoding=")
    };
    let declared = declared_encoding(bytes).filter(|&(_, index)| !is_directive(index));
    let codec = match declared {
        None => Codec::Utf8,
        Some((name, index)) => match Codec::named(name) {
            Some(codec) if !has_bom || codec == Codec::Utf8 => codec,
            Some(_) => {
                let message = format!("this file declares `{name}` but starts with UTF-8's byte-order mark");
                return Err(fault(message, "delete the coding line").at(place(index)).into());
            }
            None => {
                let message = format!("the encoding `{name}` is not supported");
                return Err(fault(message, "save it as UTF-8 without a coding line").at(place(index)).into());
            }
        },
    };
    let text = codec.decode(bytes).map_err(|index| {
        let byte = bytes.get(index).copied().unwrap_or_default();
        let message = match declared {
            Some((name, _)) => {
                format!("byte 0x{byte:02x} is not valid in `{name}`, which this file declares")
            }
            None => format!("byte 0x{byte:02x} is not UTF-8, and this file declares no other encoding"),
        };
        fault(message, "save it as UTF-8, name its encoding in a first line such as `# coding: cp1252`")
            .at(place(index))
    })?;
    let (text, line_end) = unify_line_ends(text);
    Ok(Text { text, style: Style { has_bom, line_end } })
}

/// In the encoding that `text` declares. `None` when that cannot hold it.
pub(crate) fn encode(text: String, style: Style) -> Option<Vec<u8>> {
    let codec =
        declared_encoding(text.as_bytes()).map_or(Some(Codec::Utf8), |(name, _)| Codec::named(name))?;
    let bytes =
        codec.encode(if style.line_end == "\n" { text } else { text.replace('\n', style.line_end) })?;
    Some(if style.has_bom { [BOM, &bytes].concat() } else { bytes })
}

/// The best that can be shown of bytes that may not decode.
pub(crate) fn lossy(bytes: &[u8]) -> String {
    unify_line_ends(String::from_utf8_lossy(bytes.strip_prefix(BOM).unwrap_or(bytes))).0.into_owned()
}

/// Also gives the most common line end.
fn unify_line_ends(text: Cow<'_, str>) -> (Cow<'_, str>, &'static str) {
    if memchr::memchr(b'\r', text.as_bytes()).is_none() {
        return (text, "\n");
    }
    let pairs = text.matches("\r\n").count();
    let alone = |c| text.matches(c).count() - pairs;
    let counts = [(alone('\r'), "\r"), (alone('\n'), "\n"), (pairs, "\r\n")];
    let commonest = counts.into_iter().max_by_key(|(count, _)| *count).map_or("\n", |(_, end)| end);
    (text.replace("\r\n", "\n").replace('\r', "\n").into(), commonest)
}

/// The name in a PEP 263 coding line, and its index.
fn declared_encoding(bytes: &[u8]) -> Option<(&str, usize)> {
    let mut start = 0;
    for _ in 0..2 {
        let rest = bytes.get(start..)?;
        let line = &rest[..memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())];
        if line.trim_ascii_start().first().is_some_and(|&first| first != b'#') {
            return None;
        }
        for index in memchr::memmem::find_iter(line, "coding") {
            let [b':' | b'=', after @ ..] = &line[index + "coding".len()..] else { continue };
            let after = after.trim_ascii_start();
            let length =
                after.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(byte)).count();
            if length > 0 {
                return Some((str::from_utf8(&after[..length]).ok()?, start + line.len() - after.len()));
            }
        }
        start += line.len() + if rest[line.len()..].starts_with(b"\r\n") { 2 } else { 1 };
    }
    None
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn decoded(bytes: &[u8]) -> Result<String, String> {
        decode("a.py".into(), bytes).map(|text| text.text.into_owned()).map_err(|error| error.message)
    }

    #[test]
    fn coding_lines_are_read_as_python_reads_them() {
        let cases: [(&str, &[u8], &str); 15] = [
            ("# -*- coding: latin-1 -*-", b"\xe9\x80", "é\u{80}"),
            ("#!/bin/python\n# vim: set fileencoding=cp1252 :", b"\x80", "€"),
            ("\n#coding=ISO_8859_15", b"\xa4", "€"),
            ("# coding: utf-8-unix", b"\xc3\xa9", "é"),
            ("# coding: koi8_r", b"\xc1", "а"),
            ("# coding: cp932", b"\x82\xa0", "あ"),
            ("# coding: cp932", b"\x81\x60", "\u{ff5e}"),
            ("# coding: shift_jis", b"\x81\x60\x81\x7c", "\u{301c}\u{2212}"),
            ("# coding: euc_jp", b"\xa1\xc1\xa1\xf1", "\u{301c}\u{a2}"),
            ("# coding: euc_kr", b"\xb0\xa1", "가"),
            ("# coding: gb2312", b"\xd6\xd0", "中"),
            ("# coding: mac_roman", b"\x8e", "é"),
            ("# coding: cp437", b"\x82\xff", "é\u{a0}"),
            ("# coding: cp850", b"\x9b\xff", "ø\u{a0}"),
            ("x = 1\n# coding: latin-1", b"\xc3\xa9", "é"),
        ];
        for (header, bytes, expected) in cases {
            let file = [header.as_bytes(), b"\n", bytes].concat();
            let text = decoded(&file).unwrap();
            assert_eq!(text, format!("{header}\n{expected}"));
            assert_eq!(encode(text, Style::default()), Some(file));
        }
    }

    #[test]
    fn faults_name_their_cause() {
        let cases: [(&[u8], &str); 7] = [
            (b"x = '\xe9'", "0xe9 is not UTF-8"),
            (b"\xff\xfex\0", "UTF-16"),
            (b"x\0=\0", "UTF-16"),
            (b"# coding: utf-16\n", "`utf-16` is not supported"),
            (b"# coding: ascii\n\xc3\xa9", "0xc3 is not valid in `ascii`"),
            (b"# coding: euc-jp\nx\xff", "0xff is not valid in `euc-jp`"),
            (b"\xef\xbb\xbf# coding: latin-1\n", "byte-order mark"),
        ];
        for (bytes, expected) in cases {
            let message = decoded(bytes).unwrap_err();
            assert!(message.contains(expected), "{message}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn a_file_survives_the_round_trip(
            lines in prop::collection::vec(prop::sample::select(vec!["", "x = 1", "# é", "\t\x0c"]), 0..6),
            line_end in prop::sample::select(vec!["\n", "\r\n", "\r"]),
            bom in prop::sample::select(vec!["", "\u{feff}"]),
        ) {
            let file = format!("{bom}{}", lines.join(line_end));
            let Text { text, style } = decode("a.py".into(), file.as_bytes()).unwrap();
            prop_assert_eq!(&text, &lines.join("\n"));
            prop_assert_eq!(encode(text.into_owned(), style).unwrap(), file.as_bytes());
        }
    }
}
