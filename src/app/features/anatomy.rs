//! Anatomy in one click: asking a worker for a structure, and making segments of what it finds.

use derive_new::new;
use tomolens_analysis::segment::{Clicks, Structure, statistics};
use tomolens_core::geometry::Bounds;
use tomolens_core::mask::Mask;
use tomolens_core::transfer::{Color, Transfer};
use tomolens_document::workspace::Gesture;
use tomolens_document::workspace::segments::{Appearance, Change, Overlay, Segment};
use tomolens_work::segment::FindAnatomy;

use crate::document::Document;
use crate::features::{Couches, Segments};
use crate::jobs::{Jobs, Progress};
use crate::library::{Library, OpenSeries};
use crate::workers::ComputeWorkers;
use crate::{Error, Result};

const CORTEX: Color = Color::hex(0xe8b4a8);
/// Of a T1 brain's mean value: where the fluid ends, and where the grey matter is solid.
const CORTEX_SHARES: [f64; 2] = [0.58, 0.8];

#[derive(new)]
pub struct Anatomy {
    document: &'static Document,
    library: &'static Library,
    segments: &'static Segments,
    couches: &'static Couches,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
}

impl Anatomy {
    pub fn suits(structure: Structure, OpenSeries { volume, .. }: &OpenSeries) -> bool {
        volume.is_stack() && !volume.is_color() && (volume.info.is_hounsfield() || !structure.needs_ct())
    }

    pub(crate) fn work(&self, series: &OpenSeries, structure: Structure, clicks: Clicks) -> FindAnatomy {
        FindAnatomy { structure, clicks, phase: series.look.phase, couch: self.couches.mask(series.id) }
    }

    pub(crate) async fn masks(
        &self,
        series: &OpenSeries,
        structure: Structure,
        clicks: Clicks,
        progress: &Progress,
    ) -> Result<Vec<Mask>> {
        self.couches.found(series.id).await;
        let masks = self.compute.run(self.work(series, structure, clicks), &[&series.volume], Some(progress)).await?;
        Some(masks).filter(|_| self.library.is_open(&series.volume)).ok_or(Error::SeriesClosed)
    }

    /// For a structure that needs no click.
    pub fn find(&'static self, series: OpenSeries, structure: Structure) {
        let gesture = self.document.gesture();
        self.jobs.start("Finding anatomy", "No segment was made", async move |progress| {
            let masks = self.masks(&series, structure, Clicks::default(), progress).await?;
            let names = if structure == Structure::Lungs { Structure::LUNGS.to_vec() } else { vec![structure.name()] };
            let found = names.into_iter().zip(masks).filter(|(_, mask)| !mask.is_empty());
            self.add(gesture, &series, structure, found.collect()).map(drop)
        });
    }

    /// As one step, each shown in the way that suits it.
    pub(crate) fn add(
        &self,
        gesture: Gesture,
        series: &OpenSeries,
        structure: Structure,
        found: Vec<(&str, Mask)>,
    ) -> Result<Vec<Segment>> {
        let (colors, overlay) = self.document.with(|it| (it.segments.fresh_colors(series.id), it.segments.overlay));
        let new = |((name, mask), color): ((&str, Mask), Color)| {
            let is_free = self.document.with_original(|it| it.segments_of(series.id).all(|other| other.name != name));
            let numbered = self.segments.new_segment(series.id, name, mask);
            let segment =
                Segment { name: if is_free { name.into() } else { numbered.name.clone() }, color, ..numbered };
            match structure {
                Structure::Brain => Segment { color: CORTEX, appearance: cortex(series, &segment.mask), ..segment },
                // In its colour it would hide all that it holds.
                Structure::Body | Structure::InnerBody => Segment { appearance: Appearance::Unchanged, ..segment },
                Structure::Lungs | Structure::Airways | Structure::Organ | Structure::Bone => segment,
            }
        };
        let segments = Vec::from_iter(found.into_iter().zip(colors).map(new));
        let unveiling =
            (structure == Structure::Brain).then_some(Change::Overlay(Overlay { surroundings: 0.0, ..overlay }));
        self.segments.change_as(
            gesture,
            "finding anatomy",
            segments.iter().cloned().map(Change::Add).chain(unveiling),
        )?;
        let alone = segments.first().filter(|_| structure == Structure::Brain).and_then(|brain| brain.mask.bounds());
        let shown = alone.and_then(|region| Bounds::of_points(&region.corners(series.volume.grid())));
        shown.into_iter().for_each(|shown| self.document.frame(series.id, shown));
        Ok(segments)
    }
}

/// In an MR the fluid is clear, so that the folds show. A CT cannot tell it from the cortex.
fn cortex(series: &OpenSeries, brain: &Mask) -> Appearance {
    let values = statistics(brain, series.phase()).filter(|it| it.mean > 0.0 && !series.volume.info.is_hounsfield());
    values.map_or(Appearance::Colored, |values| {
        let [clear, solid] = CORTEX_SHARES.map(|share| (share * values.mean) as f32);
        let points =
            [(clear, Color::hex(0xb0645c), 0.0), (solid, CORTEX, 0.9), (1.5 * solid, Color::hex(0xf6dcd0), 0.95)];
        Appearance::Own { transfer: Transfer::from_points(points).into(), preset: None }
    })
}
