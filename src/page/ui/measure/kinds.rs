//! How each kind of measurement is offered.

use tomolens_analysis::measure::Kind;

use crate::ui::controls::Symbol;

pub const LESION: Symbol = Symbol("M4 11c0-5 5-7 9-6s8 4 7 9-6 6-10 5-6-4-6-8M4.5 14.5l15-5M10 5l4 14");
pub const LESION_INSTRUCTION: &str =
    "Drag across a lesion in a slice, from edge to edge, for its axes, volume and mean.";

pub fn symbol(kind: Kind) -> Symbol {
    Symbol(match kind {
        Kind::Distance => "M5.5 18.5l13-13M3 16l5 5M16 3l5 5",
        Kind::Polyline => "M3 18L8.5 7l7 10L21 6",
        Kind::Angle => "M16 4L3.5 19.5H21M9.5 12a9.5 9.5 0 0 1 3.6 7.5",
        Kind::Axes => "M3 17L21 7M9 6.5l6 11M2 15l2 4M20 5l2 4",
        Kind::Cobb => "M4 4l16 4M4 20l16-4M12 8.5v1.5M12 14v1.5",
        Kind::Circle => "M12 4a8 8 0 1 0 0 16 8 8 0 0 0 0-16M12 12h.01",
        Kind::Probe => "M12 3v5M12 16v5M3 12h5M16 12h5M12 11a1 1 0 1 0 0 2 1 1 0 0 0 0-2",
        Kind::Arrow => "M4 20l8.5-8.5M4 14v6h6M14 4h7M17.5 4v8",
        Kind::Ellipse => "M2.5 12a9.5 6.5 0 1 0 19 0 9.5 6.5 0 1 0-19 0",
        Kind::Rectangle => "M3 6h18v12H3z",
        Kind::Freehand => "M4 9c0-5 5-6 7.5-3.5S21 5 21 12c0 6-5 9-8.5 7S11 14 7.5 14 4 11 4 9",
        Kind::Sphere => "M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18M3 12c2 4.5 16 4.5 18 0M12 3c-4.5 2-4.5 16 0 18",
        Kind::Box => Symbol::CUBE.0,
    })
}

pub fn instruction(kind: Kind) -> &'static str {
    match kind {
        Kind::Distance => "Drag in a slice, or click both ends: on any slices, or in 3D.",
        Kind::Polyline => "Click each point, in slices or in 3D. Double-click the last.",
        Kind::Angle => "Click one end, the vertex, then the other end, in slices or in 3D.",
        Kind::Axes => "Drag along the long axis in a slice, and then across the short one.",
        Kind::Cobb => "Drag along the upper end plate, and then along the lower one.",
        Kind::Circle => "Drag from the centre to the rim, in a slice.",
        Kind::Probe => "Click a point, in a slice or in 3D, for the value of its voxel.",
        Kind::Arrow => "Drag from the finding to where its text shall stand, then type.",
        Kind::Ellipse => "Drag across the region in a slice. A straight drag gives a circle.",
        Kind::Rectangle => "Drag from corner to corner in a slice.",
        Kind::Freehand => "Draw around the region in a slice, in one stroke.",
        Kind::Sphere => "Drag from the centre to the rim, or click both.",
        Kind::Box => "Drag from corner to corner in a slice, and set its depth in another.",
    }
}
