//! How the messages of `tomolens_work` cross between the page and a web worker. Both sides use this.
#![cfg(target_arch = "wasm32")]

mod blobs;
mod buffers;
mod envelope;

pub use blobs::{BlobFile, BlobWriter};
pub use buffers::free;
pub use envelope::{Envelope, Packer};
