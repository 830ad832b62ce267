//! Headers as real files have them, their text, and files that are no images.

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use tomolens::import;

use crate::checks::*;
use crate::fixtures::dicom::{Dicom, Syntax};
use crate::opening::{open, values};

#[test]
fn loose_headers_open() {
    let slice = || Dicom::slice(0.0);
    let (explicit, implicit) = (slice().bytes(), slice().syntax(Syntax::Implicit).data_set());
    let meta = &explicit[..explicit.len() - slice().data_set().len()];
    let cases = [
        ("no preamble", explicit[128..].to_vec()),
        ("no mark", explicit[132..].to_vec()),
        ("no meta header", slice().data_set()),
        ("no meta header, implicit", implicit.clone()),
        ("no meta header, big-endian", slice().syntax(Syntax::BigEndian).data_set()),
        ("another syntax than declared", [meta, &implicit].concat()),
        ("an over-long value", slice().text(tags::IMPLEMENTATION_VERSION_NAME, "x".repeat(90)).bytes()),
        ("an odd length", slice().raw(tags::STUDY_DESCRIPTION, b"odd").bytes()),
        ("an impossible date", slice().text(tags::STUDY_DATE, "20231345").text(tags::ACQUISITION_TIME, "noon").bytes()),
        ("an unreadable instance number", slice().text(tags::INSTANCE_NUMBER, "n/a").bytes()),
        ("bytes after the pixels", [&explicit[..], b"trailing"].concat()),
    ];
    for (name, bytes) in cases {
        assert_eq!(values(&volume([file(name, bytes)]), 0), values(&series([slice()]), 0), "{name}");
    }
}

#[test]
fn names_are_read_in_their_character_set() {
    let cases: [(&str, &[u8], &str); 6] = [
        ("ISO_IR 100", b"M\xFCller^J\xF6rg^^Dr.", "Müller, Dr. Jörg"),
        ("", "Núñez^Eva".as_bytes(), "Núñez, Eva"),
        ("ISO_IR 144", b"\xB8\xD2\xD0\xDD", "Иван"),
        ("GB18030", b"\xC0\xEE", "李"),
        ("\\ISO 2022 IR 87", b"Sato^Ken=\x1B$B:4F#\x1B(B", "Sato, Ken / 佐藤"),
        ("\\ISO 2022 IR 149", b"Kim=\x1B$)C\xB1\xE8", "Kim / 김"),
    ];
    for (charset, bytes, name) in cases {
        let image = Dicom::slice(0.0).text(tags::SPECIFIC_CHARACTER_SET, charset).raw(tags::PATIENT_NAME, bytes);
        assert_eq!(series([image]).info.identity.patient_name, name);
    }
}

#[test]
fn text_is_one_bounded_line() {
    let info = series([(Dicom::slice(0.0).text(tags::SERIES_DESCRIPTION, "a\u{7}b\nc\u{202E}d"))
        .text(tags::STUDY_DESCRIPTION, "x".repeat(5000))
        .text(tags::STUDY_DATE, "20240229")])
    .info;
    assert_eq!((info.description.as_str(), info.identity.study_date.as_str()), ("ab cd", "2024-02-29"));
    assert_eq!(info.identity.study_description.chars().count(), 257);
}

#[test]
fn what_is_no_image_is_named_and_skipped() {
    let object = |class| Dicom::default().text(tags::SOP_CLASS_UID, class).bytes();
    let others = [
        ("DICOMDIR", object(uids::MEDIA_STORAGE_DIRECTORY_STORAGE), "DICOMDIR"),
        ("RS", object(uids::RT_STRUCTURE_SET_STORAGE), "structure set"),
        ("SEG", Dicom::slice(9.0).text(tags::SOP_CLASS_UID, uids::SEGMENTATION_STORAGE).bytes(), "segmentation"),
        ("RP", object(uids::RT_PLAN_STORAGE), "RT Plan"),
        ("VIEWER.EXE", b"MZ\x90\0".to_vec(), "program"),
        ("a.dcm", Vec::new(), "empty"),
        ("b/._a.dcm", vec![1; 9], "macOS"),
        ("readme", b"Insert the disc.\r\n".to_vec(), "Text"),
        ("thumbs", vec![8, 0, 1, 0, 2, 3, 4, 5, 6], "Not an image"),
    ];
    for slice_count in [0, 3] {
        let scan = files((0..slice_count).map(|z| Dicom::slice(z.into())));
        let opened = open(others.iter().map(|(path, bytes, _)| file(path, bytes.clone())).chain(scan));
        assert_eq!((opened.volumes.len(), &opened.problems[..]), (usize::from(slice_count > 0), &[][..]));
        for (path, _, words) in &others {
            assert!(opened.skipped.iter().any(|it| it.file == *path && it.message.contains(words)), "{path}");
        }
    }
}

#[test]
fn a_file_cut_anywhere_is_a_problem_and_costs_only_its_slice() {
    let whole = Dicom::slice(2.0).bytes();
    for length in 1..whole.len() {
        let rest = files([0.0, 1.0, 3.0].map(Dicom::slice));
        let opened = open(rest.into_iter().chain([file("cut.dcm", whole[..length].to_vec())]));
        let blamed: Vec<_> = opened.problems.iter().map(|problem| problem.file.as_str()).collect();
        assert_eq!((sizes(&opened), blamed), (vec![[3, 1]], vec!["cut.dcm"]), "cut at {length}");
    }
}

#[test]
fn a_cut_multi_frame_file_keeps_its_whole_frames() {
    let mut bytes = Dicom::enhanced([0.0, 1.0, 2.0].map(Dicom::frame_at).into()).bytes();
    bytes.pop();
    let opened = open([file("cut", bytes)]);
    assert_eq!(sizes(&opened), [[2, 1]]);
    assert!(opened.problems[0].message.contains("only 2 of its 3 frames"));
}

#[test]
fn the_tag_table_lists_nested_and_private_attributes() {
    let image = Dicom::enhanced(vec![Dicom::frame_at(1.0)]).text(Tag(0x0009, 0x1001), "note").syntax(Syntax::Implicit);
    let rows = import::read_tags(&image.bytes()).unwrap();
    let rows: Vec<_> =
        rows.iter().map(|row| format!("{} {} {}: {}", row.depth, row.tag, row.name, row.value)).collect();
    for expected in [
        "0 (0008,0016) SOPClassUID: 1.2.840.10008.5.1.4.1.1.2 (CT Image Storage)",
        "0 (0009,1001) Private: note",
        "0 (0028,0010) Rows: 5",
        "2 (0028,0030) PixelSpacing: 0.5\\2",
        "0 (7FE0,0010) PixelData: 70 bytes",
    ] {
        assert!(rows.iter().any(|row| row == expected), "{expected} is not in {rows:#?}");
    }
}
