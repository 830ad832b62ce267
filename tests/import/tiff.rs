//! TIFF files: their pixels, what ImageJ and OME say about them, and how they stack.

use glam::DVec3;
use tomolens::volume::{Pixels, Volume};

use crate::checks::*;
use crate::fixtures::SIZE;
use crate::fixtures::dicom::Dicom;
use crate::fixtures::tiff::{DEFLATE, LZW, OME, PACK_BITS, Tiff};
use crate::opening::{Drops, File, open, values};

const PIXELS: u64 = (SIZE[0] * SIZE[1]) as u64;

#[track_caller]
fn read(tiff: &Tiff) -> Volume {
    volume([file("stack.tif", tiff.bytes())])
}

fn slices(named: &[(&str, u64)]) -> Vec<File> {
    named.iter().map(|&(path, first)| file(path, Tiff::new([first]).bytes())).collect()
}

/// The first value of each slice of each phase.
fn firsts(volume: &Volume) -> Vec<Vec<f64>> {
    (0..volume.phase_count()).map(|phase| slice_values(volume, phase)).collect()
}

fn spacing_mm(volume: &Volume) -> Option<DVec3> {
    (!volume.info.unscaled).then(|| (volume.grid().lattice().spacing_mm() * 1e6).round() / 1e6)
}

#[test]
fn every_type_is_exact_in_every_layout_and_compression() {
    /// Gives the bits of a pixel, and their value.
    type Sample = fn(u64) -> (u64, f64);
    let types: [(usize, u64, Sample); 8] = [
        (1, 1, |at| (at % 3 % 2, (at % 3 % 2) as f64)),
        (8, 1, |at| (at * 37 % 251, (at * 37 % 251) as f64)),
        (12, 1, |at| (at * 117, at as f64 * 117.0)),
        (16, 1, |at| (65_000 - at * 1800, 65_000.0 - at as f64 * 1800.0)),
        (16, 2, |at| ((at * 900).wrapping_sub(9000), at as f64 * 900.0 - 9000.0)),
        (32, 1, |at| (at << 26, (at << 26) as f64)),
        (32, 3, |at| ((at as f32 * 0.25 - 3.0).to_bits().into(), at as f64 * 0.25 - 3.0)),
        (64, 3, |at| ((at as f64 * -1.5).to_bits(), at as f64 * -1.5)),
    ];
    for (bits, format, sample) in types {
        let (page, expected): (Vec<_>, Vec<_>) = (0..PIXELS).map(sample).unzip();
        let predictor = if bits % 8 > 0 { 1 } else { format.max(2) };
        for (compression, predictor) in [(1, 1), (PACK_BITS, 1), (LZW, 1), (LZW, predictor), (DEFLATE, predictor)] {
            for way in 0..8 {
                let [big_endian, is_big, is_tiled] = [1, 2, 4].map(|bit| way & bit > 0);
                let (chunk, pages) = (if is_tiled { [4, 3] } else { [SIZE[0], 2] }, vec![page.clone(); 2]);
                let tiff = Tiff { bits, compression, predictor, big_endian, is_big, chunk, pages, ..Tiff::new([]) };
                let found = values(&read(&tiff.with(339, &[format])), 0);
                assert_eq!(found, expected.repeat(2), "{bits} bits, {compression}, {predictor}, way {way}");
            }
        }
    }
}

#[test]
fn colours_come_interleaved_in_planes_or_from_a_palette() {
    let colors = |tiff: Tiff| match read(&tiff).phase(0).unwrap().slices[0].pixels() {
        Pixels::Rgb8(colors) => Some(colors[..2].to_vec()),
        _ => None,
    };
    let rgb = Tiff { bits: 8, samples: 3, pages: vec![(0..3 * PIXELS).collect()], ..Tiff::new([]) };
    let packed = Tiff { compression: LZW, predictor: 2, ..rgb.clone() };
    for tiff in [Tiff { is_planar: true, ..packed.clone() }, packed, rgb] {
        assert_eq!(colors(tiff).unwrap(), [[0, 1, 2], [3, 4, 5]]);
    }
    let indexed = |map: &[u64]| Tiff { bits: 1, ..Tiff::new([0]) }.with(262, &[3]).with(320, map);
    let red_and_blue = [0xFFFF, 0, 0, 0, 0, 0x8000];
    assert_eq!(colors(indexed(&red_and_blue)).unwrap(), [[255, 0, 0], [0, 0, 128]]);
    assert_eq!(colors(indexed(&[0, 0xFFFF].repeat(3))), None);
    assert_eq!(colors(indexed(&red_and_blue).described("ImageJ=1.54f\n")), None);
}

#[test]
fn min_is_white_keeps_its_values_and_grey_samples_are_channels() {
    let inverted = read(&Tiff::new([5]).with(262, &[0]));
    assert_eq!((inverted.info.inverted, firsts(&inverted)), (true, vec![vec![5.0]]));
    let pair = Tiff { samples: 2, pages: vec![(0..2 * PIXELS).collect()], ..Tiff::new([]) };
    assert_eq!(values(&read(&pair), 1)[..3], [1.0, 3.0, 5.0]);
    assert_eq!(read(&pair.with(338, &[2])).phase_count(), 1);
}

#[test]
fn numbered_files_stack_in_natural_order_and_a_lost_one_leaves_a_gap() {
    let stack = volume(slices(&[("a/7um_10.tif", 10), ("a/7um_8.tif", 8), ("a/7um_9.TIF", 9), ("a/7um_12.tif", 12)]));
    assert_eq!(firsts(&stack), [[8.0, 9.0, 10.0, 12.0]]);
    assert_eq!(
        (value_at(&stack, [1.0, 0.0, 4.0]), spacing_mm(&stack), stack.info.unoriented),
        (Some(13.0), None, true)
    );
    assert_notice(&stack, "1 slice seems to be missing");
    assert_notice(&volume(slices(&[("1.tif", 1), ("2.tif", 2), ("90.tif", 3)])), "irregular");

    let channels = [("z1_c1.tif", 1), ("z2_c1.tif", 2), ("z1_c2.tif", 11), ("z2_c2.tif", 12)];
    let opened = open(slices(&[&channels[..], &[("preview.tif", 50), ("other/z3_c1.tif", 60)]].concat()));
    let all: Vec<_> = opened.volumes.iter().map(|volume| slice_values(volume, 0)).collect();
    assert_eq!(all, [vec![1.0, 2.0], vec![11.0, 12.0], vec![60.0], vec![50.0]]);
}

#[test]
fn imagej_gives_channels_times_spacing_and_values() {
    let text = "ImageJ=1.54f\nimages=12\nchannels=2\nslices=3\nframes=2\nunit=\\u00B5m\nspacing=40\nfinterval=2.5\n\
        cf=0\nc0=-100\nc1=1\nvunit=Gray Value\n";
    let whole = Tiff::new(100..112).described(text).resolution([2, 25], 1);
    // Past 4 GiB, ImageJ writes a directory for the first image alone.
    for tiff in [Tiff { directory_count: 1, ..whole.clone() }, Tiff { compression: LZW, ..whole.clone() }, whole] {
        let stack = read(&tiff);
        assert_eq!(firsts(&stack), [[0.0, 2.0, 4.0], [1.0, 3.0, 5.0], [6.0, 8.0, 10.0], [7.0, 9.0, 11.0]]);
        assert_eq!(spacing_mm(&stack), Some(DVec3::new(0.0125, 0.0125, 0.04)));
        assert_eq!(stack.info.phase_labels[3], "Channel 2, 2.5 s");
    }
    assert_eq!(firsts(&read(&Tiff::new([107]).described(text))), [[7.0]]);
}

#[test]
fn ome_says_which_page_and_which_file_holds_each_plane() {
    let stack = read(&Tiff::new(0..6).described(OME));
    assert_eq!(firsts(&stack), [[0.0, 1.0, 2.0], [3.0, 4.0, 5.0]]);
    assert_eq!((spacing_mm(&stack), &stack.info.phase_labels[1][..]), (Some(DVec3::new(0.0125, 0.02, 0.5)), "GFP"));
    assert_eq!(firsts(&read(&Tiff::new(0..6).described(&OME.replace("XYZCT", "XYCZT"))))[1], [1.0, 3.0, 5.0]);

    let run = |channel, uuid| {
        format!(r#"<TiffData FirstC="{channel}" IFD="0" PlaneCount="3"><UUID>{uuid}</UUID></TiffData>"#)
    };
    let shared = OME.replace("<TiffData/>", &(run(0, "b") + &run(1, "a")));
    let part = |uuid, first| {
        let text = shared.replace("<OME", &format!(r#"<OME UUID="{uuid}""#));
        file(&format!("{uuid}.ome.tif"), Tiff::new(first..first + 3).described(&text).bytes())
    };
    assert_eq!(firsts(&volume([part("a", 10), part("b", 20)])), [[20.0, 21.0, 22.0], [10.0, 11.0, 12.0]]);
}

#[test]
fn a_resolution_is_at_most_a_suggestion_and_one_for_printing_not_even_that() {
    let likely = |tiff: Tiff| {
        let likely = Drops::default().add([file("a.tif", tiff.bytes())]).unscaled[0].likely_spacing_mm;
        likely.map(|length_mm| length_mm.map(|length_mm| (length_mm * 1e3).round()))
    };
    let stack = || Tiff::new(0..3);
    assert_eq!(likely(stack().resolution([2000, 7], 3)), [Some(35.0), Some(35.0), None]);
    for (fraction, unit) in [([72, 1], 2), ([1200, 1], 2), ([2835, 100], 3), ([1, 1], 3), ([50, 1], 1), ([1, 0], 3)] {
        assert_eq!(likely(stack().resolution(fraction, unit)), [None; 3], "{fraction:?}");
    }
    assert_eq!(likely(stack().resolution([72, 1], 2).described("ImageJ=1.54f\nunit=inch\n")), [None; 3]);
    assert_eq!(
        likely(stack().resolution([4, 1], 1).described("ImageJ=1.54f\nunit=mm\n")),
        [Some(250.0), Some(250.0), None]
    );
}

#[test]
fn pictures_on_a_disc_do_not_take_the_place_of_its_scan() {
    let pictures = [
        ("logo.tif", Tiff::new([1])),
        ("fax.tif", Tiff { compression: 4, ..Tiff::new([1]) }),
        ("letter.tif", Tiff::new(0..9)),
    ];
    let pictures = pictures.map(|(path, tiff)| file(path, tiff.bytes()));
    let opened = open(files([Dicom::slice(0.0)]).into_iter().chain(pictures));
    assert_eq!((sizes(&opened), opened.skipped.len(), opened.problems), (vec![[1, 1], [9, 1]], 2, vec![]));
}

#[test]
fn a_broken_or_circular_chain_keeps_the_pages_before() {
    let mut bytes = Tiff::new(0..3).bytes();
    let cut = volume([file("cut.tif", bytes[..bytes.len() - 20].into())]);
    assert_eq!(firsts(&cut), [[0.0, 1.0]]);
    assert_notice(&cut, "Page 3 and any after it are left out");
    let last_link = bytes.len() - 4;
    bytes.copy_within(4..8, last_link);
    assert_eq!(firsts(&volume([file("circle.tif", bytes)])), [[0.0, 1.0, 2.0]]);
    assert_refused(Tiff { compression: 7, ..Tiff::new([0]) }.bytes(), "compressed as JPEG");
}
