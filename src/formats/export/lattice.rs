//! NIfTI and NRRD know only even grids, and ITK only those with right angles. This finds such a lattice for a series,
//! and takes its images and its label maps there alike.

use glam::{DAffine2, DAffine3, DVec2, DVec3};
use serde::{Deserialize, Serialize};
use tomolens_core::volume::{Grid, Lattice};

/// Positions are rounded in files. A shift of less than this share of a pixel is none.
const NO_SHIFT: f64 = 0.05;
/// No gantry tilts so far that a slice grows past this. A stack that does keeps its shear.
const MOST_PIXELS: f64 = (1 << 27) as f64;

/// What becomes of slices that do not advance along their normal.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tilt {
    /// Each is shifted within its plane, onto a larger lattice with right angles.
    #[default]
    Resampled,
    /// The voxels stay as acquired, on sheared axes. ITK, and so 3D Slicer, refuses such a NIfTI file.
    Sheared,
}

/// Whether the last slice lies to the side of the first.
pub fn is_tilted(grid: &Grid) -> bool {
    let shift = grid.pixel_from_offset() * (grid.origins()[grid.size()[2] - 1] - grid.origins()[0]);
    shift.truncate().abs().max_element() > NO_SHIFT
}

#[derive(Debug, Clone)]
pub(super) struct Resampling {
    grid: Grid,
    pub lattice: Lattice,
    tilt: Tilt,
}

impl Resampling {
    pub fn new(grid: &Grid, tilt: Tilt) -> Self {
        let upright = (tilt == Tilt::Resampled).then(|| upright_lattice(grid)).flatten();
        let (lattice, tilt) = upright.map_or((grid.even_lattice(), Tilt::Sheared), |lattice| (lattice, tilt));
        Self { grid: grid.clone(), lattice, tilt }
    }

    /// Whether the lattice's voxels are the acquired ones.
    pub fn is_exact(&self) -> bool {
        self.grid.is_regular() && self.lattice.size == self.grid.size()
    }

    fn origin(&self, layer: usize) -> DVec3 {
        self.lattice.patient_from_voxel.transform_point3(DVec3::Z * layer as f64)
    }

    /// Where a layer of the lattice lies among the acquired slices.
    pub fn slice_at(&self, layer: usize) -> f64 {
        let at = self.grid.slice_at(self.origin(layer)).clamp(0.0, (self.grid.size()[2] - 1) as f64);
        if (at - at.round()).abs() < 1e-6 { at.round() } else { at }
    }

    /// For each pixel of a layer, its place in the image at `slice`. `None` if both have the same pixels.
    fn places(&self, layer: usize, slice: f64) -> Option<impl Iterator<Item = DVec2> + use<>> {
        let (steps, [columns, rows, _]) = (self.lattice.patient_from_voxel.matrix3, self.lattice.size);
        let [across, down, start] = [steps.x_axis, steps.y_axis, self.origin(layer) - self.grid.origin_at(slice)]
            .map(|offset| (self.grid.pixel_from_offset() * offset).truncate());
        let place = DAffine2::from_cols(across, down, start);
        let pixels = (0..rows).flat_map(move |row| (0..columns).map(move |x| DVec2::new(x as f64, row as f64)));
        let is_same = self.grid.size()[..2] == [columns, rows] && start.abs().max_element() <= NO_SHIFT;
        (!is_same).then(|| pixels.map(move |pixel| place.transform_point2(pixel)))
    }

    fn nearest_pixel(&self, place: DVec2) -> Option<usize> {
        let ([columns, rows, _], pixel) = (self.grid.size(), (place + 0.5).floor());
        let (column, row) = (pixel.x as usize, pixel.y as usize);
        (pixel.min_element() >= 0.0 && column < columns && row < rows).then(|| row * columns + column)
    }

    /// A layer, interpolated from the `image` that lies at its depth. An image may have several channels.
    pub fn values(&self, layer: usize, image: Vec<f32>, outside: f32) -> Vec<f32> {
        let Some(places) = self.places(layer, self.slice_at(layer)) else { return image };
        let [columns, rows, _] = self.grid.size();
        let (channels, last) = (image.len() / (columns * rows), DVec2::new(columns as f64, rows as f64) - 1.0);
        let value = |place: DVec2, channel: usize| {
            let place = place.clamp(DVec2::ZERO, last);
            let (low, high, share) = (place.floor(), place.ceil(), place.fract().as_vec2());
            let at = |column: f64, row: f64| image[(row as usize * columns + column as usize) * channels + channel];
            let in_row = |row| blend(at(low.x, row), at(high.x, row), share.x);
            blend(in_row(low.y), in_row(high.y), share.y)
        };
        let pixel = |place| {
            let is_inside = self.nearest_pixel(place).is_some();
            (0..channels).map(move |channel| if is_inside { value(place, channel) } else { outside })
        };
        places.flat_map(pixel).collect()
    }

    /// A layer of the nearest voxels' labels. `labels_of` is given an acquired slice's index and its count of pixels.
    pub fn labels(&self, layer: usize, labels_of: impl FnOnce(usize, usize) -> Vec<u16>) -> Vec<u16> {
        let (at, [columns, rows, _]) = (self.slice_at(layer), self.grid.size());
        let labels = labels_of(at.round() as usize, columns * rows);
        // A reader finds a voxel's label along the lattice's third axis, so that is the way on which it must go there.
        match self.places(layer, if self.tilt == Tilt::Sheared { at } else { at.round() }) {
            Some(places) => places.map(|place| self.nearest_pixel(place).map_or(0, |pixel| labels[pixel])).collect(),
            None => labels,
        }
    }
}

/// Rounding noise must not bring in a neighbour, which may be no number.
pub(super) fn blend(first: f32, second: f32, share: f32) -> f32 {
    match share {
        ..1e-5 => first,
        0.99999.. => second,
        _ => first + (second - first) * share,
    }
}

/// Its layers are parallel to the slices, and large enough for each of them.
fn upright_lattice(grid: &Grid) -> Option<Lattice> {
    let (even, [columns, rows, _]) = (grid.even_lattice(), grid.size());
    let (across, depth) = (grid.column_step(), even.patient_from_voxel.matrix3.z_axis.project_onto(grid.normal()));
    let place = DAffine3::from_cols(across, grid.row_step().reject_from(across), depth, grid.origins()[0]);
    let voxel_from_patient = place.inverse();
    let pixel_at = |point| voxel_from_patient.transform_point3(point).truncate();
    let diagonals =
        [DVec3::ZERO, across * (columns - 1) as f64].map(|side| [side, side + grid.row_step() * (rows - 1) as f64]);
    let corners = grid.origins().iter().flat_map(|origin| diagonals.as_flattened().iter().map(move |to| origin + to));
    let [low, high] =
        corners.map(pixel_at).fold([DVec2::MAX, DVec2::MIN], |[low, high], it| [low.min(it), high.max(it)]);
    let (first, last) = ((low + NO_SHIFT).floor(), (high - NO_SHIFT).ceil());

    // A label that lies just between two pixels might be rounded to one side here, and to the same side again when it
    // is read back. So the lattice gives way a little, in each direction in which it must.
    let nudge = |axis: usize| {
        let is_between = |pixels: f64| (pixels.rem_euclid(1.0) - 0.5).abs() < 1e-3;
        let is_clear = |nudge: &f64| !grid.origins().iter().any(|&origin| is_between(pixel_at(origin)[axis] - nudge));
        [0.0, 0.004, 0.011, 0.023].into_iter().find(is_clear).unwrap_or_default()
    };
    let (start, size) = (first + DVec2::new(nudge(0), nudge(1)), last - first + 1.0);
    (size.element_product() <= MOST_PIXELS).then(|| Lattice {
        size: [size.x as usize, size.y as usize, even.size[2]],
        patient_from_voxel: place * DAffine3::from_translation(start.extend(0.0)),
    })
}
