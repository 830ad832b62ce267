//! Climbs from a pose to the nearest peak of similarity, by the quasi-Newton method BFGS.

use std::array::from_fn;

use glam::DAffine3;

use super::information::{Match, Motion, Pair};

const MOST_STEPS: usize = 80;

fn dot(a: Motion, b: Motion) -> f64 {
    a.into_iter().zip(b).map(|(a, b)| a * b).sum()
}

fn length(motion: Motion) -> f64 {
    dot(motion, motion).sqrt()
}

fn diagonal(value: f64) -> [Motion; 6] {
    from_fn(|row| from_fn(|column| if row == column { value } else { 0.0 }))
}

/// `spacing_mm` is that of the images, and sets the size of the steps. `None` where they hardly overlap.
pub fn climb(pair: &Pair, start: DAffine3, spacing_mm: f64) -> Option<Match> {
    let (mut best, mut gradient) = pair.judge_with_gradient(start)?;
    let least_mm = spacing_mm / 500.0;
    // The inverse of the curvature, as far as the steps have shown it; unknown at first.
    let mut inverse: Option<[Motion; 6]> = None;
    for _ in 0..MOST_STEPS {
        let guess = inverse.unwrap_or_else(|| diagonal(0.5 * spacing_mm / length(gradient)));
        let step = guess.map(|row| dot(row, gradient));
        let longest = (2.0 * spacing_mm / length(step)).min(1.0);
        let tries = [1.0, 0.3, 0.1, 0.03].into_iter().map(|share| step.map(|part| part * longest * share));
        let risen = tries.take_while(|&step| length(step) > least_mm).find_map(|step| {
            let (found, gradient) = pair.judge_with_gradient(pair.moved(best.pose, step))?;
            (found.similarity > best.similarity).then_some((step, found, gradient))
        });
        let Some((step, found, next)) = risen else {
            // A wrong idea of the curvature can stall the climb: only a failed step straight uphill ends it.
            if inverse.take().is_none() {
                break;
            }
            continue;
        };
        let change = from_fn(|part| gradient[part] - next[part]);
        if dot(step, change) > 0.0 {
            let before = inverse.unwrap_or_else(|| diagonal(dot(step, change) / dot(change, change)));
            inverse = Some(updated(before, step, change));
        }
        (best, gradient) = (found, next);
    }
    Some(best)
}

/// The BFGS update, after which the matrix turns `change` into `step`.
fn updated(inverse: [Motion; 6], step: Motion, change: Motion) -> [Motion; 6] {
    let (expected, curvature) = (inverse.map(|row| dot(row, change)), dot(step, change));
    let stretch = 1.0 + dot(change, expected) / curvature;
    from_fn(|i| {
        from_fn(|j| {
            inverse[i][j] + (stretch * step[i] * step[j] - expected[i] * step[j] - step[i] * expected[j]) / curvature
        })
    })
}
