//! Lesions: finding one by a drag, and finding it again in the patient's other studies.

mod follow_up;
mod pairing;

use derive_new::new;
pub use follow_up::{Course, FollowUp};
use glam::{DAffine3, DVec3};
use tomolens_analysis::measure::Shape;
use tomolens_analysis::measure::recist::{MEASURABLE_MM, MOST_TARGETS};
use tomolens_core::ids::SeriesId;
use tomolens_core::mask::Mask;
use tomolens_core::transfer::Color;
use tomolens_document::workspace::entries::{self, Entry, MOST_ENTRIES};
use tomolens_document::workspace::lesions::{Change, Lesion};
use tomolens_document::workspace::measurements::Measurement;
use tomolens_document::workspace::segments::{self, Segment, SegmentId};
use tomolens_document::workspace::{Alignment, Command, Edit, Gesture};
use tomolens_work::WorkError;
use tomolens_work::measure::{FindLesion, FindLesionAgain, Measuring};

use super::{Comparing, Reading, Readings, Segments};
use crate::document::Document;
use crate::jobs::{Jobs, Messages, Remedy, Severity};
use crate::library::{Library, OpenSeries};
use crate::reactive::*;
use crate::workers::ComputeWorkers;
use crate::{Error, Result};

const NOT_FOUND: &str = "No lesion was found";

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

fn are_strangers(one: &OpenSeries, other: &OpenSeries) -> bool {
    one.volume.info.identity.is_of_other_patient(&other.volume.info.identity)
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
        self.library.get(entry.series).is_some_and(|it| are_strangers(&it, own))
    }

    /// Whether RECIST can take it as a target, and has neither this lesion nor enough others of its patient.
    fn is_fit_target(&self, entry: &Entry<Measurement>, series: &OpenSeries) -> bool {
        let (info, length_mm) = (&series.volume.info, entry.content.shape.sizes().length_mm);
        let is_measurable = matches!(&*info.modality, "CT" | "MR" | "")
            && series.volume.is_stack()
            && !info.unscaled
            && !info.is_functional()
            && length_mm >= Some(MEASURABLE_MM);
        is_measurable
            && self.document.with(|workspace| {
                let entries = |lesion: &Lesion| {
                    Vec::from_iter(lesion.measurements.iter().filter_map(|&id| workspace.measurements.get(id)))
                };
                let mut targets = Vec::from_iter(workspace.lesions.all.iter().filter(|it| it.is_target).map(entries));
                targets.retain(|all| all.iter().all(|it| !self.is_of_other_patient(it, series)));
                targets.len() < MOST_TARGETS && targets.concat().iter().all(|it| self.apart_mm(entry, it).is_none())
            })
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
        let is_target = self.is_fit_target(&entry, series);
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

    /// Aligns the two studies if nobody has, and looks for the lesion around the matching place.
    pub fn carry(&'static self, Reading { entry, .. }: Reading, other: OpenSeries) {
        let gesture = self.document.gesture();
        self.jobs.start("Looking in the other study", "The lesion could not be carried over", async move |progress| {
            let own = self.library.get(entry.series).ok_or(Error::SeriesClosed)?;
            let other_from_own = self.comparing.aligned([other.clone(), own.clone()], progress).await?;
            let (points, phases) = (entry.content.shape.points(), [own.look.phase, other.look.phase]);
            let work = FindLesionAgain { ends: [points[0], points[1]], other_from_own, phases };
            let (place, found) = self.compute.run(work, &[&own.volume, &other.volume], Some(progress)).await?;
            let Some(found) = found else {
                self.tell_of_miss(&entry, &other, place);
                return Ok(());
            };
            let shift =
                found.1[0].midpoint(found.1[1]) - other_from_own.transform_point3(points[0].midpoint(points[1]));
            // Breathing moves a lesion against the bones, and linked views would then show it in one study only.
            let grid = other.volume.grid();
            let is_shifted = shift.dot(grid.normal()).abs() > grid.lattice().spacing_mm().z;
            if is_shifted {
                let fixed_from_moving = DAffine3::from_translation(shift) * other_from_own;
                let align = Command::Align(Alignment { fixed: other.id, moving: own.id, fixed_from_moving });
                self.document.send_as(gesture, Command::All("lesion", vec![align]));
            }
            self.keep(gesture, &other, found, Some(entry.id))?;
            let text = format!("{} was found in the study of {}", entry.name, self.library.names.of(other.id).study);
            let aligned = if is_shifted { ", and the two are now aligned at it" } else { "" };
            self.messages.note(format!("{text}{aligned}. Check that it is the same lesion."));
            Ok(())
        });
    }

    fn tell_of_miss(&self, Entry { id, name, .. }: &Entry<Measurement>, other: &OpenSeries, place: DVec3) {
        let study = self.library.names.of(other.id).study;
        if other.volume.grid().nearest_voxel(place).is_none() {
            let text = format!("The series of {study} does not reach to the place of {name}.");
            return self.messages.tell(Severity::Notice, text, Vec::new());
        }
        self.go_to(other, place);
        let text = format!("No border shows at the place of {name} in the study of {study}.");
        self.messages
            .offer(text + " The crosshair is there: measure it by hand, if it shows.", Remedy::NotThere(*id, other.id));
    }

    /// Records a diameter of zero at the matching place, unless the lesion has been measured in that study.
    pub fn mark_gone(&self, measurement: u32, other: SeriesId) {
        let is_left = |other: &OpenSeries| self.measured_in(measurement).iter().all(|(_, it)| !share_study(it, other));
        let (Some(Reading { entry, .. }), Some(other)) =
            (self.readings.get(measurement), &self.library.get(other).filter(is_left))
        else {
            return;
        };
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
