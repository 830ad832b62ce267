//! A plan's figures in words, for its card and for the report.

use glam::DVec3;
use tomolens_analysis::measure::Units;
use tomolens_analysis::plan::{Margin, Needle, Parts};
use tomolens_core::ids::SeriesId;
use tomolens_core::transfer::Color;

use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::plans::{Plan, Puncture};

use crate::Result;
use crate::features::{Plans, Structure};
use crate::library::OpenSeries;

type Rows = Vec<(&'static str, String)>;

/// A segment on a needle's way.
#[derive(Clone, PartialEq)]
pub struct Crossing {
    pub name: String,
    pub color: Color,
    /// Where the needle enters and leaves it, as depths from the entry.
    pub stretches_mm: Vec<[f64; 2]>,
}

impl Crossing {
    pub fn depths(&self, unit: &str) -> String {
        let depths: Vec<_> = self.stretches_mm.iter().map(|[from, to]| format!("{from:.0}–{to:.0}")).collect();
        format!("{} {unit}", depths.join(", "))
    }
}

/// The chief figure first.
pub fn plan_figures(plans: &Plans, entry: &Entry<Plan>) -> Rows {
    let Some(series) = plans.library.get(entry.series) else { return Vec::new() };
    match &entry.content {
        Plan::Puncture(puncture) => needle_rows(plans, &series, puncture),
        Plan::Resection(resection) => {
            let is_watching = plans.structure(entry.series, resection.watched).is_some();
            let parts = plans.resected(entry).and_then(Result::ok);
            parts.map(|parts| resection_rows(&series, &parts, is_watching)).unwrap_or_default()
        }
    }
}

/// For the report, where no card shows the series and the segments that the figures are of. Empty without figures.
pub fn plan_report(plans: &Plans, entry: &Entry<Plan>) -> Rows {
    let figures = plan_figures(plans, entry);
    let Some(series) = plans.library.get(entry.series).filter(|_| !figures.is_empty()) else { return Vec::new() };
    let name = |id| match plans.structure(entry.series, id).map(|structure| structure.segment) {
        Some(segment) if segment.series == entry.series => segment.name,
        Some(segment) => format!("{}, in {}", segment.name, plans.library.names.of(segment.series).short()),
        None => "none chosen".into(),
    };
    let segments = match &entry.content {
        Plan::Puncture(Puncture { needle: Needle { applicator, .. }, lesion }) => {
            let length = |mm| Units::of(&series.volume.info).length(mm);
            vec![
                ("Lesion", name(*lesion)),
                ("Zone length", length(applicator.zone_length_mm)),
                ("Zone width", length(applicator.zone_width_mm)),
                ("Zone setback", length(applicator.zone_setback_mm)),
            ]
        }
        Plan::Resection(resection) => {
            vec![("Organ", name(resection.organ)), ("Margin to", name(resection.watched))]
        }
    };
    [vec![("Series", plans.library.names.of(entry.series).full())], segments, figures].concat()
}

/// In the order in which the needle meets them.
pub fn crossings(plans: &Plans, series: SeriesId, needle: &Needle) -> Vec<Crossing> {
    let mut crossed = Vec::new();
    for of_series in plans.structures(series).chunk_by(|a, b| a.segment.series == b.segment.series) {
        let track = needle.track(&of_series[0].grid);
        let crossing = |Structure { segment, .. }: &Structure| Crossing {
            name: segment.name.clone(),
            color: segment.color,
            stretches_mm: track.stretches_mm(&segment.mask),
        };
        crossed.extend(of_series.iter().map(crossing).filter(|crossing| !crossing.stretches_mm.is_empty()));
    }
    crossed.sort_by(|a, b| a.stretches_mm[0][0].total_cmp(&b.stretches_mm[0][0]));
    crossed
}

fn needle_rows(plans: &Plans, series: &OpenSeries, &Puncture { needle, lesion }: &Puncture) -> Rows {
    let units = Units::of(&series.volume.info);
    let leaning = |degrees: f64, [one, other]: [&str; 2]| match degrees.abs() {
        ..0.05 => "0.0°".into(),
        size => format!("{size:.1}° {}", if degrees > 0.0 { one } else { other }),
    };
    let place =
        |point: DVec3| [0, 1, 2].map(|axis| series.volume.info.stance().position_text(axis, point[axis])).join("  ");
    let mut rows = vec![
        ("Length", units.length(needle.length_mm())),
        ("From the front", leaning(needle.swing_degrees(), ["to the left", "to the right"])),
        ("Out of axial", leaning(needle.tilt_degrees(), ["cranial", "caudal"])),
        ("Target", place(needle.target)),
        ("Entry", place(needle.entry)),
        ("Zone", units.volume(needle.applicator.zone_volume_ml() * 1000.0)),
    ];
    let covered = plans.structure(series.id, lesion).and_then(|it| needle.coverage(&it.segment.mask, &it.grid));
    rows.extend(covered.map(|share| ("Lesion covered", percent_at_least(share))));
    rows
}

/// Rounding never makes a part the whole, or nothing.
fn percent(share: f64) -> String {
    let is_part = share > 0.0 && share < 1.0;
    format!("{:.1}%", 100.0 * if is_part { share.clamp(0.001, 0.999) } else { share })
}

/// Rounded down, for a share that promises something.
fn percent_at_least(share: f64) -> String {
    percent((share * 1000.0 + 1e-6).floor() / 1000.0)
}

fn resection_rows(series: &OpenSeries, Parts { removed, remaining, margin }: &Parts, is_watching: bool) -> Rows {
    let units = Units::of(&series.volume.info);
    let [removed_ml, remaining_ml] = [removed, remaining].map(|mask| mask.volume_ml(series.volume.grid()));
    let part = |ml: f64| {
        format!("{} · {}", units.volume(ml * 1000.0), percent(ml / (removed_ml + remaining_ml).max(f64::MIN_POSITIVE)))
    };
    let margin = margin.map(|margin @ Margin { removed_share, .. }| match margin.shown_mm() {
        0.0 => format!("none; {} of it removed", percent(removed_share)),
        mm => format!("{}; it {}", units.length(mm), if removed_share > 0.5 { "is removed" } else { "remains" }),
    });
    let cause =
        if removed.is_empty() || remaining.is_empty() { "the cut parts nothing" } else { "the segment is empty" };
    let margin = margin.or_else(|| is_watching.then(|| format!("not known; {cause}")));
    let volumes = [("Removed", part(removed_ml)), ("Remaining", part(remaining_ml))];
    volumes.into_iter().chain(margin.map(|text| ("Least margin", text))).collect()
}
