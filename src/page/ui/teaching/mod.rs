//! Marching cubes at work, step by step.

mod cell;
pub mod ray;
mod transport;

pub use cell::overlay;
use leptos::prelude::*;
use tomolens_document::workspace::{Command, ViewKind};

use super::binding::Bound;
use super::controls::{Fold, Slider};

const CELLS_TIP: &str = "Across the body. The volume is averaged into larger cells, so that they can be seen. Crop \
     it to watch the scan's own.";

/// The lesson lasts for as long as its section is open.
pub fn section(bound: Bound) -> impl IntoView {
    view! { <Fold title="Watch it work">{lesson(bound)}</Fold> }
}

fn lesson(bound: Bound) -> impl IntoView {
    let (app, series) = (bound.app, bound.now().id);
    // Anatomy needs more cells to be recognised than a few balls do.
    let usual_cells = if app.document.with(|workspace| workspace.designs.contains_key(&series)) { 12.0 } else { 40.0 };
    let cells = RwSignal::new(usual_cells);
    let request = bound.memo(move |open| app.teaching.request(open, cells.get() as usize));
    Effect::new(move || app.teaching.teach(Some(request.get())));
    on_cleanup(move || app.teaching.teach(None));
    look_from_above(bound);

    let outcome = app.teaching.lesson;
    let lesson = Memo::new(move |_| app.teaching.lesson_of(series));
    let failure = move || outcome.read().as_ref()?.1.clone().err();
    let has_lesson = Memo::new(move |_| lesson.read().is_some());
    let root = NodeRef::<leptos::html::Div>::new();
    Effect::new(move || {
        if let Some(root) = root.get().filter(|_| has_lesson.get()) {
            root.scroll_into_view_with_bool(false);
        }
    });
    view! {
        <div class="stack lesson" data-setting="Lesson" node_ref=root>
            <p class="explanation">
                "Marching cubes visits each cell between eight voxels. Which corners lie inside decides its triangles."
            </p>
            {move || {
                failure()
                    .map(|cause| {
                        view! {
                            <p class="figures fault" role="status">
                                {format!("Nothing to show: {cause}.")}
                            </p>
                        }
                    })
            }}
            <Show when=move || has_lesson.get()>{cell::close_up(app, lesson)}{transport::controls(app, lesson)}</Show>
            <Slider label="Cells" tip=CELLS_TIP value=cells.into() range=[4.0, 64.0] step=1.0 reset=usual_cells />
        </div>
    }
}

/// For as long as the lesson lasts. A camera that the user turns, before or meanwhile, stays as it is.
fn look_from_above(bound: Bound) {
    let app = bound.app;
    let Some((view, open, before)) = app.library.space_view() else { return };
    if open.id != bound.now().id || before != before.reset() {
        return;
    }
    let body = open.look.body;
    let [before, raised] = [before, before.raised(body, open.look.rendering.crop.unwrap_or(body))].map(ViewKind::Space);
    app.document.send_without_undo(Command::SetView(view, raised));
    on_cleanup(move || {
        if untrack(|| app.document.with(|workspace| workspace.view(view).kind)) == raised {
            app.document.send_without_undo(Command::SetView(view, before));
        }
    });
}
