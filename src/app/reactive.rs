//! Signals and tasks. State that the controls show is held in signals, so a control follows it by reading it.

pub use std::cell::{Cell, RefCell};
use std::ops::Deref;

use futures::future::{AbortHandle, Abortable};
pub use reactive_graph::computed::Memo;
pub use reactive_graph::effect::Effect;
pub use reactive_graph::graph::untrack;
pub use reactive_graph::owner::LocalStorage;
pub use reactive_graph::signal::{ArcRwSignal, RwSignal, Trigger};
pub use reactive_graph::traits::*;
use send_wrapper::SendWrapper;

/// State that cannot leave its thread. The closures that signals hold must be `Send`, though all run on one thread.
pub struct Local<T>(SendWrapper<T>);

impl<T> Local<T> {
    pub fn new(value: T) -> Self {
        Self(SendWrapper::new(value))
    }
}

impl<T: Default> Default for Local<T> {
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T> Deref for Local<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

/// A service lives as long as the program, so that tasks and controls can hold a plain reference to it.
pub fn service<T>(service: T) -> &'static T {
    Box::leak(Box::new(service))
}

/// Sets a signal, and notifies its readers only if that changes it.
pub fn set_if_changed<T: PartialEq + Send + Sync + 'static>(signal: RwSignal<T>, value: T) {
    if *signal.read_untracked() != value {
        signal.set(value);
    }
}

pub fn spawn(task: impl Future<Output = ()> + 'static) {
    any_spawner::Executor::spawn_local(task);
}

/// A running task, which is cancelled when this is dropped.
pub struct Task(AbortHandle);

impl Task {
    pub fn spawn(task: impl Future<Output = ()> + 'static) -> Self {
        let (handle, registration) = AbortHandle::new_pair();
        spawn(async { _ = Abortable::new(task, registration).await });
        Self(handle)
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.0.abort();
    }
}
