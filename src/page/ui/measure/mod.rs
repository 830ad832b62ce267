//! Measurements: their panel, their marks in the views, and their table in the report.

mod calibration;
mod kinds;
mod overlay;
mod panel;
mod plots;
mod table;

pub use overlay::overlay;
pub use panel::panel;
pub use table::table;
