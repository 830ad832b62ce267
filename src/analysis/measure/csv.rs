//! Measurements and profiles as CSV.

use tomolens_core::csv::{file, number, text};
use tomolens_core::volume::Identity;

use super::{Figures, Sample, Shape, Units};

pub struct Row<'a> {
    pub name: &'a str,
    pub series: &'a str,
    pub shape: &'a Shape,
    pub figures: Figures,
    pub units: Units,
}

/// Whose a row's figures are.
#[derive(Default)]
pub struct Origin {
    pub who: Identity,
    /// The acquired slice of the shape's middle, and the phase; both counted from 1.
    pub slice: Option<usize>,
    pub phase: Option<usize>,
    /// What the lengths rest on, if not on the files' spacing.
    pub scale: String,
    /// After the first phase.
    pub time_s: Option<f64>,
    /// The row is a segment's, and its shape only that segment's axes.
    pub is_segment: bool,
    /// In the unit of its values, and that times millilitres.
    pub peak_and_glycolysis: [Option<f64>; 2],
}

const HEADER: &str = "Name,Kind,Series,Length,Angle,Area,Perimeter,Volume,Size 1,Size 2,Size 3,Length unit,\
                      Mean,Deviation,Minimum,Maximum,Value unit,Voxels,X,Y,Z";

pub fn table_csv<'a>(rows: impl IntoIterator<Item = Row<'a>>) -> String {
    file(HEADER.into(), rows.into_iter().map(|row| line(&row, row.shape.kind().name(), true)))
}

/// With further columns after those of [`table_csv`].
pub fn table_csv_with_origins<'a>(rows: impl IntoIterator<Item = (Row<'a>, Origin)>) -> String {
    let lines = rows.into_iter().map(
        |(row, Origin { who, slice, phase, scale, time_s, is_segment, peak_and_glycolysis: [peak, glycolysis] })| {
            let texts =
                [&who.patient_name, &who.patient_id, &who.study_date, &who.study_description].map(|it| text(it));
            let counts = [slice, phase].map(|count| count.map(|count| count as f64));
            let numbers = [who.series_number.map(|number| number as f64), counts[0], counts[1]].map(number);
            // On another scale than the files', their coordinates are not in the row's unit.
            let first = line(&row, if is_segment { "Segment" } else { row.shape.kind().name() }, scale.is_empty());
            [first, texts.join(","), numbers.join(","), text(&scale), [time_s, peak, glycolysis].map(number).join(",")]
                .join(",")
        },
    );
    let more = "Patient,Patient ID,Study date,Study,Series number,Slice,Phase,Scale,Time (s),Peak,Total glycolysis";
    file(format!("{HEADER},{more}"), lines)
}

fn line(Row { name, series, shape, figures, units }: &Row, kind: &str, has_place: bool) -> String {
    let Figures { length_mm, angle_degrees, area_mm2, perimeter_mm, volume_mm3, size_mm, values } = figures.clone();
    let values = values.map(|values| values.scaled(units.factor));
    let mut cells = Vec::from([*name, kind, series].map(text));
    cells.extend([length_mm, angle_degrees, area_mm2, perimeter_mm, volume_mm3].map(number));
    cells.extend((0..3).map(|side| number(size_mm.get(side).copied())));
    cells.push(text(units.length_unit()));
    cells.extend((0..4).map(|at| number(values.map(|it| [it.mean, it.deviation, it.min, it.max][at]))));
    cells.push(text(if values.is_some() { &units.value } else { "" }));
    cells.push(number(values.map(|values| values.count as f64)));
    cells.extend(shape.focus().to_array().map(|mm| number(has_place.then_some(mm))));
    cells.join(",")
}

pub fn profile_csv(samples: &[Sample], units: &Units) -> String {
    let value = if units.value.is_empty() { "Value".into() } else { format!("Value ({})", units.value) };
    let lines = samples.iter().map(|&Sample { distance_mm, point, value }| {
        let value = value.map(|value| value * units.factor);
        [Some(distance_mm), value, Some(point.x), Some(point.y), Some(point.z)].map(number).join(",")
    });
    file(format!("Distance ({}),{},X,Y,Z", units.length_unit(), text(&value)), lines)
}
