//! From bytes to samples: byte order, width, and the bits that count (PS3.5 8.1.1).

use std::io::Read;
use std::ops::{Range, Shl, Shr};

use bytemuck::Pod;
use tomolens_core::volume::Pixels;

use crate::import::codec::Raster;
use crate::import::error::{Error, Result};
use crate::import::layout::{PixelFormat, Sample};

// Bytes are read straight into their final vector, which takes them as little-endian.
const _: () = assert!(cfg!(target_endian = "little"));

/// The samples in the next `byte_count` bytes of `reader`.
pub fn read(reader: &mut dyn Read, byte_count: usize, format: &PixelFormat) -> Result<Pixels> {
    let mut input = Input { reader, byte_count, swap_width: format.swap_width };
    let used = &format.used_bits;
    Ok(match format.sample {
        Sample::Bit => {
            Pixels::U8(input.values::<u8>()?.iter().flat_map(|byte| (0..8).map(move |bit| byte >> bit & 1)).collect())
        }
        Sample::U8 => Pixels::U8(keep_bits(input.values()?, used)),
        Sample::I8 => Pixels::I16(keep_bits(input.values::<i8>()?, used).into_iter().map(i16::from).collect()),
        Sample::U12 => Pixels::U16(keep_bits(input.twelve_bits()?, used)),
        Sample::I12 => Pixels::I16(keep_bits(bytemuck::cast_vec(input.twelve_bits()?), used)),
        Sample::U16 => Pixels::U16(keep_bits(input.values()?, used)),
        Sample::I16 => Pixels::I16(keep_bits(input.values()?, used)),
        Sample::U32 => Pixels::U32(keep_bits(input.values()?, used)),
        Sample::I32 => Pixels::I32(keep_bits(input.values()?, used)),
        Sample::F32 => Pixels::F32(input.values()?),
        Sample::U64 => Pixels::F32(input.values::<u64>()?.iter().map(|&value| value as f32).collect()),
        Sample::I64 => Pixels::F32(input.values::<i64>()?.iter().map(|&value| value as f32).collect()),
        Sample::F64 => Pixels::F32(input.values::<f64>()?.iter().map(|&value| value as f32).collect()),
    })
}

/// A codec's samples in the type that the header gives them, which alone knows their sign (PS3.5 8.2.1).
pub fn of_raster(raster: Raster, sample: Sample) -> Result<Pixels> {
    let used = 0..raster.value_bits.min(sample.bits()).min(16);
    let unsigned = |samples| keep_bits::<u16>(samples, &used);
    let signed = |samples| keep_bits::<i16>(bytemuck::cast_vec(samples), &used);
    Ok(match sample {
        Sample::Bit | Sample::U8 if raster.samples.iter().any(|&value| value > 0xFF) => {
            return Err(Error::damaged("its compressed image has more bits than its header says"));
        }
        Sample::Bit | Sample::U8 => Pixels::U8(unsigned(raster.samples).into_iter().map(|value| value as u8).collect()),
        Sample::U16 => Pixels::U16(unsigned(raster.samples)),
        Sample::I8 | Sample::I16 => Pixels::I16(signed(raster.samples)),
        Sample::U32 => Pixels::U32(unsigned(raster.samples).into_iter().map(u32::from).collect()),
        Sample::I32 => Pixels::I32(signed(raster.samples).into_iter().map(i32::from).collect()),
        _ => return Err(Error::unsupported("compressed floating-point images")),
    })
}

struct Input<'a> {
    reader: &'a mut dyn Read,
    byte_count: usize,
    swap_width: usize,
}

impl Input<'_> {
    fn values<T: Pod + Default>(&mut self) -> Result<Vec<T>> {
        let mut values = vec![T::default(); self.byte_count / size_of::<T>()];
        let bytes = bytemuck::cast_slice_mut(&mut values);
        self.reader.read_exact(bytes)?;
        if self.swap_width > 1 {
            bytes.chunks_exact_mut(self.swap_width).for_each(<[u8]>::reverse);
        }
        Ok(values)
    }

    /// They follow one another from the low bit of the first byte on, as in ACR-NEMA 2.0.
    fn twelve_bits(&mut self) -> Result<Vec<u16>> {
        let bytes = self.values::<u8>()?;
        let sample = |index: usize| {
            u16::from_le_bytes([bytes[index * 3 / 2], bytes[index * 3 / 2 + 1]]) >> (index % 2 * 4) & 0xFFF
        };
        Ok((0..bytes.len() * 2 / 3).map(sample).collect())
    }
}

/// Drops the bits outside `used`. The shift back down extends the sign of a signed type.
fn keep_bits<T>(mut values: Vec<T>, used: &Range<u32>) -> Vec<T>
where
    T: Copy + Shl<u32, Output = T> + Shr<u32, Output = T>,
{
    let above = 8 * size_of::<T>() as u32 - used.end;
    if above + used.start > 0 {
        values.iter_mut().for_each(|value| *value = (*value << above) >> (above + used.start));
    }
    values
}
