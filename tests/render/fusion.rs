//! Two volumes in one 3D picture.

use glam::{DAffine3, DVec3};
use pollster::block_on;
use tomolens::gpu::{Fused, Gpu, Layer, MaskLayer, Offscreen, Scene, Style};
use tomolens::transfer::{Color, Transfer};
use tomolens::view::{Fusion, Light, Lighting, Mode, Role, Surroundings};
use tomolens::volume::Volume;

use crate::support::*;

fn above_500(color: Color, opacity: f32) -> Transfer {
    Transfer::from_points([(499.0, color, 0.0), (501.0, color, opacity)])
}

/// Red and green, on grids of their own.
fn fused(gpu: &Gpu, [first, second]: [&Volume; 2], opacities: [f32; 2]) -> Scene {
    let mut scene = scene(gpu, first, above_500(RED, opacities[0]));
    let layer = Layer::plain(texture(gpu, second), above_500(GREEN, opacities[1]));
    scene.fused = Some(Fused { layer, rendering: scene.rendering, fusion: Fusion::Interleaved });
    scene
}

fn balls() -> [Volume; 2] {
    [
        volume(axial(), ball(DVec3::new(-5.0, -9.0, 2.0), 11.0)),
        volume(grids().remove(3).1, ball(DVec3::new(4.0, 8.0, 0.0), 12.0)),
    ]
}

#[test]
fn matter_in_one_place_mixes_by_opacity_and_what_is_in_front_hides_the_rest() {
    let gpu = gpu();
    let thin = grid([20, 10, 16], [DVec3::X * 2.0, DVec3::Y * 2.0, DVec3::Z * 3.0]);
    // The second is three times as dense, and fills the middle 20 of the first one's 55 mm.
    let mut scene = fused(&gpu, [&volume(axial(), |_| 900.0), &volume(thin, |_| 900.0)], [0.02, haze(3.0) as f32]);
    let middle = (1.0 - haze(17.5)) * haze(80.0);
    let expected = [haze(17.5) + middle / 4.0 + (1.0 - haze(97.5)) * haze(17.5), middle * 0.75, 0.0];
    for step_mm in [0.3, 1.1] {
        let image = render(&gpu, &scene, Style { step_mm, ..UNLIT });
        image.assert_at(3, 2, expected, step_mm);
        image.assert_at(22, 0, [haze(55.0), 0.0, 0.0], "beside the second");
    }
    scene.fused.as_mut().unwrap().layer.scene_from_patient = DAffine3::from_translation(DVec3::new(10.0, -60.0, 0.0));
    let image = render(&gpu, &scene, UNLIT);
    image.assert_at(0, 0, [(1.0 - haze(60.0)) * haze(55.0), haze(60.0), 0.0], "moved to the front");
    image.assert_at(27, 0, [0.0, haze(60.0), 0.0], "beside the first");
}

#[test]
fn a_weight_sums_the_two_pictures_in_one_pass_and_in_many() {
    let (gpu, [first, second]) = (gpu(), balls());
    let mut both = fused(&gpu, [&first, &second], [0.9, 0.1]);
    let alone = |layer| Scene { layer, fused: None, ..both.clone() };
    let singles = [alone(both.layer.clone()), alone(both.fused.clone().map(|fused| fused.layer))];
    for (weight, passes) in [(0.3, 1), (0.8, 4), (0.0, 4), (1.0, 1)] {
        let draw =
            |scene| block_on(Offscreen::default().picture(&gpu, scene, LIT, ([SIDE; 2], passes), |_| ())).unwrap();
        let mix = |(a, b): (u8, u8)| (weight * f32::from(a) + (1.0 - weight) * f32::from(b)).round() as u8;
        let sum = Image(draw(&singles[0]).into_iter().zip(draw(&singles[1])).map(mix).collect());
        both.fused.as_mut().unwrap().fusion = Fusion::Weighted(weight);
        let found = block_on(Offscreen::default().picture(&gpu, &both, LIT, ([SIDE; 2], passes), |_| ())).unwrap();
        assert!(Image(found).largest_difference(&sum) <= 2, "{weight}");
    }
}

#[test]
fn long_steps_through_a_faint_first_volume_leave_the_second_in_its_place() {
    let (gpu, [first, second]) = (gpu(), balls());
    let mut scene = fused(&gpu, [&first, &second], [0.0, 0.9]);
    scene.layer.as_mut().unwrap().transfer = Transfer::from_points([(0.0, RED, 0.0), (1000.0, RED, 0.01)]);
    let [long, plain] = [true, false].map(|long_steps| render(&gpu, &scene, Style { long_steps, ..UNLIT }));
    assert!((1..=5).contains(&long.largest_difference(&plain)), "{}", long.largest_difference(&plain));
}

#[test]
fn skipping_changes_no_fused_picture() {
    let (gpu, [first, second]) = (gpu(), balls());
    let mut scene = fused(&gpu, [&first, &second], [0.05, 0.9]);
    scene.rendering.threshold = 500.0;
    let fused = scene.fused.as_mut().unwrap();
    fused.rendering.threshold = 500.0;
    fused.layer.masks.push(MaskLayer { mask: mask(second.grid(), |point| point.z > 6.0), role: Role::Hidden });
    for mode in [Mode::Composite, Mode::Mip, Mode::Surface] {
        scene.rendering.mode = mode;
        let image = render(&gpu, &scene, LIT);
        assert!(image.largest_difference(&render(&gpu, &scene, Style { skipping: false, ..LIT })) <= 1, "{mode:?}");
        assert!(image.rgb(42, 32)[1] > 100 && image.rgb(40, 23)[1] == 0, "{mode:?}");
    }
}

#[test]
fn one_volume_casts_its_shadow_on_the_other() {
    let (gpu, [first, second]) = (gpu(), balls());
    let mut scene = fused(&gpu, [&first, &second], [0.9, 0.9]);
    // The spot, lowered to shine level from the left.
    scene.rendering.light = Light { right_degrees: -17.0, up_degrees: -16.0 };
    scene.rendering.photography.surroundings = Surroundings::Spot;
    let style = Style { lighting: Lighting::Cinematic, ..LIT };
    let shaded = render(&gpu, &scene, style).rgb(39, 32)[1];
    scene.layer.as_mut().unwrap().transfer = Transfer::default();
    assert!(shaded + 40 < render(&gpu, &scene, style).rgb(39, 32)[1]);
}
