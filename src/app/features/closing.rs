//! Closing a series as a step of undo; and so undo itself, which may have to bring a series back.

use derive_new::new;
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::view::Layout;
use tomolens_core::volume::{Grid, Identity};
use tomolens_document::workspace::{Command, History, Workspace};

use super::Feature;
use crate::document::Document;
use crate::interface::{DialogKind, Interface};
use crate::jobs::{Jobs, Messages, Progress, Remedy, Severity};
use crate::library::{Library, ListedSeries, Loaded, OpenSeries};
use crate::reactive::*;
use crate::sources::Importer;
use crate::{Error, Result};

const LABEL: &str = "closing the series";

#[derive(new)]
pub struct Closing {
    document: &'static Document,
    library: &'static Library,
    importer: &'static Importer,
    interface: &'static Interface,
    jobs: &'static Jobs,
    messages: &'static Messages,
    /// The oldest first.
    #[new(default)]
    closed: Local<RefCell<Vec<ClosedSeries>>>,
    #[new(default)]
    is_reopening: Local<Cell<bool>>,
}

#[derive(Clone)]
struct ClosedSeries {
    /// Without its voxels if files can give them again, as closing is how the user makes room.
    series: ListedSeries,
    is_halved: bool,
    grid: Grid,
    /// What the other series took when it was closed.
    others_bytes: u64,
    name: String,
}

impl Feature for Closing {
    /// Gives up the series that undo no longer reaches, and those whose voxels take room that a new series needs.
    fn release(&'static self) {
        let used_bytes = untrack(|| self.library.used_bytes());
        let mut taken_bytes = used_bytes;
        let all = self.closed.borrow().clone();
        for closed in all.into_iter().rev() {
            let own_bytes = closed.series.loaded.as_ref().map_or(0, |loaded| loaded.volume.byte_count());
            taken_bytes += own_bytes;
            let fits =
                own_bytes == 0 || used_bytes <= closed.others_bytes || taken_bytes <= self.library.budget_bytes();
            let is_reached = self.document.history.read_untracked().reaches(closed.series.id);
            if is_reached && !fits {
                let text = format!("To make room, “{}” is now closed for good.", closed.name);
                self.messages.tell(Severity::Notice, text, Vec::new());
            }
            if !(is_reached && fits) {
                self.give_up(closed.series.id);
            }
        }
    }
}

impl Closing {
    /// What was made on it goes too, so unsaved work is asked about first.
    pub fn ask_to_close(&self, id: SeriesId) {
        if self.document.with(|it| it.blinding.case_of(id).is_some_and(|case| case.series.len() == 1)) {
            return self.messages.note("A case stays open while the reading runs. End the reading to close it.");
        }
        self.interface.apply_held_back();
        self.pass_report_on(id);
        let has_unsaved_work = self.document.history.read_untracked().has_unsaved_work_on(Some(id));
        if has_unsaved_work { self.interface.open_dialog(DialogKind::Closing(Some(id))) } else { self.close(id) }
    }

    pub fn close(&self, id: SeriesId) {
        if self.library.get(id).is_none() {
            return self.library.discard(id);
        }
        self.pass_report_on(id);
        let (text, open) = (format!("Closed {}.", self.library.names.of(id).short()), self.library.open_series());
        self.document.change(LABEL, self.document.gesture(), |workspace| {
            let ends_comparison = workspace.layout == Layout::BeforeAfter && workspace.shows(id);
            workspace.forget(id);
            let next = open.iter().filter(|it| it.id != id).min_by_key(|it| !workspace.shows(it.id));
            if let Some(next) = next.filter(|_| ends_comparison || workspace.is_blank()) {
                workspace.apply(Command::Show { series: next.id, is_stack: next.volume.is_stack() });
            }
        });
        self.follow_history();
        self.messages.offer(text, Remedy::Undo(LABEL));
    }

    /// The report's text is about a patient, and stays for as long as any series of theirs does.
    fn pass_report_on(&self, id: SeriesId) {
        let Some(closing) = self.library.get(id) else { return };
        let who = &closing.volume.info.identity;
        let others = self.library.open_series().into_iter().filter(|other| other.id != id);
        let is_theirs = |other: &Identity| who.is_of_same_patient(other) || who.names_same_study(other);
        let heirs = others.filter(|other| is_theirs(&other.volume.info.identity));
        let Some(heir) = heirs.min_by_key(|heir| !heir.volume.info.identity.is_of_same_study(who)) else { return };
        self.document.amend(|workspace| {
            if workspace.looks.contains_key(&heir.id) && workspace.report.about.remove(&id) {
                workspace.report.about.insert(heir.id);
            }
        });
    }

    fn give_up(&self, id: SeriesId) {
        self.closed.borrow_mut().retain(|closed| closed.series.id != id);
        self.document.amend(|workspace| workspace.forget(id));
        self.importer.forget(id);
    }

    /// Takes the series off the list that the workspace no longer has.
    fn follow_history(&self) {
        for series in self.library.all.get_untracked() {
            let is_closed = self.document.with_original(|workspace| !workspace.looks.contains_key(&series.id));
            let Some(loaded) = series.loaded.clone().filter(|_| is_closed) else { continue };
            series.plan.as_ref().inspect(|plan| self.importer.retire(plan));
            let (id, is_halved, grid) = (series.id, loaded.is_halved, loaded.volume.grid().clone());
            let (others_bytes, name) =
                (self.library.used_bytes() - loaded.volume.byte_count(), self.library.title_of(id));
            let loaded = Some(loaded).filter(|loaded| series.plan.is_none() || loaded.is_outdated);
            self.closed.borrow_mut().push(ClosedSeries {
                series: ListedSeries { loaded, ..series },
                is_halved,
                grid,
                others_bytes,
                name,
            });
            self.library.unlist(id);
        }
        self.library.fill_blank_screen();
        if self.library.focused().is_none() {
            let first_filled = self.document.with(|it| it.views.iter().position(|view| view.series.is_some()));
            self.document.active_view.set(first_filled.unwrap_or(0));
        }
    }

    pub fn redo(&self) {
        if !self.is_reopening.get() {
            self.travel(false);
        }
    }

    /// Undoes or redoes a step, and tells of one that cannot be seen.
    fn travel(&self, is_undo: bool) {
        let history = self.document.history.read_untracked();
        let label = if is_undo { history.undo_label() } else { history.redo_label() };
        let mut concerned = self.library.open_series();
        concerned.retain(|series| history.is_next_step_on(series.id, is_undo));
        drop(history);
        self.document.history.update(if is_undo { History::undo } else { History::redo });
        self.follow_history();
        let is_seen = |series: &OpenSeries| self.document.with(|it| it.shows(series.id) || it.shows_fused(series.id));
        let hidden = concerned.first().filter(|it| self.library.get(it.id).is_some() && !concerned.iter().any(is_seen));
        if let Some((label, series)) = label.zip(hidden) {
            let (done, name) = (if is_undo { "Undone" } else { "Redone" }, self.library.names.of(series.id).short());
            self.messages.note(format!("{done}: {label} in {name}, which is not on screen."));
        }
    }

    /// It starts a job if a series has to be read again.
    pub fn undo(&'static self) {
        match self.needed_by_undo() {
            _ if self.is_reopening.get() => {}
            None => self.travel(true),
            Some(closed) => {
                self.is_reopening.set(true);
                spawn(async move {
                    let id = closed.series.id;
                    match self.jobs.run("Opening the series again", async |it| self.reopen(closed, it).await).await {
                        Ok(()) | Err(Error::Cancelled) => {}
                        Err(cause) => {
                            let text = format!(
                                "It cannot be opened again: {cause}. Undo reaches your earlier steps only if you give \
                             it up, with what you made on it."
                            );
                            self.interface.ask("The series stays closed", text, "Give it up", move || self.give_up(id));
                        }
                    }
                    self.is_reopening.set(false);
                });
            }
        }
    }

    fn needed_by_undo(&self) -> Option<ClosedSeries> {
        let history = self.document.history.read_untracked();
        let Workspace { looks, .. } = history.undo_target()?;
        self.closed.borrow().iter().find(|closed| looks.contains_key(&closed.series.id)).cloned()
    }

    async fn reopen(
        &self,
        ClosedSeries { mut series, is_halved, grid, .. }: ClosedSeries,
        progress: &Progress,
    ) -> Result<()> {
        if let (None, Some(full)) = (&series.loaded, &series.plan) {
            let plan = if is_halved { Shared::new(full.halved()) } else { full.clone() };
            if !self.library.has_room_for(plan.byte_count) || !self.importer.make_room_for(&plan) {
                return Err(Error::NoRoom);
            }
            let _turn = self.importer.take_turn().await?;
            let volume =
                self.importer.decode(&plan, None, progress).await.0.ok().filter(|volume| *volume.grid() == grid);
            let volume = volume.ok_or(Error::Unavailable("its files have been moved or changed"))?;
            series.loaded = Some(Loaded::new(Shared::new(volume), is_halved));
        }
        self.importer.release_files();
        if self.needed_by_undo().is_none_or(|needed| needed.series.id != series.id) {
            return Err(Error::Unavailable("the work has changed meanwhile"));
        }
        self.closed.borrow_mut().retain(|closed| closed.series.id != series.id);
        self.library.all.write().push(series);
        self.document.history.write().undo();
        Ok(())
    }
}
