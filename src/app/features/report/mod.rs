//! The report: what it says, put together once for the page, for the clipboard and for DICOM.

mod dicom;
mod exact;
mod tables;

use derive_new::new;
pub use tables::Table;
use tomolens_document::workspace::Command;
use tomolens_document::workspace::report::Change;

use super::{Curves, Lesions, LumenFigures, Paths, Patients, Plans, Readings, Records, Saving, crossings, plan_report};
use crate::Error;
use crate::document::{Document, Redaction};
use crate::jobs::{Jobs, Messages};
use crate::library::{Library, joined};
use crate::platform::System;
use crate::workers::ComputeWorkers;

pub const REPORT_TITLE: &str = "Report";
pub const REPORT_FOOTER: &str = "Made with Tomolens, which is not a medical device.";

/// A part of the report that follows from the work.
#[derive(Clone, Default, PartialEq)]
pub struct Section {
    pub title: &'static str,
    /// Whose it is, where its table does not say.
    pub heading: String,
    /// They lead it.
    pub sentences: Vec<String>,
    pub curves: Option<Curves>,
    pub lumen: Option<LumenFigures>,
    pub table: Table,
    pub notes: Vec<String>,
}

#[derive(new)]
pub struct Reporting {
    system: &'static dyn System,
    document: &'static Document,
    redaction: &'static Redaction,
    library: &'static Library,
    readings: &'static Readings,
    lesions: &'static Lesions,
    plans: &'static Plans,
    paths: &'static Paths,
    patients: &'static Patients,
    records: &'static Records,
    saving: &'static Saving,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    messages: &'static Messages,
}

/// From DICOM's form of a date. Any other text stays as it is.
fn dashed(date: &str) -> String {
    match date.len() == 8 && date.is_ascii() {
        true => [&date[..4], &date[4..6], &date[6..]].join("-"),
        false => date.into(),
    }
}

impl Reporting {
    fn today(&self) -> String {
        dashed(&self.system.stamp().date)
    }

    /// That on which its text was last changed, or else today's. Anonymous mode has none unless the user allows it.
    pub fn date(&self) -> String {
        let date = self.document.with(|workspace| workspace.report.date.clone());
        if date.is_empty() && !self.redaction.is_on() { self.today() } else { date }
    }

    /// For a change to its text.
    pub fn writing(&self, change: Change) -> Command {
        Command::All("report", [change, Change::Date(self.today())].map(Command::Report).into())
    }

    /// Each study that the workspace uses, as named facts, so that a second patient's images never pass as the first's.
    pub fn studies(&self) -> Vec<Vec<(&'static str, String)>> {
        let mut rows: Vec<([String; 3], Vec<String>)> = Vec::new();
        let mut used = Vec::from_iter(self.document.with(|workspace| workspace.used_series()));
        used.sort_by_key(|&id| self.library.names.of(id).place);
        for open in used.into_iter().filter_map(|id| self.library.get(id)) {
            let who = &self.redaction.shown_info(open.id, &open.volume.info).identity;
            let id = if who.patient_id == who.patient_name { "" } else { &who.patient_id };
            let named = |name, value: &str| if value.is_empty() { String::new() } else { format!("{name} {value}") };
            let study = [
                joined([&*who.patient_name, id, &who.filing.sex, &named("born", &dashed(&who.filing.birth_date))]),
                joined([&*who.study_date, &who.study_description, &named("accession", &who.filing.accession_number)]),
                who.study_uid.clone(),
            ];
            match rows.iter_mut().find(|(known, _)| *known == study) {
                Some((_, series)) => series.push(self.library.title_of(open.id)),
                None => rows.push((study, vec![self.library.title_of(open.id)])),
            }
        }
        let mut last_patient = None;
        let facts = |([patient, study, _], series): ([String; 3], Vec<String>)| {
            let patient =
                if last_patient.replace(patient.clone()).as_ref() == Some(&patient) { String::new() } else { patient };
            let facts = [("Patient", patient), ("Study", study), ("Series", series.join(", "))];
            facts.into_iter().filter(|(_, value)| !value.is_empty()).collect()
        };
        rows.into_iter().map(facts).collect()
    }

    pub fn sections(&self) -> Vec<Section> {
        let follow_ups = self.lesions.follow_ups().into_iter().map(|it| {
            let heading = if self.patients.is_report_mixed() { it.patient.clone() } else { String::new() };
            Section {
                title: "Follow-up",
                heading,
                sentences: it.sentences(),
                table: Table::of_follow_up(&it),
                notes: it.notes,
                ..Section::default()
            }
        });
        let lists = [("Measurements", self.readings.rows()), ("Segments", self.readings.segment_rows(None))];
        let lists = lists.into_iter().filter(|(_, rows)| !rows.is_empty());
        let lists = lists.map(|(title, rows)| Section {
            title,
            table: Table::of_rows(self.library, self.paths, &rows),
            ..Section::default()
        });
        let curves = self
            .library
            .open_series()
            .into_iter()
            .filter_map(|it| self.readings.curves(&it))
            .filter(|it| !it.all.is_empty());
        let curves = curves.map(|it| Section {
            title: "Curves over time",
            heading: self.library.names.of(it.series).full(),
            table: Table::of_curves(&it),
            notes: it.notes.clone(),
            curves: Some(it),
            ..Section::default()
        });
        follow_ups.chain(lists).chain(curves).chain(self.paths.report_sections()).collect()
    }

    /// Each plan's name, and its figures as lines.
    fn plan_texts(&self) -> Vec<(String, Vec<String>)> {
        let plans = self.document.with(|workspace| workspace.plans.clone());
        let texts = plans.iter().map(|entry| {
            let unit = self.library.get(entry.series).map_or("mm", |series| series.volume.info.length_unit());
            let crossed =
                entry.content.puncture().map(|it| crossings(self.plans, entry.series, &it.needle)).unwrap_or_default();
            let crossed =
                crossed.into_iter().map(|it| format!("Crosses {} at {} from the entry", it.name, it.depths(unit)));
            let figures = plan_report(self.plans, entry).into_iter().map(|(name, value)| format!("{name}: {value}"));
            (entry.name.clone(), figures.chain(crossed).collect())
        });
        texts.collect()
    }

    /// All of it but its pictures.
    pub fn text(&self) -> String {
        let report = self.document.with(|workspace| workspace.report.clone());
        let title = if report.title.is_empty() { REPORT_TITLE.into() } else { report.title };
        let facts = self.studies().into_iter().flatten().chain([("Author", report.author), ("Date", self.date())]);
        let facts = facts.filter(|(_, value)| !value.is_empty()).map(|(name, value)| format!("{name}: {value}"));
        let mut parts = vec![
            (title, self.patients.report_warnings().into_iter().map(String::from).chain(facts).collect()),
            ("Findings".into(), vec![report.findings]),
            ("Impression".into(), vec![report.impression]),
        ];
        let lines = |it: Section| [vec![it.heading], it.sentences, it.table.lines(), it.notes].concat();
        parts.extend(
            self.sections().into_iter().map(|section| (section.title.into(), lines(section))).chain(self.plan_texts()),
        );
        let paragraphs = parts.into_iter().filter_map(|(title, mut lines): (String, Vec<String>)| {
            lines.retain(|line| !line.trim().is_empty());
            (!lines.is_empty()).then(|| format!("{title}\n{}\n\n", lines.join("\n")))
        });
        paragraphs.collect::<String>() + REPORT_FOOTER + "\n"
    }

    /// Whether a worker has yet to add any figure.
    pub fn is_pending(&self) -> bool {
        self.readings.is_pending() || self.paths.is_pending()
    }

    pub fn copy(&'static self) {
        // Safari allows it only within the click, so it waits only where it must.
        let at_once = (!self.is_pending()).then(|| self.system.copy_text(&self.text()));
        self.jobs.start("Copying the report", "The report could not be copied", async move |_| {
            self.readings.complete_rows().await;
            self.paths.complete().await;
            let is_copied = at_once.unwrap_or_else(|| self.system.copy_text(&self.text())).await;
            is_copied
                .then_some(())
                .ok_or(Error::Unavailable("the browser has refused; select the text, and copy that"))?;
            self.messages.note("The report is on the clipboard, as text.");
            Ok(())
        });
    }
}
