//! Slice views, as pixels.

use glam::{DVec2, DVec3};
use pollster::block_on;
use tomolens::gpu::{Gpu, Shared, SliceRenderer, SliceScene, VolumeTexture};
use tomolens::transfer::Ramp;
use tomolens::view::{Plane, SliceFrame, SliceView};
use tomolens::volume::{Calibration, Info, Pixels, Slice, Volume, Window};

use crate::support::*;

/// A millimetre to the pixel, with the middle of the view at `center`.
pub fn slice_scene(volume: Volume, plane: Plane, center: DVec3, window: Window) -> SliceScene {
    let frame = SliceFrame {
        center,
        mm_per_px: 1.0,
        ..SliceView::new(plane).frame(volume.grid(), center, DVec2::splat(SIDE.into()))
    };
    SliceScene::new(Shared::new(volume), frame, Ramp::grey(window), [SIDE; 2])
}

pub fn draw(gpu: &Gpu, scene: SliceScene) -> Image {
    let mut renderer = SliceRenderer::default();
    assert!(renderer.draw(gpu, scene.clone()));
    assert!(!renderer.draw(gpu, scene), "an unchanged slice is not drawn again");
    Image(block_on(renderer.picture().unwrap().read(gpu)).unwrap())
}

#[test]
fn a_marker_on_the_left_is_round_and_in_its_place_in_every_plane() {
    let (gpu, marker) = (gpu(), DVec3::new(12.0, -7.0, 5.0));
    let places = [(Plane::Axial, [44.0, 25.0]), (Plane::Coronal, [44.0, 27.0]), (Plane::Sagittal, [25.0, 27.0])];
    for ((name, grid), (plane, place)) in grids().into_iter().flat_map(|grid| places.map(|place| (grid.clone(), place)))
    {
        let center = marker.project_onto(plane.forward(&grid));
        let mut scene = slice_scene(volume(grid, ball(marker, 9.0)), plane, center, Window::spanning(0.0, 1000.0));
        let from_sheet = draw(&gpu, scene.clone());
        scene.texture =
            Some(Shared::new(block_on(VolumeTexture::upload(&gpu, scene.volume.nearest_phase(0), None)).unwrap()));
        for image in [&from_sheet, &draw(&gpu, scene)] {
            assert!(image.centroid().abs_diff_eq(place.into(), 0.15), "{name} {plane:?}: {}", image.centroid());
            for (across, down) in [(8.5, 0.5), (-8.5, 0.5), (0.5, 8.5), (0.5, -8.5), (6.5, 6.5), (-6.5, 6.5)] {
                let shade = f64::from(image.rgb((place[0] + across) as u32, (place[1] + down) as u32)[0]) / 255.0;
                assert_near(shade, 0.5 + 0.25 * (9.0 - f64::hypot(across, down)), 0.1, (name, plane, across, down));
            }
        }
    }
}

#[test]
fn the_window_maps_values_to_grey_and_the_outside_is_black() {
    let mut scene = slice_scene(
        volume(axial(), |point| 3000.0 + point.x),
        Plane::Axial,
        DVec3::ZERO,
        Window::spanning(2990.0, 3010.0),
    );
    let image = draw(&modest_gpu(), scene.clone());
    assert_eq!([-15, -5, 0, 15, 28].map(|right| image.rgb((32 + right) as u32, 32)[0]), [0, 70, 134, 255, 0]);
    scene.ramp.inverted = true;
    assert_eq!(
        [-15, 15, -28].map(|right| draw(&modest_gpu(), scene.clone()).rgb((32 + right) as u32, 32)[0]),
        [255, 0, 0]
    );
}

#[test]
fn an_image_wider_than_a_3d_texture_keeps_every_pixel() {
    let stripes = volume(grid([3056, 70, 1], DVec3::AXES), |point| (point.x + 0.5).rem_euclid(2.0));
    let image =
        draw(&modest_gpu(), slice_scene(stripes, Plane::Acquired, DVec3::X * 1400.0, Window::spanning(0.0, 1.0)));
    assert_eq!([0, 1, 2, 3].map(|right| image.at(right, 0)), [1.0, 0.0, 1.0, 0.0]);
}

#[test]
fn colour_images_keep_their_colours() {
    let colors = (0..40 * 20).map(|index| if index % 40 < 20 { [200, 30, 90] } else { [5, 250, 120] }).collect();
    let volume = Volume::new(
        Info::default(),
        grid([40, 20, 1], DVec3::AXES),
        vec![vec![Slice::new(Pixels::Rgb8(colors), Calibration::default())]],
    );
    let image =
        draw(&modest_gpu(), slice_scene(volume.unwrap(), Plane::Acquired, DVec3::ZERO, Window::spanning(0.0, 255.0)));
    assert_eq!([image.rgb(20, 32), image.rgb(44, 32)], [[200, 30, 90], [5, 250, 120]]);
}
