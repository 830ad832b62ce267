//! A plan's figures in words, for its card and for the report.

use leptos::prelude::*;

use crate::measure::Units;
use crate::plan::{Margin, Needle, Parts};
use crate::ui::controls::Figures;
use crate::ui::session;
use crate::view::position_text;
use crate::web::plans::Structure;
use crate::web::{Session, Subject};
use crate::workspace::entries::Entry;
use crate::workspace::plans::{Plan, Puncture};

type Rows = Vec<(&'static str, String)>;

/// The chief figure first.
pub fn rows(session: Session, entry: &Entry<Plan>) -> Rows {
    let Some(subject) = session.subject(entry.series) else { return Vec::new() };
    match &entry.content {
        Plan::Puncture(puncture) => needle_rows(session, &subject, puncture),
        Plan::Resection(_) => session
            .resected(entry)
            .and_then(Result::ok)
            .map(|parts| resection_rows(&subject, &parts))
            .unwrap_or_default(),
    }
}

fn needle_rows(session: Session, subject: &Subject, &Puncture { needle, lesion }: &Puncture) -> Rows {
    let units = Units::of(&subject.volume.info);
    let leaning = |degrees: f64, [one, other]: [&str; 2]| match degrees.abs() {
        ..0.05 => "0.0°".into(),
        size => format!("{size:.1}° {}", if degrees > 0.0 { one } else { other }),
    };
    let place = |point: glam::DVec3| [0, 1, 2].map(|axis| position_text(axis, point[axis])).join("  ");
    let mut rows = vec![
        ("Length", units.length(needle.length_mm())),
        ("From the front", leaning(needle.swing_degrees(), ["to the left", "to the right"])),
        ("Out of axial", leaning(needle.tilt_degrees(), ["cranial", "caudal"])),
        ("Target", place(needle.target)),
        ("Entry", place(needle.entry)),
        ("Zone", units.volume(needle.applicator.zone_volume_ml() * 1000.0)),
    ];
    let covered = session.structure(subject.id, lesion).and_then(|it| needle.coverage(&it.segment.mask, &it.grid));
    rows.extend(covered.map(|share| ("Lesion covered", percent(share))));
    rows
}

/// Rounding never makes a part the whole.
fn percent(share: f64) -> String {
    format!("{:.1}%", if share < 1.0 - 1e-9 { share.min(0.999) * 100.0 } else { 100.0 })
}

fn resection_rows(subject: &Subject, Parts { removed, remaining, margin }: &Parts) -> Rows {
    let units = Units::of(&subject.volume.info);
    let [removed_ml, remaining_ml] = [removed, remaining].map(|mask| mask.volume_ml(subject.volume.grid()));
    let part = |ml: f64| {
        format!("{} · {}", units.volume(ml * 1000.0), percent(ml / (removed_ml + remaining_ml).max(f64::MIN_POSITIVE)))
    };
    let margin = margin.map(|margin @ Margin { removed_share, .. }| match margin.length_mm() {
        0.0 => format!("none; {} of it removed", percent(removed_share)),
        mm => format!("{}; it {}", units.length(mm), if removed_share > 0.5 { "is removed" } else { "remains" }),
    });
    let volumes = [("Removed", part(removed_ml)), ("Remaining", part(remaining_ml))];
    volumes.into_iter().chain(margin.map(|text| ("Least margin", text))).collect()
}

/// The segments on a needle's way in their order, each with its colour and the depths at which it is crossed.
pub fn crossings(session: Session, subject: &Subject, needle: &Needle) -> impl IntoView + use<> {
    let (unit, mut crossed) = (Units::of(&subject.volume.info).length_unit(), Vec::new());
    for of_series in session.structures(subject.id).chunk_by(|a, b| a.segment.series == b.segment.series) {
        let track = needle.track(&of_series[0].grid);
        let all = of_series
            .iter()
            .map(|Structure { segment, .. }| (segment.name.clone(), segment.color, track.stretches_mm(&segment.mask)));
        crossed.extend(all.filter(|(.., stretches)| !stretches.is_empty()));
    }
    crossed.sort_by(|a, b| a.2[0][0].total_cmp(&b.2[0][0]));
    let none = crossed.is_empty().then(|| view! { <li class="hint">"It crosses no segment."</li> });
    let items = crossed.into_iter().map(|(name, color, stretches)| {
        let depths: Vec<_> = stretches.iter().map(|[from, to]| format!("{from:.0}–{to:.0}")).collect();
        view! { <li><span class="swatch" style:background=color.css() /><span>{name}</span><span>{format!("{} {unit}", depths.join(", "))}</span></li> }
    });
    view! { <ul class="crossings" aria-label="Segments on the way" title="Depths from the entry">{none}{items.collect_view()}</ul> }
}

/// Every plan with its figures, for the report.
pub fn summary() -> impl IntoView {
    let session = session();
    move || {
        let plans = session.with(|workspace| workspace.plans.clone());
        let sections = plans.iter().filter_map(|entry| {
            let (rows, subject) = (rows(session, entry), session.subject(entry.series)?);
            let crossings = entry.content.puncture().map(|puncture| crossings(session, &subject, &puncture.needle));
            (!rows.is_empty()).then(|| {
                view! { <section class="plan-summary"><h3>{entry.name.clone()}</h3><Figures label=entry.name.clone() rows=move || rows.clone() />{crossings}</section> }
            })
        });
        sections.collect_view()
    }
}
