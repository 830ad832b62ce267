//! The places at which an editor takes hold of a transfer function, and what moving them does.

use glam::Vec2;

use super::{Color, ColorPoint, MOST_REGIONS, OpacityPoint, Region, Transfer};
use crate::volume::ValueRange;

/// One of the editor's diagrams.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Plot {
    /// Opacity by value, with the colours beneath.
    Opacity,
    /// Red, green and blue by value.
    Channels,
    /// The factor on opacity, by gradient magnitude.
    Gradient,
    /// Gradient magnitude against value.
    Regions,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Handle {
    Opacity(usize),
    Color(usize),
    /// A colour point, and one of its channels.
    Channel(usize, usize),
    Gradient(usize),
    Tissue(usize),
    /// A tissue, and one of its four corners.
    TissueCorner(usize, usize),
    Region(usize),
    /// A region, and a corner of it: bit 0 chooses the higher value, bit 1 the steeper gradient.
    RegionCorner(usize, usize),
    /// The whole function.
    Shift,
    /// Its lower (0) or upper (1) end.
    Stretch(usize),
}

impl Handle {
    pub fn name(self) -> String {
        match self {
            Self::Opacity(point) => format!("Opacity point {}", point + 1),
            Self::Color(point) => format!("Colour point {}", point + 1),
            Self::Channel(point, channel) => format!("{} point {}", ["Red", "Green", "Blue"][channel], point + 1),
            Self::Gradient(point) => format!("Gradient point {}", point + 1),
            Self::Tissue(tissue) => format!("Tissue {}", tissue + 1),
            Self::TissueCorner(tissue, corner) => format!("Tissue {} corner {}", tissue + 1, corner + 1),
            Self::Region(region) => format!("Region {}", region + 1),
            Self::RegionCorner(region, corner) => format!("Region {} corner {}", region + 1, corner + 1),
            Self::Shift => "Shift the whole curve".into(),
            Self::Stretch(end) => format!("Stretch the {} end", ["lower", "upper"][end]),
        }
    }

    /// Whether it moves up and down too.
    pub fn has_height(self) -> bool {
        !matches!(self, Self::Color(_) | Self::Shift | Self::Stretch(_) | Self::TissueCorner(_, 0 | 3))
    }
}

impl Transfer {
    pub fn handles(&self, plot: Plot) -> Vec<Handle> {
        let each =
            |count: usize, parts: usize| (0..count).flat_map(move |item| (0..parts).map(move |part| (item, part)));
        let whole = [Handle::Shift, Handle::Stretch(0), Handle::Stretch(1)];
        let colors = (0..self.colors.len()).map(Handle::Color);
        match plot {
            Plot::Opacity => (whole.into_iter().chain((0..self.opacity.len()).map(Handle::Opacity)).chain(colors))
                .chain(each(self.tissues.len(), 4).map(|(tissue, corner)| Handle::TissueCorner(tissue, corner)))
                .chain((0..self.tissues.len()).map(Handle::Tissue))
                .collect(),
            Plot::Channels => each(self.colors.len(), 3)
                .map(|(point, channel)| Handle::Channel(point, channel))
                .chain(colors)
                .collect(),
            Plot::Gradient => (0..self.gradient_opacity.len()).map(Handle::Gradient).collect(),
            Plot::Regions => (each(self.regions.len(), 4).map(|(region, corner)| Handle::RegionCorner(region, corner)))
                .chain((0..self.regions.len()).map(Handle::Region))
                .collect(),
        }
    }

    /// In the units of its plot's axes; `None` if the handle is gone.
    pub fn place_of(&self, handle: Handle) -> Option<Vec2> {
        let of_point = |point: &OpacityPoint| (point.value, point.opacity);
        let (x, y) = match handle {
            Handle::Opacity(point) => of_point(self.opacity.get(point)?),
            Handle::Gradient(point) => of_point(self.gradient_opacity.get(point)?),
            Handle::Color(point) => (self.colors.get(point)?.value, 0.0),
            Handle::Channel(point, channel) => {
                self.colors.get(point).map(|point| (point.value, point.color.0[channel]))?
            }
            Handle::Tissue(tissue) => self
                .tissues
                .get(tissue)
                .map(|tissue| (tissue.corners[1].midpoint(tissue.corners[2]), tissue.opacity))?,
            Handle::TissueCorner(tissue, corner) => {
                let tissue = self.tissues.get(tissue)?;
                (tissue.corners[corner], if handle.has_height() { tissue.opacity } else { 0.0 })
            }
            Handle::Region(region) => {
                let Region { values, gradients, .. } = self.regions.get(region)?;
                (values[0].midpoint(values[1]), gradients[0].midpoint(gradients[1]))
            }
            Handle::RegionCorner(region, corner) => {
                self.regions.get(region).map(|region| (region.values[corner % 2], region.gradients[corner / 2]))?
            }
            Handle::Shift => (self.span().min.midpoint(self.span().max), 0.0),
            Handle::Stretch(end) => ([self.span().min, self.span().max][end], 0.0),
        };
        Some(Vec2::new(x, y))
    }

    /// A point stops at its neighbours, so that every handle keeps its number.
    pub fn move_handle(&mut self, handle: Handle, to: Vec2) {
        let Some(by) = self.place_of(handle).map(|from| to - from) else { return };
        let (height, span) = (to.y.clamp(0.0, 1.0), self.span());
        match handle {
            Handle::Opacity(point) => {
                let value = between_neighbours(&self.opacity, point, to.x, |point| point.value);
                self.opacity[point] = OpacityPoint { value, opacity: height };
            }
            Handle::Gradient(point) => {
                let value = between_neighbours(&self.gradient_opacity, point, to.x.max(0.0), |point| point.value);
                self.gradient_opacity[point] = OpacityPoint { value, opacity: height };
            }
            Handle::Color(point) => {
                self.colors[point].value = between_neighbours(&self.colors, point, to.x, |point| point.value)
            }
            Handle::Channel(point, channel) => {
                self.move_handle(Handle::Color(point), to);
                self.colors[point].color.0[channel] = height;
            }
            Handle::Tissue(tissue) => {
                let tissue = &mut self.tissues[tissue];
                (tissue.corners, tissue.opacity) = (tissue.corners.map(|corner| corner + by.x), height);
            }
            Handle::TissueCorner(tissue, corner) => {
                let tissue = &mut self.tissues[tissue];
                if handle.has_height() {
                    tissue.opacity = height;
                    tissue.corners[corner] = between_neighbours(&tissue.corners, corner, to.x, |&value| value);
                } else {
                    // A foot widens the whole trapezoid about its middle.
                    let middle = tissue.corners[1].midpoint(tissue.corners[2]);
                    let scale = (to.x - middle) / (tissue.corners[corner] - middle);
                    if scale.is_finite() && scale > 0.01 {
                        tissue.corners = tissue.corners.map(|corner| middle + (corner - middle) * scale);
                    }
                }
            }
            Handle::Region(region) => {
                let Region { values, gradients, .. } = &mut self.regions[region];
                (*values, *gradients) =
                    (values.map(|value| value + by.x), gradients.map(|steep| steep + by.y.max(-gradients[0])));
            }
            Handle::RegionCorner(region, corner) => {
                let Region { values, gradients, .. } = &mut self.regions[region];
                values[corner % 2] = between_neighbours(values, corner % 2, to.x, |&value| value);
                gradients[corner / 2] = between_neighbours(gradients, corner / 2, to.y.max(0.0), |&steep| steep);
            }
            Handle::Shift => {
                *self = self.clone().remapped(span, ValueRange { min: span.min + by.x, max: span.max + by.x })
            }
            Handle::Stretch(end) => {
                let stretched =
                    if end == 0 { ValueRange { min: to.x, ..span } } else { ValueRange { max: to.x, ..span } };
                if stretched.span() > span.span() / 100.0 {
                    *self = self.clone().remapped(span, stretched);
                }
            }
        }
    }

    /// Adds what a click on an empty place of a plot adds, and returns its handle.
    pub fn add_at(&mut self, plot: Plot, at: Vec2) -> Option<Handle> {
        let point = OpacityPoint { value: at.x, opacity: at.y.clamp(0.0, 1.0) };
        match plot {
            Plot::Opacity => Some(Handle::Opacity(insert(&mut self.opacity, point, |point| point.value))),
            Plot::Gradient => Some(Handle::Gradient(insert(&mut self.gradient_opacity, point, |point| point.value))),
            Plot::Channels => {
                let point = ColorPoint { value: at.x, color: self.color_at(at.x) };
                Some(Handle::Color(insert(&mut self.colors, point, |point| point.value)))
            }
            Plot::Regions => (self.regions.len() < MOST_REGIONS).then(|| {
                let color = Color::from_hsv([0.12 + 0.382 * self.regions.len() as f32, 0.65, 1.0]);
                self.regions.push(Region { values: [at.x; 2], gradients: [at.y.max(0.0); 2], color, opacity: 0.5 });
                Handle::RegionCorner(self.regions.len() - 1, 3)
            }),
        }
    }

    /// Removes what the handle belongs to.
    pub fn remove(&mut self, handle: Handle) {
        if self.place_of(handle).is_none() {
            return;
        }
        match handle {
            Handle::Opacity(point) => _ = self.opacity.remove(point),
            Handle::Gradient(point) => _ = self.gradient_opacity.remove(point),
            Handle::Color(point) | Handle::Channel(point, _) => _ = self.colors.remove(point),
            Handle::Tissue(tissue) | Handle::TissueCorner(tissue, _) => _ = self.tissues.remove(tissue),
            Handle::Region(region) | Handle::RegionCorner(region, _) => _ = self.regions.remove(region),
            Handle::Shift | Handle::Stretch(_) => {}
        }
    }

    /// The colour of what the handle belongs to, if that has one.
    pub fn color_mut(&mut self, handle: Handle) -> Option<&mut Color> {
        match handle {
            Handle::Color(point) | Handle::Channel(point, _) => Some(&mut self.colors.get_mut(point)?.color),
            Handle::Tissue(tissue) | Handle::TissueCorner(tissue, _) => Some(&mut self.tissues.get_mut(tissue)?.color),
            Handle::Region(region) | Handle::RegionCorner(region, _) => Some(&mut self.regions.get_mut(region)?.color),
            _ => None,
        }
    }
}

fn between_neighbours<P>(points: &[P], index: usize, value: f32, value_of: impl Fn(&P) -> f32) -> f32 {
    let below = points[..index].last().map_or(f32::MIN, &value_of);
    value.max(below).min(points.get(index + 1).map_or(f32::MAX, value_of))
}

fn insert<P>(points: &mut Vec<P>, point: P, value_of: impl Fn(&P) -> f32) -> usize {
    let index = points.partition_point(|other| value_of(other) <= value_of(&point));
    points.insert(index, point);
    index
}
