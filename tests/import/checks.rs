//! Shorthands that the tests share.

use glam::DVec3;
use tomolens::volume::Volume;

use crate::fixtures::dicom::Dicom;
use crate::opening::{File, Opened, open};

pub fn file(path: &str, bytes: Vec<u8>) -> File {
    (path.to_owned(), bytes)
}

/// Named by their place in the list.
pub fn files(images: impl IntoIterator<Item = Dicom>) -> Vec<File> {
    images.into_iter().enumerate().map(|(index, image)| (format!("IM{index:05}"), image.bytes())).collect()
}

/// The one volume that the files give, without any problem.
#[track_caller]
pub fn volume(files: impl IntoIterator<Item = File>) -> Volume {
    let mut opened = open(files);
    assert_eq!((sizes(&opened).len(), &opened.problems[..]), (1, &[][..]), "{:?}", sizes(&opened));
    opened.volumes.remove(0)
}

#[track_caller]
pub fn series(images: impl IntoIterator<Item = Dicom>) -> Volume {
    volume(files(images))
}

/// Asserts that a file gives no volume, and one problem that says `words`.
#[track_caller]
pub fn assert_refused(bytes: Vec<u8>, words: &str) {
    let opened = open([file("refused", bytes)]);
    assert!(opened.volumes.is_empty(), "it opened");
    assert!(matches!(&opened.problems[..], [only] if only.message.contains(words)), "{opened:?}");
}

/// The slices and phases of each volume.
pub fn sizes(opened: &Opened) -> Vec<[usize; 2]> {
    opened.volumes.iter().map(|volume| [volume.grid().size()[2], volume.phase_count()]).collect()
}

/// The first value of each slice.
pub fn slice_values(volume: &Volume, phase: usize) -> Vec<f64> {
    volume.phase(phase).unwrap().slices.iter().map(|slice| slice.value(0)).collect()
}

pub fn value_at(volume: &Volume, point: [f64; 3]) -> Option<f64> {
    volume.phase(0)?.probe(DVec3::from_array(point)).map(|probe| probe.value)
}

#[track_caller]
pub fn assert_notice(volume: &Volume, words: &str) {
    assert!(volume.info.notices.iter().any(|notice| notice.contains(words)), "{:?}", volume.info.notices);
}

#[track_caller]
pub fn assert_near(found: DVec3, expected: impl Into<DVec3>) {
    let expected = expected.into();
    assert!(found.abs_diff_eq(expected, 1e-3), "{found} is not {expected}");
}
