//! The transfer-function editor.

mod axes;
mod color_picker;
mod diagram;
mod layers;
mod photo;
mod selection;

use std::rc::Rc;

use diagram::Diagram;
use leptos::prelude::*;
pub use photo::Photo;
use selection::{Selection, Tissues};
use tomolens_core::shared::Shared;
use tomolens_core::transfer::{Blend, Handle, Plot, Transfer};
use tomolens_core::view::{Pages, Plane};
use tomolens_core::volume::{GradientHistogram, Histogram, Sheet, ValueRange};
use tomolens_document::workspace::Edit;
use tomolens_formats::preset::automatic;

use super::binding::{Binding, Bound};
use super::controls::{Check, Fold, IconButton, Segmented, Select, Symbol};
use super::interface;

/// Which voxels the histogram counts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scope {
    Volume,
    CropBox,
    Slice,
}

/// What the editor's parts share.
#[derive(Clone, Copy)]
struct EditorState {
    bound: Bound,
    transfer: Binding<Transfer>,
    plot: RwSignal<Plot>,
    selected: RwSignal<Option<Handle>>,
    /// The values that the diagram spans.
    values: RwSignal<ValueRange>,
    histogram: Memo<Shared<Histogram>>,
    /// Counted only when a plot reads it.
    gradients: Memo<Shared<GradientHistogram>>,
    is_logarithmic: RwSignal<bool>,
}

/// Edits the series' own function, unless it is `of` another.
#[component]
pub fn Editor(bound: Bound, #[prop(optional)] of: Option<Binding<Transfer>>) -> impl IntoView {
    let is_wide = interface().is_panel_wide;
    let applied = of.unwrap_or_else(|| bound.look(|look| look.transfer.clone(), Edit::Transfer));
    let (is_live, draft, scope) = (RwSignal::new(true), RwSignal::new(None), RwSignal::new(Scope::Volume));
    // A preset or an undo replaces the draft.
    Effect::new(move || applied.with(|_| draft.set(None)));
    let transfer = Binding::new(
        move || draft.get().unwrap_or_else(|| applied.get()),
        move |transfer| if is_live.get_untracked() { applied.set(transfer) } else { draft.set(Some(transfer)) },
    );
    let apply = move || draft.try_get_untracked().flatten().into_iter().for_each(|draft| applied.set(draft));
    // Saving, or leaving the editor, must not lose the draft. Undo takes it back.
    let keep_draft = move || {
        if draft.try_get_untracked().flatten().is_some() {
            apply();
            draft.set(None);
            bound.app.messages.note("Your changes to the transfer function have been applied.");
        }
    };
    Effect::new(move || {
        if draft.read().is_some() {
            interface().apply_held_back.replace(Some(Rc::new(keep_draft)));
        }
    });
    on_cleanup(keep_draft);
    let live = Binding::new(
        move || is_live.get(),
        move |live| {
            apply();
            is_live.set(live);
        },
    );

    let [min, max] = bound.now().usual_values().map(|value| value as f32);
    let whole = move || untrack(|| transfer.get().span()).union(ValueRange { min, max });
    let values = RwSignal::new(whole());
    let phase = bound.memo(|series| series.look.phase);
    let editor = EditorState {
        bound,
        transfer,
        plot: RwSignal::new(Plot::Opacity),
        selected: RwSignal::new(None),
        values,
        histogram: histogram_of(bound, scope),
        gradients: Memo::new(move |_| {
            Shared::new(GradientHistogram::of(bound.now().volume.nearest_phase(phase.get()), ValueRange { min, max }))
        }),
        is_logarithmic: RwSignal::new(true),
    };
    let preset = bound.memo(|series| series.look.preset.clone());
    Effect::new(move || {
        if preset.read().is_some() {
            editor.selected.set(None);
            values.set(whole());
        }
    });
    let zoom =
        move |factor| values.update(|values| *values = axes::zoomed(*values, factor, untrack(|| editor.focus())));
    let from_peaks = move |_| {
        transfer.set(automatic::from_peaks(&bound.now().volume.info, &editor.histogram.get_untracked()));
        editor.plot.set(Plot::Opacity);
    };
    let plot = Binding::new(
        move || editor.plot.get(),
        move |plot| {
            editor.plot.set(plot);
            editor.selected.set(None);
        },
    );
    view! {
        <Segmented
            label="Diagram"
            value=plot
            options=[
                (Plot::Opacity, "Opacity"),
                (Plot::Channels, "RGB"),
                (Plot::Gradient, "Gradient"),
                (Plot::Regions, "Regions"),
            ]
        />
        <Diagram editor />
        <div class="editor-tools" data-setting="Editor tools">
            <button
                type="button"
                title="Builds a trapezoid for each tissue, from the histogram's peaks"
                on:click=from_peaks
            >
                "Find tissues"
            </button>
            <span class="spacer" />
            <IconButton symbol=Symbol::MINUS label="Zoom out of the histogram" on_click=move |_| zoom(0.5) />
            <IconButton symbol=Symbol::PLUS label="Zoom into the histogram" on_click=move |_| zoom(2.0) />
            <IconButton symbol=Symbol::RESET label="Show the whole histogram" on_click=move |_| values.set(whole()) />
            <IconButton
                symbol=Signal::derive(move || if is_wide.get() { Symbol::SHRINK } else { Symbol::EXPAND })
                label="Enlarge the editor"
                pressed=is_wide
                on_click=move |_| is_wide.update(|is_wide| *is_wide = !*is_wide)
            />
        </div>
        <Selection editor />
        <Tissues editor />
        <Show when=move || !is_live.get()>
            <div class="pair" data-setting="Unapplied changes">
                <button type="button" class="primary" disabled=move || draft.read().is_none() on:click=move |_| apply()>
                    "Apply"
                </button>
                <button type="button" disabled=move || draft.read().is_none() on:click=move |_| draft.set(None)>
                    "Discard"
                </button>
            </div>
        </Show>
        <Fold title="Editor options">
            <Select
                label="Histogram of"
                value=scope.into()
                options=[(Scope::Volume, "The volume"), (Scope::CropBox, "The crop box"), (Scope::Slice, "The slice")]
            />
            <Select
                label="Counts"
                tip="Logarithmic counts let rare tissues show"
                value=editor.is_logarithmic.into()
                options=[(true, "Logarithmic"), (false, "Linear")]
            />
            <Select
                label="Mix colours in"
                tip="HSV goes round the colour wheel between two points"
                value=transfer.part(|transfer| &mut transfer.blend)
                options=[(Blend::Rgb, "RGB"), (Blend::Hsv, "HSV")]
            />
            <Check label="Apply changes at once" tip="Off, the 3D view changes only when you press Apply" value=live />
        </Fold>
    }
}

impl EditorState {
    /// The value that zooming keeps in place: the selected point's, or the function's middle.
    fn focus(self) -> f32 {
        self.transfer
            .with(|transfer| transfer.place_of(self.selected.get().unwrap_or(Handle::Shift)))
            .map_or(0.0, |place| place.x)
    }
}

pub fn histogram_of(bound: Bound, scope: RwSignal<Scope>) -> Memo<Shared<Histogram>> {
    let app = bound.app;
    let (phase, crop) = (bound.memo(|series| series.look.phase), bound.memo(|series| series.look.rendering.crop));
    let sheet = bound.memo(move |series| {
        let kind = app.document.with(|workspace| workspace.view(app.document.focused_view()).kind);
        let (grid, plane) = (series.volume.grid(), kind.plane().unwrap_or(Plane::Axial));
        let (pages, crosshair) = (Pages::new(grid, plane), series.look.crosshair);
        Sheet::through(grid, pages.onto(pages.index_at(crosshair), grid.middle()), plane.axes(grid), 512)
    });
    Memo::new(move |_| {
        let series = bound.now();
        let phase = || series.volume.nearest_phase(phase.get());
        match scope.get() {
            Scope::Slice => Shared::new(Histogram::of_points(phase(), sheet.get().points())),
            Scope::CropBox => match crop.get() {
                Some(crop) => Shared::new(Histogram::of_region(phase(), |point| crop.contains(point))),
                None => series.histogram,
            },
            Scope::Volume => series.histogram,
        }
    })
}
