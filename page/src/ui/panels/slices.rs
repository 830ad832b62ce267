//! Window, colours and thickness of the slices.

use leptos::prelude::*;

use super::{is_overlay, value_slider};
use crate::transfer::{ColorMap, Coloring};
use crate::ui::actions::set_window;
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Check, Fold, Icon, Segmented, Select, Slider, Symbol};
use crate::ui::state::Sheet;
use crate::ui::toolbar::window_choices;
use crate::ui::ui;
use crate::view::{SlabMode, Turns};
use crate::volume::{Suv, Window};
use crate::workspace::{Edit, WindowScope};

pub fn panel(bound: Bound) -> impl IntoView {
    let (ui, subject, window, is_overlay) = (ui(), bound.now(), window(bound), is_overlay(bound));
    let choices = window_choices(&subject).into_iter().map(|(name, choice)| {
        view! { <button type="button" aria-pressed=move || (window.get() == choice).to_string() on:click=move |_| window.set(choice)>{name}</button> }
    });
    let is_stack = subject.volume.is_stack();
    view! {
        <div class="stack">
            <h2>"Window"</h2>
            <div class="chips" role="group" aria-label="Window presets">{choices.collect_view()}</div>
            {window_sliders(bound)}
            {unit_choice(bound)}
            <h2>"Display"</h2>
            {colors(bound)}
            <Check label="Colour bar" tip="A labelled scale in every view" value=bound.look(|look| look.color_bar, Edit::ColorBar) />
            <Show when=move || !is_overlay.get()>
                <Check label="Crosshair" value=bound.look(|look| look.crosshair_in_slices, Edit::CrosshairInSlices) />
                <Check
                    label="Smooth"
                    tip="Off, each voxel is a box of its own value"
                    value=bound.look(|look| !look.nearest, |is_smooth| Edit::Nearest(!is_smooth))
                />
                {is_stack.then(|| reformats(bound))}
                <button type="button" on:click=move |_| ui.sheet.set(Some(Sheet::Tags))><Icon symbol=Symbol::TAG />"Show the tags"</button>
            </Show>
        </div>
        <Fold title="Advanced">
            <div class="row">
                <span>"Window for"</span>
                <Segmented
                    label="Window scope"
                    tip="MR slices often carry a window each. Choose whether a change holds for all slices or for the one at the crosshair."
                    value=bound.look(|look| look.window_scope, Edit::WindowScope)
                    options=[(WindowScope::Series, "The series"), (WindowScope::Slice, "This slice")]
                />
            </div>
            <button type="button" on:click=move |_| bound.edit(Edit::ResetWindows(bound.now().first_window()))>"Reset to the file's windows"</button>
            <Check label="Show the stored value" tip="The number in the file, before its rescale, beside the probed value" value=ui.shows_stored_value />
        </Fold>
    }
}

fn window(bound: Bound) -> Binding<Window> {
    Binding::new(
        move || bound.subject.with(|subject| subject.look.shown_window(&subject.volume)),
        move |window| set_window(bound.session, &bound.now(), window),
    )
}

pub fn window_sliders(bound: Bound) -> impl IntoView {
    let (subject, window) = (bound.now(), window(bound));
    let ([low, high], first, factor) = (subject.usual_values(), subject.first_window(), subject.scale().factor);
    let span = (high - low) * factor;
    view! {
        <Slider
            label="Width"
            tip="Contrast: how wide a range of values lies between black and white"
            value=bound.scaled(window.part(|window| &mut window.width))
            range=[span / 2000.0, span]
            limits=[span * 1e-6, 1e15]
            unit=bound.unit()
            reset=first.width * factor
        />
        {value_slider(bound, "Level", "Brightness: the value that is mid-grey", window.part(|window| &mut window.center), first.center)}
    }
}

pub fn colors(bound: Bound) -> impl IntoView {
    let maps = ColorMap::ALL.map(|map| (Coloring::Map(map), map.name()));
    let options = [&maps[..], &[(Coloring::Transfer, "As in 3D")]].concat();
    (!bound.now().volume.is_color())
        .then(|| view! { <Select label="Colours" value=bound.look(|look| look.coloring, Edit::Coloring) options /> })
}

fn unit_choice(bound: Bound) -> impl IntoView {
    let info = &bound.now().volume.info;
    match &info.suv {
        Suv::Factor(factor) if *factor != 1.0 => {
            let own = Some(info.unit.clone()).filter(|unit| !unit.is_empty()).unwrap_or("As in the file".into());
            view! {
                <div class="row">
                    <span>"Values in"</span>
                    <Segmented
                        label="Values in"
                        tip="SUV is by body weight, with the dose decayed to the start of the scan"
                        value=bound.look(|look| look.in_suv, Edit::InSuv)
                        options=[(true, "SUV".into()), (false, own)]
                    />
                </div>
            }
            .into_any()
        }
        Suv::Unavailable(reason) => view! { <p class="figures fault">{reason.clone()}</p> }.into_any(),
        _ => ().into_any(),
    }
}

fn reformats(bound: Bound) -> impl IntoView {
    let (slab, is_straight) = (bound.look(|look| look.slab, Edit::Slab), bound.memo(|it| it.look.turns.is_none()));
    let shows_cine = ui().shows_cine;
    view! {
        <h2>"Reformat"</h2>
        <Slider
            label="Slab"
            tip="Shows a thick slice: this much, centred on the plane"
            value=slab.part(|slab| &mut slab.thickness_mm)
            range=[0.0, 100.0]
            limits=[0.0, 2000.0]
            step=0.5
            unit=bound.now().volume.info.length_unit()
            reset=0.0
        />
        <Segmented
            label="Slab mode"
            tip="MIP keeps the brightest value, for vessels and nodules; MinIP the darkest, for airways; Average lowers noise"
            value=slab.map(|slab| slab.mode, |slab, mode| {
                slab.mode = mode;
                slab.thickness_mm = if slab.thickness_mm > 0.0 { slab.thickness_mm } else { 10.0 };
            })
            options=SlabMode::ALL.map(|mode| (mode, mode.name()))
        />
        <p class="figures">"For oblique planes, drag a dot on an arm of the crosshair."</p>
        <div class="pair">
            <button type="button" disabled=is_straight on:click=move |_| bound.edit(Edit::Turns(Turns::default()))>
                <Icon symbol=Symbol::RESET />"Straighten"
            </button>
            <button type="button" title="Play through the slices (K)" aria-pressed=move || shows_cine.get().to_string() on:click=move |_| shows_cine.update(|shows| *shows = !*shows)>
                <Icon symbol=Symbol::PLAY />"Cine"
            </button>
        </div>
    }
}
