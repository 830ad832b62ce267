//! Where the marks' labels stand in one view, and the lines that lead to them.

use glam::{DVec2, DVec3, dvec2};
use tomolens_analysis::measure::{Area, Label, place_labels_beside};
use tomolens_app::tools::Mark;
use tomolens_core::view::Projection;

/// Of a label's average character in a wide font, and of its line.
pub const GLYPH_PX: DVec2 = DVec2::new(6.9, 15.0);
/// A label that is nearer to its shape needs no line.
const NEAR_PX: f64 = 5.0;

pub fn lines_px(projection: &Projection, lines: &[[DVec3; 2]]) -> Vec<[DVec2; 2]> {
    lines.iter().filter_map(|&[from, to]| Some([projection.px(from)?, projection.px(to)?])).collect()
}

/// Where `views.css` puts the side letters, the texts in the corners, and a colour bar.
fn view_texts(size: DVec2, has_color_bar: bool) -> Vec<Area> {
    let middle = size / 2.0;
    let letters = [
        dvec2(14.0, middle.y - 12.0),
        dvec2(size.x - 28.0, middle.y - 12.0),
        dvec2(middle.x + 12.0, 14.0),
        dvec2(middle.x + 12.0, size.y - 14.0),
    ];
    let corners = [
        [DVec2::ZERO, dvec2((0.45 * size.x).min(150.0), 58.0)],
        [dvec2(0.0, size.y - 42.0), dvec2(140.0, size.y)],
        [size - dvec2(24.0 + (0.25 * size.x).min(160.0), 30.0), size],
    ];
    let color_bar = has_color_bar.then(|| [dvec2(24.0, 0.2 * size.y), dvec2(90.0, 0.8 * size.y)]);
    letters.map(|letter| [letter - 13.0, letter + 13.0]).into_iter().chain(corners).chain(color_bar).collect()
}

fn label_of(projection: &Projection, Mark { outline, label, anchors, .. }: &Mark) -> Label {
    let widest = label.iter().map(|line| line.chars().count()).max();
    let anchors = if anchors.is_empty() { outline.lines.as_flattened() } else { anchors };
    Label {
        anchors_px: anchors.iter().filter(|_| widest.is_some()).filter_map(|&point| projection.px(point)).collect(),
        size_px: GLYPH_PX * DVec2::new(widest.unwrap_or(0) as f64, label.len() as f64),
    }
}

/// For each mark whose label shows: the label's area, and any line from the shape to that.
pub fn placed(projection: &Projection, marks: &[Mark], has_color_bar: bool) -> Vec<Option<(Area, Option<[DVec2; 2]>)>> {
    let size = projection.size_px();
    let lines: Vec<_> = marks.iter().map(|mark| lines_px(projection, &mark.outline.lines)).collect();
    let labels: Vec<_> = marks.iter().map(|mark| label_of(projection, mark)).collect();
    let is_seen = |label: &Label| label.anchors_px.iter().any(|px| px.cmpge(DVec2::ZERO).all() && px.cmple(size).all());
    let pinned = |(mark, label): (&Mark, &Label)| {
        Some(label.area_near(projection.px(mark.label_at.filter(|_| is_seen(label))?)? - label.size_px / 2.0, size))
    };
    let pinned: Vec<_> = marks.iter().zip(&labels).map(pinned).collect();
    // A label may lie within a large region, but never on a small one.
    let measured = marks.iter().zip(&lines).filter(|(mark, _)| mark.is_measurement).filter_map(|(_, lines)| {
        let [low, high] = [DVec2::min, DVec2::max].map(|extreme| lines.as_flattened().iter().copied().reduce(extreme));
        Some([low? - 4.0, high? + 4.0]).filter(|[low, high]| (high - low).cmplt(0.6 * size).all())
    });
    let taken =
        view_texts(size, has_color_bar).into_iter().chain(measured).chain(pinned.iter().flatten().copied()).collect();
    let free = labels.iter().zip(&pinned).map(|(label, pinned)| Label {
        anchors_px: if pinned.is_some() { Vec::new() } else { label.anchors_px.clone() },
        size_px: label.size_px,
    });
    let corners = place_labels_beside(&Vec::from_iter(free), &lines.concat(), taken, size);
    let with_leader = |((label, pinned), corner): ((&Label, Option<Area>), Option<DVec2>)| {
        let area @ [low, high] = pinned.or(corner.map(|corner| [corner, corner + label.size_px]))?;
        let leaders = label.anchors_px.iter().map(|&anchor| [anchor, anchor.clamp(low - 2.0, high + 2.0)]);
        let shortest = leaders.min_by(|a, b| a[0].distance(a[1]).total_cmp(&b[0].distance(b[1])));
        Some((area, shortest.filter(|[from, to]| from.distance(*to) > NEAR_PX)))
    };
    labels.iter().zip(pinned).zip(corners).map(with_leader).collect()
}
