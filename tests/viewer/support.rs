//! Volumes made from functions of patient space, and a GPU to draw them.

use std::sync::LazyLock;

use glam::{DAffine3, DMat3, DVec3};
use pollster::block_on;
use tomolens::gpu::{Gpu, Layer, Offscreen, Scene, Shared, Style, VolumeTexture};
use tomolens::transfer::{Color, Transfer};
use tomolens::view::{Eye, Lens, Light, Lighting, Rendering};
use tomolens::volume::{BlockRanges, Calibration, Grid, Info, Lattice, Pixels, Slice, Volume};

static ADAPTER: LazyLock<wgpu::Adapter> = LazyLock::new(|| {
    let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle());
    block_on(Gpu::adapter(&instance)).expect("the tests need a Vulkan or Metal driver; scripts/test installs one")
});

/// With filterable 32-bit floats, as most desktops have.
pub fn gpu() -> Gpu {
    block_on(Gpu::generous(&ADAPTER)).unwrap()
}

/// With no optional feature.
pub fn modest_gpu() -> Gpu {
    gpu_with(wgpu::Limits::defaults())
}

pub fn gpu_with(limits: wgpu::Limits) -> Gpu {
    block_on(Gpu::with(&ADAPTER, wgpu::Features::empty(), limits)).unwrap()
}

/// Centred on the origin; `steps` lead along columns, rows and slices.
pub fn grid(size: [usize; 3], steps: [DVec3; 3]) -> Grid {
    let steps = DMat3::from_cols(steps[0], steps[1], steps[2]);
    let first = -(steps * DVec3::from_array(size.map(|count| (count - 1) as f64 / 2.0)));
    Grid::regular(Lattice { size, patient_from_voxel: DAffine3::from_mat3_translation(steps, first) }).unwrap()
}

pub fn axial() -> Grid {
    grid([60, 50, 37], [DVec3::X * 0.8, DVec3::Y * 1.1, DVec3::Z * 1.5])
}

/// Grids that all hold the ball of 23 mm around the origin.
pub fn grids() -> Vec<(&'static str, Grid)> {
    let (sin, cos) = 20f64.to_radians().sin_cos();
    let tilted_rows = DVec3::new(0.0, cos, -sin);
    let heights = (0..30).map(|slice| f64::from(slice) - 26.0).chain((0..9).map(|slice| 6.0 + 3.0 * f64::from(slice)));
    let uneven = heights.map(|z| DVec3::new(-26.0, -27.0, z)).collect();
    vec![
        ("axial", axial()),
        ("sagittal", grid([50, 62, 37], [DVec3::Y * 1.1, DVec3::Z * -0.8, DVec3::X * -1.5])),
        ("mirrored", grid([60, 50, 37], [DVec3::X * -0.8, DVec3::Y * 1.1, DVec3::Z * 1.5])),
        ("tilted", grid([60, 58, 50], [DVec3::X * 0.9, tilted_rows, DVec3::Z * 1.5])),
        ("uneven", Grid::new([58, 50], DVec3::X * 0.9, DVec3::Y * 1.1, uneven, 1.0).unwrap()),
    ]
}

pub fn volume(grid: Grid, mut value_at: impl FnMut(DVec3) -> f64) -> Volume {
    let [columns, rows, slices] = grid.size();
    let slices = (0..slices).map(|slice| {
        let voxels = (0..columns * rows)
            .map(|index| DVec3::new((index % columns) as f64, (index / columns) as f64, slice as f64));
        let values = voxels.map(|voxel| value_at(grid.patient_from_voxel(voxel)) as f32).collect();
        Slice::new(Pixels::F32(values), Calibration::default())
    });
    let slices = slices.collect();
    Volume::new(Info::default(), grid, vec![slices]).unwrap()
}

pub fn blocks_of(volume: &Volume) -> BlockRanges {
    block_on(BlockRanges::of(volume.nearest_phase(0), async || ()))
}

/// 1000 inside and 0 outside, passing 500 at the surface over a ramp of 4 mm.
pub fn ball(center: DVec3, radius: f64) -> impl Fn(DVec3) -> f64 {
    move |point| (500.0 + 250.0 * (radius - point.distance(center))).clamp(0.0, 1000.0)
}

pub fn white(points: &[(f32, f32)]) -> Transfer {
    Transfer::from_points(points.iter().map(|&(value, opacity)| (value, Color::WHITE, opacity)))
}

pub const SIDE: u32 = 64;

/// From the front, 64 mm across, so that a pixel is a millimetre and the origin lies between the middle four.
pub fn from_front() -> Eye {
    Eye::looking_at(DVec3::Y * -200.0, DVec3::ZERO, DVec3::Z, Lens::Parallel { height_mm: SIDE.into() }).unwrap()
}

pub fn scene(gpu: &Gpu, volume: &Volume, transfer: Transfer) -> Scene {
    let texture = Shared::new(block_on(VolumeTexture::upload(gpu, volume.nearest_phase(0))).unwrap());
    let rendering =
        Rendering { project_through_transfer: true, termination: 1.0, light: Light::default(), ..Rendering::default() };
    Scene::of_layer(Layer::plain(texture, transfer), from_front(), rendering)
}

pub const UNLIT: Style = Style { step_mm: 0.4, lighting: Lighting::Off, flat_cuts: false, skipping: true };
pub const LIT: Style = Style { lighting: Lighting::Direct, ..UNLIT };

pub struct Image(pub Vec<u8>);

pub fn render(gpu: &Gpu, scene: &Scene, style: Style) -> Image {
    let passes = if style.lighting == Lighting::Cinematic { 32 } else { 1 };
    Image(block_on(Offscreen::default().picture(gpu, scene, style, ([SIDE; 2], passes), |_| ())).unwrap())
}

impl Image {
    pub fn rgb(&self, x: u32, y: u32) -> [u8; 3] {
        self.0[(y * SIDE + x) as usize * 4..][..3].try_into().unwrap()
    }

    /// The red channel, from 0 to 1, of the pixel that starts this far right of the middle and ends this far above it.
    pub fn at(&self, right: i32, up: i32) -> f64 {
        f64::from(self.rgb((32 + right) as u32, (32 - up) as u32)[0]) / 255.0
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

    pub fn mean_difference(&self, other: &Self) -> f64 {
        self.0.iter().zip(&other.0).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / self.0.len() as f64
    }
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64, what: impl std::fmt::Debug) {
    assert!((found - expected).abs() <= tolerance, "{what:?}: found {found}, expected {expected} ± {tolerance}");
}
