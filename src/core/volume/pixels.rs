//! The stored values of one image, in the type that the file gave them.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PixelKind {
    U8,
    I16,
    U16,
    I32,
    U32,
    F32,
    Rgb8,
}

impl PixelKind {
    pub fn byte_count(self) -> usize {
        match self {
            Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::Rgb8 => 3,
            Self::I32 | Self::U32 | Self::F32 => 4,
        }
    }
}

/// Columns fastest, then rows.
#[derive(Debug, Clone, PartialEq)]
pub enum Pixels {
    U8(Vec<u8>),
    I16(Vec<i16>),
    U16(Vec<u16>),
    I32(Vec<i32>),
    U32(Vec<u32>),
    F32(Vec<f32>),
    Rgb8(Vec<[u8; 3]>),
}

/// Evaluates `$body` with `$values` bound to the vector of whichever type `$pixels` holds.
macro_rules! for_any_type {
    ($pixels:expr, $values:ident => $body:expr) => {
        match $pixels {
            Pixels::U8($values) => $body,
            Pixels::I16($values) => $body,
            Pixels::U16($values) => $body,
            Pixels::I32($values) => $body,
            Pixels::U32($values) => $body,
            Pixels::F32($values) => $body,
            Pixels::Rgb8($values) => $body,
        }
    };
}
pub(super) use for_any_type;

impl Pixels {
    pub fn zeroed(kind: PixelKind, count: usize) -> Self {
        match kind {
            PixelKind::U8 => Self::U8(vec![0; count]),
            PixelKind::I16 => Self::I16(vec![0; count]),
            PixelKind::U16 => Self::U16(vec![0; count]),
            PixelKind::I32 => Self::I32(vec![0; count]),
            PixelKind::U32 => Self::U32(vec![0; count]),
            PixelKind::F32 => Self::F32(vec![0.0; count]),
            PixelKind::Rgb8 => Self::Rgb8(vec![[0; 3]; count]),
        }
    }

    pub fn kind(&self) -> PixelKind {
        match self {
            Self::U8(_) => PixelKind::U8,
            Self::I16(_) => PixelKind::I16,
            Self::U16(_) => PixelKind::U16,
            Self::I32(_) => PixelKind::I32,
            Self::U32(_) => PixelKind::U32,
            Self::F32(_) => PixelKind::F32,
            Self::Rgb8(_) => PixelKind::Rgb8,
        }
    }

    pub fn len(&self) -> usize {
        for_any_type!(self, values => values.len())
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// In the machine's byte order.
    pub fn as_bytes(&self) -> &[u8] {
        for_any_type!(self, values => bytemuck::cast_slice(values))
    }

    pub fn as_bytes_mut(&mut self) -> &mut [u8] {
        for_any_type!(self, values => bytemuck::cast_slice_mut(values))
    }

    /// The stored value at `index`; for colour, the luminance.
    pub fn stored(&self, index: usize) -> f64 {
        for_any_type!(self, values => values[index].to_f64())
    }

    pub fn stored_at(&self, indices: impl Iterator<Item = usize>) -> Vec<f64> {
        for_any_type!(self, values => indices.map(|index| values[index].to_f64()).collect())
    }

    /// The lowest and the highest finite stored value.
    pub fn extremes(&self) -> Option<[f64; 2]> {
        fn of_integers<T: Stored + Ord>(values: &[T]) -> Option<[f64; 2]> {
            let first = *values.first()?;
            let (min, max) = values.iter().fold((first, first), |(min, max), &value| (min.min(value), max.max(value)));
            Some([min.to_f64(), max.to_f64()])
        }
        fn of_floats<T: Stored>(values: &[T]) -> Option<[f64; 2]> {
            let finite = values.iter().map(|value| value.to_f64()).filter(|value| value.is_finite());
            finite.map(|value| [value; 2]).reduce(|[min, max], [value, _]| [min.min(value), max.max(value)])
        }
        match self {
            Self::U8(values) => of_integers(values),
            Self::I16(values) => of_integers(values),
            Self::U16(values) => of_integers(values),
            Self::I32(values) => of_integers(values),
            Self::U32(values) => of_integers(values),
            Self::F32(values) => of_floats(values),
            Self::Rgb8(values) => of_floats(values),
        }
    }
}

/// A stored value of any type.
pub(super) trait Stored: Copy {
    fn to_f64(self) -> f64;
    fn to_f32(self) -> f32;
}

macro_rules! stored_numbers {
    ($($number:ty),*) => {$(
        impl Stored for $number {
            fn to_f64(self) -> f64 {
                self.into()
            }

            fn to_f32(self) -> f32 {
                self as f32
            }
        }
    )*};
}
stored_numbers!(u8, i16, u16, i32, u32, f32);

impl Stored for [u8; 3] {
    /// Luminance by ITU-R BT.601, as DICOM's YBR_FULL has it.
    fn to_f64(self) -> f64 {
        let [red, green, blue] = self.map(f64::from);
        (299.0 * red + 587.0 * green + 114.0 * blue) / 1000.0
    }

    fn to_f32(self) -> f32 {
        self.to_f64() as f32
    }
}
