//! Text from files and for people.

const MAX_CHARS: usize = 256;

/// One line of bounded length, without characters that could hide or reorder what stands around it.
pub fn clean(text: &str) -> String {
    let mut chars = visible(text.trim_matches(|char: char| char.is_whitespace() || char.is_control()));
    let mut line: String = chars.by_ref().take(MAX_CHARS).collect();
    line.extend(chars.next().map(|_| '…'));
    line
}

/// As [`clean`], but of any length and with its line breaks, in whichever way those are written.
pub fn clean_paragraphs(text: &str) -> String {
    let text = text.replace("\r\n", "\n").replace("\n\r", "\n");
    let lines = text.split(['\n', '\r', '\u{C}']).map(|line| String::from_iter(visible(line.trim_end())));
    Vec::from_iter(lines).join("\n").trim().into()
}

/// As [`clean`], but a long path loses its start, as its end names the file.
pub fn clean_path(path: &str) -> String {
    let excess = visible(path).count().saturating_sub(4 * MAX_CHARS);
    visible(path).skip(excess).map(|char| if char == '\\' { '/' } else { char }).collect()
}

fn visible(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter_map(|char| match char {
        '\t' | '\n' | '\u{2028}' | '\u{2029}' => Some(' '),
        '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FEFF}' => None,
        _ => Some(char).filter(|char| !char.is_control()),
    })
}

/// A path's folder, with its closing slash, and its file name.
pub fn split_path(path: &str) -> (&str, &str) {
    path.split_at(path.rfind('/').map_or(0, |slash| slash + 1))
}

/// `name` less `suffix`, in whichever case that is written.
pub fn without_suffix<'a>(name: &'a str, suffix: &str) -> Option<&'a str> {
    let (stem, end) = name.split_at_checked(name.len().checked_sub(suffix.len())?)?;
    end.eq_ignore_ascii_case(suffix).then_some(stem)
}

/// A finite number, written with a decimal point or a decimal comma.
pub fn parse_number(text: &str) -> Option<f64> {
    let number: f64 = text.parse().or_else(|_| text.replacen(',', ".", 1).parse()).ok()?;
    number.is_finite().then_some(number)
}

pub fn decimal_comma_notice(attribute: &str) -> String {
    format!("{attribute} is written with a decimal comma, which was read as a decimal point.")
}

/// Rounded to at most `decimals` places, without trailing zeros.
pub fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10_f64.powi(decimals);
    // Adding zero turns -0 into 0.
    (value * scale).round() / scale + 0.0
}

/// `1 slice is`, `2 slices are`.
pub fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}
