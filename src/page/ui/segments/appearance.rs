//! The chosen segment in 3D: in the ray-cast volume, or as a surface.

use leptos::prelude::*;
use tomolens_app::features::Presets;
use tomolens_core::transfer::Transfer;
use tomolens_core::view::Mode;
use tomolens_document::workspace::Command;
use tomolens_document::workspace::segments::{Appearance, Change, Overlay};
use tomolens_formats::preset::built_in;

use super::panel::Held;
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{CommandButton, Fold, Select, Slider, Symbol};
use crate::ui::editor::Editor;

/// An [`Appearance`], less its transfer function.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Kind {
    Colored,
    Unchanged,
    Hidden,
    Only,
    Own,
}

const KINDS: [(Kind, &str); 5] = [
    (Kind::Colored, "In its colour"),
    (Kind::Unchanged, "Like the rest"),
    (Kind::Hidden, "Removed"),
    (Kind::Only, "Alone"),
    (Kind::Own, "With its own preset"),
];

pub fn section(held @ Held { bound, .. }: Held) -> impl IntoView {
    let appearance = held.field(|segment| segment.appearance.clone(), Change::Appearance);
    let kind = appearance.map(
        |appearance| match appearance {
            Appearance::Colored => Kind::Colored,
            Appearance::Unchanged => Kind::Unchanged,
            Appearance::Hidden => Kind::Hidden,
            Appearance::Only => Kind::Only,
            Appearance::Own { .. } => Kind::Own,
        },
        move |appearance, kind| {
            let look = bound.now().look;
            *appearance = match kind {
                Kind::Colored => Appearance::Colored,
                Kind::Unchanged => Appearance::Unchanged,
                Kind::Hidden => Appearance::Hidden,
                Kind::Only => Appearance::Only,
                Kind::Own => Appearance::Own { transfer: look.transfer.clone().into(), preset: look.preset.clone() },
            }
        },
    );
    let opacity = held.field(|segment| segment.opacity, Change::Opacity).number(|opacity| opacity).percent();
    let surroundings = overlay(bound).number(|overlay| &mut overlay.surroundings).percent();

    view! {
        <div class="stack chosen-segment">
            <Select
                label="In 3D"
                tip="Removed hides what the segment covers, and Alone all else. Surfaces leave out the same."
                value=kind
                options=KINDS
            />
            <Show when=move || kind.get() == Kind::Own>{untrack(|| presets(bound, appearance))}</Show>
            <Show when=move || matches!(kind.get(), Kind::Colored | Kind::Own)>
                <Slider
                    label="Opacity"
                    tip="Lower it to see what lies inside"
                    value=opacity
                    range=[0.0, 100.0]
                    step=1.0
                    unit="%"
                    reset=100.0
                />
                <Slider
                    label="The rest"
                    tip="The opacity of the volume around the segments. At 0 only they show."
                    value=surroundings
                    range=[0.0, 100.0]
                    step=1.0
                    unit="%"
                    reset=100.0
                />
            </Show>
            {surface_button(Signal::derive(move || held.segment.with(|it| it.is_removed() || it.is_cut)))}
        </div>
        <Show when=move || kind.get() == Kind::Own>
            <Fold title="Its transfer function">
                <Editor bound of=transfer_of(appearance) />
            </Fold>
        </Show>
    }
}

pub fn surface_button(is_of_rest: Signal<bool>) -> impl IntoView {
    view! {
        <CommandButton command="surface-of-segment" symbol=Symbol::MESH tip="A smooth, closed mesh, to save or print">
            "Make a surface"
        </CommandButton>
        <Show when=move || is_of_rest.get()>
            <p class="figures">"The surface is of what is left in 3D."</p>
        </Show>
    }
}

pub fn overlay(Bound { app, .. }: Bound) -> Binding<Overlay> {
    Binding::new(
        move || app.document.with(|workspace| workspace.segments.overlay),
        move |overlay| app.document.send(Command::Segments(Change::Overlay(overlay))),
    )
}

fn transfer_of(appearance: Binding<Appearance>) -> Binding<Transfer> {
    appearance.map(
        |appearance| {
            if let Appearance::Own { transfer, .. } = appearance {
                Transfer::clone(transfer)
            } else {
                Transfer::default()
            }
        },
        |appearance, transfer| *appearance = Appearance::Own { transfer: transfer.sorted().into(), preset: None },
    )
}

fn presets(bound: Bound, appearance: Binding<Appearance>) -> impl IntoView {
    let ours = built_in()
        .into_iter()
        .filter(|preset| Presets::suits(preset, &bound.now().volume.info) && preset.mode == Mode::Composite);
    let presets: Vec<_> = bound.app.presets.own.get().into_iter().map(|own| own.preset).chain(ours).collect();
    let names: Vec<_> = presets.iter().map(|preset| preset.name.clone()).collect();
    let options: Vec<_> = [(None, "Custom".into())].into_iter().chain((0..).map(Some).zip(names.clone())).collect();
    let value = appearance.map(
        move |appearance| {
            let Appearance::Own { preset, .. } = appearance else { return None };
            names.iter().position(|name| Some(name) == preset.as_ref())
        },
        move |appearance, index: Option<usize>| {
            if let Some(preset) = index.and_then(|index| presets.get(index)) {
                let transfer = preset.placed(&bound.now().histogram).transfer.into();
                *appearance = Appearance::Own { transfer, preset: Some(preset.name.clone()) };
            }
        },
    );
    view! { <Select label="Preset" value options /> }
}
