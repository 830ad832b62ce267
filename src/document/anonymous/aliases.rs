//! What patients, studies and series are called in anonymous mode. They stay distinct, and studies stay in date order.

use std::collections::BTreeMap;

use tomolens_core::ids::SeriesId;
use tomolens_core::uid;
use tomolens_core::volume::{Identity, Info};

use crate::workspace::blinding::Blinding;

/// From here on, a series' number could find its study in an archive.
const LONG_NUMBER: i64 = 10_000;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Alias {
    pub patient: String,
    /// Empty for a patient's only study.
    pub study: String,
    pub series: String,
    pub series_number: Option<i64>,
}

pub fn aliases(series: &[(SeriesId, &Info)], blinding: &Blinding) -> BTreeMap<SeriesId, Alias> {
    let mut patients = BTreeMap::<String, Vec<(SeriesId, &Identity)>>::new();
    for &(id, Info { identity, .. }) in series {
        let code = blinding.case_of(id).map_or_else(|| code_of(identity, series), |case| case.code.clone());
        patients.entry(code).or_default().push((id, identity));
    }
    let mut aliases = BTreeMap::new();
    for (patient, mut series) in patients {
        series.sort_by_cached_key(|&(id, who)| (who.study_order(), uid::hashed(&who.study_uid), who.series_number, id));
        let studies: Vec<_> = series.chunk_by(|(_, a), (_, b)| a.is_of_same_study(b)).collect();
        for (place, series) in (1..).zip(&studies) {
            // An only study keeps the number that an earlier anonymous file gave it.
            let earlier = Some(series[0].1.study_order().2).filter(|&number| number > 0 && blinding.current.is_none());
            let number = if studies.len() > 1 { Some(place) } else { earlier };
            let study = number.map(|number| format!("Study {number}")).unwrap_or_default();
            // In a reading, the files' own numbers could tell the cases apart.
            let are_own_numbers_used = blinding.current.is_none()
                && series.iter().all(|(_, who)| who.series_number.is_some_and(|number| number < LONG_NUMBER))
                && series.windows(2).all(|pair| pair[0].1.series_number != pair[1].1.series_number);
            for (place, &(id, who)) in (1..).zip(*series) {
                let number = who.series_number.filter(|_| are_own_numbers_used).unwrap_or(place);
                let (patient, study, series) = (patient.clone(), study.clone(), format!("Series {number}"));
                aliases.insert(id, Alias { patient, study, series, series_number: Some(number) });
            }
        }
    }
    aliases
}

/// A hash of a name or an ID could be found by trying, and one of a UID cannot.
fn code_of(who: &Identity, series: &[(SeriesId, &Info)]) -> String {
    let is_same = |other: &&Identity| who.is_of_same_patient(other) || !(who.names_patient() || other.names_patient());
    let order = |other: &&Identity| (other.study_order(), other.study_uid.clone());
    let first = series.iter().map(|(_, info)| &info.identity).filter(is_same).min_by_key(order).unwrap_or(who);
    let hash = uid::hashed(&first.study_uid);
    format!("Case {}", &hash[hash.len().saturating_sub(6)..]).trim_end().into()
}
