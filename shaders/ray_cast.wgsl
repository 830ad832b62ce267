// The ray caster, for one volume.

#include ray_cast/pixel.wgsl
#include ray_cast/volume.wgsl

// With SCOUTED: the finds of src/gpu/ray_caster/scouts.rs.
@group(2) @binding(0) var finds: texture_2d<u32>;

// Each pixel of a quad asks another of the four nearest scouts.
fn scouted_distance() -> f32 {
    let size = vec2f(textureDimensions(finds));
    let scout = clamp(floor(place_in_tile * size - 0.5) + place_in_quad, vec2f(0.0), size - 1.0);
    return bitcast<f32>(textureLoad(finds, vec2i(scout), 0).w);
}

fn matter_on(line: Line, stretch: vec2f, jitter: f32) -> Outcome {
    return march(line, stretch, jitter);
}
