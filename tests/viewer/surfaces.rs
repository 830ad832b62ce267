//! Marching cubes in the compute shaders, from voxels to the STL file.

use std::f64::consts::PI;

use glam::{DVec3, IVec3};
use pollster::block_on;
use rand::{Rng, SeedableRng, rngs::SmallRng};
use tomolens::export::stl;
use tomolens::gpu::{ExtractError, Extractor, Gpu, Source, VolumeTexture};
use tomolens::mesh::{Mesh, cases};
use tomolens::volume::Volume;

use crate::mesh_checks::*;
use crate::support::*;

/// From the volume's texture where that is exact, else from slabs of the voxels.
fn extract(gpu: &Gpu, volume: &Volume, level: f64) -> Result<Mesh, ExtractError> {
    let texture = block_on(VolumeTexture::upload(gpu, volume.nearest_phase(0)))?;
    let blocks = blocks_of(volume);
    let source = if texture.is_exact { Source::Texture(&texture) } else { Source::Voxels(&blocks) };
    let mesh = block_on(Extractor::new(gpu).extract(volume.nearest_phase(0), source, level))?;
    Ok(block_on(mesh.read(gpu))?)
}

fn through_stl(mesh: &Mesh) -> Vec<Triangle> {
    read_stl(&stl::chunks(mesh).collect::<Vec<_>>().concat())
}

#[test]
fn a_sphere_is_closed_true_to_scale_and_in_its_place_on_every_grid() {
    let (gpu, center) = (gpu(), DVec3::new(1.3, -2.1, 0.7));
    for (name, grid) in grids() {
        let mesh = extract(&gpu, &volume(grid, |point| 20.0 - point.distance(center)), 0.0).unwrap();
        let triangles = through_stl(&mesh);
        assert_closed_manifold(&triangles);
        let (volume, found) = solid(&triangles);
        assert_near(volume / (4.0 / 3.0 * PI * 8000.0), 1.0, 0.02, name);
        assert_near(found.distance(center), 0.0, 0.15, name);
        assert_eq!(mesh.vertices.len(), mesh.triangles.len() / 2 + 2, "{name}: indexed, with no vertex twice");
        let errors =
            mesh.vertices.iter().map(|vertex| vertex.normal().angle_between(vertex.position_mm - center.as_vec3()));
        assert_near(errors.fold(0.0, f32::max).to_degrees().into(), 0.0, 4.0, (name, "normals"));
    }
}

#[test]
fn the_surface_is_closed_on_the_outer_voxels_faces() {
    for size in [[7, 8, 9], [16, 15, 2]] {
        let full = volume(grid(size, [DVec3::X * 0.5, DVec3::Y, DVec3::Z * 2.0]), |_| 5.0);
        let triangles = through_stl(&extract(&gpu(), &full, -1e30).unwrap());
        assert_closed_manifold(&triangles);
        let far = triangles.as_flattened().iter().fold(glam::Vec3::MIN, |far, corner| far.max(*corner));
        assert_eq!(far.to_array(), [size[0] as f32 / 4.0, size[1] as f32 / 2.0, size[2] as f32]);
    }
}

#[test]
fn a_level_above_every_value_is_refused() {
    let volume = volume(axial(), ball(DVec3::ZERO, 9.0));
    assert_eq!(extract(&gpu(), &volume, 1000.0), Err(ExtractError::Empty));
    assert!(extract(&gpu(), &volume, 1000.0 - 1e-9).is_ok(), "a level is not rounded up to the next value");
}

/// The same cases, one cell after another.
fn serial(volume: &Volume, level: f64) -> Vec<[DVec3; 3]> {
    let (grid, phase) = (volume.grid(), volume.nearest_phase(0));
    let size = IVec3::from_array(grid.size().map(|count| count as i32));
    let mut triangles = Vec::new();
    for index in 0..(size + 1).element_product() {
        let cell = IVec3::new(index, index / (size.x + 1), index / (size.x + 1) / (size.y + 1)) % (size + 1) - 1;
        let voxel = |corner: u8| cell + IVec3::from_array([0, 1, 2].map(|axis| i32::from(corner >> axis & 1)));
        let above = |corner: u8| {
            let at = Some(voxel(corner)).filter(|at| at.min_element() >= 0 && at.cmplt(size).all())?;
            Some(phase.slices[at.z as usize].value((at.y * size.x + at.x) as usize) - level)
        };
        let inside = (0..8).filter(|&corner| above(corner) > Some(0.0)).map(|corner| 1 << corner).sum();
        let is_joined = |&face: &u8| {
            let [a, b, c, d] = cases::face_corners(face).map(|corner| above(corner).unwrap());
            if a > 0.0 { a * c > b * d } else { b * d > a * c }
        };
        let joined = (0..6)
            .filter(|face| cases::ambiguous_faces(inside) >> face & 1 == 1)
            .filter(is_joined)
            .map(|face| 1 << face)
            .sum();
        let case = cases::case(inside, joined);
        let crossing = |edge: u8| {
            let [from, to] = cases::edge_corners(edge);
            let share = above(from).zip(above(to)).map_or(0.5, |(from, to)| (from / (from - to)).clamp(0.004, 0.996));
            voxel(from).as_dvec3().lerp(voxel(to).as_dvec3(), share)
        };
        let center = || {
            (0..12).filter(|edge| case.center_edges >> edge & 1 == 1).map(crossing).sum::<DVec3>()
                / f64::from(case.center_edges.count_ones())
        };
        let corner = |edge| grid.patient_from_voxel(if edge == cases::CENTER { center() } else { crossing(edge) });
        triangles.extend(case.triangles.iter().map(|triangle| triangle.map(corner)));
    }
    triangles
}

#[test]
fn noise_with_ties_gives_a_closed_manifold_equal_to_the_serial_one() {
    // Small bindings force many slabs, and splitting those that overflow.
    let cramped = gpu_with(wgpu::Limits { max_storage_buffer_binding_size: 256 << 10, ..wgpu::Limits::defaults() });
    for (seed, gpu) in (0..6).zip([gpu(), cramped].iter().cycle()) {
        let mut random = SmallRng::seed_from_u64(seed);
        let size = [random.random_range(5..19), random.random_range(5..19), random.random_range(20..60)];
        let volume =
            volume(grid(size, [DVec3::X * 0.7, DVec3::Y, DVec3::Z * 1.3]), |_| f64::from(random.random_range(-3..=4)));
        let triangles = through_stl(&extract(gpu, &volume, 0.0).unwrap());
        assert_closed_manifold(&triangles);

        let mut expected = serial(&volume, 0.0);
        assert_eq!(triangles.len(), expected.len(), "seed {seed}");
        expected.sort_by(|a, b| a[0].z.total_cmp(&b[0].z));
        for triangle in triangles.iter().map(|triangle| triangle.map(|corner| corner.as_dvec3())) {
            let near = expected[expected.partition_point(|other| other[0].z < triangle[0].z - 1e-4)..].iter();
            let mut near = near.take_while(|other| other[0].z < triangle[0].z + 1e-4);
            assert!(
                near.any(|other| (0..3).all(|at| other[at].abs_diff_eq(triangle[at], 1e-4))),
                "seed {seed}: {triangle:?}"
            );
        }
    }
}

#[test]
fn every_case_fits_its_packing_and_uses_each_crossed_edge() {
    for (inside, joined) in (0..=255).flat_map(|inside| (0..64).map(move |joined| (inside, joined))) {
        if joined & !cases::ambiguous_faces(inside) == 0 {
            let case = cases::case(inside, joined);
            assert!(case.triangles.len() < 16);
            let fanned = case.triangles.iter().filter(|triangle| triangle.contains(&cases::CENTER)).count();
            assert_eq!(fanned as u32, case.center_edges.count_ones(), "one centre at most");
            for edge in 0..12 {
                let [from, to] = cases::edge_corners(edge).map(|corner| inside >> corner & 1);
                assert_eq!(
                    case.triangles.as_flattened().contains(&edge),
                    from != to,
                    "case {inside}/{joined}, edge {edge}"
                );
            }
        }
    }
}
