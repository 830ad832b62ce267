//! Planned needles and resections. A segment that one names may have been deleted, and then counts as not chosen.

use serde::{Deserialize, Serialize};
use tomolens_analysis::plan::{Cut, Needle};

use super::entries::{Content, Entries};
use super::segments::SegmentId;
use super::{Command, Workspace, entries};

pub type Plans = Entries<Plan>;
pub type Change = entries::Change<Plan>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Plan {
    Puncture(Puncture),
    Resection(Resection),
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Puncture {
    pub needle: Needle,
    /// What its zone is to cover.
    pub lesion: Option<SegmentId>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Resection {
    pub cut: Cut,
    pub organ: Option<SegmentId>,
    /// The margin is taken to this.
    pub watched: Option<SegmentId>,
    pub shown: Shown,
    /// The 3D view leaves out the rest of the volume.
    pub is_isolated: bool,
}

/// Which parts of a cut organ the 3D view shows.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shown {
    #[default]
    Both,
    Remaining,
    Removed,
}

impl Plan {
    pub fn puncture(&self) -> Option<&Puncture> {
        if let Self::Puncture(puncture) = self { Some(puncture) } else { None }
    }

    pub fn resection(&self) -> Option<&Resection> {
        if let Self::Resection(resection) = self { Some(resection) } else { None }
    }
}

impl Content for Plan {
    const NOUN: &'static str = "plan";
    const COLORS: &'static [u32] = &[0xff7a45, 0x45d4ff, 0xff6fc8, 0xf2e85e];

    fn entries(workspace: &Workspace) -> &Plans {
        &workspace.plans
    }

    fn entries_mut(workspace: &mut Workspace) -> &mut Plans {
        &mut workspace.plans
    }

    fn command(change: Change) -> Command {
        Command::Plans(change)
    }

    fn kind_name(&self) -> &'static str {
        match self {
            Self::Puncture(_) => "Needle",
            Self::Resection(_) => "Resection",
        }
    }

    fn is_valid(&self) -> bool {
        match self {
            Self::Puncture(puncture) => puncture.needle.is_valid(),
            Self::Resection(resection) => resection.cut.is_valid(),
        }
    }
}
