//! JPEG XL (ISO/IEC 18181), by `dicom-pixeldata`.
//!
//! That crate takes memory for whatever size a stream declares, and stretches its samples over the allocated bits. So
//! the stream's headers are read here first, with the library that it decodes with.

use std::error::Error as StdError;

use dicom_core::value::PixelFragmentSequence;
use dicom_core::{DataElement, PrimitiveValue, VR};
use dicom_dictionary_std::{tags, uids};
use dicom_object::{FileMetaTableBuilder, InMemDicomObject};
use dicom_pixeldata::PixelDecoder;
use jxl_oxide::frame::Encoding;
use jxl_oxide::image::BitDepth;
use jxl_oxide::{AllocTracker, JxlImage};

use super::{Raster, check_shape, corrupt};
use crate::import::error::{Error, Result, within};
use crate::import::layout::{Color, PixelFormat};
use crate::import::limits;

const NAME: &str = "JPEG XL";
/// `dicom-pixeldata` refuses a large frame that is compressed further than this, as a mostly empty one is.
const BEST_RATIO: usize = 64;

pub fn decode(stream: Vec<u8>, format: &PixelFormat) -> Result<Raster> {
    let coding = Coding::read(&stream, format)?;
    let bits_allocated = if coding.precision <= 8 { 8 } else { 16 };
    let mut samples = stretched_samples(stream, format, bits_allocated).map_err(|error| damage(&*error))?;
    if samples.len() != format.sample_count() {
        return Err(corrupt(NAME, "it gives another number of samples than it declares"));
    }
    // Stretching keeps distinct values apart, so rounding finds each again.
    let [largest, stretched] = [coding.precision, bits_allocated.into()].map(|bits| (1_u32 << bits) - 1);
    if largest != stretched {
        samples
            .iter_mut()
            .for_each(|sample| *sample = ((u32::from(*sample) * largest + stretched / 2) / stretched) as u16);
    }
    // Loss may carry a value past the stored bits, where it must not wrap round to black.
    let value_bits = match coding.is_lossy && !format.sample.is_signed_integer() {
        true => coding.precision,
        false => coding.precision.min(format.used_bits.len() as u32),
    };
    Ok(Raster { samples, value_bits, is_ybr: format.color == Color::Ybr && !coding.transforms_colors })
}

/// What a stream's headers say.
struct Coding {
    precision: u32,
    is_lossy: bool,
    /// The decoder then gives RGB.
    transforms_colors: bool,
}

impl Coding {
    /// Fails unless the stream is whole, agrees with `format`, and keeps to the limits.
    fn read(stream: &[u8], format: &PixelFormat) -> Result<Self> {
        // Reading keeps a copy of each section, for which it takes as much room as the section claims to need.
        let room = AllocTracker::with_limit(2 * stream.len() + (16 << 20));
        let image = JxlImage::builder().alloc_tracker(room).read(stream).map_err(|error| damage(&*error))?;
        let metadata = &image.image_header().metadata;
        let BitDepth::IntegerSample { bits_per_sample: precision } = metadata.bit_depth else {
            return Err(Error::unsupported("compressed floating-point images"));
        };
        let channels = if metadata.grayscale() { 1 } else { 3 } + metadata.ec_info.len();
        check_shape([image.width() as usize, image.height() as usize], channels, precision, format)?;
        if !image.is_loading_done() {
            return Err(Error::Cut);
        }
        // An image is composed of layers, which JPEG XL calls frames, and each has a size of its own.
        let layers = || (0..image.num_loaded_frames()).filter_map(|index| Some(image.frame(index)?.header()));
        let pixel_count = layers().map(|it| u64::from(it.width) * u64::from(it.height)).fold(0, u64::saturating_add);
        within(limits::SAMPLES_PER_IMAGE, "values in one image", [pixel_count, channels as u64])?;
        Ok(Self {
            precision,
            is_lossy: metadata.xyb_encoded || layers().any(|layer| layer.encoding == Encoding::VarDct),
            transforms_colors: metadata.xyb_encoded || layers().any(|layer| layer.do_ycbcr),
        })
    }
}

/// Decodes the stream as the one frame of an object that holds nothing else, so that no fault elsewhere in the file's
/// own header can stop it.
fn stretched_samples(mut stream: Vec<u8>, format: &PixelFormat, bits: u16) -> Result<Vec<u16>, Box<dyn StdError>> {
    // The size is known to be within the limits, and what follows an image's end is ignored.
    stream.resize(stream.len().max((format.sample_count() * usize::from(bits / 8)).div_ceil(BEST_RATIO)), 0);
    let channels = format.color.samples_per_pixel() as u16;
    let numbers = [
        (tags::COLUMNS, format.size[0].try_into()?),
        (tags::ROWS, format.size[1].try_into()?),
        (tags::SAMPLES_PER_PIXEL, channels),
        (tags::BITS_ALLOCATED, bits),
        (tags::BITS_STORED, bits),
        (tags::HIGH_BIT, bits - 1),
        (tags::PIXEL_REPRESENTATION, 0),
    ];
    let numbers = numbers.map(|(tag, number)| DataElement::new(tag, VR::US, PrimitiveValue::from(number)));
    let mut object = InMemDicomObject::from_element_iter(numbers);
    object.put_str(tags::PHOTOMETRIC_INTERPRETATION, VR::CS, if channels == 1 { "MONOCHROME2" } else { "RGB" });
    object.put(DataElement::new(tags::PIXEL_DATA, VR::OB, PixelFragmentSequence::new_fragments(vec![stream])));
    // The three transfer syntaxes of JPEG XL share one decoder.
    let object = object.with_meta(FileMetaTableBuilder::new().transfer_syntax(uids::JPEGXL))?;
    let decoded = object.decode_pixel_data_frame(0)?;
    Ok(match bits {
        8 => decoded.data().iter().copied().map(u16::from).collect(),
        _ => decoded.data().as_chunks().0.iter().map(|&word| u16::from_ne_bytes(word)).collect(),
    })
}

/// The outer errors say only that decoding failed. The innermost says why.
fn damage(mut error: &(dyn StdError + 'static)) -> Error {
    while let Some(cause) = error.source() {
        error = cause;
    }
    corrupt(NAME, error)
}
