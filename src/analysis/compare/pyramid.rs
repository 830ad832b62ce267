//! A volume at the coarse resolutions that registration works on, as tones from 0 to 1.

use glam::{DAffine3, DVec3, Vec3};
use tomolens_core::volume::{Histogram, Lattice, Phase, Sheet};

/// In the finest level.
const MOST_VOXELS: u64 = 8 << 20;

/// At least two voxels along each axis.
pub struct Image {
    pub lattice: Lattice,
    tones: Vec<f32>,
}

/// What an image holds at a point, with the slopes for each voxel of the way.
pub struct Reading {
    pub tone: f32,
    pub tone_slope: Vec3,
    /// Falls to 0 across the outer voxels, so that a point leaves the overlap gradually.
    pub weight: f32,
    pub weight_slope: Vec3,
}

impl Image {
    /// With voxels of about `spacing_mm`, where the volume has finer ones. `None` for a volume of one value.
    pub fn of(phase: Phase, spacing_mm: f64, progress: &mut dyn FnMut(f32)) -> Option<Self> {
        let (grid, curve) = (phase.volume.grid(), ToneCurve::of(&Histogram::of(phase))?);
        let (lattice, is_regular) = (grid.even_lattice(), grid.is_regular());
        let mut spacings = std::iter::successors(Some(spacing_mm), |mm| Some(mm * 1.1));
        let spacing_mm = spacings.find(|&mm| merged(&lattice, mm).0.voxel_count() <= MOST_VOXELS)?;
        let mut image = Self::averaged(&lattice, spacing_mm, |layer, values| {
            progress(layer as f32 / lattice.size[2] as f32);
            match is_regular {
                true => phase.write_finite_values(layer, values),
                false => phase.resample(&Sheet::layer(&lattice, layer), values),
            }
        });
        image.tones.iter_mut().for_each(|value| *value = curve.tone(*value));
        Some(image)
    }

    pub fn coarser(&self, spacing_mm: f64) -> Self {
        Self::averaged(&self.lattice, spacing_mm, |layer, values| {
            values.copy_from_slice(&self.tones[layer * values.len()..][..values.len()]);
        })
    }

    /// Interpolation evens out noise between voxels but not at their centres, which puts ripples on the similarity.
    /// Along a limb its peak is so flat that a climb would end on any of them. A binomial filter leaves little to even
    /// out.
    pub fn blurred(mut self) -> Self {
        let [columns, rows, layers] = self.lattice.size;
        for (stride, count) in [(1, columns), (columns, rows), (columns * rows, layers)] {
            let mut before = vec![0.0; stride];
            for block in self.tones.chunks_mut(stride * count) {
                before.copy_from_slice(&block[..stride]);
                for start in (0..count).map(|index| index * stride) {
                    let next = (start + stride).min((count - 1) * stride);
                    for (offset, before) in before.iter_mut().enumerate() {
                        let (here, after) = (block[start + offset], block[next + offset]);
                        (block[start + offset], *before) = ((*before + after) / 4.0 + here / 2.0, here);
                    }
                }
            }
        }
        self
    }

    fn averaged(fine: &Lattice, spacing_mm: f64, mut write_layer: impl FnMut(usize, &mut [f32])) -> Self {
        let (lattice, [x, y, z]) = merged(fine, spacing_mm);
        let [columns, rows, _] = lattice.size;
        let share = 1.0 / (x.count * y.count * z.count) as f32;
        let mut tones = vec![0.0; lattice.voxel_count() as usize];
        let mut values = vec![0.0; fine.size[0] * fine.size[1]];
        for layer in 0..lattice.size[2] * z.count {
            write_layer(z.skipped + layer, &mut values);
            for (row, values) in values.chunks(fine.size[0]).skip(y.skipped).take(rows * y.count).enumerate() {
                let sums = &mut tones[(layer / z.count * rows + row / y.count) * columns..][..columns];
                for (sum, cell) in sums.iter_mut().zip(values[x.skipped..].chunks(x.count)) {
                    *sum += cell.iter().sum::<f32>() * share;
                }
            }
        }
        Self { lattice, tones }
    }

    /// By trilinear interpolation; `None` outside.
    #[inline]
    pub fn read(&self, voxel: Vec3) -> Option<Reading> {
        let [columns, rows, layers] = self.lattice.size;
        let last = Vec3::new(columns as f32, rows as f32, layers as f32) - 1.0;
        let depth = least(voxel, last - voxel) + 0.5;
        if !depth.cmpgt(Vec3::ZERO).all() {
            return None;
        }
        let inner = least(Vec3::select(voxel.cmpgt(Vec3::ZERO), voxel, Vec3::ZERO), last);
        let cell = least(inner, last - 1.0).as_uvec3();
        let Vec3 { x, y, z } = inner - cell.as_vec3();
        let first = (cell.z as usize * rows + cell.y as usize) * columns + cell.x as usize;
        let mix = |a: f32, b: f32, share: f32| a + (b - a) * share;
        let along_x = |at: usize| (mix(self.tones[at], self.tones[at + 1], x), self.tones[at + 1] - self.tones[at]);
        let along_y = |at: usize| {
            let (near, far) = (along_x(at), along_x(at + columns));
            Vec3::new(mix(near.1, far.1, y), far.0 - near.0, mix(near.0, far.0, y))
        };
        let (below, above) = (along_y(first), along_y(first + columns * rows));
        let between = below + (above - below) * z;
        let (tone, tone_slope) = (between.z, between.with_z(above.z - below.z));
        if depth.cmpge(Vec3::ONE).all() {
            return Some(Reading { tone, tone_slope, weight: 1.0, weight_slope: Vec3::ZERO });
        }
        let ramps = least(depth, Vec3::ONE);
        let inward = Vec3::select(depth.cmplt(Vec3::ONE), (last - 2.0 * voxel).signum(), Vec3::ZERO);
        Some(Reading {
            tone,
            tone_slope: Vec3::select(inner.cmpeq(voxel), tone_slope, Vec3::ZERO),
            weight: ramps.element_product(),
            weight_slope: inward * ramps.element_product() / ramps,
        })
    }
}

/// `f32::min` also looks out for NaN, which in wasm makes it a function call.
fn least(a: Vec3, b: Vec3) -> Vec3 {
    Vec3::select(a.cmplt(b), a, b)
}

/// Along one axis: how many voxels make one, and how many are left over before the first.
#[derive(Clone, Copy)]
struct Merge {
    count: usize,
    skipped: usize,
}

fn merged(fine: &Lattice, spacing_mm: f64) -> (Lattice, [Merge; 3]) {
    let merges = [0, 1, 2].map(|axis| {
        let count = ((spacing_mm / fine.spacing_mm()[axis]).round() as usize).min(fine.size[axis] / 2).max(1);
        Merge { count, skipped: fine.size[axis] % count / 2 }
    });
    let scale = DVec3::from_array(merges.map(|merge| merge.count as f64));
    let first = DVec3::from_array(merges.map(|merge| merge.skipped as f64)) + (scale - 1.0) / 2.0;
    let patient_from_voxel = fine.patient_from_voxel * DAffine3::from_translation(first) * DAffine3::from_scale(scale);
    (Lattice { size: [0, 1, 2].map(|axis| fine.size[axis] / merges[axis].count), patient_from_voxel }, merges)
}

/// Spreads values by the square root of how common they are. A linear scale would give all soft tissue of a CT one
/// bin, and most bins of a PET to the bladder; full equalisation would give half of them to the noise in the air.
struct ToneCurve {
    low: f32,
    bin_width: f32,
    /// At the edges of the histogram's bins.
    tones: Vec<f32>,
}

impl ToneCurve {
    fn of(histogram: &Histogram) -> Option<Self> {
        let top = histogram.percentile_above(histogram.percentile(0.05), 0.995);
        let bins = histogram.counts.iter().enumerate().take_while(|&(bin, _)| histogram.center_of(bin) <= top);
        let (mut tones, mut total) = (vec![0.0], 0.0);
        for (_, &count) in bins {
            total += (count as f32).sqrt();
            tones.push(total);
        }
        tones.iter_mut().for_each(|tone| *tone /= total);
        let is_varied = histogram.counts.iter().filter(|&&count| count > 0).count() > 1 && total > 0.0;
        is_varied.then_some(Self { low: histogram.low as f32, bin_width: histogram.bin_width as f32, tones })
    }

    fn tone(&self, value: f32) -> f32 {
        let position = ((value - self.low) / self.bin_width).max(0.0);
        match self.tones.get(position as usize..) {
            Some([below, above, ..]) => below + (above - below) * position.fract(),
            _ => 1.0,
        }
    }
}
