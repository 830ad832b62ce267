//! A data set as the rows of the tag table.

use dicom_core::VR;
use dicom_core::dictionary::UidDictionary;
use dicom_dictionary_std::{StandardSopClassDictionary, tags};

use super::charset::Charset;
use super::data_set::{DataSet, Element, Value, keyword};
use crate::import::TagRow;
use crate::import::text::{clean, counted};

/// More than anyone searches; an enhanced file can hold millions.
const MAX_ROWS: usize = 100_000;
const MAX_NUMBERS: usize = 16;

pub fn rows(data: &DataSet) -> Vec<TagRow> {
    let mut rows = Vec::new();
    append(data, Charset::default(), 0, &mut rows);
    if rows.len() >= MAX_ROWS {
        let value = "The rest is not listed.".into();
        rows.push(TagRow { name: "…".into(), value, is_impersonal: true, ..TagRow::default() });
    }
    rows
}

fn append(data: &DataSet, inherited: Charset, depth: usize, rows: &mut Vec<TagRow>) {
    let charset = inherited.within(data);
    for element in data.elements() {
        if rows.len() >= MAX_ROWS {
            return;
        }
        let unlisted = if element.tag.group() % 2 == 1 { "Private" } else { "Unknown" };
        let name = keyword(element.tag).unwrap_or(unlisted).to_owned();
        let (value, is_impersonal) = (value(element, charset), is_impersonal(element));
        rows.push(TagRow { depth, tag: element.tag.to_string(), name, value, is_impersonal });
        for (index, item) in element.items().iter().enumerate() {
            if rows.len() < MAX_ROWS {
                let name = format!("Item {}", index + 1);
                rows.push(TagRow { depth: depth + 1, name, ..TagRow::default() });
                append(item, charset, depth + 1, rows);
            }
        }
    }
}

/// Whatever is not known to be harmless is not: free text, dates, times, UIDs, private tags, and the groups on the
/// patient, the trial, a camera with its position, the request, the visit and the procedure.
fn is_impersonal(element: &Element) -> bool {
    let (tag, group) = (element.tag, element.tag.group());
    let is_technical = match element.vr {
        VR::US | VR::SS | VR::UL | VR::SL | VR::FL | VR::FD | VR::DS | VR::IS | VR::CS | VR::AT | VR::SQ => true,
        VR::UI => element.code().starts_with("1.2.840.10008."),
        _ => [
            tags::MANUFACTURER,
            tags::MANUFACTURER_MODEL_NAME,
            tags::CONVOLUTION_KERNEL,
            tags::RESCALE_TYPE,
            tags::PIXEL_DATA,
        ]
        .contains(&tag),
    };
    is_technical && group % 2 == 0 && ![0x10, 0x12, 0x16, 0x32, 0x38, 0x40].contains(&group)
}

fn value(element: &Element, charset: Charset) -> String {
    let bytes = match &element.value {
        Value::Items(items) => return counted(items.len(), "item", "items"),
        Value::Bulk(Some(length)) => return format!("{length} bytes"),
        Value::Bulk(None) => return "Encapsulated".into(),
        Value::Bytes(bytes) => bytes,
    };
    let is_text = || bytes.strip_suffix(&[0]).unwrap_or(bytes).iter().all(|byte| (b' '..=b'~').contains(byte));
    match element.vr {
        VR::UN if is_text() => element.code(),
        VR::UN | VR::OB | VR::OW | VR::OL | VR::OV | VR::OF | VR::OD => counted(bytes.len(), "byte", "bytes"),
        VR::AT => {
            let words: Vec<_> = element.words().take(2 * MAX_NUMBERS).collect();
            words.as_chunks().0.iter().map(|[group, element]| format!("({group:04X},{element:04X})")).collect()
        }
        VR::US | VR::SS | VR::UL | VR::SL | VR::UV | VR::SV | VR::FL | VR::FD => {
            let mut numbers = element.numbers(element.vr).map(|number| number.unwrap_or(f64::NAN));
            let write =
                |number: f64| if element.vr == VR::FL { (number as f32).to_string() } else { number.to_string() };
            let mut shown: Vec<_> = numbers.by_ref().take(MAX_NUMBERS).map(write).collect();
            shown.extend(numbers.next().map(|_| "…".to_owned()));
            clean(&shown.join("\\"))
        }
        VR::UI => match (element.code(), StandardSopClassDictionary.by_uid(&element.code())) {
            (uid, Some(class)) => format!("{uid} ({})", class.name),
            (uid, None) => uid,
        },
        _ => charset.text(element),
    }
}
