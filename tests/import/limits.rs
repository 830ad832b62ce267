//! Refusals come before large allocations, and work grows with the input.

use dicom_dictionary_std::{tags, uids};
use tomolens::import::{ReadAhead, check_drop, limits};

use crate::checks::*;
use crate::fixtures::archives::{Names, after_boot_sectors, disc, gzip, zip};
use crate::fixtures::codecs;
use crate::fixtures::dicom::{Dicom, Syntax};
use crate::fixtures::research::{METAIMAGE, NRRD, Nifti, mgh, with_header};
use crate::fixtures::tiff::{LZW, OME, Tiff};
use crate::opening::Drops;

#[track_caller]
fn assert_refused_cheaply(bytes: Vec<u8>, words: &str) {
    let allowed = 4 * bytes.len() as u64 + (4 << 20);
    let peak = allocation_counter::measure(|| assert_refused(bytes, words)).bytes_max;
    assert!(peak < allowed, "{peak} bytes were allocated");
}

#[test]
fn a_drop_is_bounded_in_files_and_bytes() {
    let drop_of = |count: usize, byte_count: u64| check_drop(count, byte_count.saturating_mul(count as u64));
    assert_eq!(drop_of(50_000, 1 << 20), Ok(()));
    assert!(drop_of(limits::FILES as usize + 1, 0).unwrap_err().message.contains("files in one drop"));
    assert!(drop_of(2, u64::MAX).unwrap_err().message.contains("GiB in one drop"));
}

#[test]
fn a_dicom_header_cannot_claim_memory() {
    let sized = |image: Dicom, side| image.words(tags::ROWS, &[side]).words(tags::COLUMNS, &[side]).bytes();
    assert_refused_cheaply(sized(Dicom::picture(), 65_535), "values in one image");
    assert_refused_cheaply(sized(Dicom::picture(), 10_000), "too few for 10000 x 10000 pixels");
    assert_refused_cheaply(Dicom::picture().text(tags::NUMBER_OF_FRAMES, 2_000_000_000).bytes(), "frames in one file");
    for (_, stream) in codecs::streams(1) {
        assert_refused_cheaply(sized(codecs::file_of(&stream, 1), 10_000), "Copy or");
    }
    let start = Dicom::default().text(tags::SOP_CLASS_UID, uids::CT_IMAGE_STORAGE).syntax(Syntax::Implicit).bytes();
    assert_refused_cheaply([&start[..], &[0x10, 0, 0x10, 0], &0xFFFF_FFF0_u32.to_le_bytes()].concat(), "ends before");
    let opening = [[0x40, 0, 0x30, 0xA7], [0xFF; 4], [0xFE, 0xFF, 0, 0xE0], [0xFF; 4]].concat();
    assert_refused_cheaply([start, opening.repeat(100_000)].concat(), "sequences within one another");
}

#[test]
fn a_research_header_cannot_claim_memory() {
    let nifti = |size: [f64; 3]| Nifti { dim: [&[3.0], &size[..]].concat(), ..Nifti::new(2) }.bytes();
    assert_refused_cheaply(nifti([4e18, 4e18, 2.0]), "voxels in one series");
    assert_refused_cheaply(nifti([1.0, 1.0, 2e9]), "slices in one volume");
    assert_refused_cheaply(nifti([8000.0, 8000.0, 100.0]), "ends before");
    assert_refused_cheaply(gzip(&nifti([8000.0, 8000.0, 100.0])), "ends before");
    assert_refused_cheaply(
        format!("{METAIMAGE}ElementDataFile = %d 0 2000000000 1").into_bytes(),
        "files for one header",
    );
    assert_refused_cheaply(with_header(NRRD, "# ...\n".repeat(200_000).as_bytes()), "bytes in one header");
}

#[test]
fn an_mgh_header_cannot_claim_memory() {
    let sized = |sizes: [u32; 3]| {
        let mut bytes = mgh(1, &[0; 24]);
        bytes[4..16].copy_from_slice(sizes.map(u32::to_be_bytes).as_flattened());
        bytes
    };
    assert_refused_cheaply(sized([u32::MAX, u32::MAX, 2]), "voxels in one series");
    assert_refused_cheaply(sized([1, 1, u32::MAX]), "slices in one volume");
    assert_refused_cheaply(gzip(&sized([8000, 8000, 100])), "ends before");
}

#[test]
fn a_tiff_header_cannot_claim_memory() {
    let sized = |side| Tiff::new([0]).with(256, &[side]).with(257, &[side]).with(278, &[0]);
    assert_refused_cheaply(sized(20_000).bytes(), "values in one image");
    assert_refused_cheaply(sized(10_000).bytes(), "ends before");
    assert_refused_cheaply(Tiff { compression: LZW, ..sized(10_000) }.bytes(), "ends before");
    assert_refused_cheaply(Tiff::new([0]).with(277, &[60_000]).bytes(), "values in one pixel");
    assert_refused_cheaply(
        Tiff { chunk: [4, 4], ..Tiff::new([0]) }.with(322, &[1 << 31]).bytes(),
        "values in the tiles",
    );
    let imagej = |count| Tiff::new(0..3).described(&format!("ImageJ=1.54f\nimages={count}\n")).bytes();
    assert_refused_cheaply(imagej(limits::TIFF_PAGES + 1), "pages in one TIFF file");
    assert_refused_cheaply(imagej(limits::TIFF_PAGES), "ends before");
    let ome = OME.replace(r#"SizeT="1""#, r#"SizeT="4000000000""#);
    assert_refused_cheaply(Tiff::new(0..6).described(&ome).bytes(), "slices in one volume");
}

#[test]
fn a_disc_image_is_bounded_in_files() {
    let mut image = after_boot_sectors(&disc(Names::Short, &[("A", b"")]));
    let (folder, start) = (image[18 * 2048..][..38].repeat(53), image.len());
    let sectors = limits::FILES as usize / 53 + 1;
    image.extend([folder, vec![0; 34]].concat().repeat(sectors));
    // The top folder becomes these sectors.
    image[16 * 2048 + 158..][..4].copy_from_slice(&(start as u32 / 2048).to_le_bytes());
    image[16 * 2048 + 166..][..4].copy_from_slice(&(sectors as u32 * 2048).to_le_bytes());
    assert_refused(image, "files in one archive");
}

#[test]
fn an_archive_is_bounded_in_depth_and_ratio() {
    let nested = |depth| (0..depth).fold(Dicom::slice(0.0).bytes(), |inner, _| zip(&[("inner", &inner)]));
    assert_eq!(volume([file("deep", nested(limits::ARCHIVE_DEPTH))]).grid().size(), [7, 5, 1]);
    assert_refused_cheaply(nested(limits::ARCHIVE_DEPTH + 1), "archives within one another");

    let declaring = |size: u32| {
        let mut archive = zip(&[("zeros", &[0; 100_000])]);
        let listing = archive.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
        archive[listing + 24..][..4].copy_from_slice(&size.to_le_bytes());
        archive
    };
    assert_refused_cheaply(declaring(4_000_000_000), "unpacks to more than 512 MiB");
    assert_refused_cheaply(declaring(100), "is damaged");
}

#[test]
fn members_share_their_archive_s_allowance() {
    let mut greedy = zip(&[("zeros", &[0; 1000])]);
    let listing = greedy.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    greedy[listing + 24..][..4].copy_from_slice(&(300_u32 << 20).to_le_bytes());
    let problems = Drops::default().add([file("outer", zip(&[("a", &greedy), ("b", &greedy)]))]).problems;
    assert_eq!(problems.iter().filter(|it| it.message.contains("more than 256 MiB")).count(), 2);
}

#[test]
fn the_largest_volumes_that_users_bring_are_within_the_limits() {
    for size in ["1024 1024 500", "512 512 3000"] {
        let header = format!("{NRRD}encoding: gzip\n\n").replace("4 3 2", size).replace("unsigned short", "float");
        let arrival = Drops::default().add([file("large", with_header(&header, &vec![0; 4 << 20]))]);
        assert!(arrival.series[0].byte_count > 2_000_000_000, "{size}");
    }
}

#[test]
fn a_slice_takes_two_reads_and_little_more_than_its_own_bytes() {
    let drops = Drops::default();
    drops.open(files([Dicom::slice(0.0).pixels([512, 512], &vec![0; 512 * 512])]));
    let cost = drops.cost.get();
    assert_eq!((cost.reads, cost.bytes), (2, (512 + 16) << 10));
}

#[test]
fn small_frames_are_read_many_at_a_time() {
    let drops = Drops::default();
    assert_eq!(sizes(&drops.open(files([Dicom::picture().frames(2000)]))), [[1, 2000]]);
    assert!(drops.cost.get().reads < 10);
}

#[test]
fn ten_times_the_files_cost_ten_times_the_work() {
    let in_one_stack: fn(u16) -> Dicom = |index| Dicom::slice(index.into());
    let in_phases = |index: u16| Dicom::slice((index % 7).into()).text(tags::ACQUISITION_NUMBER, index / 7);
    let in_own_series = |index| Dicom::slice(0.0).text(tags::SERIES_INSTANCE_UID, index);
    for image in [in_one_stack, in_phases, in_own_series] {
        let work = |count: u16| {
            let (files, drops) = (files((0..count).map(image)), Drops::default());
            let memory = allocation_counter::measure(|| drop(drops.open(files)));
            [drops.cost.get().reads, drops.cost.get().bytes, memory.count_total, memory.bytes_total]
        };
        let (few, many) = (work(1000), work(10_000));
        assert!(few.iter().zip(many).all(|(few, many)| many <= 12 * few), "{few:?} grew to {many:?}");
    }
}

/// The places of the files that are read whole, on a disc with a program and 600 slices like this one.
fn read_ahead_of(slice: Dicom, mut read_ahead: ReadAhead) -> Vec<usize> {
    let (.., finding) = Drops::default().scan([("slice".into(), slice.bytes())]).remove(0);
    let sizes: Vec<u64> = [1_900_000, 300].into_iter().chain((0..600).map(|slice| 526_400 + slice % 7 * 2)).collect();
    read_ahead.learn(&finding);
    (0..sizes.len()).filter(|&file| read_ahead.takes(sizes[file])).collect()
}

#[test]
fn a_discs_slices_are_read_whole_up_to_the_limit_and_its_program_is_not() {
    assert_eq!(read_ahead_of(Dicom::slice(0.0), ReadAhead::default()), Vec::from_iter(2 + 3..2 + 3 + 509));
}

#[test]
fn no_more_is_read_ahead_than_a_small_devices_budget_has_left() {
    assert_eq!(read_ahead_of(Dicom::slice(0.0), ReadAhead::within(10 * 526_412)).len(), 10);
    assert_eq!(read_ahead_of(Dicom::slice(0.0), ReadAhead::within(0)).len(), 0);
}

#[test]
fn a_lone_stack_is_read_whole_to_its_end_if_there_is_room_for_it() {
    let counts = [320_000_000, 310_000_000].map(|room_bytes| {
        let mut read_ahead = ReadAhead::default();
        read_ahead.widen(602 * 526_412, room_bytes);
        read_ahead_of(Dicom::slice(0.0), read_ahead).len()
    });
    assert_eq!(counts, [600 - 3, 509]);
}

#[test]
fn compressed_slices_are_not_read_whole_with_their_headers() {
    let slice = codecs::file_of(&codecs::jpeg_ls(&codecs::content(1), 1, 0), 1);
    assert_eq!(read_ahead_of(slice, ReadAhead::default()).len(), 0);
}
