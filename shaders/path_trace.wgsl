// The path tracer, for one volume.

#include paths/pixel.wgsl
#instantiate paths/volume.wgsl group=1
#instantiate paths/environment.wgsl group=2

fn nearest_vertex(line: Line, end: f32) -> Vertex {
    return next_vertex(line, end);
}

fn transmittance_along(line: Line) -> f32 {
    return exp(-thickness_along(line));
}

fn unlit_on(line: Line, end: f32) -> Vertex {
    #if MIP_BLEND
    return cut_or_projection(cut_vertex(line, end), projection_within(line, vec2f(0.0, end), random()), scene.mip_share);
    #else
    return cut_vertex(line, end);
    #endif
}
