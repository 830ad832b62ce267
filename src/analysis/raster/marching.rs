//! Distances to a level set that are finer than a cell, by fast marching (Sethian 1996) with a queue for each
//! sixteenth of a cell (Yatziv, Bartesaghi and Sapiro 2006).

use glam::Vec3;

use super::Raster;

const QUEUES_A_CELL: f32 = 16.0;

/// Makes a field into the signed distance to its zero level, so far inside, where it is positive, and so far outside.
/// Beyond that it is constant. The cells are cubes, and the outer ones lie outside.
pub fn redistance(field: &mut Raster<f32>, [inside_mm, outside_mm]: [f32; 2]) {
    let (cell_mm, strides) = (field.cell_mm(), field.strides());
    let reach = |value: f32| (if value > 0.0 { inside_mm } else { outside_mm }).max(2.0 * cell_mm);
    let inner = strides[2]..field.values.len() - strides[2];
    let border = inner.clone().filter_map(|cell| Some((cell, distance_at_border(field, cell, strides)? * cell_mm)));
    let border = Vec::from_iter(border);
    field.values.iter_mut().for_each(|value| *value = if *value > 0.0 { reach(*value) } else { -reach(*value) });
    let mut is_settled = vec![false; field.values.len()];
    let mut queues = vec![Vec::<u32>::new(); (reach(1.0).max(reach(-1.0)) / cell_mm * QUEUES_A_CELL) as usize + 2];
    for &(cell, mm) in &border {
        (field[cell], is_settled[cell]) = (mm.max(1e-6).copysign(field[cell]), true);
    }
    let mut due = Vec::from_iter(border.into_iter().map(|(cell, _)| cell as u32));
    for turn in 0..queues.len() {
        due.extend(
            std::mem::take(&mut queues[turn])
                .into_iter()
                .filter(|&it| !std::mem::replace(&mut is_settled[it as usize], true)),
        );
        for cell in due.drain(..).map(|cell| cell as usize) {
            for next in strides.into_iter().flat_map(|stride| [cell - stride, cell + stride]) {
                if is_settled[next] || !inner.contains(&next) {
                    continue;
                }
                let nearest = strides.map(|stride| field[next - stride].abs().min(field[next + stride].abs()));
                let mm = eikonal(nearest, cell_mm);
                if mm < field[next].abs() {
                    field[next] = mm.copysign(field[next]);
                    let queue = ((mm / cell_mm * QUEUES_A_CELL) as usize).max(turn + 1);
                    queues.get_mut(queue).into_iter().for_each(|queue| queue.push(next as u32));
                }
            }
        }
    }
}

/// In cells, if a neighbour lies on the other side.
#[inline]
fn distance_at_border(field: &Raster<f32>, cell: usize, strides: [usize; 3]) -> Option<f32> {
    let (own, pairs) = (field[cell], strides.map(|stride| [field[cell - stride], field[cell + stride]]));
    let is_across = |other: f32| (other > 0.0) != (own > 0.0);
    if !pairs.as_flattened().iter().any(|&other| is_across(other)) {
        return None;
    }
    let slope = pairs.map(|[before, after]| match [before, after].map(is_across) {
        [false, false] => (after - before).abs() / 2.0,
        sides => ([before, after].into_iter().zip(sides))
            .map(|(it, counts)| (it - own).abs() * f32::from(counts))
            .fold(0.0, f32::max),
    });
    Some(own.abs() / Vec3::from_array(slope).length())
}

/// The distance of a cell whose nearest neighbours along the axes have these.
#[inline]
fn eikonal([x, y, z]: [f32; 3], cell_mm: f32) -> f32 {
    let (a, c) = (x.min(y).min(z), x.max(y).max(z));
    let b = x.min(y).max(x.max(y).min(z));
    if a + cell_mm <= b {
        return a + cell_mm;
    }
    let two = (a + b + (2.0 * cell_mm * cell_mm - (a - b).powi(2)).sqrt()) / 2.0;
    if two <= c {
        return two;
    }
    let spread = (a - b).powi(2) + (a - c).powi(2) + (b - c).powi(2);
    (a + b + c + (3.0 * cell_mm * cell_mm - spread).max(0.0).sqrt()) / 3.0
}
