//! A mask's longest axial diameter, and the longest at right angles to it in the same plane.
//!
//! The outline runs through the middle of each edge between a pixel inside and one outside, as in marching squares.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use glam::{DAffine3, DVec2, DVec3};
use tomolens_core::mask::{Mask, Region, Run, center_of};
use tomolens_core::view::{Pages, Plane};
use tomolens_core::volume::Grid;

use super::{Reach, islands};

/// Bounds the work for a mask that is cut across its slices.
const MOST_PIXELS_A_SIDE: f64 = 256.0;

/// The ends of the long axis, and those of the short one; `None` for an empty mask. Parts that do not hang together in
/// 3D are measured each by itself, and a hollow counts as inside. A single image is measured in its own plane.
pub fn axial_diameters(mask: &Mask, grid: &Grid) -> Option<[DVec3; 4]> {
    let bounds = mask.bounds().filter(|_| mask.size() == grid.size())?;
    let (planes, cuts) = match !grid.is_stack() || grid.is_parallel_to(DVec3::Z) {
        true => {
            let inside = |voxel: [usize; 3]| mask.get([0, 1, 2].map(|axis| voxel[axis] + bounds.start[axis]));
            (bounds.grid(grid)?, Mask::from_fn(bounds.size(), inside))
        }
        false => cut_axially(mask, grid, bounds)?,
    };
    // A plane's pixels lead to millimetres on two axes at right angles, whatever their own shape.
    let [right, down] = Plane::Acquired.axes(&planes);
    let flat = |step: DVec3| DVec2::new(step.dot(right), step.dot(down));
    let mm_from_pixel = glam::DMat2::from_cols(flat(planes.column_step()), flat(planes.row_step()));
    let mut sections = BTreeMap::<_, Vec<Run>>::new();
    for (part, island) in islands(&cuts, &planes, Reach::Volume).into_iter().enumerate() {
        island.runs.into_iter().for_each(|run| sections.entry((part, run.slice)).or_default().push(run));
    }
    let diameters = sections.iter().filter_map(|(&(_, slice), runs)| {
        let ends = runs.iter().flat_map(|run| {
            let [first, last] = [run.columns.start, run.columns.end - 1].map(|x| DVec2::new(x as f64, run.row as f64));
            let (across, along) = (DVec2::X / 2.0, DVec2::Y / 2.0);
            [first - across, first - along, first + along, last + across, last - along, last + along]
        });
        Some((furthest_apart(&hull(ends.map(|end| mm_from_pixel * end).collect()))?, slice, runs))
    });
    // Of equally long ones, that of the largest section, and then that nearest to the middle.
    let (long, slice, runs) = diameters.max_by_key(|([from, to], slice, runs)| {
        let area: usize = runs.iter().map(|run| run.columns.len()).sum();
        ((from.distance(*to) * 1e6) as u64, area, Reverse((2 * slice + 1).abs_diff(planes.size()[2])))
    })?;
    let own = Mask::of_islands(cuts.size(), [runs]);
    let pixel_from_mm = mm_from_pixel.inverse();
    let is_inside = |mm: DVec2| share_at(&own, (pixel_from_mm * mm).extend(slice as f64)) >= 0.5;
    let short = longest_across(long, flat(planes.column_step()).length().min(planes.row_step().length()), is_inside);
    Some([long[0], long[1], short[0], short[1]].map(|mm| planes.origins()[slice] + right * mm.x + down * mm.y))
}

/// On the planes at which an axial view stops.
fn cut_axially(mask: &Mask, grid: &Grid, bounds: Region) -> Option<(Grid, Mask)> {
    let corners = bounds.padded([1; 3], grid.size()).corners(grid);
    let spacing_mm = grid.lattice().spacing_mm();
    let [low, high] = [DVec3::min, DVec3::max].map(|extreme| corners.iter().copied().reduce(extreme));
    let (low, high) = (low? - spacing_mm.max_element(), high? + spacing_mm.max_element());
    let pitch_mm = (spacing_mm.min_element() / 2.0).max((high - low).truncate().max_element() / MOST_PIXELS_A_SIDE);
    let pages = Pages::new(grid, Plane::Axial);
    let origins = (pages.index_at(high)..=pages.index_at(low)).map(|page| pages.onto(page, low)).collect();
    let size = ((high - low).truncate() / pitch_mm).ceil().to_array().map(|count| count as usize + 1);
    let planes = Grid::new(size, DVec3::X * pitch_mm, DVec3::Y * pitch_mm, origins, 1.0).ok()?;
    let even: Option<DAffine3> = grid.is_regular().then(|| grid.lattice().patient_from_voxel.inverse());
    let cuts = Mask::from_fn(planes.size(), |pixel| {
        let point = center_of(&planes, pixel);
        share_at(mask, even.map_or_else(|| grid.voxel_from_patient(point), |even| even.transform_point3(point))) >= 0.5
    });
    Some((planes, cuts))
}

/// Interpolated between the voxels' centres, with nothing beyond the mask's size.
fn share_at(mask: &Mask, voxel: DVec3) -> f64 {
    let (low, share) = (voxel.floor(), voxel - voxel.floor());
    let corner = |corner: usize| {
        let far = DVec3::from([0, 1, 2].map(|axis| (corner >> axis & 1) as f64));
        let (place, weight) = (low + far, (1.0 - (far - share).abs()).element_product());
        if weight > 0.0 && place.min_element() >= 0.0 && mask.get(place.to_array().map(|it| it as usize)) {
            weight
        } else {
            0.0
        }
    };
    (0..8).map(corner).sum()
}

/// By Andrew's monotone chain.
fn hull(mut points: Vec<DVec2>) -> Vec<DVec2> {
    points.sort_unstable_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    let add = |mut chain: Vec<DVec2>, &point: &DVec2| {
        while matches!(chain[..], [.., a, b] if (b - a).perp_dot(point - b) <= 0.0) {
            chain.pop();
        }
        chain.push(point);
        chain
    };
    [points.iter().fold(Vec::new(), add), points.iter().rev().fold(Vec::new(), add)].concat()
}

fn furthest_apart(points: &[DVec2]) -> Option<[DVec2; 2]> {
    let pairs = points.iter().enumerate().flat_map(|(index, &from)| points[..index].iter().map(move |&to| [from, to]));
    pairs.max_by(|a, b| a[0].distance_squared(a[1]).total_cmp(&b[0].distance_squared(b[1])))
}

/// The longest span from border to border on any line at right angles to the long axis. Of equal ones, that nearest to
/// its middle.
fn longest_across([from, to]: [DVec2; 2], pixel_mm: f64, is_inside: impl Fn(DVec2) -> bool) -> [DVec2; 2] {
    const MOST_LINES_A_SIDE: f64 = 24.0;
    let (middle, along, length_mm) = (from.midpoint(to), (to - from).normalize(), from.distance(to));
    let gap_mm = (pixel_mm / 2.0).max(length_mm / 2.0 / MOST_LINES_A_SIDE);
    let step_mm = (pixel_mm / 16.0).max(length_mm / 1000.0);
    let steps = (length_mm / step_mm) as i32;
    let mut best = (0, [middle; 2]);
    for line in (0..=(length_mm / 2.0 / gap_mm) as i32).flat_map(|line| [line, -line]) {
        let point = |step: f64| middle + along * gap_mm * f64::from(line) + along.perp() * step_mm * step;
        let first = (-steps..=steps).find(|&step| is_inside(point(step.into())));
        // Rounding must not make it longer than the long axis.
        let last = first.and_then(|first| (first..first + steps).rev().find(|&step| is_inside(point(step.into()))));
        if let Some((first, last)) = first.zip(last).filter(|(first, last)| last + 1 - first > best.0) {
            best = (last + 1 - first, [f64::from(first) - 0.5, f64::from(last) + 0.5].map(point));
        }
    }
    best.1
}
