//! Segments as a binary Segmentation (PS3.3 A.51): a frame for each segment on each slice that it reaches.

use std::collections::BTreeSet;

use dicom_core::PrimitiveValue;
use dicom_core::VR::{CS, LO, OB, PN, UI, UL};
use dicom_dictionary_std::{tags, uids};
use glam::Vec3;
use tomolens_core::volume::{Grid, ImageReference};

use super::anatomy::Anatomy;
use super::attributes::{Attributes, DataSet, code};
use super::file::Syntax;
use super::sources::frame_reference;
use super::{
    DicomError, Named, Sources, Stamp, file, filed, in_frame, with_dimensions, with_lossiness, with_orientation,
    with_pixels, with_spacing,
};
use crate::export::Chunks;
use crate::export::segments::Part;

/// An index into the parts, and a slice.
type Frame = (usize, usize);

pub fn segmentation(
    overlap: bool,
    parts: Vec<Part>,
    sources @ Sources { info, grid, .. }: &Sources,
    stamp: &Stamp,
) -> Result<Chunks<'static>, DicomError> {
    let [columns, rows, slices] = grid.size();
    let frames_of = |(index, part): (usize, &Part)| {
        (0..slices).zip(part.mask.slice_counts()).filter(|it| it.1 > 0).map(move |(slice, _)| (index, slice))
    };
    let frames: Vec<Frame> = parts.iter().enumerate().flat_map(frames_of).collect();
    // Without a frame of reference, a frame has the pixels of its image (A.51.5.1), and so needs no sides.
    let is_placed = !info.unoriented || frames.iter().any(|&(part, slice)| sources.image(part, slice).is_none());
    let frame_uid = stamp.known_or_new(&info.identity.frame_of_reference_uid, Named::Frame);
    let by_segment = (tags::REFERENCED_SEGMENT_NUMBER, tags::SEGMENT_IDENTIFICATION_SEQUENCE);
    let by_slice = match is_placed {
        true => (tags::IMAGE_POSITION_PATIENT, tags::PLANE_POSITION_SEQUENCE),
        false => (tags::REFERENCED_SOP_INSTANCE_UID, tags::DERIVATION_IMAGE_SEQUENCE),
    };

    let data = filed(uids::SEGMENTATION_STORAGE, "SEG", "Segmentation", info, stamp);
    let data = with_dimensions(with_lossiness(data, info), &stamp.uid(Named::Dimensions), &[by_segment, by_slice]);
    let data = with_pixels(data, [columns, rows], 1, 1)?
        .with_text(tags::IMAGE_TYPE, CS, "DERIVED\\PRIMARY")
        .with_text(tags::DEVICE_SERIAL_NUMBER, LO, "0")
        .with_if(is_placed, |data| in_frame(data, &frame_uid))
        .with_if(!is_placed, |data| data.with_text(tags::PATIENT_ORIENTATION, CS, ""))
        .with_text(tags::PHOTOMETRIC_INTERPRETATION, CS, "MONOCHROME2")
        .with_number(tags::NUMBER_OF_FRAMES, frames.len())
        .with_text(tags::CONTENT_LABEL, CS, "SEGMENTATION")
        .with_text(tags::CONTENT_DESCRIPTION, LO, "")
        .with_text(tags::CONTENT_CREATOR_NAME, PN, "")
        .with_text(tags::SEGMENTATION_TYPE, CS, "BINARY")
        .with_text(tags::SEGMENTS_OVERLAP, CS, if overlap { "YES" } else { "NO" })
        .with_items(tags::SEGMENT_SEQUENCE, (1..=u16::MAX).zip(&parts).map(segment))
        .with_item(
            tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE,
            if is_placed { shared_groups(grid) } else { DataSet::new_empty() },
        );
    let head = file::head(with_series(data, sources), Syntax::Explicit);
    let groups = frame_groups(&frames, sources, is_placed);
    let groups = file::long_sequence(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE, groups, Syntax::Explicit);
    let byte_count = (frames.len() as u64 * columns as u64 * rows as u64).div_ceil(8);
    Ok(Box::new([head, groups].into_iter().chain(file::pixel_data(OB, pixels(parts, frames), byte_count)?)))
}

fn segment((number, part): (u16, &Part)) -> DataSet {
    // Scaled to sixteen bits (C.10.7.1.1).
    let lab = (part.color.to_lab() + Vec3::new(0.0, 128.0, 128.0)) / Vec3::new(100.0, 255.0, 255.0) * 65_535.0;
    let anatomy = Anatomy::named(&part.name);
    DataSet::new_empty()
        .with_words(tags::SEGMENT_NUMBER, &[number])
        .with_text(tags::SEGMENT_LABEL, LO, &part.name)
        .with_text(tags::SEGMENT_ALGORITHM_TYPE, CS, "SEMIAUTOMATIC")
        .with_text(tags::SEGMENT_ALGORITHM_NAME, LO, "Tomolens")
        .with_words(tags::RECOMMENDED_DISPLAY_CIE_LAB_VALUE, &lab.to_array().map(|part| part.round() as u16))
        .with_item(tags::SEGMENTED_PROPERTY_CATEGORY_CODE_SEQUENCE, anatomy.category())
        .with_item(tags::SEGMENTED_PROPERTY_TYPE_CODE_SEQUENCE, anatomy.property())
}

fn shared_groups(grid: &Grid) -> DataSet {
    let gap_mm = grid.lattice().patient_from_voxel.matrix3.z_axis.dot(grid.normal());
    let measures = with_spacing(DataSet::new_empty(), grid)
        .with_decimals(tags::SLICE_THICKNESS, &[grid.gaps_mm().fold(gap_mm, f64::min)]);
    let measures =
        if grid.is_regular() { measures.with_decimals(tags::SPACING_BETWEEN_SLICES, &[gap_mm]) } else { measures };
    DataSet::new_empty()
        .with_item(tags::PIXEL_MEASURES_SEQUENCE, measures)
        .with_item(tags::PLANE_ORIENTATION_SEQUENCE, with_orientation(DataSet::new_empty(), grid))
}

fn frame_groups(frames: &[Frame], sources: &Sources, is_placed: bool) -> impl Iterator<Item = DataSet> {
    let used = Vec::from_iter(frames.iter().map(|&(_, slice)| slice).collect::<BTreeSet<_>>());
    frames.iter().map(move |&(part, slice)| {
        let new = DataSet::new_empty;
        let indices = [part, used.partition_point(|&earlier| earlier < slice)].map(|it| it as u32 + 1);
        let content = new().with_value(tags::DIMENSION_INDEX_VALUES, UL, PrimitiveValue::U32(indices.into()));
        let position = new().with_decimals(tags::IMAGE_POSITION_PATIENT, &sources.grid.origins()[slice].to_array());
        new()
            .with_item(tags::FRAME_CONTENT_SEQUENCE, content)
            .with_if(is_placed, |groups| groups.with_item(tags::PLANE_POSITION_SEQUENCE, position))
            .with_item(
                tags::SEGMENT_IDENTIFICATION_SEQUENCE,
                new().with_words(tags::REFERENCED_SEGMENT_NUMBER, &[part as u16 + 1]),
            )
            .with_some(sources.image(part, slice), |groups, image| {
                groups.with_item(tags::DERIVATION_IMAGE_SEQUENCE, derivation(image))
            })
    })
}

/// With the codes that A.51.5.1 asks for.
fn derivation(image: &ImageReference) -> DataSet {
    let purpose = code("121322", "DCM", "Source image for image processing operation");
    let source = frame_reference(image)
        .with_text(tags::SPATIAL_LOCATIONS_PRESERVED, CS, "YES")
        .with_item(tags::PURPOSE_OF_REFERENCE_CODE_SEQUENCE, purpose);
    DataSet::new_empty()
        .with_item(tags::DERIVATION_CODE_SEQUENCE, code("113076", "DCM", "Segmentation"))
        .with_item(tags::SOURCE_IMAGE_SEQUENCE, source)
}

/// The Common Instance Reference module (C.12.2).
fn with_series(data: DataSet, sources: &Sources) -> DataSet {
    let Some((uid, instances)) = sources.series() else { return data };
    let series = DataSet::new_empty()
        .with_text(tags::SERIES_INSTANCE_UID, UI, uid)
        .with_items(tags::REFERENCED_INSTANCE_SEQUENCE, instances);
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
