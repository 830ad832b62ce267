//! An image's stored values, and how they become real ones and greys (PS3.3 C.7.6.3, C.11).

use dicom_core::VR::{self, CS, FD, LO, SH, SS, US};
use dicom_dictionary_std::tags;
use tomolens_core::volume::{Calibration, PixelKind, Pixels, Rescale, Slice, Tone, Window};

use super::units::Unit;
use super::{Class, Image};
use crate::export::dicom::attributes::{Attributes, DataSet};
use crate::export::dicom::{DicomError, with_pixels};
use crate::export::series::Depth;

pub struct Stored {
    pub bytes: Vec<u8>,
    kind: PixelKind,
    /// Slope and intercept.
    scaling: [f64; 2],
    padding: Option<[f64; 2]>,
    window: Option<(Window, &'static str)>,
}

impl Stored {
    pub fn of(slice: &Slice, Image { series, class, .. }: Image) -> Self {
        let (Calibration { rescale, padding, window, tone }, own) = (slice.calibration(), slice.pixels());
        let (factor, depth) = (Unit::of(&series.info).factor, series.survey.depth);
        let real = || Vec::from_iter((0..own.len()).map(|index| slice.value(index) * factor));
        let (pixels, scaling, padding) = match (depth, rescale) {
            (Depth::Color, _) => (own.clone(), [1.0, 0.0], None),
            (Depth::Float, _) if class == Class::ParametricMap => {
                (Pixels::F32(real().into_iter().map(|value| value as f32).collect()), [1.0, 0.0], None)
            }
            (Depth::Float, _) => {
                let (pixels, slope) = fixed_point(real());
                (pixels, [slope, 0.0], None)
            }
            (_, &Rescale::Linear { slope, intercept }) => {
                (whole(own, depth), [slope * factor, intercept * factor], *padding)
            }
            (_, Rescale::Table { .. }) => {
                let values = Pixels::F32((0..own.len()).map(|index| slice.value(index) as f32).collect());
                (whole(&values, depth), [factor, 0.0], None)
            }
        };
        let window = window.map(|it| Window { center: it.center * factor, width: it.width * factor });
        let window = window.map(|window| match tone {
            Tone::Sigmoid => (window, "SIGMOID"),
            Tone::Linear if window.width >= 1.0 => (window, "LINEAR"),
            _ => (window, "LINEAR_EXACT"),
        });
        Self { bytes: pixels.as_bytes().to_vec(), kind: pixels.kind(), scaling, padding, window }
    }

    pub fn vr(&self) -> VR {
        match self.kind {
            PixelKind::F32 => VR::OF,
            PixelKind::Rgb8 => VR::OB,
            _ => VR::OW,
        }
    }

    fn is_signed(&self) -> bool {
        matches!(self.kind, PixelKind::I16 | PixelKind::I32)
    }

    pub fn describe(&self, data: DataSet, image @ Image { series, .. }: Image) -> Result<DataSet, DicomError> {
        let ([columns, rows, _], unit) = (series.grid.size(), Unit::of(&series.info));
        if self.kind == PixelKind::Rgb8 {
            let data = with_pixels(data, [columns, rows], 3, 8)?.with_words(tags::PLANAR_CONFIGURATION, &[0]);
            return Ok(data.with_text(tags::PHOTOMETRIC_INTERPRETATION, CS, "RGB"));
        }
        let mut data = with_pixels(data, [columns, rows], 1, 8 * self.kind.byte_count() as u16)?;
        if self.kind == PixelKind::F32 {
            for tag in [tags::BITS_STORED, tags::HIGH_BIT, tags::PIXEL_REPRESENTATION] {
                data.remove_element(tag);
            }
            return Ok(data.with_text(tags::PHOTOMETRIC_INTERPRETATION, CS, "MONOCHROME2"));
        }
        let is_inverted = series.info.inverted && image.class != Class::Pet;
        Ok(self
            .with_window(self.with_rescale(data, unit.term()), None)
            .with_text(tags::PHOTOMETRIC_INTERPRETATION, CS, if is_inverted { "MONOCHROME1" } else { "MONOCHROME2" })
            .with_words(tags::PIXEL_REPRESENTATION, &[self.is_signed().into()])
            .with_some(self.padding.filter(|_| self.kind.byte_count() == 2), |data, [low, high]| {
                // The value is the end that is shown darker (C.7.5.1.1.2).
                let [value, limit] = if is_inverted { [high, low] } else { [low, high] };
                self.with_short(data, tags::PIXEL_PADDING_VALUE, value)
                    .with_if(low < high, |data| self.with_short(data, tags::PIXEL_PADDING_RANGE_LIMIT, limit))
            })
            .with_if(unit.needs_mapping(), |data| self.with_mapping(data, &unit)))
    }

    fn with_short(&self, data: DataSet, tag: dicom_core::Tag, value: f64) -> DataSet {
        if self.is_signed() { data.with_value(tag, SS, value as i16) } else { data.with_value(tag, US, value as u16) }
    }

    pub fn with_rescale(&self, data: DataSet, term: Option<&str>) -> DataSet {
        data.with_decimals(tags::RESCALE_SLOPE, &self.scaling[..1])
            .with_decimals(tags::RESCALE_INTERCEPT, &self.scaling[1..])
            .with_text(tags::RESCALE_TYPE, LO, term.unwrap_or("US"))
    }

    pub fn with_window(&self, data: DataSet, otherwise: Option<Window>) -> DataSet {
        data.with_some(self.window.or(otherwise.map(|it| (it, "LINEAR_EXACT"))), |data, (window, function)| {
            data.with_decimals(tags::WINDOW_CENTER, &[window.center])
                .with_decimals(tags::WINDOW_WIDTH, &[window.width])
                .with_if(function != "LINEAR", |data| data.with_text(tags::VOILUT_FUNCTION, CS, function))
        })
    }

    /// One that maps all values just as the rescale does, and so only names the unit (C.7.6.16.2.11).
    pub fn with_mapping(&self, data: DataSet, unit: &Unit) -> DataSet {
        let mapping = DataSet::new_empty()
            .with_text(tags::LUT_LABEL, SH, "Values")
            .with_text(tags::LUT_EXPLANATION, LO, "As acquired")
            .with_item(tags::MEASUREMENT_UNITS_CODE_SEQUENCE, unit.coded())
            .with_value(tags::REAL_WORLD_VALUE_SLOPE, FD, self.scaling[0])
            .with_value(tags::REAL_WORLD_VALUE_INTERCEPT, FD, self.scaling[1]);
        let most = f64::from(f32::MAX);
        let mapping = match self.kind.byte_count() {
            2 => self.with_short(
                self.with_short(mapping, tags::REAL_WORLD_VALUE_FIRST_VALUE_MAPPED, -most),
                tags::REAL_WORLD_VALUE_LAST_VALUE_MAPPED,
                most,
            ),
            _ => mapping.with_value(tags::DOUBLE_FLOAT_REAL_WORLD_VALUE_FIRST_VALUE_MAPPED, FD, -most).with_value(
                tags::DOUBLE_FLOAT_REAL_WORLD_VALUE_LAST_VALUE_MAPPED,
                FD,
                most,
            ),
        };
        data.with_item(tags::REAL_WORLD_VALUE_MAPPING_SEQUENCE, mapping)
    }
}

/// The same whole numbers, in sixteen bits or thirty-two.
fn whole(pixels: &Pixels, depth: Depth) -> Pixels {
    let values = || (0..pixels.len()).map(|index| pixels.stored(index));
    let fits = |most: f64| pixels.extremes().is_some_and(|[_, high]| high <= most);
    match (pixels.kind(), depth) {
        (PixelKind::I16 | PixelKind::U16, Depth::Short) | (PixelKind::I32 | PixelKind::U32, Depth::Long) => {
            pixels.clone()
        }
        (_, Depth::Long) => Pixels::I32(values().map(|value| value as i32).collect()),
        _ if fits(i16::MAX.into()) => Pixels::I16(values().map(|value| value as i16).collect()),
        _ => Pixels::U16(values().map(|value| value as u16).collect()),
    }
}

/// Floats for a class that has none, in steps of about a billionth of the largest. What is no number becomes zero.
fn fixed_point(values: Vec<f64>) -> (Pixels, f64) {
    let finite = || values.iter().map(|&value| if value.is_finite() { value } else { 0.0 });
    let largest = finite().fold(f64::from(f32::MIN_POSITIVE), |largest, value| largest.max(value.abs()));
    // A power of two leaves most floats exact.
    let slope = (largest.log2().floor() - 30.0).exp2();
    (Pixels::I32(finite().map(|value| (value / slope).round() as i32).collect()), slope)
}
