//! The Segment panel: the list, the tools, and what the chosen segment measures.

use leptos::prelude::*;
use wasm_bindgen::JsCast;

use super::kit::Mode;
use super::{appearance, options, refine};
use crate::segment::Mask;
use crate::text::{grouped, significant};
use crate::ui::binding::{Binding, Bound, Value};
use crate::ui::controls::{Check, Figures, Fold, Icon, IconButton, Item, Menu, Slider, Symbol};
use crate::ui::{exchange, ui};
use crate::web::segments::{Following, Table};
use crate::worker::segments::Summarize;
use crate::workspace::segments::{Appearance, Change, Overlay, Segment, SegmentId};
use crate::workspace::{Command, Edit};

/// One segment, for as long as its component lives.
#[derive(Clone, Copy)]
pub struct Held {
    pub bound: Bound,
    pub id: SegmentId,
    pub segment: Memo<Segment>,
}

impl Held {
    fn new(bound: Bound, first: Segment) -> Self {
        let id = first.id;
        let segment = Memo::new(move |last: Option<&Segment>| {
            bound.session.with(|workspace| workspace.segment(id).or(last).unwrap_or(&first).clone())
        });
        Self { bound, id, segment }
    }

    /// Shows `content` anew for each segment that is chosen.
    fn chosen<V: IntoView + 'static>(bound: Bound, content: fn(Self) -> V) -> impl IntoView {
        let chosen = move || bound.session.chosen_segment(bound.now().id);
        let id = Memo::new(move |_| chosen().map(|segment| segment.id));
        move || {
            id.get()?;
            untrack(|| Some(content(Self::new(bound, chosen()?))))
        }
    }

    pub fn field<T: Value>(self, read: fn(&Segment) -> T, change: fn(SegmentId, T) -> Change) -> Binding<T> {
        Binding::new(
            move || self.segment.with(read),
            move |value| self.bound.session.send(Command::Segments(change(self.id, value))),
        )
    }

    fn mask(self) -> Memo<Mask> {
        Memo::new(move |_| self.segment.read().mask.clone())
    }
}

pub fn panel(bound: Bound) -> impl IntoView {
    let (session, series) = (bound.session, bound.now().id);
    let segments =
        Memo::new(move |_| session.with(|workspace| workspace.segments_of(series).cloned().collect::<Vec<_>>()));
    let is_empty = Memo::new(move |_| segments.read().is_empty());
    let chosen = Memo::new(move |_| session.chosen_segment(series).map(|segment| segment.id));
    let add = move |_| session.add_empty_segment(&bound.now());
    let shows_volume = bound.look(|look| look.volume_visible, Edit::VolumeVisible);
    view! {
        <div class="stack segments">
            {table_check(bound)}
            <Show when=move || !shows_volume.get()>
                <Check label="Show the volume" tip="Segments show in 3D as part of the ray-cast volume, which is now hidden" value=shows_volume />
            </Show>
            {tools(bound)}
            {options::card(bound)}
            <header>
                <h2>"Segments"</h2>
                <IconButton symbol=Symbol::PLUS label="Add a segment" tip="Add an empty segment, to paint or outline" on_click=add />
                <span class="ends-right">
                    <Menu label="Save the segments" symbol=Symbol::SAVE compact=true disabled=is_empty>{exchange::save_items()}</Menu>
                </span>
            </header>
            <Show when=move || is_empty.get()>
                <p class="explanation">"A segment marks one structure, to measure it, hide it or print it. Make one with a tool above, or drop a DICOM SEG, an RTSTRUCT or a label map."</p>
            </Show>
            <div class="segment-list">
                <For each=move || segments.get() key=|segment| segment.id children=move |first| row(Held::new(bound, first), chosen) />
            </div>
        </div>
        <Show when=move || !is_empty.get()>{untrack(|| details(bound))}</Show>
    }
}

fn tools(bound: Bound) -> impl IntoView {
    let ui = ui();
    let button = move |mode: Mode| {
        let is_in_hand = move || Mode::in_hand(ui) == Some(mode);
        let toggle = move |event: web_sys::MouseEvent| {
            if is_in_hand() {
                Mode::put_down(ui)
            } else {
                mode.take(bound.session, ui)
            }
            // After a click by mouse, Enter is to accept the preview and not to press this again.
            if let Some(button) = document().active_element().filter(|_| event.detail() > 0) {
                _ = button.unchecked_into::<web_sys::HtmlElement>().blur();
            }
        };
        view! {
            <button type="button" title=mode.instruction() disabled=!mode.suits(&bound.now().volume) aria-pressed=move || is_in_hand().to_string() on:click=toggle>
                <Icon symbol=mode.symbol() />{mode.name()}
            </button>
        }
    };
    view! { <div class="tool-grid" role="group" aria-label="Segment tools">{Mode::ALL.map(button)}</div> }
}

fn volume_text(volume_ml: f64) -> String {
    format!("{} ml", significant(volume_ml, 4))
}

fn row(held @ Held { bound, id, segment }: Held, chosen: Memo<Option<SegmentId>>) -> impl IntoView {
    let (session, mask) = (bound.session, held.mask());
    let role = move || match segment.read().appearance {
        Appearance::Hidden => Some("removed"),
        Appearance::Only => Some("alone"),
        _ => None,
    };
    view! {
        <Item
            noun="segment"
            name=held.field(|segment| segment.name.clone(), Change::Name)
            color=held.field(|segment| segment.color, Change::Color)
            visible=held.field(|segment| segment.visible, Change::Visible)
            selected=Signal::derive(move || chosen.get() == Some(id))
            on_select=move |()| session.choose_segment(id)
            on_delete=move |()| session.send(Command::Segments(Change::Remove(id)))
        >
            {move || role().map(|role| view! { <span class="role" title="In the 3D view">{role}</span> })}
            <span>{move || volume_text(mask.read().volume_ml(bound.now().volume.grid()))}</span>
        </Item>
    }
}

/// The folds stay as they are when another segment is chosen.
fn details(bound: Bound) -> impl IntoView {
    let overlay = appearance::overlay(bound);
    view! {
        {Held::chosen(bound, appearance::section)}
        <Fold title="Refine">{refine::section(bound)}</Fold>
        <Fold title="Combine">{Held::chosen(bound, refine::combining)}</Fold>
        <Fold title="Statistics" open=true>{Held::chosen(bound, figures)}</Fold>
        <Fold title="Advanced">
            <Slider
                label="Fill"
                tip="How strongly the segments tint the slices"
                value=overlay.number(|overlay| &mut overlay.fill).percent()
                range=[0.0, 100.0]
                step=1.0
                unit="%"
                reset=f64::from(Overlay::default().fill) * 100.0
            />
            <Check label="Outlines in the slices" value=overlay.part(|overlay| &mut overlay.outlined) />
        </Fold>
    }
}

fn figures(held @ Held { bound, .. }: Held) -> impl IntoView {
    let (mask, phase) = (held.mask(), bound.memo(|subject| subject.look.phase));
    let values = Following::new(bound.session, None, move || {
        Some((bound.now().volume, Summarize { mask: mask.get(), phase: phase.get() }))
    });
    let rows = move || {
        let (subject, mask) = (bound.now(), mask.read());
        let value = |value: f64| subject.scale().text(value, 4);
        let mut rows =
            vec![("Volume", volume_text(mask.volume_ml(subject.volume.grid()))), ("Voxels", grouped(mask.count()))];
        rows.extend(values.outcome().and_then(Result::ok).flatten().into_iter().flat_map(|values| {
            [
                ("Mean", values.mean),
                ("Standard deviation", values.deviation),
                ("Minimum", values.min),
                ("Maximum", values.max),
            ]
            .map(|(name, number)| (name, value(number)))
        }));
        rows
    };
    view! { <Figures label="Statistics of the segment" rows /> }
}

/// Nothing, unless the series is a CT.
pub fn table_check(bound: Bound) -> impl IntoView {
    let (session, series) = (bound.session, bound.now().id);
    let table = Memo::new(move |_| session.table(series));
    let is_on = Binding::new(
        move || table.get() != Some(Table::Kept),
        move |is_on: bool| session.send(Command::Segments(Change::KeepTable(series, !is_on))),
    );
    let state = move || match table.get() {
        Some(Table::Sought) => "Searching…".into(),
        Some(Table::Absent) => "None found".into(),
        Some(Table::Removed(_)) => "In 3D and surfaces".into(),
        Some(Table::Failed(cause)) => format!("Failed: {cause}"),
        Some(Table::Kept) | None => String::new(),
    };
    table.read_untracked().is_some().then(|| view! {
        <div class="table-check">
            <Check label="Remove table" tip="Hides the scanner's table and head holder in 3D and leaves them out of surfaces and new segments. Slices and measurements stay as acquired." value=is_on />
            <span class="figures" title=state>{state}</span>
        </div>
    })
}

/// For a corner of the 3D view.
pub fn labels(bound: Bound) -> impl IntoView {
    let table = bound.memo(move |subject| bound.session.table_mask(subject.id).map(|_| "Table removed"));
    let fading = bound.memo(move |subject| bound.session.faded_surroundings(subject).map(|_| "Faded around segments"));
    view! { <span>{table}</span><span>{fading}</span> }
}
