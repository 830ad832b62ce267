//! The table of labels that TotalSegmentator and Connectome Workbench keep in a NIfTI extension, as elements such as
//! `<Label Key="5" Red="1" Green="0.5" Blue="0"><![CDATA[liver]]></Label>`.

use std::collections::BTreeMap;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, escape};
use tomolens_core::transfer::Color;

use crate::import::segments::Label;
use crate::import::text::{clean, parse_number};

/// By their values. Of XML with a fault, those before it.
pub fn labels(xml: &str) -> BTreeMap<u32, Label> {
    let (mut reader, mut labels) = (Reader::from_str(xml), BTreeMap::new());
    let (mut open, mut name) = (None, String::new());
    loop {
        match reader.read_event() {
            Ok(Event::Start(start)) if start.local_name().as_ref() == "Label" => {
                open = key(&start).map(|key| (key, color(&start)));
                name.clear();
            }
            Ok(Event::CData(text)) => name.push_str(&text),
            Ok(Event::Text(text)) => name.push_str(&text),
            Ok(Event::GeneralRef(entity)) => name.extend(escape::unescape(&format!("&{};", &*entity))),
            Ok(Event::End(_)) => {
                let named = open.take().filter(|_| !name.trim().is_empty());
                labels.extend(named.map(|(key, color)| (key, Label { name: clean(&name), color })));
            }
            Ok(Event::Eof) | Err(_) => return labels,
            Ok(_) => {}
        }
    }
}

fn number(element: &BytesStart, name: &str) -> Option<f64> {
    parse_number(element.try_get_attribute(name).ok()??.value.trim())
}

/// Zero is the background.
fn key(element: &BytesStart) -> Option<u32> {
    number(element, "Key").filter(|&key| key >= 1.0).map(|key| key as u32)
}

fn color(element: &BytesStart) -> Option<Color> {
    let channel = |name| Some(number(element, name)?.clamp(0.0, 1.0) as f32);
    Some(Color([channel("Red")?, channel("Green")?, channel("Blue")?]))
}
