//! Anonymous mode withholds what could tell of a person, and never changes the work. A blinded reading shows one case.

use std::io::{Cursor, Read as _};

use dicom_dictionary_std::tags;
use serde_json::json;
use tomolens_app::features::Presets;
use tomolens_app::interface::DialogKind;
use tomolens_app::reactive::*;
use tomolens_document::anonymous::Personal;
use tomolens_document::workspace::blinding::{self, Answer};
use tomolens_document::workspace::{Command, Edit, report, segments};

use crate::scans::{CT, Files, Scan};
use crate::viewer::{AXIAL_VIEW, Viewer};

/// No header holds it, so that no list of known words could find it.
const SECRET: &str = "Quillfeather";

fn text_of(files: Files) -> String {
    let mut zip = zip::ZipArchive::new(Cursor::new(&files[0].1)).unwrap();
    let mut bytes = Vec::new();
    for index in 0..zip.len() {
        let mut entry = zip.by_index(index).unwrap();
        bytes.extend(entry.name().unwrap().bytes());
        entry.read_to_end(&mut bytes).unwrap();
    }
    String::from_utf8_lossy(&bytes).into()
}

fn with_personal_texts() -> Viewer {
    let viewer = Viewer::showing(CT.files());
    let (app, series) = (viewer.app, viewer.series("Series"));
    let points = json!([[0, 0, 0], [9, 0, 0]]);
    viewer.ask(
        "measure",
        json!([{ "volume": "volume-1", "kind": "distance", "points": points, "name": format!("{SECRET} lesion") }]),
    );
    viewer.ask("growRegion", json!([{ "volume": "volume-1", "seed": [0, 0, 0], "range": [500, 2000] }]));
    let segment = app.segments.chosen(series.id).unwrap().id;
    app.document.send(Command::Segments(segments::Change::Name(segment, format!("{SECRET}_seg"))));
    viewer.run("surface-of-segment");
    let mut preset = Presets::current(&series);
    preset.preset.name = format!("{SECRET} 3/7/1961");
    app.document.edit(series.id, Edit::PresetName(app.presets.keep(preset, None)));
    app.document.send(Command::Report(report::Change::Findings(format!("Mrs {SECRET}, seen on 23 Jul 2019"))));
    viewer.run("add-view-to-report");
    viewer
}

#[test]
fn an_anonymous_file_holds_only_the_names_texts_and_pictures_that_are_ticked() {
    let viewer = with_personal_texts();
    viewer.run("anonymous");
    let text = text_of(viewer.saved(true));
    assert!(
        !text.contains(SECRET) && !text.contains("1961") && !text.contains("figure-") && text.contains("Segment #1")
    );
    assert!(viewer.table("save-measurements")[0].starts_with("Measurement #1,"));
    assert!(viewer.app.commands.all(viewer.app).iter().all(|action| !action.title.contains(SECRET)));
    assert!(viewer.app.document.history.read().has_unsaved_work(), "what is withheld is not saved");
    viewer.press("Ctrl+S");
    assert_eq!(viewer.app.interface.dialog.get(), Some(DialogKind::WhatLeaves(Some(false))));

    assert_eq!(viewer.app.redaction.personal_items().len(), 5);
    viewer.app.redaction.allow(Personal::Name(format!("{SECRET} lesion")), true);
    assert_eq!(text_of(viewer.saved(true)).matches(SECRET).count(), 1);
}

#[test]
fn a_picture_that_is_drawn_anew_may_leave_and_the_views_stay() {
    let viewer = with_personal_texts();
    viewer.run("anonymous");
    viewer.run("next-slice");
    let before = viewer.workspace();
    viewer.run("redraw-report-pictures");
    assert_eq!((viewer.workspace().views, viewer.workspace().looks), (before.views, before.looks));
    assert_eq!(Viewer::showing(viewer.saved(true)).workspace().report.figures.len(), 1);
    viewer.run("undo");
    assert!(!text_of(viewer.saved(true)).contains("figure-"));
}

#[test]
fn what_is_withheld_never_flows_back_into_the_work() {
    let viewer = with_personal_texts();
    let before = viewer.workspace();
    viewer.run("anonymous");
    viewer.app.measure_tool.list.select(0);
    for command in ["hide-measurement", "hide-surface", "hide-segment"] {
        (0..2).for_each(|_| viewer.run(command));
    }
    viewer.run("anonymous");
    assert_eq!(viewer.workspace(), before);
}

#[test]
fn series_stay_distinct_and_in_date_order() {
    let dated = |study, tags| Scan { study, tags, ..CT }.files();
    let viewer = Viewer::showing(dated(
        1,
        &[(tags::PATIENT_NAME, "A"), (tags::PATIENT_ID, "1"), (tags::STUDY_DATE, "20250615")],
    ));
    viewer.drop(dated(2, &[(tags::PATIENT_NAME, "a"), (tags::PATIENT_ID, "1"), (tags::STUDY_DATE, "20240110")]));
    let earlier = viewer.series("2024").id;
    viewer.run("anonymous");
    assert_eq!(viewer.app.library.names.of(earlier).short(), "Study 1 · Series 1");
    for viewer in [viewer, Viewer::showing(viewer.saved(true))] {
        viewer.run("layout-before-and-after");
        assert_eq!(viewer.app.library.in_view(0).unwrap().id, earlier);
        assert_eq!(viewer.app.library.names.of(viewer.app.library.in_view(4).unwrap().id).study, "Study 2");
    }
}

#[test]
fn a_message_names_no_file() {
    let header =
        format!("NDims = 3\nDimSize = 4 4 4\nElementType = MET_UCHAR\nElementDataFile = {SECRET} Orsolya.raw\n");
    let viewer = Viewer::showing(vec![(format!("{SECRET}.mhd"), header.into_bytes())]);
    let message = viewer.app.messages.shown.get()[0].files[0].message.clone();
    viewer.run("anonymous");
    assert!(message.contains(SECRET));
    assert_eq!(viewer.app.redaction.shown_text(&message), "This header's voxels are in •••. Open that file as well.");
}

fn reading() -> Viewer {
    let pet = Scan { series: 2, modality: "PT", size: [17, 15, 13], voxel_mm: 4.0, ..CT };
    let cases = [
        Scan { study: 10, tags: &[(tags::PATIENT_NAME, "Subject 10"), (tags::SERIES_NUMBER, "1")], ..CT },
        Scan { study: 11, tags: &[(tags::PATIENT_NAME, "Subject 11"), (tags::SERIES_NUMBER, "2")], ..CT },
        Scan { study: 12, tags: &[(tags::PATIENT_NAME, "Subject 12"), (tags::SERIES_NUMBER, "3")], ..CT },
        Scan { study: 12, tags: &[(tags::PATIENT_NAME, "Subject 12"), (tags::SERIES_NUMBER, "4")], ..pet },
    ];
    let viewer = Viewer::showing(cases.into_iter().flat_map(Scan::files).collect());
    viewer.run("begin-reading");
    viewer
}

fn answer(viewer: Viewer, finding: &str) {
    let answer = Answer { finding: finding.into(), ..Answer::default() };
    let index = viewer.workspace().blinding.current.unwrap();
    viewer.app.document.send(Command::Blinding(blinding::Change::Answer(index, answer)));
}

#[test]
fn no_other_case_can_come_on_screen_and_nothing_gives_the_order_away() {
    let viewer = reading();
    let app = viewer.app;
    for index in 0..3 {
        let case = viewer.workspace().blinding.cases[index].clone();
        viewer.measure(AXIAL_VIEW, 10.0);
        assert_eq!(app.library.title_of(app.library.focused().unwrap().id), "Series 1");
        assert_eq!(viewer.ask("measurements", json!([])).as_array().unwrap().len(), 1);
        assert_eq!(app.comparing.offered_pairs().len(), case.series.len() - 1);
        let tries = ["fuse", "side-by-side", "layout-a-grid-of-series", "undo", "undo", "undo", "redo", "close-series"];
        for command in tries {
            _ = app.commands.run(app, command);
            viewer.settle();
            assert_eq!(viewer.workspace().blinding.current, Some(index), "{command}");
            assert!(viewer.workspace().shown_series().iter().all(|id| case.series.contains(id)), "{command}");
        }
        _ = app.commands.run(app, "next-case");
        viewer.settle();
    }
    assert_eq!(viewer.measurement_names().len(), 3);
}

#[test]
fn a_reading_keeps_its_answers_its_place_and_its_key() {
    let viewer = reading();
    answer(viewer, "Nodule 12 x 10 mm");
    assert!(viewer.table("save-reading-answers")[0].contains(",Nodule 12 x 10 mm,"));
    viewer.run("next-case");
    viewer.run("next-case");
    viewer.run("save-workspace-with-images");
    assert_eq!(viewer.app.interface.dialog.get(), Some(DialogKind::WhatLeaves(Some(true))), "the key is not saved");
    let reopened = Viewer::showing(viewer.saved(true));
    assert_eq!(reopened.workspace().blinding.cases[0].answer.finding, "Nodule 12 x 10 mm");
    reopened.run("save-reading-key");
    assert!(reopened.question().is_some() && reopened.native.files.saved.borrow().is_empty());

    viewer.run("end-reading");
    viewer.run("begin-reading");
    viewer.run("answer-no");
    viewer.run("resume-reading");
    assert_eq!(viewer.workspace().blinding.current, Some(2));
    assert!(viewer.table("save-reading-key").iter().all(|line| line.contains("Subject 1")));
}

#[test]
fn a_blinded_reader_is_offered_no_earlier_name_or_text() {
    let viewer = with_personal_texts();
    viewer.app.redaction.allow(Personal::Name(format!("{SECRET} lesion")), true);
    viewer.run("begin-reading");
    assert_eq!(viewer.app.redaction.personal_items(), []);
    assert!(!text_of(viewer.saved(false)).contains(SECRET));
}

#[test]
fn a_part_is_named_after_the_real_name_of_its_whole() {
    let viewer = with_personal_texts();
    viewer.run("anonymous");
    let mut part = viewer.app.segments.chosen(viewer.series("Series").id).unwrap();
    (part.id.0, part.name) = (99, format!("{} (2)", part.name));
    viewer.app.document.send(Command::Segments(segments::Change::Add(part)));
    assert_eq!(viewer.workspace().segments.all[1].name, format!("{SECRET}_seg (2)"));
}

#[test]
fn what_is_typed_after_a_stand_in_joins_the_real_name() {
    let viewer = with_personal_texts();
    viewer.run("anonymous");
    let mut typed = viewer.app.segments.chosen(viewer.series("Series").id).unwrap();
    (typed.id.0, typed.name) = (99, format!("{} left", typed.name));
    viewer.app.document.send(Command::Segments(segments::Change::Add(typed)));
    assert_eq!(viewer.workspace().segments.all[1].name, format!("{SECRET}_seg left"));
}

#[test]
fn a_real_name_that_begins_as_a_stand_in_stays_as_it_is() {
    let viewer = with_personal_texts();
    let mut own = viewer.app.segments.chosen(viewer.series("Series").id).unwrap();
    (own.id.0, own.name) = (99, "Segment #1 left".into());
    viewer.app.document.send(Command::Segments(segments::Change::Add(own)));
    ["anonymous", "add-bookmark"].into_iter().for_each(|command| viewer.run(command));
    assert_eq!(viewer.workspace().segments.all[1].name, "Segment #1 left");
}

#[test]
fn a_difference_from_a_synthetic_volume_is_anonymous_too() {
    let viewer = Viewer::showing(Scan { tags: &[(tags::SERIES_DESCRIPTION, SECRET)], ..CT }.files());
    viewer.run("open-metaballs");
    viewer.run("subtract");
    viewer.run("answer-yes");
    viewer.run("anonymous");
    assert_eq!(viewer.app.library.open_series().len(), 3);
    assert!(!text_of(viewer.saved(true)).contains(SECRET));
}

#[test]
fn a_workspace_does_not_end_a_blinded_reading() {
    let viewer = with_personal_texts();
    let saved = viewer.saved(false);
    viewer.run("begin-reading");
    let problems = viewer.open(saved)["problems"].to_string();
    assert!(problems.contains("would end the blinded reading"), "{problems}");
    assert!(viewer.app.redaction.is_blinded());
}

#[test]
fn own_layouts_and_windows_go_by_numbers() {
    let viewer = Viewer::showing(CT.files());
    viewer.app.preferences.keep_layout(viewer.app.hanging.layout_on_screen(SECRET.into()));
    viewer.app.preferences.keep_window(SECRET.into(), &viewer.series("Series"));
    let titles = || viewer.ask("commands", serde_json::json!([])).to_string();
    assert!(titles().contains(SECRET));
    viewer.run("anonymous");
    assert!(!titles().contains(SECRET) && titles().contains("Window: Window 1"));
    ["forget-layout-1", "forget-window-1", "anonymous"].into_iter().for_each(|command| viewer.run(command));
    assert!(!titles().contains(SECRET));
}
