//! What is asked of a mesh, measured as a reader of its STL file would: on vertices welded by position.

use std::collections::{HashMap, HashSet};

use glam::{DVec3, Vec3};

pub type Triangle = [Vec3; 3];

pub fn read_stl(bytes: &[u8]) -> Vec<Triangle> {
    assert!(!bytes.starts_with(b"solid"));
    assert_eq!(bytes.len(), 84 + 50 * u32::from_le_bytes(bytes[80..84].try_into().unwrap()) as usize);
    bytes[84..].chunks(50).map(|record| bytemuck::pod_read_unaligned(&record[12..48])).collect()
}

/// Each edge has one triangle on either side, those at a vertex form one fan, and each has an area.
#[track_caller]
pub fn assert_closed_manifold(triangles: &[Triangle]) {
    let mut fans = HashMap::<_, HashMap<_, _>>::new();
    for &[a, b, c] in triangles {
        assert!((b - a).as_dvec3().cross((c - a).as_dvec3()).length() > 0.0, "no area: {a} {b} {c}");
        let [a, b, c] = [a, b, c].map(|corner| (corner + 0.0).to_array().map(f32::to_bits));
        for (hub, from, to) in [(a, b, c), (b, c, a), (c, a, b)] {
            assert!(fans.entry(hub).or_default().insert(from, to).is_none(), "an edge is used twice in one direction");
        }
    }
    for fan in fans.values() {
        let walk =
            std::iter::successors(fan.keys().next(), |from| Some(fan.get(*from).expect("an edge has one triangle")));
        assert_eq!(walk.take(fan.len()).collect::<HashSet<_>>().len(), fan.len(), "two fans meet in a vertex");
    }
}

/// The signed volume, and its centre.
pub fn solid(triangles: &[Triangle]) -> (f64, DVec3) {
    let (volume, moment) = triangles.iter().map(|triangle| triangle.map(|corner| corner.as_dvec3())).fold(
        (0.0, DVec3::ZERO),
        |(volume, moment), [a, b, c]| {
            let part = a.dot(b.cross(c)) / 6.0;
            (volume + part, moment + (a + b + c) / 4.0 * part)
        },
    );
    (volume, moment / volume)
}
