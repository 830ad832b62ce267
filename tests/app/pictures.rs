//! What the 3D view adds to a volume: a panorama's light, anatomy laid bare, and the lesson on one ray.

use tomolens_app::reactive::*;
use tomolens_core::view::{Lighting, Panorama, Surroundings};

use crate::scans::{CT, Files, Scan};
use crate::viewer::Viewer;

const SIZE: [usize; 2] = [32, 16];
const HEADER: &str = "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 16 +X 32\n";

/// A red sky, four times as bright as the blue ground.
fn pixel(row: usize) -> [u8; 4] {
    if row < SIZE[1] / 2 { [128, 0, 0, 131] } else { [0, 0, 128, 129] }
}

fn flat_row(row: usize) -> Vec<u8> {
    pixel(row).repeat(SIZE[0])
}

/// Each channel has a run and then two single values.
fn packed_row(row: usize) -> Vec<u8> {
    let width = SIZE[0] as u8;
    [2, 2, 0, width].into_iter().chain(pixel(row).into_iter().flat_map(|it| [126 + width, it, 2, it, it])).collect()
}

fn radiance(header: &str, row: fn(usize) -> Vec<u8>) -> Files {
    vec![("sky.hdr".into(), header.bytes().chain((0..SIZE[1]).flat_map(row)).collect())]
}

#[test]
fn a_radiance_picture_lights_the_view_and_is_saved_and_undone() {
    let viewer = Viewer::showing(CT.files());
    let before = viewer.series("Series").look;
    viewer.drop(radiance(HEADER, flat_row));
    let lit = viewer.series("Series").look;
    assert_eq!(lit.rendering.photography.surroundings, Surroundings::Panorama);
    assert_eq!(lit.rendering.resting.lighting, Lighting::Cinematic);
    let [sky, ground] = [0, Panorama::TEXEL_COUNT - 1].map(|texel| lit.panorama.as_ref().unwrap().radiance(texel));
    assert!((sky.x / ground.z - 4.0).abs() < 0.05 && sky.z == 0.0 && ground.x == 0.0, "{sky} {ground}");

    let (saved, tab) = (viewer.saved(true), viewer.new_tab());
    viewer.run("undo");
    assert_eq!(viewer.series("Series").look, before);
    tab.drop(saved);
    assert_eq!(tab.series("Series").look.panorama, lit.panorama);
}

#[test]
fn a_radiance_picture_lights_the_scan_that_it_is_dropped_with() {
    let viewer = Viewer::showing([radiance(HEADER, flat_row), CT.files()].concat());
    assert!(viewer.series("Series").look.panorama.is_some() && viewer.faults().is_empty());
}

#[test]
fn packed_rows_and_any_line_ends_give_the_same_light() {
    let read = |files: Files| tomolens_formats::panorama::read(&files[0].1[..]).unwrap();
    assert_eq!(read(radiance(&HEADER.replace('\n', "\r\n"), packed_row)), read(radiance(HEADER, flat_row)));
}

#[test]
fn a_bad_radiance_picture_is_refused_by_name_and_changes_nothing() {
    let viewer = Viewer::showing(CT.files());
    let before = viewer.workspace();
    let cases = [
        (radiance(HEADER, |row| packed_row(row)[..9].into()), "damaged"),
        (radiance(HEADER, |_| vec![0; 4 * SIZE[0]]), "all black"),
        (radiance(&HEADER.replace("rgbe", "xyze"), flat_row), "not RGBE"),
        (radiance(&HEADER.replace("32\n", "16\n"), flat_row), "twice as wide"),
        (radiance(&HEADER.replace("16", "99999999999"), flat_row), "no size"),
    ];
    for (files, cause) in cases {
        viewer.drop(files);
        let faults = viewer.faults().concat();
        assert!(faults.contains("sky.hdr") && faults.contains(cause), "{cause}: {faults}");
    }
    assert_eq!(viewer.workspace(), before);
}

#[test]
fn a_preset_whose_anatomy_is_missing_says_so_and_makes_no_segment() {
    let viewer = Viewer::showing(CT.files());
    viewer.run("preset-lung");
    assert!(viewer.app.messages.shown.read().iter().any(|it| it.text.contains("shows the whole volume")));
    assert!(viewer.workspace().segments.all.is_empty());
    viewer.run("preset-bone");
    assert_eq!(viewer.series("Series").look.rendering.dissection, None);
    viewer.app.messages.shown.write().clear();
    viewer.run("preset-lung");
    assert_eq!(viewer.app.messages.shown.read().len(), 1);
}

#[test]
fn the_ray_through_the_crosshair_turns_opaque_at_the_bone_and_saves_as_a_table() {
    let viewer = Viewer::showing(CT.files());
    let id = viewer.series("Series").id;
    let samples = viewer.native.clock.run(viewer.app.ray_lesson.follow(id)).unwrap();
    let surface = samples.iter().find(|sample| sample.summed_opacity > 0.5).unwrap();
    assert!((surface.step.point.length() - CT.ball_radius_mm).abs() < 1.5 * CT.voxel_mm, "{surface:?}");
    assert!((samples.iter().map(|sample| sample.weight).sum::<f32>() - 1.0).abs() < 0.01);
    viewer.app.ray_lesson.save(id, samples.clone());
    viewer.settle();
    let table = String::from_utf8(viewer.download().remove(0).1).unwrap();
    assert!(table.contains("Depth (mm),Value (HU)") && table.lines().count() == samples.len() + 1, "{table}");
    viewer.drop(Scan { series: 2, ..CT }.files());
    assert!(viewer.native.clock.run(viewer.app.ray_lesson.follow(id)).is_err());
}
