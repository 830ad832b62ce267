//! Preset files.

#![cfg(not(target_arch = "wasm32"))]

mod damage;
mod errors;

mod own;
mod paraview;

mod slicer;
mod table;
mod text;

use tomolens::preset::{Preset, files};
use tomolens::transfer::{Color, Transfer};

const OWN: &str = include_str!("fixtures/version-1.json");
const SLICER_VP: &str = include_str!("fixtures/ribs.vp");
const SLICER_JSON: &str = include_str!("fixtures/ribs.vp.json");
const PARAVIEW_JSON: &str = include_str!("fixtures/maps.json");
const PARAVIEW_XML: &str = include_str!("fixtures/maps.xml");
const TABLES: &str = include_str!("fixtures/tables.txt");
const SAMPLES: [&str; 6] = [OWN, SLICER_VP, SLICER_JSON, PARAVIEW_JSON, PARAVIEW_XML, TABLES];

/// Under a name that does not give the format away.
fn read(file: impl AsRef<[u8]>) -> Vec<Preset> {
    files::read("sample.txt", file.as_ref()).unwrap()
}

fn refusal(text: &str) -> String {
    let error = files::read("sample.txt", text.as_bytes()).unwrap_err();
    assert!(!error.is_unrecognised(), "{text}");
    error.to_string()
}

fn colors(transfer: &Transfer) -> Vec<(f32, [f32; 3])> {
    transfer.colors.iter().map(|point| (point.value, point.color.0)).collect()
}

fn opacities(transfer: &Transfer) -> Vec<(f32, f32)> {
    transfer.opacity.iter().map(|point| (point.value, point.opacity)).collect()
}

#[track_caller]
fn assert_near(Color(found): Color, expected: [f32; 3], tolerance: f32) {
    assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance), "{found:?} is not {expected:?}");
}
