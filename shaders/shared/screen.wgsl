// One triangle that covers the viewport.

struct Screen {
    @builtin(position) px: vec4f,
    // From 0 to 1 across the viewport, to the right and down.
    @location(0) share: vec2f,
}

@vertex
fn vertex(@builtin(vertex_index) corner: u32) -> Screen {
    let share = vec2f(f32(corner & 1u), f32(corner >> 1u)) * 2.0;
    return Screen(vec4f(share.x * 2.0 - 1.0, 1.0 - share.y * 2.0, 0.0, 1.0), share);
}
