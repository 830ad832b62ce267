//! Segments as label maps. Each has its place in the list, from 1, as its value, in the first layer that has room.

use tomolens_core::mask::Mask;
use tomolens_core::volume::{Grid, Lattice, PixelKind};

use super::Part;
use crate::export::Tilt;
use crate::export::lattice::Resampling;

pub struct Layers {
    pub parts: Vec<Part>,
    /// By part.
    pub layer_of: Vec<usize>,
    /// More than one only where segments overlap.
    pub count: usize,
    /// As for the images.
    resampling: Resampling,
}

impl Layers {
    pub fn new(parts: Vec<Part>, grid: &Grid, tilt: Tilt) -> Self {
        let mut taken: Vec<Mask> = Vec::new();
        let place = |Part { mask, .. }: &Part| {
            let layer = taken.iter().position(|taken| taken.intersection(mask).is_empty()).unwrap_or(taken.len());
            match taken.get_mut(layer) {
                Some(taken) => *taken = taken.union(mask),
                None => taken.push(mask.clone()),
            }
            layer
        };
        let layer_of = parts.iter().map(place).collect();
        Self { parts, layer_of, count: taken.len(), resampling: Resampling::new(grid, tilt) }
    }

    pub fn lattice(&self) -> Lattice {
        self.resampling.lattice
    }

    pub fn kind(&self) -> PixelKind {
        if self.parts.len() > u8::MAX.into() { PixelKind::U16 } else { PixelKind::U8 }
    }

    /// Slice by slice, with the layers slowest.
    pub fn one_after_another(self) -> impl Iterator<Item = Vec<u8>> {
        let slices = self.lattice().size[2];
        (0..self.count * slices).map(move |index| self.bytes(self.labels(index / slices, index % slices).into_iter()))
    }

    /// Slice by slice, with the layers fastest.
    pub fn interleaved(self) -> impl Iterator<Item = Vec<u8>> {
        let [columns, rows, slices] = self.lattice().size;
        (0..slices).map(move |slice| {
            let layers: Vec<_> = (0..self.count).map(|layer| self.labels(layer, slice)).collect();
            self.bytes((0..columns * rows).flat_map(|pixel| layers.iter().map(move |labels| labels[pixel])))
        })
    }

    fn bytes(&self, labels: impl Iterator<Item = u16>) -> Vec<u8> {
        match self.kind() {
            PixelKind::U8 => labels.map(|label| label as u8).collect(),
            _ => labels.flat_map(u16::to_le_bytes).collect(),
        }
    }

    fn labels(&self, layer: usize, slice: usize) -> Vec<u16> {
        self.resampling.labels(slice, |acquired, pixel_count| {
            let mut labels = vec![0; pixel_count];
            let numbered = (1..=u16::MAX).zip(&self.parts).zip(&self.layer_of);
            for ((label, part), _) in numbered.filter(|&(_, &own)| own == layer) {
                part.mask.paint_slice(acquired, &mut labels, label);
            }
            labels
        })
    }
}
