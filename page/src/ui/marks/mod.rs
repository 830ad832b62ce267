//! What measurements and plans share on screen: drawing them, showing them over the views, and dragging their handles.

mod layer;
mod list;
mod picker;
mod sight;
mod sketch;

pub use layer::{Grippable, Mark, layer};
pub use list::{List, reveal};
pub use picker::Picker;
pub use sight::Sight;
pub use sketch::{Draft, Manner, Sketch};
