//! Volumes that follow from a recipe: metaballs, and phantoms whose true surface is known.

mod accuracy;
mod metaballs;
mod phantoms;
mod random;

pub use accuracy::Accuracy;
use glam::{DAffine3, DVec3, USizeVec3};
pub use metaballs::Ball;
pub use phantoms::Phantom;
use random::Random;
use serde::{Deserialize, Serialize};
use tomolens_core::volume::{Calibration, Grid, Identity, Info, Lattice, Pixels, Slice, Volume, Window};

/// Every design fills a cube of this side around the origin, so that its grid changes only how finely it is sampled.
pub const SIDE_MM: f64 = 32.0;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Design {
    pub shape: Shape,
    /// Columns, rows and slices.
    pub size: [usize; 3],
    /// The standard deviation of white noise, as a share of the level.
    pub noise: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", rename_all_fields = "camelCase")]
pub enum Shape {
    Metaballs(Vec<Ball>),
    /// With the width of its edge. At zero every voxel is wholly inside or outside, as in a mask.
    Phantom {
        kind: Phantom,
        edge_mm: f64,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("a synthetic volume's {0} is out of range")]
pub struct DesignError(&'static str);

impl Design {
    pub const SIZES: [usize; 2] = [2, 256];
    pub const MOST_BALLS: usize = 64;
    pub const MOST_NOISE: f64 = 1.0;
    pub const WIDEST_EDGE_MM: f64 = 4.0;
    /// Two cells of the first grid, as a scanner's edge is.
    pub const EDGE_MM: f64 = 1.0;

    pub fn metaballs(balls: Vec<Ball>) -> Self {
        Self { shape: Shape::Metaballs(balls), size: [64; 3], noise: 0.0 }
    }

    pub fn phantom(kind: Phantom) -> Self {
        Self { shape: Shape::Phantom { kind, edge_mm: Self::EDGE_MM }, size: [64; 3], noise: 0.0 }
    }

    pub fn name(&self) -> &'static str {
        match self.shape {
            Shape::Metaballs(_) => "Metaballs",
            Shape::Phantom { kind, .. } => kind.name(),
        }
    }

    /// Where the surface lies.
    pub fn level(&self) -> f64 {
        match self.shape {
            Shape::Metaballs(_) => metaballs::LEVEL,
            Shape::Phantom { .. } => phantoms::LEVEL,
        }
    }

    pub fn balls(&self) -> &[Ball] {
        if let Shape::Metaballs(balls) = &self.shape { balls } else { &[] }
    }

    pub fn phantom_kind(&self) -> Option<Phantom> {
        if let Shape::Phantom { kind, .. } = self.shape { Some(kind) } else { None }
    }

    pub fn check(&self) -> Result<(), DesignError> {
        let require = |is_sound: bool, what| is_sound.then_some(()).ok_or(DesignError(what));
        require(self.size.iter().all(|count| (Self::SIZES[0]..=Self::SIZES[1]).contains(count)), "grid size")?;
        require((0.0..=Self::MOST_NOISE).contains(&self.noise), "noise")?;
        match &self.shape {
            Shape::Metaballs(balls) => {
                require(balls.len() <= Self::MOST_BALLS, "number of balls")?;
                require(balls.iter().all(Ball::is_sound), "ball")
            }
            Shape::Phantom { edge_mm, .. } => require((0.0..=Self::WIDEST_EDGE_MM).contains(edge_mm), "edge width"),
        }
    }

    pub fn lattice(&self) -> Lattice {
        let spacing_mm = SIDE_MM / USizeVec3::from(self.size).as_dvec3();
        let first = DAffine3::from_translation((spacing_mm - SIDE_MM) / 2.0);
        Lattice { size: self.size, patient_from_voxel: first * DAffine3::from_scale(spacing_mm) }
    }

    fn info(&self) -> Info {
        Info {
            description: self.name().into(),
            identity: Identity { patient_name: "Synthetic phantom".into(), ..Identity::default() },
            synthetic: true,
            ..Info::default()
        }
    }

    /// Less the noise.
    pub fn value_at(&self, point: DVec3) -> f64 {
        match &self.shape {
            Shape::Metaballs(balls) => metaballs::value_at(balls, point),
            Shape::Phantom { kind, edge_mm } => kind.value_at(point, *edge_mm),
        }
    }

    /// The same design always gives the same voxels.
    pub fn volume(&self, progress: &mut dyn FnMut(f32)) -> Result<Volume, DesignError> {
        self.check()?;
        let (lattice, [columns, rows, slices]) = (self.lattice(), self.size);
        let (mut random, deviation) = (Random::new(0), self.noise * self.level());
        let window = Window::spanning(0.0, 3.0 * self.level());
        let slices = (0..slices).map(|slice| {
            progress(slice as f32 / slices as f32);
            let voxels = (0..rows).flat_map(|row| (0..columns).map(move |column| USizeVec3::new(column, row, slice)));
            let values = voxels.map(|voxel| {
                let noise = if deviation > 0.0 { deviation * random.normal() } else { 0.0 };
                (self.value_at(lattice.patient_from_voxel.transform_point3(voxel.as_dvec3())) + noise) as f32
            });
            Slice::new(Pixels::F32(values.collect()), Calibration { window: Some(window), ..Calibration::default() })
        });
        let volume = Grid::regular(lattice).ok().map(|grid| Volume::new(self.info(), grid, vec![slices.collect()]));
        volume.and_then(Result::ok).ok_or(DesignError("grid size"))
    }
}
