//! The tools, the list of a series' measurements, and the selected one's figures.

use leptos::prelude::*;

use super::{Measuring, kinds, measuring, plots, table};
use crate::measure::Kind;
use crate::ui::binding::Bound;
use crate::ui::controls::{Figures, Icon, Symbol};
use crate::ui::marks::reveal;
use crate::ui::state::Tool;

const AT_REST: &str = "Choose a tool, and draw in a slice or in 3D. Handles can be dragged in every view.";

pub fn panel(bound: Bound) -> impl IntoView {
    let (measuring, session, series) = (measuring(), bound.session, bound.now().id);
    let list = measuring.list;
    let tool = move |kind: Kind| {
        let is_in_hand = move || measuring.in_hand() == Some(kind);
        let toggle = move |_| if is_in_hand() { list.ui.tool.set(Tool::Window) } else { measuring.take(kind) };
        view! {
            <button type="button" title=kinds::instruction(kind) aria-pressed=move || is_in_hand().to_string() on:click=toggle>
                <Icon symbol=kinds::symbol(kind) />{kind.name()}
            </button>
        }
    };
    let figure = Callback::new(move |id| {
        measuring.reading(id).and_then(|reading| reading.label().into_iter().next()).unwrap_or_default()
    });
    let jump = Callback::new(move |id| {
        if let Some(measurement) = list.get(id).map(|entry| entry.content) {
            reveal(session, (session.gesture(), "jump"), series, measurement.shape.focus(), measurement.turns);
        }
    });
    let is_empty = Memo::new(move |_| session.with(|workspace| workspace.measurements.iter().next().is_none()));
    view! {
        <div class="stack">
            <div class="measure-tools" role="group" aria-label="Measuring tools">{Kind::ALL.map(tool)}</div>
            <p class="explanation instruction">{move || measuring.in_hand().map_or(AT_REST, kinds::instruction)}</p>
            {list.rows(series, figure, jump)}
            {details(measuring, bound)}
            <button type="button" hidden=is_empty title="The figures of every series' measurements, for a spreadsheet" on:click=move |_| table::save(measuring)>
                <Icon symbol=Symbol::SAVE />"Save as CSV"
            </button>
        </div>
    }
}

fn details(measuring: Measuring, bound: Bound) -> impl IntoView {
    let series = bound.now().id;
    let reading = Memo::new(move |_| {
        measuring.reading(measuring.list.selected.get()?).filter(|reading| reading.entry.series == series)
    });
    let own = Memo::new(move |_| reading.get().map(|reading| reading.own));
    let fused = Memo::new(move |_| reading.get()?.fused);
    let rows = move || own.get().map(|own| own.figures.table(&own.units)).unwrap_or_default();
    let fused_rows = move || fused.get().map(|fused| fused.figures.value_rows(&fused.units)).unwrap_or_default();
    view! {
        <section class="card stack" aria-label="Selected measurement" hidden=move || rows().is_empty()>
            <h2>{move || reading.get().map(|reading| reading.entry.name.clone())}</h2>
            <Figures label="Figures" rows />
            <Show when=move || fused.read().is_some()>
                <h2>{move || fused.get().map(|fused| fused.title)}</h2>
                <Figures label="Figures in the fused series" rows=fused_rows />
            </Show>
            {plots::along_line(measuring, bound, own)}
            {plots::over_phases(bound, own)}
        </section>
    }
}
