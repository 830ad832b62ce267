//! What a frame's values mean: their unit, and any Real World Value Mapping that leads to it (PS3.3 C.7.6.16.2.11).

use dicom_core::{Tag, VR};
use dicom_dictionary_std::tags;
use tomolens_core::volume::Rescale;

use super::data_set::DataSet;
use super::describe::is_capture;
use super::groups::{Groups, has_type};
use crate::dicom_terms::UNITS;

#[derive(Debug, Clone, Default)]
pub struct Meaning {
    pub unit: String,
    /// What UCUM's braces say of the unit, such as `SUVlbm`.
    pub remark: String,
    /// From the stored values to that unit, where the rescale does not lead there.
    pub mapping: Option<Rescale>,
}

pub fn read(groups: Groups, class: &str, rescale: &Rescale, is_signed: bool, notices: &mut Vec<String>) -> Meaning {
    let mappings = groups.items(tags::REAL_WORLD_VALUE_MAPPING_SEQUENCE);
    let unit = stated_unit(groups, class);
    let all =
        Vec::from_iter(mappings.iter().filter_map(|item| Some((mapped(item, is_signed)?, range_of(item, is_signed)))));
    // Scanners add mappings to SUV beside the activity. The first that has a unit counts.
    let best = all.iter().min_by_key(|(it, _)| (unit.is_some_and(|unit| unit != it.unit), it.unit.is_empty()));
    let Some((mut mapped, range)) = best.cloned() else {
        return Meaning { unit: unit.unwrap_or_default().into(), ..Meaning::default() };
    };
    let pieces = all.iter().filter(|(it, _)| (&it.unit, &it.remark) == (&mapped.unit, &mapped.remark));
    let joined = joined(pieces.filter_map(|(it, range)| it.mapping.as_ref().zip(*range)).collect());
    let used_count = joined.as_ref().map_or(1, |(count, _)| *count);
    mapped.mapping = joined.map(|(_, table)| table).or(mapped.mapping);
    mapped.mapping.take_if(|mapping| agree(mapping, rescale));
    let is_unscaled = *rescale == Rescale::default();
    // Counts say less than the activity that a mapping makes of them.
    let is_wanted = match unit {
        Some(unit) => unit == mapped.unit || (unit == "counts" && !mapped.unit.is_empty()),
        None => !mapped.unit.is_empty() || is_unscaled,
    };
    if !is_wanted {
        let notice =
            "The file also maps its values to another quantity (Real World Value Mapping), which is not shown.";
        notices.extend(mapped.mapping.map(|_| notice.into()));
        return Meaning { unit: unit.unwrap_or_default().into(), ..Meaning::default() };
    }
    // A range that leaves out zero leaves out the background.
    if let Some([first, last]) = range.filter(|it| it[0] > 0 && used_count == 1 && mapped.mapping.is_some()) {
        notices.push(format!(
            "Only stored values from {first} to {last} have a real-world value. The others' numbers mean nothing."
        ));
    }
    if mappings.len() > used_count {
        notices
            .push(format!("Of the file's {} real-world value mappings, one is applied to all values.", mappings.len()));
    }
    mapped
}

fn range_of(item: &DataSet, is_signed: bool) -> Option<[i32; 2]> {
    let end = |tag| stored_value(item, tag, is_signed).map(|value| value as i32);
    Some([end(tags::REAL_WORLD_VALUE_FIRST_VALUE_MAPPED)?, end(tags::REAL_WORLD_VALUE_LAST_VALUE_MAPPED)?])
}

/// One table for several mappings of ranges that follow each other, and their number.
fn joined(mut pieces: Vec<(&Rescale, [i32; 2])>) -> Option<(usize, Rescale)> {
    pieces.sort_by_key(|piece| piece.1);
    let (first, last) = (pieces.first()?.1[0], pieces.last()?.1[1]);
    let is_chain =
        pieces.len() > 1 && pieces.windows(2).all(|pair| pair[0].1[1] < pair[1].1[0]) && last.abs_diff(first) < 1 << 16;
    let value =
        |stored: i32| pieces[pieces.partition_point(|piece| piece.1[0] <= stored) - 1].0.apply(stored.into()) as f32;
    is_chain.then(|| (pieces.len(), Rescale::Table { first, values: (first..=last).map(value).collect() }))
}

fn agree(mapping: &Rescale, rescale: &Rescale) -> bool {
    let is_near = |stored| (mapping.apply(stored) - rescale.apply(stored)).abs() <= 1e-4 * rescale.apply(stored).abs();
    matches!(mapping, Rescale::Linear { .. }) && is_near(0.0) && is_near(10_000.0)
}

fn stated_unit(groups: Groups, class: &str) -> Option<&'static str> {
    let data = groups.top;
    let rescale_type = groups.code(tags::PIXEL_VALUE_TRANSFORMATION_SEQUENCE, tags::RESCALE_TYPE);
    let table_type = data.item(tags::MODALITY_LUT_SEQUENCE).map(|item| item.code(tags::MODALITY_LUT_TYPE));
    let stated = [groups.classic(tags::UNITS).code(tags::UNITS), data.code(tags::DOSE_UNITS), rescale_type];
    let stated = stated.into_iter().chain(table_type).find(|code| !code.is_empty()).unwrap_or_default().to_uppercase();
    // CT names its unit only where that is not Hounsfield's, which in original images it always is (C.8.2.1).
    let is_ct = data.code(tags::MODALITY) == "CT"
        && !has_type(data, "LOCALIZER")
        && data.item(tags::MODALITY_LUT_SEQUENCE).is_none_or(|item| item.get(tags::LUT_DATA).is_none())
        && !(is_capture(class) && data.hint(tags::RESCALE_INTERCEPT).is_none_or(|intercept| intercept == 0.0));
    Some(match stated.as_str() {
        "" if is_ct && groups.items(tags::REAL_WORLD_VALUE_MAPPING_SEQUENCE).is_empty() => "HU",
        "" | "US" if is_ct && has_type(data, "ORIGINAL") => "HU",
        hounsfield if hounsfield.starts_with("HOUN") => "HU",
        "PCT" => "%",
        term => UNITS.iter().find(|known| known[1] == term)?[0],
    })
}

/// `None` for an item that maps nothing.
fn mapped(item: &DataSet, is_signed: bool) -> Option<Meaning> {
    let linear = item.hint(tags::REAL_WORLD_VALUE_SLOPE).filter(|slope| slope.is_normal());
    let linear = linear
        .map(|slope| Rescale::Linear { slope, intercept: item.hint(tags::REAL_WORLD_VALUE_INTERCEPT).unwrap_or(0.0) });
    let table = || {
        let values = item.list(tags::REAL_WORLD_VALUE_LUT_DATA).ok().filter(|values| !values.is_empty())?;
        let first = stored_value(item, tags::REAL_WORLD_VALUE_FIRST_VALUE_MAPPED, is_signed)? as i32;
        Some(Rescale::Table { first, values: values.into_iter().map(|value| value as f32).collect() })
    };
    let code =
        item.item(tags::MEASUREMENT_UNITS_CODE_SEQUENCE).map(|unit| unit.code(tags::CODE_VALUE)).unwrap_or_default();
    let part = |first| code.split(['{', '}']).skip(first).step_by(2).collect::<String>();
    let unit = match part(0).replace("mL", "ml").as_str() {
        "" | "1" if part(1) == "counts" => "counts".into(),
        "1" | "no units" => String::new(),
        unit => UNITS.iter().find(|known| known[2] == unit).map_or(unit, |known| known[0]).into(),
    };
    Some(Meaning { unit, remark: part(1), mapping: Some(linear.or_else(table)?) })
}

/// A value in the pixels' own type, whichever sign the file states or the dictionary assumes.
pub fn stored_value(data: &DataSet, tag: Tag, is_signed: bool) -> Option<f64> {
    match data.get(tag)? {
        element if matches!(element.vr, VR::US | VR::SS) => {
            let word = element.words().next()?;
            Some(if is_signed { word.cast_signed().into() } else { word.into() })
        }
        _ => data.hint(tag).map(|number| f64::from(number as f32)),
    }
}
