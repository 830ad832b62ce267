//! From stored values to real ones and on to grey: rescale, padding and window (PS3.3 C.11, C.7.5.1.1.2).

use dicom_dictionary_std::{tags, uids};
use tomolens_core::volume::{Calibration, Rescale, Suv, Tone, Window};

use super::data_set::{DataSet, name};
use super::groups::Groups;
use super::lut::{self, Lut};
use super::{suv, units};
use crate::import::error::Result;
use crate::import::layout::{Color, Sample};

/// How a frame's stored values are read and shown.
pub struct Values {
    pub calibration: Calibration,
    pub unit: String,
    pub suv: Suv,
    pub suv_notices: Vec<String>,
}

/// Of a file's first frame, with the tables that all frames share.
pub fn read(groups: Groups, class: &str, sample: Sample, notices: &mut Vec<String>) -> Result<Values> {
    let (top, signed) = (groups.top, sample.is_signed_integer());
    let table = top
        .item(tags::MODALITY_LUT_SEQUENCE)
        .filter(|item| item.get(tags::LUT_DESCRIPTOR).or(item.get(tags::LUT_DATA)).is_some());
    // In angiography the table undoes the detector's logarithm for calculations, and is not for display (A.14.3.1.1).
    let is_fluoroscopy =
        [uids::X_RAY_ANGIOGRAPHIC_IMAGE_STORAGE, uids::X_RAY_RADIOFLUOROSCOPIC_IMAGE_STORAGE].contains(&class);
    if table.is_some() && is_fluoroscopy {
        notices.push("Values are as stored: the file's table back to X-ray intensity is not applied.".into());
    }
    let rescale = match table.filter(|_| !is_fluoroscopy) {
        Some(item) => {
            let Lut { first, entries, .. } = Lut::of_item(item, signed)?;
            Rescale::Table { first, values: entries.into_iter().map(f32::from).collect() }
        }
        None => linear_rescale(groups, notices)?,
    };
    let (window, tone) = display(groups, &rescale, signed, notices);
    let calibration = Calibration { rescale, padding: padding(top, sample), window, tone };
    let mut values = with_meaning(groups, class, calibration, signed, notices);
    values.calibration.tone = supplemented(top, &values.calibration, signed);
    Ok(values)
}

/// Only the rescale, the window and the unit, which may differ in a later frame.
pub fn of_frame(groups: Groups, class: &str, sample: Sample, notices: &mut Vec<String>) -> Result<Values> {
    let calibration =
        Calibration { rescale: linear_rescale(groups, notices)?, window: window(groups), ..Calibration::default() };
    Ok(with_meaning(groups, class, calibration, sample.is_signed_integer(), notices))
}

fn with_meaning(
    groups: Groups,
    class: &str,
    mut calibration: Calibration,
    signed: bool,
    notices: &mut Vec<String>,
) -> Values {
    let units::Meaning { unit, remark, mapping } = units::read(groups, class, &calibration.rescale, signed, notices);
    let uptake = suv::read(groups, class, &unit, &remark);
    let mut wanted = mapping.unwrap_or_else(|| calibration.rescale.clone());
    match (&mut wanted, uptake.decay_correction) {
        (Rescale::Linear { slope, intercept }, Some(factor)) => {
            (*slope, *intercept) = (*slope * factor, *intercept * factor)
        }
        (Rescale::Table { values, .. }, Some(factor)) => {
            *values = values.iter().map(|value| value * factor as f32).collect()
        }
        (_, None) => {}
    }
    if wanted != calibration.rescale {
        // The file's window is in rescaled values.
        calibration.window = calibration.window.and_then(|window| {
            let Rescale::Linear { slope, intercept } = calibration.rescale else { return None };
            let [low, high] = [window.low(), window.high()].map(|end| wanted.apply((end - intercept) / slope));
            Some(Window::spanning(low.min(high), low.max(high))).filter(|window| window.width.is_normal())
        });
        calibration.rescale = wanted;
    }
    Values { calibration, unit, suv: uptake.suv, suv_notices: uptake.notices }
}

/// The first window, or else the first VOI table.
pub fn display(groups: Groups, rescale: &Rescale, signed: bool, notices: &mut Vec<String>) -> (Option<Window>, Tone) {
    if let Some(window) = window(groups) {
        return (Some(window), tone(groups));
    }
    let can_be_negative = matches!(*rescale, Rescale::Linear { intercept, .. } if signed || intercept < 0.0);
    voi_table(groups, can_be_negative, notices).map_or_else(Default::default, |(span, tone)| (Some(span), tone))
}

/// A grey image may show its higher stored values in the colours of a palette (C.8.16.2.1.1.1).
fn supplemented(data: &DataSet, Calibration { rescale, tone, .. }: &Calibration, signed: bool) -> Tone {
    let is_offered = data.get(tags::RED_PALETTE_COLOR_LOOKUP_TABLE_DESCRIPTOR).is_some()
        && data.code(tags::PIXEL_PRESENTATION) != "MONOCHROME";
    match (rescale, is_offered.then(|| lut::palette(data, signed))) {
        (&Rescale::Linear { slope, .. }, Some(Ok(Color::Palette { first, colors }))) if slope > 0.0 => {
            Tone::Supplemented {
                below: tone.clone().into(),
                first: rescale.apply(first.into()),
                step: slope,
                colors: colors.into(),
            }
        }
        _ => tone.clone(),
    }
}

pub fn linear_rescale(groups: Groups, notices: &mut Vec<String>) -> Result<Rescale> {
    let number = |tag| groups.holder(tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE, tag).number(tag);
    let mut slope = groups.top.number(tags::DOSE_GRID_SCALING)?.or(number(tags::RESCALE_SLOPE)?);
    let intercept = number(tags::RESCALE_INTERCEPT)?;
    // In PET, each slice is scaled to its own maximum, and an empty one has a true slope of zero.
    if slope == Some(0.0) && groups.top.code(tags::MODALITY) != "PT" {
        notices.push(format!("{} is 0, which would erase the image; 1 was used instead.", name(tags::RESCALE_SLOPE)));
        slope = Some(1.0);
    }
    Ok(Rescale::Linear { slope: slope.unwrap_or(1.0), intercept: intercept.unwrap_or(0.0) })
}

fn window(groups: Groups) -> Option<Window> {
    let hint = |tag| groups.hint(tags::FRAME_VOILUT_SEQUENCE, tag);
    Some(Window { center: hint(tags::WINDOW_CENTER)?, width: hint(tags::WINDOW_WIDTH).filter(|&width| width > 0.0)? })
}

fn tone(groups: Groups) -> Tone {
    match groups.code(tags::FRAME_VOILUT_SEQUENCE, tags::VOILUT_FUNCTION).as_str() {
        "SIGMOID" => Tone::Sigmoid,
        "LINEAR_EXACT" => Tone::LinearExact,
        _ => Tone::Linear,
    }
}

fn voi_table(groups: Groups, signed_input: bool, notices: &mut Vec<String>) -> Option<(Window, Tone)> {
    let item = groups.holder(tags::FRAME_VOILUT_SEQUENCE, tags::VOILUT_SEQUENCE).item(tags::VOILUT_SEQUENCE)?;
    item.get(tags::LUT_DESCRIPTOR).or(item.get(tags::LUT_DATA))?;
    let Some(lut) = Lut::of_item(item, signed_input).ok().filter(|lut| lut.entries.len() > 1) else {
        notices.push("The file's display curve (VOI LUT) is unreadable, so the window is set from the image.".into());
        return None;
    };
    let first = f64::from(lut.first);
    Some((Window::spanning(first, first + (lut.entries.len() - 1) as f64), Tone::Table(lut.shares().collect())))
}

fn padding(data: &DataSet, sample: Sample) -> Option<[f64; 2]> {
    let [value, limit] = match sample {
        Sample::F32 => [tags::FLOAT_PIXEL_PADDING_VALUE, tags::FLOAT_PIXEL_PADDING_RANGE_LIMIT],
        Sample::F64 => [tags::DOUBLE_FLOAT_PIXEL_PADDING_VALUE, tags::DOUBLE_FLOAT_PIXEL_PADDING_RANGE_LIMIT],
        _ => [tags::PIXEL_PADDING_VALUE, tags::PIXEL_PADDING_RANGE_LIMIT],
    };
    let read = |tag| units::stored_value(data, tag, sample.is_signed_integer());
    let value: f64 = read(value)?;
    let limit = read(limit).unwrap_or(value);
    Some([value.min(limit), value.max(limit)])
}
