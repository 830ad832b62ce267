//! What RECIST 1.1 makes of the diameters of target lesions (Eisenhauer et al. 2009, section 4.3.1).

pub const MOST_TARGETS: usize = 5;
/// The least target that is no node.
pub const MEASURABLE_MM: f64 = 10.0;
/// A node whose short axis is below this is normal.
const NORMAL_NODE_MM: f64 = 10.0;
/// So that a sum that lies on a threshold counts as on it, whatever the rounding.
const HAIR_MM: f64 = 1e-6;

#[derive(Debug, Clone, PartialEq)]
pub struct Target {
    pub is_node: bool,
    /// For each study from the baseline on: the longest diameter, or a node's short axis.
    pub diameters_mm: Vec<Option<f64>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Response {
    Baseline,
    Complete,
    Partial,
    Stable,
    Progressive,
    /// A target has not been measured, and the others do not prove progression.
    NotEvaluable,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Assessment {
    pub sum_mm: f64,
    /// Every target is in the sum.
    pub is_complete: bool,
    pub baseline_mm: f64,
    /// The least complete sum before this study.
    pub nadir_mm: f64,
    pub response: Response,
}

impl Response {
    pub fn name(self) -> &'static str {
        match self {
            Self::Baseline => "Baseline",
            Self::Complete => "Complete response",
            Self::Partial => "Partial response",
            Self::Stable => "Stable disease",
            Self::Progressive => "Progressive disease",
            Self::NotEvaluable => "Not evaluable",
        }
    }
}

impl Target {
    /// What it must measure at baseline (section 3.1.1).
    pub fn least_mm(&self) -> f64 {
        if self.is_node { 15.0 } else { MEASURABLE_MM }
    }

    fn is_gone_in(&self, study: usize) -> bool {
        self.diameters_mm[study].is_some_and(|mm| if self.is_node { mm < NORMAL_NODE_MM } else { mm == 0.0 })
    }
}

/// One for each study. All targets have as many diameters, and one in the first study.
pub fn assess(targets: &[Target]) -> Vec<Assessment> {
    let mut all: Vec<Assessment> = Vec::new();
    for study in 0..targets.first().map_or(0, |target| target.diameters_mm.len()) {
        let measured = || targets.iter().filter_map(|target| target.diameters_mm[study]);
        let (sum_mm, is_complete) = (measured().sum::<f64>(), measured().count() == targets.len());
        let baseline_mm = all.first().map_or(sum_mm, |first| first.sum_mm);
        let nadir_mm = all.iter().filter(|it| it.is_complete).map(|it| it.sum_mm).fold(baseline_mm, f64::min);
        let has_grown = sum_mm + HAIR_MM >= (1.2 * nadir_mm).max(nadir_mm + 5.0);
        // After a complete response, any lesion that comes back is progression (appendix II).
        let has_returned = all.iter().any(|it| it.response == Response::Complete)
            && targets.iter().any(|it| !it.is_node && it.diameters_mm[study].is_some_and(|mm| mm > 0.0));
        let response = match () {
            () if study == 0 => Response::Baseline,
            () if targets.iter().all(|target| target.is_gone_in(study)) => Response::Complete,
            () if has_grown || has_returned => Response::Progressive,
            () if !is_complete => Response::NotEvaluable,
            () if sum_mm - HAIR_MM <= 0.7 * baseline_mm => Response::Partial,
            () => Response::Stable,
        };
        all.push(Assessment { sum_mm, is_complete, baseline_mm, nadir_mm, response });
    }
    all
}
