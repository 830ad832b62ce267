//! The middle of a lumen between two points: a first route, moved to the middle of its cross-sections in turn.

use glam::{DMat3, DVec2, DVec3};
use serde::{Deserialize, Serialize};
use tomolens_core::view::{Curve, Polyline};

use super::contrast::Cavity;
use super::outline::{Outline, area_and_centroid, calipers};
use super::search::route;
use super::{Contrast, Field, PathError, quantile};

/// A cross-section that is so much longer for its width than most is taken for a fork.
const FORK_ELONGATION: f64 = 1.1;
/// An end has neighbours on one side only. Unless it is smoothed over so much more, it curls into a hook in a bulge.
const END_STIFFNESS: f64 = 2.0;
const PASSES: usize = 6;
const MOST_POINTS: usize = 120;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Centreline {
    /// As few as a [`Curve`] needs to follow it.
    pub points: Vec<DVec3>,
    /// Of its wider parts.
    pub diameter_mm: f64,
}

/// It begins and ends in the cross-sections through the two points.
pub fn centreline(field: &Field, clicks: [DVec3; 2], progress: &mut dyn FnMut(f32)) -> Result<Centreline, PathError> {
    let volume = field.phase.volume;
    if !volume.is_stack() || volume.is_color() || volume.info.unscaled {
        return Err(PathError::NeedsStack);
    }
    let cavity = |end: usize| match field.segment {
        _ if !field.contains(clicks[end]) => Err(PathError::Outside(end)),
        Some(_) if field.at(clicks[end]) < 0.25 => Err(PathError::NotInSegment(end)),
        _ => Cavity::around(field, clicks[end]).ok_or(PathError::NoLumen(end)),
    };
    let ends = [cavity(0)?, cavity(1)?];
    if ends[0].contrast.is_bright() != ends[1].contrast.is_bright() {
        return Err(PathError::NotJoined);
    }
    let mut points = route(field, ends, progress).ok_or(PathError::NotJoined)?;
    let samples = points.iter().step_by(points.len() / 9 + 1).filter_map(|&point| Cavity::around(field, point));
    let samples =
        Vec::from_iter(samples.chain(ends).filter(|it| it.contrast.is_bright() == ends[0].contrast.is_bright()));
    let contrast =
        Contrast::typical(&Vec::from_iter(samples.iter().map(|it| it.contrast))).ok_or(PathError::NotJoined)?;
    let radius_mm = quantile(samples.iter().map(|cavity| cavity.radius_mm), 0.5);
    let (step_mm, sigma_mm) = (field.finest_mm.max(radius_mm / 4.0), (0.7 * radius_mm).max(2.0 * field.finest_mm));
    let line =
        |points: Vec<DVec3>| Some(points).filter(|it| it.len() > 2).map(Polyline::new).ok_or(PathError::TooShort);
    let count = |length_mm: f64| ((length_mm / step_mm) as usize).clamp(1, 2000);
    // In a wide bulge both clicks may have moved to its one middle.
    let is_short = ends[0].middle.distance(ends[1].middle) < 0.5 * clicks[0].distance(clicks[1]);
    let is_short = is_short && points.iter().all(|point| point.distance(ends[0].middle) < ends[0].radius_mm);
    let first = line(if is_short { vec![clicks[0], clicks[0].midpoint(clicks[1]), clicks[1]] } else { points })?;
    points = first.resampled([0.0, first.length_mm()], count(first.length_mm()));
    points = smoothed(&Vec::from_iter(points.iter().map(|&point| (point, 1.0))), |_| 2.0 * sigma_mm / step_mm);
    let end_sigmas = ends.map(|end| END_STIFFNESS * sigma_mm.max(0.7 * end.radius_mm) / step_mm);
    for pass in 0..=PASSES {
        progress(0.75 + 0.25 * pass as f32 / PASSES as f32);
        let whole = line(points.clone())?;
        let span_mm = span_between(&points, &whole, clicks, 3.0 * radius_mm + sigma_mm);
        points = whole.resampled(span_mm, count(span_mm[1] - span_mm[0]));
        if pass < PASSES {
            let near_end = |end: usize, steps: usize| end_sigmas[end] - 0.4 * steps as f64;
            let sigma = |index| (sigma_mm / step_mm).max(near_end(0, index)).max(near_end(1, points.len() - 1 - index));
            points = smoothed(&centred(field, contrast, &points), sigma);
        }
    }
    if longest_gap_mm(field, contrast, radius_mm, &points) > (3.0 * radius_mm).max(4.0 * field.coarsest_mm) {
        return Err(PathError::NotJoined);
    }
    let points = fewest_points(&points, (0.1 * field.finest_mm).max(0.045 * radius_mm)).ok_or(PathError::TooShort)?;
    Ok(Centreline { points, diameter_mm: 2.0 * quantile(samples.iter().map(|it| it.radius_mm), 0.8) })
}

fn tangent(points: &[DVec3], index: usize) -> DVec3 {
    (points[(index + 1).min(points.len() - 1)] - points[index.saturating_sub(1)]).normalize_or(DVec3::Z)
}

/// The longest stretch that is faint, and no narrowing. A route can creep through tissue that is a little like a lumen.
fn longest_gap_mm(field: &Field, contrast: Contrast, radius_mm: f64, points: &[DVec3]) -> f64 {
    let is_lost = |index: usize| {
        let axes = tangent(points, index).any_orthonormal_pair().into();
        let width_mm = || Some(calipers(&Outline::around(field, contrast, points[index], axes, 32)?.corners)[1]);
        contrast.share_of(field.at(points[index])) < 0.6 && width_mm().is_none_or(|mm| mm > 3.0 * radius_mm)
    };
    let are_lost = Vec::from_iter((0..points.len()).map(is_lost));
    let longest = are_lost.split(|is_lost| !is_lost).map(<[bool]>::len).max().unwrap_or(0);
    longest as f64 * points[0].distance(points[1])
}

/// The places that lie abreast of the clicks, each sought so far from its own end.
fn span_between(points: &[DVec3], line: &Polyline, clicks: [DVec3; 2], within_mm: f64) -> [f64; 2] {
    [0, 1].map(|end| {
        let is_near = |&index: &usize| (line.distances_mm[index] - end as f64 * line.length_mm()).abs() <= within_mm;
        let away = |index: &usize| points[*index].distance(clicks[end]);
        let nearest = (0..points.len()).filter(is_near).min_by(|a, b| away(a).total_cmp(&away(b))).unwrap_or(0);
        line.distances_mm[nearest] + (clicks[end] - points[nearest]).dot(tangent(points, nearest))
    })
}

/// Each point in the middle of its cross-section, with how far that is to be trusted.
fn centred(field: &Field, contrast: Contrast, points: &[DVec3]) -> Vec<(DVec3, f64)> {
    let axes = |index: usize| <[DVec3; 2]>::from(tangent(points, index).any_orthonormal_pair());
    let outlines =
        Vec::from_iter((0..points.len()).map(|it| Outline::around(field, contrast, points[it], axes(it), 32)));
    let elongation = |outline: &Outline| calipers(&outline.corners).into_iter().reduce(|least, most| most / least);
    let usual = quantile(outlines.iter().flatten().filter_map(elongation), 0.3);
    let centre = |index: usize| {
        let (Some(outline), [right, down]) = (&outlines[index], axes(index)) else { return (points[index], 0.02) };
        // At a fork two lumens overlap, and their centroid lies in neither's middle.
        let is_fork = elongation(outline) > Some(FORK_ELONGATION * usual);
        let middle =
            if is_fork { deepest_near_origin(&outline.corners) } else { area_and_centroid(&outline.corners).1 };
        (points[index] + right * middle.x + down * middle.y, outline.walled.powi(2))
    };
    (0..points.len()).map(centre).collect()
}

/// The centre of the circle that follows the nearest stretch of an outline, and holds none of the rest.
fn deepest_near_origin(corners: &[DVec2]) -> DVec2 {
    /// Corners that lie further beyond the circle than this share of its radius hardly count.
    const SLACK: f64 = 0.08;
    let mut centre = DVec2::ZERO;
    for _ in 0..30 {
        let radius_mm = quantile(corners.iter().map(|corner| corner.distance(centre)), 0.25);
        let (pull, total) = corners.iter().fold((DVec2::ZERO, 0.0), |(pull, total), corner| {
            let beyond_mm = corner.distance(centre) - radius_mm;
            let weight = (-(beyond_mm.max(0.0) / (SLACK * radius_mm)).powi(2)).exp();
            (pull + (corner - centre).normalize_or_zero() * beyond_mm * weight, total + weight)
        });
        centre += 1.5 * pull / total;
    }
    centre
}

/// Each point from a parabola through its neighbours, which unlike their mean does not cut a bend short.
fn smoothed(points: &[(DVec3, f64)], sigma_at: impl Fn(usize) -> f64) -> Vec<DVec3> {
    let at = |index: usize| {
        let sigma = sigma_at(index);
        let reach = (3.0 * sigma).ceil() as usize;
        let (mut moments, mut sums) = (DMat3::from_diagonal(DVec3::new(0.0, 1e-9, 1e-4)), DMat3::ZERO);
        for (other, &(point, trust)) in
            points.iter().enumerate().take(index + reach + 1).skip(index.saturating_sub(reach))
        {
            let x = (other as f64 - index as f64) / sigma;
            let (powers, weight) = (DVec3::new(1.0, x, x * x), trust * (-x * x / 2.0).exp());
            let times = |vector: DVec3| DMat3::from_cols(vector, vector * powers.y, vector * powers.z) * weight;
            moments += times(powers);
            sums += times(point - points[index].0);
        }
        points[index].0 + (sums * moments.inverse()).x_axis
    };
    (0..points.len()).map(at).collect()
}

/// Adds the point that a curve through the others misses most, until none is missed.
fn fewest_points(points: &[DVec3], tolerance_mm: f64) -> Option<Vec<DVec3>> {
    let mut chosen = vec![0, points.len() - 1];
    loop {
        let knots = Vec::from_iter(chosen.iter().map(|&index| points[index]));
        let curve = Curve::through(&knots).filter(|_| points.len() > 2)?;
        let misses = points.iter().map(|&point| curve.at(curve.place_of(point)).point.distance(point)).enumerate();
        let worst = misses.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|it| it.1 > tolerance_mm);
        let Some((worst, _)) = worst.filter(|it| chosen.len() < MOST_POINTS && !chosen.contains(&it.0)) else {
            return Some(knots);
        };
        chosen.insert(chosen.partition_point(|&index| index < worst), worst);
    }
}
