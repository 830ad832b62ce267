//! Research volumes that hold the numbers of segments: how they are told from images, named and placed.

use tomolens::import::OpenedSegments;
use tomolens::transfer::Color;

use crate::checks::*;
use crate::fixtures::archives::gzip;
use crate::fixtures::research::{COUNT, LABEL_TABLE, Nifti, counting, extended, mgh, with_header};
use crate::opening::Drops;
use crate::segments::placed;

/// Of 4 x 3 x 2 voxels: three of the first label, and in the second slice two of the other.
fn painted(background: u16, [first, second]: [u16; 2]) -> Vec<u16> {
    let mut values = vec![background; COUNT.into()];
    values[1..4].fill(first);
    values[16..18].fill(second);
    values
}

const VOXELS: [&[[usize; 3]]; 2] = [&[[1, 0, 0], [2, 0, 0], [3, 0, 0]], &[[0, 1, 1], [1, 1, 1]]];

/// Asserts that it holds the voxels of [`painted`] on the images, and gives its names.
#[track_caller]
fn on(images: Vec<u8>, path: &str, bytes: Vec<u8>) -> (Vec<String>, OpenedSegments) {
    let found = placed([vec![file("scan", images), file(path, bytes)]]).pop().expect("it is taken for an image");
    let opened = found.expect("it finds no images").1;
    assert_eq!(Vec::from_iter(opened.segments.iter().map(|(_, mask)| Vec::from_iter(mask.voxels()))), VOXELS);
    assert_eq!(opened.notices, [""; 0]);
    (opened.segments.iter().map(|(label, _)| label.name.clone()).collect(), opened)
}

#[test]
fn values_within_rounding_of_whole_numbers_are_labels() {
    let scaled = |slope, intercept, values: &[u16]| {
        extended(&Nifti { scaling: [slope, intercept], ..Nifti::new(1) }, &[], values)
    };
    let scan = || Nifti::new(1).bytes();
    assert_eq!(on(scan(), "a.nii", scaled(2.0 / 65_535.0, 1e-6, &painted(0, [32_768, 65_535]))).0, ["a 1", "a 2"]);
    assert_eq!(on(scan(), "a.nii", scaled(2.0 / 255.0, 0.0, &painted(0, [127, 255]))).0, ["a 1", "a 2"]);
    for image in [scaled(1.0 / 255.0, 0.0, &painted(0, [250, 255])), scaled(1e-6, 0.0, &painted(0, [3, 7]))] {
        assert!(placed([vec![file("scan", scan()), file("mask.nii", image)]]).is_empty());
    }
}

#[test]
fn a_nifti_extension_names_and_colours_the_labels_that_are_there() {
    let bytes = extended(&Nifti::new(1), &[&"another program's ".repeat(400), LABEL_TABLE], &painted(0, [1, 5]));
    for bytes in [gzip(&bytes), bytes] {
        let (names, opened) = on(Nifti::new(1).bytes(), "total", bytes);
        assert_eq!(names, ["spleen", "liver & bile"]);
        assert_eq!(opened.segments[0].0.color, Some(Color([1.0, 0.5, 0.0])));
    }
    let derived = extended(&Nifti::new(1), &[LABEL_TABLE], &Vec::from_iter(0..COUNT));
    assert!(placed([vec![file("ct.nii", derived)]]).is_empty());
}

#[test]
fn freesurfer_label_maps_are_known_by_name_or_by_intent() {
    let values: Vec<_> = painted(0, [41, 2035]).into_iter().map(u32::from).collect();
    assert_eq!(on(Nifti::new(1).bytes(), "aseg.mgz", gzip(&mgh(1, &values))).0, ["aseg 41", "aseg 2035"]);
    assert_eq!(on(Nifti::new(1).bytes(), "a.mgh", mgh(0x101, &values)).0, ["a 41", "a 2035"]);
}

#[test]
fn a_label_map_without_an_orientation_lands_on_the_same_voxels() {
    let unoriented = Nifti { codes: [0.0; 2], ..Nifti::new(1) };
    let far_away = "NDims = 3\nDimSize = 4 3 2\nElementType = MET_USHORT\nElementSpacing = 0.5 2 3\nOffset = 90 2 -7\n\
        ElementDataFile = LOCAL\n";
    let nrrd =
        "NRRD0004\ntype: ushort\ndimension: 3\nsizes: 4 3 2\nspacings: 0.5 2 3\nendian: little\nencoding: raw\n\n";
    let map = extended(&unoriented, &[], &painted(0, [1, 2]));
    for images in [unoriented.bytes(), with_header(far_away, &counting(COUNT)), with_header(nrrd, &counting(COUNT))] {
        on(images, "mask.nii", map.clone());
    }
}

#[test]
fn in_any_order_and_whichever_of_the_two_lacks_its_orientation() {
    let unoriented = Nifti { codes: [0.0; 2], ..Nifti::new(1) };
    let map = |header: &Nifti| file("mask.nii", extended(header, &[], &painted(0, [1, 2])));
    let scan = |header: &Nifti| file("scan", header.bytes());
    for (map, scan) in [(map(&unoriented), scan(&Nifti::new(1))), (map(&Nifti::new(1)), scan(&unoriented))] {
        for drops in [[map.clone(), scan.clone()], [scan, map]] {
            let opened = placed(drops.map(|file| vec![file])).remove(0).expect("it finds no images").1;
            assert_eq!(Vec::from_iter(opened.segments.iter().map(|(_, mask)| Vec::from_iter(mask.voxels()))), VOXELS);
            assert!(opened.notices[0].contains("voxel by voxel"));
        }
    }
}

#[test]
fn a_map_of_too_many_labels_stays_a_volume_and_names_the_limit() {
    let values: Vec<_> = (0..1440).flat_map(|label| [label; 4]).collect();
    let bytes = extended(&Nifti { dim: vec![3.0, 24.0, 24.0, 10.0], ..Nifti::new(1) }, &[], &values);
    for path in ["labels.nii", "atlas.nii"] {
        let arrival = Drops::default().add([file(path, bytes.clone())]);
        assert!(arrival.past_limits[0].message.contains("limit of 1024 segments"), "{path}");
        assert_eq!(arrival.series[0].info.notices, [arrival.past_limits[0].message.clone()]);
    }
}
