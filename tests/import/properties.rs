//! Seeded properties.

use dicom_dictionary_std::tags;
use glam::{DQuat, DVec3};
use rand::rngs::SmallRng;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use crate::checks::*;
use crate::fixtures::dicom::Dicom;
use crate::fixtures::{self, SIZE, archives, codecs};
use crate::opening::{Drops, values};

#[test]
fn any_orientation_spacing_tilt_and_order_puts_a_marker_at_its_patient_point() {
    for seed in 0..300 {
        let mut random = SmallRng::seed_from_u64(seed);
        let mut vector = || DVec3::from_array([(); 3].map(|()| random.random_range(-1.0..1.0)));
        let (turn, marker, lean) = (DQuat::from_scaled_axis(vector() * 3.0), vector() * 300.0, vector() * 0.5);
        let [along_row, along_column] = [turn * DVec3::X, turn * DVec3::Y];
        let advance = turn * lean.with_z(1.0_f64.copysign(lean.z));
        let [row_mm, column_mm] = [(); 2].map(|()| random.random_range(0.2..3.0));
        let [column, row, marked] = [SIZE[0], SIZE[1], 6].map(|count| random.random_range(0..count));

        let mut depths_mm = [0.0; 6];
        (1..6).for_each(|slice| depths_mm[slice] = depths_mm[slice - 1] + random.random_range(0.4..5.0));
        let corner = marker - along_row * column_mm * column as f64 - along_column * row_mm * row as f64;
        let mut images = Vec::from_iter(depths_mm.iter().enumerate().map(|(slice, depth_mm)| {
            let mut pixels = [0; SIZE[0] * SIZE[1]];
            pixels[row * SIZE[0] + column] = (slice == marked).into();
            (Dicom::slice(*depth_mm).pixels(SIZE, &pixels).oriented(along_row, along_column))
                .at(corner + advance * (depth_mm - depths_mm[marked]))
                .text(tags::PIXEL_SPACING, format!("{row_mm:.6}\\{column_mm:.6}"))
                .text(tags::INSTANCE_NUMBER, random.random_range(0..9))
        }));
        images.shuffle(&mut random);

        let volume = series(images);
        assert_eq!(value_at(&volume, marker.into()), Some(1.0), "seed {seed}");
        let index = values(&volume, 0).iter().position(|&value| value == 1.0).unwrap();
        let voxel = [index % SIZE[0], index / SIZE[0] % SIZE[1], index / (SIZE[0] * SIZE[1])];
        assert_near(volume.grid().patient_from_voxel(voxel.map(|index| index as f64).into()), marker);
    }
}

#[test]
fn a_cut_or_altered_file_opens_or_is_accounted_for() {
    let mut random = SmallRng::seed_from_u64(1);
    for (kind, samples) in fixtures::samples() {
        for (index, sample) in samples.iter().enumerate() {
            for round in 0..400 {
                let mut bytes = sample.clone();
                for _ in 0..round % 4 {
                    // Most of a disc's bytes are zeros that nothing reads.
                    let mut places = std::iter::repeat_with(|| random.random_range(0..sample.len()));
                    let at = places.find(|&at| kind != "disc" || sample[at] > 0).unwrap();
                    bytes[at] = [0, 0xFF, b'9', bytes[at] ^ 1, random.random()][random.random_range(0..5)];
                }
                if round % 4 == 0 {
                    bytes.truncate(random.random_range(0..bytes.len()));
                }
                if kind == "codec" {
                    bytes = codecs::file_of(&bytes, if 2 * index < samples.len() { 1 } else { 3 }).bytes();
                }
                if kind == "disc" {
                    bytes = archives::after_boot_sectors(&bytes);
                }
                let drops = Drops::default();
                let arrival = drops.add([file("sample", bytes)]);
                let mentions =
                    arrival.series.len() + arrival.problems.len() + arrival.skipped.len() + arrival.waiting.len();
                let mentions = mentions + arrival.segments.len() + arrival.meshes.len() + arrival.records.len();
                drops.read_overlays(&arrival);
                assert!(mentions > 0, "{kind} sample {index} vanished in round {round}");
                // `decode` asserts that a series which gives no volume gives a problem.
                arrival.series.iter().for_each(|plan| drop(drops.decode(plan)));
            }
        }
    }
}
