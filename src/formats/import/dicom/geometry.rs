//! Where each frame lies in patient space (PS3.3 C.7.6.2), and how large its pixels are (10.7).

use dicom_core::Tag;
use dicom_dictionary_std::tags;
use glam::DVec3;

use super::data_set::{DataSet, name};
use super::groups::{Groups, has_type};
use super::{sides, ultrasound};
use crate::import::error::{Error, Result};
use crate::import::image::Plane;
use crate::import::text::rounded;

pub fn planes(data: &DataSet, frame_count: usize, is_grey: bool, notices: &mut Vec<String>) -> Result<Vec<Plane>> {
    let first = Groups::of_frame(data, 0);
    let mut plane = plane(first, notices)?;
    if first.is_enhanced() && (plane.origin.is_some() || data.code(tags::MODALITY) != "CT") {
        return (0..frame_count).map(|frame| self::plane(Groups::of_frame(data, frame), notices)).collect();
    }
    let offsets_mm = match frame_offsets_mm(data, &plane, frame_count)? {
        None if is_grey => assumed_offsets_mm(first, &plane, frame_count, notices),
        stated => stated,
    };
    let Some(offsets_mm) = offsets_mm else { return Ok(vec![plane; frame_count]) };
    // Without a position, nothing says at which end the stack starts.
    plane.unoriented |= plane.origin.is_none() && data.code(tags::MODALITY) != "NM";
    let origin = plane.origin.unwrap_or_default();
    Ok(offsets_mm.iter().map(|&offset| Plane { origin: Some(origin + plane.normal() * offset), ..plane }).collect())
}

fn plane(groups: Groups, notices: &mut Vec<String>) -> Result<Plane> {
    let top = groups.top;
    // Nuclear medicine keeps its geometry with the detector, and only that of a reconstruction is a slice's (C.8.4.11).
    let detector = top.item(tags::DETECTOR_INFORMATION_SEQUENCE).filter(|_| !is_planar_nuclear(top));
    let holder = |group: Tag, tag: Tag| {
        Some(groups.holder(group, tag)).filter(|holder| holder.get(tag).is_some()).or(detector).unwrap_or(top)
    };
    let (orientation, position) = (tags::IMAGE_ORIENTATION_PATIENT, tags::IMAGE_POSITION_PATIENT);
    let cosines = holder(tags::PLANE_ORIENTATION_SEQUENCE, orientation).array(orientation)?;
    let position = holder(tags::PLANE_POSITION_SEQUENCE, position).array(position)?.map(DVec3::from_array);

    let stated = cosines.and_then(axes_of);
    if cosines.is_some() && stated.is_none() {
        notices.push(format!("{} describes no plane, and was ignored.", name(orientation)));
    }
    let lettered = sides::lettered(Groups::of_frame(top, 0));
    if stated.zip(lettered).is_some_and(|(stated, lettered)| (0..2).any(|axis| stated[axis].dot(lettered[axis]) < -0.7))
    {
        notices.push(format!(
            "{} contradicts {}. The sides follow the latter.",
            name(tags::PATIENT_ORIENTATION),
            name(orientation)
        ));
    }
    let known = stated.or(lettered);
    // An ultrasound volume has a space of its own, which says nothing of the patient's sides (C.7.6.16.2.21).
    let own_axes =
        groups.array(tags::PLANE_ORIENTATION_VOLUME_SEQUENCE, tags::IMAGE_ORIENTATION_VOLUME)?.and_then(axes_of);
    let own_position = groups.array(tags::PLANE_POSITION_VOLUME_SEQUENCE, tags::IMAGE_POSITION_VOLUME)?;
    let in_volume = own_position.map(DVec3::from_array).filter(|_| stated.and(position).is_none());
    let [along_row, along_column] = in_volume.and(own_axes).or(known).unwrap_or([DVec3::X, DVec3::Y]);
    let spacing_mm = spacing_mm(groups, notices)?;
    let [row_mm, column_mm] = spacing_mm.unwrap_or_else(|| [pixel_aspect(top), 1.0]);

    // Without a full position, slices still stack by their location, but which end is which stays unknown.
    let placed = stated.and(position);
    let location = || top.hint(tags::SLICE_LOCATION).or(position.map(|position| position.z));
    let located = placed.is_none().then(location).flatten().filter(|_| spacing_mm.is_some());
    Ok(Plane {
        column_step: along_row * column_mm,
        row_step: along_column * row_mm,
        origin: placed.or(in_volume).or(located.map(|location| along_row.cross(along_column) * location)),
        thickness_mm: groups.hint(tags::PIXEL_MEASURES_SEQUENCE, tags::SLICE_THICKNESS).filter(|&mm| mm > 1e-6),
        unscaled: spacing_mm.is_none(),
        unoriented: known.is_none() || located.is_some() || in_volume.is_some(),
    })
}

pub fn axes_of(cosines: [f64; 6]) -> Option<[DVec3; 2]> {
    axes(DVec3::from_slice(&cosines[..3]), DVec3::from_slice(&cosines[3..]))
}

/// Unit vectors along a row and along a column, if they span a plane.
pub fn axes(along_row: DVec3, along_column: DVec3) -> Option<[DVec3; 2]> {
    let axes = [along_row.try_normalize()?, along_column.try_normalize()?];
    (axes[0].cross(axes[1]).length() > 0.5).then_some(axes)
}

/// The distance between rows, then that between columns.
fn spacing_mm(groups: Groups, notices: &mut Vec<String>) -> Result<Option<[f64; 2]>> {
    let top = groups.top;
    let usable = |spacing: Option<[f64; 2]>| spacing.filter(|spacing| spacing.iter().all(|&mm| mm > 0.0));
    let in_patient = usable(groups.array(tags::PIXEL_MEASURES_SEQUENCE, tags::PIXEL_SPACING)?);
    let at_detector = usable(groups.array(tags::FRAME_PIXEL_DATA_PROPERTIES_SEQUENCE, tags::IMAGER_PIXEL_SPACING)?);
    // A Pixel Spacing that equals the detector's was not corrected for magnification (10.7.1.1).
    if in_patient.is_some() && in_patient != at_detector {
        return Ok(in_patient);
    }
    let factor = top.hint(tags::ESTIMATED_RADIOGRAPHIC_MAGNIFICATION_FACTOR).filter(|&factor| factor > 1.0);
    if let Some((spacing, factor)) = at_detector.zip(factor) {
        notices.push(format!("Lengths are corrected for an estimated magnification of {}.", rounded(factor, 3)));
        return Ok(Some(spacing.map(|mm| mm / factor)));
    }
    let on_image = at_detector
        .or(usable(top.array(tags::IMAGE_PLANE_PIXEL_SPACING)?))
        .or(usable(top.array(tags::NOMINAL_SCANNED_PIXEL_SPACING)?));
    if on_image.is_some() {
        notices.push("Lengths are those on the detector or film, where anatomy appears larger than it is.".into());
    }
    Ok(on_image.or_else(|| ultrasound::spacing_mm(top, notices)))
}

/// A pixel's height over its width.
fn pixel_aspect(data: &DataSet) -> f64 {
    let ratio = data.array(tags::PIXEL_ASPECT_RATIO).ok().flatten().map(|[height, width]| height / width);
    ratio.filter(|ratio| (0.01..100.0).contains(ratio)).unwrap_or(1.0)
}

/// Whether a gamma camera's frames are projections (C.8.4.9.1.1).
pub fn is_planar_nuclear(data: &DataSet) -> bool {
    data.code(tags::MODALITY) == "NM"
        && ["STATIC", "DYNAMIC", "GATED", "WHOLE BODY", "TOMO", "GATED TOMO"].iter().any(|term| has_type(data, term))
}

/// How far along the normal each frame lies, in files that give one position for a whole stack.
fn frame_offsets_mm(data: &DataSet, plane: &Plane, frame_count: usize) -> Result<Option<Vec<f64>>> {
    if frame_count == 1 {
        return Ok(None);
    }
    if let Some((depth, step_mm)) = ultrasound::philips_depth(data) {
        return Ok(Some((0..frame_count as u64).map(|frame| (frame % depth) as f64 * step_mm).collect()));
    }
    // A dose grid's offsets start at zero, or are z coordinates that start at the position's (C.8.8.3.2).
    for tag in [tags::GRID_FRAME_OFFSET_VECTOR, tags::SLICE_LOCATION_VECTOR] {
        if let offsets @ [first, ..] = &data.list(tag)?[..] {
            let whole = offsets
                .get(..frame_count)
                .ok_or_else(|| Error::damaged(format!("{} lists fewer values than there are frames", name(tag))))?;
            return Ok(Some(whole.iter().map(|offset| offset - first).collect()));
        }
    }
    // The sign of the spacing says on which side of the first slice the others lie (C.8.4.15).
    let step_mm = data.number(tags::SPACING_BETWEEN_SLICES)?.filter(|&mm| mm != 0.0);
    let slices = data.list(tags::SLICE_VECTOR)?;
    if slices.len() == frame_count {
        let offsets = |step_mm: f64| slices.iter().map(|slice| (slice - 1.0) * step_mm).collect();
        return Ok(step_mm.or(plane.thickness_mm).map(offsets));
    }
    let is_stack = plane.origin.is_some() && !is_cine(data) && !is_planar_nuclear(data);
    Ok(step_mm.filter(|_| is_stack).map(|step_mm| (0..frame_count).map(|frame| frame as f64 * step_mm).collect()))
}

/// Cone-beam scanners put a volume into one classic file, with one position at most and often only a thickness.
fn assumed_offsets_mm(
    groups: Groups,
    plane: &Plane,
    frame_count: usize,
    notices: &mut Vec<String>,
) -> Option<Vec<f64>> {
    let data = groups.top;
    let modality = data.code(tags::MODALITY);
    if frame_count == 1 || plane.unscaled || is_cine(data) || !matches!(&*modality, "CT" | "DX" | "MG" | "OT" | "OPT") {
        return None;
    }
    let spacing_mm = groups.hint(tags::PIXEL_MEASURES_SEQUENCE, tags::SPACING_BETWEEN_SLICES).filter(|&mm| mm != 0.0);
    let steps = [(spacing_mm, "the spacing between slices"), (plane.thickness_mm, "the slice thickness")];
    let Some((step_mm, source)) = steps.into_iter().find_map(|(step_mm, source)| Some((step_mm?, source))) else {
        notices.extend(
            (modality == "CT").then(|| "Nothing says how far apart the frames lie, so they make no volume.".into()),
        );
        return None;
    };
    let step = rounded(step_mm.abs(), 3);
    notices.push(format!(
        "The frames have no positions of their own. They are stacked {step} mm apart, by {source}. Check that the volume is not mirrored."
    ));
    Some((0..frame_count).map(|frame| frame as f64 * step_mm).collect())
}

fn is_cine(data: &DataSet) -> bool {
    [tags::FRAME_TIME, tags::FRAME_TIME_VECTOR].iter().any(|&tag| data.get(tag).is_some())
}
