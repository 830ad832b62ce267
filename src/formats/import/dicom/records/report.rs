//! A structured report's tree of content items, as lines of text (PS3.3 C.17, C.18).

use dicom_dictionary_std::{tags, uids};
use glam::{DVec2, DVec3};
use tomolens_core::volume::Drawing;

use super::{DataSet, Text, image_of, lines_of, points_of};
use crate::import::dicom::data_set::Value;
use crate::import::dicom::describe::{parse_date, person_name};
use crate::import::record::{Annotation, Line, Place, Record, RecordKind, labelled};
use crate::import::text::rounded;

/// A long procedure's dose report has a few thousand.
const MOST_LINES: usize = 20_000;
/// Codes of PS3.16 for the report's language, for a lesion's name, and for a computer's finding that is not meant to be
/// shown.
const LANGUAGE: &str = "121049";
const TRACKING_IDENTIFIER: &str = "112039";
const NOT_FOR_PRESENTATION: &str = "111152";

struct Reader<'a> {
    root: &'a DataSet,
    text: Text,
    record: &'a mut Record,
}

pub fn read(root: &DataSet, class: &str, text: Text, record: &mut Record) {
    let is_of_machine = [
        uids::X_RAY_RADIATION_DOSE_SR_STORAGE,
        uids::RADIOPHARMACEUTICAL_RADIATION_DOSE_SR_STORAGE,
        uids::PROCEDURE_LOG_STORAGE,
    ];
    record.kind = match class {
        uids::KEY_OBJECT_SELECTION_DOCUMENT_STORAGE => RecordKind::KeyImages,
        _ if is_of_machine.contains(&class) || code_value(root, tags::CONCEPT_NAME_CODE_SEQUENCE) == "113701" => {
            RecordKind::Log
        }
        _ => RecordKind::Report,
    };
    let signer =
        root.item(tags::VERIFYING_OBSERVER_SEQUENCE).map(|it| person_name(&text.of(it, tags::VERIFYING_OBSERVER_NAME)));
    let flags = [tags::PRELIMINARY_FLAG, tags::COMPLETION_FLAG, tags::VERIFICATION_FLAG]
        .map(|tag| root.code(tag).to_lowercase());
    let status = Vec::from_iter(flags.into_iter().filter(|flag| !flag.is_empty())).join(", ");
    let head = [
        ("Written", date(&root.code(tags::CONTENT_DATE))),
        ("Status", status),
        ("Verified by", signer.unwrap_or_default()),
    ];
    let head = head.into_iter().filter(|(_, value)| !value.is_empty());
    record.lines.extend(head.map(|(label, value)| Line { label: label.into(), value: Some(value), ..Line::default() }));
    Reader { root, text, record }.children(root, 0, "");
    record.notices.dedup();
    let images = record.lines.iter_mut().filter(|line| line.link.is_some() && record.kind == RecordKind::KeyImages);
    (1..).zip(images).for_each(|(number, line)| line.value = Some(format!("Key image {number}")));
}

fn code_value(item: &DataSet, sequence: dicom_core::Tag) -> String {
    item.item(sequence).map(|code| code.code(tags::CODE_VALUE)).unwrap_or_default()
}

fn date(text: &str) -> String {
    text.get(..8).and_then(parse_date).map_or(text.into(), |date| date.to_string())
}

fn clock(text: &str) -> String {
    Vec::from_iter([0..2, 2..4, 4..6].into_iter().map_while(|digits| text.get(digits))).join(":")
}

impl<'a> Reader<'a> {
    /// `figure` is the measurement that the parent states, which labels any graphic below it.
    fn children(&mut self, parent: &'a DataSet, depth: usize, figure: &str) {
        let items = parent.items(tags::CONTENT_SEQUENCE);
        // A region's measurements stand beside it and not above it (TID 1410).
        let named = items.iter().find(|item| code_value(item, tags::CONCEPT_NAME_CODE_SEQUENCE) == TRACKING_IDENTIFIER);
        let name = named.map(|item| self.text.of(item, tags::TEXT_VALUE));
        let beside = || items.iter().find_map(|item| self.figure_of(item));
        let figure = Some(figure.to_owned()).filter(|it| !it.is_empty()).or_else(beside);
        let label = Vec::from_iter(name.iter().cloned().chain(figure)).join("\n");
        for item in items {
            if self.record.lines.len() >= MOST_LINES {
                return self
                    .record
                    .notices
                    .push(format!("The report is past the limit of {MOST_LINES} items, and ends here."));
            }
            self.item(item, depth, &label, name.as_deref());
        }
    }

    fn item(&mut self, item: &'a DataSet, depth: usize, graphic_label: &str, name: Option<&str>) {
        let (text, kind) = (self.text, item.code(tags::VALUE_TYPE));
        let mut line = Line { depth, label: text.meaning(item, tags::CONCEPT_NAME_CODE_SEQUENCE), ..Line::default() };
        line.value = Some(match kind.as_str() {
            "CONTAINER" if line.label.is_empty() => return self.children(item, depth, ""),
            "CONTAINER" => {
                self.record.lines.push(line);
                return self.children(item, depth + 1, "");
            }
            "TEXT" => {
                if item.get(tags::TEXT_VALUE).is_some_and(|it| matches!(it.value, Value::Bulk(_))) {
                    self.record.notices.push("A text of more than a megabyte is not shown.".into());
                }
                text.long(item, tags::TEXT_VALUE)
            }
            "CODE" if code_value(item, tags::CONCEPT_NAME_CODE_SEQUENCE) == LANGUAGE => return,
            "CODE" => text.meaning(item, tags::CONCEPT_CODE_SEQUENCE),
            "NUM" => self.number(item),
            "PNAME" => person_name(&text.of(item, tags::PERSON_NAME)),
            "DATE" => date(&item.code(tags::DATE)),
            "TIME" => clock(&item.code(tags::TIME)),
            "DATETIME" => {
                let stamp = item.code(tags::DATE_TIME);
                format!("{} {}", date(&stamp), clock(stamp.get(8..).unwrap_or_default()))
            }
            "IMAGE" | "SCOORD" | "SCOORD3D" => {
                line.link = self.graphic(item, graphic_label);
                line.value = Some(String::new());
                return self.record.lines.extend(line.link.is_some().then_some(line));
            }
            "COMPOSITE" | "WAVEFORM" => "Another object of the study".into(),
            // UIDs mean nothing to a reader, and an item with no type only points at another.
            "UIDREF" | "" => return,
            _ => {
                self.record.notices.push(format!("The report holds an item of the type {kind}, which is not shown."));
                return;
            }
        });
        self.record.lines.push(line);
        let is_hidden = |child: &DataSet| code_value(child, tags::CONCEPT_CODE_SEQUENCE) == NOT_FOR_PRESENTATION;
        if !item.items(tags::CONTENT_SEQUENCE).iter().any(is_hidden) {
            let own = self.figure_of(item).map(|figure| Vec::from_iter(name.into_iter().chain([&*figure])).join("\n"));
            self.children(item, depth + 1, &own.unwrap_or_default());
        }
    }

    fn figure_of(&self, item: &DataSet) -> Option<String> {
        let name = self.text.meaning(item, tags::CONCEPT_NAME_CODE_SEQUENCE);
        item.get(tags::MEASURED_VALUE_SEQUENCE).map(|_| format!("{name} {}", self.number(item)))
    }

    fn number(&self, item: &DataSet) -> String {
        let qualifier = self.text.meaning(item, tags::NUMERIC_VALUE_QUALIFIER_CODE_SEQUENCE);
        let Some(measured) = item.item(tags::MEASURED_VALUE_SEQUENCE) else { return qualifier };
        // Programs write all the digits that they have. Six tell all that was measured.
        let short =
            |number: f64| rounded(number, 5 - number.abs().max(1e-9).log10().floor().min(5.0) as i32).to_string();
        let number = measured.hint(tags::NUMERIC_VALUE).map_or_else(|| measured.code(tags::NUMERIC_VALUE), short);
        let unit = match code_value(measured, tags::MEASUREMENT_UNITS_CODE_SEQUENCE).as_str() {
            "1" => String::new(),
            "[hnsf'U]" => "HU".into(),
            "deg" => "°".into(),
            coded if coded.contains(['{', '[']) => self.text.meaning(measured, tags::MEASUREMENT_UNITS_CODE_SEQUENCE),
            plain => plain.replace("m2", "m²").replace("m3", "m³"),
        };
        Vec::from_iter([number, unit, qualifier].into_iter().filter(|part| !part.is_empty())).join(" ")
    }

    /// Keeps what an item draws, and gives the place to which it leads.
    fn graphic(&mut self, item: &'a DataSet, label: &str) -> Option<(Place, Option<DVec3>)> {
        let image = |item: &DataSet| Some(image_of(item.item(tags::REFERENCED_SOP_SEQUENCE)?));
        let kind = item.code(tags::GRAPHIC_TYPE);
        if item.code(tags::VALUE_TYPE) == "SCOORD3D" {
            let points: Vec<_> = points_of(item).into_iter().map(DVec3::from_array).collect();
            let (place, middle) = (Place::Space(item.code(tags::REFERENCED_FRAME_OF_REFERENCE_UID)), mean(&points)?);
            let lines = spatial_lines(&kind, points, middle).into_iter();
            self.record.annotations.extend(lines.map(|line| (place.clone(), Annotation::Spatial(line, label.into()))));
            return Some((place, Some(middle)));
        }
        if let Some(place) = image(item) {
            return Some((place, None));
        }
        let place = item.items(tags::CONTENT_SEQUENCE).iter().find_map(|child| image(self.target_of(child)?))?;
        let points: Vec<_> = points_of(item).into_iter().map(DVec2::from_array).collect();
        let middle = mean(&Vec::from_iter(
            points.iter().take(if kind == "CIRCLE" { 1 } else { usize::MAX }).map(|it| it.extend(0.0)),
        ));
        let drawings = lines_of(&kind, points).into_iter().flat_map(|line| labelled(line, label));
        self.record.annotations.extend(drawings.map(|drawing| (place.clone(), Annotation::Flat(drawing))));
        Some((place, middle))
    }

    /// The item itself, or the one that it points at by its place in the tree (C.17.3.2.5).
    fn target_of(&self, item: &'a DataSet) -> Option<&'a DataSet> {
        let path = item.list(tags::REFERENCED_CONTENT_ITEM_IDENTIFIER).ok()?;
        let Some((_, path)) = path.split_first() else { return Some(item) };
        path.iter().try_fold(self.root, |parent, &number| {
            parent.items(tags::CONTENT_SEQUENCE).get((number as usize).checked_sub(1)?)
        })
    }
}

fn mean(points: &[DVec3]) -> Option<DVec3> {
    Some(points.iter().sum::<DVec3>() / points.len() as f64).filter(|mean| mean.is_finite())
}

/// C.18.9.1.2. An ellipsoid shows as its middle.
fn spatial_lines(kind: &str, points: Vec<DVec3>, middle: DVec3) -> Vec<Vec<DVec3>> {
    match (kind, &points[..]) {
        ("ELLIPSE", &[a, b, c, d]) => {
            let circle = Drawing::ellipse(DVec2::ZERO, DVec2::AXES).into_iter();
            vec![circle.map(|it| middle + (b - a) / 2.0 * it.x + (d - c) / 2.0 * it.y).collect()]
        }
        ("ELLIPSOID", _) => vec![vec![middle]],
        ("POINT" | "MULTIPOINT", _) => points.into_iter().map(|point| vec![point]).collect(),
        _ => vec![points],
    }
}
