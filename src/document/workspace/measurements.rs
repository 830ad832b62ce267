//! The measurements of each series. Only their shapes are kept: the figures follow from those and the voxels.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::DVec3;
use serde::{Deserialize, Serialize};
use tomolens_analysis::measure::Shape;
use tomolens_core::ids::SeriesId;
use tomolens_core::view::Turns;

use super::entries::{Content, Entries, Entry};
use super::part::{NewId, Part, Saved, follow, is_near};
use super::{Command, Workspace, entries, lesions};

pub type Measurements = Entries<Measurement>;
pub type Change = entries::Change<Measurement>;
/// By a measurement's id: the second series that was fused with its own when it was read. Its values in that series
/// belong to it, also once the two are parted.
pub type MeasuredIn = BTreeMap<u32, SeriesId>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Measurement {
    pub shape: Shape,
    /// Of the planes in which it was drawn, so that a jump finds it lying flat in one of them.
    pub turns: Turns,
}

impl Content for Measurement {
    const NOUN: &'static str = "measurement";
    const COLORS: &'static [u32] = &[0xffe14d, 0x4de1ff, 0xff8ad8, 0xa6f25e, 0xffab52, 0xc3a6ff];

    fn entries(workspace: &Workspace) -> &Measurements {
        &workspace.measurements
    }

    fn entries_mut(workspace: &mut Workspace) -> &mut Measurements {
        &mut workspace.measurements
    }

    fn command(change: Change) -> Command {
        Command::Measurements(change)
    }

    fn kind_name(&self) -> &'static str {
        self.shape.kind().name()
    }

    fn is_valid(&self) -> bool {
        self.shape.is_valid() && self.turns.is_sound()
    }
}

/// A second series of another unit, such as a PET, adds to what was measured before. One of the same unit is more
/// likely there to check an alignment.
pub(super) fn measure_also_in(workspace: &mut Workspace, series: SeriesId, second: SeriesId) {
    let [own, other] = [series, second].map(|id| workspace.looks.get(&id).map(|look| &look.scale.unit));
    if own != other {
        workspace.measurements.of(series).for_each(|entry| _ = workspace.measured_in.entry(entry.id).or_insert(second));
    }
}

/// Drops all that is known of measurements that are gone, as their ids are given again.
pub(super) fn prune(workspace: &mut Workspace) {
    let is_gone = |id: u32| workspace.measurements.get(id).is_none();
    workspace.measured_in.retain(|&id, _| !is_gone(id));
    workspace.drawn_on.retain(|&id, _| !is_gone(id));
    workspace.label_offsets.retain(|&id, _| !is_gone(id));
    for bookmark in workspace.bookmarks.iter_mut().filter(|it| it.measurements.keys().copied().any(is_gone)) {
        Arc::make_mut(bookmark).measurements.retain(|&id, _| !is_gone(id));
    }
    workspace.lesions.prune(&workspace.measurements, &workspace.segments);
}

pub(super) fn place_label(workspace: &mut Workspace, id: u32, offset: Option<DVec3>) {
    match offset.filter(|&offset| is_near(offset) && workspace.measurements.get(id).is_some()) {
        Some(offset) => workspace.label_offsets.insert(id, offset),
        None => workspace.label_offsets.remove(&id),
    };
}

pub(super) fn apply(workspace: &mut Workspace, change: Change) {
    let (Change::Add(Entry { id, .. }) | Change::Set(Entry { id, .. }) | Change::Remove(id)) = change;
    let before = workspace.measurements.get(id).cloned();
    change.apply(workspace);
    before.as_ref().inspect(|before| lesions::hand_to_segment(workspace, before));
    match workspace.measurements.get(id) {
        None => prune(workspace),
        Some(entry) if before.as_ref().is_none_or(|before| before.content != entry.content) => {
            let look = workspace.looks.get(&entry.series);
            workspace.drawn_on.extend(look.filter(|_| before.is_none()).map(|look| (id, look.phase)));
            let fusion = look.and_then(|look| look.fusion);
            workspace.measured_in.extend(fusion.map(|fusion| (id, fusion.series)));
        }
        Some(_) => {}
    }
}

impl Part for MeasuredIn {
    fn follow(&mut self, new_id: NewId) {
        self.retain(|_, series| follow(series, new_id));
    }

    fn restore(&mut self, saved: &Saved) -> Result<(), String> {
        Ok(self.values().try_for_each(|&series| saved.grid_of(series).map(drop))?)
    }
}
