//! Volumes made from functions of patient space, and a GPU to draw them.

use std::sync::LazyLock;

use glam::DVec3;
use pollster::block_on;
use tomolens::gpu::{Gpu, GpuMesh, Layer, Machine, Offscreen, Policy, Scene, Shared, Style, VolumeTexture};
use tomolens::mesh::Mesh;
use tomolens::segment::Mask;
use tomolens::transfer::{Color, Transfer};
use tomolens::view::{Bounds, Eye, Lens, Light, Lighting, Rendering};
use tomolens::volume::{BlockRanges, Grid, Volume};

pub use crate::volumes::*;

static ADAPTER: LazyLock<wgpu::Adapter> = LazyLock::new(|| {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    block_on(Gpu::adapter(&instance, None)).expect("the tests need a Vulkan or Metal driver; scripts/test installs one")
});

/// With filterable 32-bit floats, as most desktops have.
pub fn gpu() -> Gpu {
    block_on(Gpu::with_adapter_limits(&ADAPTER)).unwrap()
}

/// As a card would be used, with 16-bit texels.
pub fn hardware_gpu() -> Gpu {
    gpu().with_policy(Policy::of(&Machine { adapter: "nvidia".into(), ..Machine::default() }))
}

/// With no optional feature.
pub fn modest_gpu() -> Gpu {
    gpu_with(wgpu::Limits::defaults())
}

pub fn gpu_with(limits: wgpu::Limits) -> Gpu {
    block_on(Gpu::with(&ADAPTER, wgpu::Features::empty(), limits)).unwrap()
}

pub fn blocks_of(volume: &Volume) -> BlockRanges {
    block_on(BlockRanges::of(volume.nearest_phase(0), async || ()))
}

pub fn white(points: &[(f32, f32)]) -> Transfer {
    Transfer::from_points(points.iter().map(|&(value, opacity)| (value, Color::WHITE, opacity)))
}

pub const SIDE: u32 = 64;

/// From the front, 64 mm across, so that a pixel is a millimetre and the origin lies between the middle four.
pub fn from_front() -> Eye {
    Eye::looking_at(DVec3::Y * -200.0, DVec3::ZERO, DVec3::Z, Lens::Parallel { height_mm: SIDE.into() }).unwrap()
}

pub fn texture(gpu: &Gpu, volume: &Volume) -> Shared<VolumeTexture> {
    Shared::new(block_on(VolumeTexture::upload(gpu, volume.nearest_phase(0), None)).unwrap())
}

pub fn mask(grid: &Grid, inside: impl Fn(DVec3) -> bool) -> Mask {
    Mask::from_fn(grid.size(), |voxel| inside(grid.patient_from_voxel(voxel.map(|index| index as f64).into())))
}

/// Of 12 triangles, between two corners.
pub fn cuboid(gpu: &Gpu, low: [f32; 3], high: [f32; 3]) -> Shared<GpuMesh> {
    let corners = Bounds { min: low.map(f64::from).into(), max: high.map(f64::from).into() }.corners();
    let faces = [[0, 1, 5, 4], [3, 2, 6, 7], [2, 0, 4, 6], [1, 3, 7, 5], [0, 2, 3, 1], [4, 5, 7, 6]];
    let triangles = faces.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
    let mesh = Mesh::from_positions(corners.map(|corner| corner.as_vec3()).into(), triangles);
    Shared::new(block_on(GpuMesh::upload(gpu, &Shared::new(mesh))).unwrap())
}

pub const RED: Color = Color([1.0, 0.0, 0.0]);
pub const GREEN: Color = Color([0.0, 1.0, 0.0]);
pub const BLUE: Color = Color([0.0, 0.0, 1.0]);

/// The opacity of so many millimetres of matter, of which one has 2%.
pub fn haze(thickness_mm: f64) -> f64 {
    1.0 - 0.98f64.powf(thickness_mm)
}

pub fn scene(gpu: &Gpu, volume: &Volume, transfer: Transfer) -> Scene {
    let texture = texture(gpu, volume);
    let rendering =
        Rendering { project_through_transfer: true, termination: 1.0, light: Light::default(), ..Rendering::default() };
    Scene::of_layer(Layer::plain(texture, transfer), from_front(), rendering)
}

pub const UNLIT: Style =
    Style { step_mm: 0.4, lighting: Lighting::Off, flat_cuts: false, skipping: true, long_steps: false };
pub const LIT: Style = Style { lighting: Lighting::Direct, ..UNLIT };

pub struct Image(pub Vec<u8>);

pub fn render(gpu: &Gpu, scene: &Scene, style: Style) -> Image {
    let passes = if style.lighting == Lighting::Cinematic { 32 } else { 1 };
    Image(block_on(Offscreen::default().picture(gpu, scene, style, ([SIDE; 2], passes), |_| ())).unwrap())
}

/// What a view puts on the screen.
pub fn presented(gpu: &Gpu, picture: &tomolens::gpu::Picture) -> Image {
    let size = wgpu::Extent3d { width: SIDE, height: SIDE, depth_or_array_layers: 1 };
    let screen = gpu.device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size,
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8Unorm,
        usage: wgpu::TextureUsages::RENDER_ATTACHMENT | wgpu::TextureUsages::COPY_SRC,
        view_formats: &[],
        texture_binding_view_dimension: None,
    });
    let viewport = tomolens::gpu::Viewport { rect: [0, 0, SIDE, SIDE], picture, crosshair: None };
    tomolens::gpu::present(gpu, &screen.create_view(&Default::default()), [viewport]);
    let buffer = gpu.device.create_buffer(&wgpu::BufferDescriptor {
        label: None,
        size: u64::from(4 * SIDE * SIDE),
        usage: wgpu::BufferUsages::MAP_READ | wgpu::BufferUsages::COPY_DST,
        mapped_at_creation: false,
    });
    let layout = wgpu::TexelCopyBufferLayout { offset: 0, bytes_per_row: Some(4 * SIDE), rows_per_image: None };
    let mut encoder = gpu.device.create_command_encoder(&Default::default());
    encoder.copy_texture_to_buffer(screen.as_image_copy(), wgpu::TexelCopyBufferInfo { buffer: &buffer, layout }, size);
    gpu.queue.submit([encoder.finish()]);
    buffer.map_async(wgpu::MapMode::Read, .., Result::unwrap);
    block_on(gpu.finished());
    Image(buffer.get_mapped_range(..).unwrap().to_vec())
}

impl Image {
    pub fn rgb(&self, x: u32, y: u32) -> [u8; 3] {
        self.0[(y * SIDE + x) as usize * 4..][..3].try_into().unwrap()
    }

    /// The red channel, from 0 to 1, of the pixel that starts this far right of the middle and ends this far above it.
    pub fn at(&self, right: i32, up: i32) -> f64 {
        f64::from(self.rgb((32 + right) as u32, (32 - up) as u32)[0]) / 255.0
    }

    /// Red, green and blue of the same pixel, to within 1.5%.
    #[track_caller]
    pub fn assert_at(&self, right: i32, up: i32, expected: [f64; 3], what: impl std::fmt::Debug) {
        let found = self.rgb((32 + right) as u32, (32 - up) as u32).map(|byte| f64::from(byte) / 255.0);
        assert!(
            DVec3::from(found).abs_diff_eq(expected.into(), 0.015),
            "{what:?}: found {found:?}, expected {expected:?}"
        );
    }

    /// Of the red channel, in pixels from the top left corner.
    pub fn centroid(&self) -> glam::DVec2 {
        let weights = (0..SIDE * SIDE)
            .map(|index| (glam::uvec2(index % SIDE, index / SIDE), f64::from(self.0[index as usize * 4])));
        let (sum, total) = weights.fold((glam::DVec2::ZERO, 0.0), |(sum, total), (px, weight)| {
            (sum + (px.as_dvec2() + 0.5) * weight, total + weight)
        });
        sum / total
    }

    pub fn largest_difference(&self, other: &Self) -> u8 {
        self.0.iter().zip(&other.0).map(|(a, b)| a.abs_diff(*b)).max().unwrap()
    }

    /// The peak signal-to-noise ratio of the colours.
    pub fn decibels(&self, other: &Self) -> f64 {
        let squares = self.0.iter().zip(&other.0).map(|(a, b)| f64::from(a.abs_diff(*b)).powi(2));
        10.0 * (255.0 * 255.0 * 0.75 * self.0.len() as f64 / squares.sum::<f64>()).log10()
    }

    pub fn mean_difference(&self, other: &Self) -> f64 {
        self.0.iter().zip(&other.0).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / self.0.len() as f64
    }
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64, what: impl std::fmt::Debug) {
    assert!((found - expected).abs() <= tolerance, "{what:?}: found {found}, expected {expected} ± {tolerance}");
}
