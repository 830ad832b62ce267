//! Surfaces from STL, OBJ, PLY, 3MF and GLB files, in patient millimetres.

mod glb;
mod lines;
mod obj;
mod ply;
mod polygons;
mod stl;
mod three_mf;

use glam::Vec3;
pub(super) use three_mf::is_3mf;
use tomolens_analysis::surface::mesh::{Defects, Mesh};
use tomolens_core::transfer::Color;

use super::error::{Error, Result, within};
use super::research::as_text;
use super::scan::HEAD_BYTES;
use super::text::{clean, rounded, split_path, without_suffix};
use super::{Problem, Source, limits};

#[derive(Debug, Clone, PartialEq)]
pub struct OpenedMesh {
    /// The file's, without its extension.
    pub name: String,
    /// Its vertices are joined by position.
    pub mesh: Mesh,
    /// The mean of its vertices' colours, or that of its first coloured part.
    pub color: Option<Color>,
    /// Whole sentences on what was changed, or looks wrong.
    pub notices: Vec<String>,
}

#[derive(Clone, Copy)]
pub(super) enum Format {
    BinaryStl,
    TextStl,
    Obj,
    Ply,
    ThreeMf,
    Glb,
}

impl Format {
    /// `head` is the file's start. Its name only counts where that leaves doubt.
    pub fn of(path: &str, head: &[u8], byte_count: u64) -> Option<Self> {
        // First, as many binary files start with `solid` too.
        if stl::fills(head, byte_count) {
            return Some(Self::BinaryStl);
        }
        let is_named = |suffix| without_suffix(path, suffix).is_some();
        let text = as_text(head).to_ascii_lowercase();
        let is_text = !text.trim_end_matches('\0').contains('\0') && head.first() != Some(&0);
        let first_word = text.split_whitespace().next().unwrap_or_default();
        if head.starts_with(glb::MARK) || is_named(".glb") {
            Some(Self::Glb)
        } else if head.starts_with(b"PK\x03\x04") || is_named(".3mf") {
            Some(Self::ThreeMf)
        } else if first_word == "ply" && text.contains("format") {
            Some(Self::Ply)
        } else if is_text && (is_named(".stl") || (first_word == "solid" && text.contains("facet"))) {
            Some(Self::TextStl)
        } else if is_text && (is_named(".obj") || obj::recognises(&text)) {
            Some(Self::Obj)
        } else {
            is_named(".stl").then_some(Self::BinaryStl)
        }
    }
}

pub fn read_mesh(path: &str, source: &dyn Source) -> Result<OpenedMesh, Problem> {
    read(path, source).map_err(|error| Problem::new(path, error))
}

fn read(path: &str, source: &dyn Source) -> Result<OpenedMesh> {
    let head = source.read(0..HEAD_BYTES as u64)?;
    let mut notices = Vec::new();
    let (mut mesh, color) = match Format::of(path, &head, source.byte_count()) {
        Some(Format::BinaryStl) => (stl::binary(source, &head)?, None),
        Some(Format::TextStl) => (stl::text(source)?, None),
        Some(Format::Obj) => (obj::read(source, &mut notices)?, None),
        Some(Format::Ply) => ply::read(source, &mut notices)?,
        Some(Format::ThreeMf) => three_mf::read(source)?,
        Some(Format::Glb) => glb::read(source, &mut notices)?,
        None => return Err(Error::damaged("it is no STL, OBJ, PLY, 3MF or GLB file")),
    };
    let [low, high] = mesh.bounds_mm().ok_or(Error::NoTriangles)?;
    // 3D Slicer names its axes in a comment, and like us takes a file that names none to be in LPS.
    if as_text(&head).contains("SPACE=RAS") {
        let positions = mesh.vertices.iter().map(|vertex| vertex.position_mm * Vec3::new(-1.0, -1.0, 1.0));
        mesh = Mesh::from_positions(positions.collect(), mesh.triangles);
    }
    if mesh.volume_mm3() < 0.0 && Defects::of(&mesh).is_closed() {
        mesh.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        mesh = Mesh::from_positions(mesh.positions(), mesh.triangles);
        notices.push("The surface was inside out, and has been turned.".into());
    }
    if let size @ ..1.0 = (high - low).max_element() {
        let size = rounded(size.into(), 4);
        notices.push(format!("The surface is {size} mm across. If it was saved in metres, save it in millimetres."));
    }
    let name = split_path(path).1;
    let stem = [".stl", ".obj", ".ply", ".3mf", ".glb"].iter().find_map(|suffix| without_suffix(name, suffix));
    Ok(OpenedMesh { name: clean(stem.unwrap_or(name)), mesh, color, notices })
}

/// Beyond a kilometre it is no model of anything that was scanned, and its areas would overflow.
fn is_usable(point: Vec3) -> bool {
    point.abs().cmple(Vec3::splat(1e6)).all()
}

/// Parts may hold each other many times over, or in a circle, with no triangle to be counted.
fn check_placements(count: usize) -> Result<()> {
    within(limits::MODEL_PARTS, "parts in one model", [count as u64]).map(drop)
}

fn check_count(count: u64) -> Result<()> {
    within(limits::TRIANGLES, "triangles or vertices in one surface", [count]).map(drop)
}
