//! The Compare tab: a second series fused with the focused one, beside it, aligned to it or subtracted from it.

mod alignment;
mod difference;
mod fusion;
mod overlay;

use leptos::prelude::*;

use super::binding::{Binding, Bound};
use super::controls::{Fold, Icon, Select, Symbol};
use crate::import::SeriesId;
use crate::view::Layout;
use crate::workspace::Edit;
pub use fusion::FusionOffer;
pub use overlay::overlay;

pub fn panel(bound: Bound) -> impl IntoView {
    let (session, picked) = (bound.session, RwSignal::new(None));
    let others = Memo::new(move |_| {
        let others = session.subjects().into_iter().filter(|other| other.id != bound.now().id);
        let name = |id, modality: &str| format!("{modality} {}", session.title_of(id)).trim().to_owned();
        others.map(|other| (other.id, name(other.id, &other.volume.info.modality))).collect::<Vec<_>>()
    });
    let partner = Binding::new(
        move || partner_of(bound, picked.get()),
        move |partner: Option<SeriesId>| {
            picked.set(partner);
            if let Some(partner) =
                partner.and_then(|id| session.subject(id)).filter(|_| bound.now().look.fusion.is_some())
            {
                session.fuse(&bound.now(), &partner);
            }
        },
    );
    let choice = move || {
        let options: Vec<_> = others.get().into_iter().map(|(id, name)| (Some(id), name)).collect();
        if options.is_empty() {
            return view! { <p class="explanation">"Open a second series to fuse it with this one, to see the two side by side, or to subtract it."</p> }.into_any();
        }
        view! { <div class="stack"><Select label="With" value=partner options /></div> }.into_any()
    };
    let has_phases = bound.now().volume.phase_count() > 1;
    view! {
        {has_phases.then(|| view! { <div class="stack"><h2>"Two phases"</h2>{difference::section(bound, bound)}</div> })}
        {choice}
        {Bound::each(move || session.subject(partner.get()?), move |partner| sections(bound, partner))}
    }
}

/// The fused series; else the picked one; else the likeliest.
fn partner_of(bound: Bound, picked: Option<SeriesId>) -> Option<SeriesId> {
    let (session, own) = (bound.session, bound.subject.get());
    let others = session.subjects().into_iter().filter(|other| other.id != own.id);
    let likeliest = others.min_by_key(|other| {
        let merits = [
            own.look.fusion.is_some_and(|fusion| fusion.series == other.id),
            picked == Some(other.id),
            session.with(|workspace| workspace.shows(other.id)),
            session.known_alignment(&own, other).is_some(),
        ];
        merits.map(|merit| !merit)
    });
    likeliest.map(|other| other.id)
}

fn sections(bound: Bound, partner: Bound) -> impl IntoView {
    let session = bound.session;
    let is_fused = bound.memo(|subject| subject.look.fusion.is_some());
    let toggle_fusion = move |_| match is_fused.get_untracked() {
        true => bound.edit(Edit::Fusion(None)),
        false => session.fuse(&bound.now(), &partner.now()),
    };
    let side_by_side = move |_| session.arrange(Layout::BeforeAfter, &[bound.now().id, partner.now().id]);
    let is_aligned = bound.memo(move |subject| session.known_alignment(subject, &partner.now()).is_some());
    let is_same_frame = bound.now().volume.info.shares_frame_with(&partner.now().volume.info);
    view! {
        <div class="stack compare">
            <div class="pair">
                <button type="button" aria-pressed=move || is_fused.get().to_string() on:click=toggle_fusion><Icon symbol=Symbol::COMPARE />"Fuse"</button>
                <button type="button" on:click=side_by_side><Icon symbol=Symbol::FOUR_UP />"Side by side"</button>
            </div>
            <Show when=move || !is_aligned.get()>
                <p class="figures fault" role="alert">
                    "These two do not share a frame of reference, so the same position may be different anatomy. Align them first."
                </p>
            </Show>
            <Show when=move || is_fused.get()>{fusion::section(bound, partner)}</Show>
        </div>
        <Fold title="Alignment" open=!is_same_frame>{alignment::section(bound, partner)}</Fold>
        <Fold title="Difference">{difference::section(bound, partner)}</Fold>
    }
}
