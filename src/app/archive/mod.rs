//! Studies from a DICOMweb archive on the page's own origin, and what is stored back into it.

mod client;
mod retrieval;
mod storing;
mod study_list;

use std::collections::{BTreeMap, BTreeSet};

pub use client::ArchiveError;
use client::{Client, JSON};
pub(crate) use retrieval::Retrieval;
pub use storing::Storing;
pub use study_list::{Detail, Page, StudyList};
use tomolens_core::volume::Identity;
pub use tomolens_document::workspace::Origin;
use tomolens_formats::dicomweb::{self, Query, Series, Study, is_uid};

use crate::jobs::Progress;
use crate::library::{Library, OpenSeries};
use crate::platform::{HttpResponse, Platform};
use crate::reactive::*;
use crate::workers::ImportWorkers;
use crate::{Error, Result};

/// A list that goes on for longer is cut off.
const MOST_PAGES: usize = 200;
const MOST_STUDIES_OF_A_PATIENT: usize = 200;

/// The archive that the site's settings name.
#[derive(Debug, Clone, PartialEq)]
pub struct NamedArchive {
    pub path: String,
    pub name: String,
}

/// A study of which something was opened from an archive.
#[derive(Debug, Clone, PartialEq)]
pub struct KnownStudy {
    pub origin: Origin,
    pub series: Vec<Series>,
    /// The UIDs of those that have come whole.
    pub fetched: BTreeSet<String>,
    /// The UIDs of those of which only some files have come.
    pub partial: BTreeSet<String>,
    /// The same patient's, the latest first.
    pub others: Vec<Study>,
}

pub struct Archives {
    client: Client,
    library: &'static Library,
    workers: &'static ImportWorkers,
    pub named: RwSignal<Option<NamedArchive>>,
    known: RwSignal<Vec<KnownStudy>>,
}

impl Archives {
    pub fn new(platform: Platform, library: &'static Library, workers: &'static ImportWorkers) -> Self {
        let (client, (named, known)) =
            (Client::new(platform.network, platform.clock, platform.files), Default::default());
        Self { client, library, workers, named, known }
    }

    fn own_path(&self, address: &str) -> Result<String> {
        let refusal = || Error::InvalidRequest(format!("the archive “{address}” is no path on this page's own server"));
        // A service at the origin's root has an empty path.
        self.client.network.own_path(if address.is_empty() { "/" } else { address }).ok_or_else(refusal)
    }

    /// From the site's settings.
    pub fn set_named(&self, address: &str, name: Option<String>) -> Result<()> {
        let path = self.own_path(address)?;
        self.named.set(Some(NamedArchive { name: name.unwrap_or_else(|| path.clone()), path }));
        Ok(())
    }

    pub fn set_token(&self, token: Option<String>) -> Result<()> {
        if token.as_ref().is_some_and(|token| token.is_empty() || !token.bytes().all(|it| it.is_ascii_graphic())) {
            return Err(Error::InvalidRequest("a token is printable ASCII without spaces".into()));
        }
        self.client.token.replace(token);
        Ok(())
    }

    /// For what a link, a script or a workspace file says.
    pub fn origin(&self, archive: &str, study: &str, series: Option<&str>) -> Result<Origin> {
        match [study].into_iter().chain(series).find(|uid| !is_uid(uid)) {
            Some(other) => Err(Error::InvalidRequest(format!("“{other}” is no UID"))),
            None => Ok(Origin { archive: self.own_path(archive)?, study: study.into() }),
        }
    }

    /// By a series' UID, for a workspace file.
    pub(crate) fn origins(&self) -> BTreeMap<String, Origin> {
        let known = self.known.read_untracked();
        let origin = |OpenSeries { volume, .. }| {
            let uid = &volume.info.identity.series_uid;
            Some((uid.clone(), known.iter().find(|it| it.series.iter().any(|own| own.uid == *uid))?.origin.clone()))
        };
        self.library.decoded().into_iter().filter_map(origin).collect()
    }

    /// Fetching such a series again would give other images.
    pub(crate) fn is_partial(&self, series: &OpenSeries) -> bool {
        self.known.read_untracked().iter().any(|it| it.partial.contains(&series.volume.info.identity.series_uid))
    }

    /// Each study that is open, with one of its open series, and with only what is still to be had.
    pub fn waiting(&self) -> Vec<(OpenSeries, KnownStudy)> {
        let (open, listed) = (self.library.open_series(), self.library.all.read());
        let identities = || listed.iter().filter_map(|series| Some(&series.facts()?.info.identity));
        let rest = |known: &KnownStudy| {
            let own = open.iter().find(|it| it.volume.info.identity.study_uid == known.origin.study)?;
            let mut known = known.clone();
            let is_closed = |it: &Series| it.has_images() && identities().all(|who| who.series_uid != it.uid);
            known.series.retain(|it| !known.fetched.contains(&it.uid) || is_closed(it));
            known.others.retain(|it| identities().all(|who| who.study_uid != it.uid));
            Some((own.clone(), known))
        };
        let mut all: Vec<_> = self.known.read().iter().filter_map(rest).collect();
        let mut offered = BTreeSet::new();
        all.iter_mut().for_each(|(_, known)| known.others.retain(|study| offered.insert(study.uid.clone())));
        all
    }

    /// The archive that the study came from, or else the named one.
    fn path_for(&self, who: &Identity) -> Option<String> {
        let known = self.known.read().iter().find(|it| it.origin.study == who.study_uid).map(|it| it.origin.clone());
        known.map(|origin| origin.archive).or_else(|| Some(self.named.get()?.path))
    }

    pub(crate) fn update(&self, origin: &Origin, change: impl FnOnce(&mut KnownStudy)) {
        let mut known = self.known.write();
        let place = known.iter().position(|it| it.origin == *origin).unwrap_or_else(|| {
            let (series, fetched, partial, others) = Default::default();
            known.push(KnownStudy { origin: origin.clone(), series, fetched, partial, others });
            known.len() - 1
        });
        change(&mut known[place]);
    }

    pub(crate) fn knows(&self, origin: &Origin) -> bool {
        self.known.read_untracked().iter().any(|it| it.origin == *origin)
    }

    pub(crate) fn clear(&self) {
        self.known.set(Vec::new());
    }

    /// In the order of their numbers.
    pub(crate) async fn series_of(&self, origin: &Origin, progress: &Progress) -> Result<Vec<Series>, ArchiveError> {
        let path = format!("{}/studies/{}/series", origin.archive, origin.study);
        let (mut series, _) = self.all_of(path, dicomweb::series, progress).await?;
        series.sort_by_key(|series| series.number);
        Ok(series)
    }

    /// The patient's other studies, the latest first. Two patients may share an ID, so the name counts too.
    pub(crate) async fn others_of(
        &self,
        archive: &str,
        own: &Study,
        progress: &Progress,
    ) -> Result<Vec<Study>, ArchiveError> {
        if own.patient_id.is_empty() {
            return Ok(Vec::new());
        }
        let query = Query { patient_id: own.patient_id.clone(), ..Query::default() };
        let (mut studies, _) = self.studies(archive, &query, [0, MOST_STUDIES_OF_A_PATIENT], progress).await?;
        let who = |it: &Study| Identity {
            patient_name: it.patient_name.clone(),
            patient_id: it.patient_id.clone(),
            ..Identity::default()
        };
        studies.retain(|it| it.uid != own.uid && query.matches(it) && who(it).is_of_same_patient(&who(own)));
        studies.sort_by(|a, b| b.date.cmp(&a.date));
        Ok(studies)
    }

    /// With whether the archive says that it has more.
    async fn studies(
        &self,
        archive: &str,
        query: &Query,
        [offset, limit]: [usize; 2],
        progress: &Progress,
    ) -> Result<(Vec<Study>, bool), ArchiveError> {
        let ask = async |parameters: &str| {
            let response = self.client.get(format!("{archive}/studies?{parameters}"), JSON, progress).await?;
            let has_more = tells_of_more(&response);
            Ok((self.client.json(response, dicomweb::studies).await?, has_more))
        };
        let (exact, loose) = (query.parameters(offset, limit), query.loose_parameters(offset, limit));
        match ask(&exact).await {
            Ok((none, _)) if none.is_empty() && loose != exact => ask(&loose).await,
            found => found,
        }
    }

    /// A search's results, through all the pages into which the archive divides them, with whether it has yet more.
    async fn all_of<T: PartialEq>(
        &self,
        path: String,
        read: fn(&[u8]) -> serde_json::Result<Vec<T>>,
        progress: &Progress,
    ) -> Result<(Vec<T>, bool), ArchiveError> {
        let mut all = Vec::new();
        for _ in 0..MOST_PAGES {
            let page = if all.is_empty() { path.clone() } else { format!("{path}?offset={}", all.len()) };
            let response = self.client.get(page, JSON, progress).await?;
            let (has_more, items) = (tells_of_more(&response), self.client.json(response, read).await?);
            let is_new = items.first().is_some_and(|first| !all.contains(first));
            all.extend(items.into_iter().filter(|_| is_new));
            if !(has_more && is_new) {
                return Ok((all, has_more));
            }
        }
        Ok((all, true))
    }
}

/// PS3.18 8.3.4.4.
fn tells_of_more(response: &HttpResponse) -> bool {
    response.warning.contains("299") && response.warning.contains("additional results")
}
