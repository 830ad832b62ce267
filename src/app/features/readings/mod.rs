//! The figures of the measurements and the segments, worked out once for all views, tables and files.

mod csv;
mod curves;
mod values;

use std::sync::Arc;

pub use curves::{Curve, Curves};
use tomolens_analysis::measure::Shape;
use tomolens_core::ids::SeriesId;
use tomolens_core::transfer::Color;
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::measurements::Measurement;
use tomolens_document::workspace::segments::Segment;
use tomolens_document::workspace::{Edit, LengthCalibration, Workspace};
use tomolens_formats::export::file_name;
pub use values::{NOT_THERE, Region, Surveys, Values};

use super::Saving;
use crate::document::{Document, Redaction};
use crate::library::Library;
use crate::platform::Clock;
use crate::reactive::*;

/// Further segments are listed with their volumes alone, as an atlas has thousands.
pub const MOST_SURVEYED: usize = 300;

#[derive(Clone, PartialEq)]
pub struct Reading {
    pub entry: Arc<Entry<Measurement>>,
    pub is_draft: bool,
    /// The frame on which alone it shows; `None` if it follows through all.
    pub frame: Option<usize>,
    pub own: Values,
    /// In the series that is fused with its own.
    pub fused: Option<Values>,
    /// In the one that was fused with it while it was drawn, if that is no longer so.
    pub parted: Option<Values>,
}

/// A line of a table: a measurement in one series, or a segment.
#[derive(Clone, PartialEq)]
pub struct Row {
    pub name: String,
    pub color: Color,
    pub is_visible: bool,
    /// `None` for a segment that is no lesion's.
    pub measurement: Option<u32>,
    /// What its values are read from, if not from its shape.
    pub segment: Option<Segment>,
    pub values: Values,
}

impl Reading {
    fn new(
        workspace: &Workspace,
        library: &Library,
        surveys: &'static Surveys,
        entry: Arc<Entry<Measurement>>,
        is_draft: bool,
    ) -> Option<Self> {
        let (id, series, shape) = (entry.id, library.get(entry.series)?, &entry.content.shape);
        // On a loop, a region's values are followed from frame to frame. A length is of one moment.
        let is_of_one = !series.volume.is_stack() && (series.volume.info.stills || !shape.has_values());
        let frame =
            workspace.drawn_on.get(&id).copied().filter(|&frame| is_of_one && frame < series.volume.phase_count());
        let phase = frame.unwrap_or(series.look.phase);
        let own = match workspace.segment_of_lesion(id) {
            Some(segment) => surveys.of_segment(&series, segment, phase, Some(shape.clone())),
            None => surveys.of_shape(id, &series, phase, shape.clone()),
        };
        let values_in = |other: Option<SeriesId>| {
            let other = library.get(other?).filter(|_| shape.has_values())?;
            let shape = shape.clone().transformed(library.alignment(&other, &series).unwrap_or_default());
            Some(surveys.of_shape(id, &other, other.look.phase, shape))
        };
        let (overlay, measured_in) =
            (series.look.fusion.map(|fusion| fusion.series), workspace.measured_in.get(&id).copied());
        let (fused, parted) = (values_in(overlay), values_in(measured_in.filter(|_| measured_in != overlay)));
        Some(Self { entry, is_draft, frame, own, fused, parted })
    }

    pub fn values(&self) -> impl Iterator<Item = &Values> {
        std::iter::once(&self.own).chain(&self.fused).chain(&self.parted)
    }

    /// The chief figure first.
    pub fn label(&self) -> Vec<String> {
        // Values in the same unit could be taken for those of its own series.
        let fused = self.fused.iter().flat_map(|Values { figures, units, title, .. }| {
            let lines = figures.value_lines(units);
            let whose = (units.value == self.own.units.value && !lines.is_empty()).then(|| format!("In {title}:"));
            whose.into_iter().chain(lines)
        });
        self.own.extent().into_iter().chain(self.own.lines()).chain(fused).collect()
    }
}

pub struct Readings {
    clock: &'static dyn Clock,
    document: &'static Document,
    library: &'static Library,
    redaction: &'static Redaction,
    saving: &'static Saving,
    pub surveys: &'static Surveys,
    /// Of every measurement, and last of the one that is being drawn.
    pub all: Memo<Vec<Reading>>,
    /// The one that is being drawn.
    pub(crate) draft: RwSignal<Option<(SeriesId, Shape)>>,
}

impl Readings {
    pub fn new(
        clock: &'static dyn Clock,
        document: &'static Document,
        redaction: &'static Redaction,
        library: &'static Library,
        saving: &'static Saving,
        surveys: &'static Surveys,
    ) -> Self {
        let draft = RwSignal::<Option<(SeriesId, Shape)>>::default();
        let all = Memo::new(move |_| {
            let drafted = draft.get().map(|(series, shape)| {
                let measurement = Measurement { shape, turns: Default::default() };
                (Arc::new(document.with_original(|it| it.measurements.new_entry(series, measurement))), true)
            });
            document.with(|workspace| {
                let all = workspace.measurements.iter().map(|it| (Arc::clone(it), false)).chain(drafted);
                all.filter_map(|(entry, is_draft)| Reading::new(workspace, library, surveys, entry, is_draft)).collect()
            })
        });
        Self { clock, document, library, redaction, saving, surveys, all, draft }
    }

    /// As this reads the readings at every change, they keep no voxels of a closed series.
    pub(crate) fn start(&'static self) {
        Effect::new(move || _ = self.all.read());
    }

    pub fn get(&self, id: u32) -> Option<Reading> {
        self.all.read().iter().find(|reading| reading.entry.id == id && !reading.is_draft).cloned()
    }

    /// Makes a line so long, and all else on its image to match.
    pub fn calibrate(&self, line: &Values, known_mm: f64) {
        let Some((series, length_mm)) = self.library.get(line.series).zip(line.figures.length_mm) else { return };
        let (frame, mut all) = (line.region.phase, series.look.calibrations.clone());
        let earlier =
            all.extract_if(.., |it| it.phase.is_none_or(|own| own == frame)).next().map_or(1.0, |it| it.factor);
        let phase = series.volume.info.stills.then_some(frame);
        all.push(LengthCalibration { phase, factor: earlier * known_mm / length_mm, known_mm });
        self.document.edit(series.id, Edit::Calibrations(all));
    }

    /// A measurement has a row for its own series, and one for each that is or was fused with it. Earlier studies
    /// come first.
    pub fn rows(&self) -> Vec<Row> {
        let all = self.all.read();
        let rows = all.iter().filter(|reading| !reading.is_draft).flat_map(|reading| {
            let Entry { id, ref name, color, visible, .. } = *reading.entry;
            let segment = self.document.with(|workspace| workspace.segment_of_lesion(id).cloned());
            reading.values().map(move |values| {
                let (name, segment, values) = (name.clone(), segment.clone(), values.clone());
                Row { name, color, is_visible: visible, measurement: Some(id), segment, values }
            })
        });
        self.in_order(rows.collect())
    }

    /// Those that mark anatomy and are no lesion's; of one series, or of all.
    pub fn segment_rows(&self, only: Option<SeriesId>) -> Vec<Row> {
        let row = |(place, segment): (usize, &Segment)| {
            let series = self.library.get(segment.series)?;
            let phase = if segment.is_momentary { segment.phase } else { series.look.phase };
            let values = match place < MOST_SURVEYED {
                true => self.surveys.of_segment(&series, segment, phase, None),
                false => self.surveys.size_of(&series, segment, phase),
            };
            let Segment { ref name, color, visible, .. } = *segment;
            let segment = (place < MOST_SURVEYED).then(|| segment.clone());
            Some(Row { name: name.clone(), color, is_visible: visible, measurement: None, segment, values })
        };
        self.in_order(self.document.with(|workspace| {
            let is_listed = |it: &&Segment| {
                !it.is_cut
                    && only.is_none_or(|only| only == it.series)
                    && workspace.lesions.measurement_of(it.id).is_none()
            };
            workspace.segments.all.iter().filter(is_listed).enumerate().filter_map(row).collect()
        }))
    }

    fn in_order(&self, mut rows: Vec<Row>) -> Vec<Row> {
        // Each study lists its lesions in the same order.
        let first_of = |id| {
            self.document
                .with(|it| it.lesions.of(id).and_then(|it| it.measurements.iter().copied().min()))
                .unwrap_or(id)
        };
        rows.sort_by_cached_key(|Row { values, measurement, .. }| {
            (self.library.names.of(values.series).place, values.region.phase, measurement.map(first_of))
        });
        rows
    }

    /// A row's values in each phase; `None` if they are not followed through phases.
    pub fn over_time(&self, Row { measurement, segment, values, .. }: &Row) -> Option<Vec<Values>> {
        let series =
            self.library.get(values.series).filter(|it| it.volume.phase_count() > 1 && !it.volume.info.stills)?;
        let (shape, phases) = (&values.region.shape, 0..series.volume.phase_count());
        match (segment, *measurement) {
            (Some(segment), _) if !segment.is_momentary => {
                let axes = measurement.map(|_| shape);
                Some(phases.map(|phase| self.surveys.of_segment(&series, segment, phase, axes.cloned())).collect())
            }
            (None, Some(id)) if shape.has_values() => Some(self.surveys.of_shape_over_time(id, &series, shape)),
            _ => None,
        }
    }

    /// The measurements, then the segments, each with a row for every phase that it is followed through.
    fn all_rows(&self) -> Vec<Row> {
        let with_phases = |row: Row| match self.over_time(&row) {
            Some(all) => all.into_iter().map(|values| Row { values, ..row.clone() }).collect(),
            None => vec![row],
        };
        self.rows().into_iter().chain(self.segment_rows(None)).flat_map(with_phases).collect()
    }

    /// Resolves when no measurement's figure is pending.
    pub async fn complete(&self) {
        while self.rows().iter().any(|row| row.values.is_pending) {
            self.clock.sleep(50).await;
        }
    }

    /// Whether a worker has yet to add any figure, of any phase.
    pub fn is_pending(&self) -> bool {
        self.all_rows().iter().chain(&self.rows()).any(|row| row.values.is_pending)
    }

    /// Once no figure at all is pending: [`Self::all_rows`].
    pub(crate) async fn complete_rows(&self) -> Vec<Row> {
        while self.is_pending() {
            self.clock.sleep(50).await;
        }
        self.all_rows()
    }

    /// Whether there is any measurement or segment.
    pub fn has_rows(&self) -> bool {
        self.document.with(|it| it.measurements.iter().next().is_some() || it.segments.all.iter().any(|it| !it.is_cut))
    }

    pub fn save_csv(&'static self) {
        self.saving.csv(file_name::safe("Measurements", "csv"), self.csv());
    }
}
