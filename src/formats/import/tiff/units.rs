//! Lengths and times as TIFF's writers state them.

/// What programs write when nobody has set a resolution.
const PRINT_DOTS_PER_INCH: [f64; 5] = [72.0, 96.0, 150.0, 300.0, 600.0];
const INCH_MM: f64 = 25.4;

/// A pixel's side, unless that is the size of a printer's or a screen's dot.
pub fn pixel_mm(length: f64, unit: &str) -> Option<f64> {
    let pixel_mm = length_mm(length, unit)?;
    let dots = INCH_MM / pixel_mm;
    // Writers round 72 to the inch to 28.35 or 28.34 to the centimetre.
    let is_usual = PRINT_DOTS_PER_INCH.iter().any(|usual| (dots / usual - 1.0).abs() < 5e-4);
    let is_whole = length_mm(1.0, unit) == Some(INCH_MM) && (dots - dots.round()).abs() < 0.02;
    (!is_usual && !is_whole).then_some(pixel_mm)
}

/// `None` for pixels, and for what is no length.
pub fn length_mm(length: f64, unit: &str) -> Option<f64> {
    // ImageJ escapes what is not ASCII.
    let unit = unit.trim().to_lowercase().replace("\\u00b5", "u").replace(['µ', 'μ'], "u").replace("metre", "meter");
    let unit_mm = match unit.trim_end_matches('s') {
        "m" | "meter" => 1e3,
        "in" | "inch" | "inche" => INCH_MM,
        "cm" | "centimeter" => 10.0,
        "mm" | "millimeter" => 1.0,
        "um" | "micron" | "micrometer" => 1e-3,
        "nm" | "nanometer" => 1e-6,
        "å" | "\\u00c5" | "angstrom" => 1e-7,
        _ => return None,
    };
    Some(length.abs() * unit_mm).filter(|length_mm| length_mm.is_normal())
}

pub fn duration_s(duration: f64, unit: &str) -> Option<f64> {
    let unit_s = match unit.trim().to_lowercase().as_str() {
        "h" | "hr" | "hour" | "hours" => 3600.0,
        "min" | "minute" | "minutes" => 60.0,
        "s" | "sec" | "second" | "seconds" => 1.0,
        "ms" | "msec" => 1e-3,
        "us" | "µs" | "\\u00b5s" => 1e-6,
        _ => return None,
    };
    Some(duration * unit_s).filter(|duration_s| (1e-6..1e9).contains(duration_s))
}
