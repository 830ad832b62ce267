//! Anatomy in one click, by classical methods. `docs/anatomy.md` explains them.

mod airways;
mod body;
mod bones;
mod brain;
mod dissection;
mod lungs;
mod necks;
mod organ;
mod split;

pub use bones::hides_joints;
pub use dissection::{Dissected, dissect};
use glam::DVec3;
use necks::Mark;
use serde::{Deserialize, Serialize};
pub use split::split_at_necks;
use tomolens_core::mask::{Mask, Region};
use tomolens_core::volume::Phase;

use super::Progress;
use crate::raster::Raster;
use crate::surface::extract::ExtractError;

/// Further clicks would each lengthen every correction.
pub const MOST_CLICKS: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Structure {
    Brain,
    /// Found as two masks, the right lung's first. One may be empty.
    Lungs,
    Airways,
    Body,
    /// Without its skin and the fat under that.
    InnerBody,
    Organ,
    Bone,
}

impl Structure {
    pub const ALL: [Self; 7] =
        [Self::Brain, Self::Lungs, Self::Airways, Self::Body, Self::InnerBody, Self::Organ, Self::Bone];
    /// The names of the masks that [`Self::Lungs`] gives.
    pub const LUNGS: [&str; 2] = ["Right lung", "Left lung"];

    pub fn name(self) -> &'static str {
        match self {
            Self::Brain => "Brain",
            Self::Lungs => "Lungs",
            Self::Airways => "Airways",
            Self::Body => "Body",
            Self::InnerBody => "Body without skin and fat",
            Self::Organ => "Organ",
            Self::Bone => "Bone",
        }
    }

    pub fn needs_ct(self) -> bool {
        matches!(self, Self::Lungs | Self::Airways | Self::InnerBody | Self::Bone)
    }

    pub fn needs_click(self) -> bool {
        matches!(self, Self::Organ | Self::Bone)
    }
}

/// Places that belong to a structure, and places that do not.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Clicks {
    pub include: Vec<DVec3>,
    pub exclude: Vec<DVec3>,
}

impl Clicks {
    /// The most binding first: what takes away may undo any click but the first.
    fn marks(&self) -> impl Iterator<Item = (DVec3, Mark)> {
        let (mut inside, outside) = (self.include.iter().map(|&it| (it, Mark::Inside)), self.exclude.iter());
        inside.next().into_iter().chain(outside.map(|&point| (point, Mark::Outside))).chain(inside)
    }
}

/// Each message is a clause for the user.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum AnatomyError {
    #[error("this needs a CT in Hounsfield units")]
    NeedsCt,
    #[error("this needs a stack of grey slices with a known scale")]
    NeedsStack,
    #[error("this needs a click on the structure")]
    NeedsClick,
    #[error("there are more than {MOST_CLICKS} clicks")]
    TooManyClicks,
    #[error("a click lies outside the volume")]
    ClickOutside,
    #[error("nothing in this series looks like {0}")]
    NotFound(&'static str),
    #[error("there is no bone at the click")]
    NoBone,
    #[error("no even tissue lies around the click: click nearer to the organ's middle")]
    NoOrgan,
    #[error("the tissue at the click has no border that holds: use Region or Seeds for it")]
    Unbounded,
    #[error(transparent)]
    Resampling(#[from] ExtractError),
}

/// A phase, less the scanner's table.
#[derive(Clone, Copy)]
pub struct Scan<'a> {
    pub phase: Phase<'a>,
    pub couch: Option<&'a Mask>,
}

impl Scan<'_> {
    fn raster(self, region: Option<Region>, cell_mm: f64, most_cells: usize) -> Result<Raster<f32>, AnatomyError> {
        let region = region.unwrap_or(Region::whole(self.phase.volume.grid().size()));
        let mut raster = Raster::of_phase(self.phase, (region, self.couch), cell_mm, most_cells)?;
        // Padding around a CT's field of view may be far below air.
        let least = if self.is_ct() { -1024.0 } else { f32::MIN };
        let is_deep = raster.size().iter().all(|&count| count >= 3);
        raster.values.iter_mut().for_each(|value| *value = value.max(least));
        is_deep.then_some(raster).ok_or(AnatomyError::NeedsStack)
    }

    fn check(self, needs_ct: bool) -> Result<(), AnatomyError> {
        let volume = self.phase.volume;
        if !volume.is_stack() || volume.is_color() || volume.info.unscaled {
            return Err(AnatomyError::NeedsStack);
        }
        if needs_ct && !self.is_ct() { Err(AnatomyError::NeedsCt) } else { Ok(()) }
    }

    fn is_ct(self) -> bool {
        self.phase.volume.info.is_hounsfield()
    }
}

/// What was worked out for one scan, so that a correction need not do that again.
#[derive(Default)]
pub struct AnatomyCache {
    bones: Option<bones::Bones>,
    organs: organ::Organs,
}

impl AnatomyCache {
    /// Gives one mask, or for the lungs two. The scan must be the same in each call.
    pub fn find(
        &mut self,
        scan: Scan,
        structure: Structure,
        clicks: &Clicks,
        progress: Progress,
    ) -> Result<Vec<Mask>, AnatomyError> {
        scan.check(structure.needs_ct())?;
        let volume = scan.phase.volume;
        let is_outside = |&point: &DVec3| volume.grid().nearest_voxel(point).is_none();
        let faults = [
            (structure.needs_click() && clicks.include.is_empty(), AnatomyError::NeedsClick),
            (clicks.include.len() + clicks.exclude.len() > MOST_CLICKS, AnatomyError::TooManyClicks),
            (clicks.include.iter().any(is_outside), AnatomyError::ClickOutside),
        ];
        faults.into_iter().find(|(holds, _)| *holds).map_or(Ok(()), |(_, error)| Err(error))?;
        self.bones.take_if(|_| structure != Structure::Bone);
        if structure != Structure::Organ {
            self.organs = Default::default();
        }
        let found = match structure {
            Structure::Bone => {
                let bones = self.bones.take().map_or_else(|| bones::Bones::of(scan), Ok)?;
                return Ok(vec![self.bones.insert(bones).clicked(scan, clicks, progress)?]);
            }
            Structure::Organ => return Ok(vec![self.organs.clicked(scan, clicks, progress)?]),
            Structure::Brain => vec![brain::brain(scan, progress)?],
            Structure::Lungs => lungs::lungs(scan, progress)?.into(),
            Structure::Airways => vec![lungs::airways(scan, progress)?],
            Structure::Body => vec![body::body(scan, progress)?],
            Structure::InnerBody => vec![body::inner_body(scan, progress)?],
        };
        Ok(corrected(found, scan, clicks))
    }
}

/// Adds the tissue around each click that was missed, and takes away that around each that is not meant.
fn corrected(mut found: Vec<Mask>, scan: Scan, clicks: &Clicks) -> Vec<Mask> {
    let grid = scan.phase.volume.grid();
    for (point, is_inside) in clicks.marks().map(|(point, mark)| (point, mark == Mark::Inside)) {
        let Some(voxel) = grid.nearest_voxel(point) else { continue };
        if found.iter().any(|mask| mask.get(voxel)) == is_inside {
            continue;
        }
        let patch = organ::patch_at(scan, point);
        match found.iter_mut().max_by_key(|mask| mask.intersection(&patch).count()).filter(|_| is_inside) {
            Some(nearest) => *nearest = nearest.union(&patch),
            None => found.iter_mut().for_each(|mask| *mask = mask.difference(&patch)),
        }
    }
    found
}
