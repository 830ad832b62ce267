//! One phase less another, as a new volume on the first one's grid.

use glam::{DAffine3, DMat3, DVec3};
use tomolens_core::volume::{Calibration, Identity, Info, Phase, Pixels, Slice, Suv, Tone, Volume, Window};

use super::CompareError;

/// A position this close to a voxel's centre is that centre: files round their positions.
const SNAP_VOXELS: f64 = 2e-3;

/// The window is chosen from one value in so many.
const SAMPLE_STRIDE: usize = 101;

/// `first` less `second`, which is interpolated linearly where its voxels lie elsewhere. Where either has no value,
/// the result is padding. Two PET series are subtracted in SUV, as their doses differ.
pub fn difference(
    first: Phase,
    second: Phase,
    first_from_second: DAffine3,
    progress: &mut dyn FnMut(f32),
) -> Result<Volume, CompareError> {
    if let Some(color) = [first, second].iter().find(|phase| phase.volume.is_color()) {
        return Err(CompareError::Color(color.volume.info.description.clone()));
    }
    let (grid, second_from_first) = (first.volume.grid(), first_from_second.inverse());
    let [columns, rows, _] = grid.size();
    let is_same_grid = grid == second.volume.grid() && first_from_second.abs_diff_eq(DAffine3::IDENTITY, 1e-9);
    let [first_factor, second_factor] = suv_factors(&first.volume.info, &second.volume.info).unwrap_or([1.0; 2]);
    let mut sampler = Sampler::new(second);
    let (mut layers, mut sample, mut lowest) = (Vec::new(), Vec::new(), f64::INFINITY);
    let mut values = vec![0.0; columns * rows];
    for (layer, (slice, &origin)) in first.slices.iter().zip(grid.origins()).enumerate() {
        progress(layer as f32 / first.slices.len() as f32);
        let origin = second_from_first.transform_point3(origin);
        let [across, down] = [grid.column_step(), grid.row_step()].map(|it| second_from_first.transform_vector3(it));
        for (index, value) in values.iter_mut().enumerate() {
            let subtracted = match is_same_grid {
                true => value_or_nan(&second.slices[layer], index),
                false => sampler.at(origin + across * (index % columns) as f64 + down * (index / columns) as f64),
            };
            *value = value_or_nan(slice, index) * first_factor - subtracted * second_factor;
            lowest = if *value < lowest { *value } else { lowest };
        }
        sample.extend(values.iter().step_by(SAMPLE_STRIDE).filter(|value| value.is_finite()));
        layers.push(compact(&values));
    }
    if lowest == f64::INFINITY {
        return Err(CompareError::NoOverlap);
    }
    let shown = Calibration { window: window(sample), tone: Tone::LinearExact, ..Calibration::default() };
    let slices = layers.into_iter().map(|pixels| padded(pixels, lowest, shown.clone())).collect();
    let info = describe(&first.volume.info, &second.volume.info, is_same_grid);
    progress(1.0);
    Volume::new(info, grid.clone(), vec![slices]).map_err(|_| CompareError::NoOverlap)
}

fn suv_factors(first: &Info, second: &Info) -> Option<[f64; 2]> {
    Some([first.suv.factor()?, second.suv.factor()?])
}

fn value_or_nan(slice: &Slice, index: usize) -> f64 {
    if slice.is_padding(index) { f64::NAN } else { slice.value(index) }
}

/// In the smallest type that holds the values. A missing one is the type's least, or NaN.
fn compact(values: &[f64]) -> Pixels {
    let fits = |most: i32| values.iter().all(|it| it.is_nan() || (it.fract() == 0.0 && it.abs() < most.into()));
    if fits(i16::MAX.into()) {
        Pixels::I16(values.iter().map(|&value| if value.is_nan() { i16::MIN } else { value as i16 }).collect())
    } else if fits(i32::MAX) {
        Pixels::I32(values.iter().map(|&value| if value.is_nan() { i32::MIN } else { value as i32 }).collect())
    } else {
        Pixels::F32(values.iter().map(|&value| value as f32).collect())
    }
}

/// Marks missing values with one just below the lowest real one, so that they do not stretch the volume's range.
fn padded(mut pixels: Pixels, lowest: f64, calibration: Calibration) -> Slice {
    fn replace<T: Copy + PartialEq + Into<f64>>(values: &mut [T], missing: T, mark: T) -> Option<[f64; 2]> {
        let padding = values.contains(&missing).then(|| [mark.into(); 2]);
        values.iter_mut().filter(|value| **value == missing).for_each(|value| *value = mark);
        padding
    }
    let mark = lowest.floor() - 1.0;
    let padding = match &mut pixels {
        Pixels::I16(values) => replace(values, i16::MIN, mark as i16),
        Pixels::I32(values) => replace(values, i32::MIN, mark as i32),
        _ => None,
    };
    Slice::new(pixels, Calibration { padding, ..calibration })
}

/// Black at no change where values mostly rise, as after contrast; otherwise grey there.
fn window(mut sample: Vec<f64>) -> Option<Window> {
    sample.sort_unstable_by(f64::total_cmp);
    let rare = sample.len() / 2000;
    let (fall, rise) = (-sample.get(rare)?, *sample.iter().nth_back(rare)?);
    let low = if rise > 1.5 * fall { 0.0 } else { -rise.max(fall) };
    Some(Window::spanning(low, rise.max(fall))).filter(|window| window.width > 0.0)
}

fn describe(first: &Info, second: &Info, is_same_grid: bool) -> Info {
    let is_in_suv = suv_factors(first, second).is_some();
    let is_pet = [first, second].iter().all(|info| info.suv != Suv::NotPet);
    let unit = match first.unit == second.unit {
        _ if is_in_suv => "ΔSUV".into(),
        // Windows and presets for Hounsfield units would mislead.
        true if first.is_hounsfield() => "ΔHU".into(),
        true => first.unit.clone(),
        false => String::new(),
    };
    let notices = [
        (true, "This volume is computed: it is one image less another."),
        (!is_same_grid, "The subtracted image was interpolated onto the other's voxels."),
        (!is_in_suv && first.unit != second.unit, "The two images have different units."),
        (is_pet && !is_in_suv, "SUV is not known for both, so a difference in dose or weight shows as one in uptake."),
    ];
    Info {
        modality: first.modality.clone(),
        description: format!("{} − {}", first.description, second.description),
        unit,
        identity: Identity { series_uid: String::new(), series_number: None, ..first.identity.clone() },
        notices: notices.iter().filter(|notice| notice.0).map(|notice| notice.1.into()).collect(),
        unscaled: first.unscaled,
        unoriented: first.unoriented,
        synthetic: first.synthetic && second.synthetic,
        ..Info::default()
    }
}

/// Interpolates at points that lie close after one another, and never across padding.
struct Sampler<'a> {
    phase: Phase<'a>,
    /// For each slice but the last: its origin, and what turns an offset from there into voxels.
    gaps: Vec<(DVec3, DMat3)>,
    gap: usize,
}

impl<'a> Sampler<'a> {
    fn new(phase: Phase<'a>) -> Self {
        let grid = phase.volume.grid();
        let gaps = grid.origins().iter().take(grid.size()[2].max(2) - 1).enumerate().map(|(slice, &origin)| {
            let step = grid.origin_at(slice as f64 + 1.0) - origin;
            (origin, DMat3::from_cols(grid.column_step(), grid.row_step(), step).inverse())
        });
        Self { phase, gaps: gaps.collect(), gap: 0 }
    }

    fn voxel(&mut self, point: DVec3) -> DVec3 {
        let from = |gap: usize| self.gaps[gap].1 * (point - self.gaps[gap].0);
        while self.gap > 0 && from(self.gap).z < 0.0 {
            self.gap -= 1;
        }
        while self.gap + 1 < self.gaps.len() && from(self.gap).z > 1.0 {
            self.gap += 1;
        }
        from(self.gap) + DVec3::Z * self.gap as f64
    }

    /// NaN where there is no value.
    fn at(&mut self, point: DVec3) -> f64 {
        let (voxel, grid) = (self.voxel(point), self.phase.volume.grid());
        if !grid.contains_voxel(voxel) {
            return f64::NAN;
        }
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let position = voxel[axis].clamp(0.0, (grid.size()[axis] - 1) as f64);
            let below = (position + SNAP_VOXELS) as usize;
            (below, position - below as f64)
        });
        let columns = grid.size()[0];
        mix(z, |z| mix(y, |y| mix(x, |x| value_or_nan(&self.phase.slices[z], y * columns + x))))
    }
}

fn mix((below, share): (usize, f64), at: impl Fn(usize) -> f64) -> f64 {
    let value = at(below);
    if share < SNAP_VOXELS { value } else { value + (at(below + 1) - value) * share }
}
