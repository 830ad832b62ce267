//! Binary STL, in patient millimetres.

use crate::mesh::Mesh;

/// STL names no coordinate system; 3D Slicer reads `SPACE=LPS` from the header. It must not start with `solid`.
const HEADER: &str = "Tomolens surface in millimetres. SPACE=LPS";
const TRIANGLES_PER_CHUNK: usize = 1 << 17;

/// The file in pieces, so that the caller can let other work run between them.
pub fn chunks(mesh: &Mesh) -> impl Iterator<Item = Vec<u8>> {
    let head = [format!("{HEADER:80}").as_bytes(), &(mesh.triangles.len() as u32).to_le_bytes()].concat();
    let body = mesh.triangles.chunks(TRIANGLES_PER_CHUNK).map(|triangles| {
        let mut bytes = Vec::with_capacity(triangles.len() * 50);
        for &triangle in triangles {
            let [a, b, c] = mesh.corners(triangle);
            for vector in [(b - a).cross(c - a).normalize_or_zero(), a, b, c] {
                bytes.extend_from_slice(vector.to_array().map(f32::to_le_bytes).as_flattened());
            }
            bytes.extend_from_slice(&[0, 0]);
        }
        bytes
    });
    std::iter::once(head).chain(body)
}
