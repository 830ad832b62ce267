//! Opening, saving, privacy and help.

use tomolens_formats::export::series::Format;

use super::{Action, action, action_on, focused, toggle};
use crate::App;
use crate::features::{Destination, Motion};
use crate::interface::DialogKind;
use crate::library::ListedSeries;
use crate::platform::Chooser;
use crate::reactive::*;
use crate::sources::Demo;

pub(super) fn actions() -> Vec<Action> {
    [opening(), saving(), privacy(), help()].concat()
}

fn dialog(id: &str, title: &str, kind: DialogKind) -> Action {
    action(id, title, move |app| app.interface.open_dialog(kind.clone()))
}

fn opening() -> Vec<Action> {
    vec![
        action("open-files", "Open files", |app| app.platform.files.choose(Chooser::Files))
            .keys(&["Ctrl+O"])
            .also("import load reopen dicom nifti nrrd zip workspace segmentation rtstruct"),
        action("open-folder", "Open a folder", |app| app.platform.files.choose(Chooser::Folder))
            .also("import load cd disc dicomdir"),
        action("open-demo", "Open the demo", |app| app.opening.start(Demo))
            .when(|app| !app.redaction.is_blinded())
            .also("sample example"),
        action_on(focused, "close-series", "Close the series", |app, series| app.closing.ask_to_close(series.id))
            .also("remove"),
        action("cancel", "Cancel the running jobs", |app| app.jobs.cancel_all())
            .when(|app| !app.jobs.running.read().is_empty())
            .also("stop abort"),
        action("close-all", "Close all", |app| app.ask_to_close_all()).when(|app| !app.library.all.read().is_empty()),
    ]
}

/// A command to show each, unless a blinded reading hides it.
pub(super) fn listed_series(app: &'static App) -> Vec<Action> {
    let listed =
        app.library.all.get().into_iter().filter(|series| !app.document.with(|it| it.blinding.hides(series.id)));
    let show = |series: ListedSeries| {
        let (id, halve) = (series.id, series.decoded_halved() == Some(true));
        let title = format!("Show the series {}", app.library.names.of(id).short());
        action(format!("show-volume-{}", id.0), title, move |app| app.opening.show_listed(id, halve, None))
    };
    listed.map(show).collect()
}

fn saving() -> Vec<Action> {
    let redrawable = |app: &'static App| {
        Some(app.document.with(|it| Vec::from_iter(it.report.views.keys().copied()))).filter(|ids| !ids.is_empty())
    };
    let has_3d = |app: &'static App| app.library.space_view().is_some();
    let save_workspace = |with_images| {
        move |app: &'static App| {
            app.platform.system.commit_typing();
            app.workspace_files.ask_to_save(with_images);
        }
    };
    let capture = |id: &str, title: &str, destination| {
        action(id, title, move |app| app.pictures.capture(app.document.focused_view(), destination)).with_series()
    };
    let series = |id: &str, title: &str, format| {
        action_on(focused, id, title, move |app, series| app.exports.save_series(series.id, format))
    };
    vec![
        action("save-workspace", "Save the workspace", save_workspace(false))
            .keys(&["Ctrl+S"])
            .with_any_series()
            .also("project work session"),
        action("save-workspace-with-images", "Save the workspace with images", save_workspace(true)).with_any_series(),
        action("save-web-page", "Save as web page", |app| {
            app.interface.apply_held_back();
            app.interface.open_dialog(DialogKind::WebPage);
        })
        .with_any_series()
        .also("html share export"),
        dialog("report", "Report", DialogKind::Report).with_any_series().also("print pdf findings"),
        series("save-volume", "Save the volume as NIfTI", Format::Nifti).also("export nii convert"),
        series("save-volume-nrrd", "Save the volume as NRRD", Format::Nrrd).also("export 3d slicer convert"),
        series("save-volume-dicom", "Save the series as DICOM", Format::Dicom).also("export zip convert"),
        action_on(focused, "save-volume-de-identified", "Save the series as de-identified DICOM", |app, series| {
            app.exports.ask_to_de_identify(series.id)
        })
        .also("export anonymous anonymise anonymize share research"),
        action("keep-tilt", "Keep a tilt as shear in NIfTI and NRRD, or resample it", |app| {
            toggle(app.exports.keeps_tilt)
        })
        .on_while(|app| app.exports.keeps_tilt.get())
        .also("gantry export"),
        dialog("save-3d-picture", "Save a 3D picture", DialogKind::Picture)
            .when(has_3d)
            .also("png export screenshot image"),
        dialog("save-turntable", "Save a turntable video", DialogKind::Video(Motion::Turntable))
            .when(has_3d)
            .also("mp4 webm movie animation export"),
        dialog("save-flight", "Save a video that flies between the bookmarks", DialogKind::Video(Motion::Flight))
            .when(|app| app.videos.bookmarks().len() > 1)
            .also("mp4 webm movie animation export tour"),
        capture("add-view-to-report", "Add the view to the report", Destination::Report).also("figure key image"),
        action_on(redrawable, "redraw-report-pictures", "Draw the report's pictures anew", |app, ids| {
            app.pictures.redraw_figures(ids)
        })
        .also("figures refresh anonymous"),
        capture("save-view-picture", "Save the view as a picture", Destination::Png)
            .also("png export screenshot image"),
        capture("save-view-into-study", "Save the view into the study", Destination::SecondaryCapture)
            .also("dicom secondary capture"),
    ]
}

fn privacy() -> Vec<Action> {
    let is_not_reading = |app: &'static App| !app.redaction.is_blinded();
    let kept = |app: &'static App| app.kept_work.offers.read().first().cloned();
    let has_cases = |app: &'static App| app.blinded.has_cases();
    let go = |id: &str, title: &str, by| {
        action_on(move |app| app.blinded.neighbour(by), id, title, |app, case| app.blinded.go_to(Some(case)))
    };
    vec![
        action("anonymous", "Anonymous mode on or off", |app| {
            app.redaction.set_anonymous(!app.redaction.is_anonymous.get())
        })
        .when(is_not_reading)
        .on_while(|app| app.redaction.is_on())
        .also("privacy anonymise anonymize hide names de-identify"),
        dialog("choose-what-leaves", "Choose what an anonymous file holds", DialogKind::WhatLeaves(None))
            .with_any_series()
            .also("privacy names texts pictures allow"),
        action("keep-work", "Keep my work in this browser, or forget it", |app| {
            app.kept_work.switch(!app.kept_work.is_on.get())
        })
        .on_while(|app| app.kept_work.is_on.get())
        .also("autosave backup recover crash storage"),
        action_on(kept, "restore-kept-work", "Restore the work that this browser has kept", |app, offer| {
            app.kept_work.ask_to_restore(offer)
        })
        .also("autosave backup recover crash"),
        action_on(kept, "forget-kept-work", "Forget the work that this browser has kept", |app, offer| {
            app.kept_work.forget(offer.tab)
        })
        .also("autosave backup delete"),
        action("begin-reading", "Begin a blinded reading", |app| app.blinded.ask_to_begin())
            .when(is_not_reading)
            .with_any_series(),
        action("resume-reading", "Go on with the blinded reading", |app| app.blinded.resume())
            .when(is_not_reading)
            .when(has_cases),
        go("previous-case", "Previous case of the blinded reading", -1),
        go("next-case", "Next case of the blinded reading", 1),
        action("end-reading", "End the blinded reading", |app| app.blinded.go_to(None))
            .when(|app| app.redaction.is_blinded()),
        action("save-reading-answers", "Save the blinded reading's answers", |app| app.blinded.save_answers())
            .when(has_cases)
            .also("csv"),
        action("save-reading-key", "Save the blinded reading's key", |app| app.blinded.ask_to_save_key())
            .when(has_cases)
            .also("csv"),
    ]
}

fn help() -> Vec<Action> {
    let answer = |id: &str, title: &str, is_yes| {
        action(id, title, move |app| app.interface.answer(is_yes)).when(|app| app.interface.question.read().is_some())
    };
    let stack_to_time = |app: &'static App| super::focused_stack(app).filter(|_| !app.benchmark.is_running.get());
    vec![
        dialog("tags", "DICOM tags", DialogKind::Tags).keys(&["T"]).with_series().also("header metadata attributes"),
        dialog("palette", "Find a command", DialogKind::Palette).keys(&["Ctrl+K"]).also("palette search"),
        action("performance", "Performance", |app| toggle(app.interface.shows_meter))
            .keys(&["I"])
            .also("speed memory frame rate fps"),
        action_on(stack_to_time, "benchmark", "Run the benchmark", |app, series| {
            app.interface.shows_meter.set(true);
            app.benchmark.start(series);
        }),
        dialog("help", "Mouse and keys", DialogKind::Help).keys(&["?"]).also("help shortcuts keyboard"),
        answer("answer-yes", "Answer the question with yes", true),
        answer("answer-no", "Answer the question with no", false),
        action("copy-diagnostics", "Copy diagnostics", copy_diagnostics).also("bug report graphics card gpu"),
    ]
}

fn copy_diagnostics(app: &'static App) {
    let (text, is_copied) = (app.diagnostics.text(), ArcRwSignal::new(None));
    let copying = app.platform.system.copy_text(&text);
    app.interface.open_dialog(DialogKind::Diagnostics(text, is_copied.clone()));
    spawn(async move { is_copied.set(Some(copying.await)) });
}
