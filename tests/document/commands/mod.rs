//! Random commands of every kind.

mod designs;
mod measurements;
mod plans;
mod reading;
mod segments;
mod surfaces;
mod views;

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use tomolens::import::SeriesId;
use tomolens::volume::Grid;
use tomolens::workspace::{Command, Workspace};

/// `id` is one that nothing in the workspace has.
pub fn any(random: &mut SmallRng, workspace: &Workspace, series: SeriesId, grid: &Grid, id: u32) -> Command {
    let areas = [
        views::any,
        views::any,
        designs::any,
        measurements::any,
        plans::any,
        reading::any,
        segments::any,
        surfaces::any,
    ];
    areas.choose(random).unwrap()(random, workspace, series, grid, id)
}
