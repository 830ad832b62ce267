//! Remove table: each CT that is on screen is searched once, and the mask is kept beside its voxels.

use futures::lock::Mutex;
use leptos::prelude::*;

use crate::gpu::Shared;
use crate::import::SeriesId;
use crate::segment::{Mask, TableSearch};
use crate::volume::Volume;
use crate::web::waits::{pause, rest};
use crate::web::workshop::batches;
use crate::web::{Progress, Session};
use crate::worker::segments::{BeginTable, FindTable, SiftTable};
use crate::worker::{WithSlices, slices_of};
use crate::workspace::Command;
use crate::workspace::segments::Change;

#[derive(Debug, Clone, PartialEq)]
pub enum Table {
    /// The user wants to see it.
    Kept,
    Sought,
    Absent,
    /// With all that is not the patient.
    Removed(Mask),
    Failed(String),
}

#[derive(Default)]
pub(super) struct Tables {
    known: RwSignal<Vec<(Shared<Volume>, Table)>>,
    /// A layout may show dozens of series, and each search takes a worker and its memory.
    turn: Mutex<()>,
}

impl Tables {
    fn get(&self, volume: &Shared<Volume>) -> Option<Table> {
        self.known.read().iter().find(|(known, _)| known == volume).map(|(_, table)| table.clone())
    }

    fn set(&self, volume: &Shared<Volume>, table: Option<Table>) {
        let mut tables = self.known.write();
        tables.retain(|(known, _)| known != volume);
        tables.extend(table.map(|table| (volume.clone(), table)));
    }

    pub(super) fn release(&self, session: Session) {
        self.known.write().retain(|(volume, _)| session.is_open(volume));
    }
}

impl Session {
    /// `None` for a series that can have none.
    pub fn table(self, series: SeriesId) -> Option<Table> {
        let volume = self.series(series)?.loaded?.volume;
        if !volume.info.is_hounsfield() || !volume.is_stack() || volume.info.synthetic {
            return None;
        }
        if self.with(|workspace| workspace.segments.tables_kept.contains(&series)) {
            return Some(Table::Kept);
        }
        Some(self.segments.read_value().tables.get(&volume).unwrap_or(Table::Sought))
    }

    /// What the 3D view and surfaces leave out now.
    pub fn table_mask(self, series: SeriesId) -> Option<Mask> {
        if let Some(Table::Removed(mask)) = self.table(series) { Some(mask) } else { None }
    }

    /// The same, once the search is over.
    pub async fn found_table(self, series: SeriesId) -> Option<Mask> {
        while self.table(series) == Some(Table::Sought) {
            self.seek_table(series);
            rest(10).await;
        }
        self.table_mask(series)
    }

    pub(super) fn seek_table(self, series: SeriesId) {
        let state = self.segments.get_value();
        let volume = self.series(series).and_then(|series| Some(series.loaded?.volume));
        let is_due = |volume: &_| self.table(series) == Some(Table::Sought) && state.tables.get(volume).is_none();
        let Some(volume) = volume.filter(is_due) else { return };
        state.tables.set(&volume, Some(Table::Sought));
        self.before_next_frame(async move {
            // Starting a worker would lengthen the frame that first shows the series.
            pause().await;
            let found = self.job("Finding the table", async |progress| self.search_table(&volume, progress).await);
            let table = found.await.map(|found| match found {
                Ok(mask) => mask.map_or(Table::Absent, Table::Removed),
                Err(cause) => Table::Failed(cause),
            });
            if table.is_none() {
                self.send(Command::Segments(Change::KeepTable(series, true)));
            }
            state.tables.set(&volume, table.filter(|_| self.is_open(&volume)));
        });
    }

    async fn search_table(self, volume: &Volume, progress: &Progress) -> Result<Option<Mask>, String> {
        let state = self.segments.get_value();
        let _turn = state.tables.turn.lock().await;
        let hand = self.hire().await?;
        hand.work(BeginTable(volume.grid().clone()), None).await?;
        let wanted = TableSearch::wanted_slices(volume.grid());
        let of_first_phase = slices_of(volume).take_while(|(slot, _)| slot.phase == 0);
        for batch in batches(of_first_phase.filter(|(slot, _)| wanted.binary_search(&slot.slice).is_ok())) {
            hand.work(WithSlices::new(SiftTable, &batch), None).await?;
        }
        let Some(bytes) = hand.work(FindTable, Some(progress)).await? else { return Ok(None) };
        let mask = Mask::from_bytes_gently(&bytes, pause).await.map_err(|error| error.to_string())?;
        Ok(Some(mask.into_coarse()))
    }
}
