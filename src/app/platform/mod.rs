//! What the application needs from the world around it. The page implements these traits with the browser, and
//! [`native`] without one.

mod display;
#[cfg(not(target_arch = "wasm32"))]
pub mod native;
mod network;

use std::pin::pin;

pub use display::{Annotation, Canvas, Display, EncodedVideo, Panel, VideoEncoder, VideoFormat};
use futures::FutureExt;
use futures::channel::mpsc::{UnboundedReceiver, UnboundedSender};
use futures::channel::oneshot;
use futures::future::{LocalBoxFuture, select};
pub use network::{HttpRequest, HttpResponse, Network};
pub use tomolens_core::image::Image;
use tomolens_formats::export::dicom::Stamp;
use tomolens_work::{Answer, File, FileWriter, Request};

use crate::Result;
use crate::reactive::*;

#[derive(Clone, Copy)]
pub struct Platform {
    pub clock: &'static dyn Clock,
    pub workers: &'static dyn Workers,
    pub storage: &'static dyn Storage,
    pub store: &'static dyn FileStore,
    pub files: &'static dyn Files,
    pub display: &'static dyn Display,
    pub system: &'static dyn System,
    pub network: &'static dyn Network,
}

/// In the platform's own words.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[error("{0}")]
pub struct PlatformError(pub String);

impl From<&str> for PlatformError {
    fn from(cause: &str) -> Self {
        Self(cause.into())
    }
}

/// The outcome of something that the platform does in its own time.
pub type Pending<'a, T> = LocalBoxFuture<'a, Result<T, PlatformError>>;

pub trait Clock: Sync {
    /// Since the start.
    fn now_ms(&self) -> f64;

    fn sleep(&self, ms: u32) -> LocalBoxFuture<'static, ()>;

    /// Lets the screen be painted and input be answered. Unlike a sleep, it is not slowed in a hidden tab.
    fn pause(&self) -> LocalBoxFuture<'static, ()>;

    /// Resolves when the screen is about to be painted, which a hidden tab never is.
    fn next_frame(&self) -> LocalBoxFuture<'static, ()>;

    fn is_hidden(&self) -> bool;
}

impl dyn Clock {
    pub fn after(&self, ms: u32, run: impl FnOnce() + 'static) -> Task {
        Task::spawn(self.sleep(ms).map(|()| run()))
    }

    /// Lets what has changed reach the screen, before work that takes every core.
    pub async fn painted(&self) {
        const PATIENCE_MS: u32 = 400;
        if self.is_hidden() {
            return;
        }
        let frames = async {
            // The second frame begins when the first is on its way.
            self.next_frame().await;
            self.next_frame().await;
        };
        select(pin!(frames), self.sleep(PATIENCE_MS)).await;
        self.pause().await;
    }
}

pub trait Workers: Sync {
    /// Resolves when [`Self::spawn`] may be called.
    fn load(&self) -> Pending<'_, ()>;

    fn spawn(&self) -> Result<WorkerLink, PlatformError>;

    /// Keeps requests that the platform can have one worker run after the application has crashed, and the name for
    /// the file that the last one gives. No requests mean that nothing is unsaved.
    fn keep_for_crash(&self, requests: Vec<Request>, file_name: String) -> LocalBoxFuture<'_, ()>;
}

/// The line to one worker, which ends when this is dropped.
pub struct WorkerLink {
    /// The requests of a batch may have their files read together.
    pub batches: UnboundedSender<Vec<Request>>,
    /// It ends if the worker breaks down.
    pub replies: UnboundedReceiver<WorkerReply>,
}

pub enum WorkerReply {
    /// The share of the oldest unanswered request that is done.
    Progress(f32),
    Answer(Answer),
}

/// Texts that outlast the program.
pub trait Storage: Sync {
    fn is_available(&self) -> bool;

    fn get(&self, key: &str) -> Result<Option<String>, PlatformError>;

    /// `None` removes it.
    fn set(&self, key: &str, text: Option<&str>) -> Result<(), PlatformError>;
}

/// Files that outlast the program, each under a name and with a note. All its tabs share them.
pub trait FileStore: Sync {
    /// If it fails, the file that had this name stays.
    fn put(&self, name: &str, note: &str, file: &File) -> Pending<'_, ()>;
    fn get(&self, name: &str) -> Pending<'_, Option<File>>;
    /// Each name with its note.
    fn list(&self) -> Pending<'_, Vec<(String, String)>>;
    /// Removes all whose names begin so.
    fn remove(&self, prefix: &str) -> Pending<'_, ()>;
    /// An estimate, where there is one.
    fn room_bytes(&self) -> LocalBoxFuture<'_, Option<u64>>;
    /// Marks a word as in use until this tab ends, however it ends.
    fn claim(&self, word: &str);
    /// The words of all living tabs.
    fn claimed(&self) -> LocalBoxFuture<'_, Vec<String>>;
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Chooser {
    Files,
    Folder,
}

/// The user's files.
pub trait Files: Sync {
    fn new_file(&self) -> Box<dyn FileWriter>;

    /// Hands a file to the user.
    fn save(&self, file: &File, name: &str) -> Result<(), PlatformError>;

    /// Opens a PDF in the browser's own viewer.
    fn show_pdf(&self, file: &File) -> Result<(), PlatformError>;

    /// Asks the user for files. The platform opens them as it does a drop.
    fn choose(&self, chooser: Chooser);

    /// One HTML file that holds the viewer and this workspace.
    fn web_page_with(&self, workspace: File) -> Pending<'_, File>;
}

pub trait System: Sync {
    /// Unpredictable bits, and the local date and time.
    fn stamp(&self) -> Stamp;

    fn browser_name(&self) -> String;

    /// The most memory that the program has needed, voxels included.
    fn program_bytes(&self) -> u64;

    /// Tells whether that was allowed. It asks before it returns, as Safari allows it only within the user's click.
    fn copy_text(&self, text: &str) -> LocalBoxFuture<'static, bool>;

    /// The same, for a PNG that is still being drawn.
    fn copy_picture(&self, png: oneshot::Receiver<File>) -> LocalBoxFuture<'static, bool>;

    /// Has a field hand over the text that the user is typing into it.
    fn commit_typing(&self);

    /// For developers.
    fn log_error(&self, text: &str);
}
