//! A saved series has the same values at the same places.

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use glam::DVec3;
use serde_json::json;
use tomolens_app::api::Reply;
use tomolens_app::platform::native::MemoryFile;
use tomolens_app::reactive::*;
use tomolens_core::volume::Volume;

use super::{parsed, samples};
use crate::scans::CT;
use crate::viewer::Viewer;

#[track_caller]
fn assert_same_values(name: &str, copy: &Volume, original: &Volume) {
    assert_eq!((copy.grid().size(), copy.phase_count()), (original.grid().size(), original.phase_count()), "{name}");
    let slices = |volume: &Volume| {
        Vec::from_iter((0..volume.phase_count()).flat_map(|phase| volume.nearest_phase(phase).slices.to_vec()))
    };
    for (copied, own) in slices(copy).iter().zip(slices(original)) {
        let is_same = |at| (copied.value(at) - own.value(at)).abs() <= 2e-7 * own.value(at).abs().max(1.0);
        assert!((0..own.pixels().len()).all(is_same), "{name}");
        assert!(!own.is_color() || copied.pixels() == own.pixels(), "{name}");
    }
    assert_eq!(copy.info.unoriented, original.info.unoriented, "{name}");
}

#[track_caller]
fn assert_same_places(name: &str, copy: &Volume, original: &Volume) {
    let corners = (0..original.grid().size()[2]).flat_map(|z| [0.0, 5.0].map(|x| DVec3::new(x, 2.0 * x, z as f64)));
    for voxel in corners {
        let [copied, own] = [copy, original].map(|volume| volume.grid().patient_from_voxel(voxel));
        assert!(copied.distance(own) < 1e-3, "{name}: {copied} is not {own}");
    }
}

#[test]
fn every_kind_of_series_comes_back_from_dicom() {
    let viewer = Viewer::new();
    for (name, files) in [samples::placed(), samples::unplaced()].concat() {
        let original = viewer.open_alone(files);
        for saved in [false, true].map(|is_anonymous| viewer.dicom(&original, is_anonymous)) {
            let (copy, original) = (&viewer.open_alone(saved).volume, &original.volume);
            assert_same_values(name, copy, original);
            assert_same_places(name, copy, original);
            let facts = |Volume { info, .. }: &Volume| {
                let times_ms = Vec::from_iter(info.phase_times_s.iter().map(|seconds| (1000.0 * seconds).round()));
                (info.unit.clone(), info.lossy, info.inverted, info.unscaled, times_ms)
            };
            assert_eq!(facts(copy), facts(original), "{name}");
        }
    }
}

#[test]
fn an_even_series_comes_back_from_nifti_and_nrrd_and_a_tilted_one_if_its_shear_is_kept() {
    let viewer = Viewer::new();
    for (name, files) in [samples::placed(), samples::unplaced()].concat().into_iter().filter(|it| it.0 != "uneven") {
        let original = viewer.open_alone(files);
        let save = |format| viewer.exported("exportVolume", &original, format, json!({ "shear": name == "tilted" }));
        for saved in ["nifti", "nrrd"].map(save) {
            let copy = viewer.open_alone(vec![("copy".into(), saved)]).volume;
            assert_same_values(name, &copy, &original.volume);
            assert_same_places(name, &copy, &original.volume);
            if name == "timed" {
                assert_eq!(copy.info.phase_times_s, [0.0, 2.5, 5.0]);
            }
        }
    }
}

#[test]
fn a_pet_keeps_its_suv_whatever_its_unit_and_even_from_a_workspace() {
    let viewer = Viewer::new();
    let suv = || {
        let volume = format!("volume-{}", viewer.app.library.open_series()[0].id.0);
        viewer.ask("suvAt", json!([volume, [-6, 21, 3]])).as_f64().unwrap()
    };
    let value = 122.0 * 2.469_135_782e-3;
    let of_activity = value * 70_000.0 / (350e6 * (-3600.0_f64 / 6586.2).exp2());
    let counts =
        [(tags::UNITS, "CNTS"), (Tag(0x7053, 0x10), "Philips PET Private Group"), (Tag(0x7053, 0x1000), "0.25")];
    for (attributes, is_from_workspace, expected) in
        [(&[][..], false, of_activity), (&[], true, of_activity), (&counts, false, value / 4.0)]
    {
        let mut series =
            viewer.open_alone(samples::files((0..3).map(|step| samples::with(samples::pet(step), attributes))));
        if is_from_workspace {
            series = viewer.open_alone(viewer.saved(true));
        }
        for saved in [false, true].map(|is_anonymous| viewer.dicom(&series, is_anonymous)) {
            viewer.open_alone(saved);
            assert!((suv() / expected - 1.0).abs() < 1e-6, "{} is not {expected}", suv());
        }
    }
}

#[test]
fn the_technique_stays_and_a_plain_copy_is_a_new_series_of_the_study() {
    let viewer = Viewer::new();
    let series = viewer.open_alone(samples::timed());
    let [plain, anonymous] = [false, true].map(|is_anonymous| parsed(&viewer.dicom(&series, is_anonymous)[4].1));
    let text = |data: &dicom_object::DefaultDicomObject, tag| data.element(tag).unwrap().to_str().unwrap().into_owned();
    assert_eq!([tags::ECHO_TIME, tags::INVERSION_TIME].map(|tag| text(&anonymous, tag)), ["4.9", "900"]);
    assert_eq!(
        [tags::PATIENT_NAME, tags::STUDY_INSTANCE_UID].map(|tag| text(&plain, tag)),
        ["Quillfeather^Orsolya", "2.25.1"]
    );
    assert!(text(&plain, tags::SERIES_INSTANCE_UID) != "2.25.2" && plain.get(tags::PATIENT_IDENTITY_REMOVED).is_none());
}

#[test]
fn the_menu_warns_before_it_de_identifies_and_tells_of_a_resampled_tilt() {
    let viewer = Viewer::showing(samples::ct(&[0, 1, 2], 1.5));
    let is_told = |words| viewer.app.messages.shown.get().iter().any(|message| message.text.contains(words));
    viewer.run("save-volume-nrrd");
    assert!(is_told("resampled onto a grid with right angles"));
    viewer.run("keep-tilt");
    viewer.run("save-volume");
    assert!(is_told("kept as shear"));

    viewer.run("anonymous");
    viewer.run("save-volume-dicom");
    assert!(viewer.question().is_some_and(|text| text.contains("burned") && text.contains("face")));
    assert_eq!(viewer.native.files.saved.borrow().len(), 2);
    viewer.run("answer-yes");
    assert!(viewer.download()[0].0.starts_with("Case "));
}

#[test]
fn a_script_gets_the_menus_table_the_first_image_and_a_code_for_what_cannot_be_had() {
    let viewer = Viewer::showing(CT.files());
    viewer.ask("measure", json!([{ "volume": "volume-1", "kind": "distance", "points": [[0, 0, 0], [3, 4, 0]] }]));
    viewer.run("save-measurements");
    let Ok(Reply::File(table)) = viewer.call("exportMeasurements", json!(["csv"])) else { panic!("no table") };
    assert_eq!(MemoryFile::bytes_of(&table), &viewer.download()[0].1[..]);

    let middle = |request| match viewer.call("image", json!([request])) {
        Ok(Reply::Image(image)) if image.size == [33, 31] => image.rgba[4 * (15 * 33 + 16)],
        _ => panic!("no image of the series' size"),
    };
    assert!(middle(json!({ "volume": "volume-1" })) > middle(json!({ "volume": "volume-1", "slice": 0 })));
    for (name, arguments, code) in [
        ("image", json!([{ "volume": "volume-1", "slice": 25 }]), "invalid-request"),
        ("suvAt", json!(["volume-1", [0, 0, 0]]), "unavailable"),
        ("exportVolume", json!(["volume-1", "tiff"]), "invalid-request"),
        ("exportSegments", json!(["volume-1", "rtstruct"]), "unwritable"),
        ("exportMeasurements", json!(["pdf"]), "invalid-request"),
    ] {
        assert_eq!(viewer.call(name, arguments).err().map(|error| error.code()), Some(code), "{name}");
    }
}
