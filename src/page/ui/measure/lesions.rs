//! A diameter as a lesion that is followed, and what has become of the lesions.

use leptos::prelude::*;
use tomolens_app::features::{FollowUp, Reading};

use crate::ui::app;
use crate::ui::binding::Binding;
use crate::ui::controls::{CommandButton, CommandCheck, Figures, Select, Symbol};

/// For the selected measurement's card.
pub fn tracking(reading: Memo<Option<Reading>>) -> impl IntoView {
    let app = app();
    let id = Memo::new(move |_| Some(reading.read().as_ref()?.entry.id));
    let study_of = move |series| app.library.names.of(series).study_or_series();
    let choices = Memo::new(move |_| {
        let name = |it: Reading| (Some(it.entry.id), format!("{} · {}", it.entry.name, study_of(it.entry.series)));
        Some(Vec::from_iter(app.lesions.choices(reading.read().as_ref()?)?.into_iter().map(name)))
    });
    let partner = Binding::new(
        move || {
            let members = app.document.with(|workspace| Some(workspace.lesions.of(id.get()?)?.measurements.clone()))?;
            choices.get()?.into_iter().filter_map(|(other, _)| other).find(|other| members.contains(other))
        },
        move |other| id.get_untracked().into_iter().for_each(|id| app.lesions.pair(id, other)),
    );
    let pairing = move || {
        let options = [vec![(None, "None".to_owned())], choices.get().filter(|choices| !choices.is_empty())?].concat();
        Some(view! { <Select label="Same lesion as" value=partner options /> })
    };
    let next_study = Memo::new(move |_| Some(study_of(app.lesions.next_series(reading.read().as_ref()?)?.id)));
    view! {
        <Show when=move || choices.read().is_some()>
            <div class="pair">
                <CommandCheck command="lesion-is-target" label="Target" tip="It counts in RECIST's sum of diameters" />
                <CommandCheck command="lesion-is-node" label="Lymph node" tip="It counts by its short axis" />
            </div>
            {pairing}
            <Show when=move || next_study.read().is_some()>
                <div class="carrying">
                    <CommandButton command="carry-lesion" symbol=Symbol::COMPARE tip="Finds it at the matching place">
                        <span>"Find it in " {next_study}</span>
                    </CommandButton>
                    <CommandButton command="lesion-is-gone" tip="It counts as 0 mm in that study">
                        "Not there"
                    </CommandButton>
                </div>
            </Show>
        </Show>
    }
}

/// Each lesion's last change, and the last sum, of the patient in hand. The report has all studies.
pub fn follow_up() -> impl IntoView {
    let all = Memo::new(|_| {
        let (mut all, shown) = (app().lesions.follow_ups(), app().library.focused());
        all.retain(|it| shown.as_ref().is_some_and(|shown| !app().patients.differ(shown.id, it.series)));
        all
    });
    let section = move |follow_up: FollowUp| {
        let paragraphs = |class, texts: Vec<String>| {
            texts.into_iter().map(move |text| view! { <p class=class>{text}</p> }).collect_view()
        };
        let sums: Vec<_> = follow_up
            .sum_rows()
            .into_iter()
            .filter_map(|(name, mut texts)| Some((name, texts.pop().filter(|it| !it.is_empty())?)))
            .collect();
        view! {
            <section class="card stack follow-up" aria-label="Follow-up">
                <h2>"Follow-up" {(all.read().len() > 1).then(|| format!(" · {}", follow_up.patient))}</h2>
                {paragraphs("change", follow_up.sentences())}
                <Figures label="Sum of the targets" rows=move || sums.clone() />
                {paragraphs("figures", follow_up.notes)}
            </section>
        }
    };
    move || all.get().into_iter().map(section).collect_view()
}
