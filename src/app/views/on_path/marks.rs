//! Marks on a curved view: those that lie in its surface, carried into its flat space.

use glam::DVec3;
use tomolens_analysis::measure::{Outline, segments};

use super::Flat;
use crate::tools::Mark;

/// What lies within so many pixels of the surface counts as in it, however thin the slab is.
const NEAR_PX: f64 = 5.0;

impl Flat {
    /// Whether a point shows, in a slab of this thickness.
    pub fn shows(&self, point: DVec3, slab_mm: f64) -> bool {
        let flat = self.ribbon.flat_from_patient(point);
        self.ribbon.contains(flat.truncate()) && flat.z.abs() <= (slab_mm / 2.0).max(NEAR_PX * self.frame.mm_per_px)
    }

    /// `None` unless all of it shows: a part would stand beside the figure of the whole. It cannot be dragged here.
    pub fn carried(&self, mark: Mark, slab_mm: f64) -> Option<Mark> {
        let Outline { lines, handles, .. } = &mark.outline;
        let is_shown = !handles.is_empty() && handles.iter().all(|handle| self.shows(handle.point, slab_mm));
        let flat = |point| self.ribbon.flat_from_patient(point);
        // A straight line in the patient is bent here.
        let pieces = |&[from, to]: &[DVec3; 2]| {
            let count = (from.distance(to) / (20.0 * self.frame.mm_per_px)).clamp(1.0, 32.0).ceil();
            let points = Vec::from_iter((0..=count as u32).map(|step| flat(from.lerp(to, f64::from(step) / count))));
            segments(&points).collect::<Vec<_>>()
        };
        let outline =
            is_shown.then(|| Outline { lines: lines.iter().flat_map(pieces).collect(), ..Outline::default() })?;
        Some(Mark {
            outline,
            anchors: mark.anchors.iter().copied().map(flat).collect(),
            label_at: None,
            area: Vec::new(),
            ..mark
        })
    }
}
