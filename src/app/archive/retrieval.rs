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
        let first = match self.stream(self.path.clone()).await {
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
            Ok(()) if self.lacks_some() => Err(first.into()),
            Err(Error::Archive(Status(404))) if self.count.get() == 0 || first != Status(404) => Err(first.into()),
            outcome => outcome,
        }
    }

    fn lacks_some(&self) -> bool {
        self.count.get() < self.expected.get().unwrap_or(0)
    }

    fn hand_over(&self, uid: Option<String>, file: File) {
        if uid.is_none_or(|uid| self.arrived.borrow_mut().insert(uid)) {
            self.count.update(|count| count + 1);
            self.expected.get().inspect(|&all| self.progress.reach(self.count.get() as f64 / all.max(1) as f64));
            (self.take)(file);
        }
    }

    async fn stream(&self, path: String) -> Result<(), ArchiveError> {
        let (client, mut has_dicom) = (&self.archives.client, false);
        let response = client.get(path, FILES, self.progress).await?;
        let status = response.status;
        if status == 204 {
            return Err(ArchiveError::Empty);
        }
        let mut take = |part: Part| {
            if is_dicom(&part) {
                has_dicom = true;
                self.hand_over(instance_uid_of(&part.head), part.file);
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
        let mut uids = self.archives.all_of(listing, dicomweb::instance_uids, self.progress).await?;
        // One more than have come, if even this list does not tell what is missing.
        let least = if uids.is_empty() { self.count.get() + 1 } else { uids.len() };
        self.expected.set(self.expected.get().max(Some(least)));
        uids.retain(|uid| !self.arrived.borrow().contains(uid));
        let fetch = async |uid| match self.stream(format!("{}/instances/{uid}", self.path)).await {
            // It costs only itself.
            Err(ArchiveError::Status(404 | 406 | 410) | ArchiveError::Empty) => Ok(()),
            outcome => outcome,
        };
        Ok(stream::iter(uids).map(fetch).buffer_unordered(REQUESTS_AT_ONCE).try_collect().await?)
    }

    async fn as_frames(&self) -> Result<()> {
        let client = &self.archives.client;
        let response = client.get(format!("{}/metadata", self.path), JSON, self.progress).await?;
        let all = client.json(response, Metadata::all).await?;
        self.expected.set(Some(all.len()));
        let first_fault = RefCell::new(None);
        let fetch = async |metadata: Option<Metadata>| match self.assembled(metadata).await {
            Err(error @ (Error::Work(_) | Error::Archive(ArchiveError::Status(404) | ArchiveError::Malformed))) => {
                first_fault.borrow_mut().get_or_insert(error);
                Ok(())
            }
            outcome => outcome,
        };
        stream::iter(all).map(fetch).buffer_unordered(REQUESTS_AT_ONCE).try_collect::<()>().await?;
        first_fault.take().map_or(Ok(()), Err)
    }

    async fn assembled(&self, metadata: Option<Metadata>) -> Result<()> {
        let Metadata { uid, frame_count, json } = metadata.ok_or(ArchiveError::Malformed)?;
        let frame = |number| self.frame(format!("{}/instances/{uid}/frames/{number}", self.path));
        let frames: Vec<_> = stream::iter(1..=frame_count).map(frame).buffered(REQUESTS_AT_ONCE).try_collect().await?;
        let media_type = frames.first().map(|frame| frame.media_type.clone()).unwrap_or_default();
        let work = WithFiles(AssembleInstance { json, media_type }, frames.into_iter().map(|it| it.file).collect());
        self.hand_over(Some(uid), self.archives.workers.run(work).await?.file()?.clone());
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
