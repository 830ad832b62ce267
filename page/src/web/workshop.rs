//! The workers for long work. Each holds the volumes that it last worked on. Cancelling work ends its worker.

use std::any::type_name;
use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::{Arc, Weak};

use futures::StreamExt;
use futures::lock::Mutex;
use gloo::events::EventListener;
use gloo::timers::callback::Timeout;
use js_sys::{Array, ArrayBuffer};
use leptos::prelude::{GetValue, ReadValue};
use wasm_bindgen::prelude::*;
use web_sys::{MessageEvent, Worker};

use super::waits::pause;
use super::{Progress, Session, WorkerCode, describe};
use crate::gpu::Shared;
use crate::import::Slot;
use crate::volume::{Slice, Volume};
use crate::worker::work::Hold;
use crate::worker::{self, Lane, Parcel, Task, WithSlices, Work};

/// After this rest a worker ends, and gives back its copy of the voxels.
const IDLE_MS: u32 = 180_000;
/// Of the slices that are on their way to a worker at a time.
const BATCH_BYTES: usize = 4 << 20;
/// Volumes that take more are held by one idle worker at most.
const SHARED_BYTES: u64 = 200_000_000;
const DIED: &str = "the work broke down, probably for lack of memory";

pub struct Workshop {
    code: WorkerCode,
    lanes: [Mutex<Option<Hand>>; 2],
    last_key: Cell<u32>,
    idle_timer: RefCell<Option<Timeout>>,
}

/// A worker, which ends when this is dropped.
pub(super) struct Hand {
    worker: Worker,
    held: Vec<(u32, Weak<Volume>)>,
}

impl Drop for Hand {
    fn drop(&mut self) {
        self.worker.terminate();
    }
}

impl Session {
    /// Runs `work` when its lane is free. Dropping the future cancels it, which costs the worker's volumes and caches:
    /// work that follows a drag should rather finish, and then start anew with the latest input.
    pub async fn work<W: Work>(
        self,
        work: W,
        volumes: &[&Shared<Volume>],
        progress: Option<&Progress>,
    ) -> Result<W::Output, String> {
        if !volumes.is_empty() {
            // Those that read files hold as much garbage as the voxels take.
            self.importer.read_value().pool.retire_idle();
        }
        let work = worker::work::packed(work, pause).await;
        let output = self.workshop.get_value().run(W::LANE, type_name::<W>(), work, volumes, progress).await?;
        W::Output::unpack_gently(&output, pause).await
    }

    /// A worker for the caller alone: for works that build on each other, or that leave much garbage.
    pub(super) async fn hire(self) -> Result<Hand, String> {
        self.importer.read_value().pool.retire_idle();
        self.workshop.get_value().new_hand().await
    }
}

impl Workshop {
    pub fn new(code: WorkerCode) -> Self {
        Self { code, lanes: Default::default(), last_key: Cell::new(0), idle_timer: RefCell::default() }
    }

    pub fn dismiss_idle(&self) {
        self.lanes.iter().filter_map(Mutex::try_lock).for_each(|mut lane| *lane = None);
    }

    async fn new_hand(&self) -> Result<Hand, String> {
        self.code.ready().await?;
        Ok(Hand { worker: self.code.spawn().map_err(describe)?, held: Vec::new() })
    }

    async fn run(
        self: Rc<Self>,
        lane: Lane,
        name: &str,
        work: Array,
        volumes: &[&Shared<Volume>],
        progress: Option<&Progress>,
    ) -> Result<Array, String> {
        let mut lane = self.lanes[lane as usize].lock().await;
        // It is out of its lane while it works, so that it ends if this future is dropped.
        let mut hand = match lane.take() {
            Some(hand) => hand,
            None => self.new_hand().await?,
        };
        if !volumes.is_empty() {
            hand.held.retain(|(_, held)| volumes.iter().any(|volume| held.as_ptr() == Arc::as_ptr(&volume.0)));
        }
        let (mut parcels, mut keys) = (vec![work.into()], Vec::new());
        for volume in volumes {
            let known = hand.held.iter().find(|(_, held)| held.as_ptr() == Arc::as_ptr(&volume.0));
            keys.push(match known {
                Some(&(key, _)) => key,
                None => {
                    parcels.push(worker::message(&(&volume.info, volume.grid()), &[]).into());
                    self.send(&mut hand, volume).await?
                }
            });
        }
        let answer =
            hand.ask(worker::message(&Task::Work { name: name.into(), volumes: keys }, &parcels), progress).await?;
        *lane = Some(hand);
        let workshop = Rc::clone(&self);
        self.idle_timer.replace(Some(Timeout::new(IDLE_MS, move || workshop.dismiss_idle())));
        output_of(&answer)
    }

    /// In batches, so that the voxels are never in memory a third time. Gives the volume's key.
    async fn send(&self, hand: &mut Hand, volume: &Shared<Volume>) -> Result<u32, String> {
        if volume.byte_count() > SHARED_BYTES {
            for mut lane in self.lanes.iter().filter_map(Mutex::try_lock) {
                lane.take_if(|other| !other.held.is_empty());
            }
        }
        self.last_key.update(|key| key + 1);
        let key = self.last_key.get();
        for batch in batches(worker::slices_of(volume)) {
            let kept = hand.held.iter().map(|&(key, _)| key).collect();
            hand.work(WithSlices::new(Hold { key, kept }, &batch), None).await?;
        }
        hand.held.push((key, Arc::downgrade(&volume.0)));
        Ok(key)
    }
}

/// A few megabytes at a time.
pub(super) fn batches<'a>(
    mut left: impl Iterator<Item = (Slot, &'a Slice)>,
) -> impl Iterator<Item = Vec<(Slot, &'a Slice)>> {
    std::iter::from_fn(move || {
        let first = left.next()?;
        let others = left.by_ref().take(BATCH_BYTES / first.1.pixels().as_bytes().len().max(1));
        Some(std::iter::once(first).chain(others).collect())
    })
}

/// For work that needs no volume.
pub(super) async fn request_for<W: Work>(work: W) -> Array {
    let task = Task::Work { name: type_name::<W>().into(), volumes: Vec::new() };
    worker::message(&task, &[worker::work::packed(work, pause).await.into()])
}

fn output_of(answer: &Array) -> Result<Array, String> {
    worker::content::<Result<(), String>>(answer)?.map(|()| answer.get(1).unchecked_into())
}

impl Hand {
    pub(super) async fn work<W: Work>(&self, work: W, progress: Option<&Progress>) -> Result<W::Output, String> {
        W::Output::unpack(&output_of(&self.ask(request_for(work).await, progress).await?)?)
    }

    /// The worker sends numbers as it gets on, then an array. Anything else means that its wasm has aborted.
    async fn ask(&self, request: Array, progress: Option<&Progress>) -> Result<Array, String> {
        let (sender, mut heard) = futures::channel::mpsc::unbounded();
        let _listeners = ["message", "error"].map(|name| {
            let sender = sender.clone();
            EventListener::new(&self.worker, name, move |event| {
                _ = sender.unbounded_send(event.dyn_ref().map(MessageEvent::data).unwrap_or_default());
            })
        });
        let buffers: Array = request.flat(1).iter().filter(JsValue::is_instance_of::<ArrayBuffer>).collect();
        self.worker.post_message_with_transfer(&Array::of1(&request), &buffers).map_err(describe)?;
        loop {
            let data = heard.next().await.unwrap_or_default();
            let Some(share) = data.as_f64() else { return data.dyn_into().map_err(|_| DIED.into()) };
            progress.inspect(|progress| progress.reach(share));
        }
    }
}
