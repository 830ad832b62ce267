//! The objects that are read and not looked at, and those that say how to look at others.

mod presentation;
mod report;

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use glam::DVec2;
use tomolens_core::volume::Drawing;

use super::charset::Charset;
use super::data_set::{DataSet, Value};
use super::describe;
use super::parse::{End, Header};
use crate::dicom_terms::{EXACT_WORK, PRIVATE_CREATOR};
use crate::import::error::{Error, Result};
use crate::import::file::Buffered;
use crate::import::record::{Place, Record, RecordKind};

/// The classes of structured reports, and of presentation states, extend these UIDs.
const REPORTS: &str = "1.2.840.10008.5.1.4.1.1.88.";
const PRESENTATIONS: [&str; 4] = [
    uids::GRAYSCALE_SOFTCOPY_PRESENTATION_STATE_STORAGE,
    uids::COLOR_SOFTCOPY_PRESENTATION_STATE_STORAGE,
    uids::PSEUDO_COLOR_SOFTCOPY_PRESENTATION_STATE_STORAGE,
    uids::XAXRF_GRAYSCALE_SOFTCOPY_PRESENTATION_STATE_STORAGE,
];
/// Of one graphic.
const MOST_POINTS: usize = 10_000;

/// `None` for any other object.
pub fn read(Header { data, end, .. }: &Header, class: &str, file: &mut Buffered) -> Result<Option<Record>> {
    let is_report = class.starts_with(REPORTS) || data.code(tags::MODALITY) == "SR";
    let is_pdf = class == uids::ENCAPSULATED_PDF_STORAGE;
    match end {
        _ if !(is_report || is_pdf || PRESENTATIONS.contains(&class)) => return Ok(None),
        End::Pixels(_) => return Ok(None),
        // Half a report could say the opposite of the whole.
        End::Fault(error) => return Err(error.clone()),
        End::OfFile | End::Deflated(_) => {}
    }
    let text = Text(Charset::default().within(data));
    let titles = [text.of(data, tags::DOCUMENT_TITLE), text.meaning(data, tags::CONCEPT_NAME_CODE_SEQUENCE)];
    let labels =
        [tags::CONTENT_DESCRIPTION, tags::CONTENT_LABEL, tags::SERIES_DESCRIPTION].map(|tag| text.of(data, tag));
    let (lines, annotations, notices) = Default::default();
    let mut record = Record {
        kind: RecordKind::Report,
        title: titles.into_iter().chain(labels).find(|title| !title.is_empty()).unwrap_or_default(),
        identity: describe::info(data).identity,
        folder: String::new(),
        key: Record::key_of(file.source())?,
        lines,
        annotations,
        exact_work: exact_work(data, file)?,
        notices,
    };
    match (is_pdf, is_report) {
        (true, _) => record.kind = embedded_pdf(data, file)?,
        (_, true) => report::read(data, class, text, &mut record),
        _ => presentation::read(data, text, file, &mut record)?,
    }
    Ok(Some(record))
}

fn exact_work(data: &DataSet, file: &mut Buffered) -> Result<String> {
    const MOST_BYTES: u32 = 1 << 26;
    let Some(element) = data.private(EXACT_WORK.0, PRIVATE_CREATOR, EXACT_WORK.1) else { return Ok(String::new()) };
    let bytes = match element.value {
        Value::Bulk(length) => file.at(element.start, length.unwrap_or(0).min(MOST_BYTES) as usize)?,
        _ => element.bytes(),
    };
    Ok(String::from_utf8_lossy(bytes).into_owned())
}

fn embedded_pdf(data: &DataSet, file: &mut Buffered) -> Result<RecordKind> {
    let element = data
        .get(tags::ENCAPSULATED_DOCUMENT)
        .ok_or_else(|| Error::Missing(super::data_set::name(tags::ENCAPSULATED_DOCUMENT)))?;
    let stored =
        if let Value::Bulk(length) = element.value { length.unwrap_or(0).into() } else { element.bytes().len() as u64 };
    // The value may be padded to an even length.
    let length = data
        .hint(tags::ENCAPSULATED_DOCUMENT_LENGTH)
        .map(|it| it as u64)
        .filter(|&it| it + 1 == stored)
        .unwrap_or(stored);
    match file.at(element.start, stored.min(1024) as usize)?.windows(5).any(|bytes| bytes == b"%PDF-") {
        true => Ok(RecordKind::Pdf(element.start..element.start + length)),
        false => Err(Error::damaged("the document in it is no PDF")),
    }
}

/// Reads words in the file's character set.
#[derive(Clone, Copy)]
struct Text(Charset);

impl Text {
    fn of(self, data: &DataSet, tag: Tag) -> String {
        data.get(tag).map(|element| self.0.within(data).text(element)).unwrap_or_default()
    }

    /// Whole, and with its line breaks.
    fn long(self, data: &DataSet, tag: Tag) -> String {
        data.get(tag).map(|element| self.0.within(data).paragraphs(element)).unwrap_or_default()
    }

    fn meaning(self, data: &DataSet, sequence: Tag) -> String {
        data.item(sequence).map(|code| self.of(code, tags::CODE_MEANING)).unwrap_or_default()
    }
}

fn image_of(reference: &DataSet) -> Place {
    let frames = reference.list(tags::REFERENCED_FRAME_NUMBER).unwrap_or_default();
    let frames = frames.into_iter().map(|number| number as u32).collect();
    Place::Image { uid: reference.code(tags::REFERENCED_SOP_INSTANCE_UID), frames }
}

/// A graphic's points, each as `N` numbers.
fn points_of<const N: usize>(graphic: &DataSet) -> Vec<[f64; N]> {
    graphic.list(tags::GRAPHIC_DATA).unwrap_or_default().as_chunks().0.iter().take(MOST_POINTS).copied().collect()
}

/// The lines of a graphic (C.10.5.1.2, C.18.6.1.2). Each point that stands alone is a line of its own.
fn lines_of(kind: &str, points: Vec<DVec2>) -> Vec<Vec<DVec2>> {
    match (kind, &points[..]) {
        ("CIRCLE", &[center, edge]) => vec![Drawing::ellipse(center, [edge - center, (edge - center).perp()])],
        ("ELLIPSE", &[a, b, c, d]) => vec![Drawing::ellipse(a.midpoint(b), [(b - a) / 2.0, (d - c) / 2.0])],
        ("POINT" | "MULTIPOINT", _) => points.into_iter().map(|point| vec![point]).collect(),
        (_, []) => Vec::new(),
        _ => vec![points],
    }
}
