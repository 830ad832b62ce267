//! The demo: a head-like CT angiogram that code makes, slice by slice.

mod anatomy;
mod shapes;
mod vessels;

use glam::{DAffine3, DVec3, Vec3};
use shapes::coverage;

use super::{Calibration, Grid, Identity, Info, Lattice, Pixels, Rescale, Slice, Window};

pub const SIZE: [usize; 3] = [176, 232, 250];
const CORNER_MM: Vec3 = Vec3::new(-87.5, -123.0, -152.0);
/// Where the slices show ventricles, sulci and vessels together.
pub const BEST_POINT_MM: DVec3 = DVec3::new(10.5, -10.0, 26.0);
const CONTRAST_HU: f32 = 380.0;
const NOISE_HU: f32 = 3.0;

pub fn info() -> Info {
    Info {
        modality: "CT".into(),
        description: "Demo head".into(),
        unit: "HU".into(),
        identity: Identity { patient_name: "Synthetic phantom".into(), ..Identity::default() },
        notices: vec!["This volume is synthetic: code drew it, and it shows no real anatomy.".into()],
        synthetic: true,
        ..Info::default()
    }
}

/// Voxels of one millimetre.
pub fn grid() -> Grid {
    let patient_from_voxel = DAffine3::from_translation(DVec3::from(CORNER_MM));
    Grid::regular(Lattice { size: SIZE, patient_from_voxel }).expect("the phantom's lattice is a valid one")
}

pub fn slices(indices: std::ops::Range<usize>) -> impl Iterator<Item = Slice> {
    let vessels = vessels::grow();
    indices.map(move |slice| {
        let z = CORNER_MM.z + slice as f32;
        let near: Vec<_> = vessels.iter().filter(|vessel| vessel.reaches_height(z)).collect();
        let values = (0..SIZE[0] * SIZE[1]).map(|index| {
            let point = CORNER_MM + Vec3::new((index % SIZE[0]) as f32, (index / SIZE[0]) as f32, slice as f32);
            let Some(tissue) = anatomy::hounsfield_at(point) else { return anatomy::AIR_HU as i16 };
            let vessel = near.iter().map(|vessel| vessel.distance(point)).fold(f32::MAX, f32::min);
            let value = tissue + (CONTRAST_HU.max(tissue) - tissue) * coverage(vessel);
            (value + NOISE_HU * shapes::noise((slice * SIZE[0] * SIZE[1] + index) as u32)).round() as i16
        });
        let window = Some(Window { center: 50.0, width: 260.0 });
        let calibration = Calibration { rescale: Rescale::default(), window, ..Calibration::default() };
        Slice::new(Pixels::I16(values.collect()), calibration)
    })
}
