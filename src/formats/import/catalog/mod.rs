//! Keeps what was scanned, and sorts it into series.

mod disc;
mod family;
mod lone;
mod notices;
mod numbering;
mod pairing;
mod phases;
mod plan;
mod sort;
mod stacks;

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap};
use std::slice;
use std::sync::Arc;

pub use plan::{BuildError, SeriesPlan};
pub use stacks::UnscaledStack;
use tomolens_core::ids::SeriesId;
use tomolens_core::pause::at_once;

use self::family::{Family, FamilyKey, Regrouping, ScannedFile};
use self::pairing::Pairing;
use self::stacks::Stack;
use super::image::Role;
use super::pages::Pages;
use super::scan::{Content, PROGRAM, is_named_as_voxels};
use super::segments::Anchor;
use super::voxels::{DataFile, Voxels};
use super::{FileEntry, FileId, Finding, Problem, RawLayout, Record, SegmentFile};

/// So many take about 20 ms to sort.
const MANY_FILES: usize = 1000;

const STRAY_PICTURE: &str = "A TIFF picture beside DICOM images. Open it by itself to see it.";

type Divided = (BTreeMap<FamilyKey, Vec<ScannedFile>>, Vec<(DataFile, Content)>);

/// Everything that was scanned and not closed since.
#[derive(Debug, Default)]
pub struct Catalog {
    families: BTreeMap<FamilyKey, Family>,
    series: HashMap<SeriesId, Listing>,
    /// How many decoding jobs read each file.
    readers: HashMap<FileId, usize>,
    pairing: Pairing,
    /// The series that wait to be told the size of their voxels.
    unscaled: HashMap<SeriesId, Stack>,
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
    /// Files that a DICOMDIR of this drop lists, and that did not come with it.
    pub missing: Vec<Problem>,
    /// Detached headers that wait for their data file.
    pub waiting: Vec<Problem>,
    /// Files of surfaces, with their paths, for [`read_mesh`](super::read_mesh).
    pub meshes: Vec<(FileId, String)>,
    /// Reports and the like, with their paths. The caller keeps the files of those that are PDFs.
    pub records: Vec<(FileId, String, Record)>,
    /// Segmentations. The caller keeps their files until it has found their images.
    pub segments: Vec<SegmentFile>,
    /// Files of unknown content that may be bare voxels, for [`Catalog::add_raw`]. They are also in `skipped`.
    pub raw_candidates: Vec<FileId>,
    /// Those of `series` that are in pixels until [`Catalog::set_voxel_size`] is told better.
    pub unscaled: Vec<UnscaledStack>,
    /// Files that open otherwise than they would within the limits, each with the limit.
    pub past_limits: Vec<Problem>,
}

impl Catalog {
    /// Takes all of one drop's findings, container members included, in any order.
    pub fn add(&mut self, findings: Vec<(FileId, FileEntry, Finding)>) -> Arrival {
        let catalog = RefCell::new(std::mem::take(self));
        let arrival = at_once(Self::add_yielding(&catalog, findings, async || ()));
        *self = catalog.into_inner();
        arrival
    }

    #[doc(hidden)]
    pub async fn add_gently(
        catalog: &RefCell<Self>,
        findings: Vec<(FileId, FileEntry, Finding)>,
        pause: impl AsyncFn(),
    ) -> Arrival {
        Self::add_yielding(catalog, findings, pause).await
    }

    /// The same as [`Self::add`], with pauses in a large series that is new. The catalog is whole in each, and may be
    /// changed.
    pub async fn add_yielding(
        catalog: &RefCell<Self>,
        findings: Vec<(FileId, FileEntry, Finding)>,
        pause: impl AsyncFn(),
    ) -> Arrival {
        let mut arrival = Arrival { missing: disc::missing_files(&findings), ..Arrival::default() };
        let (families, loose) = catalog.borrow_mut().divide(findings, &mut arrival);
        let has_dicom = !families.is_empty();
        for (key, files) in families {
            let known = catalog.borrow_mut().families.remove(&key);
            let may_pause = known.is_none() && files.len() >= MANY_FILES;
            let pause = async || {
                if may_pause {
                    pause().await;
                }
            };
            let mut family = known.unwrap_or_default();
            let regrouping = family.add(files, || catalog.borrow_mut().ids.next(), pause).await;
            catalog.borrow_mut().keep_family(key, family, regrouping, &mut arrival);
        }
        catalog.borrow_mut().add_loose(loose, has_dicom, &mut arrival);
        arrival.series.sort_by_cached_key(|plan| (Reverse(plan.usefulness()), plan.info.identity.series_number));
        let ids: Arc<[_]> = arrival.series.iter().map(|plan| plan.id).collect();
        arrival.segments.iter_mut().for_each(|file| file.companions = Arc::clone(&ids));
        arrival
    }

    /// Takes in what stands alone. Gives the images by their family, and the files that must wait for those.
    fn divide(&mut self, mut findings: Vec<(FileId, FileEntry, Finding)>, arrival: &mut Arrival) -> Divided {
        findings.sort_by(|a, b| (&a.1.path, a.0).cmp(&(&b.1.path, b.0)));
        let mut families: BTreeMap<FamilyKey, Vec<ScannedFile>> = BTreeMap::new();
        let mut loose = Vec::new();
        for (id, entry, Finding { content, byte_count }) in findings {
            let file = DataFile { id, path: entry.path, byte_count, gunzipped: entry.gunzipped };
            match content {
                Content::Images(header) => {
                    arrival.problems.extend(header.damage.iter().map(|damage| Problem::new(&file.path, damage)));
                    let family = families.entry(FamilyKey::of(&header.info)).or_default();
                    family.push(ScannedFile { id, path: file.path, header: *header });
                }
                Content::Voxels(voxels) if voxels.data_files.is_empty() => {
                    self.add_volume(&voxels, &[file], Role::Original, arrival);
                }
                Content::LargeLabelMap(mut voxels, notice) => {
                    arrival.past_limits.push(Problem::new(&file.path, &notice));
                    voxels.info.notices.push(notice);
                    self.add_volume(&voxels, &[file], Role::Labels, arrival);
                }
                Content::Segments(anchor) => arrival.segments.push(SegmentFile::new(file, *anchor, None)),
                Content::Voxels(voxels) => self.pairing.wait(file.path, *voxels),
                Content::Container(problems) => arrival.problems.extend(problems),
                content => loose.push((file, content)),
            }
        }
        lone::join(&mut families);
        (families, loose)
    }

    /// Reads one of [`Arrival::raw_candidates`] as bare voxels. It stays a candidate, for a try with another layout.
    pub fn add_raw(&mut self, file: FileId, layout: &RawLayout) -> Arrival {
        let mut arrival = Arrival::default();
        match self.pairing.spare(file).cloned() {
            Some(file) => match layout.voxels(&file.path, file.byte_count) {
                Ok(voxels) => _ = self.add_volume(&voxels, &[file], Role::Original, &mut arrival),
                Err(error) => arrival.problems.push(Problem::new(&file.path, error)),
            },
            None => arrival.problems.push(Problem::new("Raw voxels", "The file is no longer open. Drop it again.")),
        }
        arrival
    }

    /// Retires one of [`Arrival::unscaled`], for a series with these distances between columns, rows and slices.
    pub fn set_voxel_size(&mut self, series: SeriesId, spacing_mm: [f64; 3]) -> Arrival {
        let mut arrival = Arrival::default();
        let Some(mut stack) = self.unscaled.get(&series).cloned() else {
            arrival.problems.push(Problem::new("Voxel size", "The images are no longer open. Drop them again."));
            return arrival;
        };
        stack.set_spacing(spacing_mm);
        self.add_stack(stack, Role::Original, &mut arrival);
        if !arrival.series.is_empty() {
            self.unlist(series);
            arrival.retired.push(series);
        }
        arrival
    }

    /// Forgets everything. No id is given out twice.
    pub fn clear(&mut self) {
        *self = Self { ids: std::mem::take(&mut self.ids), ..Self::default() };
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
        // With the last series go the stray files that came with it.
        if self.series.is_empty() {
            self.pairing.forget_spares();
        }
    }

    /// Whether the catalog may still ask for this file's bytes.
    pub fn needs(&self, file: FileId) -> bool {
        self.readers.contains_key(&file) || self.pairing.spare(file).is_some()
    }

    /// Offers the files that are no images to the detached headers, and reports on those that none claims.
    fn add_loose(&mut self, mut loose: Vec<(DataFile, Content)>, has_dicom: bool, arrival: &mut Arrival) {
        let label_maps: Vec<_> =
            loose.extract_if(.., |(_, content)| matches!(content, Content::LabelMap(..))).collect();
        // Voxels can start with any bytes, so that a data file may have been taken for anything.
        self.pairing.offer(loose.iter().map(|(file, _)| file.clone()));
        for (voxels, files) in self.pairing.take_pairs() {
            self.add_volume(&voxels, &files, Role::Original, arrival);
        }
        arrival.waiting = self.pairing.waiting();
        // On a disc, files of unknown content belong to its viewer.
        let is_disc = loose.iter().any(|(_, content)| match content {
            Content::Other(what) => what == PROGRAM,
            _ => matches!(content, Content::Directory(_)),
        });
        let mut pages = Vec::new();
        for (file, content) in loose {
            let (id, path) = (file.id, file.path.clone());
            if self.pairing.spare(id).is_none() {
                continue;
            }
            if !matches!(content, Content::Unknown { .. }) {
                self.pairing.withdraw(id);
            }
            match content {
                Content::Pages(Ok(all)) => pages.extend(all.into_iter().map(|pages| (file.clone(), pages))),
                Content::Pages(Err(_)) if has_dicom => arrival.skipped.push(Problem::new(&path, STRAY_PICTURE)),
                Content::Failed(message) | Content::Pages(Err(message)) => {
                    arrival.problems.push(Problem::new(&path, message))
                }
                Content::Record(record) => arrival.records.push((id, path, *record)),
                Content::Mesh => arrival.meshes.push((id, path)),
                Content::Other(what) => arrival.skipped.push(Problem::new(&path, what)),
                Content::Directory(_) => {
                    arrival.skipped.push(Problem::new(&path, "A DICOMDIR, the index of a disc's files."));
                }
                Content::Unknown { is_text: true } => arrival.skipped.push(Problem::new(&path, "Text, not an image.")),
                _ => {
                    arrival.skipped.push(Problem::new(&path, "Not an image in any format that Tomolens knows."));
                    arrival.raw_candidates.extend((!is_disc || is_named_as_voxels(&path)).then_some(id));
                }
            }
        }
        self.add_pages(pages, has_dicom, arrival);
        for (file, content) in label_maps {
            if let Content::LabelMap(voxels, anchor) = content {
                self.add_label_map(file, *voxels, *anchor, arrival);
            }
        }
    }

    /// Beside DICOM images, TIFF files are mostly logos and scanned letters, which must not take the scan's place.
    fn add_pages(&mut self, pages: Vec<(DataFile, Pages)>, has_dicom: bool, arrival: &mut Arrival) {
        for stack in stacks::gather(pages) {
            match (has_dicom, stack.is_picture()) {
                (true, true) => arrival.skipped.push(Problem::new(stack.path(), STRAY_PICTURE)),
                (true, false) => self.add_stack(stack, Role::Scout, arrival),
                (false, _) => self.add_stack(stack, Role::Original, arrival),
            }
        }
    }

    fn add_stack(&mut self, stack: Stack, role: Role, arrival: &mut Arrival) {
        let id = self.ids.next();
        match stack.plan(id, role) {
            Ok(plan) => arrival.series.push(self.list(plan, None)),
            Err(error) => return arrival.problems.push(Problem::new(stack.path(), error)),
        }
        if let Some(unscaled) = stack.unscaled(id) {
            arrival.unscaled.push(unscaled);
            self.unscaled.insert(id, stack);
        }
    }

    fn add_label_map(&mut self, file: DataFile, mut voxels: Voxels, anchor: Anchor, arrival: &mut Arrival) {
        voxels.info.notices.push("This looks like a label map. With its images open, it becomes segments.".into());
        if let Some(id) = self.add_volume(&voxels, slice::from_ref(&file), Role::Labels, arrival) {
            arrival.segments.push(SegmentFile::new(file, anchor, Some(id)));
        }
    }

    fn add_volume(
        &mut self,
        voxels: &Voxels,
        files: &[DataFile],
        role: Role,
        arrival: &mut Arrival,
    ) -> Option<SeriesId> {
        let id = self.ids.next();
        let plan =
            voxels.jobs(files).and_then(|jobs| SeriesPlan::new(id, voxels.info.clone(), voxels.grid()?, role, jobs));
        match plan {
            Ok(plan) => arrival.series.push(self.list(plan, None)),
            Err(error) => arrival.problems.extend(files.first().map(|file| Problem::new(&file.path, error))),
        }
        self.series.contains_key(&id).then_some(id)
    }

    fn keep_family(&mut self, key: FamilyKey, family: Family, regrouping: Regrouping, arrival: &mut Arrival) {
        self.families.insert(key.clone(), family);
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
        self.unscaled.remove(&series);
        let listing = self.series.remove(&series)?;
        for job in &listing.plan.jobs {
            if let Some(count @ 2..) = self.readers.remove(&job.file) {
                self.readers.insert(job.file, count - 1);
            }
        }
        Some(listing)
    }
}
