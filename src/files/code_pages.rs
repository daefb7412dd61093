//! The encodings that a coding line may name, under Python's names for them.

use encoding_rs::Encoding;

/// The upper halves of the DOS code pages, which the web's encodings leave out.
const CP437: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿⌐¬½¼¡«»░▒▓│┤╡╢╖╕╣║╗╝╜╛┐\
    └┴┬├─┼╞╟╚╔╩╦╠═╬╧╨╤╥╙╘╒╓╫╪┘┌█▄▌▐▀αßΓπΣσµτΦΘΩδ∞φε∩≡±≥≤⌠⌡÷≈°∙·√ⁿ²■\u{a0}";
const CP850: &str = "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐\
    └┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ¯´\u{ad}±‗¾¶§÷¸°¨·¹³²■\u{a0}";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Codec {
    Utf8,
    Ascii,
    /// Not the web's, which is Windows-1252.
    Latin1,
    Dos(&'static str),
    Web(&'static Encoding),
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
            "cp932" | "shiftjis" | "mskanji" => "shift_jis",
            "eucjp" | "ujis" => "euc-jp",
            "cp936" | "ms936" | "euccn" => "gbk",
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
    pub(super) fn decode(self, bytes: &[u8]) -> Result<std::borrow::Cow<'_, str>, usize> {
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
            Self::Web(encoding) => {
                let (bytes, _, has_unmappable) = encoding.encode(&text);
                (!has_unmappable).then(|| bytes.into_owned())
            }
        }
    }
}
