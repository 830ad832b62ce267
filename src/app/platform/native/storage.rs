//! Storage in memory, which a test can fill, refuse, or hand to a second application as a browser does to a second tab.

use std::collections::BTreeMap;

use futures::future::{LocalBoxFuture, ready};
use tomolens_work::File;

use crate::Result;
use crate::platform::{FileStore, Pending, PlatformError, Storage};
use crate::reactive::*;

#[derive(Default)]
pub struct NativeStorage {
    texts: Local<RefCell<BTreeMap<String, String>>>,
    /// By name, each with its note.
    pub files: Local<RefCell<BTreeMap<String, (String, File)>>>,
    /// For the files together. With none at all, texts are refused too.
    pub most_bytes: Local<Cell<Option<u64>>>,
    /// Emptying it ends all tabs.
    pub claimed: Local<RefCell<Vec<String>>>,
}

const FULL: &str = "its storage is full";

impl Storage for NativeStorage {
    fn is_available(&self) -> bool {
        true
    }

    fn get(&self, key: &str) -> Result<Option<String>, PlatformError> {
        Ok(self.texts.borrow().get(key).cloned())
    }

    fn set(&self, key: &str, text: Option<&str>) -> Result<(), PlatformError> {
        match text {
            Some(_) if self.most_bytes.get() == Some(0) => return Err(FULL.into()),
            Some(text) => self.texts.borrow_mut().insert(key.into(), text.into()),
            None => self.texts.borrow_mut().remove(key),
        };
        Ok(())
    }
}

impl FileStore for NativeStorage {
    fn put(&self, name: &str, note: &str, file: &File) -> Pending<'_, ()> {
        let mut files = self.files.borrow_mut();
        let others: u64 = files.iter().filter(|(other, _)| *other != name).map(|(_, it)| it.1.byte_count()).sum();
        let fits = self.most_bytes.get().is_none_or(|most| others + file.byte_count() <= most);
        files.extend(fits.then(|| (name.into(), (note.into(), file.clone()))));
        Box::pin(ready(fits.then_some(()).ok_or(FULL.into())))
    }

    fn get(&self, name: &str) -> Pending<'_, Option<File>> {
        Box::pin(ready(Ok(self.files.borrow().get(name).map(|(_, file)| file.clone()))))
    }

    fn list(&self) -> Pending<'_, Vec<(String, String)>> {
        Box::pin(ready(Ok(self.files.borrow().iter().map(|(name, (note, _))| (name.clone(), note.clone())).collect())))
    }

    fn remove(&self, prefix: &str) -> Pending<'_, ()> {
        self.files.borrow_mut().retain(|name, _| !name.starts_with(prefix));
        Box::pin(ready(Ok(())))
    }

    fn room_bytes(&self) -> LocalBoxFuture<'_, Option<u64>> {
        Box::pin(ready(None))
    }

    fn claim(&self, word: &str) {
        self.claimed.borrow_mut().push(word.into());
    }

    fn claimed(&self) -> LocalBoxFuture<'_, Vec<String>> {
        Box::pin(ready(self.claimed.borrow().clone()))
    }
}
