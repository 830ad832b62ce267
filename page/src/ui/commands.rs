//! All that can be done by name: what has a key, and what the menus and tabs offer.

use std::rc::Rc;

use leptos::prelude::*;

use super::actions::{self, Action, GENERAL, OF_TOOLS, action, pick};
use super::state::{Sheet, Tab, Ui};
use super::{blinded, layouts, measure, segments, surfaces};
use crate::export::segments::Format;
use crate::view::Layout;
use crate::web::Session;

#[derive(Clone)]
pub struct Choice {
    pub label: String,
    pub key: Option<&'static str>,
    pub run: Rc<dyn Fn()>,
}

impl Choice {
    pub fn new(label: String, run: impl Fn() + 'static) -> Self {
        Self { label, key: None, run: Rc::new(run) }
    }
}

/// These mean something only in the midst of a gesture.
const KEYS_OF_GESTURES: [&str; 3] = ["Escape", "Enter", "Delete"];
const KEYS_WITHOUT_SERIES: [&str; 3] = ["Ctrl+O", "I", "?"];

const ALWAYS: &[Action] = &[
    action("Open a folder", &[], |_, ui| pick(ui.folder_picker)),
    action("Open the demo", &[], |session, _| session.open_demo()),
    action("Anonymous mode on or off", &[], |session, _| session.set_anonymous(!session.is_anonymous.get_untracked())),
];

const WITH_SERIES: &[Action] = &[
    action("Save the workspace with images", &[], |session, _| session.save_workspace(true)),
    action("Save as web page", &[], |_, ui| ui.sheet.set(Some(Sheet::WebPage))),
    action("Save the volume as NIfTI", &[], |session, _| {
        session.focused_subject().into_iter().for_each(|it| session.save_nifti(it))
    }),
    action("Report", &[], |_, ui| ui.sheet.set(Some(Sheet::Report))),
    action("Begin a blinded reading", &[], |session, _| session.begin_blinded_reading()),
    action("Layout: four views", &[], |session, _| layouts::arrange(session, Layout::FourUp)),
    action("Layout: one large, three small", &[], |session, _| layouts::arrange(session, Layout::OneLarge)),
    action("Close all", &[], |session, ui| actions::close(session, ui, None)),
];

const WITH_3D: &[Action] = &[
    action("Crop on or off", &[], actions::toggle_crop),
    action("Save a 3D picture", &[], |_, ui| ui.sheet.set(Some(Sheet::Picture))),
    action("Save a turntable video", &[], |_, ui| ui.sheet.set(Some(Sheet::Turntable))),
];

const WITH_TWO: &[Action] =
    &[action("Layout: before and after", &[], |session, _| layouts::arrange(session, Layout::BeforeAfter))];

const WITH_CASES: &[Action] = &[
    action("Save the blinded reading's answers", &[], |session, _| blinded::save_answers(session)),
    action("Save the blinded reading's key", &[], |session, _| blinded::save_key(session)),
];

/// Those that can be done now.
pub fn available(session: Session, ui: Ui) -> Vec<Choice> {
    let subject = session.focused_subject();
    let keyed = GENERAL.iter().chain(OF_TOOLS.into_iter().flatten()).filter(|Action { keys, .. }| {
        let suits = subject.is_some() || KEYS_WITHOUT_SERIES.contains(&keys[0]);
        suits && keys[0] != "Ctrl+K" && !KEYS_OF_GESTURES.contains(&keys[0])
    });
    let groups = [
        (ALWAYS, true),
        (WITH_SERIES, subject.is_some()),
        (WITH_3D, session.space_view().is_some()),
        (WITH_TWO, session.subjects().len() > 1),
        (WITH_CASES, session.with(|workspace| !workspace.blinding.cases.is_empty())),
    ];
    let unkeyed = groups.into_iter().filter(|(_, suits)| *suits).flat_map(|(actions, _)| actions);
    let choice = |&Action { label, keys, run }: &Action| Choice {
        key: keys.first().copied(),
        ..Choice::new(label.into(), move || run(session, ui))
    };
    let mut choices: Vec<_> = unkeyed.chain(keyed).map(choice).collect();
    if let Some(subject) = subject {
        choices.extend(Tab::NAMED.map(|(tab, name)| Choice::new(format!("Panel: {name}"), move || ui.tab.set(tab))));
        choices.extend(measure::choices().chain(segments::choices(session, ui)).chain(surfaces::choices(session)));
        let has_segments = session.with(|workspace| workspace.segments_of(subject.id).next().is_some());
        choices.extend(Format::ALL.into_iter().filter(|_| has_segments).map(|format| {
            let subject = subject.clone();
            Choice::new(format!("Save the segments as .{}", format.extension()), move || {
                session.save_segments(subject.clone(), format)
            })
        }));
    }
    choices
}
