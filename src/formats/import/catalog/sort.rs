//! Sorts the images of one DICOM series into stacks, each of which fills a grid in every one of its phases.
//!
//! Images are divided by their geometry first, and further only where they would otherwise lie on one another.

use std::cmp::Ordering;

use glam::DVec3;
use tomolens_core::volume::PixelKind;

use super::family::Image;
use super::phases;
use super::phases::Positions;
use crate::import::image::Role;

/// How many earlier groups an image is compared with. This keeps the work linear where every image differs.
pub const LOOKBACK: usize = 64;
/// From this many lone images in different planes on, they are a rotating view rather than separate scouts.
const ROTATION_IMAGES: usize = 4;

pub struct Stack<'a> {
    /// Each lists its slices along the normal.
    pub phases: Vec<Vec<&'a Image>>,
    /// What sets it apart from the series' other stacks.
    pub labels: Vec<String>,
    pub notices: Vec<String>,
    /// Its phases lie in different planes, so that its grid is true of none but the first.
    pub rotates: bool,
}

impl<'a> Stack<'a> {
    pub fn new(phases: Vec<Vec<&'a Image>>) -> Self {
        Self { phases, labels: Vec::new(), notices: Vec::new(), rotates: false }
    }

    /// One slice, with each image as a phase.
    fn sequence(images: Vec<&'a Image>) -> Self {
        Self::new(images.into_iter().map(|image| vec![image]).collect())
    }
}

pub fn sort(images: Vec<&Image>) -> Vec<Stack<'_>> {
    let (mut stacks, has_one_unit) = (Vec::new(), images.windows(2).all(|pair| pair[0].unit() == pair[1].unit()));
    for alike in cluster(sorted(images, &Image::order_in_series), have_same_pixels) {
        let (earlier, unit) = (stacks.len(), Some(alike[0].unit()).filter(|unit| !has_one_unit && !unit.is_empty()));
        let is_scout = alike[0].header().role == Role::Scout;
        let planes = cluster(alike, are_parallel);
        let (lone, mut planes): (Vec<_>, Vec<_>) =
            planes.into_iter().partition(|plane| matches!(plane[..], [only] if only.plane().origin.is_some()));
        if lone.len() >= ROTATION_IMAGES {
            let notice =
                "The images lie in different planes. They are shown one after another, each with its own sides.";
            stacks.push(Stack { notices: vec![notice.into()], rotates: true, ..Stack::sequence(lone.concat()) });
        } else {
            planes.extend(lone);
        }
        stacks.extend(planes.into_iter().flat_map(sort_parallel));
        // Hounsfield's is the unit that a reader expects beside a scout.
        let label = unit.filter(|&unit| unit != "HU" && !is_scout).map(String::from);
        stacks[earlier..].iter_mut().for_each(|stack| stack.labels.extend(label.clone()));
    }
    stacks
}

/// Groups images with the first of a group that they are `alike`, keeping their order.
fn cluster(images: Vec<&Image>, alike: impl Fn(&Image, &Image) -> bool) -> Vec<Vec<&Image>> {
    let mut groups: Vec<Vec<&Image>> = Vec::new();
    for image in images {
        match groups.iter_mut().rev().take(LOOKBACK).find(|group| alike(group[0], image)) {
            Some(group) => group.push(image),
            None => groups.push(vec![image]),
        }
    }
    groups
}

/// Not generic, as each instance of a sort adds tens of kilobytes to the page.
type Order<'a> = &'a dyn Fn(&Image, &Image) -> Ordering;

pub fn sorted<'a>(mut images: Vec<&'a Image>, order: Order) -> Vec<&'a Image> {
    images.sort_by(|a, b| order(a, b));
    images
}

/// Groups images that are equal by `order`, keeping their order within each group.
pub fn split_by<'a>(images: Vec<&'a Image>, order: Order) -> Vec<Vec<&'a Image>> {
    sorted(images, order).chunk_by(|a, b| order(a, b).is_eq()).map(<[_]>::to_vec).collect()
}

/// Whether two steps differ by no more than the rounding of the numbers in a header.
pub fn nearly_equal(first: DVec3, second: DVec3) -> bool {
    first.distance(second) <= 1e-3 * first.length()
}

fn have_same_pixels(first: &Image, second: &Image) -> bool {
    fn key(image: &Image) -> impl PartialEq {
        let (file, plane) = (image.header(), image.plane());
        let info = &file.info;
        let is_color = file.format.kind() == PixelKind::Rgb8;
        // A loop without positions is a whole of its own.
        let own_loop = (plane.origin.is_none() && file.frames.len() > 1).then(|| image.file_id());
        let space = (plane.origin.is_some(), plane.unscaled, plane.unoriented);
        let projection = plane.origin.is_none().then_some(&info.description);
        (file.view.size, is_color, info.inverted, image.unit(), file.role == Role::Scout, own_loop, space, projection)
    }
    let spacing = |image: &Image| DVec3::new(image.plane().column_step.length(), image.plane().row_step.length(), 0.0);
    key(first) == key(second) && nearly_equal(spacing(first), spacing(second))
}

fn are_parallel(first: &Image, second: &Image) -> bool {
    let (first, second) = (first.plane(), second.plane());
    nearly_equal(first.column_step, second.column_step) && nearly_equal(first.row_step, second.row_step)
}

fn sort_parallel(images: Vec<&Image>) -> Vec<Stack<'_>> {
    let Some(positions) = Positions::of(&images) else { return vec![Stack::sequence(images)] };
    let mut stacks = Vec::new();
    for station in stations(images, &positions) {
        for (label, kind) in kinds(station, &positions) {
            stacks.extend(phases::sort(kind, &positions).into_iter().map(|mut stack| {
                stack.labels.splice(..0, label.clone());
                stack
            }));
        }
    }
    stacks
}

/// Separates stacks that lie side by side, as those of a spine do. A tilted stack also drifts sideways, but never has
/// two places at one depth.
fn stations<'a>(images: Vec<&'a Image>, positions: &Positions) -> Vec<Vec<&'a Image>> {
    let images = sorted(images, &|a, b| positions.index(a).cmp(&positions.index(b)));
    let in_line = |first: &Image, second: &Image| {
        let offset = second.origin() - first.origin();
        offset.reject_from_normalized(positions.normal).length() <= first.plane().pixel_mm()
    };
    let columns = cluster(images.clone(), in_line);
    if positions.overlap(&columns) { columns } else { vec![images] }
}

/// Separates images of different types at the same position, such as magnitude and phase, and names each type.
fn kinds<'a>(images: Vec<&'a Image>, positions: &Positions) -> Vec<(Option<String>, Vec<&'a Image>)> {
    let kinds = split_by(images.clone(), &|a, b| a.acquisition().kind.cmp(&b.acquisition().kind));
    let clashes = |pair: &[&Image]| {
        positions.index(pair[0]) == positions.index(pair[1]) && pair[0].acquisition().kind != pair[1].acquisition().kind
    };
    if !images.windows(2).any(clashes) {
        return vec![(None, images)];
    }
    let terms = |kind: &[&'a Image]| kind[0].acquisition().kind.split('\\').map(str::trim);
    let common: Vec<_> =
        terms(&kinds[0]).filter(|&term| kinds.iter().all(|kind| terms(kind).any(|it| it == term))).collect();
    let label = |kind: &[&'a Image]| {
        let mut own: Vec<_> =
            terms(kind).filter(|term| !term.is_empty() && !common.contains(term)).map(plain_term).collect();
        own.dedup();
        Some(own.join(" ")).filter(|label| !label.is_empty())
    };
    kinds.iter().map(|kind| (label(kind), kind.clone())).collect()
}

fn plain_term(term: &str) -> &str {
    match term {
        "M" | "MAGNITUDE" => "magnitude",
        "P" | "PHASE" => "phase",
        "R" | "REAL" => "real",
        "I" | "IMAGINARY" => "imaginary",
        _ => term,
    }
}
