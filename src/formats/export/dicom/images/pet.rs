//! The PET modules (PS3.3 C.8.9), with the times and the dose from which a reader finds the SUV that the viewer shows.

use dicom_core::Tag;
use dicom_core::VR::{CS, DT, LO, ST, TM};
use dicom_dictionary_std::tags;

use super::times::{self, Moment};
use super::units::Unit;
use super::{Image, Original};
use crate::dicom_terms::{times_frames_by_start, to_mean_rate_s};
use crate::export::dicom::attributes::{Attributes, DataSet, code};
use crate::export::dicom::de_identified;

pub fn add(data: DataSet, image @ Image { series, original, .. }: Image) -> DataSet {
    let info = &series.info;
    if info.modality != "PT" {
        return data;
    }
    let (unit, has_suv) = (Unit::of(info), info.suv.factor().is_some());
    let tracer = original.item(tags::RADIOPHARMACEUTICAL_INFORMATION_SEQUENCE);
    let half_life_s = tracer.positive(tags::RADIONUCLIDE_HALF_LIFE);
    let dosing = info.suv.factor().filter(|_| info.unit == "Bq/ml").map(|factor| Dosing::giving(factor, original));
    let decay_correction = match &dosing {
        Some(Dosing { uptake_s: None, .. }) => "ADMIN".into(),
        _ if has_suv => "START".into(),
        _ => original.terms(tags::DECAY_CORRECTION).pop().unwrap_or("NONE".into()),
    };
    let mut corrections = original.terms(tags::CORRECTED_IMAGE);
    corrections.extend(["ATTN", "DECY"].map(String::from).into_iter().filter(|_| has_suv));
    corrections.sort();
    corrections.dedup();

    let is_by_start = times_frames_by_start(&original.text(tags::MANUFACTURER).unwrap_or_default());
    let duration_s = original.positive(tags::ACTUAL_FRAME_DURATION).filter(|_| !is_by_start).unwrap_or(0.0) / 1000.0;
    let mean_s = to_mean_rate_s(duration_s, half_life_s.unwrap_or(f64::INFINITY));
    let [slices, phases, number] = [series.grid.size()[2], series.phase_count, image.number()].map(|it| it as u16);
    let agent = DataSet::new_empty()
        .with_items(tags::RADIONUCLIDE_CODE_SEQUENCE, standard_code(tracer, tags::RADIONUCLIDE_CODE_SEQUENCE))
        .with_some(standard_code(tracer, tags::RADIOPHARMACEUTICAL_CODE_SEQUENCE), |agent, code| {
            agent.with_item(tags::RADIOPHARMACEUTICAL_CODE_SEQUENCE, code)
        })
        .with_some(half_life_s, |agent, seconds| agent.with_decimals(tags::RADIONUCLIDE_HALF_LIFE, &[seconds]));
    let data = match dosing {
        Some(dosing) => dosing.add(data, agent, image),
        None => data.with_item(tags::RADIOPHARMACEUTICAL_INFORMATION_SEQUENCE, agent),
    };
    data.with_text(tags::UNITS, CS, unit.term().unwrap_or("NONE"))
        .with_if(unit.term() == Some("GML"), |data| {
            let kind = if has_suv { Some("BW".into()) } else { original.terms(tags::SUV_TYPE).pop() };
            data.with_some(kind, |data, kind| data.with_text(tags::SUV_TYPE, CS, &kind))
        })
        .with_text(tags::COUNTS_SOURCE, CS, "EMISSION")
        .with_text(tags::SERIES_TYPE, CS, if phases > 1 { "DYNAMIC\\IMAGE" } else { "STATIC\\IMAGE" })
        .with_if(phases > 1, |data| data.with_words(tags::NUMBER_OF_TIME_SLICES, &[phases]))
        .with_words(tags::NUMBER_OF_SLICES, &[slices])
        .with_words(tags::IMAGE_INDEX, &[number])
        .with_text(tags::CORRECTED_IMAGE, CS, &corrections.join("\\"))
        .with_if(info.uncorrected && corrections.is_empty(), |data| {
            data.with_text(tags::ATTENUATION_CORRECTED, CS, "NO")
        })
        .with_text(tags::DECAY_CORRECTION, CS, &decay_correction)
        .with_if(decay_correction != "NONE", |data| {
            data.with_decimals(tags::DECAY_FACTOR, &[original.positive(tags::DECAY_FACTOR).unwrap_or(1.0)])
        })
        .with_decimals(tags::FRAME_REFERENCE_TIME, &[1000.0 * (times::delay_s(image).unwrap_or(0.0) + mean_s)])
}

/// A local scheme's words may be anything.
fn standard_code(holder: Original, sequence: Tag) -> Option<DataSet> {
    let item = holder.item(sequence);
    let scheme = item.text(tags::CODING_SCHEME_DESIGNATOR).filter(|it| ["SCT", "SRT", "DCM"].contains(&it.as_str()))?;
    Some(code(&item.text(tags::CODE_VALUE)?, &scheme, &item.impersonal_text(tags::CODE_MEANING)?))
}

/// What turns activity into SUV.
struct Dosing {
    weight_kg: Option<f64>,
    dose_bq: f64,
    /// From the injection to the series' start. Without, the images count as corrected to the injection.
    uptake_s: Option<f64>,
}

impl Dosing {
    /// The original's times may have been wrong or private, so the uptake time is worked back from the factor.
    fn giving(factor: f64, original: Original) -> Self {
        let tracer = original.item(tags::RADIOPHARMACEUTICAL_INFORMATION_SEQUENCE);
        let weight_kg = original.positive(tags::PATIENT_WEIGHT).filter(|&kg| kg < 1000.0);
        let left_bq = 1000.0 * weight_kg.unwrap_or(1.0) / factor;
        let injected = || {
            // The enhanced object counts in MBq.
            let dose_bq =
                tracer.positive(tags::RADIONUCLIDE_TOTAL_DOSE).map(|it| if it < 1e4 { it * 1e6 } else { it })?;
            let half_lives =
                Some((dose_bq / left_bq).log2()).filter(|it| weight_kg.is_some() && (1e-6..10.0).contains(it))?;
            Some(Self {
                weight_kg,
                dose_bq,
                uptake_s: Some(half_lives * tracer.positive(tags::RADIONUCLIDE_HALF_LIFE)?),
            })
        };
        injected().unwrap_or(Self { weight_kg, dose_bq: left_bq, uptake_s: None })
    }

    fn add(self, data: DataSet, agent: DataSet, image: Image) -> DataSet {
        let injection = self.uptake_s.map(|seconds| Moment::start(image).after(-seconds));
        let agent =
            agent.with_decimals(tags::RADIONUCLIDE_TOTAL_DOSE, &[self.dose_bq]).with_some(injection, |agent, it| {
                agent.with_text(tags::RADIOPHARMACEUTICAL_START_TIME, TM, &it.time()).with_text(
                    tags::RADIOPHARMACEUTICAL_START_DATE_TIME,
                    DT,
                    &(it.date() + &it.time()),
                )
            });
        let data = data
            .with_item(tags::RADIOPHARMACEUTICAL_INFORMATION_SEQUENCE, agent)
            .with_decimals(tags::PATIENT_WEIGHT, &[self.weight_kg.unwrap_or(1.0)]);
        match self.weight_kg {
            None => data.with_text(tags::DERIVATION_DESCRIPTION, ST, "The weight is unknown: the dose is for each kg"),
            Some(_) if image.is_anonymous() => {
                de_identified(data, Some(code("113108", "DCM", "Retain Patient Characteristics Option"))).with_text(
                    tags::DEIDENTIFICATION_METHOD,
                    LO,
                    "Tomolens: only listed attributes, with weight for SUV",
                )
            }
            Some(_) => data,
        }
    }
}
