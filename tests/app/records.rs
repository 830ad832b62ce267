//! A disc's reports, PDFs, key images and presentation states.

use dicom_dictionary_std::tags;
use glam::{DVec2, DVec3};
use tomolens_core::volume::{Drawing, Window};
use tomolens_document::workspace::Edit;

use crate::fixtures::dicom::Syntax;
use crate::fixtures::records::{FINDING, PDF, key_images, letter, presentation_state, report};
use crate::images::{files, frame, letters, radiograph};
use crate::scans::{CT, Scan};
use crate::viewer::Viewer;

/// The ends of each line in the patient, and each text, on the slice at the crosshair.
fn drawn(viewer: Viewer) -> (Vec<[DVec3; 2]>, Vec<String>) {
    let (series, mut lines, mut texts) = (viewer.app.library.focused().unwrap(), Vec::new(), Vec::new());
    let grid = series.volume.grid();
    for marking in viewer
        .app
        .records
        .markings(&series)
        .iter()
        .filter(|it| it.is_on(grid, grid.nearest_slice(series.look.crosshair), 0))
    {
        match &marking.drawing {
            Drawing::Line { points, .. } => {
                lines.push([points[0], points[points.len() / 2]].map(|it| marking.patient_from_pixel(it)))
            }
            Drawing::Text { text, .. } => texts.push(text.clone()),
            Drawing::Overlay(_) | Drawing::Shutter { .. } => {}
        }
    }
    (lines, texts)
}

#[test]
fn a_report_opens_beside_its_images_and_leads_to_its_measurements() {
    for syntax in [Syntax::Explicit, Syntax::Implicit] {
        let viewer = Viewer::showing([CT.files(), files([report().syntax(syntax)])].concat());
        let record = viewer.app.records.chosen().unwrap();
        let lines = Vec::from_iter(
            record
                .lines
                .iter()
                .map(|it| (it.depth, &*it.label, it.value.as_deref().map(|it| it.lines().next().unwrap_or("")))),
        );
        assert_eq!(
            lines[..4],
            [
                (0, "Status", Some("unverified")),
                (0, "Findings", None),
                (1, "Finding", Some(FINDING)),
                (1, "Long axis", Some("12 mm"))
            ]
        );
        assert_eq!(record.lines[2].value.as_ref().unwrap().matches("No change.").count(), 200);
        assert_eq!((&*record.title, viewer.faults()), ("Radiology report", Vec::new()));

        let expected = [
            ([[0.0, 0.0, -18.0], [12.0, 0.0, -18.0]], "Long axis 12 mm"),
            ([[0.0, 2.0, 8.0], [6.0, 2.0, 8.0]], "Long axis 6 mm"),
        ];
        for ((place, point), (ends, label)) in record.lines.iter().filter_map(|it| it.link.as_ref()).zip(expected) {
            viewer.app.records.follow(place, *point);
            viewer.settle();
            assert_eq!(drawn(viewer), (vec![ends.map(DVec3::from)], vec![label.into()]));
        }
    }
}

#[test]
fn a_report_opens_alone_or_says_that_it_is_cut_or_of_someone_else() {
    let viewer = Viewer::showing(files([report(), report()]));
    assert_eq!((viewer.app.records.listed().len(), viewer.faults()), (1, Vec::new()));
    let record = viewer.app.records.chosen().unwrap();
    viewer.drop(files([radiograph()]));
    assert!(viewer.app.records.warning(&record).is_some_and(|text| text.contains("another patient")));

    let bytes = report().bytes();
    let cut = Viewer::showing(vec![("SR1".into(), bytes[..bytes.len() / 2].into())]);
    assert!(cut.app.records.listed().is_empty() && cut.faults()[0].contains("ends before its data"));
}

#[test]
fn a_report_tells_when_another_study_is_on_screen_and_its_link_takes_its_own_in_hand() {
    let other = Scan { study: 2, tags: &[(tags::PATIENT_NAME, "Patient^1"), (tags::PATIENT_ID, "1")], ..CT };
    let viewer = Viewer::showing(
        [CT.files(), other.files(), files([report().text(tags::STUDY_INSTANCE_UID, "2.25.1.1")])].concat(),
    );
    let record = viewer.app.records.chosen().unwrap();
    viewer.show("Series 2.1");
    assert!(viewer.app.records.warning(&record).is_some_and(|text| text.contains("another study")));
    viewer.run("layout-before-and-after");
    viewer.app.views.focus(viewer.app.views.showing(viewer.series("Series 2.1").id)[0].0);
    let (place, point) = record.lines.iter().find_map(|it| it.link.clone()).unwrap();
    viewer.app.records.follow(&place, point);
    assert_eq!(viewer.app.records.warning(&record), None);
    assert_eq!(viewer.app.library.focused().unwrap().id, viewer.series("Series 1.1").id);
}

#[test]
fn a_pdf_is_handed_over_byte_for_byte_unless_the_patient_is_hidden() {
    let (pdf, embedded) = (PDF, letter());
    for dropped in [
        files([embedded.clone()]),
        files([embedded.clone().syntax(Syntax::Deflated)]),
        vec![("Letter Patient 1.pdf".into(), pdf.into())],
    ] {
        let viewer = Viewer::showing(dropped);
        viewer.run("save-pdf");
        viewer.run("open-pdf");
        assert_eq!(viewer.native.files.shown_pdfs.borrow().len(), 1);
        let (name, bytes) = viewer.download().remove(0);
        let undated = name.trim_start_matches(|it: char| it.is_ascii_digit() || "- ".contains(it));
        assert!(undated.starts_with("Letter") && name.ends_with("1.pdf") && bytes == pdf, "{name}");
        viewer.run("anonymous");
        assert!(
            viewer.app.commands.run(viewer.app, "save-pdf").is_err()
                && viewer.app.commands.run(viewer.app, "open-pdf").is_err()
        );
        assert!(!viewer.ask("commands", serde_json::json!([])).to_string().contains("Letter"));
    }
    assert!(
        Viewer::showing(files([embedded.raw(tags::ENCAPSULATED_DOCUMENT, b"<html>")])).faults()[0].contains("no PDF")
    );
}

#[test]
fn two_documents_of_one_name_and_size_are_two() {
    let viewer = Viewer::showing(vec![("report.pdf".into(), b"%PDF-1.4 before".into())]);
    for bytes in [b"%PDF-1.4 after.", b"%PDF-1.4 before"] {
        viewer.drop(vec![("report.pdf".into(), bytes.into())]);
        assert_eq!(viewer.app.records.listed().len(), 2);
    }
}

#[test]
fn key_images_are_offered_with_their_series() {
    let viewer = Viewer::showing([CT.files(), files([key_images(), radiograph()])].concat());
    let offers = |name| viewer.app.records.offered_with(viewer.series(name).id);
    let (place, point) = offers("Series 1.1")[0].lines[0].link.clone().unwrap();
    let other = viewer.app.library.open_series().into_iter().find(|it| !it.volume.is_stack()).unwrap().id;
    assert!(viewer.app.records.offered_with(other).is_empty());
    viewer.app.library.show(other, None);
    viewer.app.records.follow(&place, point);
    assert_eq!(viewer.app.library.focused().unwrap().look.crosshair, DVec3::Z * 16.0);
}

#[test]
fn a_presentation_state_shows_the_image_as_it_was_left_until_it_is_taken_off() {
    let disc = || files([radiograph(), presentation_state()]);
    let viewer = Viewer::showing(disc());
    assert_eq!(drawn(viewer), (Vec::new(), Vec::new()));

    let own = Window { center: 7.0, width: 99.0 };
    viewer.app.document.edit(viewer.app.library.focused().unwrap().id, Edit::Window(None, own));
    viewer.run("document-1");
    let reopened = Viewer::showing([viewer.saved(false), disc()].concat());
    for viewer in [viewer, reopened] {
        let in_patient = |column: f64, row: f64| DVec3::new(column - 0.5, 0.0, 0.5 - row) / 2.0;
        let (lines, texts) = drawn(viewer);
        let expected = [in_patient(14.5, 5.5), in_patient(6.5, 5.5), in_patient(0.0, 0.0), in_patient(10.0, 10.0)];
        assert!(
            lines.concat().iter().zip(expected).all(|(found, wanted)| found.abs_diff_eq(wanted, 1e-6)),
            "{lines:?}"
        );
        assert_eq!((lines.len(), texts), (2, vec!["Sam's nodule".into()]));
        assert_eq!(viewer.app.library.focused().unwrap().look.window, Window { center: 20.0, width: 40.0 });
        assert_eq!(letters(viewer), ["I", "R"].map(|it| Some(it.into())));
        let middle = frame(viewer).px_from_patient(in_patient(10.0, 5.0));
        assert!(middle.abs_diff_eq(frame(viewer).size_px / DVec2::splat(2.0), 1e-6), "{middle}");
    }
    reopened.run("anonymous");
    assert_eq!(drawn(reopened), (Vec::new(), Vec::new()));
    viewer.run("document-1");
    assert_eq!((drawn(viewer).0.len(), viewer.app.library.focused().unwrap().look.window), (0, own));
}
