//! The steps that finish a model, and how they are run.

use glam::{DAffine3, DMat3, DVec3, Vec3};
use serde::{Deserialize, Serialize};
use tomolens_core::geometry::ClipPlane;

use super::shaping::MOST_STRUTS;
use super::{Label, Solid, affordable_cell_mm, fine_cell_mm};
use crate::surface::extract::ExtractError;
use crate::surface::mesh::{Decimation, Defects, Keep, Mesh, Parts};

/// Finer than most printers.
const LARGEST_CELL_MM: f32 = 0.45;
/// Further out, a 32-bit position is coarser than a millimetre.
const FURTHEST_MM: f64 = 1e7;
/// The result may have so many triangles, or as many more as went in.
const LEAST_TRIANGLES: usize = 40_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Boolean {
    Union,
    Difference,
    Intersection,
}

/// Points and planes are in the patient's space, as the steps before have left the model there.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", rename_all_fields = "camelCase")]
pub enum Step {
    Cut(ClipPlane),
    Mirror {
        plane: ClipPlane,
        keeps_original: bool,
    },
    /// With the surface that has this id.
    Combine {
        boolean: Boolean,
        other: u32,
    },
    /// Without a drain if its diameter is zero.
    Hollow {
        wall_mm: f64,
        drain_mm: f64,
    },
    /// Closes the openings up to this diameter, and fills what lies behind them.
    Fill {
        size_mm: f64,
    },
    Thicken {
        least_mm: f64,
    },
    Struts {
        width_mm: f64,
    },
    Stand {
        post_mm: f64,
    },
    Label(Label),
    /// About its middle.
    Scale {
        factor: f64,
    },
    /// Centred on the z axis, and resting on z = 0.
    OnBed,
}

/// Each message is a clause for the user.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
pub enum FinishError {
    #[error("a finishing step has a value that is out of range")]
    OutOfRange,
    #[error("the surface is not closed, so it has no inside")]
    NotClosed,
    #[error("the other surface is not closed, so it has no inside")]
    OtherNotClosed,
    #[error("the surface that it is combined with has been deleted")]
    NoOther,
    #[error("it is combined from itself, or from too long a chain of others")]
    Circular,
    #[error("the finishing steps leave nothing of it")]
    NothingLeft,
    #[error("a model of this size needs a wall of at least {:.1} mm", f64::from(*tenths_mm) / 10.0)]
    WallTooThin { tenths_mm: u32 },
    #[error("it is nowhere thicker than two walls, so it cannot be hollowed")]
    NoRoomInside,
    #[error("it has {0} parts, and there can be {MOST_STRUTS} struts: drop the small parts under Stages")]
    TooManyParts(usize),
    #[error("the label's font has no \"{0}\": use Latin letters, digits and simple signs")]
    NoLetter(char),
    #[error("no smooth place has room for the label: shorten it, make its letters smaller, or add a stand")]
    NoRoomForLabel,
    #[error("the finished model would be too large: bring its parts nearer together")]
    TooLarge,
}

impl From<ExtractError> for FinishError {
    fn from(error: ExtractError) -> Self {
        if matches!(error, ExtractError::Empty { .. }) { Self::NothingLeft } else { Self::TooLarge }
    }
}

impl Step {
    pub const LENGTHS_MM: [f64; 2] = [0.05, 100.0];
    pub const MOST_THICKENING_MM: f64 = 10.0;
    pub const USUAL_DRAIN_MM: f64 = 3.0;
    pub const FACTORS: [f64; 2] = [0.01, 100.0];

    pub fn name(&self) -> &'static str {
        match self {
            Self::Cut(_) => "Cut",
            Self::Mirror { .. } => "Mirror",
            Self::Combine { .. } => "Combine",
            Self::Hollow { .. } => "Hollow",
            Self::Fill { .. } => "Make solid",
            Self::Thicken { .. } => "Thicken",
            Self::Struts { .. } => "Struts",
            Self::Stand { .. } => "Stand",
            Self::Label(_) => "Label",
            Self::Scale { .. } => "Scale",
            Self::OnBed => "On the bed",
        }
    }

    /// The id of the surface that it combines with.
    pub fn other(&self) -> Option<u32> {
        if let Self::Combine { other, .. } = self { Some(*other) } else { None }
    }

    pub fn is_sound(&self) -> bool {
        let is_length = |mm: f64| (Self::LENGTHS_MM[0]..=Self::LENGTHS_MM[1]).contains(&mm);
        let is_near = |point: DVec3| point.length() < 1e9;
        match *self {
            Self::Cut(plane) | Self::Mirror { plane, .. } => is_near(plane.point) && plane.normal.is_normalized(),
            Self::Hollow { wall_mm, drain_mm } => is_length(wall_mm) && (drain_mm == 0.0 || is_length(drain_mm)),
            Self::Fill { size_mm: mm } => is_length(mm),
            Self::Thicken { least_mm } => is_length(least_mm) && least_mm <= Self::MOST_THICKENING_MM,
            Self::Struts { width_mm: mm } | Self::Stand { post_mm: mm } => is_length(mm),
            Self::Label(Label { ref text, height_mm, relief_mm, near, facing }) => {
                text.len() <= 4 * Label::MOST_LETTERS + 64
                    && is_length(height_mm)
                    && is_length(relief_mm.abs())
                    && near.is_none_or(is_near)
                    && facing.is_normalized()
            }
            Self::Scale { factor } => (Self::FACTORS[0]..=Self::FACTORS[1]).contains(&factor),
            Self::Combine { .. } | Self::OnBed => true,
        }
    }

    /// The cell that its finest detail needs.
    fn cell_mm(&self) -> f32 {
        match self {
            Self::Hollow { wall_mm: mm, .. } | Self::Thicken { least_mm: mm } => *mm as f32 / 2.5,
            Self::Label(label) => label.height_mm as f32 / 21.0,
            _ => LARGEST_CELL_MM,
        }
    }
}

/// A step that only moves the model keeps its triangles. A run of the others shares one field.
/// `others` has a mesh for each step that combines, in their order.
pub fn finished(
    mesh: &Mesh,
    steps: &[Step],
    others: &[&Mesh],
    progress: &mut dyn FnMut(f32),
) -> Result<Mesh, FinishError> {
    steps.iter().all(Step::is_sound).then_some(()).ok_or(FinishError::OutOfRange)?;
    let (mut mesh, mut others, mut done) = (mesh.clone(), others.iter().copied(), 0.0);
    let mut advance = |share: f32| {
        done += share / (steps.len() as f32 + 2.0);
        progress(done.min(1.0));
    };
    let needs_mesh = |step: &Step| matches!(step, Step::Mirror { .. } | Step::Scale { .. } | Step::OnBed);
    for run in steps.chunk_by(|a, b| !needs_mesh(a) && !needs_mesh(b)) {
        let [low, high] = mesh.bounds_mm().ok_or(FinishError::NothingLeft)?.map(Vec3::as_dvec3);
        (low.length().max(high.length()) < FURTHEST_MM).then_some(()).ok_or(FinishError::TooLarge)?;
        mesh = match run {
            [Step::OnBed] => mesh.moved(on_bed([low, high])),
            &[Step::Scale { factor }] => {
                transformed(&mesh, DMat3::from_diagonal(DVec3::splat(factor)), low.midpoint(high))
            }
            &[Step::Mirror { plane: ClipPlane { point, normal }, keeps_original }] => {
                let reflection =
                    DMat3::IDENTITY - 2.0 * DMat3::from_cols(normal * normal.x, normal * normal.y, normal * normal.z);
                let (image, union) =
                    (transformed(&mesh, reflection, point), Step::Combine { boolean: Boolean::Union, other: 0 });
                if keeps_original { shaped(&mesh, &[union], &[&image], &mut advance)? } else { image }
            }
            _ => {
                let count = run.iter().filter_map(Step::other).count();
                shaped(&mesh, run, &Vec::from_iter(others.by_ref().take(count)), &mut advance)?
            }
        };
    }
    Ok(mesh)
}

/// The move that centres a box on the z axis, and rests it on z = 0.
pub fn on_bed([low, high]: [DVec3; 2]) -> DAffine3 {
    DAffine3::from_translation(-low.midpoint(high).with_z(low.z))
}

fn transformed(mesh: &Mesh, matrix: DMat3, fixed: DVec3) -> Mesh {
    let positions = mesh.vertices.iter().map(|it| (fixed + matrix * (it.position_mm.as_dvec3() - fixed)).as_vec3());
    let outward = |&[a, b, c]: &[u32; 3]| if matrix.determinant() < 0.0 { [a, c, b] } else { [a, b, c] };
    Mesh::from_positions(positions.collect(), mesh.triangles.iter().map(outward).collect())
}

fn mean_wall_mm(mesh: &Mesh) -> f32 {
    (2.0 * mesh.volume_mm3().abs() / mesh.area_mm2()) as f32
}

fn shaped(mesh: &Mesh, steps: &[Step], others: &[&Mesh], advance: &mut dyn FnMut(f32)) -> Result<Mesh, FinishError> {
    Defects::of(mesh).is_closed().then_some(()).ok_or(FinishError::NotClosed)?;
    others.iter().all(|other| Defects::of(other).is_closed()).then_some(()).ok_or(FinishError::OtherNotClosed)?;
    let booleans =
        steps.iter().filter_map(|step| if let Step::Combine { boolean, .. } = step { Some(*boolean) } else { None });
    let added = booleans.zip(others).filter(|(boolean, _)| *boolean == Boolean::Union).map(|(_, other)| *other);
    let extents = added.chain([mesh]).filter_map(Mesh::bounds_mm);
    let [low, high] =
        extents.reduce(|[low, high], [a, b]| [low.min(a), high.max(b)]).ok_or(FinishError::NothingLeft)?;
    ((high - low).as_dvec3().length() < FURTHEST_MM).then_some(()).ok_or(FinishError::TooLarge)?;
    // An implant's sheet may be finer than all else.
    let sheet_mm = others.iter().chain([&mesh]).map(|it| mean_wall_mm(it)).fold(f32::MAX, f32::min);
    let wanted_mm = steps.iter().map(Step::cell_mm).fold(fine_cell_mm([low, high]).min(sheet_mm / 2.0), f32::min);
    let fill_mm = steps
        .iter()
        .map(|step| if let Step::Fill { size_mm } = step { *size_mm as f32 } else { 0.0 })
        .fold(0.0, f32::max);
    let mut solid = Solid::of(mesh, affordable_cell_mm(wanted_mm.min(LARGEST_CELL_MM), high - low + fill_mm), 0.0)?;
    let is_mended = |step: &Step| matches!(step, Step::Fill { .. } | Step::Thicken { .. });
    if !steps.iter().all(is_mended) {
        solid.holds_wall(sheet_mm)?;
    }
    advance(0.5);
    let (mut operands, mut on_stand) = (others.iter(), None);
    let label_mm =
        steps.iter().find_map(|step| if let Step::Label(label) = step { Some(label.room_mm()) } else { None });
    for step in steps {
        match *step {
            Step::Cut(plane) => solid.cut(plane),
            Step::Combine { boolean, .. } => solid.combine(operands.next().ok_or(FinishError::NoOther)?, boolean)?,
            Step::Hollow { wall_mm, drain_mm } => solid.hollow(wall_mm as f32, drain_mm as f32)?,
            Step::Fill { size_mm } => solid.fill(size_mm as f32, &mut |_| ())?,
            Step::Thicken { least_mm } => solid.thicken(least_mm as f32)?,
            Step::Struts { width_mm } => solid.add_struts(width_mm as f32)?,
            Step::Stand { post_mm } => on_stand = solid.add_stand(post_mm as f32, label_mm)?,
            Step::Label(ref label) => {
                solid.add_label(&Label { near: label.near.or(on_stand.take()), ..label.clone() })?
            }
            Step::Mirror { .. } | Step::Scale { .. } | Step::OnBed => {}
        }
        advance(1.0);
    }
    // What a cut leaves of a grazed cell is dust, and so is what hung on less than a cell.
    let may_part = steps.iter().any(|step| matches!(step, Step::Cut(_) | Step::Combine { .. }));
    let keep = if may_part { Keep::All } else { Keep::Largest(mesh.part_count() as u32) };
    let whole =
        solid.mesh()?.with_parts(&Parts { keep, least_mm3: f64::from(8.0 * solid.cell_mm().powi(3)), ..Parts::ALL });
    drop(solid);
    let count = others
        .iter()
        .chain([&mesh])
        .map(|it| it.triangles.len())
        .sum::<usize>()
        .max(LEAST_TRIANGLES)
        .max(whole.triangles.len() / 6);
    let result = whole.decimated(Decimation::Triangles(count as u32), &mut |_| ());
    advance(1.5);
    if result.triangles.is_empty() { Err(FinishError::NothingLeft) } else { Ok(result) }
}
