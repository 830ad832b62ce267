//! Colours as amounts of light, and in CIELAB under daylight (D65).

use glam::{Mat3, Vec3};

use super::Color;

/// From linear sRGB. The sum of its columns is white.
const XYZ_FROM_RGB: Mat3 =
    Mat3::from_cols_array(&[0.4124, 0.2126, 0.0193, 0.3576, 0.7152, 0.1192, 0.1805, 0.0722, 0.9505]);
const WHITE_XYZ: Vec3 = Vec3::new(0.9505, 1.0, 1.089);
/// Below this, CIELAB's cube root gives way to a line.
const KNEE: f32 = 6.0 / 29.0;

impl Color {
    pub fn to_linear(self) -> [f32; 3] {
        self.0.map(|c| if c > 0.04045 { ((c + 0.055) / 1.055).powf(2.4) } else { c / 12.92 })
    }

    pub fn to_lab(self) -> Vec3 {
        let root = |t: f32| if t > KNEE.powi(3) { t.cbrt() } else { t / (3.0 * KNEE * KNEE) + 4.0 / 29.0 };
        let Vec3 { x, y, z } = (XYZ_FROM_RGB * Vec3::from(self.to_linear()) / WHITE_XYZ).map(root);
        Vec3::new(116.0 * y - 16.0, 500.0 * (x - y), 200.0 * (y - z))
    }

    /// Outside the gamut, a channel may be negative.
    pub fn from_lab(lab: Vec3) -> Self {
        let y = (lab.x + 16.0) / 116.0;
        let cube = |t: f32| if t > KNEE { t.powi(3) } else { (t - 4.0 / 29.0) * 3.0 * KNEE * KNEE };
        let xyz = Vec3::new(y + lab.y / 500.0, y, y - lab.z / 200.0).map(cube) * WHITE_XYZ;
        let displayed = |c: f32| if c > 0.003_130_8 { 1.055 * c.powf(2.4f32.recip()) - 0.055 } else { 12.92 * c };
        let rgb = (XYZ_FROM_RGB.inverse() * xyz).map(displayed);
        // As in VTK, a colour that is too bright keeps its hue.
        Self((rgb / rgb.max_element().max(1.0)).to_array())
    }
}
