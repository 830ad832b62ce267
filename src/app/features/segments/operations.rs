//! What is worked out in a worker and then changes the segments, each as one step of the history.

use glam::DVec3;
use tomolens_analysis::segment::{Operation, Search};
use tomolens_core::ids::SeriesId;
use tomolens_core::mask::Mask;
use tomolens_document::workspace::segments::{Appearance, Change, MOST_SEGMENTS, Segment, SegmentId};
use tomolens_document::workspace::{Command, Gesture};
use tomolens_work::segment::{Find, Operate, Split};

use crate::document::Document;
use crate::features::Segments;
use crate::jobs::Progress;
use crate::library::OpenSeries;
use crate::reactive::*;
use crate::{Error, Result};

const BONE_NAME: &str = "Bone";

impl Segments {
    /// `label` says what undo undoes.
    pub fn change(&self, label: &'static str, changes: impl IntoIterator<Item = Change>) {
        if let Err(error) = self.change_as(self.document.gesture(), label, changes) {
            self.messages.report("No segment was made", &error);
        }
    }

    /// Makes all of the changes, or none.
    pub(crate) fn change_as(
        &self,
        gesture: Gesture,
        label: &'static str,
        changes: impl IntoIterator<Item = Change>,
    ) -> Result<()> {
        let changes: Vec<_> = changes.into_iter().collect();
        Self::check_room(self.document, changes.iter().filter(|change| matches!(change, Change::Add(_))).count())?;
        self.document.send_as(gesture, Command::All(label, changes.into_iter().map(Command::Segments).collect()));
        Ok(())
    }

    pub(crate) async fn find(&self, series: &OpenSeries, find: Find, progress: Option<&Progress>) -> Result<Mask> {
        let found = self.compute.run(find, &[&series.volume], progress).await?.pop();
        found.filter(|_| self.library.is_open(&series.volume)).ok_or(Error::SeriesClosed)
    }

    async fn operated(
        &self,
        series: &OpenSeries,
        mask: Mask,
        operation: Operation,
        progress: &Progress,
    ) -> Result<Vec<Mask>> {
        let (grid, progress) = (series.volume.grid().clone(), Some(progress));
        let masks = match operation {
            // The image shows where the joints are.
            Operation::Split if grid.size().iter().all(|&count| count > 4) => {
                self.compute.run(Split { mask, phase: series.look.phase }, &[&series.volume], progress).await?
            }
            _ => self.compute.run(Operate { operation, mask, grid }, &[], progress).await?,
        };
        Some(masks).filter(|_| self.library.is_open(&series.volume)).ok_or(Error::SeriesClosed)
    }

    /// The first mask that the operation gives replaces the segment's, and the others become new segments.
    pub fn operate(&'static self, series: OpenSeries, id: SegmentId, operation: Operation, label: &'static str) {
        let gesture = self.document.gesture();
        // Its name goes back into the work, so it must not be the anonymous one.
        let segment = move || self.document.history.read().present().segment(id).cloned();
        self.jobs.start("Changing the segment", "The segment was not changed", async move |progress| {
            let _turn = self.turn.lock().await;
            // A stroke or an undo in the meantime starts it anew.
            let (now, masks) = loop {
                let Some(before) = segment() else { return Ok(()) };
                let masks = self.operated(&series, before.mask.clone(), operation.clone(), progress).await?;
                if let Some(now) = segment().filter(|now| now.mask == before.mask) {
                    break (now, masks);
                }
            };
            if masks == [now.mask.clone()] {
                self.messages.note("That has left the segment as it was.");
            }
            let mut masks = masks.into_iter();
            let own = masks.next().map(|mask| Change::Voxels(id, mask));
            let colors = self.document.with(|workspace| workspace.segments.fresh_colors(series.id));
            let others = (2..).zip(masks).zip(colors).map(|((number, mask), color)| {
                let (id, name) = (SegmentId(self.document.new_id()), format!("{} ({number})", now.name));
                Change::Add(Segment { id, name, color, mask, fine_mask: None, ..now.clone() })
            });
            self.change_as(gesture, label, others.chain(own))
        });
    }

    /// Hides the bone at a point in 3D.
    pub fn remove_bone(&'static self, series: OpenSeries, point: DVec3, with_loose: bool) {
        let gesture = self.document.gesture();
        self.jobs.start("Finding the bone", "No bone was removed", async move |progress| {
            let find = Find { search: Search::Bone { point, with_loose }, phase: series.look.phase };
            let bone = self.find(&series, find, Some(progress)).await?;
            let bone = self.couches.mask(series.id).iter().fold(bone, |bone, couch| bone.difference(couch));
            let new = |mask| Segment {
                name: BONE_NAME.into(),
                appearance: Appearance::Hidden,
                ..self.new_segment(series.id, BONE_NAME, mask)
            };
            let change = self.removing(series.id, bone, |it| !it.is_cut && it.name == BONE_NAME, new);
            self.change_as(gesture, "bone removal", [change])
        });
    }

    /// Hides in 3D the part of the whole volume that an operation of the scissors leaves.
    pub fn cut_away(&'static self, series: OpenSeries, part: Operation) {
        let gesture = self.document.gesture();
        self.jobs.start("Cutting", "Nothing was cut", async move |progress| {
            let whole = Mask::empty(series.volume.grid().size()).inverted();
            let parts =
                self.operated(&series, whole, part, progress).await?.into_iter().filter(|part| !part.is_empty());
            // It is not chosen, so that the tools go on with the segment that they had.
            let new =
                |mask| Segment::cut(SegmentId(self.document.new_id()), series.id, self.fresh_color(series.id), mask);
            self.change_as(gesture, "scissors", parts.map(|part| self.removing(series.id, part, |it| it.is_cut, new)))
        });
    }

    /// Adds the mask to the removed segment that `is_meant`, or else makes a `new` one.
    fn removing(
        &self,
        series: SeriesId,
        mask: Mask,
        is_meant: fn(&Segment) -> bool,
        new: impl FnOnce(Mask) -> Segment,
    ) -> Change {
        let history = self.document.history.read();
        match history.present().segments_of(series).find(|it| it.is_removed() && is_meant(it)) {
            Some(known) => Change::Voxels(known.id, known.mask.union(&mask)),
            None => Change::Add(new(mask)),
        }
    }

    /// Whether the workspace can take so many more.
    pub(crate) fn check_room(document: &Document, count: usize) -> Result<()> {
        document.with(|it| it.segments.has_room_for(count)).then_some(()).ok_or(Error::TooMany(MOST_SEGMENTS))
    }
}
