//! Reads gzip streams (RFC 1952) as the `gzip` program does: member after member, ignoring any padding after the last.

use std::io;
use std::io::{BufRead, Read};

use flate2::bufread::GzDecoder;

pub const MARK: &[u8] = b"\x1F\x8B\x08";

/// Holds the member that is being read; `None` after the last.
pub struct Gunzip<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Gunzip<R> {
    pub fn new(packed: R) -> Self {
        Self(Some(GzDecoder::new(packed)))
    }
}

impl<R: BufRead> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let continues = member.get_mut().fill_buf()?.first() == MARK.first();
            self.0 = self.0.take().filter(|_| continues).map(|ended| GzDecoder::new(ended.into_inner()));
        }
        Ok(0)
    }
}
