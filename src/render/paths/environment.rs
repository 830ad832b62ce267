//! The light that surrounds a traced scene.

use std::f32::consts::{PI, TAU};
use std::sync::Arc;

use glam::Vec3;
use tomolens_core::view::{Panorama, Surroundings};

const SIZE: [usize; 2] = Panorama::SIZE;
const COUNT: usize = Panorama::TEXEL_COUNT;

#[derive(Debug, Clone, PartialEq)]
pub enum Environment {
    Generated(Surroundings),
    Opened(Arc<Panorama>),
    /// This radiance from all sides, for measuring: it is seen behind the volume, and the picture has no tone curve.
    Uniform(f32),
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
const COOL: Vec3 = Vec3::new(0.9, 0.93, 1.0);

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

/// The sky's radiance, and the lamps.
fn rig_of(surroundings: Surroundings) -> (f32, Vec<Lamp>) {
    match surroundings {
        Surroundings::Studio | Surroundings::Panorama => (
            0.11,
            vec![
                Lamp::new([-38.0, 35.0], 20.0, 0.85 * WARM),
                Lamp::new([50.0, 0.0], 30.0, 0.17 * COOL),
                Lamp::new([150.0, 30.0], 15.0, 0.5 * COOL),
            ],
        ),
        Surroundings::Daylight => (0.6, vec![Lamp::new([-20.0, 50.0], 30.0, 0.5 * WARM)]),
        Surroundings::Spot => (0.05, vec![Lamp::new([-45.0, 40.0], 8.0, 1.2 * WARM)]),
        // Lamps all round the line of sight reach into a deep wound.
        Surroundings::Theatre => (
            0.08,
            Vec::from(
                [([-24.0, 22.0], 0.55), ([22.0, 18.0], 0.25), ([-4.0, -18.0], 0.2)]
                    .map(|(place, light)| Lamp::new(place, 11.0, Vec3::splat(light))),
            ),
        ),
    }
}

/// Its axes point to the camera's right, up, and back at the camera.
fn direction_of(texel: usize) -> Vec3 {
    let angle = ((texel % SIZE[0]) as f32 + 0.5) / SIZE[0] as f32 * TAU - PI;
    let up = 1.0 - 2.0 * ((texel / SIZE[0]) as f32 + 0.5) / SIZE[1] as f32;
    let aside = (1.0 - up * up).sqrt();
    Vec3::new(angle.sin() * aside, up, angle.cos() * aside)
}

impl Environment {
    pub(crate) fn is_for_measuring(&self) -> bool {
        matches!(self, Self::Uniform(_))
    }

    fn radiances(&self) -> Vec<Vec3> {
        match self {
            Self::Generated(surroundings) => {
                let (sky, lamps) = rig_of(*surroundings);
                let lit = |direction| lamps.iter().map(|lamp| lamp.radiance_from(direction)).sum::<Vec3>();
                (0..COUNT).map(direction_of).map(|way| COOL * sky * (1.0 + 0.7 * way.y) + lit(way)).collect()
            }
            Self::Opened(panorama) => (0..COUNT).map(|texel| panorama.radiance(texel)).collect(),
            Self::Uniform(radiance) => vec![Vec3::splat(*radiance); COUNT],
        }
    }

    /// The upper half holds each direction's radiance, and the density with which it is chosen. The lower half holds
    /// the choices: columns and rows, each as often as its brightness deserves.
    pub(super) fn texels(&self) -> Vec<[f32; 4]> {
        let radiances = self.radiances();
        let add = |sum: &mut f64, radiance: &Vec3| {
            *sum += f64::from(radiance.element_sum());
            Some(*sum)
        };
        let sums = Vec::from_iter(radiances.iter().scan(0.0, add));
        let choice = |entry: usize| {
            let wanted = (entry as f64 + 0.5) / COUNT as f64 * sums[COUNT - 1];
            sums.partition_point(|&sum| sum < wanted).min(COUNT - 1)
        };
        let choices = Vec::from_iter((0..COUNT).map(choice));
        let mut texels = Vec::from_iter(radiances.iter().map(|radiance| radiance.extend(0.0).to_array()));
        choices.iter().for_each(|&texel| texels[texel][3] += 1.0 / (2.0 * TAU));
        texels.extend(choices.iter().map(|texel| [(texel % SIZE[0]) as f32, (texel / SIZE[0]) as f32, 0.0, 0.0]));
        texels
    }
}
