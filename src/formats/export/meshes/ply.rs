//! Binary PLY, in patient millimetres. Each vertex has its normal and its surface's colour.

use bytemuck::bytes_of;

use super::{COMMENT, Part, each, with_first_vertex};

pub fn chunks(parts: Vec<Part<'_>>) -> impl Iterator<Item = Vec<u8>> {
    let vertex_count: usize = parts.iter().map(|part| part.mesh.vertices.len()).sum();
    let face_count: usize = parts.iter().map(|part| part.mesh.triangles.len()).sum();
    let floats = ["x", "y", "z", "nx", "ny", "nz"].map(|name| format!("property float {name}\n")).concat();
    let colors = ["red", "green", "blue"].map(|name| format!("property uchar {name}\n")).concat();
    let head = format!(
        "ply\nformat binary_little_endian 1.0\ncomment {COMMENT}\nelement vertex {vertex_count}\n{floats}{colors}\
         element face {face_count}\nproperty list uchar int vertex_indices\nend_header\n"
    );
    let vertices = parts.clone().into_iter().flat_map(|part| {
        let color = part.color.to_bytes();
        each(&part.mesh.vertices, move |bytes, vertex| {
            bytes.extend_from_slice(bytes_of(&[vertex.position_mm, vertex.normal()]));
            bytes.extend_from_slice(&color);
        })
    });
    let faces = with_first_vertex(parts).flat_map(|(part, first)| {
        each(&part.mesh.triangles, move |bytes, triangle| {
            bytes.push(3);
            bytes.extend_from_slice(bytes_of(&triangle.map(|vertex| first + vertex)));
        })
    });
    std::iter::once(head.into_bytes()).chain(vertices).chain(faces)
}
