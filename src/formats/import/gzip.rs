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

/// What `packed` holds, whether that is gzip or plain.
pub fn unpacking<'a>(packed: impl BufRead + 'a, is_gzip: bool) -> Box<dyn Read + 'a> {
    if is_gzip { Box::new(Gunzip::new(packed)) } else { Box::new(packed) }
}

/// Up to `count` bytes of a file that starts with `head`, unpacked if it is gzip.
pub fn unpacked_start(head: &[u8], count: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    // Unpacking fails where `head` ends, and what came before that is all that is wanted.
    let _ = unpacking(head, head.starts_with(MARK)).take(count as u64).read_to_end(&mut bytes);
    bytes
}
