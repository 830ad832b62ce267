use tomolens::preset::{Preset, Scale, built_in, files};
use tomolens::transfer::{Blend, Color, ColorPoint, MOST_REGIONS, OpacityPoint, Region, Tissue, Transfer};
use tomolens::view::{Material, Mode};

use crate::{OWN, read, refusal};

fn every_field() -> Preset {
    let point = |(value, opacity)| OpacityPoint { value, opacity };
    let color_point = |(value, rgb)| ColorPoint { value, color: Color(rgb) };
    let corners = [0.1, 0.2, 0.4, 0.7];
    let transfer = Transfer {
        opacity: [(0.1, 0.0), (0.9, 0.75)].map(point).into(),
        colors: [(0.2, [1.0, 0.5, 0.25]), (0.8, [0.0, 0.125, 1.0])].map(color_point).into(),
        blend: Blend::Hsv,
        tissues: vec![Tissue {
            name: "Fat".into(),
            corners,
            color: Color([0.9, 0.8, 0.3]),
            opacity: 0.4,
            hidden: true,
        }],
        gradient_opacity: [(0.0, 0.2), (0.05, 1.0)].map(point).into(),
        regions: vec![Region {
            values: [0.3, 0.6],
            gradients: [0.01, 0.07],
            color: Color([0.1, 0.2, 0.3]),
            opacity: 0.6,
        }],
    };
    Preset {
        name: "Schädel".into(),
        modality: "MR".into(),
        description: "Every field.\nOn \"two\" lines.".into(),
        scale: Scale::Relative,
        transfer,
        mode: Mode::ClosestVessel,
        threshold: Some(0.45),
        material: Some(Material { ambient: 0.2, diffuse: 0.7, specular: 0.3, shininess: 24.0 }),
    }
}

/// Released files must open forever: this fixture never changes.
#[test]
fn version_1_opens() {
    assert_eq!(read(OWN), [every_field()]);
    assert_eq!(read(OWN.replace("\"version\": 1", "\"version\": 1.0")), [every_field()]);
}

#[test]
fn what_is_written_reads_back_exactly() {
    for presets in [built_in(), vec![every_field()], vec![]] {
        assert_eq!(read(files::write(&presets)), presets);
    }
}

#[test]
fn a_newer_version_is_refused_whatever_it_holds() {
    let message = refusal(r#"{"presets": 5, "format": "tomolens-presets", "version": 2}"#);
    assert!(message.contains("version 2"), "{message}");
}

#[test]
fn faults_are_located() {
    assert!(refusal(&OWN.replace("closest-vessel", "x-ray")).starts_with("line 20: unknown variant `x-ray`"));
    assert_eq!(refusal(&OWN[..OWN.find("\"blend\"").unwrap()]), "line 13: the file is cut short");
    assert_eq!(
        refusal(&OWN.replace("0.75", "75")),
        "preset \"Schädel\": an opacity must be from 0.0 to 1.0, but is 75.0"
    );
}

#[test]
fn counts_are_bounded() {
    let mut preset = every_field();
    preset.transfer.regions = vec![preset.transfer.regions[0]; MOST_REGIONS + 1];
    assert!(refusal(&files::write(&[preset])).ends_with("more than 8 regions"));
    let crowd = vec![Preset::default(); files::MOST_PRESETS + 1];
    assert_eq!(refusal(&files::write(&crowd)), "there are more than 1024 presets");
}

#[test]
fn order_text_and_material_are_put_right() {
    let mut untidy = every_field();
    untidy.name = " a\u{7}\u{202e}b\n".into();
    untidy.transfer.opacity.reverse();
    untidy.transfer.regions[0].values.reverse();
    untidy.material = Some(Material { ambient: -1.0, diffuse: 0.5, specular: 9.0, shininess: 0.0 });
    let long = Preset { name: "頭".repeat(500), ..Preset::default() };

    let file = files::write(&[untidy, Preset::default(), long]);
    let presets = files::read("folder/Mine.JSON", file.as_bytes()).unwrap();
    assert_eq!(presets.iter().map(|preset| &preset.name).collect::<Vec<_>>(), ["a b", "Mine 2", &"頭".repeat(53)]);
    assert_eq!(presets[0].transfer, every_field().transfer);
    assert_eq!(presets[0].material, Some(Material { ambient: 0.0, diffuse: 0.5, specular: 2.0, shininess: 1.0 }));
}
