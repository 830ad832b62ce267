//! A DICOM file in explicit little endian (PS3.10 7), in pieces that follow one another: the [`head`], any
//! [`long_sequence`], and the [`pixel_data`]. `dicom-object` writes only what is whole in memory, which the last two
//! must not be.

use std::error::Error;
use std::iter::once;

use dicom_core::{DataElementHeader, Length, Tag, VR};
use dicom_dictionary_std::{tags, uids};
use dicom_encoding::encode::Encode;
use dicom_encoding::encode::explicit_le::ExplicitVRLittleEndianEncoder as Encoder;
use dicom_encoding::text::SpecificCharacterSet;
use dicom_object::FileMetaTableBuilder;
use dicom_transfer_syntax_registry::entries::EXPLICIT_VR_LITTLE_ENDIAN;

use super::DicomError;
use super::attributes::DataSet;

/// A UUID that stands for this program.
const IMPLEMENTATION_UID: &str = "2.25.125865244745646114679364137615024189921";

/// The preamble, the meta information and `data`: all of a file that has no pixels.
pub fn head(data: DataSet) -> Vec<u8> {
    let meta = FileMetaTableBuilder::new()
        .transfer_syntax(uids::EXPLICIT_VR_LITTLE_ENDIAN)
        .implementation_class_uid(IMPLEMENTATION_UID);
    encoded(|bytes| Ok(data.with_meta(meta)?.write_all(bytes)?))
}

/// A sequence whose items are made one at a time, as each takes many times more memory than its bytes. `tag` must be
/// greater than all that came before it.
pub fn long_sequence(tag: Tag, items: impl Iterator<Item = DataSet>) -> Vec<u8> {
    let (encoder, syntax) = (Encoder::default(), EXPLICIT_VR_LITTLE_ENDIAN.erased());
    encoded(|bytes| {
        encoder.encode_element_header(&mut *bytes, DataElementHeader::new(tag, VR::SQ, Length::UNDEFINED))?;
        for item in items {
            encoder.encode_item_header(&mut *bytes, Length::UNDEFINED.0)?;
            item.write_dataset_with_ts_cs(&mut *bytes, &syntax, SpecificCharacterSet::ISO_IR_192)?;
            encoder.encode_item_delimiter(&mut *bytes)?;
        }
        Ok(encoder.encode_sequence_delimiter(bytes)?)
    })
}

/// `chunks` must give `byte_count` bytes.
pub fn pixel_data(
    chunks: impl Iterator<Item = Vec<u8>>,
    byte_count: u64,
) -> Result<impl Iterator<Item = Vec<u8>>, DicomError> {
    let length = u32::try_from(byte_count.next_multiple_of(2)).map_err(|_| DicomError::TooLarge)?;
    let header = DataElementHeader::new(tags::PIXEL_DATA, VR::OB, Length(length));
    let header = encoded(|bytes| Ok(Encoder::default().encode_element_header(bytes, header).map(drop)?));
    Ok(once(header).chain(chunks).chain([vec![0; byte_count as usize % 2]]))
}

fn encoded(write: impl FnOnce(&mut Vec<u8>) -> Result<(), Box<dyn Error>>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("`Attributes` makes every value fit its type, and memory takes every write");
    bytes
}
