//! From a drag across a lesion to the report, in one study and through several.

use dicom_dictionary_std::tags;
use glam::DVec3;
use serde_json::{Value, json};
use tomolens_app::reactive::*;
use tomolens_document::workspace::Edit;

use crate::scans::{CT, Scan};
use crate::viewer::{AXIAL_VIEW, Viewer};

macro_rules! study {
    ($study:expr, $date:expr, $radius_mm:expr, $center_mm:expr) => {
        Scan {
            study: $study,
            size: [53, 53, 53],
            voxel_mm: 1.0,
            ball_radius_mm: $radius_mm,
            center_mm: $center_mm,
            tags: &[(tags::PATIENT_NAME, "Follow^Fred"), (tags::PATIENT_ID, "P3"), (tags::STUDY_DATE, $date)],
            ..CT
        }
    };
}

pub const FIRST: Scan = study!(1, "20240110", 10.3, DVec3::ZERO);
pub const SECOND: Scan = study!(2, "20240610", 6.3, DVec3::new(5.0, -100.0, -290.0));
const THIRD: Scan = study!(3, "20250110", 9.3, DVec3::new(-20.0, 30.0, 80.0));

impl Viewer {
    /// Across the middle of the series in a view.
    pub fn drag_lesion(self, view: usize, center: DVec3) {
        self.press("X");
        self.drag(view, &[center - DVec3::X * 11.0, center, center + DVec3::X * 9.0]);
        self.press("Escape");
    }

    pub fn report(self) -> String {
        self.native.clock.run(self.app.readings.complete());
        self.app.reporting.text()
    }

    pub fn figures(self) -> Vec<Value> {
        self.ask("measurements", json!([])).as_array().unwrap().iter().map(|it| it["figures"].clone()).collect()
    }

    /// By script, with these diameters, through the middle of a scan.
    pub fn measure_axes(self, scan: Scan, place: DVec3, [long_mm, short_mm]: [f64; 2]) -> Value {
        let volume = format!("volume-{}", self.series(&format!("Series {}.{}", scan.study, scan.series)).id.0);
        let halves = [-DVec3::X * long_mm, DVec3::X * long_mm, -DVec3::Y * short_mm, DVec3::Y * short_mm];
        let points = halves.map(|it| scan.center_mm + place + it / 2.0);
        self.ask("measure", json!([{ "volume": volume, "kind": "axes", "points": points }]))
    }

    pub fn was_told(self, text: &str) -> bool {
        self.app.messages.shown.read().iter().any(|it| it.text.contains(text))
    }
}

#[test]
fn one_drag_gives_axes_volume_and_mean_which_are_one_step_of_undo_and_are_saved() {
    let viewer = Viewer::showing(FIRST.files());
    viewer.drag_lesion(AXIAL_VIEW, DVec3::ZERO);
    let (figures, report) = (viewer.figures(), viewer.report());
    let figure = |name: &str| figures[0][name].as_f64().unwrap();
    assert!(["longMm", "shortMm"].iter().all(|name| (figure(name) - 20.6).abs() < 1.0), "{figures:?}");
    assert!((figure("volumeMm3") / 4577.0 - 1.0).abs() < 0.05 && (figure("mean") - 1000.0).abs() < 20.0, "{figures:?}");
    let line = report.lines().find(|line| line.starts_with("- Lesion 1: Slice Axial 27 (S 0.0)")).unwrap();
    assert!(line.contains(" × ") && line.contains("Volume 4.") && line.contains("HU"), "{report}");
    assert!(report.contains("Follow, Fred · 2024-01-10 · Series 1.1"), "{report}");

    let again = Viewer::showing(viewer.saved(true));
    assert_eq!((again.figures(), again.report()), (figures, report));
    viewer.run("undo");
    assert!(viewer.measurement_names().is_empty() && viewer.workspace().segments.all.is_empty());
}

#[test]
fn a_lesion_is_found_again_in_the_other_study_and_the_report_says_how_it_changed() {
    let viewer = Viewer::showing([FIRST.files(), SECOND.files()].concat());
    viewer.run("compare-with-earlier");
    assert_eq!(
        [0, 1].map(|view| viewer.app.library.in_view(view).unwrap().id),
        ["1.1", "2.1"].map(|it| viewer.series(it).id)
    );
    assert!(viewer.app.linking.warning(&viewer.app.views.viewport(1).unwrap()).is_none());
    viewer.drag_lesion(0, DVec3::ZERO);
    viewer.app.measure_tool.list.selected.set(viewer.workspace().measurements.iter().next().map(|it| it.id));
    viewer.run("carry-lesion");
    assert!((viewer.figures()[1]["longMm"].as_f64().unwrap() - 12.6).abs() < 1.0, "{:?}", viewer.figures());
    let report = viewer.report();
    assert!(
        report.contains("Lesion 1 shrank from 2") && report.contains("(2024-06-10): partial response."),
        "{report}"
    );
    viewer.run("undo");
    assert_eq!(viewer.measurement_names(), ["Lesion 1"]);
}

#[test]
fn the_sum_takes_a_nodes_short_axis_and_is_judged_against_the_nadir() {
    let viewer = Viewer::showing(FIRST.files());
    let [mass, node] = [DVec3::new(-14.0, 0.0, -20.0), DVec3::new(14.0, 0.0, 20.0)];
    let select = |made: Value| {
        let id = viewer.workspace().measurements.iter().last().map(|it| it.id);
        viewer.app.measure_tool.list.selected.set(id.filter(|_| made.is_object()));
    };
    select(viewer.measure_axes(FIRST, mass, [30.0, 10.0]));
    viewer.run("lesion-is-target");
    select(viewer.measure_axes(FIRST, node, [25.0, 20.0]));
    ["lesion-is-target", "lesion-is-node"].into_iter().for_each(|command| viewer.run(command));
    for (scan, sizes) in [(SECOND, [[18.0, 9.0], [22.0, 12.0]]), (THIRD, [[22.0, 9.0], [16.0, 15.0]])] {
        viewer.drop(scan.files());
        viewer.show(&format!("Series {}.1", scan.study));
        viewer.run("compare-with-earlier");
        viewer.measure_axes(scan, mass, sizes[0]);
        viewer.measure_axes(scan, node, sizes[1]);
    }
    // 30 + 20, then 18 + 12, then 22 + 15: that is 7 mm and 23% above the nadir, though 26% below the baseline.
    let rows = viewer.app.lesions.follow_ups()[0].sum_rows();
    assert_eq!(rows[0].1, ["50 mm", "30 mm", "37 mm"]);
    assert_eq!(rows[1].1, ["", "−20 mm, −40%", "−13 mm, −26%"]);
    assert_eq!(rows[2].1[2], "+7 mm, +23.3%");
    assert_eq!(rows[3].1, ["Baseline", "Partial response", "Progressive disease"]);
}

#[test]
fn another_patients_lesion_is_never_paired() {
    let stranger = Scan { study: 4, tags: &[], ..FIRST };
    let viewer = Viewer::showing([FIRST.files(), stranger.files()].concat());
    [FIRST, stranger].into_iter().for_each(|scan| _ = viewer.measure_axes(scan, DVec3::ZERO, [20.0, 10.0]));
    assert!(viewer.app.lesions.follow_ups().is_empty());
    viewer.run("compare-with-earlier");
    assert!(viewer.was_told("No other study of this patient"));
    assert!(viewer.call("exportMeasurements", json!(["dicom-sr"])).err().unwrap().to_string().contains("one patient"));
}

#[test]
fn pet_gives_suv_and_glycolysis() {
    let tags = &[
        (tags::CORRECTED_IMAGE, "ATTN\\DECY"),
        (tags::UNITS, "GML"),
        (tags::RESCALE_SLOPE, "0.004"),
        (tags::RESCALE_INTERCEPT, "-4"),
    ];
    let viewer = Viewer::showing(Scan { modality: "PT", tags, ..FIRST }.files());
    viewer.drag_lesion(AXIAL_VIEW, DVec3::ZERO);
    let figures = &viewer.figures()[0];
    let [max, mean, peak, volume, grams] =
        ["max", "mean", "peak", "volumeMm3", "glycolysisG"].map(|it| figures[it].as_f64().unwrap());
    assert!((max - 4.0).abs() < 1e-4 && (peak - 4.0).abs() < 1e-4 && (mean - 4.0).abs() < 0.2, "{figures}");
    assert!((volume / 4577.0 - 1.0).abs() < 0.05 && (grams - mean * volume / 1000.0).abs() < 1e-6, "{figures}");
    assert!(viewer.report().contains("Glycolysis 18."), "{}", viewer.report());
}

#[test]
fn a_script_measures_a_cobb_angle_and_axes() {
    let viewer = Viewer::showing(FIRST.files());
    let volume = viewer.ask("views", json!([]))[0]["volume"].clone();
    let points = [[0, 0, 10], [10, 0, 10], [10, 0, 0], [0, 0, -10]];
    let cobb = viewer.ask("measure", json!([{ "volume": volume, "kind": "cobb", "points": points }]));
    assert!((cobb["figures"]["degrees"].as_f64().unwrap() - 45.0).abs() < 1e-9 && cobb["kind"] == "cobb", "{cobb}");
    let axes = viewer.measure_axes(FIRST, DVec3::ZERO, [8.0, 21.0]);
    assert_eq!((&axes["figures"], &axes["kind"]), (&json!({ "longMm": 21.0, "shortMm": 8.0 }), &json!("axes")));
}

#[test]
fn a_drag_across_nothing_says_so_and_adds_nothing() {
    let viewer = Viewer::showing(Scan { ball_radius_mm: -1.0, ..FIRST }.files());
    viewer.press("X");
    viewer.drag(AXIAL_VIEW, &[DVec3::X * -4.0, DVec3::ZERO, DVec3::X * 4.0]);
    assert!(viewer.was_told("No lesion was found") && viewer.measurement_names().is_empty());
}

#[test]
fn curves_share_a_scale_and_the_table_has_every_phase() {
    let viewer = Viewer::showing(Scan { modality: "MR", phase_count: 3, ..CT }.files());
    let series = viewer.series("Series");
    viewer.drag_lesion(AXIAL_VIEW, DVec3::ZERO);
    viewer.run("measure-circle");
    viewer.drag(AXIAL_VIEW, &[DVec3::X * 16.0, DVec3::X * 17.0, DVec3::X * 19.0]);
    viewer.app.document.edit(series.id, Edit::Phase(1));
    let table = viewer.table("save-measurements");
    let curves = viewer.app.readings.curves(&viewer.series("Series")).unwrap();
    assert_eq!(curves.shown(&curves.all[1]), [40.0, 50.0, 60.0].map(Some));
    assert_eq!(curves.notes, ["The files give no times, so the axis counts phases."]);
    assert_eq!(table.len(), 6, "{table:?}");
    assert!([",40,", ",50,", ",60,"].iter().zip(&table[3..]).all(|(mean, row)| row.contains(mean)), "{table:?}");
    viewer.run("relative-curves");
    let curves = viewer.app.readings.curves(&viewer.series("Series")).unwrap();
    assert_eq!(curves.shown(&curves.all[1]), [100.0, 125.0, 150.0].map(Some));
    assert_eq!(curves.wash_in_and_out(&curves.all[1]).unwrap(), ["+50% (+20) by phase 3", "none"]);
}

#[test]
fn a_lesion_is_called_new_only_when_the_user_says_that_it_was_not_there() {
    let viewer = Viewer::showing([FIRST.files(), SECOND.files()].concat());
    viewer.run("compare-with-earlier");
    for (scan, z_mm) in [(FIRST, -20.0), (SECOND, 20.0)] {
        viewer.measure_axes(scan, DVec3::Z * z_mm, [12.0, 10.0]);
        viewer.app.measure_tool.list.selected.set(viewer.workspace().measurements.iter().last().map(|it| it.id));
        viewer.run("lesion-is-target");
    }
    assert!(viewer.report().contains("has not been measured at baseline") && !viewer.report().contains("is new"));
    viewer.run("lesion-is-gone");
    assert!(
        viewer.report().contains("appeared and reached 12 mm") && viewer.report().contains("is new"),
        "{}",
        viewer.report()
    );
}

#[test]
fn a_lesion_counts_once_joins_no_organs_length_and_goes_with_its_segment() {
    let viewer = Viewer::showing(FIRST.files());
    (0..2).for_each(|_| viewer.drag_lesion(AXIAL_VIEW, DVec3::ZERO));
    assert_eq!(viewer.app.lesions.follow_ups()[0].courses.len(), 1);
    viewer.app.segments.delete(viewer.workspace().segments.all[1].id);
    assert_eq!((viewer.measurement_names(), viewer.workspace().segments.all.len()), (vec!["Lesion 1".into()], 1));
    viewer.drop(SECOND.files());
    viewer.run("compare-with-earlier");
    assert_ne!(viewer.measure_axes(SECOND, DVec3::ZERO, [60.0, 40.0])["name"], "Lesion 1");
    assert_eq!(viewer.measure_axes(SECOND, DVec3::ZERO, [12.0, 10.0])["name"], "Lesion 1");
}
