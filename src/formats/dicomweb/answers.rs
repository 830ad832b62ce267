//! An archive's answers in the DICOM JSON model (PS3.18 annex F). What an archive leaves out or misspells is empty.

use serde_json::{Error, Value};

use super::is_uid;
use crate::import::dicom::describe::{parse_date, person_name};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Study {
    pub uid: String,
    /// As it reads on screen.
    pub patient_name: String,
    pub patient_id: String,
    /// `YYYY-MM-DD`, or the archive's own text where that is no date.
    pub date: String,
    pub description: String,
    pub accession_number: String,
    pub modalities: Vec<String>,
    pub instance_count: Option<usize>,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Series {
    pub uid: String,
    pub number: Option<i64>,
    pub modality: String,
    pub description: String,
    pub instance_count: Option<usize>,
}

/// The answer to a store of one object (PS3.18 annex I).
#[derive(Debug, Clone, PartialEq)]
pub struct Receipt {
    pub is_stored: bool,
    /// A clause.
    pub warning: Option<String>,
    pub refusals: Vec<Refusal>,
}

/// An object that an archive has not stored.
#[derive(Debug, Clone, PartialEq)]
pub struct Refusal {
    pub instance_uid: String,
    /// A clause.
    pub reason: String,
}

fn values<'a>(object: &'a Value, tag: &str) -> &'a [Value] {
    object[tag]["Value"].as_array().map_or(&[], Vec::as_slice)
}

fn text_of(value: &Value) -> String {
    match value {
        Value::String(text) => text.trim_matches([' ', '\0']).into(),
        Value::Number(number) => number.to_string(),
        Value::Object(_) => ["Alphabetic", "Ideographic", "Phonetic"].map(|script| text_of(&value[script])).join("="),
        _ => String::new(),
    }
}

pub(super) fn text(object: &Value, tag: &str) -> String {
    values(object, tag).first().map(text_of).unwrap_or_default()
}

/// The body of a 204 is empty.
fn objects(json: &[u8]) -> Result<Vec<Value>, Error> {
    let json = json.strip_prefix("\u{feff}".as_bytes()).unwrap_or(json);
    if json.trim_ascii().is_empty() { Ok(Vec::new()) } else { serde_json::from_slice(json) }
}

pub fn studies(json: &[u8]) -> Result<Vec<Study>, Error> {
    let study = |object: &Value| {
        let (date, modalities) = (text(object, "00080020"), values(object, "00080061").iter().map(text_of));
        Study {
            uid: text(object, "0020000D"),
            patient_name: person_name(&text(object, "00100010")),
            patient_id: text(object, "00100020"),
            date: parse_date(&date).map_or(date, |date| date.to_string()),
            description: text(object, "00081030"),
            accession_number: text(object, "00080050"),
            modalities: modalities.filter(|it| !it.is_empty()).collect(),
            instance_count: text(object, "00201208").parse().ok(),
        }
    };
    Ok(objects(json)?.iter().map(study).filter(|it| is_uid(&it.uid)).collect())
}

pub fn series(json: &[u8]) -> Result<Vec<Series>, Error> {
    let series = |object: &Value| Series {
        uid: text(object, "0020000E"),
        number: text(object, "00200011").parse().ok(),
        modality: text(object, "00080060"),
        description: text(object, "0008103E"),
        instance_count: text(object, "00201209").parse().ok(),
    };
    Ok(objects(json)?.iter().map(series).filter(|it| is_uid(&it.uid)).collect())
}

pub fn instance_uids(json: &[u8]) -> Result<Vec<String>, Error> {
    Ok(objects(json)?.iter().map(|object| text(object, "00080018")).filter(|uid| is_uid(uid)).collect())
}

pub fn receipt(json: &[u8]) -> Result<Receipt, Error> {
    let answer: Value = serde_json::from_slice(json)?;
    // Some archives wrap it in a list.
    let answer = answer.get(0).unwrap_or(&answer);
    let refusal = |item: &Value| {
        let code = text(item, "00081197").parse().unwrap_or(0x0110u16);
        let reason = match code {
            0xA700..=0xA7FF => "it has no room",
            0xA900..=0xA9FF => "it finds the object unlike its class",
            0xC122 => "it does not take this encoding",
            0xC000..=0xCFFF => "it cannot understand the object",
            0x0111 => "it has the object already",
            0x0122 => "it does not take this kind of object",
            0x0124 => "you may not store there",
            _ => "it could not process the object",
        };
        Refusal { instance_uid: text(item, "00081155"), reason: format!("{reason} (code {code:04X})") }
    };
    let warning = |code: u16| {
        let text = match code {
            0xB000 => "has changed some of its attributes",
            0xB006 => "has left some of its attributes out",
            0xB007 => "finds it unlike its class",
            _ => "warns of something",
        };
        format!("{text} (code {code:04X})")
    };
    let stored = values(answer, "00081199").first();
    Ok(Receipt {
        is_stored: stored.is_some(),
        warning: stored.and_then(|item| text(item, "00081196").parse().ok()).filter(|&code| code != 0).map(warning),
        refusals: [values(answer, "00081198"), values(answer, "0008119A")].into_iter().flatten().map(refusal).collect(),
    })
}

impl Series {
    pub fn has_images(&self) -> bool {
        const OTHERS: [&str; 12] =
            ["SR", "SEG", "PR", "KO", "DOC", "REG", "RTSTRUCT", "RTPLAN", "RTRECORD", "RWV", "ECG", "AU"];
        !OTHERS.contains(&&*self.modality)
    }

    /// Greater for one that a reader would rather see first, as far as that can be told without its files.
    pub fn usefulness(&self) -> impl Ord + use<> {
        let description = self.description.to_lowercase();
        let is_auxiliary = ["scout", "locali", "topogram", "dose"].iter().any(|word| description.contains(word));
        (self.has_images(), !is_auxiliary, self.instance_count, std::cmp::Reverse(self.number))
    }
}
