// What every pixel of a 3D picture starts from: its place, and the layers to which meshes and lines have been drawn.
// The including file defines `intersect_planes`.

// For `best_in_quad`. Safari refuses this as a function's attribute, and a directive must precede all declarations.
diagnostic(off, derivative_uniformity);

#include shared/screen.wgsl
#include shared/camera.wgsl
#include shared/table.wgsl
#include shared/phong.wgsl
#include ray_cast/frame.wgsl
#include ray_cast/random.wgsl
#include ray_cast/accumulate.wgsl

// As in src/render/meshes.
const PEEL_LAYER_COUNT = 4;

// The opaque layer, then the translucent ones from the front.
@group(0) @binding(1) var layers: texture_2d_array<u32>;
// For the translucent surfaces behind the last peel layer: the sums of colour times optical thickness, and of
// thickness.
@group(0) @binding(2) var tail: texture_2d<f32>;

// The pixel's position among the 2 x 2 that are shaded together.
var<private> place_in_quad: vec2f;
var<private> place_in_tile: vec2f;

fn begin_pixel(screen: Screen) {
    seed_random(screen.px.xy);
    place_in_quad = vec2f(vec2i(screen.px.xy) & vec2i(1));
    place_in_tile = screen.share;
}

fn read_tail(px: vec2f, distance: f32) -> RayResult {
    let sum = textureLoad(tail, vec2i(px), 0);
    let transmittance = exp(-sum.a);
    return RayResult(sum.rgb / max(sum.a, 1e-6) * (1.0 - transmittance), transmittance, distance);
}

fn read_mesh_layer(line: Line, px: vec2f, layer: i32) -> RayResult {
    let texel = textureLoad(layers, vec2i(px), layer, 0);
    let color = unpack4x8unorm(texel.x);
    let distance = min(bitcast<f32>(texel.y), UNBOUNDED) / dot(line.direction, frame.camera.forward);
    return RayResult(color.rgb * color.a, 1.0 - color.a, select(UNBOUNDED, distance, color.a > 0.0));
}

// The nearest opaque thing: a mesh, a line or a slice plane.
fn nearest_opaque(line: Line, px: vec2f) -> RayResult {
    let plane = intersect_planes(line);
    #if HAS_MESH_TARGETS
    let drawn = read_mesh_layer(line, px * frame.has_meshes, 0);
    if drawn.distance < plane.distance {
        return drawn;
    }
    #endif
    return plane;
}
