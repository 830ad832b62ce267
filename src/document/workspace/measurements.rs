//! The measurements of each series. Only their shapes are kept: the figures follow from those and the voxels.

use serde::{Deserialize, Serialize};
use tomolens_analysis::measure::Shape;
use tomolens_core::view::Turns;

use super::entries::{Content, Entries};
use super::{Command, Workspace, entries};

pub type Measurements = Entries<Measurement>;
pub type Change = entries::Change<Measurement>;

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
