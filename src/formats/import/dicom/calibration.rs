//! From stored values to real ones and on to grey: rescale, padding and window (PS3.3 C.11, C.7.5.1.1.2).

use dicom_core::{Tag, VR};
use dicom_dictionary_std::tags;
use tomolens_core::volume::{Calibration, Rescale, Tone, Window};

use super::data_set::{DataSet, name};
use super::groups::Groups;
use super::lut::Lut;
use crate::import::error::Result;
use crate::import::layout::Sample;

pub fn read(groups: Groups, sample: Sample, notices: &mut Vec<String>) -> Result<Calibration> {
    let signed = sample.is_signed_integer();
    let rescale = match groups.top.item(tags::MODALITY_LUT_SEQUENCE) {
        Some(item) => {
            let Lut { first, entries, .. } = Lut::of_item(item, signed)?;
            Rescale::Table { first, values: entries.into_iter().map(f32::from).collect() }
        }
        None => linear_rescale(groups, notices)?.unwrap_or_default(),
    };
    let (window, tone) = match window(groups) {
        Some(window) => (Some(window), tone(groups)),
        None => {
            let can_be_negative = matches!(rescale, Rescale::Linear { intercept, .. } if signed || intercept < 0.0);
            voi_table(groups, can_be_negative, notices).map_or_else(Default::default, |(span, tone)| (Some(span), tone))
        }
    };
    Ok(Calibration { rescale, padding: padding(groups.top, sample), window, tone })
}

pub fn linear_rescale(groups: Groups, notices: &mut Vec<String>) -> Result<Option<Rescale>> {
    let number = |tag| groups.holder(tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE, tag).number(tag);
    let mut slope = groups.top.number(tags::DOSE_GRID_SCALING)?.or(number(tags::RESCALE_SLOPE)?);
    let intercept = number(tags::RESCALE_INTERCEPT)?;
    // In PET, each slice is scaled to its own maximum, and an empty one has a true slope of zero.
    if slope == Some(0.0) && groups.top.code(tags::MODALITY) != "PT" {
        notices.push(format!("{} is 0, which would erase the image; 1 was used instead.", name(tags::RESCALE_SLOPE)));
        slope = Some(1.0);
    }
    Ok(slope
        .or(intercept)
        .map(|_| Rescale::Linear { slope: slope.unwrap_or(1.0), intercept: intercept.unwrap_or(0.0) }))
}

pub fn window(groups: Groups) -> Option<Window> {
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
    let read = |tag: Tag| match data.get(tag)? {
        // Its sign is that of the pixels, whichever type the file states or the dictionary assumes.
        element if matches!(element.vr, VR::US | VR::SS) => {
            let word = element.words().next()?;
            Some(if sample.is_signed_integer() { word.cast_signed().into() } else { word.into() })
        }
        _ => data.hint(tag).map(|number| f64::from(number as f32)),
    };
    let value: f64 = read(value)?;
    let limit = read(limit).unwrap_or(value);
    Some([value.min(limit), value.max(limit)])
}
