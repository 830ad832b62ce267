//! The two times that an SUV needs: that of the injection, and that for which the images' values hold.

use dicom_dictionary_std::tags;

use super::{DataSet, Outcome, Pet, SuvError, name};
use crate::dicom_terms::{times_frames_by_start, to_mean_rate_s};
use crate::import::dicom::acquisition::{DAY_S, moment_s, stamp_s, time_s};
use crate::import::text::rounded;

/// A dynamic scan starts just before the injection, and the two clocks may differ.
const LONGEST_HEAD_START_S: f64 = 600.0;
/// Less than a thousandth of the dose is left after this.
const MOST_HALF_LIVES: f64 = 10.0;
/// Times are often cut to the second, and an injection's to the minute.
const SAME_TIME_S: f64 = 2.0;
const SAME_INJECTION_S: f64 = 60.0;

impl Pet<'_> {
    /// The time to which the scanner has corrected the image for decay.
    pub(super) fn corrected_to_s(&self, half_life_s: f64, notices: &mut Vec<String>) -> Outcome<f64> {
        if self.is_enhanced {
            let tag = tags::DECAY_CORRECTION_DATE_TIME;
            return self.local_s(&self.code(tag)).ok_or(SuvError::Missing(tag));
        }
        let private = |group, creator, offset| self.local_s(&self.private(group, creator, offset)?.code());
        let acquired = time_s(self.groups);
        let series = moment_s(&self.code(tags::SERIES_DATE), &self.code(tags::SERIES_TIME));
        // A series that was made after the scan bears the time of its making.
        let wait_s = series.zip(acquired).map_or(0.0, |(series, acquired)| between_s(series, acquired));
        let series = series.filter(|_| wait_s > -SAME_TIME_S);
        let of_frame = || Some(acquired? - self.frame_delay_s(half_life_s)?).filter(|_| wait_s.abs() >= SAME_TIME_S);
        let Some(stated) =
            private(0x0071, "SIEMENS MED PT", 0x22).or_else(|| private(0x0009, "GEMS_PETD_01", 0x0D)).or_else(of_frame)
        else {
            return series.or(acquired).ok_or(SuvError::Missing(tags::SERIES_TIME));
        };
        let Some(series) = series else { return Ok(stated) };
        // Within the day, as anonymisers move the public dates and leave the private ones.
        let apart_s = (stated - series + DAY_S / 2.0).rem_euclid(DAY_S) - DAY_S / 2.0;
        // Makers differ on whether a frame's reference is its start or its middle.
        if apart_s.abs() <= self.duration_s().unwrap_or(0.0) / 2.0 + SAME_TIME_S {
            return Ok(series);
        }
        let (tag, minutes) = (name(tags::SERIES_TIME), rounded(apart_s.abs() / 60.0, 1));
        notices.push(format!("{tag} is {minutes} min off the time of the decay correction. SUV uses the latter."));
        Ok(series + apart_s)
    }

    /// The time at which an uncorrected frame had its mean count rate.
    pub(super) fn counted_at_s(&self, half_life_s: f64) -> Outcome<f64> {
        let stamp = self.groups.code(tags::FRAME_CONTENT_SEQUENCE, tags::FRAME_REFERENCE_DATE_TIME);
        if let Some(reference_s) = self.local_s(&stamp).filter(|_| self.is_enhanced) {
            return Ok(reference_s);
        }
        let acquired = time_s(self.groups).ok_or(SuvError::Missing(tags::ACQUISITION_TIME))?;
        Ok(acquired + to_mean_rate_s(self.duration_s()?, half_life_s))
    }

    fn duration_s(&self) -> Outcome<f64> {
        let own = self.groups.hint(tags::FRAME_CONTENT_SEQUENCE, tags::FRAME_ACQUISITION_DURATION);
        Ok(own.map_or_else(|| self.positive(tags::ACTUAL_FRAME_DURATION), Ok)? / 1000.0)
    }

    /// From the scan's start to the frame's.
    fn frame_delay_s(&self, half_life_s: f64) -> Option<f64> {
        let tag = tags::FRAME_REFERENCE_TIME;
        let reference_s = self.groups.classic(tag).hint(tag)? / 1000.0;
        if reference_s == 0.0 || times_frames_by_start(&self.code(tags::MANUFACTURER)) {
            return Some(reference_s);
        }
        Some(reference_s - to_mean_rate_s(self.duration_s().ok()?, half_life_s))
    }

    /// From the injection to the scan.
    pub(super) fn uptake_s(
        &self,
        tracer: &DataSet,
        scan_s: f64,
        half_life_s: f64,
        notices: &mut Vec<String>,
    ) -> Outcome<f64> {
        let [stamp_tag, time_tag] = [tags::RADIOPHARMACEUTICAL_START_DATE_TIME, tags::RADIOPHARMACEUTICAL_START_TIME];
        let is_plausible = |uptake_s: &f64| (-LONGEST_HEAD_START_S..MOST_HALF_LIVES * half_life_s).contains(uptake_s);
        let (stamp, timed) = (tracer.code(stamp_tag), moment_s("", &tracer.code(time_tag)));
        let stamped = self.local_s(&stamp);
        let by_date = stamped.filter(|_| scan_s > DAY_S).map(|start| scan_s - start).filter(is_plausible);
        // Where dates are absent or an anonymiser has moved only some, the time of day will do for a short half-life.
        let by_time = timed
            .or(stamped)
            .map(|start_s| (scan_s - start_s + LONGEST_HEAD_START_S).rem_euclid(DAY_S) - LONGEST_HEAD_START_S);
        let by_time = by_time.filter(|uptake_s| is_plausible(uptake_s) && *uptake_s < DAY_S / 2.0);
        let is_brief = half_life_s <= DAY_S / 4.0;
        let mut prefer = |used, ignored, uptake_s: f64| {
            let ([used, ignored], minutes) = ([used, ignored].map(name), rounded(uptake_s / 60.0, 0));
            notices.push(format!("{ignored} contradicts {used}. SUV uses the latter, an uptake of {minutes} min."));
            Ok(uptake_s)
        };
        // A date alone, or one at midnight sharp, was most likely filled in without the time.
        let lacks_time = stamp_s(&stamp).is_none_or(|stamp_s| stamp_s % DAY_S == 0.0);
        let Some(by_date) = by_date else {
            let lack = if timed.or(stamped).is_some() { SuvError::ImplausibleUptake } else { SuvError::Missing };
            if let (Some(uptake_s), true) = (by_time, is_brief && stamped.is_some() && scan_s > DAY_S) {
                let (tag, minutes) = (name(stamp_tag), rounded(uptake_s / 60.0, 0));
                notices.push(format!(
                    "{tag} does not fit the scan's date. SUV goes by the time of day, an uptake of {minutes} min."
                ));
            }
            return if is_brief { by_time.ok_or(lack(time_tag)) } else { Err(SuvError::NoInjectionDate(stamp_tag)) };
        };
        let apart_s =
            timed.map_or(0.0, |timed| (timed - (scan_s - by_date) + DAY_S / 2.0).rem_euclid(DAY_S) - DAY_S / 2.0);
        match (timed, by_time.filter(|_| is_brief)) {
            _ if apart_s.abs() <= SAME_INJECTION_S => Ok(by_date),
            (_, Some(by_time)) if lacks_time => prefer(time_tag, stamp_tag, by_time),
            (Some(timed), _) if lacks_time && is_plausible(&(by_date - timed)) => {
                prefer(time_tag, stamp_tag, by_date - timed)
            }
            _ => prefer(stamp_tag, time_tag, by_date),
        }
    }

    /// A date and time on the clock of the file's other times (C.12.1.1.8). Where the file does not state that clock's
    /// offset from UTC, the scan's own stamps may. Without either, the stamp's is taken to be the same.
    fn local_s(&self, stamp: &str) -> Option<f64> {
        let of_frame = |tag| self.groups.code(tags::FRAME_CONTENT_SEQUENCE, tag);
        let of_scan = [tags::TIMEZONE_OFFSET_FROM_UTC, tags::ACQUISITION_DATE_TIME, tags::DECAY_CORRECTION_DATE_TIME];
        let mut clocks =
            of_scan.map(|tag| self.code(tag)).into_iter().chain([of_frame(tags::FRAME_REFERENCE_DATE_TIME)]);
        let offsets = utc_offset_s(stamp).zip(clocks.find_map(|it| utc_offset_s(&it)));
        Some(stamp_s(stamp)? + offsets.map_or(0.0, |(own, of_file)| of_file - own))
    }
}

/// From the end of a value such as `20240229090000-0500`.
fn utc_offset_s(value: &str) -> Option<f64> {
    let digits: i32 = value.get(value.rfind(['+', '-'])?..).filter(|offset| offset.len() == 5)?.parse().ok()?;
    Some(f64::from(digits / 100 * 3600 + digits % 100 * 60))
}

/// By the time of day where one of the two has no date.
fn between_s(from_s: f64, to_s: f64) -> f64 {
    if from_s.min(to_s) < DAY_S { to_s % DAY_S - from_s % DAY_S } else { to_s - from_s }
}
