//! The Segment panel: the list, the tools, and what the chosen segment measures.

use leptos::prelude::*;
use tomolens_analysis::measure::Figures as Measured;
use tomolens_analysis::segment::Structure;
use tomolens_app::commands::id_of;
use tomolens_app::features::{Anatomy, Couch, SEGMENT_FILES, SegmentFile};
use tomolens_app::tools::SegmentMode;
use tomolens_core::mask::Mask;
use tomolens_core::text::grouped;
use tomolens_document::workspace::segments::{Appearance, Change, Overlay, Segment, SegmentId};
use tomolens_document::workspace::{Command, Edit};

use super::{appearance, modes, options, refine};
use crate::ui::app;
use crate::ui::binding::{Binding, Bound, Value};
use crate::ui::controls::{
    Check, CommandButton, CommandCheck, CommandIcon, CommandItem, Figures, Fold, Item, Menu, Slider, Symbol,
};

const TABLE_TIP: &str = "Hides the scanner's table and head holder in 3D and leaves them out of surfaces and new \
     segments. Slices and measurements stay as acquired.";

/// More rows would slow every edit down. The others are found by name.
const MOST_ROWS: usize = 200;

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
            bound.app.document.with(|workspace| workspace.segment(id).or(last).unwrap_or(&first).clone())
        });
        Self { bound, id, segment }
    }

    /// Shows `content` anew for each segment that is chosen.
    fn chosen<V: IntoView + 'static>(bound: Bound, content: fn(Self) -> V) -> impl IntoView {
        let chosen = move || bound.app.segments.chosen(bound.now().id);
        let id = Memo::new(move |_| chosen().map(|segment| segment.id));
        move || {
            id.get()?;
            untrack(|| Some(content(Self::new(bound, chosen()?))))
        }
    }

    pub fn field<T: Value>(self, read: fn(&Segment) -> T, change: fn(SegmentId, T) -> Change) -> Binding<T> {
        Binding::new(
            move || self.segment.with(read),
            move |value| self.bound.app.document.send(Command::Segments(change(self.id, value))),
        )
    }

    fn mask(self) -> Memo<Mask> {
        Memo::new(move |_| self.segment.read().mask.clone())
    }

    /// A segment of one phase is measured in that, whichever is shown.
    fn phase(self) -> Memo<usize> {
        Memo::new(move |_| {
            self.segment.with(|it| it.is_momentary.then_some(it.phase)).unwrap_or_else(|| self.bound.now().look.phase)
        })
    }
}

pub fn panel(bound: Bound) -> impl IntoView {
    let (app, series) = (bound.app, bound.now().id);
    let is_empty = Memo::new(move |_| app.document.with(|workspace| workspace.segments_of(series).next().is_none()));
    let has_no_anatomy = Memo::new(move |_| !app.segments.has_anatomy(series));
    let chosen = Memo::new(move |_| app.segments.chosen(series).map(|segment| segment.id));
    let shows_volume = bound.look(|look| look.volume_visible, Edit::VolumeVisible);
    view! {
        <div class="stack segments">
            {table_check(bound)} <Show when=move || !shows_volume.get()>
                <Check
                    label="Show the volume"
                    tip="Segments show in 3D as part of the ray-cast volume, which is now hidden"
                    value=shows_volume
                />
            </Show> {tools(bound)} {options::card(bound, false)} <header>
                <h2>"Segments"</h2>
                <CommandIcon
                    command="add-segment"
                    symbol=Symbol::PLUS
                    label="Add a segment"
                    tip="Add an empty segment, to paint or outline"
                />
                <span class="ends-right">
                    <Menu label="Save the segments" symbol=Symbol::SAVE compact=true disabled=has_no_anatomy>
                        {save_items()}
                    </Menu>
                </span>
            </header> <Show when=move || is_empty.get()>
                <p class="explanation">
                    "A segment marks one structure, to measure it, hide it or print it. Make one with a tool above, \
                     or drop a DICOM SEG, an RTSTRUCT or a label map."
                </p>
            </Show> {list(bound, chosen)}
            <Show when=move || {
                !is_empty.get() && chosen.get().is_none()
            }>{appearance::surface_button(true.into())}</Show>
        </div>
        <Show when=move || chosen.get().is_some()>{untrack(|| details(bound))}</Show>
    }
}

fn list(bound: Bound, chosen: Memo<Option<SegmentId>>) -> impl IntoView {
    let (app, series, sought) = (bound.app, bound.now().id, RwSignal::new(String::new()));
    let count = Memo::new(move |_| app.document.with(|workspace| workspace.segments_of(series).count()));
    let listed = Memo::new(move |_| {
        let (sought, chosen) =
            (if count.get() > MOST_ROWS { sought.read().to_lowercase() } else { String::new() }, chosen.get());
        let mut found = 0;
        let is_listed = |segment: &&Segment| {
            let fits = found < MOST_ROWS && segment.name.to_lowercase().contains(&sought);
            found += usize::from(fits);
            fits || Some(segment.id) == chosen
        };
        app.document.with(|workspace| workspace.segments_of(series).filter(is_listed).cloned().collect::<Vec<_>>())
    });
    view! {
        <Show when=move || { count.get() > MOST_ROWS }>
            <div class="segment-search" data-setting="Segments">
                <input
                    type="text"
                    aria-label="Find a segment"
                    placeholder="Find by name"
                    prop:value=sought
                    on:input=move |event| sought.set(event_target_value(&event))
                />
                <span class="figures">
                    {move || format!("{} of {}", listed.read().len(), grouped(count.get() as u64))}
                </span>
            </div>
        </Show>
        <div class="segment-list" data-setting="Segments">
            <For
                each=move || listed.get()
                key=|segment| segment.id
                children=move |first| row(Held::new(bound, first), chosen)
            />
        </div>
    }
}

/// None while the series in hand has no anatomy.
pub fn save_items() -> impl IntoView {
    let item = |SegmentFile { form, command, label, .. }| {
        view! { <CommandItem command label=format!("Segments {label}") hint=format!(".{}", form.extension()) /> }
    };
    app().library.focused().filter(|series| app().segments.has_anatomy(series.id)).map(|_| SEGMENT_FILES.map(item))
}

fn tools(bound: Bound) -> impl IntoView {
    let button = move |mode: SegmentMode| {
        view! {
            <CommandButton
                command=id_of("segment", mode.name())
                symbol=modes::symbol(mode)
                tip=modes::instruction(mode)
                takes_tool=true
            >
                {mode.name()}
            </CommandButton>
        }
    };
    let finds = [
        (Structure::Brain, "Brain", "Finds the brain with the cerebellum, in a T1 MR or a CT"),
        (Structure::Lungs, "Lungs", "Finds the right and the left lung"),
        (Structure::Airways, "Airways", "Finds the trachea and the bronchi"),
        (Structure::Body, "Body", "Finds the body, with all that it holds"),
        (Structure::InnerBody, "Under the fat", "Finds the body without its skin and the fat under that"),
    ];
    let find = |(structure, label, tip): (Structure, &'static str, &'static str)| {
        let symbol = modes::symbol_of(structure);
        view! {
            <CommandButton command=id_of("find", structure.name()) symbol tip>
                {label}
            </CommandButton>
        }
    };
    let series = bound.now();
    view! {
        <h2>"In one click"</h2>
        <div class="tool-grid" role="group" aria-label="Anatomy">
            {SegmentMode::CLICKS.into_iter().filter(|mode| mode.suits(&series.volume)).map(button).collect_view()}
            {finds.into_iter().filter(|it| Anatomy::suits(it.0, &series)).map(find).collect_view()}
        </div>
        {options::card(bound, true)}
        <h2>"By hand"</h2>
        <div class="tool-grid" role="group" aria-label="Segment tools">
            {SegmentMode::BY_HAND.map(button)}
        </div>
    }
}

fn row(held @ Held { bound, id, segment }: Held, chosen: Memo<Option<SegmentId>>) -> impl IntoView {
    let (app, mask, phase) = (bound.app, held.mask(), held.phase());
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
            on_select=move |()| app.segments.choose(id)
            on_delete=move |()| app.segments.delete(id)
        >
            {move || {
                role()
                    .map(|role| {
                        view! {
                            <span class="role" title="In the 3D view">
                                {role}
                            </span>
                        }
                    })
            }}
            <span>{move || bound.now().size_text(&mask.read(), phase.get())}</span>
        </Item>
    }
}

/// The folds stay as they are when another segment is chosen.
fn details(bound: Bound) -> impl IntoView {
    let overlay = appearance::overlay(bound);
    view! {
        {Held::chosen(bound, appearance::section)}
        <Fold title="Refine">{refine::section(bound)}</Fold>
        <Fold title="Combine">{refine::combining(bound)}</Fold>
        <Fold title="Statistics" open=true>
            {Held::chosen(bound, figures)}
        </Fold>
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

fn figures(held @ Held { bound, segment, .. }: Held) -> impl IntoView {
    let phase = held.phase();
    let rows = move || {
        let (open, segment) = (bound.now(), segment.read());
        let values = bound.app.readings.surveys.of_segment(&open, &segment, phase.get(), None);
        let (Measured { length_mm, size_mm, .. }, units) = (&values.figures, &values.units);
        let value = |value: f64| open.scale().text(value, 4);
        let [size, count] = match (open.volume.is_stack(), values.peak) {
            (true, Some(_)) => ["Metabolic volume", "Voxels"],
            (true, None) => ["Volume", "Voxels"],
            (false, _) => ["Area", "Pixels"],
        };
        let mut rows = vec![(size, open.size_text(&segment.mask, phase.get())), (count, grouped(segment.mask.count()))];
        let axes = ["Long axis", "Short axis"].into_iter().zip(size_mm).filter(|_| length_mm.is_some());
        rows.extend(axes.map(|(name, &mm)| (name, values.scale.qualified(units.length(mm)))));
        rows.extend(values.figures.values.into_iter().flat_map(|values| {
            [
                ("Mean", values.mean),
                ("Standard deviation", values.deviation),
                ("Minimum", values.min),
                ("Maximum", values.max),
            ]
            .map(|(name, number)| (name, value(number)))
        }));
        rows.into_iter().chain(values.uptake_rows()).collect()
    };
    view! { <Figures label="Statistics of the segment" rows /> }
}

/// Nothing, unless the series is a CT.
pub fn table_check(bound: Bound) -> impl IntoView {
    let (app, series) = (bound.app, bound.now().id);
    let table = Memo::new(move |_| app.couches.of(series));
    let state = move || match table.get() {
        Some(Couch::Sought) => "Searching…".into(),
        Some(Couch::Absent) => "None found".into(),
        Some(Couch::Removed(_)) => "Also from segments".into(),
        Some(Couch::Failed(cause)) => format!("Failed: {cause}"),
        Some(Couch::Kept) | None => String::new(),
    };
    table.read_untracked().is_some().then(|| {
        view! {
            <div class="table-check">
                <CommandCheck command="remove-table" label="Remove table" tip=TABLE_TIP />
                <span class="figures" title=state>
                    {state}
                </span>
            </div>
        }
    })
}

/// For a corner of the 3D view.
pub fn labels(bound: Bound) -> impl IntoView {
    let table = bound.memo(move |open| bound.app.couches.mask(open.id).map(|_| "Table removed"));
    let fading = bound.memo(move |open| bound.app.segments.faded_surroundings(open).map(|_| "Faded around segments"));
    view! {
        <span>{table}</span>
        <span>{fading}</span>
    }
}
