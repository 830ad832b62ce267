//! The measurements as a DICOM report carries them for Tomolens itself, and taking them up again.

use std::collections::BTreeMap;

use glam::DVec3;
use serde::{Deserialize, Serialize};
use tomolens_core::ids::SeriesId;
use tomolens_core::mask::Mask;
use tomolens_core::text::counted;
use tomolens_document::workspace::entries::{self, Entry};
use tomolens_document::workspace::file::SavedSeries;
use tomolens_document::workspace::lesions::{Change, Lesion};
use tomolens_document::workspace::measurements::Measurement;
use tomolens_document::workspace::report::Report;
use tomolens_document::workspace::segments::{self, Segment, SegmentId};
use tomolens_document::workspace::{Command, Edit, LengthCalibration, Workspace};

use super::Reporting;
use crate::library::OpenSeries;
use crate::reactive::*;
use crate::{Error, Result};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct ExactWork {
    version: u32,
    /// Each with the user's calibration.
    series: Vec<(SavedSeries, Vec<LengthCalibration>)>,
    measurements: Vec<ExactMeasurement>,
    lesions: Vec<Lesion>,
    /// The title, the author, the date, the findings and the impression.
    texts: [String; 5],
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct ExactMeasurement {
    entry: Entry<Measurement>,
    phase: usize,
    label_offset: Option<DVec3>,
    /// Of a lesion.
    mask: Option<Mask>,
}

/// By its id in the report: the open series, its saved calibrations, and whether it has yet to be taken up.
type FoundSeries<'a> = BTreeMap<SeriesId, (&'a OpenSeries, &'a Vec<LengthCalibration>, bool)>;

/// Also where a diameter has been corrected since.
fn is_same(own: &Entry<Measurement>, saved: &Entry<Measurement>) -> bool {
    let (shape, earlier) = (&own.content.shape, &saved.content.shape);
    let is_near = earlier.sizes().length_mm.is_some_and(|mm| shape.focus().distance(earlier.focus()) <= mm / 2.0);
    shape == earlier || (own.name == saved.name && shape.kind() == earlier.kind() && is_near)
}

fn texts_of(Report { title, author, date, findings, impression, .. }: &mut Report) -> [&mut String; 5] {
    [title, author, date, findings, impression]
}

impl Reporting {
    pub(super) fn exact_work(&self, all: &[OpenSeries]) -> Result<String> {
        let saved = |OpenSeries { id, volume, look, .. }: &OpenSeries| {
            (
                SavedSeries::of(*id, volume, false).named_as(&self.redaction.shown_info(*id, &volume.info)),
                look.calibrations.clone(),
            )
        };
        let work = self.document.with(|workspace| {
            let exact = |entry: &Entry<Measurement>| ExactMeasurement {
                entry: entry.clone(),
                phase: workspace.drawn_on.get(&entry.id).copied().unwrap_or(0),
                label_offset: workspace.label_offsets.get(&entry.id).copied(),
                mask: workspace.segment_of_lesion(entry.id).map(|segment| segment.mask.clone()),
            };
            let measurements = workspace.measurements.iter().map(|entry| exact(entry)).collect();
            ExactWork {
                version: VERSION,
                series: all.iter().map(saved).collect(),
                measurements,
                lesions: workspace.lesions.all.clone(),
                texts: texts_of(&mut workspace.report.clone()).map(std::mem::take),
            }
        });
        serde_json::to_string(&work).map_err(Error::unwritable)
    }

    /// A report's measurements become the user's own once their series is open, whichever came first.
    pub(crate) fn start(&'static self) {
        Effect::new(move || {
            _ = (self.library.all.read(), self.records.listed());
            untrack(|| self.take_up_reports());
        });
    }

    /// Each series of each report is taken up once, so that what the user then deletes stays away.
    pub(crate) fn take_up_reports(&self) {
        let open = self.library.open_series();
        for record in self.records.listed().iter().filter(|record| !record.exact_work.is_empty()) {
            // Where this cannot be read, the report still shows its lines on the images, as any other does.
            let Some(work) =
                serde_json::from_str::<ExactWork>(&record.exact_work).ok().filter(|it| it.version <= VERSION)
            else {
                continue;
            };
            let found = work.series.iter().filter_map(|(saved, calibrations)| {
                let series = saved.find(open.iter().map(|series| (series, &*series.volume)))?;
                Some((saved.id, (series, calibrations, self.records.take_up(record, series.id))))
            });
            let found: FoundSeries = found.collect();
            if found.values().all(|&(.., is_new)| !is_new) {
                continue;
            }
            let mut count = 0;
            let take_up = |workspace: &mut Workspace| count = self.take_up(workspace, &work, &found);
            self.document.history.write().change("opening the report's measurements", self.document.gesture(), take_up);
            if count > 0 {
                self.messages.note(format!("Added {} from the report.", counted(count, "measurement")));
            }
        }
    }

    /// Gives how many measurements it has added. What the user has typed, corrected or ticked stays.
    fn take_up(&self, workspace: &mut Workspace, work: &ExactWork, found: &FoundSeries) -> usize {
        if texts_of(&mut workspace.report).iter().all(|it| it.is_empty()) && found.values().all(|&(.., is_new)| is_new)
        {
            texts_of(&mut workspace.report).into_iter().zip(&work.texts).for_each(|(own, saved)| own.clone_from(saved));
            workspace.report.about.extend(found.values().map(|(series, ..)| series.id));
        }
        let (mut ids, mut added) = (BTreeMap::new(), Vec::new());
        for exact in &work.measurements {
            let Some(&(series, calibrations, is_new)) = found.get(&exact.entry.series) else { continue };
            if is_new && series.look.calibrations.is_empty() {
                workspace.apply(Command::Edit(series.id, Edit::Calibrations(calibrations.clone())));
            }
            let is_unmatched = |own: u32| ids.values().all(|&id| id != own);
            let known = workspace
                .measurements
                .of(series.id)
                .find(|it| is_same(it, &exact.entry) && is_unmatched(it.id))
                .map(|it| it.id);
            let new = (known.is_none() && is_new).then(|| self.add(workspace, series, exact));
            added.extend(new);
            ids.extend(known.or(new).map(|id| (exact.entry.id, id)));
        }
        for Lesion { measurements, is_target, is_node } in &work.lesions {
            let members = measurements.iter().filter_map(|id| ids.get(id).copied());
            let (new, known): (Vec<_>, Vec<_>) = members.partition(|id| added.contains(id));
            let Some(&first) = known.first().or(new.first()) else { continue };
            let pairs = new.iter().filter(|&&id| id != first).map(|&id| Change::Pair(id, Some(first)));
            let ticks = known.is_empty().then_some([Change::Target(first, *is_target), Change::Node(first, *is_node)]);
            pairs.chain(ticks.into_iter().flatten()).for_each(|change| workspace.apply(Command::Lesions(change)));
        }
        added.len()
    }

    /// Gives its new id.
    fn add(&self, workspace: &mut Workspace, series: &OpenSeries, exact: &ExactMeasurement) -> u32 {
        let id = workspace.measurements.new_entry(series.id, exact.entry.content.clone()).id;
        let (entry, phase) =
            (Entry { id, series: series.id, ..exact.entry.clone() }, exact.phase.min(series.volume.phase_count() - 1));
        workspace.apply(Command::Measurements(entries::Change::Add(entry.clone())));
        workspace.drawn_on.entry(id).and_modify(|drawn_on| *drawn_on = phase);
        workspace.apply(Command::PlaceLabel(id, exact.label_offset));
        let is_added = workspace.measurements.get(id).is_some();
        if let Some(mask) = exact.mask.clone().filter(|mask| is_added && mask.size() == series.volume.grid().size()) {
            let segment = Segment::new(SegmentId(self.document.new_id()), series.id, entry.name, entry.color, mask);
            let link = Command::Lesions(Change::Segment(id, segment.id));
            let add = Command::Segments(segments::Change::Add(Segment { phase, visible: entry.visible, ..segment }));
            workspace.apply(Command::All("lesion", vec![add, link]));
        }
        id
    }
}
