//! Why a worker gave no result.

use serde::{Deserialize, Serialize};

/// Each reads as the end of a sentence, such as "The surface could not be made: …".
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, thiserror::Error)]
pub enum WorkError {
    #[error("the page and its worker are of different versions: reload the page")]
    OtherVersion,
    /// For work that goes on from what another has left in the cache.
    #[error("its work was never begun")]
    NotBegun,
    #[error("its series is closed")]
    VolumeMissing,
    /// The input allows no result, as when a seed lies outside its range or no voxel above a level.
    #[error("{0}")]
    NoResult(String),
    #[error("{0}")]
    Unreadable(String),
    #[error("{0}")]
    Unwritable(String),
}

/// The causes' own types hold things that cannot cross to the page, so their text does.
impl WorkError {
    pub fn no_result(cause: impl ToString) -> Self {
        Self::NoResult(cause.to_string())
    }

    pub(crate) fn unreadable(cause: impl ToString) -> Self {
        Self::Unreadable(cause.to_string())
    }

    pub(crate) fn unwritable(cause: impl ToString) -> Self {
        Self::Unwritable(cause.to_string())
    }
}
