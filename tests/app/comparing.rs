//! Every image and number says whose it is, and linked views show the same place or say that they do not.

use dicom_dictionary_std::tags;
use glam::{DAffine3, DQuat, DVec2, DVec3};
use tomolens_app::features::Destination;
use tomolens_app::reactive::*;
use tomolens_app::views::Input;
use tomolens_core::view::Layout;
use tomolens_document::workspace::report::Change;
use tomolens_document::workspace::{Command, Edit};

use crate::scans::{CT, Files, Scan};
use crate::viewer::{AXIAL_VIEW, Viewer};

/// In Before and after.
const RIGHT_AXIAL_VIEW: usize = 4;

macro_rules! scan {
    ($base:expr, $($tag:ident: $text:expr),*) => {
        Scan { tags: &[(tags::PATIENT_NAME, "Follow^Fred"), (tags::PATIENT_ID, "P3"), $((tags::$tag, $text)),*], ..$base }
    };
}

const LATER_STUDY: Scan = Scan { study: 2, center_mm: DVec3::new(5.0, -100.0, -290.0), ..CT };
const BEFORE: Scan = scan!(CT, STUDY_DATE: "20240110", SERIES_DESCRIPTION: "Chest 2mm");
const AFTER: Scan = scan!(LATER_STUDY, STUDY_DATE: "20250615", SERIES_DESCRIPTION: "Chest 2mm");
const SMALL_PET: Scan = Scan { series: 2, modality: "PT", size: [17, 15, 13], voxel_mm: 4.0, ..CT };
const PET: Scan =
    scan!(SMALL_PET, STUDY_DATE: "20240110", SERIES_DESCRIPTION: "PET AC", CORRECTED_IMAGE: "ATTN\\DECY", UNITS: "GML");

fn files<const N: usize>(scans: [Scan; N]) -> Files {
    scans.into_iter().flat_map(Scan::files).collect()
}

fn name_in(viewer: Viewer, view: usize) -> String {
    viewer.app.library.names.of(viewer.app.library.in_view(view).unwrap().id).full()
}

fn warning_in(viewer: Viewer, view: usize) -> Option<String> {
    viewer.app.linking.warning(&viewer.app.views.viewport(view).unwrap())
}

#[test]
fn the_earlier_study_is_on_the_left_and_every_figure_has_its_date() {
    for order in [[BEFORE, AFTER], [AFTER, BEFORE]] {
        let viewer = Viewer::showing(order[0].files());
        viewer.drop(order[1].files());
        viewer.run("layout-before-and-after");
        assert_eq!(name_in(viewer, AXIAL_VIEW), "Follow, Fred · 2024-01-10 · Chest 2mm");
        assert_eq!(name_in(viewer, RIGHT_AXIAL_VIEW), "Follow, Fred · 2025-06-15 · Chest 2mm");

        viewer.measure(RIGHT_AXIAL_VIEW, 20.0);
        viewer.measure(AXIAL_VIEW, 12.0);
        let table = viewer.table("save-measurements");
        assert!(table[0].contains("Chest 2mm,12,") && table[0].contains(",P3,2024-01-10,"), "{table:?}");
        assert!(table[1].contains("Chest 2mm,20,") && table[1].contains(",P3,2025-06-15,"), "{table:?}");
        viewer.run("add-view-to-report");
        let source = viewer.app.pictures.source_of(&viewer.workspace().report.figures[0]);
        assert_eq!(source, "Follow, Fred · 2024-01-10 · Chest 2mm · Axial, slice 13 of 25");
    }
}

#[test]
fn before_and_after_takes_the_matching_series_and_leaves_their_windows() {
    let viewer = Viewer::showing(files([
        scan!(CT, STUDY_DATE: "20240110", SERIES_DESCRIPTION: "Soft 2024", WINDOW_CENTER: "40", WINDOW_WIDTH: "400"),
        scan!(Scan { series: 2, ..CT }, STUDY_DATE: "20240110", SERIES_DESCRIPTION: "B70", WINDOW_CENTER: "-600", WINDOW_WIDTH: "1500"),
        scan!(LATER_STUDY, STUDY_DATE: "20250615", SERIES_DESCRIPTION: "Soft 2025", WINDOW_CENTER: "50", WINDOW_WIDTH: "350"),
        scan!(Scan { series: 2, ..LATER_STUDY }, STUDY_DATE: "20250615", SERIES_DESCRIPTION: "Lung", WINDOW_CENTER: "-500", WINDOW_WIDTH: "1400"),
    ]));
    for (shown, expected) in [("Soft 2025", [40.0, 50.0]), ("B70", [-600.0, -500.0])] {
        viewer.show(shown);
        viewer.run("layout-before-and-after");
        let levels =
            [AXIAL_VIEW, RIGHT_AXIAL_VIEW].map(|view| viewer.app.library.in_view(view).unwrap().look.window.center);
        assert_eq!(levels, expected);
    }
    viewer.run("layout-four-views");
    assert!(!viewer.workspace().links.zoom);
}

#[test]
fn linked_views_show_a_millimetre_equally_large_and_the_same_place_in_the_middle() {
    let narrow =
        scan!(Scan { series: 2, size: [21, 19, 17], center_mm: DVec3::X * 6.0, ..CT }, SERIES_DESCRIPTION: "Narrow");
    let viewer = Viewer::showing(files([BEFORE, narrow]));
    viewer.run("layout-before-and-after");
    let frame = |view| viewer.app.views.viewport(view).unwrap().projection.slice().unwrap();
    let shared_scale = || {
        for view in [AXIAL_VIEW, 2, 3] {
            let [left, right] = [view, view + RIGHT_AXIAL_VIEW].map(frame);
            assert!((left.mm_per_px / right.mm_per_px - 1.0).abs() < 1e-5, "{left:?} {right:?}");
            assert!(left.px_from_patient(right.center).abs_diff_eq(left.size_px / 2.0, 0.01), "{left:?} {right:?}");
        }
        frame(AXIAL_VIEW).mm_per_px
    };
    let first = shared_scale();
    for (view, zoom) in [(RIGHT_AXIAL_VIEW, 2.0), (AXIAL_VIEW, 4.0)] {
        viewer.app.tools.hear(view, Input::Pinch { at: DVec2::ZERO, by: DVec2::ONE, factor: 2.0 });
        viewer.settle();
        assert!((first / shared_scale() - zoom).abs() < 1e-5);
    }
    viewer.app.views.stage.update(|stage| stage.size_px.x *= 3.0);
    viewer.settle();
    shared_scale();
    viewer.run("reset-views");
    shared_scale();
}

#[test]
fn two_patients_come_together_only_on_a_clear_yes() {
    let commands = [
        "side-by-side",
        "layout-before-and-after",
        "layout-a-grid-of-series",
        "fuse",
        "subtract",
        "align-centres",
        "align-automatically",
        "align-by-dragging",
    ];
    let viewer = Viewer::showing(files([BEFORE, Scan { study: 3, ..CT }]));
    viewer.show("Chest");
    let start = viewer.workspace();
    for command in commands.into_iter().map(Some).chain([None]) {
        match command {
            Some(command) => viewer.run(command),
            None => viewer.app.arranging.show_in(2, viewer.series("Series 3.1").id),
        }
        let question = viewer.question().unwrap_or_else(|| panic!("{command:?} does not ask"));
        assert!(question.contains("Follow, Fred") && question.contains("Patient, 3"), "{question}");
        viewer.run("answer-no");
        assert_eq!(viewer.workspace(), start, "{command:?}");
    }
    viewer.run("fuse");
    viewer.run("answer-yes");
    assert!(viewer.app.patients.is_mixed(viewer.series("Chest").id));
    viewer.run("subtract");
    assert_eq!(viewer.question(), None);
    assert!(name_in(viewer, AXIAL_VIEW).ends_with("of another patient"));
    assert!(viewer.app.patients.is_mixed(viewer.series("of another patient").id));
}

#[test]
fn a_series_that_joins_a_linked_layout_takes_its_level() {
    let thick = scan!(Scan { series: 2, size: [17, 15, 7], voxel_mm: 4.0, ..LATER_STUDY }, STUDY_DATE: "20250615", SERIES_DESCRIPTION: "Thick");
    let viewer = Viewer::showing(files([BEFORE, AFTER, thick]));
    viewer.show("Chest 2mm 2024");
    viewer.run("layout-before-and-after");
    assert_eq!(warning_in(viewer, RIGHT_AXIAL_VIEW).as_deref(), Some("Not aligned"));
    let [before, after] = ["Chest 2mm 2024", "Chest 2mm 2025"].map(|name| viewer.series(name).id);
    let motion = DAffine3::from_translation(-LATER_STUDY.center_mm + DVec3::Z * 4.0);
    viewer.app.comparing.align(before, after, motion);
    viewer.app.document.edit(before, Edit::Crosshair(DVec3::Z * 8.0));
    viewer.settle();

    // It was aligned only through the series that shares its frame of reference.
    viewer.app.arranging.show_in(RIGHT_AXIAL_VIEW, viewer.series("Thick").id);
    viewer.settle();
    assert_eq!(viewer.series("Chest 2mm 2024").look.crosshair, DVec3::Z * 8.0);
    assert_eq!(viewer.series("Thick").look.crosshair, LATER_STUDY.center_mm + DVec3::Z * 4.0);
    assert_eq!(warning_in(viewer, RIGHT_AXIAL_VIEW), None);

    viewer.app.document.active_view.set(AXIAL_VIEW);
    viewer.app.document.edit(before, Edit::Crosshair(DVec3::Z * 24.0));
    viewer.settle();
    assert_eq!(warning_in(viewer, RIGHT_AXIAL_VIEW).as_deref(), Some("Out of step: it ends 8 mm short"));
    assert_eq!(warning_in(viewer, AXIAL_VIEW), None);
}

#[test]
fn aligned_planes_stay_in_step_when_the_views_are_reset() {
    let viewer = Viewer::showing(files([BEFORE, AFTER]));
    viewer.run("layout-before-and-after");
    let motion = DAffine3::from_rotation_translation(DQuat::from_rotation_x(0.3), DVec3::ZERO)
        * DAffine3::from_translation(-LATER_STUDY.center_mm);
    viewer.app.comparing.align(viewer.series("2024").id, viewer.series("2025").id, motion);
    viewer.settle();
    viewer.press("Space");
    viewer.settle();
    let [before, after] = ["2024", "2025"].map(|name| viewer.series(name).look.turns);
    assert!(before.is_none() && after.carried(motion).normals().abs_diff_eq(before.normals(), 1e-6));
}

#[test]
fn each_study_offers_its_corrected_pet() {
    let viewer = Viewer::showing(files([
        BEFORE,
        scan!(Scan { series: 3, ..SMALL_PET }, STUDY_DATE: "20240110", SERIES_DESCRIPTION: "A PET NAC", CORRECTED_IMAGE: "DECY", SERIES_NUMBER: "1"),
        PET,
        AFTER,
        scan!(Scan { study: 2, ..SMALL_PET }, STUDY_DATE: "20250615", SERIES_DESCRIPTION: "PET AC", CORRECTED_IMAGE: "ATTN"),
    ]));
    let offers = || {
        let pairs = viewer.app.comparing.offered_pairs();
        Vec::from_iter(pairs.iter().map(|pair| pair.each_ref().map(|it| viewer.app.library.names.of(it.id).short())))
    };
    let later = ["2025-06-15 · Chest 2mm", "2025-06-15 · PET AC"];
    assert_eq!(offers(), [["2024-01-10 · Chest 2mm", "2024-01-10 · PET AC"], later]);
    viewer.run("fuse-offered");
    assert_eq!(offers(), [later]);
}

#[test]
fn a_region_keeps_its_suv_when_the_two_are_parted_and_shows_when_they_are_fused() {
    let viewer = Viewer::showing(files([BEFORE, PET]));
    let ellipse = || {
        viewer.run("measure-ellipse");
        viewer.drag(AXIAL_VIEW, &[DVec3::new(-8.0, -8.0, 0.0), DVec3::new(8.0, 8.0, 0.0)]);
    };
    viewer.show("PET");
    ellipse();
    viewer.show("Chest");
    ellipse();
    viewer.run("fuse-offered");
    viewer.run("add-view-to-report");
    assert!(viewer.app.pictures.source_of(&viewer.workspace().report.figures[0]).contains("Chest 2mm + PET AC"));
    let viewport = viewer.app.views.viewport(AXIAL_VIEW).unwrap();
    assert_eq!(viewer.app.measure_tool.marks(&viewport.series, &(&viewport).into()).len(), 2);

    ellipse();
    viewer.run("side-by-side");
    assert_eq!(viewer.workspace().layout, Layout::BeforeAfter);
    for viewer in [viewer, Viewer::showing(viewer.saved(true))] {
        assert!(viewer.app.comparing.offered_pairs().is_empty());
        let table = viewer.table("save-measurements");
        assert!(
            table.iter().filter(|line| line.contains(",Ellipse,PET AC") && line.contains("SUV")).count() == 3,
            "{table:?}"
        );
    }
}

#[test]
fn no_two_series_have_one_name() {
    const LONG: &str = "PET WB corrected 3 iterations 21 subsets Gauss 5 mm final";
    let viewer = Viewer::showing(files([
        scan!(CT, STUDY_DATE: "20240110", STUDY_TIME: "081500", SERIES_DESCRIPTION: LONG, SERIES_NUMBER: "4"),
        scan!(Scan { series: 2, ..CT }, STUDY_DATE: "20240110", STUDY_TIME: "081500", SERIES_DESCRIPTION: LONG, SERIES_NUMBER: "5"),
        scan!(LATER_STUDY, STUDY_DATE: "20240110", STUDY_TIME: "143000", SERIES_DESCRIPTION: LONG, SERIES_NUMBER: "4"),
    ]));
    let mut names = Vec::from_iter(
        viewer.app.library.open_series().iter().map(|it| viewer.app.library.names.of(it.id).abridged(false)),
    );
    names.sort();
    let expected = [
        "08:15 · PET WB correc… mm final #4",
        "08:15 · PET WB correc… mm final #5",
        "14:30 · PET WB correc…s 5 mm final",
    ];
    assert_eq!(names, expected.map(|name| format!("2024-01-10 {name}")));
}

#[test]
fn studies_with_no_date_are_numbered() {
    let viewer = Viewer::showing(files([
        scan!(CT, SERIES_DESCRIPTION: "Chest"),
        scan!(LATER_STUDY, SERIES_DESCRIPTION: "Chest"),
    ]));
    viewer.run("layout-before-and-after");
    assert_ne!(name_in(viewer, AXIAL_VIEW), name_in(viewer, RIGHT_AXIAL_VIEW));
}

#[test]
fn the_table_counts_slices_as_the_view_does() {
    let viewer = Viewer::showing(BEFORE.files());
    viewer.app.document.edit(viewer.series("Chest").id, Edit::Crosshair(DVec3::Z * 20.0));
    viewer.measure(AXIAL_VIEW, 10.0);
    assert_eq!(viewer.app.views.viewport(AXIAL_VIEW).unwrap().projection.slice().unwrap().page + 1, 3);
    let table = viewer.table("save-measurements");
    assert!(table[0].ends_with(",3,,,,,"), "{table:?}");
}

#[test]
fn a_report_tells_when_it_holds_another_patients_text() {
    let viewer = Viewer::showing(files([BEFORE, AFTER, Scan { study: 3, ..CT }]));
    let write = |text: &str| viewer.app.document.send(Command::Report(Change::Findings(text.into())));
    let warnings = || viewer.app.patients.report_warnings();
    for shown in ["Chest 2mm 2024", "Chest 2mm 2025"] {
        viewer.show(shown);
        write("Fred has a nodule.");
    }
    viewer.app.closing.close(viewer.series("Chest 2mm 2024").id);
    assert_eq!(warnings(), [""; 0]);

    viewer.show("Series 3.1");
    write("Fred has a nodule. The other has none.");
    assert_eq!(warnings(), ["This report is of different patients."]);
    viewer.app.patients.ask_to_print(|| ());
    assert!(viewer.question().is_some());
    viewer.run("answer-yes");
    viewer.run("fuse");
    assert!(viewer.question().is_some(), "a yes to printing is none to fusing");
    viewer.run("answer-no");
    viewer.app.closing.close(viewer.series("Chest").id);
    assert_eq!(warnings(), ["Some of its text was written about other images, which are now closed."]);
    assert!(Viewer::showing(viewer.saved(true)).workspace().report.is_about_closed);
    write("The other has none.");
    assert_eq!(warnings(), [""; 0]);
}

#[test]
fn pictures_of_two_views_that_are_asked_for_at_once_both_reach_the_report() {
    let viewer = Viewer::showing(files([BEFORE, AFTER]));
    viewer.run("layout-before-and-after");
    for view in [AXIAL_VIEW, RIGHT_AXIAL_VIEW] {
        viewer.app.pictures.capture(view, Destination::Report);
    }
    viewer.settle();
    let shown: Vec<_> = viewer.workspace().report.figures.iter().map(|figure| figure.series).collect();
    assert_eq!(shown, ["Chest 2mm 2024", "Chest 2mm 2025"].map(|name| viewer.series(name).id));
}

#[test]
fn a_click_in_the_other_study_ends_a_polyline() {
    let viewer = Viewer::showing(files([BEFORE, AFTER]));
    viewer.run("layout-before-and-after");
    viewer.run("measure-polyline");
    [DVec3::ZERO, DVec3::X * 15.0].into_iter().for_each(|point| viewer.click(AXIAL_VIEW, point));
    viewer.click(RIGHT_AXIAL_VIEW, LATER_STUDY.center_mm);
    assert_eq!(viewer.measurement_names(), ["Polyline 1"]);
}

#[test]
fn the_table_counts_tilted_slices_as_the_axial_view_does() {
    let viewer = Viewer::showing(scan!(CT, IMAGE_ORIENTATION_PATIENT: "1\\0\\0\\0\\0.96\\-0.28").files());
    viewer.measure(AXIAL_VIEW, 10.0);
    let page = viewer.app.views.viewport(AXIAL_VIEW).unwrap().projection.slice().unwrap().page + 1;
    let table = viewer.table("save-measurements");
    assert!(page != 13 && table[0].ends_with(&format!(",{page},,,,,")), "{page}: {table:?}");
}

#[test]
fn studies_that_lie_side_by_side_are_aligned_without_being_fused() {
    for command in ["align-automatically", "align-centres"] {
        let viewer = Viewer::showing(files([BEFORE, AFTER]));
        viewer.run("layout-before-and-after");
        viewer.run(command);
        assert_eq!(viewer.workspace().alignments.len(), 1);
        assert!(viewer.workspace().looks.values().all(|look| look.fusion.is_none()), "{command}");
    }
}

#[test]
fn a_patient_s_code_does_not_depend_on_the_order_of_opening() {
    let [one, other] = [[BEFORE, AFTER], [AFTER, BEFORE]].map(|[first, second]| {
        let viewer = Viewer::showing(first.files());
        viewer.drop(second.files());
        viewer.run("anonymous");
        viewer.app.library.names.of(viewer.app.library.focused().unwrap().id).patient
    });
    assert_eq!(one, other);
}

#[test]
fn a_series_that_names_nobody_is_not_taken_for_the_patient_s() {
    const NOBODY: Scan = Scan { study: 2, tags: &[(tags::PATIENT_NAME, ""), (tags::PATIENT_ID, "")], ..CT };
    let viewer = Viewer::showing(files([CT, NOBODY]));
    let [own, nameless] = ["Series 1.1", "Series 2.1"].map(|name| viewer.series(name));
    viewer.show("Series 1.1");
    assert_eq!(viewer.app.patients.view_warning(own.id), None);
    viewer.app.comparing.fuse(&own, &nameless);
    assert_eq!(viewer.app.patients.view_warning(own.id), Some("Same patient?"));
    assert!(viewer.app.patients.report_warnings()[0].contains("name no patient"));
    let labels = [&own, &nameless].map(|it| viewer.app.library.names.of(it.id).study_or_series());
    assert!(labels[0] != labels[1] && labels.iter().all(|it| !it.is_empty()), "{labels:?}");
}

#[test]
fn a_series_with_no_date_keeps_the_place_in_which_it_was_opened() {
    let viewer = Viewer::showing(BEFORE.files());
    viewer.drop(scan!(LATER_STUDY, STUDY_DATE: "").files());
    viewer.run("layout-before-and-after");
    assert_eq!(viewer.app.library.in_view(AXIAL_VIEW).unwrap().id, viewer.series("Chest").id);
}
