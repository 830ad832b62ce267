//! Remove table and Remove bone, on phantoms.

use glam::{DAffine3, DVec3, dvec2, dvec3};
use tomolens::segment::{self, Mask};
use tomolens::volume::{Grid, Lattice, Volume};

use crate::support::{grid, mask, volume};

/// A trunk with a lung and a thin flap of skin, and an arm apart from it.
fn patient(at: DVec3) -> Option<f64> {
    let (flat, girth) = (at.truncate(), 1.0 - (at.z / 160.0).powi(2));
    let is_trunk = (flat / dvec2(48.0, 36.0 * girth)).length() < 1.0;
    let is_flap = at.y.abs() < 1.5 && at.z.abs() < 12.0 && (-64.0..0.0).contains(&at.x);
    let is_arm = flat.distance(dvec2(68.0, 5.0)) < 14.0;
    if flat.distance(dvec2(18.0, -4.0)) < 16.0 { Some(-850.0) } else { (is_trunk || is_flap || is_arm).then_some(30.0) }
}

/// The middle of the back lies on the upper shell.
fn table(image: &Volume) -> Option<Mask> {
    let mut search = segment::CouchSearch::new(image.grid().clone());
    image.nearest_phase(0).slices.iter().enumerate().for_each(|(index, slice)| search.add(index, slice));
    search.finish(&mut |_| ())
}

fn is_table(at: DVec3) -> bool {
    let below_mm = at.y - 35.0 + at.x * at.x / 400.0;
    (0.0..3.0).contains(&below_mm) || (14.0..17.0).contains(&below_mm)
}

#[test]
fn the_table_goes_where_the_back_lies_on_it_and_the_patient_stays_whole() {
    let sagittal = DAffine3::from_cols(DVec3::Y * 1.2, -DVec3::Z * 2.0, DVec3::X * 1.4, dvec3(-90.0, -60.0, 40.0));
    let sagittal = Grid::regular(Lattice { size: [100, 41, 130], patient_from_voxel: sagittal }).unwrap();
    for grid in
        [grid([150, 100, 30], [1.2, 1.3], 0.0, |_| 3.0), grid([150, 100, 30], [1.2, 1.3], 15.0, |_| 3.0), sagittal]
    {
        let image = volume(&grid, |at| if is_table(at) { 450.0 } else { patient(at).unwrap_or(-1000.0) });
        let hidden = table(&image).unwrap();
        assert_eq!(mask(&grid, is_table).difference(&hidden).count(), 0);
        let off_the_table = mask(&grid, |at| patient(at).is_some() && at.y + at.x * at.x / 400.0 < 31.5);
        assert_eq!(off_the_table.intersection(&hidden).count(), 0);
    }
}

#[test]
fn a_fine_scan_is_searched_in_few_of_its_slices_and_still_loses_a_thin_shell_and_no_skin() {
    let grid = grid([397, 291, 200], [0.45, 0.44], 0.0, |_| 0.5);
    assert_eq!(segment::CouchSearch::wanted_slices(&grid).len(), 40);
    let below_mm = |at: DVec3| at.y - 35.0 + at.x * at.x / 400.0;
    let is_shell = |at: DVec3| (0.0..1.0).contains(&below_mm(at)) || (14.0..15.0).contains(&below_mm(at));
    let hidden = table(&volume(&grid, |at| if is_shell(at) { 450.0 } else { patient(at).unwrap_or(-1000.0) })).unwrap();
    assert!(hidden.is_coarse());
    assert_eq!(mask(&grid, is_shell).difference(&hidden).count(), 0);
    assert_eq!(mask(&grid, |at| patient(at).is_some() && below_mm(at) < -2.0).intersection(&hidden).count(), 0);
}

#[test]
fn nothing_goes_where_there_is_no_table_or_no_patient() {
    let grid = grid([150, 100, 30], [1.2, 1.3], 0.0, |_| 3.0);
    let alone = volume(&grid, |at| patient(at).unwrap_or(-1000.0));
    let specimen = volume(&grid, |at| if is_table(at) { 900.0 } else { -1000.0 });
    assert!([alone, specimen].iter().all(|image| table(image).is_none()));
}

#[test]
fn a_bone_goes_with_its_marrow_and_the_vessel_that_touches_it_stays() {
    let grid = grid([90, 70, 30], [0.7, 0.8], 0.0, |_| 1.5);
    let [bone, vessel] = [dvec2(-10.0, 0.0), dvec2(9.5, 0.0)].map(|axis| move |at: DVec3| at.truncate().distance(axis));
    let loose = dvec3(20.0, -18.0, 4.0);
    let image = volume(&grid, |at| match (bone(at), vessel(at)) {
        (..5.0, _) => 40.0,
        (..11.0, _) => 240.0,
        (..13.0, _) => 900.0,
        (_, ..7.0) => 320.0,
        _ if at.distance(loose) < 5.0 => 800.0,
        _ => 40.0,
    });
    let found = |point, with_loose| segment::bone_at(image.nearest_phase(0), point, with_loose, &mut |_| ());
    for with_loose in [false, true] {
        let removed = found(dvec3(-23.5, 0.0, 2.0), with_loose).unwrap();
        assert!(mask(&grid, |at| bone(at) < 13.0).difference(&removed).is_empty());
        assert!(mask(&grid, |at| vessel(at) < 7.0 && bone(at) > 13.0).intersection(&removed).is_empty());
        assert_eq!(removed.get(grid.nearest_voxel(loose).unwrap()), with_loose);
    }
    assert_eq!(found(dvec3(12.0, 0.0, 0.0), false), None);
}
