//! Surfaces: which one is chosen, and how a new one begins. Their meshes are made when they are first needed.
//!
//! Plain marching cubes runs on the GPU, and so does the draft that follows a drag. Every other stage runs in a worker.

mod blueprint;
mod extraction;
mod files;
mod finishing;
mod meshes;
mod scenes;
mod steps;

pub use blueprint::Blueprints;
pub use extraction::Extraction;
pub use files::SurfaceFiles;
pub use finishing::{Finisher, faults_text};
pub use meshes::{Halt, Legend, SurfaceMeshes, SurfaceReport};
use tomolens_analysis::segment::is_bone;
use tomolens_analysis::surface::extract::Inside;
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_analysis::surface::{LevelPreset, Recipe, otsu_level};
use tomolens_core::geometry::Bounds;
use tomolens_core::ids::SeriesId;
use tomolens_core::transfer::Color;
use tomolens_core::volume::Grid;
use tomolens_document::workspace::Workspace;
use tomolens_document::workspace::segments::SegmentId;
use tomolens_document::workspace::surfaces::{Level, Model, Source, Surface, SurfaceId};

use crate::document::Document;
use crate::interface::{Interface, Tab};
use crate::library::{Library, OpenSeries};
use crate::reactive::*;

const COLORS: [u32; 6] = [0xeee2c8, 0xe0a888, 0xd8503c, 0x78b0dc, 0x88c890, 0xb898e0];
/// From this level on, a surface is taken for bone and not for contrast.
const BONE_HU: f64 = 180.0;
const MODEL_COLOR: Color = Color::hex(0x4fd0c8);

pub struct Surfaces {
    document: &'static Document,
    library: &'static Library,
    chosen: RwSignal<Option<SurfaceId>>,
    /// The one whose settings are on screen: its level tints the slices, and its figures are worked out.
    pub watched: Memo<Option<SurfaceId>>,
}

/// The one that was chosen, or else the series' newest.
fn chosen_in(workspace: &Workspace, series: SeriesId, chosen: Option<SurfaceId>) -> Option<&Surface> {
    workspace.surfaces_of(series).max_by_key(|surface| Some(surface.id) == chosen)
}

impl Surfaces {
    pub fn new(document: &'static Document, library: &'static Library, interface: &'static Interface) -> Self {
        let chosen = RwSignal::new(None);
        let watched = Memo::new(move |_| {
            let series = (interface.tab.get() == Tab::Surface).then(|| library.focused())??.id;
            document.with(|workspace| Some(chosen_in(workspace, series, chosen.get())?.id))
        });
        Self { document, library, chosen, watched }
    }

    pub fn get(&self, id: SurfaceId) -> Option<Surface> {
        self.document.with(|workspace| workspace.surface(id).cloned())
    }

    pub fn of(&self, series: SeriesId) -> Vec<Surface> {
        self.document.with(|workspace| workspace.surfaces_of(series).cloned().collect())
    }

    pub fn visible(&self, series: SeriesId) -> Vec<Surface> {
        self.of(series).into_iter().filter(|surface| surface.visible).collect()
    }

    pub fn chosen(&self, series: SeriesId) -> Option<Surface> {
        self.document.with(|workspace| chosen_in(workspace, series, self.chosen.get()).cloned())
    }

    pub fn choose(&self, id: SurfaceId) {
        set_if_changed(self.chosen, Some(id));
    }

    /// Puts it into the workspace, and into the panel. The 3D views turn to a new one.
    pub fn add(&self, surface: Surface) {
        let is_new = self.get(surface.id).is_none();
        let shown = self.library.get(surface.series).filter(|_| is_new).and_then(|it| self.bounds_of(&it, &surface));
        let series = surface.series;
        self.choose(surface.id);
        self.document.send(surface.into());
        shown.into_iter().for_each(|shown| self.document.frame(series, shown));
    }

    /// Roughly, before its mesh is made.
    fn bounds_of(&self, series: &OpenSeries, surface: &Surface) -> Option<Bounds> {
        let points = match &surface.source {
            Source::Segment { segment, .. } => {
                self.document.with(|it| it.segment(*segment)?.mask.bounds())?.corners(series.volume.grid())
            }
            // A design moves about within its box.
            Source::Level(level) if level.inside == Inside::Above && !series.volume.info.synthetic => {
                let within = series.look.rendering.crop.unwrap_or(series.look.body);
                let above = series.volume.nearest_phase(level.phase).sampled_points_above(level.value);
                above.filter(|&point| within.contains(point)).collect()
            }
            Source::Level(_) | Source::File(_) => return None,
        };
        Bounds::of_points(&points)
    }

    pub fn is_for_print(&self, surface: &Surface) -> bool {
        self.library.get(surface.series).is_some_and(|series| surface.is_for_print(series.volume.grid()))
    }

    pub fn is_bone(&self, series: &OpenSeries, source: &Source) -> bool {
        match *source {
            Source::Level(level) => {
                series.volume.info.is_hounsfield() && level.inside == Inside::Above && level.value >= BONE_HU
            }
            Source::Segment { segment, .. } => {
                self.document.with(|it| it.segment(segment).is_some_and(|it| is_bone(&it.mask, series.phase())))
            }
            Source::File(_) => false,
        }
    }

    /// Switches Ready to print on or off. Whoever changes how a surface is made wants to see it.
    pub fn switch_printing(&self, series: &OpenSeries, mut surface: Surface) {
        surface.switch_printing(series.volume.grid(), self.is_bone(series, &surface.source));
        self.document.send(Surface { visible: true, ..surface }.into());
    }

    /// One that is not yet in the workspace, in a colour that the series' others do not have.
    fn new_surface(&self, series: &OpenSeries, name: String, source: Source) -> Surface {
        let others = self.of(series.id);
        let uses = |color: &Color| others.iter().filter(|other| other.color == *color).count();
        let color = COLORS.map(Color::hex).into_iter().min_by_key(uses).unwrap_or(Color::WHITE);
        let surface = Surface::new(SurfaceId(self.document.new_id()), series.id, name, color, source);
        Surface { recipe: Recipe::plain_for(series.volume.grid()), ..surface }
    }

    /// One that is not yet in the workspace, around the values above a level in the phase on screen.
    pub fn at_level(&self, series: &OpenSeries, level: f64) -> Surface {
        let preset = LevelPreset::ALL.into_iter().find(|it| it.level == level && series.volume.info.is_hounsfield());
        let name = preset.map_or_else(|| self.numbered_name(series.id), |preset| preset.name.into());
        let surface = self.new_surface(series, name, Source::Level(Level::above(level, series.look.phase)));
        Surface { color: preset.map_or(surface.color, |preset| preset.color), ..surface }
    }

    fn numbered_name(&self, series: SeriesId) -> String {
        let others = self.of(series);
        let is_free = |name: &String| others.iter().all(|other| other.name != *name);
        (1..).map(|number| format!("Surface {number}")).find(is_free).unwrap_or_default()
    }

    /// Bone where there is any; for a further surface, the next preset that is not in use.
    pub fn next_level(&self, series @ OpenSeries { id, volume, look, .. }: &OpenSeries) -> f64 {
        let others = self.of(*id);
        let is_free = |level| others.iter().all(|surface| surface.source.level().map(|it| it.value) != Some(level));
        let presets = LevelPreset::ALL.into_iter().filter(|it| it.inside == Inside::Above).map(|preset| preset.level);
        let designed = self.document.with(|workspace| workspace.designs.get(id).map(|design| design.level()));
        let mut levels = presets.filter(|_| volume.info.is_hounsfield()).chain(designed);
        let preset = levels.find(|&level| f64::from(volume.range().max) > level && is_free(level));
        preset.unwrap_or_else(|| otsu_level(&series.in_phase(look.phase).histogram))
    }

    /// Shows the segment's surface, which is made if there is none.
    pub fn add_of_segment(&self, id: SegmentId) {
        // Names go back into the work, so they must not be the anonymous ones.
        let history = || self.document.history.read();
        let known = history().present().surface_of_segment(id).cloned();
        let new = || {
            let segment = history().present().segment(id).cloned()?;
            let series = self.library.get(segment.series)?;
            let source = Source::Segment { segment: id, guiding_phase: Some(series.look.phase) };
            let color = if self.is_bone(&series, &source) { LevelPreset::BONE.color } else { segment.color };
            Some(Surface { color, ..self.new_surface(&series, segment.name, source) })
        };
        known.or_else(new).into_iter().for_each(|surface| self.add(Surface { visible: true, ..surface }));
    }

    /// Shows a surface of what the 3D view leaves of the series: one from a level, which is made if there is none.
    pub fn add_of_rest(&self, series: &OpenSeries) {
        let is_of_rest =
            |it: &&Surface| it.source.level().is_some_and(|it| it.is_trimmed && it.inside == Inside::Above);
        let known = self.document.history.read().present().surfaces_of(series.id).rfind(is_of_rest).cloned();
        self.add(Surface { visible: true, ..known.unwrap_or_else(|| self.at_level(series, self.next_level(series))) });
    }

    /// One that comes from a file.
    pub(crate) fn add_model(&self, series: &OpenSeries, name: String, color: Option<Color>, mesh: Mesh) {
        let surface = self.new_surface(series, name, Source::File(Model::new(mesh)));
        self.choose(surface.id);
        let surface = Surface { color: color.unwrap_or(MODEL_COLOR), ..surface };
        self.document.send_from_file(self.document.gesture(), surface.into());
    }

    /// A name, a colour and stages that the user has not chosen follow the preset.
    pub fn adopt_preset(surface: &mut Surface, preset: LevelPreset, grid: &Grid) {
        let plain = Recipe::plain_for(grid);
        let when_off = surface.printing.as_mut().filter(|printing| printing.is_on).map(|it| &mut it.when_off);
        for recipe in when_off.into_iter().chain([&mut surface.recipe]) {
            match preset.inside {
                Inside::Below => *recipe = recipe.for_airways(grid),
                Inside::Above if *recipe == plain.for_airways(grid) => *recipe = plain,
                Inside::Above => {}
            }
        }
        if LevelPreset::ALL.iter().any(|preset| preset.color == surface.color) {
            surface.color = preset.color;
        }
        if let Source::Level(level) = &mut surface.source {
            (level.value, level.inside) = (preset.level, preset.inside);
        }
        let is_numbered = surface.name.strip_prefix("Surface ").is_some_and(|number| number.parse::<u32>().is_ok());
        if is_numbered || LevelPreset::ALL.iter().any(|preset| preset.name == surface.name) {
            surface.name = preset.name.into();
        }
    }
}
