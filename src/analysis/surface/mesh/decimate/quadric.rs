//! A vertex's squared distance to the planes that it stands for (Garland and Heckbert 1997).

use glam::{DVec3, Vec3};

use crate::surface::mesh::{Mesh, area_normal};

/// How much a move within a plane costs, against one off it. It gives each quadric one minimum, and flat regions
/// even triangles.
const SLIDING_COST: f32 = 1e-3;

/// The error at `x` is `least + (x - at)ᵀ A (x - at)`. Written around its own minimum, a quadric needs no linear
/// term, and single precision does however far the origin is.
#[derive(Clone, Copy)]
pub struct Quadric {
    pub at: Vec3,
    least: f32,
    /// Of `A`: xx, yy, zz.
    diagonal: Vec3,
    /// Of `A`: yz, zx, xy.
    mixed: Vec3,
}

impl Quadric {
    /// For each vertex, of its triangles' planes, weighted by area.
    pub fn all_of(mesh: &Mesh) -> Vec<Self> {
        let empty = |at| Self { at, least: 0.0, diagonal: Vec3::splat(1e-20), mixed: Vec3::ZERO };
        let mut quadrics: Vec<_> = mesh.vertices.iter().map(|vertex| empty(vertex.position_mm)).collect();
        for &triangle in &mesh.triangles {
            let (normal, weight) = area_normal(mesh.corners(triangle)).normalize_and_length();
            let diagonal = (normal * normal + SLIDING_COST) * weight;
            let mixed = Vec3::new(normal.y * normal.z, normal.z * normal.x, normal.x * normal.y) * weight;
            for vertex in triangle {
                quadrics[vertex as usize].diagonal += diagonal;
                quadrics[vertex as usize].mixed += mixed;
            }
        }
        quadrics
    }

    /// The error at its minimum.
    pub fn least(&self) -> f32 {
        self.least
    }

    /// The same planes, held to a point that is not their best.
    pub fn pinned(&self, at: Vec3) -> Self {
        let offset = (at - self.at).as_dvec3();
        let added = times(self.diagonal.as_dvec3(), self.mixed.as_dvec3(), offset).dot(offset).max(0.0) as f32;
        Self { at, least: self.least + added, ..*self }
    }

    #[inline]
    pub fn plus(&self, other: &Self) -> Self {
        let (diagonal, mixed) = (self.diagonal + other.diagonal, self.mixed + other.mixed);
        let edge = (other.at - self.at).as_dvec3();
        let pull = times(other.diagonal.as_dvec3(), other.mixed.as_dvec3(), edge);
        let shift = solve(diagonal.as_dvec3(), mixed.as_dvec3(), pull);
        let added = pull.dot(edge - shift).max(0.0) as f32;
        Self { at: self.at + shift.as_vec3(), least: self.least + other.least + added, diagonal, mixed }
    }
}

/// A symmetric matrix times a vector.
#[inline]
fn times(diagonal: DVec3, mixed: DVec3, v: DVec3) -> DVec3 {
    let across =
        DVec3::new(mixed.z * v.y + mixed.y * v.z, mixed.z * v.x + mixed.x * v.z, mixed.y * v.x + mixed.x * v.y);
    diagonal * v + across
}

/// By cofactors, which are symmetric too.
#[inline]
fn solve(d: DVec3, m: DVec3, right: DVec3) -> DVec3 {
    let diagonal = DVec3::new(d.y * d.z, d.z * d.x, d.x * d.y) - m * m;
    let mixed = DVec3::new(m.y * m.z, m.z * m.x, m.x * m.y) - d * m;
    times(diagonal, mixed, right) * (d.x * diagonal.x + m.z * mixed.z + m.y * mixed.y).recip()
}
