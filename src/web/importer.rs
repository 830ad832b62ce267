//! Hands files to the workers, and remembers them for as long as a series may need them.

use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::rc::Rc;

use futures::StreamExt;
use futures::lock::Mutex;
use futures::stream::FuturesUnordered;
use wasm_bindgen::JsCast;
use web_sys::Blob;

use super::pool::Pool;
use super::{Progress, WorkerCode};
use crate::import::{Catalog, FileEntry, FileId, Finding, Problem, SeriesId, Slot};
use crate::volume::Slice;
use crate::worker::{Decoded, Scanned, Task};

/// Workers rest this long before they end and give their memory back.
const IDLE_MS: u32 = 15_000;

pub struct Importer {
    pub pool: Rc<Pool>,
    pub catalog: RefCell<Catalog>,
    files: RefCell<HashMap<FileId, Blob>>,
    file_count: Cell<u32>,
    /// Openings take turns, so that each sees the memory that the last one took.
    pub turn: Mutex<()>,
    idle_timer: RefCell<Option<gloo::timers::callback::Timeout>>,
}

impl Importer {
    pub fn new(code: WorkerCode) -> Self {
        let (catalog, files, idle_timer) = Default::default();
        Self { pool: Pool::new(code), catalog, files, file_count: Cell::new(0), turn: Mutex::new(()), idle_timer }
    }

    pub fn forget(&self, series: SeriesId) {
        self.catalog.borrow_mut().remove(series);
        self.release_files();
    }

    pub fn forget_all(&self) {
        self.catalog.borrow_mut().clear();
        self.files.borrow_mut().clear();
    }

    pub fn release_files(&self) {
        // During an opening, the catalog has not heard of every file yet.
        let Some(_turn) = self.turn.try_lock() else { return };
        self.files.borrow_mut().retain(|&file, _| self.catalog.borrow().needs(file));
        let pool = Rc::clone(&self.pool);
        self.idle_timer.replace(Some(gloo::timers::callback::Timeout::new(IDLE_MS, move || pool.retire_idle())));
    }

    pub fn file(&self, id: FileId) -> Option<Blob> {
        self.files.borrow().get(&id).cloned()
    }

    /// Archives add their members to the work as they are unpacked.
    pub async fn scan(&self, files: Vec<(FileEntry, Blob)>, progress: &Progress) -> Vec<(FileId, FileEntry, Finding)> {
        let start = |(entry, blob): (FileEntry, Blob)| {
            let id = FileId(self.file_count.replace(self.file_count.get() + 1));
            self.files.borrow_mut().insert(id, blob.clone());
            async move { (id, Rc::clone(&self.pool).run::<Scanned>(Task::Scan(entry.clone()), Some(blob)).await, entry) }
        };
        let (mut scans, mut findings) = (files.into_iter().map(start).collect::<FuturesUnordered<_>>(), Vec::new());
        while let Some((id, scanned, entry)) = scans.next().await {
            let finding = scanned.map_or_else(Finding::failed, |(Scanned { finding, members }, blobs)| {
                scans.extend(members.into_iter().zip(blobs.into_iter().map(JsCast::unchecked_into)).map(start));
                finding
            });
            findings.push((id, entry, finding));
            progress.reach(findings.len() as f64 / (findings.len() + scans.len()) as f64);
        }
        findings
    }

    /// Each task comes with its file and the name to blame.
    pub async fn slices(
        &self,
        tasks: Vec<(Task, Option<Blob>, &str)>,
        progress: &Progress,
    ) -> (Vec<(Slot, Slice)>, Vec<Problem>) {
        let total = tasks.len() as f64;
        let run = |(task, blob, name)| async move { (Rc::clone(&self.pool).run::<Decoded>(task, blob).await, name) };
        let (mut running, mut slices, mut problems) =
            (tasks.into_iter().map(run).collect::<FuturesUnordered<_>>(), vec![], vec![]);
        while let Some((answer, name)) = running.next().await {
            match answer {
                Ok((decoded, buffers)) => {
                    slices.extend(
                        decoded.slices.into_iter().zip(&buffers).map(|(head, buffer)| head.with_pixels(buffer)),
                    );
                    problems.extend(decoded.problems);
                }
                Err(message) => problems.push(Problem { file: String::from(name), message }),
            }
            progress.reach(1.0 - running.len() as f64 / total);
        }
        (slices, problems)
    }
}
