//! Random changes to the measurements.

use glam::{DQuat, DVec3};
use rand::Rng;
use rand::rngs::SmallRng;
use tomolens::import::SeriesId;
use tomolens::measure::{Kind, Shape};
use tomolens::transfer::Color;
use tomolens::view::Turns;
use tomolens::volume::Grid;
use tomolens::workspace::entries::{Change, Content, Entry};
use tomolens::workspace::measurements::Measurement;
use tomolens::workspace::{Command, Workspace};

pub fn any(random: &mut SmallRng, workspace: &Workspace, series: SeriesId, grid: &Grid, _id: u32) -> Command {
    let (kind, turn) = (
        Kind::OFFERED[random.random_range(0..Kind::OFFERED.len())],
        DQuat::from_scaled_axis(random.random::<[f64; 3]>().into()),
    );
    let count = if matches!(kind, Kind::Axes | Kind::Cobb) { 4 } else { 3 };
    let points = Vec::from_iter((0..count).map(|_| any_point(random, grid)));
    let shape = Shape::through(kind, &points, [turn * DVec3::X, turn * DVec3::Y]).unwrap();
    any_change(random, workspace, series, Measurement { shape, turns: Turns::alike(turn) })
}

pub fn any_point(random: &mut SmallRng, grid: &Grid) -> DVec3 {
    grid.patient_from_voxel(DVec3::from_array(random.random()) * (grid.lattice().extent() - 1.0))
}

pub fn any_change<T: Content>(random: &mut SmallRng, workspace: &Workspace, series: SeriesId, content: T) -> Command {
    let (entry, id) = (T::entries(workspace).new_entry(series, content), random.random_range(0..4));
    T::command(match random.random_range(0..4) {
        0 => Change::Remove(id),
        1 => Change::Set(Entry {
            id,
            name: "=\"Läsion\"".into(),
            color: Color(random.random()),
            visible: random.random(),
            ..entry
        }),
        _ => Change::Add(entry),
    })
}
