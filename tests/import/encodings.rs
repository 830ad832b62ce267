//! Transfer syntaxes and codecs.

use dicom_dictionary_std::{tags, uids};
use tomolens::volume::{Pixels, Volume};

use crate::checks::*;
use crate::fixtures::SIZE;
use crate::fixtures::codecs::{self, content, file_of};
use crate::fixtures::dicom::{Dicom, Syntax};
use crate::opening::{open, values};

const PIXELS: usize = SIZE[0] * SIZE[1];

fn samples(volume: &Volume) -> Vec<u16> {
    match volume.phase(0).unwrap().slices[0].pixels() {
        Pixels::Rgb8(colors) => colors.as_flattened().iter().map(|&level| level.into()).collect(),
        _ => values(volume, 0).into_iter().map(|value| value as u16).collect(),
    }
}

#[test]
fn every_uncompressed_syntax_gives_the_same_pixels() {
    for syntax in [Syntax::Explicit, Syntax::Implicit, Syntax::BigEndian, Syntax::Deflated] {
        assert_eq!(samples(&series([Dicom::slice(0.0).syntax(syntax)])), content(1), "{syntax:?}");
    }
}

#[test]
fn every_lossless_codec_is_exact_in_grey_and_colour() {
    for channels in [1, 3] {
        for (name, stream) in codecs::streams(channels) {
            assert_eq!(samples(&series([file_of(&stream, channels)])), content(channels), "{name} of {channels}");
        }
    }
}

#[test]
fn lossless_jpeg_has_seven_predictors() {
    for predictor in 1..=7 {
        let stream = codecs::lossless_jpeg(&content(1), 1, predictor, 0);
        assert_eq!(samples(&series([file_of(&stream, 1)])), content(1), "predictor {predictor}");
    }
}

#[test]
fn near_lossless_jpeg_ls_keeps_its_bound_and_is_named_lossy() {
    let stream = codecs::jpeg_ls(&content(1), 1, 3);
    let volume = series([file_of(&stream, 1).fragments(uids::JPEGLS_NEAR_LOSSLESS, false, &[vec![&stream]])]);
    assert_eq!(samples(&volume).into_iter().zip(content(1)).map(|(found, true_)| found.abs_diff(true_)).max(), Some(3));
    assert_notice(&volume, "compressed with loss");
}

#[test]
fn the_header_gives_a_codec_s_samples_their_sign() {
    let flat = [3096; PIXELS];
    for stream in [
        codecs::jpeg_ls(&flat, 1, 0),
        codecs::jpeg_2000(&flat, 1, false),
        codecs::lossless_jpeg(&flat, 1, 1, 0),
        codecs::jpeg_xl(&flat, 1, 12),
        codecs::jpeg_xl(&flat, 1, 16),
    ] {
        assert_eq!(values(&series([file_of(&stream, 1).bits(16, 12, true)]), 0), [-1000.0; PIXELS]);
    }
}

fn three_frames(with_offsets: bool, damage: impl Fn(&mut Vec<u8>)) -> Dicom {
    let mut streams = [5, 6, 7].map(|value| codecs::lossless_jpeg(&[value; PIXELS], 1, 1, 0));
    damage(&mut streams[1]);
    let frames: Vec<Vec<_>> =
        streams.iter().zip([20, 500, 30]).map(|(it, length)| it.chunks(length).collect()).collect();
    let stack = Dicom::enhanced([0.0, 1.0, 2.0].map(Dicom::frame_at).into());
    stack.fragments(uids::JPEG_LOSSLESS_SV1, with_offsets, &frames)
}

#[test]
fn frames_in_several_fragments_are_found_with_or_without_an_offset_table() {
    for with_offsets in [true, false] {
        assert_eq!(slice_values(&series([three_frames(with_offsets, |_| {})]), 0), [5.0, 6.0, 7.0]);
    }
}

#[test]
fn a_damaged_frame_costs_only_itself() {
    let opened = open(files([three_frames(true, |stream| stream.truncate(30))]));
    assert_eq!((slice_values(&opened.volumes[0], 0), opened.problems.len()), (vec![5.0, 7.0], 1));
    assert_notice(&opened.volumes[0], "1 unreadable image is left out");
}

#[test]
fn a_stream_that_ends_early_is_refused_by_every_codec() {
    for (name, stream) in codecs::streams(1) {
        let opened = open(files([file_of(&stream[..stream.len() - 12], 1)]));
        assert_eq!((opened.volumes.len(), opened.problems.len()), (0, 1), "{name}");
    }
}

#[test]
fn a_stream_of_another_size_than_its_header_is_refused() {
    for stream in [codecs::jpeg_ls(&content(1), 1, 0), codecs::jpeg_xl(&content(1), 1, 12)] {
        let image = file_of(&stream, 1).words(tags::ROWS, &[6]);
        assert_refused(image.bytes(), "7 x 5 x 1 samples, but its header says 7 x 6 x 1");
    }
}

#[test]
fn jpeg_xl_is_exact_at_every_depth() {
    for bits in 1..=16 {
        let largest = u16::MAX >> (16 - bits);
        let mut expected = Vec::from_iter(content(1).iter().map(|value| value.wrapping_mul(771) & largest));
        expected[..3].copy_from_slice(&[0, largest, largest - 1]);
        let image = file_of(&codecs::jpeg_xl(&expected, 1, bits), 1).bits(16, bits.into(), false);
        assert_eq!(samples(&series([image])), expected, "{bits} bits");
    }
}

#[test]
fn jpeg_xl_frames_are_found_in_several_fragments_bare_or_in_a_container() {
    let contained = |stream: Vec<u8>| {
        let head = b"\0\0\0\x0CJXL \r\n\x87\n\0\0\0\x14ftypjxl \0\0\0\0jxl ";
        [&head[..], &(stream.len() as u32 + 8).to_be_bytes(), b"jxlc", &stream].concat()
    };
    let [first, second, third] = [5, 6, 7].map(|value| codecs::jpeg_xl(&[value; PIXELS], 1, 16));
    let streams = [first, contained(second), third];
    let frames: Vec<Vec<_>> = streams.iter().map(|stream| stream.chunks(16).collect()).collect();
    let stack = Dicom::enhanced([0.0, 1.0, 2.0].map(Dicom::frame_at).into());
    let volume = series([stack.fragments(uids::JPEGXL_LOSSLESS, false, &frames)]);
    assert_eq!(slice_values(&volume, 0), [5.0, 6.0, 7.0]);
}

#[test]
fn jpeg_xl_is_named_lossy_unless_its_transfer_syntax_rules_that_out() {
    let stream = codecs::jpeg_xl(&content(1), 1, 12);
    for syntax in [uids::JPEGXL_LOSSLESS, uids::JPEGXLJPEG_RECOMPRESSION, uids::JPEGXL] {
        let volume = series([file_of(&stream, 1).fragments(syntax, false, &[vec![&stream]])]);
        let is_named = volume.info.notices.iter().any(|notice| notice.contains("compressed with loss"));
        assert_eq!((samples(&volume), is_named), (content(1), syntax != uids::JPEGXL_LOSSLESS), "{syntax}");
    }
}

#[test]
fn a_large_jpeg_xl_frame_opens_however_well_it_compresses() {
    let stream = codecs::jpeg_xl_of_size([4096, 2048], &vec![9; 1 << 23], 1, 16);
    assert!(stream.len() < (16 << 20) / 64);
    let image = file_of(&stream, 1).words(tags::COLUMNS, &[4096]).words(tags::ROWS, &[2048]);
    assert_eq!(slice_values(&series([image]), 0), [9.0]);
}

#[test]
fn damaged_jpeg_xl_is_refused_with_its_cause() {
    let stream = codecs::jpeg_xl(&content(1), 1, 12);
    let refused = |stream: &[u8], words| {
        assert_refused(Dicom::slice(0.0).fragments(uids::JPEGXL_LOSSLESS, false, &[vec![stream]]).bytes(), words);
    };
    refused(&stream[..stream.len() - 12], "ends before its data does");
    refused(&stream[..4], "JPEG XL data cannot be decoded (reader ended before parsing image header)");
    refused(&[0x55; 64], "signature");
    refused(
        &[&stream[..20], &vec![0xFF; stream.len() - 20]].concat(),
        "JPEG XL data cannot be decoded (unexpected end of file)",
    );
    refused(&codecs::jpeg_xl(&content(1), 1, 24), "compressed images of 24 bits");
    refused(&codecs::jpeg_xl(&content(3), 3, 8), "7 x 5 x 3 samples, but its header says 7 x 5 x 1");
}

#[test]
fn video_is_refused_by_name() {
    assert_refused(Dicom::picture().fragments(uids::MPEG4HP41, false, &[vec![&[0; 8]]]).bytes(), "video");
}

#[test]
fn packed_twelve_bits_run_on_from_frame_to_frame() {
    // 35 pixels end within a byte. The last value only fills the last word.
    let words = crate::fixtures::pattern(2 * PIXELS + 2);
    let packed = words
        .chunks(2)
        .flat_map(|pair| (u32::from(pair[0]) | u32::from(pair[1]) << 12).to_le_bytes().into_iter().take(3));
    let packed: Vec<_> = packed.collect();
    for is_signed in [false, true] {
        let volume = series([Dicom::picture().frames(2).bits(12, 12, is_signed).raw(tags::PIXEL_DATA, &packed)]);
        let found: Vec<_> = (0..volume.phase_count()).flat_map(|phase| values(&volume, phase)).collect();
        let value = |&word: &u16| f64::from(word) - if is_signed && word >= 2048 { 4096.0 } else { 0.0 };
        assert_eq!(found, Vec::from_iter(words[..2 * PIXELS].iter().map(value)));
    }
    let jpeg = file_of(&codecs::lossless_jpeg(&content(1), 1, 1, 0), 1).bits(12, 12, false);
    assert_eq!(samples(&series([jpeg])), content(1));
}

#[test]
fn an_htj2k_block_that_is_refined_beyond_its_edge_is_damaged() {
    let file = |overhangs| files([codecs::file_of(&codecs::refined_htj2k(overhangs), 1)]);
    assert_eq!((open(file(false)).volumes.len(), open(file(false)).problems), (1, Vec::new()));
    let problems = open(file(true)).problems;
    assert!(problems[0].message.contains("samples outside it"), "{problems:?}");
}
