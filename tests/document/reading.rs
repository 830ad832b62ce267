//! Oblique planes, layouts and links.

use std::sync::Arc;

use glam::{DAffine3, DQuat, DVec2, DVec3};
use tomolens::compare::Pose;
use tomolens::import::SeriesId;
use tomolens::view::{Camera, Layout, Plane, SliceView, Turns};
use tomolens::volume::{Histogram, ValueScale, Window};
use tomolens::workspace::{Alignment, Command, Edit, Links, Look, ViewKind, Workspace, report};

use crate::volumes::*;

const BEFORE: SeriesId = SeriesId(1);
const AFTER: SeriesId = SeriesId(2);
const SIZE_PX: DVec2 = DVec2::new(400.0, 300.0);

fn arranged(layout: Layout, links: Links) -> Workspace {
    let (mut workspace, volume) = (Workspace::default(), volume(axial(), ball(DVec3::ZERO, 9.0)));
    let look = Look::first(&volume, &Histogram::of(volume.nearest_phase(0)));
    workspace.looks.extend([BEFORE, AFTER].map(|series| (series, look.clone().into())));
    workspace.apply(Command::Arrange(layout, vec![(BEFORE, true), (AFTER, true)]));
    workspace.apply(Command::Link(links));
    workspace
}

#[test]
fn double_oblique_planes_meet_at_right_angles_in_the_crosshair() {
    let crosshair = DVec3::new(3.0, -4.0, 5.0);
    for (name, grid) in grids() {
        let frame =
            |turns: Turns, plane| SliceView::new(plane).turned_frame(&grid, turns.of(plane), crosshair, SIZE_PX);
        let turn =
            |turns: Turns, plane, degrees: f64| turns.turned(plane, frame(turns, plane).normal(), degrees.to_radians());
        let once = turn(Turns::default(), Plane::Axial, 30.0);
        assert_eq!(frame(once, Plane::Axial), frame(Turns::default(), Plane::Axial), "{name}");
        // Clockwise on screen, the sagittal plane's normal goes from the left towards the back.
        assert!(once.normals().x_axis.abs_diff_eq(DVec3::new(0.75f64.sqrt(), 0.5, 0.0), 1e-9), "{name}");

        let twice = turn(once, Plane::Coronal, -20.0);
        let frames = Plane::ANATOMICAL.map(|plane| frame(twice, plane));
        for (index, frame) in frames.iter().enumerate() {
            assert!(frame.normal().dot(frames[(index + 1) % 3].normal()).abs() < 1e-9, "{name}");
            assert!(frame.normal().dot(frame.center - crosshair).abs() < 1e-9, "{name}");
        }
        assert!((frames[0].normal().angle_between(DVec3::Z).to_degrees() - 20.0).abs() < 1e-6, "{name}");
    }
}

#[test]
fn tiles_fill_the_stage_and_never_overlap() {
    let stage = DVec2::new(1201.0, 803.0);
    for layout in [Layout::FourUp, Layout::OneLarge, Layout::BeforeAfter, Layout::Series([3, 2]), Layout::Pages([1, 8])]
    {
        let tiles: Vec<_> = layout.tiles(None, stage).into_iter().map(Option::unwrap).collect();
        let area: f64 = tiles.iter().map(|tile| tile.size.element_product()).sum();
        assert!(area > 0.96 * stage.element_product(), "{layout:?}");
        for (index, one) in tiles.iter().enumerate() {
            assert!((one.corner + one.size).cmple(stage).all(), "{layout:?}");
            let is_apart = |other: &tomolens::view::Rect| {
                (one.corner + one.size).cmple(other.corner).any() || (other.corner + other.size).cmple(one.corner).any()
            };
            assert!(tiles[..index].iter().all(is_apart), "{layout:?}");
        }
    }
}

#[test]
fn a_run_of_slices_shows_consecutive_pages_in_any_plane() {
    let mut workspace = arranged(Layout::Pages([3, 2]), Links::default());
    workspace.apply(Command::SetView(4, ViewKind::slice(Plane::Coronal)));
    let depth_of = |view: &tomolens::workspace::View| match view.kind {
        ViewKind::Slice(slice) => slice.frame(&axial(), DVec3::Y * 0.5, SIZE_PX).center.y,
        ViewKind::Space(_) => f64::NAN,
    };
    for (page, depth) in workspace.views.iter().map(depth_of).enumerate() {
        assert!((depth - (0.55 + 1.1 * page as f64)).abs() < 1e-9, "page {page} lies at {depth}");
    }
}

#[test]
fn each_link_carries_its_own_kind_of_change() {
    for kind in 0..4 {
        let linked @ [position, zoom, camera, window] = std::array::from_fn(|place| place == kind);
        let mut workspace = arranged(Layout::BeforeAfter, Links { position, zoom, camera, window });
        let start = workspace.clone();
        workspace.apply(Command::Edit(BEFORE, Edit::Crosshair(DVec3::splat(4.0))));
        workspace.apply(Command::SetView(0, ViewKind::Slice(SliceView { zoom: 2.0, ..SliceView::new(Plane::Axial) })));
        workspace.apply(Command::SetView(1, ViewKind::Space(Camera::default().turned(1.0, 0.0, 0.0))));
        workspace.apply(Command::Edit(BEFORE, Edit::Window(None, Window { center: 1.0, width: 2.0 })));
        let changed = [
            workspace.looks[&AFTER].crosshair != start.looks[&AFTER].crosshair,
            workspace.views[4] != start.views[4],
            workspace.views[5] != start.views[5],
            workspace.looks[&AFTER].window != start.looks[&AFTER].window,
        ];
        assert_eq!(changed, linked);
    }
}

#[test]
fn a_linked_position_goes_through_the_alignment() {
    let mut workspace = arranged(Layout::BeforeAfter, Links { position: true, ..Links::default() });
    let fixed_from_moving = DAffine3::from_quat(DQuat::from_rotation_z(90f64.to_radians()));
    workspace.apply(Command::Align(Alignment { fixed: BEFORE, moving: AFTER, fixed_from_moving }));
    let start = workspace.looks[&BEFORE].crosshair;
    workspace.apply(Command::Edit(BEFORE, Edit::Crosshair(start + DVec3::Y * 5.0)));
    assert!(workspace.looks[&AFTER].crosshair.abs_diff_eq(start + DVec3::X * 5.0, 1e-9));
}

#[test]
fn a_pose_turns_about_its_pivot_and_reads_back() {
    let (pivot, shift_mm) = (DVec3::new(10.0, 20.0, -300.0), DVec3::new(1.0, -2.0, 3.0));
    let quarter = Pose { shift_mm, turn_degrees: DVec3::Z * 90.0 }.fixed_from_moving(pivot);
    assert!(quarter.transform_point3(pivot + DVec3::X).abs_diff_eq(pivot + shift_mm + DVec3::Y, 1e-9));
    let turn_degrees = DVec3::new(12.0, -33.0, 140.0);
    let read = Pose::of(Pose { shift_mm, turn_degrees }.fixed_from_moving(pivot), pivot);
    assert!(read.shift_mm.abs_diff_eq(shift_mm, 1e-9) && read.turn_degrees.abs_diff_eq(turn_degrees, 1e-9));
}

#[test]
fn linked_pet_windows_are_equal_in_suv() {
    let mut workspace = arranged(Layout::BeforeAfter, Links { window: true, ..Links::default() });
    for (series, factor) in [(BEFORE, 0.001), (AFTER, 0.004)] {
        Arc::make_mut(workspace.looks.get_mut(&series).unwrap()).scale = ValueScale { factor, unit: "SUV".into() };
    }
    workspace.apply(Command::Edit(BEFORE, Edit::Window(None, Window::spanning(0.0, 5000.0))));
    assert_eq!(workspace.looks[&AFTER].window, Window::spanning(0.0, 1250.0));
}

#[test]
fn findings_stay_with_the_series_that_they_were_written_on() {
    let mut workspace = arranged(Layout::FourUp, Links::default());
    workspace.apply(Command::Report(report::Change::Findings("A ball.".into())));
    workspace.apply(Command::Show { series: AFTER, is_stack: true });
    assert_eq!(workspace.used_series(), [BEFORE, AFTER].into());
    workspace.forget(BEFORE);
    assert_eq!(workspace.report.findings, "");
}
