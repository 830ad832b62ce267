//! All that can be done by name: what has a key, and what the menus and tabs offer.

use std::rc::Rc;

use leptos::prelude::*;

use super::actions::{self, Action, GENERAL, OF_TOOLS, action, pick};
use super::controls::MenuItem;
use super::dialogs::copy_diagnostics;
use super::state::{Sheet, Tab, Ui};
use super::{blinded, layouts, measure, segments, session, surfaces, ui};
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

/// The palette's own, and those that mean something only in the midst of a gesture.
const UNLISTED_KEYS: [&str; 4] = ["Ctrl+K", "Escape", "Enter", "Delete"];

pub const OPEN_FOLDER: Action = action("Open a folder", &[], |_, ui| pick(ui.folder_picker)).always();
pub const OPEN_DEMO: Action = action("Open the demo", &[], |session, _| session.open_demo()).always();
pub const CLOSE_ALL: Action = action("Close all", &[], |session, ui| actions::close(session, ui, None))
    .when(|session| !session.library.read().is_empty());
pub const SAVE_WITH_IMAGES: Action =
    action("Save the workspace with images", &[], |session, _| session.save_workspace(true));
pub const SAVE_WEB_PAGE: Action = action("Save as web page", &[], |_, ui| ui.sheet.set(Some(Sheet::WebPage)));
pub const REPORT: Action = action("Report", &[], |_, ui| ui.sheet.set(Some(Sheet::Report)));
pub const SAVE_VOLUME: Action = action("Save the volume as NIfTI", &[], |session, _| {
    session.focused_subject().into_iter().for_each(|it| session.save_nifti(it))
});
pub const SAVE_PICTURE: Action =
    action("Save a 3D picture", &[], |_, ui| ui.sheet.set(Some(Sheet::Picture))).when(has_3d);
pub const SAVE_TURNTABLE: Action =
    action("Save a turntable video", &[], |_, ui| ui.sheet.set(Some(Sheet::Turntable))).when(has_3d);
pub const CROP: Action = action("Crop on or off", &[], actions::toggle_crop)
    .when(|session| session.focused_subject().is_some_and(|subject| subject.volume.is_stack()));
pub const ANONYMOUS: Action =
    action("Anonymous mode on or off", &[], |session, _| session.set_anonymous(!session.is_anonymous.get_untracked()))
        .when(|session| !is_reading(session));
pub const BEGIN_READING: Action = action("Begin a blinded reading", &[], |session, _| session.begin_blinded_reading())
    .when(|session| !is_reading(session) && !session.subjects().is_empty());
pub const RESUME_READING: Action =
    action("Go on with the blinded reading", &[], |session, _| session.go_to_case(Some(0)))
        .when(|session| !is_reading(session) && has_cases(session));
pub const SAVE_ANSWERS: Action =
    action("Save the blinded reading's answers", &[], |session, _| blinded::save_answers(session)).when(has_cases);
pub const SAVE_KEY: Action =
    action("Save the blinded reading's key", &[], |session, _| blinded::save_key(session)).when(has_cases);
pub const DIAGNOSTICS: Action = action("Copy diagnostics", &[], copy_diagnostics).always();

const WITHOUT_KEYS: &[Action] = &[
    OPEN_FOLDER,
    OPEN_DEMO,
    ANONYMOUS,
    SAVE_WITH_IMAGES,
    SAVE_WEB_PAGE,
    SAVE_VOLUME,
    REPORT,
    BEGIN_READING,
    action("Layout: four views", &[], |session, _| layouts::arrange(session, Layout::FourUp)),
    action("Layout: one large, three small", &[], |session, _| layouts::arrange(session, Layout::OneLarge)),
    action("Layout: before and after", &[], |session, _| layouts::arrange(session, Layout::BeforeAfter))
        .when(layouts::has_two_series),
    CLOSE_ALL,
    CROP,
    SAVE_PICTURE,
    SAVE_TURNTABLE,
    RESUME_READING,
    SAVE_ANSWERS,
    SAVE_KEY,
    DIAGNOSTICS,
];

fn has_3d(session: Session) -> bool {
    session.space_view().is_some()
}

fn is_reading(session: Session) -> bool {
    session.with(|workspace| workspace.blinding.current.is_some())
}

fn has_cases(session: Session) -> bool {
    session.with(|workspace| !workspace.blinding.cases.is_empty())
}

/// An action in a menu, under the name that it has there. Without a hint, it shows the action's key.
#[component]
pub fn ActionItem(action: Action, label: &'static str, #[prop(optional)] hint: Option<&'static str>) -> impl IntoView {
    let (session, ui, hint) = (session(), ui(), hint.or(action.keys.first().copied()).unwrap_or_default());
    view! { <MenuItem label hint disabled=!(action.suits)(session) on_click=move |_| (action.run)(session, ui) /> }
}

/// Those that can be done now.
pub fn available(session: Session, ui: Ui) -> Vec<Choice> {
    let is_offered =
        |it: &&Action| (it.suits)(session) && it.keys.first().is_none_or(|key| !UNLISTED_KEYS.contains(key));
    let choice = |&Action { label, keys, run, .. }: &Action| Choice {
        key: keys.first().copied(),
        ..Choice::new(label.into(), move || run(session, ui))
    };
    let actions = [WITHOUT_KEYS, GENERAL].into_iter().chain(OF_TOOLS).flatten();
    let mut choices: Vec<_> = actions.filter(is_offered).map(choice).collect();
    if let Some(subject) = session.focused_subject() {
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
