//! 3MF (Core Specification 1.3): what its build places. Slicers keep objects in parts of their own, as the Production
//! Extension allows, so all model parts are read.

use std::collections::HashMap;
use std::io::{BufReader, Read};
use std::str::FromStr;

use glam::{DAffine3, DVec3, Vec3};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_core::transfer::Color;

use super::polygons::Polygons;
use super::{check_count, check_placements};
use crate::import::archive::{Zip, open_zip, too_large, zip_error};
use crate::import::error::{Error, Result};
use crate::import::text::without_suffix;
use crate::import::{FileEntry, Source};

const UNITS_MM: [(&str, f64); 6] =
    [("micron", 0.001), ("millimeter", 1.0), ("centimeter", 10.0), ("inch", 25.4), ("foot", 304.8), ("meter", 1000.0)];

pub fn is_3mf(archive: &Zip) -> bool {
    archive.index_for_name("[Content_Types].xml").is_some() && !model_parts(archive).is_empty()
}

/// Each with its place in the archive.
fn model_parts(archive: &Zip) -> Vec<(usize, String)> {
    let names = (0..archive.len()).filter_map(|index| Some((index, archive.by_index_data(index).ok()?)));
    let names = names.map(|(index, file)| (index, part_name(&String::from_utf8_lossy(file.name_raw()))));
    names.filter(|(_, name)| without_suffix(name, ".model").is_some()).collect()
}

fn part_name(path: &str) -> String {
    path.trim_start_matches('/').to_lowercase()
}

pub fn read(source: &dyn Source) -> Result<(Mesh, Option<Color>)> {
    let (mut archive, mut model) = (open_zip(source)?, Model::default());
    let allowance = FileEntry::dropped(String::new(), source.byte_count()).allowance;
    let mut left = allowance;
    for (index, name) in model_parts(&archive) {
        let mut text = archive.by_index(index).map_err(zip_error)?.take(left);
        let outcome = model.read_part(&name, &mut text);
        left = text.limit();
        if left == 0 { Err(too_large(allowance)) } else { outcome }?;
    }
    model.build()
}

/// The part that holds a resource, and its number there.
type Key = (String, u32);

#[derive(Default)]
struct Model {
    objects: HashMap<Key, Object>,
    /// Of base materials and of colour groups.
    palettes: HashMap<Key, Vec<Option<Color>>>,
    /// What the build holds, in millimetres.
    items: Vec<(Key, DAffine3)>,
    /// Of all vertices, triangles and other entries.
    entry_count: u64,
}

#[derive(Default)]
struct Object {
    positions: Vec<Vec3>,
    triangles: Vec<[u32; 3]>,
    components: Vec<(Key, DAffine3)>,
    color: Option<Color>,
}

impl Model {
    fn read_part(&mut self, part: &str, text: &mut dyn Read) -> Result<()> {
        let (mut reader, mut buffer) = (Reader::from_reader(BufReader::new(text)), Vec::new());
        reader.config_mut().expand_empty_elements = true;
        let (mut unit_mm, mut id, mut object, mut palette) = (1.0, 0, Object::default(), Vec::new());
        loop {
            buffer.clear();
            match reader.read_event_into(&mut buffer).map_err(Error::damaged)? {
                Event::Start(start) => {
                    let element = Element(&start);
                    match start.local_name().as_ref() {
                        "vertex" => object.positions.push(element.numbers(["x", "y", "z"])?.into()),
                        "triangle" => {
                            if object.triangles.is_empty() && object.color.is_none() {
                                object.color = self.color_of(part, element, "p1");
                            }
                            object.triangles.push(element.numbers(["v1", "v2", "v3"])?);
                        }
                        "component" => object.components.push(element.reference(part)?),
                        "item" => {
                            let (key, placement) = element.reference(part)?;
                            self.items.push((key, DAffine3::from_scale(DVec3::splat(unit_mm)) * placement));
                        }
                        "object" => {
                            [id] = element.numbers(["id"])?;
                            object.color = self.color_of(part, element, "pindex");
                        }
                        "basematerials" | "colorgroup" => [id] = element.numbers(["id"])?,
                        "base" => palette.push(element.color("displaycolor")),
                        "color" => palette.push(element.color("color")),
                        "model" => unit_mm = element.unit_mm()?,
                        _ => {}
                    }
                    self.entry_count += 1;
                    check_count(self.entry_count / 2)?;
                }
                Event::End(end) => match end.local_name().as_ref() {
                    "object" => _ = self.objects.insert((part.into(), id), std::mem::take(&mut object)),
                    "basematerials" | "colorgroup" => {
                        self.palettes.insert((part.into(), id), std::mem::take(&mut palette));
                    }
                    "model" => return Ok(()),
                    _ => {}
                },
                Event::Eof => return Err(Error::Cut),
                _ => {}
            }
        }
    }

    fn color_of(&self, part: &str, element: Element, index_key: &str) -> Option<Color> {
        let [palette, index] = element.numbers(["pid", index_key]).ok()?;
        *self.palettes.get(&(part.into(), palette))?.get(index as usize)?
    }

    fn build(self) -> Result<(Mesh, Option<Color>)> {
        let mut pending: Vec<_> = self.items.iter().rev().map(|(key, placement)| (key, *placement)).collect();
        let (mut polygons, mut color, mut count) = (Polygons::default(), None, 0);
        while let Some((key, placement)) = pending.pop() {
            let object = self.objects.get(key);
            let object = object.ok_or_else(|| Error::damaged(format!("it places object {}, which it lacks", key.1)))?;
            polygons.add_part(&object.positions, &object.triangles, placement)?;
            color = color.or(object.color);
            pending.extend(object.components.iter().rev().map(|(key, inner)| (key, placement * *inner)));
            count += 1;
            check_placements(count + pending.len())?;
        }
        Ok((polygons.into_mesh()?, color))
    }
}

#[derive(Clone, Copy)]
struct Element<'a>(&'a BytesStart<'a>);

impl Element<'_> {
    /// Whatever prefix the file has chosen for an extension.
    fn text(self, key: &str) -> Option<String> {
        let mut attributes = self.0.attributes();
        let attribute =
            attributes.with_checks(false).map_while(Result::ok).find(|it| it.key.local_name().as_ref() == key);
        Some(attribute?.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned())
    }

    fn numbers<T: FromStr + Default, const N: usize>(self, keys: [&str; N]) -> Result<[T; N]> {
        let mut numbers = keys.map(|_| T::default());
        for (number, key) in numbers.iter_mut().zip(keys) {
            let text = self.text(key).unwrap_or_default();
            *number = text.trim().parse().map_err(|_| self.bad_value(key, &text))?;
        }
        Ok(numbers)
    }

    /// Less its opacity.
    fn color(self, key: &str) -> Option<Color> {
        Color::parse(self.text(key)?.get(..7)?)
    }

    fn unit_mm(self) -> Result<f64> {
        let Some(unit) = self.text("unit") else { return Ok(1.0) };
        UNITS_MM.iter().find(|it| it.0 == unit).map(|it| it.1).ok_or_else(|| self.bad_value("unit", &unit))
    }

    /// The object that an item or a component places, and where. The matrix lists the axes, and then the shift (3.3).
    fn reference(self, own_part: &str) -> Result<(Key, DAffine3)> {
        let [id] = self.numbers(["objectid"])?;
        let key = (self.text("path").map_or_else(|| own_part.into(), |path| part_name(&path)), id);
        let Some(text) = self.text("transform") else { return Ok((key, DAffine3::IDENTITY)) };
        let numbers: Option<Vec<f64>> = text.split_whitespace().map(|word| word.parse().ok()).collect();
        let matrix = numbers.and_then(|it| it.try_into().ok()).ok_or_else(|| self.bad_value("transform", &text))?;
        Ok((key, DAffine3::from_cols_array(&matrix)))
    }

    fn bad_value(self, key: &str, text: &str) -> Error {
        Error::bad_value(format!("The {key} of <{}>", self.0.local_name().as_ref()), text)
    }
}
