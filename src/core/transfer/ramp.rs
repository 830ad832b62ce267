//! How a slice turns values into opaque colours.

use serde::{Deserialize, Serialize};

use super::{Blend, Color, Table, Transfer};
use crate::volume::{Tone, ValueRange, Window};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ColorMap {
    #[default]
    Grey,
    Inverted,
    Hot,
    Rainbow,
    Viridis,
    Pet,
    /// For signed values: blue, through grey in the middle, to red.
    CoolWarm,
}

impl ColorMap {
    pub const ALL: [Self; 7] =
        [Self::Grey, Self::Inverted, Self::Hot, Self::Rainbow, Self::Viridis, Self::Pet, Self::CoolWarm];

    pub fn name(self) -> &'static str {
        ["Grey", "Inverted", "Hot", "Rainbow", "Viridis", "PET", "Cool to warm"][self as usize]
    }

    /// Evenly spaced.
    fn stops(self) -> &'static [u32] {
        match self {
            Self::Grey => &[0x000000, 0xffffff],
            Self::Inverted => &[0xffffff, 0x000000],
            Self::Hot => &[0x000000, 0xff0000, 0xffff00, 0xffffff],
            Self::Rainbow => &[0x20008c, 0x0040ff, 0x00e0e0, 0x10d020, 0xffee00, 0xff8000, 0xe80000],
            // Nine samples of the map by van der Walt and Smith.
            Self::Viridis => {
                &[0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c, 0x28ae80, 0x5ec962, 0xaddc30, 0xfde725]
            }
            Self::Pet => &[0x000000, 0x10407a, 0x6a28c8, 0xd03c70, 0xff8c1a, 0xffd866, 0xffffff],
            // Five samples of Moreland's diverging map.
            Self::CoolWarm => &[0x3b4cc0, 0x8db0fe, 0xdddddd, 0xf49a7b, 0xb40426],
        }
    }

    pub fn color(self, shade: f32) -> Color {
        let stops = self.stops();
        let position = shade.clamp(0.0, 1.0) * (stops.len() - 1) as f32;
        let below = (position as usize).min(stops.len() - 2);
        Color::hex(stops[below]).mix(Color::hex(stops[below + 1]), position - below as f32, Blend::Rgb)
    }
}

/// The user's choice for a series' slices.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Coloring {
    Map(ColorMap),
    /// The 3D view's colours tint the grey image.
    Transfer,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Ramp {
    pub window: Window,
    pub tone: Tone,
    /// The file's own inversion, which comes before the colour map.
    pub inverted: bool,
    pub map: ColorMap,
    pub tint: Option<Transfer>,
}

impl Ramp {
    pub fn grey(window: Window) -> Self {
        Self { window, tone: Tone::LinearExact, inverted: false, map: ColorMap::Grey, tint: None }
    }

    /// The values between which the colour changes.
    pub fn span(&self) -> ValueRange {
        let [min, max] = self.tone.ends(self.window).map(|end| end as f32);
        let palette = self.tone.palette_ends().map(|[min, max]| ValueRange { min: min as f32, max: max as f32 });
        self.tint.iter().map(Transfer::span).chain(palette).fold(ValueRange { min, max }, ValueRange::union)
    }

    pub fn color_at(&self, value: f32) -> Color {
        // Any other map is the user's choice against the file's palette.
        if let Some(color) = self.tone.palette_color(value.into()).filter(|_| self.map == ColorMap::Grey) {
            return Color(color.map(|channel| f32::from(channel) / 255.0));
        }
        let [low, high] = self.tone.ends(self.window);
        let shade = self.tone.shade(((f64::from(value) - low) / (high - low)).clamp(0.0, 1.0) as f32);
        let color = self.map.color(if self.inverted { 1.0 - shade } else { shade });
        let Some(matter) = self.tint.as_ref().map(|transfer| transfer.matter_at(value)) else { return color };
        // As 10 mm of the matter would look in front of the image, so that faint tissue shows too.
        color.mix(matter.color, 1.0 - (-10.0 * matter.extinction).exp(), Blend::Rgb)
    }

    pub fn table(&self, values: ValueRange) -> Table {
        Table::new(self.span(), values, |value| self.color_at(value).with_alpha(1.0))
    }
}
