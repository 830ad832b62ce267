//! Random changes to a synthetic volume's recipe.

use rand::Rng;
use rand::rngs::SmallRng;
use tomolens::import::SeriesId;
use tomolens::synthetic::{Ball, Design, Phantom, Shape};
use tomolens::volume::Grid;
use tomolens::workspace::designs::Change;
use tomolens::workspace::{Command, Workspace};

/// It changes only a series that has a recipe. The grid stays, as no volume is made here.
pub fn any(random: &mut SmallRng, _workspace: &Workspace, series: SeriesId, grid: &Grid, _id: u32) -> Command {
    let shape = match Phantom::ALL.get(random.random_range(0..8)) {
        Some(&kind) => Shape::Phantom { kind, edge_mm: random.random_range(0.0..Design::WIDEST_EDGE_MM) },
        None => Shape::Metaballs(Ball::scattered(random.random(), random.random_range(0..9))),
    };
    Command::Designs(Change(series, Design { shape, size: grid.size(), noise: random.random() }))
}
