//! A value at each vertex, with a scale to colour it by.

use serde::{Deserialize, Serialize};
use tomolens_core::shared::Shared;

use crate::surface::mesh::Contact;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Shades {
    pub values: Shared<Vec<f32>>,
    /// A round size that most values keep within, so that a few outliers do not flatten the rest.
    pub reach: f32,
    /// With the other surface, where the values are distances to one.
    pub contact: Option<Contact>,
}

impl Shades {
    const LEAST_REACH: f32 = 0.01;

    pub fn zero(vertex_count: usize) -> Self {
        Self { values: Shared::new(vec![0.0; vertex_count]), reach: Self::LEAST_REACH, contact: None }
    }

    pub fn of_distances(distances_mm: Vec<f32>) -> Self {
        Self::new(distances_mm, 0.95)
    }

    /// Vertices crowd where a surface bends, so more of them may lie beyond the scale.
    pub fn of_curvatures(curvatures: Vec<f32>) -> Self {
        Self::new(curvatures, 0.6)
    }

    fn new(values: Vec<f32>, share_within: f64) -> Self {
        let mut sizes: Vec<_> = values.iter().map(|value| value.abs()).collect();
        let place = (sizes.len() as f64 * share_within) as usize;
        let usual = if sizes.is_empty() { 0.0 } else { *sizes.select_nth_unstable_by(place, f32::total_cmp).1 };
        let usual = usual.max(Self::LEAST_REACH);
        let decade = 10f32.powf(usual.log10().floor());
        let reach = [1.0, 1.5, 2.0, 3.0, 4.0, 6.0].into_iter().map(|lead| lead * decade).find(|&round| round >= usual);
        Self { values: Shared::new(values), reach: reach.unwrap_or(10.0 * decade), contact: None }
    }
}
