//! The segment tools, and the settings that they keep from one use to the next.

use std::collections::BTreeMap;

use glam::DVec3;
use leptos::prelude::*;

use crate::import::SeriesId;
use crate::ui::controls::Symbol;
use crate::ui::state::{Tab, Tool, Ui};
use crate::volume::Volume;
use crate::web::{Series, Session, Subject};

/// Strokes are painted between two frames, which a larger ball would delay.
pub const BRUSH_LIMITS_MM: [f64; 2] = [0.01, 80.0];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Grow,
    Threshold,
    Seeds,
    Bone,
    Brush,
    Eraser,
    Outline,
    Scissors,
}

#[derive(Clone, Copy, Default)]
pub struct Kit {
    mode: RwSignal<Mode>,
    pub settings: RwSignal<Settings>,
    /// The values that the tools take in each series, once the user or a click has set them.
    ranges: RwSignal<BTreeMap<SeriesId, Range>>,
    /// From where a region grows.
    pub seed: RwSignal<Option<(SeriesId, DVec3)>>,
    pub is_painting: RwSignal<bool>,
    /// Fires when Enter is pressed.
    pub accepted: Trigger,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Range {
    pub values: [f64; 2],
    /// The next click makes a new guess; what the user has set stays.
    pub is_guess: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Settings {
    pub brush_mm: f64,
    pub is_spherical: bool,
    pub keeps_to_range: bool,
    pub outline_adds: bool,
    pub keeps_to_radius: bool,
    pub radius_mm: f64,
    pub removes_all_bones: bool,
    pub cuts_inside: bool,
    /// Or else the scissors cut the volume itself.
    pub cuts_segment: bool,
    pub margin_mm: f64,
    pub least_island_ml: f64,
    pub fills_by_slice: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            brush_mm: 10.0,
            is_spherical: false,
            keeps_to_range: false,
            outline_adds: true,
            keeps_to_radius: false,
            radius_mm: 40.0,
            removes_all_bones: false,
            cuts_inside: true,
            cuts_segment: true,
            margin_mm: 2.0,
            least_island_ml: 0.5,
            fills_by_slice: false,
        }
    }
}

impl Kit {
    pub fn range(self, subject: &Subject) -> Range {
        self.ranges.read().get(&subject.id).copied().unwrap_or_else(|| Self::first_range(subject))
    }

    /// Bone in a CT; elsewhere the brighter of the body's two main classes.
    pub fn first_range(Subject { volume, histogram, .. }: &Subject) -> Range {
        let most = f64::from(volume.range().max);
        let is_bony = volume.info.is_hounsfield() && most > 200.0;
        let least = if is_bony { 200.0 } else { histogram.otsu(histogram.percentile(0.999)) };
        Range { values: [if volume.has_whole_values() { least.round() } else { least }, most], is_guess: true }
    }

    pub fn set_range(self, series: SeriesId, range: Range) {
        self.ranges.write().insert(series, range);
    }

    /// Forgets the ranges of the series that have been closed.
    pub(super) fn keep_to(self, library: &[Series]) {
        self.ranges.write().retain(|id, _| library.iter().any(|series| series.id == *id));
    }

    pub(super) fn scale_brush(self, factor: f64) {
        let [least, most] = BRUSH_LIMITS_MM;
        self.settings.update(|settings| settings.brush_mm = (settings.brush_mm * factor).clamp(least, most));
    }
}

impl Mode {
    pub const ALL: [Self; 8] = [
        Self::Grow,
        Self::Threshold,
        Self::Seeds,
        Self::Bone,
        Self::Brush,
        Self::Eraser,
        Self::Outline,
        Self::Scissors,
    ];

    pub fn in_hand(ui: Ui) -> Option<Self> {
        (ui.tool.get() == Tool::Segment).then(|| ui.kit.mode.get())
    }

    pub fn take(self, session: Session, ui: Ui) {
        if session.focused_subject().is_some_and(|subject| self.suits(&subject.volume)) {
            ui.kit.mode.set(self);
            ui.kit.seed.set(None);
            ui.kit.is_painting.set(false);
            if ui.tab.get_untracked() != Tab::Segment {
                ui.tab.set(Tab::Segment);
            }
            ui.tool.set(Tool::Segment);
        }
    }

    pub fn put_down(ui: Ui) {
        if ui.tool.get_untracked() == Tool::Segment {
            ui.tool.set(Tool::Window);
        }
    }

    pub fn suits(self, volume: &Volume) -> bool {
        volume.is_stack() && (self != Self::Bone || volume.info.is_hounsfield())
    }

    pub fn paints(self) -> bool {
        matches!(self, Self::Brush | Self::Eraser | Self::Seeds)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Grow => "Region",
            Self::Threshold => "Threshold",
            Self::Seeds => "Seeds",
            Self::Bone => "Remove bone",
            Self::Brush => "Brush",
            Self::Eraser => "Eraser",
            Self::Outline => "Outline",
            Self::Scissors => "Scissors",
        }
    }

    pub fn key(self) -> &'static str {
        match self {
            Self::Grow => "G",
            Self::Brush => "B",
            Self::Eraser => "E",
            _ => "",
        }
    }

    pub fn instruction(self) -> &'static str {
        match self {
            Self::Grow => {
                "Click a structure, in a slice or in 3D. The region takes all within the range that connects to it."
            }
            Self::Threshold => "Takes every voxel within the range.",
            Self::Seeds => {
                "Paint strokes into one segment for each structure, and one for what surrounds them. They grow until they meet."
            }
            Self::Bone => "Click a bone, in a slice or in 3D. It is hidden in 3D with all bone that it touches.",
            Self::Brush => "Paint in a slice. Hold Ctrl to erase.",
            Self::Eraser => "Rub out in a slice. Hold Ctrl to paint.",
            Self::Outline => "Drag around a structure in a slice, or click its corners and then the first again.",
            Self::Scissors => {
                "Draw around a part in the 3D view. The cut goes right through. Hold Shift to turn the view."
            }
        }
    }

    pub fn symbol(self) -> Symbol {
        match self {
            Self::Grow => Symbol(
                "M4 20L14 10M16 3v3M16 10v3M11 8h-1M22 8h-3M19.5 4.5l-1.4 1.4M19.5 11.5l-1.4-1.4M12.5 4.5l1.4 1.4",
            ),
            Self::Threshold => Symbol("M3 19c3 0 3-13 6-13s3 8 6 8 3 5 6 5M12.5 3v18M19 3v18"),
            Self::Seeds => Symbol("M4 4h16v16H4zM14 4c-4 5 2 10-3 16M7.5 9v3M16.5 12v3"),
            Self::Bone => Symbol(
                "M8.5 12.5l4-4c1-1 .5-2 .8-3a2.4 2.4 0 0 1 4.7.5 2.4 2.4 0 0 1 .5 4.7c-1 .3-2-.2-3 .8l-4 4c-1 1-.5 2-.8 3A2.4 2.4 0 0 1 6 18a2.4 2.4 0 0 1-.5-4.7c1-.3 2 .2 3-.8",
            ),
            Self::Brush => Symbol::BRUSH,
            Self::Eraser => Symbol("M20 20H8.5l-5-5L14 4.5l6.5 6.5-9 9M8 10.5l6.5 6.5"),
            Self::Outline => Symbol(
                "M7 15.5c-2.5-1-4-3-4-5.5 0-3.5 4-6 9-6s9 2.5 9 6-4 6.5-9 6.5h-1M9 14.5a2 2 0 1 0 0 4 2 2 0 0 0 0-4M9 18.5c0 1.5-1 2.5-3 3",
            ),
            Self::Scissors => Symbol(
                "M6 4a2.7 2.7 0 1 0 0 5.4A2.7 2.7 0 0 0 6 4M6 14.6A2.7 2.7 0 1 0 6 20a2.7 2.7 0 0 0 0-5.4M8.2 8.3L21 18M8.2 15.7L21 6",
            ),
        }
    }
}
