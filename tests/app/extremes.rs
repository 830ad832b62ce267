//! Files at the edge of what is usual: fills, a very long volume, a disc without images, and models as we save them.

use dicom_dictionary_std::{tags, uids};
use glam::{DVec3, Vec3};
use serde_json::json;
use tomolens::export::meshes::{self, Format, Part};
use tomolens::transfer::Color;
use tomolens::workspace::surfaces::Source;
use tomolens_app::api::Reply;
use tomolens_app::reactive::*;

use crate::fixtures::dicom::Dicom;
use crate::fixtures::meshes::tetrahedron;
use crate::fixtures::research::with_header;
use crate::scans::{CT, Files};
use crate::viewer::Viewer;

/// Floats about the origin, along the patient's axes.
pub fn float_nrrd(size: [usize; 3], spacing_mm: [f64; 3], value_at: impl Fn(DVec3) -> f32) -> Vec<u8> {
    let ([columns, rows, slices], [x, y, z]) = (size, spacing_mm);
    let offset = |voxel: [usize; 3]| DVec3::from(voxel.map(|index| index as f64)) * DVec3::from(spacing_mm);
    let first = -offset(size.map(|count| count - 1)) / 2.0;
    let header = format!(
        "NRRD0004\ntype: float\ndimension: 3\nspace: left-posterior-superior\nsizes: {columns} {rows} {slices}\n\
        space directions: ({x},0,0) (0,{y},0) (0,0,{z})\nspace origin: ({},{},{})\nendian: little\nencoding: raw\n\n",
        first.x, first.y, first.z
    );
    let voxels = (0..columns * rows * slices).map(|at| [at % columns, at / columns % rows, at / columns / rows]);
    with_header(&header, &voxels.flat_map(|voxel| value_at(first + offset(voxel)).to_le_bytes()).collect::<Vec<_>>())
}

fn blob(point: DVec3) -> f32 {
    (500.0 - 70.0 * point.length()).max(0.0) as f32
}

fn volume(value_at: impl Fn(DVec3) -> f32) -> Files {
    vec![("scan.nrrd".into(), float_nrrd([17; 3], [1.0; 3], value_at))]
}

#[track_caller]
fn assert_is_saved_and_reopened(files: Files) {
    let viewer = Viewer::showing(files.clone());
    let looks = |viewer: Viewer| viewer.workspace().looks.into_values().collect::<Vec<_>>();
    for files in [viewer.saved(true), [viewer.saved(false), files].concat()] {
        let reopened = Viewer::showing(files);
        assert_eq!((viewer.faults(), reopened.faults()), (vec![], vec![]));
        assert!(looks(reopened).len() == 1 && looks(reopened) == looks(viewer));
    }
}

#[test]
fn fills_set_no_window_and_keep_no_work_from_being_saved() {
    let look = |files| {
        let series = Viewer::showing(files).app.library.open_series().remove(0);
        (series.histogram.counts.clone(), series.look.window, series.look.transfer.clone())
    };
    let places: [fn(DVec3) -> bool; 2] = [|point| point == DVec3::splat(7.0), |point| point.x < -6.0];
    for is_filled in places {
        let filled = |fill: f32| volume(move |point| if is_filled(point) { fill } else { blob(point) });
        let plain = look(filled(f32::NAN));
        assert!((300.0..=501.0).contains(&plain.1.width), "{:?}", plain.1);
        for fill in [1e30, f32::MIN, f32::MAX, -99999.0, 1e20, f32::INFINITY, f32::NEG_INFINITY] {
            assert!(look(filled(fill)) == plain, "{fill}");
        }
        [1e30, f32::MIN, f32::NAN, f32::INFINITY].map(filled).into_iter().for_each(assert_is_saved_and_reopened);
    }
}

#[test]
fn volumes_of_little_but_fills_or_of_huge_values_are_saved_too() {
    let of_both_signs =
        |point: DVec3| if point.x.abs() > 6.0 { f32::MAX.copysign(point.x as f32) } else { blob(point) };
    assert_is_saved_and_reopened(volume(of_both_signs));
    assert_is_saved_and_reopened(volume(|point| if point == DVec3::ZERO { 1e30 } else { 0.0 }));
    assert_is_saved_and_reopened(volume(|_| f32::MIN));
    assert_is_saved_and_reopened(volume(|_| f32::NAN));
    assert_is_saved_and_reopened(volume(|point| blob(point) * 1e22));
}

#[test]
fn a_fill_leaves_half_floats_their_precision() {
    let picture = |fill: f32| {
        let viewer = Viewer::with_policy(|policy| policy.has_half_texels = true);
        let opened = viewer.open(volume(|point| if point.x < -7.0 { fill } else { blob(point) }));
        let transfer = [0, 1].map(|end| json!({ "value": 500 * end, "color": [1, 1, 1], "opacity": end }));
        let layers = [json!({ "volume": opened["volumes"][0]["id"], "transfer": transfer })];
        let camera = json!({ "position": [0, -100, 0], "target": [0, 0, 0], "up": [0, 0, 1], "heightMm": 16 });
        let request =
            json!({ "layers": layers, "mode": "mip", "stepMm": 1, "width": 8, "height": 8, "camera": camera });
        let Ok(Reply::Image(image)) = viewer.call("render", json!([request])) else { panic!("no picture") };
        image.rgba
    };
    let plain = picture(0.0);
    assert!(plain.chunks(4).any(|pixel| pixel[0] > 150));
    assert_eq!(picture(f32::MIN), plain);
}

#[test]
fn a_hot_spot_is_no_fill() {
    let viewer = Viewer::showing(volume(|point| if point.length() < 3.0 { 60_000.0 } else { blob(point) }));
    assert!(viewer.app.library.open_series()[0].look.window.high() > 59_000.0);
}

#[test]
fn a_very_long_volume_is_saved_and_reopened() {
    let bytes = float_nrrd([4, 4, 8400], [1.0; 3], |point| (point.z % 400.0) as f32);
    assert_is_saved_and_reopened(vec![("long.nrrd".into(), bytes)]);
}

fn disc(listed: &[String]) -> Files {
    let record =
        |path: &String| Dicom::default().text(tags::REFERENCED_FILE_ID, path.to_uppercase().replace('/', "\\"));
    let index = Dicom::default()
        .text(tags::SOP_CLASS_UID, uids::MEDIA_STORAGE_DIRECTORY_STORAGE)
        .items(tags::DIRECTORY_RECORD_SEQUENCE, listed.iter().map(record).collect());
    vec![
        ("DICOMDIR".into(), index.bytes()),
        ("VIEWER.EXE".into(), b"MZ\x90\0".into()),
        ("res.dat".into(), vec![1; 4096]),
    ]
}

#[test]
fn a_disc_without_images_says_so_and_only_bare_voxels_are_asked_about() {
    let files = disc(&["pt0/im0".into(), "pt0/im1".into()]);
    let asked = |viewer: Viewer| viewer.app.opening.question.get().map(|it| it.path);
    let [whole, without_index] = [0, 1].map(|first| Viewer::showing(files[first..].into()));
    assert_eq!([whole, without_index].map(asked), [None, None]);
    assert!(without_index.faults()[0].starts_with("No images were found"));
    for words in ["No images were found", "lists 2 files", "PT0/IM1"] {
        assert!(whole.faults()[0].contains(words), "{:?}", whole.faults());
    }
    assert_eq!(asked(Viewer::showing(files[2..].into())).unwrap(), "res.dat");
    assert_eq!(asked(Viewer::showing([&files[1..], &[("a.raw".into(), vec![1; 64])]].concat())).unwrap(), "a.raw");
}

#[test]
fn a_disc_that_lacks_some_images_names_them() {
    let mut files = CT.files();
    let index = disc(&files.iter().map(|(path, _)| path.clone()).collect::<Vec<_>>());
    let missing = |files: &Files| {
        let shown = Viewer::showing([files.clone(), index.clone()].concat()).app.messages.shown.get();
        let files = shown.into_iter().filter(|message| message.text.contains("DICOMDIR")).flat_map(|it| it.files);
        files.map(|problem| problem.file).collect::<Vec<_>>()
    };
    assert_eq!(missing(&files), [""; 0]);
    let (lost, _) = files.remove(3);
    assert_eq!(missing(&files), [lost.to_uppercase()]);
}

#[test]
fn our_own_models_open_where_they_were() {
    let mesh = tetrahedron(Vec3::new(3.0, -7.0, 11.0));
    for (format, path) in [(Format::ThreeMf, "Implant.3mf"), (Format::Glb, "Implant.glb")] {
        let part = Part { mesh: &mesh, name: "Implant".into(), color: Color::hex(0x3366CC), opacity: 1.0 };
        let viewer = Viewer::showing(CT.files());
        let result =
            viewer.open(vec![(path.into(), meshes::write(format, vec![part], &[]).unwrap().flatten().collect())]);
        assert_eq!(result["problems"], json!([]));
        let workspace = viewer.workspace();
        let surface = workspace.surfaces_of(viewer.app.library.open_series()[0].id).next().unwrap();
        let Source::File(model) = &surface.source else { panic!("it is no model") };
        assert_eq!((surface.name.as_str(), surface.color.css().as_str()), ("Implant", "#3366cc"));
        let [found, expected] = [&model.mesh, &mesh].map(|mesh| mesh.bounds_mm().unwrap());
        assert!((0..2).all(|end| found[end].abs_diff_eq(expected[end], 1e-4)), "{found:?}");
    }
}

#[test_with::env(TOMOLENS_DATA)]
#[test]
fn the_screen_cases_open_and_are_saved() {
    let file = |path: &str| {
        let folder = option_env!("TOMOLENS_DATA").unwrap_or_default();
        (path.to_owned(), std::fs::read(format!("{folder}/screen-cases/{path}")).unwrap())
    };
    for name in ["one-voxel-1e30", "border-minus-float-max", "long-4x4x8400"] {
        let files = vec![file(&format!("extremes/{name}.nrrd"))];
        let window = Viewer::showing(files.clone()).app.library.open_series()[0].look.window;
        assert!((300.0..1000.0).contains(&window.width), "{name}: {window:?}");
        assert_is_saved_and_reopened(files);
    }
    let files = ["DICOMDIR", "VIEWER.EXE", "res.dat"].map(|name| file(&format!("cd-without-images/{name}")));
    let viewer = Viewer::showing(files.into());
    assert!(viewer.app.opening.question.get().is_none());
    assert!(viewer.faults()[0].contains("cd-without-images/PT000000/ST000000/SE000001/IM000003"));
}
