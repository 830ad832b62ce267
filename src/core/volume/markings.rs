//! What files draw over their images: overlay planes, shutters, and the annotations of reports and presentation states.

use glam::{DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::Grid;

/// A drawing on one image. It lies in patient space, and so fits a reduced copy of the series too.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Marking {
    /// The outer corner of the image's first pixel, from which the drawing counts pixels.
    pub corner: DVec3,
    /// To the next column and to the next row.
    pub steps: [DVec3; 2],
    /// `None` if it is on that slice in all phases.
    pub phase: Option<usize>,
    pub drawing: Drawing,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Drawing {
    /// The set pixels of an overlay plane (PS3.3 C.9.2), as runs: column, row and length.
    Overlay(Vec<[i32; 3]>),
    /// Covers all that lies outside a polygon with a grey from 0 to 1 (C.7.6.11).
    Shutter { opening: Vec<DVec2>, shade: f32 },
    /// One point is a small cross.
    Line { points: Vec<DVec2>, is_filled: bool },
    /// It starts at its place.
    Text { at: DVec2, text: String },
}

impl Marking {
    /// `None` if the grid has no such slice.
    pub fn on(grid: &Grid, slice: usize, phase: Option<usize>, drawing: Drawing) -> Option<Self> {
        let steps = [grid.column_step(), grid.row_step()];
        Some(Self { corner: grid.origins().get(slice)? - (steps[0] + steps[1]) / 2.0, steps, phase, drawing })
    }

    pub fn patient_from_pixel(&self, pixel: DVec2) -> DVec3 {
        self.corner + self.steps[0] * pixel.x + self.steps[1] * pixel.y
    }

    pub fn is_on(&self, grid: &Grid, slice: usize, phase: usize) -> bool {
        self.phase.is_none_or(|own| own == phase) && (grid.slice_at(self.corner) - slice as f64).abs() < 0.1
    }
}

impl Drawing {
    /// An ellipse as a closed polygon, from its centre and two half axes.
    pub fn ellipse(center: DVec2, [long, short]: [DVec2; 2]) -> Vec<DVec2> {
        const CORNERS: u8 = 96;
        let turn = |corner| DVec2::from_angle(f64::from(corner % CORNERS) / f64::from(CORNERS) * std::f64::consts::TAU);
        (0..=CORNERS).map(turn).map(|turn| center + long * turn.x + short * turn.y).collect()
    }

    /// Any other drawing can spell a name.
    pub fn is_shutter(&self) -> bool {
        matches!(self, Self::Shutter { .. })
    }
}

/// A part of an ultrasound image that has a scale of its own (PS3.3 C.8.5.5).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ScaleRegion {
    /// Two opposite corners, in the series' space.
    pub corners: [DVec3; 2],
    /// From the series' lengths to millimetres; `None` where the region shows no anatomy, as in a Doppler trace.
    pub factor: Option<f64>,
    /// `None` if it holds in all phases.
    pub phase: Option<usize>,
}

impl ScaleRegion {
    pub fn holds(&self, grid: &Grid, point: DVec3) -> bool {
        let [first, second, pixel] =
            [self.corners[0], self.corners[1], point].map(|it| grid.voxel_from_patient(it).truncate());
        pixel.cmpge(first.min(second)).all() && pixel.cmple(first.max(second)).all()
    }
}
