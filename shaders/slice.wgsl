// A slice view. It samples the volume's texture or, with FROM_SHEET, a plane that the CPU has cut out at
// full resolution. With COLOR, that plane holds colours.

#include shared/screen.wgsl
#include shared/table.wgsl

struct View {
    // Each takes a place in the viewport, as (right, down, 0, 1). The volume reaches from 0 to 1.
    volume_from_share: mat4x4f,
    sheet_px_from_share: mat4x4f,
    ramp_axis: vec2f,
    value_scale: f32,
}

@group(0) @binding(0) var<uniform> view: View;
@group(0) @binding(1) var volume: texture_3d<f32>;
@group(0) @binding(2) var linear: sampler;
@group(0) @binding(3) var sheet: texture_2d<f32>;
@group(0) @binding(4) var ramp: texture_2d<f32>;

fn sheet_texel(px: vec2f) -> vec3f {
    return textureLoad(sheet, vec2i(clamp(px, vec2f(0.0), vec2f(textureDimensions(sheet)) - 1.0)), 0).rgb;
}

// By hand, as not every GPU filters 32-bit floats.
fn bilinear(px: vec2f) -> vec3f {
    let low = floor(px);
    let weight = px - low;
    let top = mix(sheet_texel(low), sheet_texel(low + vec2f(1.0, 0.0)), weight.x);
    return mix(top, mix(sheet_texel(low + vec2f(0.0, 1.0)), sheet_texel(low + 1.0), weight.x), weight.y);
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

fn colored(value: f32) -> vec3f {
    return textureLoad(ramp, vec2i(table_index(view.ramp_axis, value), 0), 0).rgb;
}

@fragment
fn fragment(screen: Screen) -> @location(0) vec4f {
    let place = vec4f(screen.share, 0.0, 1.0);
    let in_volume = (view.volume_from_share * place).xyz;
    var color: vec3f;
    if COLOR {
        let channels = sheet_at(place) * 255.0;
        color = vec3f(colored(channels.r).r, colored(channels.g).g, colored(channels.b).b);
    } else if FROM_SHEET {
        color = colored(sheet_at(place).r);
    } else {
        color = colored(textureSampleLevel(volume, linear, in_volume, 0.0).r * view.value_scale);
    }
    return vec4f(color * f32(all(abs(in_volume - 0.5) <= vec3f(0.5))), 1.0);
}
