//! A series as the library lists it, and as the views and panels use it.

use std::sync::Arc;

use glam::{DVec2, DVec3};
use tomolens_analysis::measure::Shape;
use tomolens_core::geometry::Bounds;
use tomolens_core::ids::SeriesId;
use tomolens_core::mask::Mask;
use tomolens_core::shared::Shared;
use tomolens_core::text::{counted, significant};
use tomolens_core::view::{Camera, Eye, Pages, Plane, SliceFrame, SliceView};
use tomolens_core::volume::{Grid, Histogram, Info, Phase, Sheet, ValueScale, Volume, Window};
use tomolens_document::workspace::{Command, Edit, LengthScale, Look, WINDOW_PRESETS, Workspace};
use tomolens_formats::import::SeriesPlan;
use tomolens_render::{Layer, SlicePlanes, VolumeTexture};

#[derive(Clone, PartialEq)]
pub struct ListedSeries {
    pub id: SeriesId,
    /// How to decode it; `None` if it comes from no file.
    pub plan: Option<Shared<SeriesPlan>>,
    pub loaded: Option<Loaded>,
}

#[derive(Clone, PartialEq)]
pub struct Loaded {
    pub volume: Shared<Volume>,
    /// Of the first phase.
    pub histogram: Shared<Histogram>,
    pub is_halved: bool,
    /// A later drop has added to the series. It stays on screen until it is decoded anew.
    pub is_outdated: bool,
}

/// Of the decoded volume if there is one, else of the headers.
pub struct SeriesFacts<'a> {
    pub info: &'a Info,
    pub grid: &'a Grid,
    pub phase_count: usize,
    pub byte_count: u64,
}

impl ListedSeries {
    pub(super) fn opened_in(&self, workspace: &Workspace) -> Option<OpenSeries> {
        let (Loaded { volume, histogram, .. }, look) = (self.loaded.clone()?, workspace.looks.get(&self.id)?);
        Some(OpenSeries { id: self.id, volume, histogram, look: Arc::clone(look) })
    }

    /// Whether its voxels are at hand as its files now describe them, and if so whether at half resolution.
    pub fn decoded_halved(&self) -> Option<bool> {
        self.loaded.as_ref().filter(|loaded| !loaded.is_outdated).map(|loaded| loaded.is_halved)
    }

    pub fn facts(&self) -> Option<SeriesFacts<'_>> {
        let (info, grid, phase_count, byte_count) = match (&self.loaded, &self.plan) {
            (Some(Loaded { volume, .. }), _) => {
                (&volume.info, volume.grid(), volume.phase_count(), volume.byte_count())
            }
            (None, Some(plan)) => (&plan.info, &plan.grid, plan.phase_count, plan.byte_count),
            (None, None) => return None,
        };
        Some(SeriesFacts { info, grid, phase_count, byte_count })
    }
}

impl Loaded {
    pub fn new(volume: Shared<Volume>, is_halved: bool) -> Self {
        Self { histogram: Shared::new(Histogram::of(volume.nearest_phase(0))), volume, is_halved, is_outdated: false }
    }
}

/// A decoded series with its look: what a view or a panel is about.
#[derive(Clone, PartialEq)]
pub struct OpenSeries {
    pub id: SeriesId,
    pub volume: Shared<Volume>,
    pub histogram: Shared<Histogram>,
    pub look: Arc<Look>,
}

impl OpenSeries {
    /// The one on screen.
    pub fn phase(&self) -> Phase<'_> {
        self.volume.nearest_phase(self.look.phase)
    }

    pub fn with_look(&self, look: Look) -> Self {
        Self { look: look.into(), ..self.clone() }
    }

    /// With the histogram of that phase. Its own is of the first, which may be the one before the contrast.
    pub fn in_phase(&self, phase: usize) -> Self {
        let histogram = (phase > 0).then(|| Shared::new(Histogram::of(self.volume.nearest_phase(phase))));
        Self { histogram: histogram.unwrap_or_else(|| self.histogram.clone()), ..self.clone() }
    }

    pub fn scale(&self) -> ValueScale {
        self.volume.info.scale(self.look.in_suv)
    }

    /// The values of all but the rarest voxels, which suit an axis or a slider.
    pub fn usual_values(&self) -> [f64; 2] {
        let [low, high] = [0.0, 0.99995].map(|share| self.histogram.percentile(share));
        // Some scanners fill the corners with a value far below air, and do not mark it as padding.
        let (low, high) =
            if self.volume.info.is_hounsfield() { (low.max(-1024.0), high.clamp(1500.0, 3071.0)) } else { (low, high) };
        [low, high.max(low + self.histogram.bin_width)]
    }

    pub fn first_window(&self) -> Window {
        Look::first_window(&self.volume, &self.histogram)
    }

    /// For the series, or for the slice at the crosshair, as the look says.
    pub fn set_window(&self, window: Window) -> Command {
        Command::Edit(self.id, Edit::Window(self.look.windowed_slice(&self.volume), window))
    }

    /// Those that suit it, by name. The file's own comes first.
    pub fn window_choices(&self) -> Vec<(&'static str, Window)> {
        let range = self.volume.range();
        let [least, most] = [range.min, range.max].map(f64::from);
        let whole = Window::spanning(least, most.max(least + self.histogram.bin_width));
        let own = Look::file_window(&self.volume).map(|window| ("From the file", window));
        let presets = WINDOW_PRESETS.into_iter().filter(|_| self.volume.info.is_hounsfield());
        let up_to_suv = [("SUV 0 to 5", 5.0), ("SUV 0 to 10", 10.0), ("SUV 0 to 20", 20.0)].into_iter();
        let factor = self.volume.info.suv.factor();
        let uptakes = up_to_suv.filter_map(|(name, most)| Some((name, Window::spanning(0.0, most / factor?))));
        let always = [("Automatic", self.histogram.window()), ("Full range", whole)];
        own.into_iter().chain(presets).chain(uptakes).chain(always).collect()
    }

    pub fn frame(&self, view: &SliceView, size_px: DVec2) -> SliceFrame {
        let turns = (self.look.turns.of(view.plane), self.look.image_turn);
        view.frame_with(self.volume.grid(), turns, self.look.crosshair, size_px)
    }

    /// Whether it is read in the three anatomical planes and in 3D, and not as it was acquired.
    pub fn is_reformatted(&self) -> bool {
        self.volume.is_stack() && !self.volume.info.is_read_as_acquired()
    }

    /// The letters of the side towards which a direction in its space leads, in the frame on screen.
    pub fn side_letters(&self, direction: DVec3) -> Option<String> {
        let info = &self.volume.info;
        if !info.unoriented {
            return Some(info.stance().letters(direction));
        }
        let [along_row, along_column] = (*info.phase_sides.get(self.look.phase)?)?;
        let [right, down] = Plane::Acquired.axes(self.volume.grid());
        Some(info.stance().letters(along_row * direction.dot(right) + along_column * direction.dot(down)))
    }

    /// That of the image on screen, as a whole.
    pub fn length_scale(&self) -> LengthScale {
        self.look.length_scale(&self.volume, self.look.phase, &[])
    }

    /// How large a mask is. Only a stack with a known spacing has a volume.
    pub fn size_text(&self, mask: &Mask, phase: usize) -> String {
        let (volume, grid) = (&self.volume, self.volume.grid());
        let ends = mask.bounds().map(|it| [it.start, it.end.map(|end| end.saturating_sub(1))]).into_iter().flatten();
        let ends: Vec<_> = ends.map(|voxel| grid.patient_from_voxel(DVec3::from(voxel.map(|it| it as f64)))).collect();
        let (scale, count) = (self.look.length_scale(volume, phase, &ends), mask.count());
        match scale.factor().filter(|_| !volume.info.unscaled || scale.is_calibrated()) {
            None => counted(count as usize, if volume.is_stack() { "voxel" } else { "pixel" }),
            Some(_) if volume.is_stack() => format!("{} ml", significant(mask.volume_ml(grid), 4)),
            Some(factor) => {
                let pixel_mm2 = grid.column_step().cross(grid.row_step()).length() * factor * factor;
                scale.qualified(format!("{} mm²", significant(count as f64 * pixel_mm2, 4)))
            }
        }
    }

    pub fn pages(&self, plane: Plane) -> Pages {
        Pages::turned(self.volume.grid(), plane, self.look.turns.of(plane), self.look.crosshair)
    }

    /// The acquired slice at a point, counted from 0 as the view that is nearest to their plane counts.
    pub fn slice_at(&self, point: DVec3) -> usize {
        let grid = self.volume.grid();
        Pages::new(grid, if self.is_reformatted() { Plane::of_slices(grid) } else { Plane::Acquired }).index_at(point)
    }

    /// The slice of a shape as a view names it, and its position, by which another viewer finds it. A shape that lies
    /// flat in a plane is named in that, and any other in the one that is nearest to the images' own.
    pub fn place_of(&self, shape: &Shape) -> String {
        let (Volume { info, .. }, grid, focus) = (&*self.volume, self.volume.grid(), shape.focus());
        if !self.is_reformatted() || info.unoriented || info.unscaled {
            return (self.slice_at(focus) + 1).to_string();
        }
        let (own, points) = (Plane::of_slices(grid), shape.handles(grid.column_step().normalize()));
        let axis_of = |plane: Plane| plane.forward(grid).abs().max_position();
        let is_flat = |plane: &Plane| points.iter().all(|point| (point - focus)[axis_of(*plane)].abs() < 1e-3);
        let plane = [own].into_iter().chain(Plane::ANATOMICAL).find(is_flat).unwrap_or(own);
        let position = info.stance().position_text(axis_of(plane), focus[axis_of(plane)]);
        format!("{} {} ({position})", plane.name(), Pages::new(grid, plane).index_at(focus) + 1)
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(&self.volume.grid().lattice())
    }

    /// At the nearest point within the volume.
    pub fn set_crosshair(&self, point: DVec3) -> Command {
        let bounds = self.bounds();
        Command::Edit(self.id, Edit::Crosshair(point.clamp(bounds.min, bounds.max)))
    }

    pub fn eye(&self, camera: &Camera, size_px: DVec2) -> Eye {
        camera.eye([self.look.body, self.bounds()], self.look.crosshair, size_px)
    }

    /// What the ray caster draws of it.
    pub fn layer(&self, texture: Shared<VolumeTexture>) -> Layer {
        let Self { volume, look, .. } = self;
        let (grid, lattice) = (volume.grid(), texture.plan.lattice);
        let window_of_layer =
            |layer| look.window_of(volume, Some(grid.nearest_slice(Sheet::layer(&lattice, layer).origin)));
        let layer_count = if look.rendering.slice_windows { lattice.size[2] } else { 0 };
        let mut ramp = look.rendering.uses_window().then(|| look.ramp(volume));
        if let Some(ramp) = ramp.as_mut().filter(|_| look.rendering.slice_windows) {
            ramp.window = look.window;
        }
        let planes = SlicePlanes { point: look.crosshair, normals: look.turns.normals() };
        Layer {
            ramp,
            layer_windows: (0..layer_count).map(window_of_layer).collect(),
            planes: look.rendering.slice_planes.then_some(planes),
            ..Layer::plain(texture, look.transfer.clone())
        }
    }
}
