//! Segmentations: the images that they choose, the voxels that they cover, and their way out and in again.

use dicom_dictionary_std::tags;
use glam::{DQuat, DVec3};
use tomolens::export::dicom::Stamp;
use tomolens::export::segments::{self, Format, Part, SegmentError};
use tomolens::import::{Candidate, OpenedSegments, SeriesPlan, Target};
use tomolens::segment::Mask;
use tomolens::transfer::Color;
use tomolens::volume::Volume;

use crate::checks::*;
use crate::fixtures::dicom::{Dicom, Syntax};
use crate::fixtures::segments::{FRAME_OF_REFERENCE, fractional, nrrd, outline, structure_set};
use crate::opening::{Drops, File};

fn slice(series_uid: &str, z_mm: f64) -> Dicom {
    Dicom::slice(z_mm)
        .text(tags::SERIES_INSTANCE_UID, series_uid)
        .text(tags::FRAME_OF_REFERENCE_UID, FRAME_OF_REFERENCE)
}

/// In `folder`, which is also the series' UID.
fn stack(folder: &str, heights_mm: impl IntoIterator<Item = f64>) -> Vec<File> {
    heights_mm.into_iter().map(|z_mm| file(&format!("{folder}/{z_mm}"), slice(folder, z_mm).bytes())).collect()
}

fn four_slices(folder: &str) -> Vec<File> {
    stack(folder, [0.0, 2.0, 4.0, 6.0])
}

/// Each segmentation among the drops, with the images that it chooses once all are there.
pub fn placed(dropped: impl IntoIterator<Item = Vec<File>>) -> Vec<Option<(SeriesPlan, OpenedSegments)>> {
    let drops = Drops::default();
    let arrivals: Vec<_> = dropped.into_iter().map(|files| drops.add(files)).collect();
    arrivals.iter().for_each(|arrival| assert_eq!(arrival.problems, []));
    let plans = || arrivals.iter().flat_map(|arrival| &arrival.series).map(|plan| &**plan);
    let files = arrivals.iter().flat_map(|arrival| &arrival.segments);
    let place = |file: &tomolens::import::SegmentFile| {
        let id = file.clone().parts().iter().find_map(|part| part.choose(plans().map(Candidate::from)))?;
        let plan = plans().find(|plan| plan.id == id)?;
        let target = Target { grid: plan.grid.clone(), identity: plan.info.identity.clone() };
        let mut reading = file.reading(&plan.grid, &plan.info);
        reading.drawing = None;
        let opened = target.read(&file.path, &*drops.importer.file(file.file).unwrap(), reading);
        Some((plan.clone(), opened.unwrap().0))
    };
    files.map(place).collect()
}

#[track_caller]
fn on(images: Vec<File>, path: &str, bytes: Vec<u8>) -> OpenedSegments {
    placed([vec![file(path, bytes)], images]).remove(0).expect("it finds no images").1
}

fn voxels(opened: &OpenedSegments) -> Vec<(&str, Vec<[usize; 3]>)> {
    opened.segments.iter().map(|(label, mask)| (label.name.as_str(), mask.voxels().collect())).collect()
}

#[test]
fn nested_outlines_and_keyholes_make_holes_with_islands_in_them() {
    let [outer, hole, island] = [([0, 0], [6, 4]), ([1, 1], [4, 3]), ([2, 2], [2, 2])];
    let nested = [hole, outer, island].map(|(first, last)| outline(first, last, 2.0));
    let [around, within] = [outer, hole].map(|(first, last)| outline(first, last, 4.0));
    let keyhole = [&around[..], &around[..1], &within, &within[..1]].concat();
    let expected = Mask::from_fn([7, 5, 4], |[column, row, slice]| {
        let is_in_hole = (1..=4).contains(&column) && (1..=3).contains(&row);
        (matches!(slice, 1 | 2) && !is_in_hole) || [column, row, slice] == [2, 2, 1]
    });
    for syntax in [Syntax::Implicit, Syntax::Explicit, Syntax::Deflated] {
        let outlines = [&nested[..], &[keyhole.clone(), vec![DVec3::new(0.0, 21.0, 6.0)]]].concat();
        let (label, mask) =
            on(four_slices("ct"), "RS", structure_set("ct", &outlines).syntax(syntax).bytes()).segments.remove(0);
        assert_eq!((label.name.as_str(), label.color, &mask), ("Rückenmark", Some(Color::hex(0xFF8000)), &expected));
    }
}

#[test]
fn outlines_keep_to_their_own_slices_and_fill_thinner_or_upright_ones() {
    let drawn = |heights: [f64; 2], uid| structure_set(uid, &heights.map(|z| outline([1, 1], [2, 3], z))).bytes();
    let counts = |images, bytes| on(images, "RS", bytes).segments[0].1.slice_counts();
    assert_eq!(counts(stack("ct", [0.0, 1.0, 2.0, 7.0, 8.0]), drawn([2.0, 7.0], "ct")), [0, 0, 6, 6, 0]);
    assert_eq!(counts(stack("thin", (0..9).map(f64::from)), drawn([2.0, 5.0], "ct")), [0, 6, 6, 6, 6, 6, 6, 0, 0]);

    // Coronal, with rows that run down from z = 7.2 in steps of 0.5 mm: the fourth is the first below 6 mm.
    let coronal = |y_mm: f64| slice("mr", y_mm).oriented(DVec3::X, DVec3::NEG_Z).at(DVec3::new(-10.0, y_mm, 7.2));
    let opened = on(files([20.0, 21.0, 22.0].map(coronal)), "RS", drawn([3.0, 5.0], "ct"));
    assert_eq!(voxels(&opened)[0].1, [[1, 3, 1], [2, 3, 1], [1, 4, 1], [2, 4, 1]]);
}

#[test]
fn a_file_takes_the_series_it_names_else_one_of_its_frame_drop_and_folder() {
    let set = |path: &str, uid| vec![file(path, structure_set(uid, &[outline([1, 1], [2, 2], 2.0)]).bytes())];
    let chosen = |drops: &[Vec<File>]| placed(drops.to_vec()).remove(0).map(|(plan, _)| plan.info.identity.series_uid);
    let (first, second) = (four_slices("a/ct"), four_slices("b/pet"));
    assert_eq!(chosen(&[[first.clone(), set("a/RS", "b/pet")].concat(), second.clone()]).unwrap(), "b/pet");
    assert_eq!(chosen(&[first.clone(), [second.clone(), set("RS", "gone")].concat()]).unwrap(), "b/pet");
    assert_eq!(chosen(&[set("b/mask/RS", "gone"), first, second]).unwrap(), "b/pet");

    let in_another_frame = files([0.0, 2.0].map(|z_mm| slice("ct", z_mm).text(tags::FRAME_OF_REFERENCE_UID, "2.25.8")));
    assert_eq!(chosen(&[[in_another_frame, set("RS", "gone")].concat(), stack("legs", [-90.0, -88.0])]), None);
}

#[test]
fn fractions_count_from_a_half_and_fill_the_thickness_of_their_frames() {
    let seg = || fractional(&[(4.0, &[0, 99, 100, 200]), (0.0, &[150])]).bytes();
    let opened = on(four_slices("ct"), "SEG", seg());
    assert_eq!(voxels(&opened), [("Lesion", vec![[0, 0, 0], [2, 0, 2], [3, 0, 2]])]);
    assert!(opened.notices[0].contains("at least a half"));
    let thin = stack("thin", (0..7).map(|slice| f64::from(slice) - 0.5));
    assert_eq!(on(thin, "SEG", seg()).segments[0].1.slice_counts(), [1, 1, 0, 0, 2, 2, 0]);
    assert_eq!(voxels(&on(four_slices("ct"), "SEG", fractional(&[(2.0, &[0, 1])]).bytes()))[0].1, [[1, 0, 1]]);
}

#[test]
fn slicers_layers_keep_their_names_and_colours_in_the_old_form_and_the_new() {
    let names = "Segment0_Name:=Liver\nSegment0_Color:=1 0.5 0\nSegment1_Name:=Vein\n";
    let old = nrrd("2 2 1 2", names, "1 0  1 1  0 0  0 1");
    let numbers = "Segment0_Layer:=1\nSegment0_LabelValue:=5\nSegment1_Layer:=0\nSegment1_LabelValue:=5\n";
    for bytes in [old, nrrd("2 2 1 2", &format!("{names}{numbers}"), "0 5  5 5  0 0  5 0")] {
        let opened = on(four_slices("ct"), "any", bytes);
        assert_eq!(voxels(&opened), [("Liver", vec![[1, 0, 0], [2, 0, 0]]), ("Vein", vec![[2, 0, 0], [2, 0, 1]])]);
        assert_eq!((opened.segments[0].0.color, opened.notices.len()), (Some(Color([1.0, 0.5, 0.0])), 0));
    }
}

#[test]
fn a_plain_volume_is_a_label_map_by_its_name_or_by_its_values_and_grid() {
    let cropped = || nrrd("3 1 2", "", "0 4 4  17 0 0");
    let opened = on(four_slices("ct"), "case_seg.nrrd", cropped());
    assert_eq!(voxels(&opened), [("case_seg 4", vec![[2, 0, 0], [3, 0, 0]]), ("case_seg 17", vec![[1, 0, 1]])]);
    assert!(on(stack("thin", [0.0, 0.7, 1.4, 2.1]), "labels/a.nrrd", cropped()).notices[0].contains("resampled"));

    let whole = |path, value: &str| file(path, nrrd("3 1 2", "", &format!("0 {value} {value} 0 0 0")));
    let image = || file("mask_study/t1.nrrd", nrrd("3 1 2", "", "9 80 31 7 55 20"));
    assert_eq!(voxels(&placed([vec![image(), whole("liver.nrrd", "1")]]).remove(0).unwrap().1)[0].0, "liver");
    assert!(placed([vec![image(), whole("phantom.nrrd", "100")]]).is_empty());
    assert!(placed([four_slices("ct"), vec![whole("liver.nrrd", "1")]])[0].is_none());
    assert_notice(&volume([whole("liver.nrrd", "1")]), "label map");
}

#[test]
fn the_empty_mask_of_an_absent_organ_is_no_image_to_lay_the_others_on() {
    for folder in ["case/totalseg", "case/out"] {
        let voxels = [("case/ct", "9 80 31 7 55 20"), ("/kidney", "0 0 0 0 0 0"), ("/liver", "0 1 1 0 0 0")];
        let path = |name: &str| format!("{}{name}.nrrd", if name.starts_with('/') { folder } else { "" });
        let found = placed([voxels.map(|(name, voxels)| file(&path(name), nrrd("3 1 2", "", voxels))).into()]);
        let found = found.iter().flatten().map(|(plan, opened)| (plan.jobs[0].path.as_str(), opened.segments.len()));
        assert_eq!(Vec::from_iter(found), [("case/ct.nrrd", 0), ("case/ct.nrrd", 1)]);
    }
}

#[test]
fn frames_that_are_coarser_than_the_series_they_name_leave_no_stripes_and_a_cut_is_remarked_on() {
    let named = vec![Dicom::default().text(tags::SERIES_INSTANCE_UID, "ct")];
    let seg = fractional(&[(3.0, &[200]), (6.0, &[200])]).text(tags::SPACING_BETWEEN_SLICES, 3);
    let seg = seg.items(tags::REFERENCED_SERIES_SEQUENCE, named).bytes();
    let whole = on(stack("ct", (0..9).map(f64::from)), "SEG", seg.clone());
    assert_eq!((whole.segments[0].1.slice_counts(), whole.notices), (vec![0, 0, 1, 1, 1, 1, 1, 1, 0], vec![]));
    assert!(on(stack("ct", (0..4).map(f64::from)), "SEG", seg).notices[0].contains("reaches beyond"));
}

#[test]
fn a_damaged_file_is_refused_with_its_cause() {
    let seg = fractional(&[(0.0, &[200]), (2.0, &[200])]).bytes();
    assert_refused(seg[..seg.len() - 9].to_vec(), "ends before");
    let set = structure_set("ct", &[outline([1, 1], [2, 2], 2.0)]).bytes();
    assert_refused(set[..set.len() - 60].to_vec(), "ends before");
    assert_refused(structure_set("ct", &[vec![DVec3::NAN; 3]]).bytes(), "ContourData");
}

/// Oblique, tilted, and of 35 pixels a slice, so that frames end within bytes.
pub fn crooked_files(steps: [u8; 4]) -> Vec<File> {
    let turn = DQuat::from_scaled_axis(DVec3::new(0.3, -2.0, 0.9));
    files(steps.map(f64::from).map(|step| {
        slice("2.25.2", step)
            .oriented(turn * DVec3::X, turn * DVec3::Y)
            .at(turn * DVec3::new(4.0, 9.0 + 0.25 * step, 3.0 * step))
            .text(tags::STUDY_INSTANCE_UID, "2.25.1")
            .text(tags::SPECIFIC_CHARACTER_SET, "ISO_IR 192")
            .text(tags::PATIENT_NAME, "Müller^Ann")
            .text(tags::PATIENT_ID, "P-0815")
    }))
}

/// The first two overlap.
pub fn parts() -> Vec<Part> {
    let part = |name: &str, rgb, inside: fn([usize; 3]) -> bool| Part {
        name: name.into(),
        color: Color::hex(rgb),
        mask: Mask::from_fn([7, 5, 4], inside),
    };
    vec![
        part("Liver", 0xDD8265, |[column, row, slice]| column + 2 * row + 3 * slice < 8),
        part("Tumour", 0x33CC66, |[column, row, slice]| column == 1 && row < 3 && slice != 2),
        part("Rib", 0x2040F0, |voxel| voxel == [6, 4, 3]),
    ]
}

pub fn stamp() -> Stamp {
    Stamp { random: 0x0123_4567_89AB_CDEF_0F1E_2D3C_4B5A_6978, date: "20250131".into(), time: "142500".into() }
}

pub fn saved(format: Format, parts: &[Part], images: &Volume) -> Result<Vec<u8>, SegmentError> {
    Ok(segments::write(format, parts.to_vec(), (&images.info, images.grid()), &stamp())?.flatten().collect())
}

#[test]
fn saved_segments_come_back_on_even_and_uneven_slices() {
    for (steps, skipped) in [([0, 1, 2, 3], 0), ([0, 1, 2, 3], 1), ([0, 1, 2, 6], 0)] {
        let (files, parts) = (crooked_files(steps), &parts()[skipped..]);
        for format in Format::ALL {
            let opened = on(files.clone(), "saved", saved(format, parts, &volume(files.clone())).unwrap());
            assert_eq!(opened.segments.len(), parts.len());
            for ((label, mask), part) in opened.segments.iter().zip(parts) {
                assert_eq!(mask, &part.mask, "{format:?} on {steps:?}");
                let look = (&label.name, label.color.map(Color::css));
                assert!(format == Format::Nifti || look == (&part.name, Some(part.color.css())), "{look:?}");
            }
        }
    }
}

#[test]
fn no_file_is_empty_and_none_but_dicom_names_the_patient() {
    let images = volume(crooked_files([0, 1, 2, 3]));
    let named = [Part { name: "Liver of Ann".into(), ..parts().remove(0) }];
    assert!(!String::from_utf8_lossy(&saved(Format::SegNrrd, &named, &images).unwrap()).contains("Liver"));
    let empty = [Part { mask: Mask::empty([7, 5, 4]), ..parts().remove(0) }];
    Format::ALL.into_iter().for_each(|format| assert_eq!(saved(format, &empty, &images), Err(SegmentError::Empty)));
}

/// Each frame is the UID and any frame number of its image, and how many of its first pixels are inside.
fn drawn_on(frames: &[(&str, Option<u8>, usize)]) -> Dicom {
    let source = |&(uid, number, _): &(&str, Option<u8>, usize)| {
        let image = Dicom::default().text(tags::REFERENCED_SOP_INSTANCE_UID, uid);
        let image = number.into_iter().fold(image, |image, number| image.text(tags::REFERENCED_FRAME_NUMBER, number));
        Dicom::default().items(
            tags::DERIVATION_IMAGE_SEQUENCE,
            vec![Dicom::default().items(tags::SOURCE_IMAGE_SEQUENCE, vec![image])],
        )
    };
    fractional(&Vec::from_iter(frames.iter().map(|frame| (0.0, &[200; 8][..frame.2]))))
        .items(tags::PER_FRAME_FUNCTIONAL_GROUPS_SEQUENCE, frames.iter().map(source).collect())
        .items(tags::REFERENCED_SERIES_SEQUENCE, vec![Dicom::default().text(tags::SERIES_INSTANCE_UID, "2.25.2")])
}

#[test]
fn a_segmentation_lies_on_the_very_images_that_it_names() {
    let image = |kind: &str, z_mm: f64| {
        slice("2.25.2", z_mm).text(tags::IMAGE_TYPE, kind).text(tags::SOP_INSTANCE_UID, format!("{kind}.{z_mm}"))
    };
    let dixon = || files(["F", "W"].into_iter().flat_map(|kind| [0.0, 2.0].map(|z_mm| image(kind, z_mm))));
    for (uid, kind) in [("F.2", "(F)"), ("W.2", "(W)")] {
        let (plan, opened) =
            placed([dixon(), vec![file("seg", drawn_on(&[(uid, None, 1)]).bytes())]]).remove(0).unwrap();
        assert_eq!((&*plan.info.description, voxels(&opened)), (kind, vec![("Lesion", vec![[0, 0, 1]])]));
    }
}

#[test]
fn a_segmentation_of_a_loop_or_of_stills_has_a_mask_for_each_frame() {
    let read = |images: Vec<Dicom>, seg: Dicom| {
        let volume = series(images);
        let target = Target { grid: volume.grid().clone(), identity: volume.info.identity };
        let (opened, phases) = target.read("seg", &seg.bytes(), Default::default()).unwrap();
        Vec::from_iter(
            opened.segments.into_iter().zip(phases).map(|((label, mask), phase)| (label.name, mask.count(), phase)),
        )
    };
    let still = |uid| Dicom::picture().text(tags::SOP_INSTANCE_UID, uid);
    assert_eq!(
        read(vec![still("1").frames(3)], drawn_on(&[("1", Some(1), 5), ("1", Some(3), 2)])),
        [("Lesion, frame 1".into(), 5, Some((0, true))), ("Lesion, frame 3".into(), 2, Some((2, true)))]
    );
    assert_eq!(
        read(vec![still("1")], drawn_on(&[("1", None, 5), ("another view", None, 2)])),
        [("Lesion".into(), 5, Some((0, false)))]
    );
    assert_eq!(
        read(vec![still("1"), still("2")], drawn_on(&[("2", None, 4)])),
        [("Lesion, frame 2".into(), 4, Some((1, true)))]
    );
}

#[test]
fn each_structure_goes_to_its_own_frame_of_reference() {
    let region = |number, name, space| {
        Dicom::default()
            .text(tags::ROI_NUMBER, number)
            .text(tags::ROI_NAME, name)
            .text(tags::REFERENCED_FRAME_OF_REFERENCE_UID, space)
    };
    let drawing = |number| {
        let points: Vec<_> =
            outline([1, 1], [1, 1], 2.0).iter().flat_map(DVec3::to_array).map(|mm| mm.to_string()).collect();
        let contour = Dicom::default()
            .text(tags::CONTOUR_GEOMETRIC_TYPE, "CLOSED_PLANAR")
            .text(tags::CONTOUR_DATA, points.join("\\"));
        Dicom::default().text(tags::REFERENCED_ROI_NUMBER, number).items(tags::CONTOUR_SEQUENCE, vec![contour])
    };
    let set = structure_set("ct", &[])
        .items(
            tags::STRUCTURE_SET_ROI_SEQUENCE,
            vec![region(1, "On the MR", "2.25.78"), region(2, "On the CT", FRAME_OF_REFERENCE)],
        )
        .items(tags::ROI_CONTOUR_SEQUENCE, vec![drawing(1), drawing(2)]);
    let mr = files([0.0, 2.0].map(|z_mm| slice("mr", z_mm).text(tags::FRAME_OF_REFERENCE_UID, "2.25.78")));
    for (images, name) in [(four_slices("ct"), "On the CT"), (mr, "On the MR")] {
        assert_eq!(voxels(&on(images, "RS", set.bytes())), [(name, vec![[1, 1, 1]])]);
    }
}

#[test]
fn contours_keep_to_the_series_and_the_phase_that_they_name() {
    let new = Dicom::default;
    let naming = |item: Dicom, uid: &str| {
        item.items(tags::CONTOUR_IMAGE_SEQUENCE, vec![new().text(tags::REFERENCED_SOP_INSTANCE_UID, uid)])
    };
    let contour = |(uid, last): (&str, [u8; 2])| {
        let points =
            Vec::from_iter(outline([1, 1], last, 2.0).iter().flat_map(DVec3::to_array).map(|mm| mm.to_string()));
        naming(
            new().text(tags::CONTOUR_GEOMETRIC_TYPE, "CLOSED_PLANAR").text(tags::CONTOUR_DATA, points.join("\\")),
            uid,
        )
    };
    let listed = ["a", "b"].map(|uid| naming(new().text(tags::SERIES_INSTANCE_UID, uid), &format!("{uid}.2.0")));
    let study = new().items(tags::RT_REFERENCED_SERIES_SEQUENCE, listed.into());
    let space = new()
        .text(tags::FRAME_OF_REFERENCE_UID, FRAME_OF_REFERENCE)
        .items(tags::RT_REFERENCED_STUDY_SEQUENCE, vec![study]);
    let drawing = new().items(tags::CONTOUR_SEQUENCE, [("b.2.0", [3, 3]), ("b.2.1", [2, 2])].map(contour).into());
    let set = (structure_set("a", &[]).items(tags::REFERENCED_FRAME_OF_REFERENCE_SEQUENCE, vec![space]))
        .items(tags::ROI_CONTOUR_SEQUENCE, vec![drawing]);
    let image = |uid: &str, z: u8, phase: u8| {
        slice(uid, z.into()).text(tags::SOP_INSTANCE_UID, format!("{uid}.{z}.{phase}")).text(tags::TRIGGER_TIME, phase)
    };
    let images =
        ["a", "b"].into_iter().flat_map(|uid| [(0, 0), (0, 1), (2, 0), (2, 1)].map(|(z, phase)| image(uid, z, phase)));
    let (plan, opened) = placed([files(images), vec![file("RS", set.bytes())]]).remove(0).unwrap();
    let counts = Vec::from_iter(opened.segments.iter().map(|(label, mask)| (&*label.name, mask.count())));
    assert_eq!(
        (&*plan.info.identity.series_uid, counts),
        ("b", vec![("Structure 1, phase 1", 9), ("Structure 1, phase 2", 4)])
    );
}
