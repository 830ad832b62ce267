//! Transfer functions, their handles, and the slices' ramps.

use glam::Vec2;
use tomolens::transfer::{Blend, Color, ColorMap, Handle, Plot, Ramp, Tissue, Transfer};
use tomolens::volume::{Tone, ValueRange, Window};

use crate::support::*;

const RED: Color = Color::hex(0xff0000);
const BLUE: Color = Color::hex(0x0000ff);

fn tissue() -> Tissue {
    Tissue { name: "Bone".into(), corners: [100.0, 200.0, 300.0, 400.0], color: RED, opacity: 0.5, hidden: false }
}

#[test]
fn curves_are_linear_between_points_and_constant_beyond() {
    let mut transfer = Transfer::from_points([(300.0, BLUE, 0.8), (100.0, RED, 0.2)]);
    assert_eq!([-5.0, 150.0, 1e9].map(|value| (transfer.opacity_at(value) * 100.0).round()), [20.0, 35.0, 80.0]);
    assert_eq!(transfer.color_at(200.0).css(), "#800080");
    transfer.blend = Blend::Hsv;
    assert_eq!(transfer.color_at(200.0).css(), "#ff00ff", "the shorter way round");
}

#[test]
fn a_tissue_adds_to_the_curve_unless_hidden() {
    let mut transfer = Transfer { tissues: vec![tissue()], ..Transfer::from_points([(0.0, BLUE, 0.5)]) };
    assert_eq!(transfer.matter_at(250.0).color.css(), "#800080");
    assert_near(transfer.matter_at(250.0).opacity().into(), 0.75, 1e-6, "two halves");
    transfer.tissues[0].hidden = true;
    assert_eq!(transfer.matter_at(250.0).color, BLUE);
}

#[test]
fn handles_move_what_they_name() {
    let mut transfer = Transfer { tissues: vec![tissue()], ..white(&[(0.0, 0.0), (500.0, 0.5), (1000.0, 1.0)]) };
    transfer.move_handle(Handle::Opacity(1), Vec2::new(4000.0, 7.0));
    assert_eq!(transfer.place_of(Handle::Opacity(1)), Some(Vec2::new(1000.0, 1.0)), "it stops at its neighbour");
    transfer.move_handle(Handle::Tissue(0), Vec2::new(300.0, 0.25));
    transfer.move_handle(Handle::TissueCorner(0, 3), Vec2::new(600.0, 0.0));
    assert_eq!((transfer.tissues[0].corners, transfer.tissues[0].opacity), ([0.0, 200.0, 400.0, 600.0], 0.25));
    transfer.move_handle(Handle::Stretch(1), Vec2::X * 2000.0);
    transfer.move_handle(Handle::Shift, Vec2::X * 900.0);
    assert_eq!((transfer.span(), transfer.tissues[0].corners[1]), (ValueRange { min: -100.0, max: 1900.0 }, 300.0));

    assert_eq!(transfer.add_at(Plot::Opacity, Vec2::new(50.0, 0.3)), Some(Handle::Opacity(1)));
    transfer.remove(Handle::Opacity(0));
    transfer.remove(Handle::Region(5));
    assert_eq!(transfer.opacity_at(-1e3), 0.3);
}

#[test]
fn windows_follow_the_standards_formulas() {
    let shade =
        |tone, value| Ramp { tone, ..Ramp::grey(Window { center: 40.0, width: 80.0 }) }.color_at(value).0[0].into();
    // PS3.3 C.11.2.1.2.1, C.11.2.1.3.2 and C.11.2.1.3.1.
    assert_near(shade(Tone::Linear, 60.0), (60.0 - 39.5) / 79.0 + 0.5, 1e-6, "linear");
    assert_near(shade(Tone::LinearExact, 60.0), 0.75, 1e-6, "exact");
    assert_near(shade(Tone::Sigmoid, 60.0), 1.0 / (1.0 + (-1f64).exp()), 1e-6, "sigmoid");
    assert_near(shade(Tone::Table([0.0, 0.9, 1.0].into()), 42.0), 0.9, 1e-6, "table");
    assert_eq!([0.0, 1.0].map(|shade| ColorMap::Viridis.color(shade).css()), ["#440154", "#fde725"]);
}
