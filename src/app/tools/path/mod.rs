//! Making a path by two clicks or through points, and dragging its points and its lumen's outline.

mod marks;

use derive_new::new;
use glam::{DVec2, DVec3};
use marks::in_patient;
use tomolens_analysis::path::CrossSection;
use tomolens_core::view::Curve;
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::paths::{Change, Path};
use tomolens_document::workspace::segments::SegmentId;
use tomolens_document::workspace::{Command, Gesture};

use super::{Draft, GRIPS, LABEL_GRIP, Manner, Placing, Sketch, Tool, ToolId};
use crate::document::Document;
use crate::features::Paths;
use crate::interface::{Interface, Tab};
use crate::library::Library;
use crate::reactive::*;
use crate::views::{Drag, Input, Viewport};

/// The handles of a lumen's outline are numbered from here, after any point's.
const OUTLINE_GRIP: usize = Path::MOST_POINTS;
/// A click in 3D lands on a wall, and means the lumen so many voxels behind that.
const UNDER_WALL_VOXELS: f64 = 1.5;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum PathPen {
    #[default]
    Find,
    Draw,
}

/// What a drag moves, as it was at the press.
#[derive(Clone)]
struct Held {
    gesture: Gesture,
    entry: Entry<Path>,
    part: Part,
    /// The patient's millimetres for a pixel to the right and down. A view that follows the path moves with the drag.
    steps: [DVec3; 2],
}

#[derive(Clone)]
enum Part {
    Point(usize),
    /// A corner of an outline, at a place of the path.
    Corner(usize, CrossSection, f64),
}

#[derive(new)]
pub struct PathTool {
    document: &'static Document,
    library: &'static Library,
    interface: &'static Interface,
    paths: &'static Paths,
    #[new(default)]
    pen: RwSignal<PathPen>,
    /// A path is found within this, and with none by the series' values.
    #[new(default)]
    pub segment: RwSignal<Option<SegmentId>>,
    #[new(default)]
    pub sketch: Sketch,
    #[new(default)]
    held: Local<RefCell<Option<Held>>>,
}

impl Tool for PathTool {
    fn id(&self) -> ToolId {
        Self::ID
    }

    fn hear(&'static self, viewport: &Viewport, input: Input) -> bool {
        match (input, self.in_hand()) {
            (Input::Press(drag), _) if drag.handle.is_some() => {
                self.held.replace(self.take_hold(viewport, &drag));
                self.held.borrow().is_some()
            }
            (Input::Drag(drag) | Input::Release(drag), _) if drag.handle.is_some() => {
                let held = self.held.borrow().clone();
                // A click on a point is the view's.
                let is_moved = !drag.is_click();
                held.is_some_and(|held| {
                    _ = is_moved.then(|| self.pull(held, drag.at - drag.start));
                    is_moved || matches!(input, Input::Drag(_))
                })
            }
            (Input::DoubleClick(drag), _) if drag.handle.is_some() => self.remove_point(viewport, &drag).is_some(),
            (_, Some(pen)) if Paths::suits(&viewport.series) => {
                let voxel_mm = viewport.series.volume.grid().lattice().spacing_mm().max_element();
                self.sketch.depth_mm.set(if pen == PathPen::Find { UNDER_WALL_VOXELS * voxel_mm } else { 0.0 });
                self.sketch.hear(viewport, if pen == PathPen::Find { Manner::Points(2) } else { Manner::Path }, input)
            }
            _ => false,
        }
    }

    fn suits_curved_views(&self) -> bool {
        true
    }

    fn placing(&self) -> Option<&dyn Placing> {
        Some(&self.sketch)
    }

    fn start(&'static self) {
        let track = || _ = (self.interface.tool.get(), self.pen.get(), self.library.all.read());
        self.sketch.start(track, |draft| self.keep(&draft));
        // Else one Backspace more than there are points would delete the path before.
        Effect::new(move || {
            if self.sketch.is_begun() {
                set_if_changed(self.paths.list.selected, None);
            }
        });
    }
}

impl PathTool {
    pub const ID: ToolId = ToolId("Path");

    pub fn in_hand(&self) -> Option<PathPen> {
        self.interface.has_in_hand(Self::ID).then(|| self.pen.get())
    }

    pub fn take(&self, pen: PathPen) {
        self.pen.set(pen);
        self.interface.tool.set(Self::ID);
        self.interface.open_tab(Tab::Path);
    }

    /// Gives up what is being drawn, or else puts the tool down.
    pub fn escape(&self) {
        if !self.sketch.abandon() {
            self.interface.put_down(Self::ID);
        }
    }

    fn keep(&self, draft: &Draft) {
        let (Some(series), mut points) = (self.library.get(draft.series), draft.points()) else { return };
        points.truncate(Path::MOST_POINTS);
        match (self.pen.get_untracked(), &points[..]) {
            (_, [] | [_]) => return,
            (PathPen::Find, &[from, to, ..]) => self.paths.find(series, [from, to], self.segment.get_untracked()),
            (PathPen::Draw, _) => self.paths.draw(&series, points),
        }
        self.interface.put_down(Self::ID);
    }

    /// The path whose points can be dragged: the current one, while its panel is open.
    fn edited(&self) -> Option<u32> {
        Some(self.paths.current().filter(|_| self.interface.tab.get() == Tab::Path)?.id)
    }

    /// A press on a handle holds that. One on the line, in a slice, holds a new point there.
    fn take_hold(&self, viewport: &Viewport, drag: &Drag) -> Option<Held> {
        let (grip, marks) = (drag.handle?, self.marks(viewport));
        let mut entry = self.paths.list.get(marks.get(grip / GRIPS)?.id?)?;
        let (curve, was_edited) = (self.paths.geometry.curve(&entry)?, self.edited() == Some(entry.id));
        self.paths.list.select(entry.id);
        let (part, point) = match (grip % GRIPS, &viewport.on_path) {
            (index, _) if index < entry.content.points.len() => (Part::Point(index), entry.content.points[index]),
            (index @ OUTLINE_GRIP..LABEL_GRIP, Some(on_path)) => {
                let (profile, place_mm) = (self.paths.geometry.profile(&entry).ok()?, on_path.section_mm());
                let (section, place_mm) =
                    (profile.nearest(place_mm)?.clone(), profile.place_of(profile.step_at(place_mm)));
                (Part::Corner(index - OUTLINE_GRIP, section, place_mm), curve.at(place_mm).point)
            }
            _ if was_edited && viewport.projection.slice().is_some() && viewport.flat().is_none() => {
                let place_mm = curve.place_of(viewport.point_in_plane(drag.at)?);
                let index = point_at(&mut entry.content.points, &curve, place_mm)?;
                (Part::Point(index), entry.content.points[index])
            }
            _ => return None,
        };
        let (axes, mm_per_px) = match viewport.flat() {
            Some(flat) => (flat.ribbon.axes_at(flat.ribbon.flat_from_patient(point).truncate()), flat.frame.mm_per_px),
            None => (viewport.projection.axes(), viewport.projection.mm_per_px(point)),
        };
        Some(Held { gesture: self.document.gesture(), entry, part, steps: axes.map(|axis| axis * mm_per_px) })
    }

    fn pull(&self, Held { gesture, mut entry, part, steps }: Held, by_px: DVec2) -> Option<()> {
        let by = steps[0] * by_px.x + steps[1] * by_px.y;
        match part {
            Part::Point(index) => entry.content.points[index] += by,
            Part::Corner(corner, section, place_mm) => {
                let curve = self.paths.geometry.curve(&entry)?;
                let by = DVec2::from_array(curve.section_axes(place_mm).map(|axis| axis.dot(by)));
                let outline = in_patient(&curve, place_mm, &section.pulled(corner, by));
                entry.content = self.paths.without_outline_at(&entry, place_mm).unwrap_or(entry.content);
                entry.content.outlines.push(outline);
            }
        }
        self.document.send_as(gesture, Command::Paths(Change::Set(entry)));
        Some(())
    }

    fn remove_point(&self, viewport: &Viewport, drag: &Drag) -> Option<()> {
        let (grip, marks) = (drag.handle?, self.marks(viewport));
        let mut entry = self.paths.list.get(marks.get(grip / GRIPS)?.id?)?;
        let points = &mut entry.content.points;
        (grip % GRIPS < points.len() && points.len() > 2).then(|| points.remove(grip % GRIPS))?;
        self.paths.list.set(entry);
        Some(())
    }
}

/// The index of a point at this place: one that is close by, or else a new one.
fn point_at(points: &mut Vec<DVec3>, curve: &Curve, place_mm: f64) -> Option<usize> {
    let places_mm = Vec::from_iter(points.iter().map(|&point| curve.place_of(point)));
    let next = places_mm.iter().position(|&mm| mm > place_mm).unwrap_or(points.len() - 1).max(1);
    let share = (place_mm - places_mm[next - 1]) / (places_mm[next] - places_mm[next - 1]);
    match share {
        ..0.2 => Some(next - 1),
        0.8.. => Some(next),
        _ => (points.len() < Path::MOST_POINTS).then(|| points.insert(next, curve.at(place_mm).point)).map(|()| next),
    }
}
