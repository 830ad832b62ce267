//! What measurements and plans share on screen: their marks over the views, and their rows in a panel.

mod labels;
mod layer;
mod list;

pub use layer::marks;
pub use list::{binding, rows};
