//! A mask's cut with a plane. After an edit, only the part under the changed blocks is cut and uploaded again.

use glam::{DVec2, DVec3};
use tomolens_core::mask::{Mask, Region, SIDE};
use tomolens_core::volume::Sheet;

use super::section::{PlaneKey, Section};
use crate::Gpu;
use crate::resources::Texture;

pub struct MaskSheet {
    plane_key: PlaneKey,
    mask: Mask,
    pub sheet: Sheet,
    /// The texture, and the bounds of all pixels ever written to it. Most masks miss most planes, and have none.
    pub cut: Option<(Texture, [DVec2; 2])>,
}

impl MaskSheet {
    pub fn updated(earlier: Option<Self>, gpu: &Gpu, section: &Section, mask: &Mask) -> Self {
        let plane_key = section.plane_key();
        let mut own = earlier.filter(|earlier| earlier.plane_key == plane_key).unwrap_or_else(|| Self {
            plane_key,
            mask: Mask::empty(mask.size()),
            sheet: section.sheet(),
            cut: None,
        });
        let changed = own.pixels_under(section, mask.changed_blocks(&own.mask));
        own.mask = mask.clone();
        if let Some([low, high]) = changed {
            let Sheet { size, origin, column_step, row_step } = own.sheet;
            let (corner, counts) = (low.as_uvec2(), (high - low + 1.0).as_uvec2());
            let origin = origin + column_step * low.x + row_step * low.y;
            let part = Sheet { size: [counts.x as usize, counts.y as usize], origin, ..own.sheet };
            let (texture, written) =
                own.cut.get_or_insert_with(|| (gpu.image(size, wgpu::TextureFormat::R8Unorm), [low, high]));
            texture.write_box(gpu, corner.extend(0).into(), counts.extend(1).into(), &shares(section, mask, &part));
            *written = [written[0].min(low), written[1].max(high)];
        }
        own
    }

    /// The least and the greatest pixel whose value depends on one of the blocks.
    fn pixels_under(&self, section: &Section, blocks: impl Iterator<Item = [usize; 3]>) -> Option<[DVec2; 2]> {
        let (grid, sheet_from_patient) = (section.volume.grid(), section.patient_from_sheet(&self.sheet).inverse());
        let [across, down] =
            [grid.column_step(), grid.row_step()].map(|step| sheet_from_patient.transform_vector3(step));
        // Interpolation reaches a voxel beyond the outer centres.
        let reach = (across.abs() + down.abs()) * (SIDE as f64 + 1.0) / 2.0;
        let origins_of_layer = |layer: usize| {
            let slices = (0..SIDE + 2).map(|index| (layer * SIDE + index) as f64 - 1.0);
            let origins = slices.map(|slice| sheet_from_patient.transform_point3(grid.origin_at(slice)));
            origins.fold([DVec3::MAX, DVec3::MIN], |[low, high], origin| [low.min(origin), high.max(origin)])
        };
        let layers: Vec<_> = (0..self.mask.size_in_blocks()[2]).map(origins_of_layer).collect();
        let boxes = blocks.map(|[x, y, z]| {
            let [x, y] = [x, y].map(|index| (index * SIDE) as f64 + (SIDE - 1) as f64 / 2.0);
            [layers[z][0] + across * x + down * y - reach, layers[z][1] + across * x + down * y + reach]
        });
        let crossed = boxes.filter(|[low, high]| low.z < 0.0 && high.z > 0.0);
        let [low, high] = crossed.reduce(|[low, high], [own_low, own_high]| [low.min(own_low), high.max(own_high)])?;
        let last = DVec2::from_array(self.sheet.size.map(|count| (count - 1) as f64));
        let [low, high] = [low.truncate().ceil().max(DVec2::ZERO), high.truncate().floor().min(last)];
        low.cmple(high).all().then_some([low, high])
    }
}

/// How much of each of a sheet's pixels is inside, from 0 to 255.
fn shares(section: &Section, mask: &Mask, sheet: &Sheet) -> Vec<u8> {
    let grid = section.volume.grid();
    let (pixel_from_offset, last) = (grid.pixel_from_offset(), grid.lattice().extent() - 1.0);
    let voxel_at = |point: DVec3| {
        let slice = grid.slice_at(point);
        (pixel_from_offset * (point - grid.origin_at(slice))).with_z(slice)
    };
    let share_at = |voxel: DVec3| share_at(mask, voxel.clamp(DVec3::ZERO, last), section.nearest);
    let mut shares = Vec::with_capacity(sheet.size[0] * sheet.size[1]);
    for start in (0..sheet.size[1]).map(|row| sheet.origin + sheet.row_step * row as f64) {
        let point_at = |column: usize| start + sheet.column_step * column as f64;
        let (first, end) = (voxel_at(start), voxel_at(point_at(sheet.size[0])));
        // A row that stays between two slices is straight in voxels too, which spares the search for its slice.
        if (end.z - first.z).abs() < 1e-3 {
            let step = (end - first) / sheet.size[0] as f64;
            shares.extend((0..sheet.size[0]).map(|column| share_at(first + step * column as f64)));
        } else {
            shares.extend((0..sheet.size[0]).map(|column| share_at(voxel_at(point_at(column)))));
        }
    }
    shares
}

/// How much of a place among the mask's voxels is inside, from 0 to 255.
#[inline]
pub fn share_at(mask: &Mask, voxel: DVec3, is_boxes: bool) -> u8 {
    let nearest = (voxel + 0.5).floor();
    let index_of = |voxel: DVec3| voxel.to_array().map(|index| index as usize);
    if is_boxes || voxel.abs_diff_eq(nearest, 1e-3) {
        return u8::MAX * u8::from(mask.get(index_of(nearest)));
    }
    let cell = Region { start: index_of(voxel), end: index_of(voxel.ceil() + 1.0) };
    let weight =
        |corner: [usize; 3]| (1.0 - (DVec3::from(corner.map(|index| index as f64)) - voxel).abs()).element_product();
    (cell.voxels().filter(|&corner| mask.get(corner)).map(weight).sum::<f64>() * 255.0 + 0.5) as u8
}
