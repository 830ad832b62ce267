//! The tools that work in a worker and then change the workspace, each as one step of the history.

use glam::DVec3;
use leptos::prelude::*;

use crate::segment::{Mask, Operation, Search};
use crate::web::{Progress, Session, Severity, Subject};
use crate::worker::segments::{Find, Operate};
use crate::workspace::Command;
use crate::workspace::segments::{Appearance, Change, Segment, SegmentId};

const CLOSED: &str = "its series has been closed or has changed";

impl Session {
    /// `label` says what undo undoes.
    pub fn change_segments(self, label: &'static str, changes: impl IntoIterator<Item = Change>) {
        self.send(step(label, changes));
    }

    pub fn add_empty_segment(self, subject: &Subject) {
        let segment = self.new_segment(subject.id, "Segment", Mask::empty(subject.volume.grid().size()));
        self.send(Command::Segments(Change::Add(segment)));
    }

    pub(super) async fn find(self, subject: &Subject, find: Find, progress: Option<&Progress>) -> Result<Mask, String> {
        let found = self.work(find, &[&subject.volume], progress).await?.pop();
        found.filter(|_| self.is_open(&subject.volume)).ok_or_else(|| CLOSED.into())
    }

    async fn operated(
        self,
        subject: &Subject,
        mask: Mask,
        operation: Operation,
        progress: &Progress,
    ) -> Result<Vec<Mask>, String> {
        let masks = self.work(Operate { operation, mask, grid: subject.volume.grid().clone() }, &[], Some(progress));
        Some(masks.await?).filter(|_| self.is_open(&subject.volume)).ok_or_else(|| CLOSED.into())
    }

    /// The first mask that the operation gives replaces the segment's, and the others become new segments.
    pub fn operate(self, subject: Subject, id: SegmentId, operation: Operation, label: &'static str) {
        let (gesture, state) = (self.gesture(), self.segments.get_value());
        let segment = move || self.with(|workspace| workspace.segment(id).cloned());
        self.start("Changing the segment", "The segment was not changed", async move |progress| {
            let _turn = state.turn.lock().await;
            // A stroke or an undo in the meantime starts it anew.
            let (now, masks) = loop {
                let Some(before) = segment() else { return Ok(()) };
                let masks = self.operated(&subject, before.mask.clone(), operation.clone(), progress).await?;
                if let Some(now) = segment().filter(|now| now.mask == before.mask) {
                    break (now, masks);
                }
            };
            if masks == [now.mask.clone()] {
                self.tell(Severity::Note, format!("That has left {} as it was.", now.name), Vec::new());
            }
            let mut masks = masks.into_iter();
            let own = masks.next().map(|mask| Change::Voxels(id, mask));
            let colors = self.with(|workspace| workspace.segments.fresh_colors(subject.id));
            let others = (2..).zip(masks).zip(colors).map(|((number, mask), color)| {
                let (id, name) = (SegmentId(self.new_id()), format!("{} ({number})", now.name));
                Change::Add(Segment { id, name, color, mask, ..now.clone() })
            });
            self.send_as(gesture, step(label, others.chain(own)));
            Ok(())
        });
    }

    /// Hides the bone at a point in 3D.
    pub fn remove_bone(self, subject: Subject, point: DVec3, with_loose: bool) {
        let gesture = self.gesture();
        self.start("Finding the bone", "No bone was removed", async move |progress| {
            let find = Find { search: Search::Bone { point, with_loose }, phase: subject.look.phase };
            let bone = self.find(&subject, find, Some(progress)).await?;
            let bone = self.table_mask(subject.id).iter().fold(bone, |bone, table| bone.difference(table));
            self.send_as(gesture, step("bone removal", [self.hiding(&subject, "Bone", bone)]));
            Ok(())
        });
    }

    /// Hides in 3D the part of the whole volume that an operation of the scissors leaves.
    pub fn cut_away(self, subject: Subject, part: Operation) {
        let gesture = self.gesture();
        self.start("Cutting", "Nothing was cut", async move |progress| {
            let whole = Mask::empty(subject.volume.grid().size()).inverted();
            let parts = self.operated(&subject, whole, part, progress).await?;
            let parts = parts.into_iter().filter(|part| !part.is_empty());
            self.send_as(gesture, step("scissors", parts.map(|part| self.hiding(&subject, "Cut away", part))));
            Ok(())
        });
    }

    /// Adds to the hidden segment of this name, or makes it.
    fn hiding(self, subject: &Subject, name: &str, mask: Mask) -> Change {
        let is_it = |segment: &&Segment| segment.name == name && segment.appearance == Appearance::Hidden;
        match self.with(|workspace| workspace.segments_of(subject.id).find(is_it).cloned()) {
            Some(known) => Change::Voxels(known.id, known.mask.union(&mask)),
            None => Change::Add(Segment {
                name: name.into(),
                appearance: Appearance::Hidden,
                ..self.new_segment(subject.id, name, mask)
            }),
        }
    }
}

fn step(label: &'static str, changes: impl IntoIterator<Item = Change>) -> Command {
    Command::All(label, changes.into_iter().map(Command::Segments).collect())
}
