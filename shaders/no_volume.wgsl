// A scene of meshes and lines alone.

#include ray_cast/pixel.wgsl

fn trace_volumes(line: Line, stretch: vec2f, jitter: f32) -> RayResult {
    return EMPTY_RESULT;
}

fn intersect_planes(line: Line) -> RayResult {
    return EMPTY_RESULT;
}

fn gradient_on(line: Line, distance: f32) -> vec3f {
    return vec3f(0.0);
}
