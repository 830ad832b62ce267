// Meshes in the path tracer. The camera's rays find them in the layers to which they were drawn. Later rays march
// through their hull: the space that lies between a mesh's first and last surface along each of the three axes.

const HULL_STEPS = 28;
// Steps grow by this factor from a texel and a half, and so end beyond the cube.
const HULL_GROWTH = 1.24;

fn layer_vertex(line: Line, px: vec2f, layer: i32) -> Vertex {
    let shown = read_mesh_layer(line, px, layer);
    let bits = textureLoad(layers, vec2i(px), layer, 0).z;
    if bits == 0u {
        return veil_vertex(shown);
    }
    let normal = normalize(vec3f((vec3u(bits) >> vec3u(0u, 10u, 20u)) & vec3u(1023u)) - 512.0);
    let origin = line.origin + line.direction * shown.distance + normal * 1.5 * hull_texel_mm();
    let albedo = linear_from_srgb(unlit_vertex(shown).albedo);
    return Vertex(shown.distance, origin, albedo, normal, gloss_of(transport.mesh_material), false);
}

// The nearest surface or line that stops this path. A translucent one stops its opacity's share of them.
fn drawn_vertex(line: Line, px: vec2f) -> Vertex {
    var vertex = NO_VERTEX;
    #if HAS_MESH_TARGETS
    var layer = 0;
    #if HAS_PEEL_LAYERS
    for (var peeled = PEEL_LAYER_COUNT; peeled > 0; peeled--) {
        layer = select(layer, peeled, random() >= read_mesh_layer(line, px, peeled).transmittance);
    }
    let behind = read_tail(px, read_mesh_layer(line, px, PEEL_LAYER_COUNT).distance);
    if layer == 0 && random() >= behind.transmittance {
        return veil_vertex(behind);
    }
    #endif
    vertex = layer_vertex(line, px * frame.has_meshes, layer);
    #endif
    return vertex;
}

fn hull_texel_mm() -> f32 {
    return transport.hull_cube.w / f32(textureDimensions(hull).y);
}

// `place` is in shares of the cube: first along the axis, then across it.
fn is_between_surfaces(place: vec3f, axis: i32) -> bool {
    let side = i32(textureDimensions(hull).y);
    let depths = textureLoad(hull, vec2i(place.yz * f32(side)) + vec2i(axis * side, 0), 0);
    return place.x < depths.x && place.x > 1.0 - depths.y;
}

// The distances of the last step before the hull and of the first one in it, or UNBOUNDED.
fn hull_crossing(line: Line) -> vec2f {
    #if HAS_HULL
    var bracket = vec2f(0.0, 1.5 * hull_texel_mm() * (1.0 + (HULL_GROWTH - 1.0) * random()));
    for (var step = 0; step < HULL_STEPS; step++) {
        let place = (line.origin + line.direction * bracket.y - transport.hull_cube.xyz) / transport.hull_cube.w;
        if all(place >= vec3f(0.0)) && all(place < vec3f(1.0)) && is_between_surfaces(place, 0)
            && is_between_surfaces(place.yzx, 1) && is_between_surfaces(place.zxy, 2) {
            return bracket;
        }
        bracket = vec2f(bracket.y, bracket.y * HULL_GROWTH);
    }
    #endif
    return vec2f(UNBOUNDED);
}

// The hull has no normals, so it sends light back around the way that it came.
fn hull_vertex(line: Line) -> Vertex {
    let bracket = hull_crossing(line);
    let origin = line.origin + line.direction * bracket.x;
    return Vertex(bracket.y, origin, transport.mesh_albedo, -line.direction, vec2f(0.0, 0.5), false);
}
