//! The Compare tab: a second series fused with the focused one, beside it, aligned to it or subtracted from it.

mod alignment;
mod difference;
mod fusion;
mod overlay;

pub use fusion::FusionOffer;
use leptos::prelude::*;
pub use overlay::overlay;
use tomolens_core::ids::SeriesId;

use super::binding::{Binding, Bound};
use super::controls::{Fold, Select, Symbol};
use crate::ui::controls::CommandButton;

pub fn panel(bound: Bound) -> impl IntoView {
    let app = bound.app;
    let others = Memo::new(move |_| {
        let mut others = app.library.open_series();
        others.retain(|other| other.id != bound.now().id);
        others.sort_by_key(|other| app.library.names.of(other.id).place);
        let name = |id, modality: &str| {
            format!("{modality} {}", app.library.names.of(id).abridged(app.patients.differ(id, bound.now().id)))
                .trim()
                .to_owned()
        };
        others.iter().map(|other| (other.id, name(other.id, &other.volume.info.modality))).collect::<Vec<_>>()
    });
    let partner = Binding::new(
        move || app.comparing.pair().map(|[_, partner]| partner.id),
        move |partner: Option<SeriesId>| partner.into_iter().for_each(|id| app.comparing.pick_partner(id)),
    );
    let choice = move || {
        let options: Vec<_> = others.get().into_iter().map(|(id, name)| (Some(id), name)).collect();
        if options.is_empty() {
            return view! {
                <p class="explanation">
                    "Open a second series to fuse it with this one, to see the two side by side, or to subtract it."
                </p>
            }
            .into_any();
        }
        view! {
            <div class="stack partner">
                <Select label="With" value=partner options />
            </div>
        }
        .into_any()
    };
    let has_phases = bound.now().volume.phase_count() > 1;
    view! {
        <div class="stack" hidden=move || app.hanging.with_other_study().is_none()>
            <CommandButton command="compare-with-earlier" primary=true tip="The matching series, aligned and linked">
                "Compare with the earlier study"
            </CommandButton>
        </div>
        {has_phases
            .then(|| {
                view! {
                    <div class="stack">
                        <h2>"Two phases"</h2>
                        {difference::section(bound, bound)}
                    </div>
                }
            })}
        {choice}
        {Bound::each(move || app.library.get(partner.get()?), move |partner| sections(bound, partner))}
    }
}

fn sections(bound: Bound, partner: Bound) -> impl IntoView {
    let app = bound.app;
    let is_fused = bound.memo(|open| open.look.fusion.is_some());

    let is_aligned = bound.memo(move |open| app.library.alignment(open, &partner.now()).is_some());
    let is_same_frame = bound.now().volume.info.shares_frame_with(&partner.now().volume.info);
    view! {
        <div class="stack compare">
            <div class="pair">
                <CommandButton command="fuse" symbol=Symbol::COMPARE>
                    "Fuse"
                </CommandButton>
                <CommandButton command="side-by-side" symbol=Symbol::FOUR_UP>
                    "Side by side"
                </CommandButton>
            </div>
            <Show when=move || app.patients.differ(bound.now().id, partner.now().id)>
                <p class="figures fault">"These two are of different patients."</p>
            </Show>
            <Show when=move || !is_aligned.get()>
                <p class="figures fault" role="alert">
                    "These two do not share a frame of reference, so the same position may be different anatomy. \
                     Align them first."
                </p>
            </Show>
            <Show when=move || is_fused.get()>{fusion::section(bound, partner)}</Show>
        </div>
        <Fold title="Alignment" open=!is_same_frame>
            {alignment::section(bound, partner)}
        </Fold>
        <Fold title="Difference">{difference::section(bound, partner)}</Fold>
    }
}
