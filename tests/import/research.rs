//! NIfTI, NRRD, MetaImage, BINVOX and bare voxels.

use glam::DVec3;
use tomolens::import::{self, RawLayout, SampleType};
use tomolens::volume::Volume;

use crate::checks::*;
use crate::fixtures::archives::{gzip, zlib};
use crate::fixtures::little_endian;
use crate::fixtures::research::mgh;
use crate::fixtures::research::{COUNT, METAIMAGE, NRRD, Nifti, counting, with_header};
use crate::opening::{Drops, open, values};

fn read(bytes: Vec<u8>) -> Volume {
    volume([file("scan", bytes)])
}

/// Asserts the values and the place that all the fixtures describe.
#[track_caller]
fn assert_standard(volume: &Volume) {
    assert_eq!(values(volume, 0), Vec::from_iter((0..COUNT).map(f64::from)));
    assert_near(volume.grid().origins()[0], [10.0, 20.0, 30.0]);
    assert_near(volume.grid().patient_from_voxel(DVec3::new(3.0, 2.0, 1.0)), [7.0, 21.5, 26.0]);
    assert!(!volume.info.unoriented && !volume.info.unscaled);
}

#[test]
fn nifti_is_placed_by_either_form_in_both_versions_and_byte_orders() {
    for (version, big_endian) in [(1, false), (1, true), (2, false), (2, true)] {
        for codes in [[1.0, 0.0], [0.0, 2.0]] {
            let bytes = Nifti { big_endian, codes, ..Nifti::new(version) }.bytes();
            assert_standard(&read(gzip(&bytes)));
            assert_standard(&read(bytes));
        }
    }
}

#[test]
fn nifti_forms_that_mirror_each_other_leave_a_notice() {
    let mirrored = Nifti { pixdim: [-1.0, 0.5, 2.0, 3.0, 0.0], ..Nifti::new(1) };
    assert_standard(&read(mirrored.bytes()));
    assert_notice(&read(mirrored.bytes()), "disagree on left and right");
    assert_near(read(Nifti { codes: [1.0, 0.0], ..mirrored }.bytes()).grid().origins()[1], [13.0, 20.0, 30.0]);
    assert!(read(Nifti { codes: [0.0; 2], ..Nifti::new(1) }.bytes()).info.unoriented);
}

#[test]
fn nifti_has_scaling_time_and_units() {
    let (dim, pixdim) = (vec![4.0, 4.0, 3.0, 2.0, 2.0], [1.0, 0.5, 2.0, 3.0, 1500.0]);
    let volume = read(Nifti { dim, pixdim, scaling: [0.5, -3.0], units: 1.0 + 16.0, ..Nifti::new(1) }.bytes());
    assert_eq!((slice_values(&volume, 1), &volume.info.phase_labels[1][..]), (vec![9.0, 15.0], "1.5 s"));
    assert_near(volume.grid().lattice().spacing_mm(), [500.0, 2000.0, 3000.0]);
}

#[test]
fn nrrd_and_metaimage_are_raw_compressed_or_text() {
    let data = counting(COUNT);
    let text = Vec::from_iter((0..COUNT).map(|value| value.to_string())).join(" \n");
    let swapped: Vec<u8> = (0..COUNT).flat_map(u16::to_be_bytes).collect();
    let cases: [(String, &[u8]); 8] = [
        (format!("{NRRD}encoding: raw\n\n"), &data),
        (format!("\u{FEFF}{NRRD}encoding: raw\n\n").replace('\n', "\r\n").replace("little", "big"), &swapped),
        (format!("{NRRD}encoding: gzip\nbyte skip: 2\n\n"), &gzip(&[&[9, 9], &data[..]].concat())),
        (format!("{NRRD}encoding: raw\nbyte skip: -1\n\nignored"), &data),
        (format!("{NRRD}encoding: ascii\n\n"), text.as_bytes()),
        (format!("{METAIMAGE}ElementDataFile = LOCAL\n"), &data),
        (format!("{METAIMAGE}ElementByteOrderMSB = True\nElementDataFile = LOCAL\n"), &swapped),
        (format!("{METAIMAGE}CompressedData = True\nElementDataFile = LOCAL\n"), &zlib(&data)),
    ];
    for (header, data) in cases {
        assert_standard(&read(with_header(&header, data)));
    }
}

#[test]
fn a_list_axis_becomes_phases_wherever_it_lies() {
    let cases = [
        ("2 3 2 2", "list domain domain domain", [1, 3, 5, 7, 9, 11, 13]),
        ("3 2 2 2", "domain list domain domain", [3, 4, 5, 9, 10, 11, 15]),
        ("3 2 2 2", "domain domain list domain", [6, 7, 8, 9, 10, 11, 18]),
        ("3 2 2 2", "domain domain domain time", [12, 13, 14, 15, 16, 17, 18]),
    ];
    for (sizes, kinds, second_phase) in cases {
        let header = format!(
            "NRRD0004\ntype: uint16\ndimension: 4\nsizes: {sizes}\nkinds: {kinds}\nendian: little\nencoding: raw\n\n"
        );
        let volume = read(with_header(&header, &counting(COUNT)));
        assert_eq!((volume.grid().size(), &values(&volume, 1)[..7]), ([3, 2, 2], &second_phase.map(f64::from)[..]));
    }
}

#[test]
fn a_detached_header_finds_its_data_in_the_same_drop_or_another() {
    let data = counting(COUNT);
    let pair = Nifti { magic: "ni", ..Nifti::new(1) }.header();
    let cases = [
        ("a.nhdr", format!("{NRRD}encoding: raw\ndata file: ./my data.raw").into_bytes(), "My Data.raw", data.clone()),
        ("a.nhdr", format!("{NRRD}encoding: gz\ndatafile: a.raw.gz\n").into_bytes(), "a.raw.gz", gzip(&data)),
        (
            "a.mhd",
            format!("{METAIMAGE}CompressedData = True\nElementDataFile = a.zraw").into_bytes(),
            "a.zraw",
            zlib(&data),
        ),
        ("a.hdr", pair.clone(), "a.img", data.clone()),
        ("a.hdr.gz", gzip(&pair), "a.img.gz", gzip(&data)),
    ];
    for (header_name, header, data_name, data) in cases {
        let both = [file(&format!("folder/{header_name}"), header), file(data_name, data)];
        assert_standard(&volume(both.clone()));
        for first in [0, 1] {
            let drops = Drops::default();
            let arrival = drops.add([both[first].clone()]);
            assert_eq!((arrival.waiting.len(), arrival.skipped.len()), (1 - first, first), "{header_name}");
            assert_standard(&drops.open([both[1 - first].clone()]).volumes[0]);
        }
    }
}

#[test]
fn only_a_detached_header_may_be_saved_as_utf16() {
    let wide = |text: String| little_endian(&Vec::from_iter(format!("\u{FEFF}{text}").encode_utf16()));
    let detached = wide(format!("{METAIMAGE}ElementDataFile = ä.raw"));
    assert_standard(&volume([file("a.mhd", detached), file("ä.raw", counting(COUNT))]));
    assert_refused(wide(format!("{NRRD}encoding: ascii\n\n1 2 3")), "UTF-16");
}

#[test]
fn each_header_takes_the_data_in_its_own_folder() {
    let header = format!("{METAIMAGE}ElementDataFile = a.raw\n").into_bytes();
    let arrival = Drops::default().add([
        file("1/a.mhd", header.clone()),
        file("2/a.mhd", header),
        file("2/a.raw", counting(COUNT)),
    ]);
    assert_eq!((arrival.series.len(), arrival.waiting[0].file.as_str()), (1, "1/a.mhd"));
}

#[test]
fn slices_may_lie_in_listed_or_numbered_files() {
    let data = counting(COUNT);
    for header in [
        format!("{NRRD}encoding: raw\ndata file: LIST\ns09\ns07\n"),
        format!("{METAIMAGE}ElementDataFile = s%02d 9 7 -2"),
    ] {
        let files =
            [file("a", header.into_bytes()), file("s09", data[..24].to_vec()), file("s07", data[24..].to_vec())];
        assert_standard(&volume(files));
    }
}

#[test]
fn an_unreadable_field_is_named() {
    let nrrd = format!("{NRRD}encoding: raw\n\n");
    assert_refused(nrrd.replace("4 3 2", "4 3").into_bytes(), "\"sizes\" holds \"4 3\"");
    assert_refused(nrrd.replace("-0.5", "-0,5").into_bytes(), "\"space directions\"");
    assert_refused(nrrd.replace("endian: little\n", "").into_bytes(), "lacks the field \"endian\"");
    let with_comma = format!("{}ElementDataFile = LOCAL\n", METAIMAGE.replace("0.5", "0,5"));
    assert_notice(&read(with_header(&with_comma, &counting(COUNT))), "decimal comma");
}

#[test]
fn a_cut_or_altered_stream_is_a_problem() {
    let whole = gzip(&Nifti::new(1).bytes());
    let mut altered = whole.clone();
    altered[whole.len() - 6] ^= 1;
    assert_eq!(open([file("altered", altered)]).problems.len(), 1);
    let cut = open([file("cut", Nifti::new(1).bytes()[..390].to_vec())]);
    assert_eq!((sizes(&cut), cut.problems.len()), (vec![[1, 1]], 1));
}

#[test]
fn binvox_runs_along_y_then_z_then_x() {
    let volume = read(with_header("#binvox 1\ndim 4 4 4\ntranslate 10 20 30\nscale 8\ndata\n", &[0, 27, 1, 1, 0, 36]));
    assert_eq!(values(&volume, 0).iter().sum::<f64>(), 1.0);
    assert_eq!(value_at(&volume, [13.0, 27.0, 35.0]), Some(1.0));
}

#[test]
fn values_that_are_plainly_a_ct_s_are_taken_as_hounsfield_units() {
    let unit = |value: fn(i16) -> i16| {
        let data = little_endian(&Vec::from_iter((0..24).map(|index| value(index).cast_unsigned())));
        read(with_header(&format!("{}encoding: raw\n\n", NRRD.replace("unsigned ", "")), &data)).info.unit
    };
    assert_eq!(unit(|index| if index < 15 { -1000 } else { 40 }), "HU");
    assert_eq!([unit(|index| index * 40), unit(|index| index * 90 - 1000)], ["", ""]);
}

#[test]
fn bare_voxels_open_with_a_layout_that_fits() {
    let drops = Drops::default();
    let candidate = drops.add([file("block", [&b"\xFE\x01"[..], &counting(COUNT)].concat())]).raw_candidates[0];
    let layout = RawLayout {
        size: [4, 3, 2],
        spacing_mm: [0.5, 2.0, 3.0],
        sample: SampleType::U16,
        big_endian: false,
        header_bytes: 2,
    };
    let too_large = drops
        .importer
        .catalog
        .borrow_mut()
        .add_raw(candidate, &RawLayout { sample: SampleType::F32, ..layout.clone() });
    assert!(too_large.problems[0].message.contains("needs 98 bytes, but the file has 50"));

    let plan = drops.importer.catalog.borrow_mut().add_raw(candidate, &layout).series.remove(0);
    assert_eq!(value_at(&drops.decode(&plan).0.unwrap(), [1.5, 4.0, 3.0]), Some(23.0));
}

#[test]
fn the_tag_table_lists_a_header_s_fields() {
    let has = |bytes, name: &str, value: &str| {
        import::read_tags(&bytes).unwrap().iter().any(|it| it.name == name && it.value == value)
    };
    assert!(has(gzip(&Nifti::new(2).bytes()), "dim", "3 4 3 2 0 0 0 0"));
    assert!(has(NRRD.into(), "space origin", "(-10,-20,30)"));
}

#[test]
fn mgh_is_placed_by_its_centre_and_is_in_voxels_where_that_was_not_set() {
    let (mut bytes, twin) = (mgh(1, &Vec::from_iter(0..48)), volume([file("twin", Nifti::new(1).bytes())]));
    for bytes in [gzip(&bytes), bytes.clone()] {
        let volume = volume([file("brain", bytes)]);
        assert_eq!((volume.grid(), values(&volume, 0)), (twin.grid(), values(&twin, 0)));
        assert_eq!(slice_values(&volume, 1), [24.0, 36.0]);
    }
    bytes[29] = 0;
    let info = volume([file("brain", bytes)]).info;
    assert!(info.unoriented && info.unscaled);
}
