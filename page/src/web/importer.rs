//! Hands files to the workers, and remembers them for as long as a series may need them.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use futures::StreamExt;
use futures::lock::Mutex;
use futures::stream::FuturesUnordered;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::Blob;

use super::files::pause;
use super::guests::Guests;
use super::pool::Pool;
use super::{Progress, WorkerCode};
use crate::import::{Catalog, FileEntry, FileId, Finding, Problem, ReadAhead, SeriesId, Slot, likeliest};
use crate::volume::{Slice, Volume};
use crate::worker::{Decoded, Scanned, Task, free, slices_with};

/// Workers rest this long before they end and give their memory back.
const IDLE_MS: u32 = 15_000;
/// Enough to keep the pool busy. Writing ten thousand requests at once would hold the page.
const TASKS_AT_ONCE: usize = 40;

pub struct Importer {
    pub pool: Rc<Pool>,
    pub catalog: RefCell<Catalog>,
    pub guests: RefCell<Guests>,
    files: RefCell<HashMap<FileId, Blob>>,
    /// The bytes of those that were read whole with their headers, until they are decoded.
    read_ahead: RefCell<HashMap<FileId, JsValue>>,
    file_count: Cell<u32>,
    /// Openings take turns, so that each sees the memory that the last one took.
    pub turn: Mutex<()>,
    idle_timer: RefCell<Option<gloo::timers::callback::Timeout>>,
}

impl Importer {
    pub fn new(code: WorkerCode) -> Self {
        let (catalog, guests, files, read_ahead, file_count, idle_timer) = Default::default();
        Self { pool: Pool::new(code), catalog, guests, files, read_ahead, file_count, turn: Mutex::new(()), idle_timer }
    }

    pub fn forget(&self, series: SeriesId) {
        self.catalog.borrow_mut().remove(series);
        self.guests.borrow_mut().forget(series);
        self.release_files();
    }

    pub fn forget_all(&self) {
        self.catalog.borrow_mut().clear();
        self.guests.take();
        self.files.borrow_mut().clear();
    }

    pub fn release_files(&self) {
        // During an opening, the catalog has not heard of every file yet.
        let Some(_turn) = self.turn.try_lock() else { return };
        self.files.borrow_mut().retain(|&file, _| self.catalog.borrow().needs(file));
        self.read_ahead.take();
        let pool = Rc::clone(&self.pool);
        self.idle_timer.replace(Some(gloo::timers::callback::Timeout::new(IDLE_MS, move || pool.retire_idle())));
    }

    pub fn file(&self, id: FileId) -> Option<Blob> {
        self.files.borrow().get(&id).cloned()
    }

    /// Archives add their members to the work as they are unpacked. If there is a `glimpse`, one file goes ahead of
    /// the others, and that is given a slice of it.
    pub async fn scan(
        &self,
        files: Vec<(FileEntry, Blob)>,
        mut glimpse: Option<impl FnOnce(Volume)>,
        progress: &Progress,
    ) -> Vec<(FileId, FileEntry, Finding)> {
        let mut read_ahead = ReadAhead::default();
        let mut start = |(entry, blob): (FileEntry, Blob)| {
            // Asked only now, as the page waits while the browser looks each size up.
            let entry = entry.sized(blob.size() as u64);
            let id = FileId(self.file_count.replace(self.file_count.get() + 1));
            self.files.borrow_mut().insert(id, blob.clone());
            let task = Task::Scan { entry: entry.clone(), with_bytes: read_ahead.takes(entry.byte_count) };
            async move { (id, Rc::clone(&self.pool).run::<Scanned>(task, &[blob.into()]).await, entry) }
        };
        let (mut waiting, mut scans, mut findings) = (VecDeque::from(files), FuturesUnordered::new(), Vec::new());
        loop {
            if glimpse.is_some() {
                let first = likeliest(waiting.iter().map(|(entry, _)| entry));
                scans.extend(first.and_then(|index| waiting.remove(index)).map(&mut start));
            } else {
                scans.extend(waiting.drain(..waiting.len().min(TASKS_AT_ONCE - scans.len())).map(&mut start));
            }
            let Some((id, scanned, entry)) = scans.next().await else { return findings };
            let waiting_count = waiting.len();
            let finding = scanned.map_or_else(Finding::failed, |(Scanned { finding, members }, attached)| {
                let mut attached = attached.into_iter();
                self.read_ahead
                    .borrow_mut()
                    .extend(attached.next().filter(JsValue::is_object).map(|bytes| (id, bytes)));
                waiting.extend(members.into_iter().zip(attached.map(JsCast::unchecked_into)));
                finding
            });
            if let Some(show) = glimpse.take_if(|_| waiting.len() == waiting_count) {
                self.middle_slice((id, entry.clone(), finding.clone())).await.map(show);
            }
            findings.push((id, entry, finding));
            progress.reach(findings.len() as f64 / (findings.len() + scans.len() + waiting.len()) as f64);
        }
    }

    async fn middle_slice(&self, found: (FileId, FileEntry, Finding)) -> Option<Volume> {
        let plan = Catalog::default().add(vec![found]).series.first()?.middle_slice()?;
        let tasks = plan.jobs.iter().map(|job| (Task::Decode(job.clone()), Some(job.file), ""));
        plan.assemble(self.slices(tasks, |_| ()).await.0).ok()
    }

    /// Each task comes with its file and the name to blame. `progress` hears the share that is done.
    pub async fn slices(
        &self,
        tasks: impl ExactSizeIterator<Item = (Task, Option<FileId>, &str)>,
        progress: impl Fn(f64),
    ) -> (Vec<(Slot, Slice)>, Vec<Problem>) {
        let total = tasks.len() as f64;
        // Memory that is used again need not be mapped again, which costs more than the copy.
        let spares = &RefCell::new(Vec::new());
        let spend = |buffer| {
            let mut spares = spares.borrow_mut();
            if spares.len() < TASKS_AT_ONCE { spares.push(buffer) } else { free(buffer) }
        };
        let run = |(task, file, name): (_, Option<FileId>, _)| async move {
            let blob = file.and_then(|file| self.file(file)).map(JsValue::from);
            let bytes = file.and_then(|file| self.read_ahead.borrow_mut().remove(&file));
            let attachments = [blob, bytes, spares.borrow_mut().pop()].map(Option::unwrap_or_default);
            (Rc::clone(&self.pool).run::<Decoded>(task, &attachments).await, name)
        };
        let mut answers = futures::stream::iter(tasks.map(run)).buffer_unordered(TASKS_AT_ONCE).enumerate();
        let (mut slices, mut problems) = (Vec::new(), Vec::new());
        while let Some((index, (answer, name))) = answers.next().await {
            let failed = |message| {
                (
                    Decoded { slices: Vec::new(), problems: vec![Problem { file: String::from(name), message }] },
                    Vec::new(),
                )
            };
            let (decoded, buffers) = answer.unwrap_or_else(failed);
            slices.extend(slices_with(decoded.slices, buffers, spend, pause).await);
            problems.extend(decoded.problems);
            progress((index + 1) as f64 / total);
        }
        spares.take().into_iter().for_each(free);
        (slices, problems)
    }
}
