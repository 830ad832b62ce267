// One volume in a slice view. It samples the volume's texture or, with FROM_SHEET, a plane that the CPU has cut out
// at full resolution. With COLOR, that plane holds colours.
// With CURVED, it samples the texture on a ribbon. The sheet then has a row for each rung, with its middle, its span
// and a millimetre of its normal in the volume; and its `px` reach from 0 to 1, along the ribbon and across it.
// Options: NEAREST, SLAB, SLAB_MINIP, SLAB_AVERAGE; for a second volume CLEAR_LOW, CHECKERBOARD, SWIPE.

#include shared/screen.wgsl
#include shared/table.wgsl
#instantiate shared/bricks.wgsl

struct View {
    // Each takes a place in the viewport, as (right, down, 0, 1). The volume reaches from 0 to 1.
    volume_from_share: mat4x4f,
    sheet_px_from_share: mat4x4f,
    // The step between a slab's planes, on a ribbon in millimetres, and their number on either side of the middle one.
    slab_step: vec3f,
    slab_reach: f32,
    // The viewport's corner and size, in a checkerboard's squares.
    squares: vec4f,
    ramp_axis: vec2f,
    // The window's lowest value and its width.
    window: vec2f,
    value_scale: f32,
    opacity: f32,
    divider: f32,
}

@group(0) @binding(0) var<uniform> bricks: Bricks;
@group(0) @binding(1) var volume: texture_3d<f32>;
@group(0) @binding(2) var overflow: texture_3d<f32>;
@group(0) @binding(3) var linear: sampler;
@group(0) @binding(4) var<uniform> view: View;
@group(0) @binding(5) var sheet: texture_2d<f32>;
@group(0) @binding(6) var ramp: texture_2d<f32>;

fn sheet_texel(px: vec2f) -> vec3f {
    return textureLoad(sheet, vec2i(clamp(px, vec2f(0.0), vec2f(textureDimensions(sheet)) - 1.0)), 0).rgb;
}

// Filters in the shader, as not every GPU filters 32-bit floats.
fn bilinear(px: vec2f) -> vec3f {
    #if NEAREST
    return sheet_texel(px + 0.5);
    #else
    let low = floor(px);
    let weight = px - low;
    let top = mix(sheet_texel(low), sheet_texel(low + vec2f(1.0, 0.0)), weight.x);
    return mix(top, mix(sheet_texel(low + vec2f(0.0, 1.0)), sheet_texel(low + 1.0), weight.x), weight.y);
    #endif
}

// A pixel that covers several of the sheet's averages them, or a radiograph's grid lines would alias.
fn sheet_at(place: vec4f) -> vec3f {
    let px = (view.sheet_px_from_share * place).xy;
    let across = dpdx(px);
    let down = dpdy(px);
    let taps = clamp(round(max(length(across), length(down))), 1.0, 4.0);
    var sum = vec3f(0.0);
    for (var y = 0.5; y < taps; y += 1.0) {
        for (var x = 0.5; x < taps; x += 1.0) {
            sum += bilinear(px + across * (x / taps - 0.5) + down * (y / taps - 0.5));
        }
    }
    return sum / (taps * taps);
}

fn of_rung(column: f32, along: f32) -> vec3f {
    let row = along * f32(textureDimensions(sheet).y - 1u);
    return mix(sheet_texel(vec2f(column, floor(row))), sheet_texel(vec2f(column, floor(row) + 1.0)), fract(row));
}

fn colored(value: f32) -> vec3f {
    return textureLoad(ramp, vec2i(table_index(view.ramp_axis, value), 0), 0).rgb;
}

fn value_at(in_volume: vec3f) -> f32 {
    #if NEAREST
    return nearest_texel(in_volume * bricks.size - 0.5) * view.value_scale;
    #else
    return filtered_texel(in_volume) * view.value_scale;
    #endif
}

// The first and the last of the slab's planes that lie in the volume here.
fn planes_inside(in_volume: vec3f, slab_step: vec3f) -> vec2f {
    let stride = select(slab_step, vec3f(1e-12), abs(slab_step) < vec3f(1e-12));
    let entries = min(-in_volume / stride, (1.0 - in_volume) / stride);
    let exits = max(-in_volume / stride, (1.0 - in_volume) / stride);
    let first = max(max(entries.x, entries.y), max(entries.z, -view.slab_reach));
    return vec2f(ceil(first), floor(min(min(exits.x, exits.y), min(exits.z, view.slab_reach))));
}

fn projected(in_volume: vec3f, slab_step: vec3f, planes: vec2f) -> f32 {
    var found = value_at(in_volume + slab_step * planes.x);
    #if !SLAB
    return found;
    #else
    for (var plane = planes.x + 1.0; plane <= planes.y; plane += 1.0) {
        let value = value_at(in_volume + slab_step * plane);
        found = select(select(max(found, value), min(found, value), SLAB_MINIP), found + value, SLAB_AVERAGE);
    }
    return found / select(1.0, max(planes.y - planes.x + 1.0, 1.0), SLAB_AVERAGE);
    #endif
}

fn opacity_at(share: vec2f, value: f32) -> f32 {
    #if CHECKERBOARD
    let square = vec2i(floor(view.squares.xy + share * view.squares.zw));
    return f32((square.x + square.y) & 1);
    #elif SWIPE
    return f32(share.x > view.divider);
    #elif CLEAR_LOW
    return view.opacity * smoothstep(0.0, 0.25, (value - view.window.x) / view.window.y);
    #else
    return view.opacity;
    #endif
}

@fragment
fn fragment(screen: Screen) -> @location(0) vec4f {
    let place = vec4f(screen.share, 0.0, 1.0);
    #if CURVED
    let on_ribbon = (view.sheet_px_from_share * place).xy;
    if any(abs(on_ribbon - 0.5) > vec2f(0.5)) {
        discard;
    }
    let in_volume = of_rung(0.0, on_ribbon.x) + of_rung(1.0, on_ribbon.x) * (on_ribbon.y - 0.5);
    let slab_step = of_rung(2.0, on_ribbon.x) * view.slab_step;
    #else
    let in_volume = (view.volume_from_share * place).xyz;
    let slab_step = view.slab_step;
    #endif
    let planes = planes_inside(in_volume, slab_step);
    var color: vec3f;
    var value: f32;
    #if COLOR
    let channels = sheet_at(place) * 255.0;
    color = vec3f(colored(channels.r).r, colored(channels.g).g, colored(channels.b).b);
    value = max(channels.r, max(channels.g, channels.b));
    #else
    #if FROM_SHEET
    value = sheet_at(place).r;
    #else
    value = projected(in_volume, slab_step, planes);
    #endif
    color = colored(value);
    #endif
    return select(vec4f(0.0), vec4f(color, opacity_at(screen.share, value)), planes.x <= planes.y);
}
