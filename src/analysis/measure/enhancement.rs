//! How a region takes up contrast and gives it off.

/// Of a curve whose first value is its baseline.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Enhancement {
    pub baseline: f64,
    /// The first with the highest value.
    pub peak_phase: usize,
    /// From the baseline up to the peak.
    pub wash_in: f64,
    /// From the peak down to the last phase.
    pub wash_out: f64,
}

impl Enhancement {
    /// `None` unless there are two values, and every phase has one.
    pub fn of(means: &[Option<f64>]) -> Option<Self> {
        let means: Vec<_> = means.iter().copied().collect::<Option<_>>()?;
        let &[baseline, .., last] = &means[..] else { return None };
        let (peak_phase, peak) = means.iter().enumerate().rev().max_by(|a, b| a.1.total_cmp(b.1))?;
        Some(Self { baseline, peak_phase, wash_in: peak - baseline, wash_out: peak - last })
    }
}
