//! Paths along vessels, airways and jaws: finding them, their lumen, and the volume straightened along them.
//! `docs/paths.md` explains the methods.

mod arch;
mod centring;
mod contrast;
mod field;
mod lumen;
mod outline;
mod profile;
mod search;
mod straighten;

pub use arch::dental_arch;
pub use centring::{Centreline, centreline};
pub use contrast::Contrast;
pub use field::Field;
pub use lumen::Lumen;
pub use profile::{CrossSection, Profile};
pub use straighten::{Straightening, straighten};

/// Each message is a clause for the user.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum PathError {
    #[error("this needs a stack of grey slices with a known scale")]
    NeedsStack,
    #[error("the {} point lies outside the volume", ["first", "second"][*.0])]
    Outside(usize),
    #[error("the {} point lies in no vessel or airway", ["first", "second"][*.0])]
    NoLumen(usize),
    #[error("the {} point lies outside the segment", ["first", "second"][*.0])]
    NotInSegment(usize),
    #[error("the two points lie too close together")]
    TooShort,
    #[error("nothing joins the two points; try two that are nearer, or draw the path")]
    NotJoined,
    #[error("nothing in this series looks like a jaw; draw the arch as a path in the axial view")]
    NoJaw,
    #[error("it would have too many voxels; choose a smaller width or a longer step")]
    TooLarge,
}

/// The number below which this share of them lies; NaN if there are none.
fn quantile(numbers: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut numbers = Vec::from_iter(numbers);
    let place = (numbers.len().saturating_sub(1) as f64 * share).round() as usize;
    if numbers.is_empty() { f64::NAN } else { *numbers.select_nth_unstable_by(place, f64::total_cmp).1 }
}
