//! How a saved workspace knows its series again.

use serde::{Deserialize, Serialize};
use tomolens_core::ids::SeriesId;
use tomolens_core::uid;
use tomolens_core::volume::{Grid, Info, ValueRange, Volume};

/// The checksum covers so many slices, spread over the stack, and every slice's range.
const CHECKED_SLICES: usize = 7;
/// A later release may round positions otherwise.
const SAME_PLACE_MM: f64 = 0.01;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SavedSeries {
    /// What the rest of the manifest calls it.
    pub id: SeriesId,
    /// Empty in the research formats; a hash of it in an anonymous file.
    pub uid: String,
    pub modality: String,
    pub description: String,
    pub grid: Grid,
    pub phases: usize,
    pub checksum: u32,
    pub has_images: bool,
}

impl SavedSeries {
    pub fn of(id: SeriesId, volume: &Volume, has_images: bool) -> Self {
        let Info { identity, modality, description, .. } = &volume.info;
        Self {
            id,
            uid: identity.series_uid.clone(),
            modality: modality.clone(),
            description: description.clone(),
            grid: volume.grid().clone(),
            phases: volume.phase_count(),
            checksum: checksum(volume),
            has_images,
        }
    }

    /// With the UID and the description of `info`, which may be anonymous.
    pub fn named_as(self, info: &Info) -> Self {
        Self { uid: info.identity.series_uid.clone(), description: info.description.clone(), ..self }
    }

    /// Whether headers promise this series. Masks lie on its voxels, so a part of it will not do.
    pub fn may_be(&self, info: &Info, grid: &Grid, phases: usize) -> bool {
        let corners = |grid: &Grid| grid.lattice().corners();
        uid::are_same(&self.uid, &info.identity.series_uid)
            && (self.grid.size(), self.phases) == (grid.size(), phases)
            && corners(&self.grid).iter().zip(corners(grid)).all(|(own, other)| own.distance(other) <= SAME_PLACE_MM)
    }

    /// One UID can stand for several volumes, such as magnitude and phase, and some have none: there the values decide.
    pub fn find<'a, T>(&self, volumes: impl IntoIterator<Item = (T, &'a Volume)>) -> Option<T> {
        let fits = |(_, volume): &(T, &Volume)| self.may_be(&volume.info, volume.grid(), volume.phase_count());
        let mut fitting: Vec<_> = volumes.into_iter().filter(fits).collect();
        let same_values = fitting.iter().position(|(_, volume)| checksum(volume) == self.checksum);
        let same_name = || fitting.iter().position(|(_, volume)| volume.info.description == self.description);
        let found = same_values.or_else(|| same_name().filter(|_| !self.uid.is_empty() && !self.has_images))?;
        Some(fitting.swap_remove(found).0)
    }

    /// For asking the user.
    pub fn name(&self) -> String {
        let [columns, rows, slices] = self.grid.size();
        let name = format!("{} {}", self.modality, self.description);
        let name = if name.trim().is_empty() { "Unnamed series" } else { name.trim() };
        format!("{name} ({columns} × {rows} × {slices})")
    }
}

fn checksum(volume: &Volume) -> u32 {
    let (slices, mut crc) = (volume.nearest_phase(0).slices, flate2::Crc::new());
    for step in 0..CHECKED_SLICES {
        crc.update(slices[(2 * step + 1) * slices.len() / (2 * CHECKED_SLICES)].pixels().as_bytes());
    }
    for slice in (0..volume.phase_count()).flat_map(|phase| volume.nearest_phase(phase).slices) {
        let ValueRange { min, max } = slice.range().unwrap_or_default();
        crc.update([min, max].map(f32::to_le_bytes).as_flattened());
    }
    crc.sum()
}
