//! A preset with all else that decided the picture when it was saved.

use std::ops::Deref;

use serde::{Deserialize, Serialize};
use tomolens_core::transfer::Coloring;
use tomolens_core::view::{Classification, Dissection, Light, Rendering, Surroundings};
use tomolens_core::volume::{Histogram, Window};

use super::{Preset, Scale, tissue_span};

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct StyledPreset {
    #[serde(flatten)]
    pub preset: Preset,
    /// `None` leaves these settings as they are.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub style: Option<Style>,
    /// Of a built-in one. One that the user keeps has the same in its style.
    #[serde(skip)]
    pub staging: Option<Staging>,
}

/// What a built-in preset sets besides its curve and its material.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Staging {
    pub dissection: Option<Dissection>,
    pub light: Light,
    /// For cinematic light.
    pub surroundings: Surroundings,
    /// Soft tissue has so little contrast that the gradients of six neighbours are mostly noise.
    pub has_wide_gradients: bool,
    /// A veil of skin is thinner than a step, and would show rings.
    pub is_preintegrated: bool,
}

impl Staging {
    /// A panorama that the user has opened stays.
    pub fn applied_to(self, mut rendering: Rendering) -> Rendering {
        (rendering.dissection, rendering.light) = (self.dissection, self.light);
        rendering.gradients.wide = self.has_wide_gradients;
        rendering.classification =
            if self.is_preintegrated { Classification::Preintegrated } else { Classification::Post };
        if rendering.photography.surroundings != Surroundings::Panorama {
            rendering.photography.surroundings = self.surroundings;
        }
        rendering
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Style {
    /// Its cuts are not used, and the preset's mode, threshold and material go before its own.
    pub rendering: Rendering,
    /// The slices' window, on the preset's scale, and their colours; only if the picture depends on them.
    pub slices: Option<(Window, Coloring)>,
}

impl From<Preset> for StyledPreset {
    fn from(preset: Preset) -> Self {
        Self { preset, style: None, staging: None }
    }
}

impl Deref for StyledPreset {
    type Target = Preset;

    fn deref(&self) -> &Preset {
        &self.preset
    }
}

impl StyledPreset {
    /// See [`Preset::placed`].
    pub fn placed(&self, histogram: &Histogram) -> Self {
        let span = tissue_span(histogram);
        let (factor, offset) = if self.scale == Scale::Relative { (span.span(), span.min) } else { (1.0, 0.0) };
        Self {
            preset: self.preset.placed(histogram),
            style: self.style.map(|style| style.rescaled(factor, offset)),
            staging: self.staging,
        }
    }

    /// See [`Preset::made_relative`].
    pub fn made_relative(&self, histogram: &Histogram) -> Self {
        let (span, placed) = (tissue_span(histogram), self.placed(histogram));
        let style = placed.style.map(|style| style.rescaled(span.span().recip(), -span.min / span.span()));
        Self { preset: placed.preset.made_relative(histogram), style, staging: self.staging }
    }
}

impl Style {
    fn rescaled(mut self, factor: f32, offset: f32) -> Self {
        self.rendering.gradients.least_magnitude *= factor;
        if let Some((Window { center, width }, _)) = &mut self.slices {
            (*center, *width) = (*center * f64::from(factor) + f64::from(offset), *width * f64::from(factor));
        }
        self
    }

    pub(super) fn is_sound(&self) -> bool {
        let Rendering { mip_share, termination, density, depth_cue, light, gradients, moving, resting, .. } =
            self.rendering;
        let numbers = [density, light.right_degrees, light.up_degrees, gradients.least_magnitude];
        [mip_share, termination, depth_cue].iter().all(|share| (0.0..=1.0).contains(share))
            && numbers.iter().all(|number| number.is_finite())
            && self.rendering.photography.is_sound()
            && moving.is_sound()
            && resting.is_sound()
            && self.slices.is_none_or(|(window, _)| window.center.abs() <= 1e18 && (0.0..=1e18).contains(&window.width))
    }
}
