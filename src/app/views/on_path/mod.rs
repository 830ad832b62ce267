//! The views that follow a path: curved ones, its cross-section, and the view from inside.

mod inside;
mod marks;

use std::sync::Arc;

use futures::future::LocalBoxFuture;
use glam::{DMat3, DQuat, DVec2, DVec3};
pub use inside::{eye_inside, scene_inside};
use tomolens_core::shared::Shared;
use tomolens_core::view::{Camera, Curve, Navigation, Plane, Projection, Ribbon, SliceFrame, SliceView, Turns};
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::paths::{Path, PathView, PathViewKind};
use tomolens_document::workspace::{Look, ViewKind};
use tomolens_render::{CurvedRenderer, Picture};

use super::{Button, Content, Drag, DrawTarget, Drawn, Input, Renderer, View, Viewport, slice, space};
use crate::features::{PathGeometry, following};
use crate::library::OpenSeries;
use crate::reactive::*;
use crate::tools::ToolId;

/// Along a ribbon and across it, for the texts around it. A small view spares at most two fifths of its size.
const MARGINS_PX: DVec2 = DVec2::new(76.0, 150.0);
const DEGREES_PER_KEY: f64 = 5.0;
const DEGREES_PER_PX: f64 = 0.2;

#[derive(Clone, PartialEq)]
pub struct OnPath {
    pub settings: PathView,
    pub entry: Arc<Entry<Path>>,
    pub curve: Shared<Curve>,
    /// From the path's start to the crosshair.
    pub place_mm: f64,
    pub flat: Option<Flat>,
}

/// A curved view's picture.
#[derive(Clone, PartialEq)]
pub struct Flat {
    pub ribbon: Shared<Ribbon>,
    /// In the ribbon's flat space, and not the patient's.
    pub frame: SliceFrame,
}

impl Flat {
    /// `None` beside the ribbon.
    pub fn patient_from_px(&self, px: DVec2) -> Option<DVec3> {
        let flat = self.frame.patient_from_px(px).truncate();
        self.ribbon.contains(flat).then(|| self.ribbon.patient_from_flat(flat))
    }
}

impl OnPath {
    pub(super) fn new(
        geometry: &PathGeometry,
        (settings, entry): (PathView, Arc<Entry<Path>>),
        crosshair: DVec3,
        size_px: DVec2,
    ) -> Option<Self> {
        let curve = geometry.curve(&entry)?;
        let flat = geometry.ribbon(&curve, &settings).map(|ribbon| {
            let room_px = (size_px - ribbon.oriented(MARGINS_PX)).max(0.6 * size_px).max(DVec2::ONE);
            let mm_per_px = (ribbon.size_mm() / room_px).max_element() / settings.zoom;
            let (center, right, down) = (settings.pan_mm.extend(0.0), DVec3::X, DVec3::Y);
            Flat { ribbon, frame: SliceFrame { center, right, down, mm_per_px, size_px, page: 0, page_count: 1 } }
        });
        Some(Self { settings, entry, place_mm: curve.place_of(crosshair), curve, flat })
    }

    /// Of the cross-section that it shows.
    pub fn section_mm(&self) -> f64 {
        self.place_mm + self.settings.offset_mm
    }

    /// The plain view that shows the same, or for a curved view its cross-section, and the look that this needs.
    pub(super) fn as_plain(&self, series: &OpenSeries, size_px: DVec2) -> (OpenSeries, ViewKind) {
        if self.settings.kind == PathViewKind::Inside {
            let eye = eye_inside(&self.curve, self.place_mm, &self.settings);
            let camera =
                Camera { patient_from_view: eye.patient_from_view, navigation: Navigation::Fly, ..Camera::default() };
            return (
                series.with_look(Look { crosshair: eye.position, ..Look::clone(&series.look) }),
                ViewKind::Space(camera),
            );
        }
        let (crosshair, [right, down]) =
            (self.curve.at(self.section_mm()).point, self.curve.section_axes(self.section_mm()));
        let turns = Turns::alike(DQuat::from_mat3(&DMat3::from_cols(right, down, right.cross(down))));
        let series = series.with_look(Look { crosshair, turns, ..Look::clone(&series.look) });
        let whole = series.frame(&SliceView::new(Plane::Axial), size_px);
        let across_px = size_px.min_element().max(0.6 * size_px.max_element()).max(1.0);
        let mm_per_px =
            self.flat.as_ref().map_or(self.settings.width_mm / across_px / self.settings.zoom, |it| it.frame.mm_per_px);
        let pan_mm =
            DVec2::from_array([right, down].map(|axis| axis.dot(crosshair - whole.center))) + self.settings.pan_mm;
        (
            series,
            ViewKind::Slice(SliceView { pan_mm, zoom: whole.mm_per_px / mm_per_px, ..SliceView::new(Plane::Axial) }),
        )
    }

    fn set(&self, viewport: &Viewport, settings: PathView) {
        viewport.send(viewport.views.document.with(|workspace| following(workspace, viewport.index, settings)));
    }

    fn look_around(&self, viewport: &Viewport, by_degrees: DVec2) {
        let most = DVec2::new(180.0, 90.0);
        self.set(
            viewport,
            PathView { gaze_degrees: (self.settings.gaze_degrees + by_degrees).clamp(-most, most), ..self.settings },
        );
    }

    fn navigate_flat(&self, viewport: &Viewport, frame: SliceFrame, input: Input) {
        let framing =
            SliceView { pan_mm: self.settings.pan_mm, zoom: self.settings.zoom, ..SliceView::new(Plane::Axial) };
        let set = |SliceView { pan_mm, zoom, .. }| self.set(viewport, PathView { pan_mm, zoom, ..self.settings });
        let point_to = |px| {
            viewport.point_in_plane(px).into_iter().for_each(|it| viewport.send(viewport.series.set_crosshair(it)))
        };
        // A row of cross-sections would move on under the pointer.
        let points =
            |drag: &Drag| slice::tool_of(viewport, drag) == ToolId::CROSSHAIR && self.settings.offset_mm == 0.0;
        match input {
            Input::Press(drag) | Input::Drag(drag) if points(&drag) => point_to(drag.at),
            Input::Release(drag) if drag.is_click() && drag.button == Button::Left && self.flat.is_some() => {
                point_to(drag.at)
            }
            Input::Drag(drag) => match slice::tool_of(viewport, &drag) {
                ToolId::PAN => set(framing.panned(&frame, drag.by)),
                ToolId::ZOOM => set(framing.zoomed(&frame, drag.zoom_factor(), drag.start)),
                ToolId::WINDOW if drag.handle.is_none() => viewport.drag_window(drag.by),
                _ => {}
            },
            Input::Pinch { at, by, factor } => set(framing.panned(&frame, by).zoomed(&frame, factor, at)),
            Input::Hover(at) => viewport.views.hovered.set(at.map(|at| (viewport.index, at))),
            _ => {}
        }
    }
}

impl View for OnPath {
    fn projection(&self, series: &OpenSeries, size_px: DVec2) -> Projection {
        let (series, kind) = self.as_plain(series, size_px);
        super::view_of(&kind).projection(&series, size_px)
    }

    /// A cross-section may lie beyond the path's ends.
    fn shows_anything(&self, _: &Viewport) -> bool {
        true
    }

    fn navigate(&self, viewport: &Viewport, input: Input) {
        match (input, self.flat.as_ref().map(|flat| flat.frame).or(viewport.projection.slice())) {
            (Input::Scroll { notches, .. }, _) => self.step(viewport, 0.0, viewport.views.whole_notches(notches)),
            (Input::DoubleClick(drag), _) if !drag.shift => viewport.views.toggle_maximized(viewport.index),
            (_, Some(frame)) => self.navigate_flat(viewport, frame, input),
            (Input::Drag(Drag { by, .. }) | Input::Pinch { by, .. }, None) => {
                self.look_around(viewport, -by * DEGREES_PER_PX)
            }
            _ => {}
        }
    }

    /// Down along the path, by a voxel. Sideways it turns a curved view about the path, but for a panorama.
    fn step(&self, viewport: &Viewport, right: f64, down: f64) {
        let Self { settings, curve, place_mm, .. } = self;
        let down = if settings.kind == PathViewKind::Panorama { down + right } else { down };
        if down != 0.0 {
            let is_backwards =
                settings.kind != PathViewKind::Inside && curve.ahead().dot(DVec3::new(1.0, 1.0, -1.0)) < 0.0;
            let voxel_mm = viewport.series.volume.grid().lattice().spacing_mm().min_element();
            let to_mm = place_mm + down * if is_backwards { -voxel_mm } else { voxel_mm };
            viewport.send(viewport.series.set_crosshair(curve.at(to_mm.clamp(0.0, curve.length_mm())).point));
        } else if settings.kind == PathViewKind::Inside && right != 0.0 {
            self.look_around(viewport, DVec2::X * right * DEGREES_PER_KEY);
        } else if matches!(settings.kind, PathViewKind::Straightened | PathViewKind::Stretched) && right != 0.0 {
            let turn_degrees = (settings.turn_degrees + right * DEGREES_PER_KEY + 180.0).rem_euclid(360.0) - 180.0;
            self.set(viewport, PathView { turn_degrees, ..*settings });
        }
    }

    fn point_at<'a>(&'a self, viewport: &'a Viewport, px: DVec2) -> LocalBoxFuture<'a, Option<DVec3>> {
        Box::pin(async move {
            let Some(Content::Space(scene)) = self.content(viewport, [1; 2]) else {
                return viewport.point_in_plane(px);
            };
            viewport.views.scenes.pick_in(*scene, viewport.projection.size_px(), px).await
        })
    }

    fn casts_rays(&self) -> bool {
        self.settings.kind == PathViewKind::Inside
    }

    fn content(&self, viewport: &Viewport, size: [u32; 2]) -> Option<Content> {
        let (views, series) = (viewport.views, &viewport.series);
        match (&self.flat, viewport.projection) {
            (Some(Flat { ribbon, frame }), _) => {
                Some(Content::Curved(views.scenes.curved(series, ribbon, *frame, size)?.into()))
            }
            (None, Projection::Slice(frame)) => Some(Content::Slice(views.scenes.slice(series, frame, size)?.into())),
            (None, Projection::Space(eye, _)) => {
                let contrast = views.paths.contrast(&self.entry).ok()?;
                Some(Content::Space(
                    scene_inside(views.scenes, (series, self.entry.content.phase), contrast, &self.settings, eye)?
                        .into(),
                ))
            }
        }
    }

    fn draw(&self, viewport: &Viewport, mut target: DrawTarget) -> Drawn {
        match self.content(viewport, target.size) {
            Some(Content::Slice(_)) => super::view_of(&viewport.kind).draw(viewport, target),
            Some(Content::Space(scene)) => space::draw(*scene, target),
            Some(Content::Curved(scene)) => {
                let gpu = target.gpu;
                if target.renderer::<CurvedRenderer>().draw(gpu, *scene) { Drawn::Picture } else { Drawn::Nothing }
            }
            // While a worker or an upload is awaited, the last picture stays.
            None if viewport.views.scenes.are_incomplete() => Drawn::Nothing,
            None => {
                *target.renderer = None;
                Drawn::Nothing
            }
        }
    }
}

impl Renderer for CurvedRenderer {
    fn picture(&self) -> Option<&Picture> {
        self.picture()
    }
}
