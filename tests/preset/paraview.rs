use tomolens::preset::Scale;
use tomolens::transfer::Transfer;

use crate::{PARAVIEW_JSON, PARAVIEW_XML, assert_near, colors, opacities, read, refusal};

fn map(entries: &str) -> Transfer {
    read(format!("{{{entries}}}")).remove(0).transfer
}

#[test]
fn both_formats_give_the_same_values() {
    for text in [PARAVIEW_JSON, PARAVIEW_XML] {
        let [nominal, real] = &read(text)[..] else { panic!("the map of categories is not passed over") };
        assert_eq!((&*nominal.name, nominal.scale), ("Glühen & ice", Scale::Relative));
        assert_eq!(
            colors(&nominal.transfer),
            [(0.0, [0.0, 0.25, 0.5]), (0.75, [0.75, 0.5, 0.0]), (1.0, [1.0, 1.0, 0.9])]
        );
        assert_eq!(opacities(&nominal.transfer), []);
        assert_eq!((&*real.name, real.scale), ("Vessels", Scale::Absolute));
        assert_eq!(opacities(&real.transfer), [(100.0, 0.0), (600.0, 0.6)]);
    }
}

#[test]
fn a_nominal_opacity_curve_is_stretched_over_the_colours() {
    let transfer = map(r#""RGBPoints": [100,0,0,0, 300,1,1,1], "Points": [0,0,0.5,0, 1,0.5,0.5,0]"#);
    assert_eq!(opacities(&transfer), [(100.0, 0.0), (300.0, 0.5)]);
}

/// The expected colours are those of `vtkColorTransferFunction::GetColor` in VTK 9.7.
#[test]
fn colours_are_mixed_in_the_maps_space() {
    let cases = [
        ("RGB", 0, [0.31, 0.17, 0.645]),
        ("HSV", 0, [0.084, 0.87, 0.66]),
        ("HSV", 1, [0.503, 0.084, 0.87]),
        ("Lab", 0, [0.552, 0.146, 0.645]),
        ("Diverging", 0, [0.771, 0.692, 1.0]),
        ("Step", 0, [0.8, 0.1, 0.05]),
    ];
    for (space, wraps, expected) in cases {
        let points = "[0, 0.1, 0.2, 0.9,  1, 0.8, 0.1, 0.05]";
        let transfer = map(&format!(r#""ColorSpace": "{space}", "HSVWrap": {wraps}, "RGBPoints": {points}"#));
        assert_near(transfer.color_at(0.3), expected, 0.004);
        assert!(transfer.colors.len() < 40, "{space}");
    }
}

#[test]
fn faults_name_their_line() {
    assert_eq!(
        refusal(&PARAVIEW_JSON.replace("0.75", "191")),
        "line 7: a colour must be from 0.0 to 1.0, but is 191.0"
    );
    assert_eq!(
        refusal(&PARAVIEW_JSON.replace("1, 1, 1, 0.9", "1, 1, 1")),
        "line 8: expected four numbers for each point"
    );
    assert!(refusal(&PARAVIEW_JSON.replace("\"RGB\"", "\"CMYK\"")).starts_with("line 4: the colour space \"CMYK\""));
    assert_eq!(refusal(&PARAVIEW_XML.replace("0.75", "much")), "line 6: \"much\" is not a number");
    assert_eq!(refusal(&PARAVIEW_XML.replace(" g=\"0.8\"", "")), "line 14: expected x, r, g and b");
    assert!(refusal(&PARAVIEW_XML.replace("</ColorMaps>", "")).ends_with("the file ends here"));
    assert!(refusal(r#"{"IndexedColors": [1, 0, 0]}"#).contains("no continuous colour map"));
}
