//! One series by WADO-RS (PS3.18 10.4): as one stream; what that lacks, instance by instance; and from a static site,
//! as metadata and frames.

use std::collections::HashSet;

use futures::{StreamExt, TryStreamExt, stream};
use tomolens_formats::dicomweb::{self, Metadata, MultipartError, instance_uid_of};
use tomolens_work::import::AssembleInstance;
use tomolens_work::{File, WithFiles};

use super::client::{JSON, Part};
use super::{ArchiveError, Archives};
use crate::jobs::Progress;
use crate::reactive::*;
use crate::{Error, Result};

/// As they are stored. An archive would else decompress them.
const FILES: &str = r#"multipart/related; type="application/dicom"; transfer-syntax=*"#;
const FRAMES: &str = r#"multipart/related; type="application/octet-stream"; transfer-syntax=*"#;
/// A browser opens no more connections to one host.
const REQUESTS_AT_ONCE: usize = 6;
const MOST_FAULTS_IN_A_ROW: usize = 6;

pub struct Retrieval<'a> {
    archives: &'static Archives,
    /// The series'.
    path: String,
    take: &'a dyn Fn(File),
    progress: &'a Progress,
    /// How many instances the archive says that it has.
    pub expected: Cell<Option<usize>>,
    pub count: Cell<usize>,
    arrived: RefCell<HashSet<String>>,
}

fn is_dicom(part: &Part) -> bool {
    part.head.get(128..132) == Some(b"DICM") || part.media_type.split(';').next() == Some("application/dicom")
}

impl<'a> Retrieval<'a> {
    pub fn new(archives: &'static Archives, path: String, take: &'a dyn Fn(File), progress: &'a Progress) -> Self {
        let (expected, count, arrived) = Default::default();
        Self { archives, path, take, progress, expected, count, arrived }
    }

    /// After a failure, what was handed over until then is sound.
    pub async fn run(&self) -> Result<()> {
        use ArchiveError::{Empty, Malformed, Multipart, Partial, Stalled, Status, WebPage};
        let first = match self.stream(None).await {
            Ok(()) if !self.lacks_some() => return Ok(()),
            Ok(()) => Partial,
            Err(error) => error,
        };
        let second = match first {
            Partial | Stalled | Multipart(MultipartError::Cut) => self.one_by_one().await,
            // A static site has no file by this name, or a folder's index.
            Status(400 | 403..=406 | 501) | Malformed | WebPage if self.count.get() == 0 => self.as_frames().await,
            _ => return Err(first.into()),
        };
        match second {
            Ok(()) if self.count.get() == 0 => Err(Empty.into()),
            Ok(()) if self.lacks_some() => Err(Partial.into()),
            Err(Error::Archive(Status(404))) if self.count.get() == 0 || first != Status(404) => Err(first.into()),
            outcome => outcome,
        }
    }

    fn lacks_some(&self) -> bool {
        self.count.get() < self.expected.get().unwrap_or(0)
    }

    fn expect_at_least(&self, count: usize) {
        self.expected.update(|expected| expected.max(Some(count)));
    }

    fn hand_over(&self, file: File) {
        self.count.update(|count| count + 1);
        self.expected.get().inspect(|&all| self.progress.reach(self.count.get() as f64 / all.max(1) as f64));
        (self.take)(file);
    }

    /// One instance, or all of the series.
    async fn stream(&self, instance: Option<&str>) -> Result<(), ArchiveError> {
        let path = instance.map_or(self.path.clone(), |uid| format!("{}/instances/{uid}", self.path));
        let (client, mut has_dicom) = (&self.archives.client, false);
        let response = client.get(path, FILES, self.progress).await?;
        let status = response.status;
        if status == 204 {
            return Err(ArchiveError::Empty);
        }
        let mut take = |part: Part| {
            if is_dicom(&part) {
                has_dicom = true;
                let is_new = instance_uid_of(&part.head).is_none_or(|uid| self.arrived.borrow_mut().insert(uid));
                // Different files of one stream may share a UID.
                if is_new || instance.is_none() {
                    self.hand_over(part.file);
                }
            }
        };
        client.parts(response, &mut take).await?;
        match status {
            _ if !has_dicom => Err(ArchiveError::Malformed),
            206 => Err(ArchiveError::Partial),
            _ => Ok(()),
        }
    }

    async fn one_by_one(&self) -> Result<()> {
        let listing = format!("{}/instances", self.path);
        let (mut uids, has_more) = self.archives.all_of(listing, dicomweb::instance_uids, self.progress).await?;
        // One more than have come, if even this list does not tell what is missing.
        self.expect_at_least(if uids.is_empty() { self.count.get() + 1 } else { uids.len() + usize::from(has_more) });
        uids.retain(|uid| !self.arrived.borrow().contains(uid));
        fetch_each(uids, async |uid| Ok(self.stream(Some(&uid)).await?)).await
    }

    async fn as_frames(&self) -> Result<()> {
        let client = &self.archives.client;
        let response = client.get(format!("{}/metadata", self.path), JSON, self.progress).await?;
        let (is_partial, all) = (response.status == 206, client.json(response, Metadata::all).await?);
        self.expect_at_least(all.len() + usize::from(is_partial));
        fetch_each(all, async |metadata| self.assembled(metadata).await).await
    }

    async fn assembled(&self, metadata: Option<Metadata>) -> Result<()> {
        let Metadata { uid, frame_count, json } = metadata.ok_or(ArchiveError::Malformed)?;
        let frame = |number| self.frame(format!("{}/instances/{uid}/frames/{number}", self.path));
        let frames: Vec<_> = stream::iter(1..=frame_count).map(frame).buffered(REQUESTS_AT_ONCE).try_collect().await?;
        let media_type = frames.first().map(|frame| frame.media_type.clone()).unwrap_or_default();
        let work = WithFiles(AssembleInstance { json, media_type }, frames.into_iter().map(|it| it.file).collect());
        self.hand_over(self.archives.workers.run(work).await?.file()?.clone());
        Ok(())
    }

    async fn frame(&self, path: String) -> Result<Part, ArchiveError> {
        let (client, mut frame) = (&self.archives.client, None);
        let response = client.get(path, FRAMES, self.progress).await?;
        // Some archives name the encoding only here.
        let outer = response.media_type.split_once(';').unwrap_or_default().1.to_owned();
        client.parts(response, &mut |part| frame = Some(part)).await?;
        let frame = frame.filter(|frame| !frame.head.is_empty()).ok_or(ArchiveError::Malformed)?;
        Ok(Part { media_type: format!("{};{outer}", frame.media_type), ..frame })
    }
}

/// A bad instance costs only itself, but an archive that has failed is not asked for all the rest. Gives the first fault.
async fn fetch_each<T>(instances: impl IntoIterator<Item = T>, fetch: impl AsyncFn(T) -> Result<()>) -> Result<()> {
    use ArchiveError::{Busy, Empty, Malformed, Status, WebPage};
    let mut outcomes = stream::iter(instances).map(|it| fetch(it)).buffer_unordered(REQUESTS_AT_ONCE);
    let (mut all, mut faults_in_a_row) = (Ok(()), 0);
    while faults_in_a_row < MOST_FAULTS_IN_A_ROW
        && let Some(outcome) = outcomes.next().await
    {
        match &outcome {
            Ok(()) => faults_in_a_row = 0,
            Err(Error::Archive(Status(401 | 403) | WebPage | Busy(_))) => return outcome,
            Err(Error::Work(_) | Error::Archive(Status(404 | 406 | 410) | Empty | Malformed)) => {}
            Err(_) => faults_in_a_row += 1,
        }
        all = all.and(outcome);
    }
    all
}
