//! PLY (Turk 1994), as text or in either byte order. Elements and properties may be any, in any order.

use std::io::Read;

use glam::DVec3;
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_core::transfer::Color;

use super::lines::Lines;
use super::polygons::Polygons;
use super::{check_count, is_usable};
use crate::import::error::{Error, Result, within};
use crate::import::layout::Sample;
use crate::import::{Source, limits};

/// Of the elements, and of each one's properties.
const MOST_DECLARED: u64 = 1000;

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Text,
    Binary { big_endian: bool },
}

struct Element {
    name: String,
    count: u64,
    properties: Vec<Property>,
}

struct Property {
    name: String,
    sample: Sample,
    /// The type of a list's length.
    length: Option<Sample>,
}

impl Element {
    fn find(&self, name: &str) -> Option<usize> {
        self.properties.iter().position(|property| property.name == name)
    }

    fn find_three(&self, names: [&str; 3]) -> Option<[usize; 3]> {
        Some([self.find(names[0])?, self.find(names[1])?, self.find(names[2])?])
    }
}

pub fn read(source: &dyn Source, notices: &mut Vec<String>) -> Result<(Mesh, Option<Color>)> {
    let mut lines = Lines::new(source)?;
    let (encoding, elements) = header(&mut lines)?;
    let mut body = Body { lines, encoding, words: Vec::new() };
    let (mut polygons, mut color) = (Polygons::default(), None);
    for element in elements.iter().filter(|element| !element.properties.is_empty()) {
        let indices = element.find("vertex_indices").or(element.find("vertex_index"));
        match (element.name.as_str(), indices) {
            ("vertex", _) => color = vertices(&mut body, element, &mut polygons)?,
            ("face", Some(at)) => body.rows(element, |row| polygons.add_face(row[at].iter().map(|&it| index(it))))?,
            ("tristrips", Some(at)) => body.rows(element, |row| strips(&row[at], &mut polygons))?,
            _ => body.rows(element, |_| Ok(()))?,
        }
    }
    notices.extend(polygons.notice());
    Ok((polygons.into_mesh()?, color))
}

fn header(lines: &mut Lines) -> Result<(Encoding, Vec<Element>)> {
    let (mut encoding, mut elements) = (None, Vec::<Element>::new());
    while lines.advance()? {
        let sample = |name| sample(name).ok_or_else(|| lines.fault(format!("names the unknown type \"{name}\"")));
        let (length, value, name) = match lines.line.split_whitespace().collect::<Vec<_>>()[..] {
            ["end_header", ..] => {
                return Ok((encoding.ok_or_else(|| Error::damaged("it names no known format"))?, elements));
            }
            ["format", name, ..] => {
                let binary = |big_endian| Encoding::Binary { big_endian };
                let known = [
                    ("ascii", Encoding::Text),
                    ("binary_little_endian", binary(false)),
                    ("binary_big_endian", binary(true)),
                ];
                encoding = known.into_iter().find(|format| format.0 == name).map(|format| format.1);
                continue;
            }
            ["element", name, count, ..] => {
                let count = count.parse().map_err(|_| lines.fault(format!("has \"{count}\" in place of a count")))?;
                check_count(count)?;
                elements.push(Element { name: name.into(), count, properties: Vec::new() });
                within(MOST_DECLARED, "kinds of element", [elements.len() as u64])?;
                continue;
            }
            ["property", "list", length, value, name, ..] => (Some(sample(length)?), value, name),
            ["property", value, name, ..] => (None, value, name),
            _ => continue,
        };
        let element = elements.last_mut().ok_or_else(|| lines.fault("gives a property before any element"))?;
        element.properties.push(Property { name: name.into(), sample: sample(value)?, length });
        within(MOST_DECLARED, "properties of an element", [element.properties.len() as u64])?;
    }
    Err(Error::Cut)
}

fn sample(name: &str) -> Option<Sample> {
    Some(match name {
        "char" | "int8" => Sample::I8,
        "uchar" | "uint8" => Sample::U8,
        "short" | "int16" => Sample::I16,
        "ushort" | "uint16" => Sample::U16,
        "int" | "int32" => Sample::I32,
        "uint" | "uint32" => Sample::U32,
        "int64" => Sample::I64,
        "uint64" => Sample::U64,
        "float" | "float32" => Sample::F32,
        "double" | "float64" => Sample::F64,
        _ => return None,
    })
}

/// Returns their mean colour.
fn vertices(body: &mut Body, element: &Element, polygons: &mut Polygons) -> Result<Option<Color>> {
    let axes = element.find_three(["x", "y", "z"]).ok_or_else(|| Error::damaged("its vertices lack x, y or z"))?;
    let channels = element.find_three(["red", "green", "blue"]);
    let mut color_sum = DVec3::ZERO;
    body.rows(element, |row| {
        let vector = |at: [usize; 3]| DVec3::from_array(at.map(|at| row[at].first().copied().unwrap_or(f64::NAN)));
        color_sum += channels.map(vector).unwrap_or_default();
        match vector(axes).as_vec3() {
            position if is_usable(position) => polygons.add_vertex(position),
            _ => Err(Error::damaged(format!("vertex {} is no usable number", polygons.vertex_count() + 1))),
        }
    })?;
    let white = channels.map(|[red, ..]| match element.properties[red].sample {
        Sample::F32 | Sample::F64 => 1.0,
        Sample::U16 => 65_535.0,
        _ => 255.0,
    });
    let mean = white.map(|white| (color_sum / white / element.count as f64).as_vec3());
    Ok(mean.filter(|mean| mean.is_finite()).map(|mean| Color(mean.to_array().map(|channel| channel.clamp(0.0, 1.0)))))
}

fn index(number: f64) -> Result<u32> {
    let whole = Some(number as u32).filter(|&index| f64::from(index) == number);
    whole.ok_or_else(|| Error::damaged(format!("a face has {number} in place of a vertex")))
}

/// In a strip, each vertex makes a triangle with the two before it, and -1 starts the next strip.
fn strips(indices: &[f64], polygons: &mut Polygons) -> Result<()> {
    let mut triangles = indices.split(|&index| index == -1.0).flat_map(|strip| strip.windows(3).enumerate());
    triangles.try_for_each(|(place, three)| polygons.add_face([place % 2, 1 - place % 2, 2].map(|at| index(three[at]))))
}

struct Body<'a> {
    lines: Lines<'a>,
    encoding: Encoding,
    /// What is left of the line, backwards.
    words: Vec<f64>,
}

impl Body<'_> {
    /// A row has a list of numbers for each property.
    fn rows(&mut self, element: &Element, mut take: impl FnMut(&[Vec<f64>]) -> Result<()>) -> Result<()> {
        let mut row = vec![Vec::new(); element.properties.len()];
        for _ in 0..element.count {
            for (property, values) in element.properties.iter().zip(&mut row) {
                let length = property.length.map_or(Ok(1.0), |sample| self.number(sample))? as u64;
                values.clear();
                for _ in 0..within(limits::TRIANGLES, "numbers in one list", [length])? {
                    values.push(self.number(property.sample)?);
                }
            }
            // Were it read as the next row's start, every later number would be taken for another.
            if !self.words.is_empty() {
                return Err(self.lines.fault("has more numbers than the header declares"));
            }
            take(&row)?;
        }
        Ok(())
    }

    fn number(&mut self, sample: Sample) -> Result<f64> {
        if let Encoding::Binary { big_endian } = self.encoding {
            let word = &mut [0; 8][..sample.byte_count()];
            self.lines.rest.read_exact(word)?;
            return Ok(sample.number(word, big_endian));
        }
        while self.words.is_empty() && self.lines.advance()? {
            let lines = &self.lines;
            for word in lines.line.split('#').next().unwrap_or_default().split_whitespace().rev() {
                // Normals may be `nan`, which costs nothing.
                self.words.push(word.parse().or_else(|_| lines.number(Some(word)))?);
            }
        }
        self.words.pop().ok_or(Error::Cut)
    }
}
