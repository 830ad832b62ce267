//! What the pointer does in a view while a segment tool is in hand, and the marks that follow it.

use glam::{DVec2, DVec3};
use leptos::prelude::*;

use super::kit::{Kit, Mode, Range};
use super::previews::on_accept;
use super::refine::cuttable;
use crate::segment::{Lasso, Mask, Operation, Stroke, Voxel, paint_outline, range_around, seed_behind, value_at};
use crate::ui::controls::{Drag, Input};
use crate::ui::ui;
use crate::ui::views::Viewport;
use crate::view::{Projection, SliceFrame};
use crate::volume::Grid;
use crate::workspace::segments::Change;

/// A pointer that has moved less than this has clicked.
const CLICK_PX: f64 = 4.0;
/// A click this near the first corner closes the line.
const CLOSING_PX: f64 = 8.0;

#[derive(Clone, Copy)]
struct Hand {
    viewport: Viewport,
    kit: Kit,
    mode: Memo<Option<Mode>>,
    hovered_px: RwSignal<Option<DVec2>>,
    /// Of the outline or the cut that is being drawn.
    corners_px: RwSignal<Vec<DVec2>>,
}

pub fn overlay(viewport: Viewport) -> impl IntoView {
    let ui = ui();
    let mode = Memo::new(move |_| Mode::in_hand(ui).filter(|mode| mode.suits(&viewport.bound.now().volume)));
    let hand = Hand { viewport, kit: ui.kit, mode, hovered_px: RwSignal::default(), corners_px: RwSignal::default() };
    viewport.on_input(move |input| hand.hear(input));
    on_accept(move || hand.close());
    // A line belongs to the picture that it was begun on.
    Effect::new(move || {
        _ = (mode.get(), viewport.projection.get());
        hand.corners_px.set(Vec::new());
    });
    view! {
        <path class="segment-mark" d=move || hand.line() />
        <path class="segment-mark" d=move || hand.brush() />
        <path class="segment-mark seed" d=move || hand.seed() />
    }
}

fn circle(center: DVec2, radius: f64) -> String {
    let arc = |side: f64| format!("a{radius:.1} {radius:.1} 0 1 0 {:.1} 0", 2.0 * side * radius);
    format!("M{:.1} {:.1}{}{}", center.x - radius, center.y, arc(1.0), arc(-1.0))
}

impl Hand {
    fn hear(self, input: Input) -> bool {
        match input {
            Input::Hover(at) => self.hovered_px.set(at),
            Input::Drag(drag) => self.hovered_px.set(Some(drag.at)),
            _ => {}
        }
        let Some(mode) = self.mode.get_untracked() else { return false };
        match (mode, self.viewport.projection.get_untracked(), input) {
            (Mode::Grow | Mode::Bone, _, Input::Release(drag)) if drag.at.distance(drag.start) < CLICK_PX => {
                wasm_bindgen_futures::spawn_local(async move { _ = self.click(mode, drag.at).await });
            }
            (_, Projection::Slice(frame), Input::Press(drag) | Input::Drag(drag)) if mode.paints() => {
                self.kit.is_painting.set(true);
                self.stroke(mode, &frame, &drag);
            }
            (_, Projection::Slice(_), Input::Release(_) | Input::DoubleClick(_)) if mode.paints() => {
                self.kit.is_painting.set(false);
            }
            (Mode::Outline, Projection::Slice(_), _) | (Mode::Scissors, Projection::Space(..), _) => self.draw(input),
            _ => return false,
        }
        true
    }

    async fn click(self, mode: Mode, px: DVec2) -> Option<()> {
        let Viewport { bound, projection, .. } = self.viewport;
        let (subject, projection) = (bound.subject.try_get_untracked()?, projection.try_get_untracked()?);
        let (point, phase) = (self.viewport.point_at(px).await?, subject.volume.nearest_phase(subject.look.phase));
        if mode == Mode::Bone {
            bound.session.remove_bone(subject.clone(), point, self.kit.settings.get_untracked().removes_all_bones);
            return Some(());
        }
        let seed = match projection {
            Projection::Slice(_) => point,
            Projection::Space(eye, _) => seed_behind(phase, point, eye.forward())?,
        };
        let voxel = subject.volume.grid().nearest_voxel(seed)?;
        let Range { values: [low, high], is_guess } = self.kit.range(&subject);
        if is_guess || !(low..=high).contains(&value_at(phase, voxel)) {
            self.kit.set_range(subject.id, Range { values: range_around(phase, voxel), is_guess: true });
        }
        self.kit.seed.set(Some((subject.id, seed)));
        Some(())
    }

    fn stroke(self, mode: Mode, frame: &SliceFrame, drag: &Drag) {
        let (settings, adds) = (self.kit.settings.get_untracked(), (mode == Mode::Eraser) == drag.control);
        let stroke = Stroke {
            ends: [drag.at - drag.by, drag.at].map(|px| frame.patient_from_px(px)),
            radius_mm: settings.brush_mm / 2.0,
            normal: (!settings.is_spherical).then(|| frame.normal()),
        };
        let label = if adds { "brush stroke" } else { "erasing" };
        self.paint(label, adds, |mask, grid, allowed| stroke.paint(mask, grid, adds, allowed));
    }

    /// Changes the chosen segment. Where there is none, what adds makes one.
    fn paint(self, label: &'static str, adds: bool, paint: impl FnOnce(&mut Mask, &Grid, &dyn Fn(Voxel) -> bool)) {
        let (session, subject) = (self.viewport.bound.session, self.viewport.bound.now());
        let (grid, phase) = (subject.volume.grid(), subject.volume.nearest_phase(subject.look.phase));
        let is_limited = self.kit.settings.get_untracked().keeps_to_range && self.mode.get() != Some(Mode::Seeds);
        let [low, high] = if is_limited { self.kit.range(&subject).values } else { [0.0; 2] };
        let chosen = session.chosen_segment(subject.id);
        let mut mask = chosen.as_ref().map_or_else(|| Mask::empty(grid.size()), |segment| segment.mask.clone());
        paint(&mut mask, grid, &|voxel| !is_limited || (low..=high).contains(&value_at(phase, voxel)));
        match chosen {
            Some(segment) => {
                session.change_segments(label, [Change::Voxels(segment.id, mask), Change::Visible(segment.id, true)]);
            }
            None if adds && !mask.is_empty() => {
                session.change_segments(label, [Change::Add(session.new_segment(subject.id, "Segment", mask))]);
            }
            None => {}
        }
    }

    /// One drag draws a whole line. Clicks add corners to a line that stays open.
    fn draw(self, input: Input) {
        let (first, count) = self.corners_px.with_untracked(|corners| (corners.first().copied(), corners.len()));
        match input {
            Input::Press(drag) | Input::Drag(drag) => self.corners_px.write().push(drag.at),
            Input::Release(drag) => {
                let corners = self.corners_px.get_untracked();
                let has_left = first.is_some_and(|first| corners.iter().any(|at| at.distance(first) > CLOSING_PX));
                let ends = first.is_some_and(|first| first == drag.start || first.distance(drag.at) < CLOSING_PX);
                if has_left && ends {
                    self.close();
                }
            }
            Input::DoubleClick(_) if count > 0 => self.close(),
            _ => {}
        }
    }

    fn close(self) {
        let corners_px = std::mem::take(&mut *self.corners_px.write());
        let (bound, settings) = (self.viewport.bound, self.kit.settings.get_untracked());
        let edges = corners_px.iter().zip(corners_px.iter().skip(1));
        let doubled_area: f64 = edges.map(|(from, to)| (from - corners_px[0]).perp_dot(to - corners_px[0]).abs()).sum();
        if doubled_area < CLICK_PX * CLICK_PX {
            return;
        }
        match self.viewport.projection.get_untracked() {
            Projection::Slice(frame) => {
                let corners: Vec<DVec3> = corners_px.iter().map(|&px| frame.patient_from_px(px)).collect();
                self.paint("outline", settings.outline_adds, |mask, grid, allowed| {
                    paint_outline(mask, grid, &corners, frame.normal(), settings.outline_adds, allowed);
                });
            }
            Projection::Space(eye, size_px) => {
                let lasso = Lasso::new(&eye, size_px, corners_px);
                let part = |inside| if inside { Operation::Within(lasso) } else { Operation::Outside(lasso) };
                match cuttable(bound).filter(|_| settings.cuts_segment) {
                    Some(segment) => {
                        bound.session.operate(bound.now(), segment.id, part(!settings.cuts_inside), "scissors")
                    }
                    None => bound.session.cut_away(bound.now(), part(settings.cuts_inside)),
                }
            }
        }
    }

    fn line(self) -> Option<String> {
        let corners = self.corners_px.read();
        let start = circle(*corners.first()?, 3.0);
        let points = corners.iter().copied().chain(self.hovered_px.get()).map(|at| format!("{:.1} {:.1}", at.x, at.y));
        Some(format!("{start}M{}", points.collect::<Vec<_>>().join("L")))
    }

    fn brush(self) -> Option<String> {
        self.mode.get().filter(|mode| mode.paints())?;
        let radius_px = self.kit.settings.read().brush_mm / 2.0 / self.viewport.projection.get().slice()?.mm_per_px;
        Some(circle(self.hovered_px.get()?, radius_px))
    }

    /// The seed, and the ball to which the region keeps.
    fn seed(self) -> Option<String> {
        self.mode.get().filter(|&mode| mode == Mode::Grow)?;
        let (_, seed) = self.kit.seed.get().filter(|&(series, _)| series == self.viewport.bound.now().id)?;
        let (projection, settings) = (self.viewport.projection.get(), self.kit.settings.get());
        let (center, mm_per_px) = (projection.px(seed)?, projection.mm_per_px(seed));
        let off_mm = projection.slice().map_or(0.0, |frame| frame.normal().dot(seed - frame.center).abs());
        let dot = (off_mm < 2.0 * mm_per_px).then(|| circle(center, 2.5));
        let ball = (settings.keeps_to_radius && off_mm < settings.radius_mm)
            .then(|| circle(center, (settings.radius_mm.powi(2) - off_mm.powi(2)).sqrt() / mm_per_px));
        Some(dot.into_iter().chain(ball).collect())
    }
}
