//! Undo and redo, one step for each gesture that changes the work. Looking around is no step.

use tomolens_core::ids::SeriesId;

use super::looking::keep_looking;
use super::{Command, Workspace};

const MOST_STEPS: usize = 500;
/// Each step copies the list of segments, so with thousands of those there are fewer steps.
const MOST_LISTED_SEGMENTS: usize = 200_000;

/// Commands of one kind that follow each other with the same gesture make one step.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Gesture(pub u64);

#[derive(Debug)]
struct Step {
    /// Where undoing or redoing it leads.
    target: Workspace,
    /// What it left behind. In what the present differs from this, the user has looked around since.
    origin: Workspace,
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
    /// What could be redone before that gesture, and can again if it is taken back.
    displaced: Vec<Step>,
}

impl History {
    pub fn present(&self) -> &Workspace {
        &self.present
    }

    /// Makes a step of any command. [`Command::is_work`] tells which deserve one.
    pub fn apply(&mut self, command: Command, gesture: Gesture) {
        self.change(command.label(), gesture, |workspace| workspace.apply(command));
    }

    /// Makes a step of whatever `change` does.
    pub fn change(&mut self, label: &'static str, gesture: Gesture, change: impl FnOnce(&mut Workspace)) {
        let before = self.present.clone();
        change(&mut self.present);
        if self.present == before {
            return;
        }
        // A press can also commit a field's text, which is a step of its own. Kinds that alternate are not.
        self.open_step.take_if(|(open, _)| *open != gesture);
        let future = std::mem::take(&mut self.future);
        if self.open_step.is_none() {
            self.displaced = future;
        }
        let (_, labels) = self.open_step.get_or_insert((gesture, Vec::new()));
        match self.past.last_mut().filter(|_| labels.contains(&label)) {
            Some(step) => {
                // The user may have looked around in the middle of the gesture.
                keep_looking(&mut step.target, &step.origin, &before);
                step.origin = self.present.clone();
            }
            None => {
                labels.push(label);
                let most_steps = MOST_STEPS.min(MOST_LISTED_SEGMENTS / before.segments.all.len().max(1));
                self.past.drain(..(self.past.len() + 1).saturating_sub(most_steps.max(1)));
                self.past.push(Step { target: before, origin: self.present.clone(), label });
            }
        }
    }

    /// Makes one step of all those that the gesture has just made.
    pub fn join_steps_of(&mut self, gesture: Gesture, label: &'static str) {
        let Some((_, labels)) = self.open_step.take_if(|(open, _)| *open == gesture) else { return };
        self.past.truncate(self.past.len().saturating_sub(labels.len().saturating_sub(1)));
        if let Some(step) = self.past.last_mut() {
            keep_looking(&mut step.target, &step.origin, &self.present);
            (step.origin, step.label) = (self.present.clone(), label);
        }
    }

    /// Applies what is no step, such as paging.
    pub fn drift(&mut self, command: Command) {
        self.present.apply(command);
    }

    /// Brings the views back to how they were in `earlier`, and leaves the work as it is.
    pub fn look_as_in(&mut self, earlier: &Workspace) {
        let origin = self.present.clone();
        keep_looking(&mut self.present, &origin, earlier);
    }

    /// Changes every step alike, for what cannot be undone, such as a series' arrival.
    pub fn amend(&mut self, change: impl Fn(&mut Workspace)) {
        change(&mut self.present);
        change(&mut self.saved);
        let count = self.past.len();
        for steps in [&mut self.past, &mut self.future, &mut self.displaced] {
            steps.iter_mut().flat_map(|step| [&mut step.target, &mut step.origin]).for_each(&change);
            steps.retain(|step| step.target != step.origin);
        }
        self.open_step.take_if(|_| self.past.len() < count);
    }

    pub fn has_steps(&self) -> bool {
        !(self.past.is_empty() && self.future.is_empty())
    }

    /// Whether undo or redo could lead to a workspace that has the series.
    pub fn reaches(&self, series: SeriesId) -> bool {
        self.past.iter().chain(&self.future).any(|step| step.target.looks.contains_key(&series))
    }

    pub fn mark_saved(&mut self, saved: Workspace) {
        self.saved = saved;
    }

    /// What was saved and has been closed since does not count.
    pub fn has_unsaved_work(&self) -> bool {
        let mut saved = self.saved.clone();
        saved.follow(&|series| self.present.looks.contains_key(&series).then_some(series));
        !self.present.has_same_work(&saved)
    }

    /// Whether closing the series, or all, would take any away.
    pub fn has_unsaved_work_on(&self, series: Option<SeriesId>) -> bool {
        let [present, saved] = [&self.present, &self.saved].map(|workspace| {
            let mut rest = workspace.clone();
            series.inspect(|&series| rest.forget(series));
            !rest.has_same_work(workspace)
        });
        self.has_unsaved_work() && (series.is_none() || present || saved)
    }

    pub fn undo_label(&self) -> Option<&'static str> {
        self.next_of(&self.past).map(|step| step.label)
    }

    pub fn redo_label(&self) -> Option<&'static str> {
        self.next_of(&self.future).map(|step| step.label)
    }

    /// The work that undo would lead to.
    pub fn undo_target(&self) -> Option<&Workspace> {
        self.next_of(&self.past).map(|step| &step.target)
    }

    /// Whether the step that undo (or else redo) would take changed nothing but what belongs to this series.
    pub fn is_next_step_on(&self, series: SeriesId, is_undo: bool) -> bool {
        self.next_of(if is_undo { &self.past } else { &self.future }).is_some_and(|step| {
            let [mut target, mut origin] = [&step.target, &step.origin].map(Workspace::clone);
            target.forget(series);
            origin.forget(series);
            target == origin
        })
    }

    pub fn undo(&mut self) {
        if self.undo_label().is_some() {
            self.open_step = None;
            travel(&mut self.present, &mut self.past, &mut self.future);
        }
    }

    pub fn redo(&mut self) {
        if self.redo_label().is_some() {
            self.open_step = None;
            travel(&mut self.present, &mut self.future, &mut self.past);
        }
    }

    /// Undoes what a gesture has done so far, as if it had never been made.
    pub fn take_back(&mut self, gesture: Gesture) {
        let Some((_, labels)) = self.open_step.take_if(|(open, _)| *open == gesture) else { return };
        labels.iter().for_each(|_| travel(&mut self.present, &mut self.past, &mut Vec::new()));
        self.future = std::mem::take(&mut self.displaced);
    }

    /// A blinded reading reaches only the steps that were made on the case in hand.
    fn next_of<'a>(&self, steps: &'a [Step]) -> Option<&'a Step> {
        let case = self.present.blinding.current;
        steps.last().filter(|step| case.is_none() || step.target.blinding.current == case)
    }
}

fn travel(present: &mut Workspace, from: &mut Vec<Step>, to: &mut Vec<Step>) {
    if let Some(Step { mut target, origin, label }) = from.pop() {
        keep_looking(&mut target, &origin, present);
        to.push(Step { origin: target.clone(), target: std::mem::replace(present, target), label });
    }
}
