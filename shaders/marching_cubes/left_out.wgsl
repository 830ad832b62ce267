// The mask of the voxels that count as below the level. A texel holds eight columns, the first in its lowest bit.

// The mask's byte that holds a column, which is counted in voxels. `texel` gives the row and the layer.
fn left_out_byte(column: f32, texel: vec3f) -> f32 {
    let place = vec3f(column * slab.left_out_texel, texel.yz);
    return textureSampleLevel(left_out, unfiltered, place, 0.0).r * 255.0 + 0.5;
}

// A bit for each of a block's nine points from `start` on. The first is the last voxel of the eight before.
fn left_out_bits(start: vec3f) -> u32 {
    let texel = texel_of(start);
    return u32(left_out_byte(start.x - 0.5, texel) >= 128.0) + 2u * u32(left_out_byte(start.x + 0.5, texel));
}

// `Without` in src/analysis/surface/extract/masks.rs gives the reason for mirroring at the level.
fn without_left_out(value: f32, texel: vec3f) -> f32 {
    let level = slab.level * slab.sign;
    var result = value;
    if value >= level {
        let column = clamp(texel.x * slab.size.x, 0.5, slab.size.x - 0.5);
        // Multiplying moves the column's bit to the first binary place after the point.
        let shifts = select(
            vec3f(1.0), vec3f(0.5, 0.25, 0.0625), fract(column * vec3f(0.5, 0.25, 0.125)) >= vec3f(0.5),
        );
        let is_left_out = fract(left_out_byte(column, texel) * 0.5 * shifts.x * shifts.y * shifts.z) >= 0.5;
        result = select(value, min(level - (value - level), slab.below_level), is_left_out);
    }
    return result;
}
