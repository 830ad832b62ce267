//! The images on which segments were made, and references to them (PS3.3 10.3).

use std::collections::BTreeSet;

use dicom_core::VR::UI;
use dicom_dictionary_std::tags;
use tomolens_core::volume::{Grid, ImageReference, Info};

use super::attributes::{Attributes, DataSet};

pub struct Sources<'a> {
    pub info: &'a Info,
    pub grid: &'a Grid,
    /// By segment.
    phases: &'a [usize],
}

impl<'a> Sources<'a> {
    pub fn new(info: &'a Info, grid: &'a Grid, phases: &'a [usize]) -> Self {
        Self { info, grid, phases }
    }

    fn of_phase(&self, phase: usize) -> &'a [ImageReference] {
        Some(self.info.identity.images_of(phase)).filter(|all| all.len() == self.grid.size()[2]).unwrap_or_default()
    }

    pub fn image(&self, segment: usize, slice: usize) -> Option<&'a ImageReference> {
        self.of_phase(*self.phases.get(segment)?).get(slice)
    }

    /// Its UID, and a reference to each file of the phases that have segments.
    pub fn series(&self) -> Option<(&'a str, Vec<DataSet>)> {
        let phases = BTreeSet::from_iter(self.phases);
        let images = Vec::from_iter(phases.into_iter().flat_map(|&phase| self.of_phase(phase)));
        let uid = images.first().map(|image| &*image.series_uid).filter(|uid| !uid.is_empty())?;
        let files = BTreeSet::from_iter(images.iter().map(|image| (&image.class_uid, &image.instance_uid)));
        Some((uid, files.into_iter().map(|(class, instance)| reference(class, instance)).collect()))
    }
}

pub fn reference(class_uid: &str, instance_uid: &str) -> DataSet {
    let class = DataSet::new_empty().with_text(tags::REFERENCED_SOP_CLASS_UID, UI, class_uid);
    class.with_text(tags::REFERENCED_SOP_INSTANCE_UID, UI, instance_uid)
}

pub fn frame_reference(image: &ImageReference) -> DataSet {
    reference(&image.class_uid, &image.instance_uid)
        .with_some(image.frame, |data, frame| data.with_number(tags::REFERENCED_FRAME_NUMBER, frame as usize))
}
