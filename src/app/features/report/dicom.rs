//! The report as a DICOM structured report.

use tomolens_core::uid;
use tomolens_document::workspace::file::SavedSeries;
use tomolens_formats::export::dicom::report::{Group, MeasurementReport, Source};
use tomolens_formats::export::file_name;
use tomolens_work::File;
use tomolens_work::export::WriteReport;

use super::{REPORT_TITLE, Reporting};
use crate::features::{Row, Values};
use crate::library::{OpenSeries, joined};
use crate::{Error, Result};

impl Reporting {
    pub fn save_dicom(&'static self) {
        self.jobs.start("Saving the report", "The report could not be saved", async move |_| {
            let file = self.dicom_file().await?;
            let latest = self.reported_series().last().map(|series| self.library.names.of(series.id).study);
            self.saving.hand_over(
                &file,
                &file_name::safe(format!("{REPORT_TITLE} {}", latest.unwrap_or_default()).trim(), "dcm"),
            )
        });
    }

    /// Those that hold work, or else those on screen. The latest study comes last.
    pub(crate) fn reported_series(&self) -> Vec<OpenSeries> {
        let rows = [self.readings.rows(), self.readings.segment_rows(None)].concat();
        let mut all = self.library.open_series();
        let is_about = |id| {
            self.document.with(|it| {
                let has_work = it.plans.of(id).next().is_some() || it.paths.of(id).next().is_some();
                it.report.about.contains(&id) || has_work || (rows.is_empty() && it.shows(id))
            })
        };
        all.retain(|series| is_about(series.id) || rows.iter().any(|row| row.values.series == series.id));
        all.sort_by_key(|series| series.volume.info.identity.study_order());
        all
    }

    pub(crate) async fn dicom_file(&self) -> Result<File> {
        self.paths.complete().await;
        let rows = self.readings.complete_rows().await;
        let (all, report) = (self.reported_series(), self.document.with(|workspace| workspace.report.clone()));
        let is_mixed = |one: &OpenSeries| {
            self.patients.is_mixed_difference(one.id) || all.iter().any(|other| self.patients.differ(one.id, other.id))
        };
        if all.iter().any(is_mixed) {
            return Err(Error::Unavailable(
                "a DICOM report is of one patient, and this is of several; close the others' series",
            ));
        }
        let source = |OpenSeries { id, volume, .. }: &OpenSeries| {
            let (info, grid) = (self.redaction.shown_info(*id, &volume.info), volume.grid().clone());
            let stated = Some(info.identity.frame_of_reference_uid.clone()).filter(|uid| !uid.is_empty());
            let frame_uid = stated
                .unwrap_or_else(|| uid::hashed(&format!("frame of {}", SavedSeries::of(*id, volume, false).checksum)));
            Source { info, grid, study: self.library.names.of(*id).study, frame_uid }
        };
        let lesions = self.document.with(|workspace| workspace.lesions.clone());
        let group = |(place, Row { name, measurement, segment, values, .. }): (usize, &Row)| {
            let Values { series, region, figures, units, title, .. } = values;
            let source = all.iter().position(|it| it.id == *series)?;
            // The rows of one lesion, and those of one region's phases, are tracked as the first of them.
            let members = measurement.map(|id| lesions.of(id).map_or(vec![id], |lesion| lesion.measurements.clone()));
            let is_same = |other: &Row| match (&members, other.measurement) {
                (Some(members), Some(id)) => members.contains(&id),
                _ => segment.as_ref().zip(other.segment.as_ref()).is_some_and(|(own, other)| own.id == other.id),
            };
            let slice = format!("Slice: {}", all[source].place_of(&region.shape));
            Some(Group {
                name: name.clone(),
                tracking_number: rows[..place].iter().position(is_same).unwrap_or(place),
                source,
                phase: region.phase,
                place: joined([&**title, &slice, &values.scale.description(), region.volume.info.space_warning()]),
                shape: region.shape.clone(),
                figures: figures.clone(),
                units: units.clone(),
                peak_and_glycolysis: values.peak_and_glycolysis(),
            })
        };
        let derived = self.sections().into_iter().filter(|it| it.curves.is_some() || !it.sentences.is_empty());
        let derived = derived.map(|it| {
            [vec![joined([it.title, &it.heading])], it.sentences, it.table.lines(), it.notes].concat().join("\n")
        });
        let plans = self.plan_texts().into_iter().map(|(name, lines)| [vec![name], lines].concat().join("\n"));
        // Another patient who is only on screen is not in this file.
        let findings: Vec<_> = (self.patients.report_doubts().into_iter().map(String::from))
            .chain([report.findings])
            .chain(derived)
            .chain(plans)
            .filter(|it| !it.trim().is_empty())
            .collect();
        if all.is_empty() || (rows.is_empty() && findings.is_empty() && report.impression.trim().is_empty()) {
            return Err(Error::Unavailable("it holds no measurement and no finding"));
        }
        let report = MeasurementReport {
            title: if report.title.is_empty() { REPORT_TITLE.into() } else { report.title },
            author: report.author,
            findings,
            impression: report.impression,
            sources: all.iter().map(source).collect(),
            groups: rows.iter().enumerate().filter_map(group).collect(),
            exact_work: self.exact_work(&all)?,
        };
        Ok(self.compute.run(WriteReport(report, self.system.stamp()), &[], None).await?.file()?.clone())
    }
}
