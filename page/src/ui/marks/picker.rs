//! From a pixel to the patient point under it: at once in a slice, and in 3D when the GPU has answered.

use std::collections::VecDeque;

use glam::{DVec2, DVec3};
use leptos::prelude::*;

use super::Sight;
use crate::ui::views::Viewport;

struct Request {
    px: DVec2,
    is_passing: bool,
    then: Box<dyn FnOnce(Option<DVec3>)>,
}

#[derive(Clone, Copy)]
pub struct Picker {
    pub viewport: Viewport,
    pub sight: Memo<Sight>,
    /// `None` while the GPU is not being asked.
    waiting: StoredValue<Option<VecDeque<Request>>, LocalStorage>,
}

impl Picker {
    pub fn new(viewport: Viewport) -> Self {
        Self { viewport, sight: Sight::of(viewport), waiting: StoredValue::new_local(None) }
    }

    /// Answers come in the order of their requests.
    pub fn pick(self, px: DVec2, then: impl FnOnce(Option<DVec3>) + 'static) {
        self.request(Request { px, is_passing: false, then: Box::new(then) });
    }

    /// For a moving pointer: the request lapses if another comes before its turn.
    pub fn follow(self, px: DVec2, then: impl FnOnce(Option<DVec3>) + 'static) {
        self.request(Request { px, is_passing: true, then: Box::new(then) });
    }

    fn request(self, request: Request) {
        if let Some(frame) = self.viewport.projection.get_untracked().slice() {
            return (request.then)(Some(frame.patient_from_px(request.px)));
        }
        let was_idle = self.waiting.read_value().is_none();
        self.waiting.update_value(|waiting| {
            let waiting = waiting.get_or_insert_default();
            waiting.retain(|earlier| !earlier.is_passing);
            waiting.push_back(request);
        });
        if was_idle {
            self.viewport.bound.session.before_next_frame(self.answer_all());
        }
    }

    /// The view can go while this waits.
    async fn answer_all(self) {
        let next = || self.waiting.try_update_value(|waiting| waiting.as_mut()?.pop_front()).flatten();
        while let Some(Request { px, then, .. }) = next() {
            let point = self.viewport.point_at(px).await;
            if !self.waiting.is_disposed() {
                then(point);
            }
        }
        self.waiting.try_set_value(None);
    }
}
