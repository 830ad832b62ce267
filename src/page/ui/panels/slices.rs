//! Window, colours and thickness of the slices.

use leptos::prelude::*;
use tomolens_core::transfer::{ColorMap, Coloring};
use tomolens_core::view::SlabMode;
use tomolens_core::volume::{Suv, Window};
use tomolens_document::workspace::{Command, Edit, ViewSettings, WindowScope};

use super::{is_overlay, value_slider};
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{
    Check, CommandButton, CommandCheck, CommandIcon, Fold, IconButton, Segmented, Select, Slider, Symbol,
};
use crate::ui::interface;

const SLAB_TIP: &str = "MIP keeps the brightest value, for vessels and nodules; MinIP the darkest, for airways; \
     Average lowers noise";

const SCOPE_TIP: &str = "MR slices often carry a window each. Choose whether a change holds for all slices or for \
     the one at the crosshair.";

pub fn panel(bound: Bound) -> impl IntoView {
    let (interface, open, window, is_overlay) = (interface(), bound.now(), window(bound), is_overlay(bound));
    let choices = open.window_choices().into_iter().map(|(name, choice)| {
        view! {
            <button
                type="button"
                aria-pressed=move || (window.get() == choice).to_string()
                on:click=move |_| window.set(choice)
            >
                {name}
            </button>
        }
    });
    let own_windows = move || {
        let chip = move |(name, choice): (String, Window)| {
            let label = format!("Forget {name}");
            view! {
                <span class="own">
                    <button
                        type="button"
                        aria-pressed=move || (window.get() == choice).to_string()
                        on:click=move |_| window.set(choice)
                    >
                        {name.clone()}
                    </button>
                    <IconButton
                        symbol=Symbol::CLOSE
                        label
                        on_click=move |_| bound.app.preferences.forget_window(&name, &bound.now())
                    />
                </span>
            }
        };
        bound.app.preferences.windows_for(&bound.now()).into_iter().map(chip).collect_view()
    };
    let is_stack = open.volume.is_stack();
    let is_offered = move |id| bound.app.commands.get(bound.app, id).is_some_and(|action| action.is_enabled(bound.app));
    view! {
        <div class="stack">
            <h2>"Window"</h2>
            <div class="chips" role="group" aria-label="Window presets">
                {choices.collect_view()}
                {own_windows}
                <CommandIcon command="keep-window" symbol=Symbol::PLUS label="Keep this window" />
            </div>
            {window_sliders(bound)}
            {unit_choice(bound)}
            <h2>"Display"</h2>
            {colors(bound)}
            <Check
                label="Colour bar"
                tip="A labelled scale in every view"
                value=bound.look(|look| look.color_bar, Edit::ColorBar)
            />
            <Show when=move || !is_overlay.get()>
                <Check label="Crosshair" value=bound.look(|look| look.crosshair_in_slices, Edit::CrosshairInSlices) />
                <Check
                    label="Smooth"
                    tip="Off, each voxel is a box of its own value"
                    value=bound.look(|look| !look.nearest, |is_smooth| Edit::Nearest(!is_smooth))
                />
                <Show when=move || is_offered("overlays")>
                    <CommandCheck
                        command="overlays"
                        label="Overlays and annotations"
                        tip="What the files draw over the image"
                    />
                </Show>
                <Show when=move || is_offered("shutters")>
                    <CommandCheck
                        command="shutters"
                        label="Shutter"
                        tip="Hides the parts of the image that the files mask"
                    />
                </Show>
                {is_stack.then(|| reformats(bound))}
                <CommandButton command="tags" symbol=Symbol::TAG>
                    "Show the tags"
                </CommandButton>
            </Show>
        </div>
        <Fold title="Advanced">
            <div class="row">
                <span>"Window for"</span>
                <Segmented
                    label="Window scope"
                    tip=SCOPE_TIP
                    value=bound.look(|look| look.window_scope, Edit::WindowScope)
                    options=[(WindowScope::Series, "The series"), (WindowScope::Slice, "This slice")]
                />
            </div>
            <CommandButton command="reset-windows">"Reset to the file's windows"</CommandButton>
            <Check
                label="Show the stored value"
                tip="The number in the file, before its rescale, beside the probed value"
                value=interface.shows_stored_value
            />
        </Fold>
    }
}

fn window(bound: Bound) -> Binding<Window> {
    Binding::new(
        move || bound.series.with(|open| open.look.shown_window(&open.volume)),
        move |window| bound.app.document.send(bound.now().set_window(window)),
    )
}

pub fn window_sliders(bound: Bound) -> impl IntoView {
    let (open, window) = (bound.now(), window(bound));
    let ([low, high], first, factor) = (open.usual_values(), open.first_window(), open.scale().factor);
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
        {value_slider(
            bound,
            "Level",
            "Brightness: the value that is mid-grey",
            window.part(|window| &mut window.center),
            first.center,
        )}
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
    let (slab, document) = (bound.look(|look| look.slab, Edit::Slab), bound.app.document);
    let own = Binding::new(
        move || document.with(|workspace| workspace.settings_of(document.focused_view())),
        move |own| document.send(Command::SetViewSettings(document.focused_view(), own)),
    );
    let tilt = move |label, degrees: fn(&mut ViewSettings) -> &mut f64| {
        view! { <Slider label value=own.part(degrees) range=[-90.0, 90.0] step=0.5 unit="°" reset=0.0 /> }
    };
    view! {
        <h2>"Reformat"</h2>
        <CommandCheck
            command="view-apart"
            label="For this view alone"
            tip="The focused view keeps a slab and a tilt of its own"
        />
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
            tip=SLAB_TIP
            value=slab.map(|slab| slab.mode, |slab, mode| *slab = slab.in_mode(mode))
            options=SlabMode::ALL.map(|mode| (mode, mode.name()))
        />
        <Show
            when=move || own.get().is_apart
            fallback=|| view! { <p class="figures">"For oblique planes, drag a dot on an arm of the crosshair."</p> }
        >
            {[tilt("Tilt up", |own| &mut own.tilt_degrees.x), tilt("Tilt aside", |own| &mut own.tilt_degrees.y)]}
        </Show>
        <div class="pair">
            <CommandButton command="straighten" symbol=Symbol::RESET>
                "Straighten"
            </CommandButton>
            <CommandButton command="cine" symbol=Symbol::PLAY tip="Play through the slices (K)">
                "Cine"
            </CommandButton>
        </div>
    }
}
