//! A platform with no browser, for tests. It runs everything on the calling thread, by a clock of its own, so that a
//! run repeats exactly and nothing waits for real time.

mod clock;
mod display;
mod files;
mod network;
mod storage;
mod workers;

pub use clock::NativeClock;
pub use display::NativeDisplay;
pub use files::{MemoryFile, NativeFiles, ReadCount};
use futures::channel::oneshot;
use futures::future::LocalBoxFuture;
pub use network::NativeNetwork;
pub use storage::NativeStorage;
use tomolens_formats::export::dicom::Stamp;
use tomolens_work::File;
pub use workers::{NativeWorkers, Traffic};

use super::{Platform, System};
use crate::reactive::*;

/// Each part also lets a test see what has reached it.
#[derive(Clone, Copy)]
pub struct Native {
    pub clock: &'static NativeClock,
    pub workers: &'static NativeWorkers,
    pub storage: &'static NativeStorage,
    pub files: &'static NativeFiles,
    pub display: &'static NativeDisplay,
    pub system: &'static NativeSystem,
    pub network: &'static NativeNetwork,
}

impl Default for Native {
    fn default() -> Self {
        let clock = service(NativeClock::start());
        Self {
            clock,
            workers: service(NativeWorkers::new(clock)),
            storage: service(NativeStorage::default()),
            files: service(NativeFiles::default()),
            display: service(NativeDisplay::default()),
            system: service(NativeSystem::default()),
            network: service(NativeNetwork::default()),
        }
    }
}

impl Native {
    pub fn platform(self) -> Platform {
        let Self { clock, workers, storage, files, display, system, network } = self;
        Platform { clock, workers, storage, store: storage, files, display, system, network }
    }
}

#[derive(Default)]
pub struct NativeSystem {
    pub clipboard: Local<RefCell<String>>,
    pub errors: Local<RefCell<Vec<String>>>,
    stamp_count: Local<Cell<u128>>,
}

impl System for NativeSystem {
    /// The same sequence in every run.
    fn stamp(&self) -> Stamp {
        self.stamp_count.update(|count| count + 1);
        let random = self.stamp_count.get().wrapping_mul(0x9e37_79b9_7f4a_7c15_f39c_c060_5ced_c835);
        Stamp { random, date: "20000101".into(), time: "120000".into() }
    }

    fn browser_name(&self) -> String {
        "None".into()
    }

    fn program_bytes(&self) -> u64 {
        0
    }

    fn copy_text(&self, text: &str) -> LocalBoxFuture<'static, bool> {
        self.clipboard.replace(text.into());
        Box::pin(async { true })
    }

    fn copy_picture(&self, png: oneshot::Receiver<File>) -> LocalBoxFuture<'static, bool> {
        Box::pin(async { png.await.is_ok() })
    }

    fn commit_typing(&self) {}

    fn log_error(&self, text: &str) {
        self.errors.borrow_mut().push(text.into());
    }
}
