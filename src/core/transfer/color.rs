//! Colours as displayed: red, green and blue from 0 to 1.

use glam::Vec3;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Color(pub [f32; 3]);

/// The space in which two colours are mixed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Blend {
    #[default]
    Rgb,
    /// The shorter way round the colour wheel.
    Hsv,
}

impl Color {
    pub const BLACK: Self = Self([0.0; 3]);
    pub const WHITE: Self = Self([1.0; 3]);

    /// From `0xRRGGBB`.
    pub const fn hex(rgb: u32) -> Self {
        Self::from_bytes([(rgb >> 16) as u8, (rgb >> 8) as u8, rgb as u8])
    }

    pub const fn from_bytes([red, green, blue]: [u8; 3]) -> Self {
        Self([red as f32 / 255.0, green as f32 / 255.0, blue as f32 / 255.0])
    }

    pub fn to_bytes(self) -> [u8; 3] {
        self.0.map(|channel| (channel * 255.0).round() as u8)
    }

    /// From `#rrggbb`, with or without its sign.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = Some(text.trim().trim_start_matches('#')).filter(|digits| digits.len() == 6)?;
        u32::from_str_radix(digits, 16).ok().map(Self::hex)
    }

    /// As `#rrggbb`.
    pub fn css(self) -> String {
        let [red, green, blue] = self.to_bytes();
        format!("#{red:02x}{green:02x}{blue:02x}")
    }

    pub fn scaled(self, factor: f32) -> Self {
        Self(self.0.map(|channel| channel * factor))
    }

    pub fn with_alpha(self, alpha: f32) -> [f32; 4] {
        Vec3::from(self.0).extend(alpha).to_array()
    }

    /// Hue in turns, saturation and value.
    pub fn to_hsv(self) -> [f32; 3] {
        let color = Vec3::from(self.0);
        let (value, strongest) = (color.max_element(), color.max_position());
        let chroma = value - color.min_element();
        if chroma <= 0.0 {
            return [0.0, 0.0, value];
        }
        let lean = (color[(strongest + 1) % 3] - color[(strongest + 2) % 3]) / chroma;
        [((2.0 * strongest as f32 + lean) / 6.0).rem_euclid(1.0), chroma / value, value]
    }

    pub fn from_hsv([hue, saturation, value]: [f32; 3]) -> Self {
        Self([5.0, 3.0, 1.0].map(|start: f32| {
            let sector = (start + hue * 6.0).rem_euclid(6.0);
            value * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))
        }))
    }

    pub fn mix(self, other: Self, share: f32, blend: Blend) -> Self {
        if blend == Blend::Rgb {
            return Self(Vec3::from(self.0).lerp(other.0.into(), share).to_array());
        }
        let (mut from, mut to) = (Vec3::from(self.to_hsv()), Vec3::from(other.to_hsv()));
        // A grey has no hue of its own to start from.
        if from.y == 0.0 {
            from.x = to.x;
        } else if to.y == 0.0 {
            to.x = from.x;
        }
        to.x -= (to.x - from.x).round();
        Self::from_hsv(from.lerp(to, share).to_array())
    }
}
