//! Saved segments return to their voxels, and name the images that they were made on.

use dicom_dictionary_std::tags;
use serde_json::json;

use super::{holds, parsed, samples};
use crate::scans::{CT, Files, Scan};
use crate::viewer::Viewer;

/// Without any pattern, so with holes, islands, and pixels that touch only at a corner.
fn speckled([column, row, slice]: [usize; 3]) -> bool {
    let mixed = (column as u64 * 7919 + row as u64 * 104_729 + slice as u64 * 31).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    (mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 61 < [6, 4, 7][slice % 3]
}

#[track_caller]
fn assert_returns(viewer: Viewer, images: &Files, formats: &[&str], inside: fn([usize; 3]) -> bool) {
    let series = viewer.open_alone(images.clone());
    viewer.add_segment(&series, "Liver", 0, inside);
    let masks = || Vec::from_iter(viewer.workspace().segments.all.iter().map(|segment| segment.mask.clone()));
    let saved = formats.iter().map(|format| (format, viewer.exported("exportSegments", &series, format, json!({}))));
    let (own, saved) = (masks(), Vec::from_iter(saved));
    for (format, bytes) in saved {
        viewer.open_alone([images.clone(), vec![("saved".into(), bytes)]].concat());
        assert!(masks() == own, "{format}");
    }
}

#[test]
fn segments_return_to_their_voxels_on_oblique_tilted_and_uneven_slices() {
    let viewer = Viewer::new();
    let cts = [(&[0, 1, 2, 3], 0.0), (&[0, 1, 2, 3], 1.5), (&[0, 1, 2, 5], -0.7)].map(|it| samples::ct(it.0, it.1));
    for images in cts.into_iter().chain([samples::floats()]) {
        assert_returns(viewer, &images, &["dicom-seg", "rtstruct", "nifti", "nrrd"], speckled);
    }
}

#[test]
fn contours_keep_rings_within_rings_and_a_region_too_ragged_for_one_outline() {
    let viewer = Viewer::new();
    let rings = |[column, row, _]: [usize; 3]| column.abs_diff(16).max(row.abs_diff(14)) % 4 < 2;
    assert_returns(viewer, &Scan { size: [33, 31, 2], ..CT }.files(), &["rtstruct"], rings);
    assert_returns(viewer, &Scan { size: [300, 280, 2], voxel_mm: 0.7, ..CT }.files(), &["rtstruct"], speckled);
}

#[test]
fn no_file_gives_sides_to_images_that_have_none() {
    let viewer = Viewer::new();
    assert_returns(viewer, &samples::unoriented(), &["nifti", "nrrd"], speckled);
    let series = viewer.app.library.open_series().remove(0);
    assert!(!holds(&viewer.exported("exportSegments", &series, "nrrd", json!({})), "left-posterior"));
    for format in ["dicom-seg", "rtstruct"] {
        let refusal = viewer.call("exportSegments", json!([format!("volume-{}", series.id.0), format])).err();
        assert!(refusal.is_some_and(|error| error.to_string().contains("no orientation")));
    }

    assert_returns(viewer, &samples::cine(), &["dicom-seg"], speckled);
    viewer.run("anonymous");
    assert_returns(viewer, &samples::cine(), &["dicom-seg"], speckled);
    let seg = parsed(&viewer.exported("exportSegments", &viewer.app.library.open_series()[0], "dicom-seg", json!({})));
    let shared = &seg.element(tags::SHARED_FUNCTIONAL_GROUPS_SEQUENCE).unwrap().items().unwrap()[0];
    assert!(shared.get(tags::PLANE_ORIENTATION_SEQUENCE).is_none() && seg.get(tags::FRAME_OF_REFERENCE_UID).is_none());
}

#[test]
fn dicom_names_the_images_of_a_segments_own_phase_and_stays_lossy() {
    let viewer = Viewer::new();
    let series = viewer.open_alone(samples::timed());
    let region = json!({ "volume": "volume-1", "seed": [-10, 20, 3], "range": [2100, 2110], "phase": 2 });
    viewer.ask("growRegion", json!([region]));
    let [seg, set] = ["dicom-seg", "rtstruct"].map(|it| viewer.exported("exportSegments", &series, it, json!({})));
    assert!([&seg, &set].iter().all(|file| holds(file, "2.25.3.2.1") && !holds(file, "2.25.3.0.")));
    assert_eq!(parsed(&seg).element(tags::LOSSY_IMAGE_COMPRESSION).unwrap().to_str().unwrap(), "01");
}

#[test]
fn anonymous_segments_name_the_de_identified_images_whatever_those_came_from() {
    let viewer = Viewer::new();
    viewer.run("anonymous");
    for (name, files) in samples::placed() {
        let series = viewer.open_alone(files);
        viewer.add_segment(&series, "Region", 0, |[.., slice]| slice == 1);
        let image = parsed(&viewer.dicom(&series, false)[1].1);
        for file in ["dicom-seg", "rtstruct"].map(|it| viewer.exported("exportSegments", &series, it, json!({}))) {
            let ids = [tags::STUDY_INSTANCE_UID, tags::SERIES_INSTANCE_UID, tags::FRAME_OF_REFERENCE_UID];
            for tag in ids.into_iter().chain([tags::SOP_INSTANCE_UID, tags::SOP_CLASS_UID, tags::PATIENT_ID]) {
                assert!(holds(&file, &image.element(tag).unwrap().to_str().unwrap()), "{name} {tag}");
            }
            assert_eq!(parsed(&file).element(tags::PATIENT_IDENTITY_REMOVED).unwrap().to_str().unwrap(), "YES");
        }
    }
}
