//! Draws a scene's meshes and lines to layers in order of depth, between which the ray caster then marches.

mod hull;
mod params;
mod shapes;

pub use hull::Hull;
pub use params::DrawParams;
use shapes::{Lines, Part};
use tomolens_core::shared::Shared;
use wgpu::{BufferUsages, LoadOp, TextureFormat};

use super::camera::{CameraUniform, TilePass};
use super::pass::{Blend, DEPTH_FORMAT, RenderTarget};
use super::picture::DEEP_FORMAT;
use super::resources::{BITS_FORMAT, Buffer, Cached, Texture};
use super::{Gpu, MeshLayer, Scene};

/// This many translucent surfaces along a ray are in exact order. Each costs one draw of the translucent meshes.
const PEEL_LAYER_COUNT: u32 = 4;
/// Colour and opacity in the first word, and the depth's bits in the second.
const LAYER_FORMAT: TextureFormat = TextureFormat::Rg32Uint;
/// No opacity, at a depth beyond all.
const EMPTY: LoadOp<wgpu::Color> = LoadOp::Clear(wgpu::Color { g: 0x7f00_0000 as f64, ..wgpu::Color::TRANSPARENT });
/// The height of the picture in which a line's width is given.
const LINE_PICTURE_PX: f64 = 800.0;

/// The textures to which meshes and lines are drawn. They are kept for as long as their size and number stay the same.
pub struct MeshTargets {
    /// The opaque layer, then the translucent ones from the front.
    layers: Texture,
    /// The sum of the translucent surfaces behind the last peel layer.
    tail: Texture,
    depth: Texture,
    /// All zeros, which is the depth of the camera. The first peel layer is tested against it.
    zero_depth: Texture,
    /// WebGL2 cannot read one layer of an array while it draws to another, so peeling has textures of its own.
    peeled: Option<[Texture; 3]>,
    pub is_empty: bool,
}

/// The size of what is drawn, if anything is, and whether any of it is translucent.
type Layout = (Option<[u32; 2]>, bool);

#[derive(Default)]
pub struct MeshRenderer {
    /// Whether its layers are for the path tracer: unlit, and with normals.
    is_for_paths: bool,
    mesh_targets: Cached<Layout, MeshTargets>,
    drawn: Option<(Scene, TilePass)>,
    scalars: Vec<(Shared<Vec<f32>>, Buffer)>,
}

impl MeshRenderer {
    pub fn for_paths() -> Self {
        Self { is_for_paths: true, ..Self::default() }
    }

    pub fn mesh_targets(&mut self, gpu: &Gpu, scene: &Scene, tile_pass: TilePass) -> &MeshTargets {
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
        let layout = ((!is_empty).then(|| tile_pass.tile_px.as_uvec2().into()), has_translucent);
        let (format, fragment) =
            if self.is_for_paths { (BITS_FORMAT, "to_traced_layer") } else { (LAYER_FORMAT, "to_layer") };
        let mesh_targets = self.mesh_targets.get(layout, |&layout| MeshTargets::new(gpu, layout, format));
        let wanted = (!is_empty).then(|| (scene.clone(), tile_pass));
        if wanted.is_some() && wanted != self.drawn {
            mesh_targets.draw(gpu, scene, tile_pass, &self.scalars, fragment);
        }
        self.drawn = wanted;
        mesh_targets
    }
}

/// Scalars that are too few for their mesh are left out.
fn scalars_of(layer: &MeshLayer) -> Option<&Shared<Vec<f32>>> {
    let values = &layer.scalars.as_ref()?.values;
    (values.len() as u64 >= layer.mesh.vertex_count().max(1)).then_some(values)
}

impl MeshTargets {
    fn new(gpu: &Gpu, (size, has_translucent): Layout, format: TextureFormat) -> Self {
        let (is_empty, size) = (size.is_none(), size.unwrap_or([1; 2]));
        Self {
            layers: gpu.layers(size, if has_translucent { 1 + PEEL_LAYER_COUNT } else { 1 }, format),
            tail: gpu.target(if has_translucent { size } else { [1; 2] }, DEEP_FORMAT),
            depth: gpu.target(size, DEPTH_FORMAT),
            zero_depth: gpu.target([1; 2], LAYER_FORMAT),
            peeled: has_translucent.then(|| [(); 3].map(|()| gpu.target(size, format))),
            is_empty,
        }
    }

    pub fn has_translucent_layers(&self) -> bool {
        self.peeled.is_some()
    }

    /// The views of the layers and of the tail.
    pub fn views(&self) -> [&wgpu::TextureView; 2] {
        [&self.layers.view, &self.tail.view]
    }

    fn draw(
        &self,
        gpu: &Gpu,
        scene: &Scene,
        tile_pass: TilePass,
        scalars: &[(Shared<Vec<f32>>, Buffer)],
        fragment: &'static str,
    ) {
        let Self { layers, tail, depth, zero_depth, peeled, .. } = self;
        let camera = CameraUniform::new(&scene.eye, &scene.bounds, tile_pass);
        let params = DrawParams::of_lines(camera, (tile_pass.picture_px.y / LINE_PICTURE_PX) as f32);
        let buffer_of =
            |layer| scalars.iter().find(|(values, _)| Some(values) == scalars_of(layer)).map(|(_, buffer)| buffer);
        let shown = scene.meshes.iter().filter(|layer| layer.opacity > 0.0);
        let parts: Vec<_> = shown.flat_map(|layer| Part::all(gpu, scene, params, layer, buffer_of(layer))).collect();
        let (opaque, translucent): (Vec<_>, Vec<_>) = parts.iter().partition(|part| part.is_opaque());
        let lines = Lines::new(gpu, params, &scene.lines);

        let back = peeled.as_ref().map_or_else(|| layers.layer(0), |[back, ..]| back.view.clone());
        gpu.render_pass(RenderTarget { depth: Some(&depth.view), ..RenderTarget::whole(&back) }, EMPTY, |encoder| {
            opaque.iter().for_each(|part| part.draw(encoder, fragment, [&zero_depth.view; 2]));
            parts.iter().filter(|part| part.layer.style.normals_mm > 0.0).for_each(|part| part.draw_normals(encoder));
            lines.iter().for_each(|lines| lines.draw(encoder));
        });

        let Some([opaque, peel_layers @ ..]) = peeled else { return };
        layers.fill_layer(gpu, 0, opaque);
        let mut front = &zero_depth.view;
        for (index, peel_layer) in (1..=PEEL_LAYER_COUNT).zip(peel_layers.iter().cycle()) {
            gpu.render_pass(
                RenderTarget { depth: Some(&depth.view), ..RenderTarget::whole(&peel_layer.view) },
                EMPTY,
                |encoder| {
                    translucent.iter().for_each(|part| part.draw(encoder, fragment, [&back, front]));
                },
            );
            layers.fill_layer(gpu, index, peel_layer);
            front = &peel_layer.view;
        }
        let render_target = RenderTarget { blend: Blend::Add, ..RenderTarget::whole(&tail.view) };
        gpu.render_pass(render_target, LoadOp::Clear(wgpu::Color::TRANSPARENT), |encoder| {
            translucent.iter().for_each(|part| part.draw(encoder, "to_tail", [&back, front]));
        });
    }
}
