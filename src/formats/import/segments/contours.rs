//! Fills a structure set's outlines. A point is inside an odd number of its plane's, which makes holes both of nested
//! outlines and of keyholes (PS3.3 C.8.8.6.3).

use std::collections::{BTreeMap, BTreeSet};

use glam::{DAffine3, DMat3, DVec2, DVec3};
use tomolens_core::volume::{Grid, Identity};

use super::runs::Runs;
use super::sheet::{SAME_PLANE_MM, Sheet, Stretch, gaps_mm, thickness_on_own_slices_mm, voxel_depth_mm};
use super::{Label, OpenedSegments};
use crate::import::error::Result;
use crate::import::text::counted;

/// Coordinates are rounded in files, often to 0.1 mm.
const FLAT_MM: f64 = 0.25;
/// No slices are thicker. Outlines further apart than this were drawn on scattered ones.
const THICKEST_SLICE_MM: f64 = 10.5;

pub struct Structure {
    pub label: Label,
    /// Each has three points at least, and closes by itself.
    pub outlines: Vec<Vec<DVec3>>,
    /// For each outline, the instance UID of the image that it names.
    pub images: Vec<String>,
}

/// Each with its phase, and whether it holds only there. One that is drawn on a slice in several phases moves, and
/// becomes a structure for each.
pub fn by_phase(structures: Vec<Structure>, identity: &Identity) -> Vec<(Structure, Option<(usize, bool)>)> {
    // The frames of one file may be of any phase.
    let single = identity.all_images().filter(|(_, image)| image.frame.is_none());
    let slots: BTreeMap<_, _> = single.map(|(slot, image)| (&image.instance_uid, slot)).collect();
    let mut divided = Vec::new();
    for structure in structures {
        let own = Vec::from_iter(structure.images.iter().map(|uid| slots.get(uid).copied()));
        let drawn: BTreeSet<_> = own.iter().flatten().map(|&[phase, slice]| (slice, phase)).collect();
        if !drawn.iter().zip(drawn.iter().skip(1)).any(|(a, b)| a.0 == b.0) {
            divided.push((structure, drawn.first().map(|&(_, phase)| (phase, false))));
            continue;
        }
        for phase in BTreeSet::from_iter(drawn.iter().map(|it| it.1)) {
            let outlines = structure.outlines.iter().zip(&own).filter(|(_, slot)| slot.is_none_or(|it| it[0] == phase));
            let label = Label { name: format!("{}, phase {}", structure.label.name, phase + 1), ..structure.label };
            let outlines = outlines.map(|(outline, _)| outline.clone()).collect();
            divided.push((Structure { label, outlines, images: Vec::new() }, Some((phase, true))));
        }
    }
    divided
}

pub fn read(mut structures: Vec<Structure>, grid: &Grid, is_named: bool) -> Result<OpenedSegments> {
    let normal = common_normal(&structures, grid);
    let mut opened = OpenedSegments::default();
    let crooked = |structure: &mut Structure| structure.outlines.extract_if(.., |it| !is_flat(it, normal)).count();
    if let count @ 1.. = structures.iter_mut().map(crooked).sum() {
        let outlines = counted(count, "contour is", "contours are");
        opened.notices.push(format!("{outlines} left out, for not being parallel to the others."));
    }
    let (along, across) = normal.any_orthonormal_pair();
    let axes = DMat3::from_cols(along, across, normal * thickness_mm(&structures, grid, normal, is_named));
    let flattened = |point: &DVec3| DVec2::new(along.dot(*point), across.dot(*point));
    let height_mm = |outline: &[DVec3]| normal.dot(centre(outline));

    for Structure { label, mut outlines, .. } in structures {
        let mut runs = Runs::new(grid);
        outlines.sort_by(|a, b| height_mm(a).total_cmp(&height_mm(b)));
        // A copy would cancel its original.
        outlines.dedup();
        for plane in outlines.chunk_by(|a, b| height_mm(b) - height_mm(a) <= SAME_PLANE_MM) {
            let polygons: Vec<Vec<DVec2>> = plane.iter().map(|it| it.iter().map(flattened).collect()).collect();
            let points = polygons.iter().flatten();
            let bounds = points.fold([DVec2::MAX, DVec2::MIN], |[low, high], &it| [low.min(it), high.max(it)]);
            let sheet = Sheet::new(DAffine3::from_mat3_translation(axes, normal * height_mm(&plane[0])), bounds);
            sheet.stretches(grid).try_for_each(|stretch| fill(&polygons, &stretch, &mut runs))?;
        }
        opened.segments.push((label, runs.take(())));
    }
    Ok(opened)
}

fn centre(outline: &[DVec3]) -> DVec3 {
    outline.iter().sum::<DVec3>() / outline.len() as f64
}

fn is_flat(outline: &[DVec3], normal: DVec3) -> bool {
    let centre = centre(outline);
    outline.iter().all(|&point| normal.dot(point - centre).abs() < FLAT_MM)
}

/// That of the largest outline, or the images' own if that fits it, as it is more exact.
fn common_normal(structures: &[Structure], grid: &Grid) -> DVec3 {
    let area = |it: &[DVec3]| it.windows(2).map(|edge| (edge[0] - it[0]).cross(edge[1] - it[0])).sum::<DVec3>();
    let areas = structures.iter().flat_map(|it| &it.outlines).map(|outline| (outline, area(outline)));
    let largest = areas.max_by(|a, b| a.1.length_squared().total_cmp(&b.1.length_squared()));
    let own = largest.filter(|(outline, _)| !is_flat(outline, grid.normal()));
    own.and_then(|(_, area)| area.try_normalize()).unwrap_or(grid.normal())
}

/// A file does not say how thick an outline is. It reaches half way to where the next one usually lies.
fn thickness_mm(structures: &[Structure], grid: &Grid, normal: DVec3, is_named: bool) -> f64 {
    let centres: Vec<_> = structures.iter().flat_map(|it| &it.outlines).map(|outline| centre(outline)).collect();
    thickness_on_own_slices_mm(grid, normal, &centres, is_named).unwrap_or_else(|| {
        let own_gaps = |it: &Structure| gaps_mm(it.outlines.iter().map(|outline| normal.dot(centre(outline))));
        let mut gaps: Vec<f64> = structures.iter().flat_map(own_gaps).filter(|&gap| gap < THICKEST_SLICE_MM).collect();
        gaps.sort_by(f64::total_cmp);
        // Rounded positions would leave cracks between the slabs.
        gaps.get(gaps.len() / 2).map_or_else(|| voxel_depth_mm(grid, normal), |gap| gap + SAME_PLANE_MM)
    })
}

fn fill(polygons: &[Vec<DVec2>], stretch: &Stretch, runs: &mut Runs<()>) -> Result<()> {
    // A row that runs straight through the plane meets it in one point, which a very short line stands for.
    let step = if stretch.step.length() > 1e-9 { stretch.step } else { DVec2::X * 1e-9 };
    let mut crossings = Vec::new();
    for polygon in polygons {
        let mut from = polygon.last().map_or(DVec2::ZERO, |&last| last - stretch.start);
        for to in polygon.iter().map(|&point| point - stretch.start) {
            let (before, after) = (step.perp_dot(from), step.perp_dot(to));
            if (before > 0.0) != (after > 0.0) {
                crossings.push(from.lerp(to, before / (before - after)).dot(step) / step.length_squared());
            }
            from = to;
        }
    }
    crossings.sort_by(f64::total_cmp);
    let columns = |&[entry, exit]: &[f64; 2]| {
        (entry.ceil() as usize).max(stretch.columns.start)..(exit.ceil() as usize).min(stretch.columns.end)
    };
    let inside = crossings.as_chunks().0.iter().map(columns);
    inside.filter(|columns| !columns.is_empty()).try_for_each(|columns| runs.add((), columns, stretch))
}
