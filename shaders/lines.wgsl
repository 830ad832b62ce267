// Lines of a set width on the screen: in a 3D scene's opaque layer, or as their share of a slice's pixels.

#include mesh/params.wgsl

const NORMAL_COLOR = vec3f(0.35, 0.8, 1.0);

struct Stroke {
    @builtin(position) px: vec4f,
    @location(0) point: vec3f,
    @location(1) color: vec3f,
    // The distance from the line's middle, and its half width.
    @location(2) across_px: vec2f,
}

// `point`, moved towards `other` as far as it takes to be in front of the camera.
fn in_front(point: vec3f, other: vec3f) -> vec3f {
    let lacking_mm = 2.0 * LEAST_DEPTH_MM - depth_of(params.camera, point);
    return mix(point, other, saturate(lacking_mm / max(dot(other - point, params.camera.forward), 1e-6)));
}

// One of the six corners of a line's two triangles, which leave room for a soft edge.
fn stroke(start: vec3f, end: vec3f, width: f32, color: vec3f, corner: u32) -> Stroke {
    let camera = params.camera;
    // Some phones' drivers for WebGL2 refuse an array's constructor.
    let first = in_front(start, end);
    let last = in_front(end, start);
    let first_clip = clip_position_of(camera, first);
    let last_clip = clip_position_of(camera, last);
    let size_px = camera.extent / camera.pixel_size;
    let along = normalize((last_clip.xy / last_clip.w - first_clip.xy / first_clip.w) * size_px + 1e-9);

    let is_end = ((0x32u >> corner) & 1u) == 1u;
    let side = select(-1.0, 1.0, ((0x2cu >> corner) & 1u) == 1u);
    let half_px = max(width * params.width_px, 1.0) / 2.0;
    let offset_px = along * select(-half_px, half_px, is_end) + vec2f(-along.y, along.x) * side * (half_px + 0.5);
    let point = select(first, last, is_end);
    let position = select(first_clip, last_clip, is_end);
    let moved = vec4f(position.xy + offset_px * 2.0 / size_px * position.w, position.zw);
    return Stroke(moved, point, color, vec2f(side * (half_px + 0.5), half_px));
}

@vertex
fn of_line(
    @builtin(vertex_index) corner: u32,
    @location(0) start_and_width: vec4f,
    @location(1) end: vec3f,
    @location(2) color: vec4f,
) -> Stroke {
    return stroke(start_and_width.xyz, end, start_and_width.w, color.rgb, corner);
}

@vertex
fn of_normal(@builtin(vertex_index) corner: u32, @location(0) position: vec3f, @location(1) folded: vec2f) -> Stroke {
    let tip = position + decode_octahedral(folded) * params.normals_mm;
    return stroke(in_scene(position), in_scene(tip), 1.0, NORMAL_COLOR, corner);
}

@vertex
fn of_crossing(@builtin(vertex_index) corner: u32, @location(0) ends_mm: vec4f) -> Stroke {
    let middle = params.camera.position + params.camera.forward;
    let axes = mat2x3f(params.camera.right, params.camera.down);
    return stroke(middle + axes * ends_mm.xy, middle + axes * ends_mm.zw, 1.0, vec3f(1.0), corner);
}

@fragment
fn to_layer(line: Stroke) -> @location(0) vec4u {
    if is_cut_away(line.point) || abs(line.across_px.x) > line.across_px.y {
        discard;
    }
    return layer_texel(vec4f(line.color, 1.0), line.point);
}

@fragment
fn to_slice(line: Stroke) -> @location(0) vec4f {
    return vec4f(saturate(line.across_px.y + 0.5 - abs(line.across_px.x)));
}
