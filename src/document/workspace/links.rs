//! What a change to one view does to the others.

use serde::{Deserialize, Serialize};

/// Views of one series always share its position and window.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Links {
    /// The crosshairs of all series on screen move by the same amount, and their planes turn alike.
    pub position: bool,
    /// All slice views zoom alike, and those of one plane pan alike.
    pub zoom: bool,
    pub camera: bool,
    /// Series on screen that have the same unit share a window.
    pub window: bool,
}
