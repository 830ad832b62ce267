//! The phantom's tissues. The origin is in the middle of the head, and the face looks along -y.

use glam::{Vec2, Vec3, Vec3Swizzles};

use super::shapes::{carve, chain, coverage, ellipsoid, fuse, rod};

pub const AIR_HU: f32 = -1000.0;

/// The space inside the skull.
pub fn cranial_cavity(point: Vec3) -> f32 {
    let cerebrum = ellipsoid(point, [0.0, 0.0, 24.0], [62.0, 82.0, 56.0]);
    let cerebellum = ellipsoid(point, [0.0, 32.0, -14.0], [46.0, 42.0, 28.0]);
    fuse(cerebrum, cerebellum, 14.0)
}

/// `None` well outside the head.
pub fn hounsfield_at(point: Vec3) -> Option<f32> {
    // One half is modelled, and mirrored.
    let point = point.with_x(point.x.abs());
    let cavity = cranial_cavity(point);
    let skin = skin(point, cavity);
    if skin > 2.0 {
        return None;
    }
    let bone = skull(point, cavity).min(jaw(point)).min(spine(point));
    let cord = rod(point, [0.0, 10.0, -10.0], [0.0, 27.0, -60.0], 6.5)
        .min(point.xy().distance(Vec2::new(0.0, 27.0)).max(point.z + 55.0) - 5.0);
    let airway =
        chain(point, &[[5.0, -92.0, -44.0], [5.0, -60.0, -42.0], [2.0, -22.0, -52.0], [2.0, -18.0, -170.0]], 4.5);
    let layers = [
        (skin, 60.0),
        (skin + 2.0, -95.0),
        (skin + 6.0, 52.0),
        (ellipsoid(point, [30.0, -66.0, -12.0], [16.0, 22.0, 15.0]), -85.0),
        (ellipsoid(point, [31.0, -72.0, -12.0], [12.0, 12.0, 12.0]), 12.0),
        (ellipsoid(point, [31.0, -80.0, -12.0], [4.5, 2.2, 4.5]), 95.0),
        (bone, 1250.0),
        (bone + 2.6, 620.0),
        (cavity, 8.0),
        (brain(point, cavity), 40.0),
        (brain(point, cavity) + 3.5, 27.0),
        (cord, 33.0),
        (ventricle(point), 6.0),
        (airway.min(ellipsoid(point, [22.0, -62.0, -44.0], [8.0, 11.0, 9.0])), AIR_HU),
        (teeth(point), 2300.0),
    ];
    Some(layers.into_iter().fold(AIR_HU, |below, (distance, value)| below + (value - below) * coverage(distance)))
}

fn skin(point: Vec3, cavity: f32) -> f32 {
    let face = ellipsoid(point, [0.0, -36.0, -46.0], [61.0, 60.0, 72.0]);
    let jaw = chain(point, &[[44.0, -14.0, -84.0], [26.0, -54.0, -101.0], [4.0, -76.0, -107.0]], 14.0);
    let neck = rod(point, [3.0, 14.0, -50.0], [3.0, 14.0, -200.0], 46.0);
    let head = fuse(fuse(cavity - 12.0, fuse(face, jaw, 12.0), 14.0), neck, 14.0);
    if head > 30.0 {
        return head;
    }
    let nose = rod(point, [0.0, -87.0, -12.0], [0.0, -107.0, -43.0], 6.5);
    let nose = fuse(nose, ellipsoid(point, [10.0, -97.0, -48.0], [8.0, 9.0, 7.0]), 7.0);
    let lips = fuse(
        ellipsoid(point, [0.0, -87.0, -70.0], [23.0, 13.0, 6.0]),
        ellipsoid(point, [0.0, -85.0, -82.0], [20.0, 13.0, 6.0]),
        1.0,
    );
    let brow = chain(point, &[[8.0, -82.0, 6.0], [32.0, -76.0, 9.0], [48.0, -60.0, 5.0]], 10.0);
    let cheek = ellipsoid(point, [42.0, -52.0, -35.0], [24.0, 30.0, 18.0]);
    let face = fuse(fuse(fuse(fuse(head, brow, 10.0), cheek, 10.0), nose, 7.0), lips, 5.0);
    let face = carve(face, ellipsoid(point, [33.0, -94.0, -12.0], [19.0, 11.0, 9.0]), 8.0);
    let face = fuse(face, ellipsoid(point, [31.0, -72.0, -12.0], [16.0, 14.5, 13.0]), 3.0);
    let ear = ellipsoid(point.with_x(point.x - 0.25 * point.y), [70.0, 8.0, -20.0], [7.0, 16.0, 28.0]);
    let ear = carve(ear, ellipsoid(point, [79.0, 5.0, -20.0], [6.0, 10.0, 18.0]), 3.0);
    fuse(face, ear, 4.0)
}

fn skull(point: Vec3, cavity: f32) -> f32 {
    let mut skull = cavity - 6.0;
    if point.z < 30.0 && point.z > -85.0 {
        let midface = ellipsoid(point, [0.0, -52.0, -22.0], [49.0, 33.0, 32.0]);
        let upper_jaw = carve(ellipsoid(point, [0.0, -58.0, -58.0], [29.0, 30.0, 20.0]), point.z + 69.0, 3.0);
        let brow = chain(point, &[[6.0, -80.0, 6.0], [30.0, -75.0, 8.0], [48.0, -60.0, 2.0]], 6.0);
        let cheekbone = chain(point, &[[50.0, -59.0, 0.0], [50.0, -60.0, -28.0], [30.0, -72.0, -36.0]], 5.5);
        let arch = chain(point, &[[50.0, -58.0, -31.0], [59.0, -34.0, -29.0], [53.0, -4.0, -22.0]], 3.6);
        let nasal = rod(point, [0.0, -82.0, -4.0], [0.0, -92.0, -24.0], 4.5);
        let mastoid = rod(point, [45.0, 12.0, -15.0], [46.0, 10.0, -40.0], 7.0);
        let base = ellipsoid(point, [0.0, 0.0, -30.0], [42.0, 34.0, 15.0]);
        let parts = [(midface, 8.0), (upper_jaw, 9.0), (brow, 7.0), (cheekbone, 6.0), (arch, 4.0), (nasal, 6.0)];
        for (part, fillet) in parts.into_iter().chain([(mastoid, 8.0), (base, 8.0)]) {
            skull = fuse(skull, part, fillet);
        }
        let orbit = ellipsoid(point, [29.0, -74.0, -13.0], [17.5, 30.0, 15.5]);
        let nostril = fuse(
            ellipsoid(point, [6.0, -80.0, -42.0], [5.5, 40.0, 8.0]),
            ellipsoid(point, [2.5, -84.0, -31.0], [3.0, 26.0, 9.0]),
            4.0,
        );
        skull = carve(carve(skull, orbit, 4.0), nostril, 2.0);
    }
    carve(skull, rod(point, [0.0, 24.0, -30.0], [0.0, 27.0, -70.0], 12.0), 3.0)
}

fn jaw(point: Vec3) -> f32 {
    // Squeezing space makes the rods flat, as the mandible is.
    let tall = point.with_z((point.z + 98.0) * 0.5);
    let body = chain(tall, &[[44.0, -18.0, 6.0], [30.0, -50.0, 1.0], [16.0, -73.0, -0.5], [0.0, -79.0, -1.0]], 6.0);
    let wide = point.with_y((point.y + 20.0) * 0.36);
    let ramus = rod(wide, [44.0, 0.0, -88.0], [48.0, 0.5, -52.0], 4.0);
    let joint = rod(point, [48.0, -13.0, -54.0], [49.0, -8.0, -35.0], 4.5);
    fuse(fuse(body, ramus, 6.0), joint, 5.0)
}

fn teeth(point: Vec3) -> f32 {
    const TOOTH_ANGLE: f32 = 0.235;
    if (point.z + 77.0).abs() > 16.0 || point.y > -40.0 {
        return f32::MAX;
    }
    let tooth = ((point.x / 26.0).atan2(-(point.y + 50.0) / 34.0) / TOOTH_ANGLE).floor().min(6.0);
    let (sin, cos) = ((tooth + 0.5) * TOOTH_ANGLE).sin_cos();
    let (x, y, radius) = (26.0 * sin, -50.0 - 34.0 * cos, 2.7 + 0.2 * tooth);
    let upper = rod(point, [x * 0.97, y + 1.5, -66.0], [x, y, -76.0 + radius], radius);
    upper.min(rod(point, [x * 0.95, y + 2.0, -78.0 - radius], [x * 0.97, y + 3.5, -88.0], radius))
}

fn spine(point: Vec3) -> f32 {
    const PITCH: f32 = 17.0;
    if point.z > -47.0 {
        return f32::MAX;
    }
    let point = point.with_z((point.z + 47.0).rem_euclid(PITCH) - PITCH / 2.0);
    let body = carve(rod(point, [2.0, 7.0, -9.0], [2.0, 7.0, 9.0], 9.5), 6.0 - point.z.abs(), 2.5);
    let arch = Vec2::new(point.xy().distance(Vec2::new(0.0, 27.0)) - 13.0, point.z * 0.75).length() - 3.0;
    let processes =
        rod(point, [0.0, 40.0, 0.0], [0.0, 50.0, -3.0], 3.0).min(rod(point, [8.0, 14.0, 0.0], [25.0, 15.0, -1.0], 3.2));
    fuse(fuse(body, arch, 3.0), processes, 3.0)
}

fn brain(point: Vec3, cavity: f32) -> f32 {
    if cavity > 0.0 {
        return cavity + 2.5;
    }
    // The zero set of a warped gyroid winds as sulci do.
    let folded = point * 0.2 + (point.yzx() * 0.09).map(f32::sin) * 1.3;
    let sulcus = folded.map(f32::sin).dot(folded.yzx().map(f32::cos)).abs() * 3.5 - 0.6;
    let fissure = (point.x - 0.8).max(-cavity - 32.0).max(-point.z);
    carve(cavity + 2.5, sulcus.max(-cavity - 17.0).min(fissure), 3.0)
}

fn ventricle(point: Vec3) -> f32 {
    chain(
        point,
        &[[11.0, -30.0, 20.0], [7.0, -12.0, 30.0], [10.0, 14.0, 31.0], [21.0, 32.0, 20.0], [22.0, 46.0, 14.0]],
        4.5,
    )
}
