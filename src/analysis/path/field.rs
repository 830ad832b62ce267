//! The values in which a lumen is sought, at any point, and the walls that rays meet in them.

use glam::{DAffine3, DVec3};
use tomolens_core::mask::Mask;
use tomolens_core::volume::{Grid, Phase};

/// No lumen is wider than twice this.
pub(super) const REACH_MM: f64 = 45.0;
const STEPS_A_VOXEL: f64 = 2.5;
const MOST_STEPS: usize = 400;
/// An edge is over within so many steps.
const EDGE_STEPS: usize = 8;

/// A phase's values, or 1 inside a segment and 0 outside.
pub struct Field<'a> {
    pub(super) phase: Phase<'a>,
    pub(super) segment: Option<&'a Mask>,
    voxel_from_patient: DAffine3,
    is_regular: bool,
    last: DVec3,
    /// The shortest and the longest side of a voxel.
    pub(super) finest_mm: f64,
    pub(super) coarsest_mm: f64,
}

/// Where a ray leaves the lumen.
#[derive(Clone, Copy)]
pub(super) struct Wall {
    pub mm: f64,
    /// From the lumen's value to the wall's.
    pub step: f64,
}

/// How a wall is told from the lumen. The pairs are for values that fall, and for those that rise.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub inside: f64,
    /// A smaller step is none.
    pub least: [f64; 2],
    /// Of a larger one only so much counts, as the wall itself comes before air or bone.
    pub most: [f64; 2],
}

impl<'a> Field<'a> {
    /// A segment must lie on the phase's voxels.
    pub fn new(phase: Phase<'a>, segment: Option<&'a Mask>) -> Self {
        let grid = phase.volume.grid();
        let lattice = grid.lattice();
        Self {
            phase,
            segment: segment.filter(|mask| mask.size() == grid.size()),
            voxel_from_patient: lattice.patient_from_voxel.inverse(),
            is_regular: grid.is_regular(),
            last: lattice.extent() - 1.0,
            finest_mm: lattice.spacing_mm().min_element(),
            coarsest_mm: lattice.spacing_mm().max_element(),
        }
    }

    pub(super) fn grid(&self) -> &Grid {
        self.phase.volume.grid()
    }

    #[inline]
    fn voxel_at(&self, point: DVec3) -> DVec3 {
        if self.is_regular {
            self.voxel_from_patient.transform_point3(point)
        } else {
            self.grid().voxel_from_patient(point)
        }
    }

    pub(super) fn contains(&self, point: DVec3) -> bool {
        self.grid().contains_voxel(self.voxel_at(point))
    }

    pub(super) fn voxel_mm_along(&self, direction: DVec3) -> f64 {
        1.0 / self.voxel_from_patient.transform_vector3(direction).length()
    }

    /// Trilinear. The outer voxels continue beyond the volume.
    pub(super) fn at(&self, point: DVec3) -> f64 {
        let voxel = self.voxel_at(point).max(DVec3::ZERO).min(self.last);
        let ([x, y, z], share) = (voxel.to_array().map(|index| index as usize), voxel.fract());
        let [x, y, z] =
            [(x, share.x), (y, share.y), (z, share.z)].map(|(at, share)| [at, at + usize::from(share > 0.0)]);
        let mix = |[from, to]: [f64; 2], share: f64| from + (to - from) * share;
        let columns = self.grid().size()[0];
        let value = |x, y, z: usize| match self.segment {
            Some(mask) => f64::from(mask.get([x, y, z])),
            None => self.phase.slices[z].value(y * columns + x),
        };
        let plane = |z| mix(y.map(|y| mix(x.map(|x| value(x, y, z)), share.x)), share.y);
        let (found, range) = (mix(z.map(plane), share.z), self.phase.volume.range());
        // What is no number counts as the lowest value, and a fill as the nearer end of the range.
        if self.segment.is_some() { found } else { found.max(range.min.into()).min(range.max.into()) }
    }

    /// The first one along a ray, at half its step's height. Each sample is the mean over these offsets.
    pub(super) fn wall(&self, from: DVec3, direction: DVec3, offsets: &[DVec3], edge: Edge) -> Option<Wall> {
        let step_mm = self.voxel_mm_along(direction) / STEPS_A_VOXEL;
        let rise_at = |step: usize| {
            let point = from + direction * step_mm * step as f64;
            offsets.iter().map(|&offset| self.at(point + offset)).sum::<f64>() / offsets.len() as f64 - edge.inside
        };
        let mut rises = vec![0.0];
        let side = loop {
            if rises.len() > MOST_STEPS || rises.len() as f64 * step_mm > REACH_MM {
                return None;
            }
            let rise = rise_at(rises.len());
            rises.push(rise);
            if rise.abs() > edge.least[usize::from(rise > 0.0)] {
                break usize::from(rise > 0.0);
            }
        };
        let (sign, mut top) = ([-1.0, 1.0][side], rises.len() - 1);
        for step in rises.len()..rises.len() + EDGE_STEPS {
            rises.push(rise_at(step));
            if sign * rises[step] > sign * rises[top] {
                top = step;
            } else if sign * rises[step] < 0.7 * sign * rises[top] {
                break;
            }
        }
        let half = (sign * rises[top]).min(edge.most[side]) / 2.0;
        let before = (0..top).rfind(|&step| sign * rises[step] < half)?;
        let [low, high] = [before, before + 1].map(|step| sign * rises[step]);
        Some(Wall { mm: (before as f64 + (half - low) / (high - low)) * step_mm, step: rises[top] })
    }
}
