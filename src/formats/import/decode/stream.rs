//! Voxel data that can only be read from its start: compressed, run-length coded or written out as text.

use std::collections::VecDeque;
use std::io;
use std::io::{BufRead, Read};
use std::ops::Range;

use flate2::bufread::ZlibDecoder;

use crate::import::file::Cursor;
use crate::import::gzip::Gunzip;
use crate::import::layout::{Packing, Sample};
use crate::import::{Source, gzip};

pub struct Stream<'a> {
    unpacked: Box<dyn Read + 'a>,
    position: u64,
}

impl<'a> Stream<'a> {
    pub fn new(source: &'a dyn Source, start: u64, packing: Packing, sample: Sample) -> Self {
        let mut packed = Cursor::streaming(source, start);
        let is_gzip = packed.fill_buf().is_ok_and(|head| head.starts_with(gzip::MARK));
        let unpacked: Box<dyn Read> = match packing {
            Packing::Deflate if is_gzip => Box::new(Gunzip::new(packed)),
            Packing::Deflate => Box::new(ZlibDecoder::new(packed)),
            Packing::Text => Box::new(Generated::new(move |bytes| next_number(&mut packed, sample, bytes))),
            Packing::Runs => Box::new(Generated::new(move |bytes| next_run(&mut packed, bytes))),
        };
        Self { unpacked, position: 0 }
    }

    /// A reader for `range`, which must lie after the one before and be read to its end.
    pub fn advance_to(&mut self, range: &Range<u64>) -> io::Result<&mut dyn Read> {
        self.skip(range.start.saturating_sub(self.position))?;
        self.position = range.end;
        Ok(&mut self.unpacked)
    }

    /// Reads on, so that a compressed stream that ends here has its checksum verified.
    pub fn finish(mut self) -> io::Result<()> {
        self.skip(1)
    }

    fn skip(&mut self, count: u64) -> io::Result<()> {
        io::copy(&mut self.unpacked.by_ref().take(count), &mut io::sink()).map(drop)
    }
}

/// Reads the bytes that a function adds to a queue, and ends when that adds none.
struct Generated<F> {
    refill: F,
    queue: VecDeque<u8>,
}

impl<F: FnMut(&mut VecDeque<u8>) -> io::Result<()>> Generated<F> {
    fn new(refill: F) -> Self {
        Self { refill, queue: VecDeque::new() }
    }
}

impl<F: FnMut(&mut VecDeque<u8>) -> io::Result<()>> Read for Generated<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.queue.is_empty() {
            (self.refill)(&mut self.queue)?;
        }
        self.queue.read(buffer)
    }
}

fn next_run(packed: &mut impl BufRead, bytes: &mut VecDeque<u8>) -> io::Result<()> {
    while bytes.is_empty() && !packed.fill_buf()?.is_empty() {
        let mut run = [0; 2];
        packed.read_exact(&mut run)?;
        bytes.resize(run[1].into(), run[0]);
    }
    Ok(())
}

fn next_number(text: &mut impl BufRead, sample: Sample, bytes: &mut VecDeque<u8>) -> io::Result<()> {
    const LONGEST_NUMBER: usize = 400;
    let separates = |byte: &io::Result<u8>| byte.as_ref().is_ok_and(|byte| byte.is_ascii_whitespace() || *byte == b',');
    let word = text.bytes().skip_while(separates).take_while(|byte| !separates(byte)).take(LONGEST_NUMBER);
    let word = String::from_utf8_lossy(&word.collect::<io::Result<Vec<_>>>()?).into_owned();
    if word.is_empty() {
        return Ok(());
    }
    let not_a_number = |_| io::Error::new(io::ErrorKind::InvalidData, format!("\"{word}\" stands among its numbers"));
    let number: f64 = word.trim_start_matches('\u{FEFF}').parse().map_err(not_a_number)?;
    match sample {
        Sample::F32 => bytes.extend((number as f32).to_le_bytes()),
        Sample::F64 => bytes.extend(number.to_le_bytes()),
        _ => bytes.extend((number as i128).to_le_bytes().iter().take(sample.byte_count())),
    }
    Ok(())
}
