//! Binary glTF 2.0: a node and a material for each surface, in metres, with the patient upright and facing the viewer.

use bytemuck::bytes_of;
use glam::Vec3;
use serde::Serialize;

use super::{Part, each};

/// A position and a normal.
const VERTEX_BYTES: usize = 24;
const TRIANGLE_BYTES: usize = 12;

// The constants that glTF takes from OpenGL.
const UNSIGNED_INT: u32 = 5125;
const FLOAT: u32 = 5126;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;

/// In glTF, +Y is up and +Z the front (3.4). This is a quarter turn about x, so that left stays left.
fn upright(patient: Vec3) -> Vec3 {
    Vec3::new(patient.x, patient.z, -patient.y)
}

fn metres(position_mm: Vec3) -> Vec3 {
    upright(position_mm) / 1000.0
}

pub fn chunks(parts: Vec<Part<'_>>) -> impl Iterator<Item = Vec<u8>> {
    let (mut json, data_bytes) = document(&parts);
    json.resize(json.len().next_multiple_of(4), b' ');
    let [json_bytes, data_bytes] = [json.len(), data_bytes].map(|count| count as u32);
    let numbers = [2, 28 + json_bytes + data_bytes, json_bytes];
    let head = [b"glTF", bytes_of(&numbers), b"JSON", &json, bytes_of(&data_bytes), b"BIN\0"].concat();
    let data = parts.into_iter().flat_map(|Part { mesh, .. }| {
        let vertices = each(&mesh.vertices, |bytes, vertex| {
            bytes.extend_from_slice(bytes_of(&[metres(vertex.position_mm), upright(vertex.normal())]));
        });
        vertices.chain(each(&mesh.triangles, |bytes, triangle| bytes.extend_from_slice(bytes_of(triangle))))
    });
    std::iter::once(head).chain(data)
}

/// The JSON chunk, and the length of the binary one that it describes.
fn document(parts: &[Part]) -> (Vec<u8>, usize) {
    let mut document = Document { asset: Asset { version: "2.0", generator: "Tomolens" }, ..Document::default() };
    parts.iter().for_each(|part| document.add(part));
    let json = serde_json::to_vec(&document).expect("every key is a string, and memory takes every write");
    (json, document.buffers[0].byte_length)
}

/// This and the types below are glTF's objects of the same names. They refer to each other by index.
#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct Document<'a> {
    asset: Asset,
    scene: usize,
    scenes: [Scene; 1],
    nodes: Vec<Node<'a>>,
    meshes: Vec<Mesh<'a>>,
    materials: Vec<Material<'a>>,
    accessors: Vec<Accessor>,
    buffer_views: Vec<BufferView>,
    buffers: [Buffer; 1],
}

impl<'a> Document<'a> {
    fn add(&mut self, part: &'a Part) {
        let (vertex_count, triangle_count) = (part.mesh.vertices.len(), part.mesh.triangles.len());
        let vertex_view = self.add_view(vertex_count * VERTEX_BYTES, ARRAY_BUFFER, Some(VERTEX_BYTES));
        let index_view = self.add_view(triangle_count * TRIANGLE_BYTES, ELEMENT_ARRAY_BUFFER, None);

        let [low, high] = part.mesh.bounds_mm().unwrap_or_default().map(metres);
        // As doubles, so that a reader finds exactly the vertices' numbers.
        let [min, max] = [low.min(high), low.max(high)].map(|corner| Some(corner.as_dvec3().to_array()));
        let vectors = Accessor::new(vertex_view, FLOAT, "VEC3", vertex_count);
        let position = push(&mut self.accessors, Accessor { min, max, ..vectors });
        let normal = push(&mut self.accessors, Accessor { byte_offset: size_of::<Vec3>(), ..vectors });
        let indices = push(&mut self.accessors, Accessor::new(index_view, UNSIGNED_INT, "SCALAR", 3 * triangle_count));

        let material = push(&mut self.materials, Material::of(part));
        let primitives = [Primitive { attributes: Attributes { position, normal }, indices, material }];
        let mesh = push(&mut self.meshes, Mesh { name: &part.name, primitives });
        self.scenes[0].nodes.push(push(&mut self.nodes, Node { name: &part.name, mesh }));
    }

    /// At the end of the one buffer.
    fn add_view(&mut self, byte_length: usize, target: u32, byte_stride: Option<usize>) -> usize {
        let byte_offset = self.buffers[0].byte_length;
        self.buffers[0].byte_length += byte_length;
        push(&mut self.buffer_views, BufferView { buffer: 0, byte_offset, byte_length, target, byte_stride })
    }
}

/// Returns the item's index.
fn push<T>(list: &mut Vec<T>, item: T) -> usize {
    list.push(item);
    list.len() - 1
}

#[derive(Default, Serialize)]
struct Asset {
    version: &'static str,
    generator: &'static str,
}

#[derive(Default, Serialize)]
struct Scene {
    nodes: Vec<usize>,
}

#[derive(Serialize)]
struct Node<'a> {
    name: &'a str,
    mesh: usize,
}

#[derive(Serialize)]
struct Mesh<'a> {
    name: &'a str,
    primitives: [Primitive; 1],
}

#[derive(Serialize)]
struct Primitive {
    attributes: Attributes,
    indices: usize,
    material: usize,
}

#[derive(Serialize)]
#[serde(rename_all = "UPPERCASE")]
struct Attributes {
    position: usize,
    normal: usize,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Material<'a> {
    name: &'a str,
    alpha_mode: &'static str,
    pbr_metallic_roughness: PbrMetallicRoughness,
}

impl<'a> Material<'a> {
    fn of(part: &'a Part) -> Self {
        let [red, green, blue] = part.color.to_linear();
        let base_color_factor = [red, green, blue, part.opacity].map(|share| share.clamp(0.0, 1.0));
        Self {
            name: &part.name,
            alpha_mode: if part.opacity < 1.0 { "BLEND" } else { "OPAQUE" },
            pbr_metallic_roughness: PbrMetallicRoughness {
                base_color_factor,
                metallic_factor: 0.0,
                roughness_factor: 0.6,
            },
        }
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PbrMetallicRoughness {
    base_color_factor: [f32; 4],
    metallic_factor: f32,
    roughness_factor: f32,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "camelCase")]
struct Accessor {
    buffer_view: usize,
    byte_offset: usize,
    component_type: u32,
    r#type: &'static str,
    count: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    min: Option<[f64; 3]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max: Option<[f64; 3]>,
}

impl Accessor {
    fn new(buffer_view: usize, component_type: u32, r#type: &'static str, count: usize) -> Self {
        Self { buffer_view, byte_offset: 0, component_type, r#type, count, min: None, max: None }
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct BufferView {
    buffer: usize,
    byte_offset: usize,
    byte_length: usize,
    target: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    byte_stride: Option<usize>,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct Buffer {
    byte_length: usize,
}
