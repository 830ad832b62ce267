//! Commands, undo and redo, with no browser.

use glam::DVec3;
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use tomolens::import::SeriesId;
use tomolens::preset::built_in;
use tomolens::transfer::Color;
use tomolens::view::Camera;
use tomolens::volume::{Histogram, ValueRange, Volume, Window};
use tomolens::workspace::surfaces::{Change, Level, Source, Surface, SurfaceId};
use tomolens::workspace::{Command, Edit, Gesture, History, Look, ViewKind, WindowScope};

use crate::volumes::*;

const FIRST: SeriesId = SeriesId(1);
const SECOND: SeriesId = SeriesId(2);

fn opened() -> (History, Volume) {
    let (mut history, volume) = (History::default(), volume(axial(), ball(DVec3::ZERO, 9.0)));
    let look = Look::first(&volume, &Histogram::of(volume.nearest_phase(0)));
    history.amend(|workspace| {
        workspace.looks.extend([FIRST, SECOND].map(|series| (series, look.clone().into())));
        workspace.apply(Command::Show { series: FIRST, is_stack: true });
    });
    (history, volume)
}

fn window(series: SeriesId, center: f64) -> Command {
    Command::Edit(series, Edit::Window(None, Window { center, width: 100.0 }))
}

#[test]
fn a_gesture_is_one_step_and_no_change_is_none() {
    let (mut history, _) = opened();
    let start = history.present().clone();
    (0..5).for_each(|center| history.apply(window(FIRST, center.into()), Gesture(1)));
    history.apply(window(FIRST, 4.0), Gesture(2));
    assert_eq!(history.undo_label(), Some("window"));
    history.undo();
    assert_eq!((history.present(), history.undo_label()), (&start, None));
    history.redo();
    assert_eq!(history.present().looks[&FIRST].window.center, 4.0);
}

#[test]
fn a_gesture_that_is_taken_back_leaves_what_could_be_redone() {
    let (mut history, _) = opened();
    history.apply(window(FIRST, 1.0), Gesture(1));
    history.undo();
    (2..5).for_each(|center| history.apply(window(FIRST, center.into()), Gesture(2)));
    history.take_back(Gesture(2));
    history.redo();
    assert_eq!(history.present().looks[&FIRST].window.center, 1.0);
}

#[test]
fn any_run_of_commands_undoes_to_the_start_and_redoes_to_the_end() {
    for seed in 0..20 {
        let ((mut history, _), mut random) = (opened(), SmallRng::seed_from_u64(seed));
        let start = history.present().clone();
        for gesture in 0..60 {
            let (series, number, id) = (
                [FIRST, SECOND][random.random_range(0..2)],
                random.random::<f64>(),
                SurfaceId(random.random_range(0..3)),
            );
            let commands = [
                window(series, number),
                Command::Show { series, is_stack: number < 0.7 },
                Command::ShowIn { view: random.random_range(0..5), series, is_stack: true },
                Command::SetView(1, ViewKind::Space(Camera::default().turned(number, 0.0, 0.0))),
                Command::Edit(series, Edit::Crosshair(DVec3::splat(number))),
                Command::Edit(series, Edit::Preset(built_in().remove(gesture % 16).into())),
                Surface::new(id, series, "Bone".into(), Color::WHITE, Source::Level(Level::above(number, 0))).into(),
                Command::Surfaces(Change::Remove(id)),
                Command::ResetViews,
            ];
            history.apply(commands[random.random_range(0..commands.len())].clone(), Gesture(gesture as u64 / 2));
        }
        let end = history.present().clone();
        (0..60).for_each(|_| history.undo());
        assert_eq!(history.present(), &start);
        (0..60).for_each(|_| history.redo());
        assert_eq!(history.present(), &end);
    }
}

#[test]
fn closing_a_series_takes_its_steps_out_of_the_history() {
    let (mut history, _) = opened();
    for (gesture, series) in (0..).zip([SECOND, FIRST, SECOND, SECOND]) {
        history.apply(window(series, gesture as f64), Gesture(gesture));
    }
    history.amend(|workspace| workspace.forget(SECOND));
    history.undo();
    assert_ne!(history.present().looks[&FIRST].window.center, 1.0);
    assert_eq!((history.undo_label(), history.present().looks.len()), (None, 1));
}

#[test]
fn the_window_drives_the_transfer_function_when_linked() {
    let (mut history, _) = opened();
    for command in [window(FIRST, 200.0), Command::Edit(FIRST, Edit::WindowDrivesTransfer(true)), window(FIRST, 500.0)]
    {
        history.apply(command, Gesture(0));
    }
    let ValueRange { min, max } = history.present().looks[&FIRST].transfer.span();
    assert_eq!([min.round(), max.round()], [450.0, 550.0]);
}

#[test]
fn a_slices_own_window_holds_for_that_slice_until_reset() {
    let (mut history, volume) = opened();
    let (first, own) = (history.present().looks[&FIRST].window, Window { center: 7.0, width: 3.0 });
    let mut shown_after = |edit| {
        history.apply(Command::Edit(FIRST, edit), Gesture(0));
        history.present().looks[&FIRST].shown_window(&volume)
    };
    assert_eq!(shown_after(Edit::Window(Some(18), own)), first);
    assert_eq!(shown_after(Edit::WindowScope(WindowScope::Slice)), own);
    assert_eq!(shown_after(Edit::Crosshair(DVec3::Z * 1.5)), first);
    assert_eq!(shown_after(Edit::Crosshair(DVec3::ZERO)), own);
    assert_eq!(shown_after(Edit::ResetWindows(first)), first);
}
