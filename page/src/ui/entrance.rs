//! The first series' labels and controls are built part by part. Together they would hold the page for long.

use futures::FutureExt;
use futures::future::RemoteHandle;
use leptos::prelude::*;

use crate::web::Session;
use crate::web::waits::pause;
use crate::workspace::Workspace;

#[derive(Clone, Copy)]
pub enum Part {
    View(usize),
    Panel,
    Editor,
}

impl Part {
    const LAST: Self = Self::Editor;

    fn turn(self) -> usize {
        match self {
            Self::View(view) => view.min(3),
            Self::Panel => 4,
            Self::Editor => 5,
        }
    }
}

/// The turn of the last part that has entered.
#[derive(Clone, Copy)]
pub struct Entrance(RwSignal<Option<usize>>);

impl Entrance {
    pub fn new(session: Session) -> Self {
        let (is_blank, reached) = (Memo::new(move |_| session.with(Workspace::is_blank)), RwSignal::new(None));
        let enter = move || async move {
            for turn in 0..=Part::LAST.turn() {
                pause().await;
                reached.set(Some(turn));
            }
        };
        Effect::new(move |_: Option<Option<RemoteHandle<()>>>| {
            reached.set(None);
            let (entering, handle) = (!is_blank.get()).then(|| enter().remote_handle())?;
            wasm_bindgen_futures::spawn_local(entering);
            Some(handle)
        });
        Self(reached)
    }

    pub fn has_reached(self, part: Part) -> bool {
        self.0.get() >= Some(part.turn())
    }
}
