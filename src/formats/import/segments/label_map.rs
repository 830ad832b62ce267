//! Research volumes whose values are the numbers of segments. Few say so, and the others are told by name and content.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DAffine3, DVec3};
use tomolens_core::volume::Grid;

use super::matching::{Anchor, Origin, are_voxel_centres};
use super::runs::{Picture, Runs, each_picture};
use super::{Label, OpenedSegments};
use crate::import::error::{Error, Result};
use crate::import::layout::Color;
use crate::import::text::without_suffix;
use crate::import::voxels::{DataFile, Voxels};
use crate::import::{DecodeJob, FileId, Source, limits};

/// How the words start or end by which people name such files and their folders.
const TELLING_WORDS: [&str; 6] = ["seg", "mask", "label", "roi", "aparc", "gtv"];
/// Larger slices are not decoded on a guess.
const MOST_PIXELS: usize = 1 << 24;

/// What a header says about its labels.
#[derive(Default)]
pub struct Labelling {
    pub is_declared: bool,
    /// In the file's order; empty where it names none.
    pub labels: Vec<LayerLabel>,
}

pub struct LayerLabel {
    pub layer: usize,
    pub value: u32,
    pub label: Label,
}

/// `None` for an image.
pub fn anchor_of_label_map(voxels: &Voxels, labelling: &Labelling, path: &str, source: &dyn Source) -> Option<Anchor> {
    if !voxels.data_files.is_empty() || voxels.format.color != Color::Grey {
        return None;
    }
    let lattice = voxels.grid().ok()?.lattice();
    let near_name = path.rsplit('/').take(2).collect::<Vec<_>>().join("/").to_lowercase();
    let mut words = near_name.split(|letter: char| !letter.is_alphabetic());
    let is_so_named = words.any(|word| TELLING_WORDS.iter().any(|part| word.starts_with(part) || word.ends_with(part)));
    let origin = match labelling.is_declared {
        true => Origin::LabelMap,
        false => match labels_in(&job(voxels, source).ok()?, source, is_so_named)?.as_slice() {
            _ if is_so_named => Origin::LabelMap,
            // Programs count from one or paint in white, and save the masks of absent organs too. A phantom's few
            // values are others.
            [] | [1..=9, ..] | [255] => Origin::LikelyLabelMap { voxel_count: lattice.voxel_count() },
            _ => return None,
        },
    };
    Some(Anchor { description: voxels.info.description.clone(), points: landmarks(voxels)?, ..Anchor::new(origin) })
}

/// The centres of the middle voxel, of its diagonal neighbour, and of those in the corners.
fn landmarks(voxels: &Voxels) -> Option<Vec<DVec3>> {
    let last = voxels.grid().ok()?.lattice().extent() - 1.0;
    let middle = (last / 2.0).floor();
    let corners = (0..8).map(|corner| last * DVec3::from_array([0, 1, 2].map(|axis| f64::from(corner >> axis & 1))));
    let all = [middle, (middle + 1.0).min(last)].into_iter().chain(corners);
    Some(all.map(|voxel| voxels.patient_from_voxel.transform_point3(voxel)).collect())
}

fn job(voxels: &Voxels, source: &dyn Source) -> Result<DecodeJob> {
    let file = DataFile { id: FileId(0), path: String::new(), byte_count: source.byte_count(), gunzipped: false };
    let mut job = voxels.jobs(&[file])?.pop().ok_or(Error::Cut)?;
    job.frames.sort_by_key(|(_, frame)| frame.bytes.start);
    Ok(job)
}

/// Why a volume is taken for an image.
struct NoLabels;

impl From<Error> for NoLabels {
    fn from(_: Error) -> Self {
        Self
    }
}

/// The values other than zero, in order, if they are few and whole and come in patches. An image fails at once.
fn labels_in(job: &DecodeJob, source: &dyn Source, is_so_named: bool) -> Option<Vec<u32>> {
    if job.view.pixel_count() > MOST_PIXELS || (!is_so_named && job.slots().any(|slot| slot.phase > 0)) {
        return None;
    }
    let (mut labels, mut inside, mut borders, mut has_background) = (BTreeSet::new(), 0, 0, false);
    let outcome = each_picture(job, source, |_, Picture { values, .. }| {
        let mut last = 0.0;
        for run in values.chunk_by(|a, b| a == b) {
            let value = run[0];
            if value.fract() != 0.0 || value < 0.0 || labels.len() as u64 > limits::SEGMENTS {
                return Err(NoLabels);
            }
            if value > 0.0 {
                labels.insert(value as u32);
                inside += run.len() as u64;
                borders += u64::from(last > 0.0);
            }
            has_background |= value == 0.0;
            last = value;
        }
        // In an image, most neighbours differ.
        if borders > 1000 && 2 * borders > inside { Err(NoLabels) } else { Ok(()) }
    });
    let is_patchy = 2 * borders <= inside || (is_so_named && labels.len() < 10);
    (outcome.is_ok() && has_background && is_patchy).then(|| labels.into_iter().collect())
}

/// `None` if it is all zeros.
pub fn read(
    voxels: &Voxels,
    labelling: &Labelling,
    source: &dyn Source,
    grid: &Grid,
) -> Result<Option<OpenedSegments>> {
    let (mut runs, mut is_blank) = (Runs::new(grid), true);
    each_picture(&job(voxels, source)?, source, |slot, picture| {
        is_blank = is_blank && picture.values.iter().all(|&value| value == 0.0);
        let place = voxels.patient_from_voxel * DAffine3::from_translation(DVec3::Z * slot.slice as f64);
        runs.add_picture(picture, place, |value| (value >= 0.5).then(|| (slot.phase, value.round() as u32)))
    })?;
    if is_blank {
        return Ok(None);
    }
    let named = |it: &LayerLabel| (it.label.clone(), runs.take((it.layer, it.value)));
    let mut segments: Vec<_> = labelling.labels.iter().map(named).collect();

    let unnamed = runs.segments();
    let stem = [".gz", ".nii", ".nrrd", ".mha", ".seg"]
        .iter()
        .fold(voxels.info.description.as_str(), |name, suffix| without_suffix(name, suffix).unwrap_or(name));
    // Layers either share out the numbers, or each hold one mask of ones.
    let by_value: BTreeMap<_, _> = unnamed.iter().map(|&(layer, value)| (value, layer)).collect();
    let numbered: Vec<_> = match by_value.len() == unnamed.len() {
        true => by_value.into_iter().map(|(value, layer)| (value, (layer, value))).collect(),
        false => (1..).zip(unnamed).collect(),
    };
    let is_alone = segments.len() + numbered.len() == 1;
    for (number, key) in numbered {
        let name = if is_alone { stem.to_owned() } else { format!("{stem} {number}") };
        segments.push((Label { name, color: None }, runs.take(key)));
    }
    let is_resampled = !landmarks(voxels).is_some_and(|points| are_voxel_centres(&points, grid));
    let notice = "Its grid is not that of the images, so it was resampled. Check that it belongs to them.";
    Ok(Some(OpenedSegments { segments, notices: Vec::from_iter(is_resampled.then(|| notice.into())) }))
}
