//! Thresholds, growing, islands, morphology and distances.

use glam::{DVec2, DVec3, dvec3};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use tomolens::segment::{self, Allowed, Mask, Operation, Reach, Region, Search, center_of};
use tomolens::volume::{Calibration, Grid, Info, Pixels, Rescale, Slice, Volume};

use crate::support::{assert_within, awkward, ball, ball_ml, dice, grid, mask, volume};

fn apply(operation: Operation, mask: &Mask, grid: &Grid) -> Mask {
    operation.apply(mask, grid, &mut |_| ()).unwrap().remove(0)
}

#[test]
fn a_threshold_takes_just_the_values_that_a_probe_puts_in_its_range() {
    let grid = grid([70, 3, 4], [1.0; 2], 0.0, |_| 1.0);
    let stored = || (0..210).map(|index| index * 311 - 32_768);
    let slices = [
        (Pixels::I16(stored().map(|value| value as i16).collect()), 0.1),
        (Pixels::U16(stored().map(|value| value as u16).collect()), 0.3),
        (Pixels::I16(stored().map(|value| value as i16).collect()), -0.1),
        (Pixels::F32(stored().map(|value| if value % 7 == 0 { f32::NAN } else { value as f32 }).collect()), 1.0),
    ];
    let slices = slices.map(|(pixels, slope)| {
        Slice::new(pixels, Calibration { rescale: Rescale::Linear { slope, intercept: -7.0 }, ..Default::default() })
    });
    let volume = Volume::new(Info::default(), grid.clone(), vec![slices.to_vec()]).unwrap();
    let (phase, exact) = (volume.nearest_phase(0), slices[0].value(131));
    for range in [[exact, exact], [-900.0, exact], [f64::MIN, f64::MAX], [5.0, -5.0], [1e9, 2e9], [0.0, 12_000.0]] {
        let expected =
            Mask::from_fn(grid.size(), |voxel| (range[0]..=range[1]).contains(&segment::value_at(phase, voxel)));
        assert_eq!(segment::threshold(phase, range), expected, "{range:?}");
    }
}

#[test]
fn a_grown_ball_has_its_volume_and_leaves_its_neighbour_out() {
    let (grid, center, neighbour) = (awkward(), dvec3(-9.0, 2.0, 3.0), dvec3(17.0, 2.0, 3.0));
    let image =
        volume(&grid, |at| if at.distance(center) < 16.0 || at.distance(neighbour) < 8.0 { 300.0 } else { 20.0 });
    let phase = image.nearest_phase(0);
    let range = segment::range_around(phase, grid.nearest_voxel(center).unwrap());
    let allowed = Allowed { range, left_out: None };
    let grow = |seed, radius_mm| Search::Region { seed, allowed: allowed.clone(), radius_mm }.run(phase, &mut |_| ());
    let without_it = Search::Threshold(Allowed { range, left_out: Some(ball(&grid, center, 17.0)) });
    assert_eq!(without_it.run(phase, &mut |_| ()).unwrap(), [ball(&grid, neighbour, 8.0)]);
    assert_eq!(grow(center, Some(9.0)).unwrap(), [ball(&grid, center, 9.0)]);
    assert!(grow(dvec3(8.0, 2.0, 3.0), None).unwrap_err().contains("value, 20, is not in the range"));
    assert!(grow(DVec3::splat(500.0), None).unwrap_err().contains("outside the volume"));
    let grown = grow(center, None).unwrap().remove(0);
    assert_within(grown.volume_ml(&grid), ball_ml(16.0), 0.01);
    assert!(!grown.get(grid.nearest_voxel(neighbour).unwrap()));
    let values = segment::statistics(&grown, phase).unwrap();
    assert_eq!((values.count, values.mean, values.deviation), (grown.count(), 300.0, 0.0));
}

#[test]
fn growing_through_a_maze_agrees_with_a_plain_flood_fill() {
    let (mut random, size) = (SmallRng::seed_from_u64(1), [128, 13, 11]);
    let maze = Mask::from_fn(size, |[x, y, z]| random.random_bool(0.36) || [y, z] == [4, 5] && x > 30);
    let (mut expected, mut pending) = (std::collections::BTreeSet::new(), vec![[127usize, 4, 5]]);
    while let Some(voxel) = pending.pop() {
        if Region::whole(size).contains(voxel) && maze.get(voxel) && expected.insert(voxel) {
            pending.extend((0..6).map(|side| {
                std::array::from_fn(|axis| {
                    voxel[axis].wrapping_add_signed(if axis == side / 2 { [-1, 1][side % 2] } else { 0 })
                })
            }));
        }
    }
    assert!(expected.len() > 1000 && (expected.len() as u64) < maze.count());
    assert_eq!(segment::connected(&maze, [127, 4, 5]), Mask::from_fn(size, |voxel| expected.contains(&voxel)));
}

#[test]
fn islands_are_kept_removed_and_split_by_their_volume() {
    let grid = awkward();
    let [large, middle, small] =
        [(-12.0, 11.0), (8.0, 6.0), (21.0, 3.0)].map(|(x, radius)| ball(&grid, DVec3::X * x, radius));
    let all = large.union(&middle).union(&small);
    assert_eq!(apply(Operation::KeepLargest, &all, &grid), large);
    assert_eq!(apply(Operation::RemoveSmall(ball_ml(4.5)), &all, &grid), large.union(&middle));
    assert_eq!(Operation::Split.apply(&all, &grid, &mut |_| ()).unwrap(), [large, middle, small]);
}

#[test]
fn a_cavity_is_a_hole_and_a_bore_is_one_only_in_its_slices() {
    let grid = awkward();
    let (solid, rod) =
        (ball(&grid, DVec3::ZERO, 15.0), |radius: f64| mask(&grid, |at| at.truncate().length() < radius));
    let tube = rod(12.0).difference(&rod(5.0));
    assert_eq!(
        apply(Operation::FillHoles(Reach::Volume), &solid.difference(&ball(&grid, DVec3::X, 6.0)), &grid),
        solid
    );
    assert_eq!(apply(Operation::FillHoles(Reach::Volume), &tube, &grid), tube);
    assert_eq!(apply(Operation::FillHoles(Reach::Slice), &tube, &grid), rod(12.0));
}

#[test]
fn margins_are_exact_in_millimetres_under_tilt_and_uneven_gaps() {
    let (grid, voxels) = (awkward(), [[40, 30, 21], [2, 65, 0], [64, 1, 48]]);
    let points = Mask::from_fn(grid.size(), |voxel| voxels.contains(&voxel));
    let balls = mask(&grid, |at| voxels.iter().any(|&voxel| center_of(&grid, voxel).distance(at) <= 7.3));
    assert_eq!(apply(Operation::Grow(7.3), &points, &grid), balls);
    assert_eq!(apply(Operation::Shrink(7.3), &points.inverted(), &grid), balls.inverted());
}

#[test]
fn opening_and_smoothing_take_off_a_spike_and_closing_fills_a_crack() {
    let grid = awkward();
    let solid = ball(&grid, DVec3::ZERO, 16.0);
    let spiked = solid.union(&mask(&grid, |at| at.y.hypot(at.z) < 1.5));
    for operation in [Operation::Open(3.0), Operation::Smooth(2.0)] {
        let smooth = apply(operation, &spiked, &grid);
        assert!(dice(&smooth, &solid) > 0.97 && smooth.difference(&ball(&grid, DVec3::ZERO, 18.5)).is_empty());
    }
    let closed = apply(Operation::Close(3.0), &solid.difference(&mask(&grid, |at| at.x.abs() < 1.2)), &grid);
    assert!(ball(&grid, DVec3::ZERO, 14.0).difference(&closed).is_empty() && dice(&closed, &solid) > 0.99);
}

#[test]
fn seeds_part_two_touching_organs_in_noise() {
    let (grid, centers, mut random) =
        (awkward(), [dvec3(-10.0, 0.0, 0.0), dvec3(9.0, 2.0, 1.0)], SmallRng::seed_from_u64(2));
    let organ = |at: DVec3| centers.iter().position(|center| center.distance(at) < 11.0);
    let image =
        volume(&grid, |at| organ(at).map_or(0.0, |organ| [90.0, 160.0][organ]) + random.random_range(-40.0..40.0));
    let outside = ball(&grid, dvec3(-22.0, -14.0, -14.0), 3.0).union(&ball(&grid, dvec3(22.0, 14.0, 14.0), 3.0));
    let seeds = [ball(&grid, centers[0], 3.0), ball(&grid, centers[1], 3.0), outside];
    let grown = segment::grown_from_seeds(&seeds, image.nearest_phase(0), &mut |_| ());
    for (index, grown) in grown[..2].iter().enumerate() {
        let overlap = dice(grown, &mask(&grid, |at| organ(at) == Some(index)));
        assert!(overlap > 0.94, "{overlap}");
    }
}

#[test]
fn distances_agree_with_trying_every_pair() {
    let (mut random, columns, spacing) = (SmallRng::seed_from_u64(3), 23, DVec2::new(0.6, 1.7));
    let inside: Vec<_> = (0..columns * 17).map(|index| (index % columns > 9) != random.random_bool(0.02)).collect();
    let place = |index: usize| DVec2::new((index % columns) as f64, (index / columns) as f64) * spacing;
    let pairs = (0..inside.len())
        .flat_map(|index| [(index, index + columns), (index, index + usize::from((index + 1) % columns > 0))]);
    let border: Vec<_> =
        pairs.filter(|&(a, b)| inside.get(b) == Some(&!inside[a])).map(|(a, b)| place(a).midpoint(place(b))).collect();
    for (index, found) in segment::signed_distances(&inside, columns, spacing.as_vec2().into()).into_iter().enumerate()
    {
        let nearest = border.iter().map(|point| point.distance(place(index))).fold(f64::MAX, f64::min);
        let excess = f64::from(if inside[index] { found } else { -found }) - nearest;
        assert!((-1e-4..spacing.x / 2.0).contains(&excess), "{found} for {nearest}");
    }

    let grid = awkward();
    let [a, b] = [ball(&grid, dvec3(-9.0, 4.0, -8.0), 5.0), ball(&grid, dvec3(7.0, -6.0, 9.0), 6.0)];
    let [from, to] = [&a, &b].map(|mask| mask.voxels().map(|voxel| center_of(&grid, voxel)).collect::<Vec<_>>());
    let least = from.iter().flat_map(|a| to.iter().map(|b| a.distance(*b))).fold(f64::MAX, f64::min);
    assert_eq!(segment::least_distance(&a, &b, &grid).map(|[a, b]| a.distance(b)), Some(least));
}

#[test]
fn a_mask_stays_in_its_place_on_a_coarser_grid_and_on_a_longer_one() {
    let (fine, center) = (awkward(), dvec3(-9.0, 4.0, 6.0));
    let original = ball(&fine, center, 14.0);
    let halved = fine.origins().iter().map(|origin| origin + (fine.column_step() + fine.row_step()) / 2.0).collect();
    let coarse = Grid::new([45, 33], fine.column_step() * 2.0, fine.row_step() * 2.0, halved, 1.0).unwrap();
    let on_coarse = segment::regridded(&original, &fine, &coarse);
    assert!(dice(&on_coarse, &ball(&coarse, center, 14.0)) > 0.95);
    assert!(dice(&segment::regridded(&on_coarse, &coarse, &fine), &original) > 0.95);

    let part = Region { start: [0, 0, 11], end: [90, 67, 48] }.grid(&fine).unwrap();
    assert_eq!(segment::regridded(&ball(&part, center, 14.0), &part, &fine), original);
}

#[test]
fn a_region_that_reads_the_image_as_it_goes_equals_one_from_a_threshold() {
    let (grid, mut random) = (grid([300, 14, 12], [1.0; 2], 0.0, |_| 1.0), SmallRng::seed_from_u64(4));
    for share in [0.3, 0.34, 0.4, 0.995] {
        // Long runs cross from word to word.
        let is_rod = |at: DVec3| at.y == 0.0 && at.z == 0.5 && (-120.0..110.0).contains(&at.x);
        let image = volume(&grid, |at| f64::from(random.random_bool(share) || is_rod(at)));
        let (phase, seed, range) = (image.nearest_phase(0), dvec3(3.0, 0.0, 0.5), [1.0, 1.0]);
        let search = Search::Region { seed, allowed: Allowed { range, left_out: None }, radius_mm: None };
        let expected = segment::connected(&segment::threshold(phase, range), grid.nearest_voxel(seed).unwrap());
        assert_eq!(search.run(phase, &mut |_| ()).unwrap(), [expected]);
    }
}
