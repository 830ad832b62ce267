//! Which file of a drop to read first, and which to read whole with their headers. In a browser each read has a high price of its own, and on a disc
//! a seek, so the images of a series are best read once. Before a header is known, their equal sizes give them away.

use std::collections::HashMap;
use std::ops::Range;

use super::FileEntry;
use super::text::split_path;

/// Smaller files are all header, and larger ones are few.
const FILE_BYTES: Range<u64> = 16 << 10..4 << 20;
/// The headers of one series differ by less.
const SIZE_STEP_BYTES: u64 = 4 << 10;
const LEAST_FILES: usize = 4;
/// What waits in memory to be decoded.
const MOST_BYTES: u64 = 256 << 20;

/// The place of the file that most likely shows the main series: the middle one of the fullest folder.
pub fn likeliest<'a>(entries: impl Iterator<Item = &'a FileEntry>) -> Option<usize> {
    let mut folders = HashMap::<_, Vec<_>>::new();
    for (index, entry) in entries.enumerate() {
        folders.entry(split_path(&entry.path).0).or_default().push(index);
    }
    folders.into_values().max_by_key(|files| (files.len(), files[0])).map(|files| files[files.len() / 2])
}

#[derive(Default)]
pub struct ReadAhead {
    counts_by_size: HashMap<u64, usize>,
    taken_bytes: u64,
}

impl ReadAhead {
    /// To be asked once for each file.
    pub fn takes(&mut self, byte_count: u64) -> bool {
        let count = self.counts_by_size.entry(byte_count / SIZE_STEP_BYTES).or_default();
        *count += 1;
        let is_common = FILE_BYTES.contains(&byte_count) && *count >= LEAST_FILES;
        let is_taken = is_common && self.taken_bytes + byte_count <= MOST_BYTES;
        self.taken_bytes += if is_taken { byte_count } else { 0 };
        is_taken
    }
}
