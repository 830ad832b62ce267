//! Meshes and lines in 3D: their order in depth, their styles, and picking them.

use glam::{DAffine3, DVec2, DVec3};
use pollster::block_on;
use tomolens::gpu::{Gpu, Line, MeshLayer, Offscreen, Scalars, Scene, Shared};
use tomolens::transfer::{Color, ColorMap, Transfer};
use tomolens::view::{Bounds, ClipPlane, Drawing, Eye, Lens, Material, MeshStyle};

use crate::support::*;

/// Unlit, 20 mm wide and high, between two depths.
fn slab(gpu: &Gpu, [front, back]: [f32; 2], color: Color, opacity: f32) -> MeshLayer {
    let style = MeshStyle { lit: false, ..MeshStyle::default() };
    MeshLayer { opacity, style, ..MeshLayer::new(cuboid(gpu, [-10.0, front, -10.0], [10.0, back, 10.0]), color) }
}

fn smoke(gpu: &Gpu) -> Scene {
    scene(gpu, &volume(axial(), |_| 1.0), Transfer::from_points([(0.0, BLUE, 0.02)]))
}

fn alone(gpu: &Gpu, mesh: MeshLayer) -> Scene {
    Scene { layer: None, meshes: vec![mesh], ..smoke(gpu) }
}

/// Colours and their opacities, from the front.
fn composited(layers: &[(Color, f64)]) -> [f64; 3] {
    let over = |behind, (color, opacity): &(Color, f64)| DVec3::lerp(behind, color.0.map(f64::from).into(), *opacity);
    layers.iter().rev().fold(DVec3::ZERO, over).into()
}

#[test]
fn translucent_meshes_take_their_turns_with_each_other_and_with_the_volume() {
    let gpu = gpu();
    let mut scene = smoke(&gpu);
    scene.meshes = vec![
        slab(&gpu, [-5.0, 12.0], GREEN, 0.4),
        slab(&gpu, [20.0, 25.0], Color::WHITE, 1.0),
        slab(&gpu, [-15.0, 2.0], RED, 0.2),
    ];
    let smoke = |thickness_mm| (BLUE, haze(thickness_mm));
    let (red, green, wall) = ((RED, 0.2), (GREEN, 0.4), (Color::WHITE, 1.0));
    let expected = [smoke(12.5), red, smoke(10.0), green, smoke(7.0), red, smoke(10.0), green, smoke(8.0), wall];
    for lens in [Lens::Parallel { height_mm: 64.0 }, Lens::Perspective { fov_degrees: 18.0 }] {
        scene.eye = Eye { lens, ..scene.eye };
        let image = render(&gpu, &scene, UNLIT);
        image.assert_at(1, 3, composited(&expected), lens);
        image.assert_at(16, 0, composited(&[smoke(55.0)]), "beside the meshes");
    }
    scene.layer = None;
    render(&gpu, &scene, UNLIT).assert_at(1, 3, composited(&[red, green, red, green, wall]), "without the volume");
}

#[test]
fn surfaces_behind_the_last_exact_one_still_count() {
    let gpu = gpu();
    let meshes = (0..5).map(|index| slab(&gpu, [0.0, 2.0].map(|y| y + 4.0 * index as f32), RED, 0.1)).collect();
    let image = render(&gpu, &Scene { layer: None, meshes, ..smoke(&gpu) }, UNLIT);
    image.assert_at(1, 3, composited(&[(RED, 0.1); 10]), "ten faces");
}

#[test]
fn each_style_changes_what_it_names() {
    let gpu = gpu();
    let plain = slab(&gpu, [-5.0, 5.0], Color::WHITE, 1.0);
    let styled = |style, opacity| {
        let mut scene = alone(&gpu, MeshLayer { style, opacity, ..plain.clone() });
        scene.rendering.material = Material { ambient: 0.0, diffuse: 1.0, specular: 0.0, shininess: 1.0 };
        render(&gpu, &scene, UNLIT)
    };
    // The front face's diagonal passes through the first pixel.
    let on_and_off_edge =
        |drawing| Some(styled(MeshStyle { drawing, ..plain.style }, 1.0)).map(|image| [image.at(3, 4), image.at(5, 1)]);
    assert_eq!(on_and_off_edge(Drawing::Wireframe), Some([1.0, 0.0]));
    assert_eq!(on_and_off_edge(Drawing::Edges), Some([64.0 / 255.0, 1.0]));
    assert!(styled(MeshStyle::default(), 1.0).at(-8, 8) < 0.99, "the corners' normals point aside");
    assert_eq!(styled(MeshStyle { flat: true, ..MeshStyle::default() }, 1.0).at(8, 8), 1.0);
    assert_near(styled(plain.style, 0.4).at(5, 1), 0.64, 0.004, "two faces");
    assert_near(styled(MeshStyle { culled: true, ..plain.style }, 0.4).at(5, 1), 0.4, 0.004, "one face");
    let lit_pixels = |image: Image| image.0.chunks(4).filter(|pixel| pixel[2] > 0).count();
    assert_eq!(lit_pixels(styled(plain.style, 1.0)), 400);
    assert!(lit_pixels(styled(MeshStyle { normals_mm: 12.0, ..plain.style }, 1.0)) > 420);
}

#[test]
fn scalars_colour_a_mesh_and_a_limit_ends_it() {
    let gpu = gpu();
    let values = Shared::new((0..8).map(|corner| (corner % 2) as f32 * 20.0).collect());
    let scalars = Some(Scalars { values, map: ColorMap::Grey, range: [0.0, 40.0] });
    let mut mesh = MeshLayer { scalars, triangle_limit: Some(1), ..slab(&gpu, [-5.0, 5.0], RED, 1.0) };
    for drawing in [Drawing::Solid, Drawing::Edges] {
        mesh.style.drawing = drawing;
        let image = render(&gpu, &alone(&gpu, mesh.clone()), UNLIT);
        image.assert_at(5, -3, [15.5 / 40.0; 3], drawing);
        assert_eq!(image.at(-5, 3), 0.0, "the second triangle");
    }
}

#[test]
fn a_mesh_is_moved_and_then_cut_by_what_may_cut_it() {
    let gpu = gpu();
    // Far outside the volume's depth, too.
    let scene_from_patient = DAffine3::from_translation(DVec3::new(10.0, 150.0, 0.0));
    let mut scene = alone(&gpu, MeshLayer { scene_from_patient, ..slab(&gpu, [-5.0, 5.0], RED, 1.0) });
    scene.rendering.crop = Some(Bounds { min: DVec3::splat(-300.0), max: DVec3::new(15.0, 300.0, 300.0) });
    scene.rendering.clip = Some(ClipPlane { point: DVec3::ZERO, normal: DVec3::Z });
    for (cropped, clipped) in [(true, false), (false, true)] {
        (scene.meshes[0].cropped, scene.meshes[0].clipped) = (cropped, clipped);
        let image = render(&gpu, &scene, UNLIT);
        assert_eq!(
            [(5, -5), (-5, -5), (17, -5), (5, 5)].map(|(right, up)| image.at(right, up) > 0.5),
            [true, false, !cropped, !clipped]
        );
    }
}

#[test]
fn a_line_has_its_width_and_its_depth() {
    let gpu = gpu();
    let mut scene = alone(&gpu, slab(&gpu, [-5.0, 5.0], GREEN, 1.0));
    let ends = [DVec3::new(-25.0, -30.0, 0.0), DVec3::new(25.0, 20.0, 0.0)];
    scene.lines.push(Line { ends, color: RED, width: 4.0 * 800.0 / SIDE as f32 });
    let image = render(&gpu, &scene, UNLIT);
    assert_eq!([-2, -1, 2, 3].map(|up| image.at(-20, up)), [0.0, 1.0, 1.0, 0.0]);
    assert_eq!([-5, 5, 15].map(|right| image.at(right, 0)), [1.0, 0.0, 1.0]);
}

#[test]
fn a_pick_finds_what_the_pixel_mostly_shows() {
    let gpu = gpu();
    let pick = |scene: &Scene| {
        let hits = block_on(Offscreen::default().hits(
            &gpu,
            scene,
            UNLIT,
            DVec2::splat(64.0),
            (DVec2::new(35.0, 30.0), [1, 1]),
        ));
        hits.unwrap()[0].unwrap().point
    };
    let mut scene = smoke(&gpu);
    scene.meshes = vec![slab(&gpu, [-12.3, 0.0], RED, 1.0), slab(&gpu, [-20.0, 20.0], GREEN, 0.1)];
    assert!(pick(&scene).abs_diff_eq(DVec3::new(3.5, -12.3, 1.5), 0.001), "through faint smoke and a translucent mesh");
    (scene.layer, scene.meshes[1].opacity) = (None, 0.7);
    assert!(pick(&scene).abs_diff_eq(DVec3::new(3.5, -20.0, 1.5), 0.001));
}
