//! An instance that comes as metadata and frames (PS3.18 10.4), put together as the file that it was.

use dicom_core::value::PixelFragmentSequence;
use dicom_core::{DataElement, PrimitiveValue, VR};
use dicom_dictionary_std::{tags, uids};
use dicom_object::{FileMetaTableBuilder, InMemDicomObject};
use dicom_transfer_syntax_registry::entries::EXPLICIT_VR_LITTLE_ENDIAN;
use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::answers::text;
use super::{is_uid, parameter_of};
use crate::export::dicom::file::IMPLEMENTATION_UID;

/// The groups on which geometry and values rest. An attribute of another may be left out if it is malformed.
const VITAL_GROUPS: [&str; 3] = ["0020", "0028", "0054"];

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum InstanceError {
    #[error("the attribute {0} of its metadata is malformed")]
    Attribute(String),
    #[error("its frames come in an encoding that the archive does not name")]
    UnknownEncoding,
    #[error("its frames of single bits do not end on a byte")]
    UnalignedBits,
    #[error("its metadata cannot be made into a file ({0})")]
    Unwritable(String),
}

/// One instance's.
pub struct Metadata {
    pub uid: String,
    /// 0 if it is no image.
    pub frame_count: usize,
    pub json: String,
}

impl Metadata {
    /// Of a series' metadata. Each is parsed when its turn comes, as all together would hold the page.
    pub fn all(json: &[u8]) -> Result<impl ExactSizeIterator<Item = Option<Self>> + use<>, serde_json::Error> {
        let one = |json: Box<RawValue>| {
            let object: Value = serde_json::from_str(json.get()).ok()?;
            let is_image = !text(&object, "00280010").is_empty();
            let frame_count = if is_image { text(&object, "00280008").parse().unwrap_or(1) } else { 0 };
            Some(Self { uid: text(&object, "00080018"), frame_count, json: json.get().into() })
                .filter(|it| is_uid(&it.uid))
        };
        Ok(serde_json::from_slice::<Vec<Box<RawValue>>>(json)?.into_iter().map(one))
    }
}

/// The SOP Instance UID in the first bytes of a file. The copy in its meta group is often wrong after anonymising.
pub fn instance_uid_of(head: &[u8]) -> Option<String> {
    let value_of = |tag: &[u8; 4]| {
        let (header, rest) = head[memchr::memmem::find(head, tag)? + 4..].split_first_chunk::<4>()?;
        let length = if header.starts_with(b"UI") { header[2] } else { header[0] };
        let uid = str::from_utf8(rest.get(..length.into())?).ok()?.trim_end_matches(['\0', ' ']);
        is_uid(uid).then(|| uid.into())
    };
    [b"\x08\0\x18\0", b"\x02\0\x03\0"].into_iter().find_map(value_of)
}

/// `media_type` is that of the frames.
pub fn assemble(json: &str, media_type: &str, mut frames: Vec<Vec<u8>>) -> Result<Vec<u8>, InstanceError> {
    let unwritable = |cause: &dyn std::fmt::Display| InstanceError::Unwritable(cause.to_string());
    let mut metadata: Value = serde_json::from_str(json).map_err(|cause| unwritable(&cause))?;
    let number = |tag, usual| text(&metadata, tag).parse().unwrap_or(usual);
    let factors = [number("00280010", 0), number("00280011", 0), number("00280002", 1), number("00280100", 16)];
    let bit_count = factors.into_iter().fold(1, u64::saturating_mul);
    let is_whole = frames.iter().all(|frame| (frame.len() as u64).div_ceil(2) == bit_count.div_ceil(16));
    let syntax = syntax_of(media_type, &metadata, is_whole).ok_or(InstanceError::UnknownEncoding)?;
    let pixel_tag = [("7FE00008", tags::FLOAT_PIXEL_DATA), ("7FE00009", tags::DOUBLE_FLOAT_PIXEL_DATA)]
        .into_iter()
        .find_map(|(name, tag)| metadata.get(name).map(|_| tag));

    keep_readable(&mut metadata)?;
    let mut data: InMemDicomObject = dicom_json::from_value(metadata).map_err(|cause| unwritable(&cause))?;
    // JSON is in UTF-8, whatever the file was in.
    data.put_str(tags::SPECIFIC_CHARACTER_SET, VR::CS, "ISO_IR 192");
    if syntax != uids::EXPLICIT_VR_LITTLE_ENDIAN {
        frames.iter_mut().for_each(|frame| frame.resize(frame.len().next_multiple_of(2), 0));
        data.put(DataElement::new(tags::PIXEL_DATA, VR::OB, PixelFragmentSequence::new_fragments(frames)));
    } else if bit_count % 8 != 0 && frames.len() > 1 {
        return Err(InstanceError::UnalignedBits);
    } else if !frames.is_empty() {
        frames.iter_mut().for_each(|frame| frame.truncate(bit_count.div_ceil(8) as usize));
        data.put(DataElement::new(
            pixel_tag.unwrap_or(tags::PIXEL_DATA),
            VR::OB,
            PrimitiveValue::from(frames.concat()),
        ));
    }
    let meta = FileMetaTableBuilder::new().transfer_syntax(syntax).implementation_class_uid(IMPLEMENTATION_UID);
    let file = data.with_meta(meta).map_err(|cause| unwritable(&cause))?;
    let mut bytes = [&[0; 128][..], b"DICM"].concat();
    file.write_meta(&mut bytes).map_err(|cause| unwritable(&cause))?;
    let written = file.into_inner().write_dataset_with_ts(&mut bytes, &EXPLICIT_VR_LITTLE_ENDIAN.erased());
    written.map(|()| bytes).map_err(|cause| unwritable(&cause))
}

/// By what the frames' own header says (PS3.18 8.7.3), or else by their size, or else by the metadata.
fn syntax_of(media_type: &str, metadata: &Value, is_whole: bool) -> Option<String> {
    const BY_TYPE: [(&str, &str); 8] = [
        ("jpeg", uids::JPEG_LOSSLESS_SV1),
        ("dicom-rle", uids::RLE_LOSSLESS),
        ("x-dicom-rle", uids::RLE_LOSSLESS),
        ("jls", uids::JPEGLS_LOSSLESS),
        ("x-jls", uids::JPEGLS_LOSSLESS),
        ("jp2", uids::JPEG2000_LOSSLESS),
        ("jphc", uids::HTJ2K_LOSSLESS),
        ("jxl", uids::JPEGXL_LOSSLESS),
    ];
    let is_compressed = |uid: &String| uid.starts_with("1.2.840.10008.1.2.4.") || uid == uids::RLE_LOSSLESS;
    let stored = ["00083002", "00020010"].into_iter().map(|tag| text(metadata, tag)).find(|uid| !uid.is_empty());
    let kind = media_type.split(';').next().unwrap_or_default().trim().strip_prefix("image/");
    let usual = BY_TYPE.iter().find(|(name, _)| Some(*name) == kind).map(|(_, uid)| uid.to_string());
    let stated = parameter_of(media_type, "transfer-syntax").filter(|&uid| uid != "*").map(String::from);
    let syntax = match (stated, usual) {
        (Some(stated), _) => stated,
        (None, Some(usual)) => stored.filter(is_compressed).unwrap_or(usual),
        (None, None) if is_whole => uids::EXPLICIT_VR_LITTLE_ENDIAN.into(),
        (None, None) => stored?,
    };
    // The last is big endian.
    let is_plain = !is_compressed(&syntax) && syntax != "1.2.840.10008.1.2.2";
    if is_plain { Some(uids::EXPLICIT_VR_LITTLE_ENDIAN.into()) } else { Some(syntax).filter(is_compressed) }
}

/// Leaves out the file's meta group, its pixels, and what `dicom-json` would refuse the whole for.
fn keep_readable(object: &mut Value) -> Result<(), InstanceError> {
    let Some(attributes) = object.as_object_mut() else { return Ok(()) };
    for (tag, mut attribute) in std::mem::take(attributes) {
        let (is_sequence, values) = (attribute["vr"] == "SQ", attribute.get_mut("Value").and_then(Value::as_array_mut));
        let is_empty = values.as_ref().is_none_or(|values| values.iter().all(Value::is_null));
        values.into_iter().flatten().filter(|_| is_sequence).try_for_each(keep_readable)?;
        let is_readable = dicom_json::from_value::<InMemDicomObject>(json!({ &tag: attribute })).is_ok();
        if !is_readable && !is_empty && VITAL_GROUPS.iter().any(|group| tag.starts_with(group)) {
            return Err(InstanceError::Attribute(tag));
        }
        if is_readable && ("0003".."7FE0").contains(&&*tag) && attribute.get("BulkDataURI").is_none() {
            attributes.insert(tag, attribute);
        }
    }
    Ok(())
}
