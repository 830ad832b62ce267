// Reads the volume's texels from the bricks of src/render/bricks.rs. A `share` is a coordinate from 0 to 1 across the
// volume. The including file binds `bricks`, the textures `volume` and `overflow`, and the sampler `linear`.
// Options: BRICKED, OVERFLOWS.

struct $Bricks {
    // In voxels.
    size: vec3f,
    stride: vec3f,
    counts: vec3f,
    texel: vec3f,
    // For each brick: the offset from a voxel to its texel, and whether that is in `overflow`.
    shifts: array<vec4f, 64>,
}

// `position` is in voxels, and inside the volume.
fn $in_brick(position: vec3f) -> vec4f {
    #if !$BRICKED
    return vec4f(position, 0.0);
    #else
    let brick = min(floor(position / $bricks.stride), $bricks.counts - 1.0);
    let index = i32(brick.x + $bricks.counts.x * (brick.y + $bricks.counts.y * brick.z));
    return vec4f(position, 0.0) + $bricks.shifts[index];
    #endif
}

fn $filtered_texel(share: vec3f) -> f32 {
    var coordinates = share;
    #if $BRICKED
    let place = $in_brick(clamp(share * $bricks.size - 0.5, vec3f(0.0), $bricks.size - 1.0));
    coordinates = (place.xyz + 0.5) * $bricks.texel;
    #if $OVERFLOWS
    if place.w > 0.0 {
        return textureSampleLevel($overflow, $linear, coordinates, 0.0).r;
    }
    #endif
    #endif
    return textureSampleLevel($volume, $linear, coordinates, 0.0).r;
}

fn $nearest_texel(position: vec3f) -> f32 {
    let place = $in_brick(floor(clamp(position + 0.5, vec3f(0.0), $bricks.size - 0.5)));
    #if $OVERFLOWS
    if place.w > 0.0 {
        return textureLoad($overflow, vec3i(place.xyz), 0).r;
    }
    #endif
    return textureLoad($volume, vec3i(place.xyz), 0).r;
}
