//! The steps that finish a model: known answers, and a closed manifold from each of them.

use std::f64::consts::PI;

use glam::{DAffine3, DQuat, DVec3, Vec3};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use tomolens::mesh::{Figures, Mesh, Printability};
use tomolens::surface::{Boolean, FinishError, Label, Step, finished};
use tomolens::view::ClipPlane;

use crate::{CENTER, RADIUS_MM, assert_near, assert_sound, bowl, millimetre_grid, sphere, surface, volumes};

fn after(mesh: &Mesh, steps: &[Step], others: &[&Mesh]) -> Mesh {
    let result = finished(mesh, steps, others, &mut |_| ()).unwrap();
    assert_sound(&result);
    result
}

fn ball_mm3(radius_mm: f64) -> f64 {
    4.0 / 3.0 * PI * radius_mm.powi(3)
}

#[track_caller]
fn assert_volume(mesh: &Mesh, expected_mm3: f64) {
    assert_near(mesh.volume_mm3(), expected_mm3, 0.02 * expected_mm3, "the volume");
}

fn check(mesh: &Mesh) -> Printability {
    Printability::of(mesh, 1.0).0
}

fn block(half_mm: DVec3) -> Mesh {
    surface(volumes::grid([76, 42, 42], DVec3::AXES), |point| (half_mm - point.abs()).min_element())
}

#[test]
fn a_cut_leaves_half_a_ball_with_a_flat_cap() {
    let plane = ClipPlane { point: CENTER, normal: DVec3::new(1.0, 2.0, -2.0) / 3.0 };
    let half = after(&sphere(RADIUS_MM), &[Step::Cut(plane)], &[]);
    assert_volume(&half, ball_mm3(RADIUS_MM) / 2.0);
    assert_near(half.area_mm2(), 3.0 * PI * RADIUS_MM.powi(2), 0.02 * half.area_mm2(), "the area");
    let highest = half.positions().iter().map(|it| plane.height_of(it.as_dvec3())).fold(f64::MIN, f64::max);
    assert_near(highest, 0.0, 0.05, "the cap's height");
}

#[test]
fn a_hollow_ball_is_a_shell_that_drains_at_its_lowest_point() {
    let [closed, drained] =
        [0.0, 3.0].map(|drain_mm| after(&sphere(RADIUS_MM), &[Step::Hollow { wall_mm: 2.0, drain_mm }], &[]));
    assert_volume(&closed, ball_mm3(RADIUS_MM) - ball_mm3(RADIUS_MM - 2.0));
    assert_eq!([&closed, &drained].map(|it| (Figures::of(it).parts, Figures::of(it).cavities)), [(1, 1), (1, 0)]);
    assert_near(closed.volume_mm3() - drained.volume_mm3(), PI * 1.5 * 1.5 * 2.0, 2.0, "the drain");
    let is_in_drain = |it: &Vec3| it.as_dvec3().distance(CENTER - DVec3::Z * (RADIUS_MM - 1.0)) < 1.3;
    assert!(!drained.positions().iter().any(is_in_drain) && closed.positions().iter().any(is_in_drain));
    assert_near(Printability::of(&closed, 3.0).0.thinnest_mm.unwrap().into(), 2.0, 0.08, "the wall");
}

#[test]
fn two_overlapping_balls_combine_by_the_volume_of_their_lens() {
    let (one, apart_mm) = (sphere(RADIUS_MM), 11.0);
    let other = one.clone().moved(DAffine3::from_translation(DVec3::new(6.0, -2.0, 9.0)));
    let (whole, lens) =
        (ball_mm3(RADIUS_MM), PI * (4.0 * RADIUS_MM + apart_mm) * (2.0 * RADIUS_MM - apart_mm).powi(2) / 12.0);
    for (boolean, mm3) in
        [(Boolean::Union, 2.0 * whole - lens), (Boolean::Difference, whole - lens), (Boolean::Intersection, lens)]
    {
        assert_volume(&after(&one, &[Step::Combine { boolean, other: 0 }], &[&other]), mm3);
    }
}

#[test]
fn a_mirrored_marker_lies_on_the_other_side_and_faces_outwards() {
    let marker = sphere(5.0).moved(DAffine3::from_translation(DVec3::new(20.0, 7.0, -3.0) - CENTER));
    let plane = ClipPlane { point: DVec3::X * 2.0, normal: DVec3::X };
    let image = after(&marker, &[Step::Mirror { plane, keeps_original: false }], &[]);
    assert!(Figures::of(&image).center_mm.abs_diff_eq(Vec3::new(-16.0, 7.0, -3.0), 0.05));
    assert_volume(&image, marker.volume_mm3());
    let both = after(&marker, &[Step::Mirror { plane, keeps_original: true }], &[]);
    assert_volume(&both, 2.0 * marker.volume_mm3());
}

#[test]
fn a_half_and_its_image_make_one_whole() {
    let plane = ClipPlane { point: CENTER, normal: DVec3::new(0.96, 0.28, 0.0) };
    let whole = after(&sphere(RADIUS_MM), &[Step::Cut(plane), Step::Mirror { plane, keeps_original: true }], &[]);
    assert_volume(&whole, ball_mm3(RADIUS_MM));
    assert_eq!((Figures::of(&whole).parts, Figures::of(&whole).cavities, check(&whole).tunnels), (1, 0, 0));
}

#[test]
fn the_plane_of_symmetry_is_found_in_a_turned_head_with_a_defect() {
    let depth = |point: DVec3| {
        let mirrored = point.with_x(point.x.abs());
        let head = 9.0 - (point * DVec3::new(1.0, 0.75, 0.9)).length();
        let features =
            [(DVec3::new(9.0, 2.0, 0.0), 3.5), (DVec3::new(0.0, -12.0, -2.0), 3.0), (DVec3::new(4.0, 3.0, 9.0), 3.0)];
        let whole = features.into_iter().fold(head, |depth, (center, mm)| depth.max(mm - mirrored.distance(center)));
        whole.min(point.distance(DVec3::new(6.0, -6.0, 4.0)) - 3.5)
    };
    let motion = DAffine3::from_rotation_translation(
        DQuat::from_scaled_axis(DVec3::new(0.1, -0.15, 0.25)),
        DVec3::new(40.0, -9.0, 3.0),
    );
    let plane = surface(millimetre_grid(), depth).moved(motion).symmetry_plane().unwrap();
    assert_near(plane.normal.angle_between(motion.matrix3.x_axis).to_degrees(), 0.0, 1.0, "the turn");
    assert_near(plane.height_of(motion.translation), 0.0, 0.2, "the shift");
}

#[test]
fn scaling_and_the_bed_only_move_the_vertices() {
    let (ball, steps) = (sphere(10.0), [Step::Scale { factor: 0.5 }, Step::OnBed]);
    let placed = after(&ball, &steps, &[]);
    let [low, high] = placed.bounds_mm().unwrap();
    assert!(low.z == 0.0 && (low + high).truncate().length() < 1e-4 && placed.triangles == ball.triangles);
    assert_volume(&placed, ball.volume_mm3() / 8.0);
}

#[test]
fn struts_and_a_stand_leave_one_part() {
    let centers = [DVec3::X * -10.0, DVec3::new(9.0, 2.0, -8.0), DVec3::new(8.0, 0.0, 9.0)];
    let balls = surface(millimetre_grid(), |point| {
        centers.map(|it| 4.0 - point.distance(it)).into_iter().fold(f64::MIN, f64::max)
    });
    assert_eq!(check(&balls).loose_parts, 2);
    let joined = after(&balls, &[Step::Struts { width_mm: 2.0 }], &[]);
    assert!(check(&joined).is_sound() && check(&joined).tunnels == 0, "{:?}", check(&joined));
    let standing = after(&joined, &[Step::Stand { post_mm: 3.0 }], &[]);
    assert!(check(&standing).is_sound(), "{:?}", check(&standing));
    assert_near(standing.bounds_mm().unwrap()[0].z.into(), -12.0 - 5.0 - 4.0, 0.5, "the plate's underside");
}

#[test]
fn a_label_is_raised_or_sunk_by_its_relief_and_reads_from_the_front() {
    let plain = block(DVec3::new(30.2, 8.2, 12.2));
    for relief_mm in [1.0, -1.0] {
        let labelled = after(&plain, &[Step::Label(Label { relief_mm, ..Label::new("Lä".into()) })], &[]);
        let is_letter =
            |it: &&Vec3| (f64::from(-it.y) - 8.2 - relief_mm).abs() < 0.1 && it.x.abs() < 20.0 && it.z.abs() < 10.0;
        let tops = Vec::from_iter(labelled.positions().iter().filter(is_letter).copied());
        // Only the second letter has dots, above the capitals.
        let highest = tops.iter().max_by(|a, b| a.z.total_cmp(&b.z)).unwrap();
        assert!(highest.x > 0.0 && highest.z > 4.0, "{highest}");
        assert!((labelled.volume_mm3() - plain.volume_mm3()) * relief_mm > 15.0 && check(&labelled).crossings == 0);
    }
}

#[test]
fn what_cannot_be_done_is_refused_with_its_reason() {
    let (ball, far) = (sphere(6.0), sphere(6.0).moved(DAffine3::from_translation(DVec3::X * 40.0)));
    let refusal = |mesh: &Mesh, step, other: &Mesh| finished(mesh, &[step], &[other], &mut |_| ()).unwrap_err();
    let (combine, label) =
        (|boolean| Step::Combine { boolean, other: 0 }, |text: &str| Step::Label(Label::new(text.into())));
    assert_eq!(refusal(&ball, combine(Boolean::Intersection), &far), FinishError::NothingLeft);
    assert_eq!(refusal(&ball, combine(Boolean::Difference), &ball), FinishError::NothingLeft);
    assert_eq!(refusal(&ball, combine(Boolean::Union), &bowl()), FinishError::OtherNotClosed);
    assert_eq!(refusal(&bowl(), Step::Fill { size_mm: 2.0 }, &ball), FinishError::NotClosed);
    assert_eq!(refusal(&ball, Step::Hollow { wall_mm: 7.0, drain_mm: 1.0 }, &ball), FinishError::NoRoomInside);
    assert_eq!(refusal(&ball, label("Far too long"), &ball), FinishError::NoRoomForLabel);
    assert_eq!(refusal(&ball, label("山"), &ball), FinishError::NoLetter('山'));
    assert_eq!(refusal(&ball, Step::Scale { factor: f64::NAN }, &ball), FinishError::OutOfRange);
}

fn any_blobs(random: &mut SmallRng) -> Mesh {
    let mut point = |reach: f64| DVec3::from_array([(); 3].map(|()| random.random_range(-reach..reach)));
    let (balls, shift) =
        ([(); 5].map(|()| (point(8.0), 4.0 + point(2.0).x)), point(3.0) + DVec3::new(300.0, -200.0, 1500.0));
    let depth = |at: DVec3| balls[1..].iter().map(|(center, mm)| mm - at.distance(*center)).fold(f64::MIN, f64::max);
    surface(millimetre_grid(), |at| depth(at).min(at.distance(balls[0].0) - balls[0].1))
        .moved(DAffine3::from_translation(shift))
}

#[test]
fn every_step_gives_a_closed_manifold_that_does_not_cross_itself_or_is_refused() {
    let mut made = 0;
    for seed in 0..22 {
        let random = &mut SmallRng::seed_from_u64(seed);
        let (mesh, other) = (any_blobs(random), any_blobs(random));
        let normal = (DVec3::from_array(random.random()) - 0.5).normalize();
        let (plane, mm) =
            (ClipPlane { point: Figures::of(&mesh).center_mm.as_dvec3(), normal }, random.random_range(1.0..3.0));
        let boolean = *[Boolean::Union, Boolean::Difference, Boolean::Intersection].choose(random).unwrap();
        let all = [
            Step::Cut(plane),
            Step::Mirror { plane, keeps_original: true },
            Step::Combine { boolean, other: 0 },
            Step::Hollow { wall_mm: mm, drain_mm: 1.5 },
            Step::Fill { size_mm: mm },
            Step::Thicken { least_mm: mm },
            Step::Struts { width_mm: mm },
            Step::Stand { post_mm: mm },
            Step::Label(Label {
                height_mm: 3.0,
                relief_mm: if seed < 11 { 0.8 } else { -0.8 },
                ..Label::new("I".into())
            }),
            Step::Scale { factor: mm },
            Step::OnBed,
        ];
        let steps = [all[seed as usize % all.len()].clone(), all.choose(random).unwrap().clone()];
        if let Ok(result) = finished(&mesh, &steps, &[&other, &other], &mut |_| ()) {
            assert_sound(&result);
            assert!(result.volume_mm3() > 0.0 && check(&result).crossings == 0, "seed {seed}: {steps:?}");
            made += 1;
        }
    }
    assert!(made >= 18, "{made}");
}

#[test]
fn a_drain_runs_down_through_a_stem() {
    let stem = |point: DVec3| (2.5 - point.truncate().length()).min(15.0 - (point.z + 2.0).abs());
    let mushroom = surface(volumes::grid([42, 42, 42], DVec3::AXES), |point| {
        stem(point).max(9.0 - point.distance(DVec3::Z * 8.0))
    });
    let cavities = |drain_mm| Figures::of(&after(&mushroom, &[Step::Hollow { wall_mm: 3.0, drain_mm }], &[])).cavities;
    assert_eq!([0.0, 2.0].map(cavities), [1, 0]);
}

#[test]
fn a_thin_sheet_survives_a_union_or_is_refused() {
    let slab = block(DVec3::new(15.0, 15.0, 3.0));
    let sheet = |wall_mm: f32| {
        let positions = slab.positions().into_iter().map(|it| it.with_z(it.z * wall_mm / 6.0 - 8.0));
        Mesh::from_positions(positions.collect(), slab.triangles.clone())
    };
    let union = [Step::Combine { boolean: Boolean::Union, other: 0 }];
    assert_volume(&after(&slab, &union, &[&sheet(0.4)]), slab.volume_mm3() + sheet(0.4).volume_mm3());
    let refused = finished(&slab, &union, &[&sheet(0.02)], &mut |_| ());
    assert!(matches!(refused, Err(FinishError::WallTooThin { .. })));
}

#[test]
fn a_model_that_is_scaled_beyond_all_measure_is_refused() {
    let steps = [vec![Step::Scale { factor: 100.0 }; 30], vec![Step::Fill { size_mm: 1.0 }]].concat();
    assert_eq!(finished(&sphere(RADIUS_MM), &steps, &[], &mut |_| ()).err(), Some(FinishError::TooLarge));
}

#[test]
fn a_stand_makes_room_for_a_label_that_the_model_has_no_room_for() {
    let label = Step::Label(Label::new("Roe, Jane 2027".into()));
    let alone = finished(&sphere(RADIUS_MM), std::slice::from_ref(&label), &[], &mut |_| ());
    assert_eq!(alone.err(), Some(FinishError::NoRoomForLabel));
    for label in [label, Step::Label(Label::new("R".into()))] {
        let model = after(&sphere(RADIUS_MM), &[Step::Stand { post_mm: 4.0 }, label], &[]);
        let in_front = model.positions().into_iter().filter(|it| f64::from(it.y) < CENTER.y - RADIUS_MM - 2.0);
        let height_mm = in_front.map(|it| it.z).fold(f32::MIN, f32::max) - model.bounds_mm().unwrap()[0].z;
        assert_near(height_mm.into(), 5.0, 0.2, "the plate with its letters");
        assert!(check(&model).is_sound());
    }
}
