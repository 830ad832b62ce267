//! Segmentations from other programs: which images they belong to, and their masks on those images' voxels.

mod contours;
mod frames;
mod label_map;
mod matching;
mod runs;
mod sheet;

use serde::{Deserialize, Serialize};
use tomolens_core::mask::Mask;
use tomolens_core::transfer::Color;
use tomolens_core::uid;
use tomolens_core::volume::{Grid, Identity, Info};

pub(super) use self::contours::Structure;
pub(super) use self::frames::{Coding, SegFrame, SegFrames};
pub(super) use self::label_map::{Labelling, LayerLabel, anchor_of_label_map};
use self::matching::Extent;
pub(super) use self::matching::{Anchor, Origin};
pub use self::matching::{Candidate, Reading, SegmentFile};
use super::error::{Error, Result};
use super::file::Buffered;
use super::scan::HEAD_BYTES;
use super::{Problem, Source, dicom, research};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Label {
    pub name: String,
    pub color: Option<Color>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct OpenedSegments {
    /// None is empty. Only a label map of zeros has none.
    pub segments: Vec<(Label, Mask)>,

    /// Whole sentences on what was changed or left out.
    pub notices: Vec<String>,
}

/// The images that the masks are for.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Target {
    pub grid: Grid,
    pub identity: Identity,
}

/// What a DICOM object draws.
pub(super) enum Drawing {
    Contours(Vec<Structure>),
    Frames(SegFrames),
}

/// A voxel is inside if its centre is.
pub fn read_segments(path: &str, source: &dyn Source, target: &Target) -> Result<OpenedSegments, Problem> {
    target.read(path, source, Reading::default()).map(|(opened, _)| opened)
}

/// For each segment whose file says so: the phase that it was drawn on, and whether it holds only there.
type Phases = Vec<Option<(usize, bool)>>;

impl Target {
    /// [`read_segments`], with their phases.
    pub fn read(&self, path: &str, source: &dyn Source, reading: Reading) -> Result<(OpenedSegments, Phases), Problem> {
        read(path, source, self, reading).map_err(|error| Problem::new(path, error))
    }
}

fn read(path: &str, source: &dyn Source, target: &Target, reading: Reading) -> Result<(OpenedSegments, Phases)> {
    let extent = reading.images.unwrap_or_else(|| Extent::of(&target.grid, &Info::default()));
    let file = &mut Buffered::new(source);
    let head = file.at(0, HEAD_BYTES)?.to_vec();
    let header = if dicom::is_marked(&head) { None } else { research::Header::read(file, &head)? };
    let (mut opened, mut phases) = match header {
        Some(header) => {
            match label_map::read(&header.voxels(path)?, &header.labelling(), source, &target.grid, extent)? {
                Some(opened) => (opened, Vec::new()),
                None => return Ok(Default::default()),
            }
        }
        None => read_dicom(file, target, reading.drawing)?,
    };
    let mut are_empty = opened.segments.iter().map(|(_, mask)| mask.is_empty());
    phases.retain(|_| are_empty.next() == Some(false));
    let empty: Vec<_> =
        opened.segments.extract_if(.., |(_, mask)| mask.is_empty()).map(|(label, _)| label.name).collect();
    if opened.segments.is_empty() {
        return Err(Error::NoSegments);
    }
    if !empty.is_empty() {
        opened.notices.push(format!("Left out, as they hold no voxel of these images: {}.", empty.join(", ")));
    }
    Ok((opened, phases))
}

fn read_dicom(file: &mut Buffered, target: &Target, wanted: Option<usize>) -> Result<(OpenedSegments, Phases)> {
    let (Target { grid, identity }, all) = (target, dicom::drawings(file)?.into_iter().enumerate());
    let mut all = Vec::from_iter(all.filter(|(index, _)| wanted.is_none_or(|it| it == *index)).map(|(_, it)| it));
    let is_in_place = |it: &Anchor| uid::are_same(&it.frame_of_reference_uid, &identity.frame_of_reference_uid);
    let rank = |it: &Anchor| (!it.names(identity), !it.names_series(identity), !is_in_place(it));
    let best = (0..all.len()).min_by_key(|&index| rank(&all[index].0)).ok_or(Error::NoSegments)?;
    let (anchor, drawing) = all.remove(best);
    let is_own = anchor.others.iter().chain([&anchor]).any(|it| it.names(identity));
    let is_named = is_own || anchor.names_series(identity);
    let (mut opened, phases) = match drawing {
        Drawing::Contours(mut structures) => {
            for (other, drawing) in all {
                if let (Drawing::Contours(more), true) =
                    (drawing, other.frame_of_reference_uid == anchor.frame_of_reference_uid)
                {
                    structures.extend(more);
                }
            }
            let (structures, phases) = contours::by_phase(structures, identity).into_iter().unzip();
            (contours::read(structures, grid, is_named)?, phases)
        }
        Drawing::Frames(all) => frames::read(all, file.source(), target, is_named)?,
    };
    if is_named && !is_own {
        opened.notices.push("It names other images of this series. Check that it belongs to these.".into());
    }
    let slices = -1.0..=grid.size()[2] as f64;
    if is_named && !anchor.points.iter().all(|&point| slices.contains(&grid.voxel_from_patient(point).z)) {
        opened.notices.push("It reaches beyond the slices that are open. Drop it again once all are.".into());
    }
    Ok((opened, phases))
}
