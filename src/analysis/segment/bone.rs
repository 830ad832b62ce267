//! Remove bone: the skeleton that connects to a click, with its marrow and its blurred rim, and without the
//! contrast-filled vessels and organs that touch it.

use glam::DVec3;
use tomolens_core::mask::{Mask, Region, Run, Voxel, center_of};
use tomolens_core::statistics::Statistics;
use tomolens_core::volume::Phase;

use super::{Island, Progress, Reach, closed, connected, grown, islands, shrunk, threshold, value_at, without_holes};

const BONE_HU: f64 = 170.0;
/// Enhanced blood and organs, and also spongy bone.
const POOL_HU: [f64; 2] = [110.0, 700.0];
/// A pool is what a ball of this radius fits into.
const POOL_MM: f64 = 2.5;
const LEAST_POOL_ML: f64 = 0.5;
const MOST_POOLS: usize = 100;
/// Spongy bone has a cortex: along at least this share of each side, the values rise by this much before they fall.
/// Vessels and organs do so along less than a tenth, even in noise; vertebrae and ribs along two fifths and more.
const CORTEX_SHARE: f64 = 0.15;
const CORTEX_RISE_HU: f64 = 70.0;
/// The rise is over the mean of this much of the pool, since contrast varies from chamber to chamber.
const CORTEX_BASE_MM: f64 = 10.0;
const MARROW_MM: f64 = 3.0;
/// Of a hole in one slice. A small one is marrow. A middling one is, unless it is like the brain in a fossa of the
/// skull or the spinal cord. The inside of the rib cage is larger.
const MARROW_MM2: [f64; 2] = [150.0, 1500.0];
const NERVOUS_HU: std::ops::Range<f64> = 0.0..80.0;
/// A click in 3D lands on the blurred rim, and one in a slice may land in the marrow.
const CLICK_MM: f64 = 5.0;
/// A pool this dense that is itself clicked is taken for a bone with no marrow, such as a sclerotic one.
const SOLID_HU: f64 = 500.0;
/// A part that lies apart is a bone if it is this large, and somewhere this dense.
const LOOSE_ML: f64 = 0.3;
const LOOSE_HU: f64 = 400.0;

/// For a CT in Hounsfield units; `with_loose`, also the bones that do not touch it. `None` if there is none at the
/// point.
pub fn bone_at(phase: Phase, point: DVec3, with_loose: bool, progress: Progress) -> Option<Mask> {
    let (grid, quiet) = (phase.volume.grid(), &mut |_| ());
    let blur_mm = (1.5 * grid.lattice().spacing_mm().min_element()).max(1.5);
    let (bright, mut enhanced) = (threshold(phase, [BONE_HU, f64::MAX]), enhanced(phase, blur_mm));
    progress(0.5);
    let brightest_near = |is_candidate: &dyn Fn(Voxel) -> bool| {
        let near = Region::around(grid, &[point], CLICK_MM).voxels().filter(|&voxel| is_candidate(voxel));
        let distance = |&voxel: &Voxel| center_of(grid, voxel).distance(point);
        let near = near.filter(|voxel| distance(voxel) <= CLICK_MM || Some(*voxel) == grid.nearest_voxel(point));
        near.max_by(|&a, &b| value_at(phase, a).total_cmp(&value_at(phase, b)))
    };
    let seed = brightest_near(&|voxel| bright.get(voxel) && !enhanced.get(voxel))
        .or_else(|| brightest_near(&|voxel| value_at(phase, voxel) >= SOLID_HU))?;
    if enhanced.get(seed) {
        enhanced = enhanced.difference(&connected(&enhanced, seed));
    }
    let candidates = bright.difference(&enhanced);

    let parts = if with_loose { islands(&candidates, grid, Reach::Volume) } else { Vec::new() };
    let is_dense = |voxel: Voxel| value_at(phase, voxel) >= LOOSE_HU;
    let loose = parts.iter().filter(|part| part.volume_ml >= LOOSE_ML && part.voxels().any(is_dense));
    let bones = connected(&candidates, seed).union(&Mask::of_islands(grid.size(), loose));
    let filled = with_marrow(&bones, phase, MARROW_MM, &mut |share| progress(0.6 + 0.2 * share));
    Some(grown(&filled, grid, blur_mm, quiet).difference(&enhanced))
}

/// With the gaps of up to this radius closed, and what then lies within it and is not the brain or the spinal cord.
pub(super) fn with_marrow(bones: &Mask, phase: Phase, gap_mm: f64, progress: Progress) -> Mask {
    let grid = phase.volume.grid();
    let shell = closed(bones, grid, gap_mm, progress);
    let holes = islands(&without_holes(&shell, Reach::Slice).difference(&shell), grid, Reach::Slice);
    let pixel_mm2 = grid.column_step().cross(grid.row_step()).length();
    let marrow = holes.iter().filter(|hole| {
        let (count, is_nervous) =
            (hole.voxels().count(), |&voxel: &Voxel| NERVOUS_HU.contains(&value_at(phase, voxel)));
        let area_mm2 = count as f64 * pixel_mm2;
        area_mm2 < MARROW_MM2[0] || area_mm2 < MARROW_MM2[1] && 2 * hole.voxels().filter(is_nervous).count() < count
    });
    shell.union(&Mask::of_islands(grid.size(), marrow))
}

/// Whether a segment of a CT is mostly dense, and has some cortex.
pub fn is_bone(mask: &Mask, phase: Phase) -> bool {
    if !phase.volume.info.is_hounsfield() || mask.size() != phase.volume.grid().size() {
        return false;
    }
    let blocks = mask.blocks().count();
    let sample = mask.all_runs().step_by(blocks / 50 + 1).flat_map(Run::voxels).map(|voxel| value_at(phase, voxel));
    let [all, dense, cortex] = sample.fold([0; 3], |[all, dense, cortex], value| {
        [all + 1, dense + u32::from(value >= BONE_HU), cortex + u32::from(value >= POOL_HU[1])]
    });
    all > 0 && 2 * dense >= all && 50 * cortex >= all
}

/// The bright pools that have no cortex, out to their edges.
fn enhanced(phase: Phase, blur_mm: f64) -> Mask {
    let (grid, quiet) = (phase.volume.grid(), &mut |_| ());
    let cores = islands(&shrunk(&threshold(phase, POOL_HU), grid, POOL_MM, quiet), grid, Reach::Volume);
    let mut enhanced = Mask::empty(grid.size());
    let large = cores.iter().take_while(|core| core.volume_ml >= LEAST_POOL_ML);
    for core in large.filter(|core| !has_cortex(phase, core, POOL_MM + blur_mm)).take(MOST_POOLS) {
        let Some(values) = core.voxels().map(|voxel| value_at(phase, voxel)).collect::<Statistics>().summary() else {
            continue;
        };
        let brightest = values.mean + (3.0 * values.deviation).clamp(80.0, 300.0);
        let core = Mask::of_islands(grid.size(), [core]);
        let mut pool = grown(&core, grid, POOL_MM + blur_mm, quiet);
        pool.retain(|voxel| core.get(voxel) || value_at(phase, voxel) <= brightest);
        enhanced = enhanced.union(&pool);
    }
    enhanced
}

/// Looks outwards from both ends of each of the core's runs.
fn has_cortex(phase: Phase, core: &Island, reach_mm: f64) -> bool {
    let grid = phase.volume.grid();
    let [reach, base] = [reach_mm, CORTEX_BASE_MM].map(|mm| (mm / grid.column_step().length()).ceil() as usize);
    let rises = |Run { columns, row, slice }: &Run, outwards: isize| {
        let end = if outwards < 0 { columns.start } else { columns.end - 1 };
        let value = |steps: isize| {
            value_at(phase, [end.saturating_add_signed(steps * outwards).min(grid.size()[0] - 1), *row, *slice])
        };
        let depth = base.min(columns.len()) as isize;
        let inner = (1 - depth..=0).map(value).sum::<f64>() / depth as f64;
        (0..reach as isize).any(|steps| value(steps).midpoint(value(steps + 1)) > inner + CORTEX_RISE_HU)
    };
    // A vessel that touches a bone has its cortex on one side.
    let least = (CORTEX_SHARE * core.runs.len() as f64).ceil() as usize;
    [-1, 1].into_iter().all(|side| core.runs.iter().filter(|run| rises(run, side)).count() >= least)
}
