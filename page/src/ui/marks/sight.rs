//! What one view sees of a shape.

use leptos::prelude::*;

use crate::measure::{Band, Outline, Shape};
use crate::ui::views::Viewport;
use crate::view::{Plane, Projection, SliceFrame};
use crate::web::Subject;

const ORNAMENT_PX: f64 = 11.0;

/// Of an image that has no neighbour.
const LONE_THICKNESS_MM: f64 = 1.0;

#[derive(Clone, Copy, PartialEq)]
pub struct Sight {
    pub projection: Projection,
    /// `None` in 3D.
    pub band: Option<Band>,
    /// The same plane, as thin as its nearer neighbour allows, whatever slab is shown.
    pub page: Option<Band>,
}

impl Sight {
    pub fn of(Viewport { bound, index, projection, .. }: Viewport) -> Memo<Self> {
        bound.memo(move |subject| {
            let (projection, kind) = (projection.get(), bound.session.with(|workspace| workspace.view(index).kind));
            let bands = projection.slice().zip(kind.plane()).map(|(frame, plane)| bands(subject, plane, &frame));
            let (band, page) = bands.unzip();
            Self { projection, band, page }
        })
    }

    pub fn outline(&self, shape: &Shape) -> Option<Outline> {
        let axes = self.projection.axes();
        let mut outline = self.band.map_or_else(|| Some(shape.outline(axes)), |band| shape.section(&band))?;
        if outline.faint_lines.is_empty() {
            outline.lines.extend(shape.ornaments(axes, ORNAMENT_PX * self.projection.mm_per_px(shape.focus())));
        }
        Some(outline)
    }
}

/// The first reaches half way to the next pages, so that every point shows on one of them; or as far as a slab does.
fn bands(subject: &Subject, plane: Plane, frame: &SliceFrame) -> (Band, Band) {
    let pages = subject.pages(plane);
    let neighbours = [frame.page.wrapping_sub(1), frame.page + 1].into_iter().filter(|&page| page < pages.count());
    let gaps_mm = neighbours.map(|page| pages.onto(page, frame.center).distance(frame.center));
    let [widest, narrowest] = [f64::max, f64::min].map(|it| gaps_mm.clone().reduce(it).unwrap_or(LONE_THICKNESS_MM));
    let band = |thickness_mm| Band { point: frame.center, axes: [frame.right, frame.down], thickness_mm };
    (band(widest.max(subject.look.slab.thickness_mm)), band(narrowest))
}
