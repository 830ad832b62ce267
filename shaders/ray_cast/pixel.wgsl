// A 3D picture's pixel: the matter on its line, between the layers to which meshes have been drawn.
// The including file defines `trace_volumes`, `intersect_planes` and `gradient_on`.
// Options: HAS_MESH_TARGETS, HAS_PEEL_LAYERS, MATTER_HAS_DEPTH, GEOMETRY, COUNTS_SAMPLES, HAS_MIP_PREPASS.

#include ray_cast/layers.wgsl

// Composites volume and translucent surfaces in depth order, up to `end`. A projection has no depth, and lies behind
// all the surfaces.
fn composite_peel_layers(line: Line, px: vec2f, end: f32, jitter: f32) -> RayResult {
    var total = EMPTY_RESULT;
    var start = 0.0;
    for (var layer = 1; start < end && total.transmittance > 0.002; layer++) {
        var peel_layer = read_mesh_layer(line, px, min(layer, PEEL_LAYER_COUNT));
        if layer > PEEL_LAYER_COUNT {
            peel_layer = read_tail(px, peel_layer.distance);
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
    begin_pixel(screen);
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
