//! From a closed mesh to distances. Rays along the three axes find where the surface cuts each edge between two cells,
//! and those along the first also count how often it winds around each cell.

use glam::{DVec2, DVec3};
use tomolens_core::volume::Lattice;

use crate::raster::Raster;
use crate::surface::mesh::Mesh;

/// Exact beside the surface, as far as that is flat within a cell, and two cells elsewhere.
pub(super) fn distances(mesh: &Mesh, lattice: Lattice) -> Raster<f32> {
    const FAR_CELLS: f32 = 2.0;
    let (mut cells, mut windings) = (Raster::filled(lattice, FAR_CELLS), Raster::filled(lattice, 0i8));
    let cell_from_patient = lattice.patient_from_voxel.inverse();
    let places =
        Vec::from_iter(mesh.vertices.iter().map(|it| cell_from_patient.transform_point3(it.position_mm.as_dvec3())));
    for triangle in &mesh.triangles {
        let corners @ [a, b, c] = triangle.map(|vertex| places[vertex as usize]);
        let normal = (b - a).cross(c - a).normalize_or_zero();
        for axis in 0..3 {
            for_each_ray(corners, axis, lattice.size, |mut place, along| {
                // What lies before the field still counts for the cells after it.
                let next = along.ceil().max(0.0) as usize;
                for index in [next.wrapping_sub(1), next].into_iter().filter(|&index| index < lattice.size[axis]) {
                    place[axis] = index;
                    let (cell, gap) = (cells.cell(place), (index as f64 - along).abs());
                    // A face that the ray grazes may end before it comes nearer.
                    cells[cell] = cells[cell].min((gap * normal[axis].abs().max(0.5)) as f32);
                    if axis == 0 && index == next {
                        windings[cell] = windings[cell].wrapping_add(if normal.x < 0.0 { 1 } else { -1 });
                    }
                }
            });
        }
    }
    let (cell_mm, columns) = (cells.cell_mm(), lattice.size[0]);
    for (cells, steps) in cells.values.chunks_exact_mut(columns).zip(windings.values.chunks_exact(columns)) {
        let mut winding = 0i8;
        for (cell, &step) in cells.iter_mut().zip(steps) {
            winding = winding.wrapping_add(step);
            *cell = cell.max(1e-3) * if winding == 0 { -cell_mm } else { cell_mm };
        }
    }
    cells
}

/// For each line of cells along an axis that passes through the triangle: its place, and where on it that happens.
/// One that meets an edge passes through just one of the triangles there.
fn for_each_ray(corners: [DVec3; 3], axis: usize, size: [usize; 3], mut visit: impl FnMut([usize; 3], f64)) {
    let [across, down] = [(axis + 1) % 3, (axis + 2) % 3];
    let [a, b, c] = corners.map(|corner| DVec2::new(corner[across], corner[down]));
    let (first, end) = (a.min(b).min(c).ceil(), a.max(b).max(c).floor() + 1.0);
    for row in first.y as usize..(end.y as usize).min(size[down]) {
        for column in first.x as usize..(end.x as usize).min(size[across]) {
            let [a, b, c] = [a, b, c].map(|corner| corner - DVec2::new(column as f64, row as f64));
            let edges = [[b, c], [c, a], [a, b]];
            let weights = edges.map(|[from, to]| from.perp_dot(to));
            let is_left = |edge: usize| {
                let [from, to] = edges[edge];
                weights[edge] > 0.0 || weights[edge] == 0.0 && (from.y, from.x) > (to.y, to.x)
            };
            let total: f64 = weights.iter().sum();
            if is_left(0) == is_left(1) && is_left(1) == is_left(2) && total != 0.0 {
                let mut place = [0; 3];
                (place[across], place[down]) = (column, row);
                visit(place, (0..3).map(|corner| weights[corner] * corners[corner][axis]).sum::<f64>() / total);
            }
        }
    }
}
