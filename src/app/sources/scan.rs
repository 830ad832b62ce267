//! Hands files to the workers, and remembers them for as long as a series may need them.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use derive_new::new;
use futures::channel::mpsc::UnboundedReceiver;
use futures::lock::{Mutex, MutexGuard};
use futures::stream::FuturesUnordered;
use futures::{FutureExt, Stream, StreamExt};
use tomolens_core::ids::SeriesId;
use tomolens_core::volume::{Grid, Info, Slice, Volume};
use tomolens_formats::export::dicom::Stamp;
use tomolens_formats::import::{
    Catalog, DecodeJob, FileEntry, FileId, Finding, Problem, ReadAhead, SeriesPlan, Slot, likeliest, likely_grid,
};
use tomolens_work::export::WriteCapture;
use tomolens_work::import::{Decode, Decoded, Scan, Scanned};
use tomolens_work::{File, WithFiles, WithSlices, Work};

use crate::graphics::Preallocation;
use crate::jobs::Progress;
use crate::platform::Clock;
use crate::reactive::*;
use crate::workers::ImportWorkers;
use crate::{Error, Result};

/// Workers rest this long before they end and give their memory back.
const IDLE_MS: u32 = 15_000;
const STARTS_AT_ONCE: usize = 8;
/// For each file, the page waits while the browser looks its size up, which on a disc or a busy machine takes long.
const STARTING_MS: f64 = 10.0;
/// Their headers decide how the others are read.
const FIRST_STARTS: usize = 3;
const SAMPLED_FILES: usize = 12;

pub type Findings = Vec<(FileId, FileEntry, Finding)>;

#[derive(new)]
pub struct Importer {
    pub(crate) clock: &'static dyn Clock,
    workers: &'static ImportWorkers,
    #[new(default)]
    pub catalog: Local<RefCell<Catalog>>,
    #[new(default)]
    files: Local<RefCell<HashMap<FileId, File>>>,
    /// The files of closed series, which the catalog no longer knows, but which undo may have to read again.
    #[new(default)]
    retired: Local<RefCell<HashMap<SeriesId, HashSet<FileId>>>>,
    /// The images of those that were read whole with their headers, until their series is decoded.
    #[new(default)]
    read_ahead: Local<RefCell<HashMap<FileId, Slice>>>,
    #[new(default)]
    file_count: Local<Cell<u32>>,
    #[new(default)]
    pub(super) turn: Mutex<()>,
    #[new(default)]
    idle_timer: Local<Cell<Option<Task>>>,
}

/// Files that are still on their way.
pub(super) struct Incoming {
    /// How many are likely to come.
    pub count: usize,
    pub files: UnboundedReceiver<(String, File)>,
}

/// What a scan tells before it is done, so that the first picture comes sooner.
pub(super) struct ScanHooks<First, Likely> {
    /// If there is one, one file goes ahead of the others, and this is given a slice of it.
    pub first_slice: Option<First>,
    /// It is given the likely grid of a drop that seems one stack.
    pub likely_grid: Likely,
    /// What the memory budget has left. The files of a stack that fits are each read only once.
    pub room_bytes: u64,
}

impl Importer {
    pub(crate) async fn take_turn(&self) -> Result<MutexGuard<'_, ()>> {
        let turn = self.turn.lock().await;
        self.workers.load().await?;
        Ok(turn)
    }

    pub(crate) fn forget(&self, series: SeriesId) {
        self.retired.borrow_mut().remove(&series);
        self.catalog.borrow_mut().remove(series);
        self.release_files();
    }

    /// The same, but its plan can still be decoded.
    pub(crate) fn retire(&self, plan: &SeriesPlan) {
        self.retired.borrow_mut().insert(plan.id, plan.jobs.iter().map(|job| job.file).collect());
        self.catalog.borrow_mut().remove(plan.id);
        self.release_files();
    }

    pub(crate) fn has_retired(&self, series: SeriesId) -> bool {
        self.retired.borrow().contains_key(&series)
    }

    pub(crate) fn forget_all(&self) {
        self.catalog.borrow_mut().clear();
        self.retired.take();
        self.files.borrow_mut().clear();
    }

    /// Lets go of the files that no series needs, and of the workers that are no longer worth their memory.
    pub(crate) fn release_files(&self) {
        let workers = self.workers;
        workers.end_withdrawn();
        // During an import, the catalog has not heard of every file yet.
        let Some(_turn) = self.turn.try_lock() else { return };
        let is_retired = |file| self.retired.borrow().values().any(|files| files.contains(&file));
        self.files.borrow_mut().retain(|&file, _| self.catalog.borrow().needs(file) || is_retired(file));
        self.read_ahead.take();
        workers.end_worn();
        self.idle_timer.set(Some(self.clock.after(IDLE_MS, || workers.end_idle())));
    }

    pub fn file(&self, id: FileId) -> Option<File> {
        self.files.borrow().get(&id).cloned()
    }

    /// Runs work on one of the files that it remembers.
    pub async fn read<W>(&self, work: W, file: FileId) -> Result<<WithFiles<W> as Work>::Output>
    where
        WithFiles<W>: Work,
    {
        self.workers.run(WithFiles(work, Vec::from_iter(self.file(file)))).await
    }

    /// A DICOM image of 2 x 2 pixels.
    pub(super) async fn sample_file(&self) -> Result<File> {
        self.workers.load().await?;
        let stamp = Stamp { random: 1, date: String::new(), time: String::new() };
        let (rgba, description, info) = (vec![0; 16].into(), String::new(), Info::default());
        Ok(self.workers.run(WriteCapture { size: [2; 2], rgba, description, info, stamp }).await?.file()?.clone())
    }

    /// Reads the headers of the files, each given with its path, and of all that archives among them hold.
    pub async fn scan(&self, files: Vec<(String, File)>, room_bytes: u64) -> Findings {
        let hooks = ScanHooks { first_slice: Some(async |_| ()).filter(|_| false), likely_grid: drop, room_bytes };
        self.scan_with(files, None, hooks, &Progress::default()).await
    }

    pub(super) async fn scan_with(
        &self,
        files: Vec<(String, File)>,
        mut incoming: Option<Incoming>,
        hooks: ScanHooks<impl AsyncFnOnce(Volume), impl FnOnce(Grid)>,
        progress: &Progress,
    ) -> Findings {
        let (mut on_first_slice, mut on_likely_grid) = (hooks.first_slice, Some(hooks.likely_grid));
        let file_count = files.len() + incoming.as_ref().map_or(0, |incoming| incoming.count);
        let (mut read_ahead, entered) =
            (ReadAhead::within(hooks.room_bytes), |(path, file)| (FileEntry::dropped(path, 0), file));
        let mut waiting: VecDeque<_> = files.into_iter().map(entered).collect();
        let (mut scans, mut findings) = (FuturesUnordered::new(), Findings::new());
        // The files from both ends tell most about those between.
        waiting.rotate_right(waiting.len().min(SAMPLED_FILES / 2));
        loop {
            if let Some(Incoming { files, .. }) = &mut incoming {
                if waiting.is_empty() && scans.is_empty() {
                    waiting.extend(files.next().await.map(entered));
                }
                waiting.extend(std::iter::from_fn(|| files.try_recv().ok()).map(entered));
            }
            let start = |file| self.start_scan(file, &mut read_ahead, file_count);
            if on_first_slice.is_some() {
                let first = likeliest(waiting.iter().map(|(entry, _)| entry));
                scans.extend(first.and_then(|index| waiting.remove(index)).map(start));
            } else {
                let most = if findings.is_empty() { FIRST_STARTS } else { STARTS_AT_ONCE };
                let count = waiting.len().min(self.workers.requests_at_once() - scans.len()).min(most);
                let until_ms = self.clock.now_ms() + STARTING_MS;
                let due = (0..count).take_while(|&done| done == 0 || self.clock.now_ms() < until_ms);
                scans.extend(due.filter_map(|_| waiting.pop_front()).map(start));
            }
            let Some((found, members)) = scans.next().await else { return findings };
            read_ahead.learn(&found.2);
            if let Some(show) = on_first_slice.take_if(|_| members.is_empty())
                && let Some(slice) = self.first_to_show(found.clone()).await
            {
                show(slice).await;
            }
            waiting.extend(members);
            findings.push(found);
            if let Some(tell) = on_likely_grid.take_if(|_| findings.len() == SAMPLED_FILES)
                && let Some(grid) = likely_grid(findings.clone(), file_count)
            {
                tell(grid);
                let largest = findings.iter().map(|(_, entry, _)| entry.byte_count).max().unwrap_or(0);
                if read_ahead.widen(largest.saturating_mul(file_count as u64), hooks.room_bytes) {
                    make_room(read_ahead.most_bytes());
                }
            }
            progress.reach(findings.len() as f64 / (findings.len() + scans.len() + waiting.len()) as f64);
        }
    }

    /// Gives what was found in the file, and the members if it is an archive.
    fn start_scan<'a>(
        &'a self,
        (entry, file): (FileEntry, File),
        read_ahead: &mut ReadAhead,
        file_count: usize,
    ) -> impl Future<Output = ((FileId, FileEntry, Finding), Vec<(FileEntry, File)>)> + use<'a> {
        let (entry, id) = (entry.sized(file.byte_count()), FileId(self.file_count.replace(self.file_count.get() + 1)));
        self.files.borrow_mut().insert(id, file.clone());
        let (is_first, with_slice) = (read_ahead.is_empty(), read_ahead.takes(entry.byte_count));
        if is_first && with_slice {
            make_room(read_ahead.most_bytes().min(entry.byte_count.saturating_mul(file_count as u64)));
        }
        async move {
            match self.workers.run(WithFiles::one(Scan { entry: entry.clone(), with_slice }, file)).await {
                Ok(WithSlices(WithFiles(Scanned { finding, members }, files), mut slices)) => {
                    self.read_ahead.borrow_mut().extend(slices.pop().map(|(_, slice)| (id, slice)));
                    ((id, entry, finding), members.into_iter().zip(files).collect())
                }
                Err(error) => ((id, entry, Finding::failed(error.to_string())), Vec::new()),
            }
        }
    }

    async fn first_to_show(&self, found: (FileId, FileEntry, Finding)) -> Option<Volume> {
        let plan = Catalog::default().add(vec![found]).series.first()?.first_to_show()?;
        let (slices, _) = self.slices(plan.jobs.iter().map(|job| self.decoding(job)), &Progress::default()).await;
        plan.build_volume(slices).ok()
    }

    fn decoding<'a>(&self, job: &'a DecodeJob) -> (WithFiles<Decode>, &'a str) {
        (WithFiles(Decode(job.clone()), Vec::from_iter(self.file(job.file))), &job.path)
    }

    /// Tells whether memory can grow by what is still to be decoded.
    pub(crate) fn make_room_for(&self, plan: &SeriesPlan) -> bool {
        let read_ahead = self.read_ahead.borrow();
        let is_read = |job: &DecodeJob| read_ahead.get(&job.file).is_some_and(|slice| job.slot_for(slice).is_some());
        make_room(plan.jobs.iter().filter(|job| !is_read(job)).map(DecodeJob::byte_count).sum())
    }

    /// With the files that could not be read, whose slices are left out. `texture` gets the slices as they come.
    pub async fn decode(
        &self,
        plan: &SeriesPlan,
        mut texture: Option<&mut Preallocation>,
        progress: &Progress,
    ) -> (Result<Volume>, Vec<Problem>) {
        let (mut slices, mut left) = (BTreeMap::new(), Vec::new());
        for job in &plan.jobs {
            let slice = self.read_ahead.borrow_mut().remove(&job.file);
            match slice.and_then(|slice| Some((job.slot_for(&slice)?, slice))) {
                Some((slot, slice)) => drop(slices.insert((slot.phase, slot.slice), slice)),
                None => left.push(job),
            }
        }
        left.sort_by_key(|job| job.slots().map(|slot| (slot.phase, slot.slice)).min());
        texture.take_if(|_| !plan.grid.is_regular());
        let (mut answers, mut problems, mut uploaded) =
            (self.decoded(left.into_iter().map(|job| self.decoding(job)), progress), Vec::new(), 0);
        while let Some(WithSlices(own_problems, own_slices)) = answers.next().await {
            problems.extend(own_problems);
            slices.extend(own_slices.into_iter().map(|(slot, slice)| ((slot.phase, slot.slice), slice)));
            while let Some((texture, slice)) = texture.as_deref_mut().zip(slices.get(&(0, uploaded))) {
                texture.upload_next(uploaded, slice).await;
                uploaded += 1;
            }
        }
        let slices = slices.into_iter().map(|((phase, slice), pixels)| (Slot { phase, slice }, pixels));
        (plan.build_volume(slices.collect()).map_err(Error::unreadable), problems)
    }

    /// Each work comes with the name to blame if it fails.
    pub(super) async fn slices<'a>(
        &'a self,
        works: impl ExactSizeIterator<Item = (impl Work<Output = Decoded>, &'a str)>,
        progress: &'a Progress,
    ) -> (Vec<(Slot, Slice)>, Vec<Problem>) {
        let each = self.decoded(works, progress).map(|WithSlices(problems, slices)| (slices, problems));
        let (slices, problems): (Vec<_>, Vec<_>) = each.unzip().await;
        (slices.into_iter().flatten().collect(), problems.concat())
    }

    fn decoded<'a>(
        &'a self,
        works: impl ExactSizeIterator<Item = (impl Work<Output = Decoded>, &'a str)>,
        progress: &'a Progress,
    ) -> impl Stream<Item = Decoded> {
        let total = works.len() as f64;
        let runs = works.map(|(work, name)| self.workers.run(work).map(move |answer| (answer, name)));
        let answers = futures::stream::iter(runs).buffer_unordered(self.workers.requests_at_once());
        answers.enumerate().map(move |(index, (answer, name))| {
            progress.reach((index + 1) as f64 / total);
            let failure = |error: Error| vec![Problem { file: name.into(), message: error.to_string() }];
            answer.unwrap_or_else(|error| WithSlices(failure(error), Vec::new()))
        })
    }
}

/// Growing wasm's memory once is quicker than by the slice. Tells whether it can grow.
fn make_room(byte_count: u64) -> bool {
    let mut room = Vec::<u8>::new();
    let has_grown = room.try_reserve(byte_count.min(1 << 30) as usize).is_ok();
    // The compiler would else drop an allocation that nothing uses.
    std::hint::black_box(room);
    has_grown
}
