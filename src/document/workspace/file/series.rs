//! How a saved workspace knows its series again.

use serde::{Deserialize, Serialize};
use tomolens_core::ids::SeriesId;
use tomolens_core::uid;
use tomolens_core::volume::{Grid, Identity, Info, Slice, ValueRange, Volume};

/// The checksum covers so many slices, spread over the stack, and every slice's range.
const CHECKED_SLICES: usize = 7;
/// A later release may round positions otherwise.
const SAME_PLACE_MM: f64 = 0.01;
const REASSEMBLED: &str = "These images are arranged as they were when the workspace was saved, for the work that was \
                           made on them. For new work, use the series as its files now give it.";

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
            checksum: checksum_of(volume),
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
        let same_values = fitting.iter().position(|(_, volume)| checksum_of(volume) == self.checksum);
        let same_name = || fitting.iter().position(|(_, volume)| volume.info.description == self.description);
        let found = same_values.or_else(|| same_name().filter(|_| !self.uid.is_empty() && !self.has_images))?;
        Some(fitting.swap_remove(found).0)
    }

    /// The series as it was saved, out of the same images in another arrangement. The first release took some stacks
    /// for loops, joined a plan's doses, kept lone slices apart, and measured some ultrasound in pixels.
    pub fn reassembled<'a>(&self, volumes: impl IntoIterator<Item = &'a Volume>) -> Option<Volume> {
        let ([columns, rows, depth], is_own) = (self.grid.size(), |uid: &String| uid::are_same(uid, &self.uid));
        let is_source = |it: &&Volume| {
            let who = &it.info.identity;
            it.grid().size()[..2] == [columns, rows]
                && (is_own(&who.series_uid) || who.images.iter().any(|it| is_own(&it.series_uid)))
        };
        let sources: Vec<_> = volumes.into_iter().filter(is_source).filter(|_| !self.uid.is_empty()).collect();
        let count = depth.checked_mul(self.phases).filter(|&count| count > 0)?;
        // The one that is listed first, such as a plan's dose, may have been any of the phases.
        let mut orders = (0..sources.len()).flat_map(|place| {
            let mut order = sources.clone();
            order[..=place].rotate_left(1);
            let slices: Vec<_> = order.into_iter().flat_map(slices_of).collect();
            [slices.clone(), slices.into_iter().rev().collect()]
        });
        let phases = orders.find_map(|slices| {
            let found = slices.chunks_exact(count).find(|run| checksum(run, depth) == self.checksum)?;
            Some(found.chunks(depth).map(|phase| phase.iter().copied().cloned().collect()).collect())
        })?;
        let Info { modality, unit, suv, identity, inverted, unoriented, unscaled, .. } = sources[0].info.clone();
        let info = Info {
            description: self.description.clone(),
            identity: Identity {
                series_uid: self.uid.clone(),
                images: Default::default(),
                later_images: Default::default(),
                ..identity
            },
            unscaled: unscaled || self.grid.column_step().length() != sources[0].grid().column_step().length(),
            notices: vec![REASSEMBLED.into()],
            modality,
            unit,
            suv,
            inverted,
            unoriented,
            ..Info::default()
        };
        Volume::new(info, self.grid.clone(), phases).ok()
    }

    /// For asking the user.
    pub fn name(&self) -> String {
        let [columns, rows, slices] = self.grid.size();
        let name = format!("{} {}", self.modality, self.description);
        let name = if name.trim().is_empty() { "Unnamed series" } else { name.trim() };
        format!("{name} ({columns} × {rows} × {slices})")
    }
}

fn checksum_of(volume: &Volume) -> u32 {
    checksum(&slices_of(volume), volume.grid().size()[2])
}

fn slices_of(volume: &Volume) -> Vec<&Slice> {
    (0..volume.phase_count()).flat_map(|phase| volume.nearest_phase(phase).slices).collect()
}

/// Of all phases' slices, `depth` to a phase.
fn checksum(slices: &[&Slice], depth: usize) -> u32 {
    let mut crc = flate2::Crc::new();
    for step in 0..CHECKED_SLICES {
        crc.update(slices[(2 * step + 1) * depth / (2 * CHECKED_SLICES)].pixels().as_bytes());
    }
    for slice in slices {
        let ValueRange { min, max } = slice.range().unwrap_or_default();
        crc.update([min, max].map(f32::to_le_bytes).as_flattened());
    }
    crc.sum()
}
