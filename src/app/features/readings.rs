//! The figures of the measurements, worked out once for all views and again only for what has changed.

use std::sync::Arc;

use tomolens_analysis::measure::{Figures, Sample, Shape, Units, profile};
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::statistics::Summary;
use tomolens_core::view::Plane;
use tomolens_core::volume::Volume;
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::measurements::Measurement;
use tomolens_document::workspace::{Edit, LengthCalibration, LengthScale};
use tomolens_formats::export::file_name;
use tomolens_work::measure::Summarize;

use super::{Saving, measurement_table};
use crate::document::{Document, Redaction};
use crate::graphics::Frames;
use crate::jobs::Messages;
use crate::library::{Library, OpenSeries};
use crate::platform::Clock;
use crate::reactive::*;
use crate::workers::ComputeWorkers;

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

/// A shape's figures in one series.
#[derive(Clone, PartialEq)]
pub struct Values {
    pub series: SeriesId,
    pub region: Region,
    pub figures: Figures,
    /// A worker has yet to add the statistics.
    pub is_pending: bool,
    pub units: Units,
    /// It is in `figures` already.
    pub scale: LengthScale,
    /// The series', with the phase where it has several.
    pub title: String,
}

/// A shape in one phase of a volume, in that volume's patient space.
#[derive(Clone, PartialEq)]
pub struct Region {
    pub volume: Shared<Volume>,
    pub phase: usize,
    pub shape: Shape,
}

/// What a worker found last.
type Summed = Option<(Region, Option<Summary>)>;

impl Region {
    fn work(&self) -> Summarize {
        Summarize { shape: self.shape.clone(), phases: self.phase..self.phase + 1 }
    }
}

impl Values {
    fn new(
        library: &Library,
        (series, phase): (&OpenSeries, usize),
        shape: Shape,
        earlier: Option<&Self>,
        summed: &Summed,
    ) -> Self {
        let OpenSeries { id, volume, look, .. } = series;
        let region = Region { volume: volume.clone(), phase, shape };
        let known = match (earlier.filter(|it| it.region == region && !it.is_pending), summed) {
            (Some(earlier), _) => Some(earlier.figures.values),
            (_, Some((of, values))) if *of == region => Some(*values),
            _ => region.work().is_quick(volume).then(|| region.shape.figures(volume.nearest_phase(phase)).values),
        };
        let outline =
            (!volume.info.scale_regions.is_empty()).then(|| region.shape.outline(Plane::Acquired.axes(volume.grid())));
        let points: Vec<_> = outline.into_iter().flat_map(|it| it.handles).map(|handle| handle.point).collect();
        let scale = look.length_scale(volume, phase, &points);
        let figures = Figures { values: known.flatten(), ..region.shape.sizes() }.scaled(scale.factor());
        let mut title = library.title_of(*id);
        if volume.phase_count() > 1 {
            title += &format!(", {} {}", volume.phase_noun(), phase + 1);
        }
        let units = Units {
            unscaled: volume.info.unscaled && !scale.is_calibrated(),
            ..Units::scaled(&volume.info, series.scale())
        };
        Self { series: *id, region, figures, is_pending: known.is_none(), units, scale, title }
    }

    /// The length, angle, area or volume, with any doubt about its scale.
    pub fn extent(&self) -> Option<String> {
        let is_sized = self.region.shape.sizes().extent(&self.units).is_some();
        match self.figures.extent(&self.units) {
            Some(angle) if self.figures.angle_degrees.is_some() => Some(angle),
            Some(extent) => Some(self.scale.qualified(extent)),
            None => is_sized.then(|| self.scale.description()),
        }
    }

    /// Every figure, with its name.
    pub fn table(&self) -> Vec<(&'static str, String)> {
        let scale = Some(self.scale.description()).filter(|text| !text.is_empty() && self.extent().is_some());
        self.figures.table(&self.units).into_iter().chain(scale.map(|text| ("Scale", text))).collect()
    }

    /// The values along a line.
    pub fn profile(&self) -> Option<Vec<Sample>> {
        let (Region { volume, phase, shape }, factor) = (&self.region, self.scale.factor()?);
        let samples = profile(volume.nearest_phase(*phase), shape.path()?).into_iter();
        Some(samples.map(|sample| Sample { distance_mm: sample.distance_mm * factor, ..sample }).collect())
    }
}

impl Reading {
    fn new(
        library: &Library,
        entry: Arc<Entry<Measurement>>,
        (measured_in, drawn_on): (Option<SeriesId>, Option<usize>),
        is_draft: bool,
        earlier: Option<&Self>,
        summed: &Summed,
    ) -> Option<Self> {
        let (series, shape) = (library.get(entry.series)?, &entry.content.shape);
        // On a loop, a region's values are followed from frame to frame. A length is of one moment.
        let is_of_one = !series.volume.is_stack() && (series.volume.info.stills || !shape.has_values());
        let frame = drawn_on.filter(|&frame| is_of_one && frame < series.volume.phase_count());
        let own = Values::new(
            library,
            (&series, frame.unwrap_or(series.look.phase)),
            shape.clone(),
            earlier.map(|earlier| &earlier.own),
            summed,
        );
        let values_in = |id: Option<SeriesId>| {
            let other = library.get(id?).filter(|_| shape.has_values())?;
            let shape = shape.clone().transformed(library.alignment(&other, &series).unwrap_or_default());
            let earlier = earlier.and_then(|earlier| earlier.values().find(|values| values.series == other.id));
            Some(Values::new(library, (&other, other.look.phase), shape, earlier, summed))
        };
        let overlay = series.look.fusion.map(|fusion| fusion.series);
        let (fused, parted) = (values_in(overlay), values_in(measured_in.filter(|_| measured_in != overlay)));
        Some(Self { entry, is_draft, frame, own, fused, parted })
    }

    pub fn values(&self) -> impl Iterator<Item = &Values> {
        std::iter::once(&self.own).chain(&self.fused).chain(&self.parted)
    }

    /// The chief figure first.
    pub fn label(&self) -> Vec<String> {
        let mut lines =
            Vec::from_iter(self.own.extent().into_iter().chain(self.own.figures.value_lines(&self.own.units)));
        lines.extend(self.fused.iter().flat_map(|fused| fused.figures.value_lines(&fused.units)));
        lines
    }
}

pub struct Readings {
    clock: &'static dyn Clock,
    document: &'static Document,
    library: &'static Library,
    redaction: &'static Redaction,
    saving: &'static Saving,
    /// Of every measurement, and last of the one that is being drawn.
    pub all: Memo<Vec<Reading>>,
    /// The one that is being drawn.
    pub(crate) draft: RwSignal<Option<(SeriesId, Shape)>>,
    summed: RwSignal<Summed>,
}

impl Readings {
    pub fn new(
        clock: &'static dyn Clock,
        document: &'static Document,
        redaction: &'static Redaction,
        library: &'static Library,
        saving: &'static Saving,
    ) -> Self {
        let (draft, summed): (RwSignal<Option<(SeriesId, Shape)>>, RwSignal<Summed>) = Default::default();
        let all = Memo::new(move |earlier: Option<&Vec<Reading>>| {
            let entries = document.with(|workspace| workspace.measurements.clone());
            let entry = |(series, shape)| {
                let measurement = Measurement { shape, turns: Default::default() };
                Arc::new(document.with_original(|it| it.measurements.new_entry(series, measurement)))
            };
            let all = entries.iter().map(|it| (Arc::clone(it), false)).chain(draft.get().map(|it| (entry(it), true)));
            let readings = all.filter_map(|(entry, is_draft)| {
                let earlier = earlier.and_then(|earlier| earlier.iter().find(|reading| reading.entry.id == entry.id));
                let origin =
                    document.with(|it| (it.measured_in.get(&entry.id).copied(), it.drawn_on.get(&entry.id).copied()));
                Reading::new(library, entry, origin, is_draft, earlier, &summed.read())
            });
            readings.collect()
        });
        Self { clock, document, library, redaction, saving, all, draft, summed }
    }

    /// Has a worker sum the large regions, one at a time. As this reads the readings at every change, they keep no
    /// voxels of a closed series either.
    pub(crate) fn start(
        &'static self,
        compute: &'static ComputeWorkers,
        frames: &'static Frames,
        messages: &'static Messages,
    ) {
        let is_summing = RwSignal::new(false);
        Effect::new(move || {
            let pending =
                self.all.read().iter().flat_map(Reading::values).find(|it| it.is_pending).map(|it| it.region.clone());
            if self.summed.read().is_some() {
                self.summed.set(None);
            }
            let Some(region) = pending.filter(|_| !is_summing.get()) else { return };
            is_summing.set(true);
            frames.before_next(async move {
                let found = compute.run(region.work(), &[&region.volume], None).await;
                let found = found.inspect_err(|error| messages.fault("The region's values could not be read", error));
                self.summed.set(Some((region, found.unwrap_or_default().pop().flatten())));
                is_summing.set(false);
            });
        });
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

    /// A measurement has a row for its own series, and one for each that is or was fused with it. Each comes with
    /// its name, and earlier studies come first.
    pub fn rows(&self) -> Vec<(String, Values)> {
        let all = self.all.read();
        let kept = all.iter().filter(|reading| !reading.is_draft);
        let mut rows: Vec<_> =
            kept.flat_map(|it| it.values().map(|values| (it.entry.name.clone(), values.clone()))).collect();
        rows.sort_by_cached_key(|(_, values)| (self.library.names.of(values.series).place, values.region.phase));
        rows
    }

    /// Resolves when no figure is pending.
    pub async fn complete(&self) {
        while self.rows().iter().any(|(_, values)| values.is_pending) {
            self.clock.sleep(50).await;
        }
    }

    pub fn save_csv(&'static self) {
        self.saving.csv(file_name::safe("Measurements", "csv"), measurement_table(self, self.redaction));
    }
}
