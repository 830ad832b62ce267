// A 3D picture's pixel: the matter on its line, between the layers to which meshes have been drawn.
// The including file defines `trace_volumes`, `intersect_planes` and `gradient_on`.
// Options: HAS_MESH_TARGETS, HAS_PEEL_LAYERS, MATTER_HAS_DEPTH, CINEMATIC, GEOMETRY, COUNTS_SAMPLES, HAS_MIP_PREPASS.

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

// Composites volume and translucent surfaces in depth order, up to `end`. A projection has no depth, and lies behind
// all the surfaces.
fn composite_peel_layers(line: Line, px: vec2f, end: f32, jitter: f32) -> RayResult {
    var total = EMPTY_RESULT;
    var start = 0.0;
    for (var layer = 1; start < end && total.transmittance > 0.002; layer++) {
        var peel_layer = read_mesh_layer(line, px, min(layer, PEEL_LAYER_COUNT));
        if layer > PEEL_LAYER_COUNT {
            let sum = textureLoad(tail, vec2i(px), 0);
            let transmittance = exp(-sum.a);
            peel_layer = RayResult(
                sum.rgb / max(sum.a, 1e-6) * (1.0 - transmittance), transmittance, peel_layer.distance,
            );
        } else if peel_layer.distance >= end {
            peel_layer = EMPTY_RESULT;
        }
        let stop = select(min(peel_layer.distance, end), end, layer > PEEL_LAYER_COUNT);
        if MATTER_HAS_DEPTH || stop == end {
            total = over(total, trace_volumes(line, vec2f(select(0.0, start, MATTER_HAS_DEPTH), stop), jitter));
        }
        total = over(total, peel_layer);
        start = stop;
    }
    return total;
}

fn trace_pixel(line: Line, screen: Screen) -> RayResult {
    let px = screen.px.xy;
    let opaque = nearest_opaque(line, px);
    seed_random(px);
    place_in_quad = vec2f(vec2i(px) & vec2i(1));
    place_in_tile = screen.share;
    var total: RayResult;
    #if HAS_PEEL_LAYERS
    total = over(composite_peel_layers(line, px, opaque.distance, jitter_at(px)), opaque);
    #else
    total = over(trace_volumes(line, vec2f(0.0, opaque.distance), jitter_at(px)), opaque);
    #endif
    return total;
}

@fragment
fn fragment(screen: Screen) -> @location(0) vec4f {
    let line = line_through(frame.camera, screen.share);
    let total = trace_pixel(line, screen);
    let depth = min(stored_depth(frame.camera, line.origin + line.direction * total.distance), 0.999);
    let color = select(total.color, vec3f(1.0 - total.transmittance), frame.shows_opacity > 0.0);
    return vec4f(saturate(color), select(1.0, depth, total.distance < UNBOUNDED));
}

// With GEOMETRY or COUNTS_SAMPLES: the bits of four floats.
@fragment
fn numbers(screen: Screen) -> @location(0) vec4u {
    let line = line_through(frame.camera, screen.share);
    let distance = trace_pixel(line, screen).distance;
    var found = vec4f(sample_count);
    #if GEOMETRY
    let gradient = gradient_on(line, distance);
    found = select(vec4f(-1.0), vec4f(-gradient / max(length(gradient), 1e-30), distance), distance < UNBOUNDED);
    #endif
    return bitcast<vec4u>(found);
}
