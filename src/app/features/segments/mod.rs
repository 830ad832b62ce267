//! Segments: which one is chosen, and what the views show of them.

mod couch;
mod operations;

pub use couch::{Couch, Couches};
use derive_new::new;
use futures::lock::Mutex;
use tomolens_analysis::segment::regridded;
use tomolens_core::ids::SeriesId;
use tomolens_core::mask::Mask;
use tomolens_core::transfer::Color;
use tomolens_core::view::{Mode, Role};
use tomolens_core::volume::Grid;
use tomolens_document::workspace::Command;
use tomolens_document::workspace::segments::{Change, Segment, SegmentId, faded};
use tomolens_render::{MaskLayer, Scene, SegmentLayer, SliceScene};

use super::Feature;
use crate::document::Document;
use crate::graphics::Frames;
use crate::jobs::{Jobs, Messages};
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::workers::ComputeWorkers;

const PREVIEW_FILL: f32 = 0.4;

/// What a tool would make in a series, shown over its segments.
type Preview = (SeriesId, Vec<(Color, Mask)>);

#[derive(new)]
pub struct Segments {
    document: &'static Document,
    library: &'static Library,
    frames: &'static Frames,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    messages: &'static Messages,
    couches: &'static Couches,
    #[new(default)]
    chosen: RwSignal<Option<SegmentId>>,
    /// The one that the user has picked to combine the chosen one with.
    #[new(default)]
    pub picked_other: RwSignal<Option<SegmentId>>,
    #[new(default)]
    preview: Local<RefCell<Option<Preview>>>,
    /// Operations take turns, so that each starts from the result of the one before.
    #[new(default)]
    turn: Mutex<()>,
}

impl Segments {
    pub fn of(&self, series: SeriesId) -> Vec<Segment> {
        self.document.with(|workspace| workspace.segments_of(series).cloned().collect())
    }

    /// The one that tools change: the last that was chosen, or else the series' newest.
    pub fn chosen(&self, series: SeriesId) -> Option<Segment> {
        let chosen = self.chosen.get();
        self.document.with(|it| it.segments_of(series).max_by_key(|segment| Some(segment.id) == chosen).cloned())
    }

    pub fn choose(&self, id: SegmentId) {
        set_if_changed(self.chosen, Some(id));
    }

    /// The one to combine the chosen one with: the picked one, or else the series' first other.
    pub fn other(&self, series: SeriesId) -> Option<Segment> {
        let (chosen, picked) = (self.chosen(series)?.id, self.picked_other.get());
        self.of(series).into_iter().filter(|other| other.id != chosen).min_by_key(|other| Some(other.id) != picked)
    }

    /// The chosen segment, if it stands out in 3D: the scissors must not cut what cannot be seen.
    pub fn cuttable(&self, series: SeriesId) -> Option<Segment> {
        self.chosen(series).filter(|it| matches!(it.role(), Some(Role::Own(_) | Role::Only)) && !it.mask.is_empty())
    }

    /// How much is left of the volume around its segments; `None` if all is, as when none would show without it.
    pub fn faded_surroundings(&self, OpenSeries { id, look, .. }: &OpenSeries) -> Option<f32> {
        let shows_itself = |segment: &Segment| matches!(segment.role(), Some(Role::Own(_))) && !segment.mask.is_empty();
        self.document.with(|workspace| {
            let share = workspace.segments.overlay.surroundings;
            let applies = share < 1.0 && look.rendering.mode == Mode::Composite;
            (applies && workspace.segments_of(*id).any(shows_itself)).then_some(share)
        })
    }

    /// The colour of the series' next segment.
    pub fn fresh_color(&self, series: SeriesId) -> Color {
        self.document.with(|workspace| workspace.segments.fresh_colors(series).next()).unwrap_or(Color::WHITE)
    }

    /// One that is not yet in the workspace, named `stem` with a number. It is chosen once it is there.
    pub fn new_segment(&self, series: SeriesId, stem: &str, mask: Mask) -> Segment {
        let (id, name) =
            (SegmentId(self.document.new_id()), self.document.with(|it| it.segments.fresh_name(series, stem)));
        self.choose(id);
        Segment::new(id, series, name, self.fresh_color(series), mask)
    }

    pub fn add_empty(&self, series: &OpenSeries) {
        let segment = self.new_segment(series.id, "Segment", Mask::empty(series.volume.grid().size()));
        self.document.send(Command::Segments(Change::Add(segment)));
    }

    pub(crate) fn show_preview(&self, preview: Option<Preview>) {
        self.preview.replace(preview);
        self.frames.redraw();
    }

    fn previewed(&self, series: SeriesId) -> Vec<(Color, Mask)> {
        self.preview.borrow().clone().filter(|(own, _)| *own == series).map(|(_, masks)| masks).unwrap_or_default()
    }

    fn mask_layers(&self, series: SeriesId) -> Vec<MaskLayer> {
        let couch = self.couches.mask(series).map(|mask| MaskLayer { mask, role: Role::Hidden });
        let mut segments = self.of(series);
        // Of several that grow against each other, the background would hide the rest.
        if let [(color, mask)] = &self.previewed(series)[..] {
            segments.push(Segment::new(SegmentId(0), series, String::new(), *color, mask.clone()));
        }
        let segments = segments.into_iter().filter(|segment| !segment.mask.is_empty());
        couch.into_iter().chain(segments.filter_map(|it| Some(MaskLayer { role: it.role()?, mask: it.mask }))).collect()
    }
}

impl Feature for Segments {
    fn add_to_slice(&'static self, series: &OpenSeries, scene: &mut SliceScene) {
        self.document.with(|workspace| {
            let overlay = workspace.segments.overlay;
            scene.segments.extend(workspace.segments_of(series.id).filter(|it| it.visible).map(|segment| {
                SegmentLayer {
                    fill: overlay.fill,
                    outlined: overlay.outlined,
                    ..SegmentLayer::new(segment.id.0.into(), segment.mask.clone(), segment.color)
                }
            }));
        });
        // Previews have the ids that no segment can have.
        let previews = (1 << 32..).zip(self.previewed(series.id));
        let layer = |(id, (color, mask))| SegmentLayer { fill: PREVIEW_FILL, ..SegmentLayer::new(id, mask, color) };
        scene.segments.extend(previews.map(layer));
    }

    fn add_to_space(&'static self, series: &OpenSeries, scene: &mut Scene) {
        if let Some(layer) = scene.layer.as_mut().filter(|_| series.look.volume_visible) {
            layer.masks.extend(self.mask_layers(series.id));
            if let Some(share) = self.faded_surroundings(series) {
                layer.transfer = faded(&layer.transfer, share);
            }
        }
    }

    fn regrid(&'static self, series: SeriesId, old: &Grid, new: &Grid) {
        // Most steps of the history hold the same masks.
        let done = RefCell::new(Vec::<[Mask; 2]>::new());
        self.document.amend(|workspace| {
            let mut done = done.borrow_mut();
            for Segment { mask, .. } in workspace.segments.all.iter_mut().filter(|segment| segment.series == series) {
                let known = done.iter().position(|[before, _]| before == mask).unwrap_or_else(|| {
                    let earlier = done.last().map(|[_, after]| after.clone()).unwrap_or_default();
                    done.push([mask.clone(), regridded(mask, old, new).sharing(&earlier)]);
                    done.len() - 1
                });
                *mask = done[known][1].clone();
            }
        });
    }
}
