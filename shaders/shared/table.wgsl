// Lookup tables indexed by voxel value, one in each row of a texture.

const TABLE_LAST = 4095.0;

// `axis` is the first entry's value, and the entries per unit of value.
fn table_index(axis: vec2f, value: f32) -> i32 {
    return i32(clamp((value - axis.x) * axis.y + 0.5, 0.0, TABLE_LAST));
}
