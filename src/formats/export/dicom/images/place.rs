//! Where an image lies (PS3.3 C.7.6.2), and which part of it is to be seen. Nothing is stated that is not known.

use dicom_core::PrimitiveValue;
use dicom_core::VR::{CS, DS, FD, IS, UL};
use dicom_dictionary_std::tags;
use glam::DVec3;
use tomolens_core::volume::{Drawing, Grid, Marking};

use super::{Class, Image};
use crate::export::dicom::attributes::{Attributes, DataSet};
use crate::export::dicom::{in_frame, with_orientation, with_spacing};
use crate::export::series::Series;

pub fn add(data: DataSet, image @ Image { series, class, slot, .. }: Image) -> DataSet {
    let Series { info, grid, .. } = series;
    let origin = grid.origins()[slot.slice];
    let position = |data: DataSet| data.with_decimals(tags::IMAGE_POSITION_PATIENT, &origin.to_array());
    let data = with_shutter(data, image)
        .with_if(info.quadruped, |data| data.with_text(tags::ANATOMICAL_ORIENTATION_TYPE, CS, "QUADRUPED"));
    let data = match letters(series) {
        Some(letters) if class == Class::Capture => {
            let data = with_measures(data, image).with_text(tags::PATIENT_ORIENTATION, CS, &letters);
            let axes = [grid.column_step(), grid.row_step()].map(DVec3::normalize);
            let is_plain = grid.origins() == [DVec3::ZERO] && axes == [DVec3::X, DVec3::Y];
            return data.with_if(info.unoriented && !is_plain, |data| in_own_space(data, grid, origin));
        }
        _ => in_frame(data, &info.identity.frame_of_reference_uid),
    };
    if class != Class::ParametricMap {
        return with_orientation(position(with_measures(data, image)), grid)
            .with_if(class == Class::Capture, |data| data.with_text(tags::PATIENT_ORIENTATION, CS, ""));
    }
    let new = DataSet::new_empty;
    let index = PrimitiveValue::from(slot.slice as u32 + 1);
    let groups = new()
        .with_item(tags::FRAME_CONTENT_SEQUENCE, new().with_value(tags::DIMENSION_INDEX_VALUES, UL, index))
        .with_item(tags::PIXEL_MEASURES_SEQUENCE, with_measures(new(), image))
        .with_item(tags::PLANE_POSITION_SEQUENCE, position(new()))
        .with_item(tags::PLANE_ORIENTATION_SEQUENCE, with_orientation(new(), grid));
    data.with_item(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE, groups)
}

/// As an ultrasound volume gives places without sides (C.7.6.16.2.21), and as simpler readers stack such slices.
fn in_own_space(data: DataSet, grid: &Grid, origin: DVec3) -> DataSet {
    let cosines = [grid.column_step(), grid.row_step()].map(|step| step.normalize().to_array());
    data.with_value(tags::IMAGE_POSITION_VOLUME, FD, PrimitiveValue::F64(origin.to_array()[..].into()))
        .with_value(tags::IMAGE_ORIENTATION_VOLUME, FD, PrimitiveValue::F64(cosines.as_flattened().into()))
        .with_decimals(tags::SLICE_LOCATION, &[origin.dot(grid.normal())])
}

/// Patient Orientation (C.7.6.1.1.1) for images that have no place: empty, or a projection's sides.
fn letters(Series { info, grid, .. }: &Series) -> Option<String> {
    let names = if info.quadruped { ["LE", "RT", "D", "V", "CR", "CD"] } else { ["L", "R", "P", "A", "H", "F"] };
    let ways = DVec3::AXES.into_iter().flat_map(|axis| [axis, -axis]).zip(names);
    let letter = |step: DVec3| ways.clone().find(|(way, _)| way.dot(step.normalize()) > 0.999_999).map(|it| it.1);
    match grid.origins() {
        _ if info.unoriented => Some(String::new()),
        [DVec3::ZERO] => Some(format!("{}\\{}", letter(grid.column_step())?, letter(grid.row_step())?)),
        _ => None,
    }
}

fn with_measures(data: DataSet, Image { series: Series { info, grid, .. }, class, original, .. }: Image) -> DataSet {
    if info.unscaled {
        let height = (1000.0 * grid.row_step().length() / grid.column_step().length()).round();
        return data.with_if(height != 1000.0, |data| {
            data.with_text(tags::PIXEL_ASPECT_RATIO, IS, &format!("{height}\\1000"))
        });
    }
    let gap_mm = grid.lattice().patient_from_voxel.matrix3.z_axis.dot(grid.normal());
    let thickness_mm = original
        .positive(tags::SLICE_THICKNESS)
        .or(info.thickness_mm)
        .or((grid.is_stack() || class == Class::ParametricMap).then_some(gap_mm));
    with_spacing(data, grid)
        .with_text(tags::SLICE_THICKNESS, DS, "")
        .with_some(thickness_mm, |data, mm| data.with_decimals(tags::SLICE_THICKNESS, &[mm]))
        .with_if(grid.is_stack() && grid.is_regular(), |data| {
            data.with_decimals(tags::SPACING_BETWEEN_SLICES, &[gap_mm])
        })
}

/// It may be all that covers text in the pixels (C.7.6.11).
fn with_shutter(data: DataSet, Image { series: Series { info, grid, .. }, slot, .. }: Image) -> DataSet {
    let shutter = |marking: &Marking| {
        let Drawing::Shutter { opening, shade } = &marking.drawing else { return None };
        let vertex = |&pixel| (grid.voxel_from_patient(marking.patient_from_pixel(pixel)) + 1.0).round().as_ivec3();
        let mut vertices = Vec::from_iter(opening.iter().map(vertex));
        vertices.dedup();
        let numbers = vertices.iter().flat_map(|it| [it.y, it.x]).map(|number| number.to_string());
        (3..2000).contains(&vertices.len()).then(|| (Vec::from_iter(numbers).join("\\"), (shade * 65_535.0) as u16))
    };
    let own = info.markings.iter().filter(|it| it.is_on(grid, slot.slice, slot.phase)).find_map(shutter);
    data.with_some(own, |data, (vertices, shade)| {
        data.with_text(tags::SHUTTER_SHAPE, CS, "POLYGONAL")
            .with_value(tags::VERTICES_OF_THE_POLYGONAL_SHUTTER, IS, vertices)
            .with_words(tags::SHUTTER_PRESENTATION_VALUE, &[shade])
    })
}
