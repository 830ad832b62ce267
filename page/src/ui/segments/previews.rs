//! The tools that show what they would make while their settings change, and make it on request.

use leptos::prelude::*;

use super::kit::{Kit, Mode};
use crate::segment::{Allowed, Mask, Search};
use crate::text::significant;
use crate::transfer::Color;
use crate::ui::binding::Bound;
use crate::ui::ui;
use crate::web::segments::Following;
use crate::worker::segments::Find;
use crate::workspace::segments::{Appearance, Change, Segment};

#[derive(Clone, Copy)]
struct Preview {
    bound: Bound,
    found: Following<Find>,
}

impl Preview {
    /// It is in the views for as long as its component lives.
    fn new(
        bound: Bound,
        job: Option<&'static str>,
        search: impl Fn() -> Option<Search> + Send + Sync + 'static,
        colors: impl Fn() -> Vec<Color> + Send + Sync + 'static,
    ) -> Self {
        let (session, phase) = (bound.session, bound.memo(|subject| subject.look.phase));
        let found = Following::new(session, job, move || {
            Some((bound.now().volume, Find { search: search()?, phase: phase.get() }))
        });
        let colors = Memo::new(move |_| colors());
        Effect::new(move || {
            let masks = found.outcome().and_then(Result::ok).unwrap_or_default();
            session.preview(bound.now().id, colors.get().into_iter().zip(masks).collect());
        });
        on_cleanup(move || session.end_preview());
        Self { bound, found }
    }

    /// What the present settings give, once that is known and is anything.
    fn masks(self) -> Option<Vec<Mask>> {
        self.found.outcome()?.ok().filter(|masks| !self.found.is_behind() && masks.iter().any(|mask| !mask.is_empty()))
    }

    fn fault(self) -> impl IntoView {
        move || {
            let cause = self.found.outcome()?.err()?;
            Some(view! { <p class="figures fault" role="status">"Nothing to show: "{cause}"."</p> })
        }
    }

    fn volume_text(self) -> Option<String> {
        let volume_ml = self.found.outcome()?.ok()?.first()?.volume_ml(self.bound.now().volume.grid());
        Some(format!("{} ml", significant(volume_ml, 4)))
    }
}

/// A table that is hidden in 3D would come to light in the segment's surface.
fn allowed(bound: Bound, kit: Kit) -> Allowed {
    Allowed { range: kit.range(&bound.now()).values, left_out: bound.session.table_mask(bound.now().id) }
}

pub fn of_threshold(bound: Bound) -> impl IntoView {
    let ui = ui();
    let search = move || Some(Search::Threshold(allowed(bound, ui.kit)));
    of_one_mask(bound, ["Threshold", "threshold"], search, move || Mode::put_down(ui))
}

pub fn of_region(bound: Bound) -> impl IntoView {
    let kit = ui().kit;
    let search = move || {
        let ((_, seed), settings) =
            (kit.seed.get().filter(|&(series, _)| series == bound.now().id)?, kit.settings.get());
        let radius_mm = settings.keeps_to_radius.then_some(settings.radius_mm);
        Some(Search::Region { seed, allowed: allowed(bound, kit), radius_mm })
    };
    of_one_mask(bound, ["Region", "region growing"], search, move || kit.seed.set(None))
}

fn of_one_mask(
    bound: Bound,
    [stem, label]: [&'static str; 2],
    search: impl Fn() -> Option<Search> + Send + Sync + 'static,
    end: impl Fn() + Copy + Send + Sync + 'static,
) -> impl IntoView {
    let (session, series) = (bound.session, bound.now().id);
    let chosen = Memo::new(move |_| session.chosen_segment(series));
    // One that has just been added and named is waiting for its voxels.
    let waiting = move || chosen.get().filter(|segment| segment.mask.is_empty());
    let color = move || vec![waiting().map_or_else(|| session.fresh_color(series), |segment| segment.color)];
    let preview = Preview::new(bound, None, search, color);
    let accept = move |change: &dyn Fn(Mask) -> Option<Change>| {
        if let Some(mask) = preview.masks().and_then(|mut masks| masks.pop()) {
            session.change_segments(label, change(mask));
            end();
        }
    };
    let make = move || {
        accept(&|mask| match waiting() {
            Some(segment) => Some(Change::Voxels(segment.id, mask)),
            None => Some(Change::Add(session.new_segment(series, stem, mask))),
        });
    };
    on_accept(make);
    let is_unready = Memo::new(move |_| preview.masks().is_none());
    let combining = move |name: &'static str, tip: &'static str, combine: fn(&Mask, &Mask) -> Mask| {
        let change = move |mask| chosen.get().map(|segment| Change::Voxels(segment.id, combine(&segment.mask, &mask)));
        let title = move || chosen.get().map(|segment| format!("{tip} {}", segment.name));
        view! { <button type="button" title=title disabled=is_unready on:click=move |_| accept(&change)>{name}</button> }
    };
    let can_combine = Memo::new(move |_| chosen.read().is_some() && waiting().is_none());
    view! {
        {preview.fault()}
        <button type="button" class="primary" title="Enter" disabled=is_unready on:click=move |_| make()>
            "Make the segment"<span class="amount" aria-hidden="true">{move || preview.volume_text()}</span>
        </button>
        <Show when=move || can_combine.get()>
            <div class="pair">
                {combining("Add to chosen", "Adds the preview to", Mask::union)}
                {combining("Take from chosen", "Takes the preview out of", Mask::difference)}
            </div>
        </Show>
    }
}

pub fn of_seeds(bound: Bound) -> impl IntoView {
    let (session, ui, series) = (bound.session, ui(), bound.now().id);
    let is_seed =
        |segment: &&Segment| segment.visible && segment.appearance != Appearance::Hidden && !segment.mask.is_empty();
    // A stroke counts when it ends.
    let seeds = Memo::new(move |last: Option<&Vec<Segment>>| match last.filter(|_| ui.kit.is_painting.get()) {
        Some(last) => last.clone(),
        None => session.with(|workspace| workspace.segments_of(series).filter(is_seed).cloned().collect()),
    });
    let search = move || {
        let masks: Vec<_> = seeds.read().iter().map(|segment| segment.mask.clone()).collect();
        (masks.len() > 1).then_some(Search::Seeds(masks))
    };
    let colors = move || seeds.read().iter().map(|segment| segment.color).collect();
    let preview = Preview::new(bound, Some("Growing the seeds"), search, colors);
    let accept = move || {
        let Some(masks) = preview.masks() else { return };
        let changes = seeds.get().into_iter().zip(masks).map(|(seed, mask)| Change::Voxels(seed.id, mask));
        session.change_segments("growing from seeds", changes);
        Mode::put_down(ui);
    };
    on_accept(accept);
    let add = move |_| session.add_empty_segment(&bound.now());
    view! {
        {preview.fault()}
        <div class="pair">
            <button type="button" title="Adds a segment for the next strokes. Every segment that is shown takes part." on:click=add>"Next segment"</button>
            <button type="button" class="primary" title="Enter" disabled=move || preview.masks().is_none() on:click=move |_| accept()>"Accept"</button>
        </div>
    }
}

/// For as long as the component lives.
pub fn on_accept(run: impl Fn() + 'static) {
    let accepted = ui().kit.accepted;
    Effect::watch(move || accepted.track(), move |(), _, _| run(), false);
}
