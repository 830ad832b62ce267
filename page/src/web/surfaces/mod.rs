//! The surfaces' meshes and figures, made when they are first needed.
//!
//! Plain marching cubes runs on the GPU, and so does the draft that follows a drag. Every other stage runs in a worker.

mod api;
mod blueprint;
mod extraction;
mod made;
mod saving;
mod scenes;
mod steps;

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

use leptos::prelude::*;

use super::{Session, Subject};
use crate::import::{OpenedMesh, SeriesId};
use crate::surface::{LevelPreset, Recipe};
use crate::transfer::Color;
use crate::workspace::segments::SegmentId;
use crate::workspace::surfaces::{Level, Model, Source, Surface, SurfaceId};
use extraction::Extraction;
use made::Made;
pub use made::{Halt, Legend, Report};
pub use scenes::AXIS_COLORS;

const COLORS: [u32; 6] = [0xeee2c8, 0xe0a888, 0xd8503c, 0x78b0dc, 0x88c890, 0xb898e0];
const MODEL_COLOR: Color = Color::hex(0x4fd0c8);

#[derive(Default)]
pub struct State {
    chosen: RwSignal<Option<SurfaceId>>,
    /// The one whose settings are on screen: its level tints the slices, and its figures are worked out.
    watched: Cell<Option<SurfaceId>>,
    made: RefCell<BTreeMap<SurfaceId, Made>>,
    made_changed: Trigger,
    extraction: Extraction,
    is_extracting: Cell<bool>,
    is_working: Cell<bool>,
}

impl Session {
    /// A surface that is not yet in the workspace, in a colour that the series' others do not have.
    pub fn new_surface(self, subject: &Subject, name: String, source: Source) -> Surface {
        let uses = |color: &Color| {
            self.with(|workspace| workspace.surfaces_of(subject.id).filter(|other| other.color == *color).count())
        };
        let color = COLORS.map(Color::hex).into_iter().min_by_key(uses).unwrap_or(Color::WHITE);
        let surface = Surface::new(SurfaceId(self.new_id()), subject.id, name, color, source);
        Surface { recipe: Recipe::plain_for(subject.volume.grid()), ..surface }
    }

    /// A [new surface](Self::new_surface) around the values above a level, in the phase on screen.
    pub fn level_surface(self, subject: &Subject, level: f64) -> Surface {
        let preset = LevelPreset::ALL.into_iter().find(|it| it.level == level && subject.volume.info.is_hounsfield());
        let name = preset.map_or_else(|| self.numbered_name(subject.id), |preset| preset.name.into());
        let surface = self.new_surface(subject, name, Source::Level(Level::above(level, subject.look.phase)));
        Surface { color: preset.map_or(surface.color, |preset| preset.color), ..surface }
    }

    fn numbered_name(self, series: SeriesId) -> String {
        let is_free = |name: &String| self.with(|workspace| workspace.surfaces_of(series).all(|it| it.name != *name));
        (1..).map(|number| format!("Surface {number}")).find(is_free).unwrap_or_default()
    }

    /// Puts it into the workspace, and into the panel.
    pub fn add_surface(self, surface: Surface) {
        self.select_surface(surface.id);
        self.send(surface.into());
    }

    /// Shows the segment's surface, which is made if there is none.
    pub fn surface_of_segment(self, series: SeriesId, id: SegmentId) {
        let known = self.with(|workspace| workspace.surface_of_segment(id).cloned());
        let new = || {
            let (subject, segment) = (self.subject(series)?, self.with(|workspace| workspace.segment(id).cloned())?);
            let source = Source::Segment { segment: id, guiding_phase: Some(subject.look.phase) };
            Some(Surface { color: segment.color, ..self.new_surface(&subject, segment.name, source) })
        };
        known.or_else(new).into_iter().for_each(|surface| self.add_surface(Surface { visible: true, ..surface }));
    }

    pub fn add_opened_surface(self, subject: &Subject, OpenedMesh { name, mesh, color, .. }: OpenedMesh) {
        let surface = self.new_surface(subject, name, Source::File(Model::new(mesh)));
        self.add_surface(Surface { color: color.unwrap_or(MODEL_COLOR), ..surface });
    }

    pub fn select_surface(self, id: SurfaceId) {
        let chosen = self.surfaces.read_value().chosen;
        if chosen.get_untracked() != Some(id) {
            chosen.set(Some(id));
        }
    }

    /// The one that was selected, or else the series' newest.
    pub fn chosen_surface(self, series: SeriesId) -> Option<Surface> {
        let chosen = self.surfaces.read_value().chosen.get();
        self.with(|workspace| workspace.surfaces_of(series).max_by_key(|surface| Some(surface.id) == chosen).cloned())
    }

    pub fn watch_surface(self, id: Option<SurfaceId>) {
        if self.surfaces.read_value().watched.replace(id) != id {
            self.redraw();
        }
    }
}
