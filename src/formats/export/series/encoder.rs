//! Turns acquired slices, one after another, into the voxels of a NIfTI or NRRD file.

use tomolens_core::volume::{Lattice, PixelKind, Pixels, Slice};

use super::{Depth, Series};
use crate::export::Tilt;
use crate::export::lattice::{Resampling, blend};

#[derive(Debug, Clone)]
pub struct Encoder {
    resampling: Resampling,
    is_exact: bool,
    pub kind: PixelKind,
    /// The slope and intercept of stored values that are written as they are. Without, real values are written.
    pub kept_scaling: Option<[f64; 2]>,
    /// For what no slice covers.
    outside: f32,
    previous: Vec<f32>,
    next_layer: usize,
}

impl Encoder {
    /// `can_state` tells whether the format can state a slope and an intercept.
    pub fn new(series: &Series, tilt: Tilt, can_state: fn([f64; 2]) -> bool) -> Self {
        let (resampling, survey) = (Resampling::new(&series.grid, tilt), series.survey);
        let is_exact = resampling.is_exact();
        let kept = survey.coding.filter(|&(_, scaling)| is_exact && can_state(scaling));
        let kind = match kept {
            Some((kind, _)) => kind,
            None if survey.depth == Depth::Color => PixelKind::Rgb8,
            None if is_exact && survey.coding.is_some() && survey.has_short_values => PixelKind::I16,
            None => PixelKind::F32,
        };
        let (kept_scaling, outside) = (kept.map(|(_, scaling)| scaling), series.range.min);
        Self { resampling, is_exact, kind, kept_scaling, outside, previous: Vec::new(), next_layer: 0 }
    }

    pub fn lattice(&self) -> Lattice {
        self.resampling.lattice
    }

    /// The layers that reach up to the slice at `index`. A phase's slices must come in their order.
    pub fn add(&mut self, index: usize, slice: &Slice) -> Vec<u8> {
        if self.kept_scaling.is_some() {
            return slice.pixels().as_bytes().to_vec();
        }
        let (current, mut bytes) = (channels_of(slice), Vec::new());
        if self.is_exact {
            return self.bytes(current);
        }
        for layer in if index == 0 { 0 } else { self.next_layer }..self.lattice().size[2] {
            let at = self.resampling.slice_at(layer);
            if at > index as f64 {
                break;
            }
            let between = |(&below, &above)| blend(below, above, at.fract() as f32);
            let image = if at == index as f64 {
                current.clone()
            } else {
                self.previous.iter().zip(&current).map(between).collect()
            };
            bytes.extend(self.bytes(self.resampling.values(layer, image, self.outside)));
            self.next_layer = layer + 1;
        }
        self.previous = current;
        bytes
    }

    fn bytes(&self, values: Vec<f32>) -> Vec<u8> {
        match self.kind {
            PixelKind::Rgb8 => values.into_iter().map(|level| level.round() as u8).collect(),
            PixelKind::I16 => values.into_iter().flat_map(|value| (value as i16).to_le_bytes()).collect(),
            _ => values.into_iter().flat_map(f32::to_le_bytes).collect(),
        }
    }
}

/// The real values, or the colour channels.
fn channels_of(slice: &Slice) -> Vec<f32> {
    if let Pixels::Rgb8(colors) = slice.pixels() {
        return colors.as_flattened().iter().map(|&level| level.into()).collect();
    }
    let mut values = vec![0.0; slice.pixels().len()];
    slice.write_values(&mut values);
    values
}
