//! Opening within the memory budget, and through workers that may break down.

use serde_json::json;
use tomolens_app::api::Reply;
use tomolens_app::platform::native::MemoryFile;
use tomolens_app::reactive::*;
use tomolens_app::sources::{Missing, VoxelSize};

use crate::fixtures::tiff::Tiff;
use crate::scans::{CT, Scan};
use crate::viewer::Viewer;

fn sizes(viewer: Viewer) -> Vec<[usize; 3]> {
    viewer.app.library.open_series().iter().map(|series| series.volume.grid().size()).collect()
}

#[test]
fn a_series_past_the_budget_waits_and_opens_at_half_or_full_resolution_when_asked() {
    let viewer = Viewer::with_policy(|policy| policy.unasked_voxel_bytes = CT.byte_count() as u64 - 1);
    let result = viewer.open(CT.files());
    assert!(result["problems"][0]["message"].as_str().unwrap().contains("past the memory budget"), "{result}");
    assert!(sizes(viewer).is_empty());
    let id = viewer.app.library.all.get()[0].id;
    for (halve, size) in [(true, [17, 16, 13]), (false, CT.size)] {
        viewer.app.opening.show_listed(id, halve, None);
        viewer.settle();
        assert!(sizes(viewer)[0].iter().zip(size).all(|(found, size)| found.abs_diff(size) <= usize::from(halve)));
    }
}

#[test]
fn a_worker_that_breaks_down_costs_only_the_file_that_it_broke_on() {
    let (viewer, files) = (Viewer::new(), CT.files());
    let (path, fatal) = files[7].clone();
    viewer.native.workers.breaks_at.replace(Some(Box::new(move |request| {
        request.message.files.iter().any(|file| MemoryFile::bytes_of(file) == fatal)
    })));
    let result = viewer.open(files);
    assert_eq!(
        result["problems"],
        json!([{ "file": path, "message": "its decoder broke down, so the file is probably damaged" }])
    );
    assert_eq!(sizes(viewer), [[33, 31, 24]]);
}

#[test]
fn a_cancelled_opening_leaves_nothing_and_the_next_one_works() {
    for ms in [0, 3, 10, 20] {
        let viewer = Viewer::new();
        viewer.start_drop(Scan { size: [8, 8, 200], ..CT }.files());
        viewer.native.clock.advance(ms);
        viewer.app.jobs.cancel_all();
        viewer.settle();
        assert_eq!((sizes(viewer), viewer.faults()), (vec![], vec![]), "after {ms} ms");
        viewer.drop(Scan { series: 2, ..CT }.files());
        assert_eq!(sizes(viewer), [CT.size], "after {ms} ms");
    }
}

#[test]
fn a_first_slice_shows_while_most_files_are_unread() {
    let viewer = Viewer::new();
    viewer.start_drop(Scan { size: [16, 16, 300], ..CT }.files());
    while viewer.app.opening.first_slice_preview.read().is_none() {
        assert!(viewer.native.workers.traffic.borrow().kinds.len() < 30);
        viewer.native.clock.advance(1);
    }
    viewer.settle();
    assert_eq!(sizes(viewer), [[16, 16, 300]]);
    assert!(viewer.app.opening.first_slice_preview.read().is_none());
}

#[test]
fn images_go_into_a_workspace_and_back_without_a_second_copy_of_the_volume() {
    let (viewer, scan) = (Viewer::new(), Scan { size: [512, 512, 40], voxel_mm: 0.25, ..CT });
    let voxels = |files| {
        let volume = &viewer.open(files)["volumes"][0]["id"];
        let Ok(Reply::Voxels(volume, _)) = viewer.call("voxels", json!([volume])) else { panic!("no voxels") };
        volume.nearest_phase(0).slices.iter().map(|slice| slice.pixels().as_bytes().to_vec()).collect::<Vec<_>>()
    };
    let before = voxels(scan.files());
    let saved = viewer.saved(true);
    viewer.ask("close", json!([]));
    assert!(voxels(saved) == before);
    assert!(viewer.native.workers.traffic.borrow().most_pixel_bytes <= scan.byte_count() / 3);
}

fn tiff_slices() -> Vec<(String, Vec<u8>)> {
    (0..4).map(|at| (format!("rec{at}.tif"), Tiff::new([at]).resolution([2000, 7], 3).bytes())).collect()
}

#[test]
fn a_tiff_stack_opens_in_pixels_and_is_in_millimetres_once_the_user_has_answered() {
    let viewer = Viewer::showing(tiff_slices());
    let scale = || {
        let volume = viewer.app.library.focused().unwrap().volume;
        (volume.grid().lattice().spacing_mm(), volume.info.unscaled, volume.info.unoriented)
    };
    assert_eq!(scale(), (glam::DVec3::ONE, true, true));
    let Missing::VoxelSize(asked) = viewer.app.opening.question.get().unwrap().missing else { panic!() };
    assert!(asked.likely_spacing_mm().iter().all(|side_mm| (side_mm - 0.035).abs() < 1e-9));

    viewer.app.opening.start(VoxelSize(asked.all, [0.25, 0.5, 2.0]));
    viewer.settle();
    assert_eq!(scale(), (glam::DVec3::new(0.25, 0.5, 2.0), false, true));
    assert_eq!((sizes(viewer), viewer.faults()), (vec![[7, 5, 4]], vec![]));
}

#[test]
fn neither_a_script_nor_one_who_opens_a_scan_is_asked_for_a_voxel_size() {
    let scripted = Viewer::new();
    assert_eq!(scripted.open(tiff_slices())["volumes"][0]["size"], json!([7, 5, 4]));
    let with_scan = Viewer::showing([tiff_slices(), CT.files()].concat());
    assert_eq!(with_scan.app.library.focused().unwrap().volume.grid().size(), CT.size);
    assert_eq!([scripted, with_scan].map(|viewer| viewer.app.opening.question.get()), [None, None]);
}
