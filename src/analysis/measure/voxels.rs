//! Which acquired voxels a region holds, found a row at a time.
//!
//! A solid holds the voxels whose centres lie within it. A flat region holds a layer one voxel thick: of each line
//! of voxels that pierces it, along the grid's axis that crosses it most steeply, the voxel that is pierced. In a
//! slice's own plane, those are the pixels whose centres lie within the outline.

use glam::{DVec2, DVec3};
use tomolens_core::statistics::Statistics;
use tomolens_core::volume::{Grid, Phase};

use super::geometry::{HAIR_MM, Span, box_span, ellipsoid_span, interval_span, overlap, polygon_spans};
use super::{Pose, Shape};

/// The statistics of the voxels in a region, or of the one under a probe.
pub(super) fn statistics(shape: &Shape, phase: Phase) -> Statistics {
    let grid = phase.volume.grid();
    let columns = grid.size()[0];
    let mut statistics = Statistics::default();
    let mut add = |slice: usize, row: usize, [first, last]: Span| {
        let (first, end) = (first.ceil() as usize, ((last.floor() + 1.0) as usize).min(columns));
        if first < end {
            statistics.add_pixels(&phase.slices[slice], row * columns + first..row * columns + end);
        }
    };
    match shape {
        &Shape::Circle { pose, radius_mm } => {
            return self::statistics(&Shape::Ellipse { pose, radii_mm: DVec2::splat(radius_mm) }, phase);
        }
        Shape::Probe(point) => {
            grid.nearest_voxel(*point).into_iter().for_each(|[x, row, slice]| add(slice, row, [x as f64; 2]));
        }
        Shape::Sphere { center, radius_mm } => {
            for line in rows(grid, Pose::new(*center, [DVec3::X, DVec3::Y])) {
                let span = ellipsoid_span(line.start, line.step, DVec3::splat(*radius_mm));
                span.into_iter().for_each(|span| add(line.slice, line.row, span));
            }
        }
        Shape::Box { pose, half_mm } => {
            for line in rows(grid, *pose) {
                box_span(line.start, line.step, *half_mm).into_iter().for_each(|it| add(line.slice, line.row, it));
            }
        }
        Shape::Ellipse { pose, .. } | Shape::Rectangle { pose, .. } | Shape::Freehand { pose, .. } => {
            let reach_mm = shape.border_mm().into_iter().fold(DVec2::ZERO, |reach, point| reach.max(point.abs()));
            for (line, pierced) in pierced_rows(grid, *pose) {
                let near = box_span(line.start, line.step, reach_mm.extend(1.0));
                let Some(near) = near.and_then(|near| overlap(near, pierced)) else { continue };
                let spans = match shape {
                    Shape::Freehand { points_mm, .. } => {
                        polygon_spans(line.start.truncate(), line.step.truncate(), points_mm)
                    }
                    Shape::Ellipse { radii_mm, .. } => {
                        Vec::from_iter(ellipsoid_span(line.start, line.step, radii_mm.extend(1.0)))
                    }
                    _ => vec![near],
                };
                spans.into_iter().filter_map(|it| overlap(it, near)).for_each(|it| add(line.slice, line.row, it));
            }
        }
        _ => {}
    }
    statistics
}

/// A row of voxels in a region's own space.
struct Line {
    slice: usize,
    row: usize,
    start: DVec3,
    /// From one column to the next.
    step: DVec3,
}

fn rows(grid: &Grid, pose: Pose) -> impl Iterator<Item = Line> {
    let [step, row_step] = [grid.column_step(), grid.row_step()].map(|it| pose.patient_from_local.inverse() * it);
    grid.origins().iter().enumerate().flat_map(move |(slice, &origin)| {
        let origin = pose.local(origin);
        (0..grid.size()[1]).map(move |row| Line { slice, row, start: origin + row_step * row as f64, step })
    })
}

/// The rows that the pose's plane pierces, each slid onto that plane, with the columns that are pierced.
fn pierced_rows(grid: &Grid, pose: Pose) -> impl Iterator<Item = (Line, Span)> {
    let steps = grid.lattice().patient_from_voxel.matrix3;
    // The slight preferences settle a plane at 45 degrees.
    let axis = ((steps.transpose() * pose.normal()).abs() * DVec3::new(1.0, 1.000_001, 1.000_002)).max_position();
    // From a voxel's centre to its two faces across that axis, for each slice.
    let to_faces = |(slice, origin): (usize, &DVec3)| {
        [-0.5, 0.5].map(|side| {
            let to_face = if axis == 2 { grid.origin_at(slice as f64 + side) - origin } else { steps.col(axis) * side };
            pose.patient_from_local.inverse() * to_face
        })
    };
    let to_faces: Vec<_> = grid.origins().iter().enumerate().map(to_faces).collect();
    rows(grid, pose).filter_map(move |line| {
        let [back, front] = to_faces[line.slice];
        let across = front - back;
        // A plane on the face between two voxels goes to one of them.
        let middle = line.start.z + back.z.midpoint(front.z) + HAIR_MM;
        let pierced = interval_span(middle, line.step.z, across.z.abs() / 2.0).filter(|_| across.z != 0.0)?;
        let slid = |vector: DVec3| (vector - across * (vector.z / across.z)).with_z(0.0);
        Some((Line { start: slid(line.start), step: slid(line.step), ..line }, pierced))
    })
}
