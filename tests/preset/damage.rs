//! Cut or altered files never panic, and whatever they still give is valid.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use tomolens::preset::files;

use crate::{SAMPLES, read};

const SPLICES: [&str; 14] = ["", "9", "-", "e38", "e-44", "NaN", "\"", "\\", "\n", "[", "}", "<", "ü", "\0"];

fn survives(bytes: &[u8]) {
    let Ok(presets) = files::read("damaged.vp", bytes) else { return };
    assert_eq!(read(files::write(&presets)), presets);
    for preset in &presets {
        read(files::write_slicer_vp(preset));
        read(files::write_slicer_json(preset));
    }
}

#[test]
fn cut_anywhere() {
    for sample in SAMPLES.map(str::as_bytes) {
        (0..sample.len()).flat_map(|at| [&sample[..at], &sample[at..]]).for_each(survives);
    }
}

#[test]
fn altered_anywhere() {
    let mut random = SmallRng::seed_from_u64(13);
    for sample in SAMPLES.iter().cycle().take(30_000) {
        let mut bytes = sample.as_bytes().to_vec();
        for _ in 0..random.random_range(1..4) {
            let at = random.random_range(0..bytes.len());
            match SPLICES.get(random.random_range(0..SPLICES.len() + 4)) {
                Some(splice) => drop(bytes.splice(at..at + random.random_range(0..2), splice.bytes())),
                None => bytes[at] = random.random(),
            }
        }
        survives(&bytes);
    }
}

#[test]
fn nested_deeply() {
    survives(format!("<ColorMap>{}", "<Point x='0' r='0' g='0' b='0'>".repeat(50_000)).as_bytes());
    survives(format!("{{\"RGBPoints\": {}", "[".repeat(500_000)).as_bytes());
}
