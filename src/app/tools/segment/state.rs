//! The segment tools, and the settings that they keep from one use to the next.

use std::collections::BTreeMap;

use derive_new::new;
use glam::DVec3;
use tomolens_analysis::segment::{Clicks, Structure, range_around};
use tomolens_core::ids::SeriesId;
use tomolens_core::volume::Volume;

use crate::interface::{Interface, Tab};
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::tools::SegmentTool;

/// Strokes are painted between two frames, which a larger ball would delay.
pub const BRUSH_LIMITS_MM: [f64; 2] = [0.01, 80.0];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum SegmentMode {
    #[default]
    Grow,
    Threshold,
    Seeds,
    Bone,
    Brush,
    Eraser,
    Outline,
    Scissors,
    /// An organ or one bone, from clicks.
    Click(Structure),
}

#[derive(new)]
pub struct SegmentToolState {
    library: &'static Library,
    interface: &'static Interface,
    #[new(default)]
    mode: RwSignal<SegmentMode>,
    #[new(default)]
    pub settings: RwSignal<SegmentSettings>,
    /// The values that the tools take in each series, once the user or a click has set them.
    #[new(default)]
    ranges: RwSignal<BTreeMap<SeriesId, ToolRange>>,
    /// From where a region grows.
    #[new(default)]
    pub seed: RwSignal<Option<(SeriesId, DVec3)>>,
    /// In their order, each with whether it adds.
    #[new(default)]
    pub clicks: RwSignal<Vec<(SeriesId, DVec3, bool)>>,
    #[new(default)]
    pub(super) is_painting: RwSignal<bool>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ToolRange {
    pub values: [f64; 2],
    /// The next click makes a new guess; what the user has set stays.
    pub is_guess: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SegmentSettings {
    pub brush_mm: f64,
    pub is_spherical: bool,
    pub keeps_to_range: bool,
    pub outline_adds: bool,
    pub clings_to_edges: bool,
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

impl Default for SegmentSettings {
    fn default() -> Self {
        Self {
            brush_mm: 10.0,
            is_spherical: false,
            keeps_to_range: false,
            outline_adds: true,
            clings_to_edges: false,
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

impl SegmentToolState {
    pub(super) fn start(&'static self) {
        Effect::new(move || {
            let listed = self.library.all.read();
            self.ranges.write().retain(|id, _| listed.iter().any(|series| series.id == *id));
        });
        // A tool is of no use without its options.
        Effect::new(move || {
            let is_in_sight = self.interface.tab.get() == Tab::Segment;
            if self.in_hand().is_some_and(|mode| !(is_in_sight && self.can_take(mode))) {
                self.put_down();
            }
        });
    }

    pub fn in_hand(&self) -> Option<SegmentMode> {
        self.interface.has_in_hand(SegmentTool::ID).then(|| self.mode.get())
    }

    pub fn can_take(&self, mode: SegmentMode) -> bool {
        self.library.focused().is_some_and(|series| mode.suits(&series.volume))
    }

    pub fn take(&self, mode: SegmentMode) {
        if self.can_take(mode) {
            self.mode.set(mode);
            self.seed.set(None);
            self.clicks.set(Vec::new());
            self.is_painting.set(false);
            self.interface.open_tab(Tab::Segment);
            self.interface.tool.set(SegmentTool::ID);
        }
    }

    pub fn put_down(&self) {
        self.interface.put_down(SegmentTool::ID);
    }

    pub fn clicks_in(&self, series: SeriesId) -> Clicks {
        let those =
            |adds| self.clicks.read().iter().filter(|it| (it.0, it.2) == (series, adds)).map(|it| it.1).collect();
        Clicks { include: those(true), exclude: those(false) }
    }

    pub fn range(&self, series: &OpenSeries) -> ToolRange {
        self.ranges.read().get(&series.id).copied().unwrap_or_else(|| Self::first_range(series))
    }

    /// Bone in a CT; elsewhere the brighter of the body's two main classes.
    pub fn first_range(OpenSeries { volume, histogram, .. }: &OpenSeries) -> ToolRange {
        let most = f64::from(volume.range().max);
        let is_bony = volume.info.is_hounsfield() && most > 200.0;
        let least = if is_bony { 200.0 } else { histogram.otsu(histogram.percentile(0.999)) };
        ToolRange { values: [if volume.has_whole_values() { least.round() } else { least }, most], is_guess: true }
    }

    pub fn set_range(&self, series: SeriesId, range: ToolRange) {
        self.ranges.write().insert(series, range);
    }

    /// That of the structure at the seed, or the first one.
    pub fn suggest_range(&self, series: &OpenSeries, seed: Option<DVec3>) {
        let voxel = seed.and_then(|seed| series.volume.grid().nearest_voxel(seed));
        let around = voxel.map(|voxel| ToolRange { values: range_around(series.phase(), voxel), is_guess: true });
        self.set_range(series.id, around.unwrap_or_else(|| Self::first_range(series)));
    }

    pub fn scale_brush(&self, factor: f64) {
        let [least, most] = BRUSH_LIMITS_MM;
        self.settings.update(|settings| settings.brush_mm = (settings.brush_mm * factor).clamp(least, most));
    }
}

impl SegmentMode {
    pub const CLICKS: [Self; 2] = [Self::Click(Structure::Organ), Self::Click(Structure::Bone)];
    /// The others.
    pub const BY_HAND: [Self; 8] = [
        Self::Grow,
        Self::Threshold,
        Self::Seeds,
        Self::Bone,
        Self::Brush,
        Self::Eraser,
        Self::Outline,
        Self::Scissors,
    ];

    pub fn all() -> impl Iterator<Item = Self> {
        Self::CLICKS.into_iter().chain(Self::BY_HAND)
    }

    pub fn suits(self, volume: &Volume) -> bool {
        volume.is_stack() && (!matches!(self, Self::Bone | Self::Click(Structure::Bone)) || volume.info.is_hounsfield())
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
            Self::Click(structure) => structure.name(),
        }
    }

    pub fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Grow => &["G"],
            Self::Brush => &["B"],
            Self::Eraser => &["E"],
            Self::Threshold | Self::Seeds | Self::Bone | Self::Outline | Self::Scissors | Self::Click(_) => &[],
        }
    }
}
