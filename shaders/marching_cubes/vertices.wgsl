// The vertices' order, positions and normals.

// A vertex is the mean of the crossings on some of a cell's edges: on one, unless it is the cell's centre.
fn write_vertex_source(index: u32, cell: vec3u, edges: u32) {
    vertices[index].x = cell.x + cell.y * HIGH_ONE;
    vertices[index].y = cell.z + edges * HIGH_ONE;
}

// A tile's vertices go row by row and axis by axis. Its centres come last.
@compute @workgroup_size(WORKGROUP)
fn number(thread: Thread) {
    let tile = index_of(thread);
    if tile >= arrayLength(&tiles) {
        return;
    }
    let start = start_of(tile);
    var next = counts[tile].x;
    var row = 0u;
    var near = rows_at(tile, 0u);
    loop {
        let far = rows_at(tile, row + 1u);
        let crossed = crossed_edges(vec4u(near.x, far.x, near.y, far.y));
        let before = countOneBits(crossed.xy);
        let words = next + vec3u(0u, before.x, before.x + before.y) + crossed * FIRST_MARK;
        let place = (tile * 8u + row) * 3u;
        edge_rows[place] = words.x;
        edge_rows[place + 1u] = words.y;
        edge_rows[place + 2u] = words.z;
        var left = dot(crossed, vec3u(1u, 0x100u, 0x10000u));
        if left != 0u {
            loop {
                let bit = lowest_of(left);
                let edge = select(select(1u, 0x10u, bit >= 0x100u), 0x100u, bit >= 0x10000u);
                write_vertex_source(next, start + vec3u(countOneBits(bit - 1u) & 7u, row, 0u), edge);
                next++;
                left -= bit;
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

    let end = counts[tile + 1u].x;
    for (var listed = tiles[tile].first_ambiguous; next < end && listed < 64u; listed++) {
        let entry = tiles[tile].cells[listed];
        let edges = cases[entry & LOW_HALF];
        if edges != 0u {
            write_vertex_source(next, start + cell_of(entry), edges);
            next++;
        }
    }
}

// A layer of cells: its lower plane of points, that plane's origin, and the step to the next.
struct Layer {
    plane: f32,
    origin: vec3f,
    step: vec4f,
    // Along the normal, between the planes on either side of each of its two. The outer planes serve beyond the ends.
    apart_mm: vec2f,
}

fn layer_at(plane: f32) -> Layer {
    let index = i32(plane);
    let origin = origins[index];
    let next = origins[index + 1];
    let outer = vec2f(origins[max(index - 1, 0)].w, origins[select(index + 1, index + 2, plane < slab.size.z)].w);
    return Layer(plane, origin.xyz, next - origin, vec2f(next.w - outer.x, outer.y - origin.w));
}

// `point` lies in this layer of cells, or on one of its two planes.
fn position_mm(layer: Layer, point: vec3f) -> vec3f {
    return layer.origin + (
        slab.column_step * (point.x - 1.0) + slab.row_step * (point.y - 1.0) + layer.step.xyz * (point.z - layer.plane)
    );
}

// Where an edge from `inner` to `outer` leaves the crop box, if that is before `level_crossing`. Both are a gradient
// and in w a share of the way.
fn crop_exit(layer: Layer, inner: vec3f, outer: vec3f, level_crossing: vec4f) -> vec4f {
    var first = level_crossing;
    if in_volume(outer) && value(texel_of(outer)) > slab.level {
        first = vec4f(inner - outer, 1.0);
    }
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

// The central differences at two points.
fn differences(texels: mat2x3f, step: vec3f) -> vec2f {
    return vec2f(value(texels[0] + step) - value(texels[0] - step), value(texels[1] + step) - value(texels[1] - step));
}

// The gradient, and in w the share of the way from `start`. The gradient is per column, per row, and per millimetre
// across slices, whose gaps may differ.
fn crossing(layer: Layer, start: vec3f, along: vec3f) -> vec4f {
    let end = start + along;
    let texels = mat2x3f(texel_of(start), texel_of(end));
    let values = vec2f(value(texels[0]), value(texels[1]));
    // Metal's fast math promises nothing about NaN, so none may arise.
    let share = (slab.level - values.x) / select(values.y - values.x, 1.0, values.y == values.x);

    let is_across_slices = along.z > 0.0;
    let apart_mm = select(layer.apart_mm.xx, layer.apart_mm, is_across_slices);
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
    let rise = (values.y - values.x) / select(1.0, layer.step.w, is_across_slices);
    let gradient = select(central, vec3f(rise), (along > vec3f(0.0)) & (central * rise <= vec3f(0.0)));
    // The cap that closes the surface at the volume's border lies on the outer voxels' faces.
    let lid_gradient = along * select(1.0, -1.0, in_volume(start));
    var found = select(vec4f(lid_gradient, 0.5), vec4f(gradient, share), in_volume(start) & in_volume(end));
    #if CROPPED
    if !in_volume(end) || (in_crop_box(end) & 1u) == 0u {
        found = crop_exit(layer, start, end, found);
    } else if !in_volume(start) || (in_crop_box(start) & 1u) == 0u {
        found = crop_exit(layer, end, start, vec4f(found.xyz, 1.0 - found.w));
        found.w = 1.0 - found.w;
    }
    #endif
    let least = select(slab.end_gap, found.w, found.w > slab.end_gap);
    return vec4f(found.xyz, select(1.0 - slab.end_gap, least, least < 1.0 - slab.end_gap));
}

// The cofactors of the three steps turn a gradient into patient space, up to the determinant.
fn in_patient(layer: Layer, gradient: vec3f) -> vec3f {
    let cofactors = mat3x3f(
        cross(slab.row_step, layer.step.xyz),
        cross(layer.step.xyz, slab.column_step),
        cross(slab.column_step, slab.row_step),
    );
    return cofactors * (gradient * vec3f(1.0, 1.0, layer.step.w));
}

fn encode_octahedral(normal: vec3f) -> vec2f {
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
    let source = vec2u(vertices[index].x, vertices[index].y);
    let cell = point_of(vec3u(source.x & LOW_HALF, source.x >> 16u, source.y & LOW_HALF));
    var left = source.y >> 16u;
    var sum_mm = vec4f(0.0);
    var gradient = vec3f(0.0);
    loop {
        let edge = lowest_of(left);
        let along = where_set(edge, vec3u(0x00fu, 0x0f0u, 0xf00u));
        let start = cell + where_set(edge, vec3u(0xac0u, 0xc0au, 0x0acu));
        let layer = layer_at(start.z);
        let found = crossing(layer, start, along);
        sum_mm += vec4f(position_mm(layer, start + along * found.w), 1.0);
        gradient += in_patient(layer, found.xyz) / abs(layer.step.w);
        left -= edge;
        continuing {
            break if left == 0u;
        }
    }
    let outward = select(-gradient, gradient, slab.is_mirrored != 0u);
    let normal = select(vec3f(0.0, 0.0, 1.0), outward, any(outward != vec3f(0.0)));
    vertices[index] = vec4u(bitcast<vec3u>(sum_mm.xyz / sum_mm.w), pack2x16snorm(encode_octahedral(normal)));
}
