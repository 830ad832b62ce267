//! Which series belong together: a PET and its CT, and the same series of two studies.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use tomolens_core::volume::Info;

use crate::library::OpenSeries;

/// Whether `other` is of another study of the same patient.
pub fn is_other_study(own: &OpenSeries, other: &OpenSeries) -> bool {
    let [own, other] = [own, other].map(|series| &series.volume.info.identity);
    !own.is_of_other_patient(other) && !own.is_of_same_study(other)
}

/// Whether one shows uptake and the other the anatomy that was scanned with it.
pub fn are_scanned_together(own: &OpenSeries, other: &OpenSeries) -> bool {
    let [own, other] = [own, other].map(|series| &series.volume.info);
    own.is_functional() != other.is_functional()
        && own.shares_frame_with(other)
        && !own.identity.is_of_other_patient(&other.identity)
}

/// The least is the best PET to read values from.
pub fn uptake_rank(series: &OpenSeries) -> impl Ord + use<> {
    let info = &series.volume.info;
    (info.uncorrected, info.is_functional() && info.suv.factor().is_none())
}

/// The least is the likeliest to be the same kind of series as `own`, from the study just before, or else just after.
pub fn match_rank(own: &OpenSeries, other: &OpenSeries) -> impl Ord + use<> {
    let [ours, theirs] = [own, other].map(|series| &series.volume.info);
    let [our_grid, their_grid] = [own, other].map(|series| series.volume.grid());
    let is_other_kind = (&ours.modality, ours.uncorrected, our_grid.is_stack())
        != (&theirs.modality, theirs.uncorrected, their_grid.is_stack());
    let is_other_plane = our_grid.normal().dot(their_grid.normal()).abs() < 0.8;
    // Lung and soft-tissue series of one scan often differ in little but their window.
    let is_other_window =
        ours.is_hounsfield() && (own.first_window().center - other.first_window().center).abs() > 200.0;
    let other_words = words_of(ours).symmetric_difference(&words_of(theirs)).count();
    let [our_order, their_order] = [ours, theirs].map(|info| info.identity.study_order());
    let nearness = if their_order <= our_order { Ok(Reverse(their_order)) } else { Err(their_order) };
    let [our_mm, their_mm] = [our_grid, their_grid].map(|grid| grid.lattice().spacing_mm().z);
    let other_thickness = ((our_mm / their_mm).ln().abs() * 10.0) as u32;
    let is_unsure = ours.identity.may_be_of_other_patient(&theirs.identity);
    (is_unsure, is_other_kind, is_other_plane, is_other_window, other_words, nearness, other_thickness)
}

/// Without bare numbers, which are often a year or a count.
fn words_of(info: &Info) -> BTreeSet<String> {
    let words = info.description.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| word.contains(char::is_alphabetic)).map(str::to_lowercase).collect()
}

/// Each PET with the CT, or else the MR, that suits it best. One that is not corrected for attenuation takes part only
/// if there is no other.
pub fn fusable_pairs(open: &[OpenSeries]) -> Vec<[OpenSeries; 2]> {
    let stacks = || open.iter().filter(|series| series.volume.is_stack());
    let pets = || stacks().filter(|series| series.volume.info.modality == "PT");
    let is_surpassed = |pet: &OpenSeries| {
        let is_better = |other: &Info| !other.uncorrected && other.shares_frame_with(&pet.volume.info);
        pet.volume.info.uncorrected && pets().any(|other| is_better(&other.volume.info))
    };
    let with_anatomy = |pet: &OpenSeries| {
        let is_anatomy =
            |it: &&OpenSeries| matches!(&*it.volume.info.modality, "CT" | "MR") && are_scanned_together(it, pet);
        let rank = |it: &&OpenSeries| {
            let [own, theirs] = [it.bounds(), pet.bounds()];
            let covered = (own.max.z.min(theirs.max.z) - own.min.z.max(theirs.min.z)) / (theirs.max.z - theirs.min.z);
            (
                it.volume.info.modality != "CT",
                Reverse((covered * 4.0).round() as i32),
                it.first_window().center < -200.0,
            )
        };
        Some([stacks().filter(is_anatomy).min_by_key(rank)?.clone(), pet.clone()])
    };
    let mut pairs: Vec<_> = pets().filter(|pet| !is_surpassed(pet)).filter_map(with_anatomy).collect();
    pairs.sort_by_key(|[_, pet]| uptake_rank(pet));
    pairs
}

/// By their studies' dates. A series with no date keeps the place in which it was opened.
pub fn put_earliest_first(all: &mut [OpenSeries]) {
    let order = |series: &OpenSeries| series.volume.info.identity.study_order();
    let is_dated = |series: &OpenSeries| order(series) != Default::default();
    all.sort_by_key(|series| series.id);
    let mut dated = Vec::from_iter(all.iter().filter(|it| is_dated(it)).cloned());
    dated.sort_by_key(order);
    all.iter_mut().filter(|it| is_dated(it)).zip(dated).for_each(|(place, series)| *place = series);
}
