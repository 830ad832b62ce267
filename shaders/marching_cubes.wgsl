// Marching cubes over the blocks that the level crosses: classify, count, (scan,) compact, emit.
//
// Points are voxels shifted by one, so that a layer of points outside the volume closes the surface. A block owns
// 8 x 8 x 8 points, with the cell and the three edges that start at each. A row of eight has one word that marks its
// vertices, so a vertex's index is the row's scanned offset plus the marks before it: no lookup table is needed.
// src/mesh/cases.rs gives the numbering of corners, edges and faces. src/extract/window.rs does the same sums serially.
//
// The loops test at their ends: threads in lockstep would else pass once more through a body that none of them needs.
//
// Options: CROPPED.

#include shared/dispatch.wgsl

struct Slab {
    column_step: vec3f,
    level: f32,
    row_step: vec3f,
    is_mirrored: u32,
    size: vec3f,
    // Blocks and notes count their planes of points from this one.
    first_plane: f32,
    // Point 0 in the texture, and the way from one point to the next.
    first_texel: vec3f,
    // The blocks after these are the next slab's first layer. They lend their vertices, and have no triangles here.
    own_blocks: u32,
    texel: vec3f,
    blocks_in_row: u32,
    crop_min: vec3f,
    // Values are multiplied by this, so that the inside is always above the level.
    sign: f32,
    crop_max: vec3f,
    // Vertices keep this share of an edge away from its ends, so that values equal to the level neither
    // merge two of them nor leave a triangle without area.
    end_gap: f32,
    blocks_in_layer: u32,
}

@group(0) @binding(0) var<uniform> slab: Slab;
@group(0) @binding(1) var volume: texture_3d<f32>;
// Unlike a load, a sample needs no test of its bounds.
@group(0) @binding(2) var unfiltered: sampler;
// The crossed blocks, as ten bits of x, ten of y, and z.
@group(0) @binding(3) var<storage> blocks: array<u32>;
// For each block of the slab, its place among the crossed ones.
@group(0) @binding(4) var<storage> slots: array<u32>;
@group(0) @binding(5) var<storage> cases: array<u32>;
// Each slice's origin and its depth along the normal, with one more before the first and after the last.
@group(0) @binding(6) var<storage> origins: array<vec4f>;
// For each row of each slice, the first column inside the crop box and the one after the last.
@group(0) @binding(7) var<storage> spans: array<vec2i>;
// For each block, 9 x 9 rows of nine bits: which points are inside.
@group(0) @binding(8) var<storage, read_write> insides: array<u32>;
// For each row, eight bits each for the vertices on x, y and z edges and in cell centres.
@group(0) @binding(9) var<storage, read_write> marks: array<u32>;
// For each row, a byte for each cell: the ambiguous faces across which its inside corners connect.
@group(0) @binding(10) var<storage, read_write> joins: array<vec2u>;
// For each row its vertices and triangles; after the scan, the index of the first of each.
@group(0) @binding(11) var<storage, read_write> counts: array<vec2u>;
// Compaction leaves a note in the place of each vertex and triangle; emission replaces it.
@group(0) @binding(12) var<storage, read_write> vertices: array<vec4u>;
@group(0) @binding(13) var<storage, read_write> triangles: array<array<u32, 3>>;

const CENTER = 12u;

fn block_origin(slot: u32) -> vec3u {
    let block = blocks[slot];
    return vec3u(block & 1023u, (block >> 10u) & 1023u, block >> 20u) * 8u;
}

fn point_of(in_slab: vec3u) -> vec3f {
    return vec3f(vec3i(in_slab)) + vec3f(0.0, 0.0, slab.first_plane);
}

fn in_volume(point: vec3f) -> bool {
    return all((point > vec3f(0.0)) & (point <= slab.size));
}

fn texel_of(point: vec3f) -> vec3f {
    return slab.first_texel + point * slab.texel;
}

// Outside the volume, the nearest voxel's.
fn value(texel: vec3f) -> f32 {
    return textureSampleLevel(volume, unfiltered, texel, 0.0).r * slab.sign;
}

// A bit for each of the nine points from `start` on that lies in the volume and in the crop box.
fn in_region(start: vec3f) -> u32 {
    var span = vec2i(0, i32(slab.size.x));
    if CROPPED {
        let row = vec2i(clamp(start.yz, vec2f(1.0), slab.size.yz)) - 1;
        span = spans[row.y * i32(slab.size.y) + row.x];
    }
    let ends = vec2u(1u) << vec2u(clamp(span + 1 - i32(start.x), vec2i(0), vec2i(9)));
    return select(0u, ends.y - ends.x, in_volume(vec3f(1.0, start.yz)));
}

fn unit(axis: u32) -> vec3f {
    return select(vec3f(0.0), vec3f(1.0), vec3u(axis) == vec3u(0u, 1u, 2u));
}

fn edge_start(edge: u32) -> vec3u {
    let axis = edge >> 2u;
    let place = vec3u(0u, edge & 1u, (edge >> 1u) & 1u);
    return select(select(place, place.zxy, axis == 1u), place.yzx, axis == 2u);
}

// `firstTrailingBit`, which compilers spell out at ten times the cost.
fn lowest_bit(bits: u32) -> u32 {
    return countOneBits(~bits & (bits - 1u));
}

fn inside_bits(texel: vec3f) -> u32 {
    let step = vec3f(slab.texel.x, 0.0, 0.0);
    let bits = select(vec3u(0u), vec3u(1u, 2u, 4u), vec3f(value(texel), value(texel + step), value(texel + 2.0 * step)) > vec3f(slab.level));
    return bits.x | bits.y | bits.z;
}

@compute @workgroup_size(WORKGROUP)
fn classify(thread: Thread) {
    let index = index_of(thread);
    if index >= arrayLength(&insides) {
        return;
    }
    let slot = index / 81u;
    let row = index - slot * 81u;
    let start = point_of(block_origin(slot) + vec3u(0u, row % 9u, row / 9u));
    let texel = texel_of(start);
    let three = vec3f(3.0 * slab.texel.x, 0.0, 0.0);
    let inside = inside_bits(texel) | (inside_bits(texel + three) << 3u) | (inside_bits(texel + 2.0 * three) << 6u);
    insides[index] = inside & in_region(start);
}

struct Row {
    start: vec3u,
    // The four rows of points around its cells.
    inside: vec4u,
    // A bit for each cell that the surface passes through.
    cells: u32,
}

fn row_at(index: u32) -> Row {
    let place = vec3u(0u, index & 7u, (index >> 3u) & 7u);
    let first = (index >> 6u) * 81u + place.z * 9u + place.y;
    let inside = vec4u(insides[first], insides[first + 1u], insides[first + 9u], insides[first + 10u]);
    let some = inside.x | inside.y | inside.z | inside.w;
    let every = inside.x & inside.y & inside.z & inside.w;
    return Row(block_origin(index >> 6u) + place, inside, (some | (some >> 1u)) & ~(every & (every >> 1u)) & 255u);
}

// The asymptotic decider (Nielson and Hamann 1991). Both cells at a face multiply the same numbers, so they agree.
fn joins_inside(cell: vec3f, face: u32) -> bool {
    let normal = unit(face >> 1u);
    let base = texel_of(select(cell, cell + normal, (face & 1u) != 0u));
    let u = normal.zxy * slab.texel;
    let v = normal.yzx * slab.texel;
    let values = vec4f(value(base), value(base + u + v), value(base + u), value(base + v));
    let above = values - slab.level;
    let products = above.xz * above.yw;
    return select(products.y > products.x, products.x > products.y, values.x > slab.level);
}

// The head of a cell's case, as src/mesh/cases.rs packs it.
fn case_of(row: Row, x: u32, joined: u32) -> u32 {
    // All four rows in one word need only one shift.
    let pairs = (row.inside.xz | (row.inside.yw << vec2u(16u))) >> vec2u(x);
    let faces = (pairs & vec2u(3u)) | ((pairs >> vec2u(14u)) & vec2u(12u));
    return cases[(faces.x | (faces.y << 4u)) * 64u + joined];
}

// For each face of a cell, a bit for each cell of the row in which that face is ambiguous: all its four edges are
// crossed. The first word has faces 0 to 2, the second the others.
fn ambiguous_faces(row: Row) -> vec2u {
    let along = row.inside ^ (row.inside >> vec4u(1u));
    let around = row.inside.xxwz ^ row.inside.yzyw;
    let across = around.x & around.y & around.z;
    let low = vec3u(across, across >> 1u, along.x & along.z & around.y) & vec3u(255u);
    let high = vec3u(along.y & along.w & around.z, along.x & along.y & around.x, along.z & along.w & around.w) & vec3u(255u);
    return vec2u(low.x | (low.y << 8u) | (low.z << 16u), high.x | (high.y << 8u) | (high.z << 16u));
}

fn joins_of(row: Row) -> vec2u {
    var left = ambiguous_faces(row);
    var joined = vec2u(0u);
    let start = point_of(row.start);
    loop {
        let is_low = left.x != 0u;
        let bit = lowest_bit(select(left.y, left.x, is_low));
        let face = (bit >> 3u) + select(3u, 0u, is_low);
        if (left.x | left.y) != 0u && joins_inside(start + vec3f(f32(i32(bit & 7u)), 0.0, 0.0), face) {
            let flag = 1u << ((bit & 3u) * 8u + face);
            joined |= select(vec2u(0u, flag), vec2u(flag, 0u), (bit & 4u) == 0u);
        }
        left &= left - select(vec2u(0u, 1u), vec2u(1u, 0u), is_low);
        continuing {
            break if (left.x | left.y) == 0u;
        }
    }
    return joined;
}

// Of the first of some cells; of none, a case without triangles.
fn first_case(row: Row, cells: u32, joined: vec2u) -> u32 {
    let x = lowest_bit(cells) & 7u;
    return select(0u, case_of(row, x, (select(joined.y, joined.x, x < 4u) >> ((x & 3u) * 8u)) & 63u), cells != 0u);
}

fn triangle_count(head: u32, row_index: u32) -> u32 {
    return select(0u, head & 15u, (row_index >> 6u) < slab.own_blocks);
}

@compute @workgroup_size(WORKGROUP)
fn count(thread: Thread) {
    let index = index_of(thread);
    if index >= arrayLength(&marks) {
        return;
    }
    let row = row_at(index);
    let joined = joins_of(row);
    let crossed = (vec3u(row.inside.x) ^ vec3u(row.inside.x >> 1u, row.inside.yz)) & vec3u(255u);
    var mark = crossed.x | (crossed.y << 8u) | (crossed.z << 16u);
    var made = 0u;
    var cells = row.cells;
    loop {
        let head = first_case(row, cells, joined);
        made += triangle_count(head, index);
        let others = cells & (cells - 1u);
        mark |= select(0u, (cells ^ others) << 24u, (head & 16u) != 0u);
        cells = others;
        continuing {
            break if cells == 0u;
        }
    }
    marks[index] = mark;
    joins[index] = joined;
    counts[index] = vec2u(countOneBits(mark), made);
}

fn note(cell: vec3u, what: u32) -> vec2u {
    return vec2u(cell.x | (cell.y << 16u), cell.z | (what << 16u));
}

fn noted_cell(noted: vec2u) -> vec3u {
    return vec3u(noted.x & 0xffffu, noted.x >> 16u, noted.y & 0xffffu);
}

// A vertex is noted as its edge or, in a cell's centre, as its case's body; a triangle as its word of that body.
@compute @workgroup_size(WORKGROUP)
fn compact(thread: Thread) {
    let index = index_of(thread);
    if index >= arrayLength(&marks) {
        return;
    }
    let row = row_at(index);
    let joined = joins[index];
    var next = counts[index];
    var left = marks[index] & 0xffffffu;
    loop {
        let bit = lowest_bit(left);
        if left != 0u {
            let noted = note(row.start + vec3u(bit & 7u, 0u, 0u), (bit >> 3u) * 4u);
            vertices[next.x].x = noted.x;
            vertices[next.x].y = noted.y;
            next.x++;
        }
        left &= left - 1u;
        continuing {
            break if left == 0u;
        }
    }
    var cells = row.cells;
    loop {
        let head = first_case(row, cells, joined);
        var noted = note(row.start + vec3u(lowest_bit(cells), 0u, 0u), head >> 11u);
        if (head & 16u) != 0u {
            vertices[next.x].x = noted.x;
            vertices[next.x].y = noted.y;
            next.x++;
        }
        let end = next.y + triangle_count(head, index);
        if next.y < end {
            loop {
                noted.y += 1u << 16u;
                triangles[next.y][0] = noted.x;
                triangles[next.y][1] = noted.y;
                next.y++;
                continuing {
                    break if next.y >= end;
                }
            }
        }
        cells &= cells - 1u;
        continuing {
            break if cells == 0u;
        }
    }
}

// Of a plane of points along the normal. The outer planes serve beyond the ends.
fn depth_mm(plane: f32) -> f32 {
    return origins[i32(clamp(plane, 0.0, slab.size.z + 1.0))].w;
}

// A layer of cells: its lower plane of points, that plane's origin, and the way to the next.
struct Layer {
    plane: f32,
    origin: vec3f,
    step: vec4f,
}

fn layer_at(plane: f32) -> Layer {
    let origin = origins[i32(plane)];
    return Layer(plane, origin.xyz, origins[i32(plane) + 1] - origin);
}

// `point` lies in this layer of cells, or on one of its two planes.
fn position_mm(layer: Layer, point: vec3f) -> vec3f {
    return layer.origin + (slab.column_step * (point.x - 1.0) + slab.row_step * (point.y - 1.0) + layer.step.xyz * (point.z - layer.plane));
}

struct Crossing {
    point: vec3f,
    // Per column, per row, and per millimetre across slices, whose gaps may differ.
    gradient: vec3f,
}

// Where an edge from `inner` to `outer` leaves the crop box, if that is before `level_crossing`. Both are a gradient
// and in w a share of the way.
fn crop_exit(inner: vec3f, outer: vec3f, level_crossing: vec4f) -> vec4f {
    var first = level_crossing;
    if in_volume(outer) && value(texel_of(outer)) > slab.level {
        first = vec4f(inner - outer, 1.0);
    }
    let layer = layer_at(min(inner.z, outer.z));
    let start = position_mm(layer, inner);
    let way = position_mm(layer, outer) - start;
    let shares = (select(slab.crop_min, slab.crop_max, way > vec3f(0.0)) - start) / way;
    for (var axis = 0; axis < 3; axis++) {
        // An edge that runs along a face does not leave through it.
        if abs(way[axis]) > 1e-3 * length(way) && shares[axis] < first.w {
            let rising = vec3f(slab.column_step[axis], slab.row_step[axis], layer.step[axis] / layer.step.w);
            first = vec4f(rising * -sign(way[axis]), shares[axis]);
        }
    }
    return first;
}

// Between the neighbours on either side of each of two points.
fn differences(texels: mat2x3f, step: vec3f) -> vec2f {
    return vec2f(value(texels[0] + step) - value(texels[0] - step), value(texels[1] + step) - value(texels[1] - step));
}

fn crossing(cell: vec3u, edge: u32) -> Crossing {
    let along = unit(edge >> 2u);
    let start = point_of(cell + edge_start(edge));
    let end = start + along;
    let texels = mat2x3f(texel_of(start), texel_of(end));
    let values = vec2f(value(texels[0]), value(texels[1]));
    let share = (slab.level - values.x) / (values.y - values.x);

    let depths = vec4f(depth_mm(start.z - 1.0), depth_mm(start.z), depth_mm(start.z + 1.0), depth_mm(start.z + 2.0));
    let is_across_slices = along.z > 0.0;
    let apart_mm = vec2f(depths.z - depths.x, select(depths.z - depths.x, depths.w - depths.y, is_across_slices));
    let step = along * slab.texel;
    let forwards = vec2f(values.y - value(texels[0] - step), value(texels[1] + step) - values.x);
    let first = differences(texels, along.zxy * slab.texel);
    let second = differences(texels, along.yzx * slab.texel);
    let central = mix(
        (along * forwards.x + along.zxy * first.x + along.yzx * second.x) * vec3f(0.5, 0.5, 1.0 / apart_mm.x),
        (along * forwards.y + along.zxy * first.y + along.yzx * second.y) * vec3f(0.5, 0.5, 1.0 / apart_mm.y),
        share,
    );
    // Over a wall one voxel thin, central differences can point the wrong way along the edge.
    let rise = (values.y - values.x) / select(1.0, depths.z - depths.y, is_across_slices);
    let gradient = select(central, vec3f(rise), (along > vec3f(0.0)) & (central * rise <= vec3f(0.0)));
    // The lid on the volume's border lies on the outer voxels' faces.
    let lid_gradient = along * select(1.0, -1.0, in_volume(start));
    var found = select(vec4f(lid_gradient, 0.5), vec4f(gradient, share), in_volume(start) & in_volume(end));
    if CROPPED {
        if (in_region(end) & 1u) == 0u {
            found = crop_exit(start, end, found);
        } else if (in_region(start) & 1u) == 0u {
            found = crop_exit(end, start, vec4f(found.xyz, 1.0 - found.w));
            found.w = 1.0 - found.w;
        }
    }
    return Crossing(start + along * clamp(found.w, slab.end_gap, 1.0 - slab.end_gap), found.xyz);
}

fn folded(normal: vec3f) -> vec2f {
    let flat = normal.xy / (abs(normal.x) + abs(normal.y) + abs(normal.z));
    let signs = select(vec2f(1.0), vec2f(-1.0), flat < vec2f(0.0));
    return select(flat, (1.0 - abs(flat.yx)) * signs, normal.z < 0.0);
}

@compute @workgroup_size(WORKGROUP)
fn emit_vertices(thread: Thread) {
    let index = index_of(thread);
    if index >= arrayLength(&vertices) {
        return;
    }
    let noted = vec2u(vertices[index].x, vertices[index].y);
    let cell = noted_cell(noted);
    let what = noted.y >> 16u;
    let edges = select(cases[what], 1u << (what & 15u), what < CENTER);
    var point = vec3f(0.0);
    var gradient = vec3f(0.0);
    var left = edges;
    loop {
        let found = crossing(cell, lowest_bit(left));
        point += found.point;
        gradient += found.gradient;
        left &= left - 1u;
        continuing {
            break if left == 0u;
        }
    }
    point /= f32(i32(countOneBits(edges)));

    let layer = layer_at(point_of(cell).z);
    // The cofactors of the three steps turn a gradient into patient space, up to the determinant.
    let cofactors = mat3x3f(cross(slab.row_step, layer.step.xyz), cross(layer.step.xyz, slab.column_step), cross(slab.column_step, slab.row_step));
    let outward = cofactors * (gradient * vec3f(1.0, 1.0, layer.step.w)) * select(-1.0, 1.0, slab.is_mirrored != 0u);
    let normal = select(vec3f(0.0, 0.0, 1.0), outward, any(outward != vec3f(0.0)));
    vertices[index] = vec4u(bitcast<vec3u>(position_mm(layer, point)), pack2x16snorm(folded(normal)));
}

fn vertex_index(cell: vec3u, edge: u32) -> u32 {
    let point = cell + select(edge_start(edge), vec3u(0u), edge == CENTER);
    let block = point >> vec3u(3u);
    let slot = slots[block.z * slab.blocks_in_layer + block.y * slab.blocks_in_row + block.x];
    let row = slot * 64u + (point.z & 7u) * 8u + (point.y & 7u);
    let bit = (edge >> 2u) * 8u + (point.x & 7u);
    return counts[row].x + countOneBits(marks[row] & ((1u << bit) - 1u));
}

@compute @workgroup_size(WORKGROUP)
fn emit_triangles(thread: Thread) {
    let index = index_of(thread);
    if index >= arrayLength(&triangles) {
        return;
    }
    let noted = vec2u(triangles[index][0], triangles[index][1]);
    let cell = noted_cell(noted);
    let corners = (vec3u(cases[noted.y >> 16u]) >> vec3u(0u, 4u, 8u)) & vec3u(15u);
    let edges = select(corners, corners.xzy, slab.is_mirrored != 0u);
    triangles[index] = array(vertex_index(cell, edges.x), vertex_index(cell, edges.y), vertex_index(cell, edges.z));
}
