// Draws lines where a finished picture's depth jumps (Saito and Takahashi 1990). With PEN_AND_INK, strokes on white
// take the place of its tones.

#include shared/screen.wgsl

struct Pen {
    // The tile's place in the whole picture.
    corner_px: vec2f,
    line_px: f32,
    // The difference in depth that is as long as a line is wide.
    line_depth: f32,
}

@group(0) @binding(0) var<uniform> pen: Pen;
@group(0) @binding(1) var picture: texture_2d<f32>;
@group(0) @binding(2) var linear: sampler;

const INK = vec3f(0.09, 0.08, 0.1);
// In widths of a line.
const STROKE_GAP = 3.4;
const LEAST_JUMP = 7.0;

fn texel_at(px: vec2f) -> vec4f {
    return textureSampleLevel(picture, linear, px / vec2f(textureDimensions(picture)), 0.0);
}

// From 0 to 1. A second difference is zero on a slope, and positive on the near side of a jump.
fn silhouette(px: vec2f, depth: f32) -> f32 {
    let least_jump = max(LEAST_JUMP * pen.line_depth, 0.003);
    var sum = 0.0;
    for (var tap = 0; tap < 6; tap++) {
        let angle = f32(tap) * 0.5236;
        let offset = vec2f(cos(angle), sin(angle)) * pen.line_px * select(1.3, 0.9, tap % 2 == 0);
        sum += smoothstep(0.6, 1.6, (texel_at(px + offset).a + texel_at(px - offset).a - 2.0 * depth) / least_jump);
    }
    return smoothstep(0.3, 3.2, sum);
}

// Parallel strokes that cover this share of the paper. `across_px` is the distance across them.
fn strokes(across_px: f32, share: f32) -> f32 {
    let gap_px = STROKE_GAP * pen.line_px;
    let width_px = saturate(share) * gap_px;
    return saturate(width_px / 2.0 + 0.5 - abs(fract(across_px / gap_px) - 0.5) * gap_px) * saturate(width_px);
}

@fragment
fn fragment(screen: Screen) -> @location(0) vec4f {
    let px = screen.px.xy;
    let texel = texel_at(px);
    var ink = silhouette(px, texel.a);
    var color = texel.rgb;
    #if PEN_AND_INK
    let reach = vec2f(pen.line_px, -pen.line_px);
    let soft = (texel + texel_at(px + reach) + texel_at(px - reach) + texel_at(px + reach.xx) + texel_at(px + reach.yy)) / 5.0;
    let shade = 1.0 - smoothstep(0.15, 0.8, max(soft.r, max(soft.g, soft.b)));
    // Depth bends the strokes, so that they follow the form as an engraver's do.
    let bend_px = 0.3 * soft.a / max(pen.line_depth, 1e-3) * pen.line_px;
    let place = pen.corner_px + px;
    let first = strokes(dot(place, vec2f(0.6, 0.8)) + bend_px, 0.55 * shade);
    let crossing = strokes(dot(place, vec2f(0.8, -0.6)) + bend_px, shade - 0.6);
    ink = max(ink, max(first, crossing) * f32(texel.a < 0.9995));
    color = vec3f(1.0);
    #endif
    return vec4f(mix(color, INK * f32(PEN_AND_INK), ink), texel.a);
}
