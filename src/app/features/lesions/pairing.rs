//! Which diameters of a patient's studies are of the same lesion.

use tomolens_analysis::measure::Shape;
use tomolens_document::workspace::Command;
use tomolens_document::workspace::entries::{self, Entry};
use tomolens_document::workspace::lesions::Change;
use tomolens_document::workspace::measurements::Measurement;

use super::{Lesions, are_strangers, is_diameter, share_study};
use crate::features::Reading;
use crate::features::comparing::match_rank;
use crate::library::OpenSeries;
use crate::reactive::*;

/// A line that is so many times as long as another in its place is more likely an organ's, and needs the user's word.
const MOST_RATIO: f64 = 2.5;
/// What an alignment may be off by.
const SLACK_MM: f64 = 3.0;

fn may_be_followed_in(own: &OpenSeries, other: &OpenSeries) -> bool {
    !share_study(own, other) && !are_strangers(own, other)
}

impl Lesions {
    /// One lesion has one name and one colour in all studies.
    pub(super) fn named_after(&self, entry: Entry<Measurement>, other: Option<u32>) -> Entry<Measurement> {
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

    /// How far a diameter lies from another measurement, if the two could be of one lesion.
    pub(super) fn apart_mm(&self, own: &Entry<Measurement>, other: &Entry<Measurement>) -> Option<f64> {
        let motion = self.library.alignment(&self.library.get(own.series)?, &self.library.get(other.series)?)?;
        let shapes = [own, other].map(|entry| &entry.content.shape);
        let lengths = shapes.map(|shape| shape.sizes().length_mm.filter(|_| !matches!(shape, Shape::Polyline(_))));
        let (own_mm, their_mm) = lengths[0].zip(lengths[1])?;
        let apart_mm = motion.transform_point3(shapes[1].focus()).distance(shapes[0].focus());
        let is_alike = own_mm.max(their_mm) <= MOST_RATIO * own_mm.min(their_mm);
        (is_alike && apart_mm <= SLACK_MM + own_mm.midpoint(their_mm) / 2.0).then_some(apart_mm)
    }

    /// The nearest such in another study.
    pub(super) fn in_place_of(&self, own: &Entry<Measurement>) -> Option<u32> {
        let others = self.candidates(&self.library.get(own.series)?, None).into_iter();
        let near = others.filter_map(|other| Some((self.apart_mm(own, &other.entry)?, other.entry.id)));
        near.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, id)| id)
    }

    /// The series in which a measurement's lesion has been measured.
    pub(super) fn measured_in(&self, id: u32) -> Vec<(u32, OpenSeries)> {
        self.document.with(|workspace| {
            let ids = workspace.lesions.of(id).map_or(vec![id], |lesion| lesion.measurements.clone());
            ids.into_iter()
                .filter_map(|id| Some((id, self.library.get(workspace.measurements.get(id)?.series)?)))
                .collect()
        })
    }

    /// The diameters in the patient's other studies whose lesion has no measurement in this one, but for `except`.
    fn candidates(&self, own: &OpenSeries, except: Option<u32>) -> Vec<Reading> {
        let members = except.map(|id| self.measured_in(id)).unwrap_or_default();
        let is_open = |Reading { entry, .. }: &Reading| {
            let is_free = |(id, series): &(u32, OpenSeries)| {
                let is_stranger = |(_, member): &(u32, OpenSeries)| are_strangers(member, series);
                Some(*id) == except || (may_be_followed_in(own, series) && !members.iter().any(is_stranger))
            };
            Some(entry.id) != except && self.measured_in(entry.id).iter().all(is_free)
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
            other.volume.is_stack() == own.volume.is_stack() && done.iter().all(|(_, it)| may_be_followed_in(it, other))
        };
        let left = self.library.open_series().into_iter().filter(is_left);
        left.min_by_key(|other| (!self.document.with(|it| it.shows(other.id)), match_rank(&own, other)))
    }
}
