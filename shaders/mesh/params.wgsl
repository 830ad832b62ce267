// What meshes and lines share: where they are, what cuts them, and the layers that they are drawn to.
// Options: CUT.

#include shared/camera.wgsl
#include shared/phong.wgsl

// The last index of the resampled colour map. Every map's stops fall on whole indices.
const MAP_LAST = 24;

struct DrawParams {
    camera: CameraUniform,
    scene_from_patient: mat4x4f,
    material: Material,
    clip: vec4f,
    // Alpha is the opacity.
    color: vec4f,
    light_offset: vec3f,
    // Pixels to one unit of a line's width.
    width_px: f32,
    crop_min: vec3f,
    normals_mm: f32,
    crop_max: vec3f,
    // The index of this piece's first vertex in the whole mesh.
    first_vertex: u32,
    // The scalars at the colour map's two ends.
    range: vec2f,
    map: array<vec4f, MAP_LAST + 1>,
}

@group(0) @binding(0) var<uniform> params: DrawParams;

fn in_scene(position: vec3f) -> vec3f {
    return (params.scene_from_patient * vec4f(position, 1.0)).xyz;
}

fn decode_octahedral(folded: vec2f) -> vec3f {
    let z = 1.0 - abs(folded.x) - abs(folded.y);
    return normalize(vec3f(folded + select(vec2f(1.0), vec2f(-1.0), folded < vec2f(0.0)) * min(z, 0.0), z));
}

fn is_cut_away(point: vec3f) -> bool {
    return CUT && (
        any(point < params.crop_min) || any(point > params.crop_max) || dot(point, params.clip.xyz) > params.clip.w
    );
}

// A layer's texel: colour and opacity, and the depth in millimetres. Only the path tracer's layers hold more.
fn layer_texel(color: vec4f, point: vec3f) -> vec4u {
    // WebGL2 lacks `pack4x8unorm`.
    let bytes = vec4u(saturate(color) * 255.0 + 0.5) << vec4u(0u, 8u, 16u, 24u);
    return vec4u(bytes.r | bytes.g | bytes.b | bytes.a, bitcast<u32>(depth_of(params.camera, point)), 0u, 0u);
}
