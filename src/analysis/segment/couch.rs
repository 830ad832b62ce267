//! Remove table. The patient is what is bulky and mostly soft tissue, with what hangs on that and lies within it.
//! A table or a head holder is what else is large, and looks the same further along the scanner's axis.
//!
//! The search runs on [`Cells`]. Only the table's shell, which may touch the skin, is then found voxel by voxel.

use glam::{DAffine3, DVec3};
use tomolens_core::mask::{Bits, Mask, Run};
use tomolens_core::volume::{Grid, Lattice, Slice};

use super::threshold::add_in_range;
use super::{Cells, Island, Progress, Reach, grown, islands, opened, shrunk};

const SOLID_HU: [f64; 2] = [-500.0, f64::MAX];
const SOFT_HU: [f64; 2] = [-200.0, 150.0];
/// Skin never is, so this tells the table from a back that lies on it.
const HARD_HU: [f64; 2] = [SOFT_HU[1], f64::MAX];
/// A ball of this radius fits into a finger, and not into a table's shell.
const BULK_MM: f64 = 4.0;
/// Across its box. Ears and noses are smaller.
const LARGE_MM: f64 = 110.0;
/// How deep below the outline of the patient a shell that touches them can lie.
const RIND_MM: f64 = 8.0;
/// Over this length a table's section does not change.
const STRAIGHT_MM: f64 = 15.0;
/// A table has at least this section, over this share of the scan's length.
const LEAST_SECTION_MM2: f64 = 40.0;
const LEAST_LENGTH_SHARE: f64 = 0.4;
/// The air that stays around the skin, so that its blur and its shading stay too.
const AIR_CELLS: f64 = 3.0;

/// Takes a CT in Hounsfield units slice by slice, and keeps three bits of each voxel in one slice of each layer of
/// cells.
pub struct CouchSearch {
    grid: Grid,
    cells: Cells,
    /// In their order.
    wanted: Vec<usize>,
    /// What is solid, soft and hard.
    classes: [Bits; 3],
}

impl CouchSearch {
    pub fn new(grid: Grid) -> Self {
        let (cells, [columns, rows, _]) = (Cells::of(&grid), grid.size());
        let classes = std::array::from_fn(|_| Bits::empty([columns, rows, cells.layers.len()]));
        Self { wanted: Self::wanted_slices(&grid), grid, cells, classes }
    }

    /// The only ones that the search looks at. A table is the same from one axial slice to the next, so one in each
    /// layer will do. Other slices might pass a thin shell by.
    pub fn wanted_slices(grid: &Grid) -> Vec<usize> {
        if nearest_axes(grid)[0] != 2 {
            return (0..grid.size()[2]).collect();
        }
        Cells::of(grid).layers.iter().map(|layer| layer.start.midpoint(layer.end - 1)).collect()
    }

    pub fn add(&mut self, index: usize, slice: &Slice) {
        if self.wanted.binary_search(&index).is_ok() {
            let layer = self.cells.layers.partition_point(|layer| layer.end <= index);
            for (bits, range) in self.classes.iter_mut().zip([SOLID_HU, SOFT_HU, HARD_HU]) {
                add_in_range(bits, layer, slice, range);
            }
        }
    }

    /// All that is not the patient; `None` if there is no table.
    pub fn finish(self, progress: Progress) -> Option<Mask> {
        let Self { grid, cells, classes: [solid, soft, hard], .. } = self;
        let (coarse, layered) = (cells.grid(&grid, cells.side)?, cells.grid(&grid, [1, 1])?);
        // How far a shell's image reaches beyond the shell.
        let blur_mm = (2.0 * grid.column_step().length().min(grid.row_step().length())).max(1.5);
        let cell_mm = coarse.column_step().length().max(coarse.row_step().length());
        let classes = Classes {
            solid: cells.centred_in(&solid),
            soft: cells.centred_in(&soft),
            partly_solid: cells.touched_by(&solid),
            partly_hard: cells.touched_by(&hard),
        };
        let [surroundings, shell] = Scan::new(&coarse, blur_mm.max(cell_mm)).table(classes, progress)?;
        let shell = grown(&cells.voxels_of(&shell).intersection(&Mask::from(&hard)), &layered, blur_mm, &mut |_| ());
        Some(cells.on_every_slice(&cells.voxels_of(&surroundings).union(&shell)).into_coarse())
    }
}

/// Of cells. A thin shell may miss the middle of every cell that it passes through.
struct Classes {
    solid: Mask,
    soft: Mask,
    partly_solid: Mask,
    partly_hard: Mask,
}

fn spanned(mask: &Mask, axis: usize) -> Mask {
    Mask::from(&Bits::from(mask).spanned(axis))
}

/// The grid's axes that run from feet to head, and from front to back.
fn nearest_axes(grid: &Grid) -> [usize; 2] {
    let (steps, spacing_mm) = (grid.lattice().patient_from_voxel.matrix3, grid.lattice().spacing_mm());
    let [mut upright, lengthwise] = [1, 2].map(|axis| (steps.row(axis) / spacing_mm).abs());
    upright[lengthwise.max_position()] = -1.0;
    [lengthwise.max_position(), upright.max_position()]
}

struct Scan<'a> {
    grid: &'a Grid,
    spacing_mm: DVec3,
    lengthwise: usize,
    upright: usize,
    /// How far a shell's image reaches beyond the shell: at least to the next cell.
    blur_mm: f64,
}

impl<'a> Scan<'a> {
    fn new(grid: &'a Grid, blur_mm: f64) -> Self {
        let [lengthwise, upright] = nearest_axes(grid);
        Self { grid, spacing_mm: grid.lattice().spacing_mm(), lengthwise, upright, blur_mm }
    }

    /// The cells that hold nothing of the patient, and those of the table's shell.
    fn table(&self, classes: Classes, progress: Progress) -> Option<[Mask; 2]> {
        let (Classes { solid, soft, partly_solid, partly_hard }, grid, quiet) = (classes, self.grid, &mut |_| ());
        let bulk = self.bulk(&opened(&solid, grid, BULK_MM, &mut |share| progress(0.3 * share)), soft)?;
        let outline = spanned(&bulk, self.upright);
        let near_body = grown(&outline, grid, self.blur_mm, quiet);
        progress(0.45);

        let free_shell = self.selected(&partly_hard.difference(&near_body), |island| self.is_large(island));
        let shallow = partly_hard.difference(&shrunk(&outline, grid, RIND_MM, quiet));
        let straight = self.straight(&shallow).union(&free_shell);
        let shell = self.selected(&straight, |island| island.voxels().any(|voxel| free_shell.get(voxel)));
        let blurred_shell = grown(&shell, grid, self.blur_mm, quiet);
        progress(0.65);

        // With the shell gone, an ear that touched it is a small island.
        let loose = islands(&partly_solid.difference(&near_body).difference(&blurred_shell), grid, Reach::Volume);
        let (large, small): (Vec<_>, Vec<_>) = loose.iter().partition(|island| self.is_large(island));
        let foreign = Mask::of_islands(grid.size(), large);
        if !self.is_table(&foreign.union(&shell)) {
            return None;
        }
        progress(0.8);

        let units = Grid::regular(Lattice { size: grid.size(), patient_from_voxel: DAffine3::IDENTITY }).ok()?;
        let touching = grown(&near_body, &units, 1.0, quiet);
        let attached = small.into_iter().filter(|island| island.voxels().any(|voxel| touching.get(voxel)));
        let body = Mask::of_islands(grid.size(), attached).union(&outline);
        // Spanning also keeps a lung that the field of view has cut open.
        let with_air = grown(&spanned(&body, 3 - self.upright - self.lengthwise), &units, AIR_CELLS, quiet);
        // The skin may lie in the cells next to the outline, where the shell is left to its own voxels.
        let skin = partly_solid.intersection(&near_body);
        let around_foreign = grown(&foreign, grid, self.blur_mm, quiet).difference(&body).difference(&skin);
        Some([
            with_air.inverted().union(&around_foreign).union(&blurred_shell.difference(&near_body).difference(&body)),
            shell,
        ])
    }

    fn selected(&self, mask: &Mask, is_wanted: impl Fn(&Island) -> bool) -> Mask {
        Mask::of_islands(mask.size(), islands(mask, self.grid, Reach::Volume).iter().filter(|island| is_wanted(island)))
    }

    fn is_large(&self, island: &Island) -> bool {
        (DVec3::from_array(island.bounds().size().map(|count| count as f64)) * self.spacing_mm).length() > LARGE_MM
    }

    /// Trunk, limbs and head, without the table's rails. `None` if nothing is like a patient.
    fn bulk(&self, thick: &Mask, soft: Mask) -> Option<Mask> {
        let length_mm = self.spacing_mm[self.lengthwise] * thick.size()[self.lengthwise] as f64;
        let bulk = self.selected(thick, |island| {
            let voxels = || island.runs.iter().step_by(island.runs.len() / 4096 + 1).cloned().flat_map(Run::voxels);
            let is_soft = |&voxel: &_| soft.get(voxel);
            // A plastic rail has the values of flesh, but no limb is so slender from end to end.
            let is_rail = island.bounds().size()[self.lengthwise] == thick.size()[self.lengthwise]
                && length_mm > LARGE_MM
                && island.volume_ml * 1000.0 / length_mm < 500.0;
            !is_rail && 5 * voxels().filter(is_soft).count() > 2 * voxels().count()
        });
        (!bulk.is_empty()).then_some(bulk)
    }

    /// The voxels whose line along the scanner's axis is in the mask a good way before or after them too.
    fn straight(&self, mask: &Mask) -> Mask {
        let (bits, mut straight, axis) = (Bits::from(mask), mask.clone(), self.lengthwise);
        let steps = ((STRAIGHT_MM / self.spacing_mm[axis]) as usize).min(mask.size()[axis] / 2).max(1) as isize;
        let goes_on = |mut voxel: [usize; 3], steps: isize| {
            voxel[axis] = voxel[axis].wrapping_add_signed(steps);
            bits.get(voxel)
        };
        straight.retain(|voxel| {
            [steps, -steps].into_iter().any(|steps| goes_on(voxel, steps) && goes_on(voxel, steps / 2))
        });
        straight
    }

    /// Vessels in a lung that is cut open are large and thin too, but not straight.
    fn is_table(&self, mask: &Mask) -> bool {
        let straight = self.straight(mask);
        let mut counts = vec![0.0; mask.size()[self.lengthwise]];
        straight.voxels().for_each(|voxel| counts[voxel[self.lengthwise]] += 1.0);
        let pixel_mm2 = self.spacing_mm.element_product() / self.spacing_mm[self.lengthwise];
        let present = counts.iter().filter(|&count| count * pixel_mm2 >= LEAST_SECTION_MM2).count();
        present as f64 >= LEAST_LENGTH_SHARE * counts.len() as f64 && 3 * straight.count() > mask.count()
    }
}
