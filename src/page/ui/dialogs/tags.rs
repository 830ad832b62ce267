//! The searchable header of the slice at the crosshair.

use leptos::prelude::*;
use tomolens_core::text::grouped;
use tomolens_formats::import::{Slot, TagRow};

use crate::ui::app;
use crate::ui::controls::Dialog;

/// An enhanced file can have a hundred thousand rows; the search reaches them all.
const MOST_ROWS: usize = 1000;

pub fn dialog(close: Callback<()>) -> impl IntoView {
    let (app, search) = (app(), RwSignal::new(String::new()));
    let rows = RwSignal::new(Err::<Vec<TagRow>, _>("Show a series to see its tags.".to_owned()));
    if let Some(series) = app.library.focused() {
        let slot = Slot { phase: series.look.phase, slice: series.volume.grid().nearest_slice(series.look.crosshair) };
        rows.set(Err("Reading…".into()));
        wasm_bindgen_futures::spawn_local(async move {
            _ = rows.try_set(app.opening.tags(series.id, slot).await.map_err(|error| error.to_string()))
        });
    }
    let table = move || {
        let rows = match rows.get() {
            Ok(rows) => rows,
            Err(text) => return view! { <p class="explanation">{text}</p> }.into_any(),
        };
        let words = search.get().to_lowercase();
        let matches = |row: &TagRow| {
            let text = format!("{} {} {} {}", row.tag, row.tag.replace(',', ""), row.name, row.value).to_lowercase();
            words.split_whitespace().all(|word| text.contains(word))
        };
        let found: Vec<_> = rows.into_iter().filter(matches).collect();
        let note = match found.len() {
            0 => Some("No tag matches.".into()),
            1..=MOST_ROWS => None,
            count => {
                Some(format!("The first {MOST_ROWS} of {} rows. Search to narrow them down.", grouped(count as u64)))
            }
        };
        let row = |TagRow { depth, tag, name, value, .. }| {
            view! {
                <tr>
                    <td style:padding-left=format!("{}px", 8 + 12 * depth)>{tag}</td>
                    <td>{name}</td>
                    <td>{value}</td>
                </tr>
            }
        };
        view! {
            <table>
                <thead>
                    <tr>
                        <th>"Tag"</th>
                        <th>"Name"</th>
                        <th>"Value"</th>
                    </tr>
                </thead>
                <tbody>{found.into_iter().take(MOST_ROWS).map(row).collect_view()}</tbody>
            </table>
            {note.map(|note: String| view! { <p class="explanation">{note}</p> })}
        }
        .into_any()
    };
    view! {
        <Dialog title="Tags of this slice" wide=true on_close=close>
            <input
                type="search"
                aria-label="Search the tags"
                placeholder="Search by name, number or value"
                on:input=move |event| search.set(event_target_value(&event))
            />
            <div class="tags scroll" tabindex="0">
                {table}
            </div>
        </Dialog>
    }
}
