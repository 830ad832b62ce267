//! Text in a data set's Specific Character Set, with ISO 2022 code extensions (PS3.5 6.1, PS3.3 C.12.1.1.2).

use dicom_dictionary_std::tags;
use encoding_rs as sets;
use encoding_rs::Encoding;

use super::data_set::{DataSet, Element};
use crate::import::text;

const ESCAPE: u8 = 0x1B;

/// For each set of the upper half: its ISO-IR number, the escape sequence that selects it, and its encoding.
const UPPER_SETS: [(&str, &[u8], &Encoding); 14] = [
    ("100", b"-A", sets::WINDOWS_1252),
    ("101", b"-B", sets::ISO_8859_2),
    ("109", b"-C", sets::ISO_8859_3),
    ("110", b"-D", sets::ISO_8859_4),
    ("144", b"-L", sets::ISO_8859_5),
    ("127", b"-G", sets::ISO_8859_6),
    ("126", b"-F", sets::ISO_8859_7),
    ("138", b"-H", sets::ISO_8859_8),
    ("148", b"-M", sets::WINDOWS_1254),
    ("203", b"-b", sets::ISO_8859_15),
    ("166", b"-T", sets::WINDOWS_874),
    ("13", b")I", sets::SHIFT_JIS),
    ("149", b"$)C", sets::EUC_KR),
    ("58", b"$)A", sets::GBK),
];

/// What the bytes below 128 stand for.
#[derive(Clone, Copy)]
enum Lower {
    Ascii,
    /// JIS X 0208 or 0212, which are EUC-JP less the top bits and this prefix.
    Kanji(&'static [u8]),
}

const LOWER_SETS: [(&[u8], Lower); 4] =
    [(b"(B", Lower::Ascii), (b"(J", Lower::Ascii), (b"$B", Lower::Kanji(&[])), (b"$(D", Lower::Kanji(&[0x8F]))];

/// The encoding in which each value starts, where the file declares one.
#[derive(Debug, Clone, Copy, Default)]
pub struct Charset(Option<&'static Encoding>);

impl Charset {
    /// The set of `data`, which inherits this one unless it names its own.
    pub fn within(self, data: &DataSet) -> Self {
        let named = |term: &str| match term.trim().rsplit([' ', '_', '-']).next()? {
            "192" => Some(sets::UTF_8),
            "GB18030" | "GBK" => Some(sets::GB18030),
            number => UPPER_SETS.iter().find(|set| set.0 == number).map(|set| set.2),
        };
        data.get(tags::SPECIFIC_CHARACTER_SET).map_or(self, |terms| Self(terms.code().split('\\').find_map(named)))
    }

    pub fn text(self, element: &Element) -> String {
        text::clean(&self.decoded(element.leading_bytes()))
    }

    /// A long text, whole and with its line breaks.
    pub fn paragraphs(self, element: &Element) -> String {
        text::clean_paragraphs(&self.decoded(element.bytes()))
    }

    fn decoded(self, bytes: &[u8]) -> String {
        // Undeclared text should be ASCII. Where it is not, it is UTF-8 or else most likely Western.
        let guess = || if str::from_utf8(bytes).is_ok() { sets::UTF_8 } else { sets::WINDOWS_1252 };
        let (mut lower, mut upper) = (Lower::Ascii, self.0.unwrap_or_else(guess));
        let mut decoded = String::new();
        for (index, mut run) in bytes.split(|&byte| byte == ESCAPE).enumerate() {
            if index > 0 {
                if let Some((rest, set)) = LOWER_SETS.iter().find_map(|set| run.strip_prefix(set.0).zip(Some(set.1))) {
                    (run, lower) = (rest, set);
                } else if let Some(found) = UPPER_SETS.iter().find_map(|set| run.strip_prefix(set.1).zip(Some(set.2))) {
                    (run, upper) = found;
                }
            }
            match lower {
                Lower::Ascii => decoded += &upper.decode_without_bom_handling(run).0,
                Lower::Kanji(prefix) => {
                    let pairs = run.as_chunks::<2>().0.iter();
                    let euc: Vec<u8> =
                        pairs.flat_map(|pair| [prefix, &pair.map(|byte| byte | 0x80)].concat()).collect();
                    decoded += &sets::EUC_JP.decode_without_bom_handling(&euc).0;
                }
            }
        }
        decoded
    }
}
