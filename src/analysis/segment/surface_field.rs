//! A mask as a smooth field, from which surfaces are extracted.
//!
//! Each slice holds the signed distances to its own outline, so that between slices the surface slopes from one
//! outline to the next and shows no terrace. Every voxel's centre stays on its side, so nothing thin is lost.

use std::collections::BTreeMap;
use std::rc::Rc;

use tomolens_core::mask::{Mask, Region};
use tomolens_core::volume::{Grid, Phase};

use super::{BorderLevel, signed_distances};
use crate::surface::extract::Field;

/// Where a structure ends between two slices, a dome closes it. With this share of its depth beyond the end, the dome
/// is on average half a gap high, which keeps the volume.
const END_DEPTH_SHARE: f32 = 0.25;

pub struct SurfaceField<'a> {
    mask: &'a Mask,
    region: Region,
    grid: Grid,
    image: Option<(Phase<'a>, BorderLevel)>,
    spacing_mm: [f32; 2],
    planes: BTreeMap<usize, Rc<Plane>>,
}

struct Plane {
    distances: Vec<f32>,
    /// For each pixel inside, the one on the ridge above it: the middle of the structure that it belongs to.
    ridges: Vec<u32>,
}

impl<'a> SurfaceField<'a> {
    /// The inside is above this.
    pub const LEVEL: f64 = 0.0;

    /// With `follows_image`, the surface is the image's own isosurface wherever the mask's border runs along one.
    /// `None` for an empty mask.
    pub fn new(mask: &'a Mask, phase: Phase<'a>, follows_image: bool) -> Option<Self> {
        let whole = Some(phase.volume.grid()).filter(|grid| grid.size() == mask.size())?;
        let region = mask.bounds()?.padded([3, 3, 2], mask.size());
        let image = follows_image.then(|| BorderLevel::of(mask, phase)).flatten().map(|level| (phase, level));
        let spacing_mm = [whole.column_step(), whole.row_step()].map(|step| step.length() as f32);
        Some(Self { mask, region, grid: region.grid(whole)?, image, spacing_mm, planes: BTreeMap::new() })
    }

    fn pixel_mm(&self) -> f32 {
        self.spacing_mm[0].min(self.spacing_mm[1])
    }

    fn plane(&mut self, slice: usize) -> Rc<Plane> {
        let (Self { mask, region, spacing_mm, .. }, [columns, rows, _]) = (&*self, self.region.size());
        let plane = self.planes.get(&slice).cloned().unwrap_or_else(|| {
            let mut inside = vec![false; columns * rows];
            for (row, inside) in region.along(1).zip(inside.chunks_mut(columns)) {
                let first = region.start[0];
                mask.runs(row, region.start[2] + slice)
                    .for_each(|run| inside[run.start - first..run.end - first].fill(true));
            }
            let distances = smoothed(&signed_distances(&inside, columns, *spacing_mm), columns, self.pixel_mm());
            Rc::new(Plane { ridges: ridges(&distances, columns, self.pixel_mm()), distances })
        });
        self.planes.retain(|&kept, _| kept + 2 >= slice);
        self.planes.insert(slice, Rc::clone(&plane));
        plane
    }

    /// Evens out the rounding to whole pixels from slice to slice, where they are about as close as pixels.
    fn even_out(&self, slice: usize, [before, after]: [&Plane; 2], values: &mut [f32]) {
        let (pixel_mm, origins) = (self.pixel_mm(), self.grid.origins());
        let gaps = [slice - 1, slice].map(|from| self.grid.normal().dot(origins[from + 1] - origins[from]) as f32);
        let (share, weight) =
            (gaps[0] / (gaps[0] + gaps[1]), 0.6 * (2.0 * pixel_mm * pixel_mm / (gaps[0] * gaps[1])).min(1.0));
        for ((value, before), after) in values.iter_mut().zip(&before.distances).zip(&after.distances) {
            // What rounding cannot explain is the shape itself.
            let off = before + (after - before) * share - *value;
            let evened = *value + weight * off * (1.0 - (off / (1.5 * pixel_mm)).powi(2)).max(0.0);
            *value = on_its_side(evened, *value, pixel_mm);
        }
    }

    /// Raises the values over the structures of a neighbouring slice that do not go on in this one.
    fn close_ends(&self, neighbour: &Plane, values: &mut [f32]) {
        let (columns, least_mm) = (self.region.size()[0], self.pixel_mm() / 4.0);
        for (index, &ridge) in neighbour.ridges.iter().enumerate() {
            if neighbour.distances[index] > 0.0 && values[ridge as usize] < 0.0 {
                let beyond = -(END_DEPTH_SHARE * neighbour.distances[ridge as usize]).max(least_mm);
                // The pixels around it have a say in the normals.
                for index in around(index, columns, values.len()) {
                    values[index] = values[index].max(beyond + neighbour.distances[index].min(0.0));
                }
            }
        }
    }
}

impl Field for SurfaceField<'_> {
    fn grid(&self) -> &Grid {
        &self.grid
    }

    fn write_slice(&mut self, slice: usize, values: &mut [f32]) {
        let before = slice.checked_sub(1).map(|before| self.plane(before));
        values.copy_from_slice(&self.plane(slice).distances);
        let after = (slice + 1 < self.region.size()[2]).then(|| self.plane(slice + 1));
        if let (Some(before), Some(after)) = (&before, &after) {
            self.even_out(slice, [before, after], values);
        }
        [before, after].iter().flatten().for_each(|neighbour| self.close_ends(neighbour, values));
        if let Some((phase, level)) = self.image {
            level.refine(self.mask, phase, self.region, self.region.start[2] + slice, values);
        }
    }
}

/// The three by three pixels around one, as far as there are any.
fn around(index: usize, columns: usize, count: usize) -> impl Iterator<Item = usize> {
    let column = index % columns;
    let row = index - usize::from(column > 0)..index + 1 + usize::from(column + 1 < columns);
    let rows = [
        (index >= columns).then(|| row.start - columns..row.end - columns),
        (index + columns < count).then(|| row.start + columns..row.end + columns),
        Some(row),
    ];
    rows.into_iter().flatten().flatten()
}

fn on_its_side(value: f32, side: f32, pixel_mm: f32) -> f32 {
    (value * side.signum()).max(pixel_mm / 32.0).copysign(side)
}

/// A binomial filter takes the pixels' corners off. It leaves ridges alone, or thin parts would waste away.
fn smoothed(distances: &[f32], columns: usize, pixel_mm: f32) -> Vec<f32> {
    let mut smooth = distances.to_vec();
    for stride in [1, columns, 1, columns] {
        let source = smooth.clone();
        let triples = source.iter().zip(source.iter().skip(stride)).zip(source.iter().skip(2 * stride));
        for (value, ((before, here), after)) in smooth.iter_mut().skip(stride).zip(triples) {
            let is_ridge = (here - before).min(here - after) * here.signum() > pixel_mm / 3.0;
            *value = if is_ridge { *here } else { (before + after) / 4.0 + here / 2.0 };
        }
        // The first and last columns have no neighbour on one side.
        for end in
            (0..source.len()).step_by(columns).flat_map(|first| [first, first + columns - 1]).filter(|_| stride == 1)
        {
            smooth[end] = source[end];
        }
    }
    smooth.iter_mut().zip(distances).for_each(|(value, &side)| *value = on_its_side(*value, side, pixel_mm));
    smooth
}

/// Each pixel climbs for as long as the way is steep. Along a ridge it is not.
fn ridges(distances: &[f32], columns: usize, pixel_mm: f32) -> Vec<u32> {
    let higher = |index: usize| {
        let highest = |best: usize, next: usize| if distances[next] > distances[best] { next } else { best };
        let top = around(index, columns, distances.len()).fold(index, highest);
        if distances[top] - distances[index] > pixel_mm / 3.0 { top } else { index }
    };
    let mut ridges: Vec<_> =
        (0..distances.len()).map(|index| if distances[index] > 0.0 { higher(index) } else { index } as u32).collect();
    for index in 0..ridges.len() {
        while ridges[ridges[index] as usize] != ridges[index] {
            ridges[index] = ridges[ridges[index] as usize];
        }
    }
    ridges
}
