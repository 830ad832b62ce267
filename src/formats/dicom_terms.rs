//! What the DICOM readers and writers must agree on.

use std::f64::consts::LN_2;

/// As it is shown, as a defined term (PS3.3 C.8.9.1.1.3, C.8.8.3, C.11.1.1.2), and in UCUM.
pub const UNITS: &[[&str; 3]] = &[
    ["HU", "HU", "[hnsf'U]"],
    ["Bq/ml", "BQML", "Bq/ml"],
    ["g/ml", "GML", "g/ml"],
    ["cm²/ml", "CM2ML", "cm2/ml"],
    ["counts", "CNTS", "{counts}"],
    ["counts/s", "CPS", "{counts}/s"],
    ["1/cm", "1CM", "/cm"],
    ["ml/min/g", "MLMING", "ml/min/g"],
    ["ml/g", "MLG", "ml/g"],
    ["µmol/ml", "UMOLML", "umol/ml"],
    ["µmol/min/ml", "UMOLMINML", "umol/min/ml"],
    ["mg/min/ml", "MGMINML", "mg/min/ml"],
    ["mg/ml", "MGML", "mg/ml"],
    ["%", "PCNT", "%"],
    ["10²³/ml", "ED", "10*23/ml"],
    ["Gy", "GY", "Gy"],
];

/// Frame Reference Time leads to a PET frame's mean count rate, but in GE's images to its start.
pub fn times_frames_by_start(manufacturer: &str) -> bool {
    let maker = manufacturer.to_uppercase();
    maker == "GE" || ["GE ", "GEMS", "GE_"].iter().any(|start| maker.starts_with(start))
}

/// From a frame's start to its mean count rate, which is reached a little before its middle.
pub fn to_mean_rate_s(duration_s: f64, half_life_s: f64) -> f64 {
    let decay = LN_2 * duration_s / half_life_s;
    duration_s * if decay > 1e-6 { (decay / -(-decay).exp_m1()).ln() / decay } else { 0.5 }
}

pub const PRIVATE_CREATOR: &str = "Tomolens";
/// The group, and the place in that creator's block, at which a structured report holds its measurements exactly.
pub const EXACT_WORK: (u16, u16) = (0x0099, 0x01);
