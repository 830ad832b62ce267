//! Noisy tubes with known middles and widths, on grids that are anisotropic and tilted.

use std::f64::consts::TAU;

use glam::{DAffine3, DMat3, DQuat, DVec3, dvec3};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use tomolens::volume::{Grid, Lattice, Volume};

use crate::grids::{centers, volume_of};

pub const SPACING_MM: DVec3 = dvec3(0.7, 0.9, 1.5);
/// Of a voxel's mean side.
pub const HALF_VOXEL_MM: f64 = (SPACING_MM.x + SPACING_MM.y + SPACING_MM.z) / 6.0;

/// Places along its middle, each with its radius.
#[derive(Clone)]
pub struct Tube(pub Vec<(DVec3, f64)>);

impl Tube {
    pub fn new(at: impl Fn(f64) -> (DVec3, f64)) -> Self {
        Self((0..=400).map(|step| at(f64::from(step) / 400.0)).collect())
    }

    pub fn straight(from: DVec3, to: DVec3, radius_mm: f64) -> Self {
        Self::new(|share| (from.lerp(to, share), radius_mm))
    }

    pub fn helix() -> Self {
        Self::new(|share| {
            (dvec3(15.0 * (1.7 * TAU * share).cos(), 15.0 * (1.7 * TAU * share).sin(), 56.0 * share - 28.0), 3.5)
        })
    }

    /// Half a ring, which narrows from 10 mm to 4 mm.
    pub fn narrowed_bend() -> Self {
        let radius = |share: f64| 5.0 - 3.0 * (-((share - 0.4) / 0.07).powi(2)).exp();
        Self::new(|share| {
            (dvec3(24.0 * (share * TAU / 2.0).sin() - 12.0, 3.0, 26.0 * (share * TAU / 2.0).cos()), radius(share))
        })
    }

    /// The index of the nearest place, and the distance to its middle line.
    pub fn nearest(&self, point: DVec3) -> (usize, f64) {
        let away = |pair: &[(DVec3, f64)]| {
            let (from, along) = (pair[0].0, pair[1].0 - pair[0].0);
            point.distance(
                from + along * ((point - from).dot(along) / along.length_squared().max(1e-12)).clamp(0.0, 1.0),
            )
        };
        self.0.windows(2).map(away).enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
    }

    pub fn length_mm(&self, [from, to]: [usize; 2]) -> f64 {
        self.0[from..=to].windows(2).map(|pair| pair[0].0.distance(pair[1].0)).sum()
    }

    /// How much of each voxel it fills, with an edge about as soft as a scanner's.
    fn shares(&self, grid: &Grid) -> Vec<f64> {
        let ([columns, rows, slices], points) = (grid.size(), Vec::from_iter(centers(grid)));
        let mut depths = vec![(f64::MAX, 0.0); points.len()];
        for &(middle, radius_mm) in &self.0 {
            let (voxel, reach) = (grid.voxel_from_patient(middle), 1.2 * (radius_mm + 3.0) / SPACING_MM);
            let [x, y, z] = [0, 1, 2].map(|it| {
                (voxel[it] - reach[it]) as usize
                    ..((voxel[it] + reach[it]) as usize + 1).min([columns, rows, slices][it])
            });
            for first in z.flat_map(|z| y.clone().map(move |y| (z * rows + y) * columns)) {
                for at in x.clone().map(|x| first + x) {
                    let away_mm = points[at].distance(middle);
                    depths[at] = if away_mm < depths[at].0 { (away_mm, radius_mm) } else { depths[at] };
                }
            }
        }
        depths.into_iter().map(|(away_mm, radius_mm)| 1.0 / (1.0 + ((away_mm - radius_mm) / 0.33).exp())).collect()
    }
}

/// About 75 mm a side. Odd seeds are sheared like a tilted gantry's, and even ones turned as a whole.
pub fn grid(seed: u64) -> Grid {
    let turn =
        DMat3::from_quat(DQuat::from_axis_angle(dvec3(1.0, 0.4, 0.2).normalize(), 0.2 + 0.03 * (seed % 5) as f64));
    let mut steps = turn * DMat3::from_diagonal(SPACING_MM);
    steps.z_axis = if seed % 2 == 1 { DVec3::Z * SPACING_MM.z } else { steps.z_axis };
    let patient_from_voxel = DAffine3::from_mat3_translation(steps, -steps * dvec3(50.0, 40.0, 29.0));
    Grid::regular(Lattice { size: [101, 81, 59], patient_from_voxel }).unwrap()
}

/// Later tubes cover earlier ones. Each has its value.
pub fn scan(seed: u64, (background, noise): (f64, f64), tubes: &[(&Tube, f64)]) -> Volume {
    let (grid, mut random) = (grid(seed), SmallRng::seed_from_u64(seed));
    let mut values = vec![background; grid.size().iter().product()];
    for alike in tubes.chunk_by(|a, b| a.1 == b.1) {
        let all = Vec::from_iter(alike.iter().map(|(tube, _)| tube.shares(&grid)));
        for (at, value) in values.iter_mut().enumerate() {
            *value += (alike[0].1 - *value) * all.iter().map(|shares| shares[at]).fold(0.0, f64::max);
        }
    }
    let noisy =
        values.into_iter().map(move |it| it + noise * (0..3).map(|_| random.random_range(-1.0..1.0)).sum::<f64>());
    let noisy = std::cell::RefCell::new(noisy);
    volume_of(grid, |_| noisy.borrow_mut().next().unwrap())
}
