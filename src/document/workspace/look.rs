//! How one series is shown, in every view that shows it.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec3;
use serde::{Deserialize, Serialize};
use tomolens_core::geometry::{Bounds, ClipPlane};
use tomolens_core::ids::SeriesId;
use tomolens_core::transfer::{ColorMap, Coloring, Ramp, Transfer};
use tomolens_core::view::{Fusion, ImageTurn, Lighting, Panorama, Rendering, Slab, SliceFusion, Surroundings, Turns};
use tomolens_core::volume::{Histogram, Slice, Tone, ValueRange, ValueScale, Volume, Window};
use tomolens_formats::preset::{Preset, automatic};

use super::{LengthCalibration, first_window};

/// For Hounsfield units, in the order of the keys that choose them.
pub const WINDOW_PRESETS: [(&str, Window); 6] = [
    ("Soft tissue", Window { center: 40.0, width: 400.0 }),
    ("Lung", Window { center: -600.0, width: 1500.0 }),
    ("Bone", Window { center: 500.0, width: 2000.0 }),
    ("Brain", Window { center: 40.0, width: 80.0 }),
    ("Liver", Window { center: 90.0, width: 160.0 }),
    ("Vessels", Window { center: 200.0, width: 700.0 }),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum WindowScope {
    Series,
    /// Each acquired slice has a window of its own; the views use that of the crosshair's.
    Slice,
}

/// A second series, which lies over the first in its own look.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct FusedWith {
    pub series: SeriesId,
    pub slices: SliceFusion,
    pub space: Fusion,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Look {
    pub crosshair: DVec3,
    pub turns: Turns,
    pub slab: Slab,
    /// Slices show voxels as boxes.
    pub nearest: bool,
    pub phase: usize,
    /// What the 3D camera frames and turns about.
    pub body: Bounds,
    /// From the series' values, in which the windows and the transfer function are, to those that compare with
    /// another's.
    pub scale: ValueScale,
    /// Numbers are shown in SUV, where the files allow it.
    pub in_suv: bool,
    pub window: Window,
    pub window_scope: WindowScope,
    /// Those that the user has set. The others are the files' own.
    pub slice_windows: BTreeMap<usize, Window>,
    pub coloring: Coloring,
    pub color_bar: bool,
    /// The name of the preset that the transfer function still equals.
    pub preset: Option<String>,
    pub transfer: Transfer,
    pub window_drives_transfer: bool,
    pub rendering: Rendering,
    pub volume_visible: bool,
    pub crosshair_in_slices: bool,
    pub crosshair_in_3d: bool,
    pub fusion: Option<FusedWith>,
    #[serde(default)]
    pub switched_off: SwitchedOff,
    #[serde(default)]
    pub image_turn: ImageTurn,
    #[serde(default)]
    pub hidden: Hidden,
    /// The key of the presentation state whose annotations and shutter are shown.
    #[serde(default)]
    pub presentation: Option<String>,
    /// Comes back when that is taken off.
    #[serde(default)]
    pub before_presentation: Option<Unpresented>,
    #[serde(default)]
    pub calibrations: Vec<LengthCalibration>,
    /// The light that the user has opened. It stays while other surroundings are in use.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub panorama: Option<Arc<Panorama>>,
}

/// What a presentation state sets, as the user had it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Unpresented {
    pub window: Window,
    pub slice_windows: BTreeMap<usize, Window>,
    coloring: Coloring,
    image_turn: ImageTurn,
    hidden: Hidden,
}

/// Which markings the user has switched off.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Hidden {
    /// Overlay planes and annotations.
    pub drawings: bool,
    pub shutters: bool,
}

/// Options as they were when they were last switched off, for when they are switched on again.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct SwitchedOff {
    pub crop: Option<Bounds>,
    pub clip: Option<ClipPlane>,
    pub fusion: Option<FusedWith>,
}

/// A change to a look.
#[derive(Debug, Clone, PartialEq)]
pub enum Edit {
    Crosshair(DVec3),
    Turns(Turns),
    Slab(Slab),
    Nearest(bool),
    InSuv(bool),
    Fusion(Option<FusedWith>),
    Phase(usize),
    /// Of one slice, or of the series.
    Window(Option<usize>, Window),
    /// Sets the series' window, and returns each slice to its file's.
    ResetWindows(Window),
    WindowScope(WindowScope),
    Coloring(Coloring),
    ColorBar(bool),
    /// One that is [placed](Preset::placed) in the series' values.
    Preset(Box<Preset>),
    /// The look has been kept as a preset of this name.
    PresetName(String),
    Transfer(Transfer),
    WindowDrivesTransfer(bool),
    Rendering(Box<Rendering>),
    VolumeVisible(bool),
    CrosshairInSlices(bool),
    CrosshairIn3d(bool),
    ImageTurn(ImageTurn),
    Hidden(Hidden),
    Presentation(Option<String>),
    Calibrations(Vec<LengthCalibration>),
    /// Lights the scene with it, in cinematic light.
    Panorama(Arc<Panorama>),
}

impl Look {
    pub fn first(volume: &Volume, histogram: &Histogram) -> Self {
        let mut look = Self {
            crosshair: volume.grid().middle(),
            turns: Turns::default(),
            slab: Slab::default(),
            nearest: false,
            in_suv: true,
            fusion: None,
            phase: 0,
            scale: volume.info.scale(true),
            body: Bounds::of_body(volume.nearest_phase(0), histogram),
            window: Self::first_window(volume, histogram),
            window_scope: WindowScope::Series,
            slice_windows: BTreeMap::new(),
            coloring: Coloring::Map(ColorMap::Grey),
            color_bar: volume.info.modality == "PT",
            preset: None,
            transfer: Transfer::default(),
            window_drives_transfer: false,
            rendering: Rendering::default(),
            volume_visible: true,
            crosshair_in_slices: volume.is_stack() && !volume.info.is_read_as_acquired(),
            crosshair_in_3d: false,
            switched_off: SwitchedOff::default(),
            image_turn: ImageTurn::default(),
            hidden: Hidden::default(),
            presentation: None,
            before_presentation: None,
            calibrations: Vec::new(),
            panorama: None,
        };
        if !volume.info.is_hounsfield() {
            look.rendering.threshold = histogram.body_level() as f32;
        }
        look.with_preset(automatic::first_preset(&volume.info, histogram).placed(histogram))
    }

    pub fn to_preset(&self) -> Preset {
        let Rendering { mode, threshold, material, .. } = self.rendering;
        Preset {
            name: self.preset.clone().unwrap_or_else(|| "Custom".into()),
            transfer: self.transfer.clone(),
            mode,
            threshold: mode.has_threshold().then_some(threshold),
            material: Some(material),
            ..Preset::default()
        }
    }

    pub fn with_edit(mut self, edit: Edit) -> Self {
        self.apply(edit);
        self
    }

    pub fn with_preset(mut self, preset: Preset) -> Self {
        self.apply_preset(preset);
        self
    }

    /// The middle slice's own window, if the file has one.
    pub fn file_window(volume: &Volume) -> Option<Window> {
        let slices = volume.nearest_phase(0).slices;
        slices[slices.len() / 2].calibration().window
    }

    pub fn first_window(volume: &Volume, histogram: &Histogram) -> Window {
        first_window::of(volume, histogram)
    }

    pub fn tone(volume: &Volume, slice: &Slice) -> Tone {
        match &slice.calibration().tone {
            Tone::Linear if volume.is_color() || !volume.has_whole_values() => Tone::LinearExact,
            tone => tone.clone(),
        }
    }

    /// The acquired slice whose window is in use; `None` if that is the series'.
    pub fn windowed_slice(&self, volume: &Volume) -> Option<usize> {
        (self.window_scope == WindowScope::Slice).then(|| volume.grid().nearest_slice(self.crosshair))
    }

    pub fn window_of(&self, volume: &Volume, slice: Option<usize>) -> Window {
        let own = |slice: usize| {
            let files = || volume.nearest_phase(self.phase).slices.get(slice)?.calibration().window;
            self.slice_windows.get(&slice).copied().or_else(files)
        };
        // Separate images each have the window that suits their exposure, until the user sets one.
        let is_as_filed = volume.info.stills && Self::file_window(volume) == Some(self.window);
        let of_still = || volume.nearest_phase(self.phase).slices.first().filter(|_| is_as_filed)?.calibration().window;
        slice.and_then(own).or_else(of_still).unwrap_or(self.window)
    }

    /// The window that shows the same in this series as `window` does in the other; `None` if their units differ.
    pub fn window_like(&self, other: &Self, window: Window) -> Option<Window> {
        let factor = other.scale.factor / self.scale.factor;
        (self.scale.unit == other.scale.unit)
            .then_some(Window { center: window.center * factor, width: window.width * factor })
    }

    pub fn shown_window(&self, volume: &Volume) -> Window {
        self.window_of(volume, self.windowed_slice(volume))
    }

    pub fn ramp(&self, volume: &Volume) -> Ramp {
        let slices = volume.nearest_phase(self.phase).slices;
        let tone = Self::tone(volume, &slices[self.windowed_slice(volume).unwrap_or(slices.len() / 2)]);
        let (map, tint) = match self.coloring {
            Coloring::Map(map) => (map, None),
            Coloring::Transfer => (ColorMap::Grey, Some(self.transfer.clone())),
        };
        Ramp { window: self.shown_window(volume), tone, inverted: volume.info.inverted, map, tint }
    }

    pub(super) fn apply(&mut self, edit: Edit) {
        match edit {
            Edit::Crosshair(point) => self.crosshair = point,
            Edit::Turns(turns) => self.turns = turns,
            Edit::Slab(slab) => self.slab = slab,
            Edit::Nearest(nearest) => self.nearest = nearest,
            Edit::InSuv(in_suv) => self.in_suv = in_suv,
            Edit::Fusion(fusion) => switch(&mut self.fusion, &mut self.switched_off.fusion, fusion),
            Edit::Phase(phase) => self.phase = phase,
            Edit::Window(Some(slice), window) => _ = self.slice_windows.insert(slice, window),
            Edit::Window(None, window) => {
                if self.window_drives_transfer {
                    self.remap_transfer(range_of(self.window), range_of(window));
                }
                self.window = window;
            }
            Edit::ResetWindows(window) => {
                self.slice_windows.clear();
                self.apply(Edit::Window(None, window));
            }
            Edit::WindowScope(scope) => self.window_scope = scope,
            Edit::Coloring(coloring) => self.coloring = coloring,
            Edit::ColorBar(shown) => self.color_bar = shown,
            Edit::Preset(preset) => self.apply_preset(*preset),
            Edit::PresetName(name) => self.preset = Some(name),
            Edit::Transfer(transfer) => (self.transfer, self.preset) = (transfer.sorted(), None),
            Edit::WindowDrivesTransfer(drives) => {
                if drives {
                    self.remap_transfer(self.transfer.span(), range_of(self.window));
                }
                self.window_drives_transfer = drives;
            }
            Edit::Rendering(rendering) => {
                switch(&mut self.rendering.crop, &mut self.switched_off.crop, rendering.crop);
                switch(&mut self.rendering.clip, &mut self.switched_off.clip, rendering.clip);
                self.rendering = *rendering;
            }
            Edit::Panorama(panorama) => {
                self.panorama = Some(panorama);
                self.rendering.photography.surroundings = Surroundings::Panorama;
                self.rendering.resting.lighting = Lighting::Cinematic;
            }
            Edit::CrosshairInSlices(shown) => self.crosshair_in_slices = shown,
            Edit::CrosshairIn3d(shown) => self.crosshair_in_3d = shown,
            Edit::VolumeVisible(visible) => self.volume_visible = visible,
            Edit::ImageTurn(turn) => self.image_turn = turn,
            Edit::Hidden(hidden) => self.hidden = hidden,
            Edit::Presentation(key) => self.present(key),
            Edit::Calibrations(all) => {
                self.calibrations = all.into_iter().filter(LengthCalibration::is_sound).collect()
            }
        }
    }

    fn present(&mut self, key: Option<String>) {
        self.presentation = key;
        if self.presentation.is_some() {
            let Self { window, coloring, image_turn, hidden, .. } = *self;
            let slice_windows = self.slice_windows.clone();
            self.before_presentation.get_or_insert(Unpresented { window, slice_windows, coloring, image_turn, hidden });
        } else if let Some(before) = self.before_presentation.take() {
            self.apply(Edit::Window(None, before.window));
            Unpresented {
                slice_windows: self.slice_windows,
                coloring: self.coloring,
                image_turn: self.image_turn,
                hidden: self.hidden,
                ..
            } = before;
        }
    }

    fn remap_transfer(&mut self, from: ValueRange, to: ValueRange) {
        self.apply(Edit::Transfer(self.transfer.clone().remapped(from, to)));
    }

    fn apply_preset(&mut self, preset: Preset) {
        let Preset { name, transfer, mode, threshold, material, .. } = preset;
        let has_only_colors = transfer.opacity.is_empty() && transfer.tissues.is_empty() && transfer.regions.is_empty();
        if has_only_colors {
            (self.transfer.colors, self.transfer.blend) = (transfer.colors, transfer.blend);
        } else {
            (self.transfer, self.rendering.mode, self.rendering.dissection) = (transfer, mode, None);
        }
        self.rendering.project_through_transfer = self.rendering.mode.is_projection();
        self.rendering.threshold = threshold.unwrap_or(self.rendering.threshold);
        self.rendering.material = material.unwrap_or(self.rendering.material);
        (self.preset, self.volume_visible) = (Some(name), true);
    }
}

impl Edit {
    pub fn label(&self) -> &'static str {
        match self {
            Self::Crosshair(_) | Self::CrosshairInSlices(_) | Self::CrosshairIn3d(_) => "crosshair",
            Self::Turns(_) | Self::ImageTurn(_) => "planes",
            Self::Hidden(_) | Self::Presentation(_) => "annotations",
            Self::Calibrations(_) => "calibration",
            Self::Slab(_) => "slab",
            Self::Nearest(_) => "smoothing",
            Self::InSuv(_) => "unit",
            Self::Fusion(_) => "fusion",
            Self::Phase(_) => "phase",
            Self::Window(..) | Self::ResetWindows(_) | Self::WindowScope(_) => "window",
            Self::Coloring(_) | Self::ColorBar(_) => "slice colours",
            Self::Preset(_) | Self::PresetName(_) => "preset",
            Self::Transfer(_) | Self::WindowDrivesTransfer(_) => "transfer function",
            Self::Rendering(_) | Self::VolumeVisible(_) | Self::Panorama(_) => "3D setting",
        }
    }
}

fn switch<T>(option: &mut Option<T>, switched_off: &mut Option<T>, new: Option<T>) {
    let before = std::mem::replace(option, new);
    *switched_off = if option.is_some() { None } else { before.or(switched_off.take()) };
}

/// The values onto which a window stretches the transfer function. They lie far enough apart for single precision to
/// keep the function's points, so that it comes back whole from any window.
fn range_of(window: Window) -> ValueRange {
    const FURTHEST: f64 = 1e12;
    let center = window.center.clamp(-FURTHEST, FURTHEST);
    let window = Window { center, width: window.width.clamp(center.abs() / 1000.0 + 1e-20, FURTHEST) };
    ValueRange { min: window.low() as f32, max: window.high() as f32 }
}
