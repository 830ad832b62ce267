//! Signed distances, in millimetres and negative inside, from which the phantom is modelled.

use glam::Vec3;

/// The share of a voxel that lies inside, blurred as a scanner blurs it.
pub fn coverage(distance: f32) -> f32 {
    let share = (0.5 - distance / 2.8).clamp(0.0, 1.0);
    share * share * (3.0 - 2.0 * share)
}

/// Close to the true distance near the surface.
pub fn ellipsoid(point: Vec3, center: [f32; 3], radii: [f32; 3]) -> f32 {
    let scaled = (point - Vec3::from(center)) / Vec3::from(radii);
    let length = scaled.length().max(1e-6);
    length * (length - 1.0) / (scaled / Vec3::from(radii)).length().max(1e-7)
}

pub fn rod(point: Vec3, start: impl Into<Vec3>, end: impl Into<Vec3>, radius: f32) -> f32 {
    let (start, end) = (start.into(), end.into());
    let along = ((point - start).dot(end - start) / start.distance_squared(end)).clamp(0.0, 1.0);
    point.distance(start.lerp(end, along)) - radius
}

pub fn chain(point: Vec3, joints: &[[f32; 3]], radius: f32) -> f32 {
    joints.windows(2).map(|pair| rod(point, pair[0], pair[1], radius)).fold(f32::MAX, f32::min)
}

/// A union whose seam is rounded over `fillet`.
pub fn fuse(a: f32, b: f32, fillet: f32) -> f32 {
    let overlap = (fillet - (a - b).abs()).max(0.0) / fillet;
    a.min(b) - overlap * overlap * fillet / 4.0
}

pub fn carve(solid: f32, hole: f32, fillet: f32) -> f32 {
    -fuse(-solid, hole, fillet)
}

/// Evenly spread between -1 and 1, and always the same for a seed.
pub fn noise(seed: u32) -> f32 {
    let mixed = (0..3).fold(seed, |bits, _| (bits ^ bits >> 15).wrapping_add(0x9E37_79B9).wrapping_mul(0x2C1B_3C6D));
    (mixed >> 8) as f32 / (1 << 23) as f32 - 1.0
}
