//! The list of the named archive's studies: a search, its pages, and one study's details.

use derive_new::new;
use tomolens_formats::dicomweb::{Query, Series, Study};

use super::{ArchiveError, Archives, Origin};
use crate::jobs::Progress;
use crate::reactive::*;

const PAGE_STUDIES: usize = 25;
const MOST_EMPTY_PAGES: usize = 100;

/// `None` while it is being fetched.
type Fetched<T> = Option<Result<T, ArchiveError>>;

#[derive(Debug, Clone, PartialEq)]
pub struct Page {
    pub studies: Vec<Study>,
    /// Where the next page begins, if there is one.
    next_offset: Option<usize>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Detail {
    pub series: Vec<Series>,
    /// The same patient's.
    pub others: Vec<Study>,
}

#[derive(new)]
pub struct StudyList {
    archives: &'static Archives,
    /// As it was last searched for.
    #[new(default)]
    pub query: RwSignal<Query>,
    #[new(default)]
    pub page: RwSignal<Fetched<Page>>,
    /// Of the pages up to the present one.
    #[new(default)]
    offsets: RwSignal<Vec<usize>>,
    /// The UID of the study that is unfolded.
    #[new(default)]
    pub detail: RwSignal<Option<(String, Fetched<Detail>)>>,
    /// The first answer's first study. An archive that ignores the offset gives it again.
    #[new(default)]
    first_uid: Local<RefCell<Option<String>>>,
    /// A new request ends the one before.
    #[new(default)]
    running: Local<Cell<Option<Task>>>,
}

impl StudyList {
    pub fn search(&'static self, query: Query) {
        self.query.set(query);
        self.offsets.set(vec![0]);
        self.fetch();
    }

    /// From 1.
    pub fn page_number(&self) -> usize {
        self.offsets.read().len()
    }

    pub fn next_offset(&self) -> Option<usize> {
        self.page.read().as_ref()?.as_ref().ok()?.next_offset
    }

    pub fn go_on(&'static self) {
        let next = self.next_offset();
        self.offsets.write().extend(next);
        self.fetch();
    }

    pub fn go_back(&'static self) {
        self.offsets.update(|offsets| offsets.truncate(offsets.len().max(2) - 1));
        self.fetch();
    }

    /// Ends what is under way, and forgets the names that were listed.
    pub fn close(&self) {
        self.running.take();
        self.page.set(None);
        self.detail.set(None);
    }

    pub fn origin_of(&self, study: &Study) -> Option<Origin> {
        Some(Origin { archive: self.archives.named.get_untracked()?.path, study: study.uid.clone() })
    }

    fn fetch(&'static self) {
        self.close();
        let Some(archive) = self.archives.named.get_untracked() else { return };
        let (query, offset) = (self.query.get_untracked(), self.offsets.read_untracked().last().copied().unwrap_or(0));
        self.running.set(Some(Task::spawn(async move {
            self.page.set(Some(self.page_from(offset, &archive.path, &query).await));
        })));
    }

    /// An archive that searches loosely gives pages without a match, which are passed over.
    async fn page_from(&self, offset: usize, archive: &str, query: &Query) -> Result<Page, ArchiveError> {
        let (mut page, progress) = (Page { studies: Vec::new(), next_offset: Some(offset) }, Progress::default());
        for _ in 0..MOST_EMPTY_PAGES {
            let Some(offset) = page.next_offset.filter(|_| page.studies.is_empty()) else { break };
            // One more than is shown tells whether there is a next page.
            let (studies, has_more) =
                self.archives.studies(archive, query, [offset, PAGE_STUDIES + 1], &progress).await?;
            let first = studies.first().map(|study| study.uid.clone());
            let is_from_start = offset == 0 || first == *self.first_uid.borrow();
            if is_from_start {
                self.first_uid.replace(first);
            }
            page = page_of(studies, has_more, query, offset, is_from_start);
        }
        Ok(page)
    }

    /// Unfolds a study, or folds the one that is unfolded.
    pub fn toggle(&'static self, study: Study) {
        self.running.take();
        let was_unfolded = self.detail.write().take().is_some_and(|(uid, _)| uid == study.uid);
        let Some(origin) = self.origin_of(&study).filter(|_| !was_unfolded) else { return };
        self.detail.set(Some((study.uid.clone(), None)));
        self.running.set(Some(Task::spawn(async move {
            let progress = Progress::default();
            let (series, others) = futures::join!(
                self.archives.series_of(&origin, &progress),
                self.archives.others_of(&origin.archive, &study, &progress)
            );
            self.detail.set(Some((study.uid, Some(series.and_then(|series| Ok(Detail { series, others: others? }))))));
        })));
    }
}

fn page_of(mut studies: Vec<Study>, has_more: bool, query: &Query, offset: usize, is_from_start: bool) -> Page {
    let by_date = |studies: &mut [Study]| studies.sort_by(|a, b| b.date.cmp(&a.date));
    // A static site answers every search with all that it has.
    if studies.len() > PAGE_STUDIES + 1 {
        studies.retain(|study| query.matches(study));
        by_date(&mut studies);
    }
    if is_from_start {
        studies.drain(..offset.min(studies.len()));
    }
    let count = studies.len().min(PAGE_STUDIES);
    let next_offset = (studies.len() > count || (has_more && count > 0)).then_some(offset + count);
    studies.truncate(count);
    studies.retain(|study| query.matches(study));
    by_date(&mut studies);
    Page { studies, next_offset }
}
