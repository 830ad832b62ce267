//! Faults of the graphics card. All that is on it follows from the voxels and the workspace, so a lost device is replaced.

use std::rc::Rc;

use futures::StreamExt;
use futures::channel::mpsc::UnboundedReceiver;
use leptos::prelude::*;

use super::graphics::Graphics;
use super::link::Link;
use super::waits::rest;
use super::{Screen, Session, Severity, now_ms};
use crate::gpu::GpuError;

/// Before each try. A driver takes seconds to restart, and the first wait lets the old device's work run out.
const WAITS_MS: [u32; 4] = [300, 1000, 3000, 6000];
/// So many losses within a minute are caused by what is being drawn.
const MOST_LOSSES: usize = 4;
const ADVICE: &str = "Save the workspace, which needs no graphics, and reload the page";

impl Session {
    pub(super) async fn watch_graphics(self, screen: Screen, mut faults: UnboundedReceiver<GpuError>) {
        let mut losses_ms = Vec::new();
        while let Some(fault) = faults.next().await {
            if fault != GpuError::Lost && !screen.is_lost() {
                web_sys::console::error_1(&fault.to_string().into());
                self.fault("Drawing failed", &fault.to_string());
                continue;
            }
            screen.halt();
            self.is_drawing.set(true);
            losses_ms.retain(|&ms| ms > now_ms() - 60_000.0);
            losses_ms.push(now_ms());
            let link = if losses_ms.len() < MOST_LOSSES { reconnect().await } else { None };
            let Some(link) = link else {
                self.is_drawing.set(false);
                return self.fault("The graphics card keeps failing", ADVICE);
            };
            faults = link.faults();
            self.graphics.set_value(Rc::new(Graphics::new(link.gpu.clone())));
            self.contributors().iter().for_each(|contributor| contributor.forget_device(self));
            screen.resume(link);
            let text = "The graphics card was reset. The views are drawn anew, and nothing is lost.";
            self.tell(Severity::Note, text.into(), Vec::new());
        }
    }
}

async fn reconnect() -> Option<Link> {
    for wait_ms in WAITS_MS {
        rest(wait_ms).await;
        if let Ok(link) = Link::connect().await {
            return Some(link);
        }
    }
    None
}
