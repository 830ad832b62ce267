//! A new volume whose slices are a path's cross-sections.

use glam::{DAffine3, DMat3, DVec3};
use serde::{Deserialize, Serialize};
use tomolens_core::view::Curve;
use tomolens_core::volume::{Calibration, Grid, Identity, Info, Lattice, Pixels, Rescale, Slice, Volume};

use super::{Field, PathError};

const MOST_VOXELS: f64 = 2.5e8;
const MOST_A_SIDE: f64 = 4096.0;
const NOTICE: &str = "This series is straightened along a path, and does not lie in patient space. Lengths along its \
                      middle and within one axial slice are true. Where the path bends, other lengths, areas and volumes are not.";

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Straightening {
    pub width_mm: f64,
    /// The side of the new voxels.
    pub step_mm: f64,
}

/// In the curve's straight space, so that nothing is mirrored, and turned so that the cross-sections are axial. The path
/// begins at the origin, in the first slice.
pub fn straighten(
    volume: &Volume,
    curve: &Curve,
    Straightening { width_mm, step_mm }: Straightening,
    progress: &mut dyn FnMut(f32),
) -> Result<Volume, PathError> {
    let (side, depth) = ((width_mm / step_mm).round().max(1.0), (curve.length_mm() / step_mm + 1e-6).floor() + 1.0);
    if volume.is_color() {
        return Err(PathError::NeedsStack);
    } else if !(side * side * depth * volume.phase_count() as f64 <= MOST_VOXELS
        && side.max(depth / 4.0) <= MOST_A_SIDE)
    {
        return Err(PathError::TooLarge);
    }
    let ahead = curve.ahead();
    let across = if ahead.x == 0.0 { DVec3::X } else { DVec3::Y };
    let [column_step, row_step] = [across, ahead.cross(across)].map(|axis| axis * step_mm);
    let corner = -(column_step + row_step) * (side - 1.0) / 2.0;
    let straight_from_voxel = DAffine3::from_cols(column_step, row_step, ahead * step_mm, corner);
    let own_axes = DMat3::from_cols(DVec3::X, -DVec3::Y, -DVec3::Z)
        * DMat3::from_cols(across, ahead.cross(across), ahead).transpose();
    let patient_from_voxel =
        if ahead.z == 0.0 { DAffine3::from_mat3(own_axes) * straight_from_voxel } else { straight_from_voxel };
    let (side, depth) = (side as usize, depth as usize);
    let grid =
        Grid::regular(Lattice { size: [side, side, depth], patient_from_voxel }).map_err(|_| PathError::TooLarge)?;
    let range = volume.range();
    let is_whole = volume.has_whole_values() && range.min > -32_768.0 && range.max <= 32_767.0;
    // Beyond the scan lies padding, which no figure counts.
    let padding = if is_whole { range.min - 1.0 } else { range.min - range.span() * 1e-3 };
    let mut phase = |index: usize| {
        let (phase, field) = (volume.nearest_phase(index), Field::new(volume.nearest_phase(index), None));
        let shown = phase.slices[phase.slices.len() / 2].calibration().clone();
        let slice = |slice: usize| {
            progress((index * depth + slice) as f32 / (depth * volume.phase_count()) as f32);
            let station = curve.at(slice as f64 * step_mm);
            let values = Vec::from_iter((0..side * side).map(|pixel| {
                let offset = corner + column_step * (pixel % side) as f64 + row_step * (pixel / side) as f64;
                let point = station.point + station.patient_from_straight * offset;
                if field.contains(point) { field.at(point) as f32 } else { padding }
            }));
            let padding = (values.contains(&padding) && padding < range.min).then_some([padding.into(); 2]);
            let pixels = if is_whole {
                Pixels::I16(values.iter().map(|it| it.round() as i16).collect())
            } else {
                Pixels::F32(values)
            };
            Slice::new(pixels, Calibration { rescale: Rescale::default(), padding, ..shown.clone() })
        };
        (0..depth).map(slice).collect()
    };
    let phases = (0..volume.phase_count()).map(&mut phase).collect();
    Volume::new(describe(&volume.info), grid, phases).map_err(|_| PathError::TooLarge)
}

fn describe(source: &Info) -> Info {
    let (series_uid, frame_of_reference_uid, images, later_images, markings) = Default::default();
    Info {
        description: format!("Straightened {}", source.description).trim().into(),
        identity: Identity {
            series_uid,
            series_number: None,
            frame_of_reference_uid,
            images,
            later_images,
            ..source.identity.clone()
        },
        notices: vec![NOTICE.into()],
        unoriented: true,
        straightened: true,
        synthetic: false,
        thickness_mm: None,
        phase_sides: Vec::new(),
        markings,
        scale_regions: Vec::new(),
        ..source.clone()
    }
}
