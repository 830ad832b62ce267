//! Pictures and videos: of a view as it is on screen, and of the 3D scene at any size.

use std::f64::consts::TAU;

use derive_new::new;
use glam::{DQuat, UVec2};
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::view::Camera;
use tomolens_document::workspace::Command;
use tomolens_document::workspace::report::{Change, Figure};
use tomolens_formats::export::{png, webm};
use tomolens_render::Offscreen;
use tomolens_work::File;
use tomolens_work::export::MuxMp4;

use super::Saving;
use crate::document::Document;
use crate::graphics::{Frames, Graphics, Scenes, Screen};
use crate::jobs::{Jobs, Messages, Progress};
use crate::library::{Library, OpenSeries};
use crate::platform::{Clock, Display, EncodedVideo, Image, VideoEncoder, VideoFormat};
use crate::reactive::*;
use crate::views::{Viewport, Views};
use crate::workers::ComputeWorkers;
use crate::{Error, Result};

/// A smaller view is drawn finer for its picture.
const PRINTABLE_PX: f64 = 600.0;
const FRAMES_PER_SECOND: u32 = 30;
const NO_3D_VIEW: Error = Error::Unavailable("there is no 3D view");

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    Report,
    Png,
    SecondaryCapture,
}

#[derive(new)]
pub struct Pictures {
    clock: &'static dyn Clock,
    display: &'static dyn Display,
    document: &'static Document,
    library: &'static Library,
    graphics: &'static Graphics,
    frames: &'static Frames,
    scenes: &'static Scenes,
    screen: &'static Screen,
    views: &'static Views,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    messages: &'static Messages,
    saving: &'static Saving,
}

impl Pictures {
    /// A view with its annotations.
    pub fn capture(&'static self, view: usize, destination: Destination) {
        self.jobs.start("Taking the picture", "The picture could not be taken", async move |_| {
            let viewport = || self.views.viewport(view).ok_or(Error::Unavailable("the view shows nothing"));
            let side_px = viewport()?.projection.size_px().max_element().round();
            let _sharp = self.screen.sharpened((PRINTABLE_PX / side_px).ceil().min(3.0));
            while {
                self.clock.sleep(50).await;
                self.frames.is_drawing.get_untracked()
            } {}
            let Viewport { series, kind, .. } = viewport()?;
            // A canvas can be read only in the task that draws it.
            self.screen.present();
            // In the report the caption has the title, where anonymous mode can still replace it.
            let image = self.display.capture(view, destination != Destination::Report).await?;
            match destination {
                Destination::SecondaryCapture => {
                    self.saving.capture(&series, image, format!("{} view", kind.name())).await
                }
                Destination::Png => self.save_png(&image, &self.library.file_name(series.id, kind.name(), "png")).await,
                Destination::Report => self.add_to_report(&image, series.id, kind.name()),
            }
        });
    }

    async fn save_png(&self, image: &Image, name: &str) -> Result<()> {
        let chunks = png::chunks(image.size, &image.rgba).map_err(Error::unwritable)?;
        self.saving.hand_over(&self.saving.file_of(chunks, "image/png").await, name)
    }

    fn add_to_report(&self, image: &Image, series: SeriesId, view_name: &str) -> Result<()> {
        let png = Shared::new(png::chunks(image.size, &image.rgba).map_err(Error::unwritable)?.flatten().collect());
        let caption = format!("{}, {view_name}", self.library.title_of(series));
        self.document.send(Command::Report(Change::Add(Figure { id: self.document.new_id(), series, caption, png })));
        self.messages.note("Added the view to the report, which is in the Save menu.");
        Ok(())
    }

    pub fn save_3d(&'static self, size: [u32; 2]) {
        self.jobs.start("Drawing the picture", "The picture could not be saved", async move |progress| {
            let (_, series, camera) = self.library.space_view().ok_or(NO_3D_VIEW)?;
            let draw = async || {
                let scene = self.scenes.finished_space(&series, &camera, UVec2::from(size).as_dvec2()).await?;
                let (gpu, quality, mut offscreen) =
                    (self.graphics.gpu(), scene.rendering.resting, Offscreen::like_a_view());
                let (style, passes) = (scene.style(quality), quality.saved_passes());
                Ok(offscreen.picture(&gpu, &scene, style, (size, passes), |share| progress.reach(share)).await?)
            };
            let rgba = self.graphics.draw_3d(draw).await?;
            self.save_png(&Image { size, rgba }, &self.library.file_name(series.id, "3D", "png")).await
        });
    }

    pub fn save_turntable(&'static self, size: [u32; 2], seconds: f64, format: VideoFormat) {
        self.jobs.start("Drawing the video", "The video could not be saved", async move |progress| {
            let (_, series, camera) = self.library.space_view().ok_or(NO_3D_VIEW)?;
            let draw = async || {
                let mut encoder = self.display.encoder(format, size, FRAMES_PER_SECOND).await?;
                self.draw_turn((&series, camera), size, seconds, &mut *encoder, progress).await?;
                Ok(encoder.finish().await?)
            };
            let file = self.mux(self.graphics.draw_3d(draw).await?, size, format).await?;
            self.saving.hand_over(&file, &self.library.file_name(series.id, "turntable", format.extension()))
        });
    }

    /// One turn about the patient's long axis.
    async fn draw_turn(
        &self,
        (series, camera): (&OpenSeries, Camera),
        size: [u32; 2],
        seconds: f64,
        encoder: &mut dyn VideoEncoder,
        progress: &Progress,
    ) -> Result<()> {
        let size_px = UVec2::from(size).as_dvec2();
        let mut scene = self.scenes.finished_space(series, &camera, size_px).await?;
        let (gpu, quality, mut offscreen) = (self.graphics.gpu(), scene.rendering.resting, Offscreen::like_a_view());
        // Motion hides the noise that further passes would remove.
        let (passes, frames) = (quality.saved_passes().div_ceil(4), (seconds * f64::from(FRAMES_PER_SECOND)).round());
        for share in (0..frames as u32).map(|frame| f64::from(frame) / frames) {
            let patient_from_view = DQuat::from_rotation_z(TAU * share) * camera.patient_from_view;
            scene.eye = series.eye(&Camera { patient_from_view, ..camera }, size_px);
            let rgba = offscreen.picture(&gpu, &scene, scene.style(quality), (size, passes), |_| progress.reach(share));
            encoder.add(&rgba.await?).await?;
        }
        Ok(())
    }

    async fn mux(
        &self,
        EncodedVideo { frames, configuration }: EncodedVideo,
        size: [u32; 2],
        format: VideoFormat,
    ) -> Result<File> {
        match format {
            VideoFormat::WebM => {
                let bytes = webm::mux(size[0], size[1], webm::Codec::Vp8, FRAMES_PER_SECOND, &frames);
                Ok(self.saving.file_of([bytes], "video/webm").await)
            }
            VideoFormat::Mp4 => {
                let size = size.map(|side| side as u16);
                let work = MuxMp4 { size, configuration, frames_per_second: FRAMES_PER_SECOND, frames };
                Ok(self.compute.spawn_worker().await?.run(work, None).await?.file()?.clone())
            }
        }
    }
}
