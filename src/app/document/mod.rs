//! The workspace with its history, as every other service reads and changes it.

mod gestures;
mod redaction;

use derive_new::new;
pub use gestures::{Gestures, RawInput};
pub use redaction::{Redaction, WHAT_REMAINS};
use tomolens_core::geometry::Bounds;
use tomolens_core::ids::SeriesId;
use tomolens_document::anonymous::StandIns;
use tomolens_document::workspace::lesions::follow_segments;
use tomolens_document::workspace::paths::PathView;
use tomolens_document::workspace::report::outdate_figures;
use tomolens_document::workspace::{Command, Edit, Gesture, History, View, ViewKind, ViewSettings, Workspace};

use crate::library::ListedSeries;
use crate::reactive::*;

#[derive(new)]
pub struct Document {
    pub history: RwSignal<History>,
    series: RwSignal<Vec<ListedSeries>>,
    redaction: &'static Redaction,
    gestures: &'static Gestures,
    /// The view whose series the panels show, unless another is maximised.
    #[new(default)]
    pub active_view: RwSignal<usize>,
    #[new(default)]
    last_id: Local<Cell<u32>>,
}

impl Document {
    /// Reads the workspace as it may be shown and saved, and subscribes the running effect to it.
    pub fn with<T>(&self, read: impl FnOnce(&Workspace) -> T) -> T {
        match &*self.redaction.workspace.read() {
            Some(redacted) => read(redacted),
            None => self.with_original(read),
        }
    }

    /// The same, with nothing withheld or hidden. What it gives must not reach the screen or a file unasked.
    pub fn with_original<T>(&self, read: impl FnOnce(&Workspace) -> T) -> T {
        self.history.with(|history| read(history.present()))
    }

    /// Whether [`Self::with`] withholds anything. It subscribes to what is withheld, which `Redaction::is_on` does not.
    pub fn is_redacted(&self) -> bool {
        self.redaction.workspace.read().is_some()
    }

    /// The gesture that is under way, to be kept for a result that comes late.
    pub fn gesture(&self) -> Gesture {
        self.gestures.current()
    }

    pub fn is_dragging(&self) -> bool {
        self.gestures.is_dragging()
    }

    pub fn send(&self, command: Command) {
        self.send_as(self.gesture(), command);
    }

    /// For the late result of a gesture. Only work becomes a step of undo.
    pub fn send_as(&self, gesture: Gesture, command: Command) {
        match command.is_work() {
            true => self.change(command.label(), gesture, |workspace| workspace.apply(command)),
            false => self.send_without_undo(command),
        }
    }

    /// For what a file has brought. Its names are its own, also where they read like anonymous mode's.
    pub fn send_from_file(&self, gesture: Gesture, command: Command) {
        self.history.write().apply(command, gesture);
    }

    /// Makes a step, in which what anonymous mode shows in place of a name never replaces that name.
    pub(crate) fn change(&self, label: &'static str, gesture: Gesture, change: impl FnOnce(&mut Workspace)) {
        let is_redacted = untrack(|| self.redaction.is_on());
        let mut history = self.history.write();
        let stand_ins = is_redacted.then(|| StandIns::of(history.present()));
        history.change(label, gesture, |workspace| {
            let is_followed = !(workspace.report.figures.is_empty() && workspace.lesions.segments.is_empty());
            let before = is_followed.then(|| workspace.clone());
            change(workspace);
            if let Some(before) = before {
                let all = self.series.read_untracked();
                let grid_of = |id| Some(all.iter().find(|it| it.id == id)?.facts()?.grid.clone());
                follow_segments(workspace, &before, grid_of);
                outdate_figures(workspace, &before);
            }
            stand_ins.inspect(|stand_ins| stand_ins.reverse_in(workspace));
        });
    }

    /// A slab or a turn goes to the focused view alone, if that shows the series and keeps its own.
    pub fn edit(&self, series: SeriesId, edit: Edit) {
        let view = untrack(|| self.focused_view());
        let (View { series: shown, kind }, own) = untrack(|| self.with(|it| (it.view(view), it.settings_of(view))));
        let on_path = untrack(|| self.with(|it| Some(it.path_view(view).filter(|_| shown == Some(series))?.0)));
        if let (&Edit::Slab(slab), Some(on_path)) = (&edit, on_path) {
            return self.send(Command::SetViewSettings(
                view,
                ViewSettings { on_path: Some(PathView { slab, ..on_path }), ..own },
            ));
        }
        self.send(match (edit, kind.plane().filter(|_| own.is_apart && shown == Some(series))) {
            (Edit::Slab(slab), Some(_)) => Command::SetViewSettings(view, ViewSettings { slab, ..own }),
            (Edit::Turns(turns), Some(plane)) => {
                Command::SetViewSettings(view, ViewSettings { turn: turns.of(plane), ..own.straightened() })
            }
            (edit, _) => Command::Edit(series, edit),
        });
    }

    /// Fills the series' 3D views with a box, and has them turn about its middle.
    pub fn frame(&self, series: SeriesId, shown: Bounds) {
        let (views, body) = untrack(|| self.with(|it| (it.views.clone(), it.looks.get(&series).map(|look| look.body))));
        for (index, view) in views.into_iter().enumerate().filter(|(_, view)| view.series == Some(series)) {
            if let Some((camera, body)) = view.kind.camera().zip(body).filter(|_| shown.diagonal_mm() > 0.0) {
                self.send(Command::SetView(index, ViewKind::Space(camera.framing(body, shown))));
            }
        }
    }

    /// See [`History::amend`].
    pub fn amend(&self, change: impl Fn(&mut Workspace)) {
        self.history.write().amend(change);
    }

    /// See [`History::drift`].
    pub fn send_without_undo(&self, command: Command) {
        self.history.write().drift(command);
    }

    /// The view that keys and panels act on.
    pub fn focused_view(&self) -> usize {
        let active = self.active_view.get();
        self.with(|workspace| workspace.maximized.unwrap_or(if active < workspace.views.len() { active } else { 0 }))
    }

    pub fn kind_of(&self, view: usize) -> ViewKind {
        self.with(|workspace| workspace.view(view).kind)
    }

    /// For a segment, a surface or a report's picture.
    pub fn new_id(&self) -> u32 {
        self.last_id.update(|id| id + 1);
        self.last_id.get()
    }

    /// Keeps new ids clear of those in a workspace that is opened.
    pub fn reserve_ids_of(&self, workspace: &Workspace) {
        self.last_id.update(|id| workspace.highest_id().max(id));
    }
}
