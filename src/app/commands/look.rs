//! How a series looks: windows, colours, presets and the 3D view's switches.

use tomolens_core::transfer::{ColorMap, Coloring};
use tomolens_core::view::{Lighting, Photography, Rendering, Slab, SlabMode};
use tomolens_document::workspace::{Edit, WINDOW_PRESETS};
use tomolens_formats::preset::{StyledPreset, staged};

use super::{Action, action, action_on, focused, focused_stack, id_of, toggle};
use crate::App;
use crate::features::{Couch, PresetFormat, Presets};
use crate::interface::DialogKind;
use crate::library::OpenSeries;
use crate::reactive::*;

pub(super) fn actions() -> Vec<Action> {
    [
        windows(),
        colors(),
        staged().into_iter().map(|it| applying(Presets::command_id(&it.name, &[]), &it.name.clone(), it)).collect(),
        presets(),
        in_3d(),
    ]
    .concat()
}

fn tuned(app: &App) -> Option<OpenSeries> {
    app.interface.tuned_series()
}

fn tuned_stack(app: &App) -> Option<OpenSeries> {
    tuned(app).filter(|series| series.volume.is_stack())
}

fn windows() -> Vec<Action> {
    const KEYS: [&[&str]; 4] = [&["1"], &["2"], &["3"], &["4"]];
    let others = ["From the file", "SUV 0 to 5", "SUV 0 to 10", "SUV 0 to 20", "Automatic", "Full range"];
    let names = WINDOW_PRESETS.map(|(name, _)| name).into_iter().chain(others);
    let choices = names.enumerate().map(|(place, name)| {
        let setting = move |app| {
            let series = focused(app)?;
            Some(series.set_window(series.window_choices().into_iter().find(|choice| choice.0 == name)?.1))
        };
        action_on(setting, id_of("window", name), format!("Window: {name}"), |app, command| app.document.send(command))
            .keys(KEYS.get(place).copied().unwrap_or_default())
            .also("contrast level preset")
    });
    let reset =
        |app: &'static App, series: OpenSeries| app.document.edit(series.id, Edit::ResetWindows(series.first_window()));
    let resets = [
        action_on(focused, "window-reset", "Window: as at first", reset).keys(&["0"]).also("reset"),
        // The panel can be about the second of two fused series.
        action_on(tuned, "reset-windows", "Reset to the file's windows", reset),
    ];
    choices.chain(resets).collect()
}

fn colors() -> Vec<Action> {
    let colors = ColorMap::ALL.map(|map| {
        let (id, title) = (id_of("colours", map.name()), format!("Colours: {}", map.name()));
        action_on(
            |app| tuned(app).filter(|it| !it.volume.is_color()),
            id,
            title,
            move |app, series| app.document.edit(series.id, Edit::Coloring(Coloring::Map(map))),
        )
        .also(if map == ColorMap::Inverted { "colormap map lut invert negative" } else { "colormap map lut" })
    });
    let slabs = SlabMode::ALL.map(|mode| {
        action_on(focused_stack, id_of("slab", mode.name()), format!("Slab: {}", mode.name()), move |app, series| {
            app.document.edit(series.id, Edit::Slab(series.look.slab.in_mode(mode)))
        })
        .also("thick slices projection")
    });
    let thick = |app| focused(app).filter(|series| series.look.slab.thickness_mm > 0.0);
    let thin = action_on(thick, "slab-off", "Slab: off", |app, series| {
        app.document.edit(series.id, Edit::Slab(Slab { thickness_mm: 0.0, ..series.look.slab }))
    });
    colors.into_iter().chain(slabs).chain([thin.also("no thin slice")]).collect()
}

fn applying(id: String, shown_name: &str, preset: StyledPreset) -> Action {
    let (title, name, offered) = (format!("Preset: {shown_name}"), preset.name.clone(), preset.name.clone());
    action_on(tuned_stack, id, title, move |app, series| app.presets.apply(&preset, &series))
        .when(move |app| {
            tuned(app).is_some_and(|it| app.presets.offered(&it.volume.info).iter().any(|it| it.name == offered))
        })
        .on_while(move |app| tuned(app).is_some_and(|series| app.presets.applied_to(&series).as_ref() == Some(&name)))
        .also("3d rendering transfer function")
}

pub(super) fn own_presets(app: &'static App) -> Vec<Action> {
    let own = app.presets.own.get();
    own.iter()
        .map(|preset| {
            applying(Presets::command_id(&preset.name, &own), &app.presets.shown_name(&preset.name), preset.clone())
        })
        .collect()
}

fn presets() -> Vec<Action> {
    let own = |app: &'static App| app.presets.own_of(&tuned(app)?);
    let updatable = |app: &'static App| tuned_stack(app).and_then(|it| Some((app.presets.updatable(&it)?, it)));
    let as_edited = |app: &'static App, series: OpenSeries| {
        app.interface.apply_held_back();
        app.library.get(series.id).unwrap_or(series)
    };
    let for_slicer = |extension: &str, format| {
        let (id, title) =
            (id_of("export-preset", extension), format!("Export the preset for 3D Slicer (.{extension})"));
        action_on(tuned_stack, id, title, move |app, series| {
            app.presets.export(vec![Presets::current(&series)], format)
        })
    };
    let all_own = |app: &'static App| Some(app.presets.own.get()).filter(|own| !own.is_empty());
    vec![
        action_on(tuned_stack, "save-preset", "Save as a new preset", move |app, series| {
            let mut preset = Presets::portable(&as_edited(app, series));
            preset.preset.name = "My preset".into();
            app.interface.open_dialog(DialogKind::Preset(preset.into(), false));
        }),
        action_on(updatable, "update-preset", "Update my preset to this look", move |app, (preset, series)| {
            app.presets.update(preset, &as_edited(app, series))
        })
        .also("overwrite replace"),
        action_on(own, "rename-preset", "Rename or describe the preset", |app, preset| {
            app.interface.open_dialog(DialogKind::Preset(preset.into(), true))
        }),
        action_on(own, "delete-preset", "Delete the preset", |app, preset| app.presets.delete(preset)),
        action_on(tuned_stack, "export-preset", "Export the preset", |app, series| {
            let preset = app.presets.own_of(&series).unwrap_or_else(|| Presets::portable(&series));
            app.presets.export(vec![preset], PresetFormat::Own);
        })
        .also("json save"),
        action_on(all_own, "export-own-presets", "Export all my presets", |app, all| {
            app.presets.export(all, PresetFormat::Own)
        })
        .also("json save"),
        for_slicer("vp", PresetFormat::SlicerText),
        for_slicer("vp.json", PresetFormat::SlicerJson),
        action("more-presets", "Show the presets for other parts of the body, or not", |app| {
            toggle(app.presets.shows_more)
        })
        .with_series()
        .on_while(|app| app.presets.shows_more.get()),
        action("all-presets", "Show the presets for all scans, or for this one", |app| toggle(app.presets.shows_all))
            .with_series()
            .on_while(|app| app.presets.shows_all.get()),
    ]
}

fn in_3d() -> Vec<Action> {
    let change = |app: &'static App, series: OpenSeries, change: &dyn Fn(&mut Rendering)| {
        let mut rendering = series.look.rendering;
        change(&mut rendering);
        app.document.edit(series.id, Edit::Rendering(rendering.into()));
    };
    let cropped = |app| focused(app).filter(|it| it.look.rendering.crop.is_some_and(|crop| crop != it.bounds()));
    let is_cinematic = |series: &OpenSeries| series.look.rendering.resting.lighting == Lighting::Cinematic;
    let refinable = move |app: &'static App| {
        let (_, series, _) = app.library.space_view()?;
        (is_cinematic(&series) && series.look.rendering.photography.samples < Photography::MOST_SAMPLES)
            .then_some(series)
    };
    let couch = |app: &'static App| focused(app).and_then(|series| Some((series.id, app.couches.of(series.id)?)));
    vec![
        action_on(focused_stack, "crop", "Crop on or off", move |app, series| {
            let bounds = series.look.switched_off.crop.unwrap_or(series.bounds());
            app.interface.shows_cut_handles.set(true);
            change(app, series, &|rendering| rendering.crop = rendering.crop.is_none().then_some(bounds));
        })
        .on_while(|app| focused(app).is_some_and(|series| series.look.rendering.crop.is_some()))
        .also("box cut"),
        action_on(cropped, "reset-crop", "Reset the crop box", move |app, series| {
            let bounds = series.bounds();
            change(app, series, &|rendering| rendering.crop = Some(bounds));
        })
        .also("whole volume"),
        action_on(focused_stack, "cinematic-light", "Cinematic light on or off", move |app, series| {
            let lighting = if is_cinematic(&series) { Lighting::Direct } else { Lighting::Cinematic };
            change(app, series, &|rendering| rendering.resting.lighting = lighting);
        })
        .when(|app| focused(app).is_some_and(|series| !series.look.rendering.mode.is_projection()))
        .on_while(move |app| focused(app).as_ref().is_some_and(is_cinematic))
        .also("shadows ambient occlusion path tracing photographic"),
        action_on(refinable, "refine-light", "Go on refining the cinematic light", move |app, series| {
            change(app, series, &|it| {
                it.photography.samples = (4 * it.photography.samples).min(Photography::MOST_SAMPLES)
            });
        })
        .also("more samples noise"),
        action_on(couch, "remove-table", "Remove table on or off", |app, (series, couch)| {
            app.couches.keep(series, couch != Couch::Kept)
        })
        .on_while(move |app| couch(app).is_some_and(|(_, couch)| couch != Couch::Kept))
        .also("couch bed head holder"),
    ]
}
