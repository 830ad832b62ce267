//! How a patient's lesions have changed from study to study, in figures and in words.

use tomolens_analysis::measure::recist::{Assessment, MOST_TARGETS, Response, Target, assess};
use tomolens_core::ids::SeriesId;
use tomolens_core::text::significant;
use tomolens_document::workspace::lesions::Lesion;

use super::{Lesions, are_strangers, is_diameter, share_study};
use crate::features::Reading;
use crate::features::comparing::put_earliest_first;
use crate::library::OpenSeries;

const NEW: &str = "is new since the baseline, and is not in the sum. A new lesion means progression, whatever the sum.";
const UNMEASURED: &str = "has not been measured at baseline, and so is not in the sum.";

/// Of one patient.
#[derive(Clone, PartialEq)]
pub struct FollowUp {
    pub patient: String,
    /// One of theirs.
    pub series: SeriesId,
    /// What each is called, the earliest first.
    pub studies: Vec<String>,
    pub courses: Vec<Course>,
    /// For each study: the targets' sum, from the baseline on.
    pub sums: Vec<Option<Assessment>>,
    /// Whole sentences on what the figures leave out.
    pub notes: Vec<String>,
}

/// One lesion through the studies.
#[derive(Clone, PartialEq)]
pub struct Course {
    pub name: String,
    pub is_target: bool,
    pub is_node: bool,
    /// For each study: the measurement's id, and the diameter that counts.
    pub sizes: Vec<Option<(u32, f64)>>,
}

/// A lesion with its diameters, each with its series.
type Measured = (Lesion, Vec<(Reading, OpenSeries)>);

/// To a tenth, without a bare zero after the point.
fn tenths(number: f64) -> String {
    significant((number * 10.0).round() / 10.0, 9)
}

fn change_text(before_mm: f64, after_mm: f64) -> String {
    let sign = if after_mm < before_mm { "−" } else { "+" };
    let share = (before_mm > 0.0).then(|| format!(", {sign}{}%", tenths((100.0 * (after_mm / before_mm - 1.0)).abs())));
    format!("{sign}{} mm{}", tenths((after_mm - before_mm).abs()), share.unwrap_or_default())
}

impl Course {
    /// Up to a study: the one before in which it was measured, and its two diameters.
    fn step_to(&self, study: usize) -> Option<(usize, f64, f64)> {
        let (before, (_, before_mm)) = (0..study).rev().find_map(|before| Some((before, self.sizes[before]?)))?;
        Some((before, before_mm, self.sizes[study]?.1))
    }

    pub fn size_text(&self, study: usize) -> String {
        self.sizes[study].map_or("not measured".into(), |(_, mm)| format!("{} mm", tenths(mm)))
    }

    /// To its last measurement, from the one before.
    pub fn last_change(&self) -> Option<String> {
        let (_, before_mm, after_mm) = (0..self.sizes.len()).rev().find_map(|study| self.step_to(study))?;
        Some(change_text(before_mm, after_mm))
    }

    pub fn role(&self) -> &'static str {
        match (self.is_target, self.is_node) {
            (true, true) => "Target node, short axis",
            (true, false) => "Target",
            (false, true) => "Node, short axis",
            (false, false) => "",
        }
    }
}

impl FollowUp {
    /// One for each lesion's last change, and one for the last sum.
    pub fn sentences(&self) -> Vec<String> {
        let of_course = |course: &Course| {
            let (study, (before, before_mm, after_mm)) =
                (0..self.studies.len()).rev().find_map(|it| Some((it, course.step_to(it)?)))?;
            let [from, to] = [before_mm, after_mm].map(tenths);
            let change = match change_text(before_mm, after_mm) {
                _ if from == to => format!("stayed at {to} mm"),
                _ if before_mm == 0.0 => format!("appeared and reached {to} mm"),
                _ if after_mm == 0.0 => format!("of {from} mm disappeared"),
                change => format!(
                    "{} from {from} to {to} mm ({change})",
                    if after_mm > before_mm { "grew" } else { "shrank" }
                ),
            };
            let axis = if course.is_node { " in its short axis" } else { "" };
            Some(format!(
                "{} {change}{axis} between {} and {}.",
                course.name, self.studies[before], self.studies[study]
            ))
        };
        let last = self.sums.iter().zip(&self.studies).rev().find_map(|(sum, study)| Some(((*sum)?, study)));
        let verdict = last.filter(|(sum, _)| sum.response != Response::Baseline).map(|(sum, study)| {
            let response = sum.response.name().to_lowercase();
            format!("Response of the target lesions by RECIST 1.1 ({study}): {response}.")
        });
        self.courses.iter().filter_map(of_course).chain(verdict).collect()
    }

    /// Each with its name, and a text for each study. There are none without targets.
    pub fn sum_rows(&self) -> Vec<(&'static str, Vec<String>)> {
        let row = |name, text: fn(Assessment) -> Option<String>| {
            (name, Vec::from_iter(self.sums.iter().map(|sum| sum.and_then(text).unwrap_or_default())))
        };
        fn compared(sum: Assessment) -> Option<Assessment> {
            Some(sum).filter(|it| it.is_complete && it.response != Response::Baseline)
        }
        let mut rows = vec![
            row("Sum of diameters", |it| {
                Some(format!("{}{} mm", if it.is_complete { "" } else { "at least " }, tenths(it.sum_mm)))
            }),
            row("Against baseline", |it| compared(it).map(|it| change_text(it.baseline_mm, it.sum_mm))),
            row("Against nadir", |it| compared(it).map(|it| change_text(it.nadir_mm, it.sum_mm))),
            row("RECIST 1.1", |it| Some(it.response.name().into())),
        ];
        rows.retain(|(_, texts)| texts.iter().any(|text| !text.is_empty()));
        rows
    }

    /// The baseline is the first study in which any target was measured.
    fn add_sums(&mut self) {
        let targets = || self.courses.iter().filter(|course| course.is_target);
        let Some(baseline) = targets().filter_map(|course| course.sizes.iter().position(Option::is_some)).min() else {
            return;
        };
        let mut counted = Vec::new();
        for Course { name, is_node, sizes, .. } in targets() {
            let target = Target {
                is_node: *is_node,
                diameters_mm: sizes[baseline..].iter().map(|size| size.map(|it| it.1)).collect(),
            };
            let Some(first_mm) = target.diameters_mm[0].filter(|&mm| mm > 0.0) else {
                let why = if target.diameters_mm[0].is_some() { NEW } else { UNMEASURED };
                self.notes.push(format!("{name} {why}"));
                continue;
            };
            let least_mm = target.least_mm();
            self.notes.extend(
                (first_mm < least_mm)
                    .then(|| format!("{name} is below the {least_mm} mm that a target needs at baseline.")),
            );
            counted.push(target);
        }
        self.notes.extend(
            (counted.len() > MOST_TARGETS)
                .then(|| format!("RECIST allows {MOST_TARGETS} targets, and two in each organ.")),
        );
        self.sums[baseline..].iter_mut().zip(assess(&counted)).for_each(|(sum, found)| *sum = Some(found));
        if baseline + 1 < self.studies.len() {
            self.notes.push("The response is that of the sum alone, whatever other lesions do.".into());
        }
    }
}

impl Lesions {
    /// One for each patient who has a target, or a lesion that was measured twice.
    pub fn follow_ups(&self) -> Vec<FollowUp> {
        let mut patients: Vec<Vec<Measured>> = Vec::new();
        for lesion in self.document.with(|workspace| workspace.lesions.all.clone()) {
            let readings = lesion.measurements.iter().filter_map(|&id| self.readings.get(id)).filter(is_diameter);
            let readings: Vec<_> =
                readings.filter_map(|it| self.library.get(it.entry.series).map(|series| (it, series))).collect();
            let Some((_, series)) = readings.first().filter(|_| lesion.is_target || readings.len() > 1) else {
                continue;
            };
            let is_theirs = |(_, other): &(_, OpenSeries)| !are_strangers(other, series);
            match patients.iter().position(|lesions| lesions.iter().flat_map(|it| &it.1).all(is_theirs)) {
                Some(patient) => patients[patient].push((lesion, readings)),
                None => patients.push(vec![(lesion, readings)]),
            }
        }
        patients.iter().map(|lesions| self.follow_up(lesions)).collect()
    }

    fn follow_up(&self, lesions: &[Measured]) -> FollowUp {
        let mut studies: Vec<OpenSeries> = Vec::new();
        for (_, series) in lesions.iter().flat_map(|(_, readings)| readings) {
            studies
                .extend(Some(series).filter(|series| !studies.iter().any(|known| share_study(known, series))).cloned());
        }
        put_earliest_first(&mut studies);
        let course = |(lesion, readings): &Measured| {
            let of_studies = studies
                .iter()
                .map(|study| readings.iter().find(|(_, series)| share_study(series, study)).map(|it| &it.0));
            let size = |Reading { entry, own, .. }: &Reading| {
                let short = own.figures.axes_mm().filter(|_| lesion.is_node).map(|[_, short]| short);
                // As it is shown, so that the reader's own sum gives the same.
                Some((entry.id, (short.or(own.figures.length_mm)? * 10.0).round() / 10.0))
            };
            let name =
                of_studies.clone().flatten().last().map(|reading| reading.entry.name.clone()).unwrap_or_default();
            Course {
                name,
                is_target: lesion.is_target,
                is_node: lesion.is_node,
                sizes: of_studies.map(|it| size(it?)).collect(),
            }
        };
        let names: Vec<_> = studies.iter().map(|series| self.library.names.of(series.id)).collect();
        let is_named = |series: &OpenSeries| !series.volume.info.identity.study_uid.is_empty();
        let called = names
            .iter()
            .zip(&studies)
            .map(|(name, series)| if is_named(series) && !name.study.is_empty() { &name.study } else { &name.title });
        let mut follow_up = FollowUp {
            patient: names.first().map(|name| name.patient.clone()).unwrap_or_default(),
            series: studies[0].id,
            studies: called.cloned().collect(),
            courses: lesions.iter().map(course).collect(),
            sums: vec![None; studies.len()],
            notes: Vec::new(),
        };
        let orders: Vec<_> = studies.iter().map(|series| series.volume.info.identity.study_order()).collect();
        if orders.windows(2).any(|pair| pair[0] == pair[1] || pair.contains(&Default::default())) {
            follow_up.notes.push(
                "The files do not tell which study is the earlier. Those with no date stand in the order in which they were opened."
                    .into(),
            );
        }
        follow_up.add_sums();
        follow_up
    }

    /// For each measurement of a lesion that has an earlier one: its change since that. It names no date, as
    /// it shows in figures for a paper.
    pub fn changes(&self) -> Vec<(u32, String)> {
        let of_patient = |FollowUp { studies, courses, .. }: FollowUp| {
            let steps = courses.iter().flat_map(|course| {
                (0..studies.len()).filter_map(|study| Some((course.sizes[study]?.0, course.step_to(study)?)))
            });
            Vec::from_iter(
                steps.map(|(id, (_, from, to))| (id, format!("{} from {} mm", change_text(from, to), tenths(from)))),
            )
        };
        self.follow_ups().into_iter().flat_map(of_patient).collect()
    }
}
