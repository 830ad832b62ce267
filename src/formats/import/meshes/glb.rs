//! Binary glTF 2.0: the triangles of its scene. `gltf-json` reads the document; the numbers are read here, as the
//! `gltf` crate's reader panics on damaged ones.

use glam::{DAffine3, DMat3, DVec3, Mat4, Quat, Vec3};
use gltf_json::accessor::{Accessor, ComponentType, GenericComponentType, Type};
use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::root::Get;
use gltf_json::validation::Checked::Valid;
use gltf_json::{Index, Node, Root};
use tomolens_analysis::surface::mesh::Mesh;
use tomolens_core::transfer::Color;

use super::polygons::Polygons;
use super::{check_count, check_placements};
use crate::import::Source;
use crate::import::error::{Error, Result};

pub const MARK: &[u8] = b"glTF";

const HEADER_BYTES: u64 = 12;
/// In glTF, +Y is up and +Z the front (3.4).
const PATIENT_FROM_SCENE: DMat3 = DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y);
/// No patient is larger. Some programs write their millimetres where glTF wants metres.
const LARGEST_METRES: f32 = 3.0;
const COMPRESSIONS: [&str; 2] = ["draco", "meshopt"];

pub fn read(source: &dyn Source, notices: &mut Vec<String>) -> Result<(Mesh, Option<Color>)> {
    let file = File::read(source)?;
    let scene = file.root.scene.map(|scene| file.get(scene)).transpose()?.or(file.root.scenes.first());
    let upright = DAffine3::from_mat3(PATIENT_FROM_SCENE);
    let mut pending: Vec<_> = scene.iter().flat_map(|scene| &scene.nodes).rev().map(|&node| (node, upright)).collect();
    let (mut polygons, mut color, mut count) = (Polygons::default(), None, 0);
    while let Some((node, outer)) = pending.pop() {
        let node = file.get(node)?;
        let placement = outer * placement_of(node);
        let mesh = node.mesh.map(|mesh| file.get(mesh)).transpose()?;
        for primitive in mesh.iter().flat_map(|mesh| &mesh.primitives) {
            count += 1;
            if let Some((positions, triangles)) = file.triangles(primitive)? {
                polygons.add_part(&positions, &triangles, placement)?;
                color = color.or_else(|| file.color(primitive));
            }
        }
        pending.extend(node.children.iter().flatten().rev().map(|&child| (child, placement)));
        count += 1;
        check_placements(count + pending.len())?;
    }
    let mesh = polygons.into_mesh()?;
    if mesh.bounds_mm().is_some_and(|[low, high]| (high - low).max_element() > LARGEST_METRES) {
        notices.push("In metres, as GLB has it, it would be larger than a patient. It was read as millimetres.".into());
        return Ok((mesh, color));
    }
    let positions = mesh.vertices.iter().map(|vertex| vertex.position_mm * 1000.0);
    Ok((Mesh::from_positions(positions.collect(), mesh.triangles), color))
}

fn placement_of(node: &Node) -> DAffine3 {
    let composed = || {
        let rotation = node.rotation.map_or(Quat::IDENTITY, |rotation| Quat::from_array(rotation.0));
        let [scale, translation] = [node.scale.unwrap_or([1.0; 3]), node.translation.unwrap_or_default()];
        Mat4::from_scale_rotation_translation(scale.into(), rotation, translation.into())
    };
    DAffine3::from_mat4(node.matrix.as_ref().map_or_else(composed, Mat4::from_cols_array).as_dmat4())
}

struct File {
    root: Root,
    /// The first buffer.
    data: Vec<u8>,
}

type Part = (Vec<Vec3>, Vec<[u32; 3]>);

impl File {
    fn read(source: &dyn Source) -> Result<Self> {
        let words = |start: u64| -> Result<[[u8; 4]; 2]> {
            bytemuck::try_pod_read_unaligned(&source.read(start..start + 8)?).map_err(|_| Error::Cut)
        };
        let chunk = |start: u64| {
            let end = start + 8 + u64::from(u32::from_le_bytes(words(start)?[0]));
            if end <= source.byte_count() { Ok((source.read(start + 8..end)?, end)) } else { Err(Error::Cut) }
        };
        match words(0)? {
            [mark, _] if mark != MARK => return Err(Error::damaged("it does not start as a GLB file does")),
            [_, [2, 0, 0, 0]] => {}
            _ => return Err(Error::UnsupportedModel("a version of glTF other than 2".into())),
        }
        let (json, end) = chunk(HEADER_BYTES)?;
        let root = Root::from_slice(&json).map_err(Error::damaged)?;
        if root.extensions_required.iter().any(|name| COMPRESSIONS.iter().any(|word| name.contains(word))) {
            return Err(Error::UnsupportedModel("Draco or meshopt compression".into()));
        }
        let has_data = root.buffers.first().is_some_and(|buffer| buffer.uri.is_none());
        Ok(Self { root, data: if has_data { chunk(end)?.0 } else { Vec::new() } })
    }

    fn get<T>(&self, index: Index<T>) -> Result<&T>
    where
        Root: Get<T>,
    {
        self.root.get(index).ok_or_else(|| Error::damaged("it refers to a part that it does not hold"))
    }

    /// `None` for points and lines.
    fn triangles(&self, primitive: &Primitive) -> Result<Option<Part>> {
        let (Valid(mode @ (Mode::Triangles | Mode::TriangleStrip | Mode::TriangleFan)), Some(&positions)) =
            (primitive.mode, primitive.attributes.get(&Valid(Semantic::Positions)))
        else {
            return Ok(None);
        };
        let coordinates: Vec<_> = self.numbers(positions, Type::Vec3)?.map(|number| number as f32).collect();
        let positions: Vec<_> = coordinates.as_chunks().0.iter().copied().map(Vec3::from_array).collect();
        let corners: Vec<_> = match primitive.indices {
            Some(indices) => self.numbers(indices, Type::Scalar)?.map(|number| number as u32).collect(),
            None => (0..positions.len() as u32).collect(),
        };
        let in_run = |(at, &[a, b, c]): (usize, &[u32; 3])| match mode {
            Mode::TriangleFan => [corners[0], b, c],
            _ if at % 2 == 1 => [a, c, b],
            _ => [a, b, c],
        };
        let triangles = match mode {
            Mode::Triangles => corners.as_chunks().0.to_vec(),
            _ => corners.array_windows().enumerate().map(in_run).collect(),
        };
        Ok(Some((positions, triangles)))
    }

    /// Every component of an accessor's elements (3.6.2).
    fn numbers(&self, index: Index<Accessor>, shape: Type) -> Result<impl Iterator<Item = f64>> {
        let accessor = self.get(index)?;
        let Some(view) = accessor.buffer_view.filter(|_| accessor.sparse.is_none()) else {
            return Err(Error::UnsupportedModel("sparse vertices".into()));
        };
        let view = self.get(view)?;
        if view.buffer.value() != 0 || self.get(view.buffer)?.uri.is_some() {
            return Err(Error::UnsupportedModel("its triangles in another file".into()));
        }
        let (Valid(GenericComponentType(kind)), true) = (accessor.component_type, accessor.type_ == Valid(shape))
        else {
            return Err(Error::damaged("its vertices or corners are of the wrong type"));
        };
        check_count(accessor.count.0 / 3)?;
        let width = kind.size() * shape.multiplicity();
        let stride = view.byte_stride.map_or(width, |stride| stride.0.max(width));
        let [view_start, start, length, count] =
            [view.byte_offset, accessor.byte_offset, Some(view.byte_length), Some(accessor.count)]
                .map(|number| usize::try_from(number.map_or(0, |number| number.0)).unwrap_or(usize::MAX));
        let bytes = self.data.get(view_start..).and_then(|bytes| bytes.get(start..length)).unwrap_or_default();
        let elements = bytes.chunks(stride).filter_map(move |element| element.get(..width)).take(count);
        if elements.clone().count() < count {
            return Err(Error::damaged("it holds fewer vertices or corners than it declares"));
        }
        let components = elements.flat_map(move |element| element.chunks(kind.size()));
        Ok(components.map(move |bytes| number(kind, bytes, accessor.normalized)))
    }

    fn color(&self, primitive: &Primitive) -> Option<Color> {
        let [red, green, blue, _] = self.root.get(primitive.material?)?.pbr_metallic_roughness.base_color_factor.0;
        let displayed = |c: f32| if c > 0.003_130_8 { 1.055 * c.powf(2.4f32.recip()) - 0.055 } else { 12.92 * c };
        Some(Color([red, green, blue].map(|linear| displayed(linear).clamp(0.0, 1.0))))
    }
}

/// Quantised positions are whole numbers, which may stand for shares of their type's greatest (3.11).
fn number(kind: ComponentType, bytes: &[u8], is_normalized: bool) -> f64 {
    let bits = bytes.iter().rfold(0, |bits, &byte| bits << 8 | u32::from(byte));
    let (value, greatest): (f64, f64) = match kind {
        ComponentType::I8 => ((bits as i8).into(), i8::MAX.into()),
        ComponentType::U8 => (bits.into(), u8::MAX.into()),
        ComponentType::I16 => ((bits as i16).into(), i16::MAX.into()),
        ComponentType::U16 => (bits.into(), u16::MAX.into()),
        ComponentType::U32 => return bits.into(),
        ComponentType::F32 => return f32::from_bits(bits).into(),
    };
    if is_normalized { (value / greatest).max(-1.0) } else { value }
}
