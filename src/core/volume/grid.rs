//! Where voxels lie in DICOM patient space: millimetres, x to the left, y to the back, z to the head.

use glam::{DAffine3, DMat3, DVec3};
use serde::{Deserialize, Serialize};

/// A stack of parallel images, each at its own position, so that tilt and uneven gaps stay as acquired.
///
/// Voxel coordinates are whole at voxel centres. The volume reaches half a voxel beyond the outer centres.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Grid {
    columns: usize,
    rows: usize,
    column_step: DVec3,
    row_step: DVec3,
    /// The centre of each slice's first pixel.
    origins: Vec<DVec3>,
    /// The slices' unit normal, pointing from the first to the last.
    normal: DVec3,
    /// How thick a lone slice is.
    thickness_mm: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum GridError {
    #[error("the image has no pixels")]
    Empty,
    #[error("the spacing or orientation is zero, or not a usable number")]
    Degenerate,
    #[error("the slice positions coincide, or are not usable numbers")]
    Unordered,
    #[error("the images are larger than any scan's")]
    Huge,
}

/// An evenly spaced, possibly sheared grid, as a texture or a research file holds one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Lattice {
    pub size: [usize; 3],
    pub patient_from_voxel: DAffine3,
}

/// Lengths outside this range are no scan's, and would overflow or vanish in the GPU's single precision.
const USABLE_MM: std::ops::RangeInclusive<f64> = 1e-6..=1e9;

/// Positions are rounded in files; within this share of a voxel, a stack counts as evenly spaced.
const REGULAR_TOLERANCE: f64 = 0.05;

impl Grid {
    /// `column_step` leads from one column to the next. `origins` must advance along the normal or against it.
    pub fn new(
        [columns, rows]: [usize; 2],
        column_step: DVec3,
        row_step: DVec3,
        origins: Vec<DVec3>,
        thickness_mm: f64,
    ) -> Result<Self, GridError> {
        let (&first, &last) =
            origins.first().zip(origins.last()).filter(|_| columns.min(rows) > 0).ok_or(GridError::Empty)?;
        let across = column_step.normalize().cross(row_step.normalize());
        let lengths = [column_step.length(), row_step.length(), thickness_mm];
        if !(lengths.iter().all(|length| USABLE_MM.contains(length)) && across.length() > 0.01) {
            return Err(GridError::Degenerate);
        }
        let normal = across.normalize() * if across.dot(last - first) < 0.0 { -1.0 } else { 1.0 };
        let advancing = origins.windows(2).all(|pair| USABLE_MM.contains(&normal.dot(pair[1] - pair[0])));
        if !(advancing && origins.iter().all(|origin| origin.length() <= *USABLE_MM.end())) {
            return Err(GridError::Unordered);
        }
        Ok(Self { columns, rows, column_step, row_step, origins, normal, thickness_mm })
    }

    pub fn regular(Lattice { size: [columns, rows, slices], patient_from_voxel }: Lattice) -> Result<Self, GridError> {
        let DMat3 { x_axis, y_axis, z_axis } = patient_from_voxel.matrix3;
        let origins = (0..slices).map(|slice| patient_from_voxel.translation + z_axis * slice as f64).collect();
        Self::new([columns, rows], x_axis, y_axis, origins, z_axis.length())
    }

    /// The same voxels after a rigid motion.
    pub fn moved(&self, motion: DAffine3) -> Self {
        let [column_step, row_step, normal] =
            [self.column_step, self.row_step, self.normal].map(|it| motion.transform_vector3(it));
        let origins = self.origins.iter().map(|&origin| motion.transform_point3(origin)).collect();
        Self { column_step, row_step, normal, origins, ..*self }
    }

    /// For one that was read from a file, and so has not been through [`Self::new`].
    pub fn checked(&self) -> Result<Self, GridError> {
        let pixel_count = (self.columns as u64).saturating_mul(self.rows as u64);
        if pixel_count > 1 << 27 || pixel_count * self.origins.len() as u64 > 1 << 34 {
            return Err(GridError::Huge);
        }
        Self::new([self.columns, self.rows], self.column_step, self.row_step, self.origins.clone(), self.thickness_mm)
    }

    /// Columns, rows and slices.
    pub fn size(&self) -> [usize; 3] {
        [self.columns, self.rows, self.origins.len()]
    }

    pub fn is_stack(&self) -> bool {
        self.size()[2] > 1
    }

    pub fn origins(&self) -> &[DVec3] {
        &self.origins
    }

    pub fn column_step(&self) -> DVec3 {
        self.column_step
    }

    pub fn row_step(&self) -> DVec3 {
        self.row_step
    }

    pub fn normal(&self) -> DVec3 {
        self.normal
    }

    /// The distances between neighbouring slices, along their normal.
    pub fn gaps_mm(&self) -> impl Iterator<Item = f64> {
        self.origins.windows(2).map(|pair| self.normal.dot(pair[1] - pair[0]))
    }

    /// The origin at a fractional slice index; the outer gaps continue beyond the ends.
    pub fn origin_at(&self, slice: f64) -> DVec3 {
        let below = (slice.max(0.0) as usize).min(self.origins.len().saturating_sub(2));
        self.origins[below] + self.step_after(below) * (slice - below as f64)
    }

    fn step_after(&self, slice: usize) -> DVec3 {
        self.origins.get(slice + 1).map_or(self.normal * self.thickness_mm, |next| next - self.origins[slice])
    }

    /// The fractional index of the slice plane through `point`.
    pub fn slice_at(&self, point: DVec3) -> f64 {
        let passed = self.origins.partition_point(|origin| self.normal.dot(point - origin) >= 0.0);
        let below = passed.saturating_sub(1).min(self.origins.len().saturating_sub(2));
        below as f64 + self.normal.dot(point - self.origins[below]) / self.normal.dot(self.step_after(below))
    }

    pub fn nearest_slice(&self, point: DVec3) -> usize {
        (self.slice_at(point).round() as usize).min(self.origins.len() - 1)
    }

    pub fn patient_from_voxel(&self, voxel: DVec3) -> DVec3 {
        self.origin_at(voxel.z) + self.column_step * voxel.x + self.row_step * voxel.y
    }

    pub fn voxel_from_patient(&self, point: DVec3) -> DVec3 {
        let slice = self.slice_at(point);
        (self.pixel_from_offset() * (point - self.origin_at(slice))).with_z(slice)
    }

    /// Turns an offset from a slice's origin into columns, rows and millimetres off the plane.
    pub fn pixel_from_offset(&self) -> DMat3 {
        DMat3::from_cols(self.column_step, self.row_step, self.normal).inverse()
    }

    fn last_voxel(&self) -> DVec3 {
        DVec3::from_array(self.size().map(|count| (count - 1) as f64))
    }

    pub fn contains_voxel(&self, voxel: DVec3) -> bool {
        voxel.cmpge(DVec3::splat(-0.5)).all() && voxel.cmple(self.last_voxel() + 0.5).all()
    }

    /// Column, row and slice of the voxel nearest to `point`; `None` outside the volume.
    pub fn nearest_voxel(&self, point: DVec3) -> Option<[usize; 3]> {
        let voxel = self.voxel_from_patient(point);
        let slice = self.nearest_slice(point) as f64;
        let in_slice = (self.pixel_from_offset() * (point - self.origin_at(slice))).with_z(slice);
        let nearest = in_slice.round().clamp(DVec3::ZERO, self.last_voxel());
        self.contains_voxel(voxel).then(|| nearest.to_array().map(|index| index as usize))
    }

    /// The point of the volume that is nearest to `point` in voxel coordinates, no further out than a voxel's centre.
    pub fn clamp(&self, point: DVec3) -> DVec3 {
        self.patient_from_voxel(self.voxel_from_patient(point).clamp(DVec3::ZERO, self.last_voxel()))
    }

    /// The centre of the voxel in the middle of the volume.
    pub fn middle(&self) -> DVec3 {
        let middle = self.lattice().patient_from_voxel.transform_point3(self.last_voxel() / 2.0);
        self.patient_from_voxel((self.voxel_from_patient(middle) + 1e-6).round())
    }

    /// The even grid from the first slice to the last. It is this grid if that [is regular](Self::is_regular).
    pub fn lattice(&self) -> Lattice {
        let gaps = (self.origins.len() - 1).max(1) as f64;
        let slice_step = (self.origin_at(gaps) - self.origins[0]) / gaps;
        let patient_from_voxel = DAffine3::from_cols(self.column_step, self.row_step, slice_step, self.origins[0]);
        Lattice { size: self.size(), patient_from_voxel }
    }

    pub fn is_regular(&self) -> bool {
        let voxel_from_patient = self.lattice().patient_from_voxel.inverse();
        self.origins.iter().enumerate().all(|(slice, &origin)| {
            voxel_from_patient.transform_point3(origin).abs_diff_eq(DVec3::Z * slice as f64, REGULAR_TOLERANCE)
        })
    }

    /// An even grid that loses no detail: the acquired one, or for uneven gaps one as fine as the typical narrow gap.
    pub fn even_lattice(&self) -> Lattice {
        let lattice = self.lattice();
        if self.is_regular() {
            return lattice;
        }
        let mean_mm = self.gaps_mm().sum::<f64>() / (self.origins.len() - 1) as f64;
        // One freak gap must not multiply the memory without bound.
        let step_mm = self.gaps_mm().fold(f64::MAX, f64::min).max(mean_mm / 4.0);
        let gaps = (mean_mm * (self.origins.len() - 1) as f64 / step_mm).round();
        let mut patient_from_voxel = lattice.patient_from_voxel;
        patient_from_voxel.matrix3.z_axis *= (self.origins.len() - 1) as f64 / gaps;
        Lattice { size: [self.columns, self.rows, gaps as usize + 1], patient_from_voxel }
    }

    /// The angle between the slices' normal and the line along which they advance.
    pub fn tilt_degrees(&self) -> f64 {
        self.normal.angle_between(self.lattice().patient_from_voxel.matrix3.z_axis).to_degrees()
    }

    /// Whether a plane with this unit normal is the slices' own, to within the rounding of a file's direction cosines.
    pub fn is_parallel_to(&self, normal: DVec3) -> bool {
        self.normal.cross(normal).length() < 1e-4
    }

    /// Whether columns, rows and slices form a left-handed system.
    pub fn is_mirrored(&self) -> bool {
        self.column_step.cross(self.row_step).dot(self.normal) < 0.0
    }
}

impl Lattice {
    pub fn voxel_count(&self) -> u64 {
        self.size.iter().map(|&count| count as u64).product()
    }

    pub fn extent(&self) -> DVec3 {
        DVec3::from_array(self.size.map(|count| count as f64))
    }

    pub fn spacing_mm(&self) -> DVec3 {
        let DMat3 { x_axis, y_axis, z_axis } = self.patient_from_voxel.matrix3;
        DVec3::new(x_axis.length(), y_axis.length(), z_axis.length())
    }

    pub fn center(&self) -> DVec3 {
        self.patient_from_voxel.transform_point3((self.extent() - 1.0) / 2.0)
    }

    /// The outer corners; bits 0, 1 and 2 of the index choose the far end of columns, rows and slices.
    pub fn corners(&self) -> [DVec3; 8] {
        std::array::from_fn(|corner| {
            let far = DVec3::from_array([0, 1, 2].map(|axis| (corner >> axis & 1) as f64));
            self.patient_from_voxel.transform_point3(far * self.extent() - 0.5)
        })
    }

    /// The least and the greatest coordinate of the volume along a unit `direction`.
    pub fn span_along(&self, direction: DVec3) -> [f64; 2] {
        let along = self.corners().map(|corner| corner.dot(direction));
        [along.into_iter().fold(f64::MAX, f64::min), along.into_iter().fold(f64::MIN, f64::max)]
    }

    /// The same box, divided into another number of voxels.
    pub fn resized(&self, size: [usize; 3]) -> Self {
        let scale = self.extent() / Self { size, ..*self }.extent();
        let old_from_new = DAffine3::from_translation((scale - 1.0) / 2.0) * DAffine3::from_scale(scale);
        Self { size, patient_from_voxel: self.patient_from_voxel * old_from_new }
    }
}
