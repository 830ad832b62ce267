//! Saving volumes, pictures and turntable videos.

use std::f64::consts::TAU;

use glam::{DQuat, UVec2};

use super::files::{blob_of, download};
use super::video::{Video, VideoFormat};
use super::{Progress, Session, Subject};
use crate::export::{file_name, nifti, png};
use crate::gpu::{Offscreen, Scene};
use crate::import::SeriesId;
use crate::view::Camera;

const VIDEO_FRAMES_PER_SECOND: u32 = 30;

impl Session {
    /// After the series' description, never after the patient.
    pub fn file_name(self, series: SeriesId, detail: &str, extension: &str) -> String {
        file_name::safe(format!("{} {detail}", self.title_of(series)).trim(), extension)
    }

    pub fn save_nifti(self, Subject { id, volume, .. }: Subject) {
        self.start("Saving the volume", "The volume could not be saved", async move |_| {
            let chunks = nifti::write(volume.0).map_err(|error| error.to_string())?;
            download(&blob_of(chunks, "application/octet-stream").await, &self.file_name(id, "", "nii"))
        });
    }

    /// The 3D view's scene, once all of it is on the GPU.
    async fn finished_scene(self, subject: &Subject, camera: &Camera, size: [u32; 2]) -> Result<Scene, String> {
        self.texture(&subject.volume, subject.look.phase).await.map_err(|error| error.to_string())?;
        while self.is_awaiting() {
            super::waits::rest(50).await;
        }
        self.scene(subject, camera, UVec2::from(size).as_dvec2()).ok_or_else(|| "this series has no 3D view".into())
    }

    pub fn save_picture(self, size: [u32; 2]) {
        self.start("Drawing the picture", "The picture could not be saved", async move |progress| {
            let (_, subject, camera) = self.space_view().ok_or("there is no 3D view")?;
            let draw = async || {
                let scene = self.finished_scene(&subject, &camera, size).await?;
                let (gpu, quality, mut offscreen) = (self.gpu(), scene.rendering.resting, Offscreen::like_a_view());
                let (style, passes) = (scene.style(quality), quality.saved_passes());
                let pixels = offscreen.picture(&gpu, &scene, style, (size, passes), |share| progress.reach(share));
                pixels.await.map_err(|error| error.to_string())
            };
            let pixels = self.draw_3d(draw).await?;
            let chunks = png::chunks(size, &pixels).map_err(|error| error.to_string())?;
            download(&blob_of(chunks, "image/png").await, &self.file_name(subject.id, "3D", "png"))
        });
    }

    pub fn save_turntable(self, size: [u32; 2], seconds: f64, format: VideoFormat) {
        self.start("Drawing the video", "The video could not be saved", async move |progress| {
            let (_, subject, camera) = self.space_view().ok_or("there is no 3D view")?;
            let draw = async || {
                let video = Video::new(format, size, VIDEO_FRAMES_PER_SECOND).await?;
                self.film_turn((&subject, camera), video, seconds, progress).await
            };
            let (file, extension) = (self.draw_3d(draw).await?, format.extension());
            download(
                &blob_of([file], &format!("video/{extension}")).await,
                &self.file_name(subject.id, "turntable", extension),
            )
        });
    }

    /// One turn about the patient's long axis.
    async fn film_turn(
        self,
        (subject, camera): (&Subject, Camera),
        mut video: Video,
        seconds: f64,
        progress: &Progress,
    ) -> Result<Vec<u8>, String> {
        let size = video.size;
        let mut scene = self.finished_scene(subject, &camera, size).await?;
        let (gpu, quality, mut offscreen) = (self.gpu(), scene.rendering.resting, Offscreen::like_a_view());
        let frames = (seconds * f64::from(VIDEO_FRAMES_PER_SECOND)).round();
        for share in (0..frames as u32).map(|frame| f64::from(frame) / frames) {
            let patient_from_view = DQuat::from_rotation_z(TAU * share) * camera.patient_from_view;
            scene.eye = subject.eye(&Camera { patient_from_view, ..camera }, UVec2::from(size).as_dvec2());
            // Motion hides the noise that further passes would remove.
            let passes = quality.saved_passes().div_ceil(4);
            let pixels =
                offscreen.picture(&gpu, &scene, scene.style(quality), (size, passes), |_| progress.reach(share));
            video.add(&pixels.await.map_err(|error| error.to_string())?).await?;
        }
        video.finish(self).await
    }
}
