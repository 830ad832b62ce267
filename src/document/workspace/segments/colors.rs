//! Colours for new segments, which are not mistaken for those that a series has.

use glam::Vec3;
use tomolens_core::transfer::Color;

/// Far apart in hue, and each plain on both black and white.
const FIRST: [u32; 10] =
    [0x2fbf71, 0xf2a71b, 0xe5484d, 0x3e8ef0, 0xb160e6, 0x1fbfc4, 0xf0722a, 0xec5fa6, 0x9cc42c, 0x7478f2];
/// Of the further colours, each in twelve hues.
const SATURATIONS_AND_VALUES: [[f32; 2]; 4] = [[0.35, 0.95], [0.9, 0.6], [1.0, 1.0], [0.4, 0.6]];
/// In CIELAB. Nearer colours look alike as a faint fill.
const ALIKE_DISTANCE: f32 = 20.0;

/// Without end. Each is the first that is unlike `taken` and those before it, or else the least like them.
pub(super) fn unlike(taken: &[Color]) -> impl Iterator<Item = Color> + use<> {
    let further = SATURATIONS_AND_VALUES.into_iter().flat_map(|[saturation, value]| {
        (0..12).map(move |step| Color::from_hsv([(step * 5 % 12) as f32 / 12.0, saturation, value]))
    });
    // A colour field holds bytes.
    let colors = FIRST.map(Color::hex).into_iter().chain(further.map(|color| Color::from_bytes(color.to_bytes())));
    let taken: Vec<_> = taken.iter().map(|color| color.to_lab()).collect();
    let crowding = |lab: Vec3| taken.iter().map(|&other| likeness(lab, other)).sum::<f32>();
    let mut candidates: Vec<_> = colors.map(|color| (color, color.to_lab(), crowding(color.to_lab()))).collect();
    std::iter::from_fn(move || {
        let &(color, lab, _) = candidates.iter().min_by(|a, b| a.2.total_cmp(&b.2))?;
        candidates.iter_mut().for_each(|(_, other, crowding)| *crowding += likeness(lab, *other));
        Some(color)
    })
}

fn likeness(one: Vec3, other: Vec3) -> f32 {
    (1.0 - one.distance(other) / ALIKE_DISTANCE).max(0.0).powi(2)
}
