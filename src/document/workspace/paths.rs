//! Paths along vessels, airways and jaws, and the views that follow them. Only their points are kept: the curve and
//! the lumen come from those and the voxels.

use std::sync::Arc;

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};
use tomolens_core::view::{Layout, Plane, Slab, SliceView, Unfolding};

use super::entries::{Content, Entries, Entry};
use super::part::is_near;
use super::segments::SegmentId;
use super::{Command, ViewSettings, Workspace, entries};

pub type Paths = Entries<Path>;
pub type Change = entries::Change<Path>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Path {
    /// A smooth curve leads through them.
    pub points: Vec<DVec3>,
    pub course: Course,
    /// In which its lumen is measured.
    pub phase: usize,
    /// A stenosis is taken against the cross-section nearest to this. With none, one is suggested.
    pub reference: Option<DVec3>,
    /// Outlines of the lumen that the user has corrected.
    pub outlines: Vec<Vec<DVec3>>,
}

/// What a path runs along.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Course {
    /// What is brighter or darker than its surroundings.
    Lumen,
    /// It may have been deleted.
    Segment(SegmentId),
    DentalArch,
}

impl Path {
    pub const MOST_POINTS: usize = 500;
    const MOST_OUTLINES: usize = 1000;

    pub fn new(points: Vec<DVec3>, course: Course, phase: usize) -> Self {
        Self { points, course, phase, reference: None, outlines: Vec::new() }
    }

    pub fn segment(&self) -> Option<SegmentId> {
        if let Course::Segment(id) = self.course { Some(id) } else { None }
    }
}

impl Content for Path {
    const NOUN: &'static str = "path";
    const COLORS: &'static [u32] = &[0x5ee6c8, 0xffb45e, 0xb9a2ff, 0xff8fb1];

    fn entries(workspace: &Workspace) -> &Paths {
        &workspace.paths
    }

    fn entries_mut(workspace: &mut Workspace) -> &mut Paths {
        &mut workspace.paths
    }

    fn command(change: Change) -> Command {
        Command::Paths(change)
    }

    fn kind_name(&self) -> &'static str {
        if self.course == Course::DentalArch { "Dental arch" } else { "Path" }
    }

    fn is_valid(&self) -> bool {
        let are_sound = |points: &Vec<DVec3>| points.len() <= Self::MOST_POINTS && points.iter().copied().all(is_near);
        are_sound(&self.points)
            && self.points.windows(2).any(|pair| pair[0].distance(pair[1]) > 1e-5)
            && self.reference.is_none_or(is_near)
            && self.outlines.len() <= Self::MOST_OUTLINES
            && self.outlines.iter().all(|outline| outline.len() > 2 && are_sound(outline))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PathViewKind {
    Straightened,
    Stretched,
    /// A dental arch, straightened.
    Panorama,
    CrossSection,
    /// In 3D, from within the lumen.
    Inside,
}

impl PathViewKind {
    /// Those that the user can choose for a view.
    pub const CHOICES: [Self; 4] = [Self::Straightened, Self::Stretched, Self::CrossSection, Self::Inside];

    pub fn name(self) -> &'static str {
        ["Straightened", "Stretched", "Panorama", "Cross-section", "Inside"][self as usize]
    }

    /// `None` unless it is a curved view.
    pub fn unfolding(self) -> Option<Unfolding> {
        match self {
            Self::Straightened | Self::Panorama => Some(Unfolding::Straightened),
            Self::Stretched => Some(Unfolding::Stretched),
            Self::CrossSection | Self::Inside => None,
        }
    }
}

/// What a view shows of a path, at the place that is nearest to the crosshair. Without its path it is an axial view.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct PathView {
    pub path: u32,
    pub kind: PathViewKind,
    /// About the path.
    pub turn_degrees: f64,
    pub slab: Slab,
    /// Across the path.
    pub width_mm: f64,
    /// Along the path, for one of a row of cross-sections.
    pub offset_mm: f64,
    pub zoom: f64,
    pub pan_mm: DVec2,
    /// From inside: to the right of the way ahead, and below it.
    pub gaze_degrees: DVec2,
}

impl PathView {
    pub const WIDTHS_MM: [f64; 2] = [0.01, 400.0];

    pub fn new(path: u32, kind: PathViewKind, width_mm: f64) -> Self {
        let (turn_degrees, slab, offset_mm, pan_mm, gaze_degrees) = Default::default();
        let width_mm = width_mm.clamp(Self::WIDTHS_MM[0], Self::WIDTHS_MM[1]);
        Self { path, kind, turn_degrees, slab, width_mm, offset_mm, zoom: 1.0, pan_mm, gaze_degrees }
    }

    /// With pan, zoom and gaze undone.
    pub fn reset(self) -> Self {
        Self { zoom: 1.0, pan_mm: DVec2::ZERO, gaze_degrees: DVec2::ZERO, ..self }
    }

    pub fn is_sound(&self) -> bool {
        self.gaze_degrees.extend(self.turn_degrees).abs().cmple(DVec3::splat(180.0)).all()
            && (0.0..=1e4).contains(&self.slab.thickness_mm)
            && (Self::WIDTHS_MM[0]..=Self::WIDTHS_MM[1]).contains(&self.width_mm)
            && is_near(self.pan_mm.extend(self.offset_mm))
            && SliceView::possible_zoom(self.zoom) == self.zoom
    }
}

impl Workspace {
    /// If the view follows a path of its own series.
    pub fn path_view(&self, index: usize) -> Option<(PathView, &Arc<Entry<Path>>)> {
        let (view, own) = (self.view(index), self.view_settings.get(&index)?.on_path?);
        let entry = self.paths.get(own.path).filter(|entry| Some(entry.series) == view.series)?;
        (view.kind.plane() == Some(Plane::Axial)).then_some((own, entry))
    }

    /// The views that follow a path, each with its index.
    pub fn views_on(&self, path: u32) -> Vec<(usize, PathView)> {
        let all = (0..self.views.len()).filter_map(|index| Some((index, self.path_view(index)?.0)));
        all.filter(|(_, view)| view.path == path).collect()
    }

    pub fn follows_path(&self) -> bool {
        (0..self.views.len()).any(|index| self.path_view(index).is_some())
    }

    pub fn view_name(&self, index: usize) -> &'static str {
        self.path_view(index).map_or(self.view(index).kind.name(), |(view, _)| view.kind.name())
    }

    /// Whether the layout is one row that begins with a panorama, which then lies above the others.
    pub fn has_panorama_on_top(&self) -> bool {
        matches!(self.layout, Layout::Series([columns, 1]) if columns > 3)
            && self.path_view(0).is_some_and(|(view, _)| view.kind == PathViewKind::Panorama)
    }

    /// The view follows no path from now on.
    pub(super) fn leave_path(&mut self, index: usize) {
        self.set_view_settings(index, ViewSettings { on_path: None, ..self.settings_of(index) });
    }
}

/// A layout that was made for a path goes with it.
pub(super) fn apply(workspace: &mut Workspace, change: Change) {
    if let Change::Remove(id) = change {
        let views = workspace.views_on(id);
        match workspace.shown_series()[..] {
            [series] if views.len() > 1 => workspace.arrange(Layout::FourUp, &[(series, true)]),
            _ => views.into_iter().for_each(|(index, _)| workspace.leave_path(index)),
        }
    }
    change.apply(workspace);
}
