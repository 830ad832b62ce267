//! Showing a series as a presentation state wants it.

use derive_new::new;
use glam::{DVec2, DVec3};
use tomolens_core::ids::SeriesId;
use tomolens_core::transfer::{ColorMap, Coloring};
use tomolens_core::view::{ImageTurn, Plane, SliceView};
use tomolens_core::volume::Window;
use tomolens_document::workspace::{Command, Edit, ViewKind};
use tomolens_formats::import::{Presented, Record};

use super::Records;
use crate::document::Document;
use crate::jobs::Messages;
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::views::Views;

/// Around the part that is to be seen.
const MARGIN: f64 = 1.04;

#[derive(new)]
pub struct Presenting {
    document: &'static Document,
    library: &'static Library,
    views: &'static Views,
    records: &'static Records,
    messages: &'static Messages,
}

impl Presenting {
    pub fn is_applied(&self, record: &Record, series: SeriesId) -> bool {
        self.library.get(series).is_some_and(|it| it.look.presentation.as_ref() == Some(&record.key))
    }

    /// If the state is on screen already, the series goes back to how the user had it.
    pub fn toggle(&self, record: &Record, id: SeriesId) {
        let Some(series) = self.library.get(id) else { return self.messages.note("Open the series first.") };
        if self.is_applied(record, id) && self.document.with(|workspace| workspace.shows(id)) {
            self.document.edit(id, Edit::Presentation(None));
            return self.frame(id, None);
        }
        let Some(presented) = self.records.with_images(id, |images| record.presented(images)).flatten() else { return };
        self.records.go_to(&series, Some(presented.phase), presented.middle);
        self.set_look(&series, record, &presented);
        self.frame(id, presented.area);
        let (grid, stated) = (series.volume.grid(), record.presentation().and_then(|it| it.pixel_mm));
        let own_mm = DVec2::new(grid.row_step().length(), grid.column_step().length());
        if stated.is_some_and(|mm| !(DVec2::from(mm) / own_mm).abs_diff_eq(DVec2::ONE, 0.01)) {
            self.messages.note("The presentation state has a pixel size of its own. Lengths keep the image's.");
        }
        record.notices.iter().for_each(|notice| self.messages.note(format!("The presentation state: {notice}")));
    }

    fn set_look(&self, series: &OpenSeries, record: &Record, presented: &Presented) {
        let volume = &series.volume;
        let slice = &volume.nearest_phase(presented.phase).slices[volume.grid().nearest_slice(presented.middle)];
        let window = presented.window.and_then(|window| {
            let [low, high] = [window.low(), window.high()].map(|end| slice.calibration().rescale.apply(end));
            Some(Window::spanning(low.min(high), low.max(high)))
                .filter(|it| it.width.is_normal() && it.center.is_finite())
        });
        let presentation = record.presentation();
        let is_changed = presentation.and_then(|it| it.is_inverted).is_some_and(|it| it != volume.info.inverted);
        let edits = [
            Edit::Presentation(Some(record.key.clone())),
            Edit::ImageTurn(presentation.map(|it| it.turn).unwrap_or_default()),
            Edit::Hidden(Default::default()),
            Edit::Coloring(Coloring::Map(if is_changed && !volume.is_color() {
                ColorMap::Inverted
            } else {
                ColorMap::Grey
            })),
            Edit::ResetWindows(window.unwrap_or(series.first_window())),
        ];
        self.document.send(Command::All("annotations", edits.map(|edit| Command::Edit(series.id, edit)).into()));
    }

    /// A state is for one view in the plane of the images. Only a view of them as acquired can turn.
    fn frame(&self, id: SeriesId, area: Option<[DVec3; 2]>) {
        let Some(series) = self.library.get(id) else { return };
        let (grid, showing) = (series.volume.grid(), self.views.showing(id));
        let nearest = Plane::of_slices(grid);
        let view = showing.iter().max_by_key(|(_, kind)| [Plane::Acquired, nearest].map(|it| kind.plane() == Some(it)));
        let Some(&(view, kind)) = view else { return };
        let is_upright = series.look.image_turn == ImageTurn::default() && grid.is_parallel_to(nearest.forward(grid));
        let whole = SliceView::new(if is_upright && kind.plane() == Some(nearest) { nearest } else { Plane::Acquired });
        self.document.send(Command::SetView(view, ViewKind::Slice(whole)));
        if self.views.places.read().get(view).is_none_or(Option::is_none) {
            self.document.send(Command::Maximize(Some(view)));
        }
        let Some((viewport, corners)) = self.views.viewport(view).zip(area) else { return };
        let frame = series.frame(&whole, viewport.projection.size_px());
        let [first, last] = corners.map(|corner| frame.px_from_patient(corner));
        let factor = (frame.size_px / (last - first).abs().max(DVec2::ONE)).min_element() / MARGIN;
        let part = whole.panned(&frame, frame.size_px / 2.0 - first.midpoint(last)).zoomed(
            &frame,
            factor,
            frame.size_px / 2.0,
        );
        self.document.send(Command::SetView(view, ViewKind::Slice(part)));
    }
}
