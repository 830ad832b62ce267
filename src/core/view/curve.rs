//! A smooth curve through points, measured along its length, with a frame that does not twist.

use glam::{DQuat, DVec3};

use crate::geometry::Bounds;

/// A curve is held as so many steps of equal length.
pub(super) const STEPS: usize = 1024;

/// One place on a curve.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Station {
    pub point: DVec3,
    /// In straight space the curve runs along [`Curve::ahead`], and the other axes are as near to the patient's as a
    /// frame without twist allows.
    pub patient_from_straight: DQuat,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Curve {
    stations: Vec<Station>,
    length_mm: f64,
    ahead: DVec3,
}

impl Curve {
    /// A natural cubic spline, by the length of its chords. `None` unless two of the points differ.
    pub fn through(points: &[DVec3]) -> Option<Self> {
        let mut knots = points.to_vec();
        knots.dedup_by(|next, last| next.distance(*last) < 1e-6);
        let line = Polyline::new(spline(Some(&knots[..]).filter(|knots| knots.len() > 1)?));
        let length_mm = Some(line.length_mm()).filter(|length| length.is_finite())?;
        let points = line.resampled([0.0, length_mm], STEPS);
        let chord = (points[STEPS] - points[0]).try_normalize().unwrap_or(DVec3::Z);
        // An aorta ends beside its root, and yet runs up and down.
        let is_upright = Bounds::of_points(&points).is_some_and(|it| (it.max - it.min).max_position() == 2);
        let axis = if is_upright { 2 } else { chord.abs().max_position() };
        let ahead = DVec3::AXES[axis] * chord[axis].signum();
        Some(Self { stations: stations_at(&points, ahead), length_mm, ahead })
    }

    pub fn length_mm(&self) -> f64 {
        self.length_mm
    }

    /// Its length over the distance between its ends. `None` where those meet.
    pub fn tortuosity(&self) -> Option<f64> {
        Some(self.length_mm / self.stations[0].point.distance(self.stations[STEPS].point)).filter(|&it| it < 1e3)
    }

    /// The patient's axis along which it mainly runs, with the sign that leads from its start to its end.
    pub fn ahead(&self) -> DVec3 {
        self.ahead
    }

    pub fn stations(&self) -> &[Station] {
        &self.stations
    }

    /// So far from its start. Beyond its ends it runs straight on.
    pub fn at(&self, mm: f64) -> Station {
        let inside_mm = mm.clamp(0.0, self.length_mm);
        let place = inside_mm / self.length_mm * STEPS as f64;
        let below = (place as usize).min(STEPS - 1);
        let ([from, to], share) = ([below, below + 1].map(|index| self.stations[index]), place - below as f64);
        let patient_from_straight = from.patient_from_straight.lerp(to.patient_from_straight, share);
        let point = from.point.lerp(to.point, share) + patient_from_straight * self.ahead * (mm - inside_mm);
        Station { point, patient_from_straight }
    }

    pub fn tangent_at(&self, mm: f64) -> DVec3 {
        self.at(mm).patient_from_straight * self.ahead
    }

    /// The right and down of its cross-section, as the anatomical plane across it has them.
    pub fn section_axes(&self, mm: f64) -> [DVec3; 2] {
        let axes = [[DVec3::Y, -DVec3::Z], [DVec3::X, -DVec3::Z], [DVec3::X, DVec3::Y]];
        axes[self.ahead.abs().max_position()].map(|axis| self.at(mm).patient_from_straight * axis)
    }

    /// How far from its start it comes nearest to a point.
    pub fn place_of(&self, point: DVec3) -> f64 {
        let nearest = index_of_least(self.stations.iter().map(|station| station.point.distance_squared(point)));
        let (Station { point: own, patient_from_straight }, step_mm) =
            (self.stations[nearest], self.length_mm / STEPS as f64);
        let beyond_mm = (point - own).dot(patient_from_straight * self.ahead).clamp(-step_mm, step_mm);
        (nearest as f64 * step_mm + beyond_mm).clamp(0.0, self.length_mm)
    }

    /// The ends of so many equal steps between two places.
    pub fn points(&self, [from_mm, to_mm]: [f64; 2], steps: usize) -> Vec<DVec3> {
        (0..=steps).map(|step| self.at(from_mm + (to_mm - from_mm) * step as f64 / steps as f64).point).collect()
    }
}

pub(super) fn index_of_least(numbers: impl Iterator<Item = f64>) -> usize {
    numbers.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}

/// Straight lines through two or more points.
pub struct Polyline {
    points: Vec<DVec3>,
    /// Of each point, from the first.
    pub distances_mm: Vec<f64>,
}

impl Polyline {
    pub fn new(points: Vec<DVec3>) -> Self {
        let mut distances_mm = vec![0.0];
        points
            .windows(2)
            .for_each(|it| distances_mm.push(distances_mm[distances_mm.len() - 1] + it[0].distance(it[1])));
        Self { points, distances_mm }
    }

    pub fn length_mm(&self) -> f64 {
        self.distances_mm[self.points.len() - 1]
    }

    /// The ends of so many equal steps between two places. Beyond its ends it runs straight on.
    pub fn resampled(&self, [from_mm, to_mm]: [f64; 2], steps: usize) -> Vec<DVec3> {
        let at = |mm: f64| {
            let next = self.distances_mm.partition_point(|&it| it < mm).clamp(1, self.points.len() - 1);
            let (start, end) = (self.points[next - 1], self.points[next]);
            start + (end - start).normalize_or_zero() * (mm - self.distances_mm[next - 1])
        };
        (0..=steps).map(|step| at(from_mm + (to_mm - from_mm) * step as f64 / steps as f64)).collect()
    }
}

/// Points that lie much closer together than a curve's stations.
fn spline(knots: &[DVec3]) -> Vec<DVec3> {
    let chords = Vec::from_iter(knots.windows(2).map(|pair| pair[0].distance(pair[1])));
    let slope = |span: usize| (knots[span + 1] - knots[span]) / chords[span];
    // The second derivatives solve a tridiagonal system.
    let (mut bends, mut uppers) = (vec![DVec3::ZERO; knots.len()], vec![0.0; knots.len()]);
    for knot in 1..chords.len() {
        let pivot = 2.0 * (chords[knot - 1] + chords[knot]) - chords[knot - 1] * uppers[knot - 1];
        uppers[knot] = chords[knot] / pivot;
        bends[knot] = (6.0 * (slope(knot) - slope(knot - 1)) - chords[knot - 1] * bends[knot - 1]) / pivot;
    }
    (1..chords.len()).rev().for_each(|knot| bends[knot] = bends[knot] - uppers[knot] * bends[knot + 1]);
    let (whole_mm, mut points) = (chords.iter().sum::<f64>(), vec![knots[0]]);
    for (span, chord) in chords.iter().enumerate() {
        let count = (4.0 * STEPS as f64 * chord / whole_mm).ceil();
        points.extend((1..=count as usize).map(|step| {
            let [before, after] = [1.0 - step as f64 / count, step as f64 / count];
            let bend = bends[span] * (before.powi(3) - before) + bends[span + 1] * (after.powi(3) - after);
            knots[span] * before + knots[span + 1] * after + bend * chord * chord / 6.0
        }));
    }
    points
}

/// Each frame comes from the one before by the least rotation (Bishop 1975). All are then rolled by one angle.
fn stations_at(points: &[DVec3], ahead: DVec3) -> Vec<Station> {
    let (mut turn, mut stations) = (DQuat::IDENTITY, Vec::with_capacity(points.len()));
    for (index, &point) in points.iter().enumerate() {
        let before = (turn * ahead).normalize();
        let tangent = (points[(index + 1).min(STEPS)] - points[index.saturating_sub(1)]).normalize_or(before);
        turn = (DQuat::from_rotation_arc(before, tangent) * turn).normalize();
        stations.push(Station { point, patient_from_straight: turn });
    }
    let (u, v) = (ahead.any_orthonormal_vector(), ahead.cross(ahead.any_orthonormal_vector()));
    let (sine, cosine) = stations.iter().fold((0.0, 0.0), |(sine, cosine), station| {
        let [own_u, own_v] = [u, v].map(|axis| station.patient_from_straight * axis);
        (sine + own_v.dot(u) - own_u.dot(v), cosine + own_u.dot(u) + own_v.dot(v))
    });
    let roll = DQuat::from_axis_angle(ahead, f64::atan2(sine, cosine));
    stations.iter_mut().for_each(|station| station.patient_from_straight *= roll);
    stations
}
