//! A path's figures, for its card, the report and CSV.

use tomolens_analysis::measure::Shape;
use tomolens_analysis::path::{CrossSection, Profile};
use tomolens_core::csv::{file, number, text};
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::view::Curve;
use tomolens_core::volume::Identity;
use tomolens_document::workspace::entries::Entry;
use tomolens_document::workspace::paths::Path;

use super::{NoLumen, Paths, layouts};
use crate::document::Redaction;
use crate::features::{Section, Table};
use crate::library::joined;

const CSV_HEADER: &str = "Path,Series,Patient,Patient ID,Study date,Phase,Path length (mm),Tortuosity,Place (mm),\
                          Left (mm),Posterior (mm),Superior (mm),\
                          Area (mm²),Least diameter (mm),Greatest diameter (mm),Equivalent diameter (mm),\
                          Stenosis by diameter (%),Stenosis by area (%),Role,Corrected";

#[derive(Clone, PartialEq)]
pub struct PathFigures {
    pub curve: Shared<Curve>,
    pub lumen: Result<LumenFigures, NoLumen>,
}

#[derive(Clone, PartialEq)]
pub struct LumenFigures {
    pub profile: Shared<Profile>,
    pub narrowest: CrossSection,
    pub widest: CrossSection,
    pub reference: CrossSection,
    pub is_reference_suggested: bool,
}

fn diameters(section: &CrossSection) -> String {
    format!("{:.1} × {:.1} mm", section.least_mm, section.greatest_mm)
}

impl LumenFigures {
    pub fn named(&self) -> [(&'static str, &CrossSection); 3] {
        [("Narrowest", &self.narrowest), ("Widest", &self.widest), ("Reference", &self.reference)]
    }

    /// Beside a gap, the lumen may be shut, or the path may have left it.
    fn stenosis(&self) -> String {
        if self.profile.has_gap_near(self.narrowest.place_mm, self.reference.diameter_mm()) {
            return "unknown, as the lumen is lost there".into();
        }
        let [by_diameter, by_area] = self.narrowest.stenosis(&self.reference);
        format!("{by_diameter:.0}% by diameter, {by_area:.0}% by area")
    }

    /// What a reader must know of these figures.
    pub fn notes(&self) -> Vec<String> {
        let (profile, steps) = (&self.profile, &self.profile.corrected_steps);
        let [counted, missed] = [true, false].map(|counts| steps.iter().filter(|it| it.is_some() == counts).count());
        let times = |count| tomolens_core::text::counted(count, "corrected outline");
        let gap = format!(
            "No lumen is found over {:.1} mm, where it may be shut, or the path may leave it.",
            profile.unmeasured_mm()
        );
        let notes = [
            (profile.unmeasured_mm() > 0.0, gap),
            (self.is_reference_suggested, "The reference is suggested: the nearest place of median width.".into()),
            (counted > 0, format!("The figures include {}.", times(counted))),
            (missed > 0, format!("Left out, as the path has moved: {}.", times(missed))),
        ];
        notes.into_iter().filter_map(|(holds, note)| holds.then_some(note)).collect()
    }
}

impl PathFigures {
    /// Of the whole path.
    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let mut rows = vec![("Length", format!("{:.1} mm", self.curve.length_mm()))];
        let tortuosity = self.curve.tortuosity().filter(|_| self.lumen != Err(NoLumen::IsArch));
        rows.extend(tortuosity.map(|ratio| ("Tortuosity", format!("{ratio:.2}"))));
        if let Ok(lumen) = &self.lumen {
            let row = |(name, it): (_, &CrossSection)| {
                (name, format!("{:.1} mm, at {:.0} mm", it.diameter_mm(), it.place_mm))
            };
            rows.extend(lumen.named().map(row).into_iter().chain([("Stenosis", lumen.stenosis())]));
        }
        rows
    }

    /// Of the cross-section at one place.
    pub fn lines_at(&self, place_mm: f64) -> Vec<String> {
        let lines = |section: &CrossSection| {
            let corrected = if section.is_corrected { ", corrected" } else { "" };
            vec![
                format!("Ø {:.1} mm  {:.1} mm²{corrected}", section.diameter_mm(), section.area_mm2),
                diameters(section),
            ]
        };
        let of_lumen =
            |lumen: &LumenFigures| lumen.profile.at(place_mm).map_or(vec!["No lumen is found here".into()], lines);
        self.lumen.as_ref().map(of_lumen).unwrap_or_default()
    }
}

impl Paths {
    pub fn figures(&'static self, entry: &Entry<Path>) -> Option<PathFigures> {
        let curve = self.geometry.curve(entry)?;
        let of_profile = |profile: Shared<Profile>| {
            let chosen = entry.content.reference.and_then(|point| profile.nearest(curve.place_of(point)));
            Some(LumenFigures {
                narrowest: profile.narrowest()?.clone(),
                widest: profile.widest()?.clone(),
                reference: chosen.or_else(|| profile.suggested_reference())?.clone(),
                is_reference_suggested: chosen.is_none(),
                profile: profile.clone(),
            })
        };
        let lumen = self.geometry.profile(entry).and_then(|profile| of_profile(profile).ok_or(NoLumen::NotFound));
        Some(PathFigures { curve, lumen })
    }

    fn all_figures(&'static self) -> Vec<(Entry<Path>, PathFigures)> {
        let paths = self.document.with(|workspace| workspace.paths.clone());
        paths.iter().filter_map(|entry| Some((Entry::clone(entry), self.figures(entry)?))).collect()
    }

    pub fn is_pending(&'static self) -> bool {
        self.all_figures().iter().any(|(_, figures)| figures.lumen == Err(NoLumen::Pending))
    }

    /// Resolves when every lumen is measured.
    pub(crate) async fn complete(&'static self) {
        while self.is_pending() {
            self.clock.sleep(10).await;
        }
    }

    /// Counted from 1, if the series has several.
    fn phase_of(&self, entry: &Entry<Path>) -> Option<usize> {
        let count = self.library.get(entry.series)?.volume.phase_count();
        (count > 1).then_some((entry.content.phase + 1).min(count))
    }

    /// Where a measurement lies on one of its series' paths, if it is in a cross-section or runs along the path.
    pub(crate) fn place_text(&self, series: SeriesId, shape: &Shape) -> Option<String> {
        const SAME_MM: f64 = 0.5;
        let (paths, points) =
            (self.document.with(|it| it.paths.clone()), Some(shape.points()).filter(|it| it.len() > 1)?);
        paths.of(series).find_map(|entry| {
            let curve = self.geometry.curve(entry)?;
            let places = Vec::from_iter(points.iter().map(|&point| curve.place_of(point)));
            let (first, last) = (places[0], places[places.len() - 1]);
            let offsets =
                || points.iter().zip(&places).map(|(&point, &mm)| (point - curve.at(mm).point, curve.tangent_at(mm)));
            let is_beside =
                offsets().all(|(it, tangent)| it.length() < layouts::USUAL_WIDTH_MM && it.dot(tangent).abs() < SAME_MM);
            if is_beside && places.iter().all(|mm| (mm - first).abs() < 4.0 * SAME_MM) {
                return Some(format!("{} at {:.0} mm", entry.name, first.midpoint(last)));
            }
            let is_along = offsets().all(|(offset, _)| offset.length() < SAME_MM);
            is_along.then(|| format!("{}, {:.0} to {:.0} mm", entry.name, first.min(last), first.max(last)))
        })
    }

    pub(crate) fn report_sections(&'static self) -> Vec<Section> {
        let section = |(entry, figures): (Entry<Path>, PathFigures)| {
            let phase = self.phase_of(&entry).map(|phase| format!("phase {phase}")).unwrap_or_default();
            let tortuosity = figures.rows().into_iter().find(|(name, _)| *name == "Tortuosity");
            let tortuosity = tortuosity.map(|(_, ratio)| format!(", with a tortuosity of {ratio}")).unwrap_or_default();
            let mut section = Section {
                title: "Path",
                heading: joined([&*self.library.names.of(entry.series).full(), &phase]),
                sentences: vec![format!("{} is {:.1} mm long{tortuosity}.", entry.name, figures.curve.length_mm())],
                ..Section::default()
            };
            match figures.lumen {
                Err(reason) => section.notes.push(reason.text().into()),
                Ok(lumen) => {
                    let row = |(name, it): (&str, &CrossSection)| {
                        let [place, diameter] = [it.place_mm, it.diameter_mm()].map(|mm| format!("{mm:.1} mm"));
                        vec![name.into(), place, format!("{:.1} mm²", it.area_mm2), diameters(it), diameter]
                    };
                    let columns = ["Lumen", "From the start", "Area", "Least × greatest", "Equivalent diameter"];
                    let groups = vec![(String::new(), lumen.named().map(row).into())];
                    section
                        .sentences
                        .push(format!("Stenosis at its narrowest, against the reference: {}.", lumen.stenosis()));
                    section.table = Table { columns: columns.map(String::from).into(), groups };
                    (section.notes, section.lumen) = (lumen.notes(), Some(lumen));
                }
            }
            section
        };
        self.all_figures().into_iter().map(section).collect()
    }

    /// A line for each cross-section of each path, and one for a path that has none.
    pub(crate) async fn csv(&'static self, redaction: &Redaction) -> String {
        self.complete().await;
        let mut lines = Vec::new();
        for (entry, PathFigures { curve, lumen }) in self.all_figures() {
            let Some(series) = self.library.get(entry.series) else { continue };
            let Identity { patient_name, patient_id, study_date, .. } =
                redaction.shown_info(series.id, &series.volume.info).identity;
            let texts = [entry.name.clone(), self.library.title_of(series.id), patient_name, patient_id, study_date];
            let whole = [self.phase_of(&entry).map(|phase| phase as f64), Some(curve.length_mm()), curve.tortuosity()];
            let first = [texts.map(|it| text(&it)).join(","), whole.map(number).join(",")].join(",");
            let Ok(lumen) = lumen else {
                lines.push(first + &",".repeat(12));
                continue;
            };
            for (step, section) in lumen.profile.sections.iter().enumerate() {
                let place_mm = lumen.profile.place_of(step);
                let place = [place_mm].into_iter().chain(curve.at(place_mm).point.to_array()).map(Some);
                let sizes = section.as_ref().map(|it| {
                    let [by_diameter, by_area] = it.stenosis(&lumen.reference).map(|percent| percent.max(0.0));
                    [it.area_mm2, it.least_mm, it.greatest_mm, it.diameter_mm(), by_diameter, by_area]
                });
                let numbers = Vec::from_iter(place.chain((0..6).map(|at| sizes.map(|it| it[at]))).map(number));
                let roles = lumen.named().into_iter().filter(|(_, it)| it.place_mm == place_mm).map(|(name, _)| name);
                let corrected = if section.as_ref().is_some_and(|it| it.is_corrected) { "yes" } else { "" };
                lines.push(format!("{first},{},{},{corrected}", numbers.join(","), Vec::from_iter(roles).join(" ")));
            }
        }
        file(CSV_HEADER.into(), lines.into_iter())
    }
}
