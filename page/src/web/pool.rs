//! The pool of workers. One that dies costs only the task that it was on.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use futures::channel::oneshot;
use gloo::events::EventListener;
use js_sys::Array;
use serde::Deserialize;
use wasm_bindgen::prelude::*;
use web_sys::{MessageEvent, Worker};

use super::describe;
use crate::worker::{self, Task};

/// A worker holds its next tasks, so that it need not wait for the page between them.
const TASKS_IN_HAND: usize = 4;
/// Each file leaves some kilobytes of garbage, which a worker is slow to collect.
const WORN_AFTER_TASKS: usize = 400;
/// In a request, after the task and its file.
const SPARE_AT: u32 = 2;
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
    request: Array,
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
    code: WorkerCode,
    size: usize,
    lanes: RefCell<Vec<Lane>>,
    waiting: RefCell<VecDeque<Pending>>,
}

impl Pool {
    pub fn new(code: WorkerCode) -> Rc<Self> {
        // More than there are cores, as a worker spends half its time waiting for the browser to read.
        let size = (2 * gloo::utils::window().navigator().hardware_concurrency() as usize).clamp(4, 8);
        Rc::new(Self { code, size, lanes: RefCell::default(), waiting: RefCell::default() })
    }

    pub async fn ready(&self) -> Result<(), String> {
        self.code.ready().await
    }

    /// Starts one worker ahead of the first drop.
    pub async fn warm_up(self: Rc<Self>) {
        if self.ready().await.is_ok() && self.lanes.borrow().is_empty() {
            self.lanes.borrow_mut().extend(self.new_lane());
        }
    }

    /// The answer and its attachments. Dropping the future withdraws the task. Needs [`ready`](Self::ready).
    pub async fn run<T: for<'a> Deserialize<'a>>(
        self: Rc<Self>,
        task: Task,
        attachments: &[JsValue],
    ) -> Result<(T, Vec<JsValue>), String> {
        let (answer, answered) = oneshot::channel();
        let request = worker::message(&task, attachments);
        self.waiting.borrow_mut().push_back(Pending { request, answer });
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
        while let Some(task) = waiting.pop_front() {
            if task.answer.is_canceled() {
                continue;
            }
            if lanes.len() < self.size && lanes.iter().all(|lane| !lane.tasks.is_empty()) {
                lanes.extend(self.new_lane());
            }
            // With no worker at all, the task is dropped and so fails.
            let Some(lane) = lanes.iter_mut().min_by_key(|lane| lane.tasks.len()) else { continue };
            if lane.tasks.len() >= TASKS_IN_HAND {
                return waiting.push_front(task);
            }
            let spare: Array = task.request.iter().skip(SPARE_AT as usize).filter(JsValue::is_object).collect();
            if lane.worker.post_message_with_transfer(&task.request, &spare).is_ok() {
                // It has left. Should another worker take the task over, that does without.
                task.request.set_length(SPARE_AT);
                lane.tasks.push_back(task);
            }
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
