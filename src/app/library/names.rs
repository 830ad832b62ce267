//! What each series is called, so that no two can be taken for each other.

use std::collections::BTreeMap;

use tomolens_core::ids::SeriesId;
use tomolens_core::text::cut_in_the_middle;
use tomolens_core::volume::{Identity, Info};

use super::ListedSeries;
use crate::document::Redaction;
use crate::reactive::*;

/// Of a title in a list of choices.
const MOST_LETTERS: usize = 26;

/// With anonymous mode applied. Any part but the title may be empty.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct SeriesName {
    /// With the ID, if another patient has the same name.
    pub patient: String,
    /// Its date; with the time, if the patient has another on that day.
    pub study: String,
    /// The description; with a number, if another series of the study has the same.
    pub title: String,
    /// Among all series: by patient, then by date, then by number.
    pub place: usize,
    has_other_patients: bool,
    has_other_studies: bool,
}

pub fn joined<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    Vec::from_iter(parts.into_iter().filter(|part| !part.is_empty())).join(" · ")
}

impl SeriesName {
    /// For pictures, tables and reports, which leave the screen.
    pub fn full(&self) -> String {
        joined([&*self.patient, &self.study, &self.title])
    }

    /// Only as much as tells it from the other series.
    pub fn short(&self) -> String {
        joined([if self.has_other_patients { &self.patient } else { "" }, &self.without_patient()])
    }

    /// For one that is named right after `first`, as when it lies over that.
    pub fn beside(&self, first: &Self) -> String {
        if (&self.patient, &self.study) == (&first.patient, &first.study) { self.title.clone() } else { self.short() }
    }

    pub fn without_patient(&self) -> String {
        joined([if self.has_other_studies { &self.study } else { "" }, &self.title])
    }

    /// For telling a patient's studies apart. Where the study has neither date nor description, it is the series.
    pub fn study_or_series(&self) -> String {
        if self.study.is_empty() { self.short() } else { self.study.clone() }
    }

    /// For a list of choices, which has little room.
    pub fn abridged(&self, with_patient: bool) -> String {
        Self { title: cut_in_the_middle(&self.title, MOST_LETTERS), has_other_patients: with_patient, ..self.clone() }
            .short()
    }
}

pub struct SeriesNames(Memo<BTreeMap<SeriesId, SeriesName>>);

impl SeriesNames {
    pub fn new(listed: RwSignal<Vec<ListedSeries>>, redaction: &'static Redaction) -> Self {
        Self(Memo::new(move |_| {
            let shown =
                |series: &ListedSeries| Some((series.id, redaction.shown_info(series.id, series.facts()?.info)));
            names_of(listed.read().iter().filter_map(shown).collect())
        }))
    }

    pub fn of(&self, series: SeriesId) -> SeriesName {
        self.0.read().get(&series).cloned().unwrap_or_default()
    }
}

fn names_of(mut all: Vec<(SeriesId, Info)>) -> BTreeMap<SeriesId, SeriesName> {
    all.sort_by_cached_key(|(id, Info { identity: who, .. })| {
        (
            who.patient_name.clone(),
            who.patient_id.clone(),
            who.study_order(),
            who.study_uid.clone(),
            who.series_number,
            *id,
        )
    });
    let name = |(place, (id, info)): (usize, &(SeriesId, Info))| {
        let (who, everyone) = (&info.identity, || all.iter().map(|(_, other)| &other.identity));
        let others = || everyone().filter(|other| other.is_of_other_patient(who));
        let studies = || everyone().filter(|other| !other.is_of_other_patient(who) && other.study_uid != who.study_uid);
        let needs_id = who.patient_name.is_empty() || others().any(|other| other.patient_name == who.patient_name);
        let name = SeriesName {
            patient: joined([&*who.patient_name, if needs_id { &who.patient_id } else { "" }]),
            study: study_among(who, everyone().filter(|other| !other.is_of_other_patient(who))),
            title: title_of(*id, info, &all),
            place,
            has_other_patients: others().next().is_some(),
            has_other_studies: studies().next().is_some(),
        };
        (*id, name)
    };
    all.iter().enumerate().map(name).collect()
}

/// `all` are the patient's series, in order. Studies that even their times do not tell apart are numbered.
fn study_among<'a>(who: &Identity, all: impl Iterator<Item = &'a Identity>) -> String {
    let mut same_day: Vec<_> = all.filter(|other| other.study_date == who.study_date).collect();
    same_day.dedup_by_key(|other| other.study_uid.clone());
    let shares_day = same_day.len() > 1;
    let name = study_of(who, shares_day);
    same_day.retain(|other| study_of(other, shares_day) == name);
    match same_day.iter().position(|other| other.study_uid == who.study_uid).filter(|_| same_day.len() > 1) {
        Some(place) => joined([&*name, &format!("Study {}", place + 1)]),
        None => name,
    }
}

fn study_of(who: &Identity, shares_day: bool) -> String {
    let time = &who.filing.study_time;
    match time.get(..2).zip(time.get(2..4)).filter(|_| shares_day) {
        _ if who.study_date.is_empty() => who.study_description.clone(),
        Some((hour, minute)) => format!("{} {hour}:{minute}", who.study_date),
        None => who.study_date.clone(),
    }
}

fn title_of(id: SeriesId, info: &Info, all: &[(SeriesId, Info)]) -> String {
    let (title, who) = (info.title(), &info.identity);
    // Where they are cut, long titles may read the same although they differ.
    let cut = |title: &str| cut_in_the_middle(title, MOST_LETTERS);
    let is_namesake = |other: &Info| {
        (&other.identity.study_uid, &other.identity.patient_name) == (&who.study_uid, &who.patient_name)
            && cut(&other.title()) == cut(&title)
    };
    let namesakes: Vec<_> = all.iter().filter(|(_, other)| is_namesake(other)).collect();
    let has_own_number = namesakes.iter().filter(|(_, it)| it.identity.series_number == who.series_number).count() == 1;
    match who.series_number.filter(|_| has_own_number) {
        _ if namesakes.len() < 2 => title,
        Some(number) => format!("{title} #{number}"),
        None => format!("{title} ({})", 1 + namesakes.iter().take_while(|(other, _)| *other != id).count()),
    }
}
