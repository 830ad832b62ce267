//! Segmentations and meshes from files. They need images to lie on, and wait until those are open.

use std::cmp::Reverse;
use std::sync::Arc;

use derive_new::new;
use futures::stream::FuturesOrdered;
use futures::{FutureExt, StreamExt};
use glam::DVec3;
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_core::ids::SeriesId;
use tomolens_core::mask::Mask;
use tomolens_core::transfer::Color;
use tomolens_core::volume::Grid;
use tomolens_document::workspace::segments::{Appearance, Change, Segment, SegmentId};
use tomolens_document::workspace::surfaces::{Source, Surface};
use tomolens_document::workspace::{Command, Edit};
use tomolens_formats::import::{Candidate, FileId, Label, OpenedSegments, Problem, SegmentFile, Target};
use tomolens_work::import::{MeshFacts, ReadMesh, ReadSegments};
use tomolens_work::{File, WithFiles, WithMesh};

use super::report::end_wait;
use super::{Importer, Intake, OpeningReport};
use crate::document::Document;
use crate::features::{Feature, Segments, Surfaces};
use crate::jobs::Messages;
use crate::library::{Library, ListedSeries, OpenSeries};
use crate::reactive::*;
use crate::workers::ImportWorkers;

/// A larger segment, such as the outline of the body, would hide all else if it were coloured in 3D.
const MOST_COLORED_ML: f64 = 5000.0;

#[derive(new)]
pub struct PendingOverlays {
    document: &'static Document,
    library: &'static Library,
    importer: &'static Importer,
    workers: &'static ImportWorkers,
    messages: &'static Messages,
    surfaces: &'static Surfaces,
    #[new(default)]
    segmentations: Local<RefCell<Vec<Segmentation>>>,
    /// Each with its path.
    #[new(default)]
    meshes: Local<RefCell<Vec<(String, File)>>>,
}

/// With the phase that it was drawn on, and whether it holds only there.
type OpenedSegment = ((Label, Mask), Option<(usize, bool)>);

struct Segmentation {
    facts: SegmentFile,
    file: File,
    /// The series that shows a label map as a volume.
    listed_as: Option<SeriesId>,
    /// It lies on images in the same place, and only its own ones can still have it.
    is_attached: bool,
}

fn candidate(series: &ListedSeries) -> Option<Candidate<'_>> {
    let decoded = || series.facts().map(|it| Candidate { id: series.id, info: it.info, grid: it.grid, plan: None });
    series.plan.as_deref().map(Candidate::from).or_else(decoded)
}

impl Segmentation {
    /// The best images for it, and whether they are its own.
    fn target_series(&self, listed: &[ListedSeries]) -> Option<(SeriesId, bool)> {
        let candidates = || listed.iter().filter_map(candidate);
        let id = self.facts.choose(candidates().filter(|&it| !self.is_attached || self.facts.belongs_to(it)))?;
        Some((id, candidates().any(|it| it.id == id && self.facts.belongs_to(it))))
    }
}

impl Feature for PendingOverlays {
    /// Closing a label map as a volume ends its wait.
    fn release(&'static self) {
        let is_listed = |id| untrack(|| self.library.listed(id)).is_some();
        self.segmentations.borrow_mut().retain(|pending| pending.listed_as.is_none_or(is_listed));
    }
}

impl PendingOverlays {
    pub(crate) fn clear(&self) {
        self.segmentations.take();
        self.meshes.take();
    }

    /// Takes in a drop's files, once its series are listed. A label map whose images are among those leaves the list.
    pub(super) fn admit(
        &self,
        segmentations: Vec<SegmentFile>,
        meshes: Vec<(FileId, String)>,
        report: &mut OpeningReport,
    ) {
        // A label map in doubt stays a volume too, unless it is one of a set.
        let is_set = segmentations.len() > 2;
        for facts in segmentations.into_iter().flat_map(SegmentFile::parts) {
            let Some(file) = self.importer.file(facts.file) else { continue };
            report.overlays.push(facts.path.clone());
            let mut pending = Segmentation { listed_as: facts.stand_in, facts, file, is_attached: false };
            if (is_set || !pending.facts.is_doubtful())
                && pending.target_series(&self.library.all.read_untracked()).is_some()
            {
                pending.listed_as.take().into_iter().for_each(|id| self.library.discard(id));
            }
            self.segmentations.borrow_mut().push(pending);
        }
        report.overlays.extend(meshes.iter().map(|(_, path)| path.clone()));
        let meshes = meshes.into_iter().filter_map(|(file, path)| Some((path, self.importer.file(file)?)));
        self.meshes.borrow_mut().extend(meshes);
    }

    /// Opens all that have images now.
    pub(super) async fn attach(&self, intake: &mut Intake<'_>) {
        self.attach_segmentations(intake).await;
        self.attach_meshes(intake).await;
        let (segmentations, meshes) = (self.segmentations.borrow(), self.meshes.borrow());
        let unseen = segmentations.iter().filter(|pending| !pending.is_attached && pending.listed_as.is_none());
        let message = "This surface waits for a scan to be shown with. Open one as well.";
        let meshes = meshes.iter().map(|(path, _)| Problem { file: path.clone(), message: message.into() });
        let waiting = unseen.map(|pending| pending.facts.waiting()).chain(meshes);
        intake.report.incomplete.extend(waiting.filter(|problem| intake.report.overlays.contains(&problem.file)));
    }

    /// To the first stack of this drop, or else the one in hand.
    async fn attach_meshes(&self, Intake { report, progress, .. }: &mut Intake<'_>) {
        let arrived = report.series.iter().filter_map(|&id| self.library.get(id));
        let mut all = arrived.chain(self.library.focused()).chain(self.library.open_series());
        let Some(series) = all.find(|it| it.volume.is_stack()) else { return };
        for (path, file) in self.meshes.take() {
            progress.begin("Opening a surface");
            end_wait(self.messages, &path);
            if !report.restored.is_empty() {
                report.pass_over(&path);
                continue;
            }
            let read = self.workers.run(WithFiles::one(ReadMesh { path: path.clone() }, file)).await;
            let Some(WithMesh(MeshFacts { name, color, mut notices }, mesh)) = report.accept(&path, read) else {
                continue;
            };
            if !reaches_into(&mesh, series.volume.grid()) {
                notices.push("It lies outside the scan. Check that it was saved in patient coordinates.".into());
            }
            let is_same = |it: &Surface| matches!(&it.source, Source::File(known) if *known.mesh == *mesh);
            if self.document.with(|workspace| workspace.surfaces_of(series.id).any(is_same)) {
                report.repeated.push(path);
                continue;
            }
            report.note(&path, notices);
            report.surface_count += 1;
            self.surfaces.add_model(&series, name, color, Arc::unwrap_or_clone(mesh.0));
        }
    }

    async fn attach_segmentations(&self, Intake { report, progress, show, .. }: &mut Intake<'_>) {
        let (mut reading, mut begun) = (FuturesOrdered::new(), Vec::new());
        self.segmentations.borrow_mut().retain_mut(|pending| {
            let target = pending.target_series(&self.library.all.read_untracked());
            let Some((series, is_own)) = target.and_then(|(id, is_own)| Some((self.library.get(id)?, is_own))) else {
                return true;
            };
            let path = pending.facts.path.clone();
            if report.restored.contains(&series.id) {
                end_wait(self.messages, &path);
                report.pass_over(&path);
                return false;
            }
            let target = Target { grid: series.volume.grid().clone(), identity: series.volume.info.identity.clone() };
            let how = pending.facts.reading(series.volume.grid(), &series.volume.info);
            let key = (pending.facts.file, how.drawing, series.id);
            if !begun.contains(&key) {
                begun.push(key);
                let work =
                    WithFiles::one(ReadSegments { path: path.clone(), target, reading: how }, pending.file.clone());
                reading.push_back(self.workers.run(work).map(|read| (series, path, read)));
            }
            pending.is_attached = true;
            !is_own
        });
        let (gesture, count) = (self.document.gesture(), reading.len() as f64);
        if count > 0.0 {
            progress.begin("Opening segments");
        }
        while let Some((series, path, read)) = reading.next().await {
            progress.reach(1.0 - reading.len() as f64 / count);
            end_wait(self.messages, &path);
            let Some((OpenedSegments { segments, mut notices }, phases)) = report.accept(&path, read) else { continue };
            let mut segments: Vec<_> =
                segments.into_iter().zip(phases.into_iter().chain(std::iter::repeat(None))).collect();
            if segments.is_empty() {
                report.skipped.push(Problem { file: path, message: "An empty label map.".into() });
                continue;
            }
            if self.library.listed(series.id).and_then(|series| series.decoded_halved()) == Some(true) {
                notices.push("It has the images' half resolution. Drop it again once they are open in full.".into());
            }
            if *show && report.series.is_empty() && !self.document.with(|workspace| workspace.shows(series.id)) {
                self.library.show(series.id, None);
            }
            segments.retain(|((label, mask), _)| {
                let history = self.document.history.read();
                !history.present().segments_of(series.id).any(|it| it.name == label.name && it.mask == *mask)
            });
            if segments.is_empty() {
                report.repeated.push(path);
                continue;
            }
            if let Err(error) = Segments::check_room(self.document, segments.len()) {
                report.problems.push(Problem { file: path, message: format!("Its segments are too many: {error}.") });
                continue;
            }
            report.note(&path, notices);
            report.segment_count += segments.len();
            self.document
                .send_from_file(gesture, Command::All("opening segments", self.additions(&series, segments, *show)));
        }
    }

    /// With `show`, the slices go to a series' first segment.
    fn additions(&self, series: &OpenSeries, opened: Vec<OpenedSegment>, show: bool) -> Vec<Command> {
        let has_none = self.document.with(|workspace| workspace.anatomy_of(series.id).next().is_none());
        let given: Vec<_> = opened.iter().filter_map(|((label, _), _)| label.color).collect();
        let mut fresh = self.document.with(|workspace| workspace.segments.fresh_colors_beside(series.id, &given));
        let (grid, mut commands, mut point, mut last) = (series.volume.grid(), Vec::new(), None, None);
        for ((label, mask), phase) in opened {
            // The phases of one structure follow each other, and their names differ only after the last comma.
            let structure =
                label.name.rsplit_once(", ").filter(|_| matches!(phase, Some((_, true)))).map(|it| it.0.to_owned());
            let kept = last.take().filter(|(name, _)| Some(name) == structure.as_ref()).map(|(_, color)| color);
            let color = label.color.or(kept).or_else(|| fresh.next()).unwrap_or(Color::WHITE);
            last = structure.map(|name| (name, color));

            let mut segment = Segment::new(SegmentId(self.document.new_id()), series.id, label.name, color, mask);
            (segment.phase, segment.is_momentary) = phase.unwrap_or_default();
            if segment.mask.volume_ml(grid) > MOST_COLORED_ML {
                segment.appearance = Appearance::Unchanged;
            } else if show && point.is_none() && has_none {
                point = point_within(&segment.mask, grid);
                commands.extend(phase.map(|(phase, _)| Command::Edit(series.id, Edit::Phase(phase))));
            }
            commands.push(Command::Segments(Change::Add(segment)));
        }
        commands.extend(point.map(|point| Command::Edit(series.id, Edit::Crosshair(point))));
        commands
    }
}

fn reaches_into(Mesh { vertices, .. }: &Mesh, grid: &Grid) -> bool {
    let mut sample = vertices.iter().step_by(vertices.len() / 1000 + 1);
    sample.any(|vertex| grid.nearest_voxel(vertex.position_mm.into()).is_some())
}

/// The middle of the longest run in the fullest slice. Of equal ones, that in the middle counts.
fn point_within(mask: &Mask, grid: &Grid) -> Option<DVec3> {
    let bounds = mask.bounds()?;
    let nearness = |index: usize, axis: usize| Reverse((2 * index + 1).abs_diff(bounds.start[axis] + bounds.end[axis]));
    let (slice, _) =
        mask.slice_counts().into_iter().enumerate().max_by_key(|&(slice, count)| (count, nearness(slice, 2)))?;
    let runs = (0..mask.size()[1]).flat_map(|row| mask.runs(row, slice).map(move |run| (row, run)));
    let (row, run) = runs.max_by_key(|(row, run)| (run.len(), nearness(*row, 1)))?;
    Some(grid.patient_from_voxel(DVec3::from([(run.start + run.end) / 2, row, slice].map(|index| index as f64))))
}
