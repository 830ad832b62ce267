//! A picture of a view as a Secondary Capture Image (PS3.3 A.8.1).

use dicom_core::VR::{CS, OB};
use dicom_dictionary_std::{tags, uids};
use tomolens_core::volume::Info;

use super::attributes::Attributes;
use super::file::Syntax;
use super::{DicomError, Stamp, file, filed, with_pixels};
use crate::export::Chunks;
use crate::export::png::without_alpha;

/// `rgba` holds the rows from the top, with no padding. Alpha is dropped. `shown` is the series in the picture.
pub fn secondary_capture<'a>(
    [width, height]: [u32; 2],
    rgba: &'a [u8],
    description: &str,
    shown: &Info,
    stamp: &Stamp,
) -> Result<Chunks<'a>, DicomError> {
    let (pixels, rest) = rgba.as_chunks::<4>();
    if pixels.is_empty() || pixels.len() as u64 != u64::from(width) * u64::from(height) || !rest.is_empty() {
        return Err(DicomError::WrongSize);
    }
    let data = filed(uids::SECONDARY_CAPTURE_IMAGE_STORAGE, "OT", description, shown, stamp);
    let data = with_pixels(data, [width as usize, height as usize], 3, 8)?
        .with_text(tags::IMAGE_TYPE, CS, "DERIVED\\SECONDARY")
        // Made on a workstation (C.8.6.1).
        .with_text(tags::CONVERSION_TYPE, CS, "WSD")
        .with_text(tags::LATERALITY, CS, "")
        .with_text(tags::PATIENT_ORIENTATION, CS, "")
        .with_text(tags::PHOTOMETRIC_INTERPRETATION, CS, "RGB")
        .with_words(tags::PLANAR_CONFIGURATION, &[0]);
    let pixel_data = file::pixel_data(OB, without_alpha(pixels), 3 * pixels.len() as u64)?;
    Ok(Box::new(std::iter::once(file::head(data, Syntax::Explicit)).chain(pixel_data)))
}
