//! Marching cubes in the compute shaders, from voxels to the STL file.

use std::f64::consts::PI;

use glam::{DVec3, Vec3};
use pollster::block_on;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use tomolens::export::stl;
use tomolens::extract::{self, Inside, Settings, Without};
use tomolens::gpu::{ExtractError, Extractor, Gpu, Source, VolumeTexture};
use tomolens::mesh::{Mesh, cases};
use tomolens::segment::Mask;
use tomolens::view::Bounds;
use tomolens::volume::Volume;

use crate::mesh_checks::*;
use crate::noise::noise;
use crate::support::*;

/// From the volume's texture where that is exact, else from slabs of the voxels.
fn extract_with(
    gpu: &Gpu,
    extractor: &Extractor,
    volume: &Volume,
    settings: &Settings,
    left_out: Option<&Mask>,
) -> Result<Mesh, ExtractError> {
    let texture = block_on(VolumeTexture::upload(gpu, volume.nearest_phase(0), None))?;
    let blocks = blocks_of(volume);
    let source = if texture.serves_extraction() { Source::Texture(&texture) } else { Source::Voxels(&blocks) };
    let mesh = block_on(extractor.extract(volume.nearest_phase(0), source, settings, left_out))?;
    Ok(Mesh::clone(&*block_on(mesh.read(gpu))?))
}

fn extract(gpu: &Gpu, volume: &Volume, level: f64) -> Result<Mesh, ExtractError> {
    extract_with(gpu, &Extractor::new(gpu), volume, &Settings::above(level), None)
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
    assert_eq!(extract(&gpu(), &volume, 1000.0), Err(Settings::above(1000.0).empty().into()));
    assert!(extract(&gpu(), &volume, 1000.0 - 1e-9).is_ok(), "a level is not rounded up to the next value");
}

/// The same triangles with the same winding, in any order; and nearly all normals the same.
#[track_caller]
fn assert_equal(mesh: &Mesh, serial: &Mesh, what: impl std::fmt::Debug) {
    assert_eq!(
        [mesh.vertices.len(), mesh.triangles.len()],
        [serial.vertices.len(), serial.triangles.len()],
        "{what:?}"
    );
    let key = |mesh: &Mesh, triangle| mesh.corners(triangle)[0].dot(Vec3::new(0.31, 0.47, 0.83));
    let mut expected: Vec<_> = serial.triangles.iter().map(|&triangle| (key(serial, triangle), triangle)).collect();
    expected.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut other_normals = 0;
    for &triangle in &mesh.triangles {
        let (place, corners) = (key(mesh, triangle), mesh.corners(triangle));
        let near = expected[expected.partition_point(|other| other.0 < place - 2e-3)..].iter();
        let is_same =
            |other: &&(f32, [u32; 3])| (0..3).all(|at| serial.corners(other.1)[at].abs_diff_eq(corners[at], 5e-4));
        let twin = near.take_while(|other| other.0 < place + 2e-3).find(is_same);
        let (_, twin) = twin.unwrap_or_else(|| panic!("{what:?}: only the shader has {corners:?}"));
        let normals = [mesh.vertices[triangle[0] as usize].normal(), serial.vertices[twin[0] as usize].normal()];
        other_normals += usize::from(!normals[0].abs_diff_eq(normals[1], 0.01));
    }
    // Where a difference is zero but for rounding, or the level lies on the box's face, either normal is right.
    assert!(other_normals * 25 < expected.len(), "{what:?}: {other_normals} of {} normals differ", expected.len());
}

fn serial(volume: &Volume, settings: &Settings, left_out: &Mask) -> Mesh {
    extract::extract(Without::new(volume.nearest_phase(0), left_out, settings), settings, &mut |_| ()).unwrap()
}

#[test]
fn noise_with_ties_gives_a_closed_manifold_equal_to_the_serial_one() {
    // Small bindings force many slabs, and splitting those that overflow.
    let cramped = gpu_with(wgpu::Limits { max_storage_buffer_binding_size: 256 << 10, ..wgpu::Limits::defaults() });
    let extractors = [gpu(), cramped].map(|gpu| (Extractor::new(&gpu), gpu));
    for (seed, (extractor, gpu)) in (0..24).zip(extractors.iter().cycle()) {
        let mut random = SmallRng::seed_from_u64(seed);
        let size = [random.random_range(5..19), random.random_range(5..19), random.random_range(10..45)];
        let (volume, settings) = noise(&mut random, size);
        let left_out = Mask::from_fn(size, |_| seed % 3 == 0 && random.random_bool(0.2));
        let mesh = extract_with(gpu, extractor, &volume, &settings, Some(&left_out)).unwrap();
        assert_closed_manifold(&through_stl(&mesh));
        assert_equal(&mesh, &serial(&volume, &settings, &left_out), seed);
    }
}

#[test]
fn blocks_that_only_the_crop_box_or_the_mask_cuts_are_not_skipped() {
    let gpu = gpu();
    let extractor = Extractor::new(&gpu);
    let crop = Some(Bounds { min: DVec3::new(-17.3, -99.0, -12.1), max: DVec3::new(99.0, 14.2, 18.7) });
    for (inside, sign) in [(Inside::Below, 1.0), (Inside::Below, -1.0), (Inside::Above, -1.0)] {
        let settings = Settings { inside, crop, ..Settings::above(0.0) };
        for (name, grid) in grids() {
            let left_out = Mask::from_fn(grid.size(), |voxel| [[31, 16, 15], [16, 31, 24]].contains(&voxel));
            let volume = volume(grid, |point| sign * (point.length() - 33.0));
            let mesh = extract_with(&gpu, &extractor, &volume, &settings, Some(&left_out)).unwrap();
            assert_equal(&mesh, &serial(&volume, &settings, &left_out), name);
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
