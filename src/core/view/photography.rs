//! The settings of cinematic light: what surrounds the scene, and the camera's exposure and lens.

use glam::Vec3;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Surroundings {
    #[default]
    Studio,
    Daylight,
    Spot,
    Theatre,
    /// The one that the user has opened. Without one, it is the studio.
    Panorama,
}

impl Surroundings {
    pub const GENERATED: [Self; 4] = [Self::Studio, Self::Daylight, Self::Spot, Self::Theatre];

    pub fn name(self) -> &'static str {
        ["Studio", "Daylight", "Spot", "Theatre", "Panorama"][self as usize]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Photography {
    pub surroundings: Surroundings,
    /// Each doubles the light.
    pub exposure_stops: f32,
    /// The lens's radius over its distance from what is in focus. At zero, all is sharp.
    pub aperture: f32,
    /// Paths for each pixel of the finished picture.
    pub samples: u32,
    pub is_denoised: bool,
}

impl Default for Photography {
    fn default() -> Self {
        Self {
            surroundings: Surroundings::default(),
            exposure_stops: 0.0,
            aperture: 0.0,
            samples: Self::USUAL_SAMPLES,
            is_denoised: true,
        }
    }
}

impl Photography {
    /// With the denoiser, these give a clean picture.
    pub const USUAL_SAMPLES: u32 = 64;
    pub const MOST_SAMPLES: u32 = 16_384;
    pub const MOST_STOPS: f32 = 4.0;
    pub const WIDEST_APERTURE: f32 = 0.08;

    pub fn is_sound(&self) -> bool {
        self.exposure_stops.abs() <= Self::MOST_STOPS
            && (0.0..=Self::WIDEST_APERTURE).contains(&self.aperture)
            && (1..=Self::MOST_SAMPLES).contains(&self.samples)
    }
}

/// The light from all around. Columns go round the up axis, and rows down it in equal steps of height, so all texels
/// are equally large.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Panorama(
    /// Red, green and blue with a shared exponent, as Radiance has them.
    Vec<u32>,
);

impl Panorama {
    pub const SIZE: [usize; 2] = [128, 64];
    pub const TEXEL_COUNT: usize = Self::SIZE[0] * Self::SIZE[1];
    /// Keeps the light within what a half float holds, and a file's exponent from overflowing.
    const EXPONENTS: [i32; 2] = [-20, 14];

    pub fn from_fn(radiance_of: impl Fn(usize) -> Vec3) -> Self {
        let packed = |radiance: Vec3| {
            let exponent = (radiance.max_element().log2().ceil() as i32).clamp(Self::EXPONENTS[0], Self::EXPONENTS[1]);
            let [red, green, blue] = (radiance * 255.0 / 2f32.powi(exponent) + 0.5).to_array().map(|it| it as u8);
            u32::from_le_bytes([red, green, blue, (exponent - Self::EXPONENTS[0]) as u8])
        };
        Self((0..Self::TEXEL_COUNT).map(radiance_of).map(packed).collect())
    }

    /// Black where a damaged file has none.
    pub fn radiance(&self, texel: usize) -> Vec3 {
        let [red, green, blue, exponent] = self.0.get(texel).copied().unwrap_or(0).to_le_bytes();
        let exponent = (i32::from(exponent) + Self::EXPONENTS[0]).min(Self::EXPONENTS[1]);
        Vec3::from([red, green, blue].map(f32::from)) / 255.0 * 2f32.powi(exponent)
    }
}
