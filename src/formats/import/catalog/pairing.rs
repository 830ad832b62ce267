//! Brings detached headers and their data files together, whichever drop each came in.

use std::collections::{BTreeMap, HashMap};

use crate::import::text::{split_path, without_suffix};
use crate::import::voxels::{DataFile, Voxels};
use crate::import::{FileId, Problem};

#[derive(Debug, Default)]
pub struct Pairing {
    /// By their paths.
    headers: BTreeMap<String, Voxels>,
    /// Files that no header has claimed.
    spares: BTreeMap<FileId, DataFile>,
}

impl Pairing {
    pub fn wait(&mut self, path: String, header: Voxels) {
        self.headers.insert(path, header);
    }

    pub fn offer(&mut self, files: impl Iterator<Item = DataFile>) {
        self.spares.extend(files.map(|file| (file.id, file)));
    }

    pub fn spare(&self, file: FileId) -> Option<&DataFile> {
        self.spares.get(&file)
    }

    pub fn withdraw(&mut self, file: FileId) {
        self.spares.remove(&file);
    }

    pub fn forget_spares(&mut self) {
        self.spares.clear();
    }

    /// The headers whose files are all there. Those that lie where their header says are claimed first; only then
    /// does the name alone count, as it must for files that were dropped one by one.
    pub fn take_pairs(&mut self) -> Vec<(Voxels, Vec<DataFile>)> {
        let mut pairs = self.take_by(comparable);
        pairs.extend(self.take_by(|path| comparable(split_path(path).1)));
        pairs
    }

    fn take_by(&mut self, key: impl Fn(&str) -> String) -> Vec<(Voxels, Vec<DataFile>)> {
        let mut pairs = Vec::new();
        if self.headers.is_empty() {
            return pairs;
        }
        // Of two files at one path the later counts. Two of one name in different folders cannot be told apart.
        let mut by_key: HashMap<String, Option<&DataFile>> = HashMap::new();
        for file in self.spares.values() {
            let known = by_key.entry(key(&file.path)).or_insert(Some(file));
            *known = known.filter(|earlier| earlier.path == file.path).and(Some(file));
        }
        for (path, header) in std::mem::take(&mut self.headers) {
            let find = |name| by_key.get(&key(&format!("{}{name}", split_path(&path).0)))?.cloned();
            match header.data_files.iter().map(find).collect() {
                Some(files) => pairs.push((header, files)),
                None => drop(self.headers.insert(path, header)),
            }
        }
        for file in pairs.iter().flat_map(|(_, files)| files) {
            self.spares.remove(&file.id);
        }
        pairs
    }

    pub fn waiting(&self) -> Vec<Problem> {
        let message = |header: &Voxels| match &header.data_files[..] {
            [first, .., last] => {
                format!("This header's voxels are in “{first}” to “{last}”. Open those files as well.")
            }
            names => format!("This header's voxels are in “{}”. Open that file as well.", names.concat()),
        };
        self.headers.iter().map(|(path, header)| Problem::new(path, message(header))).collect()
    }
}

/// A path in lower case, without `.`, `..` or the `.gz` that unpacking takes off.
fn comparable(path: &str) -> String {
    let mut parts = Vec::new();
    for part in without_suffix(path, ".gz").unwrap_or(path).split('/') {
        match part {
            "" | "." => {}
            ".." => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    parts.join("/").to_lowercase()
}
