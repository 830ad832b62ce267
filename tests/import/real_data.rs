//! Public scans against an independent reader's answers. `TOMOLENS_DATA` names the folder that holds them and their
//! `expected.json`; without it these tests are skipped.

use std::path::Path;

use glam::DVec3;
use serde_json::Value;

use crate::opening::{File, Opened, open, values};
use crate::segments::placed;

/// `test_with` decides as it compiles. Reading the variable here has cargo compile again when it changes.
const DATA: Option<&str> = option_env!("TOMOLENS_DATA");

fn data() -> &'static Path {
    Path::new(DATA.unwrap_or_default())
}

fn files_under(path: &Path) -> Vec<File> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files_under(&entry.unwrap().path())).collect(),
        Err(_) => vec![(path.display().to_string(), std::fs::read(path).unwrap())],
    }
}

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().into_iter().flatten().filter_map(Value::as_f64).collect()
}

fn check_all(section: &str, check: fn(&[File], &Opened, &Value) -> Result<(), String>) {
    let root = data();
    let expected: Value = serde_json::from_slice(&std::fs::read(root.join("expected.json")).unwrap()).unwrap();
    let cases = expected[section].as_object().unwrap().iter();
    let faults = cases.filter_map(|(name, answer)| {
        let files = files_under(&root.join(name));
        let opened = open(files.clone());
        check(&files, &opened, answer).err().map(|fault| format!("{name}: {fault} {:?}", opened.problems.first()))
    });
    let faults: Vec<_> = faults.collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test_with::env(TOMOLENS_DATA)]
#[test]
fn folders_give_their_stacks_with_the_right_values_in_the_right_places() {
    check_all("sets", |_, opened, answer| {
        let phases = opened.volumes.iter().flat_map(|it| (0..it.phase_count()).filter_map(|phase| it.phase(phase)));
        let phases: Vec<_> = phases.collect();
        let mut sizes: Vec<_> = phases.iter().map(|phase| phase.volume.grid().size()).collect();
        sizes.iter_mut().for_each(|size| size.sort_unstable());
        for stack in answer["stacks"].as_array().unwrap().iter().map(numbers) {
            let found = sizes.iter().position(|size| size.map(|count| count as f64) == stack[..]);
            sizes.swap_remove(found.ok_or(format!("no stack of {stack:?} among {sizes:?}"))?);
        }
        for probe in answer["probes"].as_array().unwrap().iter().map(numbers) {
            let mut found = phases.iter().filter_map(|phase| phase.probe(DVec3::from_slice(&probe)));
            if !found.any(|found| (found.value - probe[3]).abs() <= 1e-3 + 1e-4 * probe[3].abs()) {
                return Err(format!("no phase matches the probe {probe:?}"));
            }
        }
        Ok(())
    });
}

#[test_with::env(TOMOLENS_DATA)]
#[test]
fn single_files_give_their_values_or_are_named_as_no_images() {
    check_all("files", |files, opened, answer| {
        let is = |flag: &str| answer[flag] == true;
        let pixel_tags = [[0xE0, 0x7F, 0x10, 0], [0x7F, 0xE0, 0, 0x10]];
        let has_pixels = files[0].1.windows(4).step_by(2).any(|bytes| pixel_tags.iter().any(|tag| tag == bytes));
        if (has_pixels && !opened.problems.is_empty()) || (opened.volumes.is_empty() && !is("optional")) {
            return Err("did not open".into());
        }
        if is("optional") {
            return (opened.volumes.len() + opened.skipped.len() + opened.problems.len() > 0)
                .then_some(())
                .ok_or("not named".into());
        }
        if opened.volumes.iter().any(|volume| volume.is_color() != is("colour")) {
            return Err("colour and grey are confused".into());
        }
        let Some(expected_sum) = answer["sum"].as_f64().filter(|_| !is("colour")) else { return Ok(()) };
        let all = opened.volumes.iter().flat_map(|it| (0..it.phase_count()).flat_map(|phase| values(it, phase)));
        let all: Vec<f64> = all.collect();
        let sum: f64 = all.iter().sum();
        let slack = if is("lossy") { 0.6 * all.len() as f64 } else { 1e-6 * expected_sum.abs() + 1e-3 };
        if (sum - expected_sum).abs() > slack {
            return Err(format!("sum {sum}, expected {expected_sum}"));
        }
        let [low, high] = numbers(&answer["range"])[..] else { return Ok(()) };
        let range = [all.iter().copied().fold(f64::MAX, f64::min), all.iter().copied().fold(f64::MIN, f64::max)];
        let slack = if is("lossy") { ((high - low) / 100.0).max(5.0) } else { 1e-3 };
        let holds = (range[0] - low).abs().max((range[1] - high).abs()) <= slack;
        holds.then_some(()).ok_or(format!("range {range:?}, expected {low} to {high}"))
    });
}

pub fn public_set(name: &str) -> Vec<File> {
    files_under(&data().join(name))
}

/// Each segment of a set with its images' modality, its millilitres, and their mean value within it.
fn segments_of(set: &str) -> Vec<(String, String, f64, f64)> {
    let files = public_set(set);
    let volumes = open(files.clone()).volumes;
    let mut found = Vec::new();
    for (plan, opened) in placed([files]).into_iter().map(Option::unwrap) {
        let images = volumes.iter().find(|volume| volume.info.identity == plan.info.identity).unwrap();
        let (slices, columns) = (images.nearest_phase(0).slices, plan.grid.size()[0]);
        for (label, mask) in opened.segments {
            let sum: f64 = mask.voxels().map(|[column, row, slice]| slices[slice].value(row * columns + column)).sum();
            let mean = sum / mask.count() as f64 * images.info.suv.factor().unwrap_or(1.0);
            found.push((label.name, images.info.modality.clone(), mask.volume_ml(&plan.grid), mean));
        }
    }
    found
}

#[test_with::env(TOMOLENS_DATA)]
#[test]
fn structure_sets_lie_on_the_tumour_and_its_suv_is_that_of_the_published_conversion() {
    let (cropped, raw) = (segments_of("petct-sts001"), segments_of("pet-rtstruct-sts001-raw"));
    let pairs: Vec<_> = cropped.iter().map(|(name, modality, ..)| (name.as_str(), modality.as_str())).collect();
    assert_eq!(pairs, [("GTV_Mass_CT", "CT"), ("GTV_Mass_MR_T1", "MR"), ("GTV_Mass_PET", "PT")]);
    assert!((raw[0].3 / cropped[2].3 - 1.0).abs() < 1e-3 && raw[0].3 > 2.0, "{raw:?} {cropped:?}");
}

#[test_with::env(TOMOLENS_DATA)]
#[test]
fn the_breasts_segmentation_has_the_voxels_that_pydicom_counts() {
    let found = segments_of("mr-breast-4d-seg");
    let expected_ml = 82_527.0 * 0.703125 * 0.703125 * 2.0 / 1000.0;
    assert!(
        matches!(&found[..], [(name, _, ml, _)] if name == "Breast" && (ml - expected_ml).abs() < 1e-3),
        "{found:?}"
    );
}
