// The volume's texels, wherever src/gpu/bricks.rs has put them. A share reaches from 0 to 1 across the volume.
// Whoever includes this binds `bricks`, the textures `volume` and `overflow`, and the sampler `linear`.
// Options: BRICKED, OVERFLOWS.

struct Bricks {
    // In voxels.
    size: vec3f,
    stride: vec3f,
    counts: vec3f,
    texel: vec3f,
    // For each brick: the way from a voxel to its texel, and whether that is in `overflow`.
    shifts: array<vec4f, 64>,
}

// `position` is in voxels, and inside the volume.
fn in_brick(position: vec3f) -> vec4f {
    if !BRICKED {
        return vec4f(position, 0.0);
    }
    let brick = min(floor(position / bricks.stride), bricks.counts - 1.0);
    return vec4f(position, 0.0) + bricks.shifts[i32(brick.x + bricks.counts.x * (brick.y + bricks.counts.y * brick.z))];
}

fn filtered_texel(share: vec3f) -> f32 {
    var coordinates = share;
    if BRICKED {
        let place = in_brick(clamp(share * bricks.size - 0.5, vec3f(0.0), bricks.size - 1.0));
        coordinates = (place.xyz + 0.5) * bricks.texel;
        if OVERFLOWS && place.w > 0.0 {
            return textureSampleLevel(overflow, linear, coordinates, 0.0).r;
        }
    }
    return textureSampleLevel(volume, linear, coordinates, 0.0).r;
}

fn nearest_texel(position: vec3f) -> f32 {
    let place = in_brick(floor(clamp(position + 0.5, vec3f(0.0), bricks.size - 0.5)));
    if OVERFLOWS && place.w > 0.0 {
        return textureLoad(overflow, vec3i(place.xyz), 0).r;
    }
    return textureLoad(volume, vec3i(place.xyz), 0).r;
}
