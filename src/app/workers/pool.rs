//! The pool of workers that read files. One that dies costs only the request that it was on.

use std::collections::VecDeque;

use derive_new::new;
use futures::StreamExt;
use futures::channel::mpsc::{UnboundedReceiver, UnboundedSender};
use futures::channel::oneshot;
use tomolens_work::{Message, Request, Wire, Work};

use crate::platform::{WorkerLink, WorkerReply, Workers};
use crate::reactive::*;
use crate::{Error, Result};

/// A worker with fewer gets its next batch, so that it need not wait for the page.
const LEAST_IN_HAND: usize = 4;
/// A worker reads the files of a batch together.
const BATCH_BYTES: u64 = 8_000_000;
/// With so many for each worker under way, a batch has about half as many.
const REQUESTS_A_WORKER: usize = 32;
/// Each file leaves some kilobytes of garbage, which a worker is slow to collect.
const WORN_AFTER_REQUESTS: usize = 400;

#[derive(new)]
pub struct ImportWorkers {
    workers: &'static dyn Workers,
    size: usize,
    #[new(default)]
    running: Local<RefCell<Vec<PoolWorker>>>,
    #[new(default)]
    waiting: Local<RefCell<VecDeque<Queued>>>,
    #[new(default)]
    last_id: Local<Cell<u32>>,
}

/// It keeps its request until that is answered, as another worker may have to take it over.
struct Queued {
    request: Request,
    answer: oneshot::Sender<Result<Message>>,
}

struct PoolWorker {
    id: u32,
    batches: UnboundedSender<Vec<Request>>,
    queue: VecDeque<Queued>,
    done_count: usize,
    _listening: Task,
}

impl ImportWorkers {
    /// Enough to keep it busy. Starting ten thousand at once would hold the page.
    pub fn requests_at_once(&self) -> usize {
        self.size * REQUESTS_A_WORKER
    }

    pub async fn load(&self) -> Result<()> {
        Ok(self.workers.load().await?)
    }

    /// Dropping the future withdraws the work. Needs [`Self::load`].
    pub async fn run<W: Work>(&'static self, work: W) -> Result<W::Output> {
        let (answer, answered) = oneshot::channel();
        self.waiting.borrow_mut().push_back(Queued { request: Request::new(work), answer });
        self.dispatch();
        Ok(W::Output::unpack(&mut answered.await.map_err(|_| Error::DecoderDied)??)?)
    }

    /// Stops the workers that are on withdrawn work.
    pub fn end_withdrawn(&'static self) {
        self.end(|worker| worker.queue.iter().any(|queued| queued.answer.is_canceled()));
    }

    /// Wasm memory never shrinks, so a worker that has read a large file gives it back only by ending.
    pub fn end_idle(&'static self) {
        self.end(|worker| worker.queue.is_empty());
    }

    pub fn end_worn(&'static self) {
        self.end(|worker| worker.queue.is_empty() && worker.done_count >= WORN_AFTER_REQUESTS);
    }

    fn end(&'static self, is_due: impl Fn(&PoolWorker) -> bool) {
        for worker in self.running.borrow_mut().extract_if(.., |worker| is_due(worker)) {
            worker.queue.into_iter().rev().for_each(|queued| self.waiting.borrow_mut().push_front(queued));
        }
        self.dispatch();
    }

    fn dispatch(&'static self) {
        let (mut running, mut waiting) = (self.running.borrow_mut(), self.waiting.borrow_mut());
        waiting.retain(|queued| !queued.answer.is_canceled());
        while !waiting.is_empty() {
            if running.len() < self.size && running.iter().all(|worker| !worker.queue.is_empty()) {
                running.extend(self.spawn_worker());
            }
            // With no worker at all, the requests are dropped and so fail.
            let Some(worker) = running.iter_mut().min_by_key(|it| it.queue.len()) else { return waiting.clear() };
            if worker.queue.len() >= LEAST_IN_HAND {
                return;
            }
            let count = self.batch_count(&waiting);
            _ = worker.batches.unbounded_send(waiting.range(..count).map(|queued| queued.request.clone()).collect());
            worker.queue.extend(waiting.drain(..count));
        }
    }

    /// At most one worker's share, so that batches shrink towards the end, and all workers finish together.
    fn batch_count(&self, waiting: &VecDeque<Queued>) -> usize {
        let mut byte_count = 0;
        let fitting = waiting.iter().take(waiting.len() / self.size).take_while(|queued| {
            byte_count += queued.request.message.files.iter().map(|file| file.byte_count()).sum::<u64>();
            byte_count <= BATCH_BYTES
        });
        fitting.count().max(1)
    }

    fn spawn_worker(&'static self) -> Option<PoolWorker> {
        let WorkerLink { batches, replies } = self.workers.spawn().ok()?;
        let id = self.last_id.replace(self.last_id.get() + 1);
        let _listening = Task::spawn(self.listen(id, replies));
        Some(PoolWorker { id, batches, queue: VecDeque::new(), done_count: 0, _listening })
    }

    async fn listen(&'static self, id: u32, mut replies: UnboundedReceiver<WorkerReply>) {
        while let Some(reply) = replies.next().await {
            if let WorkerReply::Answer(answer) = reply {
                self.answer_oldest(id, answer.map_err(Error::from));
                self.dispatch();
            }
        }
        self.answer_oldest(id, Err(Error::DecoderDied));
        self.end(|worker| worker.id == id);
    }

    fn answer_oldest(&self, id: u32, answer: Result<Message>) {
        if let Some(worker) = self.running.borrow_mut().iter_mut().find(|worker| worker.id == id)
            && let Some(queued) = worker.queue.pop_front()
        {
            worker.done_count += 1;
            _ = queued.answer.send(answer);
        }
    }
}
