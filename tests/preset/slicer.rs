use tomolens::preset::{Preset, Scale, built_in, files};
use tomolens::transfer::{Blend, Color, Tissue, Transfer};
use tomolens::view::Material;

use crate::{SLICER_JSON, SLICER_VP, assert_near, colors, opacities, read, refusal};

const WRITERS: [fn(&Preset) -> String; 2] = [files::write_slicer_vp, files::write_slicer_json];

fn json_with(old: &str, new: &str) -> Preset {
    read(SLICER_JSON.replace(old, new)).remove(0)
}

#[test]
fn both_formats_give_the_same_values() {
    for (name, text) in [("ribs.vp", SLICER_VP), ("ribs.vp.json", SLICER_JSON)] {
        let preset = files::read(name, text.as_bytes()).unwrap().remove(0);
        assert_eq!((&*preset.name, preset.scale), ("ribs", Scale::Absolute));
        assert_eq!(preset.material, Some(Material { ambient: 0.15, diffuse: 0.8, specular: 0.3, shininess: 48.0 }));
        assert_eq!(opacities(&preset.transfer), [(-1000.0, 0.0), (120.5, 0.0), (700.0, 0.85)]);
        assert_eq!(
            colors(&preset.transfer),
            [(-1000.0, [0.0; 3]), (200.0, [0.75, 0.25, 0.125]), (900.0, [1.0, 1.0, 0.9])]
        );
        assert_eq!(preset.transfer.gradient_factor_at(45.0), 0.625);
    }
}

#[test]
fn switches_are_honoured() {
    assert!(!json_with("Opacity\": false", "Opacity\": true").transfer.needs_gradients());
    assert!(!json_with("\"y\": 0.25", "\"y\": 1").transfer.needs_gradients());
    for unshaded in
        [json_with("\"shade\": true", "\"shade\": false"), read(SLICER_VP.replace("1\n1\n", "1\n0\n")).remove(0)]
    {
        assert_eq!(unshaded.material.map(|it| [it.ambient, it.diffuse, it.specular]), Some([1.0, 0.0, 0.0]));
    }
}

#[test]
fn opacity_is_converted_to_that_of_a_millimetre() {
    let transfer = json_with("Distance\": 1", "Distance\": 2").transfer;
    for (value, over_2_mm) in [(410.25, 0.425), (700.0, 0.85)] {
        assert!((1.0 - (1.0 - transfer.opacity_at(value)).powi(2) - over_2_mm).abs() < 0.005);
    }
}

#[test]
fn midpoint_and_sharpness_shape_the_curve() {
    let change_at = |midpoint: f32, sharpness: f32, way: f32| {
        let easing = format!("{midpoint}, \"sharpness\": {sharpness}");
        json_with("0.5, \"sharpness\": 0", &easing).transfer.opacity_at(120.5 + 579.5 * way) / 0.85
    };
    // At a sharpness of 0.1, a quarter of the way is squeezed to s = 1/8, and 0.9 s + 0.1 (3 s² - 2 s³) = 0.1168.
    let cases = [
        (0.2, 0.0, 0.2, 0.5),
        (0.2, 0.0, 0.6, 0.75),
        (0.3, 1.0, 0.299, 0.0),
        (0.3, 1.0, 0.301, 1.0),
        (0.5, 0.1, 0.25, 0.1168),
    ];
    for (midpoint, sharpness, way, expected) in cases {
        assert!((change_at(midpoint, sharpness, way) - expected).abs() < 0.003, "{midpoint} {sharpness} {way}");
    }
}

#[test]
fn faults_name_their_line() {
    assert_eq!(refusal(&SLICER_VP.replace("4 0 0.25", "6 0 0.25")), "line 8: expected 6 numbers, but found 4");
    assert_eq!(refusal(&SLICER_VP.replace("0.125", "nan")), "line 9: a colour must be from 0.0 to 1.0, but is NaN");
    assert!(refusal(&SLICER_JSON.replace("0.85", "85")).starts_with("line 13: an opacity"));
    let cut = files::read("cut.VP", b"1\n1\n0.8\n").unwrap_err();
    assert_eq!(cut.to_string(), "line 3: expected nine lines, but the file ends here");
}

#[test]
fn plain_curves_are_written_as_they_are() {
    let presets = read(SLICER_VP);
    assert_eq!(files::write_slicer_vp(&presets[0]), SLICER_VP);
    assert_eq!(read(files::write_slicer_json(&presets[0])), presets);
}

fn with_tissues_and_hues() -> Preset {
    let tissue =
        |corners, rgb, hidden| Tissue { name: String::new(), corners, color: Color::hex(rgb), opacity: 0.5, hidden };
    let transfer = Transfer {
        blend: Blend::Hsv,
        tissues: vec![
            tissue([-200.0, -200.0, -60.0, 0.0], 0xe0c060, false),
            tissue([200.0, 300.0, 500.0, 500.0], 0xffffff, false),
            tissue([0.0, 50.0, 90.0, 150.0], 0x00ff00, true),
        ],
        ..Transfer::from_points([(100.0, Color::hex(0xff0000), 0.0), (900.0, Color::hex(0x0040ff), 0.8)])
    };
    Preset { transfer, ..Preset::default() }
}

#[test]
fn what_is_written_looks_the_same() {
    let absolute = built_in().into_iter().filter(|preset| preset.scale == Scale::Absolute);
    for preset in absolute.chain([with_tissues_and_hues()]) {
        for write in WRITERS {
            let copy = read(write(&preset)).remove(0).transfer;
            assert!(
                copy.opacity.is_sorted_by(|a, b| a.value < b.value)
                    && copy.colors.is_sorted_by(|a, b| a.value < b.value)
            );
            for value in (-1024..3072).map(|value| value as f32 + 0.5) {
                let (found, expected) = (copy.matter_at(value), preset.transfer.matter_at(value));
                assert!((found.opacity() - expected.opacity()).abs() < 0.008, "{} at {value}", preset.name);
                assert_near(found.color, expected.color.0, 0.008);
            }
        }
    }
}

#[test]
fn a_long_curve_fits_the_lines_that_slicer_reads() {
    let wave = |step: u16| {
        (f32::from(step), Color::from_hsv([f32::from(step) / 900.0, 0.9, 1.0]), (f32::from(step) / 90.0).sin().powi(2))
    };
    let preset = Preset { transfer: Transfer::from_points((0..2000).map(wave)), ..Preset::default() };
    let text = files::write_slicer_vp(&preset);
    assert!(text.lines().all(|line| line.len() < 1024));
    let copy = read(text).remove(0).transfer;
    assert!(preset.transfer.opacity.iter().all(|point| (copy.opacity_at(point.value) - point.opacity).abs() < 0.15));
}
