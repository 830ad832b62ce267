//! The lungs: what is mostly air, has vessels in it, and lies against the body.

use glam::DVec3;
use tomolens_core::mask::Mask;

use super::airways::airway_tree;
use super::body::{CELL_MM, MOST_CELLS, tissue};
use super::necks::cores;
use super::{AnatomyError, Scan};
use crate::raster::{Raster, depths, flood, percentile};
use crate::segment::{Progress, value_at};

const AIR_HU: f32 = -400.0;
/// A quarter of a lung is denser than this, even with emphysema. Of the room's air and the gut's gas, little is.
const TEXTURE_HU: f32 = -945.0;
/// A smaller part is gas, or the trachea, if even a quarter of it is less dense than that.
const GAS_ML: f32 = 400.0;
/// A ball of this radius does not pass where the two lungs touch, nor through a bronchus.
const CORE_MM: f32 = 3.0;
const LEAST_RATIO: f32 = 0.5;
/// Of the largest core, and of any other. The lungs' bases in a scan of the abdomen still count.
const LEAST_ML: [f32; 2] = [25.0, 8.0];
/// Of a lung's border within the scan. A cushion or a table's foam has less.
const LEAST_WALLED_SHARE: f32 = 0.7;
/// Vessels and nodules up to this radius belong to the lung.
const VESSEL_MM: f32 = 5.0;

/// In the box around the lungs.
struct Chest {
    values: Raster<f32>,
    /// 1 for the right lung's core, 2 for the left one's, and 3 for other air's.
    cores: Raster<u8>,
    middle: DVec3,
}

fn chest(scan: Scan) -> Result<Chest, AnatomyError> {
    let (values, nothing) = (scan.raster(None, CELL_MM, MOST_CELLS)?, AnatomyError::NotFound("a lung"));
    let body = tissue(&values, AIR_HU);
    let bounds = body.bounds_where(|it| it, 0.0).ok_or(nothing)?;
    let (values, body) = (values.cropped(bounds), body.cropped(bounds));
    // The spine marks the middle better than a body that the field of view cuts off.
    let bone = body.members().filter(|&cell| values[cell] > 200.0).step_by(7).map(|cell| body.center(cell).x as f32);
    let middle = values.lattice.center().with_x(percentile(bone, 0.5).map_or(values.lattice.center().x, f64::from));
    let basins = cores(&depths(&values.map(|value| value < AIR_HU).without_holes(0..3, 40.0)), CORE_MM, 6.0);
    let (parts, walled) = (basins.parts(LEAST_RATIO, &[]), body.grown(CORE_MM + 3.0 * values.cell_mm()));
    let (mut sides, mut largest_ml) = (Vec::new(), 0.0f32);
    for (part, ml) in parts.by_volume(|_| true).into_iter().take_while(|it| it.1 >= LEAST_ML[1]).take(24) {
        let cells = Vec::from_iter(values.cells().filter(|&cell| parts.of(cell) == Some(part)).step_by(3));
        let is_on_border = |&cell: &usize| {
            let mut is_on_border = false;
            values.for_neighbours(cell, |next| is_on_border |= parts.of(next).is_none());
            is_on_border
        };
        let border = cells.iter().copied().filter(is_on_border).map(|cell| f32::from(walled[cell]));
        let is_walled = percentile(border, 1.0 - LEAST_WALLED_SHARE) == Some(1.0);
        let has_texture = percentile(cells.iter().map(|&cell| values[cell]), 0.75) > Some(TEXTURE_HU);
        let is_gas = ml < GAS_ML && percentile(cells.iter().map(|&cell| values[cell]), 0.25) < Some(TEXTURE_HU);
        if is_walled && has_texture && !is_gas {
            let mean = cells.iter().map(|&cell| values.center(cell)).sum::<DVec3>() / cells.len() as f64;
            sides.push((part, if mean.x < middle.x { 1 } else { 2 }, ml));
            largest_ml = largest_ml.max(ml);
        }
    }
    sides.retain(|it| it.2 >= 0.02 * largest_ml);
    let side_of = |part| sides.iter().find(|it| it.0 == part).map_or(3, |it| it.1);
    let cores = values.like(|cell| parts.of(cell).map_or(0, side_of));
    let bounds =
        cores.bounds_where(|it| it == 1 || it == 2, 30.0).filter(|_| largest_ml >= LEAST_ML[0]).ok_or(nothing)?;
    Ok(Chest { values: values.cropped(bounds), cores: cores.cropped(bounds), middle })
}

/// The cells of `values` that are a lung's air.
pub(super) fn air_of_lungs(scan: Scan, values: &Raster<f32>) -> Option<Raster<bool>> {
    let cores = chest(scan).ok()?.cores;
    let (mut lungs, cell_from_patient) = (values.map(|_| false), values.lattice.patient_from_voxel.inverse());
    for cell in cores.cells().filter(|&cell| matches!(cores[cell], 1 | 2)) {
        let place = cell_from_patient.transform_point3(cores.center(cell)) + 0.5;
        lungs[values.cell(place.to_array().map(|index| index as usize))] = true;
    }
    Some(lungs.grown(3.0 * CORE_MM).and(|cell| values[cell] < AIR_HU))
}

pub(super) fn airways(scan: Scan, progress: Progress) -> Result<Mask, AnatomyError> {
    let nothing = AnatomyError::NotFound("a trachea");
    let chest = chest(scan).map_err(|_| nothing)?;
    progress(0.5);
    let shares = airway_tree(scan, &chest.cores.map(|it| it == 1 || it == 2), chest.middle.x, 1.0).ok_or(nothing)?;
    let holds = |share, voxel| share > 0.6 || share > 0.1 && value_at(scan.phase, voxel) < -600.0;
    Ok(shares.mask_on(scan.phase.volume.grid(), holds))
}

/// The right one first.
pub(super) fn lungs(scan: Scan, progress: Progress) -> Result<[Mask; 2], AnatomyError> {
    let Chest { values, cores: mut labels, middle } = chest(scan)?;
    progress(0.4);
    let is_core = labels.map(|it| it == 1 || it == 2);
    let (tree, cell_from_patient) =
        (airway_tree(scan, &is_core, middle.x, 1.6), values.lattice.patient_from_voxel.inverse());
    let near = is_core.grown(5.0 * CORE_MM);
    // Small pockets beside a lung are parts of it that vessels have cut off.
    let pockets = labels.map(|it| it == 3).and(|cell| !near[cell]).grown(4.0 * CORE_MM);
    for cell in values.cells() {
        labels[cell] = match labels[cell] {
            _ if values[cell] >= AIR_HU && labels[cell] == 0 || !near[cell] => 3,
            3 if !pockets[cell] => 0,
            label => label,
        };
    }
    for (tree, cell) in
        tree.iter().flat_map(|tree| tree.cells().filter(|&cell| tree[cell] > 0.1).map(move |cell| (tree, cell)))
    {
        let place =
            (cell_from_patient.transform_point3(tree.center(cell)) + 0.5).to_array().map(|index| index as usize);
        if (0..3).all(|axis| place[axis] < values.size()[axis]) {
            labels[values.cell(place)] = 3;
        }
    }
    // The walls come last, so that they claim only the air that no lung reaches.
    let levels = values.like(|cell| if labels[cell] == 3 { u8::MAX } else { ((values[cell] + 1024.0) / 4.0) as u8 });
    flood(&mut labels, &levels);
    progress(0.6);
    let [right, left] = [1, 2].map(|side| {
        let air = labels.map(|label| label == side);
        let lung = air.closed(VESSEL_MM).without_cavities().and(|cell| labels[cell] != 3 - side);
        let holds = |share, voxel| share > 0.75 || share > 0.2 && value_at(scan.phase, voxel) < AIR_HU.into();
        lung.shares(0.7 * lung.cell_mm()).mask_on(scan.phase.volume.grid(), holds)
    });
    Ok([right.difference(&left), left])
}
