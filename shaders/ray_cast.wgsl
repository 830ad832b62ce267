// The fast ray caster, for one volume.

#include ray_cast/pixel.wgsl
#include ray_cast/span.wgsl
#include ray_cast/scene.wgsl
#include fast/batch.wgsl
#include fast/ray.wgsl
#instantiate fast/volume.wgsl group=1

// With HAS_MIP_PREPASS: where the prepass rays found their extremes (src/render/ray_caster/mip_prepass.rs).
@group(2) @binding(0) var prepass_hits: texture_2d<u32>;

// Each pixel of a quad reads a different one of the four nearest prepass texels.
fn prepass_distance() -> f32 {
    let size = vec2f(textureDimensions(prepass_hits));
    let texel = clamp(floor(place_in_tile * size - 0.5) + place_in_quad, vec2f(0.0), size - 1.0);
    return bitcast<f32>(textureLoad(prepass_hits, vec2i(texel), 0).w);
}

fn trace_volumes(line: Line, stretch: vec2f, jitter: f32) -> RayResult {
    return march(line, stretch, jitter);
}
