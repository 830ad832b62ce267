//! Following a vessel, an airway or a jaw: finding a path, moving along it, and straightening a series along it.

mod figures;
mod geometry;
mod layouts;

use derive_new::new;
pub use figures::{LumenFigures, PathFigures};
pub use geometry::{NoLumen, PathGeometry};
use glam::DVec3;
pub use layouts::{SECTION_GAP_MM, following};
use tomolens_analysis::path::{Contrast, PathError, Straightening};
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::volume::Window;
use tomolens_document::workspace::entries::{Entry, MOST_ENTRIES};
use tomolens_document::workspace::paths::{Change, Course, Path, PathView, PathViewKind};
use tomolens_document::workspace::segments::SegmentId;
use tomolens_document::workspace::{Command, Edit, Gesture, WINDOW_PRESETS};
use tomolens_work::WorkError;
use tomolens_work::path::{FindArch, FindPath, Straighten};

use crate::document::Document;
use crate::jobs::{Jobs, Messages, Progress};
use crate::library::{Library, OpenSeries};
use crate::platform::Clock;
use crate::reactive::*;
use crate::tools::EntryList;
use crate::workers::ComputeWorkers;
use crate::{Error, Result};

const NO_PATH: &str = "No path was made";
/// A flight takes so long, unless that would be quicker than this.
const FLIGHT_SECONDS: f64 = 10.0;
const MOST_MM_A_SECOND: f64 = 30.0;

#[derive(new)]
pub struct Paths {
    clock: &'static dyn Clock,
    document: &'static Document,
    library: &'static Library,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    messages: &'static Messages,
    pub geometry: &'static PathGeometry,
    pub list: EntryList<Path>,
    #[new(value = "RwSignal::new_local(None)")]
    flight: RwSignal<Option<Task>, LocalStorage>,
}

impl Paths {
    pub fn suits(OpenSeries { volume, .. }: &OpenSeries) -> bool {
        volume.is_stack() && !volume.is_color() && !volume.info.unscaled
    }

    /// The one that panels and commands are about: the selected one, or else one that the views follow, or the last.
    pub fn current(&self) -> Option<Entry<Path>> {
        let series = self.library.focused()?.id;
        self.list.selected_of(series).or_else(|| {
            self.document.with(|workspace| {
                let own = workspace.paths.of(series).max_by_key(|entry| !workspace.views_on(entry.id).is_empty());
                own.map(|entry| Entry::clone(entry))
            })
        })
    }

    /// Adds a path and shows it, as one step. `diameter_mm` is its lumen's, if that is known.
    pub(crate) fn add(
        &'static self,
        gesture: Gesture,
        series: SeriesId,
        path: Path,
        diameter_mm: Option<f64>,
    ) -> Result<Entry<Path>> {
        let open = self.library.get(series).ok_or(Error::SeriesClosed)?;
        let entry = self.list.new_entry(series, path).map_err(|_| Error::TooMany(MOST_ENTRIES))?;
        let curve = self.geometry.curve(&entry).ok_or(WorkError::no_result(PathError::TooShort))?;
        let middle = curve.at(curve.length_mm() / 2.0).point;
        let commands = [Command::Paths(Change::Add(entry.clone())), Command::Edit(series, Edit::Crosshair(middle))];
        // Series that are being compared stay on screen.
        let showing = self
            .document
            .with(|it| (it.shown_series() == [series]).then(|| layouts::showing(it, &open, &entry, diameter_mm)));
        let is_shown = showing.is_some();
        self.document.send_as(gesture, Command::All("path", [commands.into(), showing.unwrap_or_default()].concat()));
        if is_shown {
            spawn(self.suit_window(open, entry.clone()));
        }
        self.messages.withdraw(NO_PATH);
        self.list.select(entry.id);
        self.list.get(entry.id).ok_or(Error::SeriesClosed)
    }

    /// A window for soft tissue burns out bone and contrast, and a vessel's calcium with it. One that the user sets
    /// meanwhile stays.
    async fn suit_window(&'static self, before: OpenSeries, entry: Entry<Path>) {
        self.complete().await;
        let shown = |series: &OpenSeries| series.look.shown_window(&series.volume);
        let is_burnt_out = |it: &Contrast| it.is_bright() && it.inside > shown(&before).high();
        let around = |it: Contrast| Window::spanning(it.value_at(-0.7), it.value_at(1.7));
        let window = match self.list.get(entry.id).filter(|it| it.content == entry.content) {
            Some(it) if it.content.course == Course::DentalArch => {
                WINDOW_PRESETS.into_iter().find(|(name, _)| *name == "Bone").map(|(_, window)| window)
            }
            now => now.and_then(|it| self.geometry.contrast(&it).ok()).filter(is_burnt_out).map(around),
        };
        let series = self.library.get(before.id).filter(|now| shown(now) == shown(&before));
        series.zip(window).into_iter().for_each(|(series, window)| self.document.send(series.set_window(window)));
    }

    pub(crate) fn draw(&'static self, series: &OpenSeries, points: Vec<DVec3>) {
        let path = Path::new(points, Course::Lumen, series.look.phase);
        _ = self.add(self.document.gesture(), series.id, path, None).inspect_err(|it| self.messages.fault(NO_PATH, it));
    }

    pub(crate) async fn found(
        &'static self,
        (gesture, series): (Gesture, &OpenSeries),
        ends: [DVec3; 2],
        segment: Option<SegmentId>,
        progress: &Progress,
    ) -> Result<Entry<Path>> {
        let mask = self.document.with(|it| Some(it.planned_segment(series.id, segment)?.mask.clone()));
        let (course, phase) =
            (segment.filter(|_| mask.is_some()).map_or(Course::Lumen, Course::Segment), series.look.phase);
        let found =
            self.compute.run(FindPath { ends, phase, segment: mask }, &[&series.volume], Some(progress)).await?;
        self.add(gesture, series.id, Path::new(found.points, course, phase), Some(found.diameter_mm))
    }

    pub(crate) fn find(&'static self, series: OpenSeries, ends: [DVec3; 2], segment: Option<SegmentId>) {
        let gesture = self.document.gesture();
        self.jobs.start("Finding the path", NO_PATH, async move |progress| {
            self.found((gesture, &series), ends, segment, progress).await.map(drop)
        });
    }

    pub fn find_arch(&'static self, series: OpenSeries) {
        let (gesture, phase) = (self.document.gesture(), series.look.phase);
        self.jobs.start("Finding the dental arch", NO_PATH, async move |progress| {
            let points = self.compute.run(FindArch { phase }, &[&series.volume], Some(progress)).await?;
            self.add(gesture, series.id, Path::new(points, Course::DentalArch, phase), None).map(drop)
        });
    }

    /// Fills the stage with its views.
    pub fn show(&'static self, entry: &Entry<Path>) {
        let Some(series) = self.library.get(entry.series) else { return };
        let diameter_mm = self.geometry.profile(entry).ok().and_then(|it| Some(it.widest()?.diameter_mm()));
        self.document.active_view.set(0);
        self.document
            .send(Command::All("layout", self.document.with(|it| layouts::showing(it, &series, entry, diameter_mm))));
        self.go_to(entry, self.place_mm(entry).unwrap_or(0.0));
    }

    /// The first of its views that is no cross-section, with its index.
    pub fn main_view(&self, path: u32) -> Option<(usize, PathView)> {
        self.document.with(|it| it.views_on(path)).into_iter().find(|(_, view)| view.kind != PathViewKind::CrossSection)
    }

    /// How much its curved view shows across it.
    pub fn width_mm(&self, path: u32) -> f64 {
        self.main_view(path).map_or(layouts::USUAL_WIDTH_MM, |(_, view)| view.width_mm)
    }

    /// Changes each of its views. `change` also gets the view's place among those of its kind, and their number.
    pub fn change_views(&self, path: u32, change: impl Fn(&mut PathView, [usize; 2])) {
        let commands = self.document.with(|workspace| {
            let views = workspace.views_on(path);
            let changed = views.iter().map(|&(index, mut view)| {
                let alike = Vec::from_iter(views.iter().filter(|(_, other)| other.kind == view.kind));
                change(&mut view, [alike.partition_point(|(other, _)| *other < index), alike.len()]);
                following(workspace, index, view)
            });
            changed.collect()
        });
        self.document.send(Command::All("view", commands));
    }

    /// Where the crosshair is on it.
    pub fn place_mm(&self, entry: &Entry<Path>) -> Option<f64> {
        Some(self.geometry.curve(entry)?.place_of(self.library.get(entry.series)?.look.crosshair))
    }

    pub fn go_to(&self, entry: &Entry<Path>, place_mm: f64) {
        if let Some((curve, series)) = self.geometry.curve(entry).zip(self.library.get(entry.series)) {
            self.document.send(series.set_crosshair(curve.at(place_mm.clamp(0.0, curve.length_mm())).point));
        }
    }

    pub fn set_reference(&self, mut entry: Entry<Path>, place_mm: f64) {
        entry.content.reference = self.geometry.curve(&entry).map(|curve| curve.at(place_mm).point);
        self.list.set(entry);
    }

    /// `None` unless the user has corrected the outline at this place.
    pub fn without_outline_at(&'static self, entry: &Entry<Path>, place_mm: f64) -> Option<Path> {
        let (profile, mut path) = (self.geometry.profile(entry).ok()?, entry.content.clone());
        path.outlines.remove(profile.corrected_steps.iter().position(|&it| it == Some(profile.step_at(place_mm)))?);
        Some(path)
    }

    pub fn is_flying(&self) -> bool {
        self.flight.read().is_some()
    }

    pub fn land(&self) {
        self.flight.set(None);
    }

    /// Looks from inside, and moves on to the end. From there it begins anew.
    pub fn fly(&'static self, entry: &Entry<Path>) {
        if self.main_view(entry.id).is_none() {
            self.show(entry);
        }
        let Some(((index, view), curve)) = self.main_view(entry.id).zip(self.geometry.curve(entry)) else { return };
        let (id, length_mm) = (entry.id, curve.length_mm());
        if view.kind != PathViewKind::Inside || self.place_mm(entry) > Some(0.99 * length_mm) {
            self.go_to(entry, 0.0);
        }
        self.document
            .send(self.document.with(|it| following(it, index, PathView { kind: PathViewKind::Inside, ..view })));
        let mm_a_second = (length_mm / FLIGHT_SECONDS).min(MOST_MM_A_SECOND);
        self.flight.set(Some(Task::spawn(async move {
            let is_inside = || self.main_view(id).is_some_and(|(_, view)| view.kind == PathViewKind::Inside);
            loop {
                let before_ms = self.clock.now_ms();
                self.clock.next_frame().await;
                let step_mm = mm_a_second * ((self.clock.now_ms() - before_ms) / 1000.0).min(0.2);
                let entry = self.list.get(id).filter(|_| is_inside());
                let Some((entry, place_mm)) = entry.and_then(|it| self.place_mm(&it).map(|mm| (it, mm + step_mm)))
                else {
                    break;
                };
                self.go_to(&entry, place_mm);
                // The crosshair stays within the volume, which the path may leave.
                if place_mm >= length_mm || self.place_mm(&entry) < Some(place_mm - 0.5 * step_mm) {
                    break;
                }
            }
            self.land();
        })));
    }

    /// As wide as its curved view, in voxels as fine as the series'.
    pub fn straighten(&'static self, entry: Entry<Path>) {
        let Some(series) = self.library.get(entry.series) else { return };
        let width_mm = self.width_mm(entry.id);
        let step_mm = series.volume.grid().lattice().spacing_mm().min_element();
        self.jobs.start("Straightening", "The series could not be straightened", async move |progress| {
            let id = self.straightened(&entry, Straightening { width_mm, step_mm }, progress).await?;
            self.document.send(Command::Arrange(Default::default(), vec![(id, true)]));
            Ok(())
        });
    }

    pub(crate) async fn straightened(
        &self,
        entry: &Entry<Path>,
        how: Straightening,
        progress: &Progress,
    ) -> Result<SeriesId> {
        let source = self.library.get(entry.series).ok_or(Error::SeriesClosed)?;
        let work = Straighten(entry.content.points.clone(), how);
        let volume = self.compute.run(work, &[&source.volume], Some(progress)).await?.into_volume()?;
        if !self.library.has_room_for(volume.byte_count()) {
            return Err(Error::NoRoom);
        }
        let id = self.library.add_volume(Shared::new(volume));
        self.document.amend(|workspace| {
            workspace.blinding.add_derived(id, source.id);
            workspace.apply(Command::Edit(id, Edit::Window(None, source.look.window)));
        });
        Ok(id)
    }
}
