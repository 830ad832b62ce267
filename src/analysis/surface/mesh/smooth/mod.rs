//! Moving vertices so that steps and noise go. The triangles stay as they are.

mod flow;
mod normals;
mod umbrella;

use glam::Vec3;
use normals::{Filter, NormalFilter};
use serde::{Deserialize, Serialize};

use super::Mesh;
use super::fit::moved_to;
use super::topology::{Lists, Marks, is_one_loop, rims};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Smoother {
    #[default]
    Taubin,
    Laplace,
    Hc,
    Mean,
    Median,
    CurvatureFlow,
}

impl Smoother {
    pub const ALL: [Self; 6] = [Self::Taubin, Self::Laplace, Self::Hc, Self::Mean, Self::Median, Self::CurvatureFlow];

    pub fn name(self) -> &'static str {
        match self {
            Self::Taubin => "Taubin low-pass",
            Self::Laplace => "Laplace",
            Self::Hc => "Laplace with HC",
            Self::Mean => "Mean of normals",
            Self::Median => "Median of normals",
            Self::CurvatureFlow => "Curvature flow",
        }
    }
}

/// How far a vertex looks: one edge, or two.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ring {
    #[default]
    First,
    Second,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Smoothing {
    pub method: Smoother,
    /// The share of the way to its goal that a vertex moves in one step, from 0 to 1.
    pub factor: f64,
    pub iterations: u32,
    pub ring: Ring,
}

impl Smoothing {
    pub const MOST_ITERATIONS: u32 = 1000;
    /// After Bade, Haase and Preim 2006.
    pub const PRESETS: [(&str, Self); 3] = [
        ("Small objects", Self::taubin(Ring::Second, 0.7, 30)),
        ("Flat", Self::taubin(Ring::First, 0.5, 20)),
        ("Long, few branches", Self::taubin(Ring::First, 0.5, 10)),
    ];

    pub const fn taubin(ring: Ring, factor: f64, iterations: u32) -> Self {
        Self { method: Smoother::Taubin, factor, iterations, ring }
    }
}

/// One iteration.
type Step<'a> = Box<dyn FnMut(&mut [Vec3]) + 'a>;

pub(super) fn smoothed(mesh: &Mesh, smoothing: &Smoothing, progress: &mut dyn FnMut(f32)) -> Mesh {
    let &Smoothing { method, factor, iterations, ring } = smoothing;
    let (factor, triangles, first_ring) = (factor as f32, &mesh.triangles[..], first_ring(mesh));
    let mut positions = mesh.positions();
    let filtering = |filter, first_ring| -> Step {
        let mut filter = NormalFilter::new(filter, triangles, first_ring, ring);
        Box::new(move |positions| filter.step(positions, factor))
    };
    let mut step: Step = match method {
        Smoother::Taubin => Box::new(umbrella::taubin(widened(first_ring, ring), factor)),
        Smoother::Laplace => Box::new(umbrella::laplace(widened(first_ring, ring), factor)),
        Smoother::Hc => Box::new(umbrella::hc(widened(first_ring, ring), factor, positions.clone())),
        Smoother::Mean => filtering(Filter::Mean, first_ring),
        Smoother::Median => filtering(Filter::Median, first_ring),
        Smoother::CurvatureFlow => Box::new(move |at| flow::step(at, triangles, &first_ring, ring, factor)),
    };
    for done in 1..=iterations {
        step(&mut positions);
        progress(done as f32 / iterations as f32);
    }
    drop(step);
    moved_to(mesh, positions)
}

/// Each vertex's neighbours; none for one that must not move.
fn first_ring(mesh: &Mesh) -> Lists<u32> {
    let rims = rims(mesh.vertices.len(), &mesh.triangles);
    Lists::from_fn(mesh.vertices.len(), |vertex, neighbours| {
        if is_one_loop(rims.of(vertex)) {
            neighbours.extend(rims.of(vertex).iter().map(|[from, _]| from));
        }
    })
}

/// The hub of a larger fan does not make all its spokes each other's neighbours.
const MOST_SHARED_NEIGHBOURS: usize = 64;

fn widened(first_ring: Lists<u32>, ring: Ring) -> Lists<u32> {
    if ring == Ring::First {
        return first_ring;
    }
    let count = first_ring.iter().count();
    let mut seen = Marks::new(count);
    Lists::from_fn(count, |vertex, neighbours| {
        seen.clear();
        seen.insert(vertex);
        let near = first_ring.of(vertex);
        let far = near.iter().map(|&it| first_ring.of(it)).filter(|far| far.len() <= MOST_SHARED_NEIGHBOURS);
        neighbours.extend(near.iter().chain(far.flatten()).filter(|&&it| seen.insert(it)));
    })
}
