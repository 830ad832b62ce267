//! The light that surrounds a traced scene.

use std::f32::consts::{PI, TAU};

use glam::Vec3;

/// Columns go round the camera's up axis, and rows down it in equal steps of height, so all texels are equally large.
pub(super) const SIZE: [usize; 2] = [128, 64];
const COUNT: usize = SIZE[0] * SIZE[1];

#[derive(Debug, Clone, PartialEq)]
pub struct Environment {
    radiance: Vec<Vec3>,
    /// It is seen behind the volume, and the picture has no tone curve.
    pub(super) is_for_measuring: bool,
}

/// A round light with a soft edge.
struct Lamp {
    /// Right of the camera and above it, in degrees.
    place: [f32; 2],
    radius_degrees: f32,
    /// What a white surface that faces it sends back.
    light: Vec3,
}

const WARM: Vec3 = Vec3::new(1.0, 0.95, 0.87);
const COOL: Vec3 = Vec3::new(0.85, 0.93, 1.0);

impl Lamp {
    fn new(place: [f32; 2], radius_degrees: f32, light: Vec3) -> Self {
        Self { place, radius_degrees, light }
    }

    fn radiance_from(&self, direction: Vec3) -> Vec3 {
        let ([right, up], radius) = (self.place.map(f32::to_radians), self.radius_degrees.to_radians());
        let off_axis = direction.angle_between(Vec3::new(right.sin() * up.cos(), up.sin(), right.cos() * up.cos()));
        self.light / radius.sin().powi(2) * (2.5 - 2.0 * off_axis / radius).clamp(0.0, 1.0)
    }
}

impl Environment {
    pub const STUDIOS: [&str; 3] = ["studio", "daylight", "spot"];

    /// The same radiance from all sides.
    pub fn uniform(radiance: f32) -> Self {
        Self { is_for_measuring: true, ..Self::from_fn(|_| Vec3::splat(radiance)) }
    }

    /// One of [`Self::STUDIOS`].
    pub fn studio(name: &str) -> Option<Self> {
        let (sky, lamps) = match name {
            "studio" => (
                0.12,
                vec![
                    Lamp::new([-38.0, 35.0], 20.0, 0.85 * WARM),
                    Lamp::new([55.0, 5.0], 30.0, 0.2 * COOL),
                    Lamp::new([150.0, 30.0], 15.0, 0.5 * COOL),
                ],
            ),
            "daylight" => (0.6, vec![Lamp::new([-20.0, 50.0], 30.0, 0.5 * WARM)]),
            "spot" => (0.05, vec![Lamp::new([-45.0, 40.0], 8.0, 1.2 * WARM)]),
            _ => return None,
        };
        let lit = |direction| lamps.iter().map(|lamp| lamp.radiance_from(direction)).sum::<Vec3>();
        Some(Self::from_fn(|direction| COOL * sky * (1.0 + 0.7 * direction.y) + lit(direction)))
    }

    /// A direction's axes point to the camera's right, up, and back at the camera.
    fn from_fn(radiance_from: impl Fn(Vec3) -> Vec3) -> Self {
        let direction_of = |texel: usize| {
            let angle = ((texel % SIZE[0]) as f32 + 0.5) / SIZE[0] as f32 * TAU - PI;
            let up = 1.0 - 2.0 * ((texel / SIZE[0]) as f32 + 0.5) / SIZE[1] as f32;
            let aside = (1.0 - up * up).sqrt();
            Vec3::new(angle.sin() * aside, up, angle.cos() * aside)
        };
        Self { radiance: (0..COUNT).map(direction_of).map(radiance_from).collect(), is_for_measuring: false }
    }

    /// The upper half holds each direction's radiance, and the density with which it is chosen. The lower half holds
    /// the choices: columns and rows, each as often as its brightness deserves.
    pub(super) fn texels(&self) -> Vec<[f32; 4]> {
        let add = |sum: &mut f64, radiance: &Vec3| {
            *sum += f64::from(radiance.element_sum());
            Some(*sum)
        };
        let sums = Vec::from_iter(self.radiance.iter().scan(0.0, add));
        let choice = |entry: usize| {
            let wanted = (entry as f64 + 0.5) / COUNT as f64 * sums[COUNT - 1];
            sums.partition_point(|&sum| sum < wanted).min(COUNT - 1)
        };
        let choices = Vec::from_iter((0..COUNT).map(choice));
        let mut texels = Vec::from_iter(self.radiance.iter().map(|radiance| radiance.extend(0.0).to_array()));
        choices.iter().for_each(|&texel| texels[texel][3] += 1.0 / (2.0 * TAU));
        texels.extend(choices.iter().map(|texel| [(texel % SIZE[0]) as f32, (texel / SIZE[0]) as f32, 0.0, 0.0]));
        texels
    }
}
