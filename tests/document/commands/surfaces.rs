//! Random changes to the surfaces, which reach every variant of what they save.

use glam::{DVec3, Vec3};
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use tomolens::extract::{Extractor, Inside};
use tomolens::import::SeriesId;
use tomolens::mesh::{Decimation, Keep, Mesh, Parts, Ring, Smoother, Smoothing};
use tomolens::surface::{Boolean, Label, Step};
use tomolens::surface::{Recipe, Stage};
use tomolens::transfer::Color;
use tomolens::view::ClipPlane;
use tomolens::view::{Drawing, MeshStyle};
use tomolens::volume::Grid;
use tomolens::workspace::surfaces::{Change, Display, Level, Model, Paint, Source, Surface, SurfaceId};
use tomolens::workspace::{Command, Workspace};

pub fn any(random: &mut SmallRng, workspace: &Workspace, series: SeriesId, grid: &Grid, id: u32) -> Command {
    let known = workspace.surfaces.choose(random);
    let other = known.map(|surface| surface.id);
    let mut surface = match (known, random.random_range(0..4)) {
        (Some(known), 0) => return Command::Surfaces(Change::Remove(known.id)),
        (Some(known), 1) => known.clone(),
        _ => Surface::new(SurfaceId(id), series, format!("Rib {id}"), Color::WHITE, source(random, workspace, series)),
    };
    (surface.color, surface.opacity, surface.visible) = (Color(random.random()), random.random(), random.random());
    (surface.recipe, surface.display) = (recipe(random, grid), display(random, other));
    surface.finishing.solid_mm = Stage { on: random.random(), setting: random.random_range(1.0..9.0) };
    surface.finishing.steps = steps(random, id);
    surface.into()
}

fn steps(random: &mut SmallRng, other: u32) -> Vec<Step> {
    let (plane, mm) =
        (ClipPlane { point: DVec3::from_array(random.random()), normal: DVec3::Y }, random.random_range(1.0..5.0));
    let all = [
        Step::Cut(plane),
        Step::Mirror { plane, keeps_original: random.random() },
        Step::Combine { boolean: one_of(random, [Boolean::Union, Boolean::Difference, Boolean::Intersection]), other },
        Step::Hollow { wall_mm: mm, drain_mm: 3.0 },
        Step::Fill { size_mm: mm },
        Step::Thicken { least_mm: mm },
        Step::Struts { width_mm: mm },
        Step::Stand { post_mm: mm },
        Step::Label(Label { near: Some(plane.point), ..Label::new(format!("Label {other}")) }),
        Step::Scale { factor: mm },
        Step::OnBed,
    ];
    all.into_iter().filter(|_| random.random()).collect()
}

fn one_of<T: Clone, const COUNT: usize>(random: &mut SmallRng, choices: [T; COUNT]) -> T {
    choices.choose(random).unwrap().clone()
}

fn source(random: &mut SmallRng, workspace: &Workspace, series: SeriesId) -> Source {
    match (workspace.segments_of(series).next(), random.random_range(0..3)) {
        (Some(segment), 0) => Source::Segment { segment: segment.id, guiding_phase: one_of(random, [None, Some(0)]) },
        (_, 1) => {
            let mesh = Mesh::from_corners([[(); 3].map(|()| Vec3::from_array(random.random()))]);
            let [turn_degrees, shift_mm] = [(); 2].map(|()| DVec3::from_array(random.random()) * 90.0);
            Source::File(Model { turn_degrees, shift_mm, ..Model::new(mesh) })
        }
        _ => {
            let inside = one_of(random, [Inside::Above, Inside::Below]);
            Source::Level(Level { inside, is_trimmed: random.random(), ..Level::above(random.random(), 0) })
        }
    }
}

fn recipe(random: &mut SmallRng, grid: &Grid) -> Recipe {
    let (share, count) = (random.random_range(0.01..1.0), random.random_range(1..99));
    let keep = one_of(random, [Keep::All, Keep::Largest(count), Keep::At(grid.middle().as_vec3())]);
    let goal = one_of(random, [Decimation::Share(share), Decimation::Triangles(count), Decimation::ErrorMm(share)]);
    let smoothing = Smoothing::taubin(one_of(random, [Ring::First, Ring::Second]), share, count);
    let [fill_cavities, drop_surroundings] = random.random();
    Recipe {
        blur_mm: Stage { on: random.random(), setting: share },
        cell_mm: Stage { on: random.random(), setting: 2.0 * share },
        extractor: one_of(random, Extractor::ALL),
        parts: Stage {
            on: random.random(),
            setting: Parts { keep, least_mm3: share, fill_cavities, drop_surroundings },
        },
        decimation: Stage { on: random.random(), setting: goal },
        smoothing: Stage::on(Smoothing { method: one_of(random, Smoother::ALL), ..smoothing }),
    }
}

fn display(random: &mut SmallRng, other: Option<SurfaceId>) -> Display {
    let [flat, lit, culled, outlined, shows_axes, shows_cells] = random.random();
    let style = MeshStyle { drawing: one_of(random, Drawing::ALL), flat, lit, culled, normals_mm: random.random() };
    let paint = one_of(random, [Paint::Curvature, Paint::Deviation, other.map_or(Paint::Color, Paint::DistanceTo)]);
    Display { style, paint, outlined, shows_axes, shows_cells }
}
