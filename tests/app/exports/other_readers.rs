//! What is saved, as `dciodvfy`, SimpleITK and pydicom see it. `scripts/test` installs them.

use std::process::Command;

use glam::DVec3;
use serde_json::{Map, json};
use tomolens_formats::export::dicom::anatomy::{ABNORMAL, PAIRED, SINGLE};

use super::samples;
use crate::viewer::Viewer;

pub use crate::runner::Readers;

/// Those that the validator finds in one file.
pub fn errors(readers: &Readers, name: &str, dicom: &[u8]) -> Vec<String> {
    readers.put(name, dicom);
    let program = option_env!("TOMOLENS_DCIODVFY").unwrap_or_default();
    let report = Command::new(program).arg(name).current_dir(&readers.folder).output().unwrap().stderr;
    let report = String::from_utf8_lossy(&report);
    let is_error = |line: &&str| line.contains("Error") || line.contains("Abort");
    report.lines().filter(is_error).map(|line| format!("{name}: {line}")).collect()
}

#[test_with::env(TOMOLENS_DCIODVFY)]
#[test]
fn dciodvfy_finds_no_error_in_any_kind_of_dicom() {
    let (viewer, readers, mut found) = (Viewer::new(), Readers::new("dciodvfy"), Vec::new());
    assert!(!errors(&readers, "sparse", &samples::timed()[0].1).is_empty(), "it finds none in anything");
    for (index, (name, files)) in [samples::placed(), samples::unplaced()].concat().into_iter().enumerate() {
        let series = viewer.open_alone(files);
        let mut saved =
            Vec::from([false, true].map(|is_anonymous| viewer.dicom(&series, is_anonymous).pop().unwrap().1));
        if ["tilted", "timed", "enhanced", "floats", "cine"].contains(&name) {
            viewer.app.redaction.set_anonymous(index % 2 == 0);
            viewer.add_segment(&series, "Left kidney", 0, |[column, row, _]| (column, row) != (2, 2));
            let formats = ["dicom-seg", "rtstruct"].into_iter().take(if name == "cine" { 1 } else { 2 });
            saved.extend(formats.map(|format| viewer.exported("exportSegments", &series, format, json!({}))));
            viewer.settle();
            viewer.run("save-view-into-study");
            saved.push(viewer.download().remove(0).1);
            viewer.app.redaction.set_anonymous(false);
        }
        found.extend(saved.iter().enumerate().flat_map(|(at, file)| errors(&readers, &format!("{name}-{at}"), file)));
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test_with::env(TOMOLENS_PYTHON)]
#[test]
fn simpleitk_finds_each_value_and_label_in_its_place_and_pydicom_knows_each_code() {
    let (viewer, readers) = (Viewer::new(), Readers::new("exports"));
    let (mut volumes, mut pairs) = (Map::new(), Vec::new());
    for (name, files) in samples::placed() {
        let series = viewer.open_alone(files);
        let (volume, inside) = (&series.volume, |[column, row, slice]: [usize; 3]| column + slice < 3 && row > 0);
        viewer.add_segment(&series, "Region", 0, inside);
        let voxels = [[0, 0, 0], [1, 1, 1], [2, 1, 1], [0, 1, 2]];
        let point = |voxel: [usize; 3]| volume.grid().patient_from_voxel(DVec3::from(voxel.map(|it| it as f64)));
        let values = voxels.map(|voxel| {
            let probes =
                (0..volume.phase_count()).map(|phase| volume.nearest_phase(phase).probe(point(voxel)).unwrap());
            let channels = probes.flat_map(|it| it.color.map_or(vec![it.value], |color| color.map(f64::from).into()));
            // After resampling, the nearest voxel lies up to half a row away.
            json!([
                point(voxel),
                Vec::from_iter(channels),
                if ["tilted", "uneven"].contains(&name) { 5.1 } else { 0.0 }
            ])
        });
        let labels = voxels.map(|voxel| json!([point(voxel), [u8::from(inside(voxel))], 0]));
        for (format, own, of_labels) in [("nifti", "nii", "seg.nii.gz"), ("nrrd", "nrrd", "seg.nrrd")] {
            let names = [own, of_labels].map(|extension| format!("{name}.{extension}"));
            for (name, (call, probes)) in names.iter().zip([("exportVolume", &values), ("exportSegments", &labels)]) {
                readers.put(name, viewer.exported(call, &series, format, json!({})));
                volumes.insert(name.clone(), json!(probes));
            }
            pairs.push(names);
        }
    }

    let organ = "Anatomical Structure";
    let coded = json!({
        "liver": [organ, "Liver"],
        "kidney_left": [organ, "Kidney", "Left"],
        "Lung_R": [organ, "Lung", "Right"],
        "lung_upper_lobe_right": [organ, "Upper lobe of lung", "Right"],
        "lung_middle_lobe_right": [organ, "Middle lobe of right lung"],
        "rib_left_12": [organ, "Rib", "Left"],
        "vertebrae_L1": [organ, "Vertebra"],
        "Lungs 2": [organ, "Lung"],
        "Tumour": ["Morphologically Abnormal Structure", "Neoplasm"],
        "Liver margin": ["Tissue", "Tissue"],
        "Left liver": ["Tissue", "Tissue"],
    });
    let series = viewer.open_alone(samples::timed());
    coded.as_object().unwrap().keys().for_each(|name| viewer.add_segment(&series, name, 0, |it| it == [0; 3]));
    readers.put("coded.dcm", viewer.exported("exportSegments", &series, "dicom-seg", json!({})));
    let concepts = [PAIRED, SINGLE, ABNORMAL].concat();
    readers.put(
        "expected.json",
        json!({ "volumes": volumes, "pairs": pairs, "coded": coded, "concepts": concepts }).to_string(),
    );
    readers.run("exports.py");
}
