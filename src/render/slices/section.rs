//! A slice view's plane through one volume, in that volume's own patient space.

use glam::{DAffine3, DMat4, DVec2, DVec3, Mat4};
use tomolens_core::shared::Shared;
use tomolens_core::view::{Slab, SlabMode, SliceFrame};
use tomolens_core::volume::{Phase, Sheet, Volume};

use crate::Gpu;

#[derive(Clone, Copy)]
pub struct Section<'a> {
    pub volume: &'a Shared<Volume>,
    pub phase: usize,
    pub frame: SliceFrame,
    pub nearest: bool,
    longest_side: usize,
}

/// A plane, to within a micrometre: panning moves a frame's centre but leaves this as it is.
#[derive(PartialEq)]
pub struct PlaneKey(Shared<Volume>, [DVec3; 2], i64, bool, usize);

impl<'a> Section<'a> {
    pub fn new(gpu: &Gpu, volume: &'a Shared<Volume>, phase: usize, frame: SliceFrame, nearest: bool) -> Self {
        Self { volume, phase, frame, nearest, longest_side: gpu.device.limits().max_texture_dimension_2d as usize }
    }

    /// Until the texture is uploaded, a plane across the slices is resampled with fewer pixels.
    pub fn drafted(self, is_draft: bool) -> Self {
        let is_costly = is_draft && !self.volume.grid().is_parallel_to(self.frame.normal());
        Self { longest_side: if is_costly { 400 } else { self.longest_side }, ..self }
    }

    /// For a volume that has been moved into the space of the frame.
    pub fn moved(self, scene_from_patient: DAffine3) -> Self {
        let back = scene_from_patient.inverse();
        let [right, down] = [self.frame.right, self.frame.down].map(|axis| back.transform_vector3(axis));
        Self {
            frame: SliceFrame { center: back.transform_point3(self.frame.center), right, down, ..self.frame },
            ..self
        }
    }

    pub fn plane_key(&self) -> PlaneKey {
        let depth_um = (self.frame.center.dot(self.frame.normal()) * 1000.0).round() as i64;
        PlaneKey(self.volume.clone(), [self.frame.right, self.frame.down], depth_um, self.nearest, self.longest_side)
    }

    pub fn phase(&self) -> Phase<'a> {
        self.volume.nearest_phase(self.phase)
    }

    pub fn sheet(&self) -> Sheet {
        Sheet::through(self.volume.grid(), self.frame.center, [self.frame.right, self.frame.down], self.longest_side)
    }

    /// The transform from viewport coordinates, which reach from 0 to 1, to the source space of `patient_from`.
    pub fn share_to(&self, patient_from: DAffine3) -> Mat4 {
        let frame = self.frame;
        let (extent_mm, corner) = (frame.size_px * frame.mm_per_px, frame.patient_from_px(DVec2::ZERO));
        let patient_from_share =
            DAffine3::from_cols(frame.right * extent_mm.x, frame.down * extent_mm.y, frame.normal(), corner);
        DMat4::from(patient_from.inverse() * patient_from_share).as_mat4()
    }

    /// The volume reaches from 0 to 1.
    pub fn volume_from_share(&self) -> Mat4 {
        let whole = self.volume.grid().lattice().resized([1; 3]);
        self.share_to(whole.patient_from_voxel * DAffine3::from_translation(DVec3::splat(-0.5)))
    }

    pub fn patient_from_sheet(&self, sheet: &Sheet) -> DAffine3 {
        DAffine3::from_cols(sheet.column_step, sheet.row_step, self.frame.normal(), sheet.origin)
    }

    /// The acquired values on a sheet.
    pub fn values(&self, sheet: &Sheet) -> Vec<f32> {
        let (grid, phase) = (self.volume.grid(), self.phase());
        let mut values = vec![0.0; sheet.size[0] * sheet.size[1]];
        if !self.nearest {
            phase.resample(sheet, &mut values);
        } else if grid.is_parallel_to(self.frame.normal()) {
            phase.resample(&Sheet { origin: self.onto_slice(sheet.origin), ..*sheet }, &mut values);
        } else {
            let ([columns, rows, slices], pixel_from_offset) = (grid.size(), grid.pixel_from_offset());
            for (value, point) in values.iter_mut().zip(sheet.points()) {
                let slice = grid.slice_at(point);
                let pixel = (pixel_from_offset * (point - grid.origin_at(slice))).round();
                let index = (pixel.y as usize).min(rows - 1) * columns + (pixel.x as usize).min(columns - 1);
                let found = phase.slices[(slice.round() as usize).min(slices - 1)].value(index) as f32;
                *value = if found.is_finite() { found } else { self.volume.range().min };
            }
        }
        values
    }

    fn onto_slice(&self, point: DVec3) -> DVec3 {
        let grid = self.volume.grid();
        let voxel = grid.voxel_from_patient(point);
        grid.patient_from_voxel(voxel.with_z(voxel.z.round()))
    }

    /// The slab around a sheet, projected onto it. What lies outside the volume does not count.
    pub fn projected(&self, sheet: &Sheet, slab: Slab) -> Vec<f32> {
        let (grid, mut values) = (self.volume.grid(), self.values(sheet));
        let (step_mm, reach) = slab.planes(&grid.even_lattice(), &self.frame);
        if reach == 0 {
            return values;
        }
        let (voxel_from_patient, mut counts) = (grid.lattice().patient_from_voxel.inverse(), vec![0.0; values.len()]);
        for plane in -i64::from(reach)..=i64::from(reach) {
            let sheet = Sheet { origin: sheet.origin + self.frame.normal() * step_mm * plane as f64, ..*sheet };
            let samples = sheet.points().zip(self.values(&sheet));
            for ((found, count), (point, value)) in values.iter_mut().zip(&mut counts).zip(samples) {
                if grid.contains_voxel(voxel_from_patient.transform_point3(point)) {
                    *count += 1.0;
                    *found = match slab.mode {
                        _ if *count == 1.0 => value,
                        SlabMode::Mip => found.max(value),
                        SlabMode::Minip => found.min(value),
                        SlabMode::Average => *found + (value - *found) / *count,
                    };
                }
            }
        }
        values
    }
}
