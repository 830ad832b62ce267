//! Making bone solid: marrow spaces are filled and tunnels closed, while the outer surface keeps its creases.

use tomolens_core::mask::Region;

use super::Solid;
use crate::raster::Raster;
use crate::surface::extract::ExtractError;

/// What closes a hole in a thin sheet is so thick on each side of its cells' centres.
const MEMBRANE_CELLS: f32 = 1.2;

impl Solid {
    /// Closes all openings that a ball of this diameter cannot pass, and fills what lies behind them.
    pub fn fill(&mut self, size_mm: f32, progress: &mut dyn FnMut(f32)) -> Result<(), ExtractError> {
        let (radius_mm, cell_mm) = (size_mm / 2.0, self.cell_mm());
        let Some(Region { start, end }) = self.0.bounds_where(|depth| depth > 0.0, 0.0) else { return Ok(()) };
        self.make_room([self.center(start) - radius_mm - cell_mm, self.center(end) + radius_mm])?;
        self.measure(0.0, radius_mm);
        progress(0.2);
        // Wrapped, filled and only then shrunk again, thin cortex holds its marrow even if it is full of holes.
        let mut hull = Self(self.0.map(|depth| depth + radius_mm));
        hull.fill_cavities();
        hull.measure(2.0 * radius_mm + cell_mm, 0.0);
        progress(0.5);
        let mut marrow = Self(hull.0.like(|cell| (hull.0[cell] - 2.0 * radius_mm).min(-self.0[cell])));
        marrow.measure(0.0, radius_mm + cell_mm);
        for cell in self.0.cells() {
            // The ball rounds creases off too, but those lie above no marrow.
            let filling = (hull.0[cell] - radius_mm - 0.1 * cell_mm).min(marrow.0[cell] + radius_mm + cell_mm);
            self.0[cell] = self.0[cell].max(filling);
        }
        drop(marrow);
        progress(0.7);
        let spanning = membranes(&self.0, &hull.0).into_iter().map(|cell| self.center(self.0.place(cell)));
        for center in Vec::from_iter(spanning) {
            self.add_rod([center; 2], MEMBRANE_CELLS * cell_mm, true)?;
        }
        self.fill_cavities();
        Ok(())
    }

    /// Hollows that connect to the outside only along a cell's edge count too, as they would be pinholes.
    pub fn fill_cavities(&mut self) {
        let (filled, depth_mm) = (self.0.map(|depth| depth > 0.0).without_cavities(), 2.0 * self.cell_mm());
        let hollow = Vec::from_iter(filled.members().filter(|&cell| self.0[cell] <= 0.0));
        hollow.into_iter().for_each(|cell| self.0[cell] = depth_mm);
        // Or the old walls would still show in the distances.
        let inner = filled.shrunk(1.8 * self.cell_mm());
        inner.members().for_each(|cell| self.0[cell] = self.0[cell].max(depth_mm / 2.0));
    }
}

/// The cells that span the holes of thin sheets, which no ball can fill. The outside eats into the hull from the
/// shallowest cell on, and spares each cell at which two of its fronts would meet.
fn membranes(solid: &Raster<f32>, hull: &Raster<f32>) -> Vec<usize> {
    let (strides, steps_a_mm) = (solid.strides().map(|stride| stride as isize), 4.0 / solid.cell_mm());
    let offsets: [isize; 27] = std::array::from_fn(|bit| {
        (0..3).map(|axis| (bit / 3usize.pow(axis) % 3) as isize * strides[axis as usize] - strides[axis as usize]).sum()
    });
    let mut state = solid.like(|cell| {
        if hull[cell] <= 0.0 {
            Cell::Outside
        } else if solid[cell] > 0.0 {
            Cell::Solid
        } else {
            Cell::Open
        }
    });
    let queue_of = |cell: usize| (hull[cell] * steps_a_mm) as usize;
    let open = Vec::from_iter(state.cells().filter(|&cell| state[cell] == Cell::Open));
    let mut queues = vec![Vec::new(); open.iter().map(|&cell| queue_of(cell) + 1).max().unwrap_or(0)];
    open.iter().for_each(|&cell| queues[queue_of(cell)].push(cell));
    for mut queue in queues {
        while !queue.is_empty() {
            for cell in std::mem::take(&mut queue) {
                let around = offsets.map(|offset| cell.wrapping_add_signed(offset));
                let outside = around.iter().rfold(0, |bits, &next| bits << 1 | u32::from(state[next] == Cell::Outside));
                if state[cell] == Cell::Outside || !is_one_front(outside) {
                    state[cell] = if state[cell] == Cell::Outside { Cell::Outside } else { Cell::Spared };
                    continue;
                }
                state[cell] = Cell::Outside;
                for next in around {
                    if state[next] == Cell::Spared {
                        state[next] = Cell::Open;
                        queue.push(next);
                    }
                }
            }
        }
    }
    open.into_iter().filter(|&cell| state[cell] != Cell::Outside).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Cell {
    Solid,
    Outside,
    /// In the hull, and waiting for its turn.
    Open,
    /// It has had its turn, and gets another when a neighbour goes.
    Spared,
}

/// Whether the set bits among a cell's 3 x 3 x 3 neighbours touch it through a face, and all of those that do hang
/// together around it.
fn is_one_front(outside: u32) -> bool {
    const FACES: u32 = 1 << 4 | 1 << 10 | 1 << 12 | 1 << 14 | 1 << 16 | 1 << 22;
    const FIRST_COLUMNS: u32 = 0o111_111_111;
    const FIRST_ROWS: u32 = 0o007_007_007;
    let (outside, faces) = (outside & !(1 << 13), outside & FACES);
    let mut front = faces & faces.wrapping_neg();
    loop {
        let sideways = (front << 1) & !FIRST_COLUMNS | (front & !FIRST_COLUMNS) >> 1;
        let wider =
            (front | sideways | (front << 3) & !FIRST_ROWS | (front & !FIRST_ROWS) >> 3 | front << 9 | front >> 9)
                & outside;
        if wider == front {
            return front != 0 && faces & !front == 0;
        }
        front = wider;
    }
}
