// The volume as a continuous field. Positions are in voxels, whole at voxel centres.
// Options: NEAREST, TRICUBIC, WIDE_GRADIENTS, WINDOWED_GRADIENTS.

#include shared/bricks.wgsl

struct $Field {
    voxel_from_patient: mat4x4f,
    size: vec3f,
    // What a texel is multiplied by to give a value.
    value_scale: f32,
    texel: vec3f,
    // The gradient magnitude that fills a precomputed texel's range.
    steepest: f32,
    window: vec2f,
}

// Binding 0 is for the uniform of the including file. Mesa 22's lavapipe overwrites its own memory when a branch's
// condition starts with a value from a shader's fourth uniform, so the one that no condition starts with comes last.
@group(${group}) @binding(1) var $volume: texture_3d<f32>;
@group(${group}) @binding(2) var $overflow: texture_3d<f32>;
@group(${group}) @binding(3) var $linear: sampler;
@group(${group}) @binding(4) var<uniform> $field: $Field;
@group(${group}) @binding(5) var<uniform> $bricks: $Bricks;

fn $trilinear(position: vec3f) -> f32 {
    return $filtered_texel((position + 0.5) * $field.texel) * $field.value_scale;
}

fn $voxel(position: vec3f) -> f32 {
    return $nearest_texel(position) * $field.value_scale;
}

fn $corner_of_cell(corner: u32) -> vec3f {
    return vec3f(vec3u(corner, corner >> 1u, corner >> 2u) & vec3u(1u));
}

fn $product(factors: vec3f) -> f32 {
    return factors.x * factors.y * factors.z;
}

// The cubic B-spline from eight linear samples (Sigg and Hadwiger 2005).
fn $tricubic(position: vec3f) -> f32 {
    let cell = floor(position);
    let t = position - cell;
    let s = 1.0 - t;
    let inner_weight = 2.0 / 3.0 - t * t * (1.0 - t / 2.0);
    let low_weight = s * s * s / 6.0 + inner_weight;
    let low = cell - 1.0 + inner_weight / low_weight;
    let high = cell + 1.0 + t * t * t / 6.0 / (1.0 - low_weight);
    var sum = 0.0;
    for (var corner = 0u; corner < 8u; corner++) {
        let side = $corner_of_cell(corner);
        sum += $product(mix(low_weight, 1.0 - low_weight, side)) * $trilinear(mix(low, high, side));
    }
    return sum;
}

fn $value_at(position: vec3f) -> f32 {
    #if $NEAREST
    return $voxel(position);
    #elif $TRICUBIC
    return $tricubic(position);
    #else
    return $trilinear(position);
    #endif
}

fn $gradient_input(position: vec3f) -> f32 {
    var value: f32;
    #if $NEAREST && $WIDE_GRADIENTS
    value = $trilinear(position);
    #else
    value = $value_at(position);
    #endif
    #if $WINDOWED_GRADIENTS
    value = clamp(value, $field.window.x, $field.window.y);
    #endif
    return value;
}

fn $difference(position: vec3f, step: vec3f) -> f32 {
    return $gradient_input(position + step) - $gradient_input(position - step);
}

// In patient space, in values per millimetre.
fn $measured_gradient(position: vec3f) -> vec3f {
    var per_voxel: vec3f;
    #if $WIDE_GRADIENTS
    // Eight samples half a voxel away weigh the 26 neighbours as Sobel's operator does.
    let a = $difference(position, vec3f(0.5, 0.5, 0.5));
    let b = $difference(position, vec3f(0.5, 0.5, -0.5));
    let c = $difference(position, vec3f(0.5, -0.5, 0.5));
    let d = $difference(position, vec3f(0.5, -0.5, -0.5));
    per_voxel = vec3f(a + b + c + d, a + b - c - d, a - b + c - d) / 4.0;
    #else
    per_voxel = vec3f(
        $difference(position, vec3f(1.0, 0.0, 0.0)),
        $difference(position, vec3f(0.0, 1.0, 0.0)),
        $difference(position, vec3f(0.0, 0.0, 1.0)),
    ) / 2.0;
    #endif
    return (vec4f(per_voxel, 0.0) * $field.voxel_from_patient).xyz;
}

// Ten bits a component hold the root of the magnitude, which keeps gentle slopes' directions. Zero is exact.
fn $encoded_gradient(gradient: vec3f) -> vec3f {
    let root = gradient * inverseSqrt(max(length(gradient), 1e-20 * $field.steepest)) * inverseSqrt($field.steepest);
    return (root * 511.0 + 512.0) / 1023.0;
}

fn $decoded_gradient(texel: vec3f) -> vec3f {
    let root = (texel * 1023.0 - 512.0) / 511.0;
    return select(vec3f(0.0), root * length(root) * $field.steepest, length(root) > 5e-4);
}
