//! The airways, grown from the trachea up to the level just before they leak into the lungs (Mori et al. 1996).

use glam::DVec3;
use tomolens_core::mask::Region;

use super::Scan;
use crate::raster::{Raster, depths};

const MOST_CELLS: usize = 10_000_000;
const LUMEN_HU: f32 = -900.0;
/// The trachea lies at most so far beside the spine, and is sought so far above and below the lungs' top.
const MIDDLE_MM: f64 = 30.0;
const SEARCH_MM: f64 = 40.0;
/// Behind the lungs' middle. Further back lies the air between the patient and the table.
const BEHIND_MM: f64 = 25.0;
/// From a child's trachea to a wide one.
const RADIUS_MM: std::ops::Range<f32> = 2.5..16.0;
const LEVELS_HU: std::ops::Range<f32> = -1000.0..-700.0;
const LEVEL_STEP_HU: f32 = 4.0;
/// Once the tree has the first volume, a level that adds the second is a leak.
const LEAK_ML: [f32; 2] = [8.0, 6.0];
const MOST_ML: f32 = 200.0;

/// How much of each cell they fill. `lungs` are the lungs' cores, and `middle_x` is the spine's place.
pub(super) fn airway_tree(scan: Scan, lungs: &Raster<bool>, middle_x: f64, cell_mm: f64) -> Option<Raster<f32>> {
    let corners = lungs.lattice.corners();
    let top_z = lungs.members().map(|cell| lungs.center(cell).z).reduce(f64::max)?;
    let mean = lungs.members().step_by(11).map(|cell| lungs.center(cell).extend(1.0)).sum::<glam::DVec4>();
    let values =
        scan.raster(Some(Region::around(scan.phase.volume.grid(), &corners, 0.0)), cell_mm, MOST_CELLS).ok()?;
    let seed = trachea(&values, DVec3::new(middle_x, mean.y / mean.w, top_z))?;
    let tree = grown_from(&values, seed)?;
    let tree = tree.cropped(tree.bounds_where(|it| it, 4.0)?);
    Some(tree.without_cavities().shares(0.8 * tree.cell_mm()).map(|share| (1.6 * share).min(1.0)))
}

/// The middle of the widest tube of pure air that is walled all round, near a point between the lungs' tops.
fn trachea(values: &Raster<f32>, near: DVec3) -> Option<usize> {
    let region = values.region_around(near, 70.0);
    let around = (region.voxel_count() > 0).then(|| values.cropped(region))?;
    let open = around.map(|value| value < -500.0);
    let (depths, walled) = (depths(&open), open.map(|it| !it).without_holes([around.long_axis()], 900.0));
    let is_candidate = |&cell: &usize| {
        let off = || (around.center(cell) - near).abs();
        walled[cell]
            && around[cell] < LUMEN_HU
            && RADIUS_MM.contains(&depths[cell])
            && off().x < MIDDLE_MM
            && off().z < SEARCH_MM
            && around.center(cell).y < near.y + BEHIND_MM
    };
    // A lung's tip is a hole in its cross-section too, but it lies to the side and is denser.
    let merit = |cell: usize| depths[cell] - 0.15 * (around.center(cell).x - near.x).abs() as f32 - around[cell] / 20.0;
    let best = around.place(around.cells().filter(is_candidate).max_by(|&a, &b| merit(a).total_cmp(&merit(b)))?);
    Some(values.cell(std::array::from_fn(|axis| region.start[axis] + best[axis])))
}

fn grown_from(values: &Raster<f32>, seed: usize) -> Option<Raster<bool>> {
    let level_of = |cell: usize| ((values[cell] - LEVELS_HU.start) / LEVEL_STEP_HU) as usize;
    let mut queues = vec![Vec::new(); ((LEVELS_HU.end - LEVELS_HU.start) / LEVEL_STEP_HU) as usize];
    let (mut is_seen, mut tree, cell_ml) = (values.map(|_| false), Vec::new(), values.cell_ml());
    queues[level_of(seed)].push(seed);
    for level in 0..queues.len() {
        let before = tree.len();
        while let Some(cell) = queues[level].pop().filter(|_| tree.len() as f32 * cell_ml < MOST_ML) {
            tree.push(cell);
            values.for_neighbours(cell, |next| {
                if !std::mem::replace(&mut is_seen[next], true) {
                    queues.get_mut(level_of(next).max(level)).into_iter().for_each(|queue| queue.push(next));
                }
            });
        }
        let [had_ml, added_ml] = [before, tree.len() - before].map(|count| count as f32 * cell_ml);
        // The lumen's own noise takes some levels to fill.
        let is_late = LEVELS_HU.start + LEVEL_STEP_HU * level as f32 > values[seed] + 40.0;
        if had_ml + added_ml >= MOST_ML || is_late && had_ml > LEAK_ML[0] && added_ml > LEAK_ML[1] {
            tree.truncate(before);
            break;
        }
    }
    is_seen.values.fill(false);
    tree.iter().for_each(|&cell| is_seen[cell] = true);
    (tree.len() as f32 * cell_ml > 1.0).then_some(is_seen)
}
