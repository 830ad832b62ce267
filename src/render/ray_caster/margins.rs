//! The parts of a render target in which no ray can meet a volume, and which need only the cheap shader for meshes and
//! lines.

use glam::{DVec2, UVec2};

use crate::Scene;
use crate::camera::TilePass;

/// Left, top, width and height.
type Scissor = [u32; 4];

/// Divides the scissor, or the whole tile, into the rectangle around the volumes and those beside it. None is empty.
/// Unless it `spares_margins`, the first is all of it.
pub fn divided(
    scene: &Scene,
    tile_pass: TilePass,
    scissor: Option<Scissor>,
    spares_margins: bool,
) -> (Option<Scissor>, Vec<Scissor>) {
    let [left, top, width, height] = scissor.unwrap_or([0, 0, tile_pass.tile_px.x as u32, tile_pass.tile_px.y as u32]);
    let (first, end) = (UVec2::new(left, top), UVec2::new(left + width, top + height));
    let [low, high] = extent_px(scene, tile_pass.picture_px)
        .filter(|_| spares_margins)
        .map_or([first, end], |corners| corners.map(|px| (px - tile_pass.tile_corner_px).as_uvec2().clamp(first, end)));
    let between = |[left, top]: [u32; 2], [right, bottom]: [u32; 2]| {
        (left < right && top < bottom).then(|| [left, top, right - left, bottom - top])
    };
    let margins = [
        between([first.x, first.y], [end.x, low.y]),
        between([first.x, low.y], [low.x, high.y]),
        between([high.x, low.y], [end.x, high.y]),
        between([first.x, high.y], [end.x, end.y]),
    ];
    (between(low.into(), high.into()), margins.into_iter().flatten().collect())
}

/// The rectangle around the volumes, with room for jitter and rounding. `None` without a volume, or if one reaches
/// behind the eye.
fn extent_px(scene: &Scene, picture_px: DVec2) -> Option<[DVec2; 2]> {
    let mut extent: Option<[DVec2; 2]> = None;
    for (layer, _) in scene.volumes() {
        for corner in layer.texture.plan.lattice.corners() {
            let px = scene.eye.px_from_patient(layer.scene_from_patient.transform_point3(corner), picture_px)?;
            extent = Some(extent.map_or([px; 2], |[low, high]| [low.min(px), high.max(px)]));
        }
    }
    extent.map(|[low, high]| [low - 2.0, high + 3.0])
}
