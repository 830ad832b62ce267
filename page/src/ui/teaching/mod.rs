//! Marching cubes at work, step by step.

mod cell;
mod transport;

use leptos::prelude::*;

use super::binding::Bound;
use super::controls::{Fold, Slider};
use super::surfaces::next_level;
use crate::extract::Settings;
use crate::web::teaching::{Request, Teach};
use crate::web::{Session, Subject};
use crate::workspace::{Command, ViewKind};
pub use cell::overlay;

/// The lesson lasts for as long as its section is open.
pub fn section(bound: Bound) -> impl IntoView {
    view! { <Fold title="Watch it work">{lesson(bound)}</Fold> }
}

fn lesson(bound: Bound) -> impl IntoView {
    let (session, series) = (bound.session, bound.now().id);
    // Anatomy needs more cells to be recognised than a few balls do.
    let usual_cells = if session.with(|workspace| workspace.designs.contains_key(&series)) { 12.0 } else { 40.0 };
    let cells = RwSignal::new(usual_cells);
    let request = bound.memo(move |subject| Request {
        series,
        volume: subject.volume.clone(),
        teach: teach(session, subject, cells.get() as usize),
    });
    Effect::new(move || session.teach(Some(request.get())));
    on_cleanup(move || session.teach(None));
    look_from_above(bound);

    let outcome = session.teaching.read_value().lesson;
    let lesson = Memo::new(move |_| session.teaching.read_value().lesson_of(series));
    let failure = move || outcome.read().as_ref()?.1.clone().err();
    let has_lesson = Memo::new(move |_| lesson.read().is_some());
    let root = NodeRef::<leptos::html::Div>::new();
    Effect::new(move || {
        if let Some(root) = root.get().filter(|_| has_lesson.get()) {
            root.scroll_into_view_with_bool(false);
        }
    });
    view! {
        <div class="stack lesson" node_ref=root>
            <p class="explanation">
                "Marching cubes visits each cell between eight voxels. Which corners lie inside decides its triangles."
            </p>
            {move || failure().map(|cause| view! { <p class="figures fault" role="status">{format!("Nothing to show: {cause}.")}</p> })}
            <Show when=move || has_lesson.get()>{cell::close_up(session, lesson)}{transport::controls(session, lesson)}</Show>
            <Slider
                label="Cells"
                tip="Across the body. The volume is averaged into larger cells, so that they can be seen. Crop it to watch the scan's own."
                value=cells.into()
                range=[4.0, 64.0]
                step=1.0
                reset=usual_cells
            />
        </div>
    }
}

/// On the chosen surface, or else on the one that would be made next.
fn teach(session: Session, subject: &Subject, cells_across: usize) -> Teach {
    let surface = session.chosen_surface(subject.id);
    let (phase, settings) = surface.as_ref().and_then(|surface| session.extraction(surface)).unwrap_or_else(|| {
        (
            subject.look.phase,
            Settings { crop: subject.look.rendering.crop, ..Settings::above(next_level(session, subject)) },
        )
    });
    let is_trimmed = surface.and_then(|surface| surface.source.level()).is_none_or(|level| level.is_trimmed);
    Teach {
        phase,
        settings,
        left_out: session.table_mask(subject.id).filter(|_| is_trimmed),
        cells_across,
        body: subject.look.body,
    }
}

/// For as long as the lesson lasts. A camera that the user turns, before or meanwhile, stays as it is.
fn look_from_above(bound: Bound) {
    let session = bound.session;
    let Some((view, subject, before)) = session.space_view() else { return };
    if subject.id != bound.now().id || before != before.reset() {
        return;
    }
    let body = subject.look.body;
    let [before, raised] =
        [before, before.raised(body, subject.look.rendering.crop.unwrap_or(body))].map(ViewKind::Space);
    session.history.write().drift(Command::SetView(view, raised));
    on_cleanup(move || {
        if untrack(|| session.with(|workspace| workspace.view(view).kind)) == raised {
            session.history.write().drift(Command::SetView(view, before));
        }
    });
}
