//! The anatomical words for directions and places.

use glam::DVec3;

/// Whose words name the sides (PS3.3 C.7.6.2.1.1).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Stance {
    Biped,
    /// The words are those for the trunk.
    Quadruped,
}

impl Stance {
    /// The short form and the word for one end of a patient axis.
    pub fn side(self, axis: usize, is_positive: bool) -> [&'static str; 2] {
        let sides = match self {
            Self::Biped => [
                [["R", "Right"], ["L", "Left"]],
                [["A", "Anterior"], ["P", "Posterior"]],
                [["I", "Inferior"], ["S", "Superior"]],
            ],
            Self::Quadruped => [
                [["Rt", "Right"], ["Le", "Left"]],
                [["V", "Ventral"], ["D", "Dorsal"]],
                [["Cd", "Caudal"], ["Cr", "Cranial"]],
            ],
        };
        sides[axis][usize::from(is_positive)]
    }

    /// One to three sides, the strongest component first, as in DICOM's Patient Orientation.
    pub fn letters(self, direction: DVec3) -> String {
        let mut axes: Vec<_> = (0..3).filter(|&axis| direction[axis].abs() > 0.25).collect();
        axes.sort_by(|&a, &b| direction[b].abs().total_cmp(&direction[a].abs()));
        axes.into_iter().map(|axis| self.side(axis, direction[axis] > 0.0)[0]).collect()
    }

    /// A coordinate named by the side on which it lies, such as `R 12.4`.
    pub fn position_text(self, axis: usize, coordinate_mm: f64) -> String {
        format!("{} {:.1}", self.side(axis, coordinate_mm > -0.05)[0], coordinate_mm.abs())
    }
}

/// [`Stance::letters`] for a person.
pub fn direction_letters(direction: DVec3) -> String {
    Stance::Biped.letters(direction)
}

/// [`Stance::position_text`] for a person.
pub fn position_text(axis: usize, coordinate_mm: f64) -> String {
    Stance::Biped.position_text(axis, coordinate_mm)
}

/// The greatest of 1, 2 or 5 times a power of ten that is at most `length`.
pub fn round_length(length: f64) -> f64 {
    let power = 10f64.powf(length.log10().floor());
    [5.0, 2.0].into_iter().map(|digit| digit * power).find(|&round| round <= length).unwrap_or(power)
}
