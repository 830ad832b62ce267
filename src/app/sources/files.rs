//! The user's files as a source: the workers scan every header, the catalog sorts them, and the pipeline decodes.

use std::collections::HashMap;

use tomolens_core::volume::Grid;
use tomolens_document::workspace::Workspace;
use tomolens_formats::import::{Arrival, Catalog, Problem, check_drop};
use tomolens_work::File;

use super::scan::{Findings, Incoming, ScanHooks};
use super::{ImageSource, Intake, Opening, RawCandidate, UnscaledSeries};
use crate::features::Panoramas;
use crate::graphics::Preallocation;
use crate::jobs::Progress;

/// No larger texture is allocated on a guess.
const MOST_GUESSED_TEXTURE_BYTES: u64 = 512 << 20;

/// What the user has dropped or picked: images, archives, segments, meshes, presets or a workspace.
#[derive(Default)]
pub struct DroppedFiles {
    /// Each with its path inside the dropped folder.
    pub files: Vec<(String, File)>,
    pub unreadable: Vec<Problem>,
}

impl ImageSource for DroppedFiles {
    const LABEL: &'static str = "Reading the files";

    async fn read(self, intake: &mut Intake<'_>) {
        let (opening @ Opening { importer, .. }, file_count) = (intake.opening, self.files.len());
        intake.report.problems = self.unreadable;
        if let Err(refusal) = check_drop(file_count, 0) {
            return intake.report.problems.push(refusal);
        }
        let [panoramas, files] = Panoramas::among(self.files).await;
        let files = opening.presets.take_from(files, intake.report, intake.show).await;
        let Scanned { findings, preallocation } = intake.scan(files, None).await;
        let byte_count = findings.iter().filter(|(.., it)| !it.is_container()).map(|it| it.1.byte_count).sum();
        if let Err(refusal) = check_drop(file_count, byte_count) {
            return intake.report.problems.push(refusal);
        }
        let (workspaces, findings): (Vec<_>, Vec<_>) = findings.into_iter().partition(|it| it.2.is_workspace());
        for (path, file) in workspaces.into_iter().filter_map(|(id, entry, _)| Some((entry.path, importer.file(id)?))) {
            opening.restoring.admit(path, file, intake.report).await;
        }
        let sizes: HashMap<_, _> =
            findings.iter().map(|(id, entry, _)| (*id, (entry.byte_count, entry.path.clone()))).collect();
        let arrival = intake.sort(findings).await;
        let largest = arrival.raw_candidates.iter().filter_map(|&file| Some((sizes.get(&file)?.clone(), file))).max();
        intake.report.raw_candidate = largest.map(|((byte_count, path), file)| RawCandidate { file, path, byte_count });
        intake.report.unscaled = UnscaledSeries::of(&arrival);
        intake.receive(arrival, preallocation).await;
        opening.restoring.resume(intake, false).await;
        opening.panoramas.open(panoramas, intake.report).await;
    }
}

pub(super) struct Scanned {
    pub findings: Findings,
    /// For the volume that the files seem to make.
    pub preallocation: Option<Preallocation>,
}

impl Intake<'_> {
    /// On an empty screen, one slice shows as soon as it can.
    pub(super) async fn scan(&self, files: Vec<(String, File)>, incoming: Option<Incoming>) -> Scanned {
        let (opening @ Opening { importer, library, graphics, .. }, mut preallocation) = (self.opening, None);
        let hooks = ScanHooks {
            first_slice: (self.show && opening.document.with(Workspace::is_blank))
                .then_some(async |slice| opening.show_first_slice(slice).await),
            likely_grid: |grid: Grid| {
                let is_modest = graphics.texture_plan(&grid).byte_count() <= MOST_GUESSED_TEXTURE_BYTES;
                preallocation = is_modest.then(|| graphics.device().textures.preallocate(&grid, None));
            },
            room_bytes: library.budget_bytes().saturating_sub(library.used_bytes()),
        };
        // Files that are on their way have a progress of their own.
        let progress = if incoming.is_some() { &Progress::default() } else { self.progress };
        Scanned { findings: importer.scan_with(files, incoming, hooks, progress).await, preallocation }
    }

    pub(super) async fn sort(&self, findings: Findings) -> Arrival {
        let Opening { clock, importer, .. } = self.opening;
        clock.pause().await;
        let arrival = Catalog::add_yielding(&importer.catalog, findings, || clock.pause()).await;
        clock.pause().await;
        arrival
    }
}
