//! The workspace file.

use std::io::{Cursor, Read, Seek, Write};

use glam::{DAffine3, DVec3};
use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use serde_json::{Value, json};
use tomolens::import::{SeriesId, WORKSPACE_MANIFEST};
use tomolens::synthetic::{Ball, Design};
use tomolens::volume::{Histogram, Volume};
use tomolens::workspace::file::{Archive, Draft, FileError, Header, Manifest, Packed, SavedSeries, VERSION, Writer};
use tomolens::workspace::part::{RestoreError, Saved, check_range, require};
use tomolens::workspace::{Command, Difference, Gesture, History, Look, Terms, Workspace};

use crate::commands;
use crate::volumes::*;

const SERIES: [SeriesId; 3] = [SeriesId(3), SeriesId(5), SeriesId(8)];
const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/document/fixtures");

/// A tilted scan, a synthetic volume, and their difference.
fn volumes() -> [Volume; 3] {
    let tilted = || grid([18, 17, 16], [DVec3::X * 2.5, DVec3::new(0.0, 2.8, -1.0), DVec3::Z * 3.0]);
    let design = Design { size: [16; 3], ..Design::metaballs(Ball::example()) };
    let mut scan = volume(tilted(), ball(DVec3::X, 12.0));
    scan.info.identity.series_uid = "2.25.7".into();
    [scan, design.volume(&mut |_| ()).unwrap(), volume(tilted(), ball(DVec3::Y, 6.0))]
}

fn opened(volumes: &[Volume; 3]) -> History {
    let mut history = History::default();
    let looks = volumes.each_ref().map(|it| Look::first(it, &Histogram::of(it.nearest_phase(0))));
    let terms = Terms { series: [SERIES[0], SERIES[1]], phases: [0, 0], first_from_second: DAffine3::IDENTITY };
    history.amend(|workspace| {
        workspace.looks.extend(SERIES.into_iter().zip(looks.clone().map(Into::into)));
        workspace.designs.insert(SERIES[1], Design { size: [16; 3], ..Design::metaballs(Ball::example()) });
        workspace.add_differences(&[Difference { series: SERIES[2], terms: Some(terms) }]);
        workspace.apply(Command::Show { series: SERIES[0], is_stack: true });
    });
    history
}

fn worked_on(volumes: &[Volume; 3], seed: u64, steps: u32) -> History {
    let (mut history, mut random) = (opened(volumes), SmallRng::seed_from_u64(seed));
    for step in 1..=steps {
        let place = random.random_range(0..3);
        let command = commands::any(&mut random, history.present(), SERIES[place], volumes[place].grid(), step);
        history.apply(command, Gesture(step.into()));
    }
    history
}

fn manifest(workspace: &Workspace, volumes: &[Volume; 3], has_images: bool) -> Manifest {
    let series = SERIES.iter().zip(volumes).map(|(&id, volume)| SavedSeries::of(id, volume, has_images));
    Manifest { series: series.collect(), workspace: workspace.clone() }
}

fn file(packed: &Packed, images: &[(SeriesId, &Volume)]) -> Vec<u8> {
    let mut writer = Writer::new(Vec::new(), packed).unwrap();
    for &(id, volume) in images {
        writer.begin_images(id, &Header::of(&volume.info, volume)).unwrap();
        volume.nearest_phase(0).slices.iter().for_each(|slice| writer.add_pixels(slice.pixels().as_bytes()).unwrap());
    }
    writer.finish().unwrap()
}

fn images(archive: &mut Archive<impl Read + Seek>, id: SeriesId) -> Result<Volume, FileError> {
    let (info, grid, slices) = archive.images(id, |_, slice, _| slice)?;
    Volume::new(info, grid, vec![slices]).map_err(|error| FileError::Damaged(error.to_string()))
}

fn full_file(seed: u64, steps: u32) -> Vec<u8> {
    let volumes = volumes();
    let packed =
        manifest(worked_on(&volumes, seed, steps).present(), &volumes, true).draft().and_then(Draft::finish).unwrap();
    file(&packed, &Vec::from_iter(SERIES.into_iter().zip(&volumes)))
}

fn read(bytes: &[u8]) -> Result<Manifest, FileError> {
    Manifest::unpack(Archive::open(Cursor::new(bytes))?.packed()?)
}

fn packed_example() -> (Packed, Value) {
    let packed = Archive::open(Cursor::new(full_file(1, 200))).unwrap().packed().unwrap();
    let json = serde_json::from_str(&packed.json).unwrap();
    (packed, json)
}

#[test]
fn any_run_of_commands_survives_saving_and_undoes_to_the_start() {
    let volumes = volumes();
    for seed in 0..40 {
        let mut history = worked_on(&volumes, seed, 120);
        let (end, saved) = (history.present().clone(), manifest(history.present(), &volumes, false));
        let mut opened_again = read(&file(&saved.clone().draft().and_then(Draft::finish).unwrap(), &[])).unwrap();
        assert!(opened_again == saved, "seed {seed}");

        // Another page knows the series by other ids.
        opened_again.workspace.follow(&|id| Some(SeriesId(100 - id.0)));
        assert!(opened_again.workspace.used_series().iter().all(|id| id.0 > 90), "seed {seed}");
        opened_again.workspace.follow(&|id| Some(SeriesId(100 - id.0)));
        assert!(opened_again == saved, "seed {seed}");

        while history.undo_label().is_some() {
            history.undo();
        }
        assert!(history.present() == opened(&volumes).present(), "seed {seed}");
        while history.redo_label().is_some() {
            history.redo();
        }
        assert!(*history.present() == end, "seed {seed}");
    }
}

#[test]
fn closing_any_series_leaves_a_workspace_that_saves() {
    let volumes = volumes();
    for seed in 0..12 {
        let (mut saved, gone) =
            (manifest(worked_on(&volumes, seed, 120).present(), &volumes, false), seed as usize % 3);
        saved.workspace.forget(saved.series.remove(gone).id);
        assert_eq!(saved.draft().and_then(Draft::finish).err(), None, "seed {seed}");
    }
}

#[test]
fn images_come_back_as_they_were() {
    let (volumes, mut archive) = (volumes(), Archive::open(Cursor::new(full_file(0, 0))).unwrap());
    for (id, volume) in SERIES.into_iter().zip(&volumes) {
        let read = images(&mut archive, id).unwrap();
        assert_eq!((&read.info, read.grid()), (&volume.info, volume.grid()));
        for (read, own) in read.nearest_phase(0).slices.iter().zip(volume.nearest_phase(0).slices) {
            assert_eq!((read.pixels().as_bytes(), read.calibration()), (own.pixels().as_bytes(), own.calibration()));
        }
    }
}

#[test]
fn series_are_found_by_uid_and_else_by_their_values() {
    let [scan, designed, other] = volumes();
    let mut rescanned = other.clone();
    rescanned.info.identity.series_uid = "2.25.8".into();
    let open = [("other", &other), ("rescanned", &rescanned), ("scan", &scan), ("designed", &designed)];
    for (name, volume) in open {
        assert_eq!(SavedSeries::of(SeriesId(1), volume, false).find(open), Some(name));
    }
    let nameless = volume(other.grid().clone(), |_| 1.0);
    assert_eq!(SavedSeries::of(SeriesId(1), &nameless, false).find(open), None);
}

#[test]
fn only_series_that_no_file_or_recipe_brings_are_asked_for() {
    let volumes = volumes();
    let mut saved = manifest(opened(&volumes).present(), &volumes, false);
    saved.series[1].has_images = true;
    assert_eq!(Vec::from_iter(saved.wanted_series().map(|series| series.id)), [SERIES[0]]);
}

#[test]
fn a_newer_version_is_refused_by_name() {
    let json = json!({ "format": "tomolens-workspace", "version": VERSION + 1, "workspace": "of another shape" });
    let error = read(&file(&Packed { json: json.to_string(), attachments: Default::default() }, &[])).unwrap_err();
    assert!(error.to_string().contains(&format!("format version {}, from a newer Tomolens", VERSION + 1)), "{error}");
}

#[test]
fn damage_is_named() {
    let (packed, json) = packed_example();
    for (pointer, value, cause) in [
        ("/workspace/views", json!([]), "the layout"),
        ("/workspace/views/0/series", json!(99), "series 99"),
        ("/workspace/looks/3/rendering/resting/stepVoxels", json!(0.0), "a 3D setting"),
        ("/workspace/looks/3/window", json!("wide"), "its manifest cannot be read"),
        ("/series/0/grid/columns", json!(1u64 << 40), "larger than any scan's"),
        ("/workspace/looks/3/phase", json!(1), "a series' phase"),
        ("/workspace/differences/0/terms/series/0", json!(8), "a difference and its terms"),
        ("/format", json!("spreadsheet"), "another kind of file"),
    ] {
        let mut json = json.clone();
        *json.pointer_mut(pointer).unwrap() = value;
        let error = Manifest::unpack(Packed { json: json.to_string(), ..packed.clone() }).unwrap_err().to_string();
        assert!(error.contains(cause), "{pointer}: {error}");
    }
    let error = Manifest::unpack(Packed { attachments: Default::default(), ..packed }).unwrap_err().to_string();
    assert!(error.contains("is missing"), "{error}");
}

#[test]
fn a_changed_byte_is_noticed_or_harmless() {
    let (sound, mut random) = (full_file(2, 60), SmallRng::seed_from_u64(0));
    let content = |bytes: &[u8]| -> Result<_, FileError> {
        let image = images(&mut Archive::open(Cursor::new(bytes))?, SERIES[0])?;
        Ok((read(bytes)?, SavedSeries::of(SERIES[0], &image, true)))
    };
    let whole = content(&sound).unwrap();
    let noticed = (0..300).filter(|_| {
        let mut bytes = sound.clone();
        bytes[random.random_range(0..sound.len())] ^= random.random_range(1..=255u8);
        content(&bytes).inspect(|content| assert!(*content == whole)).is_err()
    });
    assert!(noticed.count() > 30);
}

#[test]
fn it_opens_after_being_unpacked_edited_and_zipped_in_a_folder() {
    let (packed, json) = packed_example();
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let manifest = (WORKSPACE_MANIFEST.to_owned(), format!("\u{feff}{json:#}").replace('\n', "\r\n").into_bytes());
    let parts = packed.attachments.iter().map(|(name, bytes)| (format!("parts/{name}"), bytes.to_vec()));
    for (name, bytes) in parts.chain([manifest]) {
        zip.start_file(format!("My case/{name}"), zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(&bytes).unwrap();
    }
    assert!(read(&zip.finish().unwrap().into_inner()).unwrap() == Manifest::unpack(packed).unwrap());
}

#[test]
fn work_is_unsaved_and_views_are_not() {
    let mut history = opened(&volumes());
    history.apply(Command::Maximize(Some(1)), Gesture(1));
    assert!(!history.has_unsaved_work());
    let alignment =
        tomolens::workspace::Alignment { fixed: SERIES[0], moving: SERIES[2], fixed_from_moving: DAffine3::IDENTITY };
    history.apply(Command::Align(alignment), Gesture(2));
    assert!(history.has_unsaved_work_on(Some(SERIES[0])));
    history.mark_saved(history.present().clone());
    assert!(!history.has_unsaved_work());
    history.undo();
    assert!(history.has_unsaved_work());
}

/// Whether `new` says all that `old` does.
fn holds(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(_), Value::Object(old)) => old.iter().all(|(key, old)| holds(&new[key], old)),
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|it| holds(it.0, it.1))
        }
        _ => new == old,
    }
}

#[test]
fn every_released_version_opens_whole() {
    for version in 1..=VERSION {
        let bytes = std::fs::read(format!("{FIXTURES}/version-{version}.tomolens")).unwrap();
        let mut archive = Archive::open(Cursor::new(&bytes)).unwrap();
        let (old, manifest) = (archive.packed().unwrap(), read(&bytes).unwrap());
        for saved in &manifest.series {
            assert_eq!(SavedSeries::of(saved.id, &images(&mut archive, saved.id).unwrap(), true), *saved);
        }
        let new = manifest.draft().and_then(Draft::finish).unwrap();
        let [new_json, old_json] = [&new, &old].map(|it| serde_json::from_str::<Value>(&it.json).unwrap());
        assert!(holds(&new_json["workspace"], &old_json["workspace"]), "version {version}");
        assert!(new.attachments == old.attachments, "version {version}");
    }
}

#[test]
#[ignore = "writes the fixture of a new format version"]
fn write_fixture() {
    std::fs::File::create_new(format!("{FIXTURES}/version-{VERSION}.tomolens"))
        .unwrap()
        .write_all(&full_file(1, 400))
        .unwrap();
}

#[test]
fn the_checks_on_a_saved_part_name_their_cause_as_a_type_and_as_text() {
    let (saved, series) = (Saved::default(), SeriesId(7));
    assert_eq!(saved.grid_of(series), Err(RestoreError::UnknownSeries(series)));
    assert_eq!(saved.grid(series).unwrap_err(), "it names series 7, which it does not describe");
    assert_eq!(saved.attachment_named("segment-1"), Err(RestoreError::MissingAttachment("segment-1".into())));
    assert_eq!(saved.attachment("segment-1").unwrap_err(), "its part \"segment-1\" is missing");
    assert_eq!(check_range(false, "a window"), Err(RestoreError::OutOfRange("a window".into())));
    assert_eq!(require(false, "a window").unwrap_err(), "a window is out of range");
}
