//! Stacks the pages of TIFF files into volumes.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec3;
use tomolens_core::ids::SeriesId;
use tomolens_core::volume::{Grid, Info};

use super::SeriesPlan;
use super::numbering::{self, Numbered};
use crate::import::error::{Result, within};
use crate::import::image::Role;
use crate::import::pages::{Pages, StackFacts};
use crate::import::text::{clean, rounded, split_path};
use crate::import::voxels::DataFile;
use crate::import::{DecodeJob, limits};

/// A series whose files do not state the size of its voxels, for [`Catalog::set_voxel_size`](super::Catalog).
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct UnscaledStack {
    pub series: SeriesId,
    /// Of its first file.
    pub path: String,
    pub size: [usize; 3],
    /// Between columns, rows and slices, as far as the files state or suggest them.
    pub likely_spacing_mm: [Option<f64>; 3],
}

#[derive(Debug, Clone)]
pub struct Stack {
    /// One for each file, and at least one.
    pub jobs: Vec<DecodeJob>,
    size: [usize; 2],
    /// Of each slice, in steps from the first.
    positions: Vec<u64>,
    facts: StackFacts,
}

type Part = (DataFile, Pages);

/// Lone slices are stacked with those of their kind whose names differ only in numbers.
pub fn gather(parts: Vec<Part>) -> Vec<Stack> {
    let (mut stacks, mut sets, mut slices) = (Vec::new(), BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
    for (file, pages) in parts {
        let kind = (pages.view.size, pages.format.kind() as u8);
        if let Some(set) = &pages.set {
            sets.entry((split_path(&file.path).0.to_owned(), set.clone(), kind)).or_default().push((file, pages));
        } else if pages.is_lone_slice() {
            let name = Numbered::of(&file.path);
            slices.entry((name.pattern.clone(), kind, pages.frames.len())).or_default().push((name, (file, pages)));
        } else {
            stacks.extend(Stack::of(vec![(file, pages)]));
        }
    }
    stacks.extend(sets.into_values().filter_map(Stack::of));
    stacks.extend(slices.into_values().flat_map(numbering::stacks).filter_map(Stack::of_slices));
    stacks
}

impl Stack {
    fn of(parts: Vec<Part>) -> Option<Self> {
        let (size, facts) = parts.first().map(|(_, first)| (first.view.size, first.facts.clone()))?;
        let job = |(file, Pages { format, view, frames, .. }): Part| DecodeJob {
            file: file.id,
            path: file.path,
            format: Arc::new(format),
            view,
            frames,
        };
        let jobs: Vec<_> = parts.into_iter().map(job).collect();
        let last = jobs.iter().flat_map(DecodeJob::slots).map(|slot| slot.slice).max()?;
        Some(Self { jobs, size, positions: (0..=last as u64).collect(), facts })
    }

    fn of_slices(files: Vec<(u64, Part)>) -> Option<Self> {
        let (numbers, mut parts): (Vec<_>, Vec<_>) = files.into_iter().unzip();
        for (slice, (_, pages)) in parts.iter_mut().enumerate() {
            pages.frames.iter_mut().for_each(|(slot, _)| slot.slice = slice);
        }
        let mut stack = Self::of(parts)?;
        match numbering::positions(&numbers) {
            Some(positions) => stack.positions = positions,
            None => stack.note("The files' numbers are irregular. The slices are spaced evenly, in their order."),
        }
        Some(stack)
    }

    fn note(&mut self, notice: &str) {
        self.facts.notices.push(notice.into());
    }

    pub fn path(&self) -> &str {
        self.jobs.first().map_or("", |job| &job.path)
    }

    pub fn is_picture(&self) -> bool {
        self.positions.len() == 1
    }

    /// A picture needs no distance between slices.
    fn spacing_mm(&self) -> Option<DVec3> {
        let [column, row, slice] = self.facts.spacing_mm;
        Some(DVec3::new(column?, row?, slice.or(column.filter(|_| self.is_picture()))?))
    }

    pub fn set_spacing(&mut self, spacing_mm: [f64; 3]) {
        self.facts.spacing_mm = spacing_mm.map(Some);
        let [column, row, slice] = spacing_mm.map(|length_mm| rounded(length_mm, 7));
        self.note(&format!("The voxel size of {column} × {row} × {slice} mm was entered, and is not from the files."));
    }

    /// `None` if the files state all.
    pub fn unscaled(&self, series: SeriesId) -> Option<UnscaledStack> {
        let StackFacts { spacing_mm: [column, row, slice], likely_pixel_mm: likely, .. } = self.facts;
        self.spacing_mm().is_none().then(|| UnscaledStack {
            series,
            path: self.path().into(),
            size: [self.size[0], self.size[1], self.positions.len()],
            likely_spacing_mm: [column.or(likely[0]), row.or(likely[1]), slice],
        })
    }

    pub fn plan(&self, id: SeriesId, role: Role) -> Result<SeriesPlan> {
        let phases = self.jobs.iter().flat_map(DecodeJob::slots).map(|slot| slot.phase + 1).max().unwrap_or(1);
        within(limits::SLICES_PER_VOLUME, "slices in one volume", [self.positions.len() as u64, phases as u64])?;
        let spacing = self.spacing_mm().unwrap_or(DVec3::ONE);
        let origins = self.positions.iter().map(|&position| DVec3::Z * spacing * position as f64).collect();
        let grid = Grid::new(self.size, DVec3::X * spacing, DVec3::Y * spacing, origins, spacing.z)?;
        let StackFacts { unit, inverted, notices, .. } = self.facts.clone();
        let (description, unscaled) = (self.description(), self.spacing_mm().is_none());
        let mut info = Info { description, unit, inverted, notices, unscaled, unoriented: true, ..Info::default() };
        if phases > 1 {
            self.name_phases(phases, &mut info);
        }
        SeriesPlan::new(id, info, grid, role, self.jobs.clone())
    }

    /// The file's name, or those of the first and the last.
    fn description(&self) -> String {
        let name = |job: &DecodeJob| clean(split_path(&job.path).1);
        match &self.jobs[..] {
            [first, .., last] => format!("{} to {}", name(first), name(last)),
            jobs => jobs.iter().map(name).collect(),
        }
    }

    fn name_phases(&self, phases: usize, info: &mut Info) {
        let StackFacts { channel_names, time_step_s, .. } = &self.facts;
        let channels = self.facts.channel_count.max(1);
        let channel = |index: usize| match channel_names.get(index).filter(|name| !name.is_empty()) {
            Some(name) => name.clone(),
            None => format!("Channel {}", index + 1),
        };
        let time = |index: usize| match time_step_s {
            Some(step_s) => format!("{} s", rounded(index as f64 * step_s, 3)),
            None => format!("Time point {}", index + 1),
        };
        let label = |phase: usize| match channels {
            1 => time(phase),
            _ if phases <= channels => channel(phase),
            _ => format!("{}, {}", channel(phase % channels), time(phase / channels)),
        };
        info.phase_labels = (0..phases).map(label).collect();
        if let Some(step_s) = time_step_s.filter(|_| channels == 1) {
            info.phase_times_s = (0..phases).map(|phase| phase as f64 * step_s).collect();
        }
    }
}
