//! What is worked out in a worker and then changes the segments, each as one step of the history.

use glam::DVec3;
use tomolens_analysis::segment::{Operation, Search};
use tomolens_core::ids::SeriesId;
use tomolens_core::mask::Mask;
use tomolens_document::workspace::Command;
use tomolens_document::workspace::segments::{Appearance, Change, Segment, SegmentId};
use tomolens_work::segment::{Find, Operate};

use crate::features::Segments;
use crate::jobs::Progress;
use crate::library::OpenSeries;
use crate::{Error, Result};

fn step(label: &'static str, changes: impl IntoIterator<Item = Change>) -> Command {
    Command::All(label, changes.into_iter().map(Command::Segments).collect())
}

impl Segments {
    /// `label` says what undo undoes.
    pub fn change(&self, label: &'static str, changes: impl IntoIterator<Item = Change>) {
        self.document.send(step(label, changes));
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
        let work = Operate { operation, mask, grid: series.volume.grid().clone() };
        let masks = self.compute.run(work, &[], Some(progress)).await?;
        Some(masks).filter(|_| self.library.is_open(&series.volume)).ok_or(Error::SeriesClosed)
    }

    /// The first mask that the operation gives replaces the segment's, and the others become new segments.
    pub fn operate(&'static self, series: OpenSeries, id: SegmentId, operation: Operation, label: &'static str) {
        let gesture = self.document.gesture();
        let segment = move || self.document.with(|workspace| workspace.segment(id).cloned());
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
                self.messages.note(format!("That has left {} as it was.", now.name));
            }
            let mut masks = masks.into_iter();
            let own = masks.next().map(|mask| Change::Voxels(id, mask));
            let colors = self.document.with(|workspace| workspace.segments.fresh_colors(series.id));
            let others = (2..).zip(masks).zip(colors).map(|((number, mask), color)| {
                let (id, name) = (SegmentId(self.document.new_id()), format!("{} ({number})", now.name));
                Change::Add(Segment { id, name, color, mask, ..now.clone() })
            });
            self.document.send_as(gesture, step(label, others.chain(own)));
            Ok(())
        });
    }

    /// Hides the bone at a point in 3D.
    pub fn remove_bone(&'static self, series: OpenSeries, point: DVec3, with_loose: bool) {
        let gesture = self.document.gesture();
        self.jobs.start("Finding the bone", "No bone was removed", async move |progress| {
            let find = Find { search: Search::Bone { point, with_loose }, phase: series.look.phase };
            let bone = self.find(&series, find, Some(progress)).await?;
            let bone = self.couches.mask(series.id).iter().fold(bone, |bone, couch| bone.difference(couch));
            self.document.send_as(gesture, step("bone removal", [self.hiding(series.id, "Bone", bone)]));
            Ok(())
        });
    }

    /// Hides in 3D the part of the whole volume that an operation of the scissors leaves.
    pub fn cut_away(&'static self, series: OpenSeries, part: Operation) {
        let gesture = self.document.gesture();
        self.jobs.start("Cutting", "Nothing was cut", async move |progress| {
            let whole = Mask::empty(series.volume.grid().size()).inverted();
            let parts =
                self.operated(&series, whole, part, progress).await?.into_iter().filter(|part| !part.is_empty());
            self.document
                .send_as(gesture, step("scissors", parts.map(|part| self.hiding(series.id, "Cut away", part))));
            Ok(())
        });
    }

    /// Adds to the hidden segment of this name, or makes it.
    fn hiding(&self, series: SeriesId, name: &str, mask: Mask) -> Change {
        match self.of(series).into_iter().find(|it| it.name == name && it.appearance == Appearance::Hidden) {
            Some(known) => Change::Voxels(known.id, known.mask.union(&mask)),
            None => Change::Add(Segment {
                name: name.into(),
                appearance: Appearance::Hidden,
                ..self.new_segment(series, name, mask)
            }),
        }
    }
}
