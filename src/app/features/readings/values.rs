//! The figures of one shape or segment, in one phase of one series.

use derive_new::new;
use tomolens_analysis::measure::{Figures, Sample, Shape, Units, profile};
use tomolens_core::ids::SeriesId;
use tomolens_core::mask::center_of;
use tomolens_core::shared::Shared;
use tomolens_core::text::significant;
use tomolens_core::view::Plane;
use tomolens_core::volume::Volume;
use tomolens_document::workspace::LengthScale;
use tomolens_document::workspace::segments::{Segment, SegmentId};
use tomolens_work::measure::{Summarize, SurveyMask};

use crate::features::Feature;
use crate::jobs::Cached;
use crate::library::{Library, OpenSeries};

#[derive(Clone, PartialEq)]
pub struct Values {
    pub series: SeriesId,
    pub region: Region,
    pub figures: Figures,
    /// Of a segment in a tracer's uptake, in the volume's own unit.
    pub peak: Option<f64>,
    /// A worker has yet to add the statistics.
    pub is_pending: bool,
    pub units: Units,
    /// It is in `figures` already.
    pub scale: LengthScale,
    /// The series', with the phase where it has several.
    pub title: String,
}

/// A shape in one phase of a volume, in that volume's patient space. A segment's shape is its axes.
#[derive(Clone, PartialEq)]
pub struct Region {
    pub volume: Shared<Volume>,
    pub phase: usize,
    pub shape: Shape,
}

/// Gives [`Values`], and keeps what it has read from the voxels for them.
#[derive(new)]
pub struct Surveys {
    library: &'static Library,
    /// By a measurement's id, the series that it reads, and whether in all phases.
    shapes: Cached<(u32, SeriesId, bool), Summarize>,
    masks: Cached<SegmentId, SurveyMask>,
}

impl Surveys {
    /// Of the measurement with this id.
    pub(super) fn of_shape(&'static self, id: u32, series: &OpenSeries, phase: usize, shape: Shape) -> Values {
        let work = Summarize { shape: shape.clone(), phases: phase..phase + 1 };
        let known = self.shapes.get((id, series.id, false), &series.volume, work);
        let figures = Figures { values: known.as_ref().and_then(|it| *it.first()?), ..shape.sizes() };
        Values { is_pending: known.is_none(), ..self.values(series, phase, shape, figures) }
    }

    /// The same, for each phase.
    pub(super) fn of_shape_over_time(&'static self, id: u32, series: &OpenSeries, shape: &Shape) -> Vec<Values> {
        let phases = 0..series.volume.phase_count();
        let known = self.shapes.get(
            (id, series.id, true),
            &series.volume,
            Summarize { shape: shape.clone(), phases: phases.clone() },
        );
        let in_phase = |phase| {
            let figures = Figures { values: known.as_ref().and_then(|it| *it.get(phase)?), ..shape.sizes() };
            Values { is_pending: known.is_none(), ..self.values(series, phase, shape.clone(), figures) }
        };
        phases.map(in_phase).collect()
    }

    /// With its own axial diameters, unless `axes` are given.
    pub fn of_segment(
        &'static self,
        series: &OpenSeries,
        segment: &Segment,
        phase: usize,
        axes: Option<Shape>,
    ) -> Values {
        let survey = self.masks.get(segment.id, &series.volume, SurveyMask(segment.mask.clone()));
        let axes = axes.or_else(|| survey.as_ref()?.axes.map(Shape::Axes));
        let (values, peak) = survey.as_ref().and_then(|it| it.phases.get(phase).copied()).unwrap_or_default();
        let figures = Figures { values, ..axes.as_ref().map(Shape::sizes).unwrap_or_default() };
        Values { peak, is_pending: survey.is_none(), ..self.sized(series, segment, phase, axes, figures) }
    }

    /// With no figure but its volume, which needs no voxel's value.
    pub(super) fn size_of(&self, series: &OpenSeries, segment: &Segment, phase: usize) -> Values {
        self.sized(series, segment, phase, None, Figures::default())
    }

    fn sized(
        &self,
        series: &OpenSeries,
        segment: &Segment,
        phase: usize,
        axes: Option<Shape>,
        mut figures: Figures,
    ) -> Values {
        let (grid, mask) = (series.volume.grid(), &segment.mask);
        match grid.is_stack() {
            true => figures.volume_mm3 = Some(1000.0 * mask.volume_ml(grid)),
            false => figures.area_mm2 = Some(mask.count() as f64 * grid.column_step().cross(grid.row_step()).length()),
        }
        let anywhere = || mask.voxels().next().map_or(grid.middle(), |voxel| center_of(grid, voxel));
        self.values(series, phase, axes.unwrap_or_else(|| Shape::Axes([anywhere(); 4])), figures)
    }

    fn values(&self, series: &OpenSeries, phase: usize, shape: Shape, figures: Figures) -> Values {
        let OpenSeries { id, volume, look, .. } = series;
        let outline =
            (!volume.info.scale_regions.is_empty()).then(|| shape.outline(Plane::Acquired.axes(volume.grid())));
        let points: Vec<_> = outline.into_iter().flat_map(|it| it.handles).map(|handle| handle.point).collect();
        let scale = look.length_scale(volume, phase, &points);
        let mut title = self.library.title_of(*id);
        if volume.phase_count() > 1 {
            title += &format!(", {} {}", volume.phase_noun(), phase + 1);
        }
        let units = Units {
            unscaled: volume.info.unscaled && !scale.is_calibrated(),
            ..Units::scaled(&volume.info, series.scale())
        };
        let (region, figures) = (Region { volume: volume.clone(), phase, shape }, figures.scaled(scale.factor()));
        Values { series: *id, region, figures, peak: None, is_pending: false, units, scale, title }
    }
}

impl Feature for Surveys {
    fn release(&'static self) {
        self.shapes.retain(|volume| self.library.is_open(volume));
        self.masks.retain(|volume| self.library.is_open(volume));
    }
}

/// The extent of a lesion that has gone.
pub const NOT_THERE: &str = "not there";

impl Values {
    /// The axes, length, angle, area or volume, with any doubt about its scale.
    pub fn extent(&self) -> Option<String> {
        let is_sized = self.region.shape.sizes().extent(&self.units).is_some();
        match self.figures.extent(&self.units) {
            Some(angle) if self.figures.angle_degrees.is_some() => Some(angle),
            Some(_) if self.figures.length_mm == Some(0.0) => Some(NOT_THERE.into()),
            Some(extent) => Some(self.scale.qualified(extent)),
            None => is_sized.then(|| self.scale.description()),
        }
    }

    /// Of a segment or a lesion, whose [extent](Self::extent) is its axes: its volume, or on a single image its area.
    pub fn bulk(&self) -> Option<String> {
        let Figures { area_mm2, volume_mm3, .. } = self.figures;
        let bulk = volume_mm3.map(|mm3| self.units.volume(mm3)).or(area_mm2.map(|mm2| self.units.area(mm2)));
        bulk.filter(|_| matches!(self.region.shape, Shape::Axes(_))).map(|bulk| self.scale.qualified(bulk))
    }

    /// Total lesion glycolysis, in grams: the mean SUV times the volume in millilitres.
    pub fn glycolysis_g(&self) -> Option<f64> {
        let (Figures { volume_mm3, values, .. }, units) = (&self.figures, &self.units);
        self.peak.filter(|_| units.value == "SUV").and(Some((*values)?.mean * units.factor * (*volume_mm3)? / 1000.0))
    }

    /// In the units that are shown.
    pub fn peak_and_glycolysis(&self) -> [Option<f64>; 2] {
        [self.peak.map(|peak| peak * self.units.factor), self.glycolysis_g()]
    }

    /// What it says beside its shape, after its extent.
    pub fn lines(&self) -> Vec<String> {
        let (units, values) = (&self.units, self.figures.values);
        let Some(bulk) = self.bulk() else {
            let is_empty = self.is_empty().then(|| "no voxels".into());
            return self.figures.value_lines(units).into_iter().chain(is_empty).collect();
        };
        let uptake =
            values.zip(self.peak).map(|(it, peak)| format!("max {}  peak {}", units.number(it.max), units.value(peak)));
        let mean = values.map(|it| format!("{bulk}  mean {}", units.value(it.mean)));
        [mean.or(Some(bulk)), uptake].into_iter().flatten().collect()
    }

    /// Whether it is a region or a segment that holds no voxel with a value.
    pub fn is_empty(&self) -> bool {
        !self.is_pending && self.figures.values.is_none() && (self.region.shape.has_values() || self.bulk().is_some())
    }

    /// Every figure, with its name.
    pub fn table(&self) -> Vec<(&'static str, String)> {
        let mut rows = self.figures.table(&self.units);
        rows.iter_mut()
            .filter(|row| row.0 == "Volume" && self.peak.is_some())
            .for_each(|row| row.0 = "Metabolic volume");
        rows.extend(self.uptake_rows());
        let supplement =
            self.figures.angle_degrees.filter(|&it| it > 45.0 && matches!(self.region.shape, Shape::Cobb(_)));
        rows.extend(supplement.map(|degrees| ("If the curve passes 90°", format!("{:.1}°", 180.0 - degrees))));
        let scale = Some(self.scale.description()).filter(|text| !text.is_empty() && self.extent().is_some());
        rows.into_iter().chain(scale.map(|text| ("Scale", text))).collect()
    }

    pub fn uptake_rows(&self) -> Vec<(&'static str, String)> {
        let glycolysis = self.glycolysis_g().map(|grams| ("Total glycolysis", format!("{} g", significant(grams, 3))));
        self.peak.map(|peak| ("Peak", self.units.value(peak))).into_iter().chain(glycolysis).collect()
    }

    /// The values along a line.
    pub fn profile(&self) -> Option<Vec<Sample>> {
        let (Region { volume, phase, shape }, factor) = (&self.region, self.scale.factor()?);
        let samples = profile(volume.nearest_phase(*phase), shape.path()?).into_iter();
        Some(samples.map(|sample| Sample { distance_mm: sample.distance_mm * factor, ..sample }).collect())
    }
}
