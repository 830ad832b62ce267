//! A blinded reading: the open cases in a shuffled order under codes, and what the reader made of each.

use serde::{Deserialize, Serialize};
use tomolens_core::ids::SeriesId;
use tomolens_core::volume::Identity;

use super::part::{NewId, NewText, Part, Saved, check_range};

/// Ratings run from 1 to this.
pub const BEST_RATING: u8 = 5;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Blinding {
    /// In the order of reading. They stay after its end.
    pub cases: Vec<Case>,
    /// The one that is being read; `None` before and after the reading.
    pub current: Option<usize>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Case {
    pub code: String,
    pub series: Vec<SeriesId>,
    pub answer: Answer,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Answer {
    pub quality: Option<u8>,
    pub finding: String,
    pub confidence: Option<u8>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Change {
    Begin(Vec<Case>),
    /// To a case, or to the end.
    Go(Option<usize>),
    Answer(usize, Answer),
}

impl Change {
    pub fn label(&self) -> &'static str {
        if matches!(self, Self::Answer(..)) { "answer" } else { "blinded reading" }
    }
}

/// One for each study, and for each series that names none. `random` gives numbers from 0 to below 1.
pub fn shuffled_cases(series: &[(SeriesId, &Identity)], mut random: impl FnMut() -> f64) -> Vec<Case> {
    let mut studies: Vec<(&str, Vec<SeriesId>)> = Vec::new();
    for &(id, Identity { study_uid, .. }) in series {
        match studies.iter_mut().find(|(uid, _)| uid == study_uid && !uid.is_empty()) {
            Some((_, series)) => series.push(id),
            None => studies.push((study_uid, vec![id])),
        }
    }
    for last in (1..studies.len()).rev() {
        studies.swap(last, (random() * (last + 1) as f64) as usize);
    }
    // The letters tell two readings' files apart.
    let letters = String::from_iter([(); 3].map(|()| char::from(b"BCDFGHJKLMNPRSTVWXZ"[(random() * 19.0) as usize])));
    let case =
        |(number, (_, series))| Case { code: format!("{letters}-{number:02}"), series, answer: Answer::default() };
    (1..).zip(studies).map(case).collect()
}

impl Blinding {
    /// While the reading runs.
    pub fn case_of(&self, series: SeriesId) -> Option<&Case> {
        self.current.and(self.cases.iter().find(|case| case.series.contains(&series)))
    }

    /// Whether a reading runs, and the series is not of the case in hand.
    pub fn hides(&self, series: SeriesId) -> bool {
        self.current.and_then(|index| self.cases.get(index)).is_some_and(|case| !case.series.contains(&series))
    }

    /// Adds a series that was made from `source` to the case of that.
    pub fn add_derived(&mut self, series: SeriesId, source: SeriesId) {
        self.cases.iter_mut().filter(|case| case.series.contains(&source)).for_each(|case| case.series.push(series));
    }

    pub(super) fn apply(&mut self, change: Change) {
        match change {
            Change::Begin(cases) => *self = Self { current: (!cases.is_empty()).then_some(0), cases },
            Change::Go(index) if index.is_none_or(|index| index < self.cases.len()) => self.current = index,
            Change::Go(_) => {}
            Change::Answer(index, answer) => _ = self.cases.get_mut(index).map(|case| case.answer = answer),
        }
    }
}

impl Part for Blinding {
    fn follow(&mut self, new_id: NewId) {
        let has_series = |case: &&Case| case.series.iter().any(|&series| new_id(series).is_some());
        let current = self.current.map(|index| self.cases.iter().take(index).filter(has_series).count());
        self.cases.iter_mut().for_each(|case| case.series = case.series.iter().copied().filter_map(new_id).collect());
        self.cases.retain(|case| !case.series.is_empty());
        self.current = current.zip(self.cases.len().checked_sub(1)).map(|(index, last)| index.min(last));
    }

    fn rewrite_texts(&mut self, new_text: NewText) {
        self.cases.iter_mut().for_each(|case| case.answer.finding = new_text(&case.answer.finding));
    }

    fn restore(&mut self, saved: &Saved) -> Result<(), String> {
        check_range(self.current.is_none_or(|index| index < self.cases.len()), "the case that is being read")?;
        for Case { series, answer, .. } in &self.cases {
            let mut ratings = answer.quality.iter().chain(&answer.confidence);
            check_range(ratings.all(|rating| (1..=BEST_RATING).contains(rating)), "a rating")?;
            series.iter().try_for_each(|&series| saved.grid_of(series).map(drop))?;
        }
        Ok(())
    }
}
