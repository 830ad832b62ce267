//! The user's own presets.

use tomolens_app::features::Presets;
use tomolens_app::reactive::*;
use tomolens_core::view::{Lighting, Mode, Rendering};
use tomolens_document::workspace::Edit;

use crate::scans::{CT, Scan};
use crate::viewer::Viewer;

fn keep_as(viewer: Viewer, name: &str) -> String {
    let mut preset = Presets::portable(&viewer.series("Series"));
    preset.preset.name = name.into();
    let name = viewer.app.presets.keep(preset, None);
    viewer.app.document.edit(viewer.series("Series").id, Edit::PresetName(name.clone()));
    name
}

fn change(viewer: Viewer, change: fn(&mut Rendering)) {
    let mut rendering = viewer.series("Series").look.rendering;
    change(&mut rendering);
    viewer.app.document.edit(viewer.series("Series").id, Edit::Rendering(rendering.into()));
}

#[test]
fn a_saved_preset_gives_the_same_picture_in_another_tab() {
    let changes: [fn(&mut Rendering); 3] = [
        |it| (it.mode, it.project_through_transfer) = (Mode::Mip, false),
        |it| (it.mip_share, it.density, it.light.up_degrees) = (0.4, 2.0, -10.0),
        |it| it.resting.lighting = Lighting::Cinematic,
    ];
    for (scan, changed) in [CT, Scan { modality: "MR", ..CT }, CT].into_iter().zip(changes) {
        let viewer = Viewer::showing(scan.files());
        viewer.run("window-full-range");
        change(viewer, changed);
        keep_as(viewer, "Mine");
        let (saved, tab) = (viewer.series("Series").look, viewer.new_tab());
        viewer.app.close(None);
        tab.drop(scan.files());
        tab.app.commands.run(tab.app, "own-preset-Mine").unwrap();
        let applied = tab.series("Series").look;
        assert_eq!(applied.rendering, saved.rendering);
        let is_same_window = (applied.window.center - saved.window.center).abs()
            + (applied.window.width - saved.window.width).abs()
            < 0.01;
        assert!(is_same_window || !saved.rendering.uses_window());
    }
}

#[test]
fn a_preset_is_updated_after_its_curve_is_edited_and_deleted_whatever_its_name() {
    let viewer = Viewer::showing(CT.files());
    keep_as(viewer, "My  own");
    let mut transfer = viewer.series("Series").look.transfer.clone();
    transfer.opacity[0].value -= 7.0;
    viewer.app.document.edit(viewer.series("Series").id, Edit::Transfer(transfer.clone()));
    viewer.run("update-preset");
    assert_eq!(
        Vec::from_iter(viewer.new_tab().app.presets.own.get().into_iter().map(|it| it.preset.transfer)),
        [transfer]
    );
    viewer.run("delete-preset");
    assert!(viewer.app.presets.own.read().is_empty() && viewer.new_tab().app.presets.own.read().is_empty());
}

#[test]
fn with_storage_refused_presets_last_as_long_as_the_page() {
    let viewer = Viewer::showing(CT.files());
    viewer.native.storage.most_bytes.set(Some(0));
    ["One", "Two"].into_iter().for_each(|name| _ = keep_as(viewer, name));
    assert_eq!((viewer.app.presets.own.read().len(), viewer.faults().len()), (2, 1));
}

#[test]
fn a_preset_past_the_limit_names_it_and_other_large_text_does_not() {
    let padded = |start: &str| [start.as_bytes(), &vec![b'1'; 9 << 20]].concat();
    let files = [("map.json", r#"[{ "RGBPoints": ["#), ("log.json", "[")];
    let faults = files.map(|(path, start)| Viewer::showing(vec![(path.into(), padded(start))]).faults().concat());
    assert_eq!(faults.each_ref().map(|fault| fault.contains("more than 8 MiB")), [true, false], "{faults:?}");
}
