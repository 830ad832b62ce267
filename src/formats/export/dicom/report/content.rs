//! The content items of a structured report (PS3.3 C.17.3, C.18).

use dicom_core::VR::{CS, FD, FL, PN, UI, UT};
use dicom_core::{PrimitiveValue, Tag};
use dicom_dictionary_std::tags;
use tomolens_core::volume::ImageReference;

use crate::export::dicom::attributes::{Attributes, DataSet, code};
use crate::export::dicom::sources::frame_reference;

/// Its value, its scheme and its meaning.
pub type Code<'a> = [&'a str; 3];

pub const CONTAINS: &str = "CONTAINS";
pub const CONTEXT: &str = "HAS OBS CONTEXT";
pub const MODIFIER: &str = "HAS CONCEPT MOD";
pub const INFERRED: &str = "INFERRED FROM";

fn with_code(data: DataSet, tag: Tag, [value, scheme, meaning]: Code) -> DataSet {
    data.with_item(tag, code(value, scheme, meaning))
}

fn item(relationship: &str, kind: &str, name: Option<Code>) -> DataSet {
    DataSet::new_empty()
        .with_text(tags::RELATIONSHIP_TYPE, CS, relationship)
        .with_text(tags::VALUE_TYPE, CS, kind)
        .with_some(name, |data, name| with_code(data, tags::CONCEPT_NAME_CODE_SEQUENCE, name))
}

pub fn with_children(data: DataSet, children: Vec<DataSet>) -> DataSet {
    data.with_if(!children.is_empty(), |data| data.with_items(tags::CONTENT_SEQUENCE, children))
}

/// Makes a data set a container, which follows the template of this number if it has one.
pub fn as_container(data: DataSet, name: Code, template: Option<&str>, children: Vec<DataSet>) -> DataSet {
    let data = with_code(data, tags::CONCEPT_NAME_CODE_SEQUENCE, name)
        .with_text(tags::VALUE_TYPE, CS, "CONTAINER")
        .with_text(tags::CONTINUITY_OF_CONTENT, CS, "SEPARATE")
        .with_some(template, |data, number| {
            let template = DataSet::new_empty().with_text(tags::MAPPING_RESOURCE, CS, "DCMR");
            data.with_item(tags::CONTENT_TEMPLATE_SEQUENCE, template.with_text(tags::TEMPLATE_IDENTIFIER, CS, number))
        });
    with_children(data, children)
}

pub fn container(name: Code, template: Option<&str>, children: Vec<DataSet>) -> DataSet {
    as_container(item(CONTAINS, "CONTAINER", None), name, template, children)
}

/// It keeps its line breaks and backslashes. Of the control characters, its type allows only those (PS3.5 6.2).
pub fn text(relationship: &str, name: Code, text: &str) -> DataSet {
    let clean = |line: &str| line.replace(char::is_control, " ");
    item(relationship, "TEXT", Some(name)).with_value(
        tags::TEXT_VALUE,
        UT,
        Vec::from_iter(text.lines().map(clean)).join("\r\n"),
    )
}

pub fn coded(relationship: &str, name: Code, value: Code) -> DataSet {
    with_code(item(relationship, "CODE", Some(name)), tags::CONCEPT_CODE_SEQUENCE, value)
}

pub fn uid(relationship: &str, name: Code, uid: &str) -> DataSet {
    item(relationship, "UIDREF", Some(name)).with_text(tags::UID, UI, uid)
}

/// The whole of what was typed is the family name, as nothing tells its parts.
pub fn person(name: Code, person: &str) -> DataSet {
    let whole: String = person.replace(['\\', '^', '='], " ").chars().take(63).collect();
    item(CONTEXT, "PNAME", Some(name)).with_text(tags::PERSON_NAME, PN, &format!("{whole}^"))
}

pub fn number(name: Code, value: f64, unit: DataSet) -> DataSet {
    let measured = DataSet::new_empty()
        .with_decimals(tags::NUMERIC_VALUE, &[value])
        .with_value(tags::FLOATING_POINT_VALUE, FD, value)
        .with_item(tags::MEASUREMENT_UNITS_CODE_SEQUENCE, unit);
    item(CONTAINS, "NUM", Some(name)).with_item(tags::MEASURED_VALUE_SEQUENCE, measured)
}

pub fn image(relationship: &str, name: Option<Code>, image: &ImageReference) -> DataSet {
    item(relationship, "IMAGE", name).with_item(tags::REFERENCED_SOP_SEQUENCE, frame_reference(image))
}

/// `kind` is SCOORD or SCOORD3D.
pub fn graphic(
    relationship: &str,
    (kind, name): (&str, Code),
    form: &str,
    numbers: impl Iterator<Item = f64>,
) -> DataSet {
    item(relationship, kind, Some(name)).with_text(tags::GRAPHIC_TYPE, CS, form).with_value(
        tags::GRAPHIC_DATA,
        FL,
        PrimitiveValue::F32(numbers.map(|number| number as f32).collect()),
    )
}
