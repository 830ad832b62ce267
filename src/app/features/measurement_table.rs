//! The measurements as CSV.

use tomolens_analysis::measure::{Origin, Row, table_csv_with_origins};
use tomolens_core::view::{Pages, Plane};

use super::{Readings, Region, Values};
use crate::document::Redaction;

pub async fn measurement_table(readings: &Readings, redaction: &Redaction) -> String {
    readings.complete().await;
    table_csv_with_origins(readings.rows().iter().map(|(name, values)| {
        let Values { series, region: Region { volume, phase, shape }, figures, units, title, scale, .. } = values;
        let plane = if volume.is_stack() { Plane::of_slices(volume.grid()) } else { Plane::Acquired };
        let origin = Origin {
            who: redaction.shown_info(*series, &volume.info).identity,
            slice: Some(Pages::new(volume.grid(), plane).index_at(shape.focus()) + 1),
            phase: (volume.phase_count() > 1).then_some(phase + 1),
            scale: scale.description(),
        };
        (Row { name, series: title, shape, figures: figures.clone(), units: units.clone() }, origin)
    }))
}
