//! Copies of the work that outlast the application: for a panic, and in the browser for a reload or a killed tab.

mod crash_backup;
mod kept_work;

pub use crash_backup::CrashBackup;
use futures::StreamExt;
use futures::channel::mpsc::unbounded;
pub use kept_work::{KeptWork, WorkOffer};
use tomolens_document::workspace::Workspace;

use crate::document::Document;
use crate::platform::Clock;
use crate::reactive::*;

const LONGEST_WAIT_MS: f64 = 1500.0;

/// Runs `copy` after the work has changed, or what `state` gives. Paging and turning alone are not worth a copy.
///
/// It waits ten times as long as the last copy took. So small work is copied at each key, and large work seldom.
fn after_each_change<S: PartialEq + 'static>(
    clock: &'static dyn Clock,
    document: &'static Document,
    state: impl Fn() -> S + 'static,
    copy: impl AsyncFn() + 'static,
) {
    let (changed, mut changes) = unbounded();
    Effect::new(move |last: Option<(Workspace, S)>| {
        let (state, history) = (state(), document.history.read());
        last.filter(|(work, last)| *last == state && work.has_same_work(history.present())).unwrap_or_else(|| {
            _ = changed.unbounded_send(());
            (history.present().clone(), state)
        })
    });
    spawn(async move {
        let mut took_ms = 0f64;
        while changes.next().await.is_some() {
            clock.sleep((10.0 * took_ms).min(LONGEST_WAIT_MS) as u32).await;
            while document.is_dragging() {
                clock.sleep(100).await;
            }
            while changes.try_recv().is_ok() {}
            let began_ms = clock.now_ms();
            copy().await;
            took_ms = clock.now_ms() - began_ms;
        }
    });
}
