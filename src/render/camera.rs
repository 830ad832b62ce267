//! The camera as shaders see it (`shared/camera.wgsl`), for one tile of one pass.

use std::f64::consts::TAU;

use bytemuck::{Pod, Zeroable};
use glam::{DVec2, DVec3, DVec4, UVec2, Vec2, Vec3};
use tomolens_core::geometry::Bounds;
use tomolens_core::view::{Eye, Lens, SliceFrame};

/// One tile of a picture, in one of the jittered passes that are averaged.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TilePass {
    pub picture_px: DVec2,
    pub tile_corner_px: DVec2,
    pub tile_px: DVec2,
    pub pass: u32,
    pub aperture: Option<Aperture>,
}

/// A thin lens. Each pass looks through another point of it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Aperture {
    pub radius_mm: f64,
    pub focus_mm: f64,
}

impl TilePass {
    pub fn whole(size: [u32; 2], pass: u32) -> Self {
        let size_px = UVec2::from(size).as_dvec2();
        Self { picture_px: size_px, tile_corner_px: DVec2::ZERO, tile_px: size_px, pass, aperture: None }
    }

    /// Where in its pixel this pass's ray lies: the centre first, then Roberts's evenly spread sequence.
    fn offset_px(&self) -> DVec2 {
        (DVec2::new(0.754_877_666, 0.569_840_291) * f64::from(self.pass) + 0.5).fract() - 0.5
    }

    /// Where on the lens this pass's eye lies, and how far that shifts the film so that the focus stays in place.
    fn lens_shift(&self) -> (DVec2, DVec2) {
        let Some(Aperture { radius_mm, focus_mm }) = self.aperture else { return Default::default() };
        // Irrational steps of their own, so that the place on the lens does not follow the place in the pixel.
        let [turn, area] = [0.618_033_989, 0.414_213_562].map(|step| (step * f64::from(self.pass)).fract());
        let eye_mm = DVec2::from_angle(TAU * turn) * area.sqrt() * radius_mm;
        (eye_mm, -eye_mm / focus_mm)
    }
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub struct CameraUniform {
    position: Vec3,
    perspective: f32,
    right: Vec3,
    near_mm: f32,
    down: Vec3,
    far_mm: f32,
    forward: Vec3,
    pixel_size: f32,
    corner: Vec2,
    extent: Vec2,
}

impl CameraUniform {
    /// The difference in stored depth that is as long as a pixel is wide, half way through the scene.
    pub fn depth_per_px(&self) -> f32 {
        let distance_mm = if self.perspective > 0.0 { self.near_mm.midpoint(self.far_mm) } else { 1.0 };
        self.pixel_size * distance_mm / (self.far_mm - self.near_mm)
    }

    /// Looks straight at a slice from a millimetre in front of `foot`, which lies on it.
    pub fn of_slice(frame: &SliceFrame, foot: DVec3, [_, height]: [u32; 2]) -> Self {
        let extent = frame.size_px * frame.mm_per_px;
        Self {
            position: (foot - frame.normal()).as_vec3(),
            perspective: 0.0,
            right: frame.right.as_vec3(),
            near_mm: 0.0,
            down: frame.down.as_vec3(),
            far_mm: 2.0,
            forward: frame.normal().as_vec3(),
            pixel_size: (extent.y / f64::from(height)) as f32,
            corner: (-frame.px_from_patient(foot) * frame.mm_per_px).as_vec2(),
            extent: extent.as_vec2(),
        }
    }

    /// Looks along a patient axis through a cube, which is given by its lowest corner and its side.
    pub fn through_cube(cube: DVec4, axis: usize) -> Self {
        let [forward, right, down] = [0, 1, 2].map(|next| Vec3::AXES[(axis + next) % 3]);
        let (position, side_mm) = (cube.truncate().as_vec3(), cube.w as f32);
        Self {
            position,
            right,
            down,
            forward,
            far_mm: side_mm,
            pixel_size: 1.0,
            extent: Vec2::splat(side_mm),
            ..Self::zeroed()
        }
    }

    pub fn new(eye: &Eye, bounds: &Bounds, tile_pass: TilePass) -> Self {
        let (middle_mm, reach_mm) = (eye.depth_of(bounds.center()), bounds.diagonal_mm() * 0.51);
        let near_mm = (middle_mm - reach_mm).max(reach_mm / 2000.0);
        let pixel_size = eye.film_height() / tile_pass.picture_px.y;
        let (eye_mm, film_shift) = tile_pass.lens_shift();
        Self {
            position: (eye.position + eye.patient_from_view * DVec3::new(eye_mm.x, -eye_mm.y, 0.0)).as_vec3(),
            perspective: matches!(eye.lens, Lens::Perspective { .. }).into(),
            right: (eye.patient_from_view * DVec3::X).as_vec3(),
            near_mm: near_mm as f32,
            down: (eye.patient_from_view * -DVec3::Y).as_vec3(),
            far_mm: (middle_mm + reach_mm).max(2.0 * near_mm.min(reach_mm)) as f32,
            forward: eye.forward().as_vec3(),
            pixel_size: pixel_size as f32,
            corner: ((tile_pass.tile_corner_px + tile_pass.offset_px() - tile_pass.picture_px / 2.0) * pixel_size
                + film_shift)
                .as_vec2(),
            extent: (tile_pass.tile_px * pixel_size).as_vec2(),
        }
    }
}
