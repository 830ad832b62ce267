//! Lesions: which measurements of different studies are of the same one, and which segment a pair of axes measures.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use tomolens_analysis::measure::Shape;
use tomolens_analysis::segment::axial_diameters;
use tomolens_core::ids::SeriesId;
use tomolens_core::volume::Grid;

use super::entries::{self, Entry};
use super::measurements::{Measurement, Measurements};
use super::segments::{self, SegmentId, Segments};
use super::{Command, Workspace};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Lesions {
    pub all: Vec<Lesion>,
    /// By a measurement's id: the segment whose diameters its axes are.
    pub segments: BTreeMap<u32, SegmentId>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Lesion {
    /// By their ids. Each is of another study.
    pub measurements: Vec<u32>,
    /// It counts in the sum of diameters.
    pub is_target: bool,
    /// A lymph node counts by its short axis.
    pub is_node: bool,
}

/// Each names a measurement first.
#[derive(Debug, Clone, PartialEq)]
pub enum Change {
    Segment(u32, SegmentId),
    /// It is of the same lesion as this other one, or as none.
    Pair(u32, Option<u32>),
    Target(u32, bool),
    Node(u32, bool),
}

impl Lesions {
    pub fn of(&self, measurement: u32) -> Option<&Lesion> {
        self.all.iter().find(|lesion| lesion.measurements.contains(&measurement))
    }

    fn of_mut(&mut self, measurement: u32) -> &mut Lesion {
        let place =
            self.all.iter().position(|lesion| lesion.measurements.contains(&measurement)).unwrap_or_else(|| {
                self.all.push(Lesion { measurements: vec![measurement], ..Lesion::default() });
                self.all.len() - 1
            });
        &mut self.all[place]
    }

    pub fn measurement_of(&self, segment: SegmentId) -> Option<u32> {
        self.segments.iter().find(|(_, own)| **own == segment).map(|(&measurement, _)| measurement)
    }

    /// Drops what is known of measurements and segments that are gone, as their ids may be given again.
    pub(super) fn prune(&mut self, measurements: &Measurements, segments: &Segments) {
        let mut seen = BTreeSet::new();
        for lesion in &mut self.all {
            lesion.measurements.retain(|&id| measurements.get(id).is_some() && seen.insert(id));
        }
        self.all.retain(|lesion| !lesion.measurements.is_empty());
        self.segments.retain(|&id, &mut segment| {
            measurements.get(id).is_some_and(|entry| segments.of(entry.series).any(|it| it.id == segment))
        });
    }

    pub(super) fn apply(&mut self, change: Change) {
        match change {
            Change::Segment(id, segment) => _ = self.segments.insert(id, segment),
            Change::Target(id, is_target) => self.of_mut(id).is_target = is_target,
            Change::Node(id, is_node) => self.of_mut(id).is_node = is_node,
            Change::Pair(id, other) => {
                let own = self.of_mut(id);
                own.measurements.retain(|&member| member != id);
                let Lesion { is_target, is_node, .. } = *own;
                let joined = self.of_mut(other.unwrap_or(id));
                joined.measurements.push(id);
                joined.is_target |= is_target && other.is_some();
                joined.is_node |= is_node;
            }
        }
    }
}

/// A lesion's axes and its segment are one thing to the user: they share a name and a colour, and go together.
pub(super) fn hand_to_segment(workspace: &mut Workspace, before: &Entry<Measurement>) {
    let Some(&id) = workspace.lesions.segments.get(&before.id) else { return };
    let changes = match workspace.measurements.get(before.id) {
        None => vec![Some(segments::Change::Remove(id))],
        Some(now) => vec![
            (now.name != before.name).then(|| segments::Change::Name(id, now.name.clone())),
            (now.color != before.color).then_some(segments::Change::Color(id, now.color)),
            (now.visible != before.visible).then_some(segments::Change::Visible(id, now.visible)),
        ],
    };
    changes.into_iter().flatten().for_each(|change| change.apply(workspace));
}

/// Brings the axes and the name of each lesion up to date whose segment has changed since `before`.
pub fn follow_segments(workspace: &mut Workspace, before: &Workspace, grid_of: impl Fn(SeriesId) -> Option<Grid>) {
    let followed = workspace.lesions.segments.iter().filter_map(|(&id, &segment)| {
        let (now, earlier, mut entry) =
            (workspace.segment(segment)?, before.segment(segment)?, Entry::clone(workspace.measurements.get(id)?));
        if now.name != earlier.name {
            entry.name.clone_from(&now.name);
        }
        if now.mask != earlier.mask {
            let nothing = [entry.content.shape.focus(); 4];
            entry.content.shape = Shape::Axes(axial_diameters(&now.mask, &grid_of(now.series)?).unwrap_or(nothing));
        }
        (now.name != earlier.name || now.mask != earlier.mask).then_some(entry)
    });
    Vec::from_iter(followed)
        .into_iter()
        .for_each(|entry| workspace.apply(Command::Measurements(entries::Change::Set(entry))));
}
