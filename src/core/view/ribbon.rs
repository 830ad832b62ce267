//! The surface that a curved reformat shows, and how it lies flat (Kanitsar et al. 2002).
//!
//! Flat space is in millimetres: x to the right, y down, and z off the surface. The ribbon's middle is its origin.

use glam::{DQuat, DVec2, DVec3, Vec3Swizzles};

use super::curve::{STEPS, index_of_least};
use super::{Curve, Polyline};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unfolding {
    /// The curve becomes a straight line, with a cut through each cross-section beside it.
    Straightened,
    /// All those cuts are parallel, so the surface unrolls with no distortion and the curve keeps some bends.
    Stretched,
}

/// One straight line across a ribbon.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Rung {
    pub middle: DVec3,
    pub across: DVec3,
    /// The direction of a slab.
    pub normal: DVec3,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Ribbon {
    /// Evenly spaced, from the screen's top or left.
    pub rungs: Vec<Rung>,
    pub length_mm: f64,
    pub width_mm: f64,
    /// It runs down the screen, and not across it.
    pub is_upright: bool,
    unfolding: Unfolding,
    /// Where each of the curve's stations lies in flat space.
    pub trace: Vec<DVec2>,
}

impl Ribbon {
    /// Unturned, it has the patient's left on the right, or for a curve from side to side the head at the top.
    pub fn along(curve: &Curve, unfolding: Unfolding, turn_degrees: f64, width_mm: f64) -> Self {
        let axis = curve.ahead().abs().max_position();
        let [along, across] = [[DVec3::X, -DVec3::Z], [DVec3::Y, DVec3::X], [-DVec3::Z, DVec3::X]][axis];
        let across = DQuat::from_axis_angle(along, turn_degrees.to_radians()) * across;
        let (mut stations, is_reversed) = (curve.stations().to_vec(), curve.ahead().dot(along) < 0.0);
        if is_reversed {
            stations.reverse();
        }
        let points = Vec::from_iter(stations.iter().map(|station| station.point));
        let (rungs, mut places, spread_mm) = match unfolding {
            Unfolding::Straightened => {
                let rungs = stations.iter().map(|station| {
                    let [across, normal] = [across, across.cross(along)].map(|it| station.patient_from_straight * it);
                    Rung { middle: station.point, across, normal }
                });
                let places = (0..=STEPS).map(|step| DVec2::X * curve.length_mm() * step as f64 / STEPS as f64);
                (rungs.collect(), places.collect(), 0.0)
            }
            Unfolding::Stretched => stretched(&points, across),
        };
        let length_mm = places[STEPS].x.max(1e-6);
        let mut ribbon = Self {
            rungs,
            length_mm,
            width_mm: width_mm + spread_mm,
            is_upright: axis > 0,
            unfolding,
            trace: Vec::new(),
        };
        if is_reversed {
            places.reverse();
        }
        ribbon.trace = places.into_iter().map(|place| ribbon.oriented(place - DVec2::X * length_mm / 2.0)).collect();
        ribbon
    }

    /// From along and across to right and down, or back.
    pub fn oriented(&self, pair: DVec2) -> DVec2 {
        if self.is_upright { DVec2::new(pair.y, pair.x) } else { pair }
    }

    pub fn size_mm(&self) -> DVec2 {
        self.oriented(DVec2::new(self.length_mm, self.width_mm))
    }

    pub fn contains(&self, flat: DVec2) -> bool {
        flat.abs().cmple(self.size_mm() / 2.0 + 1e-6).all()
    }

    /// Where the curve lies, at a share of its length.
    pub fn trace_at(&self, share: f64) -> DVec2 {
        let place = share.clamp(0.0, 1.0) * STEPS as f64;
        let below = (place as usize).min(STEPS - 1);
        self.trace[below].lerp(self.trace[below + 1], place - below as f64)
    }

    pub fn rung_at(&self, flat: DVec2) -> Rung {
        let place = (self.oriented(flat).x / self.length_mm + 0.5).clamp(0.0, 1.0) * STEPS as f64;
        let below = (place as usize).min(STEPS - 1);
        let mix = |part: fn(&Rung) -> DVec3| {
            part(&self.rungs[below]).lerp(part(&self.rungs[below + 1]), place - below as f64)
        };
        Rung { middle: mix(|it| it.middle), across: mix(|it| it.across), normal: mix(|it| it.normal) }
    }

    /// The patient's directions of right and down, at one place.
    pub fn axes_at(&self, flat: DVec2) -> [DVec3; 2] {
        let Rung { across, normal, .. } = self.rung_at(flat);
        if self.is_upright { [across, normal.cross(across)] } else { [normal.cross(across), across] }
    }

    pub fn patient_from_flat(&self, flat: DVec2) -> DVec3 {
        let rung = self.rung_at(flat);
        rung.middle + rung.across * self.oriented(flat).y
    }

    /// By the rung that is nearest to the point.
    pub fn flat_from_patient(&self, point: DVec3) -> DVec3 {
        let away = |rung: &Rung| match self.unfolding {
            Unfolding::Straightened => point - rung.middle,
            Unfolding::Stretched => (point - rung.middle).reject_from_normalized(rung.across),
        };
        let nearest = index_of_least(self.rungs.iter().map(|rung| away(rung).length_squared()));
        let Rung { middle, across, normal } = self.rungs[nearest];
        let [beyond_mm, across_mm, off_mm] = [normal.cross(across), across, normal].map(|it| it.dot(point - middle));
        let along_mm = (nearest as f64 / STEPS as f64 - 0.5) * self.length_mm + beyond_mm;
        self.oriented(DVec2::new(along_mm, across_mm)).extend(off_mm)
    }

    /// For a line that is drawn on it: points in the patient that are as far apart, in all, as its ends look. They are
    /// its ends where it is straight in the patient too, or else follow the curve. `None` if neither is true.
    pub fn true_line(&self, curve: &Curve, ends: [DVec3; 2]) -> Option<Vec<DVec3>> {
        /// The share by which a true length may differ from that on the screen.
        const TOLERANCE: f64 = 0.01;
        /// A line runs along the curve if its ends' distances from that differ by less than this share of its length.
        const MOST_SLANT: f64 = 0.12;
        let [from, to] = ends.map(|end| self.flat_from_patient(end));
        let (seen_mm, straight_mm) = (from.xy().distance(to.xy()), ends[0].distance(ends[1]));
        if from.z.abs().max(to.z.abs()) > TOLERANCE * self.width_mm {
            return None;
        } else if (straight_mm - seen_mm).abs() <= TOLERANCE * seen_mm {
            return Some(ends.into());
        }
        let [first, last] =
            [from, to].map(|end| index_of_least(self.trace.iter().map(|it| it.distance_squared(end.xy()))));
        let slant_mm = (to.xy() - self.trace[last]).distance(from.xy() - self.trace[first]);
        let span_mm = [first, last].map(|station| station as f64 / STEPS as f64 * curve.length_mm());
        let along_mm = (span_mm[1] - span_mm[0]).abs();
        // Chords of three degrees are shorter than their arcs by a ten-thousandth.
        let tangents = curve.points(span_mm, 64).windows(2).map(|it| it[1] - it[0]).collect::<Vec<_>>();
        let bend: f64 = tangents.windows(2).map(|pair| pair[0].angle_between(pair[1])).sum();
        (slant_mm < MOST_SLANT * along_mm && (along_mm - seen_mm).abs() < 0.03 * seen_mm)
            .then(|| curve.points(span_mm, (bend.to_degrees() / 3.0).clamp(2.0, 500.0) as usize))
    }
}

/// The rungs, each point's place along and across them, and how far the points spread across.
fn stretched(points: &[DVec3], across: DVec3) -> (Vec<Rung>, Vec<DVec2>, f64) {
    let heights = Vec::from_iter(points.iter().map(|point| point.dot(across)));
    let [low, high] = [f64::min, f64::max].map(|extreme| heights.iter().copied().reduce(extreme).unwrap_or(0.0));
    let heights = heights.iter().map(|height| height - low.midpoint(high));
    let shadow = Polyline::new(points.iter().zip(heights.clone()).map(|(&point, mm)| point - across * mm).collect());
    let middles = shadow.resampled([0.0, shadow.length_mm()], STEPS);
    let rung = |index: usize| {
        let along = middles[(index + 1).min(STEPS)] - middles[index.saturating_sub(1)];
        Rung { middle: middles[index], across, normal: across.cross(along).normalize_or_zero() }
    };
    let places = shadow.distances_mm.iter().zip(heights).map(|(&along, height)| DVec2::new(along, height));
    ((0..=STEPS).map(rung).collect(), places.collect(), high - low)
}
