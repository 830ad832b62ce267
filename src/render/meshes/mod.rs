//! Draws a scene's meshes and lines to layers in order of depth, between which the ray caster then marches.

mod look;
mod shapes;

pub use look::Look;
use shapes::{Lines, Part};
use tomolens_core::shared::Shared;
use wgpu::{BufferUsages, LoadOp, TextureFormat};

use super::film::{Exposure, Film};
use super::pass::{Canvas, DEPTH_FORMAT, Mixing};
use super::picture::DEEP_FORMAT;
use super::resources::{Buffer, Cached, Texture};
use super::{Gpu, MeshLayer, Scene};

/// So many translucent surfaces along a ray are in exact order. Each costs one drawing of the translucent meshes.
const VEIL_COUNT: u32 = 4;
/// Colour and opacity in the first word, and the depth's bits in the second.
const LAYER_FORMAT: TextureFormat = TextureFormat::Rg32Uint;
/// No opacity, at a depth beyond all.
const EMPTY: LoadOp<wgpu::Color> = LoadOp::Clear(wgpu::Color { g: 0x7f00_0000 as f64, ..wgpu::Color::TRANSPARENT });
/// The height of the picture in which a line's width is given.
const LINE_PICTURE_PX: f64 = 800.0;

/// The textures stay from frame to frame, for as long as their size and number do.
pub struct Backdrop {
    /// The opaque layer, then the translucent ones from the front.
    layers: Texture,
    /// The sum of the translucent surfaces behind those.
    rest: Texture,
    depth: Texture,
    /// A new texture holds zeros: the depth of the camera.
    camera: Texture,
    /// WebGL2 cannot read one layer of an array while it draws to another, so peeling has textures of its own.
    peeled: Option<[Texture; 3]>,
    pub is_empty: bool,
}

/// The size of what is drawn, if anything is, and whether any of it is translucent.
type Layout = (Option<[u32; 2]>, bool);

#[derive(Default)]
pub struct MeshRenderer {
    backdrop: Cached<Layout, Backdrop>,
    drawn: Option<(Scene, Exposure)>,
    scalars: Vec<(Shared<Vec<f32>>, Buffer)>,
}

impl MeshRenderer {
    pub fn backdrop(&mut self, gpu: &Gpu, scene: &Scene, exposure: Exposure) -> &Backdrop {
        let wanted: Vec<_> = scene.meshes.iter().filter_map(scalars_of).collect();
        self.scalars.retain(|(values, _)| wanted.contains(&values));
        for values in wanted {
            if !self.scalars.iter().any(|(known, _)| known == values) {
                let buffer = gpu.buffer_with(&values[..], BufferUsages::VERTEX | BufferUsages::STORAGE);
                self.scalars.push((values.clone(), buffer));
            }
        }
        let is_empty = scene.meshes.is_empty() && scene.lines.is_empty();
        let has_translucent = scene.meshes.iter().any(|layer| layer.opacity > 0.0 && layer.opacity < 1.0);
        let layout = ((!is_empty).then(|| exposure.tile_px.as_uvec2().into()), has_translucent);
        let backdrop = self.backdrop.get(layout, |&layout| Backdrop::new(gpu, layout));
        let wanted = (!is_empty).then(|| (scene.clone(), exposure));
        if wanted.is_some() && wanted != self.drawn {
            backdrop.draw(gpu, scene, exposure, &self.scalars);
        }
        self.drawn = wanted;
        backdrop
    }
}

/// Scalars that are too few for their mesh are left out.
fn scalars_of(layer: &MeshLayer) -> Option<&Shared<Vec<f32>>> {
    let values = &layer.scalars.as_ref()?.values;
    (values.len() as u64 >= layer.mesh.vertex_count().max(1)).then_some(values)
}

impl Backdrop {
    fn new(gpu: &Gpu, (size, has_translucent): Layout) -> Self {
        let (is_empty, size) = (size.is_none(), size.unwrap_or([1; 2]));
        Self {
            layers: gpu.layers(size, if has_translucent { 1 + VEIL_COUNT } else { 1 }, LAYER_FORMAT),
            rest: gpu.target(if has_translucent { size } else { [1; 2] }, DEEP_FORMAT),
            depth: gpu.target(size, DEPTH_FORMAT),
            camera: gpu.target([1; 2], LAYER_FORMAT),
            peeled: has_translucent.then(|| [(); 3].map(|()| gpu.target(size, LAYER_FORMAT))),
            is_empty,
        }
    }

    pub fn has_translucent_layers(&self) -> bool {
        self.peeled.is_some()
    }

    /// Of the layers and of the rest.
    pub fn views(&self) -> [&wgpu::TextureView; 2] {
        [&self.layers.view, &self.rest.view]
    }

    fn draw(&self, gpu: &Gpu, scene: &Scene, exposure: Exposure, scalars: &[(Shared<Vec<f32>>, Buffer)]) {
        let Self { layers, rest, depth, camera, peeled, .. } = self;
        let film = Film::new(&scene.eye, &scene.bounds, exposure);
        let look = Look::of_lines(film, (exposure.picture_px.y / LINE_PICTURE_PX) as f32);
        let buffer_of =
            |layer| scalars.iter().find(|(values, _)| Some(values) == scalars_of(layer)).map(|(_, buffer)| buffer);
        let shown = scene.meshes.iter().filter(|layer| layer.opacity > 0.0);
        let parts: Vec<_> = shown.flat_map(|layer| Part::all(gpu, scene, look, layer, buffer_of(layer))).collect();
        let (opaque, translucent): (Vec<_>, Vec<_>) = parts.iter().partition(|part| part.is_opaque());
        let lines = Lines::new(gpu, look, &scene.lines);

        let back = peeled.as_ref().map_or_else(|| layers.layer(0), |[back, ..]| back.view.clone());
        gpu.paint(Canvas { depth: Some(&depth.view), ..Canvas::whole(&back) }, EMPTY, |brush| {
            opaque.iter().for_each(|part| part.draw(brush, "to_layer", [&camera.view; 2]));
            parts.iter().filter(|part| part.layer.style.normals_mm > 0.0).for_each(|part| part.draw_normals(brush));
            lines.iter().for_each(|lines| lines.draw(brush));
        });

        let Some([opaque, veils @ ..]) = peeled else { return };
        layers.fill_layer(gpu, 0, opaque);
        let mut front = &camera.view;
        for (index, veil) in (1..=VEIL_COUNT).zip(veils.iter().cycle()) {
            gpu.paint(Canvas { depth: Some(&depth.view), ..Canvas::whole(&veil.view) }, EMPTY, |brush| {
                translucent.iter().for_each(|part| part.draw(brush, "to_layer", [&back, front]));
            });
            layers.fill_layer(gpu, index, veil);
            front = &veil.view;
        }
        let canvas = Canvas { mixing: Mixing::Add, ..Canvas::whole(&rest.view) };
        gpu.paint(canvas, LoadOp::Clear(wgpu::Color::TRANSPARENT), |brush| {
            translucent.iter().for_each(|part| part.draw(brush, "to_rest", [&back, front]));
        });
    }
}
