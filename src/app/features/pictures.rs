//! Pictures: of a view for the report, a file or the study, and of the 3D scene at any size.

use derive_new::new;
use futures::lock::Mutex;
use glam::{DVec2, UVec2};
use tomolens_document::anonymous::Personal;

use tomolens_core::shared::Shared;
use tomolens_core::view::{Layout, Plane};
use tomolens_document::workspace::report::{Change, Figure, FigureView};
use tomolens_document::workspace::{
    Command, Edit, Gesture, Links, Look, ViewKind, ViewSettings, WindowScope, Workspace,
};
use tomolens_formats::export::png;
use tomolens_render::Offscreen;
use tomolens_work::File;

use super::{FigureStyle, Figures, Saving};
use crate::document::{Document, Redaction};
use crate::graphics::{Graphics, Scenes};
use crate::jobs::{Jobs, Messages, Progress, Remedy};
use crate::library::{Library, OpenSeries, joined};
use crate::platform::Image;
use crate::reactive::*;
use crate::views::{Viewport, Views};
use crate::{Error, Result};

const TAKING: &str = "Taking the picture";
const FAILURE: &str = "The picture could not be taken";
const NO_3D_VIEW: Error = Error::Unavailable("there is no 3D view");

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    Report,
    Png,
    SecondaryCapture,
}

#[derive(new)]
pub struct Pictures {
    document: &'static Document,
    library: &'static Library,
    graphics: &'static Graphics,
    scenes: &'static Scenes,
    figures: &'static Figures,
    views: &'static Views,
    jobs: &'static Jobs,
    messages: &'static Messages,
    saving: &'static Saving,
    redaction: &'static Redaction,
    #[new(default)]
    turn: Mutex<()>,
    /// The pictures that are being taken or wait for their turn.
    #[new(default)]
    asked: Local<RefCell<Vec<(usize, Destination)>>>,
}

impl Pictures {
    /// A view with its annotations.
    pub fn capture(&'static self, view: usize, destination: Destination) {
        struct Asked(&'static Pictures, (usize, Destination));
        impl Drop for Asked {
            fn drop(&mut self) {
                self.0.asked.borrow_mut().retain(|&other| other != self.1);
            }
        }
        // A double click asks twice.
        if self.asked.borrow().contains(&(view, destination)) {
            return;
        }
        self.asked.borrow_mut().push((view, destination));
        let asked = Asked(self, (view, destination));
        self.jobs.start(TAKING, FAILURE, async move |progress| {
            let _held = (asked, self.turn.lock().await);
            let (viewport, image) = self.picture_of(view, destination, progress).await?;
            let (series, kind) = (&viewport.series, viewport.name());
            match destination {
                Destination::SecondaryCapture => {
                    let description = format!("{kind} view");
                    let name = self.library.file_name(series.id, &description, "dcm");
                    self.saving.hand_over(&self.saving.capture(series, image, description).await?, &name)
                }
                Destination::Png => self.save_png(&image, &self.library.file_name(series.id, kind, "png")).await,
                Destination::Report => {
                    let is_new = self.put_into_report(None, &viewport, &image)?;
                    let text =
                        if is_new { "Added the view to the report." } else { "This view is in the report already." };
                    self.messages.offer(text.into(), Remedy::Command { id: "report", label: "Report…" });
                    Ok(())
                }
            }
        });
    }

    /// The same as a DICOM file of the view's study.
    pub(crate) async fn secondary_capture(&self, view: usize, progress: &Progress) -> Result<File> {
        let _turn = self.turn.lock().await;
        let (viewport, image) = self.picture_of(view, Destination::SecondaryCapture, progress).await?;
        self.saving.capture(&viewport.series, image, format!("{} view", viewport.name())).await
    }

    async fn picture_of(
        &self,
        view: usize,
        destination: Destination,
        progress: &Progress,
    ) -> Result<(Viewport, Image)> {
        let viewport = self.views.viewport(view).ok_or(Error::Unavailable("the view shows nothing"))?;
        let (size_px, in_report) = (viewport.projection.size_px(), FigureStyle::for_report());
        let style = match destination {
            // A tall view would fill the sheet.
            Destination::Report => FigureStyle {
                height_mm: Some(in_report.width_mm * (size_px.y / size_px.x).clamp(0.7, 1.0)),
                ..in_report
            },
            Destination::Png | Destination::SecondaryCapture => {
                FigureStyle::like(size_px, self.views.stage.read().density)
            }
        };
        Ok((viewport, self.figures.draw(view, &style, progress).await?))
    }

    /// Draws figures of the report again, with today's names and work. The views then return to where they were.
    pub fn redraw_figures(&'static self, ids: Vec<u32>) {
        struct Restore(&'static Document, Workspace);
        impl Drop for Restore {
            fn drop(&mut self) {
                self.0.history.write().look_as_in(&self.1);
            }
        }
        self.jobs.start(TAKING, FAILURE, async move |progress| {
            let _turn = self.turn.lock().await;
            let (Restore(_, before), gesture) =
                (&Restore(self.document, self.document.with_original(Clone::clone)), self.document.gesture());
            for figure in before.report.figures.iter().filter(|figure| ids.contains(&figure.id)) {
                let Some((view, series)) = before.report.views.get(&figure.id).zip(self.library.get(figure.series))
                else {
                    continue;
                };
                self.document.send_without_undo(showing(view, &series));
                let (viewport, image) = self.picture_of(0, Destination::Report, progress).await?;
                self.document.history.write().look_as_in(before);
                self.put_into_report(Some((figure.id, gesture)), &viewport, &image)?;
            }
            Ok(())
        });
    }

    /// Whose images a figure shows, and which of them.
    pub fn source_of(&self, figure: &Figure) -> String {
        let view = self.document.with(|workspace| workspace.report.views.get(&figure.id).copied());
        let place = view.zip(self.library.get(figure.series)).map(|(view, OpenSeries { volume, .. })| {
            let slice = view.kind.slice_view().filter(|_| view.on_path.is_none()).and_then(|slice| {
                let frame = slice.turned_frame(volume.grid(), view.turns.of(slice.plane), view.crosshair, DVec2::ONE);
                (frame.page_count > 1).then(|| format!(", slice {} of {}", frame.page + 1, frame.page_count))
            });
            let phase = (volume.phase_count() > 1).then(|| format!(", {} {}", volume.phase_noun(), view.phase + 1));
            let name = view.on_path.map_or(view.kind.name(), |it| it.kind.name());
            [Some(name.into()), slice, phase].into_iter().flatten().collect::<String>()
        });
        let own = self.library.names.of(figure.series);
        let fused =
            view.and_then(|view| view.fusion).map(|it| format!(" + {}", self.library.names.of(it.series).beside(&own)));
        joined([&*(own.full() + &fused.unwrap_or_default()), &place.unwrap_or_default()])
    }

    async fn save_png(&self, image: &Image, name: &str) -> Result<()> {
        let chunks = png::chunks(image.size, &image.rgba).map_err(Error::unwritable)?;
        self.saving.hand_over(&self.saving.file_of(chunks, "image/png").await, name)
    }

    /// As a new figure, or in the place of one. Tells whether the report lacked it.
    fn put_into_report(&self, replaced: Option<(u32, Gesture)>, viewport: &Viewport, image: &Image) -> Result<bool> {
        let (Viewport { series, kind, .. }, on_path) = (viewport, viewport.on_path.as_ref());
        let png: Vec<u8> = png::chunks(image.size, &image.rgba).map_err(Error::unwritable)?.flatten().collect();
        let is_known =
            self.document.with(|it| it.report.figures.iter().any(|it| it.series == series.id && *it.png == png));
        if is_known && replaced.is_none() {
            return Ok(false);
        }
        let (id, (replaced, gesture)) = (self.document.new_id(), replaced.unzip());
        let Look { crosshair, image_turn, turns, slab, phase, fusion, .. } = *series.look;
        let (window, is_anonymous) = (series.look.shown_window(&series.volume), self.redaction.shows_no_names());
        let view = FigureView {
            kind: if on_path.is_some() { ViewKind::slice(Plane::Axial) } else { *kind },
            on_path: on_path.map(|it| it.settings),
            crosshair: on_path.map_or(crosshair, |it| it.curve.at(it.place_mm).point),
            turns,
            image_turn,
            slab,
            phase,
            window,
            fusion,
            is_anonymous,
            is_outdated: false,
        };
        let figure = Figure { id, series: series.id, caption: String::new(), png: Shared::new(png) };
        // In anonymous mode it holds only names that the user has allowed.
        self.redaction.allow(Personal::Picture(id), self.redaction.is_on());
        let change = Change::Draw { figure, view: view.into(), replaced };
        self.document.send_as(gesture.unwrap_or_else(|| self.document.gesture()), Command::Report(change));
        Ok(true)
    }

    /// An exact one comes from the plain ray caster.
    pub fn save_3d(&'static self, size: [u32; 2], is_exact: bool) {
        self.jobs.start("Drawing the picture", "The picture could not be saved", async move |progress| {
            let (_, series, camera) = self.library.space_view().ok_or(NO_3D_VIEW)?;
            let draw = async || {
                let scene = self.scenes.finished_space(&series, &camera, UVec2::from(size).as_dvec2()).await?;
                let (gpu, quality) = (self.graphics.gpu(), scene.rendering.resting);
                let mut offscreen = if is_exact { Offscreen::plain() } else { Offscreen::like_a_view() };
                let (style, passes) = (scene.style(quality), scene.saved_passes());
                Ok(offscreen.picture(&gpu, &scene, style, (size, passes), |share| progress.reach(share)).await?)
            };
            let rgba = self.graphics.draw_3d(draw).await?;
            self.save_png(&Image { size, rgba }, &self.library.file_name(series.id, "3D", "png")).await
        });
    }
}

/// Fills the stage with what a figure shows.
fn showing(view: &FigureView, series: &OpenSeries) -> Command {
    let edits = [
        Edit::Crosshair(view.crosshair),
        Edit::Turns(view.turns),
        Edit::ImageTurn(view.image_turn),
        Edit::Slab(view.slab),
        Edit::Fusion(view.fusion),
        Edit::Phase(view.phase.min(series.volume.phase_count() - 1)),
        Edit::WindowScope(WindowScope::Series),
        Edit::Window(None, view.window),
    ];
    let alone = Command::Arrange(Layout::Series([1, 1]), vec![(series.id, series.volume.is_stack())]);
    let on_path = Command::SetViewSettings(0, ViewSettings { on_path: view.on_path, ..Default::default() });
    let screen = [Command::Link(Links::default()), alone, Command::SetView(0, view.kind), on_path];
    Command::All("view", screen.into_iter().chain(edits.map(|edit| Command::Edit(series.id, edit))).collect())
}
