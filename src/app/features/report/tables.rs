//! The report's tables, as text in cells.

use tomolens_core::text::significant;
use tomolens_core::volume::Suv;

use crate::features::{Curve, Curves, FollowUp, Paths, Row, Values};
use crate::library::{Library, joined};

#[derive(Clone, Default, PartialEq)]
pub struct Table {
    /// The first is that of the rows' names.
    pub columns: Vec<String>,
    /// Each with a heading, which may be empty, and its rows.
    pub groups: Vec<(String, Vec<Vec<String>>)>,
}

impl Table {
    fn without_empty_columns(mut self) -> Self {
        for column in (1..self.columns.len()).rev() {
            if self.groups.iter().flat_map(|(_, rows)| rows).all(|row| row[column].is_empty()) {
                self.columns.remove(column);
                self.groups.iter_mut().flat_map(|(_, rows)| rows).for_each(|row| _ = row.remove(column));
            }
        }
        self
    }

    /// Of measurements or of segments, by series.
    pub(super) fn of_rows(library: &Library, paths: &Paths, rows: &[Row]) -> Self {
        const COLUMNS: [&str; 10] =
            ["Name", "Slice", "Size", "Volume", "Mean", "Deviation", "Minimum", "Maximum", "Peak", "Glycolysis"];
        let heading = |Values { series, title, region, scale, .. }: &Values| {
            let name = library.names.of(*series);
            let no_suv = if let Suv::Unavailable(reason) = &region.volume.info.suv { &**reason } else { "" };
            let calibration = if scale.is_calibrated() { scale.description() } else { String::new() };
            let space = region.volume.info.space_warning();
            let number = region
                .volume
                .info
                .identity
                .series_number
                .map(|it| format!("series {it}"))
                .filter(|it| !title.to_lowercase().contains(it));
            joined([&*name.patient, &name.study, title, &number.unwrap_or_default(), no_suv, &calibration, space])
        };
        let cells = |Row { name, measurement, values, .. }: &Row| {
            let Values { series, region, figures, units, peak, .. } = values;
            // A segment has no place and no axes until it has been surveyed, and a probe has one value and no extent.
            let is_placed = measurement.is_some() || figures.length_mm.is_some();
            let stack = library.get(*series).filter(|it| it.volume.is_stack() && is_placed);
            let (slice, extent) = (stack.map(|it| it.place_of(&region.shape)), values.extent().filter(|_| is_placed));
            let on_path = paths.place_text(*series, &region.shape).filter(|_| measurement.is_some());
            let slice = slice.map(|slice| joined([&*slice, &on_path.unwrap_or_default()]));
            let numbers = figures.values.map(|it| [it.mean, it.deviation, it.min, it.max]);
            let value =
                |at: usize| numbers.filter(|_| at == 0 || extent.is_some()).map(|numbers| units.value(numbers[at]));
            let lack =
                if values.is_pending { Some("…".into()) } else { values.is_empty().then(|| "no voxels".into()) };
            let uptake = [
                peak.map(|peak| units.value(peak)),
                values.glycolysis_g().map(|grams| format!("{} g", significant(grams, 3))),
            ];
            let cells = [
                Some(name.clone()),
                slice,
                extent.clone(),
                values.bulk(),
                value(0).or(lack),
                value(1),
                value(2),
                value(3),
            ];
            cells.into_iter().chain(uptake).map(Option::unwrap_or_default).collect()
        };
        let groups = rows.chunk_by(|a, b| (a.values.series, &a.values.title) == (b.values.series, &b.values.title));
        let groups = groups.map(|group| (heading(&group[0].values), group.iter().map(cells).collect())).collect();
        Self { columns: COLUMNS.map(String::from).into(), groups }.without_empty_columns()
    }

    pub fn of_follow_up(follow_up @ FollowUp { studies, courses, .. }: &FollowUp) -> Self {
        let row = |name: &str, role: &str, cells: Vec<String>, change| {
            [vec![name.into(), role.into()], cells, vec![change]].concat()
        };
        let lesions = courses.iter().map(|course| {
            let sizes = (0..studies.len()).map(|study| course.size_text(study)).collect();
            row(&course.name, course.role(), sizes, course.last_change().unwrap_or_default())
        });
        let sums = follow_up.sum_rows().into_iter().map(|(name, cells)| row(name, "", cells, String::new()));
        let columns = row("Lesion", "Counts as", studies.clone(), "Last change".into());
        Self { columns, groups: vec![(String::new(), lesions.chain(sums).collect())] }.without_empty_columns()
    }

    /// With each phase's value, where there are few.
    pub(super) fn of_curves(curves: &Curves) -> Self {
        const MOST_LISTED: usize = 8;
        let phases = 0..Some(curves.places.len()).filter(|&count| count <= MOST_LISTED).unwrap_or(0);
        let row = |curve: &Curve| {
            let values = curves
                .shown(curve)
                .into_iter()
                .take(phases.len())
                .map(|it| it.map(|it| significant(it, 3)).unwrap_or_default());
            [curve.name.clone()]
                .into_iter()
                .chain(values)
                .chain(curves.wash_in_and_out(curve).unwrap_or_default())
                .collect()
        };
        let places = phases.clone().map(|phase| curves.place_text(phase));
        let columns = [curves.unit().into()].into_iter().chain(places).chain(["Wash-in", "Wash-out"].map(String::from));
        Self { columns: columns.collect(), groups: vec![(String::new(), curves.all.iter().map(row).collect())] }
    }

    /// A line for each row, in which each figure has its column's name.
    pub(super) fn lines(&self) -> Vec<String> {
        let line = |row: &Vec<String>| {
            let cells = self.columns.iter().zip(row).skip(1).filter(|(_, cell)| !cell.is_empty());
            format!(
                "- {}: {}",
                row[0],
                Vec::from_iter(cells.map(|(column, cell)| format!(
                    "{column}{} {cell}",
                    if column.ends_with(char::is_numeric) { ":" } else { "" }
                )))
                .join("; ")
            )
        };
        let groups =
            self.groups.iter().flat_map(|(heading, rows)| [heading.clone()].into_iter().chain(rows.iter().map(line)));
        groups.filter(|line| !line.is_empty()).collect()
    }
}
