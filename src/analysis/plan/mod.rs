//! Planning an intervention: a cut through an organ, and a needle with its active zone.

mod boxes;
mod cut;
mod field;
mod lathe;
mod lesion;
mod margin;
mod needle;
mod resection;

pub use cut::{Cut, CutKind, Stroke, StrokeError};
pub use lesion::likely_lesion;
pub use margin::Margin;
pub use needle::{Applicator, Needle, Track};
pub use resection::{Parts, resect};
