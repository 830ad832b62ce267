//! A parsed DICOM data set, and its values as numbers and text.

use dicom_core::dictionary::{DataDictionary, DataDictionaryEntry};
use dicom_core::{Tag, VR};
use dicom_dictionary_std::StandardDataDictionary;

use crate::import::error::{Error, Result};
use crate::import::text;

#[derive(Debug, Default)]
pub struct DataSet {
    /// Sorted by tag.
    elements: Vec<Element>,
}

#[derive(Debug)]
pub struct Element {
    pub tag: Tag,
    pub vr: VR,
    pub value: Value,
    /// Where in the file the value starts.
    pub start: u64,
}

#[derive(Debug)]
pub enum Value {
    /// Binary numbers are little-endian, whatever the file's order.
    Bytes(Vec<u8>),
    Items(Vec<DataSet>),
    /// A value that was left in the file, with its length where that is defined.
    Bulk(Option<u32>),
}

/// The dictionary's keyword for an attribute.
pub fn keyword(tag: Tag) -> Option<&'static str> {
    StandardDataDictionary.by_tag(tag).map(DataDictionaryEntry::alias)
}

/// An attribute as messages name it: `RescaleSlope (0028,1053)`.
pub fn name(tag: Tag) -> String {
    format!("{} {tag}", keyword(tag).unwrap_or("Attribute"))
}

/// The bytes in one binary number of a value representation (PS3.5 6.2); 1 for text and for single bytes.
pub fn word_size(vr: VR) -> usize {
    match vr {
        VR::US | VR::SS | VR::OW | VR::AT => 2,
        VR::UL | VR::SL | VR::FL | VR::OF | VR::OL => 4,
        VR::UV | VR::SV | VR::FD | VR::OD | VR::OV => 8,
        _ => 1,
    }
}

impl Element {
    pub fn bytes(&self) -> &[u8] {
        if let Value::Bytes(bytes) = &self.value { bytes } else { &[] }
    }

    pub fn items(&self) -> &[DataSet] {
        if let Value::Items(items) = &self.value { items } else { &[] }
    }

    /// The value as 16-bit words, for attributes whose sign or type depends on others.
    pub fn words(&self) -> impl ExactSizeIterator<Item = u16> {
        self.bytes().as_chunks().0.iter().map(|&word| u16::from_le_bytes(word))
    }

    /// For values in the default character repertoire: codes, UIDs, dates and numbers.
    pub fn code(&self) -> String {
        text::clean(&String::from_utf8_lossy(self.leading_bytes()))
    }

    /// As much as any single value or short list needs. The bound keeps a lookup cheap, which every frame repeats.
    pub fn leading_bytes(&self) -> &[u8] {
        self.bytes().get(..1024).unwrap_or(self.bytes())
    }

    /// The leading values, each a finite number or else `None`. `assumed` serves where the file states no type.
    pub fn numbers(&self, assumed: VR) -> impl Iterator<Item = Option<f64>> {
        self.numbers_in(self.leading_bytes(), assumed)
    }

    fn numbers_in(&self, bytes: &[u8], assumed: VR) -> impl Iterator<Item = Option<f64>> {
        let vr = if self.vr == VR::UN { assumed } else { self.vr };
        let (binary, written) = if word_size(vr) > 1 { (bytes, &[][..]) } else { (&[][..], bytes) };
        let binary = binary.chunks_exact(word_size(vr)).map(move |word| binary_number(vr, word));
        let written = written.split(|&byte| byte == b'\\').filter_map(|value| {
            let value = str::from_utf8(value).unwrap_or("?").trim_matches([' ', '\0']);
            (!value.is_empty()).then(|| text::parse_number(value))
        });
        binary.chain(written)
    }

    pub fn bad_value(&self) -> Error {
        let numbers = || self.numbers(VR::UN).take(8).map(|number| number.unwrap_or(f64::NAN).to_string());
        let value = if word_size(self.vr) > 1 { numbers().collect::<Vec<_>>().join("\\") } else { self.code() };
        Error::bad_value(name(self.tag), value)
    }
}

fn binary_number(vr: VR, word: &[u8]) -> Option<f64> {
    let number = match vr {
        VR::SS => i16::from_le_bytes(word.try_into().ok()?).into(),
        VR::SL => i32::from_le_bytes(word.try_into().ok()?).into(),
        VR::SV => i64::from_le_bytes(word.try_into().ok()?) as f64,
        VR::FL | VR::OF => f32::from_le_bytes(word.try_into().ok()?).into(),
        VR::FD | VR::OD => f64::from_le_bytes(word.try_into().ok()?),
        _ => word.iter().rfold(0_u64, |number, &byte| number << 8 | u64::from(byte)) as f64,
    };
    number.is_finite().then_some(number)
}

impl DataSet {
    pub fn new(mut elements: Vec<Element>) -> Self {
        elements.sort_by_key(|element| element.tag);
        Self { elements }
    }

    pub fn elements(&self) -> &[Element] {
        &self.elements
    }

    /// An attribute that is present and not empty.
    pub fn get(&self, tag: Tag) -> Option<&Element> {
        let index = self.elements.binary_search_by_key(&tag, |element| element.tag).ok()?;
        self.elements.get(index).filter(|element| match &element.value {
            Value::Bytes(bytes) => !bytes.is_empty(),
            Value::Items(items) => !items.is_empty(),
            Value::Bulk(_) => true,
        })
    }

    /// A private attribute, in whichever block its creator reserved (PS3.5 7.8.1).
    pub fn private(&self, group: u16, creator: &str, offset: u16) -> Option<&Element> {
        let first = self.elements.partition_point(|element| element.tag < Tag(group, 0x10));
        let mut creators = self.elements.iter().skip(first).take(0xF0).take_while(|each| each.tag <= Tag(group, 0xFF));
        let block = creators.find(|element| element.code().eq_ignore_ascii_case(creator))?.tag.element();
        self.get(Tag(group, block << 8 | offset))
    }

    pub fn items(&self, tag: Tag) -> &[DataSet] {
        self.get(tag).map_or(&[], Element::items)
    }

    pub fn item(&self, tag: Tag) -> Option<&DataSet> {
        self.items(tag).first()
    }

    /// Empty where the attribute is absent.
    pub fn code(&self, tag: Tag) -> String {
        self.get(tag).map(Element::code).unwrap_or_default()
    }

    /// The first `N` numbers of an attribute that decides values or geometry, so that an unreadable one is an error.
    pub fn array<const N: usize>(&self, tag: Tag) -> Result<Option<[f64; N]>> {
        let Some(element) = self.get(tag) else { return Ok(None) };
        match element.numbers(VR::DS).take(N).collect::<Option<Vec<_>>>() {
            Some(numbers) if numbers.is_empty() => Ok(None),
            numbers => numbers.and_then(|all| all.try_into().ok()).map(Some).ok_or_else(|| element.bad_value()),
        }
    }

    pub fn number(&self, tag: Tag) -> Result<Option<f64>> {
        Ok(self.array(tag)?.map(|[number]| number))
    }

    /// All of an attribute's numbers; none where it is absent.
    pub fn list(&self, tag: Tag) -> Result<Vec<f64>> {
        let Some(element) = self.get(tag) else { return Ok(Vec::new()) };
        element.numbers_in(element.bytes(), VR::DS).collect::<Option<_>>().ok_or_else(|| element.bad_value())
    }

    /// The first number of an attribute that the image can do without, so that an unreadable one counts as absent.
    pub fn hint(&self, tag: Tag) -> Option<f64> {
        self.number(tag).ok().flatten()
    }

    /// The first attribute at any depth that `wanted` accepts.
    pub fn find_nested(&self, wanted: &impl Fn(&Element) -> bool) -> Option<&Element> {
        self.elements.iter().find_map(|element| match wanted(element) {
            true => Some(element),
            false => element.items().iter().find_map(|item| item.find_nested(wanted)),
        })
    }
}
