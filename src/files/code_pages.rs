//! The encodings that a coding line may name, under Python's names for them.

use std::borrow::Cow;

use encoding_rs::{EUC_JP, Encoding, GBK, ISO_2022_JP, SHIFT_JIS};

/// The upper halves of the DOS code pages, which the web's encodings leave out.
const CP437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";
const CP850: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}";

/// Characters as the web reads some bytes, after Windows, and as Python does, after the national standard.
type Differences = &'static [(char, char)];

const JIS: Differences = &[
    ('\u{ff5e}', '\u{301c}'),
    ('\u{2225}', '\u{2016}'),
    ('\u{ff0d}', '\u{2212}'),
    ('\u{ffe0}', '\u{a2}'),
    ('\u{ffe1}', '\u{a3}'),
    ('\u{ffe2}', '\u{ac}'),
];
const GB2312: Differences = &[('\u{b7}', '\u{30fb}'), ('\u{2014}', '\u{2015}')];

const CP932_EXTRA: [(u8, char); 4] =
    [(0xa0, '\u{f8f0}'), (0xfd, '\u{f8f1}'), (0xfe, '\u{f8f2}'), (0xff, '\u{f8f3}')];

/// The tilde of EUC-JP's supplement, which the web does not tell from the wave dash.
const EUC_TILDE: &[u8] = b"\x8f\xa2\xb7";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Codec {
    Utf8,
    Ascii,
    /// Not the web's, which is Windows-1252.
    Latin1,
    Dos(&'static str),
    Web(&'static Encoding),
    National(&'static Encoding, Differences),
    /// The web's Shift JIS, and four bytes more.
    Cp932,
}

impl Codec {
    pub(super) fn named(name: &str) -> Option<Self> {
        let name = name.to_ascii_lowercase().replace('_', "-");
        // Emacs adds the kind of line end.
        let name = ["-unix", "-dos", "-mac"].iter().find_map(|end| name.strip_suffix(end)).unwrap_or(&name);
        let squeezed = name.replace(['-', '.'], "");
        let label = match squeezed.as_str() {
            "utf8" | "utf8sig" | "utf" | "u8" | "cp65001" => return Some(Self::Utf8),
            "ascii" | "usascii" | "us" | "646" => return Some(Self::Ascii),
            "latin1" | "latin" | "l1" | "iso88591" | "isolatin1" | "8859" | "cp819" => {
                return Some(Self::Latin1);
            }
            "cp437" | "ibm437" | "437" => return Some(Self::Dos(CP437)),
            "cp850" | "ibm850" | "850" => return Some(Self::Dos(CP850)),
            "cp932" | "932" | "ms932" | "mskanji" | "windows31j" => return Some(Self::Cp932),
            "shiftjis" | "sjis" | "csshiftjis" => return Some(Self::National(SHIFT_JIS, JIS)),
            "eucjp" | "ujis" => return Some(Self::National(EUC_JP, JIS)),
            "iso2022jp" | "csiso2022jp" => return Some(Self::National(ISO_2022_JP, JIS)),
            "gb2312" | "euccn" | "chinese" => return Some(Self::National(GBK, GB2312)),
            "cp936" | "ms936" => "gbk",
            "cp949" | "ms949" | "uhc" | "euckr" => "euc-kr",
            "cp950" | "ms950" | "big5hkscs" => "big5",
            "cp874" => "windows-874",
            "macroman" => "macintosh",
            "maccyrillic" => "x-mac-cyrillic",
            "latin7" => "iso-8859-13",
            "latin8" => "iso-8859-14",
            "latin9" => "iso-8859-15",
            "latin10" | "iso885916" => "iso-8859-16",
            _ => name,
        };
        let find = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
        let encoding = find(label).or_else(|| find(&squeezed))?;
        (encoding.output_encoding() == encoding).then_some(Self::Web(encoding))
    }

    /// The text, or the index of the first byte that is not part of it.
    pub(super) fn decode(self, bytes: &[u8]) -> Result<Cow<'_, str>, usize> {
        match self {
            Self::Ascii if !bytes.is_ascii() => Err(Encoding::ascii_valid_up_to(bytes)),
            Self::Utf8 | Self::Ascii => {
                str::from_utf8(bytes).map(Into::into).map_err(|error| error.valid_up_to())
            }
            Self::Latin1 => Ok(encoding_rs::mem::decode_latin1(bytes)),
            Self::Dos(upper) => {
                let table: Vec<char> = (0..128).map(char::from).chain(upper.chars()).collect();
                Ok(bytes.iter().map(|&byte| table[usize::from(byte)]).collect())
            }
            Self::National(encoding, differences) => {
                let mut text = String::new();
                let tildes = memchr::memmem::find_iter(bytes, EUC_TILDE).filter(|_| encoding == EUC_JP);
                let mut start = 0;
                for end in tildes.chain([bytes.len()]) {
                    let part =
                        Self::Web(encoding).decode(&bytes[start..end]).map_err(|index| start + index)?;
                    text.extend(
                        part.chars().map(|c| differences.iter().find(|it| it.0 == c).map_or(c, |it| it.1)),
                    );
                    text.extend((end < bytes.len()).then_some('~'));
                    start = end + EUC_TILDE.len();
                }
                Ok(text.into())
            }
            Self::Cp932 => {
                let (mut text, mut start, mut at) = (String::new(), 0, 0);
                while at < bytes.len() {
                    if let Some(&(_, c)) = CP932_EXTRA.iter().find(|(byte, _)| *byte == bytes[at]) {
                        text +=
                            &Self::Web(SHIFT_JIS).decode(&bytes[start..at]).map_err(|index| start + index)?;
                        text.push(c);
                        start = at + 1;
                    }
                    at += if matches!(bytes[at], 0x81..=0x9f | 0xe0..=0xfc) { 2 } else { 1 };
                }
                text += &Self::Web(SHIFT_JIS).decode(&bytes[start..]).map_err(|index| start + index)?;
                Ok(text.into())
            }
            Self::Web(encoding) => {
                let decode = |bytes| encoding.decode_without_bom_handling_and_without_replacement(bytes);
                decode(bytes).ok_or_else(|| {
                    let lines = bytes.split_inclusive(|&byte| byte == b'\n');
                    let start: usize = lines.take_while(|line| decode(line).is_some()).map(<[u8]>::len).sum();
                    start + Encoding::ascii_valid_up_to(&bytes[start..])
                })
            }
        }
    }

    /// `None` when the encoding lacks one of the characters.
    pub(super) fn encode(self, text: String) -> Option<Vec<u8>> {
        match self {
            Self::Utf8 => Some(text.into_bytes()),
            Self::Ascii => text.is_ascii().then(|| text.into_bytes()),
            Self::Latin1 => text.chars().map(|c| u8::try_from(c).ok()).collect(),
            Self::Dos(upper) => {
                let high =
                    |c| (128..=255).zip(upper.chars()).find(|(_, other)| *other == c).map(|(byte, _)| byte);
                text.chars().map(|c| if c.is_ascii() { u8::try_from(c).ok() } else { high(c) }).collect()
            }
            Self::National(encoding, differences) => {
                let as_web =
                    text.chars().map(|c| differences.iter().find(|it| it.1 == c).map_or(c, |it| it.0));
                Self::Web(encoding)
                    .encode(as_web.collect())
                    .filter(|bytes| self.decode(bytes).is_ok_and(|it| it == text))
            }
            Self::Cp932 => Self::Web(SHIFT_JIS).encode(text),
            Self::Web(encoding) => {
                let (bytes, _, has_unmappable) = encoding.encode(&text);
                (!has_unmappable).then(|| bytes.into_owned())
            }
        }
    }
}
