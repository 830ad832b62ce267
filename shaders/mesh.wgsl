// A lit mesh, drawn to one of the layers between which the ray caster marches.
// Options: PEELED, SCALARS, FLAT, LIT, CULLED, EDGES, WIREFRAME.

#include mesh/params.wgsl

struct Vertex {
    position: vec3f,
    folded_normal: u32,
}

// The opaque layer, and the translucent one in front of the one that is being drawn.
@group(0) @binding(1) var opaque: texture_2d<u32>;
@group(0) @binding(2) var earlier: texture_2d<u32>;

@group(1) @binding(0) var<storage> vertices: array<Vertex>;
@group(1) @binding(1) var<storage> indices: array<u32>;
@group(1) @binding(2) var<storage> scalars: array<f32>;

struct Corner {
    @builtin(position) px: vec4f,
    @location(0) point: vec3f,
    @location(1) normal: vec3f,
    @location(2) scalar: f32,
    // One at this corner, and zero on the opposite edge.
    @location(3) barycentric: vec3f,
}

fn corner_at(position: vec3f, folded_normal: vec2f, scalar: f32, barycentric: vec3f) -> Corner {
    let point = in_scene(position);
    let normal = (params.scene_from_patient * vec4f(decode_octahedral(folded_normal), 0.0)).xyz;
    return Corner(clip_position_of(params.camera, point), point, normal, scalar, barycentric);
}

@vertex
fn shared_corner(@location(0) position: vec3f, @location(1) folded_normal: vec2f, @location(2) scalar: f32) -> Corner {
    return corner_at(position, folded_normal, scalar, vec3f(1.0));
}

fn barycentric_of(corner: u32) -> vec3f {
    return vec3f(vec3u(corner % 3u) == vec3u(0u, 1u, 2u));
}

// To show its edges, each triangle needs corners of its own.
@vertex
fn own_corner(@builtin(vertex_index) corner: u32) -> Corner {
    let index = indices[corner];
    let folded_normal = unpack2x16snorm(vertices[index].folded_normal);
    return corner_at(
        vertices[index].position, folded_normal, scalars[params.first_vertex + index], barycentric_of(corner),
    );
}

// The same without storage buffers: the vertex buffers list each triangle's corners.
@vertex
fn listed_corner(
    @builtin(vertex_index) corner: u32,
    @location(0) position: vec3f,
    @location(1) folded_normal: vec2f,
    @location(2) scalar: f32,
) -> Corner {
    return corner_at(position, folded_normal, scalar, barycentric_of(corner));
}

fn mapped(scalar: f32) -> vec3f {
    let place = saturate((scalar - params.range.x) / (params.range.y - params.range.x)) * f32(MAP_LAST);
    let below = clamp(i32(place), 0, MAP_LAST - 1);
    return mix(params.map[below].rgb, params.map[below + 1].rgb, place - f32(below));
}

fn depth_in(texels: texture_2d<u32>, px: vec2f) -> f32 {
    return bitcast<f32>(textureLoad(texels, min(vec2u(px), textureDimensions(texels) - 1u), 0).y);
}

// Depth peeling (Everitt 2001). The margin covers the rounding in which two pipelines may differ.
fn is_peeled_off(corner: Corner) -> bool {
    let depth = depth_of(params.camera, corner.point);
    return depth <= depth_in(earlier, corner.px.xy) * 1.000002 || depth >= depth_in(opaque, corner.px.xy);
}

// A unit vector that faces the camera.
fn normal_of(corner: Corner) -> vec3f {
    var normal = corner.normal;
    #if FLAT
    normal = cross(normalize(dpdx(corner.point)), normalize(dpdy(corner.point)));
    #endif
    return facing(normalize(normal), view_direction_to(params.camera, corner.point));
}

// The fragment's colour. Its alpha is zero where it is cut away, culled or peeled off.
fn shade(corner: Corner, is_outside: bool, is_lit_here: bool) -> vec4f {
    var color = params.color.rgb;
    #if SCALARS
    color = mapped(corner.scalar);
    #endif
    #if LIT
    let view_direction = view_direction_to(params.camera, corner.point);
    let light = towards_light(view_direction, params.light_offset);
    let terms = phong(params.material, normal_of(corner), light, normalize(light - view_direction));
    color = select(color, saturate(color * (params.material.ambient + terms.x) + terms.y), is_lit_here)
        * select(0.55, 1.0, is_outside);
    #endif
    var is_left_out = is_cut_away(corner.point) || (CULLED && !is_outside);
    #if EDGES || WIREFRAME
    let across = dpdx(corner.barycentric);
    let down = dpdy(corner.barycentric);
    let heights_px = inverseSqrt(max(across * across + down * down, vec3f(1e-12)));
    let to_edges_px = corner.barycentric * heights_px;
    let to_edge_px = min(to_edges_px.x, min(to_edges_px.y, to_edges_px.z));
    #if WIREFRAME
    is_left_out = is_left_out || to_edge_px > 0.5;
    #else
    // Triangles of a pixel or two would be all edge, and the mesh black.
    let room = smoothstep(0.0, 6.0, max(heights_px.x, max(heights_px.y, heights_px.z)));
    color *= 1.0 - 0.75 * room * saturate(1.0 - to_edge_px);
    #endif
    #endif
    #if PEELED
    is_left_out = is_left_out || is_peeled_off(corner);
    #endif
    return vec4f(color, select(params.color.a, 0.0, is_left_out));
}

@fragment
fn to_layer(corner: Corner, @builtin(front_facing) is_outside: bool) -> @location(0) vec4u {
    let color = shade(corner, is_outside, true);
    if (PEELED || CUT || CULLED || WIREFRAME) && color.a == 0.0 {
        discard;
    }
    return layer_texel(color, corner.point);
}

// The path tracer lights the mesh itself. The third word holds the normal in ten bits a component, or zero if unlit.
@fragment
fn to_traced_layer(corner: Corner, @builtin(front_facing) is_outside: bool) -> @location(0) vec4u {
    let color = shade(corner, is_outside, false);
    let bits = vec3u(normal_of(corner) * 511.0 + 512.5) << vec3u(0u, 10u, 20u);
    if (PEELED || CUT || CULLED || WIREFRAME) && color.a == 0.0 {
        discard;
    }
    return vec4u(layer_texel(color, corner.point).xy, select(0u, bits.x | bits.y | bits.z, LIT), 0u);
}

// Blended by the maximum, these give the last and the first depth at which the camera's lines meet a mesh.
@fragment
fn to_hull(corner: Corner) -> @location(0) vec4f {
    let share = stored_depth(params.camera, corner.point);
    return vec4f(share, 1.0 - share, 0.0, 0.0) * f32(!is_cut_away(corner.point));
}

// What lies behind the last layer is summed in any order, by optical thickness.
@fragment
fn to_tail(corner: Corner, @builtin(front_facing) is_outside: bool) -> @location(0) vec4f {
    let color = shade(corner, is_outside, true);
    return vec4f(color.rgb, 1.0) * -log(1.0 - color.a);
}
