//! A radiologist's reading: hanging the series, following lesions, bookmarks, and the report.

use tomolens_document::workspace::lesions::{Change, Lesion};
use tomolens_document::workspace::{Command, ViewSettings, report};

use super::{Action, KeyScope, action, action_on, focused, id_of};
use crate::App;
use crate::features::Reading;
use crate::interface::{DialogKind, Drawer};
use crate::library::OpenSeries;
use crate::reactive::*;

pub(super) fn actions() -> Vec<Action> {
    [screen(), hangings(), lesions(), bookmarks(), reporting()].concat()
}

fn screen() -> Vec<Action> {
    let fold = |id: &str, title: &str, drawers: &'static [Drawer]| {
        let is_folded = move |app: &'static App| drawers.iter().all(|&it| app.interface.is_folded.get()[it as usize]);
        action(id, title, move |app| {
            let folds = !is_folded(app);
            drawers.iter().for_each(|&drawer| app.interface.is_folded.write()[drawer as usize] = folds);
        })
        .on_while(is_folded)
        .also("hide show collapse sidebar")
    };
    let slice = |app: &'static App| {
        app.views
            .focused()
            .filter(|it| it.kind.plane().is_some() && it.on_path.is_none() && it.series.volume.is_stack())
    };
    let fused = |app: &'static App| {
        let view = app.document.focused_view();
        app.library.get(focused(app)?.id)?.look.fusion.map(|_| (view, app.document.with(|it| it.settings_of(view))))
    };
    let is_turning = |app: &'static App| app.interface.turning_view.get().is_some();
    vec![
        fold("fold-series-list", "Fold the series list away, or out", &[Drawer::Series]),
        fold("fold-settings", "Fold the settings away, or out", &[Drawer::Settings]),
        fold("fold-panels", "Fold both side panels away, or out", &[Drawer::Series, Drawer::Settings]).keys(&["F"]),
        action_on(slice, "view-apart", "This view: its own slab and tilt", |_, it| it.set_apart(!it.is_apart()))
            .on_while(move |app| slice(app).is_some_and(|it| it.is_apart()))
            .also("independent oblique"),
        action_on(fused, "view-fused", "This view: with the fused series", |app, (view, own)| {
            app.document.send(Command::SetViewSettings(view, ViewSettings { hides_fusion: !own.hides_fusion, ..own }))
        })
        .on_while(move |app| fused(app).is_some_and(|(_, own)| !own.hides_fusion)),
        action_on(
            |app| app.library.space_view(),
            "turn",
            "Turn the 3D view by itself, or stop it",
            move |app, (view, ..)| {
                if is_turning(app) {
                    app.interface.turning_view.set(None)
                } else {
                    app.hanging.turn(view, f64::INFINITY)
                }
            },
        )
        .on_while(is_turning)
        .also("rotate spin mip cine"),
    ]
}

fn hangings() -> Vec<Action> {
    let views = |name: &str, sides| {
        action(id_of("layout", name), format!("Layout: {name}"), move |app| app.hanging.views_of_one(sides))
            .with_any_series()
    };
    let naming = |id: &str, title: &str, kind: DialogKind| {
        action(id, title, move |app| app.interface.open_dialog(kind.clone())).with_series()
    };
    vec![
        views("two views", [2, 1]).also("two-up"),
        views("three views", [3, 1]).also("three-up"),
        views("a grid of views", [3, 2]).also("planes columns rows"),
        action("compare-with-earlier", "Compare with the earlier study", |app| app.hanging.compare_with_earlier())
            .with_any_series()
            .also("prior follow-up hanging"),
        action_on(
            |app| app.hanging.sequences(),
            "hang-sequences",
            "MR sequences side by side",
            |app, all| app.hanging.hang_sequences(all),
        )
        .also("hanging reference lines"),
        action_on(
            |app| app.hanging.pet_and_anatomy(),
            "hang-pet",
            "PET/CT: CT, PET, fused and MIP",
            |app, pair| app.hanging.hang_pet(pair),
        )
        .also("hanging pet/mr"),
        naming("keep-layout", "Keep this layout under a name", DialogKind::LayoutName).also("save hanging protocol"),
        naming("keep-window", "Keep this window under a name", DialogKind::WindowName).also("save preset own"),
    ]
}

/// Those that are named after the user's own layouts, windows and bookmarks.
pub(super) fn own(app: &'static App) -> Vec<Action> {
    let layouts = (1..).zip(app.preferences.layouts()).flat_map(|(number, layout)| {
        let name = layout.name.clone();
        [
            action(format!("own-layout-{number}"), format!("Layout: {name}"), move |app| {
                app.hanging.hang_saved(&layout)
            })
            .with_any_series(),
            action(format!("forget-layout-{number}"), format!("Forget the layout {name}"), move |app| {
                app.preferences.forget_layout(&name)
            }),
        ]
    });
    let windows = app.interface.tuned_series().into_iter().flat_map(|series| {
        (1..).zip(app.preferences.windows_for(&series)).flat_map(move |(number, (name, window))| {
            let (setting, series) = (series.set_window(window), series.clone());
            [
                action(format!("own-window-{number}"), format!("Window: {name}"), move |app| {
                    app.document.send(setting.clone())
                }),
                action(format!("forget-window-{number}"), format!("Forget the window {name}"), move |app| {
                    app.preferences.forget_window(&name, &series)
                }),
            ]
        })
    });
    let bookmarks = (1..).zip(app.bookmarks.listed()).map(|(number, (id, name))| {
        action(format!("bookmark-{number}"), format!("Go to the bookmark {name}"), move |app| app.bookmarks.recall(id))
    });
    layouts.chain(windows).chain(bookmarks).collect()
}

/// The selected measurement, if it gives a diameter.
fn diameter(app: &'static App) -> Option<Reading> {
    app.readings.get(app.measure_tool.list.selected.get()?).filter(|reading| app.lesions.choices(reading).is_some())
}

fn with_next_series(app: &'static App) -> Option<(Reading, OpenSeries)> {
    diameter(app).and_then(|reading| app.lesions.next_series(&reading).map(|series| (reading, series)))
}

fn lesions() -> Vec<Action> {
    let flag = |id: &str, title: &str, read: fn(&Lesion) -> bool, change: fn(u32, bool) -> Change| {
        let is_on = move |app: &'static App| {
            diameter(app).is_some_and(|it| app.document.with(|all| all.lesions.of(it.entry.id).is_some_and(read)))
        };
        action_on(diameter, id, title, move |app, it| {
            app.document.send(Command::Lesions(change(it.entry.id, !is_on(app))))
        })
        .on_while(is_on)
    };
    let is_relative = |app: &'static App| app.document.with(|workspace| workspace.report.has_relative_curves);
    vec![
        action("measure-lesion", "Measure: Lesion", |app| app.measure_tool.take(None))
            .tool_keys(&["X"])
            .with_series()
            .on_while(|app| app.measure_tool.finds_lesions())
            .also("tumour nodule segment recist volume suv"),
        action_on(with_next_series, "carry-lesion", "Find the lesion in the other study", |app, (reading, series)| {
            app.lesions.carry(reading, series)
        })
        .also("carry propagate follow-up track"),
        action_on(
            with_next_series,
            "lesion-is-gone",
            "The lesion is not there in the other study",
            |app, (reading, series)| app.lesions.mark_gone(reading.entry.id, series.id),
        ),
        flag("lesion-is-target", "Target lesion, or not", |lesion| lesion.is_target, Change::Target).also("recist sum"),
        flag("lesion-is-node", "Lymph node, or not", |lesion| lesion.is_node, Change::Node).also("recist short axis"),
        action("relative-curves", "Curves in per cent of baseline, or in values", move |app| {
            app.document.send(Command::Report(report::Change::RelativeCurves(!is_relative(app))))
        })
        .when(|app| focused(app).is_some_and(|it| it.volume.phase_count() > 1 && !it.volume.info.is_hounsfield()))
        .on_while(is_relative)
        .also("enhancement time intensity"),
    ]
}

fn bookmarks() -> Vec<Action> {
    let is_talking = |app: &'static App| app.bookmarks.is_talking();
    let in_talk = |action: Action, keys| Action { keys, key_scope: KeyScope::Talk, ..action.when(is_talking) };
    // At either end it does nothing, but still keeps its keys from paging.
    let step = |id: &str, title: &str, by| {
        action(id, title, move |app| _ = app.bookmarks.neighbour(by).inspect(|&id| app.bookmarks.recall(id)))
    };
    vec![
        action("add-bookmark", "Add a bookmark", |app| app.bookmarks.add())
            .keys(&["N"])
            .with_series()
            .also("scene slide snapshot"),
        action("begin-talk", "Step through the bookmarks as a talk", |app| app.bookmarks.set_talking(true))
            .when(|app| !app.bookmarks.listed().is_empty())
            .also("present presentation slides"),
        in_talk(step("next-bookmark", "Next bookmark", 1), &["ArrowRight", "PageDown", "Space"]),
        in_talk(step("previous-bookmark", "Previous bookmark", -1), &["ArrowLeft", "PageUp"]),
        in_talk(action("end-talk", "End the talk", |app| app.bookmarks.set_talking(false)), &["Escape"]),
    ]
}

fn reporting() -> Vec<Action> {
    vec![
        action("copy-report", "Copy the report as text", |app| app.reporting.copy())
            .with_any_series()
            .also("clipboard"),
        action("save-report-dicom", "Save the report as DICOM", |app| app.reporting.save_dicom())
            .with_any_series()
            .also("structured sr tid 1500 export measurements"),
        action("figure", "Make a figure for a paper", |app| app.interface.open_dialog(DialogKind::Figure))
            .with_series()
            .also("publication dpi png panels transparent white background scale bar"),
        action("save-figure", "Save the figure", |app| app.figures.save()).with_series(),
        action("copy-figure", "Copy the figure", |app| app.figures.copy()).with_series().also("clipboard"),
    ]
}
