//! The parts of the page whose code is downloaded once the drop zone works.

use leptos::prelude::*;

use super::page;

/// Shows nothing until that code has come. Like any closure in a view, `view` runs again when what it reads changes.
pub fn deferred<V: IntoView + 'static>(view: impl Fn() -> V + Send + 'static) -> impl IntoView {
    move || page().has_panels.get().then(|| build(&view))
}

/// `scripts/bindgen` knows it by name, and splits off all that is reached only through it.
#[inline(never)]
fn build<V: IntoView + 'static>(view: &impl Fn() -> V) -> AnyView {
    view().into_any()
}
