//! What every source goes through: its turn, its progress bar, the memory budget, and telling the user how it went.

use derive_new::new;
use futures::FutureExt;
use futures::future::OptionFuture;
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::text::byte_size;
use tomolens_core::volume::Volume;
use tomolens_document::workspace::Workspace;
use tomolens_formats::import::{Arrival, Problem, Slot, TagRow};
use tomolens_work::import::ReadTags;

use super::scan::ScanHooks;
use super::{ImageSource, Importer, Listed, Missing, OpeningQuestion, OpeningReport, PendingOverlays};
use crate::archive::Archives;
use crate::document::{Document, Redaction};
use crate::features::{Panoramas, Presets, Records, Restoring};
use crate::graphics::{Graphics, Preallocation};
use crate::jobs::{Event, Events, Jobs, Messages, Progress};
use crate::library::{Library, ListedSeries, Loaded, OpenSeries};
use crate::platform::Clock;
use crate::reactive::*;
use crate::{Error, Result};

/// For so long the empty page stays as it is, as the first slice is likely to come by then.
const FIRST_SLICE_PATIENCE_MS: u32 = 100;
/// So many voxels reach the GPU in about half a second.
const QUICK_UPLOAD_BYTES: u64 = 400_000_000;

/// A source reads through these services.
#[derive(new)]
pub struct Opening {
    pub(crate) clock: &'static dyn Clock,
    pub(crate) document: &'static Document,
    pub(crate) library: &'static Library,
    pub(crate) importer: &'static Importer,
    pub(crate) graphics: &'static Graphics,
    pub(crate) presets: &'static Presets,
    pub(crate) panoramas: &'static Panoramas,
    pub(crate) restoring: &'static Restoring,
    pub(crate) archives: &'static Archives,
    records: &'static Records,
    overlays: &'static PendingOverlays,
    redaction: &'static Redaction,
    jobs: &'static Jobs,
    pub(super) messages: &'static Messages,
    events: &'static Events,
    /// How many imports are running or queued.
    #[new(default)]
    pub count: RwSignal<u32>,
    /// One slice of what is being opened onto an empty screen.
    #[new(default)]
    pub first_slice_preview: RwSignal<Option<Loaded>>,
    /// True in the first moment of such an import.
    #[new(default)]
    pub awaits_first_slice: RwSignal<bool>,
    /// What a dialog asks about the files that were last opened.
    #[new(default)]
    pub question: RwSignal<Option<OpeningQuestion>>,
}

/// One import, while it is its source's turn.
pub struct Intake<'a> {
    pub opening: &'static Opening,
    pub report: &'a mut OpeningReport,
    pub progress: &'a Progress,
    /// Whether the views are to show what is opened.
    pub show: bool,
}

impl Opening {
    /// Opens and shows it, and tells the user how that went.
    pub fn start(&'static self, source: impl ImageSource) {
        spawn(async move {
            match self.open(source, true).await {
                Ok(report) => {
                    if let Some(question) = report.question(|id| self.library.listed(id).is_some()) {
                        self.question.set(Some(question));
                    }
                    self.tell(report);
                }
                Err(error) => self.messages.report("Nothing could be opened", &error),
            }
        });
    }

    /// The same without telling the user.
    pub async fn open<S: ImageSource>(&'static self, source: S, show: bool) -> Result<OpeningReport> {
        if show && self.document.with(Workspace::is_blank) && self.count.get_untracked() == 0 {
            self.awaits_first_slice.set(true);
            spawn(self.clock.sleep(FIRST_SLICE_PATIENCE_MS).map(|()| self.awaits_first_slice.set(false)));
        }
        let importing = self.jobs.run(S::LABEL, async |progress| {
            let _turn = self.importer.take_turn().await?;
            let mut report = OpeningReport::default();
            let mut intake = Intake { opening: self, report: &mut report, progress, show };
            source.read(&mut intake).await;
            self.overlays.attach(&mut intake).await;
            if !report.restored.is_empty() {
                // They were made for the texts and pictures of the workspace before.
                self.redaction.forget_choices();
            }
            Ok(report)
        });
        *self.count.write() += 1;
        let outcome = importing.await;
        *self.count.write() -= 1;
        self.importer.release_files();
        self.first_slice_preview.set(None);
        outcome.inspect(|report| self.events.emit(Event::Opened(Box::new(report.clone()))))
    }

    pub fn tell(&self, report: OpeningReport) {
        if !report.has_workspace
            && self
                .document
                .with(|it| report.series.iter().any(|&id| it.blinding.case_of(id).is_none() && it.blinding.hides(id)))
        {
            self.messages.note("What you have opened is no part of the reading, and shows when that ends.");
        }
        let asks_for_layout =
            matches!(*self.question.read_untracked(), Some(OpeningQuestion { missing: Missing::Layout(_), .. }));
        report.tell(self.messages, self.redaction, asks_for_layout);
    }

    /// Shows a listed series in one view or in all, after decoding it if it is not decoded so.
    pub fn show_listed(&'static self, id: SeriesId, halve: bool, view: Option<usize>) {
        match self.library.listed(id).and_then(|series| series.decoded_halved()) == Some(halve) {
            true => self.library.show(id, view),
            false => self.start(Listed { id, halve, view }),
        }
    }

    pub(crate) async fn show_first_slice(&self, slice: Volume) {
        let loaded = Loaded::new(Shared::new(slice), false);
        self.clock.pause().await;
        self.first_slice_preview.set(Some(loaded));
        self.awaits_first_slice.set(false);
        self.clock.painted().await;
    }

    /// The browser compiles each wasm function when it first runs. Scanning a made-up image on the empty page does
    /// that, and starts a worker, ahead of the first drop. `look_at` is given what that drop's first slice would be.
    pub async fn warm_up(&self, look_at: impl FnOnce(Loaded)) -> Option<()> {
        let file = self.importer.sample_file().await.ok()?;
        let _turn = self.importer.turn.try_lock()?;
        let first_slice = Some(async |slice| look_at(Loaded::new(Shared::new(slice), false)));
        let hooks = ScanHooks { first_slice, likely_grid: drop, room_bytes: 0 };
        self.importer.scan_with(vec![(String::new(), file)], None, hooks, &Progress::default()).await;
        Some(())
    }

    /// The header of the file that holds a slice, as it may be shown.
    pub async fn tags(&self, id: SeriesId, slot: Slot) -> Result<Vec<TagRow>> {
        let file = self.library.listed(id).and_then(|series| series.plan?.file_of(slot));
        let file = file.ok_or(Error::Unavailable("This series comes from no file, so it has no tags."))?;
        let rows = self.importer.read(ReadTags, file).await?;
        Ok(match self.redaction.redactor() {
            Some(redactor) => rows.into_iter().map(|row| redactor.tag(row)).collect(),
            None => rows,
        })
    }
}

impl Intake<'_> {
    /// Lists what the catalog has found, decodes what fits the budget, and shows the first.
    pub async fn receive(&mut self, arrival: Arrival, mut guessed: Option<Preallocation>) {
        let Opening { clock, library, importer, graphics, records, overlays, .. } = self.opening;
        self.report.problems.extend(arrival.problems);
        self.report.incomplete.extend(arrival.waiting);
        self.report.skipped.extend(arrival.skipped);
        self.report.missing.extend(arrival.missing);
        self.report.past_limits.extend(arrival.past_limits);
        arrival.retired.into_iter().for_each(|id| library.remove(id));
        let plans: Vec<_> = arrival.series.into_iter().map(Shared).collect();
        for plan in &plans {
            let known = library.listed(plan.id);
            if known.as_ref().is_none_or(|known| known.plan.as_ref() != Some(plan)) {
                let loaded = known.and_then(|known| known.loaded).map(|loaded| Loaded { is_outdated: true, ..loaded });
                library.put(ListedSeries { id: plan.id, plan: Some(plan.clone()), loaded });
            }
        }
        let named = |(_, path, _): &(_, String, _)| Problem {
            file: path.clone(),
            message: "A document, not an image. It is in the series list.".into(),
        };
        self.report.records.extend(arrival.records.iter().map(named));
        let with_file = |(file, _, record)| Some((record, importer.file(file)?));
        records.admit(arrival.records.into_iter().filter_map(with_file).collect(), self.show);
        overlays.admit(arrival.segments, arrival.meshes, self.report);
        for plan in plans {
            let Some(series) = library.listed(plan.id) else { continue };
            let (earlier, mut preallocation) = (guessed.take(), None);
            if series.decoded_halved().is_none() {
                if library.used_bytes() + plan.byte_count > library.budget_bytes() {
                    let size = byte_size(plan.byte_count);
                    let message =
                        format!("It needs {size}, which is past the memory budget. Open it from the series list.");
                    self.report.postponed.push(Problem { file: library.title_of(series.id), message });
                    continue;
                }
                preallocation = (self.report.series.is_empty() && plan.grid.is_stack())
                    .then(|| graphics.device().textures.preallocate(&plan.grid, earlier));
                self.report
                    .problems
                    .extend(library.decode(&series, false, preallocation.as_mut(), self.progress).await);
                library.take_place_of_copy(plan.id);
            }
            clock.pause().await;
            let Some(series) = library.decoded().into_iter().find(|it| it.id == plan.id) else { continue };
            self.report.series.push(plan.id);
            if self.report.series.len() == 1 {
                self.upload_and_show(&series, preallocation).await;
            }
        }
    }

    async fn upload_and_show(&self, series: &OpenSeries, preallocation: Option<Preallocation>) {
        let Opening { clock, library, graphics, first_slice_preview, .. } = self.opening;
        let show = || {
            if self.show {
                library.show(series.id, None);
                first_slice_preview.set(None);
            }
        };
        // Until the texture is there, the CPU has to cut each view out, and the views hold up the upload.
        let is_worth_waiting = series.volume.byte_count() <= QUICK_UPLOAD_BYTES;
        let upload = series.volume.is_stack().then(|| {
            self.progress.begin("Preparing 3D");
            graphics.device().textures.get_into(preallocation, &series.volume, series.look.phase)
        });
        (!is_worth_waiting).then(show);
        OptionFuture::from(upload).await;
        clock.pause().await;
        is_worth_waiting.then(show);
    }
}
