use std::f64::consts::PI;
use std::rc::Rc;
use std::sync::Arc;

use glam::{DVec3, Vec3};
use tomolens::extract::Settings;
use tomolens::mesh::{Figures, Mesh};
use tomolens::segment::{Mask, center_of};
use tomolens::shared::Shared;
use tomolens::surface::{Material, PipelineCache, Recipe, Shades, Stage, SurfaceError, guides};
use tomolens::volume::Volume;
use tomolens::workspace::surfaces::Model;

use crate::volumes::{axial, ball, volume};
use crate::{assert_near, assert_sound, sphere};

const LEFT: DVec3 = DVec3::new(12.0, 3.0, -2.0);
const RIGHT: DVec3 = DVec3::new(-11.0, -4.0, 5.0);

fn two_balls() -> Rc<Volume> {
    volume(axial(), |point| ball(LEFT, 8.0)(point) + ball(RIGHT, 6.0)(point)).into()
}

fn mask(is_inside: impl Fn(DVec3) -> bool) -> Mask {
    let grid = axial();
    Mask::from_fn(grid.size(), |voxel| is_inside(center_of(&grid, voxel)))
}

fn run(cache: &mut PipelineCache, volume: Option<&Rc<Volume>>, material: Material) -> Result<Arc<Mesh>, SurfaceError> {
    let recipe =
        Recipe { blur_mm: Stage::on(0.3), smoothing: Stage::on(Recipe::PLAIN.smoothing.setting), ..Recipe::PLAIN };
    cache.with(volume, material, |pipeline, input| pipeline.run(input, &recipe, &mut |_| ()))
}

#[test]
fn what_is_kept_never_stands_in_for_another_material() {
    let (scan, other, left) = (two_balls(), Rc::new(volume(axial(), ball(RIGHT, 9.0))), mask(|point| point.x > 10.0));
    let voxels = |level, left_out| Material::Voxels { phase: 0, settings: Settings::above(level), left_out };
    let segment = |mask| Material::Mask { mask, guiding_phase: None, crop: None };
    let jobs = [
        (Some(&scan), voxels(500.0, None)),
        (Some(&other), voxels(500.0, None)),
        (Some(&scan), voxels(500.0, Some(left.clone()))),
        (Some(&scan), voxels(800.0, Some(left.clone()))),
        (Some(&scan), segment(left)),
        (Some(&scan), segment(mask(|point| point.length() < 5.0))),
        (None, Material::Mesh(Shared::new(sphere(3.0)))),
        (None, Material::Mesh(Shared::new(sphere(4.0)))),
    ];
    let mut cache = PipelineCache::default();
    for (volume, material) in jobs {
        let mesh = run(&mut cache, volume, material.clone()).unwrap();
        assert_eq!(mesh, run(&mut PipelineCache::default(), volume, material.clone()).unwrap());
        assert!(Arc::ptr_eq(&mesh, &run(&mut cache, volume, material).unwrap()));
    }
}

#[test]
fn a_segment_gives_its_own_ball_and_an_empty_one_says_so() {
    let (scan, mut cache) = (two_balls(), PipelineCache::default());
    let segment = |mask| Material::Mask { mask, guiding_phase: Some(0), crop: None };
    let mesh = run(&mut cache, Some(&scan), segment(mask(|point| point.distance(LEFT) < 8.0))).unwrap();
    assert_sound(&mesh);
    assert_eq!(Figures::of(&mesh).parts, 1);
    assert_near(mesh.volume_mm3() / (4.0 / 3.0 * PI * 512.0), 1.0, 0.03, "volume");
    assert_eq!(run(&mut cache, Some(&scan), segment(mask(|_| false))), Err(SurfaceError::EmptySegment));
}

#[test]
fn a_meshs_bytes_give_it_back_or_are_refused() {
    let bytes = sphere(2.0).to_bytes();
    assert_eq!(Mesh::from_bytes(&bytes), Some(sphere(2.0)));
    let with = |place: usize| [&bytes[..place], &[0xff; 4], &bytes[place + 4..]].concat();
    for damaged in [with(0), with(4), with(bytes.len() - 4), bytes[..bytes.len() - 1].to_vec(), Vec::new()] {
        assert_eq!(Mesh::from_bytes(&damaged), None);
    }
}

#[test]
fn a_model_turns_about_its_centre_first_about_x() {
    let mesh = Mesh::from_corners([[Vec3::new(9.0, 0.0, 0.0), Vec3::new(11.0, 0.0, 0.0), Vec3::new(10.0, 4.0, 0.0)]]);
    let model =
        Model { turn_degrees: DVec3::new(90.0, 90.0, 0.0), shift_mm: DVec3::Z * 5.0, ..Model::new(mesh.clone()) };
    let tip = mesh.moved(model.patient_from_mesh()).vertices[2];
    assert!(tip.position_mm.abs_diff_eq(Vec3::new(12.0, 2.0, 5.0), 1e-5), "{tip:?}");
    assert!(tip.normal().abs_diff_eq(-Vec3::Y, 1e-3), "{tip:?}");
}

#[test]
fn a_legend_ends_at_a_round_number_whatever_the_outliers() {
    let shades =
        Shades::of_distances((1..=100).map(|rank| if rank > 97 { 50.0 } else { -0.003 * rank as f32 }).collect());
    assert_near(shades.reach.into(), 0.3, 1e-6, "reach");
}

#[test]
fn the_cell_grid_stays_inside_the_volume() {
    let grid = axial();
    let lines = guides::cells(&grid, None, DVec3::new(900.0, 0.0, -900.0));
    assert_eq!(lines.len(), 12 + 3 * 11 * 11);
    assert!(lines[12..].as_flattened().iter().all(|&end| grid.nearest_voxel(end).is_some()));
}
