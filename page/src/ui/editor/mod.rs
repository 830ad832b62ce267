//! The transfer-function editor.

mod axes;
mod color_picker;
mod diagram;
mod layers;
mod selection;

use leptos::prelude::*;

use super::binding::{Binding, Bound};
use super::controls::{Check, Fold, IconButton, Segmented, Select, Symbol};
use super::ui;
use crate::gpu::Shared;
use crate::preset::automatic;
use crate::transfer::{Blend, Handle, Plot, Transfer};
use crate::view::{Pages, Plane};
use crate::volume::{GradientHistogram, Histogram, Sheet, ValueRange};
use crate::workspace::{Edit, ViewKind};
use diagram::Diagram;
use selection::{Selection, Tissues};

/// Which voxels the histogram counts.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Scope {
    Volume,
    CropBox,
    Slice,
}

/// What the editor's parts share.
#[derive(Clone, Copy)]
struct Studio {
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
    let is_wide = ui().is_panel_wide;
    let applied = of.unwrap_or_else(|| bound.look(|look| look.transfer.clone(), Edit::Transfer));
    let (is_live, draft, scope) = (RwSignal::new(true), RwSignal::new(None), RwSignal::new(Scope::Volume));
    // A preset or an undo replaces the draft.
    Effect::new(move || applied.with(|_| draft.set(None)));
    let transfer = Binding::new(
        move || draft.get().unwrap_or_else(|| applied.get()),
        move |transfer| if is_live.get_untracked() { applied.set(transfer) } else { draft.set(Some(transfer)) },
    );
    let apply = move || draft.get_untracked().into_iter().for_each(|draft| applied.set(draft));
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
    let phase = bound.memo(|subject| subject.look.phase);
    let studio = Studio {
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
    let preset = bound.memo(|subject| subject.look.preset.clone());
    Effect::new(move || {
        if preset.read().is_some() {
            studio.selected.set(None);
            values.set(whole());
        }
    });
    let zoom =
        move |factor| values.update(|values| *values = axes::zoomed(*values, factor, untrack(|| studio.focus())));
    let from_peaks = move |_| {
        transfer.set(automatic::from_peaks(&bound.now().volume.info, &studio.histogram.get_untracked()));
        studio.plot.set(Plot::Opacity);
    };
    let plot = Binding::new(
        move || studio.plot.get(),
        move |plot| {
            studio.plot.set(plot);
            studio.selected.set(None);
        },
    );
    view! {
        <Segmented
            label="Diagram"
            value=plot
            options=[(Plot::Opacity, "Opacity"), (Plot::Channels, "RGB"), (Plot::Gradient, "Gradient"), (Plot::Regions, "Regions")]
        />
        <Diagram studio />
        <div class="editor-tools">
            <button type="button" title="Builds a trapezoid for each tissue, from the histogram's peaks" on:click=from_peaks>"Find tissues"</button>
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
        <Selection studio />
        <Tissues studio />
        <Show when=move || !is_live.get()>
            <div class="pair">
                <button type="button" class="primary" disabled=move || draft.read().is_none() on:click=move |_| apply()>"Apply"</button>
                <button type="button" disabled=move || draft.read().is_none() on:click=move |_| draft.set(None)>"Discard"</button>
            </div>
        </Show>
        <Fold title="Editor options">
            <Select label="Histogram of" value=scope.into() options=[(Scope::Volume, "The volume"), (Scope::CropBox, "The crop box"), (Scope::Slice, "The slice")] />
            <Select label="Counts" tip="Logarithmic counts let rare tissues show" value=studio.is_logarithmic.into() options=[(true, "Logarithmic"), (false, "Linear")] />
            <Select label="Mix colours in" tip="HSV goes round the colour wheel between two points" value=transfer.part(|transfer| &mut transfer.blend) options=[(Blend::Rgb, "RGB"), (Blend::Hsv, "HSV")] />
            <Check label="Apply changes at once" tip="Off, the 3D view changes only when you press Apply" value=live />
        </Fold>
    }
}

impl Studio {
    /// The value that zooming keeps in place: the selected point's, or the function's middle.
    fn focus(self) -> f32 {
        self.transfer
            .with(|transfer| transfer.place_of(self.selected.get().unwrap_or(Handle::Shift)))
            .map_or(0.0, |place| place.x)
    }
}

pub fn histogram_of(bound: Bound, scope: RwSignal<Scope>) -> Memo<Shared<Histogram>> {
    let session = bound.session;
    let (phase, crop) = (bound.memo(|subject| subject.look.phase), bound.memo(|subject| subject.look.rendering.crop));
    let sheet = bound.memo(move |subject| {
        let kind = session.with(|workspace| workspace.view(session.focused_view()).kind);
        let (grid, plane) =
            (subject.volume.grid(), if let ViewKind::Slice(view) = kind { view.plane } else { Plane::Axial });
        let (pages, crosshair) = (Pages::new(grid, plane), subject.look.crosshair);
        Sheet::through(grid, pages.onto(pages.index_at(crosshair), grid.middle()), plane.axes(grid), 512)
    });
    Memo::new(move |_| {
        let subject = bound.now();
        let phase = || subject.volume.nearest_phase(phase.get());
        match scope.get() {
            Scope::Slice => Shared::new(Histogram::of_points(phase(), sheet.get().points())),
            Scope::CropBox => match crop.get() {
                Some(crop) => Shared::new(Histogram::of_region(phase(), |point| crop.contains(point))),
                None => subject.histogram,
            },
            Scope::Volume => subject.histogram,
        }
    })
}
