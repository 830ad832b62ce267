//! Paths, their views and their lumen.

use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::paths::{Path, PathView, PathViewKind};

use super::marks::of_entries;
use super::{Action, action, action_on, focused, id_of};
use crate::App;
use crate::features::{LumenFigures, Motion, Paths, following};
use crate::interface::{DialogKind, Tab};
use crate::tools::PathPen;

pub(super) fn actions() -> Vec<Action> {
    let entries = of_entries(|app| &app.paths.list, |app, entry| app.paths.show(&entry));
    [making(), lumen(), views(), entries.into()].concat()
}

fn path(app: &'static App) -> Option<Entry<Path>> {
    app.paths.current()
}

fn making() -> Vec<Action> {
    let series = |app| focused(app).filter(Paths::suits);
    let pen = |id: &str, title: &str, pen| {
        action_on(series, id, title, move |app, _| app.path_tool.take(pen))
            .on_while(move |app| app.path_tool.in_hand() == Some(pen))
    };
    vec![
        pen("find-path", "Follow a vessel or an airway between two clicks", PathPen::Find)
            .also("centreline curved reformat cpr mpr aorta artery stenosis trachea path"),
        pen("draw-path", "Draw a path through points", PathPen::Draw).also("curve spline curved reformat cpr"),
        action("end-path", "End the path", |app| app.path_tool.sketch.finish())
            .tool_keys(&["Enter"])
            .when(|app| app.path_tool.in_hand() == Some(PathPen::Draw)),
        action("stop-path", "Stop making a path", |app| app.path_tool.escape())
            .tool_keys(&["Escape"])
            .when(|app| app.path_tool.in_hand().is_some()),
        action_on(series, "dental-panorama", "Make a dental panorama", |app, series| {
            app.interface.open_tab(Tab::Path);
            app.paths.find_arch(series)
        })
        .when(move |app| series(app).is_some_and(|it| it.volume.info.is_hounsfield() && !it.volume.info.unoriented))
        .also("opg orthopantomogram jaw teeth arch implant cbct"),
        action_on(path, "reverse-path", "Swap the path's start and end", |app, mut entry| {
            entry.content.points.reverse();
            app.paths.list.set(entry)
        })
        .also("reverse direction"),
        action_on(path, "straighten-along-path", "Make a series that is straightened along the path", |app, entry| {
            app.paths.straighten(entry)
        })
        .also("volume export reformat"),
        action("save-paths", "Save the paths and their lumen as CSV", |app| {
            app.saving.csv("Paths.csv".into(), app.paths.csv(app.redaction))
        })
        .when(|app| app.document.with(|workspace| workspace.paths.iter().next().is_some()))
        .also("export table diameter area stenosis"),
    ]
}

fn lumen() -> Vec<Action> {
    let measured = |app| path(app).and_then(|entry| Some((app.paths.figures(&entry)?.lumen.ok()?, entry)));
    let jump = |name: &str, place_mm: fn(&LumenFigures) -> f64| {
        let go = move |app: &'static App, (lumen, entry)| app.paths.go_to(&entry, place_mm(&lumen));
        action_on(measured, id_of("go-to", name), format!("Go to the {name} place of the lumen"), go)
    };
    let uncorrected = |app| {
        let entry = path(app)?;
        Some(Entry { content: app.paths.without_outline_at(&entry, app.paths.place_mm(&entry)?)?, ..entry })
    };
    let with_walls = |app| path(app).filter(|entry| app.paths.geometry.contrast(entry).is_ok());
    vec![
        jump("narrowest", |lumen| lumen.narrowest.place_mm).also("stenosis"),
        jump("widest", |lumen| lumen.widest.place_mm).also("aneurysm"),
        action_on(measured, "reference-here", "Take this cross-section as the reference", |app, (_, entry)| {
            app.paths.place_mm(&entry).into_iter().for_each(|mm| app.paths.set_reference(entry.clone(), mm))
        })
        .also("stenosis"),
        action_on(uncorrected, "reset-outline", "Take back the correction of this outline", |app, entry| {
            app.paths.list.set(entry)
        }),
        action_on(path, "reset-outlines", "Take back all corrections of the lumen", |app, mut entry| {
            entry.content.outlines.clear();
            app.paths.list.set(entry)
        })
        .when(|app| path(app).is_some_and(|entry| !entry.content.outlines.is_empty())),
        action_on(with_walls, "fly-along-path", "Fly along the path, or stop", |app, entry| {
            match app.paths.is_flying() {
                true => app.paths.land(),
                false => app.paths.fly(&entry),
            }
        })
        .on_while(|app| app.paths.is_flying())
        .also("virtual bronchoscopy endoscopy colonoscopy through"),
        action_on(with_walls, "save-path-video", "Save a flight along the path as a video", |app, entry| {
            app.paths.land();
            app.interface.open_dialog(DialogKind::Video(Motion::Along(entry.id)))
        })
        .also("virtual bronchoscopy endoscopy movie mp4"),
    ]
}

fn views() -> Vec<Action> {
    let kinds = PathViewKind::CHOICES.map(|kind| {
        let show = move |app: &'static App, entry: Entry<Path>| {
            let index = app.document.focused_view();
            let view = PathView::new(entry.id, kind, app.paths.width_mm(entry.id));
            app.document.send(app.document.with(|workspace| following(workspace, index, view)))
        };
        action_on(path, id_of("view", kind.name()), format!("This view: {}, on the path", kind.name()), show)
            .when(|app| app.document.with(|it| !matches!(it.layout, tomolens_core::view::Layout::Pages(_))))
            .on_while(move |app| app.document.with(|it| it.view_name(app.document.focused_view()) == kind.name()))
            .also("curved reformat cpr")
    });
    let all = action_on(path, "show-path", "Layout: the path's curved views", |app, entry| app.paths.show(&entry));
    kinds.into_iter().chain([all]).collect()
}
