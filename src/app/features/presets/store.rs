//! The user's own presets in the browser's storage, which all tabs share.

use derive_new::new;
use tomolens_formats::preset::{StyledPreset, files};

use crate::jobs::Messages;
use crate::platform::Storage;
use crate::reactive::*;
use crate::{Error, Result};

const STORAGE_KEY: &str = "tomolens.presets";

#[derive(new)]
pub struct PresetStore {
    storage: &'static dyn Storage,
    messages: &'static Messages,
    /// Storage has refused the last change, so that the page is ahead of it.
    #[new(default)]
    is_behind: Local<Cell<bool>>,
}

impl PresetStore {
    pub(super) fn load(&self) -> Vec<StyledPreset> {
        // Blocked storage matters only once there is something to keep.
        let stored = if self.storage.is_available() { self.read() } else { Ok(Vec::new()) };
        stored.inspect_err(|error| self.messages.fault("Your presets could not be read", error)).unwrap_or_default()
    }

    /// Starts from what is stored, so that another tab's changes stay, and never overwrites what it cannot read.
    pub(super) fn change(
        &self,
        shown: Vec<StyledPreset>,
        change: impl FnOnce(&mut Vec<StyledPreset>),
    ) -> Vec<StyledPreset> {
        let found = self.read();
        let mut presets = found.clone().ok().filter(|_| !self.is_behind.get()).unwrap_or(shown);
        change(&mut presets);
        let written = found.and_then(|_| self.write(&presets));
        self.is_behind.set(written.is_err());
        _ = written
            .inspect_err(|error| self.messages.fault("Your presets will last only until the page closes", error));
        presets
    }

    /// Reading tidies a preset's texts, and it must have the same name in the page as in storage.
    pub(super) fn as_stored(preset: StyledPreset) -> StyledPreset {
        let read = files::read_styled(STORAGE_KEY, files::write_styled(std::slice::from_ref(&preset)).as_bytes());
        read.ok().and_then(|mut read| read.pop()).unwrap_or(preset)
    }

    fn read(&self) -> Result<Vec<StyledPreset>> {
        let Some(text) = self.storage.get(STORAGE_KEY)? else { return Ok(Vec::new()) };
        files::read_styled(STORAGE_KEY, text.as_bytes()).map_err(Error::unreadable)
    }

    fn write(&self, presets: &[StyledPreset]) -> Result<()> {
        let text = (!presets.is_empty()).then(|| files::write_styled(presets));
        let is_readable = |text: &String| files::read_styled(STORAGE_KEY, text.as_bytes()).map(drop);
        text.iter().try_for_each(is_readable).map_err(Error::unwritable)?;
        Ok(self.storage.set(STORAGE_KEY, text.as_deref())?)
    }
}
