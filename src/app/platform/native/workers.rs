//! Workers that are tasks on the same thread. Their messages are packed and unpacked as in a browser.

use std::rc::Rc;

use derive_new::new;
use futures::StreamExt;
use futures::channel::mpsc::{UnboundedSender, unbounded};
use futures::future::LocalBoxFuture;
use tomolens_core::volume::Slice;
use tomolens_formats::import::Slot;
use tomolens_work::{File, FileWriter, Host, Message, Request, WorkerCache, perform};

use super::NativeClock;
use super::files::MemoryWriter;
use crate::Result;
use crate::platform::{Clock, Pending, PlatformError, WorkerLink, WorkerReply, Workers};
use crate::reactive::*;

/// What has been asked of the workers.
#[derive(Debug, Clone, Default)]
pub struct Traffic {
    /// That are running now.
    pub worker_count: usize,
    /// Each request's kind, in the order in which they ran.
    pub kinds: Vec<String>,
    /// The most bytes of pixels that one request has held.
    pub most_pixel_bytes: usize,
}

#[derive(new)]
pub struct NativeWorkers {
    clock: &'static NativeClock,
    #[new(default)]
    pub traffic: Local<Rc<RefCell<Traffic>>>,
    /// A worker breaks down at each request for which this answers `true`.
    #[new(default)]
    pub breaks_at: Local<Rc<RefCell<Option<BreakRule>>>>,

    #[new(default)]
    kept_for_crash: Local<RefCell<Vec<Request>>>,
}

pub type BreakRule = Box<dyn FnMut(&Request) -> bool>;

struct NativeHost<'a> {
    replies: &'a UnboundedSender<WorkerReply>,
    delivered: RefCell<Vec<(Slot, Slice)>>,
}

impl Host for NativeHost<'_> {
    fn report(&self, share: f32) {
        _ = self.replies.unbounded_send(WorkerReply::Progress(share));
    }

    fn deliver(&self, slot: Slot, slice: &Slice) {
        self.delivered.borrow_mut().push((slot, slice.clone()));
    }

    fn new_file(&self) -> Box<dyn FileWriter> {
        Box::new(MemoryWriter::default())
    }
}

impl Traffic {
    fn count(&mut self, request: &Request) {
        let pixel_bytes = request.message.slices.iter().map(|(_, slice)| slice.pixels().as_bytes().len()).sum();
        self.most_pixel_bytes = self.most_pixel_bytes.max(pixel_bytes);
        self.kinds.push(request.kind.clone());
    }
}

impl NativeWorkers {
    /// The file that would be offered after a crash now.
    pub fn rescue(&self) -> Option<File> {
        let (replies, mut cache) = (unbounded().0, WorkerCache::default());
        let host = NativeHost { replies: &replies, delivered: RefCell::default() };
        let answers = self.kept_for_crash.take().into_iter().map(|request| perform(request, &mut cache, &host));
        answers.collect::<Result<Vec<_>, _>>().ok()?.pop()?.files.pop()
    }
}

impl Workers for NativeWorkers {
    fn load(&self) -> Pending<'_, ()> {
        Box::pin(async { Ok(()) })
    }

    fn spawn(&self) -> Result<WorkerLink, PlatformError> {
        let ((batches, requests), (sender, replies)) = (unbounded(), unbounded());
        let (clock, traffic, breaks_at) = (self.clock, Rc::clone(&self.traffic), Rc::clone(&self.breaks_at));
        traffic.borrow_mut().worker_count += 1;
        spawn(async move {
            let (mut cache, mut requests) = (WorkerCache::default(), requests.flat_map(futures::stream::iter));
            while let Some(request) = requests.next().await {
                // Work takes time, in which the application goes on.
                clock.sleep(1).await;
                if sender.is_closed() || breaks_at.borrow_mut().as_mut().is_some_and(|breaks| breaks(&request)) {
                    break;
                }
                traffic.borrow_mut().count(&request);
                let host = NativeHost { replies: &sender, delivered: RefCell::default() };
                let answer = perform(request, &mut cache, &host);
                let answer = answer.map(|message| Message { slices: host.delivered.take(), ..message });
                _ = sender.unbounded_send(WorkerReply::Answer(answer));
            }
            traffic.borrow_mut().worker_count -= 1;
        });
        Ok(WorkerLink { batches, replies })
    }

    fn keep_for_crash(&self, requests: Vec<Request>, _: String) -> LocalBoxFuture<'_, ()> {
        self.kept_for_crash.replace(requests);
        Box::pin(async {})
    }
}
