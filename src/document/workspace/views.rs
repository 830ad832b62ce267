//! Which series each view shows, and how.

use std::collections::BTreeMap;

use glam::DVec2;
use serde::{Deserialize, Serialize};
use tomolens_core::ids::SeriesId;
use tomolens_core::view::{Camera, Layout, Plane, SliceView, Turns};

use super::part::{NewId, Part, Saved, check_range, is_near};
use super::{Edit, Links, ViewSettings, Workspace};

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct View {
    pub series: Option<SeriesId>,
    pub kind: ViewKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ViewKind {
    Slice(SliceView),
    Space(Camera),
}

impl Workspace {
    /// Beyond the last view, an empty one: a component outlives its view by a moment.
    pub fn view(&self, index: usize) -> View {
        self.views.get(index).copied().unwrap_or(View { series: None, kind: ViewKind::slice(Plane::Axial) })
    }

    pub fn shows(&self, series: SeriesId) -> bool {
        self.views.iter().any(|view| view.series == Some(series))
    }

    /// Whether it lies over a series that is on screen.
    pub fn shows_fused(&self, series: SeriesId) -> bool {
        self.looks.iter().any(|(&base, look)| look.fusion.is_some_and(|it| it.series == series) && self.shows(base))
    }

    /// Each once, in the order of the views.
    pub fn shown_series(&self) -> Vec<SeriesId> {
        let mut shown = Vec::new();
        for series in self.views.iter().filter_map(|view| view.series) {
            shown.extend(Some(series).filter(|series| !shown.contains(series)));
        }
        shown
    }

    /// Whether it is a grid that shows some series in several views.
    pub fn repeats_series(&self) -> bool {
        matches!(self.layout, Layout::Series(_))
            && self.shown_series().len() < self.views.iter().flat_map(|it| it.series).count()
    }

    /// Whether it has this layout, with the views that the layout is for.
    pub fn is_plainly(&self, layout: Layout) -> bool {
        self.layout == layout && !self.repeats_series() && !self.follows_path()
    }

    pub fn is_blank(&self) -> bool {
        self.views.iter().all(|view| view.series.is_none())
    }

    pub fn settings_of(&self, view: usize) -> ViewSettings {
        self.view_settings.get(&view).copied().unwrap_or_default()
    }

    pub(super) fn set_view_settings(&mut self, view: usize, settings: ViewSettings) {
        if settings == ViewSettings::default() {
            self.view_settings.remove(&view);
        } else if view < self.views.len() && settings.is_sound() {
            self.view_settings.insert(view, settings);
        }
    }

    pub(super) fn has_sound_layout(&self) -> bool {
        is_sound_layout(self.layout, self.views.len(), self.maximized, &self.view_settings)
    }

    pub(super) fn show(&mut self, series: SeriesId, is_stack: bool) {
        // A grid whose views all show one series keeps its planes for the next.
        if is_stack && self.repeats_series() && self.shown_series().len() == 1 && !self.follows_path() {
            return self
                .views
                .iter_mut()
                .for_each(|view| *view = View { series: Some(series), kind: view.kind.reset() });
        }
        let was_flat =
            self.views.iter().all(|view| view.series.is_none() || view.kind.plane() == Some(Plane::Acquired));
        let maximized = self.maximized.filter(|_| !was_flat);
        let keeps_layout = !self.layout.is_for_several_series() && is_stack && !self.follows_path();
        self.arrange(if keeps_layout { self.layout } else { Layout::FourUp }, &[(series, is_stack)]);
        self.maximized = if is_stack { maximized.filter(|&view| view < self.views.len()) } else { Some(0) };
    }

    /// With the views that belong together: all of a run of pages, or one study of two.
    pub(super) fn show_in(&mut self, index: usize, series: SeriesId, is_stack: bool) {
        let layout = self.layout;
        (0..self.views.len()).filter(|&place| layout.joins(index, place)).for_each(|place| self.leave_path(place));
        let joined = self.views.iter_mut().enumerate().filter(|(place, _)| layout.joins(index, *place));
        for (count, (place, view)) in joined.enumerate() {
            let was_flat = view.kind.plane() == Some(Plane::Acquired);
            let kind = if was_flat { ViewKind::first(layout, place) } else { view.kind.reset() };
            *view = View { series: (is_stack || count == 0).then_some(series), kind: kind.suited(is_stack) };
        }
    }

    /// A single image takes only the first of its series' views.
    pub(super) fn arrange(&mut self, layout: Layout, series: &[(SeriesId, bool)]) {
        let view = |index: usize| {
            let is_first = index == 0 || layout.series_place(index - 1) != layout.series_place(index);
            let shown = series.get(layout.series_place(index)).filter(|&&(_, is_stack)| is_stack || is_first);
            let kind = ViewKind::first(layout, index).suited(shown.is_none_or(|&(_, is_stack)| is_stack));
            View { series: shown.map(|&(series, _)| series), kind }
        };
        // That layout has switched it on, and it would also join the planes of one series.
        self.links.zoom &= self.layout != Layout::BeforeAfter || layout == Layout::BeforeAfter;
        (self.layout, self.views, self.maximized) = (layout, (0..layout.count()).map(view).collect(), None);
        self.view_settings.clear();
    }

    pub(super) fn set_linked_view(&mut self, index: usize, kind: ViewKind) {
        let (links, is_run) = (self.links, matches!(self.layout, Layout::Pages(_)));
        let Some(&View { kind: before, .. }) = self.views.get(index) else { return };
        if before.plane() != kind.plane() {
            self.set_view_settings(index, ViewSettings { on_path: None, ..self.settings_of(index).straightened() });
        }
        for (place, view) in self.views.iter_mut().enumerate() {
            view.kind = match kind.slice_view().filter(|_| is_run) {
                Some(set) => ViewKind::Slice(SliceView { pages_ahead: place, ..set }),
                None if place == index => kind,
                None => view.kind.following([before, kind], links),
            };
        }
    }

    pub(super) fn reset_views(&mut self) {
        self.views.iter_mut().for_each(|view| view.kind = view.kind.reset());
        self.view_settings.values_mut().for_each(|settings| *settings = settings.straightened());
        for series in self.shown_series() {
            self.edit(series, Edit::Turns(Turns::default()));
            self.edit(series, Edit::ImageTurn(Default::default()));
        }
    }
}

pub(super) fn is_sound_layout(
    layout: Layout,
    count: usize,
    maximized: Option<usize>,
    settings: &BTreeMap<usize, ViewSettings>,
) -> bool {
    layout.is_sound()
        && count == layout.count()
        && maximized.is_none_or(|view| view < count)
        && settings.values().all(ViewSettings::is_sound)
}

impl ViewKind {
    pub fn slice(plane: Plane) -> Self {
        Self::Slice(SliceView::new(plane))
    }

    /// What the view at this place shows at first.
    pub(super) fn first(layout: Layout, index: usize) -> Self {
        let [axial, coronal, sagittal] = Plane::ANATOMICAL.map(Self::slice);
        let space = Self::Space(Camera::default());
        match layout {
            Layout::FourUp | Layout::BeforeAfter => [axial, space, coronal, sagittal][index % 4],
            Layout::OneLarge => [space, axial, coronal, sagittal][index % 4],
            Layout::Series(_) => axial,
            Layout::Pages(_) => Self::Slice(SliceView { pages_ahead: index, ..SliceView::new(Plane::Axial) }),
        }
    }

    /// Those that the user can choose for a view.
    pub fn choices() -> impl Iterator<Item = Self> {
        Plane::ANATOMICAL.into_iter().chain([Plane::Acquired]).map(Self::slice).chain([Self::Space(Camera::default())])
    }

    pub fn fits(self, layout: Layout) -> bool {
        match self {
            Self::Slice(_) => true,
            Self::Space(_) => !matches!(layout, Layout::Pages(_)),
        }
    }

    /// What becomes of this view when another goes from `before` to `after`. Slices take over the change, as series
    /// of different extent have different zooms and pans when they show the same.
    fn following(self, [before, after]: [Self; 2], links: Links) -> Self {
        match self {
            Self::Slice(own) => match before.slice_view().zip(after.slice_view()) {
                Some((before, after)) if links.zoom && before.plane == after.plane => {
                    let by_mm = if own.plane == after.plane { after.pan_mm - before.pan_mm } else { DVec2::ZERO };
                    let zoom = SliceView::possible_zoom(own.zoom / before.zoom * after.zoom);
                    Self::Slice(SliceView { zoom, pan_mm: own.pan_mm + by_mm, ..own })
                }
                _ => self,
            },
            Self::Space(_) => after.camera().filter(|_| links.camera).map_or(self, Self::Space),
        }
    }

    /// A single image has only its own plane.
    pub fn suited(self, is_stack: bool) -> Self {
        match self {
            Self::Slice(view) if !is_stack => Self::Slice(SliceView { plane: Plane::Acquired, ..view }),
            Self::Space(_) if !is_stack => Self::slice(Plane::Acquired),
            Self::Slice(_) | Self::Space(_) => self,
        }
    }

    pub fn plane(self) -> Option<Plane> {
        self.slice_view().map(|view| view.plane)
    }

    pub fn slice_view(self) -> Option<SliceView> {
        match self {
            Self::Slice(view) => Some(view),
            Self::Space(_) => None,
        }
    }

    pub fn camera(self) -> Option<Camera> {
        match self {
            Self::Slice(_) => None,
            Self::Space(camera) => Some(camera),
        }
    }

    /// With pan, zoom and direction undone.
    pub fn reset(self) -> Self {
        match self {
            Self::Slice(view) => Self::Slice(SliceView { pages_ahead: view.pages_ahead, ..SliceView::new(view.plane) }),
            Self::Space(camera) => Self::Space(camera.reset()),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Slice(view) => view.plane.name(),
            Self::Space(_) => "3D",
        }
    }

    pub fn is_sound(self) -> bool {
        let is_zoom = |zoom| SliceView::possible_zoom(zoom) == zoom;
        match self {
            Self::Slice(view) => {
                is_zoom(view.zoom) && is_near(view.pan_mm.extend(0.0)) && view.pages_ahead < Layout::MOST_VIEWS
            }
            Self::Space(camera) => {
                is_zoom(camera.zoom) && is_near(camera.pivot_mm) && camera.patient_from_view.is_normalized()
            }
        }
    }
}

impl Part for Vec<View> {
    fn follow(&mut self, new_id: NewId) {
        self.iter_mut().for_each(|view| view.series = view.series.and_then(new_id));
    }

    fn restore(&mut self, saved: &Saved) -> Result<(), String> {
        self.iter().filter_map(|view| view.series).try_for_each(|series| saved.grid_of(series).map(drop))?;
        Ok(check_range(self.iter().all(|view| view.kind.is_sound()), "a view's zoom or place")?)
    }
}
