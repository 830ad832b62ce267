//! Research volumes whose values are the numbers of segments. Few say so, and the others are told by name and content.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DAffine3, DVec3};
use tomolens_core::volume::{Grid, Rescale};

use super::matching::{Anchor, Extent, Origin, are_voxel_centres};
use super::runs::{Picture, Runs, each_picture};
use super::{Label, OpenedSegments};
use crate::import::error::{Error, Result, within};
use crate::import::layout::Color;
use crate::import::text::without_suffix;
use crate::import::voxels::{DataFile, Voxels};
use crate::import::{DecodeJob, FileId, Source, limits};

/// How the words start or end by which people name such files and their folders.
const TELLING_WORDS: [&str; 8] = ["seg", "mask", "label", "roi", "aparc", "wmparc", "ribbon", "gtv"];
/// Larger slices are not decoded on a guess.
const MOST_PIXELS: u64 = 1 << 24;
/// How far from a whole number arithmetic in single precision leaves a label.
const ROUNDING: f32 = 1e-3;

/// What a header says about its labels.
#[derive(Default)]
pub struct Labelling {
    pub is_declared: bool,
    /// In the file's order; empty where it names none.
    pub labels: Vec<LayerLabel>,
    /// For each value that it may hold: a program's table lists all that the program knows.
    pub table: BTreeMap<u32, Label>,
    pub notices: Vec<String>,
}

pub struct LayerLabel {
    pub layer: usize,
    pub value: u32,
    pub label: Label,
}

/// `None` for an image, and an error for what seems a label map past a limit.
pub fn anchor_of_label_map(
    voxels: &Voxels,
    labelling: &Labelling,
    path: &str,
    source: &dyn Source,
) -> Result<Option<Anchor>> {
    if !voxels.data_files.is_empty() || voxels.format.color != Color::Grey {
        return Ok(None);
    }
    let grid = voxels.grid()?;
    let near_name = path.rsplit('/').take(2).collect::<Vec<_>>().join("/").to_lowercase();
    let mut words = near_name.split(|letter: char| !letter.is_alphabetic());
    // A table is no proof, as programs copy a header to the images that they derive.
    let is_so_named = !labelling.table.is_empty()
        || words.any(|word| TELLING_WORDS.iter().any(|part| word.starts_with(part) || word.ends_with(part)));
    let origin = if labelling.is_declared {
        Origin::LabelMap
    } else {
        let Ok(job) = job(voxels, source) else { return Ok(None) };
        match labels_in(&job, source, is_so_named)?.as_deref() {
            Some(_) if is_so_named => Origin::LabelMap,
            // Programs count from one or paint in white, and save the masks of absent organs too. A phantom's few
            // values are others.
            Some([] | [1..=9, ..] | [255]) => Origin::LikelyLabelMap { voxel_count: grid.lattice().voxel_count() },
            _ => return Ok(None),
        }
    };
    let (description, extent) = (voxels.info.description.clone(), Extent::of(&grid, &voxels.info));
    Ok(Some(Anchor { description, points: landmarks(&grid), voxels: Some(extent), ..Anchor::new(origin) }))
}

/// The centres of the middle voxel, of its diagonal neighbour, and of those in the corners.
fn landmarks(grid: &Grid) -> Vec<DVec3> {
    let last = grid.lattice().extent() - 1.0;
    let middle = (last / 2.0).floor();
    let corners = (0..8).map(|corner| last * DVec3::from_array([0, 1, 2].map(|axis| f64::from(corner >> axis & 1))));
    let all = [middle, (middle + 1.0).min(last)].into_iter().chain(corners);
    all.map(|voxel| grid.patient_from_voxel(voxel)).collect()
}

fn job(voxels: &Voxels, source: &dyn Source) -> Result<DecodeJob> {
    let file = DataFile { id: FileId(0), path: String::new(), byte_count: source.byte_count(), gunzipped: false };
    let mut job = voxels.jobs(&[file])?.pop().ok_or(Error::Cut)?;
    job.frames.sort_by_key(|(_, frame)| frame.bytes.start);
    Ok(job)
}

/// Why a volume's values are read no further.
enum Verdict {
    Image,
    TooManyLabels,
}

impl From<Error> for Verdict {
    fn from(_: Error) -> Self {
        Self::Image
    }
}

/// The values other than zero, in order, if they are whole and come in patches. An image fails at once.
fn labels_in(job: &DecodeJob, source: &dyn Source, is_so_named: bool) -> Result<Option<Vec<u32>>> {
    let fits = within(MOST_PIXELS, "pixels in a label map's slice", [job.view.pixel_count() as u64]);
    if !is_so_named && (fits.is_err() || job.slots().any(|slot| slot.phase > 0)) {
        return Ok(None);
    }
    fits?;
    // Programs that spread the values over all of an integer type leave each label up to half a step off.
    let tolerance = match job.format.calibration.rescale {
        Rescale::Linear { slope, .. } if slope.abs() < 0.5 => ROUNDING + slope.abs() as f32 / 2.0,
        _ => ROUNDING,
    };
    let (mut labels, mut inside, mut borders) = (BTreeSet::new(), 0, 0);
    let mut background = None;
    let outcome = each_picture(job, source, |_, Picture { values, .. }| {
        let mut last = 0.0;
        for run in values.chunk_by(|a, b| a == b) {
            let value = run[0].round();
            // Faint values that differ are an image's, however close to zero.
            let is_faint = value == 0.0 && *background.get_or_insert(run[0]) != run[0];
            if !((run[0] - value).abs() <= tolerance && value >= 0.0) || is_faint {
                return Err(Verdict::Image);
            }
            if value > 0.0 {
                labels.insert(value as u32);
                inside += run.len() as u64;
                borders += u64::from(last > 0.0);
            }
            last = value;
        }
        // In an image, most neighbours differ.
        match (2 * borders > inside, labels.len() as u64 > limits::SEGMENTS) {
            (true, _) if borders > 1000 => Err(Verdict::Image),
            (_, true) => Err(Verdict::TooManyLabels),
            _ => Ok(()),
        }
    });
    let is_patchy = 2 * borders <= inside || (is_so_named && labels.len() < 10);
    match outcome {
        Ok(()) => Ok((background.is_some() && is_patchy).then(|| labels.into_iter().collect())),
        // An image that was enlarged without smoothing comes in patches too, but in small ones.
        Err(Verdict::TooManyLabels) if is_so_named || (background.is_some() && 3 * borders <= inside) => {
            Err(Error::Limit { what: "segments in one file", limit: limits::SEGMENTS })
        }
        Err(_) => Ok(None),
    }
}

/// `None` if it is all zeros.
pub fn read(
    voxels: &Voxels,
    labelling: &Labelling,
    source: &dyn Source,
    grid: &Grid,
    extent: Extent,
) -> Result<Option<OpenedSegments>> {
    let is_by_index = Extent::of(&voxels.grid()?, &voxels.info).pairs_by_index(extent);
    let (mut runs, mut is_blank) = (Runs::new(grid), true);
    let images = grid.lattice().patient_from_voxel;
    each_picture(&job(voxels, source)?, source, |slot, picture| {
        is_blank = is_blank && picture.values.iter().all(|&value| value.abs() < 0.5);
        let place = match grid.origins().get(slot.slice).filter(|_| is_by_index) {
            // So thin that it meets no other slice, however uneven their gaps.
            Some(&origin) => DAffine3::from_cols(grid.column_step(), grid.row_step(), images.z_axis / 16.0, origin),
            None => voxels.patient_from_voxel * DAffine3::from_translation(DVec3::Z * slot.slice as f64),
        };
        runs.add_picture(picture, place, |value| (value >= 0.5).then(|| (slot.phase, value.round() as u32)))
    })?;
    if is_blank {
        return Ok(None);
    }
    let named = |it: &LayerLabel| (it.label.clone(), runs.take((it.layer, it.value)));
    let mut segments: Vec<_> = labelling.labels.iter().map(named).collect();

    let unnamed = runs.segments();
    let stem = [".gz", ".nii", ".nrrd", ".mha", ".mgz", ".mgh", ".seg"]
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
        let label = labelling.table.get(&key.1).cloned().unwrap_or(Label { name, color: None });
        segments.push((label, runs.take(key)));
    }
    let own = voxels.patient_from_voxel.matrix3;
    let is_turned = (0..3).any(|axis| own.col(axis).normalize().dot(images.matrix3.col(axis).normalize()) < 0.999);
    let notice = match is_by_index {
        true => (is_turned || voxels.info.unoriented == extent.is_placed).then_some(match voxels.info.unoriented {
            true => "It gives no orientation, so it was laid on the images voxel by voxel. Check its sides.",
            false => "The images give no orientation, so it was laid on them voxel by voxel. Check that it fits.",
        }),
        false => (!are_voxel_centres(&landmarks(&voxels.grid()?), grid))
            .then_some("Its grid is not that of the images, so it was resampled. Check that it belongs to them."),
    };
    let notices = labelling.notices.iter().cloned().chain(notice.map(String::from)).collect();
    Ok(Some(OpenedSegments { segments, notices }))
}
