//! What can be drawn on a patient to be measured.

use glam::{DAffine3, DQuat, DVec2, DVec3};
use serde::{Deserialize, Serialize};
use tomolens_core::volume::{Grid, Phase};

use super::{Figures, Pose, figures, is_usable, voxels};

/// In one polyline or freehand outline.
pub const MOST_POINTS: usize = 2000;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", rename_all_fields = "camelCase")]
pub enum Shape {
    Distance([DVec3; 2]),
    Polyline(Vec<DVec3>),
    /// The vertex is the middle point.
    Angle([DVec3; 3]),
    Probe(DVec3),
    /// The tip, then the tail, where the text stands.
    Arrow([DVec3; 2]),
    Ellipse {
        pose: Pose,
        radii_mm: DVec2,
    },
    Rectangle {
        pose: Pose,
        half_mm: DVec2,
    },
    Freehand {
        pose: Pose,
        points_mm: Vec<DVec2>,
    },
    Sphere {
        center: DVec3,
        radius_mm: f64,
    },
    Box {
        pose: Pose,
        half_mm: DVec3,
    },
    Circle {
        pose: Pose,
        radius_mm: f64,
    },
    /// The ends of a lesion's long axis, and those of its short one.
    Axes([DVec3; 4]),
    /// The ends of two lines, along the end plates between which a spine curves.
    Cobb([DVec3; 4]),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Kind {
    Distance,
    Polyline,
    Angle,
    Probe,
    Arrow,
    Ellipse,
    Rectangle,
    Freehand,
    Sphere,
    Box,
    Circle,
    Axes,
    Cobb,
}

impl Kind {
    /// Those of the first release, as a program may rely on this list's length.
    pub const ALL: [Self; 10] = [
        Self::Distance,
        Self::Polyline,
        Self::Angle,
        Self::Probe,
        Self::Arrow,
        Self::Ellipse,
        Self::Rectangle,
        Self::Freehand,
        Self::Sphere,
        Self::Box,
    ];

    /// Every kind, in the order of the controls.
    pub const OFFERED: [Self; 13] = [
        Self::Distance,
        Self::Axes,
        Self::Polyline,
        Self::Angle,
        Self::Cobb,
        Self::Circle,
        Self::Ellipse,
        Self::Rectangle,
        Self::Freehand,
        Self::Probe,
        Self::Sphere,
        Self::Box,
        Self::Arrow,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Distance => "Distance",
            Self::Polyline => "Polyline",
            Self::Angle => "Angle",
            Self::Probe => "Probe",
            Self::Arrow => "Arrow",
            Self::Ellipse => "Ellipse",
            Self::Rectangle => "Rectangle",
            Self::Freehand => "Freehand",
            Self::Sphere => "Sphere",
            Self::Box => "Box",
            Self::Circle => "Circle",
            Self::Axes => "Axes",
            Self::Cobb => "Cobb",
        }
    }

    /// Whether it encloses an area of one plane.
    pub fn is_flat(self) -> bool {
        matches!(self, Self::Circle | Self::Ellipse | Self::Rectangle | Self::Freehand)
    }
}

impl Shape {
    /// The shape that a pointer's points make, in a view whose right and down are `axes`. A shape of two points
    /// takes the first and the last. `None` while there are too few.
    pub fn through(kind: Kind, points: &[DVec3], axes: [DVec3; 2]) -> Option<Self> {
        let (&first, &last) = points.first().zip(points.last())?;
        let pose = Pose::new(first, axes);
        let reach = pose.local(last) / 2.0;
        let (flat_pose, flat_half) = (pose.shifted(reach.with_z(0.0)), reach.truncate().abs());
        let shape = match kind {
            Kind::Distance => Self::Distance([first, last]),
            Kind::Polyline => Self::Polyline(points.to_vec()),
            Kind::Angle => Self::Angle(points.try_into().ok()?),
            Kind::Axes => Self::Axes(points.try_into().ok()?),
            Kind::Cobb => Self::Cobb(points.try_into().ok()?),
            Kind::Circle => Self::Circle { pose, radius_mm: 2.0 * reach.truncate().length() },
            Kind::Probe => Self::Probe(last),
            Kind::Arrow => Self::Arrow([first, last]),
            Kind::Ellipse => Self::Ellipse { pose: flat_pose, radii_mm: flat_half },
            Kind::Rectangle => Self::Rectangle { pose: flat_pose, half_mm: flat_half },
            Kind::Freehand => {
                let points = points.iter().step_by(points.len().div_ceil(MOST_POINTS));
                Self::Freehand { pose, points_mm: points.map(|&point| pose.local(point).truncate()).collect() }
            }
            Kind::Sphere => Self::Sphere { center: first, radius_mm: first.distance(last) },
            // As deep as its shorter side.
            Kind::Box => Self::Box { pose: flat_pose, half_mm: flat_half.extend(flat_half.min_element()) },
        };
        shape.is_valid().then_some(shape)
    }

    pub fn kind(&self) -> Kind {
        match self {
            Self::Distance(_) => Kind::Distance,
            Self::Polyline(_) => Kind::Polyline,
            Self::Angle(_) => Kind::Angle,
            Self::Probe(_) => Kind::Probe,
            Self::Arrow(_) => Kind::Arrow,
            Self::Ellipse { .. } => Kind::Ellipse,
            Self::Rectangle { .. } => Kind::Rectangle,
            Self::Freehand { .. } => Kind::Freehand,
            Self::Sphere { .. } => Kind::Sphere,
            Self::Box { .. } => Kind::Box,
            Self::Circle { .. } => Kind::Circle,
            Self::Axes(_) => Kind::Axes,
            Self::Cobb(_) => Kind::Cobb,
        }
    }

    /// Whether a shape from a file is one that could have been drawn.
    pub fn is_valid(&self) -> bool {
        let is_size = |size: DVec3| is_usable(size) && size.min_element() >= 0.0;
        let is_sized = match self {
            Self::Polyline(points) => (2..=MOST_POINTS).contains(&points.len()),
            Self::Ellipse { radii_mm: half, .. } | Self::Rectangle { half_mm: half, .. } => is_size(half.extend(0.0)),
            Self::Freehand { points_mm, .. } => {
                (3..=MOST_POINTS).contains(&points_mm.len()) && points_mm.iter().all(|it| is_usable(it.extend(0.0)))
            }
            Self::Sphere { center, radius_mm } => is_usable(*center) && is_size(DVec3::splat(*radius_mm)),
            Self::Box { half_mm, .. } => is_size(*half_mm),
            Self::Circle { radius_mm, .. } => is_size(DVec3::splat(*radius_mm)),
            _ => true,
        };
        is_sized && self.points().iter().copied().all(is_usable) && self.pose().is_none_or(Pose::is_valid)
    }

    /// Those that are placed one by one. A region has none.
    pub fn points(&self) -> &[DVec3] {
        match self {
            Self::Distance(points) | Self::Arrow(points) => points,
            Self::Polyline(points) => points,
            Self::Angle(points) => points,
            Self::Axes(points) | Self::Cobb(points) => points,
            Self::Probe(point) => std::slice::from_ref(point),
            _ => &[],
        }
    }

    pub(super) fn points_mut(&mut self) -> &mut [DVec3] {
        match self {
            Self::Distance(points) | Self::Arrow(points) => points,
            Self::Polyline(points) => points,
            Self::Angle(points) => points,
            Self::Axes(points) | Self::Cobb(points) => points,
            Self::Probe(point) => std::slice::from_mut(point),
            _ => &mut [],
        }
    }

    pub fn pose(&self) -> Option<&Pose> {
        match self {
            Self::Ellipse { pose, .. }
            | Self::Rectangle { pose, .. }
            | Self::Freehand { pose, .. }
            | Self::Circle { pose, .. }
            | Self::Box { pose, .. } => Some(pose),
            _ => None,
        }
    }

    /// The line along which a profile can be taken.
    pub fn path(&self) -> Option<&[DVec3]> {
        matches!(self, Self::Distance(_) | Self::Polyline(_)).then(|| self.points())
    }

    /// A point through which every plane meets the shape: where to put the crosshair to see it.
    pub fn focus(&self) -> DVec3 {
        match self {
            Self::Distance([from, to]) | Self::Axes([from, to, ..]) | Self::Cobb([from, to, ..]) => from.midpoint(*to),
            Self::Polyline(points) => points.get(points.len() / 2).copied().unwrap_or_default(),
            Self::Angle([_, point, _]) | Self::Probe(point) | Self::Arrow([point, _]) => *point,
            Self::Sphere { center, .. } => *center,
            Self::Freehand { pose, points_mm } => {
                pose.patient((points_mm.iter().sum::<DVec2>() / points_mm.len().max(1) as f64).extend(0.0))
            }
            Self::Circle { pose, .. }
            | Self::Ellipse { pose, .. }
            | Self::Rectangle { pose, .. }
            | Self::Box { pose, .. } => pose.origin,
        }
    }

    /// Whether it has voxels of its own, as a region or a probe does.
    pub fn has_values(&self) -> bool {
        matches!(self, Self::Probe(_)) || self.points().is_empty()
    }

    pub fn figures(&self, phase: Phase) -> Figures {
        Figures { values: voxels::statistics(self, phase).summary(), ..self.sizes() }
    }

    /// About how many voxels of a solid [`Self::figures`] has to read.
    pub fn voxel_count(&self, grid: &Grid) -> f64 {
        let lattice = grid.lattice();
        (self.sizes().volume_mm3.unwrap_or(0.0) / lattice.spacing_mm().element_product())
            .min(lattice.voxel_count() as f64)
    }

    /// The figures that need no voxel.
    pub fn sizes(&self) -> Figures {
        figures::sizes(self)
    }

    /// Axes whose short one is at right angles to the long one, by sliding its ends along that. Others stay as they
    /// are.
    pub fn squared(self) -> Self {
        let Self::Axes([from, to, first, second]) = self else { return self };
        let along = (to - from).normalize_or_zero();
        let slide = along * along.dot(second - first) / 2.0;
        Self::Axes([from, to, first + slide, second - slide])
    }

    pub fn moved(self, by: DVec3) -> Self {
        self.transformed(DAffine3::from_translation(by))
    }

    /// `motion` is rigid.
    pub fn transformed(mut self, motion: DAffine3) -> Self {
        match &mut self {
            Self::Ellipse { pose, .. }
            | Self::Rectangle { pose, .. }
            | Self::Freehand { pose, .. }
            | Self::Circle { pose, .. }
            | Self::Box { pose, .. } => {
                pose.origin = motion.transform_point3(pose.origin);
                pose.patient_from_local = DQuat::from_mat3(&motion.matrix3).normalize() * pose.patient_from_local;
            }
            Self::Sphere { center, .. } => *center = motion.transform_point3(*center),
            placed => placed.points_mut().iter_mut().for_each(|point| *point = motion.transform_point3(*point)),
        }
        self
    }
}
