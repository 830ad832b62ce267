//! Segments as a binary Segmentation (PS3.3 A.51): a frame for each segment on each slice that it reaches.

use std::collections::BTreeSet;

use dicom_core::VR::{AT, CS, IS, LO, PN, SH, UI, UL};
use dicom_core::{PrimitiveValue, Tag};
use dicom_dictionary_std::{tags, uids};
use glam::Vec3;
use tomolens_core::volume::{Grid, ImageReference, Info};

use super::attributes::{Attributes, DataSet};
use super::{DicomError, Named, Stamp, file, filed, with_pixels};
use crate::export::Chunks;
use crate::export::segments::Part;

/// An index into the parts, and a slice.
type Frame = (usize, usize);

pub fn segmentation(
    overlap: bool,
    parts: Vec<Part>,
    Info { identity, .. }: &Info,
    grid: &Grid,
    stamp: &Stamp,
) -> Result<Chunks<'static>, DicomError> {
    let [columns, rows, slices] = grid.size();
    let frames_of = |(index, part): (usize, &Part)| {
        (0..slices).zip(part.mask.slice_counts()).filter(|it| it.1 > 0).map(move |(slice, _)| (index, slice))
    };
    let frames: Vec<Frame> = parts.iter().enumerate().flat_map(frames_of).collect();
    let images = if identity.images.len() == slices { &identity.images[..] } else { &[] };

    let data = filed(uids::SEGMENTATION_STORAGE, "SEG", "Segmentation", identity, stamp);
    let data = with_pixels(data, [columns, rows], 1, 1)?
        .with_text(tags::IMAGE_TYPE, CS, "DERIVED\\PRIMARY")
        .with_text(tags::DEVICE_SERIAL_NUMBER, LO, "0")
        .with_text(
            tags::FRAME_OF_REFERENCE_UID,
            UI,
            &stamp.known_or_new(&identity.frame_of_reference_uid, Named::Frame),
        )
        .with_text(tags::POSITION_REFERENCE_INDICATOR, LO, "")
        .with_text(tags::PHOTOMETRIC_INTERPRETATION, CS, "MONOCHROME2")
        .with_text(tags::LOSSY_IMAGE_COMPRESSION, CS, "00")
        .with_text(tags::NUMBER_OF_FRAMES, IS, &frames.len().to_string())
        .with_text(tags::CONTENT_LABEL, CS, "SEGMENTATION")
        .with_text(tags::CONTENT_DESCRIPTION, LO, "")
        .with_text(tags::CONTENT_CREATOR_NAME, PN, "")
        .with_text(tags::SEGMENTATION_TYPE, CS, "BINARY")
        .with_text(tags::SEGMENTS_OVERLAP, CS, if overlap { "YES" } else { "NO" })
        .with_items(tags::SEGMENT_SEQUENCE, (1..=u16::MAX).zip(&parts).map(segment))
        .with_item(tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE, shared_groups(grid));
    let head = file::head(with_series(with_dimensions(data, stamp), images));
    let groups = file::long_sequence(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE, frame_groups(&frames, grid, images));
    let byte_count = (frames.len() as u64 * columns as u64 * rows as u64).div_ceil(8);
    Ok(Box::new([head, groups].into_iter().chain(file::pixel_data(pixels(parts, frames), byte_count)?)))
}

fn code(value: &str, scheme: &str, meaning: &str) -> DataSet {
    DataSet::new_empty()
        .with_text(tags::CODE_VALUE, SH, value)
        .with_text(tags::CODING_SCHEME_DESIGNATOR, SH, scheme)
        .with_text(tags::CODE_MEANING, LO, meaning)
}

fn segment((number, part): (u16, &Part)) -> DataSet {
    // Scaled to sixteen bits (C.10.7.1.1).
    let lab = (part.color.to_lab() + Vec3::new(0.0, 128.0, 128.0)) / Vec3::new(100.0, 255.0, 255.0) * 65_535.0;
    // A coded meaning is required, and only the name is known.
    let tissue = || code("85756007", "SCT", "Tissue");
    DataSet::new_empty()
        .with_words(tags::SEGMENT_NUMBER, &[number])
        .with_text(tags::SEGMENT_LABEL, LO, &part.name)
        .with_text(tags::SEGMENT_ALGORITHM_TYPE, CS, "SEMIAUTOMATIC")
        .with_text(tags::SEGMENT_ALGORITHM_NAME, LO, "Tomolens")
        .with_words(tags::RECOMMENDED_DISPLAY_CIE_LAB_VALUE, &lab.to_array().map(|part| part.round() as u16))
        .with_item(tags::SEGMENTED_PROPERTY_CATEGORY_CODE_SEQUENCE, tissue())
        .with_item(tags::SEGMENTED_PROPERTY_TYPE_CODE_SEQUENCE, tissue())
}

fn shared_groups(grid: &Grid) -> DataSet {
    let steps = [grid.column_step(), grid.row_step()];
    let gap_mm = grid.lattice().patient_from_voxel.matrix3.z_axis.dot(grid.normal());
    let measures = DataSet::new_empty()
        .with_decimals(tags::PIXEL_SPACING, &[steps[1].length(), steps[0].length()])
        .with_decimals(tags::SLICE_THICKNESS, &[grid.gaps_mm().fold(gap_mm, f64::min)]);
    let measures =
        if grid.is_regular() { measures.with_decimals(tags::SPACING_BETWEEN_SLICES, &[gap_mm]) } else { measures };
    let cosines = steps.map(|step| step.normalize().to_array());
    let orientation = DataSet::new_empty().with_decimals(tags::IMAGE_ORIENTATION_PATIENT, cosines.as_flattened());
    DataSet::new_empty()
        .with_item(tags::PIXEL_MEASURES_SEQUENCE, measures)
        .with_item(tags::PLANE_ORIENTATION_SEQUENCE, orientation)
}

fn frame_groups(frames: &[Frame], grid: &Grid, images: &[ImageReference]) -> impl Iterator<Item = DataSet> {
    let used = Vec::from_iter(frames.iter().map(|&(_, slice)| slice).collect::<BTreeSet<_>>());
    frames.iter().map(move |&(part, slice)| {
        let new = DataSet::new_empty;
        let indices = [part, used.partition_point(|&earlier| earlier < slice)].map(|it| it as u32 + 1);
        let content = new().with_value(tags::DIMENSION_INDEX_VALUES, UL, PrimitiveValue::U32(indices.into()));
        let position = new().with_decimals(tags::IMAGE_POSITION_PATIENT, &grid.origins()[slice].to_array());
        let groups = new()
            .with_item(tags::FRAME_CONTENT_SEQUENCE, content)
            .with_item(tags::PLANE_POSITION_SEQUENCE, position)
            .with_item(
                tags::SEGMENT_IDENTIFICATION_SEQUENCE,
                new().with_words(tags::REFERENCED_SEGMENT_NUMBER, &[part as u16 + 1]),
            );
        match images.get(slice) {
            Some(image) => groups.with_item(tags::DERIVATION_IMAGE_SEQUENCE, derivation(image)),
            None => groups,
        }
    })
}

fn reference(class_uid: &str, instance_uid: &str) -> DataSet {
    DataSet::new_empty().with_text(tags::REFERENCED_SOP_CLASS_UID, UI, class_uid).with_text(
        tags::REFERENCED_SOP_INSTANCE_UID,
        UI,
        instance_uid,
    )
}

/// With the codes that A.51.5.1 asks for.
fn derivation(image: &ImageReference) -> DataSet {
    let purpose = code("121322", "DCM", "Source image for image processing operation");
    let source = reference(&image.class_uid, &image.instance_uid)
        .with_text(tags::SPATIAL_LOCATIONS_PRESERVED, CS, "YES")
        .with_item(tags::PURPOSE_OF_REFERENCE_CODE_SEQUENCE, purpose);
    let source = match image.frame {
        Some(frame) => source.with_text(tags::REFERENCED_FRAME_NUMBER, IS, &frame.to_string()),
        None => source,
    };
    DataSet::new_empty()
        .with_item(tags::DERIVATION_CODE_SEQUENCE, code("113076", "DCM", "Segmentation"))
        .with_item(tags::SOURCE_IMAGE_SEQUENCE, source)
}

/// The Multi-frame Dimension module (C.7.6.17): frames are ordered by segment, then by position.
fn with_dimensions(data: DataSet, stamp: &Stamp) -> DataSet {
    let organization =
        || DataSet::new_empty().with_text(tags::DIMENSION_ORGANIZATION_UID, UI, &stamp.uid(Named::Dimensions));
    let dimension = |(tag, group): (Tag, Tag)| {
        organization().with_value(tags::DIMENSION_INDEX_POINTER, AT, tag).with_value(
            tags::FUNCTIONAL_GROUP_POINTER,
            AT,
            group,
        )
    };
    let dimensions = [
        (tags::REFERENCED_SEGMENT_NUMBER, tags::SEGMENT_IDENTIFICATION_SEQUENCE),
        (tags::IMAGE_POSITION_PATIENT, tags::PLANE_POSITION_SEQUENCE),
    ];
    data.with_item(tags::DIMENSION_ORGANIZATION_SEQUENCE, organization())
        .with_items(tags::DIMENSION_INDEX_SEQUENCE, dimensions.map(dimension))
}

/// The Common Instance Reference module (C.12.2).
fn with_series(data: DataSet, images: &[ImageReference]) -> DataSet {
    let Some(first) = images.first().filter(|first| !first.series_uid.is_empty()) else { return data };
    let instances: BTreeSet<_> = images.iter().map(|image| (&image.class_uid, &image.instance_uid)).collect();
    let series = DataSet::new_empty()
        .with_text(tags::SERIES_INSTANCE_UID, UI, &first.series_uid)
        .with_items(tags::REFERENCED_INSTANCE_SEQUENCE, instances.into_iter().map(|it| reference(it.0, it.1)));
    data.with_item(tags::REFERENCED_SERIES_SEQUENCE, series)
}

/// A bit a pixel, lowest first. Frames follow one another without padding, so one may end within a byte (PS3.5 8.1.1).
fn pixels(parts: Vec<Part>, frames: Vec<Frame>) -> impl Iterator<Item = Vec<u8>> {
    let (mut inside, count) = (Vec::new(), frames.len());
    frames.into_iter().enumerate().map(move |(index, (part, slice))| {
        let (mask, left_over) = (&parts[part].mask, inside.len());
        inside.resize(left_over + mask.size()[0] * mask.size()[1], 0);
        mask.paint_slice(slice, &mut inside[left_over..], 1_u8);
        let ready = if index + 1 == count { inside.len() } else { inside.len() / 8 * 8 };
        let bytes = inside[..ready].chunks(8).map(|bits| bits.iter().rfold(0, |byte, bit| byte << 1 | bit)).collect();
        inside.drain(..ready);
        bytes
    })
}
