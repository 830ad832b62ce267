//! The standardised uptake value by body weight, after QIBA's vendor-neutral rules and Vácha's manual for the IBSI.

mod body;
mod times;

use dicom_core::{Tag, VR};
use dicom_dictionary_std::{tags, uids};
use tomolens_core::volume::Suv;

use super::data_set::{DataSet, name};
use super::groups::Groups;

/// Why there is none, as the end of a sentence.
#[derive(Debug, thiserror::Error)]
enum SuvError {
    #[error("the file lacks {}", name(*.0))]
    Missing(Tag),
    #[error("{} is {value}, not {wanted}", name(*.tag))]
    Unexpected { tag: Tag, value: String, wanted: &'static str },
    #[error("{name} lacks {0}", name = name(tags::CORRECTED_IMAGE))]
    Uncorrected(&'static str),
    #[error("{} gives no usable date, which so long a half-life needs", name(*.0))]
    NoInjectionDate(Tag),
    #[error("{} lies after the scan, or too long before it", name(*.0))]
    ImplausibleUptake(Tag),
    #[error("the dose and the weight give no usable number")]
    UnusableFactor,
}

type Outcome<T> = Result<T, SuvError>;

/// What one frame's header says about its SUV.
#[derive(Debug, Clone)]
pub struct Uptake {
    pub suv: Suv,
    /// Corrects the frame's values for the decay since the injection, where the scanner has not. `suv` is for values
    /// that were so corrected, and thus the same for all frames.
    pub decay_correction: Option<f64>,
    pub notices: Vec<String>,
}

/// `unit` is that of the rescaled values, and `kind` any SUV that it names, such as `SUVlbm`.
pub fn read(groups: Groups, class: &str, unit: &str, kind: &str) -> Uptake {
    let mut uptake = Uptake { suv: Suv::NotPet, decay_correction: None, notices: Vec::new() };
    if groups.top.code(tags::MODALITY) != "PT" {
        return uptake;
    }
    let pet = Pet { groups, is_enhanced: class == uids::ENHANCED_PET_IMAGE_STORAGE };
    let factor = pet.factor(unit, kind, &mut uptake);
    match factor.and_then(|factor| factor.is_normal().then_some(factor).ok_or(SuvError::UnusableFactor)) {
        Ok(factor) => Uptake { suv: Suv::Factor(factor), ..uptake },
        Err(reason) => {
            let suv = Suv::Unavailable(format!("There is no SUV, as {reason}."));
            Uptake { suv, decay_correction: None, notices: Vec::new() }
        }
    }
}

struct Pet<'a> {
    groups: Groups<'a>,
    is_enhanced: bool,
}

impl Pet<'_> {
    fn factor(&self, unit: &str, kind: &str, uptake: &mut Uptake) -> Outcome<f64> {
        let philips = |offset| {
            let factor = self.private(0x7053, "Philips PET Private Group", offset)?.numbers(VR::DS).next()?;
            factor.filter(|&factor| factor > 0.0)
        };
        match (unit, philips(0x00), philips(0x09)) {
            ("g/ml" | "cm²/ml", ..) => self.body_weight_per(unit, kind, &mut uptake.notices),
            ("Bq/ml", ..) => self.suv_per_bq_ml(uptake),
            ("kBq/ml", ..) => Ok(1000.0 * self.suv_per_bq_ml(uptake)?),
            ("counts", Some(suv_per_count), _) => Ok(suv_per_count),
            ("counts", _, Some(bq_ml_per_count)) => Ok(bq_ml_per_count * self.suv_per_bq_ml(uptake)?),
            _ => Err(self.fault(tags::UNITS, "BQML")),
        }
    }

    fn suv_per_bq_ml(&self, uptake: &mut Uptake) -> Outcome<f64> {
        let has = |term| self.code(tags::CORRECTED_IMAGE).split('\\').any(|value| value.trim() == term);
        if self.is_enhanced {
            self.require(tags::ATTENUATION_CORRECTED, &["YES"])?;
        } else if !has("ATTN") {
            return Err(SuvError::Uncorrected("ATTN"));
        }
        let sequence = tags::RADIOPHARMACEUTICAL_INFORMATION_SEQUENCE;
        let per_dose = 1000.0 * self.weight_kg()?;
        let tracer = self.groups.classic(sequence).item(sequence).ok_or(SuvError::Missing(sequence))?;
        let per_dose = per_dose / self.dose_bq(tracer, &mut uptake.notices)?;

        let flag = if self.is_enhanced { tags::DECAY_CORRECTED } else { tags::DECAY_CORRECTION };
        self.require(flag, if self.is_enhanced { &["YES", "NO"] } else { &["START", "ADMIN", "NONE"] })?;
        let correction = self.code(flag);
        let is_corrected = !matches!(correction.as_str(), "NO" | "NONE");
        match (self.is_enhanced, is_corrected, has("DECY")) {
            (false, true, false) => return Err(SuvError::Uncorrected("DECY")),
            (false, false, true) => return Err(self.fault(flag, "what CorrectedImage says")),
            _ if correction == "ADMIN" => return Ok(per_dose),
            _ => {}
        }
        let half_life_s = positive(tracer, tags::RADIONUCLIDE_HALF_LIFE)?;
        let scan_s = match is_corrected {
            true => self.corrected_to_s(half_life_s, &mut uptake.notices)?,
            false => self.counted_at_s(half_life_s)?,
        };
        let decay = (self.uptake_s(tracer, scan_s, half_life_s, &mut uptake.notices)? / half_life_s).exp2();
        if is_corrected {
            return Ok(per_dose * decay);
        }
        uptake.decay_correction = Some(decay);
        uptake
            .notices
            .push("The files are not corrected for decay. Their values are corrected to the injection.".into());
        Ok(per_dose)
    }

    /// The classic object counts in Bq (C.8.9.2) and the enhanced one in MBq (C.8.22.4), but scanners mix them up. No
    /// dose lies near 10,000 of either.
    fn dose_bq(&self, tracer: &DataSet, notices: &mut Vec<String>) -> Outcome<f64> {
        let dose = positive(tracer, tags::RADIONUCLIDE_TOTAL_DOSE)?;
        if dose < 1e4 && !self.is_enhanced {
            notices.push(format!("{} is {dose}, which is taken as MBq.", name(tags::RADIONUCLIDE_TOTAL_DOSE)));
        }
        Ok(if dose < 1e4 { dose * 1e6 } else { dose })
    }

    /// Anonymisers keep these values, and sometimes drop their creator.
    fn private(&self, group: u16, creator: &str, offset: u16) -> Option<&super::data_set::Element> {
        let top = self.groups.top;
        let is_unclaimed = top.get(Tag(group, 0x10)).is_none();
        top.private(group, creator, offset).or(top.get(Tag(group, 0x1000 | offset)).filter(|_| is_unclaimed))
    }

    fn code(&self, tag: Tag) -> String {
        self.groups.classic(tag).code(tag)
    }

    fn positive(&self, tag: Tag) -> Outcome<f64> {
        positive(self.groups.classic(tag), tag)
    }

    fn require(&self, tag: Tag, allowed: &[&'static str]) -> Outcome<()> {
        if allowed.contains(&self.code(tag).as_str()) { Ok(()) } else { Err(self.fault(tag, allowed[0])) }
    }

    fn fault(&self, tag: Tag, wanted: &'static str) -> SuvError {
        fault(self.groups.classic(tag), tag, wanted)
    }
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
