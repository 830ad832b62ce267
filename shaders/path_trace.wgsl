// The path tracer, for one volume.

#include paths/pixel.wgsl
#instantiate paths/volume.wgsl group=1

fn nearest_vertex(line: Line) -> Vertex {
    return next_vertex(line);
}

fn transmittance_along(line: Line) -> f32 {
    return exp(-thickness_along(line));
}
