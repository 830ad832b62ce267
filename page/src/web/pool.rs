//! The pool of workers. One that dies costs only the task that it was on.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use futures::channel::oneshot;
use gloo::events::EventListener;
use js_sys::Array;
use serde::Deserialize;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, MessageEvent, Worker};

use super::describe;
use super::room::Spares;
use crate::worker::{self, Task};

/// A worker with fewer gets its next batch, so that it need not wait for the page.
const LEAST_IN_HAND: usize = 4;
/// A worker reads the files of a batch together.
const BATCH_BYTES: f64 = 8e6;
/// With so many for each worker under way, a batch has about half as many.
const TASKS_A_WORKER: usize = 32;
/// Each file leaves some kilobytes of garbage, which a worker is slow to collect.
const WORN_AFTER_TASKS: usize = 400;
const DIED: &str = "its decoder broke down, so the file is probably damaged";

#[wasm_bindgen]
extern "C" {
    /// From `boot.js`.
    #[derive(Clone)]
    pub type WorkerCode;

    /// Starts a worker, and hands it its wasm.
    #[wasm_bindgen(method, catch)]
    pub(super) fn spawn(this: &WorkerCode) -> Result<Worker, JsValue>;

    /// Resolves when `spawn` may be called.
    #[wasm_bindgen(method, catch)]
    async fn load(this: &WorkerCode) -> Result<JsValue, JsValue>;
}

impl WorkerCode {
    pub(super) async fn ready(&self) -> Result<(), String> {
        self.load().await.map(drop).map_err(|error| format!("the workers could not be loaded ({})", describe(error)))
    }
}

struct Pending {
    task: Task,
    file: Option<Blob>,
    answer: oneshot::Sender<Result<Array, String>>,
}

struct Lane {
    worker: Worker,
    tasks: VecDeque<Pending>,
    done_count: usize,
    _listeners: [EventListener; 2],
}

impl Drop for Lane {
    fn drop(&mut self) {
        self.worker.terminate();
    }
}

pub struct Pool {
    pub spares: Spares,
    code: WorkerCode,
    size: usize,
    lanes: RefCell<Vec<Lane>>,
    waiting: RefCell<VecDeque<Pending>>,
}

impl Pool {
    pub fn new(code: WorkerCode, size: usize) -> Rc<Self> {
        Rc::new(Self { spares: Spares::default(), code, size, lanes: RefCell::default(), waiting: RefCell::default() })
    }

    /// Enough to keep it busy. Starting ten thousand at once would hold the page.
    pub fn tasks_at_once(&self) -> usize {
        self.size * TASKS_A_WORKER
    }

    pub async fn ready(&self) -> Result<(), String> {
        self.code.ready().await
    }

    /// The answer and its attachments. Dropping the future withdraws the task. Needs [`ready`](Self::ready).
    pub async fn run<T: for<'a> Deserialize<'a>>(
        self: Rc<Self>,
        task: Task,
        file: Option<Blob>,
    ) -> Result<(T, Vec<JsValue>), String> {
        let (answer, answered) = oneshot::channel();
        self.waiting.borrow_mut().push_back(Pending { task, file, answer });
        self.dispatch();
        let message = answered.await.map_err(|_| DIED.to_owned())??;
        Ok((worker::content(&message)?, message.iter().skip(1).collect()))
    }

    /// Stops the workers that are on withdrawn tasks.
    pub fn abandon_withdrawn(self: &Rc<Self>) {
        self.retire(|lane| lane.tasks.iter().any(|task| task.answer.is_canceled()));
    }

    /// Wasm memory never shrinks, so a worker that has had a large task gives it back only by ending.
    pub fn retire_idle(self: &Rc<Self>) {
        self.retire(|lane| lane.tasks.is_empty());
    }

    pub fn retire_worn(self: &Rc<Self>) {
        self.retire(|lane| lane.tasks.is_empty() && lane.done_count >= WORN_AFTER_TASKS);
    }

    fn retire(self: &Rc<Self>, is_due: impl Fn(&Lane) -> bool) {
        for mut lane in self.lanes.borrow_mut().extract_if(.., |lane| is_due(lane)) {
            lane.tasks.drain(..).rev().for_each(|task| self.waiting.borrow_mut().push_front(task));
        }
        self.dispatch();
    }

    fn dispatch(self: &Rc<Self>) {
        let (mut lanes, mut waiting) = (self.lanes.borrow_mut(), self.waiting.borrow_mut());
        waiting.retain(|task| !task.answer.is_canceled());
        while !waiting.is_empty() {
            if lanes.len() < self.size && lanes.iter().all(|lane| !lane.tasks.is_empty()) {
                lanes.extend(self.new_lane());
            }
            // With no worker at all, the tasks are dropped and so fail.
            let Some(lane) = lanes.iter_mut().min_by_key(|lane| lane.tasks.len()) else { return waiting.clear() };
            if lane.tasks.len() >= LEAST_IN_HAND {
                return;
            }
            let count = self.batch_count(&waiting);
            self.send(lane, waiting.drain(..count).collect());
        }
    }

    /// At most one worker's share, so that batches shrink towards the end, and all workers finish together.
    fn batch_count(&self, waiting: &VecDeque<Pending>) -> usize {
        let mut byte_count = 0.0;
        let fitting = waiting.iter().take(waiting.len() / self.size).take_while(|task| {
            byte_count += task.file.as_ref().map_or(0.0, Blob::size);
            byte_count <= BATCH_BYTES
        });
        fitting.count().max(1)
    }

    fn send(&self, lane: &mut Lane, batch: Vec<Pending>) {
        let (requests, spares) = (Array::new(), Array::new());
        for Pending { task, file, .. } in &batch {
            let spare = task.gives_pixels().then(|| self.spares.take()).flatten().inspect(|it| _ = spares.push(it));
            requests.push(&worker::message(task, &[file.clone().into(), spare.unwrap_or_default()]));
        }
        if lane.worker.post_message_with_transfer(&requests, &spares).is_ok() {
            lane.tasks.extend(batch);
        }
    }

    fn new_lane(self: &Rc<Self>) -> Option<Lane> {
        let worker = self.code.spawn().ok()?;
        let _listeners = ["message", "error"].map(|name| {
            let (pool, sender) = (Rc::clone(self), worker.clone());
            EventListener::new(&worker, name, move |event| {
                pool.hear(&sender, event.dyn_ref::<MessageEvent>().and_then(|event| event.data().dyn_into().ok()));
            })
        });
        Some(Lane { worker, tasks: VecDeque::new(), done_count: 0, _listeners })
    }

    /// Anything but an answer means that the worker's wasm has aborted.
    fn hear(self: &Rc<Self>, worker: &Worker, answer: Option<Array>) {
        let task = self.lanes.borrow_mut().iter_mut().find(|lane| lane.worker == *worker).and_then(|lane| {
            lane.done_count += 1;
            lane.tasks.pop_front()
        });
        self.retire(|lane| answer.is_none() && lane.worker == *worker);
        if let Some(task) = task {
            _ = task.answer.send(answer.ok_or_else(|| DIED.into()));
        }
    }
}
