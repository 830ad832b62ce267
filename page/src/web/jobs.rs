//! Work that takes time, with its progress and its cancel; and what the user is told afterwards.

use futures::future::{AbortHandle, Abortable};
use leptos::prelude::*;

use super::Session;
use crate::import::Problem;
use crate::preset::Preset;

#[derive(Clone)]
pub struct Job {
    pub id: u32,
    pub progress: Progress,
    pub cancel: AbortHandle,
}

/// No signals, as it changes far more often than it is worth drawing.
#[derive(Clone)]
pub struct Progress {
    pub label: ArcStoredValue<String>,
    /// `None` while it is not known.
    pub percent: ArcStoredValue<Option<u8>>,
}

impl Progress {
    pub(super) fn new(label: &str) -> Self {
        Self { label: ArcStoredValue::new(label.into()), percent: ArcStoredValue::new(None) }
    }

    pub fn begin(&self, label: impl Into<String>) {
        self.label.set_value(label.into());
        self.percent.set_value(None);
    }

    pub fn reach(&self, share: f64) {
        self.percent.set_value(Some((share * 100.0) as u8));
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Severity {
    /// Goes away by itself.
    Note,
    /// Stays until it is dismissed, though nothing needs to be done.
    Notice,
    /// Stays until it is dismissed.
    Fault,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Message {
    pub id: u32,
    pub severity: Severity,
    pub text: String,
    pub files: Vec<Problem>,
    /// A preset that the message offers to bring back.
    pub deleted: Option<Preset>,
}

const MOST_MESSAGES: usize = 4;

/// Counts for as long as it lives, as work may be dropped where it waits.
pub(super) struct GpuClaim(RwSignal<u32>);

impl Drop for GpuClaim {
    fn drop(&mut self) {
        *self.0.write() -= 1;
    }
}

impl Session {
    /// Whether work that nobody waits for may have the GPU.
    pub fn is_idle(self) -> bool {
        !self.is_drawing.get() && self.gpu_claims.get() == 0 && self.jobs.read().is_empty()
    }

    /// For work that shows no progress bar.
    pub(super) fn claim_gpu(self) -> GpuClaim {
        *self.gpu_claims.write() += 1;
        GpuClaim(self.gpu_claims)
    }

    /// Runs `work` with a progress bar. Cancelling drops it where it waits, and gives `None`.
    pub async fn job<T>(self, label: &str, work: impl AsyncFnOnce(&Progress) -> T) -> Option<T> {
        let (id, (cancel, registration)) = (self.new_id(), AbortHandle::new_pair());
        let progress = Progress::new(label);
        self.jobs.write().push(Job { id, progress: progress.clone(), cancel });
        let outcome = Abortable::new(work(&progress), registration).await.ok();
        self.jobs.write().retain(|job| job.id != id);
        self.importer.get_value().pool.abandon_withdrawn();
        outcome
    }

    /// Starts a job whose failure is told as "`failure`: cause".
    pub fn start(
        self,
        label: &'static str,
        failure: &'static str,
        work: impl AsyncFnOnce(&Progress) -> Result<(), String> + 'static,
    ) {
        wasm_bindgen_futures::spawn_local(async move {
            if let Some(Err(cause)) = self.job(label, work).await {
                self.fault(failure, &cause);
            }
        });
    }

    pub fn fault(self, failure: &str, cause: &str) {
        self.tell(Severity::Fault, format!("{failure}: {}.", cause.trim_end_matches('.')), Vec::new());
    }

    pub fn tell(self, severity: Severity, text: String, files: Vec<Problem>) {
        self.post(Message { id: self.new_id(), severity, text, files, deleted: None });
    }

    pub(super) fn post(self, message: Message) {
        let mut messages = self.messages.write();
        messages.retain(|earlier| (&earlier.text, &earlier.files) != (&message.text, &message.files));
        messages.push(message);
        let surplus = messages.len().saturating_sub(MOST_MESSAGES);
        messages.drain(..surplus);
    }

    pub fn dismiss(self, id: u32) {
        self.messages.write().retain(|message| message.id != id);
    }
}
