//! Draws a 3D scene: meshes first, then rays through one volume or two, which pass or stop at them.

mod block_map;
mod lookup;
mod margins;
mod options;
mod prepare;
mod scouts;
mod skipping;
mod volume;

use bytemuck::{Pod, Zeroable};
use scouts::Scouts;
use tomolens_core::view::{Fusion, Rendering};
use volume::{Bound, Derived};
use wgpu::BindingResource::TextureView;
use wgpu::TextureViewDimension::{D2, D2Array};

use super::film::{Exposure, Film};
use super::masks::Roles;
use super::meshes::{Backdrop, MeshRenderer};
use super::pass::{Binding, Canvas, Mixing, Pass};
use super::{Gpu, Layer, Scene, Style};

const FRAME: &[Binding] = &[Binding::Uniform, Binding::Unsigned(D2Array), Binding::Loaded(D2)];
/// By the number of volumes.
const PASSES: [Pass; 3] = [
    Pass::covering("no_volume.wgsl", &[FRAME]),
    Pass::covering("ray_cast.wgsl", &[FRAME, volume::BINDINGS]),
    Pass::covering("fuse.wgsl", &[FRAME, volume::BINDINGS, volume::BINDINGS]),
];
const SCOUTED: Pass = Pass::covering("ray_cast.wgsl", &[FRAME, volume::BINDINGS, &[Binding::Unsigned(D2)]]);

/// So many take about 20 ms.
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
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Frame {
    film: Film,
    pass_index: u32,
    has_backdrop: f32,
    padding: [u32; 2],
}

/// Keeps what it has derived from the last scene, for the next one that shares it.
#[derive(Default)]
pub struct RayCaster {
    /// While it is set, the caster keeps to the shaders that it has wherever those will do.
    pub is_moving: bool,
    meshes: MeshRenderer,
    volumes: Vec<Derived>,
    mask_pieces_left: Option<usize>,
    map_steps: usize,
}

impl RayCaster {
    /// Does a part of the scene's masks or maps of blocks, and tells whether to call again before drawing. A draw would
    /// do them all at once, which for a whole scanner's table holds the page for a second.
    pub fn is_preparing(&mut self, gpu: &Gpu, scene: &Scene) -> bool {
        let layers = scene.volumes();
        if layers.len() > self.volumes.len() {
            self.map_steps = 0;
        }
        self.volumes.resize_with(layers.len(), Derived::default);
        let paint = |(derived, (layer, rendering)): (&mut Derived, &(&Layer, Rendering))| {
            derived.paint_masks(gpu, layer, &Roles::of(layer, rendering.mode), MASK_PIECES)
        };
        let left: usize = self.volumes.iter_mut().zip(&layers).map(paint).sum();
        // Without headway, another picture is painting other masks into the same textures.
        self.mask_pieces_left =
            Some(left).filter(|&left| left > 0 && self.mask_pieces_left.is_none_or(|was| left < was));
        if left > 0 {
            // A map that was made now would skip what is not painted yet.
            self.map_steps = 0;
            return self.mask_pieces_left.is_some();
        }
        // Only new volumes and masks may wait for this: an edit must show in the next frame.
        let map = |(derived, (layer, rendering)): (&mut Derived, &(&Layer, Rendering))| {
            derived.map_blocks(gpu, layer, rendering)
        };
        let is_mapping = self.map_steps < MOST_MAP_STEPS && self.volumes.iter_mut().zip(&layers).any(map);
        self.map_steps = if is_mapping { self.map_steps + 1 } else { MOST_MAP_STEPS };
        is_mapping
    }

    /// The canvas holds the exposure's tile; its scissor may choose a part of that.
    pub fn draw(&mut self, gpu: &Gpu, scene: &Scene, wanted: (Style, Output), exposure: Exposure, canvas: Canvas) {
        gpu.batch(|| self.record(gpu, scene, wanted, exposure, canvas));
    }

    fn record(
        &mut self,
        gpu: &Gpu,
        scene: &Scene,
        (style, output): (Style, Output),
        exposure: Exposure,
        canvas: Canvas,
    ) {
        let layers = scene.volumes();
        self.volumes.resize_with(layers.len(), Derived::default);
        let bound: Vec<_> = (self.volumes.iter_mut().zip(&layers))
            .map(|(derived, (layer, rendering))| derived.bind(gpu, scene, (layer, rendering), style, self.is_moving))
            .collect();
        let backdrop = self.meshes.backdrop(gpu, scene, exposure);
        let (film, [layers_view, rest_view]) = (Film::new(&scene.eye, &scene.bounds, exposure), backdrop.views());

        let cover =
            |canvas: Canvas, volumes: &[Bound], (output, backdrop): (_, Option<&Backdrop>), scouts: Option<&Scouts>| {
                let of_pixel = options::of_pixel(gpu, &scene.rendering, style, backdrop, output, scouts.is_some());
                let own = volumes
                    .iter()
                    .map(|volume| volume.options.clone())
                    .reduce(|first, second| first.and(second.of_second()));
                let has_backdrop = backdrop.is_some_and(|backdrop| !backdrop.is_empty).into();
                let frame = gpu.uniform(&Frame { film, pass_index: exposure.pass, has_backdrop, padding: [0; 2] });
                let frame = [frame.as_entire_binding(), TextureView(layers_view), TextureView(rest_view)];
                let finds = scouts.map(|scouts| [TextureView(&scouts.finds.view)]);
                let resources: Vec<_> = volumes.iter().map(|volume| volume.resources(gpu)).collect();
                let groups = std::iter::once(&frame[..]).chain(resources.iter().map(|group| &group[..]));
                let groups: Vec<_> = groups.chain(finds.as_ref().map(|group| &group[..])).collect();
                let pass = if scouts.is_some() { SCOUTED } else { PASSES[volumes.len()] };
                let pass = if output == Output::Color { pass } else { pass.with_fragment("numbers") };
                gpu.cover(canvas, &pass, of_pixel.and(own.unwrap_or_default()), &groups);
            };
        let is_geometry = output == Output::Geometry;
        let cast = |volumes: &[Bound], mixing, scissor| {
            let has_scouts = volumes.len() == 1 && !is_geometry && Scouts::are_of_use(&scene.rendering, style);
            let scouts = has_scouts.then(|| Scouts::around(gpu, exposure, scissor));
            if let Some(Scouts { finds, scissor }) = &scouts {
                let canvas = Canvas { scissor: Some(*scissor), ..Canvas::whole(&finds.view) };
                cover(canvas, volumes, (Output::Geometry, None), None);
            }
            cover(
                Canvas { mixing, scissor: Some(scissor), ..canvas },
                volumes,
                (output, Some(backdrop)),
                scouts.as_ref(),
            );
        };
        let (middle, margins) = margins::divided(scene, exposure, canvas.scissor);
        match (middle, scene.fused.as_ref().map(|fused| fused.fusion)) {
            (Some(middle), Some(Fusion::Weighted(weight))) if bound.len() == 2 && output == Output::Color => {
                // The picture that counts more comes last, as it leaves its depth.
                let (heavier, weight) = if weight >= 0.5 { (0, weight) } else { (1, 1.0 - weight) };
                cast(&bound[1 - heavier..][..1], Mixing::Replace, middle);
                cast(&bound[heavier..][..1], Mixing::Weighted(weight.min(1.0).into()), middle);
            }
            (Some(middle), _) => cast(&bound, Mixing::Replace, middle),
            (None, _) => {}
        }
        margins.into_iter().for_each(|margin| cast(&[], Mixing::Replace, margin));
    }
}
