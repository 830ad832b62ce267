//! Divides parallel images of one type into phases, and names the phases.

use glam::DVec3;

use super::family::Image;
use super::sort::{LOOKBACK, Stack, sorted, split_by};
use crate::import::image::{Acquisition, compare};
use crate::import::text::rounded;

/// The distinct depths of parallel images along their normal.
pub struct Positions {
    pub normal: DVec3,
    /// Ascending.
    depths_mm: Vec<f64>,
}

impl Positions {
    /// `None` for images that have no position.
    pub fn of(images: &[&Image]) -> Option<Self> {
        let plane = images.first().map(|image| image.plane()).filter(|plane| plane.origin.is_some())?;
        let normal = plane.normal();
        let mut depths_mm: Vec<f64> = images.iter().map(|image| normal.dot(image.origin())).collect();
        depths_mm.sort_by(f64::total_cmp);
        let tolerance_mm = 0.05 * plane.pixel_mm().min(plane.thickness_mm.unwrap_or(1.0));
        depths_mm.dedup_by(|next, kept| *next - *kept <= tolerance_mm);
        Some(Self { normal, depths_mm })
    }

    /// Counts from 1.
    pub fn index(&self, image: &Image) -> usize {
        let depth_mm = self.normal.dot(image.origin());
        self.depths_mm.partition_point(|&start| start <= depth_mm)
    }

    /// The first and the last position of some images.
    fn span(&self, images: &[&Image]) -> [usize; 2] {
        let indices = images.iter().map(|image| self.index(image));
        indices.fold([usize::MAX, 0], |[first, last], index| [first.min(index), last.max(index)])
    }

    /// Whether any two of `groups` reach into each other's depths.
    pub fn overlap(&self, groups: &[Vec<&Image>]) -> bool {
        let mut spans: Vec<_> = groups.iter().map(|group| self.span(group)).collect();
        spans.sort_unstable();
        spans.windows(2).any(|pair| pair[1][0] <= pair[0][1])
    }

    /// The images at each position, in the order of their phases.
    fn piles<'a>(&self, images: Vec<&'a Image>) -> Vec<Vec<&'a Image>> {
        split_by(sorted(images, &Image::order_in_time), &|a, b| self.index(a).cmp(&self.index(b)))
    }

    fn are_evenly_spaced(&self, piles: &[Vec<&Image>]) -> bool {
        let depths_mm: Vec<f64> = piles.iter().map(|pile| self.normal.dot(pile[0].origin())).collect();
        depths_mm.windows(3).all(|three| (three[0] + three[2] - 2.0 * three[1]).abs() <= 0.05 * (three[2] - three[0]))
    }
}

pub fn sort<'a>(images: Vec<&'a Image>, positions: &Positions) -> Vec<Stack<'a>> {
    let piles = positions.piles(images.clone());
    let has_repeats = piles.iter().any(|pile| pile.len() > 1);
    if are_level(&piles) && (has_repeats || positions.are_evenly_spaced(&piles)) {
        return vec![Stack::new(peel(&matched(matched(piles, false), true)))];
    }

    // Counting alone would put an image into the place of a missing one, so the headers divide the images first.
    let contrasts = match has_repeats {
        true => split_by(images, &|a, b| compare(&a.acquisition().contrast(), &b.acquisition().contrast())),
        false => vec![images],
    };
    let passes = contrasts.into_iter().flat_map(|contrast| passes(contrast, positions));
    let passes: Vec<_> = passes.map(|pass| positions.piles(pass)).collect();
    let is_guessed = passes.iter().any(|piles| !are_level(piles) && piles.iter().any(|pile| pile.len() > 2));

    let mut layers: Vec<(Vec<usize>, Vec<&Image>)> = (passes.iter().flat_map(|piles| peel(piles)))
        .map(|layer| (layer.iter().map(|image| positions.index(image)).collect(), layer))
        .collect();
    layers.sort_by(|a, b| (b.0.len(), &a.0).cmp(&(a.0.len(), &b.0)).then_with(|| a.1[0].order_in_time(b.1[0])));
    let alike = layers.chunk_by(|a, b| a.0 == b.0);
    let mut stacks: Vec<_> = alike.map(|same| Stack::new(same.iter().map(|layer| layer.1.clone()).collect())).collect();

    let count = stacks.len();
    for (index, stack) in stacks.iter_mut().enumerate().filter(|_| count > 1) {
        stack.labels.push(format!("part {} of {count}", index + 1));
        stack.notices.push(format!(
            "The series holds overlapping acquisitions or an incomplete phase, and is listed in {count} parts."
        ));
        if is_guessed {
            stack.notices.push("Some positions lack an image, so a phase may hold a slice of the next one.".into());
        }
    }
    stacks
}

/// Some sequences take each slice's weightings in another order. Where all positions hold the very same ones, those
/// decide the phases, and not the time.
fn matched(piles: Vec<Vec<&Image>>, by_trigger: bool) -> Vec<Vec<&Image>> {
    let weighting = |image: &Image| {
        let it = image.acquisition();
        let ([a, b, c, d, e], [x, y, z]) =
            (it.contrast(), [0, 1, 2].map(|axis| it.gradient.map(|it| rounded(it[axis], 3))));
        [a, b, c, d, e, x, y, z, it.flip_deg, it.trigger_ms.filter(|_| by_trigger)]
    };
    let agree = |piles: &[Vec<&Image>]| {
        piles.windows(2).all(|pair| pair[0].iter().zip(&pair[1]).all(|(a, b)| weighting(a) == weighting(b)))
    };
    if piles.first().is_none_or(|pile| pile.len() < 2) || agree(&piles) {
        return piles;
    }
    let anew =
        Vec::from_iter(piles.iter().map(|pile| sorted(pile.clone(), &|a, b| compare(&weighting(a), &weighting(b)))));
    if agree(&anew) { anew } else { piles }
}

fn are_level(piles: &[Vec<&Image>]) -> bool {
    piles.windows(2).all(|pair| pair[0].len() == pair[1].len())
}

/// The first image of every pile, then the second of every pile that has one, and so on.
fn peel<'a>(piles: &[Vec<&'a Image>]) -> Vec<Vec<&'a Image>> {
    let mut layers = vec![Vec::new(); piles.iter().map(Vec::len).max().unwrap_or(0)];
    for pile in piles {
        layers.iter_mut().zip(pile).for_each(|(layer, &image)| layer.push(image));
    }
    layers
}

/// Joins acquisitions that continue one another, as the steps of a table do, and keeps apart those that overlap.
fn passes<'a>(images: Vec<&'a Image>, positions: &Positions) -> Vec<Vec<&'a Image>> {
    struct Pass<'a> {
        images: Vec<&'a Image>,
        last_position: usize,
        last_number: f64,
    }
    let mut acquisitions = split_by(images, &|a, b| compare(&[a.acquisition().number], &[b.acquisition().number]));
    acquisitions.sort_by_cached_key(|images| positions.span(images));
    let mut passes: Vec<Pass> = Vec::new();
    for images in acquisitions {
        let [first_position, last_position] = positions.span(&images);
        let last_number = images[0].acquisition().number.unwrap_or(0.0);
        let distance = |pass: &Pass| (pass.last_number - last_number).abs();
        let open = passes.iter_mut().rev().take(LOOKBACK).filter(|pass| pass.last_position <= first_position);
        match open.min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            Some(pass) => {
                pass.images.extend(images);
                (pass.last_position, pass.last_number) = (last_position, last_number);
            }
            None => passes.push(Pass { images, last_position, last_number }),
        }
    }
    passes.into_iter().map(|pass| pass.images).collect()
}

/// From the first phase to each. Empty unless they follow each other in time, and differ in nothing else. With
/// them, whether they are only the times at which the images were made.
pub fn times_s(phases: &[&Acquisition], frame_time_ms: Option<f64>) -> (Vec<f64>, bool) {
    let since_first = |time_s: &dyn Fn(usize, &Acquisition) -> Option<f64>| {
        let times: Vec<f64> = phases.iter().enumerate().map(|(index, it)| time_s(index, it)).collect::<Option<_>>()?;
        (times.len() > 1 && times.is_sorted_by(|a, b| a < b)).then(|| times.iter().map(|it| it - times[0]).collect())
    };
    let contrast = |it: &Acquisition| [it.echo_ms, it.inversion_ms, it.b_value];
    since_first(&|_, it| Some(it.trigger_ms? / 1000.0))
        .or_else(|| since_first(&|_, it| it.time_s))
        .or_else(|| since_first(&|_, it| Some(it.reference_ms? / 1000.0)))
        .or_else(|| since_first(&|index, _| Some(index as f64 * frame_time_ms? / 1000.0)))
        .map(|times| (times, false))
        .or_else(|| Some((since_first(&|_, it| it.content_time_s)?, true)))
        .filter(|_| phases.windows(2).all(|pair| contrast(pair[0]) == contrast(pair[1])))
        .unwrap_or_default()
}

/// For each phase, the values in which the phases differ. Empty if there are none.
pub fn labels(phases: &[&Acquisition]) -> Vec<String> {
    let start_s = phases.iter().filter_map(|phase| phase.time_s).fold(f64::MAX, f64::min);
    let column = |value: &dyn Fn(&Acquisition) -> Option<f64>, prefix: &str, unit: &str| {
        let texts = phases.iter().map(|phase| Some(format!("{prefix}{}{unit}", rounded(value(phase)?, 2))));
        texts.collect::<Option<Vec<_>>>().filter(|texts| texts.windows(2).any(|pair| pair[0] != pair[1]))
    };
    let weighting = column(&|phase| phase.b_value, "b ", " s/mm²");
    let moment = column(&|phase| phase.cycle_percent, "", "%")
        .or_else(|| column(&|phase| phase.trigger_ms, "", " ms"))
        .or_else(|| column(&|phase| Some(phase.time_s? - start_s), "", " s"));
    let views = Some(Vec::from_iter(phases.iter().map(|phase| phase.view.clone())))
        .filter(|all| all.iter().any(|it| *it != all[0]));
    let columns = [
        views,
        column(&|phase| phase.echo_ms, "TE ", " ms"),
        column(&|phase| phase.inversion_ms, "TI ", " ms"),
        column(&|phase| phase.flip_deg, "flip ", "°"),
        weighting,
    ];
    let mut columns: Vec<_> = columns.into_iter().flatten().collect();
    let label = |columns: &[Vec<String>], phase: usize| {
        columns.iter().map(|column| column[phase].as_str()).collect::<Vec<_>>().join(", ")
    };
    // The moment is only worth its room where the contrast does not tell the phases apart.
    if (1..phases.len()).any(|phase| label(&columns, phase) == label(&columns, phase - 1)) {
        columns.extend(moment);
    }
    (0..phases.len()).filter(|_| !columns.is_empty()).map(|phase| label(&columns, phase)).collect()
}
