//! Lets an encoder that wants to own its writer give out a file in pieces.

use std::cell::RefCell;
use std::io;
use std::io::Write;
use std::rc::Rc;

/// What one handle has written is taken through another.
#[derive(Clone, Default)]
pub struct Output(Rc<RefCell<Vec<u8>>>);

impl Output {
    pub fn take(&self) -> Vec<u8> {
        self.0.take()
    }

    /// Passes `pieces` through an `encoder` that writes here, and lets `finish` close it.
    pub fn encoded<W: Write>(
        self,
        encoder: W,
        mut pieces: impl Iterator<Item = Vec<u8>>,
        finish: impl Fn(W) -> io::Result<()>,
    ) -> impl Iterator<Item = Vec<u8>> {
        let mut encoder = Some(encoder);
        std::iter::from_fn(move || {
            let written = match (encoder.as_mut()?, pieces.next()) {
                (encoder, Some(piece)) => encoder.write_all(&piece),
                (_, None) => finish(encoder.take()?),
            };
            written.expect("sizes are checked beforehand, and memory takes every write");
            Some(self.take())
        })
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
