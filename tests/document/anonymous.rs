//! Anonymous mode's texts and hashes, and the cases of a blinded reading.

use rand::rngs::SmallRng;
use rand::{Rng, SeedableRng};
use tomolens::anonymous::Redactor;
use tomolens::import::SeriesId;
use tomolens::uid;
use tomolens::volume::{Filing, Identity, Info};
use tomolens::workspace::blinding::{Blinding, shuffled_cases};
use tomolens::workspace::part::Part;

fn scan(study_uid: &str) -> Info {
    let filing = Filing { birth_date: "19610309".into(), institution: "Vexmoor Clinic".into(), ..Filing::default() };
    let identity = Identity {
        patient_name: "Müller-Quix, Ann B / 山田 太郎".into(),
        patient_id: "A77-1".into(),
        study_uid: study_uid.into(),
        study_date: "2019-07-23".into(),
        series_number: Some(4),
        filing,
        ..Identity::default()
    };
    Info { description: "Left knee".into(), identity, ..Info::default() }
}

#[test]
fn what_the_headers_say_is_struck_from_text_and_the_rest_stays() {
    let redactor = Redactor::new(&[(SeriesId(1), &scan("1.2.3"))], &Blinding::default());
    for (text, expected) in [
        ("ann's annulus, B side", "•••'s annulus, B side"),
        ("MÜLLER_quix2", "•••_•••2"),
        ("In scan_Orsolya.raw or “my Orsolya”, 12.5 mm.", "In ••• or •••, 12.5 mm."),
        ("a77-1 born 09.03.1961, seen 07/23/2019 at vexmoor clinic", "••• born •••, seen ••• at •••"),
        ("山田さんの骨", "•••さんの骨"),
        ("Left knee, Axial", "Series 4, Axial"),
    ] {
        assert_eq!(redactor.message(text), expected);
    }
}

#[test]
fn a_patients_studies_share_a_code_and_saving_again_changes_nothing() {
    let (first, second) = (scan("1.2.3"), scan("1.2.4"));
    let redactor = Redactor::new(&[(SeriesId(1), &first), (SeriesId(2), &second)], &Blinding::default());
    let [first, second] = [redactor.info(SeriesId(1), &first), redactor.info(SeriesId(2), &second)];
    assert_eq!(first.identity.patient_name, second.identity.patient_name);
    assert_ne!(first.identity.study_uid, second.identity.study_uid);
    assert_eq!(Redactor::new(&[(SeriesId(1), &first)], &Blinding::default()).info(SeriesId(1), &first), first);
}

#[test]
fn a_hashed_uid_is_a_uid_that_matches_only_its_own() {
    // Saved workspaces hold such hashes, so this one may never change.
    let hash = uid::hashed("1.2.3");
    assert_eq!(hash, "2.25.261189956532771003411213951352136545884");
    assert!(uid::are_same(&hash, "1.2.3") && uid::are_same("1.2.3", &hash) && !uid::are_same(&hash, "1.2.4"));
    assert_eq!([uid::hashed(&hash), uid::hashed("")], [hash, String::new()]);
    assert_ne!(uid::hashed("2.25.12345"), "2.25.12345");
}

#[test]
fn cases_are_studies_in_any_order_equally_often_and_outlast_a_closed_one() {
    let [a, b, none] = ["1.2.3", "1.2.4", ""].map(|uid| scan(uid).identity);
    let series = [(SeriesId(1), &a), (SeriesId(2), &b), (SeriesId(3), &a), (SeriesId(4), &none)];
    let (mut random, mut counts) = (SmallRng::seed_from_u64(1), std::collections::BTreeMap::new());
    for _ in 0..6000 {
        let order: Vec<_> = shuffled_cases(&series, || random.random()).into_iter().map(|case| case.series).collect();
        assert!(order.len() == 3 && order.contains(&vec![SeriesId(1), SeriesId(3)]));
        *counts.entry(order).or_insert(0) += 1;
    }
    assert!(counts.len() == 6 && counts.values().all(|count| (880..1120).contains(count)), "{counts:?}");

    let mut blinding = Blinding { cases: shuffled_cases(&series, || 0.999), current: Some(2) };
    blinding.follow(&|id| (id != SeriesId(2)).then_some(id));
    assert_eq!((blinding.current, blinding.hides(SeriesId(1)), blinding.hides(SeriesId(4))), (Some(1), true, false));
}
