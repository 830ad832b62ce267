//! Videos of the 3D view: a turn about the patient, a flight from bookmark to bookmark, or one along a path.

use std::f64::consts::TAU;
use std::sync::Arc;

use derive_new::new;
use glam::{DQuat, UVec2};
use tomolens_core::ids::SeriesId;
use tomolens_core::view::{Camera, Eye, Photography};
use tomolens_document::workspace::bookmarks::{Bookmark, Change};
use tomolens_document::workspace::paths::{PathView, PathViewKind};
use tomolens_document::workspace::{Command, Gesture, Look};
use tomolens_formats::export::webm;
use tomolens_render::{Offscreen, Scene};
use tomolens_work::File;
use tomolens_work::export::MuxMp4;

use super::{Paths, Patients, Saving};
use crate::document::Document;
use crate::graphics::{Graphics, Scenes};
use crate::jobs::{Jobs, Progress};
use crate::library::{Library, OpenSeries};
use crate::platform::{Display, EncodedVideo, VideoFormat};
use crate::reactive::*;
use crate::views::{eye_inside, scene_inside};
use crate::workers::ComputeWorkers;
use crate::{Error, Result};

const FRAMES_PER_SECOND: u32 = 30;
/// A flight rests so long at each bookmark.
const REST_SECONDS: f64 = 0.6;
/// Where two bookmarks differ in more than the camera, one picture fades into the other between these shares of the way.
const FADE: [f64; 2] = [0.3, 0.7];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Motion {
    /// One turn about the patient's long axis.
    Turntable,
    /// Through the bookmarks that show a 3D view, in their order.
    Flight,
    /// Inside the lumen of the path with this id.
    Along(u32),
}

/// What the 3D view shows at one place of a video.
struct Stop {
    series: OpenSeries,
    camera: Camera,
    scene: Scene,
}

impl Stop {
    /// On the way to another. Between two series or two kinds of camera there is no way, and it stays.
    fn eye_towards(&self, other: &Self, share: f64, size: [u32; 2]) -> Eye {
        let share = if self.series.id == other.series.id && self.camera.navigation == other.camera.navigation {
            share
        } else {
            0.0
        };
        let crosshair = self.series.look.crosshair.lerp(other.series.look.crosshair, share);
        let series = self.series.with_look(Look { crosshair, ..Look::clone(&self.series.look) });
        series.eye(&self.camera.towards(other.camera, share), UVec2::from(size).as_dvec2())
    }
}

/// The scenes of one frame, each with its share of the picture.
type Frame = Vec<(Scene, f64)>;

#[derive(new)]
pub struct Videos {
    display: &'static dyn Display,
    document: &'static Document,
    library: &'static Library,
    graphics: &'static Graphics,
    scenes: &'static Scenes,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    saving: &'static Saving,
    patients: &'static Patients,
    paths: &'static Paths,
}

impl Videos {
    /// The bookmarks that a flight visits.
    pub fn bookmarks(&self) -> Vec<Arc<Bookmark>> {
        self.document.with(|it| it.bookmarks.iter().filter(|it| it.space_view().is_some()).cloned().collect())
    }

    /// `seconds` are for the turn or the path, or from one bookmark to the next.
    pub fn save(&'static self, motion: Motion, size: [u32; 2], seconds: f64, format: VideoFormat) {
        let visited = self.bookmarks().into_iter().filter(|_| motion == Motion::Flight);
        let series = visited.filter_map(|bookmark| Some(bookmark.space_view()?.0)).collect();
        self.patients.bring_together(series, move || self.start(motion, size, seconds, format));
    }

    fn start(&'static self, motion: Motion, size: [u32; 2], seconds: f64, format: VideoFormat) {
        let gesture = self.document.gesture();
        self.jobs.start("Drawing the video", "The video could not be saved", async move |progress| {
            let count = (seconds * f64::from(FRAMES_PER_SECOND)).round() as u32;
            let draw = async || {
                let (series, frames) = self.frames(motion, count, size, gesture).await?;
                Ok((series, Box::pin(self.encoded(&frames, size, format, progress)).await?))
            };
            let (series, video) = Box::pin(self.graphics.draw_3d(draw)).await?;
            let name = if motion == Motion::Turntable { "turntable" } else { "flight" };
            self.saving.hand_over(
                &self.mux(video, size, format).await?,
                &self.library.file_name(series, name, format.extension()),
            )
        });
    }

    async fn frames(
        &self,
        motion: Motion,
        count: u32,
        size: [u32; 2],
        gesture: Gesture,
    ) -> Result<(SeriesId, Vec<Frame>)> {
        if let Motion::Along(path) = motion {
            return self.frames_along(path, count).await;
        }
        let stops = self.stops(motion, size, gesture).await?;
        let first = stops.first().ok_or(Error::Unavailable("there is no 3D view"))?;
        Ok((
            first.series.id,
            if motion == Motion::Turntable { turn(first, count, size) } else { flight(&stops, count, size) },
        ))
    }

    async fn frames_along(&self, path: u32, count: u32) -> Result<(SeriesId, Vec<Frame>)> {
        const NO_WALL: Error = Error::Unavailable("the path is gone, or lies in no vessel or airway");
        self.paths.complete().await;
        let (entry, geometry) = (self.paths.list.get(path).ok_or(NO_WALL)?, self.paths.geometry);
        let (curve, contrast) = geometry.curve(&entry).zip(geometry.contrast(&entry).ok()).ok_or(NO_WALL)?;
        let (series, phase) = (self.library.get(entry.series).ok_or(Error::SeriesClosed)?, entry.content.phase);
        self.graphics.device().textures.get(&series.volume, phase).await?;
        let view = PathView::new(path, PathViewKind::Inside, self.paths.width_mm(path));
        let eye =
            |index: u32| eye_inside(&curve, curve.length_mm() * f64::from(index) / f64::from(count.max(2) - 1), &view);
        let scene = scene_inside(self.scenes, (&series, phase), contrast, &view, eye(0)).ok_or(Error::SeriesClosed)?;
        Ok((series.id, (0..count).map(|index| vec![(Scene { eye: eye(index), ..scene.clone() }, 1.0)]).collect()))
    }

    /// For a flight, each bookmark comes on screen until all that it shows is ready. That is a step of `gesture`, which is
    /// then taken back. If the user makes a step meanwhile, both stay and can be undone.
    async fn stops(&self, motion: Motion, size: [u32; 2], gesture: Gesture) -> Result<Vec<Stop>> {
        struct Return(&'static Document, Gesture);
        impl Drop for Return {
            fn drop(&mut self) {
                self.0.history.write().take_back(self.1);
            }
        }
        let stop = async |series: OpenSeries, camera: Camera| {
            let scene = self.scenes.finished_space(&series, &camera, UVec2::from(size).as_dvec2()).await?;
            Ok::<_, Error>(Stop { series, camera, scene })
        };
        let mut stops = Vec::new();
        if let (Motion::Turntable, Some((_, series, camera))) = (motion, self.library.space_view()) {
            stops.push(stop(series, camera).await?);
        }
        for bookmark in self.bookmarks().into_iter().filter(|_| motion == Motion::Flight) {
            let Some((series, camera)) = bookmark.space_view() else { continue };
            let _return = Return(self.document, gesture);
            self.document.send_as(gesture, Command::Bookmarks(Change::Recall(bookmark.id)));
            stops.push(stop(self.library.get(series).ok_or(Error::SeriesClosed)?, camera).await?);
        }
        Ok(stops)
    }

    async fn encoded(
        &self,
        frames: &[Frame],
        size: [u32; 2],
        format: VideoFormat,
        progress: &Progress,
    ) -> Result<EncodedVideo> {
        let (gpu, mut encoder) = (self.graphics.gpu(), self.display.encoder(format, size, FRAMES_PER_SECOND).await?);
        let (mut offscreens, mut rgba) = ([(); 2].map(|()| Offscreen::like_a_view()), Vec::new());
        for (index, frame) in frames.iter().enumerate() {
            let is_new = index == 0 || frames[index - 1] != *frame;
            for (place, ((scene, share), offscreen)) in frame.iter().zip(&mut offscreens).enumerate().filter(|_| is_new)
            {
                // Motion hides the noise that further passes would remove.
                let (style, passes) = (
                    scene.style(scene.rendering.resting),
                    scene.saved_passes().min(Photography::USUAL_SAMPLES).div_ceil(4),
                );
                let reach = |_| progress.reach(index as f64 / frames.len() as f64);
                let picture = offscreen.picture(&gpu, scene, style, (size, passes), reach).await?;
                let mix =
                    |(old, new): (&u8, u8)| (f64::from(*old) * (1.0 - share) + f64::from(new) * share + 0.5) as u8;
                rgba = if place == 0 { picture } else { rgba.iter().zip(picture).map(mix).collect() };
            }
            encoder.add(&rgba).await?;
        }
        Ok(encoder.finish().await?)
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

fn turn(Stop { series, camera, scene }: &Stop, count: u32, size: [u32; 2]) -> Vec<Frame> {
    let frame = |index: u32| {
        let patient_from_view =
            DQuat::from_rotation_z(TAU * f64::from(index) / f64::from(count)) * camera.patient_from_view;
        let eye = series.eye(&Camera { patient_from_view, ..*camera }, UVec2::from(size).as_dvec2());
        vec![(Scene { eye, ..scene.clone() }, 1.0)]
    };
    (0..count).map(frame).collect()
}

/// `count` frames lead from one stop to the next.
fn flight(stops: &[Stop], count: u32, size: [u32; 2]) -> Vec<Frame> {
    let rest =
        |stop: &Stop| vec![vec![(stop.scene.clone(), 1.0)]; (REST_SECONDS * f64::from(FRAMES_PER_SECOND)) as usize];
    let mut frames = Vec::from_iter(stops.iter().take(1).flat_map(rest));
    for (from, to) in stops.iter().zip(&stops[1..]) {
        for time in (1..=count).map(|index| f64::from(index) / f64::from(count + 1)) {
            // It starts and stops gently.
            let share = time * time * (3.0 - 2.0 * time);
            let leaving = Scene { eye: from.eye_towards(to, share, size), ..from.scene.clone() };
            let coming = Scene { eye: to.eye_towards(from, 1.0 - share, size), ..to.scene.clone() };
            let is_same = from.camera.navigation == to.camera.navigation
                && Scene { eye: leaving.eye, ..coming.clone() } == leaving;
            frames.push(match (time - FADE[0]) / (FADE[1] - FADE[0]) {
                faded if faded <= 0.0 || is_same => vec![(leaving, 1.0)],
                1.0.. => vec![(coming, 1.0)],
                faded => vec![(leaving, 1.0 - faded), (coming, faded)],
            });
        }
        frames.extend(rest(to));
    }
    frames
}
