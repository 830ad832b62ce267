//! Splits long uploads into pieces, so that the page stays responsive.

use futures::future::LocalBoxFuture;
use futures::{FutureExt, future};

use super::Gpu;

const PIECE_BYTES: usize = 8 << 20;

/// Keeps two pieces in flight: the GPU need not wait, and the browser need not hold more.
pub struct UploadThrottle<'a> {
    gpu: &'a Gpu,
    written_bytes: usize,
    piece_before: LocalBoxFuture<'static, ()>,
}

impl<'a> UploadThrottle<'a> {
    /// Waits for the GPU's earlier work, behind which a write would block the page.
    pub async fn new(gpu: &'a Gpu) -> Self {
        gpu.finished().await;
        Self { gpu, written_bytes: 0, piece_before: future::ready(()).boxed_local() }
    }

    /// To be awaited after each write, with the bytes that were worked on for it.
    pub async fn after(&mut self, byte_count: usize) {
        self.written_bytes += byte_count;
        if self.written_bytes >= PIECE_BYTES {
            self.written_bytes = 0;
            std::mem::replace(&mut self.piece_before, self.gpu.finished().boxed_local()).await;
        }
    }
}
