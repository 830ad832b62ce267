//! Slice views, in the radiological convention: the patient's left is on the screen's right.

use glam::{DQuat, DVec2, DVec3};
use serde::{Deserialize, Serialize};

use super::ImageTurn;
use crate::volume::{Grid, Lattice};

/// A view spans this much more than the volume: at the sides, the page slider needs room.
const FIT_MARGIN: DVec2 = DVec2::new(1.12, 1.04);
const MOST_PAGES: f64 = 65_536.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Plane {
    Axial,
    Coronal,
    Sagittal,
    /// The images' own rows and columns.
    Acquired,
}

impl Plane {
    pub const ANATOMICAL: [Self; 3] = [Self::Axial, Self::Coronal, Self::Sagittal];

    pub fn name(self) -> &'static str {
        match self {
            Self::Axial => "Axial",
            Self::Coronal => "Coronal",
            Self::Sagittal => "Sagittal",
            Self::Acquired => "Image",
        }
    }

    /// The unit directions of the screen's right and down.
    pub fn axes(self, grid: &Grid) -> [DVec3; 2] {
        match self {
            Self::Axial => [DVec3::X, DVec3::Y],
            Self::Coronal => [DVec3::X, -DVec3::Z],
            Self::Sagittal => [DVec3::Y, -DVec3::Z],
            Self::Acquired => {
                let right = grid.column_step().normalize();
                [right, grid.row_step().reject_from_normalized(right).normalize()]
            }
        }
    }

    /// The anatomical plane that is nearest to the acquired slices.
    pub fn of_slices(grid: &Grid) -> Self {
        let nearness = |plane: &Self| plane.forward(grid).dot(grid.normal()).abs();
        Self::ANATOMICAL.into_iter().max_by(|a, b| nearness(a).total_cmp(&nearness(b))).unwrap_or(Self::Axial)
    }

    /// The unit direction in which pages follow each other.
    pub fn forward(self, grid: &Grid) -> DVec3 {
        match self {
            Self::Axial => -DVec3::Z,
            Self::Coronal => DVec3::Y,
            Self::Sagittal => DVec3::X,
            Self::Acquired => grid.normal(),
        }
    }
}

/// The positions at which a plane can stop: the acquired slices where it is theirs, else one voxel apart.
#[derive(Debug, Clone, PartialEq)]
pub struct Pages {
    forward: DVec3,
    positions_mm: Vec<f64>,
}

impl Pages {
    pub fn new(grid: &Grid, plane: Plane) -> Self {
        let forward = plane.forward(grid);
        let mut positions_mm: Vec<_> = if grid.is_parallel_to(forward) {
            // Measured mid-image, where a plane that is a hair off parallel cuts the slice.
            let to_middle =
                grid.lattice().center() - grid.origins()[0].midpoint(grid.origin_at((grid.size()[2] - 1) as f64));
            grid.origins().iter().map(|origin| (origin + to_middle).dot(forward)).collect()
        } else {
            let lattice = grid.even_lattice();
            let step_mm = voxel_mm_along(&lattice, forward);
            let [low, high] = lattice.span_along(forward);
            let count = ((high - low) / step_mm).round().clamp(1.0, MOST_PAGES);
            (0..count as usize).map(|page| low + (page as f64 + 0.5) * (high - low) / count).collect()
        };
        positions_mm.sort_by(f64::total_cmp);
        Self { forward, positions_mm }
    }

    /// A turned plane has no positions of its own: they lie a voxel apart, and one is the crosshair's.
    pub fn turned(grid: &Grid, plane: Plane, turn: DQuat, crosshair: DVec3) -> Self {
        if turn == DQuat::IDENTITY {
            return Self::new(grid, plane);
        }
        let (forward, lattice) = (turn * plane.forward(grid), grid.even_lattice());
        let ([low, high], here) = (lattice.span_along(forward), crosshair.dot(forward));
        let step_mm = voxel_mm_along(&lattice, forward).max((high - low) / MOST_PAGES);
        let steps = |to: f64| ((to - here) / step_mm).clamp(-MOST_PAGES, MOST_PAGES) as i32;
        let positions_mm = (steps(low).min(0)..=steps(high).max(0)).map(|page| here + f64::from(page) * step_mm);
        Self { forward, positions_mm: positions_mm.collect() }
    }

    pub fn count(&self) -> usize {
        self.positions_mm.len()
    }

    /// The page nearest to `point`.
    pub fn index_at(&self, point: DVec3) -> usize {
        let position = point.dot(self.forward);
        self.positions_mm.windows(2).take_while(|pair| pair[0].midpoint(pair[1]) < position).count()
    }

    /// `point`, moved straight onto the page at `index` or onto the last one.
    pub fn onto(&self, index: usize, point: DVec3) -> DVec3 {
        point + self.forward * (self.positions_mm[index.min(self.count() - 1)] - point.dot(self.forward))
    }
}

fn voxel_mm_along(lattice: &Lattice, direction: DVec3) -> f64 {
    1.0 / (lattice.patient_from_voxel.matrix3.inverse() * direction).length()
}

/// What the user has set for one slice view. Its depth is the crosshair's.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SliceView {
    pub plane: Plane,
    /// From the volume's centre to the view's, to the right and down.
    pub pan_mm: DVec2,
    /// At 1, the whole volume fits.
    pub zoom: f64,
    /// Of the crosshair's page, in a run of consecutive slices.
    pub pages_ahead: usize,
}

impl SliceView {
    pub fn new(plane: Plane) -> Self {
        Self { plane, pan_mm: DVec2::ZERO, zoom: 1.0, pages_ahead: 0 }
    }

    pub fn frame(&self, grid: &Grid, crosshair: DVec3, size_px: DVec2) -> SliceFrame {
        self.turned_frame(grid, DQuat::IDENTITY, crosshair, size_px)
    }

    pub fn turned_frame(&self, grid: &Grid, turn: DQuat, crosshair: DVec3, size_px: DVec2) -> SliceFrame {
        self.frame_with(grid, (turn, ImageTurn::default()), crosshair, size_px)
    }

    /// The first turn tilts an anatomical plane. The second applies to the acquired one alone.
    pub fn frame_with(
        &self,
        grid: &Grid,
        (turn, image_turn): (DQuat, ImageTurn),
        crosshair: DVec3,
        size_px: DVec2,
    ) -> SliceFrame {
        let (lattice, pages) = (grid.lattice(), Pages::turned(grid, self.plane, turn, crosshair));
        let axes = self.plane.axes(grid);
        let axes = if self.plane == Plane::Acquired { image_turn.applied_to(axes) } else { axes };
        // Of the plane before its tilt, so that tilting never zooms.
        let spans = axes.map(|axis| lattice.span_along(axis));
        let extent_mm = DVec2::from_array(spans.map(|[low, high]| high - low));
        let [right, down] = axes.map(|axis| turn * axis);
        let center = lattice.center() + right * self.pan_mm.x + down * self.pan_mm.y;
        let page = pages.index_at(crosshair) + self.pages_ahead;
        SliceFrame {
            center: pages.onto(page, center),
            right,
            down,
            mm_per_px: (extent_mm * FIT_MARGIN / size_px.max(DVec2::ONE)).max_element() / self.zoom,
            size_px,
            page,
            page_count: pages.count(),
        }
    }

    /// The nearest that a saved file may hold. A linked view can get there; the pointer stops sooner.
    pub fn possible_zoom(zoom: f64) -> f64 {
        zoom.clamp(1e-3, 1e4)
    }

    pub fn panned(self, frame: &SliceFrame, by_px: DVec2) -> Self {
        Self { pan_mm: self.pan_mm - by_px * frame.mm_per_px, ..self }
    }

    /// Keeps the place under `fixed_px` where it is.
    pub fn zoomed(self, frame: &SliceFrame, factor: f64, fixed_px: DVec2) -> Self {
        let zoom = (self.zoom * factor).clamp(0.2, 100.0);
        let offset_mm = (fixed_px - frame.size_px / 2.0) * frame.mm_per_px;
        Self { zoom, pan_mm: self.pan_mm + offset_mm * (1.0 - self.zoom / zoom), ..self }
    }
}

/// A slice view at one moment: which patient point each of its pixels shows.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SliceFrame {
    pub center: DVec3,
    pub right: DVec3,
    pub down: DVec3,
    pub mm_per_px: f64,
    pub size_px: DVec2,
    /// In a run of slices, it can lie beyond the last.
    pub page: usize,
    pub page_count: usize,
}

impl SliceFrame {
    pub fn patient_from_px(&self, px: DVec2) -> DVec3 {
        let offset_mm = (px - self.size_px / 2.0) * self.mm_per_px;
        self.center + self.right * offset_mm.x + self.down * offset_mm.y
    }

    pub fn px_from_patient(&self, point: DVec3) -> DVec2 {
        let offset = point - self.center;
        DVec2::new(offset.dot(self.right), offset.dot(self.down)) / self.mm_per_px + self.size_px / 2.0
    }

    pub fn normal(&self) -> DVec3 {
        self.right.cross(self.down)
    }
}
