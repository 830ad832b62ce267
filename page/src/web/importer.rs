//! Hands files to the workers, and remembers them for as long as a series may need them.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, VecDeque};
use std::rc::Rc;

use futures::StreamExt;
use futures::lock::Mutex;
use futures::stream::FuturesUnordered;
use wasm_bindgen::JsCast;
use web_sys::Blob;

use super::guests::Guests;
use super::pool::Pool;
use super::room::make_room;
use super::waits::pause;
use super::{Progress, WorkerCode, now_ms};
use crate::import::{
    Catalog, DecodeJob, FileEntry, FileId, Finding, Problem, ReadAhead, SeriesId, Slot, likeliest, likely_grid,
};
use crate::volume::{Grid, Slice, Volume};
use crate::worker::{Decoded, Scanned, Task, slices_with};

/// Workers rest this long before they end and give their memory back.
const IDLE_MS: u32 = 15_000;
const STARTS_AT_ONCE: usize = 8;
/// For each file, the page waits while the browser looks its size up, which on a disc or a busy machine takes long.
const STARTING_MS: f64 = 10.0;
/// Their headers decide how the others are read.
const FIRST_STARTS: usize = 3;
const SAMPLED_FILES: usize = 12;

pub struct Importer {
    pub pool: Rc<Pool>,
    pub catalog: RefCell<Catalog>,
    pub guests: RefCell<Guests>,
    files: RefCell<HashMap<FileId, Blob>>,
    /// The images of those that were read whole with their headers, until their series is decoded.
    read_ahead: RefCell<HashMap<FileId, Slice>>,
    file_count: Cell<u32>,
    /// Openings take turns, so that each sees the memory that the last one took.
    pub turn: Mutex<()>,
    idle_timer: RefCell<Option<gloo::timers::callback::Timeout>>,
}

impl Importer {
    pub fn new(code: WorkerCode, worker_count: usize) -> Self {
        let (catalog, guests, files, read_ahead, file_count, idle_timer) = Default::default();
        Self {
            pool: Pool::new(code, worker_count),
            catalog,
            guests,
            files,
            read_ahead,
            file_count,
            turn: Mutex::new(()),
            idle_timer,
        }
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
        self.pool.spares.clear();
        self.pool.retire_worn();
        let pool = Rc::clone(&self.pool);
        self.idle_timer.replace(Some(gloo::timers::callback::Timeout::new(IDLE_MS, move || pool.retire_idle())));
    }

    pub fn file(&self, id: FileId) -> Option<Blob> {
        self.files.borrow().get(&id).cloned()
    }

    /// Archives add their members to the work as they are unpacked. If there is a `glimpse`, one file goes ahead of
    /// the others, and that is given a slice of it. `foresee` is given the likely grid of a drop that seems one stack.
    /// If that fits into `room_bytes`, each of its files is read only once.
    pub async fn scan(
        &self,
        files: Vec<(FileEntry, Blob)>,
        mut glimpse: Option<impl AsyncFnOnce(Volume)>,
        foresee: impl FnOnce(Grid),
        room_bytes: u64,
        progress: &Progress,
    ) -> Vec<(FileId, FileEntry, Finding)> {
        let (mut read_ahead, spares, file_count) = (ReadAhead::within(room_bytes), &self.pool.spares, files.len());
        let start = |(entry, blob): (FileEntry, Blob), read_ahead: &mut ReadAhead| {
            let entry = entry.sized(blob.size() as u64);
            let id = FileId(self.file_count.replace(self.file_count.get() + 1));
            self.files.borrow_mut().insert(id, blob.clone());
            let (is_first, with_slice) = (read_ahead.is_empty(), read_ahead.takes(entry.byte_count));
            if is_first && with_slice {
                make_room(read_ahead.most_bytes().min(entry.byte_count * file_count as u64));
            }
            let task = Task::Scan { entry: entry.clone(), with_slice };
            async move { (id, Rc::clone(&self.pool).run::<Scanned>(task, Some(blob)).await, entry) }
        };
        let (mut waiting, mut scans, mut findings) = (VecDeque::from(files), FuturesUnordered::new(), Vec::new());
        let mut foresee = Some(foresee);
        // The files from both ends tell most about those between.
        waiting.rotate_right(file_count.min(SAMPLED_FILES / 2));
        loop {
            if glimpse.is_some() {
                let first = likeliest(waiting.iter().map(|(entry, _)| entry));
                scans.extend(first.and_then(|index| waiting.remove(index)).map(|file| start(file, &mut read_ahead)));
            } else {
                let most = if findings.is_empty() { FIRST_STARTS } else { STARTS_AT_ONCE };
                let count = waiting.len().min(self.pool.tasks_at_once() - scans.len()).min(most);
                let until_ms = now_ms() + STARTING_MS;
                let due = (0..count).take_while(|&done| done == 0 || now_ms() < until_ms);
                scans.extend(due.filter_map(|_| waiting.pop_front()).map(|file| start(file, &mut read_ahead)));
            }
            let Some((id, scanned, entry)) = scans.next().await else { return findings };
            let waiting_count = waiting.len();
            let finding =
                scanned.map_or_else(Finding::failed, |(Scanned { finding, members, slice }, mut attached)| {
                    if let Some((head, buffer)) = slice.and_then(|head| Some((head, attached.pop()?))) {
                        self.read_ahead.borrow_mut().insert(id, head.with_pixels(buffer, |spent| spares.put(spent)).1);
                    }
                    waiting.extend(members.into_iter().zip(attached.into_iter().map(JsCast::unchecked_into)));
                    finding
                });
            read_ahead.learn(&finding);
            if let Some(show) = glimpse.take_if(|_| waiting.len() == waiting_count)
                && let Some(slice) = self.first_to_show((id, entry.clone(), finding.clone())).await
            {
                show(slice).await;
            }
            findings.push((id, entry, finding));
            if let Some(foresee) = foresee.take_if(|_| findings.len() == SAMPLED_FILES)
                && let Some(grid) = likely_grid(findings.clone(), file_count)
            {
                foresee(grid);
                let largest = findings.iter().map(|(_, entry, _)| entry.byte_count).max().unwrap_or(0);
                if read_ahead.widen(largest * file_count as u64, room_bytes) {
                    make_room(read_ahead.most_bytes());
                }
            }
            progress.reach(findings.len() as f64 / (findings.len() + scans.len() + waiting.len()) as f64);
        }
    }

    async fn first_to_show(&self, found: (FileId, FileEntry, Finding)) -> Option<Volume> {
        let plan = Catalog::default().add(vec![found]).series.first()?.first_to_show()?;
        let tasks = plan.jobs.iter().map(|job| (Task::Decode(job.clone()), Some(job.file), ""));
        plan.assemble(self.slices(tasks, |_| ()).await.0).ok()
    }

    /// The slices that came with their headers, and the jobs that are left.
    pub fn take_read_ahead<'a>(&self, jobs: &'a [DecodeJob]) -> (Vec<(Slot, Slice)>, Vec<&'a DecodeJob>) {
        let (mut slices, mut left) = (Vec::new(), Vec::new());
        for job in jobs {
            match self.read_ahead.borrow_mut().remove(&job.file).and_then(|slice| Some((job.slot_for(&slice)?, slice)))
            {
                Some(placed) => slices.push(placed),
                None => left.push(job),
            }
        }
        (slices, left)
    }

    /// Each task comes with its file and the name to blame. `progress` hears the share that is done.
    pub async fn slices(
        &self,
        tasks: impl ExactSizeIterator<Item = (Task, Option<FileId>, &str)>,
        progress: impl Fn(f64),
    ) -> (Vec<(Slot, Slice)>, Vec<Problem>) {
        let (total, spares) = (tasks.len() as f64, &self.pool.spares);
        let run = |(task, file, name): (_, Option<FileId>, _)| async move {
            (Rc::clone(&self.pool).run::<Decoded>(task, file.and_then(|file| self.file(file))).await, name)
        };
        let mut answers = futures::stream::iter(tasks.map(run)).buffer_unordered(self.pool.tasks_at_once()).enumerate();
        let (mut slices, mut problems) = (Vec::new(), Vec::new());
        while let Some((index, (answer, name))) = answers.next().await {
            let failed = |message| {
                (
                    Decoded { slices: Vec::new(), problems: vec![Problem { file: String::from(name), message }] },
                    Vec::new(),
                )
            };
            let (decoded, buffers) = answer.unwrap_or_else(failed);
            slices.extend(slices_with(decoded.slices, buffers, |spent| spares.put(spent), pause).await);
            problems.extend(decoded.problems);
            progress((index + 1) as f64 / total);
        }
        (slices, problems)
    }
}
