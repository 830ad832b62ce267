//! The anatomical words for directions and places.

use glam::DVec3;

/// For each patient axis, the letters of its negative and positive end.
const LETTERS: [[char; 2]; 3] = [['R', 'L'], ['A', 'P'], ['I', 'S']];

/// One to three letters, the strongest component first, as in DICOM's Patient Orientation.
pub fn direction_letters(direction: DVec3) -> String {
    let mut axes: Vec<_> = (0..3).filter(|&axis| direction[axis].abs() > 0.25).collect();
    axes.sort_by(|&a, &b| direction[b].abs().total_cmp(&direction[a].abs()));
    axes.into_iter().map(|axis| LETTERS[axis][usize::from(direction[axis] > 0.0)]).collect()
}

/// A coordinate named by the side on which it lies, such as `R 12.4`.
pub fn position_text(axis: usize, coordinate_mm: f64) -> String {
    format!("{} {:.1}", LETTERS[axis][usize::from(coordinate_mm > -0.05)], coordinate_mm.abs())
}

/// The greatest of 1, 2 or 5 times a power of ten that is at most `length`.
pub fn round_length(length: f64) -> f64 {
    let power = 10f64.powf(length.log10().floor());
    [5.0, 2.0].into_iter().map(|digit| digit * power).find(|&round| round <= length).unwrap_or(power)
}
