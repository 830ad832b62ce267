// The path tracer, for two volumes. Their extinctions add, which is the same as each stopping a path by itself.

#include paths/pixel.wgsl
#instantiate paths/volume.wgsl group=1
#instantiate paths/volume.wgsl prefix=second_ group=2
#instantiate paths/environment.wgsl group=3

fn nearest_vertex(line: Line, end: f32) -> Vertex {
    let first = next_vertex(line, end);
    return nearer(first, second_next_vertex(line, min(end, first.distance)));
}

fn unlit_on(line: Line, end: f32) -> Vertex {
    #if MIP_BLEND
    let first = projection_within(line, vec2f(0.0, end), random());
    let second = second_projection_within(line, vec2f(0.0, end), random());
    return cut_or_projection(cut_vertex(line, end), screen_blend(first, second), scene.mip_share);
    #else
    return cut_vertex(line, end);
    #endif
}

fn transmittance_along(line: Line) -> f32 {
    return exp(-thickness_along(line) - second_thickness_along(line));
}
