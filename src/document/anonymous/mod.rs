//! Anonymous mode: what is shown and saved in place of all that could identify a person.

mod secrets;
mod tables;

pub use secrets::STRUCK;
use secrets::Secrets;
pub use tables::{answers_csv, key_csv};
use tomolens_core::ids::SeriesId;
use tomolens_core::uid;
use tomolens_core::volume::{Filing, Identity, ImageReference, Info};
use tomolens_formats::import::TagRow;

use crate::workspace::Workspace;
use crate::workspace::blinding::Blinding;

/// Made for the series that are listed.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Redactor {
    secrets: Secrets,
    /// Each series' description, the longest first, and what stands for it.
    titles: Vec<(String, String)>,
    codes: Vec<(SeriesId, String)>,
}

#[doc(hidden)]
pub type Veil = Redactor;

impl Redactor {
    pub fn new(series: &[(SeriesId, &Info)], blinding: &Blinding) -> Self {
        let scans = || series.iter().filter(|(_, info)| !info.synthetic);
        let described = scans().filter(|(_, info)| !info.description.is_empty());
        let mut titles: Vec<_> = described.map(|&(id, info)| (info.description.clone(), title(id, info))).collect();
        titles.sort_by_key(|(description, _)| std::cmp::Reverse(description.len()));
        // A hash of a name or an ID could be found by trying, and one of a UID cannot.
        let code_of = |who: &Identity| {
            let is_same =
                |other: &&Identity| (&other.patient_name, &other.patient_id) == (&who.patient_name, &who.patient_id);
            let first = scans().map(|(_, info)| &info.identity).find(is_same).unwrap_or(who);
            let hash = uid::hashed(&first.study_uid);
            format!("Case {}", &hash[hash.len().saturating_sub(6)..]).trim_end().into()
        };
        let code = |&(id, info): &(SeriesId, &Info)| {
            (id, blinding.case_of(id).map_or_else(|| code_of(&info.identity), |case| case.code.clone()))
        };
        let codes: Vec<(_, String)> = series.iter().map(code).collect();
        // What was saved in anonymous mode has a code for its name, which is no secret.
        let named = scans().map(|(_, info)| &info.identity).filter(|who| !who.is_anonymous);
        Self { secrets: Secrets::of(named), titles, codes }
    }

    /// Descriptions go whole, as they are free text, and in the research formats the file's name.
    pub fn info(&self, id: SeriesId, info: &Info) -> Info {
        if info.synthetic {
            return info.clone();
        }
        let who = &info.identity;
        let code = self.codes.iter().find(|(known, _)| *known == id).map(|(_, code)| code.clone()).unwrap_or_default();
        let image = |image: &ImageReference| ImageReference {
            series_uid: uid::hashed(&image.series_uid),
            instance_uid: uid::hashed(&image.instance_uid),
            ..image.clone()
        };
        let identity = Identity {
            patient_name: code.clone(),
            patient_id: code.clone(),
            study_uid: uid::hashed(&who.study_uid),
            study_date: String::new(),
            study_description: String::new(),
            series_uid: uid::hashed(&who.series_uid),
            series_number: who.series_number,
            frame_of_reference_uid: uid::hashed(&who.frame_of_reference_uid),
            filing: Filing { patient_name: code, ..Filing::default() },
            images: who.images.iter().map(image).collect(),
            is_anonymous: true,
        };
        let notices = info.notices.iter().map(|notice| self.message(notice)).collect();
        Info { description: title(id, info), identity, notices, ..info.clone() }
    }

    /// For text that the program has put together, and so may quote a description.
    pub fn message(&self, text: &str) -> String {
        let quoted = self.titles.iter().filter(|(description, _)| description.len() > 3);
        self.secrets.struck_from(
            &quoted.fold(text.into(), |text: String, (description, title)| text.replace(description, title)),
        )
    }

    pub fn workspace(&self, workspace: &Workspace) -> Workspace {
        let mut redacted = workspace.clone();
        redacted.report.figures.iter_mut().for_each(|figure| figure.caption = self.message(&figure.caption));
        redacted.rewrite_texts(&|text| self.secrets.struck_from(text));
        redacted
    }

    pub fn tag(&self, row: TagRow) -> TagRow {
        let value = if row.is_impersonal || row.value.is_empty() {
            self.secrets.struck_from(&row.value)
        } else {
            STRUCK.into()
        };
        // The research formats let a file name its own fields.
        let name = if row.tag.is_empty() { self.secrets.struck_from(&row.name) } else { row.name };
        TagRow { name, value, ..row }
    }
}

fn title(id: SeriesId, info: &Info) -> String {
    format!("Series {}", info.identity.series_number.unwrap_or(id.0.into()))
}
