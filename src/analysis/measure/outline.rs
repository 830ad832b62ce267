//! A shape as the lines and handles that a view draws.

use glam::{DVec2, DVec3};

use super::geometry::{HAIR_MM, polygon_spans, sides};
use super::handles::{CORNERS, outward};
use super::{Band, Pose, Shape, ellipse_points, segments};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Outline {
    pub lines: Vec<[DVec3; 2]>,
    /// The parts that lie before or behind a slice, and a sphere's meridians.
    pub faint_lines: Vec<[DVec3; 2]>,
    pub handles: Vec<Handle>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Handle {
    /// For [`Shape::dragged`].
    pub index: usize,
    pub point: DVec3,
    /// Before or behind the slice.
    pub is_off_plane: bool,
}

fn numbered(points: Vec<DVec3>, band: Option<&Band>) -> Vec<Handle> {
    let is_off_plane = |point| band.is_some_and(|band| !band.contains(point));
    let handle = |(index, point)| Handle { index, point, is_off_plane: is_off_plane(point) };
    points.into_iter().enumerate().map(handle).collect()
}

fn circle(center: DVec3, axes: [DVec3; 2], radius_mm: f64) -> Vec<[DVec3; 2]> {
    segments(&ellipse_points(center, axes.map(|axis| axis * radius_mm))).collect()
}

fn face_corners(pose: &Pose, half_mm: DVec3, face: usize) -> [DVec3; 4] {
    let [u, v] = [1, 2].map(|next| DVec3::AXES[(face / 2 + next) % 3]);
    CORNERS.map(|corner| pose.patient((outward(face) + u * corner.x + v * corner.y) * half_mm))
}

impl Shape {
    /// The whole of it, in a 3D view whose right and down are `axes`.
    pub fn outline(&self, axes: [DVec3; 2]) -> Outline {
        let handles = numbered(self.handles(axes[0]), None);
        let Self::Sphere { center, radius_mm } = *self else {
            return Outline { lines: self.lines(), handles, ..Outline::default() };
        };
        Outline { lines: circle(center, axes, radius_mm), faint_lines: self.lines(), handles }
    }

    /// What a slice shows of it; `None` where they do not meet.
    pub fn section(&self, band: &Band) -> Option<Outline> {
        let mut outline = Outline { handles: numbered(self.handles(band.axes[0]), Some(band)), ..Outline::default() };
        match self {
            Self::Probe(point) => return band.contains(*point).then_some(outline),
            Self::Arrow([tip, _]) => return band.contains(*tip).then(|| Outline { lines: self.lines(), ..outline }),
            Self::Sphere { center, radius_mm } => {
                // One that is smaller than the gap between slices still shows in the nearest.
                let height = if band.contains(*center) { 0.0 } else { band.height_of(*center) };
                let radius_mm = Some(radius_mm.powi(2) - height.powi(2)).filter(|&square| square >= 0.0)?.sqrt();
                let middle = center - band.normal() * height;
                outline.lines = circle(middle, band.axes, radius_mm);
                outline.handles = numbered(vec![*center, middle + band.axes[0] * radius_mm], Some(band));
            }
            Self::Box { pose, half_mm } => {
                let plane = if band.contains(pose.origin) { Band { point: pose.origin, ..*band } } else { *band };
                outline.handles.clear();
                for index in 0..6 {
                    let Some([from, to]) = chord(&face_corners(pose, *half_mm, index), &plane) else { continue };
                    outline.lines.push([from, to]);
                    outline.handles.push(Handle { index, point: from.midpoint(to), is_off_plane: false });
                }
            }
            _ => {
                let lines = self.lines();
                outline.lines = lines.iter().filter_map(|&line| band.clip(line)).collect();
                if !outline.lines.is_empty() && lines.iter().flatten().any(|&point| !band.contains(point)) {
                    if let Some(pose) = self.pose() {
                        outline.lines.extend(region_chords(pose, &self.border_mm(), band));
                    }
                    outline.faint_lines = lines;
                }
            }
        }
        (!outline.lines.is_empty()).then_some(outline)
    }

    /// All of it, faint, for a slice that it does not meet.
    pub fn shadow(&self, band: &Band) -> Outline {
        Outline {
            lines: Vec::new(),
            faint_lines: self.lines(),
            handles: numbered(self.handles(band.axes[0]), Some(band)),
        }
    }

    /// What tells the kinds apart: an arrow's head, an angle's arc, a length's or a probe's ticks. They are about
    /// `size_mm` long, in a view whose right and down are `axes`.
    pub fn ornaments(&self, axes: [DVec3; 2], size_mm: f64) -> Vec<[DVec3; 2]> {
        match *self {
            Self::Arrow([tip, tail]) => {
                let back = DVec2::from_array(axes.map(|axis| axis.dot(tail - tip))).normalize_or_zero() * size_mm;
                let barbs = [-0.45, 0.45].map(|turn| DVec2::from_angle(turn).rotate(back));
                barbs.map(|barb| [tip, tip + axes[0] * barb.x + axes[1] * barb.y]).into()
            }
            Self::Angle([first, vertex, second]) => {
                let radius_mm = (1.6 * size_mm).min(vertex.distance(first).min(vertex.distance(second)) / 2.0);
                let [from, to] = [first, second].map(|end| (end - vertex).normalize_or(axes[0]) * radius_mm);
                let arc: Vec<_> = (0..=12).map(|step| vertex + from.slerp(to, f64::from(step) / 12.0)).collect();
                segments(&arc).filter(|_| radius_mm > 0.0).collect()
            }
            Self::Distance(_) | Self::Axes(_) => {
                let ticks = |[from, to]: [DVec3; 2]| {
                    let across = axes[0].cross(axes[1]).cross(to - from).normalize_or_zero() * 0.3 * size_mm;
                    [from, to].map(|end| [end - across, end + across])
                };
                self.lines().into_iter().flat_map(ticks).collect()
            }
            // Dashes join the two lines.
            Self::Cobb([a, b, c, d]) => {
                let (from, to) = (a.midpoint(b), c.midpoint(d));
                let count = (from.distance(to) / size_mm).clamp(1.0, 100.0).round();
                (0..count as u32)
                    .map(|dash| [0.3, 0.7].map(|it| from.lerp(to, (f64::from(dash) + it) / count)))
                    .collect()
            }
            Self::Probe(point) => {
                let ways = axes.into_iter().flat_map(|axis| [axis, -axis]);
                ways.map(|way| [0.3, 0.7].map(|share| point + way * size_mm * share)).collect()
            }
            _ => Vec::new(),
        }
    }

    fn lines(&self) -> Vec<[DVec3; 2]> {
        match self {
            Self::Sphere { center, radius_mm } => {
                sides(&DVec3::AXES).flat_map(|axes| circle(*center, axes, *radius_mm)).collect()
            }
            Self::Box { pose, half_mm } => {
                let [near, far] = [0, 1].map(|face| face_corners(pose, *half_mm, face));
                sides(&near).chain(sides(&far)).chain((0..4).map(|corner| [near[corner], far[corner]])).collect()
            }
            &Self::Axes([a, b, c, d]) | &Self::Cobb([a, b, c, d]) => vec![[a, b], [c, d]],
            Self::Circle { pose, .. }
            | Self::Ellipse { pose, .. }
            | Self::Rectangle { pose, .. }
            | Self::Freehand { pose, .. } => {
                sides(&self.border_mm()).map(|side| side.map(|point| pose.patient(point.extend(0.0)))).collect()
            }
            placed => segments(placed.points()).collect(),
        }
    }

    /// The corners of a flat region, in its own plane.
    pub(super) fn border_mm(&self) -> Vec<DVec2> {
        match self {
            Self::Ellipse { radii_mm, .. } => {
                let points = ellipse_points(DVec3::ZERO, [DVec3::X * radii_mm.x, DVec3::Y * radii_mm.y]);
                points.into_iter().skip(1).map(DVec3::truncate).collect()
            }
            &Self::Circle { pose, radius_mm } => Self::Ellipse { pose, radii_mm: DVec2::splat(radius_mm) }.border_mm(),
            Self::Rectangle { half_mm, .. } => CORNERS.map(|corner| corner * half_mm).into(),
            Self::Freehand { points_mm, .. } => points_mm.clone(),
            _ => Vec::new(),
        }
    }
}

/// Where the band's middle plane cuts a convex polygon.
fn chord(corners: &[DVec3], band: &Band) -> Option<[DVec3; 2]> {
    let mut crossings = sides(corners).filter_map(|[from, to]| {
        let [before, after] = [from, to].map(|corner| band.height_of(corner) - HAIR_MM);
        ((before > 0.0) != (after > 0.0)).then(|| from.lerp(to, before / (before - after)))
    });
    Some([crossings.next()?, crossings.next()?])
}

/// Where it cuts a flat region of any form.
fn region_chords(pose: &Pose, border_mm: &[DVec2], band: &Band) -> Vec<[DVec3; 2]> {
    let rise = (pose.patient_from_local.inverse() * band.normal()).truncate();
    let Some(along) = rise.perp().try_normalize() else { return Vec::new() };
    let start = -rise * band.height_of(pose.origin) / rise.length_squared();
    let spans = polygon_spans(start, along, border_mm);
    spans.into_iter().map(|span| span.map(|at| pose.patient((start + along * at).extend(0.0)))).collect()
}
