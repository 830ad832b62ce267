//! The means of a series' regions and segments from phase to phase, on one scale.

use tomolens_analysis::measure::{Enhancement, Units};
use tomolens_core::ids::SeriesId;
use tomolens_core::text::significant;
use tomolens_core::transfer::Color;

use super::{Readings, Row};
use crate::library::OpenSeries;

/// More could not be told apart.
const MOST_CURVES: usize = 12;

#[derive(Clone, PartialEq)]
pub struct Curves {
    pub series: SeriesId,
    /// For each phase: its seconds after the first, or where those are not known its number.
    pub places: Vec<f64>,
    pub is_timed: bool,
    /// They are drawn in per cent of their baselines.
    pub is_relative: bool,
    /// Whether they can be: a share of a Hounsfield value means nothing, as zero is only water's.
    pub has_true_zero: bool,
    pub units: Units,
    pub all: Vec<Curve>,
    /// Whole sentences on what is missing.
    pub notes: Vec<String>,
}

#[derive(Clone, PartialEq)]
pub struct Curve {
    pub name: String,
    pub color: Color,
    /// In the volume's own unit.
    pub means: Vec<Option<f64>>,
}

impl Readings {
    /// Of what is visible; `None` for a series whose phases are not followed.
    pub fn curves(&self, OpenSeries { id, volume, .. }: &OpenSeries) -> Option<Curves> {
        let count = Some(volume.phase_count()).filter(|&count| count > 1 && !volume.info.stills)?;
        let rows = self
            .rows()
            .into_iter()
            .chain(self.segment_rows(Some(*id)))
            .filter(|row| row.values.series == *id && row.is_visible);
        let curve = |row: Row| {
            let means = self.over_time(&row)?.iter().map(|it| Some(it.figures.values?.mean)).collect();
            Some((Curve { name: row.name, color: row.color, means }, row.values.is_empty()))
        };
        let (empty, all): (Vec<_>, Vec<_>) =
            rows.filter_map(curve).take(MOST_CURVES + 1).partition(|(_, is_empty)| *is_empty);
        let mut all: Vec<_> = all.into_iter().map(|(curve, _)| curve).collect();
        let (times, has_true_zero) = (volume.phase_times_s(), !volume.info.is_hounsfield());
        let is_relative = has_true_zero && self.document.with(|workspace| workspace.report.has_relative_curves);
        let mut notes = Vec::from_iter(
            empty.iter().map(|(curve, _)| format!("{} holds no voxels, and so has no curve.", curve.name)),
        );
        notes.extend(
            times.is_none().then(|| format!("The files give no times, so the axis counts {}s.", volume.phase_noun())),
        );
        notes.extend((times.is_some() && volume.info.has_content_times).then(|| {
            "The files give no times of acquisition. These are the times at which the images were made.".into()
        }));
        notes.extend(
            (all.len() > MOST_CURVES)
                .then(|| format!("Only the first {MOST_CURVES} are drawn. Hide some to see others.")),
        );
        let lacks_baseline = |curve: &&Curve| is_relative && curve.means[0].is_some_and(|baseline| baseline <= 0.0);
        notes.extend(
            all.iter()
                .filter(lacks_baseline)
                .map(|curve| format!("{} starts at zero or below, and has no per cent.", curve.name)),
        );
        all.truncate(MOST_CURVES);
        Some(Curves {
            series: *id,
            is_timed: times.is_some(),
            places: times.unwrap_or_else(|| (1..=count).map(|number| number as f64).collect()),
            is_relative,
            has_true_zero,
            units: Units::scaled(&volume.info, self.library.get(*id)?.scale()),
            all,
            notes,
        })
    }
}

impl Curves {
    /// As the axis shows them.
    pub fn shown(&self, Curve { means, .. }: &Curve) -> Vec<Option<f64>> {
        let factor = if self.is_relative {
            means[0].filter(|&it| it > 0.0).map(|it| 100.0 / it)
        } else {
            Some(self.units.factor)
        };
        means.iter().map(|mean| Some((*mean)? * factor?)).collect()
    }

    pub fn unit(&self) -> &str {
        match self.units.value.as_str() {
            _ if self.is_relative => "% of baseline",
            "" => "Signal",
            unit => unit,
        }
    }

    pub fn place_text(&self, phase: usize) -> String {
        if self.is_timed { format!("{} s", significant(self.places[phase], 3)) } else { format!("Phase {}", phase + 1) }
    }

    /// In words: from the first phase to the peak, and from there to the last. `None` while a phase has no value.
    pub fn wash_in_and_out(&self, curve: &Curve) -> Option<[String; 2]> {
        let Enhancement { baseline, peak_phase, wash_in, wash_out } = Enhancement::of(&curve.means)?;
        let change = |sign: &str, part: f64, whole: f64| match self.units.value(part) {
            value if whole > 0.0 => format!("{sign}{:.0}% ({sign}{value})", 100.0 * part / whole),
            value => format!("{sign}{value}"),
        };
        let rise = change("+", wash_in, if self.has_true_zero { baseline } else { 0.0 });
        let rise = match self.places[peak_phase] {
            _ if peak_phase == 0 => "none".into(),
            seconds if self.is_timed && seconds > 0.0 => {
                format!("{rise} in {}, {}/min", self.place_text(peak_phase), self.units.value(60.0 * wash_in / seconds))
            }
            _ => format!("{rise} by phase {}", peak_phase + 1),
        };
        let fall = change("−", wash_out, if self.has_true_zero { baseline + wash_in } else { 0.0 });
        Some([rise, if wash_out > 0.0 { format!("{fall} from the peak") } else { "none".into() }])
    }
}
