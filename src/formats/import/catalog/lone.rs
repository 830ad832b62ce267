//! Puts together the slices of a stack to which an anonymiser has given a study or a series each.

use std::collections::BTreeMap;

use super::family::{FamilyKey, ScannedFile};
use super::sort::nearly_equal;
use crate::import::image::{Plane, Role};

/// Fewer could be pictures that were chosen from a scan.
const LEAST_SLICES: usize = 4;
const NOTICE: &str =
    "Each slice names a study or a series of its own. They form one regular stack, and are shown as one.";

type Families = BTreeMap<FamilyKey, Vec<ScannedFile>>;

pub fn join(families: &mut Families) {
    // The series' number tells two stacks of one name apart, unless that too differs from slice to slice.
    for by_number in [true, false] {
        let mut alike = BTreeMap::<_, Vec<_>>::new();
        for (key, files) in &*families {
            let [ScannedFile { header, .. }] = &files[..] else { continue };
            let ([frame], info, who) = (&header.frames[..], &header.info, &header.info.identity) else { continue };
            let texts = [
                &who.patient_name,
                &who.patient_id,
                &who.study_date,
                &info.modality,
                &info.description,
                &frame.acquisition.kind,
            ];
            let facing = (frame.plane.normal() * 100.0).round().as_ivec3().to_array();
            if frame.plane.origin.is_some() && header.role > Role::Scout {
                let traits =
                    (texts.map(String::clone), who.series_number.filter(|_| by_number), header.view.size, facing);
                alike.entry(traits).or_default().push((frame.plane, key.clone()));
            }
        }
        for mut slices in alike.into_values().filter(|slices| slices.len() >= LEAST_SLICES) {
            let normal = slices[0].0.normal();
            let depth_mm = |plane: &Plane| normal.dot(plane.origin.unwrap_or_default());
            slices.sort_by(|a, b| depth_mm(&a.0).total_cmp(&depth_mm(&b.0)));
            if is_regular(&Vec::from_iter(slices.iter().map(|it| it.0))) {
                let mut files: Vec<_> = slices.iter().filter_map(|(_, key)| families.remove(key)).flatten().collect();
                files.iter_mut().for_each(|file| file.header.info.notices.push(NOTICE.into()));
                families.insert(slices[0].1.clone(), files);
            }
        }
    }
}

/// Whether parallel planes follow each other by one step, but for a few that are missing.
fn is_regular(planes: &[Plane]) -> bool {
    let steps: Vec<_> = planes.windows(2).filter_map(|pair| Some(pair[1].origin? - pair[0].origin?)).collect();
    let Some(least) = steps.iter().copied().min_by(|a, b| a.length().total_cmp(&b.length())) else { return false };
    let counts = steps.iter().map(|step| (step, (step.length() / least.length()).round()));
    let is_parallel = |it: &Plane| {
        nearly_equal(it.column_step, planes[0].column_step) && nearly_equal(it.row_step, planes[0].row_step)
    };
    planes.iter().all(is_parallel)
        && least.normalize_or_zero().dot(planes[0].normal()).abs() > 0.5
        && counts.clone().all(|(step, count)| step.distance(least * count) <= 0.05 * least.length() * count)
        && counts.map(|(_, count)| count).sum::<f64>() <= 1.1 * steps.len() as f64
}
