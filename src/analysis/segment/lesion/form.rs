//! The egg that most of a contour's rays agree on.

use glam::DVec3;

/// A ray whose radius differs from the form's by much more than this share has met some other structure's border.
const TOLERANCE: f64 = 0.3;
const SWEEPS: usize = 24;

/// Each ray has a direction, the logarithm of its radius, and a weight. Gives each the logarithm of the form's radius:
/// spherical harmonics up to the second degree, fitted by least squares in which outliers lose their weight.
pub fn overall_form(rays: &[(DVec3, f64, f64)]) -> Vec<f64> {
    let mut sorted = rays.to_vec();
    sorted.sort_by(|a, b| a.1.total_cmp(&b.1));
    let mut left = rays.iter().map(|ray| ray.2).sum::<f64>() / 2.0;
    let median = sorted.iter().find(|ray| {
        left -= ray.2;
        left <= 0.0
    });
    let mut form = vec![median.map_or(0.0, |ray| ray.1); rays.len()];
    let harmonics = |&(DVec3 { x, y, z }, ..): &(DVec3, f64, f64)| {
        [1.0, x, y, z, x * y, y * z, z * x, x * x - y * y, 3.0 * z * z - 1.0]
    };
    let harmonics: Vec<_> = rays.iter().map(harmonics).collect();
    for _ in 0..SWEEPS {
        let weight = |(&(_, own, weight), form): (&(DVec3, f64, f64), &f64)| {
            weight * (-((own - form) / TOLERANCE).powi(2)).exp()
        };
        let weights: Vec<_> = rays.iter().zip(&form).map(weight).collect();
        // They are nearly orthogonal, so that each can be fitted in turn.
        for term in 0..9 {
            let (mut sum, mut norm) = (0.0, 1e-9);
            for (index, &(_, own, _)) in rays.iter().enumerate() {
                let weighted = weights[index] * harmonics[index][term];
                (sum, norm) = (sum + weighted * (own - form[index]), norm + weighted * harmonics[index][term]);
            }
            form.iter_mut().zip(&harmonics).for_each(|(form, harmonics)| *form += sum / norm * harmonics[term]);
        }
    }
    form
}
