//! Lays the frames of a DICOM segmentation on images, whose grid may be another (PS3.3 A.51.1).

use std::collections::{BTreeMap, BTreeSet, HashMap};

use glam::{DAffine3, DVec3};
use tomolens_core::uid;

use super::runs::{Runs, each_picture};
use super::sheet::{gaps_mm, thickness_on_own_slices_mm, voxel_depth_mm};
use super::{Label, OpenedSegments, Phases, Target};
use crate::export::dicom::frame_uid;
use crate::import::error::{Error, Result};
use crate::import::image::Plane;
use crate::import::{DecodeJob, Slot, Source};

pub struct SegFrames {
    /// By segment number.
    pub labels: BTreeMap<u32, Label>,
    pub coding: Coding,
    /// A slot's slice is an index into `frames`.
    pub job: DecodeJob,
    pub frames: Vec<SegFrame>,
    pub spacing_mm: Option<f64>,
}

/// What a pixel's value means.
#[derive(Clone, Copy, PartialEq)]
pub enum Coding {
    /// Whether it is in its frame's segment.
    Binary,
    /// How much of it is, or how likely.
    Fractional { whole: f32 },
    /// The number of its segment.
    Numbers,
}

pub struct SegFrame {
    pub plane: Plane,
    pub segment: u32,
    /// The instance UID of the image that it was drawn on.
    pub image_uid: String,
    /// Counted from 1.
    pub image_frame: Option<u32>,
}

pub fn read(
    mut seg: SegFrames,
    source: &dyn Source,
    target: &Target,
    is_named: bool,
) -> Result<(OpenedSegments, Phases)> {
    let slots = slots(&seg, target);
    let places = places(&seg, &slots, target, is_named)?;
    seg.job.frames.retain(|(slot, _)| places[slot.slice].is_some());
    // A structure moves if it is drawn twice at one place, in different phases. So does anything on a loop.
    let drawn: BTreeSet<_> = seg
        .frames
        .iter()
        .zip(&slots)
        .filter_map(|(it, slot)| Some((it.segment, (*slot)?.slice, (*slot)?.phase)))
        .collect();
    let is_moving = drawn.iter().zip(drawn.iter().skip(1)).any(|(a, b)| (a.0, a.1) == (b.0, b.1))
        || (!target.grid.is_stack() && !target.identity.later_images.is_empty());
    let moment = |frame: usize| slots[frame].filter(|_| is_moving).map(|slot| slot.phase);
    let mut is_graded = false;
    let mut gather = |least: f32| {
        let mut runs = Runs::new(&target.grid);
        let added = each_picture(&seg.job, source, |slot, picture| {
            is_graded |= least > 1.0 && picture.values.iter().any(|&value| value > 0.0 && value < least);
            runs.add_picture(picture, places[slot.slice].unwrap_or_default(), |value| match seg.coding {
                Coding::Numbers => Some((value as u32, moment(slot.slice))),
                _ => (value >= least).then_some((seg.frames[slot.slice].segment, moment(slot.slice))),
            })
        });
        added.map(|()| runs)
    };
    let half = if let Coding::Fractional { whole } = seg.coding { whole / 2.0 } else { 1.0 };
    let mut runs = gather(half)?;
    let mut notice = "Its voxels are fractions. Those of at least a half are taken as inside.";
    // Some programs store ones under a header that promises 255.
    if half > 1.0 && runs.segments().is_empty() {
        runs = gather(1.0)?;
        notice = "Its voxels are fractions, all below a half. Those above zero are taken as inside.";
    }
    let mut opened = OpenedSegments { notices: Vec::from_iter(is_graded.then(|| notice.into())), ..Default::default() };
    if !is_moving && drawn.iter().zip(drawn.iter().skip(1)).any(|(a, b)| a.0 == b.0 && a.2 != b.2) {
        opened
            .notices
            .push("Its slices name images of different phases. They are taken as one shape, for all phases.".into());
    }
    let (mut phases, found, noun) =
        (Vec::new(), runs.segments(), if target.grid.is_stack() { "phase" } else { "frame" });
    for (&number, label) in &seg.labels {
        let moments: Vec<_> = found.iter().filter(|key| key.0 == number).map(|key| key.1).collect();
        let first = drawn.iter().find(|it| it.0 == number).or(drawn.first()).map(|it| (it.2, false));
        for &moment in if moments.is_empty() { &[None] } else { &moments[..] } {
            let name = moment.map_or(label.name.clone(), |phase| format!("{}, {noun} {}", label.name, phase + 1));
            opened.segments.push((Label { name, ..*label }, runs.take((number, moment))));
            phases.push(moment.map(|phase| (phase, true)).or(first));
        }
    }
    Ok((opened, phases))
}

/// For each frame, the image that it was drawn on. `None` for one that names none of these, or a whole loop.
fn slots(seg: &SegFrames, Target { identity, .. }: &Target) -> Vec<Option<Slot>> {
    let mut images = HashMap::new();
    for ([phase, slice], image) in identity.all_images() {
        for uid in [image.instance_uid.clone(), uid::hashed(&image.instance_uid)] {
            images.insert((uid, image.frame), Slot { phase, slice });
        }
        // An anonymous file names each frame as the image that it becomes in a de-identified series.
        images.insert((frame_uid(&uid::hashed(&image.instance_uid), image.frame), None), Slot { phase, slice });
    }
    let find = |frame: &SegFrame, number| images.get(&(frame.image_uid.clone(), number)).copied();
    seg.frames.iter().map(|frame| find(frame, frame.image_frame).or_else(|| find(frame, None))).collect()
}

/// For each frame, `patient_from_pixel` with its thickness as the step in z. `None` for one on another radiograph.
fn places(
    seg: &SegFrames,
    slots: &[Option<Slot>],
    Target { grid, identity }: &Target,
    is_named: bool,
) -> Result<Vec<Option<DAffine3>>> {
    // Without a frame of reference, a frame has the pixels of its image (A.51.5.1).
    let as_its_image = |frame: &SegFrame, slot: &Option<Slot>| {
        let of_whole_file = || identity.images.iter().position(|image| image.instance_uid == frame.image_uid);
        let slice = slot.map(|slot| slot.slice).or_else(of_whole_file)?;
        let origin = *grid.origins().get(slice).filter(|_| grid.size()[..2] == seg.job.view.size)?;
        Some([grid.column_step(), grid.row_step(), origin])
    };
    let stated = |Plane { column_step, row_step, origin, .. }| Some([column_step, row_step, origin?]);
    let all = Vec::from_iter(
        seg.frames.iter().zip(slots).map(|(it, slot)| stated(it.plane).or_else(|| as_its_image(it, slot))),
    );
    let planes = Vec::from_iter(all.iter().flatten().copied());
    let is_lost =
        |(plane, frame): (&Option<_>, &SegFrame)| plane.is_none() && (frame.image_uid.is_empty() || grid.is_stack());
    if planes.is_empty() || all.iter().zip(&seg.frames).any(is_lost) {
        return Err(Error::Missing("its frames' positions".into()));
    }

    let normal_of = |&[across, down, _]: &[DVec3; 3]| across.cross(down).normalize_or_zero();
    let normal = planes.first().map_or(DVec3::Z, normal_of);
    let origins: Vec<_> = planes.iter().map(|plane| plane[2]).collect();
    let least_gap_mm = gaps_mm(origins.iter().map(|origin| origin.dot(normal))).into_iter().reduce(f64::min);
    let slice_mm = seg.frames.first().and_then(|frame| frame.plane.thickness_mm);
    // Empty frames are left out, so the least gap may span several slices.
    let gap_mm = least_gap_mm.filter(|&gap| slice_mm.is_none_or(|thickness| gap < 1.9 * thickness));
    // A model may work on coarser slices than those that it names.
    let is_coarser = seg.spacing_mm.is_some_and(|mm| mm > 1.5 * grid.lattice().spacing_mm().z);
    let thickness_mm = thickness_on_own_slices_mm(grid, normal, &origins, is_named && !is_coarser)
        .or(seg.spacing_mm.or(gap_mm).or(slice_mm))
        .unwrap_or_else(|| voxel_depth_mm(grid, normal));
    let place = |it: [DVec3; 3]| DAffine3::from_cols(it[0], it[1], normal_of(&it) * thickness_mm, it[2]);
    Ok(all.into_iter().map(|plane| plane.map(place)).collect())
}
