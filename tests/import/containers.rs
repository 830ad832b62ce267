//! Archives.

use crate::checks::*;
use crate::fixtures::archives::{Names, after_boot_sectors, disc, gzip, tar, zip};
use crate::fixtures::dicom::{Dicom, Syntax};
use crate::opening::open;

fn slice(z: u16) -> Vec<u8> {
    Dicom::slice(z.into()).filled(z).bytes()
}

#[test]
fn archives_are_recognised_by_content_and_may_nest() {
    let inner = zip(&[("1", &slice(1)), ("2", &slice(2))]);
    let deflated = Dicom::slice(4.0).filled(4).syntax(Syntax::Deflated).bytes();
    let bundle = gzip(&tar(&[("3.gz", &gzip(&slice(3))), ("4", &deflated)]));
    let outer =
        zip(&[("scan/0", &slice(0)), ("__MACOSX/scan/._0", &[0, 5, 22, 7]), ("inner.pdf", &inner), ("b", &bundle)]);
    let opened = open([file("download", outer)]);
    assert_eq!((slice_values(&opened.volumes[0], 0), opened.problems), (vec![0.0, 1.0, 2.0, 3.0, 4.0], vec![]));
    assert_eq!(opened.skipped.iter().map(|it| &it.file).collect::<Vec<_>>(), ["download/__MACOSX/scan/._0"]);
}

#[test]
fn a_gzip_file_may_have_several_members_and_padding() {
    let whole = slice(7);
    let (start, end) = whole.split_at(200);
    assert_eq!(slice_values(&volume([file("padded", [gzip(start), gzip(end), vec![0; 50]].concat())]), 0), [7.0]);
}

#[test]
fn a_damaged_member_costs_only_itself() {
    let mut archive = zip(&[("0", &slice(0)), ("1", &slice(1)), ("2", &slice(2))]);
    archive[100] ^= 0x10;
    let opened = open([file("scan.zip", archive)]);
    assert_eq!(slice_values(&opened.volumes[0], 0), [1.0, 2.0]);
    assert_eq!(opened.problems.iter().map(|it| &it.file).collect::<Vec<_>>(), ["scan.zip/0"]);
}

#[test]
fn a_cut_tar_file_keeps_its_whole_members() {
    let whole = tar(&[("0", &slice(0)), ("1", &slice(1)), ("2", &slice(2))]);
    let cut = &whole[..whole.len() - 2048];
    let compressed = gzip(cut);
    for bytes in [cut, &compressed[..compressed.len() - 6]] {
        let opened = open([file("scan", bytes.to_vec())]);
        assert_eq!((slice_values(&opened.volumes[0], 0), opened.problems.is_empty()), (vec![0.0, 1.0], false));
    }
}

#[test]
fn an_archive_that_cannot_be_unpacked_says_why() {
    let whole = zip(&[("0", &slice(0))]);
    assert_refused(whole[..whole.len() - 30].to_vec(), "list of its contents");
    let mut locked = whole;
    let listing = locked.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    locked[listing + 8] |= 1;
    assert_refused(locked, "password");
    assert_refused(b"7z\xBC\xAF\x27\x1C\0\x04".to_vec(), "7z");
}

#[test]
fn a_viewer_s_java_archive_is_one_skipped_file() {
    let opened = open([file("viewer.jar", zip(&[("META-INF/MANIFEST.MF", b""), ("sample", &slice(0))]))]);
    assert_eq!((opened.volumes.len(), opened.skipped.len()), (0, 1));
}

#[test]
fn a_disc_image_opens_as_its_folder_under_the_longest_names_that_it_has() {
    // So many fill several sectors of their folder.
    let slices: Vec<_> = (0..70).map(|z| (format!("IM{z}"), slice(z))).collect();
    let mut members: Vec<_> = slices.iter().map(|(name, bytes)| (name.as_str(), &bytes[..])).collect();
    members.push(("Read me f\u{FC}r alle.txt", b"Text"));
    for (names, name) in [(Names::Short, "READ ME "), (Names::Joliet, members[70].0), (Names::RockRidge, members[70].0)]
    {
        let opened = open([file("cd.iso", after_boot_sectors(&disc(names, &members)))]);
        assert_eq!(slice_values(&opened.volumes[0], 0), Vec::from_iter((0..70).map(f64::from)), "{names:?}");
        assert_eq!((&opened.skipped[0].file, opened.problems), (&format!("cd.iso/DICOM/{name}"), vec![]));
    }
}

#[test]
fn a_disc_image_that_does_not_open_says_why() {
    let image = after_boot_sectors(&disc(Names::Joliet, &[("IM0", &slice(0))]));
    assert_refused(image[..image.len() - 3000].into(), "ends before");
    assert_refused(after_boot_sectors(b"\0BEA01\x01"), "UDF alone");
    assert_refused([&[0][..], &[0xFF; 10], &[0; 99]].concat(), "raw sectors");
}
