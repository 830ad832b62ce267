//! Presets and windows that follow from the histogram.

use glam::DVec3;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use tomolens::preset::{automatic, built_in, files};
use tomolens::volume::{Calibration, Histogram, Info, Pixels, Slice, Volume, phantom};
use tomolens::workspace::Look;

use crate::support::*;

/// Shells of these values from the outside in, with a little noise.
fn onion(values: [f64; 4], noise: f64) -> Histogram {
    let mut random = SmallRng::seed_from_u64(1);
    let shell = |point: DVec3| [22.0, 16.0, 9.0].into_iter().filter(|&radius| point.length() < radius).count();
    let volume =
        volume(axial(), |point| values[shell(point)] + noise * (random.random::<f64>() - random.random::<f64>()));
    Histogram::of(volume.nearest_phase(0))
}

fn ct() -> Info {
    Info { unit: "HU".into(), ..Info::default() }
}

#[test]
fn the_gallery_is_complete_and_survives_its_own_file_format() {
    let presets = built_in();
    assert!(presets.len() >= 16);
    for (index, preset) in presets.iter().enumerate() {
        assert!(!preset.description.is_empty() && !preset.modality.is_empty(), "{}", preset.name);
        assert!(presets[..index].iter().all(|other| other.name != preset.name));
    }
    assert_eq!(files::read("all.json", files::write(&presets).as_bytes()).unwrap(), presets);
}

#[test]
fn the_first_preset_follows_modality_and_contrast() {
    let name = |info: &Info, values| automatic::first_preset(info, &onion(values, 20.0)).name;
    assert_eq!(name(&ct(), [-1000.0, 40.0, 40.0, 900.0]), "Bone");
    assert_eq!(
        automatic::first_preset(&ct(), &onion([-1000.0, 45.0, 45.0, 900.0], 120.0)).name,
        "Bone",
        "noise is no contrast"
    );
    assert_eq!(name(&ct(), [-1000.0, 40.0, 150.0, 900.0]), "Angiography");
    assert_eq!(name(&Info { modality: "PT".into(), ..Info::default() }, [0.0, 9.0, 50.0, 900.0]), "PET");
}

#[test]
fn an_mr_preset_lands_on_the_same_tissue_at_any_scale() {
    let [dim, bright] =
        [1.0, 37.0].map(|gain| onion([5.0, 300.0, 500.0, 800.0].map(|value| value * gain), 10.0 * gain));
    let preset = built_in().into_iter().find(|preset| preset.name == "MR brain").unwrap();
    let [low, high] = [&dim, &bright].map(|histogram| f64::from(preset.placed(histogram).transfer.span().max));
    assert_near(high / low, 37.0, 0.1, "scale");
    let back = preset.placed(&bright).made_relative(&bright);
    assert_near(back.transfer.span().max.into(), preset.transfer.span().max.into(), 1e-5, "round trip");
}

#[test]
fn each_peak_but_the_background_becomes_a_trapezoid() {
    let transfer = automatic::from_peaks(&ct(), &onion([-1000.0, -100.0, 50.0, 700.0], 30.0));
    let tissue_at = |value| {
        transfer
            .tissues
            .iter()
            .find(|tissue| tissue.opacity_at(value) == tissue.opacity)
            .map(|tissue| tissue.name.as_str())
    };
    assert_eq!([-1000.0, -100.0, 50.0, 700.0].map(tissue_at), [None, Some("Fat"), Some("Soft tissue"), Some("Bone")]);
    assert_eq!(automatic::from_peaks(&Info::default(), &onion([5.0, 300.0, 500.0, 800.0], 30.0)).tissues.len(), 3);
}

#[test]
fn without_a_window_in_the_file_one_comes_from_the_values_less_padding() {
    let calibration = Calibration { padding: Some([-2000.0; 2]), ..Calibration::default() };
    let pixels = Pixels::I16((0..400).map(|index| if index < 199 { -2000 } else { index - 99 }).collect());
    let volume =
        Volume::new(Info::default(), grid([20, 20, 1], DVec3::AXES), vec![vec![Slice::new(pixels, calibration)]])
            .unwrap();
    let window = Look::first(&volume, &Histogram::of(volume.nearest_phase(0))).window;
    assert_eq!([window.low(), window.high()], [101.0, 300.0]);
}

#[test]
fn the_demo_has_skin_skull_brain_and_vessels() {
    let slice = phantom::slices(170..171).next().unwrap();
    let share = |low: f64, high: f64| {
        (0..slice.pixels().len()).filter(|&index| (low..high).contains(&slice.value(index))).count()
    };
    assert!(
        share(-110.0, -60.0) > 500
            && share(600.0, 1400.0) > 1000
            && share(20.0, 45.0) > 8000
            && share(250.0, 400.0) > 100
    );
    assert!(phantom::info().synthetic);
}
