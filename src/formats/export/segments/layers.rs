//! Segments as label maps. Each has its place in the list, from 1, as its value, in the first layer that has room.

use glam::DVec3;
use tomolens_core::mask::Mask;
use tomolens_core::volume::{Grid, Lattice, PixelKind};

use super::Part;

pub struct Layers<'a> {
    pub parts: Vec<Part>,
    /// By part.
    pub layer_of: Vec<usize>,
    /// More than one only where segments overlap.
    pub count: usize,
    /// The one on which the images save as NIfTI.
    pub lattice: Lattice,
    grid: &'a Grid,
}

impl<'a> Layers<'a> {
    pub fn new(parts: Vec<Part>, grid: &'a Grid) -> Self {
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
        Self { parts, layer_of, count: taken.len(), lattice: grid.even_lattice(), grid }
    }

    pub fn kind(&self) -> PixelKind {
        if self.parts.len() > u8::MAX.into() { PixelKind::U16 } else { PixelKind::U8 }
    }

    /// Slice by slice, with the layers slowest.
    pub fn one_after_another(self) -> impl Iterator<Item = Vec<u8>> {
        let slices = self.lattice.size[2];
        (0..self.count * slices).map(move |index| self.bytes(self.labels(index / slices, index % slices).into_iter()))
    }

    /// Slice by slice, with the layers fastest.
    pub fn interleaved(self) -> impl Iterator<Item = Vec<u8>> {
        let [columns, rows, slices] = self.lattice.size;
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

    /// Where the gaps are uneven, a slice of the lattice repeats the nearest acquired one.
    fn labels(&self, layer: usize, slice: usize) -> Vec<u16> {
        let [columns, rows, _] = self.lattice.size;
        let origin = self.lattice.patient_from_voxel.transform_point3(DVec3::Z * slice as f64);
        let acquired = self.grid.nearest_slice(origin);
        let mut labels = vec![0; columns * rows];
        let numbered = (1..=u16::MAX).zip(&self.parts).zip(&self.layer_of);
        for ((label, part), _) in numbered.filter(|&(_, &own)| own == layer) {
            part.mask.paint_slice(acquired, &mut labels, label);
        }
        // Slices that do not lie along one line are shifted within their plane, to the nearest pixel.
        let shift = self.grid.pixel_from_offset() * (origin - self.grid.origin_at(self.grid.slice_at(origin)));
        let shift = shift.truncate().round().to_array().map(|pixels| pixels as isize);
        if shift == [0, 0] {
            return labels;
        }
        let shifted = |pixel: usize| {
            let column = (pixel % columns).checked_add_signed(shift[0]).filter(|&column| column < columns)?;
            labels.chunks(columns).nth((pixel / columns).checked_add_signed(shift[1])?).map(|row| row[column])
        };
        (0..labels.len()).map(|pixel| shifted(pixel).unwrap_or(0)).collect()
    }
}
