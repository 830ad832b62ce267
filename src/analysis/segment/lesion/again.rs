//! A lesion in another study: its place by the likeness of what lies around it, and then its border.

use glam::{DAffine3, DVec3, IVec3};
use tomolens_core::mask::Mask;
use tomolens_core::statistics::Statistics;
use tomolens_core::volume::Phase;

use super::{lesion_across, sample};
use crate::segment::statistics;

/// Breathing moves an organ about this far against the bones, by which two studies are aligned.
const FURTHEST_MM: f64 = 18.0;
/// What moving that far costs, in correlation.
const COST_OF_MOVING: f64 = 0.1;
/// The lesion is tried at these shares of its earlier size.
const SCALES: [f64; 4] = [1.0, 1.6, 0.6, 2.5];
/// What lies around a lesion changes less. A bladder in its fat is not a head in air.
const MOST_CHANGE_HU: f64 = 450.0;

fn cube(half: i32) -> impl Iterator<Item = DVec3> + Clone {
    let places = (-half..=half)
        .flat_map(move |x| (-half..=half).flat_map(move |y| (-half..=half).map(move |z| IVec3::new(x, y, z))));
    places.map(move |place| place.as_dvec3() / f64::from(half))
}

/// The place in `other` that matches a diameter's middle in `own`, and any lesion there with a like value.
pub fn lesion_again([own, other]: [Phase; 2], ends: [DVec3; 2], other_from_own: DAffine3) -> (DVec3, Option<Mask>) {
    let (center, half) = (ends[0].midpoint(ends[1]), (ends[1] - ends[0]) / 2.0);
    let offsets =
        cube(5).filter(|offset| offset.length() <= 1.0).map(|offset| offset * (2.0 * half.length()).max(15.0));
    let patch =
        offsets.filter_map(|offset| Some((other_from_own.transform_vector3(offset), sample(own, center + offset)?)));
    let (patch, start): (Vec<_>, _) = (patch.collect(), other_from_own.transform_point3(center));
    let merit = |place: &DVec3| {
        let pairs = patch.iter().filter_map(|&(offset, value)| Some([value, other.probe(place + offset)?.value]));
        correlation(&Vec::from_iter(pairs), patch.len()) - COST_OF_MOVING * place.distance(start) / FURTHEST_MM
    };
    let place = [(6, FURTHEST_MM), (3, FURTHEST_MM / 6.0)].into_iter().fold(start, |around, (steps, reach_mm)| {
        let places = cube(steps).map(|offset| around + offset * reach_mm);
        places.map(|place| (merit(&place), place)).max_by(|a, b| a.0.total_cmp(&b.0)).map_or(around, |best| best.1)
    });

    let (along, normal) = (other_from_own.transform_vector3(half), other.volume.grid().normal());
    let along = along.reject_from_normalized(normal).normalize_or(other.volume.grid().column_step().normalize())
        * half.length();
    let was = |shares: [f64; 2]| {
        let points = cube(3).filter(|it| (shares[0]..=shares[1]).contains(&(2.0 * it.length())));
        points
            .filter_map(|it| sample(own, center + 2.0 * it * half.length()))
            .collect::<Statistics>()
            .summary()
            .map(|it| it.mean)
    };
    // Of two kinds of image, only the sign of the contrast can be compared. It tells a cyst from a vessel.
    let is_alike = |mask: &Mask| {
        let ring = cube(3).filter(|it| (0.9..=1.1).contains(&it.length()));
        let reach_mm = 1.5 * (mask.volume_ml(other.volume.grid()) * 240.0).cbrt();
        let around: Statistics = ring.filter_map(|it| sample(other, place + it * reach_mm)).collect();
        let now = statistics(mask, other).zip(around.summary()).map(|(inside, around)| inside.mean - around.mean);
        let before = was([0.0, 0.7]).zip(was([1.3, 2.0])).map(|(inside, around)| inside - around);
        let are_ct = [own, other].iter().all(|phase| phase.volume.info.is_hounsfield());
        let change = around.summary().zip(was([1.3, 2.0])).map(|(now, before)| (now.mean - before).abs());
        now.zip(before).is_some_and(|(now, before)| now * before > 0.0) && !(are_ct && change > Some(MOST_CHANGE_HU))
    };
    let mut found = SCALES
        .iter()
        .filter_map(|scale| lesion_across(other, [place - along * scale, place + along * scale], normal).ok());
    (place, found.find(is_alike))
}

/// Pearson's; -1 where fewer than half of `count` are there.
fn correlation(pairs: &[[f64; 2]], count: usize) -> f64 {
    let mean = |side: usize| pairs.iter().map(|pair| pair[side]).sum::<f64>() / pairs.len() as f64;
    let means = [mean(0), mean(1)];
    let product =
        |a: usize, b: usize| pairs.iter().map(|pair| (pair[a] - means[a]) * (pair[b] - means[b])).sum::<f64>();
    let found = product(0, 1) / (product(0, 0) * product(1, 1)).sqrt();
    if 2 * pairs.len() < count {
        -1.0
    } else if found.is_finite() {
        found
    } else {
        0.0
    }
}
