//! The smoothers that move each vertex towards the mean of its neighbours.

use glam::Vec3;

use crate::surface::mesh::topology::Lists;

const TAUBIN_BACK_STEP: f32 = -1.02;
/// Frequencies on a triangle mesh reach 1.5, and above this factor Taubin's two steps together amplify the highest.
const TAUBIN_STABLE_FACTOR: f32 = 0.93;
/// Vollmer's alpha: how much a vertex is pulled back to where it began, against where it was one step ago.
const HC_PULL_TO_ORIGINAL: f32 = 0.1;
/// Vollmer's beta: how much a vertex's own move is taken back, against its neighbours' mean.
const HC_OWN_SHARE: f32 = 0.5;

/// Writes each value, moved this share of the way to its neighbours' mean.
fn relax(neighbours: &Lists<u32>, factor: f32, values: &[Vec3], relaxed: &mut [Vec3]) {
    for ((neighbours, &value), relaxed) in neighbours.iter().zip(values).zip(relaxed) {
        // Offsets keep their digits far from the origin.
        let offsets: Vec3 = neighbours.iter().map(|&neighbour| values[neighbour as usize] - value).sum();
        *relaxed = value + offsets * (factor / neighbours.len().max(1) as f32);
    }
}

pub fn laplace(neighbours: Lists<u32>, factor: f32) -> impl FnMut(&mut [Vec3]) {
    let mut before = Vec::new();
    move |positions| {
        positions.clone_into(&mut before);
        relax(&neighbours, factor, &before, positions);
    }
}

/// A step inwards and a slightly longer one outwards, which together do not shrink (Taubin 1995).
pub fn taubin(neighbours: Lists<u32>, factor: f32) -> impl FnMut(&mut [Vec3]) {
    let (factor, mut shrunk) = (factor.min(TAUBIN_STABLE_FACTOR), Vec::new());
    move |positions| {
        shrunk.resize(positions.len(), Vec3::ZERO);
        relax(&neighbours, factor, positions, &mut shrunk);
        relax(&neighbours, factor * TAUBIN_BACK_STEP, &shrunk, positions);
    }
}

/// A Laplace step, less the part of it that the neighbours share (Vollmer, Mencl and Müller 1999).
pub fn hc(neighbours: Lists<u32>, factor: f32, originals: Vec<Vec3>) -> impl FnMut(&mut [Vec3]) {
    let (mut moves, mut scratch) = (originals.clone(), originals.clone());
    move |positions| {
        scratch.copy_from_slice(positions);
        relax(&neighbours, factor, &scratch, positions);
        for (vertex, moved) in moves.iter_mut().enumerate() {
            *moved = positions[vertex] - scratch[vertex] + (scratch[vertex] - originals[vertex]) * HC_PULL_TO_ORIGINAL;
        }
        relax(&neighbours, 1.0 - HC_OWN_SHARE, &moves, &mut scratch);
        positions.iter_mut().zip(&scratch).for_each(|(position, correction)| *position -= correction);
    }
}
