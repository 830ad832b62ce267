//! The segments that a plan can refer to: those of its series, and of the series that is fused with it.

use std::sync::Arc;

use glam::DAffine3;

use crate::import::SeriesId;
use crate::volume::Grid;
use crate::web::Session;
use crate::workspace::segments::{Segment, SegmentId};

#[derive(Clone, PartialEq)]
pub struct Structure {
    pub segment: Segment,
    /// Its own, in the patient space of the plan's series.
    pub grid: Arc<Grid>,
}

impl Session {
    /// The series' own come first.
    pub fn structures(self, series: SeriesId) -> Vec<Structure> {
        let Some(subject) = self.subject(series) else { return Vec::new() };
        let fused = self.overlay_of(&subject);
        let mut structures = Vec::new();
        for (owner, motion) in std::iter::once((subject, DAffine3::IDENTITY)).chain(fused) {
            let grid = Arc::new(owner.volume.grid().moved(motion));
            self.with(|workspace| {
                let fitting = workspace.segments_of(owner.id).filter(|segment| segment.mask.size() == grid.size());
                structures
                    .extend(fitting.map(|segment| Structure { segment: segment.clone(), grid: Arc::clone(&grid) }));
            });
        }
        structures
    }

    pub fn structure(self, series: SeriesId, id: Option<SegmentId>) -> Option<Structure> {
        let id = id?;
        self.structures(series).into_iter().find(|structure| structure.segment.id == id)
    }
}
