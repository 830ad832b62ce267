//! One worker, asked one thing at a time.

use futures::StreamExt;
use tomolens_core::volume::Slice;
use tomolens_formats::import::Slot;
use tomolens_work::{Message, Request, Wire, Work};

use crate::jobs::Progress;
use crate::platform::{WorkerLink, WorkerReply, Workers};
use crate::{Error, Result};

/// Of the slices that are on their way to a worker at a time.
const BATCH_BYTES: usize = 4 << 20;

/// The worker ends when this is dropped.
pub struct WorkerHandle(WorkerLink);

impl WorkerHandle {
    pub(super) async fn spawn(workers: &dyn Workers) -> Result<Self> {
        workers.load().await?;
        Ok(Self(workers.spawn()?))
    }

    /// For work that is on no volume.
    pub async fn run<W: Work>(&mut self, work: W, progress: Option<&Progress>) -> Result<W::Output> {
        Ok(W::Output::unpack(&mut self.ask(Request::new(work), progress).await?)?)
    }

    pub async fn ask(&mut self, request: Request, progress: Option<&Progress>) -> Result<Message> {
        _ = self.0.batches.unbounded_send(vec![request]);
        loop {
            match self.0.replies.next().await.ok_or(Error::WorkerDied)? {
                WorkerReply::Progress(share) => _ = progress.inspect(|progress| progress.reach(share.into())),
                WorkerReply::Answer(answer) => return Ok(answer?),
            }
        }
    }
}

/// Copies of the slices, a few megabytes at a time, so that a volume is never in the page's memory twice.
pub fn batches<'a>(mut left: impl Iterator<Item = (Slot, &'a Slice)>) -> impl Iterator<Item = Vec<(Slot, Slice)>> {
    std::iter::from_fn(move || {
        let first = left.next()?;
        let others = left.by_ref().take(BATCH_BYTES / first.1.pixels().as_bytes().len().max(1));
        Some(std::iter::once(first).chain(others).map(|(slot, slice)| (slot, slice.clone())).collect())
    })
}
