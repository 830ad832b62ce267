//! Lesions: finding one by a drag, and finding it again in the patient's other studies.

mod follow_up;

use derive_new::new;
pub use follow_up::{Course, FollowUp};
use glam::{DAffine3, DVec3};
use tomolens_analysis::measure::Shape;
use tomolens_analysis::measure::recist::MOST_TARGETS;
use tomolens_core::mask::Mask;
use tomolens_core::transfer::Color;
use tomolens_document::workspace::entries::{self, Entry, MOST_ENTRIES};
use tomolens_document::workspace::lesions::Change;
use tomolens_document::workspace::measurements::Measurement;
use tomolens_document::workspace::segments::{self, Segment, SegmentId};
use tomolens_document::workspace::{Alignment, Command, Edit, Gesture};
use tomolens_work::WorkError;
use tomolens_work::measure::{FindLesion, FindLesionAgain, Measuring};

use super::comparing::match_rank;
use super::{Comparing, Reading, Readings, Segments};
use crate::document::Document;
use crate::jobs::{Jobs, Messages, Remedy, Severity};
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::workers::ComputeWorkers;
use crate::{Error, Result};

const NOT_FOUND: &str = "No lesion was found";
/// RECIST's least target.
const MEASURABLE_MM: f64 = 10.0;

/// They show on the hot colours of a tracer's uptake.
const COOL_COLORS: [u32; 3] = [0x4de1ff, 0x5ef2a6, 0xc3a6ff];

/// A lesion's voxels, and the ends of its diameters.
type Found = (Mask, [DVec3; 4]);

#[derive(new)]
pub struct Lesions {
    document: &'static Document,
    library: &'static Library,
    readings: &'static Readings,
    comparing: &'static Comparing,
    compute: &'static ComputeWorkers,
    jobs: &'static Jobs,
    messages: &'static Messages,
    /// That of the list of measurements.
    selected: RwSignal<Option<u32>>,
}

/// Whether it gives a diameter in millimetres.
fn is_diameter(Reading { entry, own, is_draft, .. }: &Reading) -> bool {
    matches!(entry.content.shape, Shape::Distance(_) | Shape::Axes(_))
        && !is_draft
        && !own.units.unscaled
        && own.figures.length_mm.is_some()
}

/// A series that names no study, such as a NIfTI file, is one by itself.
fn share_study(one: &OpenSeries, other: &OpenSeries) -> bool {
    one.id == other.id || one.volume.info.identity.names_same_study(&other.volume.info.identity)
}

fn may_be_followed_in(own: &OpenSeries, other: &OpenSeries) -> bool {
    !share_study(own, other) && !own.volume.info.identity.is_of_other_patient(&other.volume.info.identity)
}

impl Lesions {
    /// From a drag between `ends`, in a plane with this normal.
    pub fn find(&'static self, series: OpenSeries, ends: [DVec3; 2], normal: DVec3) {
        let gesture = self.document.gesture();
        self.jobs.start("Finding the lesion", NOT_FOUND, async move |progress| {
            let work = FindLesion { ends, normal, phase: series.look.phase };
            let found = match work.is_quick(&series.volume) {
                true => work.of(&series.volume),
                false => self.compute.run(work, &[&series.volume], Some(progress)).await?,
            };
            self.messages.withdraw(NOT_FOUND);
            self.keep(gesture, &series, found.map_err(|error| WorkError::NoResult(error.to_string()))?, None)
        });
    }

    fn is_of_other_patient(&self, entry: &Entry<Measurement>, own: &OpenSeries) -> bool {
        self.library
            .get(entry.series)
            .is_some_and(|it| it.volume.info.identity.is_of_other_patient(&own.volume.info.identity))
    }

    fn new_entry(&self, series: &OpenSeries, shape: Shape) -> Result<Entry<Measurement>> {
        self.document.with_original(|workspace| {
            let has_room = workspace.measurements.iter().count() < MOST_ENTRIES;
            let entry = workspace.measurements.new_entry(series.id, Measurement { shape, turns: Default::default() });
            let is_free = |name: &String| {
                workspace
                    .measurements
                    .iter()
                    .all(|known| known.name != *name || self.is_of_other_patient(known, series))
            };
            let name = (1..).map(|number| format!("Lesion {number}")).find(is_free).unwrap_or_default();
            let color = if series.volume.info.is_functional() {
                Color::hex(COOL_COLORS[entry.id as usize % COOL_COLORS.len()])
            } else {
                entry.color
            };
            has_room.then_some(Entry { name, color, ..entry }).ok_or(Error::TooMany(MOST_ENTRIES))
        })
    }

    /// As a segment with its axes, which the slices then show. It is `same_as` a measurement in another study, or else
    /// as whichever lies in its place.
    fn keep(&self, gesture: Gesture, series: &OpenSeries, (mask, axes): Found, same_as: Option<u32>) -> Result<()> {
        self.library.is_open(&series.volume).then_some(()).ok_or(Error::SeriesClosed)?;
        Segments::check_room(self.document, 1)?;
        let entry @ Entry { id, .. } = self.new_entry(series, Shape::Axes(axes))?;
        let same_as = same_as.or_else(|| self.in_place_of(&entry));
        let (entry, segment) = (self.named_after(entry, same_as), SegmentId(self.document.new_id()));
        let outline = Segment {
            phase: series.look.phase,
            ..Segment::new(segment, series.id, entry.name.clone(), entry.color, mask)
        };
        let target_count = self.document.with(|workspace| {
            let targets = workspace.lesions.all.iter().filter(|lesion| lesion.is_target);
            let entries = targets.filter_map(|lesion| workspace.measurements.get(*lesion.measurements.first()?));
            entries.filter(|entry| !self.is_of_other_patient(entry, series)).count()
        });
        let is_target = axes[0].distance(axes[1]) >= MEASURABLE_MM
            && target_count < MOST_TARGETS
            && !series.volume.info.is_functional();
        let focus = entry.content.shape.focus();
        let commands = vec![
            Command::Measurements(entries::Change::Add(entry)),
            Command::Segments(segments::Change::Add(outline)),
            Command::Lesions(Change::Segment(id, segment)),
            Command::Lesions(same_as.map_or(Change::Target(id, is_target), |other| Change::Pair(id, Some(other)))),
        ];
        self.document.send_as(gesture, Command::All("lesion", commands));
        self.selected.set(Some(id));
        self.go_to(series, focus);
        Ok(())
    }

    /// Also in a view that shows the series under another. Diameters lie in planes that are not turned.
    fn go_to(&self, series: &OpenSeries, point: DVec3) {
        let is_base =
            |it: &OpenSeries| it.id == series.id || it.look.fusion.is_some_and(|fusion| fusion.series == series.id);
        let count = self.document.with(|workspace| workspace.views.len());
        let mut views = std::iter::once(self.document.focused_view()).chain(0..count);
        let Some((view, shown)) = views.find_map(|view| Some((view, self.library.in_view(view).filter(is_base)?)))
        else {
            self.library.show(series.id, None);
            return self.document.send(series.set_crosshair(point));
        };
        self.document.active_view.set(view);
        if !shown.look.turns.is_none() {
            self.document.edit(shown.id, Edit::Turns(Default::default()));
        }
        self.document.send(
            shown.set_crosshair(self.library.alignment(&shown, series).unwrap_or_default().transform_point3(point)),
        );
    }

    /// One lesion has one name and one colour in all studies.
    fn named_after(&self, entry: Entry<Measurement>, other: Option<u32>) -> Entry<Measurement> {
        match self.document.with_original(|workspace| workspace.measurements.get(other?).cloned()) {
            Some(other) => Entry { name: other.name.clone(), color: other.color, ..entry },
            None => entry,
        }
    }

    /// Adds a measurement that was drawn by hand. A diameter joins the lesion that lies in its place in another study.
    pub fn adding(&self, entry: Entry<Measurement>) -> Command {
        let (id, other) = (entry.id, self.in_place_of(&entry));
        let entry = if entry.has_own_name() { entry } else { self.named_after(entry, other) };
        let pairing = other.map(|other| Command::Lesions(Change::Pair(id, Some(other))));
        Command::All(
            "measurement",
            [Command::Measurements(entries::Change::Add(entry))].into_iter().chain(pairing).collect(),
        )
    }

    fn in_place_of(
        &self,
        Entry { series, content: Measurement { shape, .. }, .. }: &Entry<Measurement>,
    ) -> Option<u32> {
        let (own, length_mm) =
            (self.library.get(*series)?, shape.sizes().length_mm.filter(|_| !matches!(shape, Shape::Polyline(_)))?);
        let apart = |Reading { entry, .. }: Reading| {
            let (theirs, motion) =
                (&entry.content.shape, self.library.alignment(&own, &self.library.get(entry.series)?)?);
            let apart_mm = motion.transform_point3(theirs.focus()).distance(shape.focus());
            (apart_mm <= 3.0 + length_mm.max(theirs.sizes().length_mm?) / 2.0).then_some((apart_mm, entry.id))
        };
        self.candidates(&own, None).into_iter().filter_map(apart).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, id)| id)
    }

    /// The series in which a measurement's lesion has been measured.
    fn measured_in(&self, id: u32) -> Vec<(u32, OpenSeries)> {
        self.document.with(|workspace| {
            let ids = workspace.lesions.of(id).map_or(vec![id], |lesion| lesion.measurements.clone());
            ids.into_iter()
                .filter_map(|id| Some((id, self.library.get(workspace.measurements.get(id)?.series)?)))
                .collect()
        })
    }

    /// The diameters in the patient's other studies whose lesion has no measurement in this one, but for `except`.
    fn candidates(&self, own: &OpenSeries, except: Option<u32>) -> Vec<Reading> {
        let is_open = |Reading { entry, .. }: &Reading| {
            self.library.get(entry.series).is_some_and(|other| may_be_followed_in(own, &other))
                && self
                    .measured_in(entry.id)
                    .iter()
                    .all(|(id, series)| Some(*id) == except || !share_study(own, series))
        };
        self.readings.all.read().iter().filter(|reading| is_diameter(reading) && is_open(reading)).cloned().collect()
    }

    /// The selected measurement's, if that can be followed: those that it could be the same lesion as.
    pub fn choices(&self, reading: &Reading) -> Option<Vec<Reading>> {
        Some(self.candidates(
            &self.library.get(reading.entry.series).filter(|_| is_diameter(reading))?,
            Some(reading.entry.id),
        ))
    }

    pub fn pair(&self, id: u32, other: Option<u32>) {
        let entry = self.document.with_original(|workspace| workspace.measurements.get(id).map(|it| Entry::clone(it)));
        let naming = entry.map(|entry| Command::Measurements(entries::Change::Set(self.named_after(entry, other))));
        self.document.send(Command::All(
            "lesion",
            naming.into_iter().chain([Command::Lesions(Change::Pair(id, other))]).collect(),
        ));
    }

    /// The likeliest series of a study in which a lesion has yet to be measured. One on screen goes first.
    pub fn next_series(&self, reading: &Reading) -> Option<OpenSeries> {
        let (own, done) = (
            self.library.get(reading.entry.series).filter(|_| is_diameter(reading))?,
            self.measured_in(reading.entry.id),
        );
        let is_left = |other: &OpenSeries| {
            may_be_followed_in(&own, other)
                && other.volume.is_stack() == own.volume.is_stack()
                && done.iter().all(|(_, it)| !share_study(it, other))
        };
        let left = self.library.open_series().into_iter().filter(is_left);
        left.min_by_key(|other| (!self.document.with(|it| it.shows(other.id)), match_rank(&own, other)))
    }

    /// Aligns the two studies if nobody has, and looks for the lesion around the matching place.
    pub fn carry(&'static self, Reading { entry, .. }: Reading, other: OpenSeries) {
        let gesture = self.document.gesture();
        self.jobs.start("Looking in the other study", "The lesion could not be carried over", async move |progress| {
            let own = self.library.get(entry.series).ok_or(Error::SeriesClosed)?;
            let other_from_own = self.comparing.aligned([other.clone(), own.clone()], progress).await?;
            let (points, phases) = (entry.content.shape.points(), [own.look.phase, other.look.phase]);
            let work = FindLesionAgain { ends: [points[0], points[1]], other_from_own, phases };
            let (place, found) = self.compute.run(work, &[&own.volume, &other.volume], Some(progress)).await?;
            let (name, study) = (&entry.name, self.library.names.of(other.id).study);
            if let Some(found) = found {
                let there = found.1[0].midpoint(found.1[1]);
let shift = there - other_from_own.transform_point3(points[0].midpoint(points[1]));
// Breathing moves a lesion against the bones, and linked views would then show it in one study only.
let is_shifted = shift.dot(other.volume.grid().normal()).abs() > other.volume.grid().lattice().spacing_mm().z;
if is_shifted {
  let fixed_from_moving = DAffine3::from_translation(shift) * other_from_own;
  self.document.send_as(gesture, Command::All("lesion", vec![Command::Align(Alignment { fixed: other.id, moving: own.id, fixed_from_moving })]));
}
self.keep(gesture, &other, found, Some(entry.id))?;
let aligned = if is_shifted { ", and the two are now aligned at it" } else { "" };
                self.messages.note(format!("{name} was found in the study of {study}{aligned}. Check that it is the same lesion."));
            } else if other.volume.grid().nearest_voxel(place).is_none() {
                self.messages.tell(Severity::Notice, format!("The series of {study} does not reach to the place of {name}."), Vec::new());
            } else {
                self.go_to(&other, place);
                let text = format!("No border shows at the place of {name} in the study of {study}. The crosshair is there: measure it by hand, if it shows.");
                self.messages.offer(text, Remedy::Command { id: "lesion-is-gone", label: "It is not there" });
            }
            Ok(())
        });
    }

    /// Records a diameter of zero, at the matching place.
    pub fn mark_gone(&self, Reading { entry, .. }: &Reading, other: &OpenSeries) {
        let motion = self.library.get(entry.series).and_then(|own| self.library.alignment(other, &own));
        let place = motion.map_or(other.look.crosshair, |motion| motion.transform_point3(entry.content.shape.focus()));
        match self.new_entry(other, Shape::Axes([other.volume.grid().clamp(place); 4])) {
            Ok(gone @ Entry { id, .. }) => {
                let add = Command::Measurements(entries::Change::Add(self.named_after(gone, Some(entry.id))));
                self.document
                    .send(Command::All("lesion", vec![add, Command::Lesions(Change::Pair(id, Some(entry.id)))]));
            }
            Err(error) => self.messages.fault("The measurement could not be added", &error),
        }
    }
}
