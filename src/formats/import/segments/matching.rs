//! Finds the images that a segmentation was drawn on, or else the best ones in the same place.

use std::sync::Arc;

use glam::DVec3;
use serde::{Deserialize, Serialize};
use tomolens_core::ids::SeriesId;
use tomolens_core::uid;
use tomolens_core::volume::{Grid, Identity, Info};

use crate::import::text::split_path;
use crate::import::voxels::DataFile;
use crate::import::{FileId, Problem, SeriesPlan};

/// What a segmentation tells about its images.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Anchor {
    pub origin: Origin,
    pub description: String,
    pub series_uid: String,
    /// Some of them, each by its instance UID and any frame number.
    pub images: Vec<(String, Option<u32>)>,
    pub frame_of_reference_uid: String,
    /// A few, from all over it. Where it has voxels, these are centres of some, and a label map's first is its middle.
    pub points: Vec<DVec3>,
    /// Of a label map.
    pub voxels: Option<Extent>,
    /// Which of its file's drawings it is for.
    pub drawing: usize,
    /// Of the file's parts that lie on other images.
    pub others: Vec<Self>,
}

/// A grid apart from its place.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Extent {
    size: [usize; 3],
    /// `None` where the file gives none.
    spacing_mm: Option<DVec3>,
    pub is_placed: bool,
}

impl Extent {
    pub fn of(grid: &Grid, info: &Info) -> Self {
        let spacing_mm = (!info.unscaled).then(|| grid.lattice().spacing_mm());
        Self { size: grid.size(), spacing_mm, is_placed: !info.unoriented }
    }

    /// Whether the two go together voxel by voxel: they are alike, and one does not say where it lies.
    pub fn pairs_by_index(self, other: Self) -> bool {
        let spacings = self.spacing_mm.zip(other.spacing_mm);
        !(self.is_placed && other.is_placed)
            && self.size == other.size
            && spacings.is_none_or(|(own, other)| (own / other).abs_diff_eq(DVec3::ONE, 0.01))
    }
}

/// How a [`SegmentFile`] is to be read onto the images that it has chosen.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct Reading {
    /// Only this one of the file's drawings.
    pub drawing: Option<usize>,
    /// What the images lack. Without, they count as placed and scaled.
    pub(super) images: Option<Extent>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Origin {
    Segmentation,
    StructureSet,
    /// By its header, or by its name and its values.
    LabelMap,
    /// By its values alone.
    LikelyLabelMap {
        voxel_count: u64,
    },
}

impl Anchor {
    pub fn new(origin: Origin) -> Self {
        let (description, series_uid, images, frame_of_reference_uid, points, drawing, others) = Default::default();
        Self { origin, description, series_uid, images, frame_of_reference_uid, points, voxels: None, drawing, others }
    }

    pub fn parts(mut self) -> Vec<Self> {
        let mut all = std::mem::take(&mut self.others);
        all.insert(0, self);
        all
    }

    pub fn names_series(&self, images: &Identity) -> bool {
        !self.series_uid.is_empty() && uid::are_same(&self.series_uid, &images.series_uid)
    }

    /// One series can hold several volumes, such as water and fat. So the images decide, where both sides know them.
    pub fn names(&self, identity: &Identity) -> bool {
        if self.images.is_empty() || identity.images.is_empty() || identity.is_anonymous {
            return self.names_series(identity);
        }
        // A file that was saved in anonymous mode has the hashes.
        let is_hashed = self.names_series(identity) && self.series_uid != identity.series_uid;
        identity.all_images().any(|(_, image)| {
            let own = if is_hashed { &uid::hashed(&image.instance_uid) } else { &image.instance_uid };
            self.images.iter().any(|(uid, frame)| uid == own && frame.zip(image.frame).is_none_or(|(a, b)| a == b))
        })
    }
}

/// A segmentation that is yet to be laid on its images by [`read_segments`](super::read_segments).
#[derive(Debug, Clone)]
pub struct SegmentFile {
    pub file: FileId,
    pub path: String,
    /// A label map as a series, which can be shown where its images are absent.
    pub stand_in: Option<SeriesId>,
    anchor: Anchor,
    /// The series of its own drop.
    pub(in crate::import) companions: Arc<[SeriesId]>,
}

/// A series that could take segments.
#[derive(Debug, Clone, Copy)]
pub struct Candidate<'a> {
    pub id: SeriesId,
    pub info: &'a Info,
    pub grid: &'a Grid,
    /// `None` for a series that comes from no file.
    pub plan: Option<&'a SeriesPlan>,
}

impl<'a> From<&'a SeriesPlan> for Candidate<'a> {
    fn from(plan: &'a SeriesPlan) -> Self {
        Self { id: plan.id, info: &plan.info, grid: &plan.grid, plan: Some(plan) }
    }
}

impl SegmentFile {
    pub(in crate::import) fn new(file: DataFile, anchor: Anchor, stand_in: Option<SeriesId>) -> Self {
        Self { file: file.id, path: file.path, stand_in, anchor, companions: Arc::default() }
    }

    /// Each may go to other images.
    pub fn parts(self) -> Vec<Self> {
        self.anchor.clone().parts().into_iter().map(|anchor| Self { anchor, ..self.clone() }).collect()
    }

    /// For [`Target::read`](super::Target::read).
    pub fn reading(&self, grid: &Grid, info: &Info) -> Reading {
        Reading { drawing: Some(self.anchor.drawing), images: Some(Extent::of(grid, info)) }
    }

    /// Of equally good ones, the first.
    pub fn choose<'a>(&self, candidates: impl IntoIterator<Item = Candidate<'a>>) -> Option<SeriesId> {
        let fits = candidates.into_iter().filter_map(|candidate| Some((self.fit(candidate)?, candidate.id)));
        fits.reduce(|best, next| if next.0 > best.0 { next } else { best }).map(|(_, id)| id)
    }

    /// Whether these are the very images that it was drawn on. Of a label map, only the grid can tell.
    pub fn belongs_to(&self, Candidate { info, grid, .. }: Candidate) -> bool {
        let is_on_grid = || are_voxel_centres(&self.anchor.points, grid) || self.pairs_by_index(grid, info);
        self.anchor.names(&info.identity) || (self.stand_in.is_some() && is_on_grid())
    }

    fn pairs_by_index(&self, grid: &Grid, info: &Info) -> bool {
        self.anchor.voxels.is_some_and(|own| own.pairs_by_index(Extent::of(grid, info)))
    }

    /// Whether it may be an image after all.
    pub fn is_doubtful(&self) -> bool {
        matches!(self.anchor.origin, Origin::LikelyLabelMap { .. })
    }

    /// Greater is better; `None` for images that are not its own.
    fn fit(&self, candidate @ Candidate { id, info, grid, plan }: Candidate) -> Option<impl Ord + use<>> {
        let anchor = &self.anchor;
        let inside: Vec<_> = anchor.points.iter().map(|&point| grid.nearest_voxel(point).is_some()).collect();
        let touches = inside.contains(&true);
        let is_aligned = touches && are_voxel_centres(&anchor.points, grid);
        let (is_named, is_companion) =
            (anchor.names(&info.identity) || anchor.names_series(&info.identity), self.companions.contains(&id));
        let is_scan = plan.is_none_or(|plan| !plan.is_auxiliary() && !plan.is_label_map());
        let frames = [&anchor.frame_of_reference_uid, &info.identity.frame_of_reference_uid];
        let by_index = self.pairs_by_index(grid, info).then_some(id);
        let is_in_place = match anchor.origin {
            _ if by_index.is_some() => true,
            Origin::LabelMap => inside.first() == Some(&true),
            Origin::LikelyLabelMap { voxel_count } => is_aligned && voxel_count == grid.lattice().voxel_count(),
            // Images that were converted to a research format have lost their UIDs.
            _ if frames.iter().any(|uid| uid.is_empty()) => is_aligned || (touches && is_companion),
            _ => touches && uid::are_same(frames[0], frames[1]),
        };
        let path = plan.and_then(|plan| plan.jobs.first()).map_or("", |job| &job.path);
        let folders = shared_start(split_path(&self.path).0.split_terminator('/'), split_path(path).0.split('/'));
        let letters = shared_start(anchor.description.chars(), info.description.chars());
        let letters = if letters > 3 { letters } else { 0 };
        // Where only its shape tells, it goes to the images that were opened last.
        let is_near = touches || by_index.is_some();
        let fit = (self.belongs_to(candidate), is_named, is_near, is_companion, folders, is_aligned, letters, by_index);
        (is_named || (is_scan && is_in_place)).then_some(fit)
    }

    /// What to tell the user while no images fit.
    pub fn waiting(&self) -> Problem {
        let what = match self.anchor.origin {
            Origin::Segmentation => "segmentation (SEG)",
            Origin::StructureSet => "structure set (RTSTRUCT)",
            _ => "label map",
        };
        Problem::new(&self.path, format!("This {what} waits for the images that it was drawn on. Open those as well."))
    }
}

fn shared_start<T: PartialEq>(first: impl Iterator<Item = T>, second: impl Iterator<Item = T>) -> usize {
    first.zip(second).take_while(|(a, b)| a == b).count()
}

/// Whether the points lie on the grid, continued beyond its ends if need be.
pub fn are_voxel_centres(points: &[DVec3], grid: &Grid) -> bool {
    points.iter().map(|&point| grid.voxel_from_patient(point)).all(|voxel| voxel.abs_diff_eq(voxel.round(), 0.1))
}
