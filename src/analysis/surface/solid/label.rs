//! A label that follows the surface, raised or sunk, on the flattest place that has room for it.

use glam::{DVec3, Mat3, Vec2, Vec3, Vec3Swizzles};
use serde::{Deserialize, Serialize};

use super::{FinishError, Solid, font};
use crate::surface::mesh::Mesh;

/// Of the letters' height.
const STROKE_SHARE: f32 = 0.18;
/// The least stroke that common printers make.
const LEAST_STROKE_MM: f32 = 1.25;
/// Where there is no room, the letters shrink by this factor at a time, down to this height.
const SHRINKING: f32 = 0.88;
const LEAST_HEIGHT_MM: f32 = 5.0;
/// Of the surface under the text, from pixel to pixel. Steeper, it would smear the letters.
const MOST_SLOPE: f32 = 1.2;
const BORDER_MM: f32 = 5.0;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Label {
    pub text: String,
    /// Of the capitals, at most.
    pub height_mm: f64,
    /// Negative for a sunk label.
    pub relief_mm: f64,
    /// It goes as near to this as there is room.
    pub near: Option<DVec3>,
    /// Without that: the direction towards the reader, whose side it prefers.
    pub facing: DVec3,
}

impl Label {
    pub const MOST_LETTERS: usize = 40;

    pub fn new(text: String) -> Self {
        Self { text, height_mm: 7.0, relief_mm: 1.0, near: None, facing: DVec3::NEG_Y }
    }

    /// The width and height of a plate that holds it.
    pub(super) fn room_mm(&self) -> Vec2 {
        let pieces = font::pieces(&self.text).unwrap_or_default();
        let reach = pieces.as_flattened().iter().map(|end| end.abs()).fold(Vec2::ZERO, Vec2::max);
        (2.0 * reach + STROKE_SHARE) * self.height_mm as f32 + 2.0 * BORDER_MM
    }
}

struct Place<'a> {
    map: &'a DepthMap,
    /// In its axes.
    middle: Vec2,
    /// Of the surface under the text, along the last axis.
    depths: [f32; 2],
    cost: f32,
}

impl Solid {
    pub fn add_label(&mut self, label: &Label) -> Result<(), FinishError> {
        let pieces = font::pieces(&label.text).map_err(FinishError::NoLetter)?;
        let Some(reach) = pieces.as_flattened().iter().map(|end| end.abs()).reduce(Vec2::max) else { return Ok(()) };
        let (mesh, relief_mm, wanted_mm) = (self.mesh()?, label.relief_mm as f32, label.height_mm as f32);
        let least_mm = LEAST_HEIGHT_MM.min(wanted_mm).max(5.0 * self.cell_mm());
        let stroke_mm = |height_mm: f32| {
            (STROKE_SHARE * height_mm).max(LEAST_STROKE_MM.min(0.3 * height_mm)).max(1.8 * self.cell_mm())
        };
        let heights = std::iter::successors(Some(wanted_mm.max(least_mm)), |mm| {
            (*mm > least_mm).then(|| least_mm.max(mm * SHRINKING))
        });
        let maps =
            Vec::from_iter(sides().map(|axes| DepthMap::of(&mesh, axes, (1.5 * self.cell_mm()).max(least_mm / 3.5))));
        // Smaller letters that are in view are better than large ones on the back.
        let is_in_view = |map: &DepthMap| label.near.is_some() || map.axes.z_axis.dot(label.facing.as_vec3()) > -0.1;
        let mut tries = [true, false].into_iter().flat_map(|in_view| heights.clone().map(move |mm| (in_view, mm)));
        let placed = tries.find_map(|(in_view, height_mm)| {
            let half = reach * height_mm + stroke_mm(height_mm) / 2.0;
            let maps = maps.iter().filter(|map| is_in_view(map) == in_view);
            let places = maps.filter_map(|map| map.best_place(half, label));
            Some((places.min_by(|a, b| a.cost.total_cmp(&b.cost))?, height_mm, half))
        });
        let (Place { map: map @ &DepthMap { axes, .. }, middle, depths: [deepest, highest], .. }, height_mm, half) =
            placed.ok_or(FinishError::NoRoomForLabel)?;
        let (radius_mm, spare_mm) = (stroke_mm(height_mm) / 2.0, 2.0 * relief_mm.abs() + self.cell_mm());
        let corners = [-1.0, 1.0].map(|x| {
            [-1.0, 1.0].map(|y| {
                [deepest - spare_mm, highest + spare_mm].map(|z| axes * (middle + half * Vec2::new(x, y)).extend(z))
            })
        });
        let extent = corners
            .as_flattened()
            .as_flattened()
            .iter()
            .fold([Vec3::MAX, Vec3::MIN], |[low, high], &it| [low.min(it), high.max(it)]);
        self.make_room(extent)?;
        self.measure((-relief_mm).max(0.0), relief_mm.max(0.0));
        let (cell_mm, behind_mm) = (self.cell_mm(), MOST_SLOPE * map.pixel_mm + (-2.0 * relief_mm).max(0.0));
        self.change_within(extent, |point, depth| {
            // Only the side that faces the reader takes it, and not the back of a thin wall.
            let local = axes.transpose() * point;
            if depth.abs() > relief_mm.abs() + 1.5 * cell_mm || local.z < map.depth_at(local.xy()) - behind_mm - cell_mm
            {
                return depth;
            }
            let on_text = (local.xy() - middle) / height_mm;
            let away = |&[from, to]: &[Vec2; 2]| {
                let share = (on_text - from).dot(to - from) / from.distance_squared(to).max(f32::MIN_POSITIVE);
                on_text.distance(from.lerp(to, share.clamp(0.0, 1.0))) * height_mm
            };
            let in_stroke = radius_mm - pieces.iter().map(away).fold(f32::MAX, f32::min);
            let in_letter = in_stroke.min(highest + spare_mm - local.z);
            if relief_mm > 0.0 {
                depth.max(in_letter.min(depth + relief_mm))
            } else {
                depth.min(-in_letter.min(-relief_mm - depth))
            }
        });
        Ok(())
    }
}

/// From which a label may be read: all round, and from above. It may slant, as the body of a jaw does.
fn sides() -> impl Iterator<Item = Mat3> {
    let turned = |degrees: f32| Mat3::from_rotation_z(degrees.to_radians());
    let upright =
        (0..12u8).map(move |turn| turned(30.0 * f32::from(turn)) * Mat3::from_cols(Vec3::X, Vec3::Z, Vec3::NEG_Y));
    let sides = upright.chain([Mat3::IDENTITY, turned(90.0)]);
    sides.flat_map(move |side| [0.0, -20.0, 20.0, -40.0, 40.0].map(|degrees| side * turned(degrees)))
}

/// The nearest surface, as seen from one side.
struct DepthMap {
    /// The text's right and up, and the way out of the surface.
    axes: Mat3,
    first: Vec2,
    pixel_mm: f32,
    size: [usize; 2],
    /// Minus infinity where there is none.
    depths: Vec<f32>,
}

impl DepthMap {
    /// The mesh's vertices lie closer together than the pixels.
    fn of(mesh: &Mesh, axes: Mat3, pixel_mm: f32) -> Self {
        let points = || mesh.vertices.iter().map(|vertex| axes.transpose() * vertex.position_mm);
        let (first, last) =
            points().fold((Vec2::MAX, Vec2::MIN), |(low, high), it| (low.min(it.xy()), high.max(it.xy())));
        let pixel = |point: Vec2| ((point - first) / pixel_mm).to_array().map(|index| index as usize);
        let size = pixel(last).map(|index| index + 1);
        let mut depths = vec![f32::NEG_INFINITY; size[0] * size[1]];
        for point in points() {
            let [column, row] = pixel(point.xy());
            depths[row * size[0] + column] = depths[row * size[0] + column].max(point.z);
        }
        Self { axes, first, pixel_mm, size, depths }
    }

    fn depth_at(&self, point: Vec2) -> f32 {
        let [column, row] =
            [0, 1].map(|axis| (((point - self.first)[axis] / self.pixel_mm) as usize).min(self.size[axis] - 1));
        self.depths[row * self.size[0] + column]
    }

    fn best_place(&self, half_mm: Vec2, label: &Label) -> Option<Place<'_>> {
        let [width, height] = (2.0 * half_mm / self.pixel_mm).ceil().to_array().map(|count| count as usize + 1);
        let place_at = |[left, bottom]: [usize; 2]| {
            let (mut depths, mut slopes) = ([f32::MAX, f32::MIN], 0.0);
            for pixel in
                (bottom..bottom + height).flat_map(|row| (left..left + width).map(move |it| row * self.size[0] + it))
            {
                let slope =
                    Vec2::from_array([1, self.size[0]].map(|step| self.depths[pixel + step] - self.depths[pixel]))
                        / self.pixel_mm;
                slopes += Some(slope.length_squared()).filter(|&squared| squared < MOST_SLOPE * MOST_SLOPE)?;
                depths = [depths[0].min(self.depths[pixel]), depths[1].max(self.depths[pixel])];
            }
            let middle = self.first
                + (Vec2::new(left as f32, bottom as f32) + Vec2::new(width as f32 + 1.0, height as f32 + 1.0) / 2.0)
                    * self.pixel_mm;
            // Of equally flat places, that in the middle.
            let center = self.first + Vec2::new(self.size[0] as f32, self.size[1] as f32) * self.pixel_mm / 2.0;
            let aside = match label.near {
                Some(near) => 0.05 * near.as_vec3().distance(self.axes * middle.extend(depths[1])),
                None => 0.0005 * middle.distance(center) - 0.25 * self.axes.z_axis.dot(label.facing.as_vec3()),
            };
            let slant = self.axes.x_axis.z.abs() + self.axes.x_axis.y.abs() * self.axes.z_axis.z;
            let depths = [depths[0] - MOST_SLOPE * self.pixel_mm, depths[1]];
            Some(Place { map: self, middle, depths, cost: slopes / (width * height) as f32 + aside + 0.2 * slant })
        };
        let corners = (0..self.size[1].saturating_sub(height))
            .flat_map(|row| (0..self.size[0].saturating_sub(width)).map(move |it| [it, row]));
        corners.filter_map(place_at).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }
}
