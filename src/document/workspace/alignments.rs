//! How series of different frames of reference lie to each other. Each keeps its own patient coordinates.

use glam::DAffine3;
use serde::{Deserialize, Serialize};
use tomolens_core::ids::SeriesId;

use super::Workspace;
use super::part::{NewId, Part, Saved, follow, is_rigid, require};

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

impl Workspace {
    /// From the patient space of `moving` to that of `fixed`, if the user has aligned the two, either way round.
    pub fn alignment(&self, fixed: SeriesId, moving: SeriesId) -> Option<DAffine3> {
        let found = self.alignments.iter().find(|alignment| alignment.joins([fixed, moving]))?;
        Some(if found.fixed == fixed { found.fixed_from_moving } else { found.fixed_from_moving.inverse() })
    }

    pub(super) fn align(&mut self, alignment: Alignment) {
        let pair = [alignment.fixed, alignment.moving];
        if pair.iter().all(|series| self.looks.contains_key(series)) {
            self.alignments.retain(|known| !known.joins(pair));
            self.alignments.push(alignment);
        }
    }
}

impl Part for Vec<Alignment> {
    fn follow(&mut self, new_id: NewId) {
        self.retain_mut(|alignment| follow(&mut alignment.fixed, new_id) && follow(&mut alignment.moving, new_id));
    }

    fn restore(&mut self, saved: &Saved) -> Result<(), String> {
        self.iter().try_for_each(|alignment| {
            saved.grid(alignment.fixed).and(saved.grid(alignment.moving))?;
            require(is_rigid(alignment.fixed_from_moving), "an alignment")
        })
    }
}
