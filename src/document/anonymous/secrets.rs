//! Strikes what the headers say of a person out of the program's messages.

use tomolens_core::volume::Identity;

pub const STRUCK: &str = "•••";
/// A shorter one counts only as a whole word, so that "Ann" is not found in "annulus".
const LEAST_LETTERS_IN_WORDS: usize = 5;

/// In lower case, the longest first.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Secrets(Vec<Vec<char>>);

impl Secrets {
    pub fn of<'a>(identities: impl Iterator<Item = &'a Identity>) -> Self {
        let mut secrets = Vec::new();
        for who @ Identity { filing, .. } in identities {
            let names = [&who.patient_name, &filing.referring_physician].into_iter();
            // Initials identify no one.
            let words = names.flat_map(|name| name.split(|letter: char| !letter.is_alphanumeric()));
            secrets.extend(words.filter(|word| word.len() > 1).map(String::from));
            let whole = [&who.patient_id, &filing.study_id, &filing.accession_number, &filing.institution];
            let uids = [&who.study_uid, &who.series_uid, &who.frame_of_reference_uid];
            secrets.extend(whole.into_iter().chain(uids).filter(|text| text.len() > 2).cloned());
            secrets.extend([&who.study_date, &filing.birth_date].into_iter().flat_map(|date| spellings(date)));
        }
        // A short number, as in "Subject 12", is far more often a count or a size.
        secrets.retain(|secret: &String| secret.len() > 4 || !secret.bytes().all(|letter| letter.is_ascii_digit()));
        let mut secrets: Vec<Vec<char>> = secrets.iter().map(|secret| secret.chars().map(lower).collect()).collect();
        secrets.sort_by(|a, b| b.len().cmp(&a.len()).then(a.cmp(b)));
        secrets.dedup();
        Self(secrets)
    }

    pub fn struck_from(&self, text: &str) -> String {
        let (letters, lowered): (Vec<_>, Vec<_>) = text.chars().map(|letter| (letter, lower(letter))).unzip();
        let (mut struck, mut at) = (String::new(), 0);
        while let Some(&letter) = letters.get(at) {
            let goes_on = |at: usize| letters.get(at).is_some_and(char::is_ascii_alphabetic);
            let is_here = |secret: &&Vec<char>| {
                // Scripts such as Chinese put no space between words.
                let needs_no_gap =
                    secret.len() >= LEAST_LETTERS_IN_WORDS || !secret.iter().all(char::is_ascii_alphabetic);
                lowered[at..].starts_with(secret)
                    && (needs_no_gap || !(goes_on(at.wrapping_sub(1)) || goes_on(at + secret.len())))
            };
            let secret = self.0.iter().find(is_here);
            match secret {
                Some(_) => struck.push_str(STRUCK),
                None => struck.push(letter),
            }
            at += secret.map_or(1, Vec::len);
        }
        struck
    }
}

/// Messages put what a file says of other files into quotation marks, and such names often hold the patient's.
pub fn without_file_names(text: &str) -> String {
    let is_file_name = |word: &str| {
        let parts = word.trim_end_matches(['.', ',', ':', ';', ')']).rsplit_once('.');
        parts.is_some_and(|(stem, suffix)| {
            stem.len() > 1 && suffix.starts_with(|letter: char| letter.is_ascii_alphabetic())
        })
    };
    let pieces = text.split(['"', '“', '”']).enumerate().map(|(place, piece)| match place % 2 {
        0 => Vec::from_iter(piece.split(' ').map(|word| if is_file_name(word) { STRUCK } else { word })).join(" "),
        _ => STRUCK.into(),
    });
    pieces.collect()
}

fn lower(letter: char) -> char {
    letter.to_lowercase().next().unwrap_or(letter)
}

/// The usual ways to write a date that is given year first.
fn spellings(date: &str) -> Vec<String> {
    let digits: String = date.chars().filter(char::is_ascii_digit).collect();
    if digits.len() != 8 {
        return Vec::from_iter((date.len() > 3).then(|| date.into()));
    }
    let (year, month, day) = (&digits[..4], &digits[4..6], &digits[6..]);
    let orders = [[year, month, day], [day, month, year], [month, day, year]];
    orders.iter().flat_map(|parts| ["", "-", ".", "/", "_"].map(|gap| parts.join(gap))).collect()
}
