//! A DICOM file in little endian (PS3.10 7), in pieces that follow one another: the [`head`], any [`long_sequence`],
//! and the [`pixel_data`]. `dicom-object` writes only what is whole in memory, which the last two must not be.

use std::error::Error;
use std::iter::once;

use dicom_core::{DataElementHeader, Length, Tag, VR};
use dicom_dictionary_std::{tags, uids};
use dicom_encoding::encode::Encode;
use dicom_encoding::encode::explicit_le::ExplicitVRLittleEndianEncoder as Encoder;
use dicom_encoding::encode::implicit_le::ImplicitVRLittleEndianEncoder as ImplicitEncoder;
use dicom_encoding::text::SpecificCharacterSet;
use dicom_object::FileMetaTableBuilder;
use dicom_transfer_syntax_registry::entries::{EXPLICIT_VR_LITTLE_ENDIAN, IMPLICIT_VR_LITTLE_ENDIAN};

use super::DicomError;
use super::attributes::DataSet;

/// A UUID that stands for this program.
pub const IMPLEMENTATION_UID: &str = "2.25.125865244745646114679364137615024189921";

#[derive(Clone, Copy, PartialEq)]
pub enum Syntax {
    Explicit,
    /// Only here can a list of decimals be longer than 64 kB (PS3.5 7.1.2).
    Implicit,
}

/// The preamble, the meta information and `data`: all of a file that has no pixels.
pub fn head(data: DataSet, syntax: Syntax) -> Vec<u8> {
    let uid =
        if syntax == Syntax::Explicit { uids::EXPLICIT_VR_LITTLE_ENDIAN } else { uids::IMPLICIT_VR_LITTLE_ENDIAN };
    let meta = FileMetaTableBuilder::new().transfer_syntax(uid).implementation_class_uid(IMPLEMENTATION_UID);
    encoded(|bytes| Ok(data.with_meta(meta)?.write_all(bytes)?))
}

/// A sequence whose items are made one at a time, as each takes many times more memory than its bytes. `tag` must be
/// greater than all that came before it.
pub fn long_sequence(tag: Tag, items: impl Iterator<Item = DataSet>, syntax: Syntax) -> Vec<u8> {
    let (encoder, header) = (Encoder::default(), DataElementHeader::new(tag, VR::SQ, Length::UNDEFINED));
    encoded(|bytes| {
        let syntax = match syntax {
            Syntax::Explicit => {
                encoder.encode_element_header(&mut *bytes, header).map(|_| EXPLICIT_VR_LITTLE_ENDIAN.erased())
            }
            Syntax::Implicit => (ImplicitEncoder::default().encode_element_header(&mut *bytes, header))
                .map(|_| IMPLICIT_VR_LITTLE_ENDIAN.erased()),
        }?;
        for item in items {
            encoder.encode_item_header(&mut *bytes, Length::UNDEFINED.0)?;
            item.write_dataset_with_ts_cs(&mut *bytes, &syntax, SpecificCharacterSet::ISO_IR_192)?;
            encoder.encode_item_delimiter(&mut *bytes)?;
        }
        Ok(encoder.encode_sequence_delimiter(bytes)?)
    })
}

/// `chunks` must give `byte_count` bytes. `vr` is OB, OW, or OF for floats.
pub fn pixel_data(
    vr: VR,
    chunks: impl Iterator<Item = Vec<u8>>,
    byte_count: u64,
) -> Result<impl Iterator<Item = Vec<u8>>, DicomError> {
    let length = u32::try_from(byte_count.next_multiple_of(2)).map_err(|_| DicomError::TooLarge)?;
    let tag = if vr == VR::OF { tags::FLOAT_PIXEL_DATA } else { tags::PIXEL_DATA };
    let header = DataElementHeader::new(tag, vr, Length(length));
    let header = encoded(|bytes| Ok(Encoder::default().encode_element_header(bytes, header).map(drop)?));
    Ok(once(header).chain(chunks).chain([vec![0; byte_count as usize % 2]]))
}

fn encoded(write: impl FnOnce(&mut Vec<u8>) -> Result<(), Box<dyn Error>>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("`Attributes` makes every value fit its type, and memory takes every write");
    bytes
}
