//! The workspace file in the page: saving it, and opening it once its series are at hand.

mod open;
mod save;

pub use open::WaitingWorkspace;
