//! The images that share a DICOM series, from however many drops, and the volumes that they make.

mod describe;

use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, HashMap, btree_map};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use glam::DVec3;
use tomolens_core::ids::SeriesId;
use tomolens_core::volume::{Drawing, Grid, GridError, ImageReference, Info};

use super::sort::Stack;
use super::{SeriesPlan, sort};
use crate::import::error::Result;
use crate::import::image::{Acquisition, Frame, ImageFile, Plane, Role};
use crate::import::text::split_path;
use crate::import::{DecodeJob, FileId, Problem, Slot};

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

    pub fn unit(&self) -> &str {
        self.frame().unit.as_deref().unwrap_or(&self.header().info.unit)
    }

    /// The directions of its rows and columns, where they are known.
    fn sides(&self) -> Option<[DVec3; 2]> {
        let Plane { column_step, row_step, unoriented, .. } = *self.plane();
        if unoriented { self.frame().sides } else { Some([column_step, row_step].map(DVec3::normalize_or_zero)) }
    }

    fn drawings(&self) -> impl Iterator<Item = &Drawing> {
        self.header().drawings.iter().filter(|(frames, _)| frames.contains(&self.key.frame)).map(|(_, drawing)| drawing)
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
        self.acquisition().order(other.acquisition()).then_with(|| self.order_in_series(other))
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
    SeriesPlan::new(id, describe::info(first, stack, &grid), grid, role, jobs(stack))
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
