//! From the bytes of a text file, as any editor saves it, to text with `\n` between its lines.

/// Where Windows-1252 differs from Latin-1: 0x80 to 0x9f.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8d}Ž\u{8f}\u{90}‘’“”•–—˜™š›œ\u{9d}žŸ";

pub fn decode(bytes: &[u8]) -> String {
    // Every format starts with an ASCII character, so without a mark its zero bytes tell the encoding.
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [_, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, ..] => utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8_or_legacy(bytes),
    };
    // Joined files have marks in the middle; old programs end theirs with zeros or Ctrl-Z.
    text.trim_end_matches(['\0', '\u{1a}']).replace('\u{feff}', "").replace("\r\n", "\n").replace('\r', "\n")
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let letters = bytes.as_chunks().0.iter().map(|&bytes| char::from_u32(unit(bytes)));
    letters.map(|letter| letter.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    String::from_utf16_lossy(&bytes.as_chunks().0.iter().copied().map(unit).collect::<Vec<_>>())
}

/// Only names hold anything but ASCII, so a wrong guess at the code page cannot change a number.
fn utf8_or_legacy(bytes: &[u8]) -> String {
    let legacy = |&byte: &u8| WINDOWS_1252.chars().nth(byte.wrapping_sub(0x80).into()).unwrap_or(byte.into());
    bytes.utf8_chunks().flat_map(|run| run.valid().chars().chain(run.invalid().iter().map(legacy))).collect()
}
