//! Keeps linked series at the same place in the patient and at the same scale, and says where it cannot.

use derive_new::new;
use glam::{DVec2, DVec3};
use tomolens_analysis::measure::{Band, Pose, Shape};
use tomolens_core::ids::SeriesId;
use tomolens_core::view::{Layout, Plane, SliceFrame, SliceView};
use tomolens_document::workspace::{Command, Edit, Links, Look, ViewKind, Workspace};

use crate::document::Document;
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::tools::Sight;
use crate::views::{Viewport, Views};

pub const NOT_ALIGNED: &str = "Not aligned";
/// Less is rounding.
const SAME_PLACE_MM: f64 = 1e-4;

#[derive(new)]
pub struct Linking {
    document: &'static Document,
    library: &'static Library,
    views: &'static Views,
}

impl Linking {
    /// It follows every change, so that no command needs to know about links.
    pub(crate) fn start(&'static self) {
        Effect::new(move |before: Option<Vec<SeriesId>>| {
            let (links, shown) = self.document.with(|workspace| (workspace.links, workspace.shown_series()));
            let view_count = self.views.places.read().len();
            untrack(|| {
                let order = self.leaders_first(&shown, &before.unwrap_or_default());
                if links.position {
                    self.send_unlinked(links, self.same_place(&order, &shown));
                }
                if links.zoom {
                    self.send_unlinked(links, self.same_scale(&order, view_count, links));
                }
            });
            shown
        });
    }

    /// A series that has just come on screen follows those that were there, or else the one that it has replaced.
    fn leaders_first(&self, shown: &[SeriesId], before: &[SeriesId]) -> Vec<SeriesId> {
        let focused = self.library.focused().map(|series| series.id);
        let mut ids: Vec<_> = before.iter().chain(shown.iter().filter(|id| !before.contains(id))).copied().collect();
        ids.sort_by_key(|id| (!before.contains(id), !shown.contains(id), Some(*id) != focused));
        ids
    }

    fn same_place(&self, order: &[SeriesId], shown: &[SeriesId]) -> Vec<Command> {
        let (mut placed, mut edits) = (Vec::<OpenSeries>::new(), Vec::new());
        for mut series in order.iter().filter_map(|&id| self.library.get(id)) {
            let leader = placed.iter().find_map(|it| Some((&it.look, self.library.alignment(&series, it)?)));
            if let Some((leader, motion)) = leader.filter(|_| shown.contains(&series.id)) {
                let (crosshair, turns) = (motion.transform_point3(leader.crosshair), leader.turns.carried(motion));
                let is_in_step = crosshair.abs_diff_eq(series.look.crosshair, SAME_PLACE_MM)
                    && turns.normals().abs_diff_eq(series.look.turns.normals(), 1e-6);
                if !is_in_step {
                    edits.extend(
                        [Edit::Crosshair(crosshair), Edit::Turns(turns)].map(|it| Command::Edit(series.id, it)),
                    );
                    series = series.with_look(Look { crosshair, turns, ..Look::clone(&series.look) });
                }
            }
            placed.push(series);
        }
        edits
    }

    /// Views of one plane get the same millimetres for a pixel, and with linked positions the same place in the middle.
    fn same_scale(&self, order: &[SeriesId], view_count: usize, links: Links) -> Vec<Command> {
        let mut slices: Vec<(Viewport, SliceView, SliceFrame)> = (0..view_count)
            .filter_map(|index| self.views.viewport(index).filter(|it| !it.series.volume.info.unscaled))
            .filter(|it| it.on_path.is_none())
            .filter_map(|it| Some((it.clone(), it.kind.slice_view()?, it.projection.slice()?)))
            .collect();
        slices.sort_by_key(|(it, ..)| order.iter().position(|&id| id == it.series.id));
        let follow = |(own, view, frame): &(Viewport, SliceView, SliceFrame)| {
            let is_alike = |(_, other, theirs): &&(_, SliceView, SliceFrame)| {
                // Images as acquired may lie in any plane.
                other.plane == view.plane
                    && (view.plane != Plane::Acquired || theirs.normal().dot(frame.normal()).abs() > 0.8)
            };
            let (leader, _, model) = slices.iter().find(is_alike)?;
            let motion = self.library.alignment(&own.series, &leader.series).filter(|_| links.position);
            let middle = motion.map_or(frame.center, |motion| motion.transform_point3(model.center));
            let set = SliceView {
                zoom: SliceView::possible_zoom(view.zoom * frame.mm_per_px / model.mm_per_px),
                ..view.panned(frame, frame.size_px / 2.0 - frame.px_from_patient(middle))
            };
            let is_in_step =
                (set.zoom / view.zoom - 1.0).abs() < 1e-6 && set.pan_mm.abs_diff_eq(view.pan_mm, SAME_PLACE_MM);
            (!is_in_step && leader.series.id != own.series.id)
                .then_some(Command::SetView(own.index, ViewKind::Slice(set)))
        };
        slices.iter().filter_map(follow).collect()
    }

    /// Unlinked for a moment, so that the others do not follow in turn.
    fn send_unlinked(&self, links: Links, edits: Vec<Command>) {
        if !edits.is_empty() {
            let commands = [vec![Command::Link(Links::default())], edits, vec![Command::Link(links)]].concat();
            self.document.send(Command::All("links", commands));
        }
    }

    /// Why a view may show another place than the views that are linked with it.
    pub fn warning(&self, viewport: &Viewport) -> Option<String> {
        let series = &viewport.series;
        let shown = self.document.with(|it| it.links.position.then(|| it.shown_series())).filter(|it| it.len() > 1)?;
        let page =
            Sight::from(viewport).band.filter(|_| viewport.kind.slice_view().is_some_and(|it| it.pages_ahead == 0));
        let beyond_mm = page.zip(viewport.projection.slice()).and_then(|(page, frame)| {
            // The pages of a turned plane reach beyond the images.
            let nearest = [frame.center, series.volume.grid().clamp(series.look.crosshair)];
            let [page_mm, images_mm] = nearest.map(|point| (series.look.crosshair - point).dot(frame.normal()).abs());
            let off_mm = page_mm.max(images_mm);
            (off_mm > 0.75 * page.thickness_mm).then_some(off_mm)
        });
        let mut others = shown.into_iter().filter_map(|id| self.library.get(id));
        match beyond_mm {
            Some(mm) => Some(format!("Out of step: it ends {mm:.0} mm short")),
            None => others.any(|other| self.library.alignment(series, &other).is_none()).then(|| NOT_ALIGNED.into()),
        }
    }

    /// Where the images of the other series in a grid cross this view's: each with the plane that is nearest to theirs,
    /// and whether it is the focused view's.
    pub fn reference_lines(&self, own: &OpenSeries, frame: &SliceFrame) -> Vec<([DVec3; 2], Plane, bool)> {
        const MOST_VIEWS: usize = 16;
        let count = self.document.with(|it| matches!(it.layout, Layout::Series(_)).then_some(it.views.len()));
        let line = |view| {
            let Viewport { series, projection, .. } =
                self.views.viewport(view).filter(|it| it.series.id != own.id && it.flat().is_none())?;
            let (theirs, motion) = (projection.slice()?, self.library.alignment(own, &series)?);
            let [across, down] =
                [theirs.right, theirs.down].map(|axis| series.volume.grid().lattice().span_along(axis));
            let [middle, half] = [f64::midpoint, |low, high| (high - low) / 2.0]
                .map(|of| DVec2::new(of(across[0], across[1]), of(down[0], down[1])));
            let origin =
                theirs.normal() * theirs.normal().dot(theirs.center) + theirs.right * middle.x + theirs.down * middle.y;
            let image = Shape::Box { pose: Pose::new(origin, [theirs.right, theirs.down]), half_mm: half.extend(0.0) }
                .transformed(motion);
            let band = Band { point: frame.center, axes: [frame.right, frame.down], thickness_mm: 0.0 };
            let is_across = image.pose()?.normal().dot(frame.normal()).abs() < 0.97;
            let longest = image
                .section(&band)
                .filter(|_| is_across)?
                .lines
                .into_iter()
                .max_by(|a, b| a[0].distance(a[1]).total_cmp(&b[0].distance(b[1])));
            let plane = [Plane::Sagittal, Plane::Coronal, Plane::Axial][theirs.normal().abs().max_position()];
            Some((longest?, plane, view == self.document.focused_view()))
        };
        (0..count.filter(|&count| count <= MOST_VIEWS).unwrap_or(0)).filter_map(line).collect()
    }

    /// For each other series on screen that has the same unit, the command that gives it this one's window.
    pub fn window_copies(&self, own: &OpenSeries) -> Vec<Command> {
        let others = self.document.with(Workspace::shown_series).into_iter().filter(|&id| id != own.id);
        let window = own.look.shown_window(&own.volume);
        let copy = |other: OpenSeries| Some(other.set_window(other.look.window_like(&own.look, window)?));
        others.filter_map(|id| copy(self.library.get(id)?)).collect()
    }
}
