//! One request to an archive: its token, its retries, its patience, and what each failure is called (PS3.18 8.5).

use std::pin::pin;

use derive_new::new;
use futures::StreamExt;
use futures::future::{Either, select};
use tomolens_formats::dicomweb::{Multipart, MultipartError, Piece};
use tomolens_formats::import::check_drop;
use tomolens_work::File;

use crate::jobs::Progress;
use crate::platform::{Clock, Files, HttpRequest, HttpResponse, Network};
use crate::reactive::*;

pub const JSON: &str = "application/dicom+json";
/// An archive may have to fetch a study from slow storage before it answers, but then sends steadily.
const FIRST_BYTE_MS: u32 = 45_000;
const STALL_MS: u32 = 20_000;
const MOST_TRIES: u32 = 3;
const FIRST_WAIT_S: f64 = 0.5;
const LONGEST_WAIT_S: f64 = 60.0;
const LONGEST_JSON_BYTES: usize = 256 << 20;
/// A file's meta information lies within so many bytes.
const HEAD_BYTES: usize = 1024;

/// Each reads as a clause.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum ArchiveError {
    #[error("the archive cannot be reached. Check the network, and try again")]
    Unreachable,
    #[error("the archive has stopped answering")]
    Stalled,
    #[error("{}", status_text(*.0))]
    Status(u16),
    #[error("the archive is busy, and asks to be left alone for {0} s")]
    Busy(u64),
    #[error("the archive answers with a web page, which is probably its login. Sign in there, and try again")]
    WebPage,
    #[error("the archive's answer is not DICOMweb")]
    Malformed,
    #[error(transparent)]
    Multipart(#[from] MultipartError),
    #[error("the archive has no images of it")]
    Empty,
    #[error("the archive has sent only a part of it")]
    Partial,
    #[error("the archive has answered without saying that it has stored it")]
    Unconfirmed,
    #[error("it has more files or bytes than can be opened at once")]
    TooLarge,
}

fn status_text(status: u16) -> String {
    let text = match status {
        401 => "wants you to sign in, or your sign-in has run out",
        403 => "does not allow you this",
        404 | 410 => "does not have it",
        421 => "redirects elsewhere, perhaps to its login, and that is not followed",
        502 | 504 => "cannot be reached from this page's server",
        413 => "finds it too large",
        429 => "is busy. Try again later",
        500.. => "has a fault of its own. Try again later",
        _ => "refuses the request",
    };
    format!("the archive {text} (HTTP {status})")
}

/// One of an answer's parts, kept outside the program's memory.
pub struct Part {
    pub file: File,
    pub media_type: String,
    /// Its first bytes.
    pub head: Vec<u8>,
}

#[derive(new)]
pub struct Client {
    pub(super) network: &'static dyn Network,
    clock: &'static dyn Clock,
    pub(super) files: &'static dyn Files,
    /// It goes into the requests' headers, and nowhere else.
    #[new(default)]
    pub token: Local<RefCell<Option<String>>>,
}

impl Client {
    pub async fn get(&self, path: String, accept: &str, progress: &Progress) -> Result<HttpResponse, ArchiveError> {
        let response =
            self.send(HttpRequest { path, headers: vec![("accept", accept.into())], body: None }, progress).await?;
        if (200..300).contains(&response.status) { Ok(response) } else { Err(ArchiveError::Status(response.status)) }
    }

    /// A store is tried again only where the archive has said that it did not take it.
    pub async fn send(&self, mut request: HttpRequest, progress: &Progress) -> Result<HttpResponse, ArchiveError> {
        request.headers.extend(self.token.borrow().iter().map(|token| ("authorization", format!("Bearer {token}"))));
        let (is_safe, mut tries) = (request.body.is_none(), 0);
        // Nothing tells how an upload gets on, so it has a second for every 100 kB.
        let patience_ms = FIRST_BYTE_MS + request.body.as_ref().map_or(0, |body| (body.byte_count() / 100) as u32);
        loop {
            tries += 1;
            let outcome = self.within(patience_ms, self.network.send(request.clone())).await?;
            let may_pass = match outcome.as_ref().map(|response| response.status) {
                Ok(429 | 503) => true,
                Ok(408 | 500 | 502 | 504) | Err(_) => is_safe,
                Ok(_) => false,
            };
            if !may_pass || tries == MOST_TRIES {
                let response = outcome.map_err(|_| ArchiveError::Unreachable)?;
                let is_page = response.status == 200 && response.media_type.starts_with("text/html");
                return if is_page { Err(ArchiveError::WebPage) } else { Ok(response) };
            }
            let asked_s = outcome.ok().and_then(|response| response.retry_after_s);
            let wait_s = asked_s.unwrap_or(0.0).max(FIRST_WAIT_S * f64::from(tries * tries));
            if wait_s > LONGEST_WAIT_S {
                return Err(ArchiveError::Busy(wait_s.ceil() as u64));
            }
            let (label, _) = progress.now();
            progress.begin(format!("Asking the archive again in {} s", wait_s.ceil()));
            self.clock.sleep((1000.0 * wait_s) as u32).await;
            progress.begin(label);
        }
    }

    async fn within<T>(&self, ms: u32, work: impl Future<Output = T>) -> Result<T, ArchiveError> {
        match select(pin!(work), self.clock.sleep(ms)).await {
            Either::Left((outcome, _)) => Ok(outcome),
            Either::Right(_) => Err(ArchiveError::Stalled),
        }
    }

    async fn chunk(&self, response: &mut HttpResponse) -> Result<Option<Vec<u8>>, ArchiveError> {
        let chunk = self.within(STALL_MS, response.body.next()).await?;
        chunk.transpose().map_err(|_| MultipartError::Cut.into())
    }

    /// All of the body, as `read` understands it.
    pub async fn json<T>(
        &self,
        mut response: HttpResponse,
        read: fn(&[u8]) -> serde_json::Result<T>,
    ) -> Result<T, ArchiveError> {
        let mut bytes = Vec::new();
        while let Some(chunk) = self.chunk(&mut response).await? {
            bytes.extend(chunk);
            if bytes.len() > LONGEST_JSON_BYTES {
                return Err(ArchiveError::Malformed);
            }
        }
        let is_page = bytes.trim_ascii_start().starts_with(b"<");
        read(&bytes).map_err(|_| if is_page { ArchiveError::WebPage } else { ArchiveError::Malformed })
    }

    /// Hands each part over as soon as it is whole. A body that is no multipart is one part.
    pub async fn parts(&self, mut response: HttpResponse, take: &mut dyn FnMut(Part)) -> Result<(), ArchiveError> {
        let (mut writer, mut head) = (self.files.new_file(), Vec::new());
        let (part_count, mut byte_count) = (Cell::new(0), 0);
        let mut add = |piece: Piece| match piece {
            Piece::Bytes(bytes) => {
                head.extend(&bytes[..bytes.len().min(HEAD_BYTES - head.len())]);
                writer.append(bytes);
            }
            Piece::End(media_type) => {
                part_count.update(|count| count + 1);
                let file = std::mem::replace(&mut writer, self.files.new_file()).finish("");
                take(Part { file, media_type: media_type.into(), head: std::mem::take(&mut head) });
            }
        };
        let is_multipart = response.media_type.to_lowercase().starts_with("multipart/");
        let mut multipart = is_multipart.then(|| Multipart::new(&response.media_type));
        let mut is_first = true;
        while let Some(chunk) = self.chunk(&mut response).await? {
            byte_count += chunk.len() as u64;
            check_drop(part_count.get(), byte_count).map_err(|_| ArchiveError::TooLarge)?;
            // A static host knows no media type for such a file.
            if std::mem::take(&mut is_first) && multipart.is_none() && begins_as_multipart(&chunk) {
                multipart = Some(Multipart::new(""));
            }
            match &mut multipart {
                Some(multipart) => multipart.feed(&chunk, &mut add)?,
                None => add(Piece::Bytes(&chunk)),
            }
        }
        match multipart {
            Some(multipart) => multipart.finish()?,
            None => add(Piece::End(&response.media_type)),
        }
        Ok(())
    }
}

fn begins_as_multipart(bytes: &[u8]) -> bool {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(256)]).to_lowercase();
    head.trim_start().starts_with("--") && head.contains("\r\ncontent-")
}
