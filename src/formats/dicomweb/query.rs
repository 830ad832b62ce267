//! A search for studies by QIDO-RS (PS3.18 8.3.4 and 10.6).

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use super::Study;

/// All but what means nothing in a query's value (RFC 3986 3.4).
const ENCODED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b'*').remove(b'?').remove(b'/');

/// What is empty matches every study.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Query {
    /// Parts of the name, the family name's first.
    pub name: String,
    pub patient_id: String,
    pub accession_number: String,
    /// The first and the last day, as `YYYY-MM-DD`.
    pub dates: [String; 2],
    pub modality: String,
}

/// DICOM has no way to escape its wildcards and list separators. `?` matches any one letter, and so each of those too.
fn literal(text: &str) -> String {
    text.trim().replace(['*', '\\', ','], "?")
}

fn digits(date: &str) -> String {
    date.chars().filter(char::is_ascii_digit).collect()
}

impl Query {
    fn name_parts(&self) -> impl Iterator<Item = &str> {
        self.name.split([' ', ',', '^']).filter(|part| !part.is_empty())
    }

    /// What follows the question mark.
    pub fn parameters(&self, offset: usize, limit: usize) -> String {
        self.spelt(offset, limit, |value| utf8_percent_encode(value, ENCODED).to_string())
    }

    /// The same with a wildcard for each encoded letter. Debian's Orthanc 1.10 does not decode a query.
    pub fn loose_parameters(&self, offset: usize, limit: usize) -> String {
        let plain = |piece: &str| if piece.starts_with('%') { "*".to_owned() } else { piece.to_owned() };
        self.spelt(offset, limit, |value| utf8_percent_encode(value, ENCODED).map(plain).collect())
    }

    fn spelt(&self, offset: usize, limit: usize, spell: impl Fn(&str) -> String) -> String {
        let name = String::from_iter(self.name_parts().map(|part| format!("{}*", literal(part))));
        let [first, last] = self.dates.each_ref().map(|date| digits(date));
        let values = [
            ("PatientName", if name.is_empty() { name } else { format!("*{name}") }),
            ("PatientID", literal(&self.patient_id)),
            ("AccessionNumber", literal(&self.accession_number)),
            ("StudyDate", if first == last { first } else { format!("{first}-{last}") }),
            ("ModalitiesInStudy", literal(&self.modality).to_uppercase()),
        ];
        let given = values.into_iter().filter(|(_, value)| !value.is_empty());
        let pairs = given.map(|(key, value)| format!("{key}={}&", spell(&value)));
        // The study's description is not among what an archive must return unasked.
        format!("{}includefield=00081030&limit={limit}&offset={offset}", String::from_iter(pairs))
    }

    /// An archive may find more than was meant: for a `?`, or because it is a static site and answers with all it has.
    pub fn matches(&self, study: &Study) -> bool {
        let is = |wanted: &str, own: &str| wanted.trim().is_empty() || wanted.trim().eq_ignore_ascii_case(own);
        let ([first, last], date) = (self.dates.each_ref().map(|date| digits(date)), digits(&study.date));
        let name = Vec::from_iter(study.patient_name.to_lowercase().chars());
        // Archives find a letter with an accent by one without.
        let is_like =
            |(own, typed): (&char, &char)| own == typed || (('\u{c0}'..'\u{250}').contains(own) && typed.is_ascii());
        let has_part = |part: &str| {
            let part = Vec::from_iter(part.to_lowercase().chars());
            name.windows(part.len()).any(|own| own.iter().zip(&part).all(is_like))
        };
        self.name_parts().all(has_part)
            && is(&self.patient_id, &study.patient_id)
            && is(&self.accession_number, &study.accession_number)
            && date >= first
            && (last.is_empty() || (!date.is_empty() && date <= last))
            && (study.modalities.is_empty() || study.modalities.iter().any(|own| is(&self.modality, own)))
    }
}
