//! How each difference was made, so that a file without images can make it again.

use glam::DAffine3;
use serde::{Deserialize, Serialize};
use tomolens_core::ids::SeriesId;

use super::part::{NewId, Part, Saved, check_range, follow, is_rigid};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Difference {
    pub series: SeriesId,
    /// `None` once one of them is closed, or has other voxels.
    pub terms: Option<Terms>,
}

/// The first less the second.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Terms {
    pub series: [SeriesId; 2],
    pub phases: [usize; 2],
    pub first_from_second: DAffine3,
}

/// In the order in which they were made, as one can be a term of the next.
impl Part for Vec<Difference> {
    fn follow(&mut self, new_id: NewId) {
        self.retain_mut(|difference| {
            difference.terms.take_if(|terms| !terms.series.iter_mut().all(|series| follow(series, new_id)));
            follow(&mut difference.series, new_id)
        });
    }

    fn restore(&mut self, saved: &Saved) -> Result<(), String> {
        for Difference { series, terms } in self {
            saved.grid_of(*series)?;
            terms.iter().flat_map(|terms| terms.series).try_for_each(|series| saved.grid_of(series).map(drop))?;
            check_range(terms.is_none_or(|terms| is_rigid(terms.first_from_second)), "a difference's alignment")?;
        }
        Ok(())
    }
}
