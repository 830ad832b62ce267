//! From a pixel to the patient point under it: at once in a slice, and in 3D when the GPU has answered.

use std::collections::VecDeque;

use glam::{DVec2, DVec3};

use super::{Viewport, Views};

/// `None` while the GPU is not being asked.
pub(super) type Queue = Option<VecDeque<Pick>>;

pub(super) struct Pick {
    viewport: Viewport,
    px: DVec2,
    is_passing: bool,
    then: Box<dyn FnOnce(Option<DVec3>)>,
}

impl Viewport {
    /// Answers come in the order of their requests.
    pub fn pick(&self, px: DVec2, then: impl FnOnce(Option<DVec3>) + 'static) {
        self.views.enqueue(Pick { viewport: self.clone(), px, is_passing: false, then: Box::new(then) });
    }

    /// For a moving pointer: the request lapses if another comes before its turn.
    pub fn follow(&self, px: DVec2, then: impl FnOnce(Option<DVec3>) + 'static) {
        self.views.enqueue(Pick { viewport: self.clone(), px, is_passing: true, then: Box::new(then) });
    }
}

impl Views {
    fn enqueue(&'static self, pick: Pick) {
        if pick.viewport.projection.slice().is_some() {
            return (pick.then)(pick.viewport.point_in_plane(pick.px));
        }
        let mut picks = self.picks.borrow_mut();
        if picks.is_none() {
            self.frames.before_next(self.answer_picks());
        }
        let waiting = picks.get_or_insert_default();
        waiting.retain(|earlier| !earlier.is_passing);
        waiting.push_back(pick);
    }

    async fn answer_picks(&'static self) {
        let next = || self.picks.borrow_mut().as_mut()?.pop_front();
        while let Some(Pick { viewport, px, then, .. }) = next() {
            let point = viewport.point_at(px).await;
            // The view may have got another series meanwhile.
            if self.library.in_view(viewport.index).is_some_and(|now| now.id == viewport.series.id) {
                then(point);
            }
        }
        self.picks.take();
    }
}
