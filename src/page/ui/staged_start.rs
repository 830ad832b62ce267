//! The first series' labels and controls are built part by part. Together they would hold the page for long.

use leptos::prelude::*;
use tomolens_app::App;
use tomolens_app::reactive::Task;
use tomolens_document::workspace::Workspace;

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

/// The turn of the last part that has been built.
#[derive(Clone, Copy)]
pub struct StagedStart(RwSignal<Option<usize>>);

impl StagedStart {
    pub fn new(app: &'static App) -> Self {
        let (is_blank, reached) = (Memo::new(move |_| app.document.with(Workspace::is_blank)), RwSignal::new(None));
        let build = move || async move {
            for turn in 0..=Part::LAST.turn() {
                app.platform.clock.pause().await;
                reached.set(Some(turn));
            }
        };
        Effect::new(move |_: Option<Option<Task>>| {
            reached.set(None);
            (!is_blank.get()).then(|| Task::spawn(build()))
        });
        Self(reached)
    }

    pub fn has_reached(self, part: Part) -> bool {
        self.0.get() >= Some(part.turn())
    }
}
