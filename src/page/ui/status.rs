//! The bar at the bottom, with the probe and progress.

use gloo::timers::callback::Interval;
use leptos::prelude::*;
use tomolens_app::document::WHAT_REMAINS;

use tomolens_app::jobs::Progress;
use tomolens_app::library::OpenSeries;
use tomolens_core::text::significant;

use super::controls::{Icon, Symbol};
use super::{app, interface};

/// Without a graphics card, a bar that moves in every frame slows the job that it shows.
const PROGRESS_TICK_MS: u32 = 500;

#[component]
pub fn StatusBar() -> impl IntoView {
    let app = app();
    let notices = Memo::new(move |_| {
        app.frames.is_drawing.track();
        app.library
            .focused()
            .map(|open| {
                let (scale, mut notices) =
                    (open.length_scale(), app.library.notices(&open.volume.info, open.volume.grid()));
                if scale.is_calibrated() {
                    notices.retain(|notice| !notice.to_lowercase().contains("lengths are"));
                    notices.insert(0, format!("{}.", scale.description()));
                }
                notices.join(" ")
            })
            .filter(|text| !text.is_empty())
    });
    view! {
        <footer class="status">
            <Show when=move || app.redaction.is_on()>
                <span class="anonymous" title=WHAT_REMAINS>
                    <Icon symbol=Symbol::HIDDEN />
                    "Anonymous"
                </span>
            </Show>
            <Probe />
            <span class="notices" title=notices>
                {move || {
                    notices
                        .get()
                        .map(|text| {
                            view! {
                                <Icon symbol=Symbol::NOTICE />
                                <span>{text}</span>
                            }
                        })
                }}
            </span>
            <For each=move || app.jobs.running.get() key=|job| job.id let:job>
                <span class="job">
                    <ProgressBar progress=job.progress.clone() />
                    <button type="button" class="quiet" data-command="cancel" on:click=move |_| job.cancel.abort()>
                        "Cancel"
                    </button>
                </span>
            </For>
        </footer>
    }
}

#[component]
fn ProgressBar(progress: Progress) -> impl IntoView {
    let now = move || progress.now();
    let (shown, ticks) = (RwSignal::new(now()), RwSignal::new(0u32));
    StoredValue::new_local(Interval::new(PROGRESS_TICK_MS, move || {
        shown.try_set(now());
        ticks.try_update(|ticks| *ticks += 1);
    }));
    let sweep = move || format!("{}%", ticks.get() % 5 * 25);
    let label = Memo::new(move |_| shown.read().0.clone());
    view! {
        <span class="label">{label}</span>
        <progress max="100" aria-label=label value=move || shown.read().1 style=("--sweep", sweep) />
    }
}

/// Position and value under the pointer, or else at the crosshair.
#[component]
fn Probe() -> impl IntoView {
    let (app, interface) = (app(), interface());
    let texts = Memo::new(move |_| {
        let hovered = app.views.hovered_point();
        let (open, point) =
            hovered.or_else(|| app.library.focused().map(|open| (open.clone(), open.look.crosshair)))?;
        let (info, grid) = (&open.volume.info, open.volume.grid());
        let position = if info.unoriented
            || info.unscaled
            || open.length_scale().is_calibrated()
            || !info.scale_regions.is_empty()
        {
            let names = ["Column", "Row", "Slice"].into_iter().take(if open.volume.is_stack() { 3 } else { 2 });
            let indices =
                grid.nearest_voxel(point).into_iter().flat_map(|[column, row, _]| [column, row, open.slice_at(point)]);
            names.zip(indices).map(|(name, index)| format!("{name} {}", index + 1)).collect::<Vec<_>>().join("  ")
        } else {
            format!("{} mm", [0, 1, 2].map(|axis| info.stance().position_text(axis, point[axis])).join("  "))
        };
        let value_of = |open: &OpenSeries, point| {
            open.volume.nearest_phase(open.look.phase).probe(point).map(|probe| match probe.color {
                Some([red, green, blue]) => format!("R {red}  G {green}  B {blue}"),
                None if interface.shows_stored_value.get() => {
                    format!("{}  (stored {})", open.scale().text(probe.value, 5), significant(probe.stored, 7))
                }
                None => open.scale().text(probe.value, 5),
            })
        };
        let overlaid = app.library.overlay_of(&open).and_then(|(overlay, subject_from_overlay)| {
            value_of(&overlay, subject_from_overlay.inverse().transform_point3(point))
        });
        let value = value_of(&open, point).into_iter().chain(overlaid).reduce(|own, other| format!("{own}   {other}"));
        Some((position, value))
    });
    view! {
        <span class="probe" role="group" aria-label="Position">
            {move || texts.get().map(|(position, _)| position)}
        </span>
        <span class="probe value" role="group" aria-label="Value">
            {move || texts.get().and_then(|(_, value)| value)}
        </span>
    }
}
