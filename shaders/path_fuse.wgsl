// The path tracer, for two volumes. Their extinctions add, which is the same as each stopping a path by itself.

#include paths/pixel.wgsl
#instantiate paths/volume.wgsl group=1
#instantiate paths/volume.wgsl prefix=second_ group=2

fn nearest_vertex(line: Line) -> Vertex {
    let first = next_vertex(line);
    let second = second_next_vertex(line);
    if second.distance < first.distance {
        return second;
    }
    return first;
}

fn transmittance_along(line: Line) -> f32 {
    return exp(-thickness_along(line) - second_thickness_along(line));
}
