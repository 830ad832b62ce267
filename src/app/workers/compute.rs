//! The workers for long work. Each holds the volumes that it last worked on. Cancelling work ends its worker.

use std::sync::{Arc, Weak};

use derive_new::new;
use futures::lock::Mutex;
use tomolens_core::shared::Shared;
use tomolens_core::volume::Volume;
use tomolens_work::{AssembleVolume, HoldSlices, Lane, Message, Request, Wire, WithSlices, Work, slices_of};

use super::{ImportWorkers, WorkerHandle, batches};
use crate::jobs::Progress;
use crate::platform::{Clock, Workers};
use crate::reactive::*;
use crate::{Error, Result};

/// After this rest a worker ends, and gives back its copy of the voxels.
const IDLE_MS: u32 = 180_000;
/// Volumes that take more are held by one idle worker at most.
const SHARED_BYTES: u64 = 200_000_000;

#[derive(new)]
pub struct ComputeWorkers {
    clock: &'static dyn Clock,
    workers: &'static dyn Workers,
    import_workers: &'static ImportWorkers,
    #[new(default)]
    lanes: Local<[Mutex<Option<LaneWorker>>; 2]>,
    #[new(default)]
    last_key: Local<Cell<u32>>,
    #[new(default)]
    idle_timer: Local<Cell<Option<Task>>>,
}

struct LaneWorker {
    handle: WorkerHandle,
    /// The volumes that it has a copy of, each with its key.
    held: Vec<(u32, Weak<Volume>)>,
}

fn is_same(held: &Weak<Volume>, volume: &Shared<Volume>) -> bool {
    held.as_ptr() == Arc::as_ptr(&volume.0)
}

impl ComputeWorkers {
    /// Runs `work` when its lane is free. Dropping the future cancels it, which costs the worker's volumes and caches:
    /// work that follows a drag should rather finish, and then start anew with the latest input.
    pub async fn run<W: Work>(
        &'static self,
        work: W,
        volumes: &[&Shared<Volume>],
        progress: Option<&Progress>,
    ) -> Result<W::Output> {
        Ok(W::Output::unpack(&mut self.ask(W::LANE, Request::new(work), volumes, progress).await?)?)
    }

    /// A worker for the caller alone: for works that build on each other, or that leave much garbage.
    pub async fn spawn_worker(&self) -> Result<WorkerHandle> {
        self.import_workers.end_idle();
        WorkerHandle::spawn(self.workers).await
    }

    pub fn end_idle(&self) {
        self.lanes.iter().filter_map(Mutex::try_lock).for_each(|mut lane| *lane = None);
    }

    async fn ask(
        &'static self,
        lane: Lane,
        mut request: Request,
        volumes: &[&Shared<Volume>],
        progress: Option<&Progress>,
    ) -> Result<Message> {
        if !volumes.is_empty() {
            // Those that read files hold as much garbage as the voxels take.
            self.import_workers.end_idle();
        }
        let mut lane = self.lanes[lane as usize].lock().await;
        // It is out of its lane while it works, so that it ends if this future is dropped.
        let mut worker = match lane.take() {
            Some(worker) => worker,
            None => LaneWorker { handle: WorkerHandle::spawn(self.workers).await?, held: Vec::new() },
        };
        if !volumes.is_empty() {
            worker.held.retain(|(_, held)| volumes.iter().any(|volume| is_same(held, volume)));
        }
        for volume in volumes {
            request.volumes.push(match worker.held.iter().find(|(_, held)| is_same(held, volume)) {
                Some(&(key, _)) => key,
                None => self.send(&mut worker, volume).await?,
            });
        }
        let answer = worker.handle.ask(request, progress).await;
        *lane = Some(worker).filter(|_| !matches!(answer, Err(Error::WorkerDied)));
        self.idle_timer.set(Some(self.clock.after(IDLE_MS, || self.end_idle())));
        answer
    }

    /// Gives the volume's key.
    async fn send(&self, worker: &mut LaneWorker, volume: &Shared<Volume>) -> Result<u32> {
        if volume.byte_count() > SHARED_BYTES {
            for mut lane in self.lanes.iter().filter_map(Mutex::try_lock) {
                lane.take_if(|other| !other.held.is_empty());
            }
        }
        for batch in batches(slices_of(volume)) {
            let kept = worker.held.iter().map(|&(key, _)| key).collect();
            worker.handle.run(WithSlices(HoldSlices { kept }, batch), None).await?;
        }
        let key = self.last_key.replace(self.last_key.get() + 1);
        worker.handle.run(AssembleVolume { key, info: volume.info.clone(), grid: volume.grid().clone() }, None).await?;
        worker.held.push((key, Arc::downgrade(&volume.0)));
        Ok(key)
    }
}
