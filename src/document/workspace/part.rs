//! What each kind of work in the workspace must offer, so that it can follow its series and be saved.

use std::collections::BTreeMap;

use glam::{DAffine3, DMat3};
use serde_bytes::ByteBuf;
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;
use tomolens_core::transfer::Transfer;
use tomolens_core::volume::{Grid, GridError};
use tomolens_formats::preset::files::sound_transfer;

/// The id that a series has from now on; `None` if it is gone.
pub type NewId<'a> = &'a dyn Fn(SeriesId) -> Option<SeriesId>;

pub type NewText<'a> = &'a dyn Fn(&str) -> String;

/// Serde writes a part into the manifest, less its bulk, which it skips and hands over as attachments.
pub trait Part {
    /// Renames the series that it names, and drops what belongs to those that are gone.
    fn follow(&mut self, new_id: NewId);

    /// Passes each text that a user or a file has given through `new_text`.
    fn rewrite_texts(&mut self, _new_text: NewText) {}

    /// Each under a name that no other has, such as `segment-7`.
    fn attachments(&self) -> Vec<(String, Vec<u8>)> {
        Vec::new()
    }

    /// Further attachments, which are too large to be turned into bytes on the page.
    fn models(&self) -> Vec<(String, Shared<Mesh>)> {
        Vec::new()
    }

    /// Takes its attachments back, and checks all that a damaged file could get wrong. The error is a clause.
    fn restore(&mut self, saved: &Saved) -> Result<(), String>;
}

/// What a workspace file holds besides the parts.
#[derive(Debug, Default)]
pub struct Saved {
    pub grids: BTreeMap<SeriesId, Grid>,
    pub attachments: BTreeMap<String, ByteBuf>,
}

impl Saved {
    pub fn grid_of(&self, series: SeriesId) -> Result<&Grid, RestoreError> {
        self.grids.get(&series).ok_or(RestoreError::UnknownSeries(series))
    }

    pub fn attachment_named(&self, name: &str) -> Result<&[u8], RestoreError> {
        self.attachments.get(name).map(|bytes| &bytes[..]).ok_or_else(|| RestoreError::MissingAttachment(name.into()))
    }

    /// [`Self::grid_of`], with its error as text.
    #[doc(hidden)]
    pub fn grid(&self, series: SeriesId) -> Result<&Grid, String> {
        Ok(self.grid_of(series)?)
    }

    /// [`Self::attachment_named`], with its error as text.
    #[doc(hidden)]
    pub fn attachment(&self, name: &str) -> Result<&[u8], String> {
        Ok(self.attachment_named(name)?)
    }
}

/// What is wrong with a saved workspace, as a clause.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum RestoreError {
    #[error("it names series {}, which it does not describe", .0.0)]
    UnknownSeries(SeriesId),
    #[error("in series {}, {cause}", .series.0)]
    Grid { series: SeriesId, cause: GridError },
    #[error("its part \"{0}\" is missing")]
    MissingAttachment(String),
    #[error("its part \"{0}\" is damaged")]
    DamagedAttachment(String),
    #[error("two of its surfaces have the same number")]
    DuplicateSurface,
    #[error("{0} is out of range")]
    OutOfRange(String),
}

/// For `?` in [`Part::restore`].
impl From<RestoreError> for String {
    fn from(error: RestoreError) -> Self {
        error.to_string()
    }
}

/// For [`Part::follow`], in a `retain_mut`: whether the series is still there.
pub fn follow(series: &mut SeriesId, new_id: NewId) -> bool {
    new_id(*series).map(|id| *series = id).is_some()
}

/// For [`Part::restore`].
pub fn check_range(is_sound: bool, what: &str) -> Result<(), RestoreError> {
    if is_sound { Ok(()) } else { Err(RestoreError::OutOfRange(what.into())) }
}

/// [`check_range`], with its error as text.
#[doc(hidden)]
pub fn require(is_sound: bool, what: &str) -> Result<(), String> {
    Ok(check_range(is_sound, what)?)
}

/// Whether a point or an offset is one that a scan could have.
pub fn is_near(point_mm: glam::DVec3) -> bool {
    point_mm.length() <= 2e9
}

/// Whether it only turns and shifts.
pub fn is_rigid(DAffine3 { matrix3, translation }: DAffine3) -> bool {
    let is_rotation = (matrix3 * matrix3.transpose()).abs_diff_eq(DMat3::IDENTITY, 1e-3);
    is_rotation && matrix3.determinant() > 0.0 && is_near(translation)
}

pub fn is_sound_transfer(transfer: &Transfer) -> bool {
    sound_transfer(transfer.clone()).is_ok()
}
