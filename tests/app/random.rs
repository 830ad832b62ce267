//! Random tools, keys and commands on several studies. A failure names its seed, and repeats exactly.

use glam::DVec2;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use serde_json::json;
use tomolens_app::commands::Action;
use tomolens_app::document::RawInput;
use tomolens_app::reactive::*;
use tomolens_app::views::{Button, Drag, Input};

use crate::scans::{CT, Files, Scan};
use crate::viewer::Viewer;

const STEPS: usize = 150;

/// Two patients, a PET to fuse, phases and a single image.
fn studies() -> Files {
    let scans = [
        CT,
        Scan { series: 2, modality: "PT", size: [17, 15, 13], voxel_mm: 4.0, ..CT },
        Scan { study: 2, modality: "MR", size: [21, 21, 9], voxel_mm: 3.0, phase_count: 3, ..CT },
        Scan { study: 3, size: [31, 31, 1], ..CT },
    ];
    scans.into_iter().flat_map(Scan::files).collect()
}

/// Opening and closing all are no steps of undo, and the benchmark takes long.
fn is_undoable(action: &Action) -> bool {
    !["open-", "close-all", "benchmark"].iter().any(|start| action.id.starts_with(start))
}

struct User {
    viewer: Viewer,
    random: SmallRng,
}

impl User {
    /// Tells what it did.
    fn act(&mut self) -> String {
        let app = self.viewer.app;
        let mut commands: Vec<_> = app.commands.all(app).into_iter().filter(is_undoable).collect();
        // With nothing open, there would be nothing to save.
        commands.retain(|action| action.id != "close-series" || app.library.open_series().len() > 2);
        let enabled = commands.iter().filter(|action| action.is_enabled(app) && !action.id.starts_with("setting-"));
        let (tools, others): (Vec<_>, Vec<_>) = enabled.partition(|action| {
            ["tool-", "measure-", "segment-", "new-", "accept-", "draw-path"]
                .iter()
                .any(|start| action.id.starts_with(start))
        });
        match self.random.random_range(0..10) {
            0..2 => self.run(&tools),
            2..5 => self.run(&others),
            5 => {
                let keys: Vec<_> = commands.iter().flat_map(|action| action.keys).collect();
                let key = keys.choose(&mut self.random).unwrap();
                self.viewer.press(key);
                format!("key {key}")
            }
            _ => self.point(),
        }
    }

    fn run(&mut self, actions: &[&Action]) -> String {
        let action = actions.choose(&mut self.random);
        action.inspect(|action| action.run(self.viewer.app)).map_or_else(String::new, |action| action.id.clone())
    }

    fn point(&mut self) -> String {
        let (app, random) = (self.viewer.app, &mut self.random);
        let places = app.views.places.get();
        let placed: Vec<_> = places.iter().enumerate().filter_map(|(view, place)| Some((view, (*place)?))).collect();
        let &(view, place) = placed.choose(random).unwrap();
        let length = *[1, 1, 2, 3, 6].choose(random).unwrap();
        let mut anywhere = || place.size * DVec2::new(random.random_range(0.15..0.85), random.random_range(0.15..0.85));
        let path: Vec<_> = (0..length).map(|_| anywhere()).collect();
        let (at, manner) = (path[0], random.random_range(0..12));
        let drag = Drag {
            button: *[Button::Middle, Button::Right].get(manner).unwrap_or(&Button::Left),
            shift: manner == 2,
            control: manner == 3,
            ..Drag::default()
        };
        let single = match manner {
            4 => Some(Input::Scroll { at, notches: random.random_range(-5.0..5.0) }),
            5 => Some(Input::Pinch { at, by: DVec2::ONE, factor: random.random_range(0.5..2.0) }),
            6 => Some(Input::DoubleClick(Drag { start: at, at, ..drag })),
            _ => None,
        };
        match single {
            Some(input) => _ = (app.gestures.hear(RawInput::Streamed), app.tools.hear(view, input)),
            None => self.viewer.drag_px(view, drag, &path),
        }
        format!("view {view}: {single:?} {drag:?} {path:?}")
    }
}

fn survives(seed: u64) {
    let viewer = Viewer::showing(studies());
    let (app, start) = (viewer.app, viewer.workspace());
    assert_eq!(app.library.open_series().len(), 4);
    let mut user = User { viewer, random: SmallRng::seed_from_u64(seed) };
    for step in 0..STEPS {
        println!("seed {seed}, step {step}: {}", user.act());
        // Often too short for what was started, so that results come late.
        viewer.native.clock.advance(*[0, 2, 20, 200].choose(&mut user.random).unwrap());
    }
    _ = app.commands.run(app, "end-reading");
    app.redaction.set_anonymous(false);
    app.interface.shows_cine.set(false);
    viewer.settle();
    assert_eq!(*viewer.native.system.errors.borrow(), [""; 0], "seed {seed}");

    let reopened = Viewer::showing(viewer.saved(true));
    assert_eq!(reopened.faults(), [""; 0], "seed {seed}");
    for call in ["segments", "measurements"] {
        let [saved, found] = [viewer, reopened].map(|viewer| {
            let mut entries = viewer.ask(call, json!([]));
            entries.as_array_mut().unwrap().iter_mut().for_each(|entry| entry["volume"] = json!(null));
            entries
        });
        assert_eq!(found, saved, "seed {seed}");
    }

    while app.commands.run(app, "undo").is_ok() {
        viewer.native.clock.advance(50);
    }
    viewer.settle();
    let mut undone = viewer.workspace();
    // A difference is a series of its own, and stays as an opened one does.
    let made = app.library.open_series().into_iter().map(|it| it.id).filter(|id| !start.looks.contains_key(id));
    made.for_each(|id| undone.forget(id));
    assert!(undone.has_same_work(&start), "seed {seed}");
    assert_eq!(undone.looks.len(), 4, "seed {seed}");
}

/// `TOMOLENS_SEEDS=100..200` tries others.
#[test]
fn nothing_panics_all_is_saved_and_undo_returns_to_the_start() {
    let seeds = std::env::var("TOMOLENS_SEEDS").unwrap_or("0..4".into());
    let (first, end) = seeds.split_once("..").expect("a range such as 0..4");
    for seed in first.parse().unwrap()..end.parse().unwrap() {
        // A thread of its own leaves the tasks of the last seed behind.
        std::thread::spawn(move || survives(seed)).join().unwrap_or_else(|_| panic!("seed {seed} fails"));
    }
}
