//! A series as DICOM images, one file for each slice of each phase.
//!
//! Each file is made anew from the voxels, and takes from its original only the attributes that are listed in
//! `technique`. So no private attribute, overlay or unforeseen text can pass, which is what de-identifies it.

mod class;
mod filing;
mod original;
mod pet;
mod pixels;
mod place;
mod technique;
mod times;
mod units;

use std::iter::once;

use dicom_core::VR::{CS, IS, LO, UI};
use dicom_dictionary_std::tags;
use tomolens_core::volume::Slice;

use self::class::Class;
pub(crate) use self::filing::frame_uid;
pub use self::filing::referenced;
pub use self::original::{Original, OriginalFile};
use self::pixels::Stored;
use super::attributes::{Attributes, DataSet};
use super::file::Syntax;
use super::{DicomError, file, of_study, with_lossiness};
use crate::export::series::Series;
use crate::import::Slot;

pub struct Images {
    /// With the UIDs that the files get.
    series: Series,
    class: Class,
}

/// What one file is made from.
#[derive(Clone, Copy)]
struct Image<'a> {
    series: &'a Series,
    class: Class,
    slot: Slot,
    original: Original<'a>,
}

impl Images {
    pub fn new(mut series: Series) -> Self {
        series.info.identity = filing::saved_identity(&series);
        Self { class: Class::of(&series), series }
    }

    pub fn file(
        &self,
        slot: Slot,
        slice: &Slice,
        original: Original,
    ) -> Result<impl Iterator<Item = Vec<u8>> + use<>, DicomError> {
        let image = Image { series: &self.series, class: self.class, slot, original };
        let stored = Stored::of(slice, image);
        let steps = [technique::add, times::add, pet::add, place::add];
        let data = steps.into_iter().fold(filed(image)?, |data, add| add(data, image));
        let data = class::complete(stored.describe(data, image)?, image, &stored);
        let byte_count = stored.bytes.len() as u64;
        Ok(once(file::head(data, Syntax::Explicit)).chain(file::pixel_data(
            stored.vr(),
            once(stored.bytes),
            byte_count,
        )?))
    }
}

impl Image<'_> {
    /// Among all of the series, from 1.
    fn number(self) -> usize {
        self.slot.phase * self.series.grid.size()[2] + self.slot.slice + 1
    }

    fn is_anonymous(self) -> bool {
        self.series.info.identity.is_anonymous
    }
}

fn filed(image @ Image { series: Series { info, .. }, class, slot, .. }: Image) -> Result<DataSet, DicomError> {
    let identity = &info.identity;
    let own = identity.images_of(slot.phase).get(slot.slice).ok_or(DicomError::WrongSize)?;
    let number = identity.series_number.and_then(|number| i32::try_from(number).ok()).unwrap_or(1);
    Ok(with_lossiness(of_study(info), info)
        .with_text(tags::SOP_CLASS_UID, UI, &own.class_uid)
        .with_text(tags::SOP_INSTANCE_UID, UI, &own.instance_uid)
        .with_text(tags::STUDY_INSTANCE_UID, UI, &identity.study_uid)
        .with_text(tags::SERIES_INSTANCE_UID, UI, &identity.series_uid)
        .with_text(tags::MODALITY, CS, class.modality(info))
        .with_text(tags::SERIES_NUMBER, IS, &number.to_string())
        .with_if(!identity.is_anonymous, |data| data.with_any_text(tags::SERIES_DESCRIPTION, LO, &info.description))
        .with_text(tags::MANUFACTURER, LO, "")
        .with_any_text(tags::INSTITUTION_NAME, LO, &identity.filing.institution)
        .with_number(tags::INSTANCE_NUMBER, image.number()))
}
