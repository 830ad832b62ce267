//! The views on the stage: where each lies, and what each kind of view does.

mod cuts;
mod input;
mod magnifier;
mod on_path;
mod picking;
mod slice;
mod space;

use std::any::Any;

pub use cuts::{CLIP_SHIFT, CLIP_TURN, CutOutlines};
use futures::future::LocalBoxFuture;
use glam::{DVec2, DVec3};
pub use input::{Button, CLICK_PX, Drag, Input};
pub use magnifier::magnifier_lens;
pub use on_path::{Flat, OnPath, eye_inside, scene_inside};
pub use slice::{CENTER_HANDLE, TURN_HANDLE};
pub use space::PLANE_COLORS;
use tomolens_core::ids::SeriesId;
use tomolens_core::view::{ImageTurn, Layout, Projection, Rect, SliceView, Turns};
use tomolens_core::volume::Window;
use tomolens_document::workspace::{Command, Edit, Gesture, Look, ViewKind, ViewSettings};
use tomolens_render::{Crosshair, CurvedScene, Gpu, Picture, Scene, SliceScene, Work};

use crate::document::Document;
use crate::features::{Features, PathGeometry};
use crate::graphics::{Frames, Scenes, Stage};
use crate::interface::Interface;
use crate::library::{Library, OpenSeries};
use crate::reactive::*;

/// Narrower or lower than this, as on a phone, the stage shows each series in one view at a time.
const COMPACT_PX: DVec2 = DVec2::new(440.0, 360.0);

/// One kind of view. It is implemented by the settings that the workspace keeps for such a view.
pub trait View {
    fn projection(&self, series: &OpenSeries, size_px: DVec2) -> Projection;

    /// Whether the pointer has anything to point at.
    fn shows_anything(&self, viewport: &Viewport) -> bool;

    /// What the pointer does where no tool takes it.
    fn navigate(&self, viewport: &Viewport, input: Input);

    /// What the arrow keys do.
    fn step(&self, viewport: &Viewport, right: f64, down: f64);

    /// The patient point that a pixel shows.
    fn point_at<'a>(&'a self, viewport: &'a Viewport, px: DVec2) -> LocalBoxFuture<'a, Option<DVec3>>;

    /// Such a view needs a stack and a tested device, is refined at rest, and takes turns with its like.
    fn casts_rays(&self) -> bool;

    /// What it shows, for a picture of this many pixels.
    fn content(&self, viewport: &Viewport, size: [u32; 2]) -> Option<Content>;

    /// Draws it, if what it shows has changed.
    fn draw(&self, viewport: &Viewport, target: DrawTarget) -> Drawn;
}

/// What a view shows, fixed at one moment.
pub enum Content {
    Slice(Box<SliceScene>),
    Curved(Box<CurvedScene>),
    Space(Box<Scene>),
}

/// The one place where a kind of view is registered.
pub fn view_of(kind: &ViewKind) -> &dyn View {
    match kind {
        ViewKind::Slice(view) => view,
        ViewKind::Space(camera) => camera,
    }
}

/// What keeps a view's picture from frame to frame. The defaults suit one that is drawn in one go.
pub trait Renderer: Any {
    fn picture(&self) -> Option<&Picture>;

    /// A second picture, with its place over the first.
    fn inset(&self) -> Option<(Rect, &Picture)> {
        None
    }

    fn is_finished(&self) -> bool {
        true
    }

    /// For a picture that settles slowly: how many samples each pixel has, and how many it is to get.
    fn samples(&self) -> Option<[u32; 2]> {
        None
    }

    /// Begins the next part of the finished picture.
    fn refine(&mut self, _gpu: &Gpu) -> Option<Work> {
        None
    }

    /// With the GPU's time, unless that included compiling a shader.
    fn finished(&mut self, _work: Work, _ms: Option<f64>) {}

    /// What the canvas draws over the picture.
    fn crosshair(&self, _viewport: &Viewport, _density: f64) -> Option<Crosshair> {
        None
    }
}

pub struct DrawTarget<'a> {
    pub gpu: &'a Gpu,
    pub renderer: &'a mut Option<Box<dyn Renderer>>,
    /// In device pixels.
    pub size: [u32; 2],
    /// Along each side, the share of those pixels for which rays are worth casting.
    pub ray_share: f64,
}

impl DrawTarget<'_> {
    /// The view's own, or a new one if the view was of another kind.
    pub fn renderer<R: Renderer + Default>(&mut self) -> &mut R {
        self.renderer.take_if(|renderer| !(&**renderer as &dyn Any).is::<R>());
        let renderer: &mut dyn Any = &mut **self.renderer.get_or_insert_with(|| Box::<R>::default());
        renderer.downcast_mut().expect("one of another type was just replaced")
    }
}

pub enum Drawn {
    Nothing,
    Picture,
    /// The GPU has yet to finish it.
    Begun(Work),
}

/// One view with a series in it, as it is at one moment.
#[derive(Clone)]
pub struct Viewport {
    pub index: usize,
    pub series: OpenSeries,
    pub kind: ViewKind,
    pub projection: Projection,
    /// The three above are then those of the plain view that shows the same, or for a curved view its cross-section.
    pub on_path: Option<OnPath>,
    views: &'static Views,
}

impl PartialEq for Viewport {
    fn eq(&self, other: &Self) -> bool {
        let [own, theirs] = [self, other].map(|it| (it.index, &it.series, it.kind, it.projection, &it.on_path));
        own == theirs
    }
}

impl Viewport {
    pub fn view(&self) -> &dyn View {
        self.on_path.as_ref().map_or(view_of(&self.kind), |on_path| on_path)
    }

    pub fn name(&self) -> &'static str {
        self.on_path.as_ref().map_or(self.kind.name(), |on_path| on_path.settings.kind.name())
    }

    /// `None` unless it is a curved view.
    pub fn flat(&self) -> Option<&Flat> {
        self.on_path.as_ref()?.flat.as_ref()
    }

    /// The patient point that a pixel of a slice or of a curved view shows.
    pub fn point_in_plane(&self, px: DVec2) -> Option<DVec3> {
        match self.flat() {
            Some(flat) => flat.patient_from_px(px),
            None => Some(self.projection.slice()?.patient_from_px(px)),
        }
    }

    pub async fn point_at(&self, px: DVec2) -> Option<DVec3> {
        self.view().point_at(self, px).await
    }

    /// Whether it keeps a slab and a tilt of its own. Its crosshair's arms then turn no other plane.
    pub fn is_apart(&self) -> bool {
        self.kind.plane().is_some() && self.views.document.with(|workspace| workspace.settings_of(self.index).is_apart)
    }

    /// The first time, it keeps what it shows. After that, it gets back what it had.
    pub fn set_apart(&self, is_apart: bool) {
        let (mut own, look) =
            (self.views.document.with(|workspace| workspace.settings_of(self.index)), &self.series.look);
        if let Some(plane) =
            self.kind.plane().filter(|_| own == ViewSettings { hides_fusion: own.hides_fusion, ..Default::default() })
        {
            (own.slab, own.turn) = (look.slab, look.turns.of(plane));
        }
        self.send(Command::SetViewSettings(self.index, ViewSettings { is_apart, ..own }));
    }

    /// About the middle of the view.
    pub fn turn_image(&self, image_turn: ImageTurn) {
        self.edit(Edit::ImageTurn(image_turn));
        if let Some((view, before)) = self.kind.slice_view().zip(self.projection.slice()) {
            let after = self
                .series
                .with_look(Look { image_turn, ..Look::clone(&self.series.look) })
                .frame(&view, before.size_px);
            let pan_mm = view.panned(&after, after.size_px / 2.0 - after.px_from_patient(before.center)).pan_mm;
            self.set(ViewKind::Slice(SliceView { pan_mm, ..view }));
        }
    }

    fn send(&self, command: Command) {
        self.views.document.send(command);
    }

    fn edit(&self, edit: Edit) {
        self.views.document.edit(self.series.id, edit);
    }

    fn set(&self, kind: ViewKind) {
        self.send(Command::SetView(self.index, kind));
    }

    /// Across for the width, down for the level. Both move in proportion to the width, so that a narrow window is
    /// tuned finely.
    fn drag_window(&self, by_px: DVec2) {
        let Window { center, width } = self.series.look.shown_window(&self.series.volume);
        let [low, high] = self.series.usual_values();
        let step = width.clamp((high - low) / 200.0, high - low) / 250.0;
        let width = (width + by_px.x * step).max((high - low) / 4000.0);
        self.send(self.series.set_window(Window { center: center + by_px.y * step, width }));
    }
}

pub struct Views {
    document: &'static Document,
    library: &'static Library,
    interface: &'static Interface,
    scenes: &'static Scenes,
    frames: &'static Frames,
    features: &'static Features,
    paths: &'static PathGeometry,
    /// The platform keeps it true.
    pub stage: RwSignal<Stage>,
    /// For each view, in CSS pixels; `None` for one that is not on screen.
    pub places: Memo<Vec<Option<Rect>>>,
    /// A slice view, and the pointer's place in it.
    hovered: RwSignal<Option<(usize, DVec2)>>,
    /// The part of a notch that a trackpad has scrolled without turning a page.
    scrolled_notches: Local<Cell<f64>>,
    picks: Local<RefCell<picking::Queue>>,
}

impl Views {
    pub fn new(
        document: &'static Document,
        library: &'static Library,
        interface: &'static Interface,
        scenes: &'static Scenes,
        frames: &'static Frames,
        features: &'static Features,
        paths: &'static PathGeometry,
    ) -> Self {
        let (stage, hovered, scrolled_notches, picks): (RwSignal<Stage>, _, _, _) = Default::default();
        let places = Memo::new(move |_| {
            let (layout, maximized) = document.with(|workspace| (workspace.layout, workspace.maximized));
            let size_px = stage.read().size_px;
            match maximized.is_none() && size_px.cmplt(COMPACT_PX).any() {
                true => compact_tiles(layout, document.focused_view(), size_px),
                false if maximized.is_none() && document.with(|it| it.has_panorama_on_top()) => {
                    layout.tiles_under_wide_view(size_px)
                }
                false => layout.tiles(maximized, size_px),
            }
        });
        Self {
            document,
            library,
            interface,
            scenes,
            frames,
            features,
            paths,
            stage,
            places,
            hovered,
            scrolled_notches,
            picks,
        }
    }

    /// `None` unless the view is on screen and shows a series.
    pub fn viewport(&'static self, index: usize) -> Option<Viewport> {
        let size_px = self.places.read().get(index).copied()??.size;
        self.viewport_at(index, size_px)
    }

    /// As it would be at another size.
    pub fn viewport_at(&'static self, index: usize, size_px: DVec2) -> Option<Viewport> {
        let (series, kind) = (self.library.in_view(index)?, self.document.kind_of(index));
        let on_path =
            self.document.with(|workspace| workspace.path_view(index).map(|(view, entry)| (view, entry.clone())));
        let on_path = on_path.and_then(|followed| OnPath::new(self.paths, followed, series.look.crosshair, size_px));
        let (series, kind) = on_path.as_ref().map(|it| it.as_plain(&series, size_px)).unwrap_or((series, kind));
        let projection = view_of(&kind).projection(&series, size_px);
        Some(Viewport { index, series, kind, projection, on_path, views: self })
    }

    /// A trackpad's small steps add up; a change of direction starts afresh.
    fn whole_notches(&self, notches: f64) -> f64 {
        let earlier = Some(self.scrolled_notches.get()).filter(|earlier| earlier * notches > 0.0);
        let total = notches + earlier.unwrap_or(0.0);
        self.scrolled_notches.set(total.fract());
        total.trunc()
    }

    /// Or else the first on screen, where the stage has no room for the focused one.
    pub fn focused(&'static self) -> Option<Viewport> {
        let (focused, places) = (self.document.focused_view(), self.places.get());
        let is_placed = |&view: &usize| places.get(view).is_some_and(Option::is_some);
        self.viewport(std::iter::once(focused).chain(0..places.len()).find(is_placed)?)
    }

    pub fn focus(&self, view: usize) {
        match untrack(|| self.document.with(|workspace| workspace.maximized)) {
            Some(_) => self.document.send(Command::Maximize(Some(view))),
            None => self.document.active_view.set(view),
        }
    }

    pub fn toggle_maximized(&'static self, view: usize) {
        let is_maximized = self.document.with(|workspace| workspace.maximized.is_some());
        if is_maximized { self.document.send(Command::Maximize(None)) } else { self.maximize(view) }
    }

    /// In a run of slices only the first view pages freely, so that one takes the other's slice.
    pub fn maximize(&'static self, mut view: usize) {
        if let Some(Viewport { series, kind: ViewKind::Slice(slice), projection: Projection::Slice(frame), .. }) =
            self.viewport(view)
            && slice.pages_ahead > 0
        {
            self.document.send(series.set_crosshair(series.pages(slice.plane).onto(frame.page, series.look.crosshair)));
            view = 0;
        }
        self.document.send(Command::Maximize(Some(view)));
    }

    /// For a view that goes from under the pointer, which then tells nothing.
    pub fn leave(&self, view: usize) {
        self.hovered.maybe_update(|hovered| hovered.take_if(|(own, _)| *own == view).is_some());
    }

    /// The series and the point under the pointer. It follows an image that pages or moves under a resting pointer.
    pub fn hovered_point(&'static self) -> Option<(OpenSeries, DVec3)> {
        let (index, px) = self.hovered.get()?;
        let viewport = self.viewport(index)?;
        viewport.point_in_plane(px).map(|point| (viewport.series, point))
    }

    /// Puts the series' planes through `point`, and brings it to the middle of slice views that are zoomed in. It is
    /// one step with whatever else the gesture sends under `label`.
    pub fn reveal(&self, (gesture, label): (Gesture, &'static str), id: SeriesId, point: DVec3, turns: Turns) {
        let edits = [Edit::Turns(turns), Edit::Crosshair(point)].map(|edit| Command::Edit(id, edit));
        let apart = self.showing(id).into_iter().filter_map(|(view, kind)| {
            let own = Some(self.document.with(|workspace| workspace.settings_of(view))).filter(|own| own.is_apart)?;
            Some(Command::SetViewSettings(view, ViewSettings { turn: turns.of(kind.plane()?), ..own.straightened() }))
        });
        self.document.send_as(gesture, Command::All(label, edits.into_iter().chain(apart).collect()));
        let Some(series) = self.library.get(id) else { return };
        let pans = self.showing(id).into_iter().filter_map(|(index, kind)| {
            let view = kind.slice_view().filter(|view| view.zoom > 1.0)?;
            let frame = series.frame(&view, DVec2::ONE);
            let centered = view.panned(&frame, frame.size_px / 2.0 - frame.px_from_patient(point));
            Some(Command::SetView(index, ViewKind::Slice(centered)))
        });
        self.document.send_as(gesture, Command::All(label, pans.collect()));
    }

    /// The views that show the series, each with its index.
    pub fn showing(&self, series: SeriesId) -> Vec<(usize, ViewKind)> {
        self.document.with(|workspace| {
            let views = workspace.views.iter().enumerate().filter(|(_, view)| view.series == Some(series));
            views.map(|(index, view)| (index, view.kind)).collect()
        })
    }
}

/// Two series that are compared share the stage, in views of one kind. All other layouts show one view.
fn compact_tiles(layout: Layout, focused: usize, stage_px: DVec2) -> Vec<Option<Rect>> {
    let pair = match layout {
        Layout::BeforeAfter => [focused % 4, focused % 4 + 4],
        Layout::Series(_) if layout.count() == 2 => [0, 1],
        Layout::Pages(_) => return layout.tiles(Some(0), stage_px),
        Layout::FourUp | Layout::OneLarge | Layout::Series(_) => return layout.tiles(Some(focused), stage_px),
    };
    let halves = Layout::Series(if stage_px.x > stage_px.y { [2, 1] } else { [1, 2] }).tiles(None, stage_px);
    (0..layout.count()).map(|view| halves[pair.iter().position(|&it| it == view)?]).collect()
}
