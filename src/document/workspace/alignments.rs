//! How series of different frames of reference lie to each other. Each keeps its own patient coordinates.

use glam::DAffine3;
use serde::{Deserialize, Serialize};
use tomolens_core::ids::SeriesId;

use super::part::{NewId, Part, Saved, check_range, follow, is_rigid};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Alignment {
    pub fixed: SeriesId,
    pub moving: SeriesId,
    /// Rigid.
    pub fixed_from_moving: DAffine3,
}

impl Alignment {
    pub(super) fn joins(&self, [one, other]: [SeriesId; 2]) -> bool {
        [[one, other], [other, one]].contains(&[self.fixed, self.moving])
    }
}

impl Part for Vec<Alignment> {
    fn follow(&mut self, new_id: NewId) {
        self.retain_mut(|alignment| follow(&mut alignment.fixed, new_id) && follow(&mut alignment.moving, new_id));
    }

    fn restore(&mut self, saved: &Saved) -> Result<(), String> {
        for alignment in self {
            saved.grid_of(alignment.fixed).and(saved.grid_of(alignment.moving))?;
            check_range(is_rigid(alignment.fixed_from_moving), "an alignment")?;
        }
        Ok(())
    }
}
