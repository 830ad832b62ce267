//! The UIDs of saved images. They follow from the series alone, so that a segmentation can name images that are saved
//! on another day.

use std::collections::BTreeSet;

use tomolens_core::uid;
use tomolens_core::volume::{Identity, ImageReference, Info};

use super::class::Class;
use crate::export::series::Series;

/// A de-identified series stands for its original, and has the hashes of its UIDs. A plain one is a new series, as an
/// archive would else replace the original with a copy that holds less.
pub fn saved_identity(series: &Series) -> Identity {
    let Series { info: Info { identity, .. }, grid, phase_count, checksum, .. } = series;
    let (size, corners) = (grid.size(), grid.lattice().corners().map(|corner| corner.as_vec3()));
    let seed =
        format!("{} {} {size:?} {corners:?} {phase_count} {checksum}", identity.is_anonymous, identity.series_uid);
    let made = |name: &str| uid::hashed(&format!("{name} of {seed}"));
    let known_or_made = |known: &str, name| if known.is_empty() { made(name) } else { known.to_owned() };
    let series_uid = known_or_made(if identity.is_anonymous { &identity.series_uid } else { "" }, "series");

    let own = identity.all_images().map(|(_, image)| image).filter(|image| image.series_uid == series_uid);
    let own = Vec::from_iter(own.map(|image| frame_uid(&image.instance_uid, image.frame)));
    // Some anonymisers give all files one UID.
    let keeps_uids = BTreeSet::from_iter(&own).len() == size[2] * phase_count;
    let mut kept = own.into_iter().filter(|_| keeps_uids);
    let image = |number: usize| ImageReference {
        series_uid: series_uid.clone(),
        class_uid: Class::of(series).uid().into(),
        instance_uid: kept.next().unwrap_or_else(|| made(&format!("image {number}"))),
        frame: None,
    };
    let images = Vec::from_iter((0..size[2] * phase_count).map(image));
    let (first, later) = images.split_at(size[2]);
    Identity {
        study_uid: known_or_made(&identity.study_uid, "study"),
        frame_of_reference_uid: known_or_made(&identity.frame_of_reference_uid, "frame"),
        series_uid,
        images: first.into(),
        later_images: later.into(),
        ..identity.clone()
    }
}

/// The frames of one file become several files.
pub(crate) fn frame_uid(instance_uid: &str, frame: Option<u32>) -> String {
    frame.map_or_else(|| instance_uid.into(), |frame| uid::hashed(&format!("{instance_uid} frame {frame}")))
}

/// The series as a segmentation of it is to name it: as it is saved, if it is anonymous or comes from no DICOM file.
pub fn referenced(series: &Series) -> Info {
    let own = &series.info.identity;
    // A computed volume belongs to no series, but may lie on the images of one.
    let is_as_saved = if own.series_uid.is_empty() { own.images.is_empty() } else { own.is_anonymous };
    Info { identity: if is_as_saved { saved_identity(series) } else { own.clone() }, ..series.info.clone() }
}
