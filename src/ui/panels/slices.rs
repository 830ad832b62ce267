//! Window and colours of the slices.

use leptos::prelude::*;

use super::value_slider;
use crate::transfer::{ColorMap, Coloring};
use crate::ui::actions::{reset_window, set_window};
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{Check, Fold, Icon, Segmented, Select, Slider, Symbol};
use crate::ui::state::Sheet;
use crate::ui::toolbar::window_choices;
use crate::ui::ui;
use crate::workspace::{Edit, WindowScope};

pub fn panel(bound: Bound) -> impl IntoView {
    let (session, ui, subject) = (bound.session, ui(), bound.now());
    let window = Binding::new(
        move || bound.subject.with(|subject| subject.look.shown_window(&subject.volume)),
        move |window| set_window(session, &bound.now(), window),
    );
    let ([low, high], first) = (subject.usual_values(), subject.first_window());
    let choices = window_choices(session).into_iter().map(|(name, choice)| {
        view! { <button type="button" aria-pressed=move || (window.get() == choice).to_string() on:click=move |_| window.set(choice)>{name}</button> }
    });
    let maps = ColorMap::ALL.map(|map| (Coloring::Map(map), map.name()));
    let colorings = [&maps[..], &[(Coloring::Transfer, "As in 3D")]].concat();
    let is_color = subject.volume.is_color();
    view! {
        <div class="stack">
            <h2>"Window"</h2>
            <div class="chips" role="group" aria-label="Window presets">{choices.collect_view()}</div>
            <Slider
                label="Width"
                tip="Contrast: how wide a range of values lies between black and white"
                value=window.part(|window| &mut window.width)
                range=[(high - low) / 2000.0, high - low]
                limits=[(high - low) * 1e-6, 1e15]
                unit=bound.unit()
                reset=first.width
            />
            {value_slider(bound, "Level", "Brightness: the value that is mid-grey", window.part(|window| &mut window.center), first.center)}
            <h2>"Display"</h2>
            {(!is_color).then(|| view! { <Select label="Colours" value=bound.look(|look| look.coloring, Edit::Coloring) options=colorings /> })}
            <Check label="Colour bar" tip="A labelled scale in every view" value=bound.look(|look| look.color_bar, Edit::ColorBar) />
            <Check label="Crosshair" value=bound.look(|look| look.crosshair_in_slices, Edit::CrosshairInSlices) />
            <button type="button" on:click=move |_| ui.sheet.set(Some(Sheet::Tags))><Icon symbol=Symbol::TAG />"Show the tags"</button>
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
            <button type="button" on:click=move |_| reset_window(session)>"Reset to the file's windows"</button>
            <Check label="Show the stored value" tip="The number in the file, before its rescale, beside the probed value" value=ui.shows_stored_value />
        </Fold>
    }
}
