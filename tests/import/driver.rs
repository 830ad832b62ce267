//! Drives the import layer as the page and its workers do, with every message passing through its wire format.

use std::cell::Cell;
use std::collections::VecDeque;
use std::ops::Range;

use glam::DVec3;
use serde::Serialize;
use serde::de::DeserializeOwned;
use tomolens::import::{
    self, Arrival, Catalog, FileEntry, FileId, Finding, Members, Problem, SegmentFile, SeriesPlan, Source, Target,
};
use tomolens::volume::{Grid, Volume};

/// A path and its content.
pub type File = (String, Vec<u8>);

/// Work that a user would wait for.
#[derive(Debug, Clone, Copy, Default)]
pub struct Cost {
    pub reads: u64,
    pub bytes_read: u64,
}

#[derive(Default)]
pub struct Session {
    pub catalog: Catalog,
    /// By `FileId`.
    pub files: Vec<Vec<u8>>,
    pub cost: Cell<Cost>,
}

#[derive(Debug)]
pub struct Opened {
    pub volumes: Vec<Volume>,
    /// Those of scanning and of decoding.
    pub problems: Vec<Problem>,
    /// And segmentations, which are not laid on images here.
    pub skipped: Vec<Problem>,
}

pub fn open(files: impl IntoIterator<Item = File>) -> Opened {
    Session::default().open(files)
}

impl Session {
    /// Scans the files and their members, and adds them to the catalog as one drop.
    pub fn add(&mut self, files: impl IntoIterator<Item = File>) -> Arrival {
        let findings = self.scan(files);
        self.catalog.add(findings)
    }

    pub fn scan(&mut self, files: impl IntoIterator<Item = File>) -> Vec<(FileId, FileEntry, Finding)> {
        let dropped = files.into_iter().map(|(path, bytes)| (FileEntry::dropped(path, bytes.len() as u64), bytes));
        let mut queue: VecDeque<_> = dropped.collect();
        let mut findings = Vec::new();
        while let Some((entry, bytes)) = queue.pop_front() {
            let source = Metered { bytes: &bytes, cost: &self.cost };
            let finding = import::scan(&sent(&entry), &source, &mut Unpacked { container: &bytes, queue: &mut queue });
            findings.push((FileId(self.files.len() as u32), entry, sent(&finding)));
            self.files.push(bytes);
        }
        findings
    }

    pub fn decode(&self, plan: &SeriesPlan) -> (Option<Volume>, Vec<Problem>) {
        let (mut slices, mut problems) = (Vec::new(), Vec::new());
        for job in &plan.jobs {
            assert!(self.catalog.needs(job.file));
            let source = Metered { bytes: &self.files[job.file.0 as usize], cost: &self.cost };
            problems.extend(import::decode(&sent(job), &source, &mut |slot, slice| slices.push((slot, slice))));
        }
        let volume = plan.assemble(slices);
        assert!(volume.is_ok() || !problems.is_empty(), "lost without a reason: {volume:?}");
        (volume.ok(), problems)
    }

    /// Reads a drop's meshes, and lays its segmentations on a few slices like the fixtures', for the sake of panics.
    pub fn read_guests(&self, arrival: &Arrival) {
        let origins = [0.0, 2.0, 4.0].map(|z_mm| DVec3::new(-10.0, 20.0, z_mm)).into();
        let grid = Grid::new([7, 5], DVec3::X * 2.0, DVec3::Y * 0.5, origins, 2.0).unwrap();
        let (target, bytes) = (Target { grid, identity: Default::default() }, |id: FileId| &self.files[id.0 as usize]);
        for file in &arrival.segments {
            _ = sent(&import::read_segments(&file.path, bytes(file.file), &target));
        }
        arrival.meshes.iter().for_each(|(file, path)| _ = import::read_mesh(path, bytes(*file)));
    }

    pub fn open(&mut self, files: impl IntoIterator<Item = File>) -> Opened {
        let Arrival { series, problems, mut skipped, segments, .. } = self.add(files);
        skipped.extend(segments.iter().filter(|file| file.stand_in.is_none()).map(SegmentFile::waiting));
        let mut opened = Opened { volumes: Vec::new(), problems, skipped };
        for (volume, problems) in series.iter().map(|plan| self.decode(plan)) {
            opened.volumes.extend(volume);
            opened.problems.extend(problems);
        }
        opened
    }
}

/// The rescaled values of a phase, columns fastest.
pub fn values(volume: &Volume, phase: usize) -> Vec<f64> {
    let slices = volume.phase(phase).unwrap().slices.iter();
    slices.flat_map(|slice| (0..slice.pixels().len()).map(|index| slice.value(index))).collect()
}

fn sent<T: Serialize + DeserializeOwned>(message: &T) -> T {
    postcard::from_bytes(&postcard::to_allocvec(message).unwrap()).unwrap()
}

struct Metered<'a> {
    bytes: &'a Vec<u8>,
    cost: &'a Cell<Cost>,
}

impl Source for Metered<'_> {
    fn byte_count(&self) -> u64 {
        self.bytes.byte_count()
    }

    fn read(&self, range: Range<u64>) -> std::io::Result<Vec<u8>> {
        let bytes = self.bytes.read(range)?;
        self.cost.update(|cost| Cost { reads: cost.reads + 1, bytes_read: cost.bytes_read + bytes.len() as u64 });
        Ok(bytes)
    }
}

struct Unpacked<'a> {
    container: &'a [u8],
    queue: &'a mut VecDeque<(FileEntry, Vec<u8>)>,
}

impl Members for Unpacked<'_> {
    fn begin(&mut self, entry: FileEntry) {
        self.queue.push_back((entry, Vec::new()));
    }

    fn append(&mut self, bytes: &[u8]) {
        self.queue.back_mut().unwrap().1.extend_from_slice(bytes);
    }

    fn stored(&mut self, entry: FileEntry, range: Range<u64>) {
        self.queue.push_back((entry, self.container[range.start as usize..range.end as usize].to_vec()));
    }

    fn abandon(&mut self) {
        self.queue.pop_back();
    }
}
