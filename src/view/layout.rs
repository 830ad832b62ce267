//! Where the views lie on the stage.

use glam::DVec2;

const GAP_PX: f64 = 2.0;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Rect {
    pub corner: DVec2,
    pub size: DVec2,
}

impl Rect {
    /// Left, top, width and height in device pixels.
    pub fn device_pixels(&self, density: f64) -> [u32; 4] {
        let [start, end] = [self.corner, self.corner + self.size].map(|point| (point * density).round().as_uvec2());
        [start.x, start.y, end.x - start.x, end.y - start.y]
    }
}

/// For each of `count` views its place in a grid of two columns; with `only`, that view has the whole stage.
pub fn tiles(count: usize, only: Option<usize>, stage_px: DVec2) -> Vec<Option<Rect>> {
    let cells = DVec2::new(2.0, count.div_ceil(2) as f64);
    let pitch = ((stage_px + GAP_PX) / cells).floor();
    let tile = |index: usize| match only {
        Some(only) => (only == index).then_some(Rect { corner: DVec2::ZERO, size: stage_px }),
        None => Some(Rect { corner: pitch * DVec2::new((index % 2) as f64, (index / 2) as f64), size: pitch - GAP_PX }),
    };
    (0..count).map(|index| tile(index).filter(|rect| rect.size.min_element() >= 8.0)).collect()
}
