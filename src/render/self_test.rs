//! A small picture whose every pixel is known, drawn as the 3D view draws. A driver that refuses the ray caster, or
//! translates it wrongly, fails here before anyone relies on it.

use glam::{DAffine3, DVec2, DVec3, UVec2};
use tomolens_core::mask::{Mask, Region, center_of};
use tomolens_core::shared::Shared;
use tomolens_core::transfer::{Color, Transfer};
use tomolens_core::view::{Eye, Lens, Light, Material, Mode, Rendering, Role};
use tomolens_core::volume::{Calibration, Grid, Info, Lattice, Pixels, Slice, Volume};

use super::{Gpu, GpuError, Layer, MaskLayer, Offscreen, Scene, VolumeTexture};

/// The side of the volume and of the picture, in voxels, pixels and millimetres alike.
const SIDE: u32 = 32;
/// As far from the origin as a real scan, where too few bits of precision show.
const CORNER_MM: DVec3 = DVec3::new(-170.0, 140.0, -1200.0);
/// The centre of an opaque red ball, relative to the corner.
const BALL_CENTER_MM: DVec3 = DVec3::new(9.0, 14.0, 22.0);
const BALL_RADIUS_MM: f64 = 7.0;
/// A box of blue haze reaches from this to the volume's far corner.
const HAZE: Region = Region { start: [20, 8, 0], end: [SIDE as usize, SIDE as usize, 12] };
const HAZE_VALUE: f32 = -1000.0;
/// The opacity of one millimetre of haze.
const HAZE_OPACITY: f32 = 0.04;
const MATERIAL: Material = Material { ambient: 0.2, diffuse: 0.7, specular: 0.0, shininess: 1.0 };
/// The allowed error of a colour from 0 to 1. Jitter and a card's coarse interpolation stay within half of it.
const TOLERANCE: f64 = 0.1;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum SelfTestError {
    #[error(transparent)]
    Gpu(#[from] GpuError),
    #[error("{wrong_count} of {known_count} known pixels of the test picture are wrong")]
    WrongPicture { wrong_count: usize, known_count: usize },
    #[error("the test picture never came")]
    NoAnswer,
}

#[derive(Clone, Copy, PartialEq)]
enum Case {
    Lit,
    /// With the haze hidden, as the couch is.
    CouchHidden,
    Maximum,
}

pub async fn self_test(gpu: &Gpu) -> Result<(), SelfTestError> {
    check(gpu, Case::Lit).await
}

/// The same test for the other ray casters that most scans need, which are then compiled before they are waited for.
pub async fn warm_up(gpu: &Gpu) -> Result<(), SelfTestError> {
    check(gpu, Case::CouchHidden).await?;
    check(gpu, Case::Maximum).await
}

async fn check(gpu: &Gpu, case: Case) -> Result<(), SelfTestError> {
    let scene = scene(gpu, case).await?;
    let style = scene.style(scene.rendering.resting);
    let pixels = Offscreen::like_a_view().picture(gpu, &scene, style, ([SIDE; 2], 1), |_| ()).await?;
    let are_right = (0..).zip(pixels.as_chunks().0).filter_map(|(index, &[red, green, blue, _])| {
        let UVec2 { x, y } = UVec2::new(index % SIDE, SIDE - 1 - index / SIDE);
        let found = DVec3::new(red.into(), green.into(), blue.into()) / 255.0;
        Some(found.abs_diff_eq(expected(case, DVec2::new(x.into(), y.into()))?, TOLERANCE))
    });
    let are_right: Vec<_> = are_right.collect();
    match are_right.iter().filter(|&&is_right| !is_right).count() {
        0 => Ok(()),
        wrong_count => Err(SelfTestError::WrongPicture { wrong_count, known_count: are_right.len() }),
    }
}

/// The colour at this x and z from the corner. `None` near an edge, where it depends on the card's sampling.
fn expected(case: Case, place: DVec2) -> Option<DVec3> {
    let off_center = place.distance(DVec2::new(BALL_CENTER_MM.x, BALL_CENTER_MM.z)) / BALL_RADIUS_MM;
    let within_haze_mm = (place.x - HAZE.start[0] as f64).min(HAZE.end[2] as f64 - 1.0 - place.y);
    let lit = |cosine: f64| f64::from(MATERIAL.ambient) + f64::from(MATERIAL.diffuse) * cosine;
    let haze = 1.0 - f64::from(1.0 - HAZE_OPACITY).powi(HAZE.size()[1] as i32);
    match (off_center, within_haze_mm, case) {
        (..0.7, _, Case::Maximum) => Some(DVec3::X),
        (..0.7, ..) => Some(DVec3::X * lit((1.0 - off_center * off_center).sqrt())),
        (_, 2.0.., Case::Lit) => Some(DVec3::Z * lit(1.0) * haze),
        (_, 2.0.., _) | (1.3.., ..-2.0, _) => Some(DVec3::ZERO),
        _ => None,
    }
}

async fn scene(gpu: &Gpu, case: Case) -> Result<Scene, GpuError> {
    let volume = volume();
    let texture = Shared::new(VolumeTexture::upload(gpu, volume.nearest_phase(0), None).await?);
    let (red, blue) = (Color([1.0, 0.0, 0.0]), Color([0.0, 0.0, 1.0]));
    let points = [(-550.0, blue, HAZE_OPACITY), (-450.0, blue, 0.0), (450.0, red, 0.0), (550.0, red, 1.0)];
    let mut layer = Layer::plain(texture, Transfer::from_points(points));
    if case == Case::CouchHidden {
        let mask = Mask::from_fn(volume.grid().size(), |[x, _, z]| x >= 18 && z < 14).into_coarse();
        layer.masks.push(MaskLayer { mask, role: Role::Hidden });
    }
    let middle = CORNER_MM + f64::from(SIDE - 1) / 2.0;
    let lens = Lens::Parallel { height_mm: SIDE.into() };
    let eye = Eye::looking_at(middle - DVec3::Y * 500.0, middle, DVec3::Z, lens).expect("it looks along an axis");
    let rendering = Rendering {
        mode: if case == Case::Maximum { Mode::Mip } else { Mode::Composite },
        project_through_transfer: true,
        material: MATERIAL,
        light: Light::default(),
        ..Rendering::default()
    };
    Ok(Scene::of_layer(layer, eye, rendering))
}

fn volume() -> Volume {
    let lattice = Lattice { size: [SIDE as usize; 3], patient_from_voxel: DAffine3::from_translation(CORNER_MM) };
    let grid = Grid::regular(lattice).expect("a cube is a grid");
    let value_at = |voxel| {
        let depth_mm = BALL_RADIUS_MM - center_of(&grid, voxel).distance(CORNER_MM + BALL_CENTER_MM);
        if HAZE.contains(voxel) { HAZE_VALUE } else { (500.0 + 250.0 * depth_mm).clamp(0.0, 1000.0) as f32 }
    };
    let values: Vec<_> = Region::whole(grid.size()).voxels().map(value_at).collect();
    let slices = values
        .chunks((SIDE * SIDE) as usize)
        .map(|values| Slice::new(Pixels::F32(values.into()), Calibration::default()));
    Volume::new(Info::default(), grid.clone(), vec![slices.collect()]).expect("the slices fit the grid")
}
