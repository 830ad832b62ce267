// The path tracer, for meshes and lines alone.

#include paths/pixel.wgsl
#instantiate paths/environment.wgsl group=1

fn nearest_vertex(line: Line, end: f32) -> Vertex {
    return NO_VERTEX;
}

fn transmittance_along(line: Line) -> f32 {
    return 1.0;
}

fn unlit_on(line: Line, end: f32) -> Vertex {
    return NO_VERTEX;
}

fn intersect_planes(line: Line) -> RayResult {
    return EMPTY_RESULT;
}
