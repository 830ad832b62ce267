//! The report: its author, its free texts, and pictures of views with their captions.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec3;
use serde::{Deserialize, Serialize};
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::view::{ImageTurn, Slab, Turns};
use tomolens_core::volume::Window;

use super::looks::{is_sound_fusion, is_sound_window};
use super::part::{NewId, NewText, Part, Saved, check_range, follow, is_near};
use super::paths::PathView;
use super::{FusedWith, ViewKind, Workspace};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub title: String,
    pub findings: String,
    #[serde(default)]
    pub impression: String,
    #[serde(default)]
    pub author: String,
    /// On which the text was last changed, as `YYYY-MM-DD`.
    #[serde(default)]
    pub date: String,
    /// Curves over time are drawn in per cent of their baselines.
    #[serde(default)]
    pub has_relative_curves: bool,
    /// What was on screen while the texts were written, so that they never stand under another patient's name alone.
    pub about: BTreeSet<SeriesId>,
    /// Some of those have been closed, and the text has not been edited since.
    #[serde(default)]
    pub is_about_closed: bool,
    pub figures: Vec<Figure>,
    /// By a figure's id. Those from the first release have none.
    #[serde(default)]
    pub views: BTreeMap<u32, FigureView>,
}

/// What a figure shows, so that it can say so, and be drawn anew.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct FigureView {
    pub kind: ViewKind,
    pub crosshair: DVec3,
    pub turns: Turns,
    #[serde(default)]
    pub image_turn: ImageTurn,
    pub slab: Slab,
    pub phase: usize,
    pub window: Window,
    pub fusion: Option<FusedWith>,
    /// It was drawn in anonymous mode, with no name that a user or a file gave.
    pub is_anonymous: bool,
    /// A measurement, plan, path or segment of its series has been changed or deleted since.
    #[serde(default)]
    pub is_outdated: bool,
    #[serde(default)]
    pub on_path: Option<PathView>,
}

impl FigureView {
    fn is_sound(&self) -> bool {
        let is_placed = self.kind.is_sound() && is_near(self.crosshair) && self.turns.is_sound();
        is_placed
            && self.on_path.is_none_or(|view| view.is_sound())
            && (0.0..=1e4).contains(&self.slab.thickness_mm)
            && is_sound_window(&self.window)
            && self.fusion.is_none_or(is_sound_fusion)
    }
}

/// A view as it was, with its annotations.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Figure {
    pub id: u32,
    pub series: SeriesId,
    pub caption: String,
    #[serde(skip, default = "no_bytes")]
    pub png: Shared<Vec<u8>>,
}

fn no_bytes() -> Shared<Vec<u8>> {
    Shared::new(Vec::new())
}

impl PartialEq for Figure {
    fn eq(&self, other: &Self) -> bool {
        (self.id, self.series, &self.caption) == (other.id, other.series, &other.caption)
            && (self.png == other.png || *self.png == *other.png)
    }
}

impl Figure {
    fn attachment_name(&self) -> String {
        format!("figure-{}.png", self.id)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub enum Change {
    Title(String),
    Findings(String),
    Add(Figure),
    /// Adds a figure, or puts it in the place of one, whose caption it takes. An id always stands for one picture.
    Draw {
        figure: Figure,
        view: Box<FigureView>,
        replaced: Option<u32>,
    },
    Caption(u32, String),
    /// Swaps the figure with the one before it.
    Advance(u32),
    Remove(u32),
    Impression(String),
    Author(String),
    Date(String),
    RelativeCurves(bool),
}

impl Report {
    pub(super) fn apply(&mut self, change: Change, shown: Vec<SeriesId>) {
        if matches!(change, Change::Title(_) | Change::Findings(_) | Change::Impression(_)) {
            self.about.extend(shown);
            self.is_about_closed = false;
        }
        let place = |id| self.figures.iter().position(|figure| figure.id == id);
        match change {
            Change::Title(title) => self.title = title,
            Change::Findings(findings) => self.findings = findings,
            Change::Impression(impression) => self.impression = impression,
            Change::Author(author) => self.author = author,
            Change::Date(date) => self.date = date,
            Change::RelativeCurves(are_relative) => self.has_relative_curves = are_relative,
            Change::Add(figure) => self.figures.push(figure),
            Change::Draw { mut figure, view, replaced } => {
                let at = replaced.and_then(place);
                figure.caption = at.map_or(figure.caption, |at| self.figures[at].caption.clone());
                self.views.insert(figure.id, *view);
                self.figures.insert(at.unwrap_or(self.figures.len()), figure);
                self.keep_figures(|figure| Some(figure.id) != replaced);
            }
            Change::Caption(id, caption) => _ = place(id).map(|place| self.figures[place].caption = caption),
            Change::Advance(id) => _ = place(id).map(|place| self.figures.swap(place.saturating_sub(1), place)),
            Change::Remove(id) => self.keep_figures(|figure| figure.id != id),
        }
    }

    pub(crate) fn keep_figures(&mut self, stays: impl FnMut(&mut Figure) -> bool) {
        self.figures.retain_mut(stays);
        self.views.retain(|&id, _| self.figures.iter().any(|figure| figure.id == id));
    }
}

/// Marks the pictures that may show what has changed since `before`. What is only added makes none of them wrong.
pub fn outdate_figures(workspace: &mut Workspace, before: &Workspace) {
    for figure in &before.report.figures {
        let fused = before.report.views.get(&figure.id).and_then(|view| Some(view.fusion?.series));
        let has_changed = |series| {
            let mut masks = workspace.segments_of(series).map(|segment| &segment.mask);
            let [now, earlier] = [&*workspace, before].map(|it| it.looks.get(&series).map(|look| &look.calibrations));
            now != earlier
                || workspace.measurements.has_changed_since(&before.measurements, series)
                || workspace.plans.has_changed_since(&before.plans, series)
                || workspace.paths.has_changed_since(&before.paths, series)
                || before.segments_of(series).any(|segment| masks.next() != Some(&segment.mask))
        };
        if fused.into_iter().chain([figure.series]).any(has_changed) {
            workspace.report.views.entry(figure.id).and_modify(|view| view.is_outdated = true);
        }
    }
}

impl Part for Report {
    fn follow(&mut self, new_id: NewId) {
        let loses_any = self.about.iter().any(|&id| new_id(id).is_none());
        self.about = self.about.iter().copied().filter_map(new_id).collect();
        if loses_any && self.about.is_empty() {
            (self.title, self.findings, self.impression, self.date) = Default::default();
        }
        self.is_about_closed = (self.is_about_closed || loses_any)
            && [&self.title, &self.findings, &self.impression].iter().any(|text| !text.is_empty());
        self.keep_figures(|figure| follow(&mut figure.series, new_id));
        self.views.values_mut().for_each(|view| _ = view.fusion.take_if(|fusion| !follow(&mut fusion.series, new_id)));
    }

    fn rewrite_texts(&mut self, new_text: NewText) {
        let captions = self.figures.iter_mut().map(|figure| &mut figure.caption);
        captions
            .chain([&mut self.title, &mut self.findings, &mut self.impression, &mut self.author, &mut self.date])
            .for_each(|text| *text = new_text(text));
    }

    fn attachments(&self) -> Vec<(String, Vec<u8>)> {
        self.figures.iter().map(|figure| (figure.attachment_name(), figure.png.to_vec())).collect()
    }

    fn restore(&mut self, saved: &Saved) -> Result<(), String> {
        self.about.iter().try_for_each(|&series| saved.grid_of(series).map(drop))?;
        check_range(
            BTreeSet::from_iter(self.figures.iter().map(|it| it.id)).len() == self.figures.len(),
            "a picture's id",
        )?;
        self.views.values().filter_map(|view| view.fusion).try_for_each(|it| saved.grid_of(it.series).map(drop))?;
        check_range(self.views.values().all(FigureView::is_sound), "the view of a picture")?;
        for figure in &mut self.figures {
            saved.grid_of(figure.series)?;
            figure.png = Shared::new(saved.attachment_named(&figure.attachment_name())?.to_vec());
            check_range(figure.png.starts_with(b"\x89PNG"), "a picture of the report")?;
        }
        Ok(())
    }
}
