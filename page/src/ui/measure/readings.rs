//! The figures of the measurements, worked out once for all views and again only for what has changed.

use std::sync::Arc;

use leptos::prelude::*;

use crate::import::SeriesId;
use crate::measure::{Figures, Kind, Shape, Summary, Units};
use crate::shared::Shared;
use crate::ui::marks::Sketch;
use crate::volume::Volume;
use crate::web::{Session, Subject};
use crate::worker::measurements::Summarize;
use crate::workspace::entries::Entry;
use crate::workspace::measurements::Measurement;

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
    pub source: Source,
    pub figures: Figures,
    /// A worker has yet to add the statistics.
    pub is_pending: bool,
    pub units: Units,
    /// The series', with the phase where it has several.
    pub title: String,
}

#[derive(Clone, PartialEq)]
pub struct Source {
    pub volume: Shared<Volume>,
    pub phase: usize,
    /// In that volume's patient space.
    pub shape: Shape,
}

/// What a worker found last.
type Summed = Option<(Source, Option<Summary>)>;

impl Source {
    fn work(&self) -> Summarize {
        Summarize { shape: self.shape.clone(), phases: self.phase..self.phase + 1 }
    }
}

impl Values {
    fn new(session: Session, subject: &Subject, shape: Shape, earlier: Option<&Self>, summed: &Summed) -> Self {
        let Subject { id, volume, look, .. } = subject;
        let source = Source { volume: volume.clone(), phase: look.phase, shape };
        let known = match (earlier.filter(|it| it.source == source && !it.is_pending), summed) {
            (Some(earlier), _) => Some(earlier.figures.clone()),
            (_, Some((of, values))) if *of == source => Some(Figures { values: *values, ..source.shape.sizes() }),
            _ => source.work().is_quick(volume).then(|| source.shape.figures(volume.nearest_phase(source.phase))),
        };
        let (is_pending, figures) = (known.is_none(), known.unwrap_or_else(|| source.shape.sizes()));
        let mut title = session.title_of(*id);
        if volume.phase_count() > 1 {
            title += &format!(", phase {}", source.phase + 1);
        }
        Self { series: *id, source, figures, is_pending, units: Units::scaled(&volume.info, subject.scale()), title }
    }
}

impl Reading {
    fn new(
        session: Session,
        entry: Arc<Entry<Measurement>>,
        is_draft: bool,
        earlier: Option<&Self>,
        summed: &Summed,
    ) -> Option<Self> {
        let (subject, shape) = (session.subject(entry.series)?, &entry.content.shape);
        let own = Values::new(session, &subject, shape.clone(), earlier.map(|earlier| &earlier.own), summed);
        let fused = session.overlay_of(&subject).filter(|_| shape.has_values()).map(|(other, own_from_other)| {
            let shape = shape.clone().transformed(own_from_other.inverse());
            Values::new(session, &other, shape, earlier.and_then(|earlier| earlier.fused.as_ref()), summed)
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

pub fn of_all(session: Session, kind: RwSignal<Kind>, sketch: Sketch) -> Memo<Vec<Reading>> {
    let summed = RwSignal::new(None);
    let readings = Memo::new(move |earlier: Option<&Vec<Reading>>| {
        let entries = session.with(|workspace| workspace.measurements.clone());
        let draft = sketch.draft.get().and_then(|draft| {
            // Until it has enough points, it shows as a line.
            let (points, kinds) = (draft.points(), [kind.get(), Kind::Distance]);
            let shape = kinds.into_iter().find_map(|kind| Shape::through(kind, &points, draft.axes))?;
            Some(Arc::new(entries.new_entry(draft.series, Measurement { shape, turns: Default::default() })))
        });
        let all = entries.iter().map(|entry| (Arc::clone(entry), false)).chain(draft.map(|draft| (draft, true)));
        let readings = all.filter_map(|(entry, is_draft)| {
            let earlier = earlier.and_then(|earlier| earlier.iter().find(|reading| reading.entry.id == entry.id));
            Reading::new(session, entry, is_draft, earlier, &summed.read())
        });
        readings.collect()
    });
    sum_pending(session, readings, summed);
    readings
}

/// One region at a time. As it reads the readings at every change, they keep no voxels of a closed series either.
fn sum_pending(session: Session, readings: Memo<Vec<Reading>>, summed: RwSignal<Summed>) {
    let is_summing = RwSignal::new(false);
    Effect::new(move || {
        let pending =
            readings.read().iter().flat_map(Reading::values).find(|it| it.is_pending).map(|it| it.source.clone());
        if summed.read().is_some() {
            summed.set(None);
        }
        let Some(source) = pending.filter(|_| !is_summing.get()) else { return };
        is_summing.set(true);
        session.before_next_frame(async move {
            let found = session.work(source.work(), &[&source.volume], None).await;
            let found = found.inspect_err(|cause| session.fault("The region's values could not be read", cause));
            summed.set(Some((source, found.unwrap_or_default().pop().flatten())));
            is_summing.set(false);
        });
    });
}
