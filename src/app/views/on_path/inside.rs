//! A lumen's wall as an endoscope would see it.

use glam::DQuat;
use tomolens_analysis::path::Contrast;
use tomolens_core::transfer::{Color, Transfer};
use tomolens_core::view::{Curve, Eye, Lens, Light, Material, Rendering, Sampling};
use tomolens_document::workspace::paths::PathView;
use tomolens_render::{Layer, Scene};

use crate::graphics::Scenes;
use crate::library::OpenSeries;

const FOV_DEGREES: f64 = 90.0;
/// It looks at the place that lies this share of the view's width ahead, and so turns before a bend.
const AHEAD_SHARE: f64 = 0.15;
const WALL: Color = Color::hex(0xe9a394);
const CALCIUM: Color = Color::hex(0xfff6e6);

pub fn eye_inside(curve: &Curve, place_mm: f64, view: &PathView) -> Eye {
    let (position, [_, down]) = (curve.at(place_mm).point, curve.section_axes(place_mm));
    let lens = Lens::Perspective { fov_degrees: FOV_DEGREES };
    let ahead = Eye::looking_at(position, curve.at(place_mm + AHEAD_SHARE * view.width_mm).point, -down, lens);
    let [yaw, pitch] = view.gaze_degrees.to_array().map(f64::to_radians);
    let gaze = DQuat::from_rotation_y(-yaw) * DQuat::from_rotation_x(-pitch);
    Eye { position, patient_from_view: ahead.map_or(DQuat::IDENTITY, |eye| eye.patient_from_view) * gaze, lens }
}

/// It has a look of its own, as no preset could know the lumen's values. `None` until the voxels are on the GPU.
pub fn scene_inside(
    scenes: &Scenes,
    (series, phase): (&OpenSeries, usize),
    contrast: Contrast,
    view: &PathView,
    eye: Eye,
) -> Option<Scene> {
    // An airway's wall is thin, and stays far below the values of the tissue around the trachea.
    let [solid, clear] = if contrast.is_bright() { [0.44, 0.54] } else { [0.62, 0.72] };
    let calcium = [(1.8, CALCIUM, 0.0), (2.0, CALCIUM, 0.999)].into_iter().filter(|_| contrast.is_bright());
    let points = [(solid, WALL, 0.999), (clear, WALL, 0.0)].into_iter().chain(calcium);
    let transfer =
        Transfer::from_points(points.map(|(share, color, opacity)| (contrast.value_at(share) as f32, color, opacity)));
    let rendering = Rendering {
        light: Light::default(),
        material: Material { ambient: 0.22, diffuse: 0.95, specular: 0.25, shininess: 30.0 },
        density: 8.0,
        depth_cue: 0.85,
        // Voxels are large from so near, and their corners would show.
        sampling: Sampling::Tricubic,
        ..Rendering::default()
    };
    let layer = Layer::plain(scenes.texture_of_phase(series, phase)?, transfer.sorted());
    // Its light reaches a few diameters.
    let cue_span_mm = Some([0.1, 1.1].map(|share| share * view.width_mm as f32));
    Some(Scene { layer: Some(layer), cue_span_mm, ..Scene::new(eye, series.bounds(), rendering) })
}
