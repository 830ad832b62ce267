//! What the workers do, and the one protocol in which they are asked.
//!
//! Each kind of [`Work`] is a type. The application sends one as a [`Request`], a platform carries that to a worker,
//! and the worker hands it to [`perform`]. Nothing here knows how the platform does that.

mod cache;
pub mod compare;
mod error;
pub mod export;
mod file;
pub mod import;
pub mod measure;
pub mod path;
pub mod plan;
pub mod printing;
mod protocol;
pub mod segment;
pub mod surface;
pub mod synthetic;
mod wire;
pub mod workspace;

pub use cache::{AssembleVolume, HoldSlices, WorkerCache};
pub use error::WorkError;
pub use file::{File, FileContent, FileWriter};
pub use protocol::{Answer, Host, Lane, Request, Work, perform};
pub use wire::{Message, Voxels, Wire, WithFiles, WithMesh, WithSlices, slices_of};
