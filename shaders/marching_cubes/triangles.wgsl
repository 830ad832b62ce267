// The triangles' indices.

// The flags of a triangle's corner, as src/analysis/surface/mesh/cases.rs packs them: where its edge starts, and how it
// runs.
const NEXT_COLUMN = 1u;
const NEXT_ROW = 2u;
const NEXT_PLANE = 4u;
const ALONG_Y = 8u;
const ALONG_Z = 16u;
const AT_CENTER = 32u;
// Flags in the byte above the three corners.
const ENDS_CASE = 0x1000000u;
const ENDS_CASE_WITH_CENTER = 0x2000000u;

fn corners_with(triangle: u32, flag: u32) -> vec3<bool> {
    return (vec3u(triangle) & (flag * vec3u(1u, 0x100u, 0x10000u))) != vec3u(0u);
}

// The tiles in a plane of points, which may be the next block's: of this block, and of the next in x, y and both.
fn tiles_from(block: vec3u, plane: u32) -> vec4u {
    let first = (block.z + (plane >> 3u)) * slab.blocks_in_layer + block.y * slab.blocks_in_row + block.x;
    let second = first + slab.blocks_in_row;
    return vec4u(slots[first], slots[first + 1u], slots[second], slots[second + 1u]) * 8u + (plane & 7u);
}

fn tile_among(near: vec4u, leaves_x: vec3<bool>, leaves_y: vec3<bool>) -> vec3u {
    return select(select(near.xxx, near.yyy, leaves_x), select(near.zzz, near.www, leaves_x), leaves_y);
}

// A vertex's index is that of its row's first, plus the marks before its own.
fn edge_vertices(triangle: u32, entry: u32, lower: vec4u, upper: vec4u) -> vec3u {
    let own_mark = entry & 0xff000000u;
    let mark = select(vec3u(own_mark), vec3u(own_mark * 2u), corners_with(triangle, NEXT_COLUMN));
    let row = row_of(entry) + vec3u(corners_with(triangle, NEXT_ROW));
    let leaves_x = mark == vec3u(0u);
    let leaves_y = row == vec3u(8u);
    let tile = select(
        tile_among(lower, leaves_x, leaves_y),
        tile_among(upper, leaves_x, leaves_y),
        corners_with(triangle, NEXT_PLANE),
    );
    let axis = vec3u(corners_with(triangle, ALONG_Y)) + 2u * vec3u(corners_with(triangle, ALONG_Z));
    let place = (tile * 8u + (row & vec3u(7u))) * 3u + axis;
    let words = vec3u(edge_rows[place.x], edge_rows[place.y], edge_rows[place.z]);
    return (words & vec3u(FIRST_MARK - 1u)) + countOneBits(words & select(mark - FIRST_MARK, vec3u(0u), leaves_x));
}

@compute @workgroup_size(WORKGROUP)
fn emit_triangles(thread: Thread) {
    let tile = index_of(thread);
    if tile >= slab.own_blocks * 8u {
        return;
    }
    var next = counts[tile].y;
    let end = counts[tile + 1u].y;
    if next == end {
        return;
    }
    let block = block_at(tile >> 3u);
    let lower = tiles_from(block, tile & 7u);
    let upper = tiles_from(block, (tile & 7u) + 1u);
    let is_mirrored = slab.is_mirrored != 0u;
    // The centres follow the vertices on the tile's last row of edges.
    let last_edges = edge_rows[tile * 24u + 23u];
    var center = (last_edges & (FIRST_MARK - 1u)) + countOneBits(last_edges & 0xff000000u);
    var listed = 0u;
    var in_body = 1u;
    loop {
        let entry = tiles[tile].cells[listed];
        let triangle = cases[(entry & LOW_HALF) + in_body];
        let corners = select(
            edge_vertices(triangle, entry, lower, upper), vec3u(center), corners_with(triangle, AT_CENTER),
        );
        let wound = select(corners, corners.xzy, is_mirrored);
        triangles[next] = array(wound.x, wound.y, wound.z);
        let ends_case = (triangle & ENDS_CASE) != 0u;
        listed += u32(ends_case);
        in_body = select(in_body + 1u, 1u, ends_case);
        center += u32((triangle & ENDS_CASE_WITH_CENTER) != 0u);
        next++;
        continuing {
            break if next == end;
        }
    }
}
