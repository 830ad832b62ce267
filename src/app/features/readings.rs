//! The figures of the measurements, worked out once for all views and again only for what has changed.

use std::sync::Arc;

use tomolens_analysis::measure::{Figures, Row, Shape, Units, table_csv};
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::statistics::Summary;
use tomolens_core::volume::Volume;
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::measurements::Measurement;
use tomolens_formats::export::file_name;
use tomolens_work::measure::Summarize;

use super::Saving;
use crate::document::Document;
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
    pub own: Values,
    /// In the series that is fused with its own.
    pub fused: Option<Values>,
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
    fn new(library: &Library, series: &OpenSeries, shape: Shape, earlier: Option<&Self>, summed: &Summed) -> Self {
        let OpenSeries { id, volume, look, .. } = series;
        let region = Region { volume: volume.clone(), phase: look.phase, shape };
        let known = match (earlier.filter(|it| it.region == region && !it.is_pending), summed) {
            (Some(earlier), _) => Some(earlier.figures.clone()),
            (_, Some((of, values))) if *of == region => Some(Figures { values: *values, ..region.shape.sizes() }),
            _ => region.work().is_quick(volume).then(|| region.shape.figures(series.phase())),
        };
        let (is_pending, figures) = (known.is_none(), known.unwrap_or_else(|| region.shape.sizes()));
        let mut title = library.title_of(*id);
        if volume.phase_count() > 1 {
            title += &format!(", phase {}", region.phase + 1);
        }
        Self { series: *id, region, figures, is_pending, units: Units::scaled(&volume.info, series.scale()), title }
    }
}

impl Reading {
    fn new(
        library: &Library,
        entry: Arc<Entry<Measurement>>,
        is_draft: bool,
        earlier: Option<&Self>,
        summed: &Summed,
    ) -> Option<Self> {
        let (series, shape) = (library.get(entry.series)?, &entry.content.shape);
        let own = Values::new(library, &series, shape.clone(), earlier.map(|earlier| &earlier.own), summed);
        let fused = library.overlay_of(&series).filter(|_| shape.has_values()).map(|(other, own_from_other)| {
            let shape = shape.clone().transformed(own_from_other.inverse());
            Values::new(library, &other, shape, earlier.and_then(|earlier| earlier.fused.as_ref()), summed)
        });
        Some(Self { entry, is_draft, own, fused })
    }

    pub fn values(&self) -> impl Iterator<Item = &Values> {
        std::iter::once(&self.own).chain(&self.fused)
    }

    /// The chief figure first.
    pub fn label(&self) -> Vec<String> {
        let mut lines = self.own.figures.label(&self.own.units);
        lines.extend(self.fused.iter().flat_map(|fused| fused.figures.value_lines(&fused.units)));
        lines
    }
}

pub struct Readings {
    clock: &'static dyn Clock,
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
        library: &'static Library,
        saving: &'static Saving,
    ) -> Self {
        let (draft, summed): (RwSignal<Option<(SeriesId, Shape)>>, RwSignal<Summed>) = Default::default();
        let all = Memo::new(move |earlier: Option<&Vec<Reading>>| {
            let entries = document.with(|workspace| workspace.measurements.clone());
            let entry =
                |(series, shape)| Arc::new(entries.new_entry(series, Measurement { shape, turns: Default::default() }));
            let all = entries.iter().map(|it| (Arc::clone(it), false)).chain(draft.get().map(|it| (entry(it), true)));
            let readings = all.filter_map(|(entry, is_draft)| {
                let earlier = earlier.and_then(|earlier| earlier.iter().find(|reading| reading.entry.id == entry.id));
                Reading::new(library, entry, is_draft, earlier, &summed.read())
            });
            readings.collect()
        });
        Self { clock, saving, all, draft, summed }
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

    /// A measurement has a row for its own series, and one for that which is fused with it. Each comes with its name.
    pub fn rows(&self) -> Vec<(String, Values)> {
        let all = self.all.read();
        let kept = all.iter().filter(|reading| !reading.is_draft);
        kept.flat_map(|reading| reading.values().map(|values| (reading.entry.name.clone(), values.clone()))).collect()
    }

    /// Resolves when no figure is pending.
    pub async fn complete(&self) {
        while self.rows().iter().any(|(_, values)| values.is_pending) {
            self.clock.sleep(50).await;
        }
    }

    pub fn save_csv(&'static self) {
        self.saving.csv(file_name::safe("Measurements", "csv"), async move {
            self.complete().await;
            table_csv(self.rows().iter().map(|(name, values)| Row {
                name,
                series: &values.title,
                shape: &values.region.shape,
                figures: values.figures.clone(),
                units: values.units.clone(),
            }))
        });
    }
}
