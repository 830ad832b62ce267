//! The marching-cubes cases, derived: contours on the cell's faces join into loops, and each loop is filled.
//!
//! Two cells draw the same contour on the face that they share, so the surface has no cracks. No triangle's
//! inner edge lies in a face, so no edge is shared by more than two triangles.
//!
//! Bits 0, 1 and 2 of a corner's number are its x, y and z. Edge `4 * axis + k` runs along `axis`, and the bits of
//! `k` are its place on the next two axes in cyclic order. Face `2 * axis + side` lies across `axis`.

use std::sync::{LazyLock, OnceLock};

use glam::Vec3;

/// Stands for a vertex in the middle of a loop, where another number stands for the vertex on that edge.
pub const CENTER: u8 = 12;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Case {
    /// The crossed edges in loops, each anticlockwise when seen from outside the surface.
    pub contours: Vec<Vec<u8>>,
    /// See [`ambiguous_faces`].
    pub ambiguous_faces: u8,
    pub triangles: Vec<[u8; 3]>,
    /// A bit for each edge whose vertices average to the [`CENTER`] vertex; zero if there is none.
    pub center_edges: u16,
}

pub fn edge_corners(edge: u8) -> [u8; 2] {
    let (axis, place) = (edge / 4, edge % 4);
    let start = (place & 1) << ((axis + 1) % 3) | (place >> 1) << ((axis + 2) % 3);
    [start, start | 1 << axis]
}

/// Anticlockwise, seen from outside the cell.
pub fn face_corners(face: u8) -> [u8; 4] {
    let (axis, side) = (face / 2, face % 2);
    let (base, u, v) = (side << axis, 1 << ((axis + 1) % 3), 1 << ((axis + 2) % 3));
    if side == 1 { [base, base | u, base | u | v, base | v] } else { [base, base | v, base | u | v, base | u] }
}

/// A bit for each face whose inside corners lie diagonally opposite.
pub fn ambiguous_faces(inside: u8) -> u8 {
    let is_ambiguous =
        |&face: &u8| matches!(face_corners(face).map(|corner| inside >> corner & 1), [1, 0, 1, 0] | [0, 1, 0, 1]);
    (0..6).filter(is_ambiguous).map(|face| 1 << face).sum()
}

/// `inside` has a bit for each corner above the level, `joined` one for each ambiguous face across which
/// the two inside corners connect.
pub fn case(inside: u8, joined: u8) -> &'static Case {
    static CASES: LazyLock<Vec<OnceLock<Case>>> = LazyLock::new(|| vec![OnceLock::new(); 256 * 64]);
    CASES[usize::from(inside) * 64 + usize::from(joined & 63)].get_or_init(|| derive(inside, joined))
}

fn derive(inside: u8, joined: u8) -> Case {
    let mut next = contour_segments(inside, joined);
    let mut case = Case { ambiguous_faces: ambiguous_faces(inside), ..Case::default() };
    for start in 0..12 {
        let mut edge = start;
        let contour: Vec<_> = std::iter::from_fn(|| {
            edge = next[usize::from(edge)].take()?;
            Some(edge)
        })
        .collect();
        if contour.is_empty() {
            continue;
        }
        if let Some((_, triangles)) = shortest_filling(&contour) {
            case.triangles.extend(triangles);
        } else {
            case.triangles
                .extend((0..contour.len()).map(|at| [contour[at], contour[(at + 1) % contour.len()], CENTER]));
            case.center_edges = contour.iter().map(|edge| 1 << edge).sum();
        }
        case.contours.push(contour);
    }
    case
}

/// For each crossed edge, the edge to which the contour leads next.
fn contour_segments(inside: u8, joined: u8) -> [Option<u8>; 12] {
    let mut next = [None; 12];
    for face in 0..6 {
        let corners = face_corners(face);
        let is_inside = |at: usize| inside >> corners[at % 4] & 1 == 1;
        let edge_after = |at: usize| {
            let (a, b) = (corners[at % 4], corners[(at + 1) % 4]);
            (0..12).find(|&edge| edge_corners(edge) == [a.min(b), a.max(b)])
        };
        for entry in (0..4).filter(|&at| !is_inside(at) && is_inside(at + 1)) {
            // Leading on to the next exit cuts an inside corner off; leading back to the last one joins two.
            let order = if joined >> face & 1 == 0 { [1, 2, 3] } else { [3, 2, 1] };
            let exit = order.map(|ahead| entry + ahead).into_iter().find(|&at| is_inside(at) && !is_inside(at + 1));
            if let Some(from) = edge_after(entry) {
                next[usize::from(from)] = exit.and_then(edge_after);
            }
        }
    }
    next
}

/// The triangulation with the shortest diagonals, and their length; `None` if each has a diagonal in a face.
fn shortest_filling(contour: &[u8]) -> Option<(f32, Vec<[u8; 3]>)> {
    let &[first, _, .., last] = contour else { return Some((0.0, Vec::new())) };
    let part = |contour: &[u8]| {
        let (length, triangles) = match *contour {
            [start, _, .., end] if shared_face(start, end).is_some() => return None,
            _ => shortest_filling(contour)?,
        };
        let diagonal = midpoint(contour[0]).distance(midpoint(contour[contour.len() - 1]));
        Some((length + if contour.len() > 2 { diagonal } else { 0.0 }, triangles))
    };
    let fillings = (1..contour.len() - 1).filter_map(|apex| {
        let (before, after) = (part(&contour[..=apex])?, part(&contour[apex..])?);
        Some((before.0 + after.0, [before.1, vec![[first, contour[apex], last]], after.1].concat()))
    });
    fillings.min_by(|a, b| a.0.total_cmp(&b.0))
}

fn midpoint(edge: u8) -> Vec3 {
    let position = |corner: u8| Vec3::from_array([0, 1, 2].map(|axis| f32::from(corner >> axis & 1)));
    edge_corners(edge).map(position).into_iter().sum::<Vec3>() / 2.0
}

/// The face in which both edges lie.
pub fn shared_face(a: u8, b: u8) -> Option<u8> {
    let (a, b) = (midpoint(a), midpoint(b));
    (0..3).find(|&axis| a[axis] == b[axis] && a[axis] != 0.5).map(|axis| 2 * axis as u8 + a[axis] as u8)
}

/// All cases as the compute shader reads them. The word at `inside * 64 + joined` is a head: the index of the case's
/// body in bits 0 to 15, the triangle count in 16 to 19, the ambiguous faces in 20 to 25, and whether there is a centre
/// in 26.
/// A body is the centre's edges, then a word for each triangle: a byte for each corner, and two bits that end the case.
pub fn packed() -> Vec<u32> {
    let mut words = vec![0; 256 * 64];
    for inside in 1..u8::MAX {
        let ambiguous = ambiguous_faces(inside);
        for joined in (0..64).filter(|joined| joined & !ambiguous == 0) {
            let &Case { ref triangles, center_edges, .. } = case(inside, joined);
            let has_center = u32::from(center_edges != 0);
            debug_assert!(ambiguous != 0 || has_center == 0, "the shader seeks centres among the ambiguous cells");
            words[usize::from(inside) * 64 + usize::from(joined)] =
                words.len() as u32 | (triangles.len() as u32) << 16 | u32::from(ambiguous) << 20 | has_center << 26;
            words.push(center_edges.into());
            words.extend(triangles.iter().enumerate().map(|(index, triangle)| {
                let ending = if index + 1 == triangles.len() { 1 | has_center << 1 } else { 0 };
                triangle.iter().rfold(ending, |word, &edge| word << 8 | u32::from(packed_corner(edge)))
            }));
        }
    }
    debug_assert!(words.len() <= 1 << 16, "a head has 16 bits for an index");
    words
}

/// The cell's corner at which the edge starts, and above that its axis; or bit 5 for the centre.
fn packed_corner(edge: u8) -> u8 {
    if edge == CENTER { 1 << 5 } else { edge_corners(edge)[0] | (edge / 4) << 3 }
}
