//! Binary glTF 2.0: a node and a material for each surface, in metres, with the patient upright and facing the viewer.

use bytemuck::bytes_of;
use glam::Vec3;
use serde_json::Value;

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
    let [mut nodes, mut meshes, mut materials, mut accessors, mut views] = [const { Vec::new() }; 5];
    let mut offset = 0;
    for (index, part) in parts.iter().enumerate() {
        let name = Value::from(part.name.as_str());
        let (vertex_count, index_count) = (part.mesh.vertices.len(), 3 * part.mesh.triangles.len());
        let [low, high] = part.mesh.bounds_mm().unwrap_or_default().map(metres);
        let [min, max] = [low.min(high), low.max(high)].map(|corner| corner.as_dvec3().to_array());
        let ([positions, normals, indices], [vertex_view, index_view]) =
            ([0, 1, 2].map(|own| 3 * index + own), [0, 1].map(|own| 2 * index + own));

        nodes.push(format!(r#"{{"name":{name},"mesh":{index}}}"#));
        let attributes = format!(r#""attributes":{{"POSITION":{positions},"NORMAL":{normals}}}"#);
        meshes.push(format!(
            r#"{{"name":{name},"primitives":[{{{attributes},"indices":{indices},"material":{index}}}]}}"#
        ));
        materials.push(material(part, &name));
        let vectors =
            format!(r#""bufferView":{vertex_view},"componentType":{FLOAT},"type":"VEC3","count":{vertex_count}"#);
        accessors.extend([
            format!(r#"{{{vectors},"min":{min:?},"max":{max:?}}}"#),
            format!(r#"{{{vectors},"byteOffset":12}}"#),
            format!(
                r#"{{"bufferView":{index_view},"componentType":{UNSIGNED_INT},"type":"SCALAR","count":{index_count}}}"#
            ),
        ]);
        for (length, usage) in [
            (vertex_count * VERTEX_BYTES, format!(r#""target":{ARRAY_BUFFER},"byteStride":{VERTEX_BYTES}"#)),
            (part.mesh.triangles.len() * TRIANGLE_BYTES, format!(r#""target":{ELEMENT_ARRAY_BUFFER}"#)),
        ] {
            views.push(format!(r#"{{"buffer":0,"byteOffset":{offset},"byteLength":{length},{usage}}}"#));
            offset += length;
        }
    }
    let lists = [
        ("scenes", vec![format!(r#"{{"nodes":{:?}}}"#, Vec::from_iter(0..parts.len()))]),
        ("nodes", nodes),
        ("meshes", meshes),
        ("materials", materials),
        ("accessors", accessors),
        ("bufferViews", views),
        ("buffers", vec![format!(r#"{{"byteLength":{offset}}}"#)]),
    ];
    let lists = lists.map(|(name, items)| format!(r#""{name}":[{}]"#, items.join(","))).join(",");
    (format!(r#"{{"asset":{{"version":"2.0","generator":"Tomolens"}},"scene":0,{lists}}}"#).into_bytes(), offset)
}

fn material(part: &Part, name: &Value) -> String {
    let [red, green, blue] = part.color.to_linear();
    let color = [red, green, blue, part.opacity].map(|share| share.clamp(0.0, 1.0));
    let mode = if part.opacity < 1.0 { "BLEND" } else { "OPAQUE" };
    let look = format!(r#""baseColorFactor":{color:?},"metallicFactor":0,"roughnessFactor":0.6"#);
    format!(r#"{{"name":{name},"alphaMode":"{mode}","pbrMetallicRoughness":{{{look}}}}}"#)
}
