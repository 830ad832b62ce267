//! The user's files as a source: the workers scan every header, the catalog sorts them, and the pipeline decodes.

use std::collections::HashMap;

use tomolens_core::volume::Grid;
use tomolens_document::workspace::Workspace;
use tomolens_formats::import::{Catalog, FileId, Problem, RawLayout, SampleType, check_drop};
use tomolens_work::File;

use super::scan::ScanHooks;
use super::{ImageSource, Intake, Opening};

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
        let (opening @ Opening { clock, importer, library, graphics, .. }, file_count) =
            (intake.opening, self.files.len());
        intake.report.problems = self.unreadable;
        if let Err(refusal) = check_drop(file_count, 0) {
            return intake.report.problems.push(refusal);
        }
        let files = opening.presets.take_from(self.files, intake.report, intake.show).await;
        let mut preallocation = None;
        let hooks = ScanHooks {
            first_slice: (intake.show && opening.document.with(Workspace::is_blank))
                .then_some(async |slice| opening.show_first_slice(slice).await),
            likely_grid: |grid: Grid| {
                let is_modest = graphics.texture_plan(&grid).byte_count() <= MOST_GUESSED_TEXTURE_BYTES;
                preallocation = is_modest.then(|| graphics.device().textures.preallocate(&grid, None));
            },
            room_bytes: library.budget_bytes().saturating_sub(library.used_bytes()),
        };
        let findings = importer.scan_with(files, hooks, intake.progress).await;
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
        clock.pause().await;
        let arrival = Catalog::add_yielding(&importer.catalog, findings, || clock.pause()).await;
        clock.pause().await;
        let largest = arrival.raw_candidates.iter().filter_map(|&file| Some((sizes.get(&file)?.clone(), file))).max();
        intake.report.raw_candidate = largest.map(|((byte_count, path), file)| RawCandidate { file, path, byte_count });
        intake.receive(arrival, preallocation).await;
        opening.restoring.resume(intake, false).await;
    }
}

/// A file that may hold bare voxels.
#[derive(Debug, Clone, PartialEq)]
pub struct RawCandidate {
    pub file: FileId,
    pub path: String,
    pub byte_count: u64,
}

impl RawCandidate {
    /// A size in the name, such as `256x256x113`, or else a cube or square slices that fill the file exactly.
    pub fn likely_layout(&self) -> RawLayout {
        let Self { path, byte_count, .. } = self;
        let words =
            path.rsplit('/').next().unwrap_or(path).split(|letter: char| !letter.is_ascii_digit() && letter != 'x');
        let named = words.filter_map(|word| {
            word.split('x')
                .filter_map(|number| number.parse::<u16>().ok().map(usize::from))
                .collect::<Vec<_>>()
                .try_into()
                .ok()
        });
        let cubes = [1.0, 2.0, 4.0].map(|bytes| [(*byte_count as f64 / bytes).cbrt().round() as usize; 3]);
        let squares = [512, 256, 128]
            .into_iter()
            .flat_map(|side| [2, 1].map(|bytes| [side, side, (byte_count / (side * side * bytes) as u64) as usize]));
        let layout =
            |size, sample| RawLayout { size, spacing_mm: [1.0; 3], sample, big_endian: false, header_bytes: 0 };
        let mut layouts = named
            .chain(cubes)
            .chain(squares)
            .flat_map(|size| [SampleType::U8, SampleType::I16, SampleType::F32].map(|sample| layout(size, sample)));
        layouts
            .find(|layout| layout.byte_count() == *byte_count)
            .unwrap_or_else(|| layout([256, 256, 1], SampleType::U8))
    }
}

/// Such a file, once the user has said how it is laid out.
pub struct RawFile(pub FileId, pub RawLayout);

impl ImageSource for RawFile {
    const LABEL: &'static str = "Opening raw voxels";

    async fn read(self, intake: &mut Intake<'_>) {
        let arrival = intake.opening.importer.catalog.borrow_mut().add_raw(self.0, &self.1);
        intake.receive(arrival, None).await;
    }
}
