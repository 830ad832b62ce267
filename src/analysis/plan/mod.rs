//! Planning an intervention: a cut through an organ, and a needle with its active zone.

mod cut;
mod field;
mod lathe;
mod needle;
mod resection;

pub use cut::{Cut, CutKind, Stroke, StrokeError};
pub use needle::{Applicator, Needle, Track};
pub use resection::{Margin, Parts, resect};
