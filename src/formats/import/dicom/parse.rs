//! Reads a DICOM file up to its pixel data (PS3.10 7, PS3.5 7).
//!
//! dicom-rs decodes each element's header. The walk over them is here, as it must bound nesting and lengths, leave
//! bulk values unread, keep what precedes a fault, and trust the bytes over the declared transfer syntax.

use dicom_core::dictionary::{DataDictionary, DataDictionaryEntry};
use dicom_core::{DataElementHeader, Tag, VR};
use dicom_dictionary_std::{StandardDataDictionary, tags, uids};
use dicom_encoding::Decode;
use dicom_encoding::decode::explicit_be::ExplicitVRBigEndianDecoder;
use dicom_encoding::decode::explicit_le::ExplicitVRLittleEndianDecoder;
use dicom_encoding::decode::implicit_le::ImplicitVRLittleEndianDecoder;

use super::data_set::{DataSet, Element, Value, word_size};
use crate::import::error::{Error, Result, within};
use crate::import::file::Buffered;
use crate::import::limits;

pub const ITEM: Tag = Tag(0xFFFE, 0xE000);
const ITEM_END: Tag = Tag(0xFFFE, 0xE00D);
const SEQUENCE_END: Tag = Tag(0xFFFE, 0xE0DD);
const PIXEL_DATA: [Tag; 3] = [tags::PIXEL_DATA, tags::FLOAT_PIXEL_DATA, tags::DOUBLE_FLOAT_PIXEL_DATA];

/// Longer values are documents, curves or pixels: nothing that describes an image.
const LONGEST_VALUE: u32 = 1 << 20;
/// About what an element or item takes in memory besides its value.
const BOOKKEEPING_BYTES: u64 = 64;

#[derive(Debug)]
pub struct Header {
    /// The file meta information and the data set, as far as they could be read.
    pub data: DataSet,
    pub big_endian: bool,
    pub end: End,
}

/// Where reading stopped.
#[derive(Debug)]
pub enum End {
    OfFile,
    Pixels(PixelData),
    /// The data set is deflated from this offset on.
    Deflated(u64),
    Fault(Error),
}

#[derive(Debug, Clone, Copy)]
pub struct PixelData {
    pub tag: Tag,
    pub vr: VR,
    pub start: u64,
    /// Undefined where the pixels are encapsulated.
    pub length: Option<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Syntax {
    Implicit,
    Explicit,
    BigEndian,
}

impl Syntax {
    /// From a data set's first element. Its group is a low number, which shows the byte order.
    fn of(element: &[u8]) -> Self {
        match element {
            _ if !states_vr(element) => Self::Implicit,
            [0, 1..=u8::MAX, ..] => Self::BigEndian,
            _ => Self::Explicit,
        }
    }
}

fn states_vr(element: &[u8]) -> bool {
    matches!(*element, [_, _, _, _, first, second, ..] if VR::from_binary([first, second]).is_some())
}

/// The offset of the first element, in a file that bears DICOM's mark with or without the preamble.
pub fn after_mark(head: &[u8]) -> Option<u64> {
    [128, 0].into_iter().find(|&at| head.get(at..at + 4) == Some(b"DICM")).map(|at| at as u64 + 4)
}

pub fn parse(file: &mut Buffered) -> Result<Header> {
    let position = after_mark(file.at(0, 132)?).unwrap_or(0);
    let mut parser = Parser { file, position, memory: 0, big_endian: false };
    let mut elements = Vec::new();
    let end = parser.top_level(&mut elements).unwrap_or_else(End::Fault);
    Ok(Header { data: DataSet::new(elements), big_endian: parser.big_endian, end })
}

struct Parser<'a, 'b> {
    file: &'a mut Buffered<'b>,
    position: u64,
    /// The bytes that the elements so far take.
    memory: u64,
    big_endian: bool,
}

impl Parser<'_, '_> {
    fn top_level(&mut self, elements: &mut Vec<Element>) -> Result<End> {
        // The group length is often wrong or absent, so the meta information ends where its group does.
        while self.peek()?.starts_with(&[2, 0]) {
            let header = self.header(Syntax::Explicit)?;
            elements.push(self.element(header, Syntax::Explicit, 0)?);
        }
        let syntax = Syntax::of(self.peek()?);
        let declared = elements.iter().find(|element| element.tag == tags::TRANSFER_SYNTAX_UID).map(Element::code);
        let reads_plainly = syntax == Syntax::Explicit && self.peek()?.starts_with(&[8, 0]);
        if declared.as_deref() == Some(uids::DEFLATED_EXPLICIT_VR_LITTLE_ENDIAN) && !reads_plainly {
            return Ok(End::Deflated(self.position));
        }
        self.big_endian = syntax == Syntax::BigEndian;

        while !self.peek()?.is_empty() {
            let header @ DataElementHeader { tag, vr, len } = self.header(syntax)?;
            if PIXEL_DATA.contains(&tag) {
                elements.push(Element { tag, vr, value: Value::Bulk(len.get()), start: self.position });
                return Ok(End::Pixels(PixelData { tag, vr, start: self.position, length: len.get() }));
            }
            // Some writers close a sequence of defined length with a delimiter as well.
            if ![ITEM_END, SEQUENCE_END].contains(&tag) {
                elements.push(self.element(header, syntax, 0)?);
            }
        }
        Ok(End::OfFile)
    }

    /// Enough for any element's header.
    fn peek(&mut self) -> Result<&[u8]> {
        Ok(self.file.at(self.position, 12)?)
    }

    fn header(&mut self, syntax: Syntax) -> Result<DataElementHeader> {
        let mut bytes = self.peek()?;
        let decoded = match syntax {
            Syntax::BigEndian => ExplicitVRBigEndianDecoder::default().decode_header(&mut bytes),
            Syntax::Explicit if states_vr(bytes) => ExplicitVRLittleEndianDecoder::default().decode_header(&mut bytes),
            _ => ImplicitVRLittleEndianDecoder::with_std_dict().decode_header(&mut bytes),
        };
        let (header, length) = decoded.map_err(|_| Error::Cut)?;
        if header.tag == Tag(0, 0) && header.len.get() == Some(0) {
            return Err(Error::damaged(format!("its header is blank from byte {}", self.position)));
        }
        self.position += length as u64;
        self.reserve(BOOKKEEPING_BYTES)?;
        Ok(header)
    }

    fn reserve(&mut self, byte_count: u64) -> Result<()> {
        self.memory += byte_count;
        within(limits::DICOM_HEADER_BYTES >> 20, "MiB in one header", [self.memory.div_ceil(1 << 20)]).map(drop)
    }

    fn element(&mut self, header: DataElementHeader, syntax: Syntax, depth: u64) -> Result<Element> {
        let (DataElementHeader { tag, vr: stated, len }, start) = (header, self.position);
        // An unknown type's value is encoded as in implicit little endian (PS3.5 6.2.2).
        let syntax = if stated == VR::UN && syntax == Syntax::BigEndian { Syntax::Explicit } else { syntax };
        let vr = match stated {
            VR::UN => StandardDataDictionary.by_tag(tag).map_or(VR::UN, |entry| entry.vr().relaxed()),
            _ => stated,
        };
        let value = match len.get() {
            None if PIXEL_DATA.contains(&tag) => self.skip_fragments(syntax)?,
            None => Value::Items(self.items(None, syntax, depth + 1)?),
            Some(length) => {
                let end = self.position + u64::from(length);
                if end > self.file.source().byte_count() {
                    return Err(Error::Cut);
                }
                let value = match vr {
                    VR::SQ => match self.items(Some(end), syntax, depth + 1) {
                        // Anonymisers garble private sequences, which the image does not need.
                        Err(Error::Cut | Error::Damaged(_)) if tag.group() % 2 == 1 => Value::Bulk(Some(length)),
                        items => Value::Items(items?),
                    },
                    _ if length > LONGEST_VALUE => Value::Bulk(Some(length)),
                    _ => self.bytes(length, if syntax == Syntax::BigEndian { word_size(vr) } else { 1 })?,
                };
                self.position = end;
                value
            }
        };
        Ok(Element { tag, vr, value, start })
    }

    fn bytes(&mut self, length: u32, swap_width: usize) -> Result<Value> {
        self.reserve(length.into())?;
        let mut bytes = self.file.at(self.position, length as usize)?.to_vec();
        if swap_width > 1 {
            bytes.chunks_exact_mut(swap_width).for_each(<[u8]>::reverse);
        }
        Ok(Value::Bytes(bytes))
    }

    /// A sequence's items, up to `end` or to its delimiter.
    fn items(&mut self, end: Option<u64>, syntax: Syntax, depth: u64) -> Result<Vec<DataSet>> {
        within(limits::SEQUENCE_DEPTH, "sequences within one another", [depth])?;
        let mut items = Vec::new();
        while end.is_none_or(|end| self.position < end) {
            let header = self.header(syntax)?;
            match header.tag {
                ITEM => {
                    let item_end = header.len.get().map(|length| self.position + u64::from(length));
                    items.push(self.item(item_end.into_iter().chain(end).min(), syntax, depth)?);
                }
                ITEM_END => {}
                SEQUENCE_END => break,
                tag => return Err(Error::damaged(format!("a sequence holds {tag} in place of an item"))),
            }
        }
        Ok(items)
    }

    fn item(&mut self, end: Option<u64>, syntax: Syntax, depth: u64) -> Result<DataSet> {
        let syntax = if syntax == Syntax::Explicit && !states_vr(self.peek()?) { Syntax::Implicit } else { syntax };
        let mut elements = Vec::new();
        while end.is_none_or(|end| self.position < end) {
            let header = self.header(syntax)?;
            if header.tag == ITEM_END {
                break;
            }
            elements.push(self.element(header, syntax, depth)?);
        }
        Ok(DataSet::new(elements))
    }

    /// Passes over the encapsulated pixels of an icon.
    fn skip_fragments(&mut self, syntax: Syntax) -> Result<Value> {
        while let DataElementHeader { tag: ITEM, len, .. } = self.header(syntax)? {
            self.position += u64::from(len.0);
        }
        Ok(Value::Bulk(None))
    }
}
