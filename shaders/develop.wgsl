// Turns the path tracer's mean light into a picture. The guide is the ray caster's picture of the same scene, which has
// its detail and its depth, and no noise.
// Options: TONE_CURVE.

#include shared/screen.wgsl
#include shared/tone.wgsl

struct Filter {
    // How far apart the taps are.
    stride_px: f32,
    // The deviation of a pixel's light, over the root of that light.
    noise: f32,
    // The difference in depth that one pixel of a surface may span.
    slope: f32,
    padding: f32,
}

@group(0) @binding(0) var<uniform> settings: Filter;
@group(0) @binding(1) var picture: texture_2d<f32>;
@group(0) @binding(2) var guide: texture_2d<f32>;

// The guide's light comes from one lamp, so its shadows are too deep. This lifts them.
const GUIDE_LIFT = 0.15;

fn brightness(light: vec3f) -> f32 {
    return dot(light, vec3f(0.3, 0.55, 0.15));
}

fn guide_at(px: vec2i) -> vec4f {
    let texel = textureLoad(guide, px, 0);
    return vec4f(texel.rgb + GUIDE_LIFT, texel.a);
}

// One round of an edge-avoiding a-trous filter (Dammertz et al. 2010). It smooths the light's ratio to the guide, so that
// the guide's detail stays, and only among neighbours that differ by no more than noise would make them.
@fragment
fn denoise(screen: Screen) -> @location(0) vec4f {
    let px = vec2i(screen.px.xy);
    let own = guide_at(px);
    let centre = textureLoad(picture, px, 0).rgb;
    // The background and the slices take no light, and so have no noise.
    if all(abs(displayed(centre) + GUIDE_LIFT - own.rgb) < vec3f(0.004)) {
        return vec4f(centre, own.a);
    }
    let own_light = brightness(centre);
    var lights = vec3f(0.0);
    var guides = vec3f(0.0);
    for (var tap = 0; tap < 9; tap++) {
        let offset = vec2i(tap % 3, tap / 3) - 1;
        let place = clamp(px + offset * i32(settings.stride_px), vec2i(0), vec2i(textureDimensions(picture)) - 1);
        let other = guide_at(place);
        let light = textureLoad(picture, place, 0).rgb;
        let expected = brightness(light) * brightness(own.rgb) / brightness(other.rgb);
        let deviations = abs(expected - own_light) / (settings.noise * sqrt(max(expected + own_light, 1e-4)));
        let slopes = abs(other.a - own.a) / (settings.slope * settings.stride_px + 0.002);
        let weight = exp2(-f32(abs(offset.x) + abs(offset.y)) - deviations - slopes);
        lights += weight * light;
        guides += weight * other.rgb;
    }
    return vec4f(lights / guides * own.rgb, own.a);
}

@fragment
fn fragment(screen: Screen) -> @location(0) vec4f {
    let light = max(textureLoad(picture, vec2i(screen.px.xy), 0).rgb, vec3f(0.0));
    let color = select(srgb_from_linear(saturate(light)), displayed(light), TONE_CURVE);
    return vec4f(color, textureLoad(guide, vec2i(screen.px.xy), 0).a);
}
