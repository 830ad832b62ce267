//! What a view shows of paths.

use glam::{DVec2, DVec3};
use tomolens_analysis::measure::{Handle, Outline, Shape, segments};
use tomolens_core::transfer::Color;
use tomolens_core::view::Curve;
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::paths::{Path, PathViewKind};

use super::{OUTLINE_GRIP, PathPen, PathTool};
use crate::reactive::*;
use crate::tools::{Draft, Mark, Sight};
use crate::views::{OnPath, Viewport};

/// Of an outline's corners, one in so many has a handle.
const CORNERS_A_HANDLE: usize = 4;
/// Points that lie further off a slice than so many pixels have no handle in it.
const NEAR_PX: f64 = 8.0;
const DRAWN_STEPS: usize = 160;

impl PathTool {
    /// Those of a curved view are in its flat space.
    pub fn marks(&self, viewport: &Viewport) -> Vec<Mark> {
        let (sight, series) = (Sight::from(viewport), viewport.series.id);
        let draft = self
            .sketch
            .draft
            .get()
            .filter(|draft| draft.series == series)
            .and_then(|draft| self.draft_mark(&sight, &draft));
        match &viewport.on_path {
            Some(on_path) if on_path.flat.is_some() => Vec::from_iter(self.curved_mark(on_path)),
            Some(on_path) if on_path.settings.kind == PathViewKind::CrossSection => {
                self.section_marks(on_path, sight.projection.mm_per_px(DVec3::ZERO)).into_iter().chain(draft).collect()
            }
            Some(_) => Vec::new(),
            None => {
                let paths = self.document.with(|workspace| workspace.paths.clone());
                let shown = paths.of(series).filter(|entry| entry.visible);
                shown.filter_map(|entry| self.mark(&sight, entry)).chain(draft).collect()
            }
        }
    }

    fn mark(&self, sight: &Sight, entry: &Entry<Path>) -> Option<Mark> {
        let (curve, is_edited) = (self.paths.geometry.curve(entry)?, self.edited() == Some(entry.id));
        let mut outline = outline_of(sight, &curve, &entry.content.points);
        // Where a slice only crosses the path, a ring shows the place.
        let radius_mm = 3.0 * sight.projection.mm_per_px(entry.content.points[0]);
        let crossings = outline.lines.chunk_by(|a, b| a[1] == b[0]).map(|run| [run[0][0], run[run.len() - 1][1]]);
        let crossings = crossings.filter(|[from, to]| {
            sight.projection.px(*from).zip(sight.projection.px(*to)).is_some_and(|(a, b)| a.distance(b) < 6.0)
        });
        let rings = Vec::from_iter(
            crossings.flat_map(|[from, to]| ring(from.midpoint(to), sight.projection.axes(), radius_mm)),
        );
        outline.lines.extend(rings.into_iter().filter(|_| sight.band.is_some()));
        let near_mm = NEAR_PX * sight.projection.mm_per_px(entry.content.points[0]);
        outline
            .handles
            .retain(|it| !it.is_off_plane || sight.band.is_some_and(|band| band.height_of(it.point).abs() < near_mm));
        if !is_edited {
            (outline.faint_lines, outline.handles) = Default::default();
        }
        Some(Mark { outline, ..Mark::new(Some(entry.id), entry.color) })
    }

    fn curved_mark(&self, OnPath { entry, flat, .. }: &OnPath) -> Option<Mark> {
        let ribbon = &flat.as_ref().filter(|_| entry.visible)?.ribbon;
        let trace = Vec::from_iter(ribbon.trace.iter().step_by(8).map(|point| point.extend(0.0)));
        let points = entry.content.points.iter().enumerate().filter(|_| self.edited() == Some(entry.id));
        let handles =
            points.map(|(index, &point)| Handle { index, point: ribbon.flat_from_patient(point), is_off_plane: true });
        let outline =
            Outline { lines: Vec::new(), faint_lines: segments(&trace).collect(), handles: handles.collect() };
        Some(Mark { outline, ..Mark::new(Some(entry.id), entry.color) })
    }

    /// Where the path crosses, and the lumen's outline. Where none is found, the nearest is offered for correcting.
    fn section_marks(&self, on_path @ OnPath { entry, curve, .. }: &OnPath, mm_per_px: f64) -> Vec<Mark> {
        let (place_mm, blank) = (on_path.section_mm(), Mark::new(Some(entry.id), entry.color));
        if !entry.visible || !(0.0..=curve.length_mm()).contains(&place_mm) {
            return Vec::new();
        }
        let middle = Outline {
            lines: ring(curve.at(place_mm).point, curve.section_axes(place_mm), 2.0 * mm_per_px),
            ..Outline::default()
        };
        let lumen = self.paths.geometry.profile(entry).ok().and_then(|profile| {
            let corners = in_patient(curve, place_mm, &profile.nearest(place_mm)?.outline);
            let lines =
                Vec::from_iter(corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&from, &to)| [from, to]));
            let handled =
                corners.iter().enumerate().step_by(CORNERS_A_HANDLE).filter(|_| self.edited() == Some(entry.id));
            let handles = handled
                .map(|(corner, &point)| Handle { index: OUTLINE_GRIP + corner, point, is_off_plane: false })
                .collect();
            let (lines, faint_lines) =
                if profile.at(place_mm).is_some() { (lines, Vec::new()) } else { (Vec::new(), lines) };
            Some(Mark { outline: Outline { lines, faint_lines, handles }, is_measurement: true, ..blank.clone() })
        });
        lumen.into_iter().chain([Mark { outline: middle, ..blank }]).collect()
    }

    fn draft_mark(&self, sight: &Sight, draft: &Draft) -> Option<Mark> {
        let points = draft.points();
        let outline = match Curve::through(&points).filter(|_| self.pen.get() == PathPen::Draw) {
            Some(curve) => outline_of(sight, &curve, &points[..draft.placed_count()]),
            None => sight.outline(&Shape::Probe(*points.first()?))?,
        };
        Some(Mark { outline, ..Mark::new(None, Color::WHITE) })
    }
}

/// In a slice, all of it is faint but what lies in that.
fn outline_of(sight: &Sight, curve: &Curve, points: &[DVec3]) -> Outline {
    let all = Vec::from_iter(segments(&curve.points([0.0, curve.length_mm()], DRAWN_STEPS)));
    let is_off_plane = |point| sight.band.is_some_and(|band| !band.contains(point));
    let handles =
        points.iter().enumerate().map(|(index, &point)| Handle { index, point, is_off_plane: is_off_plane(point) });
    match sight.band {
        Some(band) => Outline {
            lines: all.iter().filter_map(|&line| band.clip(line)).collect(),
            faint_lines: all,
            handles: handles.collect(),
        },
        None => Outline { lines: all, faint_lines: Vec::new(), handles: handles.collect() },
    }
}

fn ring(center: DVec3, [right, down]: [DVec3; 2], radius_mm: f64) -> Vec<[DVec3; 2]> {
    let corners = (0..=8).map(|corner| DVec2::from_angle(f64::from(corner) * std::f64::consts::FRAC_PI_4) * radius_mm);
    segments(&Vec::from_iter(corners.map(|it| center + right * it.x + down * it.y))).collect()
}

pub(super) fn in_patient(curve: &Curve, place_mm: f64, outline: &[DVec2]) -> Vec<DVec3> {
    let (origin, [right, down]) = (curve.at(place_mm).point, curve.section_axes(place_mm));
    outline.iter().map(|corner| origin + right * corner.x + down * corner.y).collect()
}
