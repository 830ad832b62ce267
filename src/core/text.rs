//! Numbers as people read them.

/// With a comma between thousands.
pub fn grouped(count: u64) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// With a noun whose plural ends in s.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as u64), if count == 1 { "" } else { "s" })
}

/// At most so many letters. The end stays, as names of series often differ only there.
pub fn cut_in_the_middle(text: &str, most_letters: usize) -> String {
    let letters: Vec<char> = text.chars().collect();
    if letters.len() <= most_letters {
        return text.into();
    }
    let (head, tail) = (most_letters / 2, most_letters.saturating_sub(1) / 2);
    letters[..head].iter().chain(&['…']).chain(&letters[letters.len() - tail..]).collect()
}

pub fn byte_size(byte_count: u64) -> String {
    match byte_count as f64 {
        bytes @ ..999_500.0 => format!("{:.0} kB", (bytes / 1e3).ceil()),
        bytes @ ..999_500_000.0 => format!("{:.0} MB", bytes / 1e6),
        bytes => format!("{:.1} GB", bytes / 1e9),
    }
}

/// To `digits` significant digits, or to the whole number if that has more; without trailing zeros.
pub fn significant(value: f64, digits: i32) -> String {
    let magnitude = if value.is_normal() { value.abs().log10().floor() as i32 } else { 0 };
    let text = format!("{value:.*}", (digits - 1 - magnitude).clamp(0, 15) as usize);
    let text = if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { &text };
    if text == "-0" { "0" } else { text }.into()
}

/// The lines of an error from a browser or a library, without its stack, its addresses and its folders.
pub fn plain_lines(error: &str) -> impl Iterator<Item = String> {
    // Chromium's frames start with "at", and Firefox's and Safari's have "@" before their address.
    let is_frame = |line: &str| {
        line.starts_with("at ")
            || line.split_once('@').is_some_and(|(_, at)| at.contains(":/") || at.starts_with(['<', '[']))
    };
    let lines = error.lines().map(str::trim).filter(move |line| !line.is_empty() && !is_frame(line));
    lines.map(|line| {
        let line = line.split_once("JsValue(").map_or(line, |(_, thrown)| thrown);
        let last_part = |word: &'_ str| -> String {
            let is_place = word.matches(['/', '\\']).count() > 1;
            let path = word.split(['?', '#']).next().unwrap_or(word);
            if is_place { path.rsplit(['/', '\\']).next().unwrap_or_default() } else { word }.into()
        };
        line.split(' ').map(last_part).collect::<Vec<_>>().join(" ")
    })
}

/// The first of its [plain lines](plain_lines).
pub fn plain_error(error: &str) -> String {
    plain_lines(error).next().unwrap_or_else(|| "the browser gave no reason".into())
}

pub fn capitalized(word: &str) -> String {
    word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect()
}
