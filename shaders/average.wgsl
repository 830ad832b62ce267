// Sums the passes over a picture, and divides by their count.
// A sum's texel holds the bits of three floats, and then the count above 16 bits of the first pass's depth,
// which no lens displaces.

#include shared/screen.wgsl

@group(0) @binding(0) var sums: texture_2d<u32>;
@group(0) @binding(1) var picture: texture_2d<f32>;

const DEPTH_LAST = 65535.0;

@fragment
fn add(screen: Screen) -> @location(0) vec4u {
    let earlier = textureLoad(sums, vec2i(screen.px.xy), 0);
    let latest = textureLoad(picture, vec2i(screen.px.xy), 0);
    let count = (earlier.w >> 16u) + 1u;
    let depth = select(earlier.w & 0xffffu, u32(saturate(latest.a) * DEPTH_LAST + 0.5), count == 1u);
    return vec4u(bitcast<vec3u>(bitcast<vec3f>(earlier.xyz) + latest.rgb), (count << 16u) | depth);
}

@fragment
fn divide(screen: Screen) -> @location(0) vec4f {
    let sum = textureLoad(sums, vec2i(screen.px.xy), 0);
    let depth = sum.w & 0xffffu;
    // A depth of exactly one says that the ray has met nothing.
    return vec4f(bitcast<vec3f>(sum.xyz) / f32(sum.w >> 16u), select(f32(depth) / DEPTH_LAST, 1.0, depth == 0xffffu));
}
