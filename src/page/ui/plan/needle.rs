//! A needle's card: its zone, its figures, what it crosses, and the view along it.

use leptos::prelude::*;
use tomolens_analysis::plan::Applicator;
use tomolens_app::features::plan_figures;
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::plans::{Plan, Puncture};

use super::figures::crossings;
use super::panel::segment_choice;
use crate::ui::binding::{Binding, Bound};
use crate::ui::controls::{CommandButton, Figures, Fold, Slider};

pub fn card(bound: Bound, entry: Binding<Entry<Plan>>, first: Puncture) -> impl IntoView {
    let app = bound.app;
    let puncture = entry.map(
        move |entry| entry.content.puncture().copied().unwrap_or(first),
        |entry, puncture| entry.content = Plan::Puncture(puncture),
    );
    let needle = puncture.part(|puncture| &mut puncture.needle);
    let size = move |label, tip, range, limits, field: fn(&mut Applicator) -> &mut f64| {
        let (value, reset) =
            (needle.part(|needle| &mut needle.applicator).part(field), *field(&mut Applicator::default()));
        view! { <Slider label tip value range limits step=0.5 unit="mm" reset /> }
    };
    let (sizes, most) = (Applicator::SIZES_MM, Applicator::SIZES_MM[1]);
    let inputs = Memo::new(move |_| (entry.get(), app.plans.structures(bound.now().id)));
    // Paging and windowing must not work the figures out again.
    let figures = move || inputs.with(|(entry, _)| untrack(|| plan_figures(app.plans, entry)));
    let crossed = move || inputs.with(|_| untrack(|| crossings(&bound.now(), &needle.get())));
    view! {
        {size(
            "Zone length",
            "Of the treated ellipsoid, along the needle",
            [1.0, 80.0],
            sizes,
            |it| &mut it.zone_length_mm,
        )}
        {size(
            "Zone width",
            "Of the treated ellipsoid, across the needle",
            [1.0, 80.0],
            sizes,
            |it| &mut it.zone_width_mm,
        )}
        {segment_choice(
            bound,
            ("Lesion", "The segment that the zone is to cover"),
            true,
            puncture.part(|it| &mut it.lesion),
        )}
        <Figures label="Figures" rows=figures />
        {crossed}
        <div class="pair">
            <CommandButton
                command="view-along-needle"
                tip="Look down the needle in 3D, and turn the slices onto it. Space turns them back"
            >
                "View along it"
            </CommandButton>
            <CommandButton command="entry-to-skin" tip="Move the entry along the needle to where that leaves the body">
                "Entry to skin"
            </CommandButton>
        </div>
        <Fold title="Advanced">
            {size(
                "Zone setback",
                "From the tip back to the zone's centre",
                [-20.0, 40.0],
                [-most, most],
                |it| &mut it.zone_setback_mm,
            )}
            {size(
                "Needle diameter",
                "What the shaft touches counts as crossed",
                [0.5, 6.0],
                sizes,
                |it| &mut it.diameter_mm,
            )}
        </Fold>
    }
}
