//! An identity that is planted in the files is found in nothing that anonymous mode shows or saves.

use std::io::Read;

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use serde_json::json;
use tomolens_app::reactive::*;
use tomolens_formats::import::Slot;

use super::samples::{self, with};
use super::{holds, parsed, unzipped};
use crate::fixtures::dicom::Dicom;
use crate::fixtures::segments::{FRAME_OF_REFERENCE, outline, structure_set};
use crate::scans::Files;
use crate::viewer::Viewer;

const HEADER: &[(Tag, &str)] = &[
    (tags::PATIENT_ID, "INV-70431"),
    (tags::PATIENT_BIRTH_DATE, "19610307"),
    (tags::PATIENT_AGE, "058Y"),
    (tags::OTHER_PATIENT_NAMES, "Vandersloot^Orsolya"),
    (tags::STUDY_DATE, "20190723"),
    (tags::ACQUISITION_DATE, "20190724"),
    (tags::ACQUISITION_TIME, "083000"),
    (tags::ACCESSION_NUMBER, "ACC55012"),
    (tags::INSTITUTION_NAME, "Marrowby General"),
    (tags::STATION_NAME, "Marrowby 2"),
    (tags::DEVICE_SERIAL_NUMBER, "SN-88117"),
    (tags::REFERRING_PHYSICIAN_NAME, "Tarnwick^Edda"),
    (tags::PERFORMING_PHYSICIAN_NAME, "Harrowgate^Ilse"),
    (tags::OPERATORS_NAME, "Pemberlow^Tam"),
    (tags::STUDY_DESCRIPTION, "For Dr Tarnwick"),
    (tags::SERIES_DESCRIPTION, "Mrs Vandersloot"),
    (tags::IMAGE_COMMENTS, "Pemberlow was here"),
    (tags::RECONSTRUCTION_METHOD, "OSEM Quillfeather"),
    (tags::STUDY_INSTANCE_UID, "1.2.3.777001.1"),
    (tags::SERIES_INSTANCE_UID, "1.2.3.777001.2"),
    (Tag(0x0016, 0x0072), "48\\8\\14.5171"),
    (Tag(0x0011, 0x0010), "Marrowby"),
    (Tag(0x0011, 0x1001), "Harrowgate"),
    (Tag(0x6000, 0x0022), "Harrowgate's overlay"),
];

const SECRETS: &str = "Quillfeather Orsolya Vandersloot Tarnwick Harrowgate Pemberlow Marrowby INV-70431 NHS4455667788 \
    ACC55012 SN-88117 058Y 19610307 3/7/1961 201907 2019-07 7.2019 Jul 083000 073000 1.2.3.777001 14.5171 XunWei hlenbr";

fn planted(step: u16) -> Dicom {
    with(samples::pet(step), HEADER)
        .text(tags::FRAME_OF_REFERENCE_UID, FRAME_OF_REFERENCE)
        .text(tags::SOP_INSTANCE_UID, format!("1.2.3.777001.3.{step}"))
        .items(tags::OTHER_PATIENT_I_DS_SEQUENCE, vec![Dicom::default().text(tags::PATIENT_ID, "NHS4455667788")])
}

fn structure(name: &str) -> (String, Vec<u8>) {
    let region = Dicom::default().text(tags::ROI_NUMBER, 1).text(tags::ROI_NAME, name);
    let set = structure_set("1.2.3.777001.2", &[outline([1, 1], [2, 2], 3.0)])
        .text(tags::SPECIFIC_CHARACTER_SET, "ISO_IR 192");
    (format!("{name}.dcm"), set.items(tags::STRUCTURE_SET_ROI_SEQUENCE, vec![region]).bytes())
}

/// Its name and its content, unpacked.
fn contents((name, bytes): (String, Vec<u8>)) -> Vec<u8> {
    let mut all = name.into_bytes();
    match bytes[..] {
        [b'P', b'K', ..] => all.extend(unzipped(&bytes).into_iter().flat_map(contents)),
        [0x1F, 0x8B, ..] => _ = flate2::read::GzDecoder::new(&bytes[..]).read_to_end(&mut all).unwrap(),
        _ => all.extend(bytes),
    }
    all
}

#[track_caller]
fn assert_clean(place: &str, bytes: &[u8]) {
    // A random UID may hold any run of digits.
    let text = String::from_utf8_lossy(bytes);
    let pieces = text.split("2.25.").map(|piece| piece.trim_start_matches(|letter: char| letter.is_ascii_digit()));
    let text = Vec::from_iter(pieces).join(" ");
    assert_eq!(Vec::from_iter(SECRETS.split(' ').filter(|secret| text.contains(secret))), [""; 0], "in {place}");
}

/// What the lists, the messages, the palette and the tag table say.
fn shown_texts(viewer: Viewer) -> String {
    let app = viewer.app;
    let mut texts = vec![viewer.ask("segments", json!([])).to_string(), viewer.ask("commands", json!([])).to_string()];
    texts.extend(app.document.with(|it| Vec::from_iter(it.surfaces.iter().map(|surface| surface.name.clone()))));
    for message in app.messages.shown.get() {
        texts.push(app.redaction.shown_text(&message.text));
        texts.extend(
            message.files.iter().map(|it| app.redaction.shown_path(&it.file) + &app.redaction.shown_text(&it.message)),
        );
    }
    for series in app.library.open_series() {
        texts.push(app.library.names.of(series.id).full());
        texts.extend(app.library.notices(&series.volume.info, series.volume.grid()));
        let rows = viewer.native.clock.run(app.opening.tags(series.id, Slot { phase: 0, slice: 0 })).unwrap();
        texts.extend(rows.into_iter().map(|row| row.value));
    }
    texts.join("\n")
}

#[track_caller]
fn assert_hidden(files: Files, secret: &str) {
    let viewer = Viewer::showing(files);
    assert!(shown_texts(viewer).contains(secret), "it was never shown");
    viewer.run("anonymous");
    assert_clean("the screen", shown_texts(viewer).as_bytes());
    let Some(series) = viewer.app.library.focused() else { return };
    let points = json!([[0, 21, 0], [3, 21, 0]]);
    viewer
        .ask("measure", json!([{ "volume": format!("volume-{}", series.id.0), "kind": "distance", "points": points }]));
    let actions = viewer.app.commands.all(viewer.app);
    let saves = |id: &str| {
        ["volume", "segments", "surfaces", "measurements", "view"]
            .iter()
            .any(|it| id.starts_with(&format!("save-{it}")))
    };
    for action in actions.iter().filter(|action| saves(&action.id) && action.is_enabled(viewer.app)) {
        viewer.run(&action.id);
        viewer.app.interface.answer(true);
        viewer.settle();
        assert_clean(&action.id, &contents(viewer.download().remove(0)));
    }
    assert!(viewer.native.files.saved.borrow().len() >= 7);
    assert_clean("the workspace", &contents(viewer.saved(true).remove(0)));
    assert_clean("the screen", shown_texts(viewer).as_bytes());
}

#[test]
fn a_de_identified_series_holds_nothing_that_was_planted_and_says_how_it_was_made() {
    let viewer = Viewer::new();
    let series = viewer.open_alone(samples::files((0..3).map(planted)));
    assert!(["Quillfeather", "20190723", "Marrowby"].iter().all(|it| holds(&viewer.dicom(&series, false)[0].1, it)));
    for (name, bytes) in viewer.dicom(&series, true) {
        assert_clean(&name, &bytes);
        let data = parsed(&bytes);
        assert!(data.tags().all(|tag| tag.group() % 2 == 0 && tag.group() >> 8 != 0x60));
        assert_eq!(data.element(tags::PATIENT_IDENTITY_REMOVED).unwrap().to_str().unwrap(), "YES");
        let methods = data.element(tags::DEIDENTIFICATION_METHOD_CODE_SEQUENCE).unwrap().items().unwrap().iter();
        assert_eq!(
            Vec::from_iter(methods.map(|it| it.element(tags::CODE_VALUE).unwrap().to_str().unwrap())),
            ["113100", "113108"]
        );
    }
}

#[test]
fn other_ids_names_and_dates_of_the_header_go_however_a_structure_spells_them() {
    let names =
        ["GTV NHS4455667788", "CTV Dr Harrowgate", "DOB 3/7/1961", "study 23.7.2019", "23 Jul 2019", "2019-07-24"];
    assert_hidden([samples::files((0..3).map(planted)), names.map(structure).into()].concat(), "3/7/1961");
}

#[test]
fn a_name_goes_that_is_run_together_joined_to_digits_or_decomposed() {
    let images = samples::files(
        (0..3).map(|step| planted(step).text(tags::PATIENT_NAME, "Xun^Wei").without(tags::RECONSTRUCTION_METHOD)),
    );
    let names = ["XunWei_GTV", "Quillfeather01", "QuillfeatherOrsolya_liver"].map(structure);
    let mesh = ("Mu\u{308}hlenbro\u{308}k.obj".into(), b"v 0 20 0\nv 2 20 0\nv 0 22 3\nf 1 2 3\n".into());
    assert_hidden([images, names.into(), vec![mesh]].concat(), "hlenbr");
}

#[test]
fn a_files_name_goes_from_a_segment_and_from_a_message() {
    let viewer = Viewer::new();
    let series = viewer.open_alone(samples::ct(&[0, 1, 2], 0.0));
    viewer.add_segment(&series, "Region", 0, |[column, ..]| column < 4);
    let named =
        [("exportVolume", "Quillfeather_Orsolya_ct.nii"), ("exportSegments", "Quillfeather_Orsolya_seg.nii.gz")];
    assert_hidden(
        named.map(|(call, name)| (name.into(), viewer.exported(call, &series, "nifti", json!({})))).into(),
        "Orsolya_seg",
    );

    let header = "NDims = 3\nDimSize = 4 4 4\nElementType = MET_UCHAR\nElementDataFile = Quillfeather_Orsolya.raw\n";
    assert_hidden(vec![("Quillfeather_Orsolya.mhd".into(), header.into())], "Orsolya.raw");
}
