//! Work that is spread over frames where it can be, and done at once where its result is needed.

use futures::FutureExt;
use futures::future::LocalBoxFuture;

pub enum Stepwise<T> {
    Running(LocalBoxFuture<'static, T>),
    Done(T),
}

/// Yields until the next step. The work may await nothing else.
pub async fn end_step() {
    futures::pending!();
}

impl<T> Stepwise<T> {
    pub fn new(work: impl Future<Output = T> + 'static) -> Self {
        Self::Running(work.boxed_local())
    }

    /// Tells whether another step is left.
    pub fn advance(&mut self) -> bool {
        let Self::Running(work) = self else { return false };
        let Some(result) = work.now_or_never() else { return true };
        *self = Self::Done(result);
        false
    }

    pub fn finished(&mut self) -> &T {
        loop {
            match self {
                Self::Running(_) => _ = self.advance(),
                Self::Done(result) => return result,
            }
        }
    }
}
