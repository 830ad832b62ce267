//! When an image was acquired. A de-identified series keeps only the intervals within it, from a start that is no date
//! of any scan.

use dicom_core::Tag;
use dicom_core::VR::{DA, DS, DT, TM};
use dicom_core::chrono::{Datelike, NaiveDate, NaiveDateTime, TimeDelta, Timelike};
use dicom_dictionary_std::tags;

use super::{Class, Image, Original};
use crate::export::dicom::attributes::{Attributes, DataSet};

const SERIES: [Tag; 2] = [tags::SERIES_DATE, tags::SERIES_TIME];
const ACQUISITION: [Tag; 2] = [tags::ACQUISITION_DATE, tags::ACQUISITION_TIME];
const DUMMY_START: NaiveDateTime = NaiveDate::from_ymd_opt(1900, 1, 1).unwrap().and_hms_opt(12, 0, 0).unwrap();

#[derive(Clone, Copy)]
pub struct Moment(NaiveDateTime);

impl Moment {
    /// Of `YYYYMMDDHHMMSS.FFFFFF`, which may end after the minutes, or with a time zone.
    fn parse(text: &str) -> Option<Self> {
        let text = text.split(['+', '-']).next()?;
        let number = |from, to| text.get(from..to)?.parse::<u32>().ok();
        let day = NaiveDate::from_ymd_opt(number(0, 4)?.cast_signed(), number(4, 6)?, number(6, 8)?)?;
        Some(Self(day.and_hms_opt(number(8, 10)?, number(10, 12)?, 0)?).after(text.get(12..)?.parse().unwrap_or(0.0)))
    }

    fn stated(original: Original, [date, time]: [Tag; 2]) -> Option<Self> {
        Self::parse(&(original.text(date)? + &original.text(time)?))
    }

    fn acquired(original: Original) -> Option<Self> {
        let mut stamps = [tags::FRAME_ACQUISITION_DATE_TIME, tags::ACQUISITION_DATE_TIME].into_iter();
        stamps.find_map(|tag| Self::parse(&original.text(tag)?)).or_else(|| Self::stated(original, ACQUISITION))
    }

    /// Of the series.
    pub fn start(image: Image) -> Self {
        Self::stated(image.original, SERIES).filter(|_| !image.is_anonymous()).unwrap_or(Self(DUMMY_START))
    }

    pub fn after(self, seconds: f64) -> Self {
        let later = self.0.checked_add_signed(TimeDelta::microseconds((seconds * 1e6).round() as i64));
        Self(later.filter(|it| (1000..=9999).contains(&it.year())).unwrap_or(self.0))
    }

    pub fn date(self) -> String {
        format!("{:04}{:02}{:02}", self.0.year(), self.0.month(), self.0.day())
    }

    pub fn time(self) -> String {
        let Self(it) = self;
        format!("{:02}{:02}{:02}.{:06}", it.hour(), it.minute(), it.second(), it.nanosecond() / 1000)
    }

    pub fn add_as(self, data: DataSet, [date, time]: [Tag; 2]) -> DataSet {
        data.with_text(date, DA, &self.date()).with_text(time, TM, &self.time())
    }
}

/// From the series' start to the image's, where the series is one in time or a PET.
pub fn delay_s(Image { series, slot, original, .. }: Image) -> Option<f64> {
    let stated = Moment::acquired(original).zip(Moment::stated(original, SERIES));
    let stated =
        stated.map(|(own, start)| (own.0 - start.0).as_seconds_f64()).filter(|it| (0.0..86_400.0).contains(it));
    let of_phase = series.info.phase_times_s.get(slot.phase).copied();
    if series.info.modality == "PT" { of_phase.or(stated).or(Some(0.0)) } else { of_phase }
}

pub fn add(data: DataSet, image @ Image { series, slot, original, class }: Image) -> DataSet {
    let (start, is_pet) = (Moment::start(image), series.info.modality == "PT");
    let delayed = delay_s(image).map(|seconds| start.after(seconds));
    // A PET's times must agree with each other, as its SUV follows from them.
    let acquired = Moment::acquired(original).filter(|_| !image.is_anonymous() && !is_pet).or(delayed);
    let trigger = [tags::NOMINAL_CARDIAC_TRIGGER_DELAY_TIME, tags::TRIGGER_TIME];
    let trigger_ms = trigger.into_iter().find_map(|tag| original.numbers(tag, DS)?.first().copied());
    let has_phases = series.phase_count > 1;
    data.with_if(is_pet || start.0 != DUMMY_START, |data| start.add_as(data, SERIES))
        .with_some(acquired, |data, it| data.with_text(tags::ACQUISITION_DATE_TIME, DT, &(it.date() + &it.time())))
        .with_some(acquired.filter(|_| is_pet || !image.is_anonymous()), |data, it| it.add_as(data, ACQUISITION))
        .with_some(trigger_ms.filter(|_| has_phases && class != Class::Pet), |data, ms| {
            data.with_decimals(tags::TRIGGER_TIME, &[ms])
        })
        .with_some(series.info.frame_time_ms.filter(|_| has_phases), |data, ms| {
            data.with_decimals(tags::FRAME_TIME, &[ms])
        })
        .with_if(has_phases, |data| {
            data.with_number(tags::TEMPORAL_POSITION_IDENTIFIER, slot.phase + 1)
                .with_number(tags::NUMBER_OF_TEMPORAL_POSITIONS, series.phase_count)
        })
}
