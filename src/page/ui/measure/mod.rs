//! Measurements: their panel, and their marks in the views.

mod calibration;
mod curves;
mod kinds;
mod lesions;
mod overlay;
mod panel;
mod profile;

pub use curves::chart;
pub use overlay::{curved_overlay, overlay};
pub use panel::panel;
