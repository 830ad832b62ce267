//! Encodes attributes in explicit little endian (PS3.5 7), and wraps them as a file (PS3.10 7).

use dicom_core::{Tag, VR};
use dicom_dictionary_std::{tags, uids};

use super::DicomError;
use crate::export::Chunks;
use crate::export::file_name::one_line;

/// A UUID that stands for this program.
const IMPLEMENTATION_UID: &str = "2.25.125865244745646114679364137615024189921";

const ITEM: Tag = Tag(0xFFFE, 0xE000);

/// Attributes may be given in any order.
#[derive(Clone, Default)]
pub struct DataSet(Vec<(Tag, VR, Vec<u8>)>);

impl DataSet {
    pub fn bytes(mut self, tag: Tag, vr: VR, mut value: Vec<u8>) -> Self {
        let padding = if matches!(vr, VR::UI | VR::OB) { 0 } else { b' ' };
        value.resize(value.len().next_multiple_of(2), padding);
        self.0.insert(self.0.partition_point(|element| element.0 < tag), (tag, vr, value));
        self
    }

    /// Free text is made one value, of the length that its type allows (PS3.5 6.2).
    pub fn text(self, tag: Tag, vr: VR, text: &str) -> Self {
        let line = one_line(text, 1024);
        let line: String = match vr {
            VR::SH => line.replace('\\', "/").chars().take(16).collect(),
            VR::LO => line.replace('\\', "/").chars().take(64).collect(),
            _ => line,
        };
        self.bytes(tag, vr, line.into_bytes())
    }

    pub fn words(self, tag: Tag, words: &[u16]) -> Self {
        self.bytes(tag, VR::US, bytemuck::cast_slice(words).to_vec())
    }

    pub fn decimals(self, tag: Tag, numbers: &[f64]) -> Self {
        self.bytes(
            tag,
            VR::DS,
            numbers.iter().map(|&number| decimal(number)).collect::<Vec<_>>().join("\\").into_bytes(),
        )
    }

    pub fn items(self, tag: Tag, items: impl IntoIterator<Item = Self>) -> Self {
        let item = |item: Self| {
            let body = item.encoded();
            [tag_bytes(ITEM), (body.len() as u32).to_le_bytes().to_vec(), body].concat()
        };
        self.bytes(tag, VR::SQ, items.into_iter().flat_map(item).collect())
    }

    pub fn item(self, tag: Tag, item: Self) -> Self {
        self.items(tag, [item])
    }

    fn encoded(&self) -> Vec<u8> {
        let element =
            |(tag, vr, value): &(Tag, VR, Vec<u8>)| [&header(*tag, *vr, value.len() as u32), &value[..]].concat();
        self.0.iter().flat_map(element).collect()
    }

    /// `pixels` must give `byte_count` bytes.
    pub fn into_file<'a>(
        self,
        pixels: impl Iterator<Item = Vec<u8>> + 'a,
        byte_count: u64,
    ) -> Result<Chunks<'a>, DicomError> {
        let length = u32::try_from(byte_count.next_multiple_of(2)).map_err(|_| DicomError::TooLarge)?;
        let value = |tag| self.0.iter().find(|element| element.0 == tag).map_or_else(Vec::new, |found| found.2.clone());
        let meta = Self::default()
            .bytes(tags::FILE_META_INFORMATION_VERSION, VR::OB, vec![0, 1])
            .bytes(tags::MEDIA_STORAGE_SOP_CLASS_UID, VR::UI, value(tags::SOP_CLASS_UID))
            .bytes(tags::MEDIA_STORAGE_SOP_INSTANCE_UID, VR::UI, value(tags::SOP_INSTANCE_UID))
            .text(tags::TRANSFER_SYNTAX_UID, VR::UI, uids::EXPLICIT_VR_LITTLE_ENDIAN)
            .text(tags::IMPLEMENTATION_CLASS_UID, VR::UI, IMPLEMENTATION_UID);
        let meta_length = (meta.encoded().len() as u32).to_le_bytes().to_vec();
        let meta = meta.bytes(tags::FILE_META_INFORMATION_GROUP_LENGTH, VR::UL, meta_length);
        let head =
            [&[0; 128][..], b"DICM", &meta.encoded(), &self.encoded(), &header(tags::PIXEL_DATA, VR::OB, length)];
        Ok(Box::new(std::iter::once(head.concat()).chain(pixels).chain([vec![0; byte_count as usize % 2]])))
    }
}

/// As exact as the sixteen characters of a decimal string allow.
fn decimal(number: f64) -> String {
    let whole_digits = format!("{:.0}", number.abs()).len();
    let text = format!("{number:.*}", 14_usize.saturating_sub(whole_digits).max(1));
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

pub fn tag_bytes(Tag(group, element): Tag) -> Vec<u8> {
    [group, element].map(u16::to_le_bytes).concat()
}

fn header(tag: Tag, vr: VR, length: u32) -> Vec<u8> {
    let length = match vr {
        VR::OB | VR::SQ => [&[0, 0][..], &length.to_le_bytes()].concat(),
        _ => (length as u16).to_le_bytes().to_vec(),
    };
    [tag_bytes(tag), vr.to_bytes().to_vec(), length].concat()
}
