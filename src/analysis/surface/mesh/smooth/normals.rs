//! Filters the triangles' normals, then moves the vertices to fit them (Yagou, Ohtake and Belyaev 2002).

use glam::{Vec3, Vec4};

use super::{MOST_SHARED_NEIGHBOURS, Ring};
use crate::surface::mesh::area_normal;
use crate::surface::mesh::topology::{Lists, Marks};

#[derive(Clone, Copy)]
pub enum Filter {
    /// Weighted by area.
    Mean,
    /// The neighbour whose angle to the triangle is the median. It keeps creases.
    Median,
}

pub struct NormalFilter<'a> {
    filter: Filter,
    ring: Ring,
    triangles: &'a [[u32; 3]],
    first_ring: Lists<u32>,
    triangles_at: Lists<u32>,
    seen_vertices: Marks,
    seen_triangles: Marks,
}

impl<'a> NormalFilter<'a> {
    pub fn new(filter: Filter, triangles: &'a [[u32; 3]], first_ring: Lists<u32>, ring: Ring) -> Self {
        let vertex_count = first_ring.iter().count();
        let triangles_at = Lists::around(vertex_count, triangles, |triangle, _| triangle);
        let (seen_vertices, seen_triangles) = (Marks::new(vertex_count), Marks::new(triangles.len()));
        Self { filter, ring, triangles, first_ring, triangles_at, seen_vertices, seen_triangles }
    }

    pub fn step(&mut self, positions: &mut [Vec3], factor: f32) {
        let corners = |triangle: &[u32; 3]| triangle.map(|vertex| positions[vertex as usize]);
        // Unit normals, with their triangles' weights.
        let normals = self.triangles.iter().map(|triangle| area_normal(corners(triangle)).normalize_and_length());
        let normals: Vec<_> = normals.collect();
        let (mut moves, mut near, mut ranked) = (vec![Vec4::ZERO; positions.len()], Vec::new(), Vec::new());
        for (triangle, &(normal, weight)) in self.triangles.iter().zip(&normals) {
            self.list_neighbours(triangle, &mut near);
            let near = near.iter().map(|&triangle| normals[triangle as usize]);
            let filtered = match self.filter {
                Filter::Mean => near.map(|(other, weight)| other * weight).sum::<Vec3>().normalize_or(normal),
                Filter::Median => median(normal, near.map(|(other, _)| other), &mut ranked),
            };
            let [a, b, c] = corners(triangle);
            for (&vertex, to_centre) in triangle.iter().zip([b - a + (c - a), c - b + (a - b), a - c + (b - c)]) {
                moves[vertex as usize] += (to_centre / 3.0).project_onto_normalized(filtered).extend(1.0) * weight;
            }
        }
        for ((position, sum), neighbours) in positions.iter_mut().zip(moves).zip(self.first_ring.iter()) {
            if !neighbours.is_empty() && sum.w > f32::MIN_POSITIVE {
                *position += sum.truncate() / sum.w * factor;
            }
        }
    }

    /// The triangles that touch its corners, or for the second ring its corners' neighbours. It is among them.
    fn list_neighbours(&mut self, triangle: &[u32; 3], near: &mut Vec<u32>) {
        near.clear();
        self.seen_vertices.clear();
        self.seen_triangles.clear();
        let is_small = |list: &&[u32]| list.len() <= MOST_SHARED_NEIGHBOURS;
        for &corner in triangle {
            let beyond = Some(self.first_ring.of(corner)).filter(|_| self.ring == Ring::Second).filter(is_small);
            for &vertex in beyond.unwrap_or_default().iter().chain([&corner]) {
                if self.seen_vertices.insert(vertex) {
                    let around = Some(self.triangles_at.of(vertex)).filter(is_small).unwrap_or_default();
                    near.extend(around.iter().filter(|&&other| self.seen_triangles.insert(other)));
                }
            }
        }
    }
}

fn median(normal: Vec3, others: impl Iterator<Item = Vec3>, ranked: &mut Vec<(f32, Vec3)>) -> Vec3 {
    ranked.clear();
    ranked.extend(others.map(|other| (other.dot(normal), other)));
    match ranked.len() {
        0 => normal,
        count => ranked.select_nth_unstable_by(count / 2, |a, b| a.0.total_cmp(&b.0)).1.1,
    }
}
