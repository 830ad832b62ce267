//! Random changes to looks, views, alignments and the report.

use glam::{DAffine3, DQuat, DVec2, DVec3};
use rand::Rng;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use tomolens::import::SeriesId;
use tomolens::preset::built_in;
use tomolens::shared::Shared;
use tomolens::transfer::{ColorMap, Coloring};
use tomolens::view::*;
use tomolens::volume::{Grid, Window};
use tomolens::workspace::report::{Change, Figure};
use tomolens::workspace::*;

fn one_of<T: Clone>(random: &mut SmallRng, options: &[T]) -> T {
    options.choose(random).unwrap().clone()
}

fn point(random: &mut SmallRng) -> DVec3 {
    DVec3::from_array([(); 3].map(|()| random.random_range(-20.0..20.0)))
}

pub fn any(random: &mut SmallRng, workspace: &Workspace, series: SeriesId, _: &Grid, id: u32) -> Command {
    let all: Vec<_> = workspace.looks.keys().map(|&series| (series, true)).collect();
    let (view, other) = (random.random_range(0..workspace.views.len()), one_of(random, &all).0);
    let sides = [(); 2].map(|()| random.random_range(1..=Layout::LONGEST_SIDE));
    let layouts = [Layout::FourUp, Layout::OneLarge, Layout::BeforeAfter, Layout::Series(sides), Layout::Pages(sides)];
    let plane = one_of(random, &[Plane::Axial, Plane::Coronal, Plane::Sagittal, Plane::Acquired]);
    let slice = SliceView { pan_mm: DVec2::from(random.random::<[f64; 2]>()), zoom: 1.5, ..SliceView::new(plane) };
    let [position, zoom, camera, window] = random.random();
    let turn = DQuat::from_scaled_axis(point(random) / 20.0);
    match random.random_range(0..20) {
        0 => Command::Arrange(one_of(random, &layouts), all),
        1 => Command::ShowIn { view, series, is_stack: true },
        2 => Command::Maximize(random.random_bool(0.5).then_some(view)),
        3 => Command::SetView(view, ViewKind::Slice(slice)),
        4 => Command::SetView(view, ViewKind::Space(Camera::default().turned(random.random(), random.random(), 0.1))),
        5 => Command::Link(Links { position, zoom, camera, window }),
        6 if other != series => {
            let fixed_from_moving = DAffine3::from_rotation_translation(turn, point(random));
            Command::Align(Alignment { fixed: series, moving: other, fixed_from_moving })
        }
        7..=9 => Command::Report(report(random, workspace, series, id)),
        _ => Command::Edit(series, edit(random, &workspace.looks[&series], other)),
    }
}

fn edit(random: &mut SmallRng, look: &Look, other: SeriesId) -> Edit {
    let window = Window { center: random.random_range(-500.0..500.0), width: random.random_range(1.0..900.0) };
    let slices = SliceFusion { pattern: one_of(random, &Pattern::ALL), share: random.random(), ..Default::default() };
    let space = if random.random() { Fusion::Weighted(random.random()) } else { Fusion::Interleaved };
    let rendering = Rendering {
        crop: Some(Bounds { min: point(random) - 40.0, max: point(random) + 40.0 }),
        clip: Some(ClipPlane { point: point(random), normal: point(random).normalize() }),
        density: random.random(),
        ..look.rendering
    };
    let normal = look.turns.of(Plane::Coronal) * DVec3::Y;
    let edits = [
        Edit::Crosshair(point(random)),
        Edit::Turns(look.turns.turned(Plane::Coronal, normal, random.random())),
        Edit::Slab(Slab { thickness_mm: random.random_range(0.0..50.0), mode: one_of(random, &SlabMode::ALL) }),
        Edit::Nearest(random.random()),
        Edit::InSuv(random.random()),
        Edit::Fusion(Some(FusedWith { series: other, slices, space })),
        Edit::Window(None, window),
        Edit::Window(Some(random.random_range(0..5)), window),
        Edit::Coloring(Coloring::Map(one_of(random, &ColorMap::ALL))),
        Edit::Preset(one_of(random, &built_in()).into()),
        Edit::Transfer(one_of(random, &built_in()).transfer),
        Edit::WindowDrivesTransfer(random.random()),
        Edit::Rendering(rendering.into()),
    ];
    one_of(random, &edits)
}

fn report(random: &mut SmallRng, workspace: &Workspace, series: SeriesId, id: u32) -> Change {
    let text = one_of(random, &["=1+1", "<b>Läsion</b> \"7\"\n腫瘍", ""]).to_owned();
    let known = workspace.report.figures.choose(random).map_or(0, |figure| figure.id);
    let png = tomolens::export::png::chunks([1, 1], &random.random::<[u8; 4]>()).unwrap().flatten().collect();
    let figure = Change::Add(Figure { id, series, caption: text.clone(), png: Shared::new(png) });
    let texts = [Change::Title(text.clone()), Change::Findings(text.clone()), Change::Caption(known, text)];
    one_of(random, &[&texts[..], &[figure.clone(), figure, Change::Advance(known), Change::Remove(known)]].concat())
}
