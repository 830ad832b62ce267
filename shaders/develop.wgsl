// Turns linear light into a picture's bytes. Options: TONE_CURVE.

#include shared/screen.wgsl
#include shared/srgb.wgsl

@group(0) @binding(0) var picture: texture_2d<f32>;

// Light up to this stays as it is.
const KNEE = 0.5;

// The brightest channel approaches 1 and keeps its hue. What it loses whitens the others, as on film.
fn compressed(light: vec3f) -> vec3f {
    let peak = max(max(light.r, light.g), max(light.b, KNEE));
    let shown = 1.0 - (1.0 - KNEE) * (1.0 - KNEE) / (peak + 1.0 - 2.0 * KNEE);
    return mix(vec3f(shown), light * shown / peak, 1.0 / (1.0 + 0.15 * (peak - shown)));
}

@fragment
fn fragment(screen: Screen) -> @location(0) vec4f {
    var light = max(textureLoad(picture, vec2i(screen.px.xy), 0).rgb, vec3f(0.0));
    #if TONE_CURVE
    light = compressed(light);
    #endif
    return vec4f(srgb_from_linear(saturate(light)), 1.0);
}
