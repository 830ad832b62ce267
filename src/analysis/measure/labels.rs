//! Where labels stand in a view: beside their shapes, clear of lines, of each other and of the view's own texts.

use glam::{DVec2, dvec2};

const GAP_PX: f64 = 9.0;
/// From its anchor, in gaps. The further ones serve where a view is crowded.
const REMOVES: [f64; 5] = [1.4, 3.0, 6.0, 10.0, 15.0];
/// The view's page slider lies along an edge.
const EDGE_PX: f64 = 20.0;
const MOST_LINE_POINTS: f64 = 100.0;

/// From an anchor to its label, the best first. A crosshair through the shape misses those at its corners.
const SIDES: [DVec2; 8] = [
    dvec2(1.0, -1.0),
    dvec2(1.0, 1.0),
    dvec2(-1.0, -1.0),
    dvec2(-1.0, 1.0),
    dvec2(1.0, 0.0),
    dvec2(-1.0, 0.0),
    dvec2(0.0, -1.0),
    dvec2(0.0, 1.0),
];

/// Its top left and bottom right corners.
pub type Area = [DVec2; 2];

pub struct Label {
    /// It stands beyond the outermost of these, on one side.
    pub anchors_px: Vec<DVec2>,
    pub size_px: DVec2,
}

impl Label {
    /// With its top left corner as near to `wanted` as lets all of it show.
    pub fn area_near(&self, wanted: DVec2, view_px: DVec2) -> Area {
        let low = wanted.min(view_px - self.size_px - EDGE_PX).max(DVec2::splat(EDGE_PX / 4.0));
        [low, low + self.size_px]
    }
}

/// The top left corner of each; `None` for one whose anchors are out of sight. Earlier labels choose first.
pub fn place_labels(labels: &[Label], lines_px: &[[DVec2; 2]], view_px: DVec2) -> Vec<Option<DVec2>> {
    place_labels_beside(labels, lines_px, Vec::new(), view_px)
}

/// The same, and clear of what is `taken`.
pub fn place_labels_beside(
    labels: &[Label],
    lines_px: &[[DVec2; 2]],
    mut taken: Vec<Area>,
    view_px: DVec2,
) -> Vec<Option<DVec2>> {
    let along = |&[from, to]: &[DVec2; 2]| {
        let count = (from.distance(to) / GAP_PX).ceil().min(MOST_LINE_POINTS);
        (0..=count as u32).map(move |step| from.lerp(to, f64::from(step) / count.max(1.0)))
    };
    let line_points: Vec<_> = lines_px.iter().flat_map(along).collect();
    let is_within = |point: DVec2, [low, high]: Area| point.cmpge(low).all() && point.cmple(high).all();
    let place = |label @ Label { anchors_px, size_px }: &Label| {
        let seen = anchors_px.iter().filter(|&&anchor| is_within(anchor, [DVec2::ZERO, view_px]));
        let places = REMOVES.into_iter().flat_map(|gaps| SIDES.map(|side| (side, gaps * GAP_PX)));
        let choices = places.enumerate().filter_map(|(rank, (side, gap_px))| {
            let anchor = seen.clone().max_by(|a, b| a.dot(side).total_cmp(&b.dot(side)))?;
            let wanted = anchor + side * gap_px + (side - 1.0) / 2.0 * size_px;
            let area @ [low, high] = label.area_near(wanted, view_px);
            let shared = |other: &Area| (high.min(other[1]) - low.max(other[0])).max(DVec2::ZERO);
            let hidden_px2: f64 = taken.iter().map(|other| shared(other).element_product()).sum();
            let crossed = line_points.iter().filter(|&&point| is_within(point, area)).count().min(20);
            // Nearer to another shape than to its own, it would pass for that one's.
            let away_px =
                |it: &Label| it.anchors_px.iter().map(|px| px.distance(px.clamp(low, high))).fold(f64::MAX, f64::min);
            let own_px = away_px(label);
            let misleads = labels.iter().any(|other| !std::ptr::eq(other, label) && away_px(other) < own_px + GAP_PX);
            Some((
                20.0 * hidden_px2
                    + 60.0 * (crossed + usize::from(misleads)) as f64
                    + 2.0 * wanted.distance(low)
                    + 4.0 * rank as f64,
                area,
            ))
        });
        let (_, area) = choices.min_by(|a, b| a.0.total_cmp(&b.0))?;
        taken.push(area);
        Some(area[0])
    };
    labels.iter().map(place).collect()
}
