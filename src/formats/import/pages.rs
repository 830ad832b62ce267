//! What a TIFF file says about its pages: all that the catalog needs to stack them.

use serde::{Deserialize, Serialize};

use super::layout::{FrameSource, PixelFormat, Slot, View};

/// The pages of one file that belong to one volume.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Pages {
    pub format: PixelFormat,
    pub view: View,
    pub frames: Vec<(Slot, FrameSource)>,
    pub facts: StackFacts,
    /// What the files have in common that share a volume among them, each knowing its own slots in it.
    pub set: Option<String>,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct StackFacts {
    /// Between columns, rows and slices, as far as the file states them.
    pub spacing_mm: [Option<f64>; 3],
    /// By a resolution that may be meant for printing, so that it takes the user's word to use it.
    pub likely_pixel_mm: [Option<f64>; 2],
    /// Phases count through the channels, and then through time. Zero counts as one.
    pub channel_count: usize,
    /// For as many of the channels as the file names.
    pub channel_names: Vec<String>,
    pub time_step_s: Option<f64>,
    pub unit: String,
    /// The lowest value is shown white.
    pub inverted: bool,
    pub notices: Vec<String>,
}

impl Pages {
    /// One slice, of which its file does not say where it belongs.
    pub fn is_lone_slice(&self) -> bool {
        self.set.is_none() && self.frames.iter().all(|(slot, _)| slot.slice == 0)
    }
}
