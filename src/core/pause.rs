//! Long work on the page awaits a pause now and then. Elsewhere the same code runs through.

use futures::FutureExt;

/// For work whose pause is `async || ()`.
pub fn at_once<T>(work: impl Future<Output = T>) -> T {
    work.now_or_never().expect("it waits only for its pauses")
}
