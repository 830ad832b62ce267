//! Runs the tasks of one thread. Time moves on only when all of them wait, and then straight to the next timer.

use std::collections::{BTreeMap, VecDeque};
use std::mem::ManuallyDrop;

use any_spawner::{CustomExecutor, Executor, PinnedFuture, PinnedLocalFuture};
use futures::FutureExt;
use futures::channel::oneshot;
use futures::executor::{LocalPool, LocalSpawner};
use futures::future::LocalBoxFuture;
use futures::task::LocalSpawnExt;

use crate::platform::Clock;
use crate::reactive::*;

const FRAME_MS: u32 = 16;
/// By this clock. Only a wait that would never end takes so long.
const LONGEST_WAIT_MS: u64 = 600_000;

thread_local! {
    /// The tasks are never dropped: they hold things that need other thread-locals, which may be gone by then.
    static TASKS: (ManuallyDrop<RefCell<LocalPool>>, LocalSpawner) = {
        let pool = LocalPool::new();
        let spawner = pool.spawner();
        (ManuallyDrop::new(RefCell::new(pool)), spawner)
    };
}

/// The program has one executor, and each test has a thread.
struct ThisThread;

impl CustomExecutor for ThisThread {
    fn spawn(&self, task: PinnedFuture<()>) {
        self.spawn_local(task);
    }

    fn spawn_local(&self, task: PinnedLocalFuture<()>) {
        TASKS.with(|(_, spawner)| _ = spawner.spawn_local(task));
    }

    fn poll_local(&self) {
        TASKS.with(|(pool, _)| pool.borrow_mut().run_until_stalled());
    }
}

#[derive(Default)]
pub struct NativeClock {
    now_ms: Local<Cell<u64>>,
    /// By when they are due, and then in the order in which they were set.
    timers: Local<RefCell<BTreeMap<u64, VecDeque<oneshot::Sender<()>>>>>,
}

impl NativeClock {
    pub(super) fn start() -> Self {
        _ = Executor::init_custom_executor(ThisThread);
        Self::default()
    }

    /// Runs all tasks until `work` is done.
    ///
    /// # Panics
    /// If it never will be.
    pub fn run<T: 'static>(&self, work: impl Future<Output = T> + 'static) -> T {
        let (sender, mut receiver) = oneshot::channel();
        spawn(async move { _ = sender.send(work.await) });
        let deadline_ms = self.now_ms.get() + LONGEST_WAIT_MS;
        loop {
            ThisThread.poll_local();
            if let Ok(Some(outcome)) = receiver.try_recv() {
                return outcome;
            }
            assert!(self.fire_next_timer() && self.now_ms.get() < deadline_ms, "the work waits for ever");
        }
    }

    /// Runs all tasks for so long.
    pub fn advance(&self, ms: u32) {
        self.run(self.sleep(ms));
    }

    fn fire_next_timer(&self) -> bool {
        let mut timers = self.timers.borrow_mut();
        let Some(mut due) = timers.first_entry() else { return false };
        self.now_ms.set(*due.key());
        match due.get_mut().pop_front() {
            Some(timer) => _ = timer.send(()),
            None => drop(due.remove()),
        }
        true
    }
}

impl Clock for NativeClock {
    fn now_ms(&self) -> f64 {
        self.now_ms.get() as f64
    }

    fn sleep(&self, ms: u32) -> LocalBoxFuture<'static, ()> {
        let (timer, fired) = oneshot::channel();
        self.timers.borrow_mut().entry(self.now_ms.get() + u64::from(ms)).or_default().push_back(timer);
        Box::pin(fired.map(drop))
    }

    fn pause(&self) -> LocalBoxFuture<'static, ()> {
        self.sleep(0)
    }

    fn next_frame(&self) -> LocalBoxFuture<'static, ()> {
        self.sleep(FRAME_MS)
    }

    fn is_hidden(&self) -> bool {
        false
    }
}
