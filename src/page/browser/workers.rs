//! Web workers, and the tasks that carry requests to them and answers back.

use std::cell::{Cell, RefCell};
use std::pin::pin;
use std::rc::Rc;

use futures::StreamExt;
use futures::channel::mpsc::{UnboundedReceiver, UnboundedSender, unbounded};
use futures::future::{LocalBoxFuture, select};
use gloo::events::EventListener;
use js_sys::{Array, ArrayBuffer};
use tomolens_app::platform::{Clock, Pending, PlatformError, WorkerLink, WorkerReply, Workers};
use tomolens_app::reactive::{Local, Task, spawn};
use tomolens_work::Request;
use tomolens_worker::{Envelope, Packer, free};
use wasm_bindgen::prelude::*;
use web_sys::{MessageEvent, Worker};

use super::clock::BrowserClock;
use super::describe;

const MOST_SPARE_BYTES: u32 = 32 << 20;
const SPARES_KEPT_MS: u32 = 1000;

#[wasm_bindgen]
extern "C" {
    /// From `worker-code.js`.
    pub type WorkerCode;

    /// Starts a worker, and hands it its wasm.
    #[wasm_bindgen(method, catch)]
    fn spawn(this: &WorkerCode) -> Result<Worker, JsValue>;

    /// Resolves when `spawn` may be called.
    #[wasm_bindgen(method, catch)]
    async fn load(this: &WorkerCode) -> Result<JsValue, JsValue>;

    /// From `rescue.js`.
    pub type Rescue;

    #[wasm_bindgen(method)]
    fn keep(this: &Rescue, requests: Array, file_name: &str);
}

pub struct WebWorkers {
    code: Local<WorkerCode>,
    rescue: Local<Rescue>,
    spares: Local<Rc<Spares>>,
}

impl WebWorkers {
    pub fn new(code: WorkerCode, rescue: Rescue) -> Self {
        Self { code: Local::new(code), rescue: Local::new(rescue), spares: Local::default() }
    }
}

async fn packed(request: Request) -> Envelope {
    Packer::default().request(request, || BrowserClock.pause()).await
}

impl Workers for WebWorkers {
    fn load(&self) -> Pending<'_, ()> {
        let failure = |thrown| PlatformError(format!("the workers could not be loaded ({})", describe(thrown)));
        Box::pin(async move { self.code.load().await.map(drop).map_err(failure) })
    }

    fn spawn(&self) -> Result<WorkerLink, PlatformError> {
        let (worker, spares) = (self.code.spawn().map_err(describe)?, Rc::clone(&self.spares));
        let ((batches, to_send), (to_hand_over, replies)) = (unbounded(), unbounded());
        spawn(async move {
            select(pin!(send(&worker, to_send, &spares)), pin!(receive(&worker, to_hand_over, &spares))).await;
            worker.terminate();
        });
        Ok(WorkerLink { batches, replies })
    }

    fn keep_for_crash(&self, requests: Vec<Request>, file_name: String) -> LocalBoxFuture<'_, ()> {
        Box::pin(
            async move { self.rescue.keep(futures::stream::iter(requests).then(packed).collect().await, &file_name) },
        )
    }
}

/// Ends when the application has let go of the worker.
async fn send(worker: &Worker, mut batches: UnboundedReceiver<Vec<Request>>, spares: &Spares) {
    while let Some(batch) = batches.next().await {
        let (envelopes, transferred) = (Array::new(), Array::new());
        for request in batch {
            let spare = request.gives_pixels.then(|| spares.take()).flatten();
            let envelope = packed(request).await;
            spare.iter().for_each(|spare| envelope.set_spare(spare));
            envelope.buffers().iter().chain(spare).for_each(|buffer| _ = transferred.push(&buffer));
            envelopes.push(&envelope);
        }
        if worker.post_message_with_transfer(&envelopes, &transferred).is_err() {
            return;
        }
    }
}

/// The worker sends numbers as it gets on, then an envelope. Anything else means that its wasm has aborted.
async fn receive(worker: &Worker, replies: UnboundedSender<WorkerReply>, spares: &Rc<Spares>) {
    let (sender, mut heard) = unbounded();
    let _listeners = ["message", "error"].map(|name| {
        let sender = sender.clone();
        EventListener::new(worker, name, move |event| {
            _ = sender.unbounded_send(event.dyn_ref().map(MessageEvent::data).unwrap_or_default());
        })
    });
    while let Some(data) = heard.next().await {
        _ = replies.unbounded_send(match data.as_f64() {
            Some(share) => WorkerReply::Progress(share as f32),
            None if !data.is_object() => return,
            None => {
                let envelope: Envelope = data.unchecked_into();
                WorkerReply::Answer(envelope.answer(|buffer| spares.put(buffer), || BrowserClock.pause()).await)
            }
        });
    }
}

/// Buffers whose pixels have been copied. Used again, they need not be mapped again, which costs more than the copy.
#[derive(Default)]
struct Spares {
    buffers: RefCell<Vec<JsValue>>,
    expiry: Cell<Option<Task>>,
}

impl Spares {
    fn take(&self) -> Option<JsValue> {
        self.buffers.borrow_mut().pop()
    }

    fn put(self: &Rc<Self>, buffer: JsValue) {
        let mut buffers = self.buffers.borrow_mut();
        if buffers.is_empty() {
            let spares = Rc::clone(self);
            let expire = move || spares.buffers.take().into_iter().for_each(free);
            self.expiry.set(Some(<dyn Clock>::after(&BrowserClock, SPARES_KEPT_MS, expire)));
        }
        let most = MOST_SPARE_BYTES / buffer.unchecked_ref::<ArrayBuffer>().byte_length().max(1);
        if buffers.len() < most as usize { buffers.push(buffer) } else { free(buffer) }
    }
}
