//! A blinded reading's two files, which share only the codes.

use tomolens_core::csv::{file, number, text};
use tomolens_core::ids::SeriesId;
use tomolens_core::volume::Info;

use crate::workspace::blinding::{Answer, Case};

pub fn answers_csv(cases: &[Case]) -> String {
    let line = |Case { code, answer: Answer { quality, finding, confidence }, .. }: &Case| {
        [text(code), number(quality.map(f64::from)), text(finding), number(confidence.map(f64::from))].join(",")
    };
    file("Code,Image quality,Finding,Confidence".into(), cases.iter().map(line))
}

/// A line for each series.
pub fn key_csv(cases: &[Case], info_of: impl Fn(SeriesId) -> Option<Info>) -> String {
    let series = cases.iter().flat_map(|case| case.series.iter().map(move |&series| (&case.code, series)));
    let lines = series.filter_map(|(code, series)| {
        let Info { identity: who, description, .. } = &info_of(series)?;
        let cells = [code, &who.patient_name, &who.patient_id, &who.study_date, &who.study_description, description];
        Some(
            cells
                .into_iter()
                .chain([&who.study_uid, &who.series_uid])
                .map(|cell| text(cell))
                .collect::<Vec<_>>()
                .join(","),
        )
    });
    file("Code,Patient name,Patient ID,Study date,Study,Series,Study UID,Series UID".into(), lines)
}
