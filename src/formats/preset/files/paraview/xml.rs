//! ParaView's older XML: `<ColorMap name space>` elements that hold `<Point x o r g b/>`.

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use tomolens_core::transfer::Color;

use super::Map;
use crate::preset::Preset;
use crate::preset::files::check::Limits;
use crate::preset::files::color_space::ColorSpace;
use crate::preset::files::source::{Source, number, quotable};
use crate::preset::files::vtk::Node;
use crate::preset::files::{Fault, ReadError};

pub fn recognises(text: &str) -> bool {
    let lower = text.trim_start().to_ascii_lowercase();
    lower.starts_with('<') && lower.split_once("<colormap").is_some_and(|(_, rest)| rest.contains("<point"))
}

pub fn read(source: Source) -> Result<Vec<Preset>, ReadError> {
    let mut reader = Reader::from_str(source.0);
    reader.config_mut().expand_empty_elements = true;
    // The reader would compare them by letter case.
    reader.config_mut().check_end_names = false;
    let mut maps = Maps::default();
    loop {
        let offset = reader.buffer_position() as usize;
        let outcome = match reader.read_event() {
            Ok(Event::Start(element)) => maps.open(&element),
            Ok(Event::End(element)) => {
                maps.close(element.name().as_ref());
                Ok(())
            }
            Ok(Event::Eof) if maps.depth == 0 => return super::presets(maps.done),
            Ok(Event::Eof) => Err(Fault::Expected("a closing tag, but the file ends here")),
            Ok(_) => Ok(()),
            Err(error) => Err(syntax(error)),
        };
        outcome.map_err(|fault| source.fault_at(offset, fault))?;
    }
}

#[derive(Default)]
struct Maps {
    done: Vec<Map>,
    current: Option<Map>,
    depth: usize,
}

impl Maps {
    fn open(&mut self, element: &BytesStart) -> Result<(), Fault> {
        self.depth += 1;
        if is(element.name(), "ColorMap") && !is(attribute(element, "indexedLookup")?.unwrap_or_default(), "true") {
            let name = attribute(element, "name")?.unwrap_or_default();
            let space = ColorSpace::named(&attribute(element, "space")?.unwrap_or_default(), false)?;
            self.current = Some(Map { name, space, colors: Vec::new(), opacity: Vec::new() });
        } else if let Some(map) = self.current.as_mut().filter(|_| is(element.name(), "Point")) {
            add_point(map, element)?;
        }
        Ok(())
    }

    fn close(&mut self, name: &str) {
        self.depth = self.depth.saturating_sub(1);
        if let Some(mut map) = self.current.take_if(|_| is(name, "ColorMap")) {
            // ParaView writes an opacity of 1 on every point of a map that has only colours.
            if map.opacity.array_windows().all(|[a, b]| a.level == b.level) {
                map.opacity.clear();
            }
            self.done.push(map);
        }
    }
}

fn add_point(map: &mut Map, point: &BytesStart) -> Result<(), Fault> {
    let required = |key, limits| number(&attribute(point, key)?.ok_or(Fault::Expected("x, r, g and b"))?, limits);
    let value = required("x", Limits::VALUE)?;
    let [red, green, blue] = ["r", "g", "b"].map(|key| required(key, Limits::COLOR));
    map.colors.push(Node::linear(value, Color([red?, green?, blue?])));
    if let Some(opacity) = attribute(point, "o")? {
        map.opacity.push(Node::linear(value, number(&opacity, Limits::OPACITY)?));
    }
    Ok(())
}

fn attribute(element: &BytesStart, key: &str) -> Result<Option<String>, Fault> {
    for attribute in element.attributes() {
        let attribute = attribute.map_err(syntax)?;
        if is(attribute.key, key) {
            return Ok(Some(attribute.normalized_value(XmlVersion::Implicit1_0).map_err(syntax)?.into_owned()));
        }
    }
    Ok(None)
}

fn is(name: impl AsRef<str>, expected: &str) -> bool {
    name.as_ref().eq_ignore_ascii_case(expected)
}

fn syntax(error: impl ToString) -> Fault {
    Fault::Syntax(quotable(&error.to_string()))
}
