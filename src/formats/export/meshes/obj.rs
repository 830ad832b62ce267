//! Wavefront OBJ with normals, in patient millimetres: an object for each surface.

use std::io::Write;
use std::iter::once;

use super::{COMMENT, Part, each, with_first_vertex};

pub fn chunks(parts: Vec<Part<'_>>) -> impl Iterator<Item = Vec<u8>> {
    let objects = with_first_vertex(parts).flat_map(|(Part { mesh, name, .. }, first)| {
        let positions = each(&mesh.vertices, |text, vertex| {
            let [x, y, z] = vertex.position_mm.to_array();
            _ = writeln!(text, "v {x} {y} {z}");
        });
        let normals = each(&mesh.vertices, |text, vertex| {
            let [x, y, z] = ((vertex.normal() * 1e5).round() / 1e5).to_array();
            _ = writeln!(text, "vn {x} {y} {z}");
        });
        let faces = each(&mesh.triangles, move |text, triangle| {
            let [a, b, c] = triangle.map(|vertex| first + vertex + 1);
            _ = writeln!(text, "f {a}//{a} {b}//{b} {c}//{c}");
        });
        // A space would end the name, a hash start a comment, and a backslash join the next line to it.
        let head = format!("o {}\n", name.replace([' ', '#', '\\'], "_"));
        once(head.into_bytes()).chain(positions).chain(normals).chain(faces)
    });
    once(format!("# {COMMENT}\n").into_bytes()).chain(objects)
}
