//! Lesions, labels, bookmarks, what one view does otherwise, and the report's texts.

use glam::{DVec2, DVec3};
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IteratorRandom;
use tomolens::import::SeriesId;
use tomolens::volume::Grid;
use tomolens::workspace::{Command, ViewSettings, Workspace, bookmarks, lesions, report};

pub fn any(random: &mut SmallRng, workspace: &Workspace, series: SeriesId, _: &Grid, id: u32) -> Command {
    let [one, other] = [(); 2].map(|()| workspace.measurements.iter().map(|it| it.id).choose(random).unwrap_or(id));
    let bookmark = workspace.bookmarks.iter().map(|it| it.id).choose(random).unwrap_or(id);
    let segment = workspace.segments_of(series).map(|it| it.id).choose(random);
    let settings = ViewSettings {
        is_apart: random.random(),
        tilt_degrees: DVec2::new(12.5, -30.0),
        hides_fusion: random.random(),
        ..ViewSettings::default()
    };
    match (random.random_range(0..14), segment) {
        (0, Some(segment)) => Command::Lesions(lesions::Change::Segment(one, segment)),
        (0 | 1, _) => Command::Lesions(lesions::Change::Pair(one, Some(other).filter(|&other| other != one))),
        (2, _) => Command::Lesions(lesions::Change::Target(one, random.random())),
        (3, _) => Command::Lesions(lesions::Change::Node(one, random.random())),
        (4, _) => Command::PlaceLabel(one, Some(DVec3::new(8.0, -4.5, 0.0))),
        (5, _) => Command::SetViewSettings(random.random_range(0..4), settings),
        (6 | 7, _) => Command::Bookmarks(bookmarks::Change::Keep(id)),
        (8, _) => Command::Bookmarks(bookmarks::Change::Rename(bookmark, format!("View {id}"))),
        (9, _) => Command::Bookmarks(bookmarks::Change::Advance(bookmark)),
        (10, _) => Command::Bookmarks(bookmarks::Change::Recall(bookmark)),
        (11, _) => Command::Report(report::Change::Impression(format!("Impression {id}"))),
        (12, _) => Command::Report(report::Change::Author(format!("Author {id}"))),
        _ => Command::Report(report::Change::RelativeCurves(random.random())),
    }
}
