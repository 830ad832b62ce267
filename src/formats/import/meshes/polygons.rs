//! From numbered vertices and faces with any number of corners to triangles.

use glam::{DAffine3, Vec3};
use tomolens_analysis::surface::mesh::Mesh;

use super::{check_count, is_usable};
use crate::import::error::{Error, Result};

/// Clipping ears takes long for more corners than this, and a face with so many is the round end of a cylinder.
const MOST_CLIPPED_CORNERS: usize = 256;

#[derive(Default)]
pub struct Polygons {
    positions: Vec<Vec3>,
    /// Of all faces, end to end. They may come before their vertices.
    corners: Vec<u32>,
    corner_counts: Vec<u32>,
}

impl Polygons {
    pub fn vertex_count(&self) -> u32 {
        self.positions.len() as u32
    }

    pub fn add_vertex(&mut self, position: Vec3) -> Result<()> {
        self.positions.push(position);
        check_count(self.positions.len() as u64)
    }

    pub fn add_face(&mut self, corners: impl IntoIterator<Item = Result<u32>>) -> Result<()> {
        let start = self.corners.len();
        for corner in corners {
            self.corners.push(corner?);
        }
        match self.corners.len() - start {
            ..3 => self.corners.truncate(start),
            count => self.corner_counts.push(count as u32),
        }
        check_count((self.corners.len() - 2 * self.corner_counts.len()) as u64)
    }

    /// One part of a model, whose triangles count its own vertices from zero.
    pub fn add_part(&mut self, positions: &[Vec3], triangles: &[[u32; 3]], placement: DAffine3) -> Result<()> {
        let (first, count) = (self.vertex_count(), positions.len());
        for position in positions {
            let placed = Some(placement.transform_point3(position.as_dvec3()).as_vec3()).filter(|&it| is_usable(it));
            self.add_vertex(placed.ok_or_else(|| Error::damaged("a vertex lies at no usable place"))?)?;
        }
        let numbered =
            |corner: u32| if (corner as usize) < count { Ok(first + corner) } else { Err(lacks(corner, count)) };
        // A mirror would turn it inside out.
        let is_mirrored = placement.matrix3.determinant() < 0.0;
        let mut faces = triangles.iter().map(|&[a, b, c]| if is_mirrored { [a, c, b] } else { [a, b, c] });
        faces.try_for_each(|face| self.add_face(face.map(numbered)))
    }

    /// For a face with a notch and too many corners to cut around that.
    pub fn notice(&self) -> Option<String> {
        let mut rest = &self.corners[..];
        let faces = self.corner_counts.iter().filter_map(|&count| rest.split_off(..count as usize));
        let has_notch = |face: &[u32]| {
            let outline: Vec<_> =
                face.iter().filter_map(|&corner| self.positions.get(corner as usize)).copied().collect();
            let normals: Vec<_> = fan(&outline).into_iter().map(|[a, b, c]| (b - a).cross(c - a)).collect();
            let whole: Vec3 = normals.iter().sum();
            normals.iter().any(|normal| normal.dot(whole) < -1e-6 * whole.length_squared())
        };
        faces.filter(|face| face.len() > MOST_CLIPPED_CORNERS).any(has_notch).then(|| {
            format!("A face is past the limit of {MOST_CLIPPED_CORNERS} corners, so its notches are filled in. Save it as triangles.")
        })
    }

    /// Vertices are joined by position, as programs repeat them along creases and the seams of textures.
    pub fn into_mesh(self) -> Result<Mesh> {
        let count = self.vertex_count();
        if let Some(corner) = self.corners.iter().find(|&&corner| corner >= count) {
            return Err(lacks(*corner, count as usize));
        }
        let mut corners = self.corners.iter().map(|&corner| self.positions[corner as usize]);
        let faces = self.corner_counts.iter().map(|&count| corners.by_ref().take(count as usize).collect());
        Ok(Mesh::from_corners(faces.flat_map(triangles)))
    }
}

fn lacks(corner: u32, count: usize) -> Error {
    Error::damaged(format!("a face needs vertex {} of only {count}", u64::from(corner) + 1))
}

fn fan(outline: &[Vec3]) -> Vec<[Vec3; 3]> {
    (2..outline.len()).map(|at| [outline[0], outline[at - 1], outline[at]]).collect()
}

/// Cuts off one ear after another, so that a face with a notch is not filled in. What has no ear becomes a fan.
fn triangles(mut outline: Vec<Vec3>) -> Vec<[Vec3; 3]> {
    let mut clipped = Vec::new();
    if (4..=MOST_CLIPPED_CORNERS).contains(&outline.len()) {
        let normal: Vec3 = fan(&outline).into_iter().map(|[a, b, c]| (b - a).cross(c - a)).sum();
        let turn = |from: Vec3, to: Vec3, point: Vec3| (to - from).cross(point - from).dot(normal);
        while outline.len() > 3 {
            let around = |at: usize| [at, at + 1, at + 2].map(|at| outline[at % outline.len()]);
            let is_ear = |ear @ [a, b, c]: [Vec3; 3]| {
                let holds =
                    |&point: &Vec3| [[a, b], [b, c], [c, a]].iter().all(|&[from, to]| turn(from, to, point) >= 0.0);
                turn(a, b, c) > 0.0 && !outline.iter().any(|point| !ear.contains(point) && holds(point))
            };
            let Some(at) = (0..outline.len()).find(|&at| is_ear(around(at))) else { break };
            clipped.push(around(at));
            outline.remove((at + 1) % outline.len());
        }
    }
    clipped.extend(fan(&outline));
    clipped
}
