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
use wgpu::BindingResource::TextureView;
use wgpu::TextureViewDimension::{D2, D2Array};

use super::film::{Exposure, Film};
use super::masks::Roles;
use super::meshes::{Backdrop, MeshRenderer};
use super::pass::{Binding, Canvas, Mixing, Pass};
use super::{Gpu, Layer, Scene, Style};
use crate::view::{Fusion, Rendering};
use scouts::Scouts;
use volume::{Bound, Derived};

const FRAME: &[Binding] = &[Binding::Uniform, Binding::Unsigned(D2Array), Binding::Loaded(D2)];
/// By the number of volumes.
const PASSES: [Pass; 3] = [
    Pass::covering("no_volume.wgsl", &[FRAME]),
    Pass::covering("ray_cast.wgsl", &[FRAME, volume::BINDINGS]),
    Pass::covering("fuse.wgsl", &[FRAME, volume::BINDINGS, volume::BINDINGS]),
];
const SCOUTED: Pass = Pass::covering("ray_cast.wgsl", &[FRAME, volume::BINDINGS, &[Binding::Loaded(D2)]]);

/// So many take about 20 ms.
const MASK_PIECES: usize = 80;
/// Enough for the maps of two volumes. A scene that keeps changing is then drawn all the same.
const MOST_MAP_STEPS: usize = 16;

/// Drawn to, a pixel gets the outward normal and the distance of what it shows, or -1, instead of a colour.
pub const GEOMETRY_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::Rgba32Float;

/// Drawn to, a pixel gets the number of segments that its rays have sampled.
pub const COUNT_FORMAT: wgpu::TextureFormat = wgpu::TextureFormat::R32Float;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Frame {
    film: Film,
    pass_index: u32,
    padding: [u32; 3],
}

/// Keeps what it has derived from the last scene, for the next one that shares it.
#[derive(Default)]
pub struct RayCaster {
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
    pub fn draw(&mut self, gpu: &Gpu, scene: &Scene, style: Style, exposure: Exposure, canvas: Canvas) {
        let layers = scene.volumes();
        self.volumes.resize_with(layers.len(), Derived::default);
        let bound: Vec<_> = (self.volumes.iter_mut().zip(&layers))
            .map(|(derived, (layer, rendering))| derived.bind(gpu, scene, layer, rendering, style))
            .collect();
        let (backdrop, is_geometry) = (self.meshes.backdrop(gpu, scene, exposure), canvas.format == GEOMETRY_FORMAT);
        let film = Film::new(&scene.eye, &scene.bounds, exposure);
        let frame = gpu.uniform(&Frame { film, pass_index: exposure.pass, padding: [0; 3] });
        let frame = [frame.as_entire_binding(), TextureView(&backdrop.layers.view), TextureView(&backdrop.rest.view)];

        let cover = |canvas: Canvas, volumes: &[Bound], backdrop: Option<&Backdrop>, scouts: Option<&Scouts>| {
            let of_pixel = options::of_pixel(&scene.rendering, style, backdrop, canvas.format, scouts.is_some());
            let own = volumes
                .iter()
                .map(|volume| volume.options.clone())
                .reduce(|first, second| first.and(second.of_second()));
            let finds = scouts.map(|scouts| [TextureView(&scouts.finds.view)]);
            let resources: Vec<_> = volumes.iter().map(|volume| volume.resources(gpu)).collect();
            let groups = std::iter::once(&frame[..]).chain(resources.iter().map(|group| &group[..]));
            let groups: Vec<_> = groups.chain(finds.as_ref().map(|group| &group[..])).collect();
            let pass = if scouts.is_some() { &SCOUTED } else { &PASSES[volumes.len()] };
            gpu.cover(canvas, pass, of_pixel.and(own.unwrap_or_default()), &groups);
        };
        let cast = |volumes: &[Bound], mixing, scissor| {
            let has_scouts = volumes.len() == 1 && !is_geometry && Scouts::are_of_use(gpu, &scene.rendering, style);
            let scouts = has_scouts.then(|| Scouts::around(gpu, exposure, scissor));
            if let Some(Scouts { finds, scissor }) = &scouts {
                cover(Canvas { scissor: Some(*scissor), ..Canvas::whole(&finds.view) }, volumes, None, None);
            }
            cover(Canvas { mixing, scissor: Some(scissor), ..canvas }, volumes, Some(backdrop), scouts.as_ref());
        };
        let (middle, margins) = margins::divided(scene, exposure, canvas.scissor);
        margins.into_iter().for_each(|margin| cast(&[], canvas.mixing, margin));
        let Some(middle) = middle else { return };
        match scene.fused.as_ref().map(|fused| fused.fusion) {
            Some(Fusion::Weighted(weight)) if bound.len() == 2 && !is_geometry => {
                // The picture that counts more comes last, as it leaves its depth.
                let (heavier, weight) = if weight >= 0.5 { (0, weight) } else { (1, 1.0 - weight) };
                let [early, late] = in_two_steps(canvas.mixing, weight.min(1.0).into());
                cast(&bound[1 - heavier..][..1], early, middle);
                cast(&bound[heavier..][..1], late, middle);
            }
            _ => cast(&bound, canvas.mixing, middle),
        }
    }
}

/// The two blends that add up to `mixing` of the weighted sum of two pictures. `weight` is the later one's.
fn in_two_steps(mixing: Mixing, weight: f64) -> [Mixing; 2] {
    match mixing {
        Mixing::Weighted(share) if share < 1.0 => {
            [share * (1.0 - weight) / (1.0 - share * weight), share * weight].map(Mixing::Weighted)
        }
        _ => [Mixing::Replace, Mixing::Weighted(weight)],
    }
}
