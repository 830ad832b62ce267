//! STL, binary or text. The order of a facet's corners says which side is outside; its normal is often left at zero.

use std::io::Read;

use glam::Vec3;
use tomolens_analysis::surface::mesh::Mesh;

use super::lines::Lines;
use super::{check_count, is_usable};
use crate::import::Source;
use crate::import::error::{Error, Result};
use crate::import::file::Cursor;

const HEADER_BYTES: u64 = 84;
const FACET_BYTES: u64 = 50;

fn declared_count(head: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*head.get(80..)?.first_chunk()?).into())
}

/// Whether a file is exactly as long as a binary STL with this start.
pub fn fills(head: &[u8], byte_count: u64) -> bool {
    declared_count(head).is_some_and(|count| count > 0 && HEADER_BYTES + count * FACET_BYTES == byte_count)
}

pub fn binary(source: &dyn Source, head: &[u8]) -> Result<Mesh> {
    let present = source.byte_count().saturating_sub(HEADER_BYTES) / FACET_BYTES;
    let count = match declared_count(head).ok_or(Error::Cut)? {
        // A writer that streams may never come back to fill in the count.
        0 => present,
        declared if declared > present => return Err(Error::Cut),
        declared => declared,
    };
    check_count(count)?;
    let mut file = Cursor::streaming(source, HEADER_BYTES);
    let mut numbers = 1..=count;
    welded(|| {
        let Some(number) = numbers.next() else { return Ok(None) };
        let mut facet = [0; FACET_BYTES as usize];
        file.read_exact(&mut facet)?;
        let corners: [Vec3; 3] = bytemuck::pod_read_unaligned(&facet[12..48]);
        match corners.into_iter().all(is_usable) {
            true => Ok(Some(corners)),
            false => Err(Error::damaged(format!("triangle {number} has a corner that is no usable number"))),
        }
    })
}

/// Any number of solids. Only the words `vertex` and `endloop` matter, wherever the lines break between statements.
pub fn text(source: &dyn Source) -> Result<Mesh> {
    let mut lines = Lines::new(source)?;
    let (mut corners, mut facets, mut count, mut is_ended) = (Vec::new(), Vec::new(), 0, false);
    let mesh = welded(|| {
        while facets.is_empty() && lines.advance()? {
            let mut words = lines.line.split_whitespace();
            while let Some(word) = words.next() {
                match (word, &corners[..]) {
                    // A solid's name may hold any word.
                    ("solid" | "endsolid" | "end", []) if !lines.line.contains("endloop") => {
                        is_ended = word != "solid";
                        break;
                    }
                    ("vertex", [] | [_] | [_, _]) => corners.push(lines.point(&mut words)?),
                    ("endloop", &[a, b, c]) => {
                        facets.push([a, b, c]);
                        corners.clear();
                    }
                    ("vertex" | "endloop", _) => return Err(lines.fault("is in a facet that is no triangle")),
                    ("facet" | "endfacet" | "endsolid", _) => is_ended = word != "facet",
                    _ => {}
                }
            }
        }
        count += 1;
        check_count(count)?;
        Ok(facets.pop())
    })?;
    if is_ended || mesh.triangles.is_empty() { Ok(mesh) } else { Err(Error::Cut) }
}

/// Joins the facets as they come, so that the file's threefold corners are never all in memory.
fn welded(mut next: impl FnMut() -> Result<Option<[Vec3; 3]>>) -> Result<Mesh> {
    let mut fault = None;
    let mesh = Mesh::from_corners(std::iter::from_fn(|| next().map_err(|error| fault = Some(error)).ok()?));
    fault.map_or(Ok(mesh), Err)
}
