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
    if (paint.hatch_px == 0.0) {
        return paint.color.a;
    }
    let diagonal_px = dot(share, vec2f(textureDimensions(inside)));
    let off_stripe_px = abs(fract(diagonal_px / paint.hatch_px) - 0.5) * paint.hatch_px;
    return saturate(paint.hatch_px / 6.0 + 0.5 - off_stripe_px) * saturate(3.0 * paint.color.a);
}

@fragment
fn fragment(screen: Screen) -> @location(0) vec4f {
    let reach = paint.line_px / vec2f(textureDimensions(inside));
    let here = inside_at(screen.share);
    let across = min(inside_at(screen.share + vec2f(reach.x, 0.0)), inside_at(screen.share - vec2f(reach.x, 0.0)));
    let down = min(inside_at(screen.share + vec2f(0.0, reach.y)), inside_at(screen.share - vec2f(0.0, reach.y)));
    let core = min(here, min(across, down));
    return vec4f(paint.color.rgb, core * tint_opacity(screen.share) + here - core);
}
