//! The numbers of a shape, and how they read.

use std::f64::consts::PI;

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};
use tomolens_core::statistics::Summary;
use tomolens_core::text::{grouped, significant};
use tomolens_core::volume::{Info, ValueScale};

use super::geometry::{polygon_area, sides};
use super::{Shape, segments};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Figures {
    pub length_mm: Option<f64>,
    pub angle_degrees: Option<f64>,
    pub area_mm2: Option<f64>,
    pub perimeter_mm: Option<f64>,
    pub volume_mm3: Option<f64>,
    /// A region's diameters or sides. Beside a length, they are a long and a short axis.
    pub size_mm: Vec<f64>,
    /// Of the acquired voxels, in the volume's own unit.
    pub values: Option<Summary>,
}

pub(super) fn sizes(shape: &Shape) -> Figures {
    let mut figures = Figures::default();
    match shape {
        Shape::Distance(_) | Shape::Polyline(_) => {
            figures.length_mm = Some(segments(shape.points()).map(|[from, to]| from.distance(to)).sum());
        }
        Shape::Angle([first, vertex, second]) => {
            let [a, b] = [first - vertex, second - vertex];
            let degrees = a.cross(b).length().atan2(a.dot(b)).to_degrees();
            figures.angle_degrees = (a != DVec3::ZERO && b != DVec3::ZERO).then_some(degrees);
        }
        // Lines have no direction, so it is the lesser of their two angles.
        Shape::Cobb([a, b, c, d]) => {
            let [first, second] = [b - a, d - c];
            let degrees = first.cross(second).length().atan2(first.dot(second).abs()).to_degrees();
            figures.angle_degrees = (a != b && c != d).then_some(degrees);
        }
        Shape::Axes([a, b, c, d]) => {
            let [first, second] = [a.distance(*b), c.distance(*d)];
            figures.size_mm = vec![first.max(second), first.min(second)];
            figures.length_mm = Some(first.max(second));
        }
        Shape::Circle { radius_mm, .. } => {
            figures.area_mm2 = Some(PI * radius_mm * radius_mm);
            figures.perimeter_mm = Some(2.0 * PI * radius_mm);
            figures.size_mm = vec![2.0 * radius_mm];
        }
        Shape::Probe(_) | Shape::Arrow(_) => {}
        Shape::Ellipse { radii_mm, .. } => {
            figures.area_mm2 = Some(PI * radii_mm.element_product());
            figures.perimeter_mm = Some(ellipse_perimeter(*radii_mm));
            figures.size_mm = (radii_mm * 2.0).to_array().into();
        }
        Shape::Rectangle { half_mm, .. } => {
            figures.area_mm2 = Some(4.0 * half_mm.element_product());
            figures.perimeter_mm = Some(4.0 * half_mm.element_sum());
            figures.size_mm = (half_mm * 2.0).to_array().into();
        }
        Shape::Freehand { points_mm, .. } => {
            figures.area_mm2 = Some(polygon_area(points_mm));
            figures.perimeter_mm = Some(sides(points_mm).map(|[from, to]| from.distance(to)).sum());
        }
        Shape::Sphere { radius_mm, .. } => {
            figures.volume_mm3 = Some(4.0 / 3.0 * PI * radius_mm.powi(3));
            figures.size_mm = vec![2.0 * radius_mm];
        }
        Shape::Box { half_mm, .. } => {
            figures.volume_mm3 = Some(8.0 * half_mm.element_product());
            figures.size_mm = (half_mm * 2.0).to_array().into();
        }
    }
    figures
}

/// Ramanujan's second approximation, which errs by less than 0.05% even for a flat ellipse.
fn ellipse_perimeter(radii: DVec2) -> f64 {
    let flatness = ((radii.x - radii.y) / radii.element_sum().max(f64::MIN_POSITIVE)).powi(2);
    PI * radii.element_sum() * (1.0 + 3.0 * flatness / (10.0 + (4.0 - 3.0 * flatness).sqrt()))
}

/// The units in which a volume's figures are shown.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Units {
    /// Lengths are in pixels.
    pub unscaled: bool,
    pub value: String,
    /// From the volume's own values to those shown.
    pub factor: f64,
}

impl Units {
    pub fn of(info: &Info) -> Self {
        Self::scaled(info, info.scale(false))
    }

    pub fn scaled(info: &Info, scale: ValueScale) -> Self {
        Self { unscaled: info.unscaled, value: scale.unit, factor: scale.factor }
    }

    pub fn length_unit(&self) -> &'static str {
        if self.unscaled { "px" } else { "mm" }
    }

    pub fn length(&self, mm: f64) -> String {
        format!("{} {}", decimal(mm), self.length_unit())
    }

    pub fn area(&self, mm2: f64) -> String {
        match self.unscaled || mm2 < 100.0 {
            true => format!("{} {}²", decimal(mm2), self.length_unit()),
            false => format!("{:.2} cm²", mm2 / 100.0),
        }
    }

    pub fn volume(&self, mm3: f64) -> String {
        match self.unscaled || mm3 < 100.0 {
            true => format!("{} {}³", decimal(mm3), self.length_unit()),
            false => format!("{} ml", decimal(mm3 / 1000.0)),
        }
    }

    /// Without its unit.
    pub fn number(&self, value: f64) -> String {
        significant(value * self.factor, 3)
    }

    pub fn value(&self, value: f64) -> String {
        format!("{} {}", self.number(value), self.value).trim_end().into()
    }
}

/// To a tenth, or for what is small to two digits.
fn decimal(number: f64) -> String {
    if number < 1.0 { significant(number, 2) } else { format!("{number:.1}") }
}

impl Figures {
    /// With lengths so many times as long. With no factor, only the values remain.
    pub fn scaled(self, factor: Option<f64>) -> Self {
        let Some(factor) = factor else { return Self { values: self.values, ..Self::default() } };
        let [length_mm, perimeter_mm, area_mm2, volume_mm3] =
            [(self.length_mm, 1), (self.perimeter_mm, 1), (self.area_mm2, 2), (self.volume_mm3, 3)]
                .map(|(size, power)| size.map(|size| size * factor.powi(power)));
        let size_mm = self.size_mm.iter().map(|side| side * factor).collect();
        Self { length_mm, perimeter_mm, area_mm2, volume_mm3, size_mm, ..self }
    }

    /// The long one first.
    pub fn axes_mm(&self) -> Option<[f64; 2]> {
        self.length_mm.and(self.size_mm[..].try_into().ok())
    }

    /// The axes, length, angle, area or volume.
    pub fn extent(&self, units: &Units) -> Option<String> {
        (self.axes_mm().map(|[long, short]| format!("{} × {}", decimal(long), units.length(short))))
            .or(self.length_mm.map(|mm| units.length(mm)))
            .or(self.angle_degrees.map(|degrees| format!("{degrees:.1}°")))
            .or(self.area_mm2.map(|mm2| units.area(mm2)))
            .or(self.volume_mm3.map(|mm3| units.volume(mm3)))
    }

    fn is_region(&self) -> bool {
        self.area_mm2.or(self.volume_mm3).is_some()
    }

    pub fn value_lines(&self, units: &Units) -> Vec<String> {
        match self.values {
            Some(Summary { mean, deviation, min, max, .. }) if self.is_region() => vec![
                format!("{} ± {}", units.number(mean), units.value(deviation)),
                format!("min {}  max {}", units.number(min), units.number(max)),
            ],
            values => Vec::from_iter(values.map(|values| units.value(values.mean))),
        }
    }

    /// The few lines that stand beside the shape, the chief figure first.
    pub fn label(&self, units: &Units) -> Vec<String> {
        self.extent(units).into_iter().chain(self.value_lines(units)).collect()
    }

    /// Every figure, with its name.
    pub fn table(&self, units: &Units) -> Vec<(&'static str, String)> {
        let sides: Vec<_> = self.size_mm.iter().copied().map(decimal).collect();
        let axes = self.axes_mm();
        let size =
            (!sides.is_empty() && axes.is_none()).then(|| format!("{} {}", sides.join(" × "), units.length_unit()));
        let rows = [
            (if axes.is_some() { "Long axis" } else { "Length" }, self.length_mm.map(|mm| units.length(mm))),
            ("Short axis", axes.map(|[_, mm]| units.length(mm))),
            ("Angle", self.angle_degrees.map(|degrees| format!("{degrees:.1}°"))),
            ("Area", self.area_mm2.map(|mm2| units.area(mm2))),
            ("Volume", self.volume_mm3.map(|mm3| units.volume(mm3))),
            (if sides.len() == 1 { "Diameter" } else { "Size" }, size),
            ("Perimeter", self.perimeter_mm.map(|mm| units.length(mm))),
        ];
        rows.into_iter().filter_map(|(name, text)| Some((name, text?))).chain(self.value_rows(units)).collect()
    }

    /// Those of the table that come from the voxels.
    pub fn value_rows(&self, units: &Units) -> Vec<(&'static str, String)> {
        if !self.is_region() {
            return Vec::from_iter(self.values.map(|values| ("Value", units.value(values.mean))));
        }
        let named = self.values.into_iter().flat_map(|Summary { mean, deviation, min, max, .. }| {
            [("Mean", mean), ("Deviation", deviation), ("Minimum", min), ("Maximum", max)]
        });
        let count = self.values.map(|values| ("Voxels", grouped(values.count)));
        named.map(|(name, value)| (name, units.value(value))).chain(count).collect()
    }
}
