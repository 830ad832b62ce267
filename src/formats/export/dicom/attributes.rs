//! Shorthands for filling a `dicom-object` data set with values that fit their types (PS3.5 6.2).

use dicom_core::value::DataSetSequence;
use dicom_core::{DataElement, PrimitiveValue, Tag, VR};
use dicom_dictionary_std::tags;
use dicom_object::InMemDicomObject;

use crate::export::file_name::one_line;

pub type DataSet = InMemDicomObject;

/// Attributes may be given in any order.
pub trait Attributes: Sized {
    fn with_value(self, tag: Tag, vr: VR, value: impl Into<PrimitiveValue>) -> Self;

    fn with_items(self, tag: Tag, items: impl IntoIterator<Item = Self>) -> Self;

    fn with_item(self, tag: Tag, item: Self) -> Self {
        self.with_items(tag, [item])
    }

    /// Free text is made one value, of the length that its type allows.
    fn with_text(self, tag: Tag, vr: VR, text: &str) -> Self {
        let line = one_line(text, 1024);
        let one_value = |length| line.replace('\\', "/").chars().take(length).collect::<String>();
        let value: PrimitiveValue = match vr {
            VR::SH => one_value(16).into(),
            VR::LO => one_value(64).into(),
            // These types allow only ASCII, and `dicom-object` fails on what it cannot encode. A faulty value from the
            // images is passed on as it is, rather than cost the whole file.
            VR::CS | VR::DA | VR::DT | VR::TM | VR::UI if !line.is_ascii() => {
                let mut bytes = line.into_bytes();
                bytes.resize(bytes.len().next_multiple_of(2), if vr == VR::UI { 0 } else { b' ' });
                bytes.into()
            }
            _ => line.into(),
        };
        self.with_value(tag, vr, value)
    }

    /// For an optional attribute, which is left out where it would be empty.
    fn with_any_text(self, tag: Tag, vr: VR, text: &str) -> Self {
        self.with_if(!text.is_empty(), |data| data.with_text(tag, vr, text))
    }

    fn with_number(self, tag: Tag, number: usize) -> Self {
        self.with_text(tag, VR::IS, &number.to_string())
    }

    /// Adds what `add` makes of a value, if there is one.
    fn with_some<T>(self, value: Option<T>, add: impl FnOnce(Self, T) -> Self) -> Self {
        match value {
            Some(value) => add(self, value),
            None => self,
        }
    }

    fn with_if(self, condition: bool, add: impl FnOnce(Self) -> Self) -> Self {
        if condition { add(self) } else { self }
    }

    fn with_words(self, tag: Tag, words: &[u16]) -> Self {
        self.with_value(tag, VR::US, PrimitiveValue::U16(words.into()))
    }

    fn with_decimals(self, tag: Tag, numbers: &[f64]) -> Self {
        self.with_value(tag, VR::DS, PrimitiveValue::Strs(numbers.iter().copied().map(decimal).collect()))
    }
}

impl Attributes for DataSet {
    fn with_value(mut self, tag: Tag, vr: VR, value: impl Into<PrimitiveValue>) -> Self {
        self.put(DataElement::new(tag, vr, value.into()));
        self
    }

    fn with_items(mut self, tag: Tag, items: impl IntoIterator<Item = Self>) -> Self {
        self.put(DataElement::new(tag, VR::SQ, DataSetSequence::from(Vec::from_iter(items))));
        self
    }
}

/// As exact as the sixteen characters of a decimal string allow.
pub fn decimal(number: f64) -> String {
    let fits = |text: &String| text.len() <= 16;
    let number = if number.is_finite() { number + 0.0 } else { 0.0 };
    Some(number.to_string()).filter(fits).unwrap_or_else(|| {
        let fixed = |digits: usize| format!("{number:.digits$}");
        let with_exponent = |digits: usize| format!("{number:.digits$e}");
        let is_ordinary = (1e-3..1e15).contains(&number.abs());
        let mut texts = (0..15).rev().map(|digits| if is_ordinary { fixed(digits) } else { with_exponent(digits) });
        texts.find(fits).unwrap_or_default()
    })
}

pub fn code(value: &str, scheme: &str, meaning: &str) -> DataSet {
    DataSet::new_empty()
        .with_text(tags::CODE_VALUE, VR::SH, value)
        .with_text(tags::CODING_SCHEME_DESIGNATOR, VR::SH, scheme)
        .with_text(tags::CODE_MEANING, VR::LO, meaning)
}
