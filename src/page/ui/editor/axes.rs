//! Between a diagram's pixels and the units of its plot.

use glam::{DVec2, Vec2};
use tomolens_core::transfer::{Handle, Plot};
use tomolens_core::view::round_length;
use tomolens_core::volume::ValueRange;

/// Above the curves is the bar that shifts and stretches; below them, the colours and the labels.
const TOP_PX: f64 = 24.0;
const BOTTOM_PX: f64 = 42.0;
const SIDE_PX: f64 = 8.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Axes {
    pub plot: Plot,
    pub size_px: DVec2,
    pub across: ValueRange,
    pub top: f32,
}

impl Axes {
    pub fn corner_px(&self) -> DVec2 {
        DVec2::new(SIDE_PX, TOP_PX)
    }

    pub fn area_px(&self) -> DVec2 {
        (self.size_px - DVec2::new(2.0 * SIDE_PX, TOP_PX + BOTTOM_PX)).max(DVec2::ONE)
    }

    /// Opacity is drawn by its root, as the faint values that make tissue translucent would otherwise be one pixel
    /// high.
    fn exponent(&self) -> f32 {
        if self.plot == Plot::Opacity { 0.5 } else { 1.0 }
    }

    /// From the area's top left corner (0, 0) to its bottom right one (1, 1).
    pub fn share(&self, place: Vec2) -> DVec2 {
        Vec2::new((place.x - self.across.min) / self.across.span(), 1.0 - (place.y / self.top).powf(self.exponent()))
            .as_dvec2()
    }

    pub fn px(&self, place: Vec2) -> DVec2 {
        self.corner_px() + self.share(place) * self.area_px()
    }

    pub fn place(&self, px: DVec2) -> Vec2 {
        let share = ((px - self.corner_px()) / self.area_px()).as_vec2();
        Vec2::new(self.value(share.x), self.top * (1.0 - share.y).clamp(0.0, 1.0).powf(self.exponent().recip()))
    }

    pub fn value(&self, share: f32) -> f32 {
        self.across.min + share * self.across.span()
    }

    pub fn handle_px(&self, handle: Handle, place: Vec2) -> DVec2 {
        match handle {
            Handle::Shift | Handle::Stretch(_) => self.px(place).with_y(TOP_PX / 2.0 - 2.0),
            Handle::Color(_) => self.px(place).with_y(self.size_px.y - BOTTOM_PX + 15.0),
            _ => self.px(place),
        }
    }

    pub fn is_on_colors(&self, px: DVec2) -> bool {
        matches!(self.plot, Plot::Opacity | Plot::Channels) && px.y > self.size_px.y - BOTTOM_PX + 5.0
    }

    /// Values at least 40 pixels apart, which are round once multiplied by `factor`.
    pub fn ticks(&self, factor: f64) -> impl Iterator<Item = f64> + use<> {
        let step = round_length(f64::from(self.across.span()) * factor * 100.0 / self.area_px().x.max(100.0)) / factor;
        // A label at the very edge would lose its sign.
        let margin = (10.0 / self.area_px().x) as f32;
        let [first, last] = [margin, 1.0 - margin].map(|share| f64::from(self.value(share)) / step);
        (first.ceil() as i64..=last.floor() as i64).take(40).map(move |tick| tick as f64 * step)
    }
}

/// Keeps `fixed` in its place. It stops where single precision would run out.
pub fn zoomed(values: ValueRange, factor: f32, fixed: f32) -> ValueRange {
    let zoomed = ValueRange { min: fixed + (values.min - fixed) / factor, max: fixed + (values.max - fixed) / factor };
    if zoomed.span() > 1e-4 * zoomed.max.abs().max(1e-20) && zoomed.span() < 1e20 { zoomed } else { values }
}
