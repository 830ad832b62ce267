//! One measurement group: a flat region (PS3.16 TID 1410), a ball (TID 1411), or anything else (TID 1501).

use dicom_core::VR::UI;
use dicom_dictionary_std::tags;
use glam::DVec3;
use tomolens_analysis::measure::{Figures, Shape};
use tomolens_core::uid;
use tomolens_core::volume::ImageReference;

use super::content::{self, CONTAINS, CONTEXT, Code, INFERRED, MODIFIER, coded, number, text, with_children};
use super::{Group, Source};
use crate::dicom_terms::UNITS;
use crate::export::dicom::attributes::{Attributes, DataSet, code};

const SOURCE: Code = ["121112", "DCM", "Source of Measurement"];
const REGION: Code = ["111030", "DCM", "Image Region"];

impl Group {
    /// The image on which its middle lies. One that names no study cannot be listed as evidence.
    pub(super) fn image<'a>(&self, Source { info, grid, .. }: &'a Source) -> Option<&'a ImageReference> {
        let images = Some(info.identity.images_of(self.phase)).filter(|all| all.len() == grid.size()[2])?;
        images.get(grid.nearest_slice(self.shape.focus())).filter(|_| !info.identity.study_uid.is_empty())
    }

    /// In columns and rows, which most viewers read, if it lies on one image; else in patient space, if that is known.
    fn graphic(
        &self,
        source: &Source,
        (relationship, name): (&str, Code),
        form: &str,
        points: &[DVec3],
    ) -> Option<DataSet> {
        let voxels: Vec<_> = points.iter().map(|&point| source.grid.voxel_from_patient(point)).collect();
        let slice = source.grid.nearest_slice(self.shape.focus()) as f64;
        let is_on_image = form != "ELLIPSOID" && voxels.iter().all(|voxel| (voxel.z - slice).abs() < 0.01);
        if let Some(image) = self.image(source).filter(|_| is_on_image) {
            let pixels = voxels.iter().flat_map(|voxel| (voxel.truncate() + 0.5).to_array());
            let form = if form == "POLYGON" { "POLYLINE" } else { form };
            let graphic = content::graphic(relationship, ("SCOORD", name), form, pixels);
            return Some(with_children(graphic, vec![content::image("SELECTED FROM", Some(SOURCE), image)]));
        }
        let graphic = content::graphic(relationship, ("SCOORD3D", name), form, points.iter().flat_map(DVec3::to_array));
        let is_placed = !source.info.unoriented && !source.info.unscaled;
        is_placed.then(|| graphic.with_text(tags::REFERENCED_FRAME_OF_REFERENCE_UID, UI, &source.frame_uid))
    }

    /// With the number of the template that it calls for.
    fn region(&self, source: &Source) -> Option<(&'static str, Vec<DataSet>)> {
        let ends =
            |center: DVec3, radii: &[DVec3]| Vec::from_iter(radii.iter().flat_map(|it| [center - it, center + it]));
        let flat =
            |form, points: &[DVec3]| Some(("1410", vec![self.graphic(source, (CONTAINS, REGION), form, points)?]));
        match &self.shape {
            Shape::Circle { pose, radius_mm } => {
                flat("ELLIPSE", &ends(pose.origin, &[0, 1].map(|it| pose.axis(it) * radius_mm)))
            }
            Shape::Ellipse { pose, radii_mm } => {
                let major_first = if radii_mm.x >= radii_mm.y { [0, 1] } else { [1, 0] };
                flat("ELLIPSE", &ends(pose.origin, &major_first.map(|it| pose.axis(it) * radii_mm[it])))
            }
            Shape::Rectangle { .. } | Shape::Freehand { .. } => {
                let sides = self.shape.outline([DVec3::X, DVec3::Y]).lines;
                flat("POLYGON", &Vec::from_iter(sides.iter().chain(sides.first()).map(|side| side[0])))
            }
            Shape::Sphere { center, radius_mm } => {
                let (name, points) =
                    (["121231", "DCM", "Volume Surface"], ends(*center, &DVec3::AXES.map(|it| it * radius_mm)));
                let series =
                    content::uid(CONTAINS, ["121232", "DCM", "Source series for segmentation"], &source.series_uid());
                Some(("1411", vec![self.graphic(source, (CONTAINS, name), "ELLIPSOID", &points)?, series]))
            }
            _ => None,
        }
    }

    pub(super) fn item(&self, source: &Source, report_uid: &str) -> DataSet {
        let tracking_uid = uid::hashed(&format!("{report_uid} {}", self.tracking_number));
        let mut items = vec![
            text(CONTEXT, ["112039", "DCM", "Tracking Identifier"], &self.name),
            content::uid(CONTEXT, ["112040", "DCM", "Tracking Unique Identifier"], &tracking_uid),
        ];
        let study = Some(&source.study).filter(|study| !study.is_empty());
        items.extend(study.map(|study| text(CONTEXT, ["C2348792", "UMLS", "Time Point"], study)));
        let (template, region) = self.region(source).unwrap_or_else(|| {
            let point = matches!(self.shape, Shape::Probe(_) | Shape::Arrow(_) | Shape::Box { .. })
                .then(|| self.graphic(source, (CONTAINS, SOURCE), "POINT", &[self.shape.focus()]));
            (
                "1501",
                point
                    .flatten()
                    .into_iter()
                    .chain(self.image(source).map(|it| content::image(CONTAINS, Some(SOURCE), it)))
                    .collect(),
            )
        });
        items.extend(region.into_iter().chain(self.sizes(source)).chain(self.values(source)));
        items.push(text(CONTAINS, ["121106", "DCM", "Comment"], &self.place));
        content::container(["125007", "DCM", "Measurement Group"], Some(template), items)
    }

    fn sizes(&self, source: &Source) -> Vec<DataSet> {
        let Figures { length_mm, angle_degrees, area_mm2, perimeter_mm, volume_mm3, size_mm, .. } = &self.figures;
        let unit = |power: &str| match self.units.unscaled {
            true => code("{pixels}", "UCUM", "pixels"),
            false => code(&format!("mm{power}"), "UCUM", &format!("mm{power}")),
        };
        let along = |item: DataSet, lines: &[&[DVec3]]| {
            with_children(
                item,
                lines.iter().filter_map(|line| self.graphic(source, (INFERRED, SOURCE), "POLYLINE", line)).collect(),
            )
        };
        let points = self.shape.points();
        let mut lines: Vec<_> =
            points.chunks(if matches!(self.shape, Shape::Axes(_) | Shape::Cobb(_)) { 2 } else { usize::MAX }).collect();
        lines.sort_by(|a, b| b[0].distance(b[b.len() - 1]).total_cmp(&a[0].distance(a[a.len() - 1])));
        let mut items = match (self.figures.axes_mm(), length_mm, angle_degrees) {
            (Some([long, short]), ..) => vec![
                along(number(["103339001", "SCT", "Long axis"], long, unit("")), &lines[..1]),
                along(number(["103340004", "SCT", "Short axis"], short, unit("")), &lines[1..]),
            ],
            (_, &Some(mm), _) => vec![along(number(["410668003", "SCT", "Length"], mm, unit("")), &lines)],
            (.., &Some(degrees)) => {
                let name =
                    if lines.len() > 1 { ["285285000", "SCT", "Cobb angle"] } else { ["110859", "DCM", "Angle"] };
                vec![along(number(name, degrees, code("deg", "UCUM", "degree")), &lines)]
            }
            _ => Vec::new(),
        };
        let others = [
            (["81827009", "SCT", "Diameter"], size_mm.first().copied().filter(|_| size_mm.len() == 1), ""),
            (["131191004", "SCT", "Perimeter"], *perimeter_mm, ""),
            (["42798000", "SCT", "Area"], *area_mm2, "2"),
            (["118565006", "SCT", "Volume"], *volume_mm3, "3"),
        ];
        items.extend(others.into_iter().filter_map(|(name, size, power)| Some(number(name, size?, unit(power)))));
        items
    }

    fn values(&self, source: &Source) -> Vec<DataSet> {
        let Some(values) = self.figures.values.map(|values| values.scaled(self.units.factor)) else {
            return Vec::new();
        };
        let (name, unit) = match (self.units.value.as_str(), source.info.modality.as_str()) {
            ("SUV", _) => (["126401", "DCM", "SUVbw"], code("{SUVbw}g/ml", "UCUM", "g/ml (SUV)")),
            ("HU", _) => (["112031", "DCM", "Attenuation Coefficient"], code("[hnsf'U]", "UCUM", "Hounsfield unit")),
            ("", "MR") => (["110852", "DCM", "MR signal intensity"], code("1", "UCUM", "no units")),
            (unit, _) => {
                let ucum = UNITS.iter().find(|known| known[0] == unit).map_or("1", |known| known[2]);
                (
                    ["VALUE", "99TOMOLENS", "Pixel value"],
                    code(ucum, "UCUM", if unit.is_empty() { "no units" } else { unit }),
                )
            }
        };
        if matches!(self.shape, Shape::Probe(_)) {
            return vec![number(name, values.mean, unit)];
        }
        let [peak, glycolysis] = self.peak_and_glycolysis;
        let derived = [
            (["373098007", "SCT", "Mean"], Some(values.mean)),
            (["386136009", "SCT", "Standard Deviation"], Some(values.deviation)),
            (["255605001", "SCT", "Minimum"], Some(values.min)),
            (["56851009", "SCT", "Maximum"], Some(values.max)),
            (["126031", "DCM", "Peak Value Within ROI"], peak),
        ];
        let derived = derived.into_iter().filter_map(|(how, value)| {
            Some(with_children(
                number(name, value?, unit.clone()),
                vec![coded(MODIFIER, ["121401", "DCM", "Derivation"], how)],
            ))
        });
        let total = |grams| number(["126033", "DCM", "Total Lesion Glycolysis"], grams, code("g", "UCUM", "gram"));
        derived.chain(glycolysis.map(total)).collect()
    }
}
