//! The report as DICOM: what other programs read in it, and what Tomolens does.

use std::process::Command as Program;

use glam::DVec3;
use serde_json::json;
use tomolens_app::api::Reply;
use tomolens_app::platform::native::MemoryFile;
use tomolens_document::workspace::Command;
use tomolens_document::workspace::report::Change;

use super::other_readers::{Readers, errors};
use super::{holds, samples};
use crate::lesions::{FIRST, SECOND};
use crate::viewer::{AXIAL_VIEW, Viewer};

const FINDINGS: &str = "<b>Größe</b> & \"form\" \\ 肝\nA second line";

fn report_of(viewer: Viewer) -> Vec<u8> {
    match viewer.call("exportMeasurements", json!(["dicom-sr"])) {
        Ok(Reply::File(file)) => MemoryFile::bytes_of(&file).into(),
        other => panic!("no report: {:?}", other.err()),
    }
}

/// One of each kind that a drag makes, around a place.
fn draw_regions(viewer: Viewer, size_mm: f64) {
    let frame = viewer.app.views.viewport(AXIAL_VIEW).unwrap().projection.slice().unwrap();
    let middle = frame.px_from_patient(viewer.app.library.in_view(AXIAL_VIEW).unwrap().look.crosshair);
    let step = middle.distance(
        frame.px_from_patient(viewer.app.library.in_view(AXIAL_VIEW).unwrap().look.crosshair + DVec3::X * size_mm),
    );
    for (index, kind) in ["distance", "circle", "ellipse", "rectangle", "sphere", "freehand"].into_iter().enumerate() {
        viewer.run(&format!("measure-{kind}"));
        let path = [[-1.0, -0.8], [1.0, -0.5], [0.6, 0.9]]
            .map(|it| middle + glam::DVec2::from(it) * step * (1.0 - 0.1 * index as f64));
        viewer.drag_px(AXIAL_VIEW, Default::default(), &path);
        viewer.press("Escape");
    }
    viewer.settle();
}

fn followed_up() -> Viewer {
    let viewer = Viewer::showing(FIRST.files());
    viewer.drag_lesion(AXIAL_VIEW, DVec3::ZERO);
    draw_regions(viewer, 15.0);
    viewer.drop(SECOND.files());
    viewer.run("compare-with-earlier");
    viewer.measure_axes(SECOND, DVec3::ZERO, [12.0, 9.0]);
    let texts =
        [Change::Findings(FINDINGS.into()), Change::Impression("Smaller.".into()), Change::Author("A reader".into())];
    texts.into_iter().for_each(|text| viewer.app.document.send(Command::Report(text)));
    viewer
}

/// Of every kind of series, with and without names.
fn reports() -> Vec<(String, Vec<u8>)> {
    let (viewer, mut all) = (followed_up(), Vec::new());
    all.push(("follow-up".into(), report_of(viewer)));
    viewer.app.redaction.set_anonymous(true);
    all.push(("anonymous".into(), report_of(viewer)));
    let viewer = Viewer::new();
    for (name, files) in [samples::placed(), samples::unplaced()].concat() {
        let series = viewer.open_alone(files);
        viewer.add_segment(&series, "Region", 0, |[column, ..]| column < 2);
        viewer.settle();
        draw_regions(viewer, 2.0);
        all.push((name.into(), report_of(viewer)));
    }
    all
}

#[test]
fn a_report_opens_again_as_the_same_measurements_before_or_after_its_images() {
    let viewer = followed_up();
    let (report, images) =
        (vec![("report.dcm".to_string(), report_of(viewer))], [FIRST.files(), SECOND.files()].concat());
    assert_eq!(viewer.figures().len(), 8);
    for order in [[report.clone(), images.clone()], [images, report]] {
        let again = Viewer::new();
        order.into_iter().for_each(|files| again.drop(files));
        assert_eq!((again.measurement_names(), again.figures()), (viewer.measurement_names(), viewer.figures()));
        assert_eq!(again.workspace().report.findings, FINDINGS);
        assert_eq!(again.app.lesions.follow_ups()[0].sentences(), viewer.app.lesions.follow_ups()[0].sentences());
    }
    viewer.app.redaction.set_anonymous(true);
    let anonymous = report_of(viewer);
    assert!(["Fred", "20240110", "2024-01-10", "2.25.1.1", "A reader"].iter().all(|it| !holds(&anonymous, it)));
}

#[test_with::env(TOMOLENS_DCIODVFY, TOMOLENS_DSRDUMP, TOMOLENS_PYTHON)]
#[test]
fn dciodvfy_dsrdump_and_highdicom_read_every_report() {
    let (readers, mut found) = (Readers::new("reports"), Vec::new());
    for (name, report) in reports() {
        let name = format!("{name}.dcm");
        found.extend(errors(&readers, &name, &report));
        let program = option_env!("TOMOLENS_DSRDUMP").unwrap_or_default();
        let dump = Program::new(program).arg(&name).current_dir(&readers.folder).output().unwrap();
        let is_read = dump.status.success() && holds(&dump.stdout, "Measurement Group") && !holds(&dump.stderr, "E: ");
        found.extend((!is_read).then(|| format!("{name}: {}", String::from_utf8_lossy(&dump.stderr))));
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
    readers.put("findings.txt", FINDINGS);
    readers.run("reports.py");
}

#[test]
fn a_report_neither_doubles_a_corrected_lesion_nor_merges_two_that_are_not_there() {
    let viewer = Viewer::showing([FIRST.files(), SECOND.files()].concat());
    for z_mm in [-15.0, 15.0] {
        viewer.measure_axes(FIRST, DVec3::Z * z_mm, [20.0, 10.0]);
        let id = viewer.workspace().measurements.iter().last().unwrap().id;
        viewer.app.lesions.mark_gone(id, viewer.series("2.1").id);
    }
    let report = vec![("report.dcm".to_string(), report_of(viewer))];
    let again = Viewer::showing([FIRST.files(), SECOND.files()].concat());
    again.measure_axes(FIRST, DVec3::Z * -15.0, [22.0, 10.0]);
    again.drop(report);
    let courses = again.app.lesions.follow_ups().remove(0).courses;
    let sizes = Vec::from_iter(courses.iter().map(|it| [0, 1].map(|study| it.size_text(study))));
    assert_eq!(
        (sizes.concat(), again.figures().len()),
        (["22 mm", "0 mm", "20 mm", "0 mm"].map(String::from).into(), 4)
    );
}
