//! A series' description, from those of its images.

use std::collections::{BTreeSet, HashMap};

use tomolens_core::volume::{Grid, Info, Marking, ScaleRegion, Suv};

use super::Image;
use crate::import::catalog::phases;
use crate::import::catalog::sort::Stack;
use crate::import::image::{PixelRegion, Role, compare};
use crate::import::text::counted;

/// More would bury the ones that matter.
const MAX_FILE_NOTICES: usize = 16;

pub fn info(first: &Image, stack: &Stack, grid: &Grid) -> Info {
    let images = || stack.phases.iter().flatten();
    let mut info = first.header().info.clone();
    let is_unnamed_scout = first.header().role == Role::Scout && !info.description.to_lowercase().contains("scout");
    // A dose's description says what sets it apart.
    let new = stack.labels.iter().filter(|_| info.modality != "RTDOSE");
    let labels: Vec<_> = is_unnamed_scout.then_some("scout").into_iter().chain(new.map(String::as_str)).collect();
    if !labels.is_empty() {
        info.description = format!("{} ({})", info.description, labels.join(", ")).trim_start().to_owned();
    }
    info.unscaled = first.plane().unscaled;
    info.unoriented = first.plane().unoriented || stack.rotates;
    let phases: Vec<_> = stack.phases.iter().filter_map(|phase| Some(phase.first()?.acquisition())).collect();
    info.phase_labels = phases::labels(&phases);

    let of_files: BTreeSet<_> = images().flat_map(|image| &image.header().info.notices).collect();
    let more = of_files
        .len()
        .checked_sub(MAX_FILE_NOTICES + 1)
        .map(|it| format!("Not shown: {}.", counted(it + 1, "more notice", "more notices")));
    info.notices = of_files.into_iter().take(MAX_FILE_NOTICES).chain(&more).chain(&stack.notices).cloned().collect();
    let (suv, notices) = suv(first, stack);
    info.notices.extend(notices);
    (info.unit, info.suv) = (first.unit().into(), suv);
    if let Suv::Unavailable(reason) = &info.suv {
        info.notices.push(reason.clone());
    }
    let references: Vec<_> = images().map(|image| image.reference()).collect::<Option<_>>().unwrap_or_default();
    let (own, later) = references.split_at(references.len() / stack.phases.len());
    (info.identity.images, info.identity.later_images) = (own.into(), later.into());
    info.lossy = images().any(|image| image.header().info.lossy);
    if info.unoriented && !grid.is_stack() && images().any(|image| image.sides().is_some()) {
        info.phase_sides = images().map(|image| image.sides()).collect();
    }
    let is_apart =
        |other: &&Image| other.file_id() != first.file_id() || other.acquisition().view != first.acquisition().view;
    info.stills = first.plane().origin.is_none() && images().any(is_apart);
    let drawings = by_place(stack, |image| image.drawings().collect()).into_iter();
    info.markings = drawings.filter_map(|(slice, phase, it)| Marking::on(grid, slice, phase, it.clone())).collect();
    let region = |(_, phase, PixelRegion { corners, factor })| ScaleRegion {
        corners: corners.map(|pixel| grid.patient_from_voxel(pixel.extend(0.0))),
        factor,
        phase,
    };
    info.scale_regions = by_place(stack, |image| image.header().regions.clone()).into_iter().map(region).collect();
    info.scale_regions.dedup();
    info.thickness_mm = first.plane().thickness_mm;
    (info.phase_times_s, info.has_content_times) = phases::times_s(&phases, info.frame_time_ms);
    let copies: HashMap<_, _> = images().map(|image| (image.file.id, image.copies)).collect();
    if let count @ 1.. = copies.values().sum() {
        info.notices.push(format!("{} left out.", counted(count, "duplicate file was", "duplicate files were")));
    }
    info
}

/// The earliest image decides, as only it shows whether the series' time is that of the scan or of later processing.
fn suv(first: &Image, stack: &Stack) -> (Suv, Vec<String>) {
    let images = || stack.phases.iter().flatten();
    let time = |image: &Image| [image.acquisition().time_s, image.acquisition().reference_ms];
    let earliest = images().min_by(|a, b| compare(&time(a), &time(b))).copied().unwrap_or(first);
    let info = &earliest.header().info;
    let mut factors = images().filter_map(|image| image.header().info.suv.factor());
    let lacking = images().map(|image| &image.header().info.suv).find(|suv| matches!(suv, Suv::Unavailable(_)));
    let reason = match (&info.suv, lacking) {
        (Suv::Factor(_), _) if earliest.unit() != info.unit => "these frames have another unit than the file's first",
        (Suv::Factor(factor), _)
            if info.unit == "counts" && factors.any(|other| (other / factor - 1.0).abs() > 1e-3) =>
        {
            "Philips' scale factor (7053,1000) differs between the images"
        }
        // Such an image may lack the correction for decay that the others were given.
        (_, Some(lacking)) => return (lacking.clone(), Vec::new()),
        (suv, None) => return (suv.clone(), earliest.header().suv_notices.clone()),
    };
    (Suv::Unavailable(format!("There is no SUV, as {reason}.")), Vec::new())
}

/// What each image has, with its slice and its phase; but only once, with no phase, where all phases have the same.
fn by_place<'a, T: PartialEq>(stack: &'a Stack, of: impl Fn(&'a Image) -> Vec<T>) -> Vec<(usize, Option<usize>, T)> {
    let mut found = Vec::new();
    for slice in 0..stack.phases.first().map_or(0, Vec::len) {
        let mut phases: Vec<_> = stack.phases.iter().filter_map(|phase| Some(of(phase.get(slice)?))).collect();
        let is_constant = phases.windows(2).all(|pair| pair[0] == pair[1]);
        phases.truncate(if is_constant { 1 } else { phases.len() });
        for (phase, own) in phases.into_iter().enumerate() {
            found.extend(own.into_iter().map(|it| (slice, (!is_constant).then_some(phase), it)));
        }
    }
    found
}
