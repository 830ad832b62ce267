//! What a segment does to the ray-cast volume.

use serde::{Deserialize, Serialize};

use crate::transfer::Transfer;

/// So many different transfer functions can segments have in one picture; further ones show in the volume's.
pub const MOST_OWN_TRANSFERS: usize = 128;

/// A voxel shows if it is in no hidden segment and, where there are `Only` segments, in one of those or, in a
/// composite picture, in one with its own transfer function.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Role {
    Hidden,
    Only,
    /// In composite pictures. Where such segments overlap, the later one counts.
    Own(Transfer),
}
