//! Guesses about a drop whose headers are not all read: which file to read first, what size its volume will have, and
//! which files to read whole with their headers. In a browser each read has a high price of its own, and on a disc a
//! seek, so the images of a series are best read once. Before a header is known, their equal sizes give them away.

use std::collections::HashMap;
use std::ops::Range;

use tomolens_core::volume::{Grid, Lattice};

use super::text::split_path;
use super::{Arrival, Catalog, FileEntry, FileId, Finding};

/// Smaller files are all header, and larger ones are few.
const FILE_BYTES: Range<u64> = 16 << 10..4 << 20;
/// The headers of one series differ by less.
const SIZE_STEP_BYTES: u64 = 4 << 10;
const LEAST_FILES: usize = 4;
/// The most that may wait in memory for series that are not known, and perhaps never opened.
const BLIND_BYTES: u64 = 256 << 20;

/// The place of the file that most likely shows the main series: the middle one of the fullest folder.
pub fn likeliest<'a>(entries: impl Iterator<Item = &'a FileEntry>) -> Option<usize> {
    let mut folders = HashMap::<_, Vec<_>>::new();
    for (index, entry) in entries.enumerate() {
        folders.entry(split_path(&entry.path).0).or_default().push(index);
    }
    folders.into_values().max_by_key(|files| (files.len(), files[0])).map(|files| files[files.len() / 2])
}

/// Where each image of a sample is a slice of one stack: a grid with a slice for each of those, and for every other
/// file of the drop.
pub fn likely_grid(sample: Vec<(FileId, FileEntry, Finding)>, file_count: usize) -> Option<Grid> {
    let (sampled, Arrival { series, skipped, .. }) = (sample.len(), Catalog::default().add(sample));
    let [plan] = series.try_into().ok()?;
    let lattice @ Lattice { size: [columns, rows, slices], .. } = plan.grid.lattice();
    let is_likely = slices + skipped.len() == sampled && slices > skipped.len() && plan.jobs.len() == slices;
    let unsampled = file_count.checked_sub(sampled).filter(|_| is_likely)?;
    Grid::regular(lattice.resized([columns, rows, slices + unsampled])).ok()
}

pub struct ReadAhead {
    blind_bytes: u64,
    counts_by_size: HashMap<u64, usize>,
    taken_bytes: u64,
    stack_bytes: u64,
    /// Files come in runs of a kind, and a compressed image would be read whole for nothing.
    follows_plain_image: bool,
}

impl Default for ReadAhead {
    fn default() -> Self {
        Self::within(BLIND_BYTES)
    }
}

impl ReadAhead {
    /// `room_bytes` is what the device's memory budget has left.
    pub fn within(room_bytes: u64) -> Self {
        let (counts_by_size, blind_bytes) = (HashMap::new(), room_bytes.min(BLIND_BYTES));
        Self { blind_bytes, counts_by_size, taken_bytes: 0, stack_bytes: 0, follows_plain_image: false }
    }

    pub fn most_bytes(&self) -> u64 {
        self.stack_bytes.max(self.blind_bytes)
    }

    /// For a drop that seems one stack, which will be opened if there is room. Tells whether more is taken now.
    pub fn widen(&mut self, stack_bytes: u64, room_bytes: u64) -> bool {
        self.stack_bytes = if stack_bytes <= room_bytes { stack_bytes } else { 0 };
        self.stack_bytes > self.blind_bytes
    }

    pub fn is_empty(&self) -> bool {
        self.taken_bytes == 0
    }

    pub fn learn(&mut self, finding: &Finding) {
        self.follows_plain_image = finding.quick_job().is_some();
    }

    /// To be asked once for each file.
    pub fn takes(&mut self, byte_count: u64) -> bool {
        let count = self.counts_by_size.entry(byte_count / SIZE_STEP_BYTES).or_default();
        *count += 1;
        let is_common = FILE_BYTES.contains(&byte_count) && *count >= LEAST_FILES;
        let is_taken = is_common && self.follows_plain_image && self.taken_bytes + byte_count <= self.most_bytes();
        self.taken_bytes += if is_taken { byte_count } else { 0 };
        is_taken
    }
}
