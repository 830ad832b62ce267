// A 3D picture's pixel: the matter on its line, between the layers to which meshes have been drawn.
// Whoever includes this defines `matter_on`, `plane_on` and `gradient_on`.
// Options: BACKDROP, VEILED, MATTER_HAS_DEPTH, CINEMATIC, GEOMETRY, COUNTING, SCOUTED.

// For `best_in_quad`. Safari refuses this as a function's attribute, and a directive must precede all declarations.
diagnostic(off, derivative_uniformity);

#include shared/screen.wgsl
#include shared/film.wgsl
#include shared/table.wgsl
#include shared/phong.wgsl
#include ray_cast/random.wgsl
#include ray_cast/gather.wgsl

struct Frame {
    film: Film,
    pass_index: u32,
    // 1 if any mesh or line has been drawn to the layers. At 0, they are a single clear texel.
    has_backdrop: f32,
}

// As in src/gpu/meshes.
const VEIL_COUNT = 4;

@group(0) @binding(0) var<uniform> frame: Frame;
// The opaque layer, then the translucent ones from the front.
@group(0) @binding(1) var layers: texture_2d_array<u32>;
// Of the translucent surfaces behind those: the sums of colour times optical thickness, and of thickness.
@group(0) @binding(2) var rest: texture_2d<f32>;

var<private> sample_count: f32;
// Of the 2 x 2 pixels that are shaded together.
var<private> place_in_quad: vec2f;
var<private> place_in_tile: vec2f;

fn layer_on(line: Line, px: vec2f, layer: i32) -> Outcome {
    let texel = textureLoad(layers, vec2i(px), layer, 0);
    let color = unpack4x8unorm(texel.x);
    let distance = min(bitcast<f32>(texel.y), NOWHERE) / dot(line.direction, frame.film.forward);
    return Outcome(color.rgb * color.a, 1.0 - color.a, select(NOWHERE, distance, color.a > 0.0));
}

// The nearest opaque thing: a mesh, a line or a slice plane.
fn opaque_on(line: Line, px: vec2f) -> Outcome {
    let plane = plane_on(line);
    if BACKDROP {
        let drawn = layer_on(line, px * frame.has_backdrop, 0);
        if drawn.distance < plane.distance {
            return drawn;
        }
    }
    return plane;
}

// Matter and translucent surfaces in turn, up to `end`. A projection has no depth, and lies behind them all.
fn veiled(line: Line, px: vec2f, end: f32, jitter: f32) -> Outcome {
    var seen = NOTHING;
    var start = 0.0;
    for (var layer = 1; start < end && seen.through > 0.002; layer++) {
        var veil = layer_on(line, px, min(layer, VEIL_COUNT));
        if layer > VEIL_COUNT {
            let sum = textureLoad(rest, vec2i(px), 0);
            let through = exp(-sum.a);
            veil = Outcome(sum.rgb / max(sum.a, 1e-6) * (1.0 - through), through, veil.distance);
        } else if veil.distance >= end {
            veil = NOTHING;
        }
        let stop = select(min(veil.distance, end), end, layer > VEIL_COUNT);
        if MATTER_HAS_DEPTH || stop == end {
            seen = over(seen, matter_on(line, vec2f(select(0.0, start, MATTER_HAS_DEPTH), stop), jitter));
        }
        seen = over(seen, veil);
        start = stop;
    }
    return seen;
}

fn seen_on(line: Line, screen: Screen) -> Outcome {
    let px = screen.px.xy;
    let opaque = opaque_on(line, px);
    seed_random(px);
    place_in_quad = vec2f(vec2i(px) & vec2i(1));
    place_in_tile = screen.share;
    var seen: Outcome;
    if VEILED {
        seen = over(veiled(line, px, opaque.distance, jitter_at(px)), opaque);
    } else if !VEILED {
        seen = over(matter_on(line, vec2f(0.0, opaque.distance), jitter_at(px)), opaque);
    }
    return seen;
}

@fragment
fn fragment(screen: Screen) -> @location(0) vec4f {
    let line = line_through(frame.film, screen.share);
    let seen = seen_on(line, screen);
    let depth = min(stored_depth(frame.film, line.origin + line.direction * seen.distance), 0.999);
    return vec4f(saturate(seen.color), select(1.0, depth, seen.distance < NOWHERE));
}

// With GEOMETRY or COUNTING: the bits of four floats.
@fragment
fn numbers(screen: Screen) -> @location(0) vec4u {
    let line = line_through(frame.film, screen.share);
    let distance = seen_on(line, screen).distance;
    var found = vec4f(sample_count);
    if GEOMETRY {
        let gradient = gradient_on(line, distance);
        found = select(vec4f(-1.0), vec4f(-gradient / max(length(gradient), 1e-30), distance), distance < NOWHERE);
    }
    return bitcast<vec4u>(found);
}
