//! A list of entries as the interface sees it: which one is selected, and its rows in the panel.

use std::marker::PhantomData;
use std::time::Duration;

use glam::{DVec2, DVec3};
use leptos::prelude::*;

use crate::import::SeriesId;
use crate::ui::binding::Binding;
use crate::ui::controls::{IconButton, Item, Symbol};
use crate::ui::state::{Tab, Ui};
use crate::ui::{session, ui};
use crate::view::Turns;
use crate::web::Session;
use crate::workspace::entries::{Change, Content, Entry, MOST_ENTRIES};
use crate::workspace::{Command, Edit, Gesture, ViewKind};

#[derive(Clone)]
pub struct List<T> {
    pub session: Session,
    pub ui: Ui,
    pub selected: RwSignal<Option<u32>>,
    /// Its row's name field is to get the keyboard.
    pub to_be_named: RwSignal<Option<u32>>,
    tab: Tab,
    content: PhantomData<fn() -> T>,
}

impl<T: Clone> Copy for List<T> {}

impl<T: Content> List<T> {
    pub fn new(tab: Tab) -> Self {
        let (selected, to_be_named) = Default::default();
        Self { session: session(), ui: ui(), selected, to_be_named, tab, content: PhantomData }
    }

    pub fn get(self, id: u32) -> Option<Entry<T>> {
        self.session.with(|workspace| T::entries(workspace).get(id).map(|entry| Entry::clone(entry)))
    }

    /// The selected entry, if it is this series'.
    pub fn selected_of(self, series: SeriesId) -> Option<Entry<T>> {
        self.get(self.selected.get()?).filter(|entry| entry.series == series)
    }

    /// The views stress the selected entry only while its panel is open.
    pub fn stressed(self) -> Option<u32> {
        self.selected.get().filter(|_| self.ui.tab.get() == self.tab)
    }

    pub fn select(self, id: u32) {
        self.selected.set(Some(id));
        if self.ui.tab.get_untracked() != self.tab {
            self.ui.tab.set(self.tab);
        }
    }

    /// Adds an entry, and selects it.
    pub fn add(self, series: SeriesId, content: T) -> Option<u32> {
        let entry = self.session.with(|workspace| T::entries(workspace).new_entry(series, content));
        let id = entry.id;
        if self.session.with(|workspace| T::entries(workspace).iter().count()) >= MOST_ENTRIES {
            let cause = format!("a workspace holds at most {MOST_ENTRIES}; delete some");
            self.session.fault(&format!("The {} could not be added", T::NOUN), &cause);
            return None;
        }
        self.session.send(T::command(Change::Add(entry)));
        self.select(id);
        Some(id)
    }

    pub fn remove(self, id: u32) {
        self.session.send(T::command(Change::Remove(id)));
    }

    /// For the Delete key, which other panels have too.
    pub fn remove_selected(self) {
        let series = self.session.focused_subject().filter(|_| self.ui.tab.get() == self.tab).map(|subject| subject.id);
        series.and_then(|series| self.selected_of(series)).into_iter().for_each(|entry| self.remove(entry.id));
    }

    /// Once the entry is gone, it reads as `first`.
    pub fn binding(self, first: Entry<T>) -> Binding<Entry<T>> {
        Binding::new(
            move || self.get(first.id).unwrap_or_else(|| first.clone()),
            move |entry| self.session.send(T::command(Change::Set(entry))),
        )
    }

    /// `figure` stands beside an entry's name, and `jump` brings the views to it.
    pub fn rows(self, series: SeriesId, figure: Callback<u32, String>, jump: Callback<u32>) -> impl IntoView {
        let ids = Memo::new(move |_| {
            self.session.with(|workspace| T::entries(workspace).of(series).map(|entry| entry.id).collect::<Vec<_>>())
        });
        let row = move |id| untrack(|| self.get(id)).map(|first| self.row(first, figure, jump));
        view! { <div class="entries" hidden=move || ids.read().is_empty()><For each=move || ids.get() key=|id| *id children=row /></div> }
    }

    fn row(self, first: Entry<T>, figure: Callback<u32, String>, jump: Callback<u32>) -> impl IntoView {
        let (id, entry, node) = (first.id, self.binding(first), NodeRef::<leptos::html::Div>::new());
        Effect::new(move |_| {
            let node = node.get().filter(|_| self.to_be_named.get() == Some(id))?;
            let field: web_sys::HtmlInputElement =
                wasm_bindgen::JsCast::unchecked_into(node.query_selector("[type=text]").ok()??);
            self.to_be_named.set(None);
            // The click that made the entry has yet to end, and would clear the selection.
            set_timeout(move || _ = field.focus().map(|()| field.select()), Duration::ZERO);
            Some(())
        });
        Effect::new(move |_| {
            let row = node.get().filter(|_| self.selected.get() == Some(id))?;
            let (rows, top) = (row.parent_element()?, row.offset_top());
            rows.set_scroll_top(rows.scroll_top().max(top + row.offset_height() - rows.client_height()).min(top));
            Some(())
        });
        view! {
            <div node_ref=node>
                <Item
                    noun=T::NOUN
                    name=entry.part(|entry| &mut entry.name)
                    color=entry.part(|entry| &mut entry.color)
                    visible=entry.part(|entry| &mut entry.visible)
                    selected=Signal::derive(move || self.selected.get() == Some(id))
                    on_select=move |()| self.selected.set(Some(id))
                    on_delete=move |()| self.remove(id)
                >
                    <span>{move || figure.try_run(id)}</span>
                    <IconButton symbol=Symbol::CROSSHAIR label=format!("Jump to the {}", T::NOUN) on_click=move |_| jump.run(id) />
                </Item>
            </div>
        }
    }
}

/// Puts the series' planes through `point`, and brings it to the middle of slice views that are zoomed in. It is one
/// step with whatever else the gesture sends under `label`.
pub fn reveal(
    session: Session,
    (gesture, label): (Gesture, &'static str),
    series: SeriesId,
    point: DVec3,
    turns: Turns,
) {
    let edits = [Edit::Turns(turns), Edit::Crosshair(point)].map(|edit| Command::Edit(series, edit));
    session.send_as(gesture, Command::All(label, edits.into()));
    let Some(subject) = session.subject(series) else { return };
    let views = session.with(|workspace| workspace.views.clone());
    let pans =
        views.into_iter().enumerate().filter(|(_, view)| view.series == Some(series)).filter_map(|(index, view)| {
            let ViewKind::Slice(view) = view.kind else { return None };
            let frame = subject.frame(&view, DVec2::ONE);
            let centered = view.panned(&frame, frame.size_px / 2.0 - frame.px_from_patient(point));
            (view.zoom > 1.0).then_some(Command::SetView(index, ViewKind::Slice(centered)))
        });
    session.send_as(gesture, Command::All(label, pans.collect()));
}
