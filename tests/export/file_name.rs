use tomolens::export::file_name::safe;

#[test]
fn any_text_gives_a_safe_name() {
    let cases = [
        ("Thorax 1.5 mm", "Thorax 1.5 mm.png"),
        ("MÜLLER^Jörg^^", "MÜLLER Jörg.png"),
        ("頭部 CT", "頭部 CT.png"),
        ("../..\\a/b: <c>?*|\"", "a b c.png"),
        ("one\ttwo\r\n\0three", "one two three.png"),
        ("scan\u{202e}exe.\u{200b}", "scanexe.png"),
        (" .hidden. . ", "hidden.png"),
        ("-rf", "rf.png"),
        ("con", "_con.png"),
        ("Lpt1 .old", "_Lpt1 .old.png"),
        ("COM²", "_COM².png"),
        ("Contrast", "Contrast.png"),
        ("", "untitled.png"),
        ("/../", "untitled.png"),
    ];
    for (stem, expected) in cases {
        assert_eq!(safe(stem, "png"), expected);
    }
}

#[test]
fn a_long_name_is_cut_between_letters() {
    assert_eq!(safe(&"頭".repeat(300), "stl"), "頭".repeat(53) + ".stl");
}

#[test]
fn the_extension_is_cleaned_too() {
    assert_eq!([".vp.json", "/png", ""].map(|extension| safe("a", extension)), ["a.vp.json", "a.png", "a"]);
}
