//! The application's side of the workers: a pool that reads files, and lanes for long work.

mod compute;
mod handle;
mod pool;

pub use compute::ComputeWorkers;
pub use handle::{WorkerHandle, batches};
pub use pool::ImportWorkers;
