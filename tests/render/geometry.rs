//! Grids, pages, cameras and blocks, without a GPU.

use glam::{DVec2, DVec3};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use tomolens::segment::Region;
use tomolens::text::{byte_size, grouped, significant};
use tomolens::view::{Bounds, Camera, Navigation, Pages, Plane, Side, SliceView, direction_letters, position_text};
use tomolens::volume::{BlockSurvey, Histogram, Sheet};

use crate::support::*;

#[test]
fn a_probe_gives_the_nearest_acquired_voxel_and_nothing_outside() {
    for (name, grid) in grids() {
        let volume = volume(grid.clone(), |point| point.x + 100.0 * point.z);
        let center = grid.patient_from_voxel(DVec3::new(11.0, 7.0, 31.0));
        assert!(grid.voxel_from_patient(center).abs_diff_eq(DVec3::new(11.0, 7.0, 31.0), 1e-9), "{name}");
        let probe = volume.nearest_phase(0).probe(center + DVec3::splat(0.2)).unwrap();
        assert_near(probe.value, center.x + 100.0 * center.z, 1e-3, name);
        assert!(volume.nearest_phase(0).probe(grid.patient_from_voxel(DVec3::new(-0.49, 0.0, 0.0))).is_some());
        assert_eq!(volume.nearest_phase(0).probe(grid.patient_from_voxel(DVec3::new(0.0, 0.0, -0.51))), None);
    }
}

#[test]
fn a_linear_field_is_resampled_exactly_on_any_plane() {
    let field = |point: DVec3| point.dot(DVec3::new(1.0, -7.0, 31.0));
    let (x, y, z, slanted) = (DVec3::X, DVec3::Y, DVec3::Z, DVec3::new(0.0, 0.6, 0.8));
    for (name, grid) in grids() {
        let volume = volume(grid.clone(), field);
        for axes in [[x, y], [x, -z], [-x, -z], [y, -z], [-y, z], [z, x], [x, slanted], [slanted, x]] {
            let sheet = Sheet::through(&grid, DVec3::new(3.3, -2.1, 7.4), axes, 48);
            let mut values = vec![0.0; sheet.size[0] * sheet.size[1]];
            volume.nearest_phase(0).resample(&sheet, &mut values);
            let inner: Vec<_> = sheet.points().zip(values).filter(|(point, _)| point.length() < 20.0).collect();
            assert!(inner.len() > 200, "{name} {axes:?}");
            inner.into_iter().for_each(|(point, value)| assert_near(value.into(), field(point), 0.01, (name, axes)));
        }
    }
}

#[test]
fn axial_pages_are_the_acquired_slices_from_head_to_foot() {
    let (_, uneven) = grids().pop().unwrap();
    let pages = Pages::new(&uneven, Plane::Axial);
    assert_eq!(pages.count(), 39);
    assert_eq!([0, 8, 9, 10, 99].map(|page| pages.onto(page, DVec3::ONE).z), [30.0, 6.0, 3.0, 2.0, -26.0]);
    assert_eq!(pages.index_at(DVec3::Z * 4.6), 8);
    let sagittal = Pages::new(&axial(), Plane::Sagittal);
    assert_eq!(sagittal.count(), 60);
    assert_near(sagittal.onto(30, DVec3::ZERO).x, 0.4, 1e-9, "a column's centre");
}

#[test]
fn views_follow_the_radiological_convention() {
    let letters = Plane::ANATOMICAL.map(|plane| plane.axes(&axial()).map(direction_letters).join(" "));
    assert_eq!(letters, ["L P", "L I", "P I"]);
    assert_eq!(direction_letters(DVec3::new(-0.5, 0.1, 0.86)), "SR");
    assert_eq!([position_text(0, -12.44), position_text(2, 96.0)], ["R 12.4", "S 96.0"]);
    let outward = Side::ALL.map(|side| direction_letters(side.patient_from_view() * DVec3::Z));
    assert_eq!(outward, ["A", "P", "L", "R", "S", "I"]);
}

#[test]
fn zooming_keeps_the_place_under_the_pointer() {
    let (view, size, pointer) = (SliceView::new(Plane::Coronal), DVec2::new(400.0, 300.0), DVec2::new(90.0, 210.0));
    let before = view.frame(&axial(), DVec3::ZERO, size);
    let after = view.zoomed(&before, 2.5, pointer).frame(&axial(), DVec3::ZERO, size);
    assert!(after.patient_from_px(pointer).abs_diff_eq(before.patient_from_px(pointer), 1e-9));
    assert_near(before.mm_per_px / after.mm_per_px, 2.5, 1e-9, "zoom");
}

#[test]
fn the_volume_follows_a_drag_and_the_flying_camera_sits_at_the_crosshair() {
    let (bounds, size, nose) = (Bounds::around(&axial().lattice()), DVec2::splat(200.0), DVec3::Y * -20.0);
    let seen = |camera: Camera| camera.eye([bounds; 2], DVec3::ZERO, size).px_from_patient(nose, size).unwrap() - 100.0;
    assert!(seen(Camera::default().turned(0.3, 0.0, 0.0)).x > 10.0);
    assert!(seen(Camera::default().turned(0.0, 0.3, 0.0)).y > 10.0);
    let parallel = Camera { navigation: Navigation::Parallel, ..Camera::default() };
    assert!(seen(parallel.panned(bounds, size, DVec2::new(7.0, -9.0))).abs_diff_eq(DVec2::new(7.0, -9.0), 1e-9));
    assert_eq!(Camera { navigation: Navigation::Fly, ..parallel }.eye([bounds; 2], nose, size).position, nose);
}

#[test]
fn the_camera_frames_the_body_and_not_the_air() {
    let volume = volume(axial(), ball(DVec3::new(10.0, 0.0, -9.0), 8.0));
    let body = Bounds::of_body(volume.nearest_phase(0), &Histogram::of(volume.nearest_phase(0)));
    assert!(body.center().abs_diff_eq(DVec3::new(10.0, 0.0, -9.0), 0.8), "{body:?}");
    assert!((body.max - body.min).abs_diff_eq(DVec3::splat(20.0), 4.0), "{body:?}");
}

#[test]
fn a_blocks_range_is_that_of_its_cells_corners() {
    let (mut random, size) = (SmallRng::seed_from_u64(3), [21, 16, 19]);
    let values: Vec<f32> = (0..21 * 16 * 19).map(|_| random.random()).collect();
    let surveyed = |side| {
        let mut survey = BlockSurvey::new(size, side);
        values.chunks(21 * 16).for_each(|slice| survey.add_slice(slice));
        survey.finish()
    };
    let fine = surveyed(4);
    for (block, range) in Region::whole(fine.size()).voxels().zip(fine.ranges()) {
        let corners = Region { start: block.map(|at| (4 * at).saturating_sub(1)), end: block.map(|at| 4 * at + 4) };
        let inside = corners.padded([0; 3], size).voxels().map(|voxel| values[Region::whole(size).index_of(voxel)]);
        let expected = inside.fold([f32::MAX, f32::MIN], |[min, max], value| [min.min(value), max.max(value)]);
        assert_eq!([range.min, range.max], expected, "{block:?}");
    }
    assert_eq!(fine.coarser(), surveyed(8));
}

#[test]
fn numbers_read_plainly() {
    assert_eq!(
        [significant(-1024.0, 3), significant(0.012_345, 3), significant(300.5, 5), significant(-1e-20, 3)],
        ["-1024", "0.0123", "300.5", "0"]
    );
    assert_eq!(
        [grouped(3_600_042), byte_size(144_179_200), byte_size(2_147_483_648)],
        ["3,600,042", "144 MB", "2.1 GB"]
    );
}
