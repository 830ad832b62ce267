//! Anonymous mode: what is shown and saved in place of all that could identify a person.
//!
//! No list of known words can clean what people write. So all that a user or a file has given is withheld whole, unless
//! the user allows it. Words are struck only from the program's own messages and from technical tags.

mod aliases;
mod secrets;
mod tables;
mod withheld;

use std::collections::BTreeMap;

use aliases::{Alias, aliases};
pub use secrets::STRUCK;
use secrets::{Secrets, without_file_names};
pub use tables::{answers_csv, key_csv};
use tomolens_core::ids::SeriesId;
use tomolens_core::uid;
use tomolens_core::volume::{Filing, Identity, ImageReference, Info};
use tomolens_formats::import::TagRow;
pub use withheld::{Allowed, Personal, StandIns, personal_items};

use crate::workspace::Workspace;
use crate::workspace::blinding::Blinding;

/// Made for the series that are listed.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Redactor {
    secrets: Secrets,
    /// Each series' description, the longest first, and what stands for it.
    titles: Vec<(String, String)>,
    aliases: BTreeMap<SeriesId, Alias>,
    allowed: Allowed,
}

#[doc(hidden)]
pub type Veil = Redactor;

impl Redactor {
    pub fn new(series: &[(SeriesId, &Info)], blinding: &Blinding) -> Self {
        let scans: Vec<_> = series.iter().copied().filter(|(_, info)| !info.synthetic).collect();
        let aliases = aliases(&scans, blinding);
        let described = scans.iter().filter(|(_, info)| !info.description.is_empty());
        let mut titles: Vec<_> =
            described.map(|(id, info)| (info.description.clone(), aliases[id].series.clone())).collect();
        titles.sort_by_key(|(description, _)| std::cmp::Reverse(description.len()));
        // What was saved in anonymous mode has a code for its name, which is no secret.
        let named = scans.iter().map(|(_, info)| &info.identity).filter(|who| !who.is_anonymous);
        Self { secrets: Secrets::of(named), titles, aliases, allowed: Allowed::default() }
    }

    pub fn allowing(self, allowed: Allowed) -> Self {
        Self { allowed, ..self }
    }

    /// Descriptions go whole, as they are free text, and in the research formats the file's name.
    pub fn info(&self, id: SeriesId, info: &Info) -> Info {
        if info.synthetic {
            return info.clone();
        }
        let who = &info.identity;
        let Alias { patient, study, series, series_number } = self.aliases.get(&id).cloned().unwrap_or_default();
        let image = |image: &ImageReference| ImageReference {
            series_uid: uid::hashed(&image.series_uid),
            instance_uid: uid::hashed(&image.instance_uid),
            ..image.clone()
        };
        let identity = Identity {
            patient_name: patient.clone(),
            patient_id: patient.clone(),
            study_uid: uid::hashed(&who.study_uid),
            study_date: String::new(),
            study_description: study,
            series_uid: uid::hashed(&who.series_uid),
            series_number,
            frame_of_reference_uid: uid::hashed(&who.frame_of_reference_uid),
            filing: Filing { patient_name: patient, ..Filing::default() },
            images: who.images.iter().map(image).collect(),
            later_images: who.later_images.iter().map(image).collect(),
            is_anonymous: true,
        };
        let notices = info.notices.iter().map(|notice| self.message(notice)).collect();
        let markings = info.markings.iter().filter(|it| it.drawing.is_shutter()).cloned().collect();
        let description = if info.straightened { format!("Straightened {series}") } else { series };
        Info { description, identity, notices, markings, ..info.clone() }
    }

    /// For text that the program has put together, and so may quote a description or a file's name.
    pub fn message(&self, text: &str) -> String {
        let quoted = self.titles.iter().filter(|(description, _)| description.len() > 3);
        let text = without_file_names(text);
        self.secrets.struck_from(&quoted.fold(text, |text, (description, title)| text.replace(description, title)))
    }

    /// As it goes into a file.
    pub fn workspace(&self, workspace: &Workspace) -> Workspace {
        let mut redacted = self.shown_workspace(workspace);
        redacted.report.keep_figures(|figure| !figure.png.is_empty());
        redacted
    }

    /// The same, but a figure that is withheld keeps its place, with no picture.
    pub fn shown_workspace(&self, workspace: &Workspace) -> Workspace {
        self.allowed.withhold_from(workspace)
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
