//! The walk through the cells that the surface crosses: layer by layer, row by row, 64 cells at a time.

use glam::IVec3;

use super::window::{Cell, Crossing, Window};
use super::{ExtractError, Field, Frame, filled};
use crate::surface::mesh::Mesh;

/// No extractor adds more vertices, or more triangles, for one cell.
const MOST_FOR_CELL: usize = 32;

/// Turns cells into triangles, which run anticlockwise from outside where columns, rows and slices are right-handed.
pub trait Mesher {
    /// Cells come in rising order, x fastest.
    fn add_cell(&mut self, window: &Window, cell: Cell, mesh: &mut Mesh);
}

pub fn sweep(
    field: &mut dyn Field,
    frame: &Frame,
    mesher: &mut dyn Mesher,
    most_triangles: usize,
    progress: &mut dyn FnMut(f32),
) -> Result<Mesh, ExtractError> {
    let mut mesh = Mesh::default();
    let Some([low, high]) = frame.extent() else { return Ok(mesh) };
    let mut window = Window::new(frame)?;
    let (mut lower, mut upper) = (Plane::new(frame)?, Plane::new(frame)?);
    for z in low.z - 1..=high.z {
        window.advance(field, z as usize);
        std::mem::swap(&mut lower, &mut upper);
        upper.classify(&window, z as usize);
        for y in low.y - 1..=high.y {
            let rows = [lower.row(y), lower.row(y + 1), upper.row(y), upper.row(y + 1)];
            for word in 0..lower.words_in_row - 1 {
                // For each corner, a bit for each cell.
                let [a, c, e, g] = rows.map(|row| row[word]);
                let [b, d, f, h] = rows.map(|row| row[word] >> 1 | row[word + 1] << 63);
                let mut crossed = (a | b | c | d | e | f | g | h) & !(a & b & c & d & e & f & g & h);
                if crossed != 0 {
                    make_room(&mut mesh, most_triangles)?;
                }
                while crossed != 0 {
                    let x = crossed.trailing_zeros();
                    let inside = [h, g, f, e, d, c, b, a].iter().fold(0, |all, bits| all << 1 | (bits >> x & 1) as u8);
                    let start = IVec3::new(word as i32 * 64 + x as i32, y, z);
                    mesher.add_cell(&window, Cell { start, inside }, &mut mesh);
                    crossed &= crossed - 1;
                }
            }
        }
        progress((z - low.z + 2) as f32 / (high.z - low.z + 2) as f32);
    }
    if frame.is_mirrored {
        mesh.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
    }
    mesh.vertices.shrink_to_fit();
    mesh.triangles.shrink_to_fit();
    Ok(mesh)
}

/// For 64 more cells.
fn make_room(mesh: &mut Mesh, most_triangles: usize) -> Result<(), ExtractError> {
    if mesh.triangles.len() > most_triangles {
        return Err(ExtractError::TooManyTriangles);
    }
    let room = 64 * MOST_FOR_CELL;
    mesh.vertices.try_reserve(room).and(mesh.triangles.try_reserve(room)).map_err(|_| ExtractError::OutOfMemory)
}

/// Gives the new vertex's index.
pub fn add_vertex(mesh: &mut Mesh, frame: &Frame, layer: i32, Crossing { point, gradient }: Crossing) -> u32 {
    mesh.vertices.push(frame.vertex(layer, point, gradient));
    (mesh.vertices.len() - 1) as u32
}

/// A bit for each point of a plane that is inside.
struct Plane {
    /// With a spare one, always zero, at the end.
    words_in_row: usize,
    words: Vec<u64>,
}

impl Plane {
    fn new(frame: &Frame) -> Result<Self, ExtractError> {
        let words_in_row = frame.size.x as usize / 64 + 2;
        Ok(Self { words_in_row, words: filled(0, words_in_row * (frame.size.y as usize + 2))? })
    }

    fn row(&self, y: i32) -> &[u64] {
        &self.words[y as usize * self.words_in_row..][..self.words_in_row]
    }

    fn classify(&mut self, window: &Window, slice: usize) {
        let frame = window.frame;
        self.words.fill(0);
        if slice >= frame.size.z as usize {
            return;
        }
        let rows = window.slice(slice).chunks(frame.size.x as usize);
        for (row, (values, words)) in rows.zip(self.words.chunks_mut(self.words_in_row).skip(1)).enumerate() {
            let span = frame.span(row, slice);
            for (x, run) in (span.start + 1..).step_by(32).zip(values[span].chunks(32)) {
                let bits = u64::from(bits_above(run, frame.level));
                words[x / 64] |= bits << (x % 64);
                words[x / 64 + 1] |= bits >> 1 >> (63 - x % 64);
            }
        }
    }
}

fn bits_above(values: &[f32], level: f32) -> u32 {
    const BITS: [u32; 32] = {
        let (mut bits, mut at) = ([0; 32], 0);
        while at < 32 {
            bits[at] = 1 << at;
            at += 1;
        }
        bits
    };
    // Masks from a table, unlike shifts, become SIMD instructions.
    values.iter().zip(&BITS).fold(0, |all, (&value, &bit)| all | if value > level { bit } else { 0 })
}

/// For the points of two neighbouring planes, the vertices on the `N` edges that end at each.
///
/// Of the cells around an edge, the first is the one whose corner 7 the edge ends in. That one makes the vertex.
pub struct EdgeVertices<const N: usize> {
    strides: IVec3,
    vertices: Vec<[u32; N]>,
}

impl<const N: usize> EdgeVertices<N> {
    pub fn new(frame: &Frame) -> Result<Self, ExtractError> {
        let points = frame.size + 2;
        let strides = IVec3::new(2, 2 * points.x, 1);
        Ok(Self { strides, vertices: filled([0; N], 2 * points.x as usize * points.y as usize)? })
    }

    pub fn ending_at(&mut self, point: IVec3) -> &mut [u32; N] {
        &mut self.vertices[point.with_z(point.z & 1).dot(self.strides) as usize]
    }
}
