//! Making and saving surfaces.

use glam::DVec3;
use tomolens_analysis::surface::Step;
use tomolens_document::workspace::surfaces::{Model, Source, Surface};
use tomolens_formats::export::meshes::Format;

use super::{Action, action, action_on, focused, focused_stack, id_of};
use crate::App;
use crate::features::{Halt, SurfaceReport};
use crate::interface::Tab;
use crate::reactive::*;
use crate::tools::PartTool;

fn chosen(app: &App) -> Option<Surface> {
    app.surfaces.chosen(focused(app)?.id)
}

fn visible(app: &App) -> Option<Vec<Surface>> {
    Some(app.surfaces.visible(focused(app)?.id)).filter(|visible| !visible.is_empty())
}

/// Whoever changes how a surface is made wants to see it.
fn show(app: &App, surface: Surface) {
    app.document.send(Surface { visible: true, ..surface }.into());
}

pub(super) fn actions() -> Vec<Action> {
    [making(), finishing(), models(), saving()].concat()
}

fn making() -> Vec<Action> {
    let printable = |app| focused(app).zip(chosen(app).filter(|surface| !matches!(surface.source, Source::File(_))));
    let cancelled =
        |app: &'static App| chosen(app).filter(|surface| app.meshes.report(surface).halt == Some(Halt::Cancelled));
    vec![
        action_on(focused_stack, "make-surface", "Make a surface from a level", |app, series| {
            app.interface.open_tab(Tab::Surface);
            app.surfaces.add(app.surfaces.at_level(&series, app.surfaces.next_level(&series)));
        })
        .also("mesh model stl isosurface marching cubes bone skin print"),
        action_on(printable, "ready-to-print", "Ready to print on or off", |app, (series, surface)| {
            app.surfaces.switch_printing(&series, surface)
        })
        .on_while(move |app| printable(app).is_some_and(|(series, it)| it.is_ready_to_print(series.volume.grid())))
        .also("3d printing solid stl"),
        action_on(cancelled, "continue-surface", "Continue the surface", |app, surface| app.meshes.resume(surface.id)),
        action_on(chosen, "hide-surface", "Hide or show the surface", |app, surface| {
            app.document.send(Surface { visible: !surface.visible, ..surface }.into())
        }),
        action_on(chosen, "delete-surface", "Delete the surface", |app, it| app.finisher.delete(it.id)).also("remove"),
        action("stop-picking-part", "Stop picking a part", |app| app.interface.put_down(PartTool::ID))
            .tool_keys(&["Escape"])
            .when(|app| app.interface.has_in_hand(PartTool::ID)),
    ]
}

fn finishing() -> Vec<Action> {
    let adding = |title: &str, step: Step| {
        action_on(chosen, id_of("finish", step.name()), title, move |app, surface| {
            app.interface.open_tab(Tab::Surface);
            app.finisher.add(surface, step.clone());
        })
    };
    let combinable = |app: &'static App| chosen(app).and_then(|it| Some((app.finisher.combination(&it)?, it)));
    vec![
        action_on(chosen, "finish-label", "Label the model", |app, surface| {
            app.interface.reveal(Tab::Surface);
            app.finisher.label(surface);
        })
        .also("text emboss engrave raised sunk name"),
        adding("Hollow the model", Step::Hollow { wall_mm: 2.0, drain_mm: Step::USUAL_DRAIN_MM })
            .also("shell drain resin"),
        adding("Join the model's loose parts by struts", Step::Struts { width_mm: 3.0 }).also("connect pins rods"),
        adding("Put the model on a stand", Step::Stand { post_mm: 6.0 }).also("base plate pedestal"),
        adding("Scale the model", Step::Scale { factor: 1.0 }).also("size enlarge shrink"),
        adding("Make the model solid", Step::Fill { size_mm: 4.0 }).also("wrap close tunnels marrow"),
        action_on(chosen, "finish-thicken", "Thicken the model's thin walls", |app, it| app.finisher.thicken(it)),
        action_on(chosen, "finish-mirror", "Mirror the model", |app, it| app.finisher.mirror(it)).also("symmetry flip"),
        action_on(
            |app| focused(app).zip(chosen(app)),
            "finish-cut",
            "Cut the model by a plane",
            |app, (series, it)| app.finisher.cut(&series, it),
        )
        .also("osteotomy half cap"),
        action_on(combinable, "finish-combine", "Combine the model with another surface", |app, (step, it)| {
            app.finisher.add(it, step)
        })
        .also("boolean union difference intersection implant"),
    ]
}

fn models() -> Vec<Action> {
    let model = |app| {
        let surface = chosen(app)?;
        let Source::File(model) = surface.source.clone() else { return None };
        Some((surface, model, focused(app)?.look.crosshair))
    };
    let moved = move |app| {
        model(app).filter(|(_, model, _)| (model.shift_mm, model.turn_degrees) != (DVec3::ZERO, DVec3::ZERO))
    };
    let place = |app, surface, model| show(app, Surface { source: Source::File(model), ..surface });
    vec![
        action_on(
            model,
            "model-to-crosshair",
            "Move the model to the crosshair",
            move |app, (surface, model, crosshair)| {
                place(app, surface, Model { shift_mm: crosshair - model.center_mm, ..model })
            },
        )
        .also("implant"),
        action_on(moved, "model-as-in-file", "Put the model where its file has it", move |app, (surface, model, _)| {
            place(app, surface, Model { shift_mm: DVec3::ZERO, turn_degrees: DVec3::ZERO, ..model })
        })
        .also("implant reset"),
    ]
}

fn saving() -> Vec<Action> {
    let with_mesh = |app: &'static App| {
        let is_empty =
            |report: SurfaceReport| report.triangles.is_none() && matches!(report.halt, Some(Halt::Failed(_)));
        chosen(app).filter(|surface| !is_empty(app.meshes.report(surface)))
    };
    let in_last_format = |app: &'static App, surfaces| app.surface_files.save(surfaces, app.surface_files.format.get());
    let formats = Format::ALL.map(|format| {
        let title = format!("Save the visible surfaces as {}", format.extension().to_uppercase());
        action_on(visible, id_of("save-surfaces", format.extension()), title, move |app, all| {
            app.surface_files.save(all, format)
        })
        .also("export mesh model 3d print")
    });
    let others = [
        action_on(with_mesh, "save-surface", "Save the chosen surface", move |app, surface| {
            in_last_format(app, vec![surface])
        })
        .also("export"),
        action_on(visible, "save-surfaces", "Save the visible surfaces", in_last_format).also("export"),
    ];
    formats.into_iter().chain(others).collect()
}
