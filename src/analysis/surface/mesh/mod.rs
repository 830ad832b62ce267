//! Triangle meshes in patient space, and what is done to them between extraction and export.

mod bytes;
pub mod cases;
mod crossings;
mod curvature;
mod decimate;
mod distance;
mod figures;
mod fit;
mod nearest;
mod parts;
mod printability;
mod rays;
mod smooth;
mod symmetry;
mod topology;
mod tree;
mod tunnels;
mod weld;

use bytemuck::{Pod, Zeroable};
pub use decimate::Decimation;
pub use distance::{Contact, Deviation};
pub use figures::Figures;
use glam::{DAffine3, DVec3, Vec2, Vec3, Vec3Swizzles};
pub use parts::{Keep, Parts};
pub use printability::Printability;
pub(super) use printability::thin_walls;
pub use smooth::{Ring, Smoother, Smoothing};
use tomolens_core::geometry::{Bounds, ClipPlane};
pub use topology::Defects;

/// As the compute shader writes it and the mesh shader reads it.
#[repr(C)]
#[derive(Debug, Clone, Copy, PartialEq, Pod, Zeroable)]
pub struct Vertex {
    pub position_mm: Vec3,
    /// The outward unit normal, on an octahedron unfolded into a square (Cigolle et al. 2014).
    pub folded_normal: [i16; 2],
}

impl Vertex {
    /// The normal may have any length. One without a direction becomes +z.
    pub fn new(position_mm: Vec3, normal: Vec3) -> Self {
        let flat = normal.xy() / normal.abs().element_sum();
        let folded = if normal.z < 0.0 { (1.0 - Vec2::new(flat.y, flat.x).abs()) * flat.signum() } else { flat };
        let rounded = folded * f32::from(i16::MAX) + folded.signum() / 2.0;
        Self { position_mm, folded_normal: rounded.to_array().map(|part| part as i16) }
    }

    /// The move is rigid.
    pub fn move_all(vertices: &mut [Self], new_from_old: &DAffine3) {
        for vertex in vertices {
            let position = new_from_old.transform_point3(vertex.position_mm.as_dvec3());
            *vertex =
                Self::new(position.as_vec3(), new_from_old.transform_vector3(vertex.normal().as_dvec3()).as_vec3());
        }
    }

    pub fn normal(&self) -> Vec3 {
        let folded = Vec2::from_array(self.folded_normal.map(|part| f32::from(part) / f32::from(i16::MAX)));
        let z = 1.0 - folded.abs().element_sum();
        (folded + folded.signum() * z.min(0.0)).extend(z).normalize()
    }
}

/// Triangles run anticlockwise, seen from outside. Their indices lie within `vertices`, and positions are finite.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Mesh {
    pub vertices: Vec<Vertex>,
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// Each vertex gets the mean normal of its triangles, weighted by their areas.
    pub fn from_positions(positions_mm: Vec<Vec3>, triangles: Vec<[u32; 3]>) -> Self {
        let normals = area_normals(&positions_mm, &triangles);
        let vertices = positions_mm.into_iter().zip(normals).map(|(position, normal)| Vertex::new(position, normal));
        Self { vertices: vertices.collect(), triangles }
    }

    /// From triangles that each list their own corners. Those with two corners in one place are left out.
    pub fn from_corners(triangles: impl IntoIterator<Item = [Vec3; 3]>) -> Self {
        weld::from_corners(triangles)
    }

    /// What a reader makes of this mesh's STL file.
    pub fn welded(&self) -> Self {
        Self::from_corners(self.triangles.iter().map(|&triangle| self.corners(triangle)))
    }

    /// Empty if no part is left.
    pub fn with_parts(&self, parts: &Parts) -> Self {
        parts::with_parts(self, parts)
    }

    /// Parts, handles and holes all stay, and no wall passes through another, so more triangles may be left than were
    /// asked for.
    pub fn decimated(&self, goal: Decimation, progress: &mut dyn FnMut(f32)) -> Self {
        decimate::decimated(self, goal, progress)
    }

    /// Vertices at holes and seams stay where they are, and others stop short of passing through a wall.
    pub fn smoothed(&self, smoothing: &Smoothing, progress: &mut dyn FnMut(f32)) -> Self {
        smooth::smoothed(self, smoothing, progress)
    }

    /// As thick as `reference` everywhere, and still as smooth as it was. Both are closed.
    pub fn fitted_to(&self, reference: &Self, progress: &mut dyn FnMut(f32)) -> Self {
        fit::fitted(self, reference, progress)
    }

    /// With each vertex that lies further from `reference` pulled back to within `reach_mm` of it.
    pub fn tethered_to(&self, reference: &Self, reach_mm: f32) -> Self {
        fit::tethered(self, reference, reach_mm)
    }

    /// The plane between its left and right halves; `None` if it is empty.
    pub fn symmetry_plane(&self) -> Option<ClipPlane> {
        symmetry::plane(self)
    }

    /// What bulges past the box is pressed flat on its faces.
    pub fn confined_to(&self, bounds: Bounds) -> Self {
        fit::confined(self, bounds)
    }

    /// The move is rigid.
    pub fn moved(mut self, new_from_old: DAffine3) -> Self {
        if new_from_old != DAffine3::IDENTITY {
            Vertex::move_all(&mut self.vertices, &new_from_old);
        }
        self
    }

    /// Cavities do not count.
    pub fn part_count(&self) -> usize {
        parts::Shells::of(self).all.iter().filter(|shell| !shell.is_cavity()).count()
    }

    pub fn positions(&self) -> Vec<Vec3> {
        self.vertices.iter().map(|vertex| vertex.position_mm).collect()
    }

    pub fn corners(&self, triangle: [u32; 3]) -> [Vec3; 3] {
        triangle.map(|vertex| self.vertices[vertex as usize].position_mm)
    }

    /// The least and the greatest coordinates; `None` if there is no vertex.
    pub fn bounds_mm(&self) -> Option<[Vec3; 2]> {
        let points = self.vertices.iter().map(|vertex| [vertex.position_mm; 2]);
        points.reduce(|[low, high], [point, _]| [low.min(point), high.max(point)])
    }

    pub fn area_mm2(&self) -> f64 {
        self.local_triangles().map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0).sum()
    }

    /// Signed: positive if the triangles face outwards.
    pub fn volume_mm3(&self) -> f64 {
        self.local_triangles().map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
    }

    /// Relative to the first vertex, so that a far origin costs no digits.
    fn local_triangles(&self) -> impl Iterator<Item = [DVec3; 3]> {
        let origin = self.vertices.first().map_or(DVec3::ZERO, |vertex| vertex.position_mm.as_dvec3());
        self.triangles.iter().map(move |&triangle| self.corners(triangle).map(|corner| corner.as_dvec3() - origin))
    }

    /// The mean curvature at each vertex, per millimetre: 1 / r on a ball, negative in a hollow.
    pub fn mean_curvatures(&self) -> Vec<f32> {
        curvature::mean_curvatures(self)
    }

    /// For each vertex, the millimetres to the nearest point of `other`.
    pub fn distances_to(&self, other: &Self, progress: &mut dyn FnMut(f32)) -> Vec<f32> {
        distance::distances_to(self, other, progress)
    }
}

/// Numbers the vertices that `triangles` use, in their old order, and returns their old numbers.
fn renumber(vertex_count: usize, triangles: &mut [[u32; 3]]) -> Vec<u32> {
    let mut numbers = vec![0; vertex_count];
    triangles.as_flattened().iter().for_each(|&vertex| numbers[vertex as usize] = 1);
    let used: Vec<_> = (0..vertex_count as u32).filter(|&vertex| numbers[vertex as usize] == 1).collect();
    used.iter().zip(0..).for_each(|(&old, new)| numbers[old as usize] = new);
    triangles.as_flattened_mut().iter_mut().for_each(|vertex| *vertex = numbers[*vertex as usize]);
    used
}

/// The triangle's normal, as long as twice its area.
fn area_normal([a, b, c]: [Vec3; 3]) -> Vec3 {
    (b - a).cross(c - a)
}

/// For each vertex, the sum of its triangles' [`area_normal`]s.
fn area_normals(positions: &[Vec3], triangles: &[[u32; 3]]) -> Vec<Vec3> {
    let mut normals = vec![Vec3::ZERO; positions.len()];
    for triangle in triangles {
        let normal = area_normal(triangle.map(|vertex| positions[vertex as usize]));
        triangle.iter().for_each(|&vertex| normals[vertex as usize] += normal);
    }
    normals
}
