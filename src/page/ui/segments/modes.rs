//! How each segment tool is offered.

use tomolens_analysis::segment::Structure;
use tomolens_app::tools::SegmentMode;

use crate::ui::controls::Symbol;

pub fn instruction(mode: SegmentMode) -> &'static str {
    match mode {
        SegmentMode::Grow => {
            "Click a structure, in a slice or in 3D. The region takes all within the range that connects to it."
        }
        SegmentMode::Threshold => "Takes every voxel within the range, but for a table that is removed.",
        SegmentMode::Seeds => {
            "Paint strokes into one segment for each structure, and one for what surrounds them. They grow until \
             they meet. The surroundings keep only their strokes."
        }
        SegmentMode::Bone => "Click a bone, in a slice or in 3D. It is hidden in 3D with all bone that it touches.",
        SegmentMode::Brush => "Paint in a slice. Hold Ctrl to erase.",
        SegmentMode::Eraser => "Rub out in a slice. Hold Ctrl to paint.",
        SegmentMode::Outline => "Drag around a structure in a slice, or click its corners and then the first again.",
        SegmentMode::Scissors => {
            "Draw around a part in the 3D view. The cut goes right through. Hold Shift to turn the view."
        }
        SegmentMode::Click(Structure::Bone) => {
            "Click one bone, in a slice or in 3D. Then click what is missing to add it, or what is too much to take it away."
        }
        SegmentMode::Click(_) => {
            "Click the middle of an organ in a slice. Then click what is missing to add it, or what is too much to take it away."
        }
    }
}

pub fn symbol(mode: SegmentMode) -> Symbol {
    match mode {
        SegmentMode::Grow => {
            Symbol("M4 20L14 10M16 3v3M16 10v3M11 8h-1M22 8h-3M19.5 4.5l-1.4 1.4M19.5 11.5l-1.4-1.4M12.5 4.5l1.4 1.4")
        }
        SegmentMode::Threshold => Symbol("M3 19c3 0 3-13 6-13s3 8 6 8 3 5 6 5M12.5 3v18M19 3v18"),
        SegmentMode::Seeds => Symbol("M4 4h16v16H4zM14 4c-4 5 2 10-3 16M7.5 9v3M16.5 12v3"),
        SegmentMode::Click(structure) => symbol_of(structure),
        SegmentMode::Bone => Symbol(
            "M8.5 12.5l4-4c1-1 .5-2 .8-3a2.4 2.4 0 0 1 4.7.5 2.4 2.4 0 0 1 .5 4.7c-1 .3-2-.2-3 .8l-4 4c-1 1-.5 2-.8 \
             3A2.4 2.4 0 0 1 6 18a2.4 2.4 0 0 1-.5-4.7c1-.3 2 .2 3-.8M4 4l16 16",
        ),
        SegmentMode::Brush => Symbol::BRUSH,
        SegmentMode::Eraser => Symbol("M20 20H8.5l-5-5L14 4.5l6.5 6.5-9 9M8 10.5l6.5 6.5"),
        SegmentMode::Outline => Symbol(
            "M7 15.5c-2.5-1-4-3-4-5.5 0-3.5 4-6 9-6s9 2.5 9 6-4 6.5-9 6.5h-1M9 14.5a2 2 0 1 0 0 4 2 2 0 0 0 0-4M9 \
             18.5c0 1.5-1 2.5-3 3",
        ),
        SegmentMode::Scissors => Symbol(
            "M6 4a2.7 2.7 0 1 0 0 5.4A2.7 2.7 0 0 0 6 4M6 14.6A2.7 2.7 0 1 0 6 20a2.7 2.7 0 0 0 0-5.4M8.2 8.3L21 \
             18M8.2 15.7L21 6",
        ),
    }
}

pub fn symbol_of(structure: Structure) -> Symbol {
    match structure {
        Structure::Brain => Symbol(
            "M12 5.5a3 3 0 0 0-5.7 1.2A3.3 3.3 0 0 0 4.3 12a3.4 3.4 0 0 0 2 5.3A3 3 0 0 0 12 18.5zM12 5.5a3 3 0 0 1 5.7 \
             1.2 3.3 3.3 0 0 1 2 5.3 3.4 3.4 0 0 1-2 5.3 3 3 0 0 1-5.7 1.2M8 10.5q2 0 2 2M16 13.5q-2 0-2-2",
        ),
        Structure::Lungs => Symbol(
            "M12 3v7l-2.5 2M12 10l2.5 2M9.5 7.5C6 6 3 13 3 19c0 2 6.5 0 6.5-2zM14.5 7.5C18 6 21 13 21 19c0 2-6.5 0-6.5-2z",
        ),
        Structure::Airways => Symbol("M12 3v8l-4 4-4 1M8 15l-1 6M12 11l4 4 4 1M16 15l1 6M10 13l-4-3M14 13l4-3"),
        Structure::Body => Symbol("M12 3a3 3 0 1 0 0 6 3 3 0 0 0 0-6M5 21v-5a4 4 0 0 1 4-4h6a4 4 0 0 1 4 4v5"),
        Structure::InnerBody => Symbol(
            "M12 4C6 4 2.5 8 2.5 12S6 20 12 20s9.5-4 9.5-8S18 4 12 4M12 8c-3.5 0-5.5 2-5.5 4s2 4 5.5 4 5.5-2 5.5-4-2-4-5.5-4",
        ),
        Structure::Organ => Symbol("M3 11c0-4 3-6 7-6 3 0 4 1.5 7 1.5 2 0 4 0 4 1.5 0 3-4 4-7 6s-5 5-8 5-3-4-3-8"),
        Structure::Bone => Symbol(
            "M8.5 12.5l4-4c1-1 .5-2 .8-3a2.4 2.4 0 0 1 4.7.5 2.4 2.4 0 0 1 .5 4.7c-1 .3-2-.2-3 .8l-4 4c-1 1-.5 2-.8 \
             3A2.4 2.4 0 0 1 6 18a2.4 2.4 0 0 1-.5-4.7c1-.3 2 .2 3-.8",
        ),
    }
}
