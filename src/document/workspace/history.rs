//! Undo and redo, one step for each gesture.

use tomolens_core::ids::SeriesId;

use super::{Command, Workspace};

const MOST_STEPS: usize = 500;

/// Commands of one kind that follow each other with the same gesture make one step.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Gesture(pub u64);

#[derive(Debug)]
struct Step {
    workspace: Workspace,
    label: &'static str,
}

#[derive(Debug, Default)]
pub struct History {
    present: Workspace,
    past: Vec<Step>,
    future: Vec<Step>,
    /// As it was last saved or opened.
    saved: Workspace,
    /// The gesture that the last step belongs to, and the kinds of command that it has sent.
    open_step: Option<(Gesture, Vec<&'static str>)>,
}

impl History {
    pub fn present(&self) -> &Workspace {
        &self.present
    }

    pub fn apply(&mut self, command: Command, gesture: Gesture) {
        let (before, label) = (self.present.clone(), command.label());
        self.present.apply(command);
        if self.present == before {
            return;
        }
        self.future.clear();
        // A press can also commit a field's text, which is a step of its own. Kinds that alternate, as in flight, are
        // not.
        self.open_step.take_if(|(open, _)| *open != gesture);
        let (_, labels) = self.open_step.get_or_insert((gesture, Vec::new()));
        if !labels.contains(&label) {
            labels.push(label);
            self.past.drain(..(self.past.len() + 1).saturating_sub(MOST_STEPS));
            self.past.push(Step { workspace: before, label });
        }
    }

    /// Applies what is no step of its own, such as playback moving on.
    pub fn drift(&mut self, command: Command) {
        self.present.apply(command);
    }

    /// Changes every step alike, for what cannot be undone: a series' arrival, or its closing.
    pub fn amend(&mut self, change: impl Fn(&mut Workspace)) {
        change(&mut self.present);
        change(&mut self.saved);
        for steps in [&mut self.past, &mut self.future] {
            steps.iter_mut().for_each(|step| change(&mut step.workspace));
            // Steps that now change nothing go.
            steps.reverse();
            steps.dedup_by(|a, b| a.workspace == b.workspace);
            steps.reverse();
            if steps.pop_if(|step| step.workspace == self.present).is_some() {
                self.open_step = None;
            }
        }
    }

    pub fn mark_saved(&mut self, saved: Workspace) {
        self.saved = saved;
    }

    pub fn has_unsaved_work(&self) -> bool {
        !self.present.has_same_work(&self.saved)
    }

    /// Whether closing the series, or all, would lose any.
    pub fn has_unsaved_work_on(&self, series: Option<SeriesId>) -> bool {
        let [present, saved] = [&self.present, &self.saved].map(|workspace| {
            let mut rest = workspace.clone();
            series.inspect(|&series| rest.forget(series));
            !rest.has_same_work(workspace)
        });
        self.has_unsaved_work() && (series.is_none() || present || saved)
    }

    pub fn undo_label(&self) -> Option<&'static str> {
        self.past.last().map(|step| step.label)
    }

    pub fn redo_label(&self) -> Option<&'static str> {
        self.future.last().map(|step| step.label)
    }

    pub fn undo(&mut self) {
        self.open_step = None;
        travel(&mut self.present, &mut self.past, &mut self.future);
    }

    pub fn redo(&mut self) {
        self.open_step = None;
        travel(&mut self.present, &mut self.future, &mut self.past);
    }
}

fn travel(present: &mut Workspace, from: &mut Vec<Step>, to: &mut Vec<Step>) {
    if let Some(Step { workspace, label }) = from.pop() {
        to.push(Step { workspace: std::mem::replace(present, workspace), label });
    }
}
