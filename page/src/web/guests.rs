//! Segmentations and meshes from files. They need images to lie on, and wait until those are open.

use std::rc::Rc;

use futures::StreamExt;
use futures::stream::FuturesOrdered;
use glam::DVec3;
use leptos::prelude::*;
use web_sys::Blob;

use super::opened::Opened;
use super::waits::pause;
use super::{Progress, Series, Session, Subject};
use crate::import::{Candidate, FileId, Label, OpenedSegments, Problem, SegmentFile, SeriesId, Target};
use crate::mesh::Mesh;
use crate::segment::Mask;
use crate::volume::Grid;
use crate::worker::Task;
use crate::worker::exchange::{ReadMesh, ReadSegments};
use crate::workspace::segments::{Appearance, Change, Segment, SegmentId};
use crate::workspace::surfaces::{Source, Surface};
use crate::workspace::{Command, Edit};

/// A larger segment, such as the outline of the body, would hide all else if it were coloured in 3D.
const MOST_COLORED_ML: f64 = 5000.0;

#[derive(Default)]
pub struct Guests {
    segmentations: Vec<Segmentation>,
    meshes: Vec<(String, Blob)>,
}

struct Segmentation {
    file: SegmentFile,
    blob: Blob,
    /// The series that shows a label map as a volume.
    listed_as: Option<SeriesId>,
    /// It lies on images in the same place, and only its own ones can still have it.
    is_lodged: bool,
}

impl Guests {
    /// Closing a label map as a volume ends its wait.
    pub fn forget(&mut self, series: SeriesId) {
        self.segmentations.retain(|guest| guest.listed_as != Some(series));
    }

    /// What to tell the user of those among `paths` that are nowhere to be seen.
    fn waiting(&self, paths: &[String]) -> impl Iterator<Item = Problem> {
        let segmentations = self.segmentations.iter().filter(|guest| !guest.is_lodged && guest.listed_as.is_none());
        let meshes = self.meshes.iter().map(|(path, _)| Problem {
            file: path.clone(),
            message: "This surface waits for a scan to be shown with. Open one as well.".into(),
        });
        segmentations.map(|guest| guest.file.waiting()).chain(meshes).filter(|problem| paths.contains(&problem.file))
    }
}

fn candidate(series: &Series) -> Option<Candidate<'_>> {
    let decoded = || series.facts().map(|(info, grid, ..)| Candidate { id: series.id, info, grid, plan: None });
    series.plan.as_deref().map(Candidate::from).or_else(decoded)
}

impl Segmentation {
    /// The best images for it, and whether they are its own.
    fn host(&self, library: &[Series]) -> Option<(SeriesId, bool)> {
        let candidates = || library.iter().filter_map(candidate);
        let id = self.file.choose(candidates().filter(|&it| !self.is_lodged || self.file.belongs_to(it)))?;
        Some((id, candidates().any(|it| it.id == id && self.file.belongs_to(it))))
    }
}

impl Session {
    /// Takes in a drop's files, once its series are listed. A label map whose images are among those leaves the list.
    pub(super) fn admit(self, segmentations: Vec<SegmentFile>, meshes: Vec<(FileId, String)>, opened: &mut Opened) {
        let importer = self.importer.get_value();
        // A label map in doubt stays a volume too, unless it is one of a set.
        let is_set = segmentations.len() > 2;
        for file in segmentations {
            let Some(blob) = importer.file(file.file) else { continue };
            opened.guests.push(file.path.clone());
            let mut guest = Segmentation { listed_as: file.stand_in, file, blob, is_lodged: false };
            if (is_set || !guest.file.is_doubtful()) && guest.host(&self.library.read_untracked()).is_some() {
                guest.listed_as.take().into_iter().for_each(|id| self.close_series(id));
            }
            importer.guests.borrow_mut().segmentations.push(guest);
        }
        opened.guests.extend(meshes.iter().map(|(_, path)| path.clone()));
        let meshes = meshes.into_iter().filter_map(|(file, path)| Some((path, importer.file(file)?)));
        importer.guests.borrow_mut().meshes.extend(meshes);
    }

    /// Opens all that have images now.
    pub(super) async fn lodge_guests(self, opened: &mut Opened, show: bool, progress: &Progress) {
        self.lodge_segmentations(opened, show, progress).await;
        self.lodge_meshes(opened, progress).await;
        opened.incomplete.extend(self.importer.get_value().guests.borrow().waiting(&opened.guests));
    }

    /// With the first stack of this drop, or else the one in hand.
    async fn lodge_meshes(self, opened: &mut Opened, progress: &Progress) {
        let importer = self.importer.get_value();
        let arrived = opened.series.iter().filter_map(|&id| self.subject(id));
        let others = self.library.get_untracked().into_iter().filter_map(|series| self.subject(series.id));
        let Some(subject) = arrived.chain(self.focused_subject()).chain(others).find(|it| it.volume.is_stack()) else {
            return;
        };
        let meshes = std::mem::take(&mut importer.guests.borrow_mut().meshes);
        for (path, blob) in meshes {
            progress.begin("Opening a surface");
            self.end_wait(&path);
            if !opened.restored.is_empty() {
                opened.pass_over(&path);
                continue;
            }
            let answer = Rc::clone(&importer.pool).run::<ReadMesh>(Task::Mesh(path.clone()), Some(blob)).await;
            let read = answer.map(|(head, buffers)| head.map(|head| (head, buffers)));
            let Some((head, buffers)) = opened.accept(&path, read) else { continue };
            let mut model = head.with_buffers(&buffers, pause).await;
            if !reaches_into(&model.mesh, subject.volume.grid()) {
                model.notices.push("It lies outside the scan. Check that it was saved in patient coordinates.".into());
            }
            let is_same = |it: &Surface| matches!(&it.source, Source::File(known) if *known.mesh == model.mesh);
            if self.with(|workspace| workspace.surfaces_of(subject.id).any(is_same)) {
                opened.repeated.push(path);
                continue;
            }
            opened.note(&path, std::mem::take(&mut model.notices));
            opened.surface_count += 1;
            self.add_opened_surface(&subject, model);
        }
    }

    async fn lodge_segmentations(self, opened: &mut Opened, show: bool, progress: &Progress) {
        let (importer, mut reading) = (self.importer.get_value(), FuturesOrdered::new());
        importer.guests.borrow_mut().segmentations.retain_mut(|guest| {
            let host = guest.host(&self.library.read_untracked());
            let Some((subject, is_own)) = host.and_then(|(id, is_own)| Some((self.subject(id)?, is_own))) else {
                return true;
            };
            if opened.restored.contains(&subject.id) {
                self.end_wait(&guest.file.path);
                opened.pass_over(&guest.file.path);
                return false;
            }
            let target = Target { grid: subject.volume.grid().clone(), identity: subject.volume.info.identity.clone() };
            let (path, blob, pool) = (guest.file.path.clone(), guest.blob.clone(), Rc::clone(&importer.pool));
            reading.push_back(async move {
                let read = pool.run::<ReadSegments>(Task::Segments(path.clone(), target.into()), Some(blob)).await;
                (subject, path, read.map(|(read, _)| read))
            });
            guest.is_lodged = true;
            !is_own
        });
        let (gesture, count) = (self.gesture(), reading.len() as f64);
        if count > 0.0 {
            progress.begin("Opening segments");
        }
        while let Some((subject, path, read)) = reading.next().await {
            progress.reach(1.0 - reading.len() as f64 / count);
            self.end_wait(&path);
            let Some(OpenedSegments { mut segments, mut notices }) = opened.accept(&path, read) else { continue };
            if segments.is_empty() {
                opened.skipped.push(Problem { file: path, message: "An empty label map.".into() });
                continue;
            }
            if self.series(subject.id).and_then(|series| series.decoded_halved()) == Some(true) {
                notices.push("It has the images' half resolution. Drop it again once they are open in full.".into());
            }
            if show && opened.series.is_empty() && !self.with(|workspace| workspace.shows(subject.id)) {
                self.show(subject.id, None);
            }
            segments.retain(|(label, mask)| {
                !self.with(|it| it.segments_of(subject.id).any(|known| known.name == label.name && known.mask == *mask))
            });
            if segments.is_empty() {
                opened.repeated.push(path);
                continue;
            }
            opened.note(&path, notices);
            opened.segment_count += segments.len();
            self.send_as(gesture, Command::All("opening segments", self.additions(&subject, segments, show)));
        }
    }

    /// With `show`, the slices go to a series' first segment.
    fn additions(self, subject: &Subject, opened: Vec<(Label, Mask)>, show: bool) -> Vec<Command> {
        let has_none = self.with(|workspace| workspace.segments_of(subject.id).next().is_none());
        let (colors, grid) =
            (self.with(|workspace| workspace.segments.fresh_colors(subject.id)), subject.volume.grid());
        let (mut commands, mut point) = (Vec::new(), None);
        for ((label, mask), fresh) in opened.into_iter().zip(colors) {
            let (id, color) = (SegmentId(self.new_id()), label.color.unwrap_or(fresh));
            let mut segment = Segment::new(id, subject.id, label.name, color, mask);
            if segment.mask.volume_ml(grid) > MOST_COLORED_ML {
                segment.appearance = Appearance::Unchanged;
            } else if show && point.is_none() && has_none {
                point = point_within(&segment.mask, grid);
            }
            commands.push(Command::Segments(Change::Add(segment)));
        }
        commands.extend(point.map(|point| Command::Edit(subject.id, Edit::Crosshair(point))));
        commands
    }
}

fn reaches_into(Mesh { vertices, .. }: &Mesh, grid: &Grid) -> bool {
    let mut sample = vertices.iter().step_by(vertices.len() / 1000 + 1);
    sample.any(|vertex| grid.nearest_voxel(vertex.position_mm.into()).is_some())
}

/// The middle of the longest run in the fullest slice.
fn point_within(mask: &Mask, grid: &Grid) -> Option<DVec3> {
    let (slice, _) = mask.slice_counts().into_iter().enumerate().max_by_key(|&(_, count)| count)?;
    let runs = (0..mask.size()[1]).flat_map(|row| mask.runs(row, slice).map(move |run| (row, run)));
    let (row, run) = runs.max_by_key(|(_, run)| run.len())?;
    Some(grid.patient_from_voxel(DVec3::from([(run.start + run.end) / 2, row, slice].map(|index| index as f64))))
}
