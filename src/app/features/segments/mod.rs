//! Segments: which one is chosen, and what the views show of them.

mod couch;
mod joined;
mod left_out;
mod operations;

use std::collections::BTreeMap;

pub use couch::{Couch, Couches};
use derive_new::new;
use futures::lock::Mutex;
use joined::{JoinedMasks, Purpose, union};
use tomolens_core::ids::SeriesId;
use tomolens_core::mask::Mask;
use tomolens_core::transfer::Color;
use tomolens_core::view::{Mode, Role};
use tomolens_core::volume::Grid;
use tomolens_document::workspace::plans::Plan;
use tomolens_document::workspace::segments::{Appearance, Change, Regridding, Segment, SegmentId, faded};
use tomolens_document::workspace::{Command, Edit};
use tomolens_render::{MaskLayer, Scene, SegmentLayer, SliceScene};

use super::Feature;
use crate::document::Document;
use crate::graphics::Frames;
use crate::jobs::{Jobs, Messages, Severity};
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::workers::ComputeWorkers;

const PREVIEW_FILL: f32 = 0.4;
/// Each segment that is drawn by itself takes a texture and two passes in every slice.
const MOST_DRAWN_APART: usize = 256;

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
    #[new(default)]
    joined: Local<JoinedMasks>,
    /// Operations take turns, so that each starts from the result of the one before.
    #[new(default)]
    turn: Mutex<()>,
}

impl Segments {
    pub fn of(&self, series: SeriesId) -> Vec<Segment> {
        self.document.with(|workspace| workspace.segments_of(series).cloned().collect())
    }

    /// Without what was cut away.
    pub fn anatomy(&self, series: SeriesId) -> Vec<Segment> {
        self.document.with(|workspace| workspace.anatomy_of(series).cloned().collect())
    }

    pub fn has_anatomy(&self, series: SeriesId) -> bool {
        self.document.with(|workspace| workspace.anatomy_of(series).next().is_some())
    }

    /// The one that tools change: the last that was chosen, or else the series' newest that is anatomy.
    pub fn chosen(&self, series: SeriesId) -> Option<Segment> {
        let (chosen, phase) = (self.chosen.get(), self.phase_of(series));
        self.document.with(|workspace| {
            let picked = workspace.segments_of(series).find(|it| Some(it.id) == chosen && it.holds_in(phase));
            picked.or_else(|| workspace.anatomy_of(series).filter(|it| it.holds_in(phase)).last()).cloned()
        })
    }

    /// A momentary one brings its phase on screen.
    pub fn choose(&self, id: SegmentId) {
        let moment =
            self.document.with(|it| it.segment(id).filter(|it| it.is_momentary).map(|it| (it.series, it.phase)));
        moment.inspect(|&(series, phase)| self.document.edit(series, Edit::Phase(phase)));
        set_if_changed(self.chosen, Some(id));
    }

    /// The one to combine the chosen one with: the picked one, or else the series' first other.
    pub fn other(&self, series: SeriesId) -> Option<Segment> {
        let (chosen, picked) = (self.chosen(series)?.id, self.picked_other.get());
        self.document.with(|workspace| {
            let others = workspace.anatomy_of(series).filter(|other| other.id != chosen);
            others.min_by_key(|other| Some(other.id) != picked).cloned()
        })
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
        Segment { phase: self.phase_of(series), ..Segment::new(id, series, name, self.fresh_color(series), mask) }
    }

    fn phase_of(&self, series: SeriesId) -> usize {
        self.document.with(|workspace| workspace.looks.get(&series).map_or(0, |look| look.phase))
    }

    pub fn add_empty(&self, series: &OpenSeries) {
        let segment = self.new_segment(series.id, "Segment", Mask::empty(series.volume.grid().size()));
        self.change("new segment", [Change::Add(segment)]);
    }

    /// Tells what that does to its surface and to the plans that name it.
    pub fn delete(&self, id: SegmentId) {
        let names_it = |plan: &Plan| {
            plan.puncture().is_some_and(|it| it.lesion == Some(id))
                || plan.resection().is_some_and(|it| [it.organ, it.watched].contains(&Some(id)))
        };
        self.document.with(|workspace| {
            let Some(Segment { name, .. }) = workspace.segment(id) else { return };
            if workspace.surface_of_segment(id).is_some() {
                self.messages.note(format!("{name} is deleted. Its surface stays, in the Surface tab."));
            }
            let plans = workspace.plans.iter().filter(|plan| names_it(&plan.content)).map(|plan| plan.name.clone());
            let paths = workspace.paths.iter().filter(|path| path.content.segment() == Some(id));
            let users = plans.chain(paths.map(|path| path.name.clone()));
            if let Some(users) = users.reduce(|all, name| format!("{all}, {name}")) {
                let text = format!("{name} is deleted, and is now missing from {users}. Undo brings it back.");
                self.messages.tell(Severity::Notice, text, Vec::new());
            }
        });
        self.document.send(Command::Segments(Change::Remove(id)));
    }

    pub(crate) fn show_preview(&self, preview: Option<Preview>) {
        self.preview.replace(preview);
        self.frames.redraw();
    }

    fn previewed(&self, series: SeriesId) -> Vec<(Color, Mask)> {
        self.preview.borrow().clone().filter(|(own, _)| *own == series).map(|(_, masks)| masks).unwrap_or_default()
    }

    /// The segments of the phase on screen. Of very many, those that look alike are joined, but for the one that is
    /// being edited.
    fn drawn(&self, series: SeriesId) -> Vec<Segment> {
        let phase = self.phase_of(series);
        if self.document.with(|workspace| workspace.segments_of(series).count()) <= MOST_DRAWN_APART {
            return self.of(series).into_iter().filter(|segment| segment.holds_in(phase)).collect();
        }
        let (chosen, mut groups) = (self.chosen(series).map(|it| it.id), BTreeMap::<_, Vec<_>>::new());
        self.document.with(|workspace| {
            for it in workspace.segments_of(series).filter(|it| it.holds_in(phase)) {
                let is_apart = Some(it.id) == chosen || it.appearance != Appearance::Colored;
                let look = (is_apart.then_some(it.id), it.color.to_bytes(), it.visible, it.opacity.to_bits());
                groups.entry(look).or_default().push((it.id, it.mask.clone()));
            }
            let join = |group: Vec<(SegmentId, Mask)>| {
                let (first, terms) = (group[0].0, [group.into_iter().map(|(_, mask)| mask).collect(), Vec::new()]);
                let mask = self.joined.get((series, Purpose::Alike(first)), terms, |[masks, _]| union(masks))?;
                Some((first, mask))
            };
            let mut masks: BTreeMap<_, _> = groups.into_values().filter_map(join).collect();
            let firsts = workspace.segments_of(series).filter_map(|it| Some((masks.remove(&it.id)?, it)));
            firsts.map(|(mask, first)| Segment { mask, ..first.clone() }).collect()
        })
    }

    fn mask_layers(&self, series: SeriesId) -> Vec<MaskLayer> {
        let couch = self.couches.mask(series).map(|mask| MaskLayer { mask, role: Role::Hidden });
        let mut segments = self.drawn(series);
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
        let overlay = self.document.with(|workspace| workspace.segments.overlay);
        scene.segments.extend(self.drawn(series.id).into_iter().filter(|it| it.visible).map(|segment| SegmentLayer {
            fill: overlay.fill,
            outlined: overlay.outlined,
            ..SegmentLayer::new(segment.id.0.into(), segment.mask, segment.color)
        }));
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

    fn release(&'static self) {
        self.joined.clear();
    }

    fn regrid(&'static self, series: SeriesId, old: &Grid, new: &Grid) {
        let regridding = RefCell::new(Regridding::new(series, old, new));
        self.document.amend(|workspace| regridding.borrow_mut().apply(workspace));
    }
}
