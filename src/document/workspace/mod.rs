//! What the user has set and made, as plain data. It names series, and holds none of their voxels.
//!
//! [`Workspace`]'s methods here look things up or treat all parts alike. Those in `command` change a part, and those
//! in `views` what is on screen. Each part's own rules are in its module.

mod alignments;
pub mod blinding;
pub mod bookmarks;
mod command;
pub mod designs;
mod differences;
pub mod entries;
pub mod file;
mod first_window;
mod history;
mod lengths;
pub mod lesions;
mod links;
mod look;
mod looking;
mod looks;
pub mod measurements;
pub mod part;
pub mod paths;
pub mod plans;
pub mod report;
pub mod segments;
pub mod surfaces;
mod thumbnail;
mod view_settings;
mod views;

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

pub use alignments::Alignment;
pub use command::Command;
pub use differences::{Difference, Terms};
use glam::{DAffine3, DVec3};
pub use history::{Gesture, History};
pub use lengths::{LengthCalibration, LengthScale};
pub use links::Links;
pub use look::{Edit, FusedWith, Hidden, Look, SwitchedOff, Unpresented, WINDOW_PRESETS, WindowScope};
use part::{NewId, NewText, Part};
use segments::{Segment, SegmentId};
use serde::{Deserialize, Serialize};
use surfaces::{Source, Surface, SurfaceId};
pub use thumbnail::{first_image, middle_slice};
use tomolens_analysis::surface::Step;
use tomolens_core::ids::SeriesId;
use tomolens_core::view::Layout;
pub use view_settings::ViewSettings;
pub use views::{View, ViewKind};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Workspace {
    /// Shared between the steps of the history that do not change them.
    pub looks: BTreeMap<SeriesId, Arc<Look>>,
    pub layout: Layout,
    /// As many as the layout has places.
    pub views: Vec<View>,
    /// By a view's index.
    #[serde(default)]
    pub view_settings: BTreeMap<usize, ViewSettings>,
    pub maximized: Option<usize>,
    pub links: Links,
    pub alignments: Vec<Alignment>,
    pub differences: Vec<Difference>,
    pub surfaces: surfaces::Surfaces,
    pub segments: segments::Segments,
    pub measurements: measurements::Measurements,
    #[serde(default)]
    pub measured_in: measurements::MeasuredIn,
    /// By a measurement's id: the phase or frame on which it was drawn.
    #[serde(default)]
    pub drawn_on: BTreeMap<u32, usize>,
    /// By a measurement's id: from its focus to where the user has put its label.
    #[serde(default)]
    pub label_offsets: BTreeMap<u32, DVec3>,
    #[serde(default)]
    pub lesions: lesions::Lesions,
    #[serde(default)]
    pub bookmarks: Vec<Arc<bookmarks::Bookmark>>,
    pub plans: plans::Plans,
    #[serde(default)]
    pub paths: paths::Paths,
    pub designs: designs::Designs,
    pub report: report::Report,
    #[serde(default)]
    pub blinding: blinding::Blinding,
    /// By a series' UID. Only a saved file has these, to fetch its images again.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub origins: BTreeMap<String, Origin>,
}

/// A study in an archive.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    /// The path of its DICOMweb service, on the page's own origin.
    pub archive: String,
    pub study: String,
}

impl Default for Workspace {
    fn default() -> Self {
        let layout = Layout::default();
        Self {
            looks: BTreeMap::new(),
            layout,
            views: (0..layout.count())
                .map(|index| View { series: None, kind: ViewKind::first(layout, index) })
                .collect(),
            maximized: None,
            links: Links::default(),
            alignments: Vec::new(),
            differences: Vec::new(),
            report: Default::default(),
            blinding: Default::default(),
            origins: Default::default(),
            surfaces: Default::default(),
            segments: Default::default(),
            measurements: Default::default(),
            measured_in: Default::default(),
            drawn_on: Default::default(),
            label_offsets: Default::default(),
            lesions: Default::default(),
            bookmarks: Default::default(),
            view_settings: Default::default(),
            plans: Default::default(),
            paths: Default::default(),
            designs: Default::default(),
        }
    }
}

impl Workspace {
    /// From the patient space of `moving` to that of `fixed`, if the user has aligned the two, either way round.
    pub fn alignment(&self, fixed: SeriesId, moving: SeriesId) -> Option<DAffine3> {
        let found = self.alignments.iter().find(|alignment| alignment.joins([fixed, moving]))?;
        Some(if found.fixed == fixed { found.fixed_from_moving } else { found.fixed_from_moving.inverse() })
    }

    pub fn difference(&self, series: SeriesId) -> Option<&Difference> {
        self.differences.iter().find(|difference| difference.series == series)
    }

    pub fn segment(&self, id: SegmentId) -> Option<&Segment> {
        self.segments.all.iter().find(|segment| segment.id == id)
    }

    pub fn segments_of(&self, series: SeriesId) -> impl Iterator<Item = &Segment> {
        self.segments.of(series)
    }

    /// The series' segments that mark a structure, as what was cut away does not.
    pub fn anatomy_of(&self, series: SeriesId) -> impl Iterator<Item = &Segment> {
        self.segments_of(series).filter(|segment| !segment.is_cut)
    }

    /// The segment whose diameters a measurement's axes are.
    pub fn segment_of_lesion(&self, measurement: u32) -> Option<&Segment> {
        self.segment(*self.lesions.segments.get(&measurement)?)
    }

    /// The segment that a plan names, if it is the series' own.
    pub fn planned_segment(&self, series: SeriesId, id: Option<SegmentId>) -> Option<&Segment> {
        self.segment(id?).filter(|segment| segment.series == series)
    }

    /// Segments lie on their series' voxels, and another grid would ruin them.
    pub fn may_resize(&self, series: SeriesId) -> bool {
        self.segments_of(series).next().is_none()
    }

    pub fn surface(&self, id: SurfaceId) -> Option<&Surface> {
        self.surfaces.iter().find(|surface| surface.id == id)
    }

    pub fn surfaces_of(&self, series: SeriesId) -> impl DoubleEndedIterator<Item = &Surface> {
        self.surfaces.iter().filter(move |surface| surface.series == series)
    }

    pub fn surface_of_segment(&self, id: SegmentId) -> Option<&Surface> {
        self.surfaces.iter().find(|surface| matches!(surface.source, Source::Segment { segment, .. } if segment == id))
    }

    /// Removes every trace of a series.
    pub fn forget(&mut self, series: SeriesId) {
        self.follow(&|id| (id != series).then_some(id));
    }

    /// See [`Part::follow`].
    pub fn follow(&mut self, new_id: NewId) {
        self.parts().into_iter().for_each(|part| part.follow(new_id));
        measurements::prune(self);
    }

    /// See [`Part::rewrite_texts`].
    pub fn rewrite_texts(&mut self, new_text: NewText) {
        self.parts().into_iter().for_each(|part| part.rewrite_texts(new_text));
    }

    /// Those that are on screen, or on which anything was made.
    pub fn used_series(&self) -> BTreeSet<SeriesId> {
        let used = RefCell::new(BTreeSet::new());
        Self { looks: BTreeMap::new(), ..self.clone() }.follow(&|id| {
            used.borrow_mut().insert(id);
            Some(id)
        });
        let fused = |series: &SeriesId| Some(self.looks.get(series)?.fusion?.series);
        used.into_inner().iter().flat_map(|series| [Some(*series), fused(series)]).flatten().collect()
    }

    /// Whether the user has made anything.
    pub fn has_work(&self) -> bool {
        !self.has_same_work(&Self::default())
    }

    /// Of the things whose ids come from the application's one counter.
    pub fn highest_id(&self) -> u32 {
        let segments = self.looks.keys().flat_map(|&series| self.segments_of(series)).map(|segment| segment.id.0);
        let figures = self.report.figures.iter().map(|figure| figure.id);
        self.surfaces
            .iter()
            // A step may name a surface that has been deleted, and must not come to mean a new one.
            .flat_map(|surface| surface.finishing.steps.iter().filter_map(Step::other).chain([surface.id.0]))
            .chain(segments)
            .chain(self.paths.iter().filter_map(|entry| Some(entry.content.segment()?.0)))
            .chain(figures)
            .chain(self.bookmarks.iter().map(|it| it.id))
            .max()
            .unwrap_or(0)
    }

    /// Whether the two differ at most in what is quickly set again, such as views and windows.
    pub fn has_same_work(&self, other: &Self) -> bool {
        let [own, theirs] = [self, other].map(|it| {
            let custom = it.looks.values().filter(|look| look.preset.is_none());
            let transfers: Vec<_> = custom.map(|look| &look.transfer).collect();
            let cut = it.looks.values().map(|look| &look.rendering).filter(|rendering| rendering.is_cut());
            let cuts: Vec<_> = cut.map(|rendering| (rendering.crop, rendering.clip)).collect();
            let calibrations: Vec<_> = it.looks.values().flat_map(|look| &look.calibrations).collect();
            (
                calibrations,
                &it.alignments,
                &it.surfaces,
                &it.segments,
                (&it.measurements, &it.label_offsets, &it.lesions, &it.bookmarks),
                (&it.plans, &it.paths),
                &it.designs,
                &it.report,
                &it.blinding.cases,
                transfers,
                cuts,
            )
        });
        own == theirs
    }

    fn parts(&mut self) -> [&mut dyn Part; 14] {
        [
            &mut self.looks,
            &mut self.views,
            &mut self.alignments,
            &mut self.differences,
            &mut self.surfaces,
            &mut self.segments,
            &mut self.measurements,
            &mut self.measured_in,
            &mut self.plans,
            &mut self.paths,
            &mut self.designs,
            &mut self.report,
            &mut self.bookmarks,
            &mut self.blinding,
        ]
    }
}
