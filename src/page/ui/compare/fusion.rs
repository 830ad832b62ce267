//! How two fused series mix, and the offer to fuse a PET with its CT.

use leptos::prelude::*;
use tomolens_app::interface::Tab;
use tomolens_app::library::OpenSeries;
use tomolens_core::ids::SeriesId;
use tomolens_core::view::{Fusion, Pattern, SliceFusion};
use tomolens_document::workspace::{Edit, FusedWith};

use crate::ui::app;
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Check, CommandButton, Icon, IconButton, Segmented, Slider, Symbol};
use crate::ui::panels::{colors, window_sliders};

const IN_3D_TIP: &str = "By depth, what lies in front hides what lies behind. The weighted sum lays two whole \
     pictures over each other.";

/// One field of the fusion, which is the default while there is none.
pub fn part<T: crate::ui::binding::Value + Default>(bound: Bound, field: fn(&mut FusedWith) -> &mut T) -> Binding<T> {
    bound.look(|look| look.fusion, Edit::Fusion).map(
        move |fusion| fusion.map(|mut fusion| field(&mut fusion).clone()).unwrap_or_default(),
        move |fusion, value| _ = fusion.as_mut().map(|fusion| *field(fusion) = value),
    )
}

pub fn section(bound: Bound, overlay: Bound) -> impl IntoView {
    let (slices, space) = (part(bound, |it| &mut it.slices), part(bound, |it| &mut it.space));
    let pattern = slices.part(|slices| &mut slices.pattern);
    let is_weighted = space.map(
        |space| *space != Fusion::Interleaved,
        |space, is_weighted| *space = if is_weighted { Fusion::Weighted(0.5) } else { Fusion::Interleaved },
    );
    let weight = space.map(
        |space| if let Fusion::Weighted(weight) = *space { weight.into() } else { 0.5 },
        |space, weight: f64| *space = Fusion::Weighted(weight as f32),
    );

    view! {
        <h2>"In the slices"</h2>
        <Segmented
            label="Fusion in the slices"
            value=pattern
            options=Pattern::ALL.map(|pattern| (pattern, pattern.name()))
        />
        {move || {
            let pattern = pattern.get();
            untrack(|| pattern_options(slices, pattern))
        }}
        <h2>"The second series"</h2>
        {colors(overlay)}
        {window_sliders(overlay)}
        <h2>"In 3D"</h2>
        <Segmented
            label="Fusion in 3D"
            tip=IN_3D_TIP
            value=is_weighted
            options=[(false, "By depth"), (true, "Weighted sum")]
        />
        <Show when=move || is_weighted.get()>
            <Slider
                label="First series"
                tip="The first picture's weight; the second has the rest"
                value=weight.percent()
                range=[0.0, 100.0]
                step=1.0
                unit="%"
                reset=50.0
            />
        </Show>
        <CommandButton command="edit-second-transfer">"Edit the second transfer function"</CommandButton>
    }
}

fn pattern_options(slices: Binding<SliceFusion>, pattern: Pattern) -> impl IntoView {
    let percent = |label, tip, field| {
        let value = slices.number(field).percent();
        view! { <Slider label tip value range=[0.0, 100.0] step=1.0 unit="%" reset=50.0 /> }
    };
    match pattern {
        Pattern::Blend => view! {
            {percent("Blend", "From the first series alone to the second alone", |slices| &mut slices.share)}
            <Check
                label="Low values are clear"
                tip="The anatomy stays bright where there is little uptake"
                value=slices.part(|slices| &mut slices.clear_low)
            />
        }
        .into_any(),
        Pattern::Checkerboard => view! {
            <Slider
                label="Squares"
                value=slices.number(|slices| &mut slices.square_mm)
                range=[5.0, 150.0]
                limits=[0.01, 2000.0]
                step=1.0
                unit="mm"
                reset=40.0
            />
        }
        .into_any(),
        Pattern::Swipe => percent("Divider", "Or drag it in a slice", |slices| &mut slices.divider).into_any(),
    }
}

#[component]
pub fn FusionOffer() -> impl IntoView {
    /// More would cover the views. The next comes when one is answered.
    const MOST_OFFERS: usize = 3;
    let app = app();
    let offers = Memo::new(move |_| {
        let offer = |[anatomy, uptake]: [OpenSeries; 2]| {
            let text = format!(
                "{} and {} were scanned together.",
                app.library.names.of(uptake.id).short(),
                app.library.title_of(anatomy.id)
            );
            (uptake.id, text, anatomy.volume.info.modality.clone())
        };
        app.comparing.offered_pairs().into_iter().take(MOST_OFFERS).map(offer).collect::<Vec<_>>()
    });
    let card = move |(uptake, text, modality): (SeriesId, String, String)| {
        let fuse = move |_| {
            app.comparing.answer_offer(uptake, true);
            app.interface.open_tab(Tab::Compare);
        };
        view! {
            <div class="message" role="status">
                <Icon symbol=Symbol::COMPARE />
                <p>{text}</p>
                <button type="button" class="primary" data-command="fuse-offered" on:click=fuse>
                    "Fuse PET/"
                    {modality}
                </button>
                <IconButton
                    symbol=Symbol::CLOSE
                    label="Do not fuse"
                    on_click=move |_| app.comparing.answer_offer(uptake, false)
                />
            </div>
        }
    };
    view! { <For each=move || offers.get() key=Clone::clone children=card /> }
}
