//! Pictures of views as they are on screen, annotations included.

use leptos::prelude::*;
use wasm_bindgen::prelude::*;
use web_sys::{HtmlElement, ImageData};

use super::files::{blob_of, download};
use super::waits::rest;
use super::{Screen, Session, Severity, describe};
use crate::export::png;
use crate::shared::Shared;
use crate::workspace::Command;
use crate::workspace::report::{Change, Figure};

/// A smaller view is drawn finer for its picture.
const PRINTABLE_PX: f64 = 600.0;

#[wasm_bindgen(raw_module = "./capture.js")]
extern "C" {
    #[wasm_bindgen(js_name = captureView, catch)]
    async fn capture_view(view: &HtmlElement, with_title: bool) -> Result<JsValue, JsValue>;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Destination {
    Report,
    Png,
    SecondaryCapture,
}

impl Session {
    pub fn capture(self, screen: Screen, view: usize, destination: Destination) {
        self.start("Taking the picture", "The picture could not be taken", async move |_| {
            let element = document().query_selector(&format!("[data-view='{view}']")).ok().flatten();
            let element = element.ok_or("the view is not on screen")?;
            let side_px = f64::from(element.client_width().max(element.client_height()));
            let _sharp = screen.sharpened((PRINTABLE_PX / side_px).ceil().min(3.0));
            loop {
                rest(50).await;
                if !self.is_drawing.get_untracked() {
                    break;
                }
            }
            let subject = self.subject_of_view(view).ok_or("the view shows nothing")?;
            let name = self.with(|workspace| workspace.view(view).kind.name());
            // In the report the caption has it, where anonymous mode can still replace it.
            let with_title = destination != Destination::Report;
            // A canvas can be read only in the task that draws it.
            screen.present();
            let image: ImageData =
                capture_view(element.unchecked_ref(), with_title).await.map_err(describe)?.unchecked_into();
            let (size, rgba) = ([image.width(), image.height()], image.data().0);
            if destination == Destination::SecondaryCapture {
                return self.save_capture(&subject, size, rgba, &format!("{name} view")).await;
            }
            let chunks = png::chunks(size, &rgba).map_err(|error| error.to_string())?;
            if destination == Destination::Png {
                return download(&blob_of(chunks, "image/png").await, &self.file_name(subject.id, name, "png"));
            }
            let (caption, png) =
                (format!("{}, {name}", self.title_of(subject.id)), Shared::new(chunks.flatten().collect()));
            self.send(Command::Report(Change::Add(Figure { id: self.new_id(), series: subject.id, caption, png })));
            self.tell(Severity::Note, "Added the view to the report, which is in the Save menu.".into(), Vec::new());
            Ok(())
        });
    }
}
