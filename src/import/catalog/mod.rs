//! Keeps what was scanned, and sorts it into series.

mod family;
mod notices;
mod phases;
mod plan;
mod sort;

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use self::family::{Family, FamilyKey, ScannedFile};
use super::scan::Content;
use super::{FileEntry, FileId, Finding, Problem, RawLayout};

pub use plan::{SeriesId, SeriesPlan};

/// Everything that was scanned and not closed since.
#[derive(Debug, Default)]
pub struct Catalog {
    families: BTreeMap<FamilyKey, Family>,
    series: HashMap<SeriesId, Listing>,
    /// How many decoding jobs read each file.
    readers: HashMap<FileId, usize>,
    ids: Ids,
}

#[derive(Debug)]
struct Listing {
    plan: Arc<SeriesPlan>,
    /// `None` for a research volume.
    family: Option<FamilyKey>,
}

#[derive(Debug, Default)]
struct Ids(u32);

impl Ids {
    fn next(&mut self) -> SeriesId {
        self.0 += 1;
        SeriesId(self.0)
    }
}

/// What one drop brought.
#[derive(Debug, Default)]
pub struct Arrival {
    /// Every series that this drop's files belong to, copies of known files included, and every series that they
    /// changed; the most useful first.
    pub series: Vec<Arc<SeriesPlan>>,
    /// Earlier series that are gone, as the new files sort them differently.
    pub retired: Vec<SeriesId>,
    /// Files that should have opened and did not.
    pub problems: Vec<Problem>,
    /// Files that are no images, each with what it is.
    pub skipped: Vec<Problem>,
    /// Detached headers that wait for their data file.
    pub waiting: Vec<Problem>,
    /// Files of unknown content that may be bare voxels, for [`Catalog::add_raw`]. They are also in `skipped`.
    pub raw_candidates: Vec<FileId>,
}

impl Catalog {
    /// Takes all of one drop's findings, container members included, in any order.
    pub fn add(&mut self, mut findings: Vec<(FileId, FileEntry, Finding)>) -> Arrival {
        findings.sort_by(|a, b| (&a.1.path, a.0).cmp(&(&b.1.path, b.0)));
        let mut arrival = Arrival::default();
        let mut families: BTreeMap<FamilyKey, Vec<ScannedFile>> = BTreeMap::new();
        for (id, FileEntry { path, .. }, Finding(content)) in findings {
            match content {
                Content::Images(header) => {
                    arrival.problems.extend(header.damage.iter().map(|damage| Problem::new(&path, damage)));
                    families.entry(FamilyKey::of(&header.info)).or_default().push(ScannedFile {
                        id,
                        path,
                        header: *header,
                    });
                }
                Content::Other(what) => arrival.skipped.push(Problem::new(&path, what)),
                Content::Unknown => arrival.skipped.push(Problem::new(&path, "Not an image.")),
                Content::Failed(message) => arrival.problems.push(Problem::new(&path, message)),
            }
        }
        for (key, files) in families {
            self.add_to_family(key, files, &mut arrival);
        }
        arrival.series.sort_by_cached_key(|plan| (Reverse(plan.usefulness()), plan.info.identity.series_number));
        arrival
    }

    pub fn add_raw(&mut self, _file: FileId, _layout: &RawLayout) -> Arrival {
        Arrival::default()
    }

    /// An id for a series that comes from no file.
    pub fn reserve_id(&mut self) -> SeriesId {
        self.ids.next()
    }

    /// Forgets a series, so that dropping its files again opens it anew.
    pub fn remove(&mut self, series: SeriesId) {
        if let Some(key) = self.unlist(series).and_then(|listing| listing.family)
            && let Some(family) = self.families.get_mut(&key)
        {
            family.remove(series);
            if family.is_empty() {
                self.families.remove(&key);
            }
        }
    }

    /// Whether the catalog may still ask for this file's bytes.
    pub fn needs(&self, file: FileId) -> bool {
        self.readers.contains_key(&file)
    }

    fn add_to_family(&mut self, key: FamilyKey, files: Vec<ScannedFile>, arrival: &mut Arrival) {
        let regrouping = self.families.entry(key.clone()).or_default().add(files, || self.ids.next());
        for (plan, was_dropped) in regrouping.series {
            match self.series.get(&plan.id).filter(|known| *known.plan == plan) {
                Some(unchanged) => arrival.series.extend(was_dropped.then(|| unchanged.plan.clone())),
                None => arrival.series.push(self.list(plan, Some(key.clone()))),
            }
        }
        for &id in &regrouping.retired {
            self.unlist(id);
        }
        arrival.retired.extend(regrouping.retired);
        arrival.problems.extend(regrouping.problems);
    }

    fn list(&mut self, plan: SeriesPlan, family: Option<FamilyKey>) -> Arc<SeriesPlan> {
        self.unlist(plan.id);
        for job in &plan.jobs {
            *self.readers.entry(job.file).or_default() += 1;
        }
        let plan = Arc::new(plan);
        self.series.insert(plan.id, Listing { plan: plan.clone(), family });
        plan
    }

    fn unlist(&mut self, series: SeriesId) -> Option<Listing> {
        let listing = self.series.remove(&series)?;
        for job in &listing.plan.jobs {
            if let Some(count @ 2..) = self.readers.remove(&job.file) {
                self.readers.insert(job.file, count - 1);
            }
        }
        Some(listing)
    }
}
