//! The entropy-coded bits of a scan, freed of their stuffing at once so that reading them takes no branches.

/// How an encoder keeps a byte of 0xFF from looking like a marker.
#[derive(Clone, Copy)]
pub enum Stuffing {
    /// A zero byte follows it (ITU-T T.81 B.1.1.5).
    Byte,
    /// A zero bit follows it (T.87 A.1).
    Bit,
}

pub struct Bits {
    /// The first bit is the highest.
    words: Vec<u32>,
    length: u64,
    position: u64,
}

impl Bits {
    /// Takes everything up to the next marker off `stream`.
    pub fn until_marker(stream: &mut &[u8], stuffing: Stuffing) -> Self {
        let starts_marker = |pair: &[u8]| match stuffing {
            Stuffing::Byte => pair[0] == 0xFF && pair[1] != 0,
            Stuffing::Bit => pair[0] == 0xFF && pair[1] >= 0x80,
        };
        let (bytes, rest) = stream.split_at(stream.windows(2).position(starts_marker).unwrap_or(stream.len()));
        *stream = rest;

        let stuffed_width = match stuffing {
            Stuffing::Byte => 0,
            Stuffing::Bit => 7,
        };
        let mut words = Vec::with_capacity(bytes.len() / 4 + 2);
        let (mut held, mut held_count, mut width) = (0_u64, 0, 8);
        for &byte in bytes {
            held = held << width | u64::from(byte);
            held_count += width;
            width = if byte == 0xFF { stuffed_width } else { 8 };
            if held_count >= 32 {
                held_count -= 32;
                words.push((held >> held_count) as u32);
            }
        }
        let length = 32 * words.len() as u64 + held_count;
        words.extend([(held << (32 - held_count)) as u32, 0]);
        Self { words, length, position: 0 }
    }

    /// The next 32 bits, which are zeros past the end.
    #[inline]
    pub fn peek(&self) -> u32 {
        let index = (self.position / 32) as usize;
        let Some(&[high, low]) = self.words.get(index..index + 2) else { return 0 };
        ((u64::from(high) << 32 | u64::from(low)) << (self.position % 32) >> 32) as u32
    }

    #[inline]
    pub fn skip(&mut self, count: u32) {
        self.position += u64::from(count);
    }

    /// The next `count` bits, at most 32.
    #[inline]
    pub fn take(&mut self, count: u32) -> u32 {
        let value = leading(self.peek(), count);
        self.skip(count);
        value
    }

    /// Whether more bits were taken than there are.
    pub fn is_overdrawn(&self) -> bool {
        self.position > self.length
    }
}

/// The highest `count` bits of `word`.
#[inline]
pub fn leading(word: u32, count: u32) -> u32 {
    (u64::from(word) << count >> 32) as u32
}
