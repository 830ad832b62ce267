//! Segments and their surfaces, from the tools to the saved files.

mod anatomy;
mod cutting;
mod keeping;
#[path = "../support/mesh_checks.rs"]
mod mesh_checks;
mod models;
mod printing;

use std::f64::consts::PI;

use dicom_dictionary_std::tags;
use glam::DVec3;
use serde_json::json;
use tomolens_app::features::Printer;
use tomolens_app::platform::native::MemoryFile;
use tomolens_app::reactive::*;
use tomolens_document::workspace::segments::Segment;
use tomolens_document::workspace::surfaces::Surface;

use self::mesh_checks::{Triangle, assert_closed_manifold, read_stl};
use crate::fixtures::dicom::Dicom;
use crate::scans::Files;
use crate::viewer::Viewer;

/// A centre and a radius.
type Ball = (DVec3, f64);

const LARGE_BONE: Ball = (DVec3::new(-15.0, 0.0, 0.0), 14.0);
const SMALL_BONE: Ball = (DVec3::new(20.0, 3.0, 0.0), 8.0);

fn depth_in((center, radius_mm): Ball, point: DVec3) -> f64 {
    radius_mm - point.distance(center)
}

fn volume_of((_, radius_mm): Ball) -> f64 {
    4.0 / 3.0 * PI * radius_mm.powi(3)
}

/// A CT around the origin, of soft tissue with bone where `depth_mm` is positive.
fn bones(size: [usize; 3], spacing_mm: DVec3, depth_mm: impl Fn(DVec3) -> f64) -> Files {
    ct(size, spacing_mm, |point| 300.0 + 260.0 * (depth_mm(point) / spacing_mm.x).clamp(-1.0, 1.0))
}

fn ct(size @ [columns, rows, slices]: [usize; 3], spacing_mm: DVec3, value_at: impl Fn(DVec3) -> f64) -> Files {
    let middle = DVec3::from(size.map(|count| (count - 1) as f64 / 2.0));
    let image = |slice: usize| {
        let point =
            |at: usize| (DVec3::new((at % columns) as f64, (at / columns) as f64, slice as f64) - middle) * spacing_mm;
        let stored: Vec<_> = (0..columns * rows).map(|at| (value_at(point(at)) + 1000.0).round() as u16).collect();
        let image = Dicom::slice(0.0)
            .at(point(0))
            .pixels([columns, rows], &stored)
            .text(tags::PIXEL_SPACING, format!("{}\\{}", spacing_mm.y, spacing_mm.x))
            .text(tags::RESCALE_INTERCEPT, -1000)
            .text(tags::MODALITY, "CT")
            .text(tags::PATIENT_NAME, "Small^Ann")
            .text(tags::SOP_INSTANCE_UID, format!("2.25.3.{slice}"));
        (format!("{slice}.dcm"), image.bytes())
    };
    (0..slices).map(image).collect()
}

fn two_bones() -> Files {
    bones([49, 33, 21], DVec3::new(1.5, 1.5, 2.0), |point| depth_in(LARGE_BONE, point).max(depth_in(SMALL_BONE, point)))
}

/// The files in a folder of the shared cases, or the one file.
fn case(path: &str) -> Files {
    let path = std::path::Path::new(option_env!("TOMOLENS_DATA").unwrap_or_default()).join("screen-cases").join(path);
    let paths = path.read_dir().map_or(vec![path.clone()], |all| all.map(|it| it.unwrap().path()).collect());
    paths.iter().map(|path| (path.display().to_string(), std::fs::read(path).unwrap())).collect()
}

impl Viewer {
    fn segments(self) -> Vec<Segment> {
        self.workspace().segments.all
    }

    fn last_surface(self) -> Surface {
        self.workspace().surfaces.pop().unwrap()
    }

    fn change_surface(self, change: impl FnOnce(&mut Surface)) {
        let mut surface = self.last_surface();
        change(&mut surface);
        self.app.document.send(surface.into());
        self.settle();
    }

    /// Gives the count of its voxels.
    fn grow_by_script(self, seed: DVec3) -> u64 {
        let volume = &self.ask("views", json!([]))[0]["volume"];
        let request = json!([{ "volume": volume, "seed": seed, "range": [200, 2000] }]);
        self.ask("growRegion", request)["voxels"].as_u64().unwrap()
    }

    /// Ends the gesture, so that what follows is a step of its own.
    fn lift_hand(self) {
        self.press("Shift");
    }

    fn last_saved_file(self) -> Files {
        let (name, file) = self.native.files.saved.borrow_mut().pop().expect("a file is saved");
        vec![(name, MemoryFile::bytes_of(&file).to_vec())]
    }

    /// In the patient's coordinates.
    fn saved_stl(self) -> Vec<Triangle> {
        self.app.preferences.set_printer(Printer { saves_on_bed: false, ..Printer::default() });
        self.stl_for_printer()
    }

    fn stl_for_printer(self) -> Vec<Triangle> {
        self.run("save-surface");
        let triangles = read_stl(&self.last_saved_file()[0].1);
        assert_closed_manifold(&triangles);
        triangles
    }

    fn has_told(self, words: &str) -> bool {
        self.app.messages.shown.read().iter().any(|message| message.text.contains(words))
    }
}
