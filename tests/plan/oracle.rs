//! Margins and coverage against brute force, on random grids, organs, lesions and cuts.

use std::f64::consts::TAU;

use glam::{DAffine3, DQuat, DVec3, dvec3};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use tomolens::plan::{Cut, CutKind, resect};
use tomolens::segment::{Mask, Region, Voxel, center_of, voxel_volume_ml};
use tomolens::volume::Grid;

use crate::{ball, circle, cut_of, mask_of, needle};

fn any_point(random: &mut SmallRng, reach_mm: f64) -> DVec3 {
    DVec3::from_array([(); 3].map(|()| random.random_range(-reach_mm..reach_mm)))
}

/// About 56 mm wide. One that is not upright has a tilted gantry and uneven gaps.
fn any_grid(random: &mut SmallRng, is_upright: bool) -> Grid {
    let spacing = dvec3(random.random_range(1.0..2.0), random.random_range(1.0..2.0), random.random_range(1.5..5.0));
    let [columns, rows, slices] = (56.0 / spacing).to_array().map(|count| count as usize);
    let [tilt, unevenness] = [0.4, 0.3].map(|most| if is_upright { 0.0 } else { random.random_range(-most..most) });
    let row_step = DQuat::from_rotation_x(tilt) * DVec3::Y * spacing.y;
    let first = dvec3(-28.0, 0.0, -28.0) - row_step * rows as f64 / 2.0 + any_point(random, 1.0);
    let origin = |slice: usize| first + DVec3::Z * spacing.z * (slice as f64 + unevenness * (slice % 2) as f64);
    Grid::new([columns, rows], DVec3::X * spacing.x, row_step, (0..slices).map(origin).collect(), spacing.z).unwrap()
}

/// With the voxels of any grid that it removes.
fn any_cut(random: &mut SmallRng, near: DVec3) -> (Cut, impl Fn(&Grid) -> Mask + use<>) {
    let (through, is_swapped) = (near + any_point(random, 12.0), random.random());
    let (along, slope) = (DQuat::from_rotation_z(random.random_range(0.0..TAU)) * DVec3::X, any_point(random, 0.7));
    let (left, axis) = (DVec3::Z.cross(along), slope.with_z(1.0));
    let cut = if random.random_bool(0.7) {
        cut_of(CutKind::Across, [-90.0, 90.0].map(|z| [-9.0, 9.0].map(|mm| through + axis * z + along * mm).into()))
    } else {
        let radius_mm = random.random_range(8.0..18.0);
        cut_of(CutKind::Around, [-12.0, 12.0].map(|z| circle(near.lerp(through, 0.3) + axis * z / 2.0, radius_mm)))
    };
    let cut = Cut { is_swapped, ..cut };
    let removed = move |cut: &Cut, grid: &Grid| match cut.kind {
        CutKind::Across => mask_of(grid, |it| ((it - through - axis * (it - through).z).dot(left) > 0.0) != is_swapped),
        CutKind::Around => resect(cut, (&mask_of(grid, |_| true), grid), None, &mut |_| ()).removed,
    };
    (cut.clone(), move |grid: &Grid| removed(&cut, grid))
}

/// `count` along each axis, out to `reach` voxels from the centre.
fn points_in(grid: &Grid, voxel: Voxel, count: usize, reach: f64) -> impl Iterator<Item = DVec3> {
    let place = |indices: Voxel| DVec3::from_array(indices.map(|index| index as f64));
    let offsets =
        Region::whole([count; 3]).voxels().map(move |it| (place(it) / (count - 1) as f64 * 2.0 - 1.0) * reach);
    offsets.map(move |offset| grid.patient_from_voxel(place(voxel) + offset))
}

/// Of all pairs of voxels, between points on the borders of the likeliest. The true way is no longer than this.
fn shortest_way_mm((from, from_grid): (&Mask, &Grid), (to, to_grid): (&Mask, &Grid)) -> f64 {
    let goals: Vec<_> = to.voxels().map(|voxel| (voxel, center_of(to_grid, voxel))).collect();
    let size = (from_grid.lattice().spacing_mm() + to_grid.lattice().spacing_mm()) / 2.0;
    let nearest = from.voxels().filter_map(|voxel| {
        let center = center_of(from_grid, voxel);
        let gaps =
            goals.iter().map(|&(goal, at)| (((at - center).abs() - size).max(DVec3::ZERO).length_squared(), goal));
        gaps.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, goal)| (voxel, goal))
    });
    let ways = nearest.flat_map(|(voxel, goal)| {
        let ends: Vec<_> = points_in(to_grid, goal, 3, 0.5).collect();
        points_in(from_grid, voxel, 3, 0.5)
            .map(move |it| ends.iter().map(|end| end.distance(it)).fold(f64::MAX, f64::min))
    });
    ways.fold(f64::MAX, f64::min)
}

#[test]
fn no_margin_is_longer_than_the_shortest_way_to_the_cut_or_its_other_side() {
    let (mut crossed, mut clear) = (0, 0);
    for seed in 0..160 {
        let random = &mut SmallRng::seed_from_u64(seed);
        let (is_upright, is_fused, rim_mm) = (seed % 2 == 0, seed % 8 >= 6, [None, Some(2.0)][seed as usize / 8 % 2]);
        let grid = any_grid(random, is_upright);
        let turn = DAffine3::from_quat(DQuat::from_scaled_axis(any_point(random, 0.2)));
        let own_grid = if is_fused { any_grid(random, true).moved(turn) } else { grid.clone() };
        // From the organ's middle to where most of it bulges out.
        let (organ_mm, lesion_mm) = (random.random_range(12.0..18.0), random.random_range(3.5..7.0));
        let center = any_point(random, 1.0).normalize() * random.random_range(0.0..organ_mm + 1.0);
        let hole = ball(&grid, center, rim_mm.map_or(0.0, |mm| lesion_mm + mm));
        let (organ, lesion) =
            (ball(&grid, DVec3::ZERO, organ_mm).difference(&hole), ball(&own_grid, center, lesion_mm));
        let (cut, removed_of) = any_cut(random, center);

        let parts = resect(&cut, (&organ, &grid), Some((&lesion, &own_grid)), &mut |_| ());
        let (margin, removed) = (parts.margin.unwrap(), removed_of(&grid));
        let share = lesion.intersection(&removed_of(&own_grid)).volume_ml(&own_grid) / lesion.volume_ml(&own_grid);
        assert!((margin.removed_share - share).abs() < 1e-9, "seed {seed}: {margin:?}, expected {share}");
        if share > 0.0 && share < 1.0 {
            assert_eq!(margin.length_mm(), 0.0, "seed {seed}");
            crossed += 1;
            continue;
        }
        let other_side = if share == 0.0 { removed } else { removed.inverted() };
        let way_mm = shortest_way_mm((&lesion, &own_grid), (&other_side, &grid));
        // The cut itself may pass through the voxels before those.
        let (way_mm, slack_mm) = match cut.kind {
            CutKind::Across => {
                let on_cut = |stroke: usize, end: usize| {
                    cut.pose.patient(cut.strokes[stroke].points_mm[end].extend(cut.strokes[stroke].height_mm))
                };
                let normal = (on_cut(0, 1) - on_cut(0, 0)).cross(on_cut(1, 0) - on_cut(0, 0)).normalize();
                let corners = lesion.voxels().flat_map(|voxel| points_in(&own_grid, voxel, 2, 0.5));
                let heights: Vec<_> = corners.map(|corner| (corner - on_cut(0, 0)).dot(normal)).collect();
                let sign = heights.iter().sum::<f64>().signum();
                let plane_mm = heights.iter().map(|height| (height * sign).max(0.0)).fold(f64::MAX, f64::min);
                (way_mm.min(plane_mm + 0.01), if is_upright && !is_fused { 0.02 } else { 2.5 })
            }
            CutKind::Around => (way_mm, 3.5),
        };
        assert!((way_mm - slack_mm..=way_mm + 1e-6).contains(&margin.length_mm()), "seed {seed}: {margin:?}, {way_mm}");
        assert!((way_mm - slack_mm - 0.1..=way_mm + 1e-6).contains(&margin.shown_mm()), "seed {seed}");
        clear += 1;
    }
    assert!(crossed > 30 && clear > 30, "{crossed} crossed, {clear} clear");
}

#[test]
fn a_vessel_is_spared_by_no_more_than_its_way_to_what_is_removed() {
    let mut spared = 0;
    for seed in 0..120 {
        let random = &mut SmallRng::seed_from_u64(seed);
        let grid = any_grid(random, seed % 2 == 0);
        let (whole, (cut, removed_of)) = (ball(&grid, DVec3::ZERO, 14.0), any_cut(random, DVec3::ZERO));
        // Roughly along the cut, so that it often crosses only beyond the organ.
        let stroke = &cut.strokes[0].points_mm;
        let along = ((stroke[1] - stroke[0]).normalize().extend(0.0) + any_point(random, 0.4)).normalize();
        let through = any_point(random, 9.0);
        let vessel = mask_of(&grid, |point| (point - through).reject_from(along).length() < 2.5);
        let margin = resect(&cut, (&whole.difference(&vessel), &grid), Some((&vessel, &grid)), &mut |_| ()).margin;
        let (Some(margin), removed) = (margin, whole.intersection(&removed_of(&grid))) else { continue };
        if margin.length_mm() > 0.0 && margin.removed_share == 0.0 {
            let way_mm = shortest_way_mm((&vessel, &grid), (&removed, &grid));
            assert!(margin.length_mm() <= way_mm + 1e-6, "seed {seed}: {margin:?}, {way_mm}");
            spared += 1;
        } else if margin.length_mm() > 0.0 {
            assert!(vessel.difference(&removed_of(&grid)).is_empty(), "seed {seed}: {margin:?}");
        }
    }
    assert!(spared >= 10, "{spared}");
}

#[test]
fn no_more_of_a_lesion_is_covered_than_lies_in_the_zone() {
    for seed in 0..80 {
        let random = &mut SmallRng::seed_from_u64(seed);
        let grid = any_grid(random, seed % 2 == 0);
        let (center, radius_mm) = (any_point(random, 5.0), random.random_range(4.0..8.0));
        let sizes_mm = [(); 2].map(|()| radius_mm * random.random_range(1.5..3.5));
        let needle = needle(center + any_point(random, 3.0), any_point(random, 80.0), sizes_mm);
        let (pose, radii_mm) = (needle.zone_pose(), needle.applicator.zone_radii_mm());
        let is_treated = |point: &DVec3| (pose.local(*point) / radii_mm).length() <= 1.0;

        let lesion = ball(&grid, center, radius_mm);
        let treated_ml = |voxel: Voxel| {
            let half_ml = |side: f64| {
                let through = grid.origin_at(voxel[2] as f64 + side) - grid.origins()[voxel[2]];
                grid.column_step().cross(grid.row_step()).dot(through).abs() / 1000.0
            };
            let halves_ml = [-0.5, 0.5].map(half_ml);
            assert!((halves_ml[0] + halves_ml[1] - voxel_volume_ml(&grid, voxel[2])).abs() < 1e-12);
            let treated = points_in(&grid, voxel, 10, 0.45).enumerate().filter(|(_, point)| is_treated(point));
            treated.map(|(index, _)| halves_ml[index / 500] / 500.0).sum::<f64>()
        };
        let share = lesion.voxels().map(treated_ml).sum::<f64>() / lesion.volume_ml(&grid);
        let found = needle.coverage(&lesion, &grid).unwrap();
        // The points that are counted leave a little doubt of their own.
        assert!((share - 0.005..=share + 0.0005).contains(&found), "seed {seed}: {found}, expected {share}");
        let is_whole = lesion.voxels().all(|voxel| points_in(&grid, voxel, 3, 0.5).all(|it| is_treated(&it)));
        assert_eq!(found > 1.0 - 1e-9, is_whole, "seed {seed}: {found}");

        // Of a mask that holds the whole zone, the answer is known exactly.
        let all = mask_of(&grid, |_| true);
        let found = needle.coverage(&all, &grid).unwrap() * all.volume_ml(&grid) / needle.applicator.zone_volume_ml();
        assert!((0.995..=1.0).contains(&found), "seed {seed}: {found}");
    }
}
