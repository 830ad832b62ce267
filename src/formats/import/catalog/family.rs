//! The images that share a DICOM series, from however many drops, and the volumes that they make.

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, HashMap, btree_map};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use glam::DVec3;
use tomolens_core::ids::SeriesId;
use tomolens_core::volume::{Grid, GridError, ImageReference, Info, Suv};

use super::sort::Stack;
use super::{SeriesPlan, phases, sort};
use crate::import::error::Result;
use crate::import::image::{Acquisition, Frame, ImageFile, Plane, Role, compare};
use crate::import::text::{counted, split_path};
use crate::import::{DecodeJob, FileId, Problem, Slot};

/// More would bury the ones that matter.
const MAX_FILE_NOTICES: usize = 8;

/// Equal for the files of one series.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct FamilyKey {
    names: [String; 4],
    /// Stand in for a missing series UID.
    number_and_title: Option<(Option<i64>, String)>,
}

impl FamilyKey {
    pub fn of(Info { identity, modality, description, .. }: &Info) -> Self {
        Self {
            names: [&identity.patient_id, &identity.study_uid, &identity.series_uid, modality].map(String::clone),
            number_and_title: identity.series_uid.is_empty().then(|| (identity.series_number, description.clone())),
        }
    }
}

#[derive(Debug)]
pub struct ScannedFile {
    pub id: FileId,
    pub path: String,
    pub header: ImageFile,
}

impl ScannedFile {
    /// Equal for copies of one instance. Its UID alone would do, but some anonymisers give all files the same or none.
    fn fingerprint(&self) -> u64 {
        let header = &self.header;
        let mut hasher = DefaultHasher::new();
        let name = header.instance_uid.is_empty().then(|| split_path(&self.path).1);
        (&header.instance_uid, name, header.instance_number, header.view.size, header.format.kind()).hash(&mut hasher);
        if let Some(Frame { plane, acquisition, .. }) = header.frames.first() {
            let place = [plane.origin.unwrap_or_default(), plane.normal()].map(|vector| vector.to_array().map(Some));
            let moment = [acquisition.number, acquisition.time_s, acquisition.trigger_ms];
            let numbers = place.into_iter().flatten().chain(moment).chain(acquisition.contrast());
            numbers.for_each(|number| number.map(f64::to_bits).hash(&mut hasher));
            acquisition.kind.hash(&mut hasher);
        }
        hasher.finish()
    }
}

/// One frame of one file.
#[derive(Debug)]
pub struct Image {
    file: Arc<ScannedFile>,
    key: ImageKey,
    /// How many more files in its drop held the same image.
    copies: usize,
    series: Option<SeriesId>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct ImageKey {
    fingerprint: u64,
    frame: usize,
}

impl Image {
    pub fn file_id(&self) -> FileId {
        self.file.id
    }

    pub fn header(&self) -> &ImageFile {
        &self.file.header
    }

    fn frame(&self) -> &Frame {
        &self.file.header.frames[self.key.frame]
    }

    pub fn plane(&self) -> &Plane {
        &self.frame().plane
    }

    pub fn origin(&self) -> DVec3 {
        self.plane().origin.unwrap_or_default()
    }

    pub fn acquisition(&self) -> &Acquisition {
        &self.frame().acquisition
    }

    /// `None` for a mosaic's tile, and in a file without UIDs.
    fn reference(&self) -> Option<ImageReference> {
        let ImageFile { class_uid, instance_uid, view, format, frames, .. } = self.header();
        (view.size == format.size && !class_uid.is_empty() && !instance_uid.is_empty()).then(|| ImageReference {
            series_uid: self.header().info.identity.series_uid.clone(),
            class_uid: class_uid.clone(),
            instance_uid: instance_uid.clone(),
            frame: (frames.len() > 1).then_some(self.key.frame as u32 + 1),
        })
    }

    pub fn order_in_series(&self, other: &Self) -> Ordering {
        fn key(image: &Image) -> impl Ord {
            (image.header().instance_number, &image.file.path, image.key)
        }
        key(self).cmp(&key(other))
    }

    pub fn order_in_time(&self, other: &Self) -> Ordering {
        fn key(image: &Image) -> impl Ord {
            (image.header().instance_number, &image.acquisition().dimension_indices)
        }
        let by_acquisition = self.acquisition().order(other.acquisition());
        by_acquisition.then_with(|| key(self).cmp(&key(other))).then_with(|| self.order_in_series(other))
    }
}

#[derive(Debug, Default)]
pub struct Family {
    images: BTreeMap<ImageKey, Image>,
}

/// How a drop changed a family.
#[derive(Default)]
pub struct Regrouping {
    /// Every series of the family, and whether the drop held any of its images.
    pub series: Vec<(SeriesPlan, bool)>,
    pub retired: Vec<SeriesId>,
    pub problems: Vec<Problem>,
}

impl Family {
    pub fn is_empty(&self) -> bool {
        self.images.is_empty()
    }

    pub fn remove(&mut self, series: SeriesId) {
        self.images.retain(|_, image| image.series != Some(series));
    }

    /// Sorts the known images anew with those of `files`. A series keeps its id while it keeps any of its images.
    pub async fn add(
        &mut self,
        files: Vec<ScannedFile>,
        mut new_id: impl FnMut() -> SeriesId,
        pause: impl AsyncFn(),
    ) -> Regrouping {
        pause().await;
        let dropped = self.insert(files);
        pause().await;
        let mut unclaimed: BTreeSet<_> = self.images.values().filter_map(|image| image.series).collect();
        let mut regrouping = Regrouping::default();
        let mut members = BTreeMap::new();
        for stack in sort::sort(self.images.values().collect()) {
            pause().await;
            let images = || stack.phases.iter().flatten();
            let id = images().filter_map(|image| image.series).find(|id| unclaimed.contains(id));
            match plan(id.unwrap_or_else(&mut new_id), &stack) {
                Ok(plan) => {
                    unclaimed.remove(&plan.id);
                    members.extend(images().map(|image| (image.key, plan.id)));
                    regrouping.series.push((plan, images().any(|image| dropped.contains(&image.key))));
                }
                Err(error) => regrouping.problems.extend(images().next().map(|it| Problem::new(&it.file.path, error))),
            }
        }
        self.images.retain(|key, image| {
            image.series = members.get(key).copied();
            image.series.is_some()
        });
        Regrouping { retired: unclaimed.into_iter().collect(), ..regrouping }
    }

    fn insert(&mut self, files: Vec<ScannedFile>) -> BTreeSet<ImageKey> {
        let mut dropped = BTreeSet::new();
        for file in files.into_iter().map(Arc::new) {
            let fingerprint = file.fingerprint();
            for key in (0..file.header.frames.len()).map(|frame| ImageKey { fingerprint, frame }) {
                dropped.insert(key);
                match self.images.entry(key) {
                    btree_map::Entry::Vacant(place) => {
                        place.insert(Image { file: file.clone(), key, copies: 0, series: None });
                    }
                    // Dropping known files again changes nothing.
                    btree_map::Entry::Occupied(known) if known.get().series.is_some() => {}
                    btree_map::Entry::Occupied(mut new) => new.get_mut().copies += 1,
                }
            }
        }
        dropped
    }
}

fn plan(id: SeriesId, stack: &Stack) -> Result<SeriesPlan> {
    let slices = stack.phases.first().ok_or(GridError::Empty)?;
    let first = slices.first().ok_or(GridError::Empty)?;
    let plane = first.plane();
    let origins = slices.iter().map(|image| image.origin()).collect();
    let thickness_mm = plane.thickness_mm.unwrap_or(plane.pixel_mm());
    let grid = Grid::new(first.header().view.size, plane.column_step, plane.row_step, origins, thickness_mm)?;
    let role = stack.phases.iter().flatten().map(|image| image.header().role).max().unwrap_or(Role::Original);
    SeriesPlan::new(id, info(first, stack), grid, role, jobs(stack))
}

fn info(first: &Image, stack: &Stack) -> Info {
    let images = || stack.phases.iter().flatten();
    let mut info = first.header().info.clone();
    let is_unnamed_scout = first.header().role == Role::Scout && !info.description.to_lowercase().contains("scout");
    let labels: Vec<_> =
        is_unnamed_scout.then_some("scout").into_iter().chain(stack.labels.iter().map(String::as_str)).collect();
    if !labels.is_empty() {
        info.description = format!("{} ({})", info.description, labels.join(", ")).trim_start().to_owned();
    }
    info.unscaled = first.plane().unscaled;
    info.unoriented = first.plane().unoriented || stack.rotates;
    let phases: Vec<_> = stack.phases.iter().filter_map(|phase| Some(phase.first()?.acquisition())).collect();
    info.phase_labels = phases::labels(&phases);

    let of_files: BTreeSet<_> = images().flat_map(|image| &image.header().info.notices).collect();
    info.notices = of_files.into_iter().take(MAX_FILE_NOTICES).chain(&stack.notices).cloned().collect();
    info.suv = suv(first, stack);
    if let Suv::Unavailable(reason) = &info.suv {
        info.notices.push(reason.clone());
    }
    let references: Vec<_> = images().map(|image| image.reference()).collect::<Option<_>>().unwrap_or_default();
    let (own, later) = references.split_at(references.len() / stack.phases.len());
    (info.identity.images, info.identity.later_images) = (own.into(), later.into());
    info.lossy = images().any(|image| image.header().info.lossy);
    info.thickness_mm = first.plane().thickness_mm;
    info.phase_times_s = phases::times_s(&phases, info.frame_time_ms);
    let copies: HashMap<_, _> = images().map(|image| (image.file.id, image.copies)).collect();
    if let count @ 1.. = copies.values().sum() {
        info.notices.push(format!("{} left out.", counted(count, "duplicate file was", "duplicate files were")));
    }
    info
}

/// The earliest image decides, as only it shows whether the series' time is that of the scan or of later processing.
fn suv(first: &Image, stack: &Stack) -> Suv {
    let images = || stack.phases.iter().flatten();
    let earliest = images().min_by(|a, b| compare(&[a.acquisition().time_s], &[b.acquisition().time_s]));
    let info = &earliest.copied().unwrap_or(first).header().info;
    let mut factors = images().filter_map(|image| image.header().info.suv.factor());
    match info.suv {
        Suv::Factor(factor) if info.unit == "counts" && factors.any(|other| (other / factor - 1.0).abs() > 1e-3) => {
            Suv::Unavailable("There is no SUV, as Philips' scale factor (7053,1000) differs between the images.".into())
        }
        _ => info.suv.clone(),
    }
}

/// One job for each file, in the order of the files' first slices.
fn jobs(stack: &Stack) -> Vec<DecodeJob> {
    let mut jobs: Vec<DecodeJob> = Vec::new();
    let mut job_of_file = HashMap::new();
    for (phase, images) in stack.phases.iter().enumerate() {
        for (slice, image) in images.iter().enumerate() {
            let ScannedFile { id, path, header } = &*image.file;
            let index = *job_of_file.entry(*id).or_insert_with(|| {
                jobs.push(header.job(*id, path));
                jobs.len() - 1
            });
            jobs[index].frames.push((Slot { phase, slice }, image.frame().source.clone()));
        }
    }
    jobs
}
