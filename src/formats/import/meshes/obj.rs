//! Wavefront OBJ. All objects and groups make one surface; normals, textures and materials are passed over.

use tomolens_analysis::surface::mesh::Mesh;

use super::lines::Lines;
use super::polygons::Polygons;
use crate::import::Source;
use crate::import::error::Result;

/// Whether a file's start, in lower case, has a vertex and nothing that an OBJ file would not.
pub fn recognises(text: &str) -> bool {
    const KEYWORDS: [&str; 10] = ["v", "vn", "vt", "f", "l", "o", "g", "s", "mtllib", "usemtl"];
    // The last line may be cut short.
    let keywords = || text.split(['\r', '\n']).rev().skip(1).filter_map(|line| line.split_whitespace().next());
    keywords().any(|word| word == "v") && keywords().all(|word| word.starts_with('#') || KEYWORDS.contains(&word))
}

pub fn read(source: &dyn Source, notices: &mut Vec<String>) -> Result<Mesh> {
    let (mut lines, mut polygons) = (Lines::new(source)?, Polygons::default());
    let mut statement = String::new();
    while lines.advance()? {
        statement.push_str(lines.line.split('#').next().unwrap_or_default());
        // A backslash joins two lines, unless it only ends the path of a material.
        if statement.ends_with('\\') && matches!(statement.split_whitespace().next(), Some("v" | "f")) {
            statement.pop();
            statement.push(' ');
            continue;
        }
        let mut words = statement.split_whitespace();
        match words.next() {
            Some("v") => polygons.add_vertex(lines.point(&mut words)?)?,
            Some("f") => {
                let count = polygons.vertex_count();
                let corner =
                    |word| index(word, count).ok_or_else(|| lines.fault(format!("names no vertex by \"{word}\"")));
                polygons.add_face(words.map(corner))?;
            }
            _ => {}
        }
        statement.clear();
    }
    notices.extend(polygons.notice());
    polygons.into_mesh()
}

/// Of `v`, `v/vt`, `v//vn` or `v/vt/vn`, counted from 1, or backwards from the last of `count` vertices.
fn index(word: &str, count: u32) -> Option<u32> {
    match word.split('/').next()?.parse::<i32>().ok()? {
        back @ ..0 => count.checked_add_signed(back),
        number => number.cast_unsigned().checked_sub(1),
    }
}
