//! A series before it is decoded, and how its decoded slices become a volume.

use tomolens_core::ids::SeriesId;
use tomolens_core::volume::{Calibration, Grid, GridError, Info, PixelKind, Pixels, ShapeError, Slice, Volume};

use super::notices;
use crate::import::error::{Result, within};
use crate::import::image::Role;
use crate::import::layout::Storage;
use crate::import::text::counted;
use crate::import::{DecodeJob, FileId, Slot, limits};

/// Why decoded slices give no volume.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum BuildError {
    #[error("None of this series' images could be read.")]
    NoImages,
    #[error(transparent)]
    Grid(#[from] GridError),
    #[error(transparent)]
    Shape(#[from] ShapeError),
}

/// A series as its headers describe it. The catalog hands out the same `Arc` for as long as the series is unchanged.
#[derive(Debug, Clone, PartialEq)]
pub struct SeriesPlan {
    pub id: SeriesId,
    pub info: Info,
    pub grid: Grid,
    pub phase_count: usize,
    /// What the decoded voxels will take.
    pub byte_count: u64,
    pub jobs: Vec<DecodeJob>,
    role: Role,
}

impl SeriesPlan {
    /// `files` holds one job for each file, with all of its frames.
    pub(super) fn new(id: SeriesId, mut info: Info, grid: Grid, role: Role, files: Vec<DecodeJob>) -> Result<Self> {
        let phase_count = files.iter().flat_map(DecodeJob::slots).map(|slot| slot.phase + 1).max().unwrap_or(1);
        let factors = grid.size().into_iter().chain([phase_count]).map(|count| count as u64);
        within(limits::VOXELS, "voxels in one series", factors)?;
        info.notices.extend(notices::of_geometry(&grid, &info));
        let jobs: Vec<_> = files.into_iter().flat_map(DecodeJob::divided).collect();
        Ok(Self { id, info, grid, phase_count, byte_count: jobs.iter().map(DecodeJob::byte_count).sum(), jobs, role })
    }

    pub fn is_color(&self) -> bool {
        self.jobs.first().is_some_and(|job| job.format.kind() == PixelKind::Rgb8)
    }

    /// Whether this is a localizer, or a picture of a screen such as a dose report.
    pub fn is_auxiliary(&self) -> bool {
        self.role <= Role::Scout
    }

    pub fn is_label_map(&self) -> bool {
        self.role == Role::Labels
    }

    /// Greater for a series that a reader would rather see first: a scan before a scout, a stack before a single
    /// image, then by detail, of which a derived or colour series needs several times as much.
    pub fn usefulness(&self) -> impl Ord + use<> {
        let size = self.grid.size().map(|count| count as u64);
        let is_stack = size[2] >= 3;
        let weight = if self.role == Role::Original && !self.is_color() { 4 } else { 1 };
        let is_scan = !self.is_auxiliary() || (self.role == Role::Capture && is_stack);
        (is_scan, is_stack, self.role != Role::Part, weight * size.iter().product::<u64>(), self.phase_count)
    }

    /// The same series at half the resolution, with an eighth of the voxels (a quarter for a single image).
    ///
    /// It keeps every second voxel, so that each value is still an acquired one, and half the slices are never read.
    pub fn halved(&self) -> Self {
        let [columns, rows, slices] = self.grid.size();
        let kept: Vec<_> = (0..slices).step_by(2).collect();
        let Ok(grid) = self.subgrid([columns.div_ceil(2), rows.div_ceil(2)], 2.0, &kept) else { return self.clone() };
        let halve = |job: &DecodeJob| {
            let mut job = DecodeJob { view: job.view.halved(), ..job.clone() };
            job.frames.retain(|(slot, _)| slot.slice % 2 == 0);
            job.frames.iter_mut().for_each(|(slot, _)| slot.slice /= 2);
            Some(job).filter(|job| !job.frames.is_empty())
        };
        let jobs: Vec<_> = self.jobs.iter().filter_map(halve).collect();
        let mut info = self.info_on(&grid);
        info.notices.push("This is a reduced copy that keeps every second voxel, so fine detail is lost.".into());
        Self { info, grid, byte_count: jobs.iter().map(DecodeJob::byte_count).sum(), jobs, ..*self }
    }

    /// One slice to show first: the middle one, or an early one where all before it must be unpacked too.
    pub fn first_to_show(&self) -> Option<Self> {
        let [columns, rows, slices] = self.grid.size();
        let is_stream = self.jobs.iter().any(|job| matches!(job.format.storage, Storage::Stream { .. }));
        let slot = Slot { phase: 0, slice: slices / if is_stream { 16 } else { 2 } };
        let mut job = self.jobs.iter().find(|job| job.slots().any(|held| held == slot))?.clone();
        job.frames.retain(|(held, _)| *held == slot);
        job.frames.iter_mut().for_each(|(held, _)| held.slice = 0);
        let grid = self.subgrid([columns, rows], 1.0, &[slot.slice]).ok()?;
        Some(Self {
            info: self.info_on(&grid),
            grid,
            phase_count: 1,
            byte_count: job.byte_count(),
            jobs: vec![job],
            ..*self
        })
    }

    /// The file that holds a slice, for [`read_tags`](crate::import::read_tags).
    pub fn file_of(&self, slot: Slot) -> Option<FileId> {
        self.jobs.iter().find(|job| job.slots().any(|held| held == slot)).map(|job| job.file)
    }

    /// Builds the volume from the slices that decoded. A missing one costs only itself, and leaves a notice.
    pub fn build_volume(&self, slices: Vec<(Slot, Slice)>) -> Result<Volume, BuildError> {
        let [columns, rows, slice_count] = self.grid.size();
        let mut table = vec![vec![None; slice_count]; self.phase_count];
        for (slot, slice) in slices {
            if let Some(place) = table.get_mut(slot.phase).and_then(|phase| phase.get_mut(slot.slice)) {
                *place = Some(slice);
            }
        }
        let lost = table.iter().flatten().filter(|slice| slice.is_none()).count();
        let kept: Vec<_> = (0..slice_count).filter(|&at| table.iter().any(|phase| phase[at].is_some())).collect();
        if kept.is_empty() {
            return Err(BuildError::NoImages);
        }
        let grid = self.subgrid([columns, rows], 1.0, &kept)?;
        let mut info = self.info_on(&grid);

        let has_slices = |phase: &Vec<Option<Slice>>| phase.iter().any(Option::is_some);
        let labels = info.phase_labels.into_iter().zip(&table);
        info.phase_labels = labels.filter(|(_, phase)| has_slices(phase)).map(|(label, _)| label).collect();
        if !table.iter().all(has_slices) {
            // The phases that are left have other numbers.
            (info.identity.images, info.identity.later_images, info.phase_times_s) = Default::default();
            info.phase_sides.clear();
            info.scale_regions.iter_mut().for_each(|it| _ = it.phase.take().map(|_| it.factor = None));
            info.markings = info.markings.iter().filter(|it| it.phase.is_none()).cloned().collect();
        }
        table.retain(has_slices);
        if lost > 0 {
            let has_holes = table.iter().any(|phase| kept.iter().any(|&at| phase[at].is_none()));
            let fate = if has_holes { "left blank" } else { "left out" };
            info.notices.push(format!("{} {fate}.", counted(lost, "unreadable image is", "unreadable images are")));
        }
        let fill = |mut phase: Vec<Option<Slice>>| {
            kept.iter().map(|&at| phase[at].take().unwrap_or_else(|| self.blank(columns * rows))).collect()
        };
        let phases: Vec<Vec<Slice>> = table.into_iter().map(fill).collect();

        if info.modality.is_empty() && info.unit.is_empty() && phases.first().is_some_and(|it| looks_like_ct(it)) {
            info.unit = "HU".into();
            info.notices.push("The file names no unit. Its values look like a CT's, and are taken as HU.".into());
        }
        Ok(Volume::new(info, grid, phases)?)
    }

    /// [`Self::build_volume`], with its error as text.
    #[doc(hidden)]
    pub fn assemble(&self, slices: Vec<(Slot, Slice)>) -> Result<Volume, String> {
        self.build_volume(slices).map_err(|error| error.to_string())
    }

    /// The grid of the `kept` slices, with pixels `scale` times as wide.
    fn subgrid(&self, size: [usize; 2], scale: f64, kept: &[usize]) -> Result<Grid, GridError> {
        let grid = &self.grid;
        let origins = kept.iter().filter_map(|&slice| grid.origins().get(slice)).copied().collect();
        let thickness_mm = grid.lattice().spacing_mm().z;
        match size.into_iter().chain([kept.len()]).eq(grid.size()) {
            true => Ok(grid.clone()),
            false => Grid::new(size, grid.column_step() * scale, grid.row_step() * scale, origins, thickness_mm),
        }
    }

    /// The series' description, with the notices of another grid in place of its own grid's.
    fn info_on(&self, grid: &Grid) -> Info {
        let mut info = self.info.clone();
        if *grid != self.grid {
            (info.identity.images, info.identity.later_images) = Default::default();
        }
        let outdated = notices::of_geometry(&self.grid, &info);
        info.notices.retain(|notice| !outdated.contains(notice));
        info.notices.extend(notices::of_geometry(grid, &info));
        info
    }

    /// Stands in for an image that other phases have. It holds no numbers, so that none can be measured.
    fn blank(&self, pixel_count: usize) -> Slice {
        let pixels = match self.is_color() {
            true => Pixels::zeroed(PixelKind::Rgb8, pixel_count),
            false => Pixels::F32(vec![f32::NAN; pixel_count]),
        };
        Slice::new(pixels, Calibration::default())
    }
}

/// Whether a sample of the voxels has a CT's two peaks, of air and of soft tissue, and little between them.
fn looks_like_ct(slices: &[Slice]) -> bool {
    // A prime stride does not fall in step with the rows.
    let stride = |slice: &Slice| if slice.pixels().len() > 1 << 14 { 61 } else { 1 };
    let sampled = slices.iter().step_by(slices.len().div_ceil(16).max(1));
    let values: Vec<f64> =
        sampled.flat_map(|slice| (0..slice.pixels().len()).step_by(stride(slice)).map(|at| slice.value(at))).collect();
    let share = |low: f64, high: f64| {
        values.iter().filter(|value| (low..high).contains(value)).count() as f64 / values.len() as f64
    };
    let (air, between, tissue) = (share(-1050.0, -850.0), share(-550.0, -350.0), share(-130.0, 130.0));
    air > 0.05 && tissue > 0.02 && air.min(tissue) > 2.0 * between
}
