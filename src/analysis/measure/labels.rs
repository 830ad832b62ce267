//! Where labels stand in a view: beside their shapes, clear of lines, of each other and of the view's edges.

use glam::{DVec2, dvec2};

const GAP_PX: f64 = 9.0;
/// The view's own texts and its page slider lie along the edges.
const EDGE_PX: f64 = 20.0;
const MOST_LINE_POINTS: f64 = 100.0;

/// From an anchor to its label, the best first.
const SIDES: [DVec2; 8] = [
    dvec2(1.0, 0.0),
    dvec2(1.0, -1.0),
    dvec2(1.0, 1.0),
    dvec2(-1.0, 0.0),
    dvec2(0.0, -1.0),
    dvec2(0.0, 1.0),
    dvec2(-1.0, -1.0),
    dvec2(-1.0, 1.0),
];

pub struct Label {
    /// It stands beyond the outermost of these, on one side.
    pub anchors_px: Vec<DVec2>,
    pub size_px: DVec2,
}

/// The top left corner of each; `None` for one whose anchors are out of sight. Earlier labels choose first.
pub fn place_labels(labels: &[Label], lines_px: &[[DVec2; 2]], view_px: DVec2) -> Vec<Option<DVec2>> {
    let along = |&[from, to]: &[DVec2; 2]| {
        let count = (from.distance(to) / GAP_PX).ceil().min(MOST_LINE_POINTS);
        (0..=count as u32).map(move |step| from.lerp(to, f64::from(step) / count.max(1.0)))
    };
    let line_points: Vec<_> = lines_px.iter().flat_map(along).collect();
    let is_within = |point: DVec2, [low, high]: [DVec2; 2]| point.cmpge(low).all() && point.cmple(high).all();
    let mut taken: Vec<[DVec2; 2]> = Vec::new();
    let place = |Label { anchors_px, size_px }: &Label| {
        let seen = anchors_px.iter().filter(|&&anchor| is_within(anchor, [DVec2::ZERO, view_px]));
        let places = [GAP_PX, 3.0 * GAP_PX].into_iter().flat_map(|gap_px| SIDES.map(|side| (side, gap_px)));
        let choices = places.enumerate().filter_map(|(rank, (side, gap_px))| {
            let anchor = seen.clone().max_by(|a, b| a.dot(side).total_cmp(&b.dot(side)))?;
            let wanted = anchor + side * gap_px + (side - 1.0) / 2.0 * size_px;
            let low = wanted.min(view_px - size_px - EDGE_PX).max(DVec2::splat(EDGE_PX));
            let high = low + size_px;
            let shared = |other: &[DVec2; 2]| (high.min(other[1]) - low.max(other[0])).max(DVec2::ZERO);
            let hidden_px2: f64 = taken.iter().map(|other| shared(other).element_product()).sum();
            let crossed = line_points.iter().filter(|&&point| is_within(point, [low, high])).count().min(20);
            Some((hidden_px2 + 25.0 * crossed as f64 + 2.0 * wanted.distance(low) + (rank * rank) as f64, [low, high]))
        });
        let (_, corners) = choices.min_by(|a, b| a.0.total_cmp(&b.0))?;
        taken.push(corners);
        Some(corners[0])
    };
    labels.iter().map(place).collect()
}
