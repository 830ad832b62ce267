//! A path's card: its curved view, its lumen, and what can be made of it.

use leptos::prelude::*;
use tomolens_app::App;
use tomolens_app::features::{NoLumen, SECTION_GAP_MM, following};
use tomolens_core::view::SlabMode;
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::paths::{Course, Path, PathView, PathViewKind};

use super::plot::plot;
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{CommandButton, Figures, Fold, Segmented, Slider, Symbol};
use crate::ui::marks;

pub fn card(bound: Bound, first: Entry<Path>) -> impl IntoView {
    let (app, id, is_arch) = (bound.app, first.id, first.content.course == Course::DentalArch);
    let entry = marks::binding(&app.paths.list, first);
    let figures = Memo::new(move |_| app.paths.figures(&entry.get()));
    let lumen = Memo::new(move |_| figures.get()?.lumen.ok());
    // The last plot keeps its room while the next is measured, so that nothing moves under the pointer.
    let has_lumen =
        Memo::new(move |had: Option<&bool>| match figures.read().as_ref().map(|it| it.lumen.as_ref().err()) {
            Some(Some(NoLumen::Pending)) => had.copied().unwrap_or(true),
            reason => reason == Some(None),
        });
    let notes = move || {
        let notes =
            figures.get().map(|it| it.lumen.map_or_else(|reason| vec![reason.text().into()], |lumen| lumen.notes()));
        let notes = notes.into_iter().flatten().filter(|note| !note.is_empty());
        notes.map(|note| view! { <p class="hint">{note}</p> }).collect_view()
    };
    let is_shown = Memo::new(move |_| app.paths.main_view(id).is_some());
    let view = main_view(app, id);
    view! {
        <section class="card stack path" aria-label="Selected path">
            <h2>{move || entry.get().name}</h2>
            <Show
                when=move || is_shown.get()
                fallback=|| view! { <CommandButton command="show-path">"Show its curved views"</CommandButton> }
            >
                {view_controls(app, view, is_arch)}
            </Show>
            <Show when=move || {
                has_lumen.get()
            }>
                {plot(bound, entry, lumen)} <div class="buttons">
                    <CommandButton command="go-to-narrowest" tip="Go to the narrowest place">
                        "Narrowest"
                    </CommandButton>
                    <CommandButton command="go-to-widest" tip="Go to the widest place">
                        "Widest"
                    </CommandButton>
                    <CommandButton command="reference-here" tip="Take the stenosis against this cross-section">
                        "Reference here"
                    </CommandButton>
                </div>
            </Show>
            <Figures label="Figures" rows=move || figures.get().map(|it| it.rows()).unwrap_or_default() />
            {notes}
            <Show when=move || has_lumen.get()>
                <div class="buttons">
                    <CommandButton
                        command="fly-along-path"
                        symbol=Symbol::PLAY
                        tip="Look from inside, and move along it"
                    >
                        "Fly"
                    </CommandButton>
                    <CommandButton command="save-path-video">"Save a video…"</CommandButton>
                    <CommandButton command="save-paths">"Save as CSV"</CommandButton>
                </div>
            </Show>
            <Fold title="Advanced">{advanced(view, is_shown, is_arch)}</Fold>
        </section>
    }
}

/// The first view that follows the path and is no cross-section.
fn main_view(app: &'static App, id: u32) -> Binding<PathView> {
    Binding::new(
        move || app.paths.main_view(id).map_or(PathView::new(id, PathViewKind::Straightened, 1.0), |(_, view)| view),
        move |view| {
            let set = app.paths.main_view(id).map(|(index, _)| app.document.with(|it| following(it, index, view)));
            set.into_iter().for_each(|command| app.document.send(command));
        },
    )
}

fn view_controls(app: &'static App, view: Binding<PathView>, is_arch: bool) -> impl IntoView {
    let (id, slab) = (untrack(|| view.get().path), view.part(|view| &mut view.slab));
    let kinds =
        [PathViewKind::Straightened, PathViewKind::Stretched, PathViewKind::Inside].map(|kind| (kind, kind.name()));
    let kind = view.map(|view| view.kind, |view, kind| *view = PathView { kind, ..view.reset() });
    let mode = slab.map(|slab| slab.mode, |slab, mode| *slab = slab.in_mode(mode));
    let gap = Binding::new(
        move || {
            let offsets = app.document.with(|it| it.views_on(id)).into_iter().map(|(_, view)| view.offset_mm);
            offsets.filter(|&mm| mm > 0.0).reduce(f64::min).unwrap_or(SECTION_GAP_MM)
        },
        move |gap_mm| {
            app.paths
                .change_views(id, |view, [place, count]| view.offset_mm = (place as f64 - (count / 2) as f64) * gap_mm)
        },
    );
    let turn = view.part(|view| &mut view.turn_degrees);
    view! {
        {(!is_arch).then(|| view! { <Segmented label="Curved view" value=kind options=kinds /> })}
        <Show when=move || {
            kind.get() != PathViewKind::Inside
        }>
            {match is_arch {
                true => {
                    view! {
                        <Slider
                            label="Gap"
                            tip="Between the cross-sections"
                            value=gap
                            range=[0.5, 15.0]
                            step=0.5
                            unit="mm"
                            reset=SECTION_GAP_MM
                        />
                    }
                        .into_any()
                }
                false => {
                    view! {
                        <Slider
                            label="Turn"
                            tip="About the path. The left and right arrow keys turn it too"
                            value=turn
                            range=[-180.0, 180.0]
                            step=1.0
                            unit="°"
                            reset=0.0
                        />
                    }
                        .into_any()
                }
            }}
            <Slider
                label="Slab"
                value=slab.part(|slab| &mut slab.thickness_mm)
                range=[0.0, 40.0]
                limits=[0.0, 200.0]
                step=0.5
                unit="mm"
                reset=0.0
            /> <Show when=move || { slab.get().thickness_mm > 0.0 }>
                <Segmented label="Slab mode" value=mode options=SlabMode::ALL.map(|mode| (mode, mode.name())) />
            </Show>
        </Show>
    }
}

fn advanced(view: Binding<PathView>, is_shown: Memo<bool>, is_arch: bool) -> impl IntoView {
    let (width, reset) = (view.part(|view| &mut view.width_mm), untrack(|| view.get().width_mm));
    view! {
        <Show when=move || is_shown.get()>
            <Slider
                label="Width"
                tip="How much the curved view shows across the path"
                value=width
                range=[10.0, 200.0]
                limits=PathView::WIDTHS_MM
                step=1.0
                unit="mm"
                reset
            />
        </Show>
        <CommandButton
            command="straighten-along-path"
            tip="Its slices are the cross-sections. It is not in patient space"
        >
            "Make a straightened series"
        </CommandButton>
        {(!is_arch)
            .then(|| {
                view! {
                    <CommandButton command="reverse-path">"Swap start and end"</CommandButton>
                    <div class="pair">
                        <CommandButton command="reset-outline">"Reset this outline"</CommandButton>
                        <CommandButton command="reset-outlines">"Reset all outlines"</CommandButton>
                    </div>
                }
            })}
    }
}
