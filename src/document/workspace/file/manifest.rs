//! The manifest: written from a workspace, and read back only if all of it is sound.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_core::ids::SeriesId;
use tomolens_core::shared::Shared;

use super::{FileError, Packed, SavedSeries, VERSION, damaged};
use crate::workspace::part::{RestoreError, Saved, check_range, is_near};
use crate::workspace::{Difference, Workspace};

const FORMAT: &str = "tomolens-workspace";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Manifest {
    pub series: Vec<SavedSeries>,
    pub workspace: Workspace,
}

#[derive(Serialize, Deserialize)]
struct Head {
    format: String,
    /// Tools that rewrite JSON may spell it `1.0`.
    version: serde_json::Number,
}

/// A manifest of which the quick part is packed.
#[derive(Serialize, Deserialize)]
pub struct Draft {
    packed: Packed,
    pub models: Vec<DraftModel>,
}

#[derive(Serialize, Deserialize)]
pub struct DraftModel {
    name: String,
    #[serde(skip)]
    pub mesh: Shared<Mesh>,
}

impl Draft {
    /// Fails rather than give a file that would not open.
    pub fn finish(self) -> Result<Packed, FileError> {
        let Self { mut packed, models } = self;
        packed.attachments.extend(models.into_iter().map(|model| (model.name, model.mesh.to_bytes().into())));
        Manifest::unpack(packed.clone())?;
        Ok(packed)
    }
}

impl Manifest {
    pub fn draft(mut self) -> Result<Draft, FileError> {
        #[derive(Serialize)]
        struct File<'a> {
            #[serde(flatten)]
            head: Head,
            #[serde(flatten)]
            body: &'a Manifest,
        }
        let head = Head { format: FORMAT.into(), version: VERSION.into() };
        let json = serde_json::to_string(&File { head, body: &self }).map_err(damaged)?;
        let parts = self.workspace.parts();
        let attachments = parts.iter().flat_map(|part| part.attachments()).map(|(name, bytes)| (name, bytes.into()));
        let models = parts.iter().flat_map(|part| part.models()).map(|(name, mesh)| DraftModel { name, mesh });
        Ok(Draft { packed: Packed { json, attachments: attachments.collect() }, models: models.collect() })
    }

    pub fn unpack(Packed { json, attachments }: Packed) -> Result<Self, FileError> {
        check_version(&json)?;
        // Version 2 has only added kinds of measurement, and fields that have defaults.
        let mut manifest: Self = serde_json::from_str(&json).map_err(unreadable)?;
        let saved = manifest.check(attachments).map_err(damaged)?;
        manifest.workspace.parts().into_iter().try_for_each(|part| part.restore(&saved)).map_err(damaged)?;
        crate::workspace::measurements::prune(&mut manifest.workspace);
        Ok(manifest)
    }

    /// Checks what belongs to no single part, and gathers what the parts are restored from.
    fn check(&mut self, attachments: BTreeMap<String, ByteBuf>) -> Result<Saved, RestoreError> {
        let mut saved = Saved { attachments, ..Saved::default() };
        for series in &mut self.series {
            series.grid = series.grid.checked().map_err(|cause| RestoreError::Grid { series: series.id, cause })?;
            check_range(saved.grids.insert(series.id, series.grid.clone()).is_none(), "a series' id")?;
        }
        check_range(self.workspace.highest_id() < u32::MAX / 2, "an id")?;
        let has_phase =
            |series: &SavedSeries| self.workspace.looks.get(&series.id).is_some_and(|it| it.phase < series.phases);
        check_range(self.series.iter().all(has_phase), "a series' phase")?;
        // Opening makes them in this order.
        let place = |id| self.series.iter().position(|series| series.id == id);
        let follows_terms =
            |it: &Difference| it.terms.iter().flat_map(|terms| terms.series).all(|id| place(id) < place(it.series));
        check_range(self.workspace.differences.iter().all(follows_terms), "the order of a difference and its terms")?;
        check_range(self.workspace.has_sound_layout(), "the layout")?;
        check_range(self.workspace.label_offsets.values().copied().all(is_near), "a label's place")?;
        Ok(saved)
    }

    /// The series without which it would not be whole, and which nothing but the user's files can supply.
    pub fn wanted_series(&self) -> impl Iterator<Item = &SavedSeries> {
        let used = self.workspace.used_series();
        let is_made = |id: SeriesId| {
            self.workspace.designs.contains_key(&id)
                || self.workspace.difference(id).is_some_and(|made| made.terms.is_some())
        };
        self.series.iter().filter(move |series| used.contains(&series.id) && !series.has_images && !is_made(series.id))
    }
}

/// It comes first, as a newer body may not parse.
pub(super) fn check_version(json: &str) -> Result<(), FileError> {
    let Head { format, version } = serde_json::from_str(json).map_err(unreadable)?;
    match version.as_f64().unwrap_or(0.0) {
        _ if format != FORMAT => Err(damaged("its manifest is of another kind of file")),
        version if version > VERSION as f64 => Err(FileError::Newer(version.ceil() as u64)),
        version if version < 1.0 => Err(damaged(format!("there is no format version {version}"))),
        _ => Ok(()),
    }
}

fn unreadable(error: serde_json::Error) -> FileError {
    damaged(format!("its manifest cannot be read ({error})"))
}
