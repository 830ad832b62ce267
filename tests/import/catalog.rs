//! Series across drops, and plans.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use dicom_dictionary_std::{tags, uids};
use tomolens::import::{BuildError, Catalog, FileId, Slot, likely_grid};

use crate::checks::*;
use crate::fixtures::archives::gzip;
use crate::fixtures::dicom::Dicom;
use crate::fixtures::research::{NRRD, counting, with_header};
use crate::opening::{Drops, File, values};

fn slices(depths: impl IntoIterator<Item = u16>) -> Vec<File> {
    files(depths.into_iter().map(|z| Dicom::slice(z.into()).filled(z)))
}

#[test]
fn a_second_drop_adds_to_a_series_which_keeps_its_id() {
    let drops = Drops::default();
    let first = drops.add(slices([0, 2, 4])).series.remove(0);
    let second = drops.add(slices([1, 3]));
    assert_eq!((second.series[0].id, &second.retired[..]), (first.id, &[][..]));
    assert_eq!(slice_values(&drops.decode(&second.series[0]).0.unwrap(), 0), [0.0, 1.0, 2.0, 3.0, 4.0]);
}

#[test]
fn dropping_known_files_changes_nothing() {
    let drops = Drops::default();
    let first = drops.add(slices(0..3)).series.remove(0);
    assert!(Arc::ptr_eq(&first, &drops.add(slices(0..3)).series[0]));
    assert_eq!([2, 3].map(|file| drops.importer.catalog.borrow_mut().needs(FileId(file))), [true, false]);
}

#[test]
fn a_long_new_series_is_sorted_with_pauses_in_which_the_catalog_is_free() {
    let (drops, catalog) = (Drops::default(), RefCell::new(Catalog::default()));
    let add = |depths| {
        let (findings, reserved) = (drops.scan(slices(depths)), Cell::new(Vec::new()));
        let pause = async || reserved.set([reserved.take(), vec![catalog.borrow_mut().reserve_id()]].concat());
        (pollster::block_on(Catalog::add_yielding(&catalog, findings, pause)).series.remove(0), reserved.take())
    };
    let (first, reserved) = add(0..1000);
    assert!(reserved.len() >= 3 && !reserved.contains(&first.id), "{reserved:?}");
    let (grown, reserved) = add(1000..2000);
    assert_eq!((grown.id, grown.grid.size()[2], reserved), (first.id, 2000, vec![]));
}

#[test]
fn only_a_sample_that_is_all_one_stack_foretells_the_grid() {
    let foretold = |sample| likely_grid(Drops::default().scan(sample), 40).map(|grid| grid.size()[2]);
    assert_eq!(foretold(slices([0, 1, 2, 37, 38, 39])), Some(40));
    assert_eq!(foretold([slices(0..3), vec![("notes.txt".into(), b"Hello".into())]].concat()), Some(39));
    let other_series = files([Dicom::slice(3.0).text(tags::SERIES_INSTANCE_UID, "2.25.77")]);
    for stranger in [other_series, slices([2])] {
        assert_eq!(foretold([slices(0..3), stranger].concat()), None);
    }
}

#[test]
fn a_slice_that_comes_with_its_header_is_the_one_that_its_series_decodes() {
    let drops = Drops::default();
    let findings = drops.scan(slices([2, 0, 1]));
    let quick: Vec<_> =
        findings.iter().map(|it| it.2.quick_slice(&*drops.importer.file(it.0).unwrap()).unwrap()).collect();
    let plan = drops.importer.catalog.borrow_mut().add(findings).series.remove(0);
    let volume = drops.decode(&plan).0.unwrap();
    for job in &plan.jobs {
        let quick = &quick[job.file.0 as usize];
        assert_eq!(volume.nearest_phase(0).slices[job.slot_for(quick).unwrap().slice], *quick);
    }
    assert_eq!(plan.halved().jobs[0].slot_for(&quick[0]), None);
}

#[test]
fn completing_a_phase_retires_the_part_that_stood_alone() {
    let image = |z: u16, phase: u16| Dicom::slice(z.into()).text(tags::TEMPORAL_POSITION_IDENTIFIER, phase);
    let drops = Drops::default();
    let parts = drops.add(files([image(0, 1), image(1, 1), image(2, 1), image(0, 2), image(1, 2)])).series;
    let joined = drops.add(files([image(2, 2)]));
    assert_eq!(
        (joined.series[0].id, joined.series[0].phase_count, joined.retired),
        (parts[0].id, 2, vec![parts[1].id])
    );
}

#[test]
fn closing_a_series_frees_its_files_and_lets_it_open_anew() {
    let drops = Drops::default();
    let first = drops.add(slices(0..3).into_iter().chain([file("stray", vec![1; 9])])).series.remove(0);
    drops.importer.catalog.borrow_mut().remove(first.id);
    assert!((0..4).all(|file| !drops.importer.catalog.borrow_mut().needs(FileId(file))));
    let again = drops.add(slices(0..2)).series.remove(0);
    assert_eq!((again.id == first.id, again.grid.size()[2]), (false, 2));
}

#[test]
fn a_plan_knows_its_cost_and_its_files() {
    let plan = Drops::default().add(slices([5, 1, 3])).series.remove(0);
    assert_eq!(plan.byte_count, 7 * 5 * 3 * 2);
    assert_eq!([0, 2, 3].map(|slice| plan.file_of(Slot { phase: 0, slice })), [Some(FileId(1)), Some(FileId(0)), None]);
}

#[test]
fn a_halved_series_holds_acquired_voxels_in_their_places() {
    let drops = Drops::default();
    let numbered = |z: u16| Dicom::slice(z.into()).pixels([7, 5], &Vec::from_iter(100 * z..100 * z + 35));
    let plan = drops.add(files((0..5).map(numbered))).series.remove(0);
    let halved = plan.halved();
    let [whole, half] = [&plan, &halved].map(|plan| drops.decode(plan).0.unwrap());
    assert_eq!((half.grid().size(), half.byte_count(), halved.jobs.len()), ([4, 3, 3], halved.byte_count, 3));
    for (index, value) in values(&half, 0).into_iter().enumerate() {
        let voxel = [index % 4, index / 4 % 3, index / 12].map(|index| index as f64);
        assert_eq!(value_at(&whole, half.grid().patient_from_voxel(voxel.into()).into()), Some(value));
    }
    assert_notice(&half, "reduced copy");
}

#[test]
fn an_unreadable_image_of_one_phase_is_blank() {
    let image =
        |z: u16, phase: u16| Dicom::slice(z.into()).filled(phase).text(tags::TEMPORAL_POSITION_IDENTIFIER, phase);
    let unreadable = image(1, 2).fragments(uids::JPEG_LOSSLESS, false, &[vec![b"nonsense"]]);
    let opened = Drops::default().open(files([image(0, 1), image(1, 1), image(0, 2), unreadable]));
    assert_eq!(
        (format!("{:?}", slice_values(&opened.volumes[0], 1)).as_str(), opened.problems.len()),
        ("[2.0, NaN]", 1)
    );
    assert_notice(&opened.volumes[0], "left blank");
}

#[test]
fn the_slice_that_shows_first_is_the_middle_one_or_of_a_packed_volume_an_early_one() {
    let header = NRRD.replace("4 3 2", "4 3 64");
    let plain = with_header(&format!("{header}encoding: raw\n\n"), &counting(4 * 3 * 64));
    let packed = with_header(&format!("{header}encoding: gzip\n\n"), &gzip(&counting(4 * 3 * 64)));
    for (bytes, slice) in [(plain, 32), (packed, 4)] {
        let drops = Drops::default();
        let plan = drops.add([("volume.nrrd".into(), bytes)]).series.remove(0);
        let first = drops.decode(&plan.first_to_show().unwrap()).0.unwrap();
        assert_eq!(values(&first, 0), Vec::from_iter((12 * slice..12 * (slice + 1)).map(f64::from)));
        assert_eq!(first.grid().origins(), [plan.grid.origins()[slice as usize]]);
    }
}

#[test]
fn a_series_without_any_slice_says_so_as_a_type_and_as_text() {
    let plan = Drops::default().add(files([Dicom::slice(0.0)])).series.remove(0);
    assert_eq!(plan.build_volume(Vec::new()).unwrap_err(), BuildError::NoImages);
    assert_eq!(plan.assemble(Vec::new()).unwrap_err(), "None of this series' images could be read.");
}
