//! How a file's pixels are coded: the Image Pixel module (PS3.3 C.7.6.3) and the transfer syntax (PS3.5 A).

use dicom_core::{Tag, VR};
use dicom_dictionary_std::{tags, uids};

use super::data_set::{DataSet, name};
use super::lut;
use super::parse::{Header, PixelData};
use crate::import::error::{Error, Result};
use crate::import::layout::{Codec, Color, PixelFormat, Sample, Storage};

pub fn read(header: &Header, pixels: PixelData) -> Result<PixelFormat> {
    let data = &header.data;
    let storage = match pixels.length {
        Some(_) => Storage::Plain,
        None => Storage::Fragments(codec(&data.code(tags::TRANSFER_SYNTAX_UID))?),
    };
    let size = [required(data, tags::COLUMNS)?, required(data, tags::ROWS)?];
    let sample = sample(data, pixels.tag, storage)?;
    let mut format = PixelFormat::new(size, sample, color(data, sample, storage)?)?;
    format.storage = storage;
    format.planar = storage == Storage::Plain && data.hint(tags::PLANAR_CONFIGURATION) == Some(1.0);
    if header.big_endian {
        // Samples narrower than a word are swapped with the words that they are packed in (PS3.5 8.1.1).
        format.swap_width = sample.byte_count().max(if pixels.vr == VR::OW { 2 } else { 1 });
    }
    if pixels.tag == tags::PIXEL_DATA {
        let bits = |tag| data.hint(tag).map(|bits| bits as u32);
        let stored = bits(tags::BITS_STORED).filter(|bits| (1..=sample.bits()).contains(bits)).unwrap_or(sample.bits());
        let high = bits(tags::HIGH_BIT).filter(|high| (stored - 1..sample.bits()).contains(high)).unwrap_or(stored - 1);
        format.used_bits = high + 1 - stored..high + 1;
    }
    Ok(format)
}

fn required(data: &DataSet, tag: Tag) -> Result<u64> {
    data.number(tag)?.map(|number| number as u64).ok_or_else(|| Error::Missing(name(tag)))
}

fn codec(transfer_syntax: &str) -> Result<Codec> {
    let number = transfer_syntax.strip_prefix("1.2.840.10008.1.2.4.").and_then(|rest| rest.split('.').next());
    match (transfer_syntax, number.and_then(|number| number.parse::<u32>().ok())) {
        (uids::RLE_LOSSLESS, _) => Ok(Codec::Rle),
        (uids::ENCAPSULATED_UNCOMPRESSED_EXPLICIT_VR_LITTLE_ENDIAN, _) => Ok(Codec::Uncompressed),
        ("1.2.840.10008.1.2.8.1", _) => Ok(Codec::Deflate),
        (_, Some(100..=108)) => Err(Error::unsupported("MPEG or HEVC video")),
        (_, Some(110..=112)) => Ok(Codec::JpegXl),
        (_, Some(_)) => Ok(Codec::Jpeg),
        // A header that is absent or claims no compression says nothing about the fragments.
        ("" | uids::IMPLICIT_VR_LITTLE_ENDIAN | uids::EXPLICIT_VR_LITTLE_ENDIAN, _) => Ok(Codec::Jpeg),
        _ => Err(Error::unsupported(format!("the transfer syntax {transfer_syntax}"))),
    }
}

fn sample(data: &DataSet, pixel_tag: Tag, storage: Storage) -> Result<Sample> {
    match pixel_tag {
        tags::FLOAT_PIXEL_DATA => return Ok(Sample::F32),
        tags::DOUBLE_FLOAT_PIXEL_DATA => return Ok(Sample::F64),
        _ => {}
    }
    Ok(match (required(data, tags::BITS_ALLOCATED)?, data.hint(tags::PIXEL_REPRESENTATION) == Some(1.0)) {
        (1, _) => Sample::Bit,
        (8, false) => Sample::U8,
        (8, true) => Sample::I8,
        // A codec gives words, whatever was allocated before.
        (12, false) if storage == Storage::Plain => Sample::U12,
        (12, true) if storage == Storage::Plain => Sample::I12,
        (12 | 16, false) => Sample::U16,
        (12 | 16, true) => Sample::I16,
        (32, false) => Sample::U32,
        (32, true) => Sample::I32,
        (bits, _) => return Err(Error::unsupported(format!("images whose {} is {bits}", name(tags::BITS_ALLOCATED)))),
    })
}

fn color(data: &DataSet, sample: Sample, storage: Storage) -> Result<Color> {
    let photometric = data.code(tags::PHOTOMETRIC_INTERPRETATION);
    let samples = data.hint(tags::SAMPLES_PER_PIXEL).map_or(1, |count| count as u64);
    Ok(match (samples, photometric.as_str()) {
        (0 | 1, "PALETTE COLOR") => lut::palette(data, sample.is_signed_integer())?,
        (0 | 1, _) => Color::Grey,
        _ if sample == Sample::Bit => return Err(Error::unsupported("colour images of one bit")),
        _ if sample.bits() == 12 => return Err(Error::unsupported("colour images of packed 12-bit samples")),
        // JPEG 2000 undoes its own colour transformations (PS3.5 8.2.4).
        (3, "RGB" | "YBR_RCT" | "YBR_ICT" | "") => Color::Rgb,
        // So does JPEG XL.
        (3, "XYB") if storage == Storage::Fragments(Codec::JpegXl) => Color::Rgb,
        (3, "YBR_FULL_422") if storage == Storage::Plain => Color::Ybr422,
        (3, "YBR_FULL" | "YBR_FULL_422") => Color::Ybr,
        _ => return Err(Error::unsupported(format!("{photometric} images with {samples} samples in a pixel"))),
    })
}
