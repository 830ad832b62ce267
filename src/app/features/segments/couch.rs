//! The scanner's couch, which the controls call the table. Each CT on screen is searched for it once.

use derive_new::new;
use futures::lock::Mutex;
use tomolens_analysis::segment::CouchSearch;
use tomolens_core::ids::SeriesId;
use tomolens_core::mask::Mask;
use tomolens_core::shared::Shared;
use tomolens_core::volume::Volume;
use tomolens_document::workspace::segments::Change;
use tomolens_document::workspace::{Command, Workspace};
use tomolens_work::segment::{AddCouchSlices, BeginCouch, FindCouch};
use tomolens_work::{WithSlices, slices_of};

use crate::document::Document;
use crate::features::Feature;
use crate::graphics::Frames;
use crate::jobs::{Jobs, Progress};
use crate::library::Library;
use crate::platform::Clock;
use crate::reactive::*;
use crate::workers::{ComputeWorkers, batches};
use crate::{Error, Result};

#[derive(Debug, Clone, PartialEq)]
pub enum Couch {
    /// The user wants to see it.
    Kept,
    Sought,
    Absent,
    /// With all that is not the patient.
    Removed(Mask),
    Failed(Error),
}

#[derive(new)]
pub struct Couches {
    clock: &'static dyn Clock,
    document: &'static Document,
    library: &'static Library,
    frames: &'static Frames,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    #[new(default)]
    known: RwSignal<Vec<(Shared<Volume>, Couch)>>,
    /// A layout may show dozens of series, and each search takes a worker and its memory.
    #[new(default)]
    turn: Mutex<()>,
}

impl Feature for Couches {
    fn update(&'static self) {
        self.document.with(Workspace::shown_series).into_iter().for_each(|series| self.seek(series));
    }

    fn release(&'static self) {
        self.known.write().retain(|(volume, _)| self.library.is_open(volume));
    }
}

impl Couches {
    /// `None` for a series that can have none.
    pub fn of(&self, series: SeriesId) -> Option<Couch> {
        let volume = self.library.listed(series)?.loaded?.volume;
        if !volume.info.is_hounsfield() || !volume.is_stack() || volume.info.synthetic || volume.info.straightened {
            return None;
        }
        if self.document.with(|workspace| workspace.segments.tables_kept.contains(&series)) {
            return Some(Couch::Kept);
        }
        Some(self.known_of(&volume).unwrap_or(Couch::Sought))
    }

    /// What the 3D view and surfaces leave out now.
    pub fn mask(&self, series: SeriesId) -> Option<Mask> {
        if let Some(Couch::Removed(mask)) = self.of(series) { Some(mask) } else { None }
    }

    /// The same, once the search is over.
    pub async fn found(&'static self, series: SeriesId) -> Option<Mask> {
        while self.of(series) == Some(Couch::Sought) {
            self.seek(series);
            self.clock.sleep(10).await;
        }
        self.mask(series)
    }

    pub fn keep(&self, series: SeriesId, is_kept: bool) {
        self.document.send(Command::Segments(Change::KeepTable(series, is_kept)));
    }

    fn known_of(&self, volume: &Shared<Volume>) -> Option<Couch> {
        self.known.read().iter().find(|(known, _)| known == volume).map(|(_, couch)| couch.clone())
    }

    fn set(&self, volume: &Shared<Volume>, couch: Option<Couch>) {
        let mut known = self.known.write();
        known.retain(|(known, _)| known != volume);
        known.extend(couch.map(|couch| (volume.clone(), couch)));
    }

    fn seek(&'static self, series: SeriesId) {
        let volume = self.library.listed(series).and_then(|series| Some(series.loaded?.volume));
        let is_due = |volume: &_| self.of(series) == Some(Couch::Sought) && self.known_of(volume).is_none();
        let Some(volume) = volume.filter(is_due) else { return };
        self.set(&volume, Some(Couch::Sought));
        self.frames.before_next(async move {
            // Starting a worker would lengthen the frame that first shows the series.
            self.clock.pause().await;
            let couch =
                match self.jobs.run("Finding the table", async |progress| self.search(&volume, progress).await).await {
                    Ok(mask) => Some(mask.map_or(Couch::Absent, Couch::Removed)),
                    Err(Error::Cancelled) => None,
                    Err(error) => Some(Couch::Failed(error)),
                };
            if couch.is_none() {
                self.keep(series, true);
            }
            self.set(&volume, couch.filter(|_| self.library.is_open(&volume)));
        });
    }

    async fn search(&self, volume: &Volume, progress: &Progress) -> Result<Option<Mask>> {
        let _turn = self.turn.lock().await;
        let mut worker = self.compute.spawn_worker().await?;
        worker.run(BeginCouch(volume.grid().clone()), None).await?;
        let wanted = CouchSearch::wanted_slices(volume.grid());
        let of_first_phase = slices_of(volume).take_while(|(slot, _)| slot.phase == 0);
        for batch in batches(of_first_phase.filter(|(slot, _)| wanted.binary_search(&slot.slice).is_ok())) {
            worker.run(WithSlices(AddCouchSlices, batch), None).await?;
        }
        let Some(bytes) = worker.run(FindCouch, Some(progress)).await? else { return Ok(None) };
        let mask = Mask::from_bytes_yielding(&bytes, || self.clock.pause()).await.map_err(Error::unreadable)?;
        Ok(Some(mask.into_coarse()))
    }
}
