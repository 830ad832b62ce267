//! Random changes to segments.

use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use tomolens::import::SeriesId;
use tomolens::preset::built_in;
use tomolens::segment::Mask;
use tomolens::transfer::Color;
use tomolens::volume::Grid;
use tomolens::workspace::segments::{Appearance, Change, Overlay, Segment, SegmentId};
use tomolens::workspace::{Command, Workspace};

pub fn any(random: &mut SmallRng, workspace: &Workspace, series: SeriesId, grid: &Grid, id: u32) -> Command {
    let (color, reach) = (Color::from_bytes(random.random()), random.random_range(0..80));
    let mask = Mask::from_fn(grid.size(), |[column, row, slice]| column + 2 * row + 3 * slice < reach);
    let known: Vec<_> = workspace.segments_of(series).map(|segment| segment.id).collect();
    Command::Segments(match (random.random_range(0..12), known.choose(random).copied()) {
        (0, _) => Change::KeepTable(series, random.random()),
        (1, _) => {
            Change::Overlay(Overlay { fill: random.random(), outlined: random.random(), surroundings: random.random() })
        }
        (2, Some(id)) => Change::Remove(id),
        (3, Some(id)) => Change::Voxels(id, mask),
        (4, Some(id)) => Change::Name(id, format!("Läsion \"{reach}\"")),
        (5, Some(id)) => Change::Color(id, color),
        (6, Some(id)) => Change::Visible(id, random.random()),
        (7, Some(id)) => Change::Opacity(id, random.random()),
        (8 | 9, Some(id)) => Change::Appearance(id, appearance(random)),
        _ => Change::Add(Segment::new(SegmentId(id), series, format!("Segment {id}"), color, mask)),
    })
}

fn appearance(random: &mut SmallRng) -> Appearance {
    let preset = built_in().choose(random).unwrap().clone();
    let own = Appearance::Own { transfer: preset.transfer.sorted().into(), preset: Some(preset.name) };
    [Appearance::Unchanged, Appearance::Colored, Appearance::Hidden, Appearance::Only, own]
        .choose(random)
        .unwrap()
        .clone()
}
