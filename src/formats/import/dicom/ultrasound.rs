//! The scales of an ultrasound image's regions (PS3.3 C.8.5.5), and the volumes that Philips's QLAB exports.

use dicom_core::VR;
use dicom_dictionary_std::tags;
use glam::DVec2;

use super::data_set::DataSet;
use crate::import::image::PixelRegion;

const CENTIMETRES: Option<f64> = Some(3.0);
const NO_UNIT: Option<f64> = Some(0.0);

struct Region {
    corners: [DVec2; 2],
    /// Between rows, then between columns; `None` unless both are lengths.
    spacing_mm: Option<[f64; 2]>,
}

fn stated_spacing_mm(data: &DataSet) -> Option<[f64; 2]> {
    let units = [tags::PHYSICAL_UNITS_Y_DIRECTION, tags::PHYSICAL_UNITS_X_DIRECTION].map(|tag| data.hint(tag));
    let spacing_mm = [data.hint(tags::PHYSICAL_DELTA_Y)?, data.hint(tags::PHYSICAL_DELTA_X)?].map(|cm| 10.0 * cm.abs());
    (units == [CENTIMETRES; 2] && !spacing_mm.contains(&0.0)).then_some(spacing_mm)
}

/// Colour bars and physiological traces have no vertical unit, and may lie over the anatomy.
fn regions(data: &DataSet) -> impl Iterator<Item = Region> {
    let items = data.items(tags::SEQUENCE_OF_ULTRASOUND_REGIONS).iter().take(64);
    items.filter(|item| item.hint(tags::PHYSICAL_UNITS_Y_DIRECTION) != NO_UNIT).map(|item| {
        let corner = |x, y| DVec2::new(item.hint(x).unwrap_or(0.0), item.hint(y).unwrap_or(0.0));
        let first = corner(tags::REGION_LOCATION_MIN_X0, tags::REGION_LOCATION_MIN_Y0);
        let last = corner(tags::REGION_LOCATION_MAX_X1, tags::REGION_LOCATION_MAX_Y1);
        Region { corners: [first - 0.5, last + 0.5], spacing_mm: stated_spacing_mm(item) }
    })
}

/// That of the largest region of anatomy.
pub fn spacing_mm(data: &DataSet, notices: &mut Vec<String>) -> Option<[f64; 2]> {
    let area = |region: &Region| (region.corners[1] - region.corners[0]).element_product();
    let of_anatomy = regions(data).filter(|region| region.spacing_mm.is_some());
    let largest = of_anatomy.reduce(|largest, next| if area(&next) > area(&largest) { next } else { largest });
    let Some(Region { corners: [_, last], spacing_mm }) = largest else { return stated_spacing_mm(data) };
    // Scanners overshoot by a pixel or two. A program that shrinks or crops an image leaves the regions as they were.
    let size = DVec2::from([tags::COLUMNS, tags::ROWS].map(|tag| data.hint(tag).unwrap_or(f64::MAX)));
    let beyond = last.cmpgt(size * 1.05 + 2.0);
    if beyond.any() {
        let outcome = if beyond.all() {
            "It was most likely shrunk, so their scale is not used"
        } else {
            "Check their scale against its depth marks"
        };
        notices.push(format!("The ultrasound regions reach beyond the image. {outcome}."));
    }
    spacing_mm.filter(|_| !beyond.all())
}

/// The regions in which `spacing_mm`, that of the whole image, does not hold.
pub fn other_scales(data: &DataSet, spacing_mm: [f64; 2], notices: &mut Vec<String>) -> Vec<PixelRegion> {
    let factor = |own: [f64; 2]| {
        let [down, across] = [0, 1].map(|axis| own[axis] / spacing_mm[axis]);
        ((down / across - 1.0).abs() < 1e-3).then_some(across)
    };
    let all =
        regions(data).map(|region| PixelRegion { corners: region.corners, factor: region.spacing_mm.and_then(factor) });
    let others: Vec<_> = all.filter(|region| region.factor.is_none_or(|factor| (factor - 1.0).abs() > 1e-3)).collect();
    if !others.is_empty() {
        let notice = "The image's regions have different scales. The ruler holds for the largest, each measurement \
                      for its own, and traces over time are not measured.";
        notices.push(notice.into());
    }
    others
}

/// How many slices each frame holds, and the millimetres between them.
pub fn philips_depth(data: &DataSet) -> Option<(u64, f64)> {
    let number = |offset, vr| data.private(0x3001, "Philips3D", offset)?.numbers(vr).next()?;
    Some((number(0x01, VR::UL)? as u64, 10.0 * number(0x03, VR::FD)?)).filter(|&(count, mm)| count > 0 && mm > 0.0)
}
