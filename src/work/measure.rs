//! Measuring what may be too large for the page to measure between two frames.

use std::ops::Range;

use glam::{DAffine3, DVec3};
use serde::{Deserialize, Serialize};
use tomolens_analysis::measure::Shape;
use tomolens_analysis::segment::{LesionError, axial_diameters, lesion_across, lesion_again, peak_value, statistics};
use tomolens_core::mask::Mask;
use tomolens_core::statistics::Summary;
use tomolens_core::volume::Volume;

use crate::protocol::{WorkKind, kind};
use crate::{Host, Work, WorkError, WorkerCache};

pub(crate) const KINDS: &[WorkKind] =
    &[kind::<Summarize>(), kind::<SurveyMask>(), kind::<FindLesion>(), kind::<FindLesionAgain>()];

/// A few milliseconds' work: for summing, and for what looks at each voxel many times.
const MOST_VOXELS_AT_ONCE: f64 = 1.5e6;
const MOST_STUDIED_VOXELS: f64 = 3e5;

/// Work that is often quicker than handing a worker the volume.
pub trait Measuring: Work {
    /// Whether the page can do it itself.
    fn is_quick(&self, volume: &Volume) -> bool;

    fn of(&self, volume: &Volume) -> Self::Output;
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Summarize {
    pub shape: Shape,
    pub phases: Range<usize>,
}

impl Measuring for Summarize {
    fn is_quick(&self, volume: &Volume) -> bool {
        self.shape.voxel_count(volume.grid()) * self.phases.len() as f64 <= MOST_VOXELS_AT_ONCE
    }

    fn of(&self, volume: &Volume) -> Vec<Option<Summary>> {
        self.phases.clone().map(|phase| self.shape.figures(volume.nearest_phase(phase)).values).collect()
    }
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct SurveyMask(pub Mask);

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct MaskSurvey {
    /// The ends of its axial diameters.
    pub axes: Option<[DVec3; 4]>,
    /// For each phase: its values, and of a tracer's uptake the peak.
    pub phases: Vec<(Option<Summary>, Option<f64>)>,
}

impl Measuring for SurveyMask {
    fn is_quick(&self, volume: &Volume) -> bool {
        let count = self.0.bounds().map_or(0, |bounds| bounds.voxel_count()) * volume.phase_count() as u64;
        count as f64 * if volume.info.is_functional() { 30.0 } else { 1.0 } <= MOST_STUDIED_VOXELS
    }

    fn of(&self, volume: &Volume) -> MaskSurvey {
        let phases = (0..volume.phase_count()).map(|phase| volume.nearest_phase(phase));
        let peak = |phase| volume.info.is_functional().then(|| peak_value(&self.0, phase)).flatten();
        let phases = phases.map(|phase| (statistics(&self.0, phase), peak(phase))).collect();
        MaskSurvey { axes: axial_diameters(&self.0, volume.grid()), phases }
    }
}

/// The arguments of [`lesion_across`].
#[derive(Serialize, Deserialize)]
pub struct FindLesion {
    pub ends: [DVec3; 2],
    pub normal: DVec3,
    pub phase: usize,
}

impl Measuring for FindLesion {
    fn is_quick(&self, volume: &Volume) -> bool {
        let ball = Shape::Sphere { center: self.ends[0], radius_mm: self.ends[0].distance(self.ends[1]) / 2.0 };
        ball.voxel_count(volume.grid()) <= MOST_STUDIED_VOXELS
    }

    /// The lesion and the ends of its diameters, or why there is none.
    fn of(&self, volume: &Volume) -> Result<(Mask, [DVec3; 4]), LesionError> {
        let mask = lesion_across(volume.nearest_phase(self.phase), self.ends, self.normal)?;
        axial_diameters(&mask, volume.grid()).map(|axes| (mask, axes)).ok_or(LesionError::NoBorder)
    }
}

/// The arguments of [`lesion_again`], for the two volumes that come with it.
#[derive(Serialize, Deserialize)]
pub struct FindLesionAgain {
    pub ends: [DVec3; 2],
    pub other_from_own: DAffine3,
    pub phases: [usize; 2],
}

impl Work for FindLesionAgain {
    /// The place, and any lesion with the ends of its diameters.
    type Output = (DVec3, Option<(Mask, [DVec3; 4])>);

    fn run(self, cache: &mut WorkerCache, _: &dyn Host) -> Result<Self::Output, WorkError> {
        let [own, other] = [cache.volume(0)?, cache.volume(1)?];
        let phases = [own.nearest_phase(self.phases[0]), other.nearest_phase(self.phases[1])];
        let (place, mask) = lesion_again(phases, self.ends, self.other_from_own);
        Ok((place, mask.and_then(|mask| axial_diameters(&mask, other.grid()).map(|axes| (mask, axes)))))
    }
}

macro_rules! in_a_worker {
    ($($work:ty => $output:ty),*) => {$(
        impl Work for $work {
            type Output = $output;

            fn run(self, cache: &mut WorkerCache, _: &dyn Host) -> Result<Self::Output, WorkError> {
                Ok(self.of(&*cache.volume(0)?))
            }
        }
    )*};
}

in_a_worker!(
    Summarize => Vec<Option<Summary>>,
    SurveyMask => MaskSurvey,
    FindLesion => Result<(Mask, [DVec3; 4]), LesionError>
);
