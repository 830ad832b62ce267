//! Work that takes time, with its progress and its cancel; and what the user and scripts are told.

mod cached;
mod events;
mod following;
mod messages;

use std::sync::Arc;

pub use cached::Cached;
use derive_new::new;
pub use events::{Event, Events};
pub use following::Following;
use futures::future::{AbortHandle, Abortable};
pub use messages::{Message, Messages, Remedy, Severity};

use crate::reactive::*;
use crate::{Error, Result};

#[derive(new)]
pub struct Jobs {
    messages: &'static Messages,
    events: &'static Events,
    #[new(default)]
    pub running: RwSignal<Vec<Job>>,
    #[new(default)]
    last_id: Local<Cell<u32>>,
}

#[derive(Clone)]
pub struct Job {
    pub id: u32,
    pub progress: Progress,
    pub cancel: AbortHandle,
}

/// A label, and the per cent that is done if that is known.
type ProgressState = (String, Option<u8>);

/// No signal, as it changes far more often than it is worth drawing.
#[derive(Clone, Default)]
pub struct Progress {
    state: Arc<Local<RefCell<ProgressState>>>,
    events: Option<&'static Events>,
}

impl Progress {
    pub fn begin(&self, label: impl Into<String>) {
        self.state.replace((label.into(), None));
        self.announce();
    }

    pub fn reach(&self, share: f64) {
        let percent = Some((share * 100.0) as u8);
        if std::mem::replace(&mut self.state.borrow_mut().1, percent) != percent {
            self.announce();
        }
    }

    pub fn now(&self) -> ProgressState {
        self.state.borrow().clone()
    }

    fn announce(&self) {
        if let Some(events) = self.events {
            let (label, percent) = self.now();
            events.emit(Event::Progress { label, share: percent.map(|percent| f64::from(percent) / 100.0) });
        }
    }
}

impl Jobs {
    /// Runs `work` with a progress bar. Cancelling drops it where it waits, and gives [`Error::Cancelled`].
    pub async fn run<T>(&self, label: &str, work: impl AsyncFnOnce(&Progress) -> Result<T>) -> Result<T> {
        let (cancel, registration) = AbortHandle::new_pair();
        let (progress, _listed) = self.list(label, cancel);
        Abortable::new(work(&progress), registration).await.unwrap_or(Err(Error::Cancelled))
    }

    /// The job is listed for as long as the second result lives, as its caller may be dropped where it waits.
    fn list(&self, label: &str, cancel: AbortHandle) -> (Progress, impl Drop + use<>) {
        struct Listed(RwSignal<Vec<Job>>, u32);
        impl Drop for Listed {
            fn drop(&mut self) {
                self.0.write().retain(|job| job.id != self.1);
            }
        }
        let id = self.last_id.replace(self.last_id.get() + 1);
        let progress = Progress { events: Some(self.events), ..Progress::default() };
        progress.begin(label);
        self.running.write().push(Job { id, progress: progress.clone(), cancel });
        (progress, Listed(self.running, id))
    }

    /// Starts a job whose failure is told as "`failure`: cause".
    pub fn start(
        &'static self,
        label: &'static str,
        failure: &'static str,
        work: impl AsyncFnOnce(&Progress) -> Result<()> + 'static,
    ) {
        spawn(async move {
            if let Err(error) = self.run(label, work).await {
                self.messages.report(failure, &error);
            }
        });
    }

    pub fn cancel_all(&self) {
        self.running.read_untracked().iter().for_each(|job| job.cancel.abort());
    }
}
