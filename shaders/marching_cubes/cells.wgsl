// Which points are inside, and which case each cell is.

// The fields of a case's head, as src/analysis/surface/mesh/cases.rs packs it. Its low half is the offset of its body.
const TRIANGLE_COUNT = 0xf0000u;
const AMBIGUOUS_FACES = 0x3f00000u;
const HAS_CENTER = 0x4000000u;

fn inside_bits(texel: vec3f) -> u32 {
    let step = vec3f(slab.texel.x, 0.0, 0.0);
    let values = vec3f(acquired(texel), acquired(texel + step), acquired(texel + 2.0 * step)) * slab.sign;
    let bits = select(vec3u(0u), vec3u(1u, 2u, 4u), values > vec3f(slab.level));
    return bits.x | bits.y | bits.z;
}

// A thread for each of a block's nine planes of points.
@compute @workgroup_size(WORKGROUP)
fn classify(thread: Thread) {
    let plane = index_of(thread);
    if plane * 9u >= arrayLength(&insides) {
        return;
    }
    var start = point_of(block_at(plane / 9u) * 8u + vec3u(0u, 0u, plane % 9u));
    let columns = in_span(vec2i(0, i32(slab.size.x)), start.x);
    let three = vec3f(3.0 * slab.texel.x, 0.0, 0.0);
    var row = 0u;
    loop {
        let texel = texel_of(start);
        var inside = inside_bits(texel) + 8u * inside_bits(texel + three) + 64u * inside_bits(texel + 2.0 * three);
        #if MASKED
        let bits = left_out_bits(start);
        inside = select(inside | bits, inside & ~bits, slab.sign > 0.0);
        #endif
        #if CROPPED
        inside &= in_crop_box(start);
        #endif
        insides[plane * 9u + row] = select(0u, inside & columns, in_volume(vec3f(1.0, start.yz)));
        start.y += 1.0;
        row++;
        continuing {
            break if row == 9u;
        }
    }
}

// A tile's row of points, and that above it.
fn rows_at(tile: u32, row: u32) -> vec2u {
    let first = (tile + (tile >> 3u)) * 9u + row;
    return vec2u(insides[first], insides[first + 9u]);
}

// A bit for each edge that starts in a row and is crossed, along each axis. `inside` has the four rows around its
// cells.
fn crossed_edges(inside: vec4u) -> vec3u {
    return (vec3u(inside.x) ^ vec3u(inside.x >> 1u, inside.yz)) & vec3u(255u);
}

fn crossed_cells(inside: vec4u) -> u32 {
    let some = inside.x | inside.y | inside.z | inside.w;
    let every = inside.x & inside.y & inside.z & inside.w;
    return (((some | (some * 2u)) & ~(every & (every * 2u))) >> 1u) & 255u;
}

// A bit for each corner that is inside. The cell is given by its column's bit.
fn corners_of(inside: vec4u, column: u32) -> u32 {
    let near = select(vec4u(0u), vec4u(1u, 4u, 16u, 64u), (inside & vec4u(column)) != vec4u(0u));
    let far = select(vec4u(0u), vec4u(2u, 8u, 32u, 128u), (inside & vec4u(column * 2u)) != vec4u(0u));
    return dot(near | far, vec4u(1u));
}

// The asymptotic decider (Nielson and Hamann 1991). Both cells at a face multiply the same numbers, so they agree.
// The face is given by its bit.
fn joins_inside(cell: vec3f, face: u32) -> bool {
    let normal = where_set(face, vec3u(0x03u, 0x0cu, 0x30u));
    let base = texel_of(select(cell, cell + normal, (face & 0x2au) != 0u));
    let u = normal.zxy * slab.texel;
    let v = normal.yzx * slab.texel;
    let values = vec4f(value(base), value(base + u + v), value(base + u), value(base + v));
    let above = values - slab.level;
    let products = above.xz * above.yw;
    return select(products.y > products.x, products.x > products.y, values.x > slab.level);
}

fn decided_case(cell: vec3f, corners: u32) -> u32 {
    var left = (cases[corners * 64u] & AMBIGUOUS_FACES) >> 20u;
    var joined = 0u;
    loop {
        let face = lowest_of(left);
        joined |= select(0u, face, joins_inside(cell, face));
        left -= face;
        continuing {
            break if left == 0u;
        }
    }
    return cases[corners * 64u + joined];
}

// Lists a tile's cells. Ambiguous ones are put at the list's end and decided later, to keep the main loop short.
@compute @workgroup_size(WORKGROUP)
fn count(thread: Thread) {
    let tile = index_of(thread);
    if tile >= arrayLength(&tiles) {
        return;
    }
    // The counts of vertices and triangles. The latter stays shifted as in TRIANGLE_COUNT until the end.
    var made = vec2u(0u);
    var listed = 0u;
    var waiting = 64u;
    var row = 0u;
    var near = rows_at(tile, 0u);
    loop {
        let far = rows_at(tile, row + 1u);
        let inside = vec4u(near.x, far.x, near.y, far.y);
        made.x += countOneBits(dot(crossed_edges(inside), vec3u(1u, 0x100u, 0x10000u)));
        var left = crossed_cells(inside);
        if left != 0u {
            loop {
                let column = lowest_of(left);
                let corners = corners_of(inside, column);
                let head = cases[corners * 64u];
                let waits = (head & AMBIGUOUS_FACES) != 0u;
                waiting -= u32(waits);
                let entry = column * FIRST_MARK + row * HIGH_ONE + select(head & LOW_HALF, corners, waits);
                tiles[tile].cells[select(listed, waiting, waits)] = entry;
                listed += u32(!waits);
                made.y += select(head & TRIANGLE_COUNT, 0u, waits);
                left -= column;
                continuing {
                    break if left == 0u;
                }
            }
        }
        near = far;
        row++;
        continuing {
            break if row == 8u;
        }
    }

    tiles[tile].first_ambiguous = listed;
    let start = start_of(tile);
    if waiting < 64u {
        loop {
            let entry = tiles[tile].cells[waiting];
            let head = decided_case(point_of(start + cell_of(entry)), entry & LOW_HALF);
            tiles[tile].cells[listed] = (entry & ~LOW_HALF) | (head & LOW_HALF);
            made += vec2u(u32((head & HAS_CENTER) != 0u), head & TRIANGLE_COUNT);
            listed++;
            waiting++;
            continuing {
                break if waiting == 64u;
            }
        }
    }
    counts[tile] = vec2u(made.x, select(0u, made.y >> 16u, tile < slab.own_blocks * 8u));
}
