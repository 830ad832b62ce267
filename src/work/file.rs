//! Files, which the platform holds outside the program's memory.

use std::any::Any;
use std::io;
use std::ops::{Deref, Range};
use std::rc::Rc;

use futures::future::LocalBoxFuture;
use tomolens_formats::import::Source;

/// A handle: cloning it, or sending it to a worker, copies no bytes.
#[derive(Clone)]
pub struct File(Rc<dyn FileContent>);

/// Only a worker may read it as a [`Source`], which blocks.
pub trait FileContent: Source + Any {
    fn part(&self, range: Range<u64>) -> File;

    /// For a small file, outside the workers.
    fn read_all(&self) -> LocalBoxFuture<'_, io::Result<Vec<u8>>>;
}

/// Keeps little of what is written in the program's memory.
pub trait FileWriter: io::Write {
    fn append(&mut self, bytes: &[u8]);

    fn finish(self: Box<Self>, media_type: &str) -> File;
}

impl File {
    pub fn new(content: impl FileContent) -> Self {
        Self(Rc::new(content))
    }

    /// For the platform that made it.
    pub fn content<T: FileContent>(&self) -> Option<&T> {
        (&*self.0 as &dyn Any).downcast_ref()
    }
}

impl Deref for File {
    type Target = dyn FileContent;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}
