// Tints a region of a slice view, and draws a line along the inner side of its border.

#include shared/screen.wgsl

struct Paint {
    // Alpha is the tint's opacity.
    color: vec4f,
    // Zero for no line.
    line_px: f32,
    // From one stripe of a hatched tint to the next. Zero for an even tint.
    hatch_px: f32,
}

@group(0) @binding(0) var<uniform> paint: Paint;
// How much of each pixel is inside.
@group(0) @binding(1) var inside: texture_2d<f32>;
@group(0) @binding(2) var linear: sampler;

fn inside_at(share: vec2f) -> f32 {
    return textureSampleLevel(inside, linear, share, 0.0).r;
}

// Stripes cover a third of the region, and leave the image between them as it is.
fn tint_opacity(share: vec2f) -> f32 {
    let diagonal_px = dot(share, vec2f(textureDimensions(inside)));
    let off_stripe_px = abs(fract(diagonal_px / max(paint.hatch_px, 1.0)) - 0.5) * paint.hatch_px;
    let striped = saturate(paint.hatch_px / 6.0 + 0.5 - off_stripe_px) * saturate(3.0 * paint.color.a);
    return select(paint.color.a, striped, paint.hatch_px > 0.0);
}

// How much of a pixel lies at least so far inside.
fn inside_by(share: vec2f, depth_px: f32) -> f32 {
    let reach = depth_px / vec2f(textureDimensions(inside));
    let across = min(inside_at(share + vec2f(reach.x, 0.0)), inside_at(share - vec2f(reach.x, 0.0)));
    let down = min(inside_at(share + vec2f(0.0, reach.y)), inside_at(share - vec2f(0.0, reach.y)));
    return min(across, down);
}

@fragment
fn fragment(screen: Screen) -> @location(0) vec4f {
    let here = inside_at(screen.share);
    let core = min(here, inside_by(screen.share, paint.line_px));
    // A colour map may have the line's own colour, so there a black line runs inside it.
    let casing = select(0.0, core - min(core, inside_by(screen.share, 2.0 * paint.line_px)), paint.hatch_px > 0.0);
    return vec4f(paint.color.rgb * (1.0 - casing), (core - casing) * tint_opacity(screen.share) + here - core + casing);
}
