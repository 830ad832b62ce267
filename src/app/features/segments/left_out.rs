//! What the 3D view leaves out, as masks for all else that must leave out the same.

use tomolens_core::ids::SeriesId;
use tomolens_core::mask::Mask;
use tomolens_core::view::Role;
use tomolens_document::workspace::segments::{Appearance, Segment, SegmentId};

use super::joined::{Purpose, Terms, union};
use crate::features::Segments;

impl Segments {
    fn masks(&self, series: SeriesId, is_wanted: impl Fn(&Segment) -> bool) -> Vec<Mask> {
        self.document.with(|workspace| {
            let wanted = workspace.segments_of(series).filter(|it| is_wanted(it) && !it.mask.is_empty());
            wanted.map(|segment| segment.mask.clone()).collect()
        })
    }

    fn with_couch(&self, series: SeriesId, purpose: Purpose, masks: Vec<Mask>) -> Option<Mask> {
        let terms = [Vec::from_iter(self.couches.mask(series)), masks];
        self.joined.get((series, purpose), terms, |terms| union(terms.iter().flatten()))
    }

    /// The table and the removed segments, which a threshold or a region does not take.
    pub fn left_out_of_searches(&self, series: SeriesId) -> Option<Mask> {
        self.with_couch(series, Purpose::Search, self.masks(series, Segment::is_removed))
    }

    /// What segments take out of the 3D view: the removed ones, and all that does not show beside one that is alone.
    pub fn unseen(&self, series: SeriesId) -> Option<Mask> {
        let mut shown = self.masks(series, |segment| segment.appearance == Appearance::Only);
        if !shown.is_empty() {
            shown.extend(self.masks(series, |segment| matches!(segment.role(), Some(Role::Own(_)))));
        }
        let terms = [self.masks(series, Segment::is_removed), shown];
        self.joined.get((series, Purpose::Unseen), terms, |[removed, shown]| {
            union(removed.iter().chain(&union(shown).map(|shown| shown.inverted())))
        })
    }

    /// The table and what is [unseen](Self::unseen).
    pub fn left_out_of_levels(&self, series: SeriesId) -> Option<Mask> {
        self.with_couch(series, Purpose::Level, Vec::from_iter(self.unseen(series)))
    }

    /// What the removed segments leave of a segment's mask. One that is itself removed stays whole.
    pub fn rest_of(&self, series: SeriesId, id: SegmentId, mask: Mask) -> Mask {
        let is_removed = self.document.with(|workspace| workspace.segment(id).is_some_and(Segment::is_removed));
        let terms = [vec![mask], self.masks(series, |segment| segment.is_removed() && !is_removed)];
        let subtract =
            |[own, removed]: &Terms| own.iter().chain(removed).cloned().reduce(|rest, mask| rest.difference(&mask));
        self.joined.get((series, Purpose::Rest(id)), terms, subtract).unwrap_or_default()
    }
}
