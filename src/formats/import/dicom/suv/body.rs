//! From an SUV by lean mass, ideal weight or surface area to one by body weight (PS3.3 C.8.9.1.1.3, PS3.16 CID 85).

use dicom_dictionary_std::tags;

use super::{Outcome, Pet, SuvError};

impl Pet<'_> {
    pub(super) fn weight_kg(&self) -> Outcome<f64> {
        let weight_kg = Some(self.positive(tags::PATIENT_WEIGHT)?).filter(|&kg| kg < 1000.0);
        weight_kg.ok_or_else(|| self.fault(tags::PATIENT_WEIGHT, "a weight in kilograms"))
    }

    fn height_cm(&self) -> Outcome<f64> {
        let height_m = Some(self.positive(tags::PATIENT_SIZE)?).filter(|&metres| metres < 3.0);
        Ok(100.0 * height_m.ok_or_else(|| self.fault(tags::PATIENT_SIZE, "a height in metres"))?)
    }

    /// `named` is the kind that the unit's code gives, which outranks SUV Type.
    pub(super) fn body_weight_per(&self, unit: &str, named: &str, notices: &mut Vec<String>) -> Outcome<f64> {
        let stated = named.to_uppercase().replace(['(', ')'], "");
        let stated = stated.strip_prefix("SUV").map_or_else(|| self.code(tags::SUV_TYPE), String::from);
        let kind = if unit == "cm²/ml" { "BSA" } else { stated.as_str() };
        if matches!(kind, "BW" | "") {
            return Ok(1.0);
        }
        let (kg, cm) = (self.weight_kg()?, self.height_cm()?);
        let james = |of_men: f64| [1.10 * kg - of_men * (kg / cm).powi(2), 1.07 * kg - 148.0 * (kg / cm).powi(2)];
        let mass_index = kg / (cm / 100.0).powi(2);
        let janmahasatian = [6680.0 + 216.0 * mass_index, 8780.0 + 244.0 * mass_index].map(|it| 9270.0 * kg / it);
        let (words, measure) = match kind {
            "LBM" => ("lean mass", self.by_sex(james(120.0))?),
            "LBMJAMES128" => ("lean mass", self.by_sex(james(128.0))?),
            "LBMJANMA" => ("lean mass", self.by_sex(janmahasatian)?),
            "IBW" => ("ideal weight", self.by_sex([48.0 + 1.06 * (cm - 152.0), 45.5 + 0.91 * (cm - 152.0)])?),
            // Du Bois's area, in thousands of cm² as a mass is in thousands of grams.
            "BSA" if unit == "cm²/ml" => ("surface area", 10.0 * 0.007184 * cm.powf(0.725) * kg.powf(0.425)),
            _ => {
                return Err(SuvError::Unexpected {
                    tag: tags::SUV_TYPE,
                    value: stated,
                    wanted: "a known kind in g/ml",
                });
            }
        };
        notices.push(format!("The files hold SUV by {words}. It is converted to SUV by body weight."));
        Some(kg / measure).filter(|&factor| factor > 0.0).ok_or(SuvError::UnusableFactor)
    }

    fn by_sex(&self, [male, female]: [f64; 2]) -> Outcome<f64> {
        match self.code(tags::PATIENT_SEX).as_str() {
            "M" => Ok(male),
            "F" => Ok(female),
            "O" => Ok(male.midpoint(female)),
            _ => Err(self.fault(tags::PATIENT_SEX, "M, F or O")),
        }
    }
}
