//! The measurements and the segments as CSV.

use tomolens_analysis::measure::{self, Origin, table_csv_with_origins};

use super::{Readings, Region, Row, Values};

impl Readings {
    pub(crate) async fn csv(&self) -> String {
        let rows = self.complete_rows().await;
        table_csv_with_origins(rows.iter().map(|Row { name, measurement, values, .. }| {
            let Values { series, region: Region { volume, phase, shape }, figures, units, title, scale, .. } = values;
            let origin = Origin {
                who: self.redaction.shown_info(*series, &volume.info).identity,
                slice: self.library.get(*series).map(|series| series.slice_at(shape.focus()) + 1),
                phase: (volume.phase_count() > 1).then_some(phase + 1),
                scale: scale.description() + volume.info.space_warning(),
                time_s: volume.phase_times_s().map(|times| times[*phase]),
                is_segment: measurement.is_none(),
                peak_and_glycolysis: values.peak_and_glycolysis(),
            };
            (measure::Row { name, series: title, shape, figures: figures.clone(), units: units.clone() }, origin)
        }))
    }
}
