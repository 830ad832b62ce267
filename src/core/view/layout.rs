//! Where the views lie on the stage.

use glam::DVec2;
use serde::{Deserialize, Serialize};

const GAP_PX: f64 = 2.0;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Rect {
    pub corner: DVec2,
    pub size: DVec2,
}

impl Rect {
    fn of_cells(cells: [[usize; 2]; 3], stage_px: DVec2) -> Self {
        let [cells, cell, span] = cells.map(|pair| DVec2::from(pair.map(|count| count as f64)));
        let pitch = ((stage_px + GAP_PX) / cells).floor();
        Self { corner: pitch * cell, size: pitch * span - GAP_PX }
    }

    fn is_usable(&self) -> bool {
        self.size.min_element() >= 8.0
    }

    /// Left, top, width and height in device pixels.
    pub fn device_pixels(&self, density: f64) -> [u32; 4] {
        let [start, end] = [self.corner, self.corner + self.size].map(|point| (point * density).round().as_uvec2());
        [start.x, start.y, end.x - start.x, end.y - start.y]
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Layout {
    #[default]
    FourUp,
    OneLarge,
    /// Two studies side by side, each in four views.
    BeforeAfter,
    /// Columns and rows, with a series in each place.
    Series([u8; 2]),
    /// Columns and rows of one series' consecutive slices.
    Pages([u8; 2]),
}

impl Layout {
    pub const LONGEST_SIDE: u8 = 8;
    pub const MOST_VIEWS: usize = (Self::LONGEST_SIDE as usize).pow(2);

    pub fn count(self) -> usize {
        match self {
            Self::FourUp | Self::OneLarge => 4,
            Self::BeforeAfter => 8,
            Self::Series([columns, rows]) | Self::Pages([columns, rows]) => usize::from(columns) * usize::from(rows),
        }
    }

    /// For one that was read from a file.
    pub fn is_sound(self) -> bool {
        let sides = if let Self::Series(sides) | Self::Pages(sides) = self { sides } else { [1, 1] };
        sides.iter().all(|side| (1..=Self::LONGEST_SIDE).contains(side))
    }

    pub fn is_for_several_series(self) -> bool {
        matches!(self, Self::BeforeAfter | Self::Series(_))
    }

    /// Which of the series that fill the layout goes into a view.
    pub fn series_place(self, view: usize) -> usize {
        match self {
            Self::BeforeAfter => view / 4,
            Self::Series(_) => view,
            _ => 0,
        }
    }

    /// Whether two views always show the same series.
    pub fn joins(self, one: usize, other: usize) -> bool {
        match self {
            Self::BeforeAfter | Self::Pages(_) => self.series_place(one) == self.series_place(other),
            _ => one == other,
        }
    }

    /// Each view's place; with `only`, that view has the whole stage.
    pub fn tiles(self, only: Option<usize>, stage_px: DVec2) -> Vec<Option<Rect>> {
        let tile = |view: usize| {
            if let Some(only) = only {
                return (only == view).then_some(Rect { corner: DVec2::ZERO, size: stage_px });
            }
            Some(Rect::of_cells(self.cell(view), stage_px))
        };
        (0..self.count()).map(|view| tile(view).filter(Rect::is_usable)).collect()
    }

    /// A wide view and a narrow one, above a row of all the others.
    pub fn tiles_under_wide_view(self, stage_px: DVec2) -> Vec<Option<Rect>> {
        let below = self.count().saturating_sub(2).max(2);
        let cell = |view: usize| match view {
            0 => [[10, 5], [0, 0], [7, 3]],
            1 => [[10, 5], [7, 0], [3, 3]],
            _ => [[below, 5], [view - 2, 3], [1, 2]],
        };
        (0..self.count()).map(|view| Some(Rect::of_cells(cell(view), stage_px)).filter(Rect::is_usable)).collect()
    }

    /// The stage's columns and rows, the view's first cell, and how many it spans.
    fn cell(self, view: usize) -> [[usize; 2]; 3] {
        match self {
            Self::FourUp => [[2, 2], [view % 2, view / 2], [1, 1]],
            Self::OneLarge if view == 0 => [[3, 3], [0, 0], [2, 3]],
            Self::OneLarge => [[3, 3], [2, view - 1], [1, 1]],
            Self::BeforeAfter => {
                // Axial above, 3D between, and the other two small below.
                let (cell, span) = [([0, 0], [2, 2]), ([0, 2], [2, 2]), ([0, 4], [1, 1]), ([1, 4], [1, 1])][view % 4];
                [[4, 5], [cell[0] + view / 4 * 2, cell[1]], span]
            }
            Self::Series(cells) | Self::Pages(cells) => {
                let [columns, rows] = cells.map(usize::from);
                [[columns, rows], [view % columns, view / columns], [1, 1]]
            }
        }
    }
}
