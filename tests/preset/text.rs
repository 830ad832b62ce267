//! What holds for every format: how the text is saved makes no difference, and other files are left alone.

use tomolens::preset::files;

use crate::{SAMPLES, TABLES, read};

#[test]
fn encodings_make_no_difference() {
    for sample in SAMPLES {
        for text in [sample.to_owned(), format!("\u{feff}{sample}")] {
            let utf16 = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
            let utf32 = |bytes: fn(u32) -> [u8; 4]| text.chars().map(u32::from).flat_map(bytes).collect();
            let wide =
                [utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), utf32(u32::to_le_bytes), utf32(u32::to_be_bytes)];
            for bytes in wide.into_iter().chain([text.into_bytes()]) {
                assert_eq!(read(bytes), read(sample));
            }
        }
    }
}

#[test]
fn names_may_be_in_windows_1252() {
    let bytes: Vec<u8> = TABLES.chars().map(|letter| if letter == '–' { 0x96 } else { letter as u8 }).collect();
    assert_eq!(read(bytes), read(TABLES));
}

#[test]
fn line_ends_and_blank_lines_make_no_difference() {
    for sample in SAMPLES {
        for line_end in ["\r\n", "\r", " \n\t\n\n"] {
            assert_eq!(read(format!("\n{sample}").replace('\n', line_end)), read(sample));
        }
    }
}

#[test]
fn comment_lines_are_passed_over() {
    for sample in SAMPLES.into_iter().filter(|sample| !sample.starts_with('<')) {
        assert_eq!(read(format!("// \"exported {{\n# by hand\n{sample}")), read(sample));
    }
}

#[test]
fn letter_case_makes_no_difference() {
    let looks =
        |text: &str| {
            Vec::from_iter(read(text).into_iter().map(|it| {
                (it.transfer.opacity, it.transfer.colors, it.transfer.gradient_opacity, it.mode, it.material)
            }))
        };
    for sample in SAMPLES {
        // JSON's literals and escapes, and XML's entities, have only one spelling.
        let fixed = ["true", "false", "\\n", "&amp;"];
        let upper = fixed.iter().fold(sample.to_ascii_uppercase(), |text, it| text.replace(&it.to_uppercase(), it));
        assert_eq!(looks(&upper), looks(sample));
        assert_eq!(looks(&sample.to_lowercase()), looks(sample));
    }
}

#[test]
fn other_files_are_unrecognised() {
    let others: [(&str, &[u8]); 12] = [
        ("empty.txt", b""),
        ("README.TXT", b"[Viewer]\r\nRun the viewer to see RGB images.\r\n1 2 3\r\n"),
        ("autorun.txt", b"[autorun]\nopen=viewer.exe\n"),
        ("autorun.xml", b"<?xml version=\"1.0\"?><Autorun><Point x=\"1\"/></Autorun>"),
        ("broken.xml", b"<html><p>"),
        ("sub-01_T1w.json", br#"{"EchoTime": 0.003, "Name": "RGBPoints", "Points": [1], "version": 2}"#),
        ("state.json", br#"{"format": "other", "view": {"RGBPoints": [0, 0, 0, 0]}}"#),
        ("broken.json", br#"{"EchoTime": "#),
        ("labels.txt", b"1\n0\n1\n1\n2\n0\n1\n1\n0\n1\n"),
        ("matrix.txt", b"1 0 0 0\n0 1 0 0\n0 0 1 0\n0 0 0 1\n"),
        ("shader.vp", b"!!ARBvp1.0\nEND\n"),
        ("binary.lut", &[0, 1, 2, 3, 0xfd, 0xfe, 0xff]),
    ];
    for (name, bytes) in others {
        assert!(files::read(name, bytes).unwrap_err().is_unrecognised(), "{name}");
    }
    let huge = TABLES.to_owned() + &" ".repeat(files::MOST_BYTES as usize);
    assert!(files::read("huge.txt", huge.as_bytes()).unwrap_err().is_unrecognised());
}

#[test]
fn extensions_tell_what_to_offer() {
    assert!(["a.json", "b.VP", "c.vp.json", "d.Xml", "cd/e.TXT", "f.lut"].into_iter().all(files::might_be_preset));
    assert!(!["a.dcm", "DICOMDIR", "json", "a.json.gz", "a.txt/IM1"].into_iter().any(files::might_be_preset));
}
