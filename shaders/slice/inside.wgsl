// How much of each pixel lies inside a level of a sheet, within the contour that marching squares finds.
// With NEAREST, the sheet's pixels are boxes instead.

#include shared/screen.wgsl

struct Level {
    // Each takes a place in the viewport, as (right, down, 0, 1). The volume and the crop box reach from 0 to 1.
    sheet_px_from_share: mat4x4f,
    volume_from_share: mat4x4f,
    crop_from_share: mat4x4f,
    value: f32,
    // -1 where inside is below the level.
    sign: f32,
}

@group(0) @binding(0) var<uniform> level: Level;
@group(0) @binding(1) var sheet: texture_2d<f32>;

// Positive inside.
fn height_at(px: vec2f) -> f32 {
    let texel = vec2i(clamp(px, vec2f(0.0), vec2f(textureDimensions(sheet)) - 1.0));
    return (textureLoad(sheet, texel, 0).r - level.value) * level.sign;
}

// A cell's corners in turn. Edge `k` leads from corner `k` to the next.
fn corner(index: u32) -> vec2f {
    return vec2f(vec2u((index + 1u) >> 1u, index >> 1u) & vec2u(1u));
}

fn crossing(heights: vec4f, edge: u32) -> vec2f {
    let along = heights[edge] / (heights[edge] - heights[(edge + 1u) % 4u]);
    return mix(corner(edge), corner(edge + 1u), clamp(along, 0.004, 0.996));
}

// How far inside the cell's contour a place lies, in the screen's pixels.
fn depth_px(heights: vec4f, place: vec2f, cell_from_screen: mat2x2f) -> f32 {
    let inside = heights > vec4f(0.0);
    let enters = !inside & inside.yzwx;
    let leaves = inside & !inside.yzwx;
    // The asymptotic decider tells whether two opposite corners that are inside are joined.
    let is_saddle = all(enters | leaves);
    let is_joined = inside.x == (!is_saddle || heights.x * heights.z > heights.y * heights.w);
    let turn = select(3u, 1u, is_joined);
    var depth = select(-1.0, 1.0, is_joined);
    for (var edge = 0u; edge < 4u; edge++) {
        if leaves[edge] {
            var other = (edge + turn) % 4u;
            while !enters[other] {
                other = (other + turn) % 4u;
            }
            let start = crossing(heights, edge);
            let along = crossing(heights, other) - start;
            let inwards = vec2f(-along.y, along.x);
            let distance = dot(place - start, inwards) / length(inwards * cell_from_screen);
            depth = select(max(depth, distance), min(depth, distance), is_joined);
        }
    }
    return depth;
}

fn is_within(box_from_share: mat4x4f, place: vec4f) -> bool {
    return all(abs((box_from_share * place).xyz - 0.5) <= vec3f(0.5));
}

@fragment
fn fragment(screen: Screen) -> @location(0) vec4f {
    let place = vec4f(screen.share, 0.0, 1.0);
    let px = (level.sheet_px_from_share * place).xy;
    var share: f32;
    #if NEAREST
    share = f32(height_at(px + 0.5) > 0.0);
    #else
    let cell = floor(px);
    let heights = vec4f(
        height_at(cell), height_at(cell + corner(1u)), height_at(cell + corner(2u)), height_at(cell + corner(3u)),
    );
    share = saturate(0.5 + depth_px(heights, px - cell, mat2x2f(dpdx(px), dpdy(px))));
    #endif
    return vec4f(share * f32(is_within(level.volume_from_share, place) && is_within(level.crop_from_share, place)));
}
