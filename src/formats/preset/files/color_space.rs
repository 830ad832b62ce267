//! The spaces in which ParaView mixes the colours of a map.

use std::f32::consts::{PI, TAU};

use glam::Vec3;
use tomolens_core::transfer::{Blend, Color};

use super::Fault;
use super::source::quotable;

#[derive(Clone, Copy, PartialEq)]
pub enum ColorSpace {
    Rgb,
    /// Unless it wraps, the hue never passes through red.
    Hsv {
        wraps: bool,
    },
    Lab,
    /// Through white between distinct hues (Moreland 2009, "Diverging Color Maps for Scientific Visualization").
    Diverging,
    /// Each colour holds from the point before its own.
    Step,
}

impl ColorSpace {
    pub fn named(name: &str, wraps: bool) -> Result<Self, Fault> {
        Ok(match &*name.trim().to_ascii_lowercase() {
            "" | "rgb" | "nochange" => Self::Rgb,
            "hsv" => Self::Hsv { wraps },
            "wrapped" => Self::Hsv { wraps: true },
            // The last two are refinements of CIELAB, which stands in for them.
            "lab" | "cielab" | "lab/ciede2000" | "prolab" => Self::Lab,
            "diverging" => Self::Diverging,
            "step" => Self::Step,
            _ => return Err(Fault::UnknownColorSpace(quotable(name))),
        })
    }

    /// The result may lie outside the gamut.
    pub fn mix(self, from: Color, to: Color, share: f32) -> Color {
        match self {
            Self::Rgb => from.mix(to, share, Blend::Rgb),
            Self::Hsv { wraps } => {
                // Unlike our own blend, VTK takes a grey's hue to be red.
                let (from, mut to) = (Vec3::from(from.to_hsv()), Vec3::from(to.to_hsv()));
                if wraps && (to.x - from.x).abs() > 0.5 {
                    to.x -= (to.x - from.x).signum();
                }
                Color::from_hsv(from.lerp(to, share).to_array())
            }
            Self::Lab => Color::from_lab(from.to_lab().lerp(to.to_lab(), share)),
            Self::Diverging => Color::from_lab(Msh::of(from.to_lab()).diverging(Msh::of(to.to_lab()), share).lab()),
            Self::Step if share > 0.0 => to,
            Self::Step => from,
        }
    }
}

/// CIELAB in polar coordinates.
#[derive(Clone, Copy)]
struct Msh {
    magnitude: f32,
    saturation: f32,
    hue: f32,
}

impl Msh {
    fn of(lab: Vec3) -> Self {
        let magnitude = lab.length();
        let saturation = if magnitude > 1e-3 { lab.y.hypot(lab.z).atan2(lab.x) } else { 0.0 };
        Self { magnitude, saturation, hue: if saturation > 1e-3 { lab.z.atan2(lab.y) } else { 0.0 } }
    }

    fn lab(self) -> Vec3 {
        let (chroma, lightness) = self.saturation.sin_cos();
        self.magnitude * Vec3::new(lightness, chroma * self.hue.cos(), chroma * self.hue.sin())
    }

    fn is_grey(self) -> bool {
        self.saturation <= 0.05
    }

    fn turn_to(self, other: Self) -> f32 {
        (other.hue - self.hue + PI).rem_euclid(TAU) - PI
    }

    fn diverging(self, other: Self, share: f32) -> Self {
        if self.is_grey() || other.is_grey() || self.turn_to(other).abs() <= 0.33 * PI {
            return self.mix(other, share);
        }
        let white = Self { magnitude: self.magnitude.max(other.magnitude).max(88.0), saturation: 0.0, hue: 0.0 };
        if share < 0.5 { self.mix(white, 2.0 * share) } else { white.mix(other, 2.0 * share - 1.0) }
    }

    fn mix(self, other: Self, share: f32) -> Self {
        let (from, to) = (self.facing(other), other.facing(self));
        Self {
            magnitude: from.magnitude + (to.magnitude - from.magnitude) * share,
            saturation: from.saturation + (to.saturation - from.saturation) * share,
            hue: from.hue + from.turn_to(to) * share,
        }
    }

    /// A grey takes the hue from which the change towards `other` looks even.
    fn facing(self, other: Self) -> Self {
        if !self.is_grey() || other.is_grey() {
            return self;
        }
        let rise = (self.magnitude.powi(2) - other.magnitude.powi(2)).max(0.0).sqrt();
        let spin = other.saturation * rise / (other.magnitude * other.saturation.sin());
        Self { hue: if other.hue > -0.3 * PI { other.hue + spin } else { other.hue - spin }, ..self }
    }
}
