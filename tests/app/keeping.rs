//! Keep my work in this browser.

use tomolens_app::reactive::*;

use crate::scans::{CT, Scan};
use crate::viewer::{AXIAL_VIEW, Viewer};

fn work_in(viewer: Viewer, scan: Scan, measurements: usize) {
    viewer.drop(scan.files());
    (0..measurements).for_each(|more| viewer.measure(AXIAL_VIEW, 10.0 + more as f64));
    viewer.native.clock.advance(3000);
}

/// Ends every tab without a word, and opens a new one.
fn after_a_crash(viewer: Viewer) -> Viewer {
    viewer.native.storage.claimed.take();
    let tab = viewer.new_tab();
    tab.settle();
    tab
}

fn offers(viewer: Viewer) -> Vec<String> {
    viewer.app.kept_work.offers.get().iter().map(|offer| offer.text()).collect()
}

fn file_count(viewer: Viewer) -> usize {
    viewer.native.clock.advance(3000);
    viewer.native.storage.files.borrow().len()
}

#[test]
fn nothing_is_kept_unasked_and_one_click_forgets_it() {
    let viewer = Viewer::new();
    work_in(viewer, CT, 1);
    assert_eq!(file_count(viewer), 0);
    viewer.run("keep-work");
    assert_eq!(file_count(viewer), 2);
    viewer.run("keep-work");
    assert_eq!(file_count(viewer), 0);
    assert!(!after_a_crash(viewer).app.kept_work.is_on.get());
}

#[test]
fn the_work_comes_back_with_its_images_and_is_still_unsaved() {
    let viewer = Viewer::new();
    viewer.run("keep-work");
    work_in(viewer, CT, 2);
    let tab = after_a_crash(viewer);
    assert_eq!(offers(tab), ["Your work of 2000-01-01 12:00 was kept, with its images: 2 measurements."]);
    tab.run("restore-kept-work");
    assert_eq!(file_count(tab), 2);
    assert_eq!((tab.workspace(), tab.faults()), (viewer.workspace(), Vec::new()));
    assert!(tab.app.document.history.read().has_unsaved_work());

    let last = after_a_crash(tab);
    last.run("forget-kept-work");
    assert_eq!((offers(last).len(), file_count(last)), (0, 0));
}

#[test]
fn two_tabs_keep_their_own_and_a_living_one_offers_nothing() {
    let first = Viewer::new();
    first.run("keep-work");
    work_in(first, CT, 1);
    let second = first.new_tab();
    work_in(second, Scan { study: 2, ..CT }, 3);
    assert_eq!(offers(second), [""; 0]);
    let mut offers = offers(after_a_crash(second));
    offers.sort();
    assert!(offers.len() == 2 && offers[0].ends_with("1 measurement.") && offers[1].ends_with("3 measurements."));
}

#[test]
fn a_full_store_says_so_and_keeps_the_work_before_its_images() {
    let viewer = Viewer::new();
    viewer.run("keep-work");
    work_in(viewer, CT, 1);
    let work_bytes =
        viewer.native.storage.files.borrow().values().find(|(note, _)| !note.is_empty()).unwrap().1.byte_count();
    viewer.native.storage.most_bytes.set(Some(work_bytes + 500));
    viewer.measure(AXIAL_VIEW, 20.0);
    assert_eq!(file_count(viewer), 1);
    assert!(viewer.app.messages.shown.get().iter().any(|message| message.text.contains("no room for the images")));

    viewer.native.storage.most_bytes.set(Some(10));
    viewer.measure(AXIAL_VIEW, 22.0);
    assert_eq!(file_count(viewer), 1);
    assert!(viewer.faults()[0].contains("cannot be kept in this browser"));

    viewer.native.storage.most_bytes.set(None);
    let tab = after_a_crash(viewer);
    tab.run("restore-kept-work");
    assert_eq!(file_count(tab), 1, "it stays for as long as it waits for its images");
    tab.drop(CT.files());
    assert_eq!(tab.measurement_names().len(), 2);
}

#[test]
fn kept_work_replaces_unsaved_work_only_on_a_yes() {
    let viewer = Viewer::new();
    viewer.run("keep-work");
    work_in(viewer, CT, 2);
    let tab = after_a_crash(viewer);
    work_in(tab, Scan { study: 2, ..CT }, 1);
    for (answer, count) in [("answer-no", 1), ("answer-yes", 2)] {
        tab.run("restore-kept-work");
        tab.run(answer);
        tab.native.clock.advance(3000);
        assert_eq!(tab.measurement_names().len(), count);
    }
}

#[test]
fn a_workspace_tells_when_it_holds_images_unasked() {
    let viewer = Viewer::showing(CT.files());
    for (viewer, holds_images) in [(viewer, false), (Viewer::showing(viewer.saved(true)), true)] {
        viewer.run("save-workspace");
        let told = viewer.app.messages.shown.get();
        assert_eq!(told.iter().any(|it| it.text.contains("also holds images, with the patients' names")), holds_images);
    }
}
