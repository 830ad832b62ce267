//! Files in memory.

use std::io;
use std::ops::Range;
use std::rc::Rc;

use futures::future::LocalBoxFuture;
use tomolens_formats::import::Source;
use tomolens_work::{File, FileContent, FileWriter};

use crate::Result;
use crate::platform::{Chooser, Files, Pending, PlatformError};
use crate::reactive::*;

/// What reading has cost. In a browser each read is a round trip, and on a disc a seek.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct ReadCount {
    pub reads: u64,
    pub bytes: u64,
}

#[derive(Default)]
pub struct MemoryFile {
    pub bytes: Vec<u8>,
    pub media_type: String,
    /// Several files may share it. A part of a file counts with that file.
    pub count: Rc<Cell<ReadCount>>,
}

impl MemoryFile {
    pub fn of(bytes: Vec<u8>) -> File {
        File::new(Self { bytes, ..Self::default() })
    }

    /// Empty for another platform's file.
    pub fn bytes_of(file: &File) -> &[u8] {
        file.content::<Self>().map_or(&[], |file| &file.bytes)
    }
}

impl Source for MemoryFile {
    fn byte_count(&self) -> u64 {
        self.bytes.byte_count()
    }

    fn read(&self, range: Range<u64>) -> io::Result<Vec<u8>> {
        let bytes = self.bytes.read(range)?;
        self.count.update(|count| ReadCount { reads: count.reads + 1, bytes: count.bytes + bytes.byte_count() });
        Ok(bytes)
    }
}

impl FileContent for MemoryFile {
    fn part(&self, range: Range<u64>) -> File {
        let bytes = self.bytes.read(range).unwrap_or_default();
        File::new(Self { bytes, media_type: String::new(), count: Rc::clone(&self.count) })
    }

    fn read_all(&self) -> LocalBoxFuture<'_, io::Result<Vec<u8>>> {
        Box::pin(async { self.read(0..self.byte_count()) })
    }
}

#[derive(Default)]
pub(super) struct MemoryWriter(Vec<u8>);

impl io::Write for MemoryWriter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl FileWriter for MemoryWriter {
    fn append(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    fn finish(self: Box<Self>, media_type: &str) -> File {
        File::new(MemoryFile { bytes: self.0, media_type: media_type.into(), count: Rc::default() })
    }
}

#[derive(Default)]
pub struct NativeFiles {
    /// What was handed to the user, each with its name.
    pub saved: Local<RefCell<Vec<(String, File)>>>,
    pub shown_pdfs: Local<RefCell<Vec<File>>>,
    /// What the user was last asked for.
    pub chooser: Local<Cell<Option<Chooser>>>,
}

impl Files for NativeFiles {
    fn new_file(&self) -> Box<dyn FileWriter> {
        Box::new(MemoryWriter::default())
    }

    fn save(&self, file: &File, name: &str) -> Result<(), PlatformError> {
        self.saved.borrow_mut().push((name.into(), file.clone()));
        Ok(())
    }

    fn show_pdf(&self, file: &File) -> Result<(), PlatformError> {
        self.shown_pdfs.borrow_mut().push(file.clone());
        Ok(())
    }

    fn choose(&self, chooser: Chooser) {
        self.chooser.set(Some(chooser));
    }

    fn web_page_with(&self, _: File) -> Pending<'_, File> {
        Box::pin(async { Err("only the page holds a copy of itself".into()) })
    }
}
