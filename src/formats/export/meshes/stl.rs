//! Binary STL, in patient millimetres.

use bytemuck::bytes_of;
use tomolens_analysis::surface::mesh::Mesh;

use super::{COMMENT, each};

pub fn chunks(mesh: &Mesh) -> impl Iterator<Item = Vec<u8>> {
    joined(vec![mesh])
}

pub(super) fn joined(meshes: Vec<&Mesh>) -> impl Iterator<Item = Vec<u8>> {
    let count: usize = meshes.iter().map(|mesh| mesh.triangles.len()).sum();
    // The header must not start with `solid`, which marks the text form.
    let head = [format!("{COMMENT:80}").as_bytes(), &(count as u32).to_le_bytes()].concat();
    let body = meshes.into_iter().flat_map(|mesh| {
        each(&mesh.triangles, |bytes, &triangle| {
            let [a, b, c] = mesh.corners(triangle);
            bytes.extend_from_slice(bytes_of(&[(b - a).cross(c - a).normalize_or_zero(), a, b, c]));
            bytes.extend_from_slice(&[0, 0]);
        })
    });
    std::iter::once(head).chain(body)
}
