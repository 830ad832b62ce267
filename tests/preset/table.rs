use tomolens::preset::Scale;

use crate::{TABLES, colors, read, refusal};

#[test]
fn percentages_span_the_ct_scale() {
    let [warm, cold] = &read(TABLES)[..] else { panic!("there are two tables") };
    assert_eq!((&*warm.name, &*warm.modality, warm.scale), ("Gefäße – warm", "CT", Scale::Absolute));
    assert_eq!(colors(&warm.transfer), [(-1024.0, [0.0; 3]), (512.0, [0.75, 0.25, 0.125]), (3072.0, [1.0, 1.0, 0.9])]);
    assert_eq!(colors(&cold.transfer), [(0.0, [0.0, 0.0, 0.2]), (1024.0, [0.5, 0.6, 1.0])]);
    assert!(warm.transfer.opacity.is_empty());
}

#[test]
fn a_row_may_be_spelled_in_many_ways() {
    let rows = [
        "37,5 0,75 0,25 0,125",
        "37,5;0,75;0,25;0,125;;",
        "37.5,0.75,0.25,0.125",
        "37.5, 0.75, 0.25, 0.125",
        "37,5, 0,75, 0,25, 0,125",
        "\"37,5\",\"0,75\",\"0,25\",\"0,125\"",
        "\t37.5%\t.75\u{a0}+0.25   1.25E-1 # muscle",
    ];
    for row in rows {
        assert_eq!(read(TABLES.replace("37.5 0.75 0.25 0.125", row)), read(TABLES), "{row}");
    }
}

#[test]
fn titles_comments_and_padding_are_passed_over() {
    assert_eq!(read(format!("Our tables\n{}", TABLES.replace("RGB", "# by eye\nRGB;;;\n;;;"))), read(TABLES));
}

#[test]
fn a_table_without_a_name_takes_the_files() {
    assert_eq!(read("RGB\n0 0 0 0")[0].name, "sample");
}

#[test]
fn a_bad_row_is_named_by_its_line() {
    let cases = [
        ("0.6 1", "0.6", "line 9: expected four numbers: percent, red, green and blue"),
        ("0.75", "O.75", "line 4: \"O.75\" is not a number"),
        ("0.9", "230", "line 5: a colour must be from 0.0 to 1.0, but is 230.0"),
        ("100", "101", "line 5: a percentage must be from 0.0 to 100.0, but is 101.0"),
        ("RGB", "HSV", "line 2: expected the line RGB"),
        ("[Cold]", "[None]\nRGB\n[Cold]", "line 7: expected rows of percent, red, green and blue in this table"),
    ];
    for (old, new, message) in cases {
        for line_end in ["\n", "\r\n", "\r"] {
            assert_eq!(refusal(&TABLES.replace(old, new).replace('\n', line_end)), message);
        }
    }
}
