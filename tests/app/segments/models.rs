//! Finished models, from the commands and the script calls to the printer's bed.

use glam::{DVec2, DVec3, Vec3};
use serde_json::{Value, json};
use tomolens_analysis::surface::Step;
use tomolens_app::api::Reply;
use tomolens_app::features::{Feature, Printer};
use tomolens_app::platform::native::MemoryFile;
use tomolens_core::view::Camera;
use tomolens_document::workspace::surfaces::Source;
use tomolens_render::Scene;

use super::anatomy::dense_bones;
use super::mesh_checks::{Triangle, assert_closed_manifold, read_stl, solid};
use super::{LARGE_BONE, case, volume_of};
use crate::viewer::{AXIAL_VIEW, Viewer};

fn model_at(viewer: Viewer, point: DVec3) {
    viewer.run("segment-bone");
    viewer.click(AXIAL_VIEW, point);
    viewer.run("make-model");
}

fn label(viewer: Viewer, text: &str) {
    viewer.run("finish-label");
    viewer.change_surface(|surface| {
        let Some(Step::Label(label)) = surface.finishing.steps.last_mut() else { panic!("a label is added") };
        label.text = text.into();
    });
}

fn meshes_in_view(viewer: Viewer) -> usize {
    let series = viewer.app.library.focused().unwrap();
    let mut scene = Scene::new(series.eye(&Camera::default(), DVec2::ONE), series.bounds(), series.look.rendering);
    viewer.app.meshes.add_to_space(&series, &mut scene);
    scene.meshes.len()
}

fn extent(triangles: &[Triangle]) -> [Vec3; 2] {
    [Vec3::min, Vec3::max].map(|extreme| triangles.iter().flatten().copied().reduce(extreme).unwrap())
}

fn exported(viewer: Viewer, surface: &Value) -> Vec<Triangle> {
    let Ok(Reply::File(file)) = viewer.call("exportSurface", json!([surface, "stl"])) else { panic!("it is exported") };
    let triangles = read_stl(MemoryFile::bytes_of(&file));
    assert_closed_manifold(&triangles);
    triangles
}

#[test]
fn a_model_is_saved_on_the_bed_or_in_the_patient_and_exported_in_the_patient() {
    let viewer = Viewer::showing(dense_bones());
    model_at(viewer, LARGE_BONE.0);
    let [low, high] = extent(&viewer.stl_for_printer());
    assert!(low.z.abs() < 1e-4 && (low + high).truncate().length() < 1e-3, "{low} {high}");
    let id = json!(format!("surface-{}", viewer.last_surface().id.0));
    assert!(solid(&exported(viewer, &id)).1.distance(LARGE_BONE.0) < 0.1);
    viewer.app.preferences.set_printer(Printer { size_mm: [20.0; 3], ..Printer::default() });
    viewer.stl_for_printer();
    assert!(viewer.has_told("larger than the printer's build volume"));
    assert!(solid(&viewer.saved_stl()).1.distance(LARGE_BONE.0) < 0.1);
    assert!(!viewer.new_tab().app.preferences.printer().saves_on_bed);
}

#[test]
fn thin_walls_are_told_and_thickened_and_the_steps_are_saved_and_undone() {
    let viewer = Viewer::showing(dense_bones());
    let check = || viewer.app.meshes.report(&viewer.last_surface()).printability.unwrap();
    model_at(viewer, LARGE_BONE.0);
    viewer.run("finish-cut");
    viewer.run("finish-hollow");
    viewer.change_surface(|surface| surface.finishing.steps[1] = Step::Hollow { wall_mm: 0.7, drain_mm: 3.0 });
    assert!(check().thin_mm2 > 3000.0);
    viewer.saved_stl();
    assert!(viewer.has_told("walls under 1 mm"));
    viewer.run("finish-thicken");
    assert!(check().is_sound(), "{:?}", check());
    assert_eq!(Viewer::showing(viewer.saved(true)).last_surface().finishing, viewer.last_surface().finishing);
    viewer.run("undo");
    assert_eq!(viewer.last_surface().finishing.steps.len(), 2);
}

#[test]
fn a_label_is_withheld_in_anonymous_mode_and_comes_back() {
    let viewer = Viewer::showing(dense_bones());
    model_at(viewer, LARGE_BONE.0);
    label(viewer, "Ann");
    let labelled = viewer.last_surface();
    viewer.app.commands.run(viewer.app, "anonymous").unwrap();
    viewer.native.clock.advance(0);
    assert_eq!(meshes_in_view(viewer), 0, "the old letters are gone at once");
    viewer.settle();
    assert_eq!(meshes_in_view(viewer), 1);
    assert!(!format!("{:?}", viewer.app.surfaces.get(labelled.id).unwrap().finishing).contains("Ann"));
    viewer.run("finish-scale");
    viewer.run("anonymous");
    assert_eq!(viewer.last_surface().finishing.steps[0], labelled.finishing.steps[0]);
}

#[test]
fn a_label_stays_the_last_step_and_a_refused_step_leaves_the_model_in_view() {
    let viewer = Viewer::showing(dense_bones());
    model_at(viewer, LARGE_BONE.0);
    label(viewer, "Too long for a ball");
    assert!(viewer.app.meshes.report(&viewer.last_surface()).halt.is_some() && meshes_in_view(viewer) == 1);
    viewer.run("finish-stand");
    assert!(matches!(viewer.last_surface().finishing.steps[..], [Step::Stand { .. }, Step::Label(_)]));
    assert_eq!(viewer.app.meshes.report(&viewer.last_surface()).halt, None);
}

#[test]
fn a_script_edits_a_surface_into_a_new_one() {
    let viewer = Viewer::showing(dense_bones());
    let volume = &viewer.ask("views", json!([]))[0]["volume"];
    let ball = &viewer.ask("extractSurface", json!([{ "volume": volume, "level": 200, "largest": 1 }]))["id"];
    let edited = |surface: &Value, edit: Value| viewer.ask("editSurface", json!([surface, edit]))["id"].clone();
    let half = edited(ball, json!({ "cut": { "point": LARGE_BONE.0, "normal": [0, 2, 0] } }));
    let rest = edited(ball, json!({ "difference": half }));
    for (surface, side) in [(&half, 1.0), (&rest, -1.0)] {
        let (mm3, center) = solid(&exported(viewer, surface));
        assert!((2.0 * mm3 / volume_of(LARGE_BONE) - 1.0).abs() < 0.02, "{mm3}");
        assert!(center.distance(LARGE_BONE.0 + DVec3::Y * side * 3.0 / 8.0 * LARGE_BONE.1) < 0.15, "{center}");
    }
    assert_eq!(extent(&exported(viewer, &edited(&half, json!({ "onBed": true }))))[0].z, 0.0);

    let code = |edit: Value| viewer.call("editSurface", json!([ball, edit])).err().map(|error| error.code());
    assert_eq!(code(json!({ "hollowMm": 20 })), Some("no-result"));
    assert_eq!(code(json!({ "union": "surface-99" })), Some("unknown-surface"));
    for edit in [json!({}), json!({ "hollowMm": -1 }), json!({ "cut": { "point": [0, 0, 0], "normal": [0, 0, 0] } })] {
        assert_eq!(code(edit), Some("invalid-request"));
    }
    assert_eq!(viewer.workspace().surfaces.len(), 4);
}

#[test]
fn a_combination_follows_a_moved_implant_and_says_when_that_is_gone() {
    let viewer = Viewer::showing(dense_bones());
    model_at(viewer, LARGE_BONE.0);
    let bone = viewer.last_surface().id;
    viewer.app.preferences.set_printer(Printer { saves_on_bed: false, ..Printer::default() });
    viewer.run("save-surface");
    viewer.drop(viewer.last_saved_file());
    viewer.change_surface(|implant| {
        let Source::File(model) = &mut implant.source else { panic!("it opens") };
        model.shift_mm = DVec3::Y * LARGE_BONE.1;
    });
    viewer.app.surfaces.choose(bone);
    viewer.run("finish-combine");
    // Balls that lie one radius apart share five sixteenths.
    assert!((solid(&viewer.saved_stl()).0 / volume_of(LARGE_BONE) / (27.0 / 16.0) - 1.0).abs() < 0.02);
    viewer.app.finisher.delete(viewer.last_surface().id);
    viewer.settle();
    assert!(viewer.has_told("cannot be made without it"));
    assert!(format!("{:?}", viewer.app.meshes.report(&viewer.last_surface()).halt).contains("has been deleted"));
}

fn slice_with_prusa(viewer: Viewer, folder: &str) {
    let folder = crate::runner::Readers::new(folder).folder;
    for format in ["stl", "3mf"] {
        viewer.run(&format!("save-surfaces-{format}"));
        let (model, gcode) = (folder.join(format!("model.{format}")), folder.join(format!("{format}.gcode")));
        std::fs::write(&model, &viewer.last_saved_file()[0].1).unwrap();
        let slicer = |words: &[&str]| {
            let program = option_env!("TOMOLENS_PRUSA_SLICER").unwrap_or_default();
            let output = std::process::Command::new(program).args(words).arg(&model).output().unwrap();
            assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
            String::from_utf8_lossy(&output.stdout).into_owned()
        };
        let info = slicer(&["--info"]);
        let is_repaired = ["fixed", "removed", "reversed", "degenerate", "backwards", "open_edges"]
            .iter()
            .any(|it| info.contains(it));
        assert!(info.contains("manifold = yes") && info.contains("number_of_parts =  1") && !is_repaired, "{info}");
        slicer(&["--export-gcode", "--layer-height", "0.3", "--output", gcode.to_str().unwrap()]);
        assert!(std::fs::metadata(gcode).unwrap().len() > 100_000);
    }
}

#[test_with::env(TOMOLENS_PRUSA_SLICER)]
#[test]
fn prusa_slicer_slices_a_finished_model_with_no_repair() {
    let viewer = Viewer::showing(dense_bones());
    model_at(viewer, LARGE_BONE.0);
    ["finish-cut", "finish-hollow"].into_iter().for_each(|step| viewer.run(step));
    label(viewer, "R");
    slice_with_prusa(viewer, "prusa");
}

#[test_with::env(TOMOLENS_DATA, TOMOLENS_PRUSA_SLICER)]
#[test]
fn a_real_jaw_is_whole_solid_and_labelled_and_slices_with_no_repair() {
    let viewer = Viewer::showing(case("../ct-head-vhf"));
    let chin = DVec3::new(252.0, 158.0, 1530.0);
    viewer.run("panel-segment");
    viewer.ask("setView", json!([AXIAL_VIEW, { "crosshair": chin }]));
    model_at(viewer, chin);
    label(viewer, "Case 12");
    let report = viewer.app.meshes.report(&viewer.last_surface());
    let (check, size_mm) = (report.printability.unwrap(), report.figures.unwrap().size_mm);
    assert!(check.is_sound() && check.tunnels == 0, "{check:?}");
    // From the chin to the top of the condyles, and no skull.
    assert!((75.0..95.0).contains(&size_mm.z) && (105.0..125.0).contains(&size_mm.x), "{size_mm}");
    slice_with_prusa(viewer, "prusa-jaw");
}
