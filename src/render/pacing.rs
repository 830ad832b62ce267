//! How many rays a frame in motion and a band at rest may have, from the time that the last ones took.
//!
//! Work is counted in texture fetches as if nothing could be skipped, so that a costlier way of sampling gets fewer
//! rays before it has been timed.

use super::Policy;

const LEAST_FRAME_PIXELS: f64 = 160.0 * 160.0;
const FIRST_FRAME_PIXELS: f64 = 256.0 * 256.0;
/// A frame's side is a whole number of these shares of the view's, which spares a new texture for each frame.
const SCALE_STEPS: f64 = 16.0;
const LEAST_BAND_PIXELS: f64 = 2048.0;
/// A quick step may have met only empty space, so the next grows by no more than this.
const MOST_GROWTH: f64 = 1.6;
/// Neighbouring rays share cached texels, so a band may be this many times as fast as the frame's time predicts.
const MOST_BAND_GAIN: f64 = 4.0;

#[derive(Debug, Default)]
pub struct Pacing {
    frame_fetches: Option<f64>,
    /// The rate for the current scene. `None` until one of its frames has been timed.
    fetches_per_ms: Option<f64>,
    band_fetches: Option<f64>,
}

impl Pacing {
    /// The share of the view's side at which to draw a new scene in motion.
    pub fn frame_scale(&mut self, view_pixels: f64, fetches_per_ray: f64) -> f64 {
        (self.fetches_per_ms, self.band_fetches) = (None, None);
        let fitting = self.frame_fetches.map_or(FIRST_FRAME_PIXELS, |fetches| fetches / fetches_per_ray);
        let steps = |pixels: f64| (pixels / view_pixels).sqrt() * SCALE_STEPS;
        (steps(fitting).floor().max(steps(LEAST_FRAME_PIXELS).ceil()) / SCALE_STEPS).min(1.0)
    }

    /// `ms` is `None` for a frame that compiled a shader, whose time says nothing about the next.
    pub fn frame_took(&mut self, policy: &Policy, fetches: f64, ms: Option<f64>) {
        self.fetches_per_ms = ms.map(|ms| fetches / ms.max(1.0));
        if let Some(rate) = self.fetches_per_ms {
            let most = self.frame_fetches.unwrap_or(0.0).max(fetches) * MOST_GROWTH;
            self.frame_fetches = Some((rate * policy.frame_ms).min(most));
        }
    }

    pub fn band_rows(&self, policy: &Policy, width: u32, fetches_per_ray: f64) -> u32 {
        let first = self.fetches_per_ms.map_or(0.0, |rate| rate * policy.band_ms);
        let pixels = (self.band_fetches.unwrap_or(first) / fetches_per_ray).max(LEAST_BAND_PIXELS);
        (pixels / f64::from(width)).ceil() as u32
    }

    pub fn band_took(&mut self, policy: &Policy, fetches: f64, ms: f64) {
        // The frame covered the whole picture, so it bounds a band that leaves empty space for the body.
        let promised = self.fetches_per_ms.map_or(f64::MAX, |rate| rate * policy.band_ms * MOST_BAND_GAIN);
        // A pass's last band is cut short, which must not shrink the next.
        let most = self.band_fetches.unwrap_or(0.0).max(fetches * MOST_GROWTH);
        self.band_fetches = Some((fetches / ms.max(1.0) * policy.band_ms).min(most).min(promised));
    }
}
