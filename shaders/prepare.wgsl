// Fills one layer of a texture that is derived from the volume: filtered values, or their gradients.
// Options: GRADIENTS, SMOOTHED, SMOOTH_WINDOWED.

#include shared/screen.wgsl
#instantiate shared/field.wgsl group=1

struct Layer {
    // For the layer below, this one and the one above: the factor and offset of its own window.
    windows: array<vec4f, 3>,
    // The voxel of the layer's first texel.
    origin: vec3f,
}

@group(1) @binding(0) var<uniform> layer: Layer;

fn input(position: vec3f, offset: vec3f) -> f32 {
    let window = layer.windows[i32(offset.z) + 1];
    let value = voxel(position + offset) * window.x + window.y;
    return select(value, clamp(value, field.window.x, field.window.y), SMOOTH_WINDOWED);
}

fn gaussian(position: vec3f) -> f32 {
    var sum = 0.0;
    for (var neighbour = 0u; neighbour < 27u; neighbour++) {
        let offset = vec3f(vec3u(neighbour, neighbour / 3u, neighbour / 9u) % 3u) - 1.0;
        sum += product(2.0 - abs(offset)) * input(position, offset);
    }
    return sum / 64.0;
}

@fragment
fn fragment(screen: Screen) -> @location(0) vec4f {
    let position = layer.origin + vec3f(screen.px.xy - 0.5, 0.0);
    #if GRADIENTS
    return vec4f(encoded_gradient(measured_gradient(position)), 1.0);
    #elif SMOOTHED
    return vec4f(gaussian(position) / field.value_scale);
    #else
    return vec4f(input(position, vec3f(0.0)) / field.value_scale);
    #endif
}
