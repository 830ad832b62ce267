//! The standardised uptake value by body weight, by the vendor-neutral rules of QIBA's FDG-PET/CT committee.

use std::f64::consts::LN_2;

use dicom_core::{Tag, VR};
use dicom_dictionary_std::{tags, uids};
use tomolens_core::volume::Suv;

use super::acquisition::{DAY_S, moment_s, stamp_s, time_s};
use super::data_set::{DataSet, name};
use super::groups::Groups;

/// A dynamic scan starts just before the injection, and the two clocks may differ.
const LONGEST_HEAD_START_S: f64 = 600.0;
/// Less than a thousandth of the dose is left after this.
const MOST_HALF_LIVES: f64 = 10.0;

/// Why there is none, as the end of a sentence.
#[derive(Debug, thiserror::Error)]
enum SuvError {
    #[error("the file lacks {}", name(*.0))]
    Missing(Tag),
    #[error("{} is {value}, not {wanted}", name(*.tag))]
    Unexpected { tag: Tag, value: String, wanted: &'static str },
    #[error("{name} lacks {0}", name = name(tags::CORRECTED_IMAGE))]
    Uncorrected(&'static str),
    #[error("{name} is {0}, which is no dose in becquerels", name = name(tags::RADIONUCLIDE_TOTAL_DOSE))]
    DoseTooSmall(f64),
    #[error("{} gives no usable date, which so long a half-life needs", name(*.0))]
    NoInjectionDate(Tag),
    #[error("{} lies after the scan, or too long before it", name(*.0))]
    ImplausibleUptake(Tag),
    #[error("the dose and the weight give no usable number")]
    UnusableFactor,
}

type Outcome<T> = Result<T, SuvError>;

/// `unit` is that of the rescaled values.
pub fn read(data: &DataSet, class: &str, unit: &str) -> Suv {
    if data.code(tags::MODALITY) != "PT" {
        return Suv::NotPet;
    }
    let pet = Pet { groups: Groups::of_frame(data, 0), is_enhanced: class == uids::ENHANCED_PET_IMAGE_STORAGE };
    match pet.factor(unit).and_then(|factor| factor.is_normal().then_some(factor).ok_or(SuvError::UnusableFactor)) {
        Ok(factor) => Suv::Factor(factor),
        Err(reason) => Suv::Unavailable(format!("There is no SUV, as {reason}.")),
    }
}

struct Pet<'a> {
    groups: Groups<'a>,
    is_enhanced: bool,
}

impl Pet<'_> {
    fn factor(&self, unit: &str) -> Outcome<f64> {
        let philips = |offset| {
            let top = self.groups.top;
            // Anonymisers keep these values, and sometimes drop their creator.
            let element =
                top.private(0x7053, "Philips PET Private Group", offset).or(top.get(Tag(0x7053, 0x1000 | offset)));
            element?.numbers(VR::DS).next()?.filter(|&factor| factor > 0.0)
        };
        match (unit, philips(0x00), philips(0x09)) {
            ("g/ml", ..) => self.require(tags::SUV_TYPE, &["BW", ""]).map(|()| 1.0),
            ("Bq/ml", ..) => self.suv_per_bq_ml(),
            ("counts", Some(suv_per_count), _) => Ok(suv_per_count),
            ("counts", _, Some(bq_ml_per_count)) => Ok(bq_ml_per_count * self.suv_per_bq_ml()?),
            _ => Err(self.fault(tags::UNITS, "BQML")),
        }
    }

    fn suv_per_bq_ml(&self) -> Outcome<f64> {
        for (term, flag) in [("ATTN", tags::ATTENUATION_CORRECTED), ("DECY", tags::DECAY_CORRECTED)] {
            if self.is_enhanced {
                self.require(flag, &["YES"])?;
            } else if !self.code(tags::CORRECTED_IMAGE).split('\\').any(|value| value.trim() == term) {
                return Err(SuvError::Uncorrected(term));
            }
        }
        let weight_kg = positive(self.groups.classic(tags::PATIENT_WEIGHT), tags::PATIENT_WEIGHT)?;
        if weight_kg >= 1000.0 {
            return Err(self.fault(tags::PATIENT_WEIGHT, "a weight in kilograms"));
        }
        let sequence = tags::RADIOPHARMACEUTICAL_INFORMATION_SEQUENCE;
        let tracer = self.groups.classic(sequence).item(sequence).ok_or(SuvError::Missing(sequence))?;
        Ok(1000.0 * weight_kg / (self.dose_bq(tracer)? * self.share_left(tracer)?))
    }

    fn dose_bq(&self, tracer: &DataSet) -> Outcome<f64> {
        match positive(tracer, tags::RADIONUCLIDE_TOTAL_DOSE)? {
            dose if dose >= 1e4 => Ok(dose),
            // The enhanced object counts in MBq (C.8.22.4), where the classic one counts in Bq (C.8.9.2).
            dose if self.is_enhanced => Ok(dose * 1e6),
            dose => Err(SuvError::DoseTooSmall(dose)),
        }
    }

    /// How much of the dose is left at the moment to which the images are corrected.
    fn share_left(&self, tracer: &DataSet) -> Outcome<f64> {
        if !self.is_enhanced {
            self.require(tags::DECAY_CORRECTION, &["START", "ADMIN"])?;
            if self.code(tags::DECAY_CORRECTION) == "ADMIN" {
                return Ok(1.0);
            }
        }
        let half_life_s = positive(tracer, tags::RADIONUCLIDE_HALF_LIFE)?;
        Ok((-uptake_s(tracer, self.scan_s(half_life_s)?, half_life_s)? / half_life_s).exp2())
    }

    fn scan_s(&self, half_life_s: f64) -> Outcome<f64> {
        if self.is_enhanced {
            let tag = tags::DECAY_CORRECTION_DATE_TIME;
            return stamp_s(&self.code(tag)).ok_or(SuvError::Missing(tag));
        }
        let acquired = time_s(self.groups);
        let series = moment_s(&self.code(tags::SERIES_DATE), &self.code(tags::SERIES_TIME));
        if let Some(series) =
            series.filter(|&series| acquired.is_none_or(|acquired| between_s(series, acquired) >= 0.0))
        {
            return Ok(series);
        }
        // The series was made after the scan, and bears the time of its making.
        let of_ge = self.groups.top.private(0x0009, "GEMS_PETD_01", 0x0D).and_then(|stamp| stamp_s(&stamp.code()));
        let from_frame = acquired.map(|acquired| acquired - self.frame_delay_s(half_life_s).unwrap_or(0.0));
        of_ge.or(from_frame).ok_or(SuvError::Missing(tags::SERIES_TIME))
    }

    /// From the scan's start to the frame's. Siemens gives the time to the frame's mean count rate.
    fn frame_delay_s(&self, half_life_s: f64) -> Option<f64> {
        let seconds = |tag| positive(self.groups.classic(tag), tag).ok().map(|ms| ms / 1000.0);
        let rate = LN_2 / half_life_s;
        let decay = rate * seconds(tags::ACTUAL_FRAME_DURATION)?;
        let to_mean_s = (decay / -(-decay).exp_m1()).ln() / rate;
        let is_siemens = self.code(tags::MANUFACTURER).to_uppercase().contains("SIEMENS");
        Some(seconds(tags::FRAME_REFERENCE_TIME)? - to_mean_s).filter(|_| is_siemens)
    }

    fn code(&self, tag: Tag) -> String {
        self.groups.classic(tag).code(tag)
    }

    fn require(&self, tag: Tag, allowed: &[&'static str]) -> Outcome<()> {
        if allowed.contains(&self.code(tag).as_str()) { Ok(()) } else { Err(self.fault(tag, allowed[0])) }
    }

    fn fault(&self, tag: Tag, wanted: &'static str) -> SuvError {
        fault(self.groups.classic(tag), tag, wanted)
    }
}

/// From the injection to the scan.
fn uptake_s(tracer: &DataSet, scan_s: f64, half_life_s: f64) -> Outcome<f64> {
    let [stamp_tag, time_tag] = [tags::RADIOPHARMACEUTICAL_START_DATE_TIME, tags::RADIOPHARMACEUTICAL_START_TIME];
    let is_plausible = |uptake_s: &f64| (-LONGEST_HEAD_START_S..MOST_HALF_LIVES * half_life_s).contains(uptake_s);
    let stamped = stamp_s(&tracer.code(stamp_tag));
    if let Some(uptake_s) = stamped.filter(|_| scan_s > DAY_S).map(|start| scan_s - start).filter(is_plausible) {
        return Ok(uptake_s);
    }
    // Dates are absent, or an anonymiser has moved only some. The time of day will do for a tracer that lasts no day.
    if half_life_s > DAY_S / 4.0 {
        return Err(SuvError::NoInjectionDate(stamp_tag));
    }
    let start_s = moment_s("", &tracer.code(time_tag)).or(stamped).ok_or(SuvError::Missing(time_tag))?;
    let uptake_s = (scan_s - start_s + LONGEST_HEAD_START_S).rem_euclid(DAY_S) - LONGEST_HEAD_START_S;
    let fits = |uptake_s: &f64| is_plausible(uptake_s) && *uptake_s < DAY_S / 2.0;
    Some(uptake_s).filter(fits).ok_or(SuvError::ImplausibleUptake(time_tag))
}

/// By the time of day where one of the two has no date.
fn between_s(from_s: f64, to_s: f64) -> f64 {
    if from_s.min(to_s) < DAY_S { to_s % DAY_S - from_s % DAY_S } else { to_s - from_s }
}

fn positive(data: &DataSet, tag: Tag) -> Outcome<f64> {
    data.hint(tag).filter(|&number| number > 0.0).ok_or_else(|| fault(data, tag, "a positive number"))
}

fn fault(data: &DataSet, tag: Tag, wanted: &'static str) -> SuvError {
    match data.code(tag) {
        value if value.is_empty() => SuvError::Missing(tag),
        value => SuvError::Unexpected { tag, value, wanted },
    }
}
