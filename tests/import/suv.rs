//! Standardised uptake values, against answers worked out by hand.

use dicom_core::Tag;
use dicom_dictionary_std::{tags, uids};
use tomolens::volume::Suv;

use crate::checks::*;
use crate::fixtures::dicom::Dicom;

/// 370 MBq of fluorine 18, injected at nine.
fn tracer() -> Dicom {
    Dicom::default()
        .text(tags::RADIOPHARMACEUTICAL_START_TIME, "090000.00")
        .text(tags::RADIONUCLIDE_TOTAL_DOSE, "3.7E8")
        .text(tags::RADIONUCLIDE_HALF_LIFE, "6586.2")
}

/// 70 kg, scanned at ten.
fn pet_with(tracer: Dicom, z_mm: f64) -> Dicom {
    Dicom::slice(z_mm)
        .text(tags::SOP_CLASS_UID, uids::POSITRON_EMISSION_TOMOGRAPHY_IMAGE_STORAGE)
        .text(tags::MODALITY, "PT")
        .text(tags::UNITS, "BQML")
        .text(tags::CORRECTED_IMAGE, "DECY\\ATTN\\SCAT")
        .text(tags::DECAY_CORRECTION, "START")
        .text(tags::PATIENT_WEIGHT, 70)
        .text(tags::SERIES_DATE, "20240229")
        .text(tags::SERIES_TIME, "100000")
        .text(tags::ACQUISITION_DATE, "20240229")
        .text(tags::ACQUISITION_TIME, "100500")
        .items(tags::RADIOPHARMACEUTICAL_INFORMATION_SEQUENCE, vec![tracer])
}

fn pet() -> Dicom {
    pet_with(tracer(), 0.0)
}

/// An hour is 3600 / 6586.2 = 0.546597 half-lives, which leave 0.684633 of the dose: 253.314 MBq. Spread over
/// 70,000 g that is 3618.77 Bq/g, so 10,000 Bq/ml is an SUV of 2.76337.
const SUV_OF_10_KBQ_ML: f64 = 2.76337;

#[track_caller]
fn assert_suv(images: impl IntoIterator<Item = Dicom>, expected: f64) {
    let suv = series(images).info.suv;
    assert!(suv.factor().is_some_and(|factor| (10_000.0 * factor - expected).abs() < 1e-4), "{suv:?}");
}

#[test]
fn ten_kilobecquerels_an_hour_after_the_injection_give_the_suv_worked_out_by_hand() {
    let volume = series([pet().filled(4000).text(tags::RESCALE_SLOPE, 2.5)]);
    let suv = slice_values(&volume, 0)[0] * volume.info.suv.factor().unwrap();
    assert!((suv - SUV_OF_10_KBQ_ML).abs() < 1e-4, "{suv}");
    assert_eq!(volume.info.unit, "Bq/ml");
}

#[test]
fn the_hour_may_span_midnight_or_have_dates_that_an_anonymiser_moved() {
    let at_night = pet_with(tracer().text(tags::RADIOPHARMACEUTICAL_START_TIME, "233000"), 0.0);
    assert_suv([at_night.text(tags::SERIES_TIME, "003000")], SUV_OF_10_KBQ_ML);
    for stamp in ["20240229090000", "19990101090000.00+0100"] {
        let stamped = tracer().text(tags::RADIOPHARMACEUTICAL_START_DATE_TIME, stamp);
        assert_suv([pet_with(stamped.without(tags::RADIOPHARMACEUTICAL_START_TIME), 0.0)], SUV_OF_10_KBQ_ML);
    }
}

#[test]
fn a_series_made_after_the_scan_is_timed_by_its_earliest_image() {
    let made_later =
        |z_mm, time| pet_with(tracer(), z_mm).text(tags::SERIES_TIME, "153000").text(tags::ACQUISITION_TIME, time);
    assert_suv([made_later(0.0, "100600"), made_later(2.0, "100000"), made_later(4.0, "100300")], SUV_OF_10_KBQ_ML);
    let of_ge = made_later(0.0, "100600").text(Tag(9, 0x10), "GEMS_PETD_01").text(Tag(9, 0x100D), "20240229100000");
    assert_suv([of_ge], SUV_OF_10_KBQ_ML);
}

#[test]
fn images_corrected_to_the_injection_in_suv_or_with_a_factor_of_philips_need_no_clock() {
    assert_suv([pet().text(tags::DECAY_CORRECTION, "ADMIN")], 70.0 / 37.0);
    assert_suv([pet().text(tags::UNITS, "GML").without(tags::PATIENT_WEIGHT)], 10_000.0);
    assert_suv([pet().text(tags::UNITS, "CNTS").text(Tag(0x7053, 0x1000), "0.00025")], 2.5);
    assert_eq!(series([Dicom::slice(0.0)]).info.suv, Suv::NotPet);
}

#[test]
fn what_is_missing_or_unusable_is_named_and_the_values_stay_as_they_are() {
    let lacking = |tag| pet_with(tracer().without(tag), 0.0);
    for (image, words) in [
        (pet().without(tags::PATIENT_WEIGHT), "lacks PatientWeight (0010,1030)"),
        (pet().text(tags::PATIENT_WEIGHT, 0), "PatientWeight (0010,1030) is 0"),
        (pet().text(tags::PATIENT_WEIGHT, 70_000), "not a weight in kilograms"),
        (pet().text(tags::CORRECTED_IMAGE, "DECY"), "lacks ATTN"),
        (pet().text(tags::DECAY_CORRECTION, "NONE"), "DecayCorrection (0054,1102) is NONE"),
        (pet().text(tags::SERIES_TIME, "080000"), "lies after the scan"),
        (lacking(tags::RADIONUCLIDE_TOTAL_DOSE), "lacks RadionuclideTotalDose"),
        (lacking(tags::RADIONUCLIDE_HALF_LIFE), "lacks RadionuclideHalfLife"),
        (lacking(tags::RADIOPHARMACEUTICAL_START_TIME), "lacks RadiopharmaceuticalStartTime"),
    ] {
        let volume = series([image]);
        assert_notice(&volume, words);
        assert_eq!((volume.info.suv.factor(), volume.info.unit.as_str()), (None, "Bq/ml"));
    }
}

#[test]
fn other_kinds_of_suv_are_converted_to_body_weight() {
    let of = |units, kind, sex| {
        pet()
            .text(tags::UNITS, units)
            .text(tags::SUV_TYPE, kind)
            .text(tags::PATIENT_SEX, sex)
            .text(tags::PATIENT_SIZE, 1.75)
    };
    // For 70 kg and 175 cm.
    for (image, measure) in [
        (of("GML", "LBMJAMES128", "M"), 77.0 - 128.0 * 0.16),
        (of("GML", "LBM", "M"), 77.0 - 120.0 * 0.16),
        (of("GML", "LBM", "F"), 74.9 - 148.0 * 0.16),
        (of("GML", "LBMJANMA", "F"), 45.197_015),
        (of("GML", "IBW", "O"), (72.38 + 66.43) / 2.0),
        (of("CM2ML", "BSA", ""), 18.481_430),
    ] {
        let factor = series([image]).info.suv.factor().unwrap();
        assert!((factor * measure / 70.0 - 1.0).abs() < 1e-5, "{measure}: {}", 70.0 / factor);
    }
    assert_notice(&series([of("GML", "IBW", "")]), "lacks PatientSex");

    let unit = Dicom::default().text(tags::CODE_VALUE, "{SUVlbm}g/ml");
    let mapping = Dicom::default().raw(tags::REAL_WORLD_VALUE_SLOPE, &1_f64.to_le_bytes());
    let mapping = mapping.items(tags::MEASUREMENT_UNITS_CODE_SEQUENCE, vec![unit]);
    assert_suv([of("", "", "M").items(tags::REAL_WORLD_VALUE_MAPPING_SEQUENCE, vec![mapping])], 700_000.0 / 57.8);
}

#[test]
fn a_dose_in_megabecquerels_is_known_by_its_size() {
    assert_suv([pet_with(tracer().text(tags::RADIONUCLIDE_TOTAL_DOSE, 370), 0.0)], SUV_OF_10_KBQ_ML);
}

#[test]
fn the_time_of_the_decay_correction_is_found_on_any_make() {
    // A frame of 180 s has its mean count rate after 89.858 s.
    let frame = |maker, reference_ms| {
        pet()
            .text(tags::MANUFACTURER, maker)
            .text(tags::ACTUAL_FRAME_DURATION, 180_000)
            .text(tags::FRAME_REFERENCE_TIME, reference_ms)
    };
    let of_siemens = pet().text(Tag(0x71, 0x10), "SIEMENS MED PT").text(Tag(0x71, 0x1022), "20240229100000.000");
    for series_time in ["094500", "100000", "113000"] {
        for image in [frame("Philips", 389_858), frame("GE MEDICAL SYSTEMS", 300_000), of_siemens.clone()] {
            assert_suv([image.text(tags::SERIES_TIME, series_time)], SUV_OF_10_KBQ_ML);
        }
    }
    assert_notice(&series([of_siemens.text(tags::SERIES_TIME, "094500")]), "is 15 min off");
}

#[test]
fn the_injection_is_timed_across_zones_and_a_contradiction_is_told() {
    let stamped = |stamp| pet_with(tracer().text(tags::RADIOPHARMACEUTICAL_START_DATE_TIME, stamp), 0.0);
    let in_utc = series([stamped("20240229140000+0000").text(tags::TIMEZONE_OFFSET_FROM_UTC, "-0500")]);
    assert_eq!((&in_utc.info.suv, in_utc.info.notices.len()), (&series([pet()]).info.suv, 0));
    assert_suv(
        [stamped("20240229140000+0000").text(tags::ACQUISITION_DATE_TIME, "20240229100500-0500")],
        SUV_OF_10_KBQ_ML,
    );
    assert_notice(&series([stamped("20240227090000")]), "does not fit the scan's date");
    assert_suv([stamped("20240229000000")], SUV_OF_10_KBQ_ML);
    assert_notice(&series([stamped("20240229000000")]), "an uptake of 60 min");
    assert_notice(&series([stamped("20240229083000")]), "an uptake of 90 min");
}

#[test]
fn images_without_decay_correction_each_decay_to_their_own_time() {
    // One half-life apart, the same tissue gives half the activity.
    let bed = |z_mm, time, activity| {
        (pet_with(tracer(), z_mm)
            .filled(activity)
            .text(tags::ACQUISITION_TIME, time)
            .text(tags::ACTUAL_FRAME_DURATION, 180_000))
        .text(tags::DECAY_CORRECTION, "NONE")
        .text(tags::CORRECTED_IMAGE, "ATTN")
    };
    let volume = series([bed(0.0, "095830.142", 10_000), bed(2.0, "114816.342", 5000)]);
    for value in slice_values(&volume, 0) {
        assert!((value * volume.info.suv.factor().unwrap() - SUV_OF_10_KBQ_ML).abs() < 1e-4, "{value}");
    }
    assert_notice(&volume, "corrected to the injection");
}
