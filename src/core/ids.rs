//! What names a series in every layer.

use serde::{Deserialize, Serialize};

/// Names a series for as long as its catalog lives, also while later drops add to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct SeriesId(pub u32);
