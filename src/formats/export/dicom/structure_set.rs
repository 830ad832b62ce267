//! Segments as an RT Structure Set (PS3.3 A.19): closed outlines on the acquired slices.

use dicom_core::VR::{CS, DA, DS, IS, LO, PN, SH, TM, UI};
use dicom_dictionary_std::{tags, uids};
use glam::DVec3;
use tomolens_core::volume::Grid;

use super::anatomy::Anatomy;
use super::attributes::{Attributes, DataSet, decimal};
use super::file::Syntax;
use super::outlines::{Corner, outlines};
use super::sources::{frame_reference, reference};
use super::{Named, Sources, Stamp, file, filed, in_frame};
use crate::export::Chunks;
use crate::export::segments::Part;

/// Detached Study Management is retired, but is the class by which planning systems expect a study to be named.
const STUDY_CLASS_UID: &str = "1.2.840.10008.3.1.2.3.1";

pub fn structure_set(parts: &[Part], sources: &Sources, stamp: &Stamp) -> Chunks<'static> {
    let identity = &sources.info.identity;
    let frame_uid = stamp.known_or_new(&identity.frame_of_reference_uid, Named::Frame);
    let region = |(index, part): (usize, &Part)| {
        DataSet::new_empty()
            .with_number(tags::ROI_NUMBER, index + 1)
            .with_text(tags::REFERENCED_FRAME_OF_REFERENCE_UID, UI, &frame_uid)
            .with_text(tags::ROI_NAME, LO, &part.name)
            .with_text(tags::ROI_GENERATION_ALGORITHM, CS, "SEMIAUTOMATIC")
    };
    let frame = DataSet::new_empty().with_text(tags::FRAME_OF_REFERENCE_UID, UI, &frame_uid);
    let frame = frame.with_some(sources.series(), |frame, (uid, images)| {
        let series = DataSet::new_empty().with_text(tags::SERIES_INSTANCE_UID, UI, uid);
        let study = reference(STUDY_CLASS_UID, &stamp.known_or_new(&identity.study_uid, Named::Study))
            .with_item(tags::RT_REFERENCED_SERIES_SEQUENCE, series.with_items(tags::CONTOUR_IMAGE_SEQUENCE, images));
        frame.with_item(tags::RT_REFERENCED_STUDY_SEQUENCE, study)
    });
    let data = filed(uids::RT_STRUCTURE_SET_STORAGE, "RTSTRUCT", "Structures", sources.info, stamp);
    let data = in_frame(data, &frame_uid)
        .with_text(tags::OPERATORS_NAME, PN, "")
        .with_text(tags::STRUCTURE_SET_LABEL, SH, "Tomolens")
        .with_text(tags::STRUCTURE_SET_DATE, DA, &stamp.date)
        .with_text(tags::STRUCTURE_SET_TIME, TM, &stamp.time)
        .with_item(tags::REFERENCED_FRAME_OF_REFERENCE_SEQUENCE, frame)
        .with_items(tags::STRUCTURE_SET_ROI_SEQUENCE, parts.iter().enumerate().map(region));
    let drawings = parts.iter().enumerate().map(|(index, part)| drawing(index, part, sources));
    let observations = parts.iter().enumerate().map(observation);
    let pieces = [
        file::head(data, Syntax::Implicit),
        file::long_sequence(tags::ROI_CONTOUR_SEQUENCE, drawings, Syntax::Implicit),
        file::long_sequence(tags::RTROI_OBSERVATIONS_SEQUENCE, observations, Syntax::Implicit),
    ];
    Box::new(pieces.into_iter())
}

fn drawing(index: usize, part: &Part, sources: &Sources) -> DataSet {
    let [columns, rows, slices] = sources.grid.size();
    let contours_on = |slice| {
        let mut inside = vec![false; columns * rows];
        part.mask.paint_slice(slice, &mut inside, true);
        outlines(&inside, columns, 0..rows).into_iter().map(move |corners| {
            contour(&corners, slice, sources.grid).with_some(sources.image(index, slice), |contour, image| {
                contour.with_item(tags::CONTOUR_IMAGE_SEQUENCE, frame_reference(image))
            })
        })
    };
    let reached = (0..slices).zip(part.mask.slice_counts()).filter(|&(_, count)| count > 0);
    let [red, green, blue] = part.color.to_bytes();
    DataSet::new_empty()
        .with_number(tags::REFERENCED_ROI_NUMBER, index + 1)
        .with_text(tags::ROI_DISPLAY_COLOR, IS, &format!("{red}\\{green}\\{blue}"))
        .with_items(tags::CONTOUR_SEQUENCE, reached.flat_map(|(slice, _)| contours_on(slice)))
}

fn contour(corners: &[Corner], slice: usize, grid: &Grid) -> DataSet {
    // Finer than a thousandth of a pixel, and no longer than that takes.
    let steps_per_mm = 10_f64.powf((3.0 - grid.column_step().length().min(grid.row_step().length()).log10()).ceil());
    let point = |&[x, y]: &Corner| grid.patient_from_voxel(DVec3::new(x as f64 - 0.5, y as f64 - 0.5, slice as f64));
    let numbers = corners.iter().flat_map(|corner| ((point(corner) * steps_per_mm).round() / steps_per_mm).to_array());
    DataSet::new_empty()
        .with_text(tags::CONTOUR_GEOMETRIC_TYPE, CS, "CLOSED_PLANAR")
        .with_number(tags::NUMBER_OF_CONTOUR_POINTS, corners.len())
        // As one text, since a text for each number would take several times the memory.
        .with_value(tags::CONTOUR_DATA, DS, Vec::from_iter(numbers.map(decimal)).join("\\"))
}

fn observation((index, part): (usize, &Part)) -> DataSet {
    let anatomy = Anatomy::named(&part.name);
    DataSet::new_empty()
        .with_number(tags::OBSERVATION_NUMBER, index + 1)
        .with_number(tags::REFERENCED_ROI_NUMBER, index + 1)
        .with_item(tags::SEGMENTED_PROPERTY_CATEGORY_CODE_SEQUENCE, anatomy.category())
        .with_item(tags::RTROI_IDENTIFICATION_CODE_SEQUENCE, anatomy.property())
        .with_text(tags::RTROI_INTERPRETED_TYPE, CS, if anatomy.is_organ() { "ORGAN" } else { "" })
        .with_text(tags::ROI_INTERPRETER, PN, "")
}
