//! Segments in the page: their tools' work, and what the views show of them.

mod api;
mod following;
mod table;
mod tools;

use std::cell::RefCell;

use futures::lock::Mutex;
use leptos::prelude::*;

use super::scenes::Contributor;
use super::{Session, Subject};
use crate::gpu::{MaskLayer, Scene, SegmentLayer, SliceScene};
use crate::import::SeriesId;
use crate::segment::{Mask, regridded};
use crate::transfer::Color;
use crate::view::{Mode, Role};
use crate::volume::Grid;
use crate::workspace::segments::{Segment, SegmentId, faded};
pub use following::Following;
pub use table::Table;

const PREVIEW_FILL: f32 = 0.4;

#[derive(Default)]
pub struct State {
    chosen: RwSignal<Option<SegmentId>>,
    /// What a tool would make, shown over the segments.
    preview: RefCell<Option<Preview>>,
    tables: table::Tables,
    /// Operations take turns, so that each starts from the result of the one before.
    turn: Mutex<()>,
}

struct Preview {
    series: SeriesId,
    masks: Vec<(Color, Mask)>,
}

impl State {
    fn previewed(&self, series: SeriesId) -> Vec<(Color, Mask)> {
        let preview = self.preview.borrow();
        preview.iter().filter(|preview| preview.series == series).flat_map(|preview| preview.masks.clone()).collect()
    }

    fn slice_layers(&self, session: Session, series: SeriesId) -> Vec<SegmentLayer> {
        session.with(|workspace| {
            let overlay = workspace.segments.overlay;
            // Previews have the ids that no segment can have.
            let previews = (1 << 32..).zip(self.previewed(series));
            let previews = previews
                .map(|(id, (color, mask))| SegmentLayer { fill: PREVIEW_FILL, ..SegmentLayer::new(id, mask, color) });
            let segments =
                workspace.segments_of(series).filter(|segment| segment.visible).map(|segment| SegmentLayer {
                    fill: overlay.fill,
                    outlined: overlay.outlined,
                    ..SegmentLayer::new(segment.id.0.into(), segment.mask.clone(), segment.color)
                });
            segments.chain(previews).collect()
        })
    }

    fn mask_layers(&self, session: Session, series: SeriesId) -> Vec<MaskLayer> {
        let table = session.table_mask(series).map(|mask| MaskLayer { mask, role: Role::Hidden });
        let mut segments: Vec<_> = session.with(|workspace| workspace.segments_of(series).cloned().collect());
        // Of several that grow against each other, the background would hide the rest.
        if let [(color, mask)] = &self.previewed(series)[..] {
            segments.push(Segment::new(SegmentId(0), series, String::new(), *color, mask.clone()));
        }
        let segments = (segments.into_iter().filter(|segment| !segment.mask.is_empty()))
            .filter_map(|segment| Some(MaskLayer { role: segment.role()?, mask: segment.mask }));
        table.into_iter().chain(segments).collect()
    }
}

impl Contributor for State {
    fn keep_up(&self, session: Session) {
        session.with(|workspace| workspace.shown_series()).into_iter().for_each(|series| session.seek_table(series));
    }

    fn add_to_slice(&self, session: Session, subject: &Subject, scene: &mut SliceScene) {
        scene.segments.extend(self.slice_layers(session, subject.id));
    }

    fn add_to_space(&self, session: Session, subject: &Subject, scene: &mut Scene) {
        if let Some(layer) = scene.layer.as_mut().filter(|_| subject.look.volume_visible) {
            layer.masks.extend(self.mask_layers(session, subject.id));
            if let Some(share) = session.faded_surroundings(subject) {
                layer.transfer = faded(&layer.transfer, share);
            }
        }
    }

    fn release(&self, session: Session) {
        self.tables.release(session);
    }

    fn regrid(&self, session: Session, series: SeriesId, old: &Grid, new: &Grid) {
        // Most steps of the history hold the same masks.
        let done = RefCell::new(Vec::<[Mask; 2]>::new());
        session.history.write().amend(|workspace| {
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

impl Session {
    /// The one that tools change: the last that was chosen, or else the series' newest.
    pub fn chosen_segment(self, series: SeriesId) -> Option<Segment> {
        let chosen = self.segments.read_value().chosen.get();
        self.with(|workspace| {
            let chosen = workspace.segments_of(series).find(|segment| Some(segment.id) == chosen);
            chosen.or_else(|| workspace.segments_of(series).last()).cloned()
        })
    }

    pub fn choose_segment(self, id: SegmentId) {
        let chosen = self.segments.read_value().chosen;
        chosen.maybe_update(|chosen| chosen.replace(id) != Some(id));
    }

    /// How much is left of the volume around its segments; `None` if all is, as when none would show without it.
    pub fn faded_surroundings(self, Subject { id, look, .. }: &Subject) -> Option<f32> {
        let shows_itself = |segment: &Segment| matches!(segment.role(), Some(Role::Own(_))) && !segment.mask.is_empty();
        self.with(|workspace| {
            let share = workspace.segments.overlay.surroundings;
            let applies = share < 1.0 && look.rendering.mode == Mode::Composite;
            (applies && workspace.segments_of(*id).any(shows_itself)).then_some(share)
        })
    }

    /// The colour of the series' next segment.
    pub fn fresh_color(self, series: SeriesId) -> Color {
        self.with(|workspace| workspace.segments.fresh_colors(series).next()).unwrap_or(Color::WHITE)
    }

    /// One that is not yet in the workspace, named `stem` with a number. It is chosen once it is there.
    pub fn new_segment(self, series: SeriesId, stem: &str, mask: Mask) -> Segment {
        let (id, name) = (SegmentId(self.new_id()), self.with(|workspace| workspace.segments.fresh_name(series, stem)));
        self.choose_segment(id);
        Segment::new(id, series, name, self.fresh_color(series), mask)
    }

    pub fn preview(self, series: SeriesId, masks: Vec<(Color, Mask)>) {
        self.segments.read_value().preview.replace(Some(Preview { series, masks }));
        self.redraw();
    }

    pub fn end_preview(self) {
        self.segments.read_value().preview.take();
        self.redraw();
    }
}
