//! What an extractor reads.

use tomolens_core::volume::{Grid, Phase};

/// Values on a grid, made one slice at a time, so that a large volume is never held in single precision as a whole.
pub trait Field {
    fn grid(&self) -> &Grid;

    /// Fills `values` with one slice's finite values, columns fastest. Slices are asked for in rising order.
    fn write_slice(&mut self, slice: usize, values: &mut [f32]);
}

impl Field for Phase<'_> {
    fn grid(&self) -> &Grid {
        self.volume.grid()
    }

    fn write_slice(&mut self, slice: usize, values: &mut [f32]) {
        self.write_finite_values(slice, values);
    }
}

impl<F: Field + ?Sized> Field for &mut F {
    fn grid(&self) -> &Grid {
        F::grid(self)
    }

    fn write_slice(&mut self, slice: usize, values: &mut [f32]) {
        F::write_slice(self, slice, values);
    }
}

impl<F: Field + ?Sized> Field for Box<F> {
    fn grid(&self) -> &Grid {
        F::grid(self)
    }

    fn write_slice(&mut self, slice: usize, values: &mut [f32]) {
        F::write_slice(self, slice, values);
    }
}
