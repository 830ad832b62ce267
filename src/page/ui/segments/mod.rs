//! Segments: their panel, and what follows the pointer while one of their tools is in hand.

mod appearance;
mod modes;
mod options;
mod overlay;
mod panel;
mod previews;
mod refine;

pub use overlay::overlay;
pub use panel::{labels, panel, save_items, table_check};
