//! The exact distance transform, axis by axis (Felzenszwalb and Huttenlocher 2012).

use super::Raster;
use crate::segment::Envelope;

/// From each cell's centre to that of the nearest one whose flag is `goal`, in millimetres. Very large if none is.
pub fn distances_to(flags: &Raster<bool>, goal: bool) -> Raster<f32> {
    const FAR_MM: f32 = 1e5;
    let (mut distances, spacing) = (flags.map(|it| if it == goal { 0.0 } else { FAR_MM }), flags.lattice.spacing_mm());
    let (plane, step) = (flags.strides()[2], spacing.z as f32);
    let values = &mut distances.values;
    (plane..values.len()).for_each(|cell| values[cell] = values[cell].min(values[cell - plane] + step));
    (plane..values.len()).rev().for_each(|cell| values[cell - plane] = values[cell - plane].min(values[cell] + step));
    let (mut envelope, mut line, columns) = (Envelope::default(), Vec::new(), flags.size()[0]);
    for values in values.chunks_exact_mut(plane) {
        for column in 0..columns {
            line.clear();
            line.extend(values[column..].iter().step_by(columns));
            envelope.transform(&mut line, spacing.y as f32, FAR_MM);
            values[column..].iter_mut().step_by(columns).zip(&line).for_each(|(value, new)| *value = *new);
        }
        values.chunks_exact_mut(columns).for_each(|row| envelope.transform(row, spacing.x as f32, FAR_MM));
    }
    distances
}

/// How far each member lies from the set's border, which runs between the cells. Negative outside.
pub fn depths(flags: &Raster<bool>) -> Raster<f32> {
    let (mut depths, half_mm) = (distances_to(flags, false), flags.cell_mm() / 2.0);
    depths.values.iter_mut().for_each(|depth| *depth -= half_mm);
    depths
}
