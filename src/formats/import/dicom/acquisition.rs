//! The attributes that tell apart images at one position: their type, echo, time and diffusion weighting.

use dicom_core::VR;
use dicom_core::chrono::Datelike;
use dicom_dictionary_std::tags;

use super::data_set::DataSet;
use super::describe::{dose_part, parse_date};
use super::groups::Groups;
use crate::import::image::Acquisition;
use crate::import::text::{clean, parse_number, rounded};

pub const DAY_S: f64 = 86_400.0;

pub fn read(groups: Groups) -> Acquisition {
    let classic = |tag| groups.classic(tag).hint(tag);
    let text = |tag| groups.classic(tag).code(tag);
    let (acquired_s, made_s) = (time_s(groups), || moment_s(&text(tags::CONTENT_DATE), &text(tags::CONTENT_TIME)));
    let content = |tag| groups.hint(tags::FRAME_CONTENT_SEQUENCE, tag);
    let cardiac = |tag| groups.hint(tags::CARDIAC_SYNCHRONIZATION_SEQUENCE, tag);
    let indices = groups.holder(tags::FRAME_CONTENT_SEQUENCE, tags::DIMENSION_INDEX_VALUES);
    let indices = indices.get(tags::DIMENSION_INDEX_VALUES).into_iter().flat_map(|values| values.numbers(VR::UL));
    Acquisition {
        kind: kind(groups),
        echo_ms: groups.hint(tags::MR_ECHO_SEQUENCE, tags::EFFECTIVE_ECHO_TIME).or(classic(tags::ECHO_TIME)),
        time_point: content(tags::TEMPORAL_POSITION_INDEX).or(classic(tags::TEMPORAL_POSITION_IDENTIFIER)),
        cycle_percent: cardiac(tags::NOMINAL_PERCENTAGE_OF_CARDIAC_PHASE)
            .or(groups.hint(tags::RESPIRATORY_SYNCHRONIZATION_SEQUENCE, tags::NOMINAL_PERCENTAGE_OF_RESPIRATORY_PHASE)),
        number: classic(tags::ACQUISITION_NUMBER),
        time_s: groups.hint(tags::TEMPORAL_POSITION_SEQUENCE, tags::TEMPORAL_POSITION_TIME_OFFSET).or(acquired_s),
        content_time_s: if acquired_s.is_none() { made_s() } else { None },
        reference_ms: classic(tags::FRAME_REFERENCE_TIME),
        view: String::new(),
        trigger_ms: cardiac(tags::NOMINAL_CARDIAC_TRIGGER_DELAY_TIME)
            .or(groups.hint(tags::RESPIRATORY_SYNCHRONIZATION_SEQUENCE, tags::NOMINAL_RESPIRATORY_TRIGGER_DELAY_TIME))
            .or(classic(tags::TRIGGER_TIME)),
        inversion_ms: groups.hint(tags::MR_MODIFIER_SEQUENCE, tags::INVERSION_TIMES).or(classic(tags::INVERSION_TIME)),
        b_value: groups
            .hint(tags::MR_DIFFUSION_SEQUENCE, tags::DIFFUSION_B_VALUE)
            .or_else(|| private_b_value(groups.classic_only()?)),
        flip_deg: groups.hint(tags::MR_TIMING_AND_RELATED_PARAMETERS_SEQUENCE, tags::FLIP_ANGLE),
        gradient: gradient(groups),
        dimension_indices: indices.flatten().take(8).map(|index| index as u32).collect(),
    }
}

fn gradient(groups: Groups) -> Option<[f64; 3]> {
    let (sequence, tag) = (tags::DIFFUSION_GRADIENT_DIRECTION_SEQUENCE, tags::DIFFUSION_GRADIENT_ORIENTATION);
    let own = groups.items(tags::MR_DIFFUSION_SEQUENCE).first().and_then(|item| item.item(sequence));
    own.unwrap_or_else(|| groups.classic(tag)).array(tag).ok()?
}

fn kind(groups: Groups) -> String {
    let top = groups.top;
    let frame_types = [
        tags::MR_IMAGE_FRAME_TYPE_SEQUENCE,
        tags::CT_IMAGE_FRAME_TYPE_SEQUENCE,
        tags::PET_FRAME_TYPE_SEQUENCE,
        tags::PARAMETRIC_MAP_FRAME_TYPE_SEQUENCE,
        tags::X_RAY3_D_FRAME_TYPE_SEQUENCE,
    ];
    let frame_type =
        frame_types.iter().map(|&group| groups.code(group, tags::FRAME_TYPE)).find(|code| !code.is_empty());
    // GE states the part of the complex signal only in private.
    let ge_component =
        groups.classic_only().and_then(|top| top.private(0x0043, "GEMS_PARM_01", 0x2F)?.numbers(VR::SS).next()?);
    let ge_component = ge_component.and_then(|index| ["MAGNITUDE", "PHASE", "REAL", "IMAGINARY"].get(index as usize));
    let stack = groups.code(tags::FRAME_CONTENT_SEQUENCE, tags::STACK_ID);
    let energies = groups.items(tags::MULTIENERGY_CT_CHARACTERISTICS_SEQUENCE);
    let energy_kev = energies.first().and_then(|item| item.hint(tags::MONOENERGETIC_ENERGY_EQUIVALENT));
    let terms = [
        frame_type.unwrap_or_else(|| top.code(tags::IMAGE_TYPE)),
        groups.code(tags::MR_IMAGE_FRAME_TYPE_SEQUENCE, tags::COMPLEX_IMAGE_COMPONENT),
        ge_component.copied().unwrap_or_default().to_owned(),
        groups.code(tags::CT_RECONSTRUCTION_SEQUENCE, tags::CONVOLUTION_KERNEL),
        groups.code(tags::IMAGE_DATA_TYPE_SEQUENCE, tags::DATA_TYPE),
        energy_kev.map(|kev| format!("{} keV", rounded(kev, 1))).unwrap_or_default(),
        dose_grid(top),
        if stack.is_empty() { stack } else { format!("stack {stack}") },
    ];
    clean(&terms.join("\\"))
}

/// Each dose grid is a volume of its own, never a phase of another.
fn dose_grid(data: &DataSet) -> String {
    let own = data.get(tags::DOSE_SUMMATION_TYPE).and(data.get(tags::GRID_FRAME_OFFSET_VECTOR));
    dose_part(data) + &own.map(|_| format!("\\{}", data.code(tags::INSTANCE_NUMBER))).unwrap_or_default()
}

/// What a gamma camera says of each frame, in lists beside the frames (C.8.4.8).
pub struct Vectors {
    energy_windows: Vec<f64>,
    detectors: Vec<f64>,
    time_slots: Vec<f64>,
}

impl Vectors {
    pub fn read(data: &DataSet) -> Self {
        let varying = |tag| data.list(tag).ok().filter(|all| all.iter().any(|&it| it != all[0])).unwrap_or_default();
        let [energy_windows, detectors, time_slots] =
            [tags::ENERGY_WINDOW_VECTOR, tags::DETECTOR_VECTOR, tags::TIME_SLOT_VECTOR].map(varying);
        Self { energy_windows, detectors, time_slots }
    }

    pub fn added_to(&self, mut acquisition: Acquisition, frame: usize) -> Acquisition {
        let named = [("energy window", &self.energy_windows), ("detector", &self.detectors)];
        let names = named.into_iter().filter_map(|(name, numbers)| Some(format!("{name} {}", numbers.get(frame)?)));
        acquisition.view = names.collect::<Vec<_>>().join(", ");
        if !acquisition.view.is_empty() {
            acquisition.kind = format!("{}\\{}", acquisition.kind, acquisition.view);
        }
        acquisition.time_point = self.time_slots.get(frame).copied().or(acquisition.time_point);
        acquisition
    }
}

/// Where Siemens, Philips, UIH and GE keep the b-value in classic images.
fn private_b_value(data: &DataSet) -> Option<f64> {
    let number = |group, creator, offset, vr| data.private(group, creator, offset)?.numbers(vr).next()?;
    number(0x0019, "SIEMENS MR HEADER", 0x0C, VR::IS)
        .or_else(|| number(0x2001, "Philips Imaging DD 001", 0x03, VR::FL))
        .or_else(|| number(0x0065, "Image Private Header", 0x09, VR::FD))
        // GE adds a flag in the billions.
        .or_else(|| {
            number(0x0043, "GEMS_PARM_01", 0x39, VR::IS).filter(|_| data.code(tags::MODALITY) == "MR").map(|b| b % 1e9)
        })
}

/// When a frame was acquired, in seconds of the calendar; of the day alone where the file has no date.
pub fn time_s(groups: Groups) -> Option<f64> {
    let classic = |tag| groups.classic(tag).code(tag);
    let stamp = groups.code(tags::FRAME_CONTENT_SEQUENCE, tags::FRAME_ACQUISITION_DATE_TIME);
    let stamp = if stamp.is_empty() { classic(tags::ACQUISITION_DATE_TIME) } else { stamp };
    stamp_s(&stamp).or_else(|| moment_s(&classic(tags::ACQUISITION_DATE), &classic(tags::ACQUISITION_TIME)))
}

/// Of a date and a time in one value.
pub fn stamp_s(stamp: &str) -> Option<f64> {
    stamp.split_at_checked(8).and_then(|(date, time)| moment_s(date, time))
}

pub fn moment_s(date: &str, time: &str) -> Option<f64> {
    Some(day_number(date).unwrap_or(0.0) * DAY_S + seconds_of_day(time)?)
}

fn day_number(date: &str) -> Option<f64> {
    Some(parse_date(date)?.num_days_from_ce().into())
}

/// Of `HHMMSS.FFFFFF`, which may end early, have colons, or be followed by a time zone (PS3.5 6.2).
fn seconds_of_day(time: &str) -> Option<f64> {
    let time = time.split(['+', '-']).next()?.replace(':', "");
    let part = |digits: Option<&str>| digits.filter(|it| !it.is_empty()).map_or(Some(0.0), parse_number);
    Some(part(Some(time.get(..2)?))? * 3600.0 + part(time.get(2..4))? * 60.0 + part(time.get(4..))?)
}
