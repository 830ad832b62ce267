//! Draws a 3D scene: meshes first, then rays through one volume or two, which pass or stop at them.

mod block_map;
mod lookup;
mod margins;
mod mip_prepass;
mod options;
mod prepare;
mod skipping;
mod volume;

use bytemuck::{Pod, Zeroable};
use mip_prepass::MipPrepass;
use tomolens_core::view::{Fusion, Lighting, Rendering, Technique};
use volume::{VolumeBindings, VolumeCache};
use wgpu::BindingResource::TextureView;
use wgpu::TextureViewDimension::{D2, D2Array};

use super::camera::{CameraUniform, TilePass};
use super::masks::Roles;
use super::meshes::{MeshRenderer, MeshTargets};
use super::pass::{Binding, Blend, Pass, RenderTarget};
use super::paths::{self, Transport, TransportBindings};
use super::shaders::{Options, SECOND_VOLUME_PREFIX};
use super::{Gpu, Layer, Scene, Style};

const FRAME: &[Binding] = &[Binding::Uniform, Binding::Unsigned(D2Array), Binding::Loaded(D2)];
/// Indexed by the number of volumes.
const PASSES: [Pass; 3] = [
    Pass::fullscreen("no_volume.wgsl", &[FRAME]),
    Pass::fullscreen("ray_cast.wgsl", &[FRAME, volume::BINDINGS]),
    Pass::fullscreen("fuse.wgsl", &[FRAME, volume::BINDINGS, volume::BINDINGS]),
];
const PLAIN_PASSES: [Pass; 3] = [
    PASSES[0],
    Pass::fullscreen("plain_cast.wgsl", &[FRAME, volume::BINDINGS]),
    Pass::fullscreen("plain_fuse.wgsl", &[FRAME, volume::BINDINGS, volume::BINDINGS]),
];
/// Two volumes leave room for only two more textures, so the path tracer does without stored gradients.
const TRACED_VOLUME: &[Binding] = volume::BINDINGS.split_at(volume::BINDINGS.len() - 1).0;
const PATH_PASSES: [Pass; 3] = [
    Pass::fullscreen("path_meshes.wgsl", &[FRAME, paths::BINDINGS]),
    Pass::fullscreen("path_trace.wgsl", &[FRAME, TRACED_VOLUME, paths::BINDINGS]),
    Pass::fullscreen("path_fuse.wgsl", &[FRAME, TRACED_VOLUME, TRACED_VOLUME, paths::BINDINGS]),
];
const SLICING_PASSES: [Pass; 3] = [PASSES[0], Pass::fullscreen("slicing.wgsl", &[FRAME, volume::BINDINGS]), PASSES[2]];
const WITH_MIP_PREPASS: Pass = Pass::fullscreen("ray_cast.wgsl", &[FRAME, volume::BINDINGS, &[Binding::Unsigned(D2)]]);

/// How many pieces of a mask are uploaded in one frame, which takes about 20 ms.
const MASK_PIECES: usize = 80;
/// Enough for the maps of two volumes. A scene that keeps changing is then drawn all the same.
const MOST_MAP_STEPS: usize = 16;

/// What a pixel gets. All but the colour are floats, for a target of [`BITS_FORMAT`](super::resources::BITS_FORMAT).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Output {
    Color,
    /// The outward normal and the distance of what it shows, or -1.
    Geometry,
    /// The number of segments that its rays have sampled.
    SampleCount,
    /// One step of the ray through the tile's middle, in a plain caster with one volume.
    Steps,
}

#[derive(Clone, Copy, PartialEq)]
enum Method {
    Fast,
    Plain,
    /// One path for each pixel in each pass, which gives linear light.
    Paths,
    Slicing,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Frame {
    camera: CameraUniform,
    pass_index: u32,
    has_meshes: f32,
    shows_opacity: f32,
    padding: u32,
}

/// Keeps what it has derived from the last scene, for the next one that shares it.
#[derive(Default)]
pub struct RayCaster {
    /// While this is set, the caster avoids compiling a new shader if the current one draws the scene correctly.
    pub is_moving: bool,
    /// While this is set, a pixel gets its opacity as a grey.
    pub shows_opacity: bool,
    /// While this is set, rays are cast with no shortcut.
    pub is_plain: bool,
    meshes: MeshRenderer,
    /// While cinematic light is on.
    tracing: Option<(MeshRenderer, Transport)>,
    volumes: Vec<VolumeCache>,
    mask_pieces_left: Option<usize>,
    map_steps: usize,
}

impl RayCaster {
    /// Does a part of the scene's masks or maps of blocks, and tells whether to call again before drawing. A draw would
    /// do them all at once, which for a whole couch mask blocks the page for a second.
    pub fn is_preparing(&mut self, gpu: &Gpu, scene: &Scene) -> bool {
        let layers = scene.volumes();
        if layers.len() > self.volumes.len() {
            self.map_steps = 0;
        }
        self.volumes.resize_with(layers.len(), VolumeCache::default);
        let paint = |(cache, (layer, rendering)): (&mut VolumeCache, &(&Layer, Rendering))| {
            cache.paint_masks(gpu, layer, &Roles::of(layer, rendering.mode), MASK_PIECES)
        };
        let left: usize = self.volumes.iter_mut().zip(&layers).map(paint).sum();
        // No progress means that another picture is painting other masks into the same textures.
        self.mask_pieces_left =
            Some(left).filter(|&left| left > 0 && self.mask_pieces_left.is_none_or(|was| left < was));
        if left > 0 {
            // A map that was made now would skip what is not painted yet.
            self.map_steps = 0;
            return self.mask_pieces_left.is_some();
        }
        // Only new volumes and masks may wait for this: an edit must show in the next frame.
        let map = |(cache, (layer, rendering)): (&mut VolumeCache, &(&Layer, Rendering))| {
            cache.map_blocks(gpu, layer, rendering)
        };
        let is_mapping = self.map_steps < MOST_MAP_STEPS && self.volumes.iter_mut().zip(&layers).any(map);
        self.map_steps = if is_mapping { self.map_steps + 1 } else { MOST_MAP_STEPS };
        is_mapping
    }

    /// The target holds the pass's tile; its scissor may choose a part of that.
    pub fn draw(
        &mut self,
        gpu: &Gpu,
        scene: &Scene,
        wanted: (Style, Output),
        tile_pass: TilePass,
        render_target: RenderTarget,
    ) {
        gpu.batch(|| self.record(gpu, scene, wanted, tile_pass, render_target));
    }

    fn record(
        &mut self,
        gpu: &Gpu,
        scene: &Scene,
        (style, output): (Style, Output),
        tile_pass: TilePass,
        render_target: RenderTarget,
    ) {
        let method = match output {
            Output::Color if scene.is_traced(style) => Method::Paths,
            Output::Color if scene.technique() != Technique::RayCasting => Method::Slicing,
            _ if self.is_plain => Method::Plain,
            _ => Method::Fast,
        };
        let direct =
            Style { lighting: if style.lighting == Lighting::Off { Lighting::Off } else { Lighting::Direct }, ..style };
        let (passes, style) = match method {
            Method::Fast => (PASSES, direct),
            Method::Plain => (PLAIN_PASSES, Style { skipping: false, ..direct }),
            Method::Paths => (PATH_PASSES, Style { long_steps: false, ..style }),
            Method::Slicing => (SLICING_PASSES, direct),
        };
        self.tracing.take_if(|_| self.is_moving && scene.rendering.resting.lighting != Lighting::Cinematic);
        let (layers, shows_opacity) = (scene.volumes(), self.shows_opacity.into());
        self.volumes.resize_with(layers.len(), VolumeCache::default);
        let bound: Vec<_> = (self.volumes.iter_mut().zip(&layers))
            .map(|(cache, (layer, rendering))| cache.bind(gpu, scene, (layer, rendering), style, self.is_moving))
            .collect();
        let (meshes, transport) = match method {
            Method::Paths => {
                let (meshes, transport) =
                    self.tracing.get_or_insert_with(|| (MeshRenderer::for_paths(), Transport::default()));
                (meshes, Some(transport.bind(gpu, scene)))
            }
            _ => (&mut self.meshes, None),
        };
        let of_method = Options::flags(match method {
            Method::Paths => vec![("HAS_HULL", transport.as_ref().is_some_and(|it| it.has_hull))],
            Method::Slicing => vec![
                ("AXIS_ALIGNED", scene.technique() == Technique::AxisAlignedSlices),
                ("SPLATTED", scene.technique() == Technique::Splatting),
            ],
            Method::Fast | Method::Plain => Vec::new(),
        });
        let mesh_targets = meshes.mesh_targets(gpu, scene, tile_pass);
        let (camera, [layers_view, tail_view]) =
            (CameraUniform::new(&scene.eye, &scene.bounds, tile_pass), mesh_targets.views());

        let draw_fullscreen = |render_target: RenderTarget,
                               volumes: &[VolumeBindings],
                               (output, mesh_targets): (_, Option<&MeshTargets>),
                               prepass: Option<&MipPrepass>| {
            let of_pixel = options::of_pixel(gpu, &scene.rendering, mesh_targets, output, prepass.is_some());
            let own = volumes
                .iter()
                .map(|volume| volume.options.clone())
                .reduce(|first, second| first.and(second.prefixed(SECOND_VOLUME_PREFIX)));
            let has_meshes = mesh_targets.is_some_and(|mesh_targets| !mesh_targets.is_empty).into();
            let frame =
                gpu.uniform(&Frame { camera, pass_index: tile_pass.pass, has_meshes, shows_opacity, padding: 0 });
            let pass = if prepass.is_some() { WITH_MIP_PREPASS } else { passes[volumes.len()] };
            let resources =
                std::iter::once(vec![frame.as_entire_binding(), TextureView(layers_view), TextureView(tail_view)])
                    .chain(volumes.iter().map(|volume| volume.resources(gpu, pass.groups[1].len())))
                    .chain(prepass.map(|prepass| vec![TextureView(&prepass.hits.view)]))
                    .chain(transport.as_ref().map(TransportBindings::resources));
            let resources = Vec::from_iter(resources);
            let groups = Vec::from_iter(resources.iter().map(Vec::as_slice));
            let pass = match output {
                Output::Color => pass,
                Output::Geometry | Output::SampleCount => pass.with_fragment("numbers"),
                Output::Steps => pass.with_fragment("steps_of_ray"),
            };
            gpu.draw_fullscreen(
                render_target,
                &pass,
                of_pixel.and(own.unwrap_or_default()).and(of_method.clone()),
                &groups,
            );
        };
        let is_geometry = output == Output::Geometry;
        let cast = |volumes: &[VolumeBindings], blend, scissor| {
            let uses_prepass = volumes.len() == 1 && !is_geometry && MipPrepass::is_useful(&scene.rendering, style);
            let prepass = uses_prepass.then(|| MipPrepass::around(gpu, tile_pass, scissor));
            if let Some(MipPrepass { hits, scissor }) = &prepass {
                let render_target = RenderTarget { scissor: Some(*scissor), ..RenderTarget::whole(&hits.view) };
                draw_fullscreen(render_target, volumes, (Output::Geometry, None), None);
            }
            draw_fullscreen(
                RenderTarget { blend, scissor: Some(scissor), ..render_target },
                volumes,
                (output, Some(mesh_targets)),
                prepass.as_ref(),
            );
        };
        let (middle, margins) = margins::divided(
            scene,
            tile_pass,
            render_target.scissor,
            method == Method::Fast && tile_pass.aperture.is_none(),
        );
        match (middle, scene.fused.as_ref().map(|fused| fused.fusion)) {
            (Some(middle), Some(Fusion::Weighted(weight))) if bound.len() == 2 && output == Output::Color => {
                // The picture that counts more comes last, as it leaves its depth.
                let (heavier, weight) = if weight >= 0.5 { (0, weight) } else { (1, 1.0 - weight) };
                cast(&bound[1 - heavier..][..1], Blend::Replace, middle);
                cast(&bound[heavier..][..1], Blend::Weighted(weight.min(1.0).into()), middle);
            }
            (Some(middle), _) => cast(&bound, Blend::Replace, middle),
            (None, _) => {}
        }
        margins.into_iter().for_each(|margin| cast(&[], Blend::Replace, margin));
    }
}
