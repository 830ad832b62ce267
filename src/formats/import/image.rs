//! What a DICOM file's header says about its images: all that the catalog needs to sort them into series.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};
use tomolens_core::volume::{Drawing, Info};

use super::FileId;
use super::layout::{DecodeJob, FrameSource, PixelFormat, View};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct ImageFile {
    pub info: Info,
    /// On what its SUV rests. A series has those of the one image that decides its SUV.
    pub suv_notices: Vec<String>,
    pub class_uid: String,
    pub instance_uid: String,
    pub instance_number: Option<i64>,
    pub role: Role,
    pub format: Arc<PixelFormat>,
    pub view: View,
    pub frames: Vec<Frame>,
    /// Overlay planes and shutters, each with the frames that have it.
    pub drawings: Vec<(Range<usize>, Drawing)>,
    pub regions: Vec<PixelRegion>,
    /// Why some of the file's frames are not among `frames`.
    pub damage: Option<String>,
}

impl ImageFile {
    /// With no frame yet.
    pub(super) fn job(&self, file: FileId, path: &str) -> DecodeJob {
        DecodeJob { file, path: path.into(), format: self.format.clone(), view: self.view, frames: Vec::new() }
    }
}

/// What an image was made for, the least useful first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Role {
    /// A picture of a screen or a page, such as a dose report.
    Capture,
    Scout,
    /// Numbers of segments.
    Labels,
    /// A share of a whole, such as one beam's dose.
    Part,
    Derived,
    Original,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Frame {
    pub source: FrameSource,
    pub plane: Plane,
    pub acquisition: Acquisition,
    /// In place of the file's.
    pub unit: Option<String>,
    /// The directions of a projection's rows and columns, where its file's frames differ in them.
    pub sides: Option<[DVec3; 2]>,
}

/// A [`ScaleRegion`](tomolens_core::volume::ScaleRegion) in columns and rows.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct PixelRegion {
    pub corners: [DVec2; 2],
    pub factor: Option<f64>,
}

/// Where an image lies in patient space.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Plane {
    pub column_step: DVec3,
    pub row_step: DVec3,
    /// The centre of the first pixel. Projections and pictures have none.
    pub origin: Option<DVec3>,
    pub thickness_mm: Option<f64>,
    pub unscaled: bool,
    pub unoriented: bool,
}

impl Plane {
    pub fn normal(&self) -> DVec3 {
        self.column_step.cross(self.row_step).normalize_or_zero()
    }

    /// The shorter side of a pixel.
    pub fn pixel_mm(&self) -> f64 {
        self.column_step.length().min(self.row_step.length())
    }
}

/// What tells apart images at the same position.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Acquisition {
    /// The terms of the image's type, such as magnitude or phase, separated by backslashes.
    pub kind: String,
    pub echo_ms: Option<f64>,
    pub time_point: Option<f64>,
    pub cycle_percent: Option<f64>,
    pub number: Option<f64>,
    /// From an arbitrary start.
    pub time_s: Option<f64>,
    /// When the image was made, where the file does not say when it was acquired.
    pub content_time_s: Option<f64>,
    /// From a PET scan's start.
    pub reference_ms: Option<f64>,
    /// A gamma camera's detector and energy window, where a file has several.
    pub view: String,
    pub trigger_ms: Option<f64>,
    pub inversion_ms: Option<f64>,
    pub b_value: Option<f64>,
    pub flip_deg: Option<f64>,
    /// The direction of the diffusion weighting.
    pub gradient: Option<[f64; 3]>,

    /// An enhanced file's own ordering (PS3.3 C.7.6.17).
    pub dimension_indices: Vec<u32>,
}

impl Acquisition {
    /// The values that all slices of one phase share.
    pub fn contrast(&self) -> [Option<f64>; 5] {
        [self.echo_ms, self.time_point, self.cycle_percent, self.inversion_ms, self.b_value]
    }

    /// The order of phases: echo by echo, and each echo in time. The clock comes late, as a gated scan takes each slice
    /// from other heartbeats.
    pub fn order(&self, other: &Self) -> Ordering {
        let counted = |of: &Self| [of.echo_ms, of.time_point, of.cycle_percent, of.number];
        let timed = |of: &Self| [of.trigger_ms, of.time_s, of.reference_ms, of.inversion_ms, of.b_value];
        compare(&counted(self), &counted(other))
            .then_with(|| self.dimension_indices.cmp(&other.dimension_indices))
            .then_with(|| compare(&timed(self), &timed(other)))
    }
}

/// A total order on lists of numbers, in which an absent one comes first.
pub fn compare(first: &[Option<f64>], second: &[Option<f64>]) -> Ordering {
    let number = |value: &Option<f64>| value.unwrap_or(f64::NEG_INFINITY);
    let orders = first.iter().zip(second).map(|(a, b)| number(a).total_cmp(&number(b)));
    orders.fold(Ordering::Equal, Ordering::then)
}
